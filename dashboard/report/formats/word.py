"""The report as a Word file, in Word's own styles, so that a template or a table of contents takes hold of it."""

import io
import zipfile
from collections.abc import Sequence
from typing import Any, NamedTuple

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from PIL import Image

from dashboard.report.content import (
    CAUTION,
    GREEN,
    GREY,
    MARGIN,
    PALE,
    Block,
    Document,
    Figure,
    ItemList,
    Prose,
    TextTable,
    tidy,
)
from dashboard.report.formats.word_cards import add_cards, height_for_the_maps
from dashboard.report.formats.word_parts import RULE, add_layout, add_picture, drop_first_paragraph, element
from dashboard.report.paper.drawing import PRINT_DPI
from dashboard.report.paper.lettering import one_line


class _WordStyle(NamedTuple):
    """The size of the type, and the space before and after a paragraph, in points."""

    size: float
    before: float = 0
    after: float = 0
    colour: str | None = None


_STYLES = {
    "Normal": _WordStyle(10, after=5),
    "Title": _WordStyle(20, after=4, colour="#1c1c1c"),
    "Heading 1": _WordStyle(14, before=14, after=4, colour=GREEN),
    "Heading 2": _WordStyle(11, before=8, after=3, colour=GREEN),
    "Caption": _WordStyle(8.5, before=4, after=6, colour=GREY),
    "List Bullet": _WordStyle(10, after=2),
    "Footer": _WordStyle(8, colour=GREY),
    "Finding": _WordStyle(11, after=5),
    "Card Question": _WordStyle(9, before=3, colour=GREEN),
    "Card Number": _WordStyle(16),
    "Card Text": _WordStyle(9, after=2),
    "Card Caveat": _WordStyle(8.5, after=2, colour=CAUTION),
    "Note": _WordStyle(8.5, before=2, after=4, colour=GREY),
    "Author's Comment": _WordStyle(10, before=4, after=6, colour=GREEN),
    "Study File": _WordStyle(8),
    "Table Text": _WordStyle(8.5, before=1, after=1),
}
_STYLE_OF_LOOK = {
    "lead": "Finding",
    "small": "Note",
    "comment": "Author's Comment",
    "code": "Study File",
    "bullets": "List Bullet",
}
_MOST_IN_A_PROPERTY = 255
_WIDEST_COLUMN = 30
_LONG_CELL = 100
"""These three count characters."""


def word(document: Document) -> bytes:
    """Write the report as a Word file."""
    file = docx.Document()
    _set_styles(file)
    _set_page(file, document)
    _set_properties(file, document)
    if document.logo:
        _add_logo(file, document.logo)
    file.add_paragraph(tidy(document.title), "Title")
    file.add_paragraph(tidy(document.byline))
    for block in document.opening:
        _add_block(file, block, document.width, heading_level=1)
    add_cards(file, document)
    _add_closing(file, document)
    for number, section in enumerate(document.sections):
        heading = file.add_heading(tidy(section.title), 1)
        is_after_one_page = number == 0 and height_for_the_maps(document) is not None
        heading.paragraph_format.page_break_before = section.on_new_page or is_after_one_page
        for part in section.blocks:
            _add_block(file, part, document.width, heading_level=2)
    return _packed(file)


def _packed(file: Any) -> bytes:
    """Save the file, and pack it again without the clock's time, so that it repeats exactly."""
    saved = io.BytesIO()
    file.save(saved)
    packed = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(packed, "w") as archive:
        for name in source.namelist():
            archive.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _add_field(paragraph: Any, code: str, shown: str) -> None:
    """Add a number that Word keeps up to date."""
    field = element("fldSimple", instr=code)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _set_styles(file: Any) -> None:
    for name, wanted in _STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        style.font.name = "Consolas" if name == "Study File" else "Calibri"
        style.font.size = Pt(wanted.size)
        style.font.color.rgb = RGBColor.from_string(wanted.colour[1:].upper()) if wanted.colour else None
        style.paragraph_format.space_before = Pt(wanted.before)
        style.paragraph_format.space_after = Pt(wanted.after)
        style.paragraph_format.line_spacing = 1.0
    file.styles["Caption"].font.bold = False


def _set_page(file: Any, document: Document) -> None:
    page = file.sections[0]
    page.page_width, page.page_height = map(Inches, document.paper)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(MARGIN)
    tab_stops = file.styles["Footer"].paragraph_format.tab_stops
    tab_stops.clear_all()
    tab_stops.add_tab_stop(Inches(document.width), WD_TAB_ALIGNMENT.RIGHT)
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{one_line(tidy(document.title), 90)}\tPage ")
    _add_field(footer, "PAGE", "1")


def _set_properties(file: Any, document: Document) -> None:
    properties = file.core_properties
    properties.title = one_line(tidy(document.title), _MOST_IN_A_PROPERTY)
    properties.author = one_line(tidy(document.author), _MOST_IN_A_PROPERTY)
    properties.comments = ""
    for stale in properties._element.xpath("dcterms:created | dcterms:modified"):  # those of the library's template
        properties._element.remove(stale)


def _add_logo(file: Any, png: bytes) -> None:
    width, height = Image.open(io.BytesIO(png)).size
    page = file.sections[0]
    page.header_distance = Inches(0.22)
    header = page.header.paragraphs[0]
    header.add_run().add_picture(io.BytesIO(png), Inches(min(1.6, 0.48 * width / height)))
    header.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _add_block(file: Any, block: Block, room: float, *, heading_level: int) -> None:
    match block:
        case Prose(look="heading"):
            file.add_paragraph(tidy(block.words), f"Heading {heading_level}")
        case Prose():
            file.add_paragraph(tidy(block.words), _STYLE_OF_LOOK.get(block.look))
        case ItemList():
            for entry in block.items:
                paragraph = file.add_paragraph(style=_STYLE_OF_LOOK.get(block.look))
                if entry.label:
                    paragraph.add_run(f"{entry.label} ").bold = True
                paragraph.add_run(tidy(entry.words))
        case TextTable():
            _add_table(file, block, room)
        case Figure():
            _add_figure(file, block)


def _add_caption(file: Any, block: Figure | TextTable) -> Any:
    kind, number = block.label.split()
    paragraph = file.add_paragraph(f"{kind} ", "Caption")
    _add_field(paragraph, f"SEQ {kind} \\* ARABIC", number)
    paragraph.add_run(f". {tidy(block.caption)}")
    return paragraph


def _column_lengths(table: TextTable) -> list[int]:
    """Count the characters that each column needs: for its longest cell, or the longest word of its heading."""
    longest = [max(map(len, cells)) for cells in zip(*table.rows, strict=True)]
    for column, title in enumerate(table.header):
        longest[column] = max([longest[column], *map(len, title.split())])
    return [3 + min(length, _WIDEST_COLUMN) for length in longest]


def _add_table(file: Any, table: TextTable, room: float) -> None:
    _add_caption(file, table).paragraph_format.keep_with_next = True
    grid = file.add_table(0, len(table.rows[0]), "Table Grid")
    borders = element("tblBorders")
    for side in ("top", "left", "bottom", "right", "insideH", "insideV"):
        borders.append(element(side, val="single", sz="4", color=RULE))
    grid._tbl.tblPr.find(qn("w:tblLook")).addprevious(borders)
    cells = (cell for row in (table.header, *table.rows) for cell in row)
    if any(len(stretch) > _WIDEST_COLUMN for cell in cells for stretch in cell.split()):
        grid.autofit = False  # or Word widens the column to hold that word, off the edge of the page
    lengths = _column_lengths(table)
    for column, length in zip(grid.columns, lengths, strict=True):
        column.width = Inches(room * length / sum(lengths))
    style_id = file.styles["Table Text"].style_id

    def add_row(texts: Sequence[str], shades: Sequence[str | None], *, is_header: bool) -> None:
        row = grid.add_row()
        # Word hides whatever does not fit on the page of a row that it may not divide.
        if max(map(len, texts)) <= _LONG_CELL:
            row._tr.get_or_add_trPr().append(element("cantSplit"))
            if is_header:
                row._tr.get_or_add_trPr().append(element("tblHeader"))
        for number, (cell, words, shade) in enumerate(zip(row.cells, texts, shades, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style_id  # by its name, each cell would search all styles
            paragraph.add_run(tidy(words)).bold = True if is_header else None
            paragraph.alignment = None if number in table.left else WD_ALIGN_PARAGRAPH.RIGHT
            if shade:
                cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=shade[1:]))

    if table.header:
        add_row(table.header, [PALE] * len(table.header), is_header=True)
    for row_number, texts in enumerate(table.rows):
        add_row(texts, [table.shades.get((row_number, column)) for column in range(len(texts))], is_header=False)
    file.add_paragraph(style="Table Text")


def _add_figure(file: Any, figure: Figure) -> None:
    paragraph = file.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    add_picture(paragraph, figure.drawing.picture(PRINT_DPI), figure.caption)
    _add_caption(file, figure)


def _add_closing(file: Any, document: Document) -> None:
    width = document.width / len(document.closing)
    cells = add_layout(file, [width] * len(document.closing)).add_row().cells
    for cell, blocks in zip(cells, document.closing, strict=True):
        for block in blocks:
            _add_block(cell, block, width, heading_level=2)
        drop_first_paragraph(cell)
    _add_block(file, document.small_print, document.width, heading_level=2)
