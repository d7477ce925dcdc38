"""Each row's interval of depth in metres below the surface, and the faults of a hole's intervals."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Ints, Objects
from core.errors import Advice, InputError, Offer, counted, listing
from core.ingest.depths.columns import DepthColumns, unit_column, unit_of_header
from core.ingest.samples import Samples, Sieve
from core.io.notation.depths import METRES_IN, depth_unit_named, read_depth
from core.io.notation.names import tidy
from core.io.notation.numbers import Spelling, missing_codes
from core.io.table import Table
from core.spatial.sites import place_numbers

UNIT_NAMES = {"m": "metres", "cm": "centimetres", "mm": "millimetres", "ft": "feet", "in": "inches"}
_TOUCHING = 1e-6
"""In metres. Intervals that overlap by less only meet."""


@dataclass(frozen=True, eq=False)
class Intervals:
    """The top and the bottom of each row in metres below the surface, or NaN where its cell is no depth."""

    headers: DepthColumns
    top: Floats
    bottom: Floats
    unit: str
    """The one that most of the table's depths are written in."""
    notes: tuple[str, ...]

    def take(self, rows: Ints) -> "Intervals":
        return replace(self, top=self.top[rows], bottom=self.bottom[rows])


def read_intervals(
    table: Table, headers: DepthColumns, spelling: Spelling, *, unit: str | None = None, likely_unit: str = ""
) -> Intervals:
    """Read the depths of every row. A row with no bottom is a point at its top.

    A cell's own unit holds first, then `unit`, then what the table states. Failing those it is `likely_unit`, or a
    guess from the numbers, and a note says so.
    """
    ends, units = _read_column(table, headers.top, spelling)
    if headers.bottom:
        lower_ends, lower_units = _read_column(table, headers.bottom, spelling)
        has_bottom = np.isfinite(lower_ends[:, 1])
        ends[has_bottom, 1] = lower_ends[has_bottom, 1]
        units[has_bottom, 1] = lower_units[has_bottom, 1]
    for end, header in enumerate((headers.top, headers.bottom or headers.top)):
        units[:, end] = np.where(units[:, end] == "", unit or _stated_units(table, header), units[:, end])
    units = np.where(units == "", units[:, ::-1], units)

    notes: list[str] = []
    is_depth = np.isfinite(ends)
    if (ends[is_depth] < 0).any() and not (ends[is_depth] > 0).any():
        ends = np.abs(ends)
        notes.append(f"{table.name}: the depths in '{headers.top}' are negative, and were read as below the surface.")
    stated = pd.Series(units[is_depth & (units != "")])
    usual_unit = str(stated.mode()[0]) if len(stated) else likely_unit or _guessed_unit(ends)
    if is_depth.any() and not len(stated):
        notes.append(_unit_note(table, headers, usual_unit, deepest=ends[is_depth].max()))
    factors = pd.Series(units.ravel()).map(METRES_IN | {"": METRES_IN[usual_unit]}).to_numpy(dtype=float)
    metres = np.round(ends * factors.reshape(ends.shape), 9)
    return Intervals(headers, top=metres[:, 0], bottom=metres[:, 1], unit=usual_unit, notes=tuple(notes))


def _read_column(table: Table, header: str, spelling: Spelling) -> tuple[Floats, Objects]:
    """The two ends of each cell, and the units written with them; both of shape (rows, 2)."""
    codes, distinct = pd.factorize(table.columns[header], use_na_sentinel=False)
    cells = [read_depth(cell) for cell in distinct]
    ends = np.array([(cell.top, cell.bottom) for cell in cells], dtype=float).reshape(-1, 2)
    ends[np.isin(ends, missing_codes(ends.ravel(), spelling))] = np.nan
    units = np.array([(cell.top_unit, cell.bottom_unit) for cell in cells], dtype=object).reshape(-1, 2)
    return ends[codes], units[codes]


def _stated_units(table: Table, header: str) -> Objects:
    """Each row's unit from a column of units, or else from the header; '' where there is none."""
    of_header = unit_of_header(table, header)
    column = unit_column(table, header)
    if column is None:
        return np.full(len(table.lines), of_header, dtype=object)
    codes, distinct = pd.factorize(table.columns[column], use_na_sentinel=False)
    return np.array([depth_unit_named(tidy(cell)) or of_header for cell in distinct], dtype=object)[codes]


def _guessed_unit(ends: Floats) -> str:
    """Centimetres for whole numbers in steps of 5 or more, as in 0-10, 10-30; otherwise metres."""
    depths = np.unique(ends[np.isfinite(ends)])
    if len(depths) < 2 or (depths != np.round(depths)).any():
        return "m"
    thickness = ends[:, 1] - ends[:, 0]
    steps = thickness[thickness > 0] if (thickness > 0).any() else np.diff(depths)
    return "cm" if np.median(steps) >= 5 else "m"


def _unit_note(table: Table, headers: DepthColumns, unit: str, *, deepest: float) -> Advice:
    advice = Advice(
        f"{table.name} gives no unit for the depths in '{headers.top}'. They were taken as {UNIT_NAMES[unit]}, so the "
        f"deepest is {deepest * METRES_IN[unit]:g} m. Volumes depend on it: set data.depth_unit."
    )
    choices = dict.fromkeys((unit, "m", "cm", "ft", "in"))
    return advice.offering(*(Offer(f"Depths are in {UNIT_NAMES[name]}", {"data.depth_unit": name}) for name in choices))


def reject_faulty(table: Table, intervals: Intervals, holes: Objects, sieve: Sieve) -> None:
    """Reject the rows with no depth, those above the surface and the reversed. Refuse if most are reversed."""
    headers = intervals.headers

    def written(row: int) -> str:
        cells = [tidy(table.columns[header][row]) for header in (headers.top, headers.bottom) if header]
        return " to ".join(filter(None, cells))

    def hole(row: int) -> str:
        return f"hole {holes[row]}" if holes[row] else f"the hole on {table.cite([table.lines[row]])}"

    def why_no_depth(row: int) -> str:
        cell = tidy(table.columns[headers.top][row])
        return f"{headers.top} is not a depth: '{cell}'" if cell else f"{headers.top} is blank"

    if sieve.usable.any() and np.isnan(intervals.top[sieve.usable]).all():
        raise InputError(
            f"{table.name} has no depths in '{headers.top}' (data.top) for these samples. Choose a column of numbers, "
            "or of ranges such as 0.5-1.0.",
            [Offer("Do not use depths", dict.fromkeys(("data.top", "data.bottom", "data.layer")))],
        )
    sieve.reject(np.isnan(intervals.top), why_no_depth)
    is_reversed: Flags = sieve.usable & (intervals.bottom < intervals.top)
    if headers.bottom and is_reversed.sum() > sieve.usable.sum() / 2:
        first = int(is_reversed.argmax())
        raise InputError(
            f"{table.name}: most intervals are reversed, such as {written(first)} in {hole(first)}. data.top and "
            "data.bottom are depths below the surface, and not elevations. Swap them, or choose other columns.",
            [Offer("Swap top and bottom", DepthColumns(headers.bottom, headers.top).changes)],
        )
    sieve.reject(is_reversed, lambda row: f"the interval {written(row)} of {hole(row)} is reversed")
    sieve.reject(intervals.top < 0, lambda row: f"the depth {written(row)} of {hole(row)} is above the surface")


def overlap_notes(samples: Samples) -> list[str]:
    """A note that names the holes in which two intervals of one survey overlap. Equal intervals are replicates."""
    if samples.top is None or samples.bottom is None:
        return []
    frame = pd.DataFrame({"hole": place_numbers(samples.xy), "survey": pd.factorize(samples.survey)[0]})
    frame = frame.assign(top=samples.top, bottom=samples.bottom).drop_duplicates()
    frame = frame[frame.bottom > frame.top].sort_values(["hole", "survey", "top", "bottom"])
    # In this order, any hole with an overlap has one between neighbours.
    above = frame.assign(row=frame.index).groupby(["hole", "survey"]).shift()
    overlapping = frame[frame.top < above.bottom - _TOUCHING].drop_duplicates("hole")
    if overlapping.empty:
        return []
    cases = []
    for row in overlapping.index:
        upper = int(above.row[row])
        name = f"hole {samples.site[row]}" if samples.site[row] else "a hole with no name"
        lines = f"lines {samples.lines[upper]} and {samples.lines[row]}"
        if samples.table.later_names:
            lines = samples.table.cite(samples.lines[[upper, row]])
        cases.append(f"{name} ({samples.depth_label(upper)} and {samples.depth_label(row)}, {lines})")
    return [
        f"{samples.table.name}: intervals overlap in {counted(len(cases), 'hole')}: {listing(cases, 5)}. Each was used "
        "at its middle. Correct the depths, or leave one out if it is a composite of the others."
    ]
