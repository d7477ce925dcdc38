"""Finding a CRS by its name, region or code, and where each would put the sites."""

import os
import re
import sqlite3
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from pyproj import CRS, Transformer
from pyproj.database import CRSInfo, query_crs_info
from pyproj.datadir import get_data_dir
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from core.arrays import Floats
from core.io.notation.names import words
from core.progress import report
from core.spatial.crs_names import datum_named, grid_named

_MOST_TRIED = 150
# Words that people add, and that the register's names lack; and short forms that it spells out.
_PASSED_OVER = frozenset({"epsg", "crs", "coordinate", "coordinates", "system", "projection", "the", "of"})
_SPELLED_OUT = {
    "spcs": "state plane",
    "stateplane": "state plane",
    "gk": "gauss kruger",
    "krueger": "kruger",
    "metres": "",
    "meters": "",
    "latitude": "",
    "longitude": "",
    "lat": "",
    "lon": "",
    "long": "",
}


@dataclass(frozen=True)
class CrsMatch:
    """A CRS that a search found, and where it would put the sites."""

    code: str
    name: str
    region: str
    """The region for which the CRS is meant."""
    longitude: float
    latitude: float
    """With `longitude`, the middle of the sites; NaN if the CRS cannot place them."""
    fits: bool
    """Whether the middle of the sites lies in the region."""


@dataclass(frozen=True)
class _RegisteredCrs:
    """An entry of the EPSG register, with its name and region as `_searchable` writes them."""

    info: CRSInfo
    name: str
    region: str
    other_names: str
    """Its former names and abbreviations, the names that ArcGIS gives it, and its initials."""


def search_crs(text: str, xy: Floats, most: int = 8) -> tuple[CrsMatch, ...]:
    """The CRSs that have every word of `text`: first those in whose region the sites fall, and the shortest names."""
    terms = _search_terms(text)
    entries = [
        entry for entry in _register() if terms and _has_all(entry.name + entry.other_names + entry.region, terms)
    ]
    entries.sort(key=lambda entry: _relevance_order(entry, terms))
    usual = _usual_crs(terms, among_other_words=not entries)
    by_usual_name = [entry for entry in _register() if f"EPSG:{entry.info.code}" == usual]
    entries = by_usual_name + [entry for entry in entries if entry not in by_usual_name]
    x, y = np.median(xy, axis=0).tolist()
    matches = []
    for entry in entries[:_MOST_TRIED]:
        report("Trying coordinate systems")
        matches.append(_try_crs(entry.info, x, y))
        if sum(match.fits for match in matches) == most:
            break
    matches.sort(key=lambda match: (not match.fits, np.isnan(match.latitude)))
    return tuple(matches[:most])


def _usual_crs(terms: list[str], *, among_other_words: bool) -> str | None:
    """The grid or datum that the terms are a usual name of; or, as in 'Swiss LV95', that one or two of them are."""
    names = ["".join(terms)]
    if among_other_words:
        names += ["".join(terms[start : start + count]) for count in (2, 1) for start in range(len(terms))]
    return next(filter(None, [*map(grid_named, names), datum_named(names[0])]), None)


@cache
def _register() -> list[_RegisteredCrs]:
    infos = query_crs_info(auth_name="EPSG", pj_types=[PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS])
    aliases = _aliases()
    return [
        _RegisteredCrs(
            info,
            name=_searchable(f"{info.code} {info.name}"),
            region=_searchable(_region_name(info)),
            other_names=_searchable(" ".join([*aliases[info.code], _initials(info.name)])),
        )
        for info in infos
    ]


def _aliases() -> defaultdict[str, list[str]]:
    """The other names of each EPSG code. pyproj has no call for them, so they are read from PROJ's database."""
    query = "SELECT code, alt_name FROM alias_name WHERE auth_name = 'EPSG' AND table_name LIKE '%_crs'"
    aliases = defaultdict(list)
    for folder in get_data_dir().split(os.pathsep):
        address = f"{Path(folder, 'proj.db').resolve().as_uri()}?mode=ro"
        try:
            with closing(sqlite3.connect(address, uri=True)) as database:
                rows = database.execute(query).fetchall()
        except sqlite3.Error:
            continue
        for code, alias in rows:
            aliases[str(code)].append(alias.removesuffix(" - see alias remarks)"))
    return aliases


def _initials(name: str) -> str:
    """'bng' from 'OSGB36 / British National Grid'; '' for a name of fewer than three words."""
    grid_words = [word for word in words(name.partition("/")[2]) if word.isalpha() and word != "zone"]
    return "".join(word[0] for word in grid_words) if len(grid_words) > 2 else ""


def _has_all(searchable: str, terms: list[str]) -> bool:
    return all(term in searchable for term in terms)


def _region_name(info: CRSInfo) -> str:
    return getattr(info.area_of_use, "name", "")


def _searchable(text: str) -> str:
    """The words with a space on either side, and letters apart from digits, so that 'UTM17N' finds 'UTM zone 17N'."""
    parts = [part for word in words(text) for part in re.findall(r"\d+|\D+", word)]
    return f" {' '.join(parts)} "


def _search_terms(text: str) -> list[str]:
    """What to look for in searchable text: numbers and short words whole, and the others as the start of a word."""
    written = [word for word in _searchable(text).split() if word not in _PASSED_OVER]
    query_words = [part for word in written for part in _SPELLED_OUT.get(word, word).split()]
    return [f" {word} " if word.isdecimal() or len(word) < 3 else f" {word}" for word in query_words]


def _relevance_order(entry: _RegisteredCrs, terms: list[str]) -> tuple[int, bool, int]:
    """A sort key: a match in the name comes first, then in other names, its own region, and a list of countries."""
    if _has_all(entry.name, terms):
        rank = 0
    elif _has_all(entry.name + entry.other_names, terms):
        rank = 1
    elif _has_all(entry.name + entry.other_names + entry.region[:40], terms):
        rank = 2
    else:
        rank = 3
    is_wgs84 = entry.info.name.startswith("WGS 84 ")
    return rank, not is_wgs84, len(entry.name)


def _try_crs(info: CRSInfo, x: float, y: float) -> CrsMatch:
    longitude, latitude = _in_degrees(CRS.from_epsg(info.code), x, y)
    region = info.area_of_use
    fits = False
    if region is not None:
        width = (region.east - region.west) % 360 or 360
        fits = region.south <= latitude <= region.north and (longitude - region.west) % 360 <= width
    return CrsMatch(
        code=f"EPSG:{info.code}",
        name=info.name,
        region=_region_name(info),
        longitude=longitude,
        latitude=latitude,
        fits=bool(fits),
    )


def _in_degrees(crs: CRS, x: float, y: float) -> tuple[float, float]:
    """A point's longitude and latitude, or NaN for both."""
    try:
        base = crs.geodetic_crs
        # A change of datum moves a place by metres, and finding it takes long; another meridian or unit does matter.
        from_greenwich = base and base.prime_meridian and not base.prime_meridian.longitude
        transformer = Transformer.from_crs(crs, base if from_greenwich else 4326, always_xy=True)
        longitude, latitude = transformer.transform(x, y)
    except ProjError:
        return np.nan, np.nan
    if abs(longitude) <= 360 and abs(latitude) <= 90:
        return longitude, latitude
    return np.nan, np.nan
