"""The cells that describe a delivered sample, in the study's columns: its place, its depth, its labels."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from core.arrays import Floats, Objects
from core.ingest.deliveries.earlier import Earlier
from core.ingest.deliveries.matching import DESCRIBE_A_RESULT, TELL_ROWS_APART, Match
from core.ingest.deliveries.places import Gazetteer
from core.ingest.depths.intervals import read_intervals
from core.io.notation.depths import METRES_IN
from core.io.notation.names import fold, labels, levels
from core.io.notation.numbers import Spelling, is_numeric, read_numbers
from core.io.notation.units import conversion
from core.io.table import Table

_LEAST_REVISITED = 5
"""Sites whose measurement never changed, before it counts as a property of the site."""


def copied_cells(table: Table, match: Match, earlier: Earlier, spelling: Spelling) -> dict[str, Objects]:
    """The columns that are only copied: numbers in the study's unit, and labels in the study's spelling."""
    cells = {}
    for header, meaning in match.copied.items():
        kind = earlier.columns.kinds.get(meaning)
        column = table.columns[header]
        if kind in ("number", "value", "guideline", "place", "empty") and is_numeric(column):
            factor = conversion(table.unit(header), earlier.table.unit(meaning)) or 1.0
            column = _as_numbers(table, header, spelling, factor)
        elif kind in TELL_ROWS_APART:
            column = _respelt(column, levels(labels(earlier.table.columns[meaning])))
        cells[meaning] = column
    return cells


def _as_numbers(table: Table, header: str, spelling: Spelling, factor: float = 1.0) -> Objects:
    """A column with its plain numbers as floats, so that its decimal mark has no say in the joined table."""
    numbers = read_numbers(table, header, spelling)
    is_plain = np.isfinite(numbers.values) & ~numbers.below & ~numbers.above & (numbers.units == "")
    return np.where(is_plain, (numbers.values * factor).astype(object), table.columns[header])


def _respelt(cells: Objects, known: tuple[str, ...]) -> Objects:
    """Labels such as 'D' or 'Diss' as the study's 'Dissolved', where only one of its labels fits."""

    def respelt(cell: object) -> object:
        word = fold(cell).rstrip(".")
        if not word.isalpha():
            return cell
        fitting = [
            label for label in known if fold(label).startswith(word) or (len(label) == 1 and word[0] == fold(label))
        ]
        exact = [label for label in fitting if fold(label) == word]
        return (exact or fitting)[0] if len(exact or fitting) == 1 else cell

    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([respelt(cell) for cell in distinct], dtype=object)[codes]


def depth_cells(
    table: Table, match: Match, earlier: Earlier, spelling: Spelling
) -> tuple[dict[str, Objects], list[str]]:
    """The depths in the study's columns and unit, written as the study writes an equal interval; and remarks."""
    study = earlier.layout.depth
    if match.layout.depth is None:
        return {}, []
    if study is None:
        return {header: table.columns[header] for header in match.layout.depths if not earlier.table.find(header)}, []
    data = earlier.data
    old = read_intervals(earlier.table, study, Spelling(data.decimal, data.missing), unit=data.depth_unit)
    new = read_intervals(table, match.layout.depth, spelling, likely_unit=old.unit)
    headers = earlier.layout.depths
    row_of = {ends: row for row, ends in enumerate(zip(old.top.tolist(), old.bottom.tolist(), strict=True))}

    def written(row: int) -> list[object]:
        ends = float(new.top[row]), float(new.bottom[row])
        if np.isnan(ends[0]):
            return [table.columns[match.layout.depths[0]][row], ""][: len(headers)]
        if ends in row_of:
            return [earlier.table.columns[header][row_of[ends]] for header in headers]
        top, bottom = (round(end / METRES_IN[old.unit], 6) for end in ends)
        if study.bottom:
            return [top, bottom]
        return [top if top == bottom else f"{top:.10g}-{bottom:.10g} {old.unit}"]

    rows = np.array([written(row) for row in range(len(table.lines))], dtype=object).reshape(-1, len(headers))
    remarks = [f"Its depths state no unit, and were taken to be in {old.unit}."] if new.notes else []
    if new.unit != old.unit:
        remarks = [f"Its depths were converted from {new.unit} to {old.unit}."]
    return dict(zip(headers, rows.T, strict=True)), remarks


def place_cells(xy: Floats, earlier: Earlier, gazetteer: Gazetteer) -> dict[str, Objects]:
    """The coordinates, where the study has them beside its results. A known place is written as it was before."""
    axes = earlier.layout.axes
    if axes is None or earlier.places is not None:
        return {}
    row_of = {place: row for row, place in enumerate(map(tuple, gazetteer.xy.tolist()))}
    rows = np.array([row_of.get(tuple(place), -1) for place in xy.tolist()], dtype=int)
    cells = {}
    for header in dict.fromkeys([*axes, *earlier.table.place_parts]):
        own = xy[:, axes.index(header)] if header in axes else np.full(len(xy), np.nan)
        written = np.where(np.isfinite(own), own.astype(object), "")
        cells[header] = np.where(rows >= 0, earlier.table.columns[header][rows], written)
    for header in gazetteer.crs_headers:
        column = earlier.table.columns[header]
        cells[header] = np.where(rows >= 0, column[rows], np.array([gazetteer.crs_cell(earlier.table, header)], object))
    return cells


def standing_cells(earlier: Earlier, delivered: Collection[str]) -> dict[str, tuple[str, Mapping[object, object]]]:
    """The columns that the delivery lacks, but that are the same for each site, or for each analyte.

    For each: 'site', 'analyte' or 'study', and its cell by that name (by None for the whole study).
    """
    table = earlier.table
    sound = table.sound
    standing: dict[str, tuple[str, Mapping[object, object]]] = {}
    groups = {"analyte": earlier.analyte_of_row[sound], "site": earlier.site_of_row[sound]}
    visits = pd.DataFrame({header: table.columns[header][sound] for header in earlier.layout.times}, dtype=object)
    revisited = 0
    if earlier.layout.site and earlier.layout.times:
        revisited = int((visits.assign(**{"": groups["site"]}).drop_duplicates()[""].value_counts() > 1).sum())
    for header, kind in earlier.columns.kinds.items():
        is_result = earlier.layout.analyte is not None or earlier.layout.by_survey
        has_role = header in earlier.layout.headers and (is_result or header not in earlier.layout.values)
        if header in delivered or has_role or kind in (*DESCRIBE_A_RESULT, "date", "survey", "time", "empty", "unused"):
            continue
        cells = pd.Series(table.columns[header][sound], dtype=object)
        if kind in TELL_ROWS_APART and cells.nunique() == 1:
            standing[header] = ("study", {None: cells.iloc[0]})
            continue
        for owner, names in groups.items():
            by_name = cells.groupby(names)
            if by_name.ngroups and by_name.nunique().max() == 1 and _may_stand(kind, owner, cells, revisited):
                standing[header] = (owner, by_name.first().to_dict())
                break
    return standing


def _may_stand(kind: str, owner: str, cells: "pd.Series[object]", revisited: int) -> bool:
    """Whether a column that has one cell for each site or analyte can be trusted to have it next time too.

    In a first survey every column is the same for each site, so what may be a measurement needs revisits to show it.
    """
    if owner == "analyte":
        return kind in ("analyte", "fraction", "basis", "guideline", "matrix") or cells.nunique() > 1
    if kind == "value":
        return revisited >= _LEAST_REVISITED and cells.nunique() >= _LEAST_REVISITED
    return kind in ("place", "text", "number") or revisited > 0
