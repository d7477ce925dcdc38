"""Where a delivery's samples were taken, in the study's own coordinates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, Offer, counted, listing
from core.ingest.deliveries.earlier import Earlier, names_in
from core.ingest.places.coordinates import Coordinates, read_coordinates
from core.ingest.places.crs_columns import crs_statements
from core.ingest.places.zones import possible_zones
from core.io.notation.names import fold
from core.io.notation.numbers import Spelling
from core.io.notation.units import conversion
from core.io.table import Table
from core.spatial.frame import DEGREES, Frame, is_local, parse_crs

_SAME_PLACE = 0.01
"""Of the study's extent. Two readings of a site's position differ by less."""
_NEARBY = 3
"""Extents. Samples that lie further from the study's are of another study."""
_ELSEWHERE = 20
"""Extents. Coordinates that lie further from the study's are in another system."""


@dataclass(frozen=True, eq=False)
class Gazetteer:
    """The study's places, in the coordinates of its files."""

    xy: Floats
    """Of each row of its table; NaN where it has none."""
    of_site: dict[str, Floats]
    """The latest place of each site, by its folded name."""
    crs: str | None
    unit: str
    crs_headers: tuple[str, ...] = ()
    """The columns in which each row states its zone, code or datum."""
    row_in_crs: int | None = None
    """A row whose cells in those columns mean `crs`."""
    overrules: bool = False
    """Whether data.crs holds against what the file states."""

    @cached_property
    def known(self) -> Floats:
        places = np.vstack([self.xy, *self.of_site.values()])
        return places[np.isfinite(places).all(axis=1)]

    @cached_property
    def extent(self) -> float:
        """The diagonal of the box around the places, without any strays."""
        if not len(self.known):
            return 0.0
        low, high = np.quantile(self.known, [0.05, 0.95], axis=0)
        return float(np.hypot(*(high - low)))

    @property
    def tolerance(self) -> float:
        return _SAME_PLACE * self.extent

    def crs_cell(self, table: Table, header: str) -> object:
        """What a column of `crs_headers` must hold beside coordinates that are in `crs`."""
        return "" if self.row_in_crs is None else table.columns[header][self.row_in_crs]

    def is_near(self, xy: Floats, extents: float = _NEARBY) -> bool:
        """Whether the middle of some points lies within so many extents of the study's."""
        if not len(self.known):
            return False
        return bool(np.hypot(*(np.nanmedian(xy, axis=0) - np.median(self.known, axis=0))) <= extents * self.extent)

    def places_of(self, sites: Objects) -> Floats:
        nowhere = np.full(2, np.nan)
        return np.array([self.of_site.get(fold(site or ""), nowhere) for site in sites]).reshape(-1, 2)

    def sites_at(self, xy: Floats, within: float) -> list[str | None]:
        """For each point, the folded name of the nearest site, if one lies within that distance."""
        from scipy.spatial import KDTree  # slow to import, and rarely needed

        names = list(self.of_site)
        is_placed = np.isfinite(xy).all(axis=1)
        sites: list[str | None] = [None] * len(xy)
        if names and is_placed.any():
            distances, nearest = KDTree(list(self.of_site.values())).query(xy[is_placed])
            for row, distance, index in zip(np.flatnonzero(is_placed), distances, nearest, strict=True):
                sites[row] = names[index] if distance <= within else None
        return sites


def gazetteer_of(earlier: Earlier) -> Gazetteer:
    """Read the study's places, from its own table or from that of its sites' coordinates."""
    data = earlier.data
    table = earlier.places or earlier.table
    if earlier.layout.axes is None:
        return Gazetteer(np.full((len(earlier.table.lines), 2), np.nan), {}, None, "")
    read = read_coordinates(table, earlier.layout.axes, Spelling(data.decimal, data.missing), data.crs)
    names = names_in(table, earlier.site_in_places) if earlier.places else earlier.site_of_row
    is_placed = np.isfinite(read.xy).all(axis=1) & table.sound & names.astype(bool)
    latest = dict(zip(names[is_placed], read.xy[is_placed], strict=True))
    of_site = {fold(name): place for name, place in latest.items()}
    axes = earlier.layout.axes
    written = read_coordinates(table, axes, Spelling(data.decimal, data.missing), "local").xy
    statements = crs_statements(table, axes)
    zones = possible_zones(table, axes, written, study_crs=None, datums=None) if read.crs else []
    headers = {
        statement.header for statement in (*statements, *(zone.statement for zone in zones)) if statement.systems
    }
    unmoved = np.flatnonzero(np.isclose(written, read.xy, rtol=1e-12, atol=0).all(axis=1))
    gazetteer = Gazetteer(
        xy=read.xy,
        of_site=of_site,
        crs=_crs_of(read, data.crs),
        unit=read.unit,
        crs_headers=tuple(header for header in table.columns if header in headers and header not in axes),
        row_in_crs=int(unmoved[0]) if len(unmoved) else None,
        overrules=any(
            offer.changes == {"data.crs": None} for note in read.notes for offer in getattr(note, "offers", ())
        ),
    )
    return gazetteer if earlier.places is None else replace(gazetteer, xy=gazetteer.places_of(earlier.site_of_row))


def _crs_of(read: Coordinates, stated: str | None) -> str | None:
    if stated:
        return None if is_local(stated) else stated
    return DEGREES if read.in_degrees else read.crs


def delivered_places(
    table: Table,
    axes: tuple[str, str] | None,
    study: Gazetteer,
    *,
    spelling: Spelling,
    crs: str | None,
    has_same_axes: bool,
) -> tuple[Floats, list[str], list[str]]:
    """Each row's own place in the study's coordinates, or NaN; with remarks and warnings."""
    nowhere = np.full((len(table.lines), 2), np.nan)
    if axes is None:
        return nowhere, [], []
    overrules = crs is not None or study.overrules
    if has_same_axes and study.crs_headers:
        crs = crs or study.crs
    read = read_coordinates(table, axes, spelling, crs, overrules=overrules)
    own_crs = _crs_of(read, crs)
    xy = read.xy
    remarks = list(read.notes)
    if own_crs and study.crs and parse_crs(own_crs, "data.crs") != parse_crs(study.crs, "data.crs"):
        xy = Frame(source=own_crs, crs=study.crs).to_metres(xy * _in_crs_unit(read.unit, own_crs))
        xy = np.where(np.isfinite(xy), xy / _in_crs_unit(study.unit, study.crs), np.nan)
        remarks.append(f"{listing(axes)} were converted from {parse_crs(own_crs, 'data.crs').name} to the study's CRS.")
    elif (factor := conversion(read.unit, study.unit or "m") or 1.0) != 1 and (study.unit or read.unit == "km"):
        xy = xy * factor
        remarks.append(f"{listing(axes)} were converted from {read.unit} to {study.unit or 'm'}.")

    placed = xy[np.isfinite(xy).all(axis=1) & table.sound]
    if not len(placed) or not study.extent or (own_crs and study.crs) or has_same_axes:
        return xy, remarks, []
    study_could_be_degrees = np.abs(study.known).max() <= 360
    if study.is_near(placed, _ELSEWHERE) and (study_could_be_degrees or not read.in_degrees):
        return xy, remarks, []
    remedy = "Set data.crs to that of this file" if study.crs else "Give the study a CRS, so that they can be converted"
    advice = Advice(
        f"{table.name}: {listing(axes)} are not in the study's coordinates, and were not used. A known site keeps its "
        f"place. {remedy}."
    )
    offers = [Offer("They are degrees", {"data.crs": DEGREES})] if study.crs and np.abs(placed).max() <= 360 else []
    return nowhere, [], [advice.offering(*offers)]


def _in_crs_unit(unit: str, crs_name: str) -> float:
    """The factor from the unit of a table's coordinates, such as kilometres, to that of their CRS."""
    crs = parse_crs(crs_name, "data.crs")
    metres = conversion(unit, "m")
    if metres is None or not crs.is_projected:
        return 1.0
    factor = metres / crs.axis_info[0].unit_conversion_factor
    return 1.0 if abs(factor - 1) < 0.01 else factor


def settled_places(own: Floats, sites: Objects, study: Gazetteer, *, is_fixed: bool) -> tuple[Floats, Flags]:
    """Each row's place, and whether that is far from its site's earlier one.

    A known site keeps its place where the row has none, or the same but for rounding. With `is_fixed`, as after a
    conversion, it does so wherever the row lies near.
    """
    earlier = study.places_of(sites)
    distance = np.hypot(*(own - earlier).T)
    has_moved = distance > study.tolerance
    is_rounded = (np.abs(own - earlier) <= np.maximum(_rounding(own), _rounding(earlier))).all(axis=1)
    keeps_place = np.isnan(own).any(axis=1) | ((distance <= study.tolerance) & (is_rounded | is_fixed))
    return np.where(keeps_place[:, None], earlier, own), has_moved


def _rounding(xy: Floats) -> float:
    """Half a unit of the last decimal that any of the coordinates has."""
    numbers = xy[np.isfinite(xy)]
    decimals = next((count for count in range(9) if np.allclose(numbers, numbers.round(count), rtol=1e-14, atol=0)), 9)
    return 0.5001 * 10.0**-decimals


def moved_warning(table: Table, sites: Objects, has_moved: Flags, *, is_used: bool) -> list[str]:
    """A warning on the known sites that the delivery puts somewhere else."""
    names = list(dict.fromkeys(sites[has_moved]))
    if not names:
        return []
    fate = "Those rows count as other samples, at their own places" if is_used else "The study's places were kept"
    return [
        f"{table.locate(dict.fromkeys(table.lines[has_moved]))}: {counted(len(names), 'known site')} at another place "
        f"than before ({listing(names, 5)}). {fate}. Check the coordinates."
    ]
