"""What a workbook says beside its values: how far each sheet reaches, and the formats that change a number's sense."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from core.io.formats.archives import ZIP_SIGNATURE, open_archive
from core.io.formats.number_formats import changes_meaning
from core.io.source import Source

Cell = tuple[int, int]
"""Row and column, from 0."""

_XLSX_FILLED_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*[^/<>])>(?!</)")
_XLSX_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_XLSX_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_XLSX_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_ODS_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_MOST_REPEATS = 1000


@dataclass
class SheetScan:
    """How many cells of a sheet are filled, which lie farthest out, and which have a format that matters."""

    loads_at_once: bool = False
    """Whether the sheet is loaded with its workbook, as in ods, and not when it is asked for."""
    filled: int = 0
    lowest: Cell = (0, 0)
    rightmost: Cell = (0, 0)
    formats: dict[Cell, str] = field(default_factory=dict)

    def add(self, cell: Cell, format_code: str | None) -> None:
        """Count a filled cell. It has a `format_code` only if that changes its meaning."""
        self.filled += 1
        if cell > self.lowest:
            self.lowest = cell
        if cell[1] > self.rightmost[1]:
            self.rightmost = cell
        if format_code:
            self.formats[cell] = format_code


def scan_sheets(source: Source) -> dict[str, SheetScan]:
    """Scan each sheet, by name. What cannot be found out is left for the reader of the values to refuse."""
    if source.read(4) != ZIP_SIGNATURE:
        content = source.read()
        try:
            return _scan_xls(content)
        except Exception:  # xlrd lets through whatever a damaged record makes Python raise
            return {}
    with open_archive(source) as archive:
        try:
            return _scan_ods(archive) if "content.xml" in archive.namelist() else _scan_xlsx(archive)
        except (LookupError, ValueError, ElementTree.ParseError):
            return {}


def _if_meaningful(format_code: str) -> str | None:
    return format_code if changes_meaning(format_code) else None


def _scan_xlsx(archive: zipfile.ZipFile) -> dict[str, SheetScan]:
    format_of_style = _xlsx_formats(archive)
    links = _xlsx_elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    scans = {}
    for sheet in _xlsx_elements(archive, "xl/workbook.xml", "sheet"):
        link_id = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        member = posixpath.normpath(posixpath.join("/xl", targets[link_id])).lstrip("/")
        scan = SheetScan()
        for attributes in _xlsx_filled_cells(archive, member):
            if address := _XLSX_ADDRESS.search(attributes):
                style = _XLSX_STYLE.search(attributes) if format_of_style else None
                scan.add(_cell_at(address), format_of_style.get(style[1]) if style else None)
        scans[sheet.get("name", "")] = scan
    return scans


def _xlsx_elements(archive: zipfile.ZipFile, member: str, tag: str) -> list[ElementTree.Element]:
    if member not in archive.namelist():
        return []
    return ElementTree.fromstring(archive.read(member)).findall(f".//{{*}}{tag}")


def _xlsx_formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """The formats that change a number's meaning, by the number of the style as a cell writes it."""
    format_codes = dict(_XLSX_BUILT_IN_FORMATS)
    for custom in _xlsx_elements(archive, "xl/styles.xml", "numFmts/*"):
        format_codes[custom.get("numFmtId", "")] = custom.get("formatCode", "")
    format_of_style = {}
    for number, style in enumerate(_xlsx_elements(archive, "xl/styles.xml", "cellXfs/*")):
        format_code = format_codes.get(style.get("numFmtId", ""), "")
        if changes_meaning(format_code):
            format_of_style[str(number).encode()] = format_code
    return format_of_style


def _xlsx_filled_cells(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The attributes of each cell that holds something, in bounded memory."""
    unfinished_row = b""
    with archive.open(member) as file:
        while block := file.read(1 << 22):
            whole_rows, row_end, unfinished_row = (unfinished_row + block).rpartition(b"row>")
            unfinished_row = unfinished_row[-(1 << 24) :]
            yield from _XLSX_FILLED_CELL.findall(whole_rows + row_end)


def _cell_at(address: re.Match[bytes]) -> Cell:
    """The row and column of an address such as AB12."""
    column = 0
    for letter in address[1]:
        column = 26 * column + letter - ord("A") + 1
    return int(address[2]) - 1, column - 1


def _scan_xls(content: bytes) -> dict[str, SheetScan]:
    import xlrd  # few files need it

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    format_of_style = [_if_meaningful(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    scans = {}
    for sheet in book.sheets():
        scan = SheetScan()
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.value != "":
                    scan.add((row, column), format_of_style[cell.xf_index])
        scans[sheet.name] = scan
    return scans


def _scan_ods(archive: zipfile.ZipFile) -> dict[str, SheetScan]:
    scans = {}
    scan = SheetScan(loads_at_once=True)
    row = 0
    with archive.open("content.xml") as file:
        # An element is given when it ends, so a sheet comes after its rows.
        for _, element in ElementTree.iterparse(file):
            if element.tag == f"{_ODS_TABLE}table-row":
                height = int(element.get(f"{_ODS_TABLE}number-rows-repeated", 1))
                _scan_ods_row(scan, element, row=row, height=height)
                row += height
                element.clear()
            elif element.tag == f"{_ODS_TABLE}table":
                scans[element.get(f"{_ODS_TABLE}name", "")] = scan
                scan = SheetScan(loads_at_once=True)
                row = 0
    return scans


def _scan_ods_row(scan: SheetScan, cells: ElementTree.Element, *, row: int, height: int) -> None:
    """Count the cells of a row that is repeated `height` times. Of a large block, only some are counted."""
    column = 0
    for cell in cells:
        width = int(cell.get(f"{_ODS_TABLE}number-columns-repeated", 1))
        if cell.get(f"{_ODS_OFFICE}value-type"):
            format_code = _ods_format(cell)
            for step in range(min(height * width, _MOST_REPEATS) - 1):
                scan.add((row + step // width, column + step % width), format_code)
            scan.add((row + height - 1, column + width - 1), format_code)
        column += width


def _ods_format(cell: ElementTree.Element) -> str | None:
    """A format that does what the cell's does. An ods cell carries the text that it shows, from which that is told."""
    shown = "".join(cell.itertext()).strip()
    sign = shown[0] if shown.startswith(("<", ">", "≤", "≥")) else ""
    percent = "%" if cell.get(f"{_ODS_OFFICE}value-type") == "percentage" else ""
    return _if_meaningful(f"{sign}0{percent}")
