"""One reader for every kind of table: text, workbooks and layers of points."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from core.errors import Advice, InputError, Offer, suggestion
from core.io.formats.archives import ZIP_SIGNATURE, is_workbook
from core.io.formats.delimited import SEPARATORS, Rows, split_rows
from core.io.formats.layers import is_layer, read_layer
from core.io.formats.sheets import XLS_SIGNATURE, Workbook
from core.io.formats.text import decode
from core.io.formats.zipped_tables import ZippedTable, zipped_tables
from core.io.known import ags4, rdb
from core.io.known.recognise import heads_results, recognised, with_other_tables
from core.io.layout import crosstab
from core.io.layout.captions import with_captions
from core.io.layout.header import find_layout
from core.io.layout.joins import shared_sites
from core.io.layout.tabulate import tabulate
from core.io.notation import roles
from core.io.notation.names import find
from core.io.notation.numbers import is_numeric
from core.io.notation.positions import with_positions
from core.io.notation.units import split_unit
from core.io.source import Source, check_columns, check_rows
from core.io.table import Table
from core.io.unused import unused
from core.progress import report

_MOST_SHEETS = 30
_HEADER_ROWS = 5
"""How far down a sheet the header of a known format is looked for."""


def read_table(
    source: Source,
    sheet: str | None = None,
    header_line: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    across: bool | None = None,
) -> Table:
    """Read a table from a file, whose content decides the format.

    `across` says whether each sample is a column. Whatever is None is found out.
    """
    report(f"Reading {source.name}")
    head = source.read(8)
    if head.startswith(XLS_SIGNATURE) or (head.startswith(ZIP_SIGNATURE) and is_workbook(source)):
        table = _from_workbook(source, sheet, header_line=header_line, across=across)
        return _noting_unused(table, "is a workbook", encoding=encoding, separator=separator)
    if is_layer(source):
        return _noting_unused(
            recognised(_from_points(source, sheet)),
            "is a map layer",
            header_line=header_line,
            encoding=encoding,
            separator=separator,
            samples_across=across or None,
        )
    from_text = partial(_from_text, header_line=header_line, encoding=encoding, separator=separator, across=across)
    if not head.startswith(ZIP_SIGNATURE):
        return from_text(source, sheet)
    zipped = zipped_tables(source)
    if len(zipped) == 1:
        return from_text(next(iter(zipped.values())), sheet)
    return _from_archive(zipped, sheet, name=source.name, from_text=from_text)


def _from_text(
    source: Source,
    sheet: str | None,
    *,
    header_line: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    across: bool | None = None,
) -> Table:
    name = source.name
    decoded = decode(source, encoding)
    if ags4.is_ags4(decoded.text, name):
        table = ags4.read_ags4({"": ags4.rows_of_ags4(decoded.text, name)}, name, sheet)
        table = _noting_unused(
            table, "is AGS4", header_line=header_line, separator=separator, samples_across=across or None
        )
    else:
        rows = None if separator else rdb.rows_of_rdb(decoded.text, name)
        rows = rows or split_rows(decoded.text, name, SEPARATORS.get(separator or ""))
        table = _from_rows(rows, name, header_line=header_line, across=across)
        table = _noting_unused(table, "is text, and has no sheets", sheet=sheet)
    return replace(table, notes=decoded.notes + table.notes)


def _from_archive(
    zipped: dict[str, ZippedTable], wanted: str | None, *, name: str, from_text: Callable[[Source, None], Table]
) -> Table:
    """Read one table of an archive, as if each were a sheet: a known format's results, or else the largest."""

    def starts_with_results(member: str) -> bool:
        first_line = zipped[member].read(20_000).decode("utf-8", "replace").partition("\n")[0]
        return heads_results(re.split(r"[,;|\t]", first_line))

    names = list(zipped)
    sheet = find(wanted, names) if wanted else next(filter(starts_with_results, names[:_MOST_SHEETS]), names[0])
    if sheet is None:
        raise InputError(f"{name} holds no table '{wanted}' (data.sheet). {suggestion(wanted or '', names)}")
    table = replace(from_text(zipped[sheet], None), sheet=sheet, sheets=tuple(names))
    return _with_other_sheets(table, names, lambda other: _from_text(zipped[other], None), is_wanted=bool(wanted))


def _noting_unused(table: Table, because: str, **settings: object) -> Table:
    """Add a warning for each of these keys of [data] that is not None."""
    notes = [unused(f"data.{key}", f"{table.name} {because}") for key, value in settings.items() if value is not None]
    return replace(table, notes=(*table.notes, *notes))


def _from_workbook(source: Source, wanted: str | None, *, header_line: int | None, across: bool | None) -> Table:
    """Read one sheet, and look on the others for the coordinates or the results that it lacks."""
    book = Workbook(source)
    name = source.name
    telling = [sheet for sheet in book.names if len(book.names) == 1 or sheet.upper() in ("LOCA", "SAMP")]
    if any(ags4.is_group(book.rows(sheet)) for sheet in telling):
        groups = {sheet: book.rows(sheet) for sheet in book.names if ags4.is_group(book.rows(sheet))}
        return _noting_unused(ags4.read_ags4(groups, name, wanted), "is AGS4", header_line=header_line)
    sheet = book.choose(wanted)
    if not wanted and not any(map(heads_results, book.rows(sheet).cells[:_HEADER_ROWS])):
        with_results = (
            other for other in book.visible if any(map(heads_results, book.rows(other).cells[:_HEADER_ROWS]))
        )
        sheet = next(with_results, sheet)
    table = _from_rows(book.rows(sheet), name, header_line=header_line, across=across)
    table = replace(table, sheet=sheet, sheets=book.names)
    return _with_other_sheets(
        table, book.visible, lambda other: _from_rows(book.rows(other), name), is_wanted=bool(wanted)
    )


def _with_other_sheets(table: Table, sheets: list[str], read: Callable[[str], Table], *, is_wanted: bool) -> Table:
    """Complete a sheet from the others, and offer those unless this one was asked for."""
    sheet = table.sheet
    is_settled = is_wanted or table.declared.columns("result")
    if not (table.places or (is_settled and table.axes())):
        other_sheets = _readable([other for other in sheets[:_MOST_SHEETS] if other != sheet], read)
        if table.axes():
            table = _with_results_sheet(table, other_sheets)
        else:
            table = with_other_tables(table, other_sheets)
            table = table if table.axes() else _with_places(table, other_sheets)

    if not is_wanted and len(table.sheets) > 1:
        advice = Advice(f"{table.name} has several sheets, and '{sheet}' was read. Set data.sheet to read another.")
        offers = [Offer(f"Read '{other}'", {"data.sheet": other}) for other in sheets[:9] if other != sheet]
        table = replace(table, notes=(advice.offering(*offers), *table.notes))
    return table


def _readable(sheets: Iterable[str], read: Callable[[str], Table]) -> dict[str, Table]:
    """Those of the sheets that can be read as tables."""
    tables = {}
    for sheet in sheets:
        with suppress(InputError):
            tables[sheet] = read(sheet)
    return tables


def _with_places(table: Table, other_sheets: dict[str, Table]) -> Table:
    """Attach the first sheet that has coordinates for the table's sites."""
    for sheet, places in other_sheets.items():
        keys = shared_sites(table, places) if places.axes() else None
        if keys:
            note = (
                f"{table.name}: sheet '{table.sheet}' was joined by '{keys[0]}' with the coordinates on sheet "
                f"'{sheet}'."
            )
            return replace(table, places=places, notes=(note, *table.notes))
    return table


def _with_results_sheet(table: Table, other_sheets: dict[str, Table]) -> Table:
    """Name the sheet with the most results for the table's sites, if it has no fewer than the table itself."""
    result_counts = {
        sheet: _count_results(other)
        for sheet, other in other_sheets.items()
        if not other.axes() and shared_sites(other, table)
    }
    fullest = max(result_counts, key=result_counts.__getitem__, default=None)
    if fullest and result_counts[fullest] >= max(_count_results(table), 1):
        return replace(table, results_sheet=fullest)
    return table


def _count_results(table: Table) -> int:
    """How many cells are filled in the columns of numbers, beside those that describe a site."""
    axes = {header for pair in roles.coordinate_pairs(list(table.columns)) for header in pair}
    count = 0
    for header, cells in table.columns.items():
        describes_site = any(roles.naming(role, header) for role in ("site", "sample", "depth", "height", "zone"))
        if header not in axes and not describes_site and is_numeric(cells):
            count += int(np.sum(cells != ""))
    return count


def _from_rows(rows: Rows, name: str, *, header_line: int | None = None, across: bool | None = None) -> Table:
    if header_line is None and not across and rdb.is_rdb(rows):
        return rdb.read_rdb(rows, name)
    notes: list[str] = []
    if header_line is not None and (across or rows.names):
        why = "has a column for each sample" if across else "is a GSLIB file, which lists its columns' names"
        notes.append(unused("data.header_line", f"{name} {why}"))
    if across is None and header_line is None:
        across = crosstab.runs_across(rows)
    if across:
        check_columns(len(rows.cells), name)
        rows = crosstab.transposed(rows)
        header_line = None
        notes.append(f"{name} has a column for each sample, so a column's number stands for its line.")
    layout = find_layout(rows, header_line, name)
    table = recognised(tabulate(layout, name))
    if table.places is None:
        table = with_positions(table)
    table = with_captions(table, layout.figure_lines)
    return replace(table, notes=(*notes, *table.notes))


def _from_points(source: Source, wanted: str | None) -> Table:
    """A layer's attributes and coordinates as a table. A feature's number stands in for its line."""
    layer = read_layer(source, wanted, prefer="Point")
    check_rows(len(layer.shapes), source.name)
    check_columns(len(layer.columns), source.name)
    is_point = shapely.get_num_coordinates(layer.shapes) == 1
    if not is_point.any():
        raise InputError(f"{source.name} holds no points. Samples must be points; load polygons as the boundary.")
    xy = np.full((len(is_point), 2), np.nan)
    xy[is_point] = shapely.get_coordinates(layer.shapes[is_point])
    names_are_taken = any(find(axis, layer.columns) for axis in "xy")
    x, y = ("point x", "point y") if names_are_taken else ("x", "y")
    columns = {x: xy[:, 0].astype(object), y: xy[:, 1].astype(object), **layer.columns}
    lines = np.arange(1, len(is_point) + 1)
    return Table(
        name=source.name,
        columns=columns,
        lines=lines,
        units={header: split_unit(header)[1] for header in columns},
        faults={int(line): "is not a single point" for line in lines[~is_point]},
        notes=layer.notes,
        sheet=layer.layer,
        sheets=layer.layers,
        crs=layer.crs,
        geometry=(x, y),
    )
