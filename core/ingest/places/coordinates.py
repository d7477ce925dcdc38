"""The coordinates in a table: its own, or joined by site from a second table."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Ints, Objects
from core.errors import InputError, Offer, listing
from core.ingest.columns import Columns
from core.ingest.places.stated import Coordinates, with_stated_crs
from core.ingest.samples import LEAST_SAMPLES, Sieve
from core.io.layout.joins import shared_sites
from core.io.notation import roles
from core.io.notation.cells import read_cell
from core.io.notation.degrees import read_angle
from core.io.notation.names import fold, labels, levels, tidy
from core.io.notation.numbers import Numbers, Spelling, read_numbers
from core.io.notation.sexagesimal import hemisphere
from core.io.notation.units import length_named
from core.io.table import Table
from core.spatial.frame import is_local, parse_crs


def find_axes(table: Table, x: str | None, y: str | None, crs: str | None) -> tuple[str, str]:
    """The headers of x and y: those that the study names, and else the likeliest for its `crs`."""
    if not (x and y):
        prefer_degrees = crs is None or (not is_local(crs) and parse_crs(crs, "data.crs").is_geographic)
        guess = table.axes(prefer_degrees=prefer_degrees)
        if guess is None:
            raise InputError(
                f"{table.name} has no columns that are plainly coordinates. Set data.x and data.y, or give a file "
                f"of site coordinates as data.coordinates. Its columns are {listing(table.columns)}.",
                _across_offers(table),
            )
        x = x or guess[0]
        y = y or guess[1]
    x_header = table.header(x, "data.x")
    y_header = table.header(y, "data.y")
    if x_header == y_header:
        raise InputError(f"data.x and data.y are both '{x_header}'. Choose two columns.")
    return x_header, y_header


def _across_offers(table: Table) -> list[Offer]:
    if len(table.columns) < LEAST_SAMPLES or roles.columns_for("result", list(table.columns)):
        return []
    return [Offer("Each sample is a column", {"data.samples_across": True})]


def swap_offer(axes: tuple[str, str]) -> Offer:
    """An offer to exchange the columns of x and y."""
    return Offer("Swap x and y", {"data.x": axes[1], "data.y": axes[0]})


def read_coordinates(
    table: Table,
    axes: tuple[str, str],
    spelling: Spelling,
    crs: str | None = "local",
    *,
    whole: Table | None = None,
    overrules: bool = True,
) -> Coordinates:
    """Read the columns `axes` as numbers or angles.

    `crs` is the study's. Unless that is a local grid, a CRS that the table states itself is looked for; `overrules`
    says whether the study's holds against a file that states only one. `whole` is the table before any filter.
    """
    headers_say_degrees = any(roles.is_longitude(header) or roles.is_latitude(header) for header in axes)
    # No angle has thousands, so "25.792" under a header that says degrees is not in doubt.
    spelling = replace(spelling, no_thousands=headers_say_degrees)
    in_degrees = headers_say_degrees
    columns = []
    notes: list[str] = []
    for axis, header in enumerate(axes):
        numbers = read_numbers(table, header, spelling)
        values, angle_count = _with_angles(numbers, table.columns[header])
        if angle_count > len(values) / 2:
            in_degrees = True
        if headers_say_degrees or ((np.abs(values) <= 180).any() and re.search("(?i)deg|°", header)):
            sign = hemisphere(table, first=header, last=header, axis=axis)
            values = np.where(sign < 0, -np.abs(values), values)
        columns.append(values)
        notes += numbers.notes
    unit = _coordinate_unit(table, axes[0])
    written = Coordinates(np.column_stack(columns), in_degrees=in_degrees, unit=unit, crs=table.crs, notes=tuple(notes))
    if table.crs and table.geometry == axes:  # a layer's attributes may tell of the CRS that it was made from
        return written
    return with_stated_crs(written, table, axes, study_crs=crs, whole=(whole or table) if overrules else None)


def _with_angles(numbers: Numbers, cells: Objects) -> tuple[Floats, int]:
    """A column's numbers, with the cells that are written as angles read as such; and how many those are."""
    values = np.where(numbers.below | numbers.above, np.nan, numbers.values)
    # As a number, 25.5 E has a laboratory's flag and 25.5 S a unit.
    ends_in_letter = np.array([isinstance(cell, str) and cell[-1:] in "EeSs" for cell in cells], dtype=bool)
    may_be_angle = numbers.text | (numbers.units != "") | (ends_in_letter & np.isfinite(values))
    angles = np.array([read_angle(cell) for cell in cells[may_be_angle]], dtype=float)
    values[may_be_angle] = np.where(np.isnan(angles), values[may_be_angle], angles)
    return values, int(np.isfinite(angles).sum())


def _coordinate_unit(table: Table, x_header: str) -> str:
    """The unit of the coordinates, from a column for it or from the header of x; '' if there is none."""
    if unit_headers := roles.columns_for("coordinate unit", list(table.columns)):
        units = levels(labels(table.columns[unit_headers[0]]))
        text = units[0] if units else ""
    else:
        text = table.unit(x_header) or x_header
    return length_named(text) or ("" if text == x_header else text)


def reject_unplaced(table: Table, axes: tuple[str, str], xy: Floats, sieve: Sieve) -> None:
    """Reject the rows that lack a coordinate, saying what their cell holds."""
    sieve.reject(~np.isfinite(xy.sum(axis=1)), partial(_why_unplaced, table, axes, xy))


def _why_unplaced(table: Table, axes: tuple[str, str], xy: Floats, row: int) -> str:
    cells = {axes[axis]: tidy(table.columns[axes[axis]][row]) for axis in np.flatnonzero(~np.isfinite(xy[row]))}
    # A row that is moved to another CRS loses both its coordinates with either.
    for header, cell in cells.items():
        if read_cell(cell).kind != "number":
            return f"{header} is not a coordinate: '{cell}'" if cell else f"{header} is blank"
    if len(cells) == 2 and len(set(cells.values())) == 2:
        return "its zone or CRS is not known"
    header, cell = next(iter(cells.items()))
    return f"{header} is not a coordinate: '{cell}'"


def fill_offers(table: Table, columns: Columns) -> list[Offer]:
    """An offer to fill down, if more than a tenth of the rows seem to continue the row above."""
    if _continuation_rows(table, columns).mean() > 0.1:
        return [Offer("Rows without a place belong to the site above", {"data.fill_down": True})]
    return []


def filled_down(table: Table, columns: Columns) -> Table:
    """The table in which each row that continues the one above has its site, place, date and survey."""
    continues = _continuation_rows(table, columns)
    filled = dict(table.columns)
    for header in {*(table.axes() or ()), *columns.of("site", "place", "date", "survey")}:
        cells = table.columns[header]
        to_fill = continues & (cells == "")
        source_row = np.maximum.accumulate(np.where(to_fill, 0, np.arange(len(cells))))
        filled[header] = cells[source_row]
    return replace(table, columns=filled)


def _continuation_rows(table: Table, columns: Columns) -> Flags:
    """The rows with a value but neither site nor place, as merged cells leave them in a text file."""
    locating = [*columns.of("site")[:1], *(table.axes() or ())]
    if not locating:
        return np.zeros(len(table.lines), dtype=bool)
    continues = table.sound & np.all([table.columns[header] == "" for header in locating], axis=0)
    if columns.values:
        continues &= np.any([table.columns[header] != "" for header in columns.values[:50]], axis=0)
    return continues


def site_columns(table: Table, places: Table, site: str | None) -> tuple[str, str]:
    """The headers, in `table` and in `places`, by which the results and the coordinates are joined."""
    shared = shared_sites(table, places, site) if site else None
    shared = shared or shared_sites(table, places)
    if shared:
        return shared
    guesses = roles.site_headers(list(table.columns)) or [header for header in table.columns if places.find(header)]
    table_header = table.header(site, "data.site") if site else next(iter(guesses), None)
    places_header = places.find(table_header or "") or next(iter(roles.site_headers(list(places.columns))), None)
    if table_header is None or places_header is None:
        raise InputError(
            f"{table.name} and {places.name} need a column of site names in common. Set data.site, and give the "
            "column the same header in both files.",
            _across_offers(table),
        )
    return table_header, places_header


def match_sites(table: Table, places: Table, headers: tuple[str, str], xy: Floats) -> Ints:
    """For each row of `table`, the row of `places` with its site, or -1. `xy` are the coordinates in `places`."""
    table_header, places_header = headers
    codes, sites = pd.factorize(table.columns[table_header])
    # A register may list sites that were not sampled, and their faults do not matter.
    sampled = set(map(fold, sites))
    row_of_site: dict[str, int] = {}
    for row, cell in enumerate(places.columns[places_header]):
        if not tidy(cell) or places.lines[row] in places.faults or np.isnan(xy[row]).any():
            continue
        first_row = row_of_site.setdefault(fold(cell), row)
        if fold(cell) in sampled and not np.array_equal(xy[first_row], xy[row]):
            raise InputError(
                f"{places.name} puts site '{tidy(cell)}' at two places, on lines {places.lines[first_row]} and "
                f"{places.lines[row]}. Remove one."
            )
    return np.array([row_of_site.get(fold(site), -1) for site in sites], dtype=np.intp)[codes]


def joined(table: Table, places: Table, rows: Ints) -> Table:
    """`table` with the other columns of `places`, which may be covariates. `rows` come from `match_sites`."""
    added = {header: cells[rows] for header, cells in places.columns.items() if table.find(header) is None}
    return replace(table, columns={**table.columns, **added}, units={**places.units, **table.units}, crs=places.crs)
