"""The analytes of a file, whether they are columns or rows, and how a study selects each."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.arrays import Ints
from core.ingest.columns import Columns
from core.ingest.unlike import Split, analyte_columns, filters, splits
from core.ingest.values.companions import companions_of
from core.io.notation.cells import read_cell
from core.io.notation.names import fold, labels, levels, tidy
from core.io.notation.numbers import read_figure
from core.io.notation.units import split_unit
from core.io.table import Caption, Table
from core.settings.data import Data


@dataclass(frozen=True)
class LimitInFile:
    """A guideline value that the file itself gives."""

    name: str
    value: float
    unit: str
    """Empty where the file states none."""


@dataclass(frozen=True)
class Analyte:
    """Something that the file measures."""

    name: str
    """Unique in its file."""
    changes: Mapping[str, object]
    """The edits that select it, whichever analyte the study has now."""
    chosen: bool
    """Whether the study selects it now."""
    limits: tuple[LimitInFile, ...] = ()
    rows: int = 0
    """How many rows it has in a long table."""


class _GuidelineCell(NamedTuple):
    """A cell that may hold a guideline value, with the name of the guideline and the unit of its row or column."""

    label: str
    cell: object
    unit: str


def list_analytes(table: Table, columns: Columns, data: Data) -> tuple[Analyte, ...]:
    """The file's analytes, in the order of its columns, or of the names in a long table."""
    column = analyte_column(table, columns, data)
    if column is not None:
        return tuple(_in_rows(table, columns, data, column))
    if data.survey_columns or data.species:
        return (Analyte(data.value, {"data.value": data.value}, chosen=True),)
    return tuple(_in_columns(table, columns, data))


def analyte_column(table: Table, columns: Columns, data: Data) -> str | None:
    """In a long table, the column that says what each row measures, whatever it is called."""
    filtered = filters(table, data)
    is_long = table.naming("result", data.value) > 0
    by_header = [
        name
        for name in analyte_columns(table, columns)
        if _names_the_rows(table, name, value=data.value, is_filtered=name in filtered)
    ]
    if by_header:
        return next((name for name in by_header if name in filtered), by_header[0])
    if not is_long and len(columns.values) != 1:
        return None
    kinds = ("analyte", "text") if is_long else ("analyte",)

    def is_analyte(split: Split) -> bool:
        is_species_of_a_tree = not is_long and table.naming("species", split.header)
        return split.kind in kinds and split.share >= 0.5 and not is_species_of_a_tree

    by_content = splits(table, columns, replace(data, where={}), table.sound)
    return next((split.header for split in by_content if is_analyte(split)), None)


def _names_the_rows(table: Table, header: str, *, value: str, is_filtered: bool) -> bool:
    """Whether a column of analytes says what the column `value` measures. A tree's species does not, of its girth."""
    if table.naming("result", value):
        return True
    if table.naming("species", header):
        return table.naming("abundance", value) > 0
    return is_filtered or table.naming("analyte", header) == 2


def _in_columns(table: Table, columns: Columns, data: Data) -> Iterator[Analyte]:
    """Each is named by its header less the unit, unless two would then share a name."""
    value_header = table.find(data.value)
    measured = set(columns.values) - {table.find(data.weight or "")}
    names = {header: split_unit(header)[0] for header in table.columns if header in measured or header == value_header}
    counts = Counter(names.values())
    for header, name in names.items():
        cells = [
            _GuidelineCell(caption.label, caption.cells.get(header, ""), table.unit(header))
            for caption in _guideline_rows(table)
        ]
        yield Analyte(
            name=name if counts[name] == 1 else header,
            changes={"data.value": header},
            chosen=header == value_header,
            limits=_read_limits(table, data, cells),
        )


def _in_rows(table: Table, columns: Columns, data: Data, column: str) -> Iterator[Analyte]:
    """An analyte that comes in several fractions counts once for each."""
    sound = table.sound
    names = labels(table.columns[column])
    rows_by_name = pd.Series(np.arange(len(names))).groupby(names).indices
    fraction_column = next(iter(columns.of("fraction")), "")
    fractions = labels(table.columns[fraction_column]) if fraction_column else np.full(len(names), None)
    filtered = filters(table, data)
    other_filters = {name: list(values) for name, values in filtered.items() if name not in (column, fraction_column)}
    limit_cells = _limit_cell_finder(table, columns, data)

    def is_selected(where: dict[str, list[str]]) -> bool:
        return all([*map(fold, filtered.get(header, ()))] == [fold(values[0])] for header, values in where.items())

    def analyte(title: str, where: dict[str, list[str]], rows: Ints, *, is_only_one: bool) -> Analyte:
        return Analyte(
            name=title,
            changes={"data.where": _that_suit(table, columns, other_filters, rows) | where},
            chosen=is_selected(where) or is_only_one,
            limits=_read_limits(table, data, limit_cells(rows)),
            rows=len(rows),
        )

    for name in levels(names[sound]):
        rows = rows_by_name[name]
        written = fractions[rows[sound[rows]]]
        its_fractions = levels(written)
        if len(its_fractions) <= 1:
            yield analyte(name, {column: [name]}, rows, is_only_one=len(rows_by_name) == 1)
            continue
        blank = () if written.astype(bool).all() else (None,)
        for fraction in (*its_fractions, *blank):
            # A row of guideline values names no fraction, and serves each.
            of_fraction = rows[(fractions[rows] == fraction) | ~sound[rows]]
            where = {column: [name], fraction_column: [fraction or ""]}
            yield analyte(f"{name}, {fraction or 'no fraction given'}", where, of_fraction, is_only_one=False)


def _that_suit(table: Table, columns: Columns, kept: dict[str, list[str]], rows: Ints) -> dict[str, list[str]]:
    """The filters without those on a basis or a unit that none of an analyte's `rows` has: 'as N' is not for lead."""

    def suits(header: str) -> bool:
        if columns.kinds.get(header) not in ("basis", "unit"):
            return True
        present = {fold(label or "") for label in labels(table.columns[header][rows])}
        return not present.isdisjoint(map(fold, kept[header]))

    return {header: wanted for header, wanted in kept.items() if suits(header)}


def _limit_cell_finder(table: Table, columns: Columns, data: Data) -> Callable[[Ints], list[_GuidelineCell]]:
    """A function that finds guideline values among rows of a long table: in rows of their own, and then in columns."""
    value_header = table.find(data.value) or ""
    unit_column = companions_of(table, columns, value_header, data).unit if value_header else None
    label_of_line = {caption.line: caption.label for caption in _guideline_rows(table)} if value_header else {}
    guideline_columns = columns.of("guideline")

    def cell(label: str, header: str, row: int) -> _GuidelineCell:
        unit_of_row = tidy(table.columns[unit_column][row]) if unit_column else ""
        return _GuidelineCell(label, table.columns[header][row], table.unit(header) or unit_of_row)

    def find_cells(rows: Ints) -> list[_GuidelineCell]:
        lines = table.lines
        cells = [cell(label_of_line[lines[row]], value_header, row) for row in rows if lines[row] in label_of_line]
        for header in guideline_columns:
            filled = rows[table.columns[header][rows] != ""]
            if len(filled):
                cells.append(cell(header, header, filled[0]))
        return cells

    return find_cells


def _guideline_rows(table: Table) -> list[Caption]:
    return [caption for caption in table.captions if caption.is_guideline]


def _read_limits(table: Table, data: Data, cells: Iterable[_GuidelineCell]) -> tuple[LimitInFile, ...]:
    """A unit in the cell itself goes before one in its label, and that before the one around it."""
    limits = []
    for label, cell, unit in cells:
        value = read_figure(table, cell, data.decimal)
        if np.isfinite(value):
            limits.append(LimitInFile(label, value, read_cell(cell).unit or split_unit(label)[1] or unit))
    return tuple(limits)
