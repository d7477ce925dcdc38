"""From a file's header and data rows to a table of named columns."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from core.arrays import Objects
from core.errors import InputError, counted, listing
from core.io.formats.delimited import Row, Rows
from core.io.layout.header import TableLayout
from core.io.layout.joins import split_side_by_side
from core.io.notation import roles
from core.io.notation.cells import Mark, read_cell
from core.io.notation.flags import could_be_flag
from core.io.notation.names import tidy
from core.io.notation.units import split_unit
from core.io.source import check_columns, check_rows
from core.io.table import Table

_MOST_UNNAMED = 5000


@dataclass
class _NamedColumns:
    """The columns that hold anything, each under a header of its own."""

    cells: dict[str, Objects] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    breaks: set[str] = field(default_factory=set)
    """The headers at which a second table may start."""
    notes: list[str] = field(default_factory=list)


def tabulate(layout: TableLayout, name: str) -> Table:
    """Make the table of the file `name`. A row that does not fit the header is kept, and listed among its faults."""
    data = layout.data
    if not data.cells:
        raise InputError(f"{name} has a header but no data rows. Check the file, or set data.header_line.")
    check_rows(len(data.cells), name)
    notes = []
    if not layout.names:
        notes.append(f"{name} has no header, so its columns are called 'column 1', 'column 2' and so on.")
    usual_width = Counter(map(len, data.cells)).most_common(1)[0][0]
    layout = _with_every_column_named(layout, usual_width)
    width = len(layout.names)

    faults = _faults(data, width, name)
    short_lines = [
        line
        for line, row in zip(data.lines, data.cells, strict=True)
        if len(row) < min(usual_width, width) and line not in faults
    ]
    if short_lines:
        count = counted(len(short_lines), "row")
        notes.append(f"{name}: {count} end early (line {listing(short_lines, 5)}); the rest is blank.")

    check_columns(width, name, len(data.cells))
    columns = _named_columns(layout, name)
    table = Table(
        name=name,
        columns=columns.cells,
        lines=np.array(data.lines),
        units=columns.units,
        faults=faults,
        notes=(*notes, *columns.notes),
        separator=data.separator,
        marks=_decimal_marks(data.cells),
        header_line=layout.header_line,
        aliases=columns.aliases,
    )
    return split_side_by_side(table, columns.breaks)


def _with_every_column_named(layout: TableLayout, usual_width: int) -> TableLayout:
    """Widen the header over what it lacks: every column, a first of row numbers, or a last of flags."""
    rows = layout.data.cells
    if not layout.names:
        layout = replace(layout, names=[""] * usual_width)
    elif usual_width == len(layout.names) + 1 and _has_row_numbers(rows):
        layout = replace(layout, names=["row", *layout.names], units=["", *layout.units], main_names=())
    width = len(layout.names)
    beyond = {str(cell) for row in rows if len(row) > width for cell in row[width:]} - {""}
    if beyond and layout.data.separator != " " and all(map(could_be_flag, beyond)):
        main_names = (*layout.main_names, "") if layout.main_names else ()
        layout = replace(layout, names=[*layout.names, ""], main_names=main_names)
    return layout


def _has_row_numbers(rows: list[Row]) -> bool:
    """Whether the first column counts upwards. R writes row numbers under a header that has no name for them."""
    cells = [str(row[0]) for row in rows[:200]]
    if not all(cell.isdecimal() for cell in cells):
        return False
    numbers = [int(cell) for cell in cells]
    return numbers == sorted(set(numbers))


def _faults(data: Rows, width: int, name: str) -> dict[int, str]:
    """Why a row's cells cannot be matched with the columns, by line. Raises an InputError if most rows' cannot."""
    faults = {}
    for line, row in zip(data.lines, data.cells, strict=True):
        has_extra_cells = len(row) > width and any(tidy(cell) for cell in row[width:])
        if has_extra_cells or (data.separator == " " and len(row) != width):
            faults[line] = f"has {len(row)} cells where the header has {width}"
    if len(faults) > len(data.cells) / 2:
        line, fault = next(iter(faults.items()))
        raise InputError(
            f"{name}, line {line}, {fault}, as do most rows. If numbers or names contain the separator, save the "
            "file with another separator; if the header or the separator is wrong, set data.header_line or "
            "data.separator."
        )
    return faults


def _named_columns(layout: TableLayout, name: str) -> _NamedColumns:
    """Give each column a header of its own: a blank or repeated one gets the column's number."""
    cells = _rectangle(layout.data.cells, width=len(layout.names))
    _check_named(layout, cells, name)
    columns = _NamedColumns()
    after_gap = False
    for index, title in enumerate(layout.names):
        if not title and not any(tidy(cell) for cell in cells[:, index]):
            after_gap = True
            continue
        number = index + 1
        header = title or f"column {number}"
        if header in columns.cells:
            header = f"{header} {number}"
            if not any(roles.naming(role, title) for role in ("qualifier", "unit", "limit")):
                note = f"{name} has '{title}' twice in its header; the later column is called '{header}'."
                columns.notes.append(note)
        repeats_sites = title in columns.cells and roles.site_headers([title])
        if after_gap or repeats_sites:
            columns.breaks.add(header)
        after_gap = False
        if layout.main_names and layout.main_names[index] != title:
            alias = layout.main_names[index] or f"column {number}"
            if alias in columns.aliases:
                alias = f"{alias} {number}"
            columns.aliases[alias] = header
        stated_unit = layout.units[index] if index < len(layout.units) else ""
        columns.cells[header] = cells[:, index]
        columns.units[header] = stated_unit or split_unit(header)[1]
    return columns


def _check_named(layout: TableLayout, cells: Objects, name: str) -> None:
    """Refuse a table in which a cell was filled across the sheet, before thousands of columns are judged."""
    named_count = len(set(layout.names) - {""})
    if not named_count or len(layout.names) - named_count <= _MOST_UNNAMED:
        return
    is_filled = cells != ""
    in_use = is_filled.any(axis=0) | (np.array(layout.names) != "")
    if in_use.sum() - named_count > _MOST_UNNAMED:
        overruns = is_filled.sum(axis=1) - named_count > _MOST_UNNAMED
        line = layout.data.lines[int(overruns.argmax())] if overruns.any() else layout.header_line
        raise InputError(
            f"{name}, line {line}, runs on over {int(in_use.sum()):,} columns, of which only {named_count:,} have a "
            "header of their own. Delete the cells beyond the table, and save again."
        )


def _rectangle(rows: list[Row], width: int) -> Objects:
    """The rows as one array, each padded or cut to `width`."""
    cells = np.empty((len(rows), width), dtype=object)
    cells[:] = [row if len(row) == width else (row + [""] * width)[:width] for row in rows]
    return cells


def _decimal_marks(rows: list[Row]) -> frozenset[Mark]:
    """The decimal marks that about 300 rows, from all over the file, prove to be in use."""
    step = len(rows) // 300 + 1
    texts = {cell for row in rows[::step] for cell in row if isinstance(cell, str)}
    return frozenset(reading.mark for reading in map(read_cell, texts) if reading.mark)
