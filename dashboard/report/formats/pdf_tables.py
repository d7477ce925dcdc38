"""A table of the report as ReportLab's. Sizes here are in points."""

import re
from collections.abc import Sequence
from typing import Any

from reportlab import platypus
from reportlab.lib.units import inch
from reportlab.pdfbase import pdfmetrics

from dashboard.report.content import PALE, TextTable
from dashboard.report.formats.pdf_text import CELL_SIZE, as_printed, paragraph
from dashboard.report.paper.lettering import BOLD_FONT, PLAIN_FONT

EVERY_CELL = (0, 0), (-1, -1)
BARE_TABLE = [
    ("VALIGN", *EVERY_CELL, "TOP"),
    ("FONT", *EVERY_CELL, PLAIN_FONT),
    ("LEFTPADDING", *EVERY_CELL, 0),
    ("RIGHTPADDING", *EVERY_CELL, 0),
    ("TOPPADDING", *EVERY_CELL, 0),
]
_PADDING = 3.5
_RULE = 0.3, "#cccccc"
_MOST_IN_A_CELL = 600
_SURE_TO_FIT = 20
"""Characters: so few fit in the tallest cell even with one to a line."""
_TALLEST_CELL = 3 * inch
"""A row is never divided, and must fit on a page under the header."""


def table_flowable(table: TextTable, room: float) -> Any:
    """Set the table across `room`, with its header repeated on every page."""
    widths = _column_widths(table, room)

    def row_of(texts: Sequence[str], *, bold: bool) -> list[Any]:
        return [
            _cell(words, "left" if column in table.left else "right", widths[column], bold=bold)
            for column, words in enumerate(texts)
        ]

    header = [row_of(table.header, bold=True)] if table.header else []
    body = [row_of(row, bold=False) for row in table.rows]
    style = _style(table, header_rows=len(header))
    return platypus.LongTable([*header, *body], widths, style=style, repeatRows=len(header), spaceAfter=10)


def _cell(words: str, look: str, width: float, *, bold: bool) -> Any:
    """Set a cell. One that would be too tall keeps its beginning, and says that it is cut short."""
    text = as_printed(words)
    kept = min(len(text), _MOST_IN_A_CELL)
    while True:
        shown = text if kept == len(text) else f"{text[:kept]}… (cut short)"
        cell = paragraph("", look, label=shown) if bold else paragraph(shown, look)
        if kept <= _SURE_TO_FIT or cell.wrap(width - 2 * _PADDING, 1e6)[1] <= _TALLEST_CELL:
            return cell
        kept = kept * 2 // 3


def _widest(cells: Sequence[str], gaps: str, font: str) -> float:
    """Measure the widest stretch between two `gaps` in any of the cells, with its padding."""
    stretches = (stretch for cell in cells for stretch in re.split(gaps, as_printed(cell[:_MOST_IN_A_CELL])))
    widths = (pdfmetrics.stringWidth(stretch, font, CELL_SIZE) for stretch in stretches)
    return 2 * _PADDING + 1 + max(widths, default=0)


def _column_widths(table: TextTable, room: float) -> list[float]:
    """Each column gets its longest word; what is left goes first to cells that would wrap, and then to headings."""
    columns = list(zip(*table.rows, strict=True))
    headings = [table.header[column : column + 1] for column in range(len(columns))]
    longest_words = [
        max(_widest(heading, r"\s", BOLD_FONT), _widest(cells, r"\s", PLAIN_FONT))
        for heading, cells in zip(headings, columns, strict=True)
    ]
    widths = _capped(longest_words, room)
    unwrapped_cells = [_widest(cells, "\n", PLAIN_FONT) for cells in columns]
    unwrapped_headings = [_widest(heading, "\n", BOLD_FONT) for heading in headings]
    for wanted in (unwrapped_cells, unwrapped_headings):
        shortfalls = [max(min(want, room) - width, 0) for want, width in zip(wanted, widths, strict=True)]
        spare = max(room - sum(widths), 0)
        share = min(spare / (sum(shortfalls) or 1), 1)
        widths = [width + share * shortfall for width, shortfall in zip(widths, shortfalls, strict=True)]
    return [width * room / sum(widths) for width in widths]


def _capped(widths: list[float], room: float) -> list[float]:
    """Narrow the widest columns until all fit, so that long names do not squeeze the numbers beside them."""
    cap = room / 3
    while sum(min(width, cap) for width in widths) > room:
        cap *= 0.95
    return [min(width, cap) for width in widths]


def _style(table: TextTable, header_rows: int) -> list[tuple[Any, ...]]:
    commands: list[tuple[Any, ...]] = [
        ("LINEBELOW", *EVERY_CELL, *_RULE),
        ("FONT", *EVERY_CELL, PLAIN_FONT),
        ("LEFTPADDING", *EVERY_CELL, _PADDING),
        ("RIGHTPADDING", *EVERY_CELL, _PADDING),
        ("TOPPADDING", *EVERY_CELL, 1.8),
        ("BOTTOMPADDING", *EVERY_CELL, 1.8),
        ("VALIGN", (0, header_rows), (-1, -1), "TOP"),
    ]
    if header_rows:
        commands.append(("BACKGROUND", (0, 0), (-1, 0), PALE))
    for (row, column), shade in table.shades.items():
        place = column, row + header_rows
        commands.append(("BACKGROUND", place, place, shade))
    for column in table.left:
        if column and column - 1 not in table.left:  # words after numbers begin another block of the table
            commands.append(("LINEBEFORE", (column, 0), (column, -1), *_RULE))
    return commands
