"""The zone of each row: of UTM, from a column or a header; or of whatever series of zones the study's CRS is one of."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Ints, Objects
from core.errors import Advice, Offer
from core.ingest.places.crs_columns import Statement
from core.io.notation import roles
from core.io.notation.names import tidy, words
from core.io.table import Table
from core.spatial import crs_names
from core.spatial.frame import DEGREES, parse_crs

_ZONE = re.compile(r"(?:UTM|MGA)? ?(?:ZON[AE]|Z)? ?(\d{1,2})[ -]?(NOR[DT]\w{0,2}|SOUTH|SU[DLR]|[C-HJ-NP-X])?")
_ZONE_IN_HEADER = re.compile(r"(?:UTM|MGA)\W?_?(?:ZONE|Z)?\W?_?(\d{1,2})([NS])?(?![\dA-Z])")
_BAND_S = 3.54e6, 4.44e6
"""Northings from 32° to 40° north, the band that is also written S. In the south they are those from 50° to 58°."""
_LAND_ONLY_IN_THE_SOUTH = (19, 20, 21, 23, 24, 57, 58, 59)
"""The zones where those northings are Patagonia or subantarctic islands, and in the north open sea or Bermuda."""
_NORTH_OF_BERMUDA = 3.6e6


@dataclass(frozen=True, eq=False)
class ZoneReading:
    """The zones that a column or header may give, and how sure that reading is."""

    statement: Statement
    is_named: bool
    """Whether a header says UTM or MGA."""
    is_doubtful: bool
    """A column called only "zone", with bare numbers, may number the parts of a field."""
    other_hemisphere: Offer | None = None
    """Where the hemisphere is a guess."""


def possible_zones(
    table: Table, axes: tuple[str, str], xy: Floats, *, study_crs: str | None, datums: Statement | None
) -> Iterator[ZoneReading]:
    """Each reading of the table that gives nine in ten of its places a zone. `datums` are the rows' own, if any."""
    is_placed = np.isfinite(xy).all(axis=1)
    if not is_placed.any():
        return
    series = study_crs if study_crs and _is_of_other_series(study_crs) else None
    if series and _leads_eastings(series):
        numbers = np.where(is_placed, np.clip(np.nan_to_num(xy[:, 0]) // 1e6, 0, 99), 0).astype(int)
        yield ZoneReading(_in_series(axes[0], numbers, series), is_named=False, is_doubtful=True)
    for header, numbers, letters in _written_zones(table, axes[0]):
        numbers = np.where(is_placed & (numbers <= 60), numbers, 0)
        if np.count_nonzero(numbers) < 0.9 * is_placed.sum():
            continue
        header_words = "".join(word for name in (header, *axes) for word in words(name))
        is_named = "utm" in header_words or "mga" in header_words  # the Map Grid of Australia
        has_letters = bool((letters[numbers > 0] != "").any())
        if series and not (is_named or has_letters):
            yield ZoneReading(_in_series(header, numbers, series), is_named=False, is_doubtful=True)
        elif _could_be_utm(xy[is_placed]):
            hint = _hemisphere_hint(study_crs, datums, says_mga="mga" in header_words)
            south, is_guess = _is_south(numbers, letters, northing=float(np.median(xy[numbers > 0, 1])), hint=hint)
            statement = _in_utm(header, numbers, south, datums=datums, otherwise=study_crs or DEGREES)
            offer = _other_hemisphere(statement) if is_guess else None
            yield ZoneReading(statement, is_named, is_doubtful=not (is_named or has_letters), other_hemisphere=offer)


def possible_zone_note(name: str, zones: ZoneReading) -> Advice:
    """The offer to take a column of one bare number for the UTM zone."""
    crs = zones.statement.systems[0]
    number, _ = crs_names.utm_zone_of(crs) or (0, False)
    advice = Advice(f"{name}: column '{zones.statement.header}' could be the UTM zone, which would place the samples.")
    return advice.offering(
        Offer(f"UTM zone {number} north", {"data.crs": crs_names.utm_crs(number, south=False, datum=crs)}),
        Offer(f"UTM zone {number} south", {"data.crs": crs_names.utm_crs(number, south=True, datum=crs)}),
    )


def _is_of_other_series(crs: str) -> bool:
    return crs_names.utm_zone_of(crs) is None and crs_names.zone_number_of(crs) is not None


def _leads_eastings(crs: str) -> bool:
    """Whether the zone's number is the millions of each easting, as in the Gauss–Krüger grids."""
    return crs_names.transverse_mercator_of(crs).get("False easting", 0) // 1e6 == crs_names.zone_number_of(crs)


def _could_be_utm(xy: Floats) -> bool:
    x, y = xy.T
    return bool(np.mean((x > 1e5) & (x < 9e5) & (y >= 0) & (y <= 1e7)) >= 0.9)


def _written_zones(table: Table, x_header: str) -> Iterator[tuple[str, Ints, Objects]]:
    """Each header that may give the zones, with each row's number or 0, and its band, NORTH, SOUTH or ''."""
    for header in roles.columns_for("zone", list(table.columns)):
        codes, cells = pd.factorize(table.columns[header], use_na_sentinel=False)
        matches = [_ZONE.fullmatch(tidy(cell).upper()) for cell in cells]
        numbers = np.array([int(match[1]) if match else 0 for match in matches], dtype=int)
        letters = np.array([_letter(match) for match in matches], dtype=object)
        yield header, numbers[codes], _with_hemispheres(table, letters[codes])
    if match := _ZONE_IN_HEADER.search(x_header.upper()):
        letters = np.full(len(table.lines), _letter(match), dtype=object)
        yield x_header, np.full(len(table.lines), int(match[1])), _with_hemispheres(table, letters)


def _letter(match: re.Match[str] | None) -> str:
    written = (match[2] or "") if match else ""
    return _hemisphere_named(written) if len(written) > 1 else written


def _hemisphere_named(cell: object) -> str:
    return {"N": "NORTH", "S": "SOUTH"}.get(tidy(cell)[:1].upper(), "")


def _with_hemispheres(table: Table, letters: Objects) -> Objects:
    """The letters, with a column of hemispheres in place of those that are missing or are an S of either meaning."""
    for header, cells in table.columns.items():
        if re.fullmatch(r"hem|hemis[fp]\w*|ns", roles.letters(header).removeprefix("utm")):
            hemispheres = np.array([_hemisphere_named(cell) for cell in cells], dtype=object)
            letters = np.where(np.isin(letters, ("", "S")) & (hemispheres != ""), hemispheres, letters)
    return letters


def _hemisphere_hint(study_crs: str | None, datums: Statement | None, *, says_mga: bool) -> bool | None:
    """Whether the places are in the south, by all but their zones' letters; None if nothing says."""
    if study_crs and (zone := crs_names.utm_zone_of(study_crs)):
        return zone[1]
    if says_mga:
        return True
    for crs in filter(None, [study_crs, *(datums.systems if datums else ())]):
        region = parse_crs(crs, "data.crs").area_of_use
        if region is not None and region.south > -80:  # not one for the whole world
            return crs_names.lies_south(crs)
    return None


def _is_south(numbers: Ints, letters: Objects, *, northing: float, hint: bool | None) -> tuple[Flags, bool]:
    """Which rows lie south of the equator, and whether that is a guess. The bands before N do."""
    written = set(letters[numbers > 0]) - {""}
    if not written:
        return np.full(len(numbers), bool(hint)), hint is None
    is_guess = False
    if "S" not in written or not _BAND_S[0] < northing < _BAND_S[1] or written & {"F", "G", "SOUTH"}:
        s_is_south = not written & {"R", "T"}
    elif written & {"R", "T"}:
        s_is_south = False
    elif hint is not None:
        s_is_south = hint
    else:
        is_guess = True
        is_bermuda = (numbers == 20).any() and northing < _NORTH_OF_BERMUDA
        s_is_south = bool(np.isin(numbers, _LAND_ONLY_IN_THE_SOUTH).any()) and not is_bermuda
    south = (letters == "SOUTH") | (letters < "N") | ((letters == "S") & s_is_south)
    is_lettered = letters != ""
    return np.where(is_lettered, south, south[is_lettered].mean() > 0.5), is_guess


def _in_utm(header: str, numbers: Ints, south: Flags, *, datums: Statement | None, otherwise: str) -> Statement:
    """Each row's UTM zone on its own datum, or else the table's commonest, or else that of the CRS `otherwise`."""
    datum = np.full(len(numbers), otherwise, dtype=object)
    if datums is not None:
        datum = np.where(datums.crs != "", datums.crs, datums.systems[0])
    codes, distinct = pd.factorize(pd.MultiIndex.from_arrays([numbers, south, datum]))
    systems = [
        crs_names.utm_crs(int(number), south=bool(is_south), datum=its_datum) if number else ""
        for number, is_south, its_datum in distinct
    ]
    return Statement(header, np.array(systems, dtype=object)[codes])


def _in_series(header: str, numbers: Ints, crs: str) -> Statement:
    codes, distinct = pd.factorize(numbers)
    systems = [crs_names.sibling_zone(crs, int(number)) or "" for number in distinct]
    return Statement(header, np.array(systems, dtype=object)[codes])


def _other_hemisphere(statement: Statement) -> Offer:
    crs = statement.systems[0]
    number, south = crs_names.utm_zone_of(crs) or (0, False)
    label = "They are north of the equator" if south else "They are south of the equator"
    return Offer(label, {"data.crs": crs_names.utm_crs(number, south=not south, datum=crs)})
