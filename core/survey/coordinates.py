"""The coordinates in a table: its own, or joined by site from a second table."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints
from core.errors import InputError, Offer, listing
from core.io import roles
from core.io.degrees import read_angle
from core.io.names import fold, labels, levels, tidy
from core.io.numbers import Spelling, read_numbers
from core.io.table import Table
from core.survey.frame import is_local, parse_crs
from core.survey.samples import Sieve


@dataclass(frozen=True, eq=False)
class Coordinates:
    xy: Floats
    """NaN where a cell is not a coordinate."""
    in_degrees: bool
    """Whether the headers or the cells say so."""
    unit: str
    notes: tuple[str, ...]


def find_axes(table: Table, x: str | None, y: str | None, crs: str | None) -> tuple[str, str]:
    if x and y:
        axes = table.header(x, "data.x"), table.header(y, "data.y")
    else:
        degrees = crs is None or (not is_local(crs) and parse_crs(crs, "data.crs").is_geographic)
        guess = table.geometry or roles.coordinate_columns(list(table.columns), degrees)
        if guess is None:
            raise InputError(
                f"{table.name} has no columns that are plainly coordinates. Set data.x and data.y, or give a file "
                f"of site coordinates as data.coordinates. Its columns are {listing(table.columns)}."
            )
        axes = table.header(x, "data.x") if x else guess[0], table.header(y, "data.y") if y else guess[1]
    if axes[0] == axes[1]:
        raise InputError(f"data.x and data.y are both '{axes[0]}'. Choose two columns.")
    return axes


def swap_offer(axes: tuple[str, str]) -> Offer:
    return Offer("Swap x and y", {"data.x": axes[1], "data.y": axes[0]})


def read_coordinates(table: Table, axes: tuple[str, str], spelling: Spelling) -> Coordinates:
    named = any(roles.is_longitude(axis) or roles.is_latitude(axis) for axis in axes)
    columns, notes, angular = [], list[str](), False
    for axis in axes:
        # No angle has thousands, so "25.792" under a header that says degrees is not in doubt.
        numbers = read_numbers(table, axis, replace(spelling, no_thousands=named))
        values = np.where(numbers.below | numbers.above, np.nan, numbers.values)
        cells = table.columns[axis]
        lettered = np.array([isinstance(cell, str) and cell[-1:] in "EeSs" for cell in cells], dtype=bool)
        worded = numbers.text | (numbers.units != "") | (lettered & np.isfinite(values))
        angles = np.array([read_angle(cell) for cell in cells[worded]], dtype=float)
        values[worded] = np.where(np.isnan(angles), values[worded], angles)
        angular |= np.isfinite(angles).sum() > len(values) / 2
        columns.append(values)
        notes += numbers.notes
    stated = roles.columns_for("coordinate unit", list(table.columns))
    units = levels(labels(table.columns[stated[0]])) if stated else (table.units[axes[0]],)
    return Coordinates(np.column_stack(columns), named or bool(angular), units[0] if units else "", tuple(notes))


def reject_unplaced(table: Table, axes: tuple[str, str], xy: Floats, sieve: Sieve) -> None:
    for column, axis in enumerate(axes):

        def reason(row: int, axis: str = axis) -> str:
            cell = tidy(table.columns[axis][row])
            return f"{axis} is not a coordinate: '{cell}'" if cell else f"{axis} is blank"

        sieve.reject(~np.isfinite(xy[:, column]), reason)


def site_columns(table: Table, places: Table, site: str | None) -> tuple[str, str]:
    """The headers by which the results and the coordinates are joined."""
    guesses = roles.columns_for("site", list(table.columns)) or [name for name in table.columns if places.find(name)]
    own = table.header(site, "data.site") if site else next(iter(guesses), None)
    other = places.find(own or "") or next(iter(roles.columns_for("site", list(places.columns))), None)
    if own is None or other is None:
        raise InputError(
            f"{table.name} and {places.name} need a column of site names in common. Set data.site, and give the "
            "column the same header in both files."
        )
    return own, other


def match_sites(table: Table, places: Table, headers: tuple[str, str], xy: Floats) -> Ints:
    """For each row of `table`, the row of `places` with its site, or -1."""
    rows: dict[str, int] = {}
    for row, cell in enumerate(places.columns[headers[1]]):
        if not tidy(cell) or places.lines[row] in places.faults or np.isnan(xy[row]).any():
            continue
        first = rows.setdefault(fold(cell), row)
        if not np.array_equal(xy[first], xy[row]):
            raise InputError(
                f"{places.name} puts site '{tidy(cell)}' at two places, on lines {places.lines[first]} and "
                f"{places.lines[row]}. Remove one."
            )
    codes, names = pd.factorize(table.columns[headers[0]])
    return np.array([rows.get(fold(name), -1) for name in names], dtype=np.intp)[codes]


def joined(table: Table, places: Table, rows: Ints) -> Table:
    """`table` with the other columns of `places`, which may be covariates."""
    extra = {name: cells[rows] for name, cells in places.columns.items() if table.find(name) is None}
    return replace(table, columns={**table.columns, **extra}, units={**places.units, **table.units}, crs=places.crs)
