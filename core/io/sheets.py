"""Rows of cells from xlsx, xls and ods workbooks."""

import datetime
import io

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from core.errors import InputError, suggestion
from core.io.cells import read_cell
from core.io.delimited import Rows
from core.io.names import find
from core.io.roles import coordinate_columns
from core.io.source import Source

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_sheet(source: Source, wanted: str | None) -> tuple[Rows, str, tuple[str, ...]]:
    """The rows of one sheet, its name, and the names of all. With none wanted, the one most like a survey."""
    try:
        # From memory, so that the content decides the format and not the file's extension.
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.read()))
        sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = tuple(sheet.name for sheet in sheets)
        if wanted is None:
            tried = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or list(names)
        elif found := find(wanted, names):
            tried = [found]
        else:
            raise InputError(f"{source.name} has no sheet '{wanted}' (data.sheet). {suggestion(wanted, names)}")
        rows = {name: _rows(workbook, name) for name in tried}
    except CalamineError as error:
        raise InputError(f"{source.name} cannot be read as a workbook ({error}). Save it again as xlsx.") from None
    if not rows:
        raise InputError(f"{source.name} has no sheet of cells. Save it again as xlsx.")
    name = max(rows, key=lambda name: _likeness(rows[name]))
    return rows[name], name, names


def _rows(workbook: CalamineWorkbook, name: str) -> Rows:
    sheet = workbook.get_sheet_by_name(name)
    first_line = (sheet.start or (0, 0))[0] + 1
    numbered = enumerate(sheet.to_python(skip_empty_area=True), first_line)
    kept = [(line, [_cell(cell) for cell in row]) for line, row in numbered if any(cell != "" for cell in row)]
    return Rows([row for _, row in kept], [line for line, _ in kept])


def _cell(cell: object) -> object:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def _likeness(rows: Rows) -> tuple[bool, int]:
    """Coordinates in a header count first, then the number of rows that hold a number."""
    located = any(coordinate_columns([str(cell) for cell in row]) for row in rows.cells[:30])
    numeric = sum(any(read_cell(cell).numeric for cell in row) for row in rows.cells[:2000])
    return located and numeric > 0, numeric
