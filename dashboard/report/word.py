"""The report as a Word file, in Word's own styles, so that a template or a table of contents takes hold of it."""

import io
import zipfile
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from PIL import Image

from dashboard.report.content import GREEN, GREY, MARGIN, PALE, Block, Document, Figure, Points, Table, Text, tidy
from dashboard.report.drawing import PRINT

_STYLES = {
    "Normal": (10, 0, 5, None),
    "Title": (20, 0, 4, "#1c1c1c"),
    "Heading 1": (14, 14, 4, GREEN),
    "Heading 2": (11, 8, 3, GREEN),
    "Caption": (8.5, 4, 6, GREY),
    "List Number": (10.5, 0, 3, None),
    "List Bullet": (10, 0, 2, None),
    "Footer": (8, 0, 0, GREY),
    "Finding": (11, 0, 5, None),
    "Note": (8.5, 2, 4, GREY),
    "Author's Comment": (10, 4, 6, GREEN),
    "Study File": (8, 0, 0, None),
    "Table Text": (8.5, 1, 1, None),
}
"""The size, the space before and after, and the colour."""
_LOOKS = {"lead": "Finding", "small": "Note", "comment": "Author's Comment", "code": "Study File"}
_LOOKS |= {"numbers": "List Number", "bullets": "List Bullet"}


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _field(paragraph: Any, code: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    field = _element("fldSimple", instr=code)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _blank(document: Document) -> Any:
    file = docx.Document()
    for name, (size, before, after, colour) in _STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        style.font.name, style.font.size = "Consolas" if name == "Study File" else "Calibri", Pt(size)
        style.font.color.rgb = RGBColor.from_string(colour[1:].upper()) if colour else None
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    file.styles["Caption"].font.bold = False
    page = file.sections[0]
    page.page_width, page.page_height = map(Inches, document.paper)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(MARGIN)
    footer, stops = page.footer.paragraphs[0], file.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(Inches(document.width), WD_TAB_ALIGNMENT.RIGHT)
    footer.add_run(" ".join(tidy(document.title).split())[:90] + "\tPage ")
    _field(footer, "PAGE", "1")
    about = file.core_properties
    about.title, about.author, about.comments = tidy(document.title)[:255], tidy(document.author)[:255], ""
    for stale in about._element.xpath("dcterms:created | dcterms:modified"):  # the dates of the library's template
        about._element.remove(stale)
    return file


def _caption(file: Any, block: Figure | Table) -> Any:
    kind, number = block.label.split()
    paragraph = file.add_paragraph(f"{kind} ", "Caption")
    _field(paragraph, f"SEQ {kind} \\* ARABIC", number)
    paragraph.add_run(f". {tidy(block.caption)}")
    return paragraph


def _table(file: Any, table: Table, room: float) -> None:
    _caption(file, table).paragraph_format.keep_with_next = True
    head, style = int(bool(table.header)), file.styles["Table Text"].style_id
    made = file.add_table(0, len(table.rows[0]), "Table Grid")
    lengths = [3 + min(max(len(own) for own in cells), 30) for cells in zip(*table.rows, strict=True)]
    for j, title in enumerate(table.header):
        lengths[j] = max([lengths[j], *(3 + len(own) for own in title.split())])
    for column, length in zip(made.columns, lengths, strict=True):
        column.width = Inches(room * length / sum(lengths))
    for i, cells in enumerate([*[table.header] * head, *table.rows], -head):
        row = made.add_row()
        row._tr.get_or_add_trPr().extend(map(_element, ["cantSplit", *["tblHeader"] * (i < 0)]))
        for j, (cell, words) in enumerate(zip(row.cells, cells, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # by its name, each cell would search all styles
            paragraph.add_run(tidy(words)).bold = i < 0 or None
            paragraph.alignment = None if j in table.left else WD_ALIGN_PARAGRAPH.RIGHT
            if shade := PALE if i < 0 else table.shades.get((i, j)):
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=shade[1:]))
    file.add_paragraph(style="Table Text")


def _figure(file: Any, figure: Figure, height: float | None = None) -> None:
    picture, paragraph = figure.drawing.picture(PRINT, height), file.add_paragraph()
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.png), Inches(picture.width))
    shape._inline.docPr.set("descr", tidy(figure.caption))
    _caption(file, figure)


def _add(file: Any, block: Block, room: float, level: int = 2) -> None:
    match block:
        case Text(look="heading"):
            file.add_heading(tidy(block.words), level)
        case Text():
            file.add_paragraph(tidy(block.words), _LOOKS.get(block.look))
        case Points():
            for item in block.items:
                paragraph = file.add_paragraph(style=_LOOKS.get(block.look))
                if item.label:
                    paragraph.add_run(f"{item.label} ").bold = True
                paragraph.add_run(tidy(item.words))
        case Table():
            _table(file, block, room)
        case Figure():
            _figure(file, block)


def _height_for_the_map(document: Document) -> float:
    """Word lays out the page itself, so the words' height is a cautious guess: 100 letters a line, and 0.18 inch."""
    texts = [document.map.caption, document.byline]
    for block in (*document.opening, *document.closing):
        texts += [block.words] if isinstance(block, Text) else [own.label + own.words for own in block.items]
    lines = sum(1 + len(text) // 100 + text.count("\n") for text in texts) + 2 * (1 + len(document.title) // 50)
    taken = 0.18 * lines + 0.07 * len(texts) + 0.5
    return max(document.paper[1] - 2 * MARGIN - taken, 2.6)


def word(document: Document) -> bytes:
    file = _blank(document)
    if document.logo:
        (across, up), page = Image.open(io.BytesIO(document.logo)).size, file.sections[0]
        page.header_distance, header = Inches(0.22), page.header.paragraphs[0]
        header.add_run().add_picture(io.BytesIO(document.logo), Inches(min(1.6, 0.48 * across / up)))
        header.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    file.add_paragraph(tidy(document.title), "Title")
    file.add_paragraph(tidy(document.byline))
    for block in document.opening:
        _add(file, block, document.width, 1)
    _figure(file, document.map, _height_for_the_map(document))
    for block in document.closing:
        _add(file, block, document.width, 1)
    for number, section in enumerate(document.sections):
        file.add_heading(section.title, 1).paragraph_format.page_break_before = section.on_new_page or not number
        for own in section.blocks:
            _add(file, own, document.width)
    file.save(written := io.BytesIO())
    # Packed again without the clock's time, so that the file repeats exactly.
    with zipfile.ZipFile(written) as source, zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            archive.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
