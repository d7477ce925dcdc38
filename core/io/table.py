"""One reader for every kind of table: text, workbooks and layers of points."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from core.arrays import Ints, Objects
from core.errors import InputError, counted, listing, suggestion
from core.io.archives import ZIP_SIGNATURE, is_workbook
from core.io.cells import Mark, read_cell
from core.io.delimited import Row, split_rows
from core.io.header import Layout, find_layout
from core.io.layers import is_layer, read_layer
from core.io.names import find, tidy
from core.io.sheets import XLS_SIGNATURE, read_sheet
from core.io.source import Source, check_rows
from core.io.text import decode
from core.io.units import split_unit
from core.progress import report


@dataclass(frozen=True, eq=False)
class Table:
    """The data rows of a file. A cell is its text, or a float where the format stores numbers."""

    name: str
    columns: Mapping[str, Objects]
    lines: Ints
    units: Mapping[str, str]
    faults: Mapping[int, str]
    """Why the cells on a line cannot be matched with the columns."""
    notes: tuple[str, ...] = ()
    separator: str | None = None
    marks: frozenset[Mark] = frozenset()
    """The decimal marks that the file's own cells prove to be in use."""
    header_line: int = 0
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    crs: str | None = None
    geometry: tuple[str, str] | None = None
    """The columns that hold the coordinates of a layer's points."""

    def find(self, name: str) -> str | None:
        """The header that `name` means; a unit in brackets may be left off."""
        if name in self.columns:
            return name
        bare = {split_unit(header)[0] if header[-1] in ")]" else header: header for header in self.columns}
        unique = len(bare) == len(self.columns)
        return find(name, self.columns) or (bare.get(find(name, bare) or "") if unique else None)

    def header(self, name: str, setting: str) -> str:
        found = self.find(name)
        if found is None:
            raise InputError(f"{self.name} has no column '{name}' ({setting}). {suggestion(name, self.columns)}")
        return found

    def take(self, rows: Ints) -> "Table":
        columns = {name: cells[rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[rows])


def read_table(
    source: Source, sheet: str | None = None, header_line: int | None = None, encoding: str | None = None
) -> Table:
    report(f"Reading {source.name}")
    head = source.read(8)
    if head.startswith(XLS_SIGNATURE) or (head.startswith(ZIP_SIGNATURE) and is_workbook(source)):
        rows, name, names = read_sheet(source, sheet)
        table = _from_layout(find_layout(rows, header_line, source.name), source.name)
        note = f"{source.name} has several sheets, and '{name}' was read. Set data.sheet to read another."
        notes = (note,) if sheet is None and len(names) > 1 else ()
        return replace(table, sheet=name, sheets=names, notes=notes + table.notes)
    if is_layer(source):
        return _from_points(source, sheet)
    decoded = decode(source, encoding)
    table = _from_layout(find_layout(split_rows(decoded.text, source.name), header_line, source.name), source.name)
    return replace(table, notes=decoded.notes + table.notes)


def _from_layout(layout: Layout, name: str) -> Table:
    rows, lines, separator = layout.data.cells, layout.data.lines, layout.data.separator
    if not rows:
        raise InputError(f"{name} has a header but no data rows. Check the file, or set data.header_line.")
    check_rows(len(rows), name)
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    names, units, notes = list(layout.names), list(layout.units), []
    if not names:
        notes.append(f"{name} has no header, so its columns are called 'column 1', 'column 2' and so on.")
        names = [""] * usual
    elif usual == len(names) + 1 and _has_row_names(rows):
        names, units = ["row", *names], ["", *units]
    faults = {line: fault for line, row in zip(lines, rows, strict=True) if (fault := _fault(row, names, separator))}
    if len(faults) > len(rows) / 2:
        line, fault = next(iter(faults.items()))
        raise InputError(
            f"{name}, line {line}, {fault}, as do most rows. If numbers or names contain the separator, save the "
            "file with another separator; if the header is wrong, set data.header_line."
        )
    short = [line for line, row in zip(lines, rows, strict=True) if len(row) < min(usual, len(names))]
    if short := [line for line in short if line not in faults]:
        notes.append(f"{name}: {counted(len(short), 'row')} end early (line {listing(short, 5)}); the rest is blank.")
    width = len(names)
    cells = np.empty((len(rows), width), dtype=object)
    cells[:] = [row if len(row) == width else (row + [""] * width)[:width] for row in rows]
    columns: dict[str, Objects] = {}
    found_units = {}
    for index, title in enumerate(names):
        if not title and not any(tidy(cell) for cell in cells[:, index]):
            continue
        header = title or f"column {index + 1}"
        if header in columns:
            header = f"{header} {index + 1}"
            notes.append(f"{name} has '{title}' twice in its header; the later column is called '{header}'.")
        columns[header] = cells[:, index]
        found_units[header] = (units[index] if index < len(units) else "") or split_unit(header)[1]
    sample = {cell for row in rows[:: len(rows) // 300 + 1] for cell in row if isinstance(cell, str)}
    marks = frozenset(mark for cell in sample if (mark := read_cell(cell).mark))
    return Table(
        name, columns, np.array(lines), found_units, faults, tuple(notes), separator, marks, layout.header_line
    )


def _has_row_names(rows: list[Row]) -> bool:
    """R writes row numbers under a header that has no name for them."""
    first = [str(row[0]) for row in rows[:200]]
    return all(cell.isdecimal() for cell in first) and [*map(int, first)] == sorted({*map(int, first)})


def _fault(row: Row, names: list[str], separator: str | None) -> str | None:
    extra = len(row) > len(names) and any(tidy(cell) for cell in row[len(names) :])
    if extra or (separator == " " and len(row) != len(names)):
        return f"has {len(row)} cells where the header has {len(names)}"
    return None


def _from_points(source: Source, wanted: str | None) -> Table:
    """A layer's attributes and coordinates. A feature's number stands in for its line."""
    layer = read_layer(source, wanted, prefer="Point")
    check_rows(len(layer.shapes), source.name)
    single = shapely.get_num_coordinates(layer.shapes) == 1
    if not single.any():
        raise InputError(f"{source.name} holds no points. Samples must be points; load polygons as the boundary.")
    xy = np.full((len(single), 2), np.nan)
    xy[single] = shapely.get_coordinates(layer.shapes[single])
    taken = any(find(axis, layer.columns) for axis in "xy")
    x, y = ("point x", "point y") if taken else ("x", "y")
    columns = {x: xy[:, 0].astype(object), y: xy[:, 1].astype(object), **layer.columns}
    lines = np.arange(1, len(single) + 1)
    faults = {int(line): "is not a single point" for line in lines[~single]}
    units = {header: split_unit(header)[1] for header in columns}
    table = Table(source.name, columns, lines, units, faults, layer.notes, crs=layer.crs, geometry=(x, y))
    return replace(table, sheet=layer.layer, sheets=layer.layers)
