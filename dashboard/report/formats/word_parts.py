"""The small pieces of a Word file that its first page and its sections share."""

import io
from collections.abc import Sequence
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches

from dashboard.report.content import (
    tidy,
)
from dashboard.report.paper.drawing import Rendering

RULE = "C9D3CF"
"""The colour of a table's lines."""


def element(name: str, **attributes: str) -> Any:
    """Make an element of Word's own XML, for what the library has no setting."""
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def add_picture(paragraph: Any, picture: Rendering, description: str) -> None:
    """Add a picture at its own size, with words for a screen reader."""
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.png), Inches(picture.width))
    shape._inline.docPr.set("descr", tidy(description))


def add_layout(file: Any, widths: Sequence[float]) -> Any:
    """Add a table with no rows yet, whose columns keep these widths in inches."""
    grid = file.add_table(0, len(widths))
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Inches(width)
    return grid


def drop_first_paragraph(cell: Any) -> None:
    """Remove the empty paragraph with which a new cell begins."""
    cell._tc.remove(cell.paragraphs[0]._p)
