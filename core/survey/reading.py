"""From a table, in any of its usual shapes, to samples."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints, Objects
from core.errors import Advice, InputError, Offer, counted, listing, suggestion
from core.io import roles
from core.io.names import fold, labels, levels, tidy
from core.io.numbers import Spelling
from core.io.table import Table
from core.io.units import split_unit
from core.progress import report
from core.settings.data import Data
from core.survey import coordinates
from core.survey.measurements import read_measurements
from core.survey.periods import in_time_order, label_of_column, read_periods
from core.survey.samples import Samples, SetAside, Sieve, commonest_reasons
from core.survey.species import with_species_value
from core.survey.times import read_times


def read_samples(table: Table, places: Table | None, data: Data) -> Samples:
    """`places` is the second file, where the coordinates are not in the first."""
    report("Reading the samples")
    spelling, source = Spelling(data.decimal, data.missing), places or table
    axes = coordinates.find_axes(source, data.x, data.y, data.crs)
    site = table.header(data.site, "data.site") if data.site else None
    if places is not None:
        keys = coordinates.site_columns(table, places, site)
        found = coordinates.read_coordinates(places, axes, spelling)
        place_rows, site = coordinates.match_sites(table, places, keys, found.xy), keys[0]
        table = coordinates.joined(table, places, place_rows)
        table = replace(table, notes=table.notes + places.notes)

    # Filtered rows go first, so that other analytes have no say in how this one's numbers and units are read.
    chosen, filtered = _filter(table, data)
    rows, table, wide_surveys = _stack(with_species_value(table.take(chosen), data), data)
    sieve = Sieve(table)
    if places is None:
        found = coordinates.read_coordinates(table, axes, spelling)
        xy = found.xy
        coordinates.reject_unplaced(table, axes, xy, sieve)
    else:
        place_rows = place_rows[chosen][rows]
        xy, names = found.xy[place_rows], table.columns[keys[0]]
        sieve.reject(place_rows < 0, lambda row: f"site '{tidy(names[row])}' has no coordinates in {source.name}")
    header = table.header(data.value, "data.value")
    if header in axes:
        raise InputError(f"data.value is '{header}', which is a coordinate. Choose the measured column.")
    name = _analyte(table, header, data, sieve.usable)
    measured = read_measurements(table, header, data, sieve)
    survey, survey_notes = (wide_surveys, ()) if wide_surveys is not None else _surveys(table, data, sieve)
    time, time_notes = read_times(table, survey, data, sieve.usable)
    if not sieve.usable.any():
        raise InputError(
            f"{table.name} has no usable row for '{name}': {commonest_reasons(sieve.set_aside)}. "
            "Check data.value and the coordinates."
        )
    notes = [*table.notes, *found.notes, *measured.notes, *survey_notes, *time_notes]
    if sieve.set_aside:
        notes.append(f"{table.name}: set aside because {commonest_reasons(sieve.set_aside)}.")
    samples = Samples(
        table=table,
        xy=xy,
        value=measured.value,
        non_detect=measured.non_detect,
        above=measured.above,
        survey=survey,
        time=time,
        site=labels(table.columns[site]) if site else np.full(len(xy), None, dtype=object),
        name=data.label or (split_unit(name)[0] if name == header else name),
        unit=measured.unit,
        surveys=in_time_order(survey[sieve.usable]),
        axes=axes,
        in_degrees=found.in_degrees,
        coordinate_unit=found.unit,
        set_aside=tuple(sorted(filtered + sieve.set_aside)),
        notes=tuple(notes),
    ).take(sieve.usable)
    return samples.noting(*_repeated_rows(samples.table))


def _filter(table: Table, data: Data) -> tuple[Ints, list[SetAside]]:
    sieve = Sieve(table)
    for name, wanted in data.where.items():
        header = table.header(name, "data.where")
        codes, cells = pd.factorize(table.columns[header])
        present = [fold(cell) for cell in cells]
        for value in wanted:
            if fold(value) not in present:
                known = levels(labels(table.columns[header]))
                raise InputError(
                    f"{table.name} has no '{value}' in '{header}' (data.where). {suggestion(value, known)}"
                )
        kept = np.isin(present, [fold(value) for value in wanted])[codes]
        sieve.reject(~kept, f"filtered out: {header} is not {listing(wanted, 4)}")
    if not sieve.usable.any():
        raise InputError(f"No row of {table.name} passes data.where. Loosen the filter.")
    # Rows that do not fit the header stay, to be reported with the other faults.
    faulty = np.isin(table.lines, list(table.faults))
    return np.flatnonzero(sieve.usable | faulty), [row for row in sieve.set_aside if row.line not in table.faults]


def _stack(table: Table, data: Data) -> tuple[Ints, Table, Objects | None]:
    """With one column for each survey, repeat every row once for each."""
    rows = np.arange(len(table.lines))
    if not data.survey_columns:
        return rows, table, None
    if data.survey:
        raise InputError("The study has both data.survey and data.survey_columns. Remove one.")
    headers = [table.header(name, "data.survey_columns") for name in data.survey_columns]
    names = [label_of_column(header) for header in headers]
    names = names if len(set(names)) == len(names) else headers
    units = {table.units[header] for header in headers} - {""}
    if len(units) > 1:
        raise InputError(f"{table.name}: the survey columns differ in their units ({listing(units)}). Use one unit.")
    stacked = table.take(np.tile(rows, len(headers)))
    columns = {name: cells for name, cells in stacked.columns.items() if name not in headers}
    columns[data.value] = np.concatenate([table.columns[header] for header in headers])
    stacked = replace(stacked, columns=columns, units={**table.units, data.value: next(iter(units), "")})
    return np.tile(rows, len(headers)), stacked, np.repeat(np.array(names, dtype=object), len(rows))


def _analyte(table: Table, header: str, data: Data, rows: Flags) -> str:
    """What was measured. In a long table the results of several analytes must never be pooled by oversight."""
    generic = roles.columns_for("result", [header])
    for column in roles.columns_for("analyte", list(table.columns))[:1]:
        present = levels(labels(table.columns[column][rows]))
        if len(present) == 1 and generic:
            return present[0]
        if len(present) > 1 and not any(table.find(name) == column for name in data.where):
            raise InputError(
                f"{table.name} holds several analytes in column '{column}': {listing(present)}. Choose one with "
                f'data.where = {{ "{column}" = "{present[0]}" }}.',
                [Offer(name, {"data.where": {**data.where, column: [name]}}) for name in present[:24]],
            )
    return header


def _surveys(table: Table, data: Data, sieve: Sieve) -> tuple[Objects, tuple[str, ...]]:
    if data.survey:
        header = table.header(data.survey, "data.survey")
        periods = read_periods(table, header, sieve.usable, data.survey_by, data.date_order)
        cells = table.columns[header]
        sieve.reject(~periods.survey.astype(bool), lambda row: f"{header} names no survey: '{tidy(cells[row])}'")
        return periods.survey, periods.notes
    notes = [
        Advice(
            f"{table.name} has several values in '{header}', and all rows were pooled. To keep them apart, "
            "set data.survey."
        ).offering(Offer(f"One survey for each {header}", {"data.survey": header}))
        for header in roles.columns_for("survey", list(table.columns))[:1]
        if len(levels(labels(table.columns[header][sieve.usable]))) > 1
    ]
    return np.full(len(table.lines), None, dtype=object), tuple(notes)


def _repeated_rows(table: Table) -> list[str]:
    frame = pd.DataFrame(dict(enumerate(table.columns.values())), dtype=object)
    repeated = frame.duplicated().to_numpy() & ~frame.assign(line=table.lines).duplicated().to_numpy()
    if not repeated.any():
        return []
    return [
        f"{table.name}: {counted(int(repeated.sum()), 'row')} (line {listing(table.lines[repeated], 5)}) repeat an "
        "earlier row exactly, and were kept as replicates. Leave them out if they were pasted twice."
    ]
