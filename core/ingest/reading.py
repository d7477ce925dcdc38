"""From a table, in any of its usual shapes, to samples."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints, Objects
from core.errors import Advice, InputError, counted, listing
from core.ingest.absences import with_absences
from core.ingest.analyte_offers import analyte_choices, place_of_rows
from core.ingest.analytes import analyte_column, list_analytes
from core.ingest.columns import Columns
from core.ingest.depths.columns import DepthColumns
from core.ingest.depths.intervals import Intervals, read_intervals, reject_faulty
from core.ingest.filter_offers import Choices
from core.ingest.filtering import filter_rows
from core.ingest.places import coordinates
from core.ingest.places.pairs import fuller_pair_notes
from core.ingest.samples import Samples, Sieve, commonest_reasons
from core.ingest.species import with_species_value
from core.ingest.times.decimal_years import order_matters, read_times
from core.ingest.times.periods import in_time_order, label_of_column, read_periods
from core.ingest.unlike import check_alike
from core.ingest.values.account import ValueAccount, limit_uses
from core.ingest.values.classes import class_order, order_note, order_offers, with_ranks
from core.ingest.values.companions import Companions, companions_of
from core.ingest.values.measurements import read_measurements
from core.ingest.values.reported import one_after_another, read_reported
from core.io.notation.names import labels, levels, tidy
from core.io.notation.numbers import Spelling
from core.io.notation.units import length_named, split_unit
from core.io.table import Table
from core.io.unused import unused
from core.progress import report
from core.settings.data import Data


def read_samples(whole: Table, columns: Columns, places: Table | None, data: Data) -> Samples:
    """Read the samples of a table. `places` is a second table, where the coordinates are not in the first."""
    report("Reading the samples")
    spelling = Spelling(data.decimal, data.missing)
    axes = coordinates.find_axes(places or whole, data.x, data.y, data.crs)
    site = whole.header(data.site, "data.site") if data.site else None
    table = whole
    place_rows = None
    if places is not None:
        site_keys = coordinates.site_columns(whole, places, site)
        positions = coordinates.read_coordinates(places, axes, spelling, data.crs)
        place_rows = coordinates.match_sites(whole, places, site_keys, positions.xy)
        site = site or site_keys[0]
        table = coordinates.joined(whole, places, place_rows)
        table = replace(table, notes=table.notes + places.notes)

    intervals = _intervals(table, data, spelling, x_header=axes[0])

    # Filtered rows go first, so that other analytes have no say in how this one's numbers and units are read.
    table = with_absences(table, columns, data)
    selection = filter_rows(table, columns, data)
    describing = _describing(whole, table, axes=axes, site=site, data=data)
    table = with_species_value(table.take(selection.rows), data, describing)
    value_columns = _value_columns(table, axes, data)
    headers = list(value_columns)
    if not data.survey_columns:
        table = table.cited_by(headers[0])
    choices = partial(_analyte_choices, whole, columns, data, axes=axes, place_rows=place_rows)
    unlike_notes = _check_alike(table, columns.within(table), data, headers=headers, analytes=choices)
    companions = {header: companions_of(table, columns.within(table), header, data) for header in headers}
    classes = _classes(whole, table, headers, data)
    ranked = with_ranks(table, headers, classes) if classes else table
    reported = one_after_another([read_reported(ranked, header, companions[header], spelling) for header in headers])

    rows = np.arange(len(table.lines))
    if data.survey_columns:
        rows = np.tile(rows, len(headers))
        table = _stacked(table, rows, headers, data.value)
    header = table.header(data.value, "data.value")
    sieve = Sieve(table)
    if places is None or place_rows is None:
        positions = coordinates.read_coordinates(table, axes, spelling, data.crs, whole=whole)
        xy = positions.xy
        coordinates.reject_unplaced(table, axes, xy, sieve)
    else:
        place_rows = place_rows[selection.rows][rows]
        xy = positions.xy[place_rows]
        names = table.columns[site_keys[0]]
        sieve.reject(place_rows < 0, lambda row: f"site '{tidy(names[row])}' has no coordinates in {places.name}")

    name = _name(whole, table, columns=columns, header=header, data=data, rows=sieve.usable)
    unit_column = companions[headers[0]].unit
    if classes:
        _reject_unclassed(table, header, np.isnan(reported.number), sieve)
    measured = read_measurements(table, header, reported, unit_column=unit_column, data=data, sieve=sieve)
    sites = labels(table.columns[site]) if site else np.full(len(xy), None, dtype=object)
    if intervals:
        intervals = intervals.take(selection.rows[rows])
        reject_faulty(table, intervals, sites, sieve)
    survey, survey_notes = _surveys(table, value_columns, data, sieve)
    time, time_notes = read_times(table, columns.within(table), survey, data=data, rows=sieve.usable)
    unusable = sorted(selection.unusable + sieve.set_aside)
    if not sieve.usable.any():
        raise InputError(
            f"{table.name} has no usable row for '{name}': {commonest_reasons(unusable)}. "
            "Check data.value and the coordinates.",
            order_offers(table.columns[header], data.classes),
        )

    notes = [*table.notes, *positions.notes, *unlike_notes, *measured.notes, *survey_notes, *time_notes]
    notes += _unused_settings(table, columns.within(table), axes if places is None else (), data)
    if classes:
        notes.append(order_note(name, classes))
    if unusable:
        notes += fuller_pair_notes(places or table, axes, spelling)
        files = listing(dict.fromkeys(table.file_of(row.line) for row in unusable), 3)
        advice = Advice(f"{files}: set aside because {commonest_reasons(unusable)}.")
        notes.append(advice.offering(*coordinates.fill_offers(whole, columns)))
    samples = Samples(
        table=table,
        xy=xy,
        value=measured.value,
        non_detect=measured.non_detect,
        above=measured.above,
        survey=survey,
        time=time,
        site=sites,
        name=data.label or name,
        unit=measured.unit,
        value_columns=value_columns,
        surveys=in_time_order(survey[sieve.usable]),
        axes=axes,
        in_degrees=positions.in_degrees,
        coordinate_unit=positions.unit,
        stated_crs=positions.crs,
        set_aside=tuple(sorted(selection.filtered + unusable)),
        notes=tuple(notes),
        classes=classes,
        account=ValueAccount(
            columns=dict.fromkeys(selection.screened_by, "quality control") | _roles(companions.values()),
            codes=reported.codes,
            limits=limit_uses(measured.limit_sources[sieve.usable]),
        ),
    )
    if intervals:
        samples = replace(samples, top=intervals.top, bottom=intervals.bottom, depth_unit=intervals.unit)
        samples = samples.noting(*intervals.notes)
    samples = samples.take(sieve.usable)
    return samples.noting(*_repeated_rows(samples.table))


def _roles(companions: Iterable[Companions]) -> dict[str, str]:
    return {header: role for of_value in companions for header, role in of_value.roles.items()}


def _intervals(table: Table, data: Data, spelling: Spelling, *, x_header: str) -> Intervals | None:
    """The depths of all rows, before any filter, so that every analyte has them in the same unit."""
    if not data.top:
        return None
    bottom = table.header(data.bottom, "data.bottom") if data.bottom else None
    headers = DepthColumns(table.header(data.top, "data.top"), bottom)
    likely_unit = "ft" if length_named(table.unit(x_header) or x_header) == "ft" else ""
    return read_intervals(table, headers, spelling, unit=data.depth_unit, likely_unit=likely_unit)


def _classes(whole: Table, table: Table, headers: list[str], data: Data) -> tuple[str, ...]:
    """The value's ordered classes. They are sought in all rows first, so that a filter does not change the ranks."""
    in_all_rows = class_order(whole, headers, data.classes) if set(headers) <= whole.columns.keys() else ()
    return in_all_rows or class_order(table, headers, data.classes)


def _reject_unclassed(table: Table, header: str, has_no_rank: Flags, sieve: Sieve) -> None:
    cells = table.columns[header]
    sieve.reject(has_no_rank & (cells != ""), lambda row: f"{header} is none of the classes: '{tidy(cells[row])}'")


def _describing(whole: Table, table: Table, *, axes: tuple[str, str], site: str | None, data: Data) -> set[str]:
    """The columns of place, site and survey; and those joined to `whole`, unless the species start among them."""
    names = {*axes, *(whole.geometry or ()), *whole.place_parts, site, table.find(data.survey or "")}
    names |= {table.find(data.top or ""), table.find(data.bottom or "")}
    if data.species and whole.find(data.species.first or ""):
        names |= table.columns.keys() - whole.columns.keys()
    return {name for name in names if name}


def _value_columns(table: Table, axes: tuple[str, str], data: Data) -> dict[str, str | None]:
    """The headers of the values, each with its survey where the table has a column for each."""
    if data.survey_columns and data.survey:
        raise InputError("The study has both data.survey and data.survey_columns. Remove one.")
    headers = [table.header(name, "data.survey_columns") for name in data.survey_columns]
    headers = list(dict.fromkeys(headers)) or [table.header(data.value, "data.value")]
    if set(headers) & set(axes):
        raise InputError(f"data.value is '{headers[0]}', which is a coordinate. Choose the measured column.")
    if not data.survey_columns:
        return {headers[0]: None}
    surveys = [label_of_column(header) for header in headers]
    are_distinct = len(set(surveys)) == len(surveys)
    return dict(zip(headers, surveys if are_distinct else headers, strict=True))


def _check_alike(
    table: Table, columns: Columns, data: Data, *, headers: list[str], analytes: Callable[[str], Choices | None]
) -> list[str]:
    """Refuse, or warn of, rows that measure different things. `table` is what the filters leave."""
    rows = table.sound
    if not table.naming("result", headers[0]):
        rows &= np.any([table.columns[header] != "" for header in headers], axis=0)
    return check_alike(table, columns, data, header=headers[0], rows=rows, analytes=analytes)


def _analyte_choices(
    whole: Table, columns: Columns, data: Data, header: str, *, axes: tuple[str, str], place_rows: Ints | None
) -> Choices | None:
    """The analytes to choose among, if `header` names them. `place_rows` are the rows of a second table of places."""
    if header != analyte_column(whole, columns, data):
        return None
    place = place_of_rows(whole, axes) if place_rows is None else place_rows
    return analyte_choices(whole, columns, data, column=header, place=place)


def _stacked(table: Table, rows: Ints, headers: list[str], value_header: str) -> Table:
    """A table with a column for each survey, as one with a single column of values. `rows` repeat once for each."""
    units = {table.unit(header) for header in headers} - {""}
    if len(units) > 1:
        raise InputError(f"{table.name}: the survey columns differ in their units ({listing(units)}). Use one unit.")
    stacked = table.take(rows)
    columns = {name: cells for name, cells in stacked.columns.items() if name not in headers}
    columns[value_header] = np.concatenate([table.columns[header] for header in headers])
    lines = np.concatenate([table.lines_of(header) for header in headers])
    stacked = replace(stacked, columns=columns, units={**table.units, value_header: next(iter(units), "")})
    return replace(stacked, cell_lines={**stacked.cell_lines, value_header: lines}).cited_by(value_header)


def _name(whole: Table, table: Table, *, columns: Columns, header: str, data: Data, rows: Flags) -> str:
    """What was measured: in a long table its analyte, and else its header."""
    is_long = table.naming("result", header) or table.naming("abundance", header)
    column = analyte_column(whole, columns, data) if is_long else None
    present = levels(labels(table.columns[column][rows])) if column else ()
    if len(present) != 1:
        return split_unit(header)[0]
    by_fraction = list_analytes(whole, columns, data) if columns.of("fraction") else ()
    return next((analyte.name for analyte in by_fraction if analyte.chosen), present[0])


def _surveys(
    table: Table, value_columns: dict[str, str | None], data: Data, sieve: Sieve
) -> tuple[Objects, tuple[str, ...]]:
    """Each row's survey, or None; and notes. Rows that should name one and do not are rejected in `sieve`."""
    if data.survey_columns:
        surveys = np.array(list(value_columns.values()), dtype=object)
        return np.repeat(surveys, len(table.lines) // len(surveys)), ()
    if not data.survey:
        return np.full(len(table.lines), None, dtype=object), ()
    header = table.header(data.survey, "data.survey")
    periods = read_periods(table, header, sieve.usable, by=data.survey_by, order=data.date_order)
    cells = table.columns[header]
    sieve.reject(~periods.survey.astype(bool), lambda row: f"{header} names no survey: '{tidy(cells[row])}'")
    return periods.survey, periods.notes


def _unused_settings(table: Table, columns: Columns, own_axes: tuple[str, ...], data: Data) -> list[str]:
    """Notes on settings that do nothing here. `own_axes` is empty where the coordinates come from a second table."""
    notes: list[str] = []
    if data.survey_by not in (None, "year") and not data.survey:
        notes.append(unused("data.survey_by", "data.survey names no column of dates"))
    if data.date_order and not order_matters(table, columns, data):
        notes.append(unused("data.date_order", f"no date that is read from {table.name} leaves the order open"))
    if not data.top:
        of_depth = [key for key in ("bottom", "depth_unit", "layer") if getattr(data, key)]
        notes += [unused(f"data.{key}", "data.top names no column of depths") for key in of_depth]
    unknown_axes = [axis for axis in own_axes if axis not in columns.of("place")]
    if data.fill_down and unknown_axes:
        notes.append(
            f"data.fill_down knows coordinates by their headers, and so does not repeat {listing(unknown_axes)}. "
            f"Call the coordinates x and y in {table.name}, or fill their cells."
        )
    return notes


def _repeated_rows(table: Table) -> list[str]:
    """A note on rows that repeat another line. The visits of one line of a wide table are no such rows."""
    frame = pd.DataFrame(dict(enumerate(table.columns.values())), dtype=object)
    repeated = frame.duplicated().to_numpy() & ~frame.assign(line=table.lines).duplicated().to_numpy()
    if not repeated.any():
        return []
    return [
        f"{table.name}: {counted(int(repeated.sum()), 'row')} ({table.cite(table.lines[repeated])}) repeat an "
        "earlier row exactly, and were kept as replicates. Leave them out if they were pasted twice."
    ]
