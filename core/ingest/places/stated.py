"""The CRS that a table states itself, and its places in one CRS where its rows state several."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Floats
from core.errors import Advice, Offer, counted, listing
from core.ingest.places.crs_columns import Statement, crs_statements
from core.ingest.places.zones import ZoneReading, possible_zone_note, possible_zones
from core.io.notation.names import fold
from core.io.notation.units import conversion
from core.io.table import Table
from core.spatial.crs_names import transverse_mercator_of, zone_number_of
from core.spatial.frame import DEGREES, Frame, in_area_of_use, is_local, parse_crs

_SAME_PLACE = 3.0
"""In metres. NAD83, ETRS89, GDA94 and WGS 84 differ by less, as does a handheld receiver from the truth."""
_MOST_BARE_ZONES = 12
_METRES_PER_DEGREE = 111_200


@dataclass(frozen=True, eq=False)
class Coordinates:
    """The x and y of each row, and what the table says of their unit and CRS."""

    xy: Floats
    """NaN where a cell is not a coordinate, or its row's CRS is not known."""
    in_degrees: bool
    """Whether the headers or the cells say so."""
    unit: str
    crs: str | None
    notes: tuple[str, ...]


def with_stated_crs(
    written: Coordinates, table: Table, axes: tuple[str, str], *, study_crs: str | None, whole: Table | None
) -> Coordinates:
    """Apply what the table says of its CRS. Rows in several are brought into the study's, or else the commonest.

    The study's CRS overrules a file that states only one, with a warning. `whole` is the file that `table` is part
    of; with None, the table's statement holds in any case.
    """
    if is_local(study_crs) or not np.isfinite(written.xy).all(axis=1).any():
        return written
    statements = [statement for statement in crs_statements(table, axes) if statement.systems]
    fitting = next((statement for statement in statements if _fits(statement, written)), None)
    if fitting is not None:
        return _applying(fitting, written, table.name, study_crs=study_crs, whole=whole)

    datums = next((statement for statement in statements if _is_geographic(statement.systems[0])), None)
    for zones in possible_zones(table, axes, written.xy, study_crs=study_crs, datums=datums):
        is_lone_number = zones.is_doubtful and _systems_in_file(zones.statement, whole) < 2
        if not is_lone_number and _are_true_zones(zones, written.xy, study_crs):
            offers = [zones.other_hemisphere] if zones.other_hemisphere and not study_crs else []
            return _applying(zones.statement, written, table.name, study_crs=study_crs, whole=whole, offers=offers)
        if study_crs is None and (is_lone_number or _may_span_a_country(zones, written.xy)):
            return replace(written, notes=(*written.notes, possible_zone_note(table.name, zones)))
    return written


def _is_geographic(crs: str) -> bool:
    return parse_crs(crs, "data.crs").is_geographic


def _fits(statement: Statement, written: Coordinates) -> bool:
    """Whether most rows' numbers are of the kind that their CRS has. If not, it is that of other columns."""
    is_stated = (statement.crs != "") & np.isfinite(written.xy).all(axis=1)
    says_degrees = np.isin(statement.crs, [crs for crs in statement.systems if _is_geographic(crs)])
    are_lengths = bool(conversion(written.unit, "m")) and not written.in_degrees
    could_be_degrees = (np.abs(written.xy) <= 360).all(axis=1) & (not are_lengths)
    return bool(is_stated.any() and (says_degrees == could_be_degrees)[is_stated].mean() > 0.5)


def _systems_in_file(statement: Statement, whole: Table | None) -> int:
    """How many CRSs the whole file states, of which a filter may have left one."""
    if whole is None or statement.header not in whole.columns or len(whole.lines) == len(statement.crs):
        return len(statement.systems)
    return max(len(statement.systems), len({fold(cell) for cell in pd.unique(whole.columns[statement.header])} - {""}))


def _are_true_zones(zones: ZoneReading, xy: Floats, study_crs: str | None) -> bool:
    """Whether the zones are those of the coordinates. True zones bring the places closer together."""
    systems = zones.statement.systems
    has_zone = zones.statement.crs != ""
    if has_zone.sum() < 0.9 * np.isfinite(xy).all(axis=1).sum():
        return False
    if len(systems) == 1:
        # One bare number, of a file that has several: it is a zone if the study's CRS is of the same series.
        return not zones.is_doubtful or (study_crs is not None and _are_neighbours(systems[0], study_crs))
    width_before = np.ptp(xy[has_zone, 0])
    width_after = np.ptp(_moved(zones.statement, xy, systems[0], unit="")[has_zone, 0])
    if zones.is_doubtful:
        is_borne_out = study_crs is not None and any(_are_neighbours(zone, study_crs) for zone in systems)
        return bool(width_after < width_before) or (is_borne_out and _may_span_a_country(zones, xy))
    return zones.is_named or not width_before < 50_000 < width_after / 4


def _may_span_a_country(zones: ZoneReading, xy: Floats) -> bool:
    """Whether each zone has the next beside it, and the eastings fill much of a zone, as those of a field do not."""
    systems = zones.statement.systems
    are_adjacent = all(any(_are_neighbours(zone, other) for other in systems if other != zone) for zone in systems)
    return are_adjacent and len(systems) <= _MOST_BARE_ZONES and np.ptp(xy[zones.statement.crs != "", 0]) > 200_000


def _are_neighbours(zone: str, other: str) -> bool:
    """Whether two CRSs are zones whose middles are at most one UTM zone apart."""
    if zone_number_of(other) is None:
        return False
    first, second = (transverse_mercator_of(crs).get("Longitude of natural origin", np.nan) for crs in (zone, other))
    return abs(first - second) <= 6


def _applying(
    statement: Statement,
    written: Coordinates,
    name: str,
    *,
    study_crs: str | None,
    whole: Table | None,
    offers: list[Offer] | None = None,
) -> Coordinates:
    """The coordinates under a statement that has been found to be about them."""
    systems = statement.systems
    by = f"{name}: by '{statement.header}',"
    if study_crs and whole is not None and _systems_in_file(statement, whole) < 2:
        return replace(written, notes=(*written.notes, *_overruled(by, systems[0], study_crs, written)))
    if study_crs and written.in_degrees and not _is_geographic(study_crs):
        study_crs = None  # it is refused later, with the remedy
    home = study_crs or systems[0]

    notes = list(written.notes)
    is_unstated = (statement.crs == "") & np.isfinite(written.xy).all(axis=1)
    if is_unstated.any() and (len(systems) == 1 or all(map(_is_geographic, systems))):
        statement = replace(statement, crs=np.where(is_unstated, systems[0], statement.crs))
        count = counted(int(is_unstated.sum()), "row")
        notes.append(f"{name}: '{statement.header}' names no known CRS in {count}, taken as {_title(systems[0])}.")
    if systems == [home]:
        if not _is_geographic(home) or _shift(home, DEGREES, written.xy) > _SAME_PLACE:
            notes.append(Advice(f"{by} the places are in {_title(home)}.").offering(*offers or ()))
        return replace(written, crs=home, notes=tuple(notes))
    titles = listing(map(_title, systems), 4)
    notes.append(
        Advice(f"{by} the places are in {titles}, and were brought into {_title(home)}.").offering(*offers or ())
    )
    xy = _moved(statement, written.xy, home, unit=written.unit)
    return Coordinates(xy, in_degrees=_is_geographic(home), unit="", crs=home, notes=tuple(notes))


def _title(crs: str) -> str:
    return parse_crs(crs, "data.crs").name


def _moved(statement: Statement, xy: Floats, home: str, *, unit: str) -> Floats:
    """The places, which are written in `unit` or else in that of their CRS, in the CRS `home`."""
    moved = np.full_like(xy, np.nan)
    for crs in statement.systems:
        rows = statement.crs == crs
        metres = conversion(unit, "m")
        factor = 1.0
        if metres and not _is_geographic(crs):
            factor = metres / parse_crs(crs, "data.crs").axis_info[0].unit_conversion_factor
        if abs(factor - 1) < 0.01:  # the two kinds of foot count as one
            factor = 1.0
        moved[rows] = Frame(source=crs, crs=home).to_metres(xy[rows] * factor)
    return np.where(np.isfinite(moved), moved, np.nan)


def _shift(crs: str, other: str, xy: Floats) -> float:
    """How many metres apart two CRSs put the middle of `xy`; infinite if either cannot place it."""
    middle = np.nanmedian(xy, axis=0)[None]
    first, second = (Frame(source=name, crs=DEGREES).to_metres(middle)[0] for name in (crs, other))
    if not np.isfinite([first, second]).all():
        return np.inf
    east, north = (second - first) * _METRES_PER_DEGREE
    return float(np.hypot(east * np.cos(np.radians(first[1])), north))


def _overruled(by: str, stated: str, study_crs: str, written: Coordinates) -> list[str]:
    """A warning, if the study's CRS puts the places elsewhere than the file's does."""
    if _shift(stated, study_crs, written.xy) <= _SAME_PLACE:
        return []
    if not _is_geographic(stated) and not in_area_of_use(written.xy, parse_crs(stated, "data.crs")):
        return []
    advice = Advice(f"{by} the places are in {_title(stated)}, but they were read in data.crs, {_title(study_crs)}.")
    return [advice.offering(Offer("Use the file's CRS", {"data.crs": None}))]
