"""The report as a PDF, by ReportLab. Lengths are in points, except the heights of drawings, which are in inches.

ReportLab cannot divide a table's row or a figure between pages, and fails on one that is taller than a page. So a
user's text goes into either only after it has been measured.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from reportlab import platypus
from reportlab.lib.units import inch
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics

from dashboard.report.content import (
    GREEN,
    GREY,
    MARGIN,
    ROWS_ON_A_PAGE,
    Block,
    Document,
    Figure,
    ItemList,
    Prose,
    TextTable,
    tidy,
)
from dashboard.report.formats.pdf_cards import card_flowables
from dashboard.report.formats.pdf_tables import BARE_TABLE, table_flowable
from dashboard.report.formats.pdf_text import as_printed, caption, height_of, paragraph, paragraphs, register_fonts
from dashboard.report.paper.drawing import PRINT_DPI
from dashboard.report.paper.lettering import PLAIN_FONT, lacking, one_line, scripts_of

_TALLEST_COLUMN = 4 * inch
_GUTTER = 12
_TALLEST_HEAD = 3 * inch
_TALLEST_CAPTION = 1.5 * inch
_LONG_TITLE = 200
"""Characters, beyond which a title is set in smaller type."""
_MOST_IN_TWO_COLUMNS = 1000
"""Characters in a line of code."""
_FOOTER_SIZE = 7.5


def pdf(document: Document) -> bytes:
    """Write the report as a PDF file."""
    register_fonts()
    room = document.width * inch
    story = _first_page(document, room)
    for number, section in enumerate(document.sections):
        if section.on_new_page:
            story.append(platypus.PageBreak())
        elif number == 0:  # a new page, unless the first has run over by a little
            story.append(platypus.CondPageBreak(0.7 * document.height * inch))
        else:
            story.append(platypus.CondPageBreak(2.2 * inch))
        heading = paragraphs(section.title, "section")
        heading[0].bookmark = one_line(as_printed(section.title), 120)
        story += heading
        for block in section.blocks:
            story += _flowables(block, room)
    frame = platypus.Frame(
        x1=MARGIN * inch,
        y1=MARGIN * inch,
        width=room,
        height=document.height * inch,
        leftPadding=0,
        bottomPadding=0,
        rightPadding=0,
        topPadding=0,
        id="page",
    )
    buffer = io.BytesIO()
    template = _BookmarkingTemplate(
        buffer,
        pagesize=[side * inch for side in document.paper],
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=partial(_draw_footer, document))],
        invariant=True,  # without the clock's time and a random name in it, the file repeats exactly
        initialFontName=PLAIN_FONT,
        lang="en",
        title=one_line(tidy(document.title), 1000),
        author=tidy(document.author),
        creator="Sawgrass",
        subject="",
    )
    template.build(story)
    return buffer.getvalue()


class _BookmarkingTemplate(platypus.BaseDocTemplate):
    def afterFlowable(self, flowable: Any) -> None:
        """Give each section a bookmark."""
        if title := getattr(flowable, "bookmark", None):
            self.canv.bookmarkPage(title)
            self.canv.addOutlineEntry(title, title)


def _draw_footer(document: Document, canvas: Any, _: Any) -> None:
    room = document.width * inch
    title = one_line(as_printed(one_line(document.title, 80)), 80)
    while pdfmetrics.stringWidth(title, PLAIN_FONT, _FOOTER_SIZE) > room - 0.8 * inch:
        title = one_line(title, len(title) - 1)
    canvas.setFont(PLAIN_FONT, _FOOTER_SIZE)
    canvas.setFillColor(GREY)
    canvas.drawString(MARGIN * inch, 0.45 * inch, title)
    canvas.drawRightString(MARGIN * inch + room, 0.45 * inch, f"Page {canvas.getPageNumber()}")


def _flowables(block: Block, room: float) -> Iterator[Any]:
    match block:
        case Prose(look="heading"):
            yield platypus.CondPageBreak(inch)
            yield from paragraphs(block.words, block.look)
        case Prose(look="code"):
            yield from _code(block.words.splitlines())
        case Prose():
            for words in re.split(r"\n\s*\n", tidy(block.words)):
                yield from paragraphs(words, block.look)
        case ItemList():
            bullet = "•" if block.look == "bullets" else None
            for entry in block.items:
                yield from paragraphs(entry.words, block.look, label=entry.label, bullet=bullet)
        case TextTable():
            parts = [platypus.Spacer(0, 5), *caption(block), table_flowable(block, room)]
            if len(block.rows) <= ROWS_ON_A_PAGE and not block.shades:
                yield platypus.KeepTogether(parts)
            else:
                yield platypus.CondPageBreak(inch)
                yield from parts
        case Figure():
            yield from _figure(block, room)


def _code(lines: list[str]) -> list[Any]:
    """Set the lines in two columns, unless one is so long that it may fill a column."""
    flowables = [part for line in lines for part in paragraphs(line, "code")]
    if any(len(as_printed(line)) > _MOST_IN_TWO_COLUMNS for line in lines):
        return flowables
    return [platypus.BalancedColumns(flowables, nCols=2)]


def _figure(figure: Figure, room: float) -> list[Any]:
    """Keep the caption with its figure, unless it is so long that it must be free to run over the page."""
    words = caption(figure)
    if len(words) == 1 and height_of(words, room) <= _TALLEST_CAPTION:
        return [_ShrinkingFigure(figure, words[0])]
    return [_ShrinkingFigure(figure, paragraph("", "small")), *words]


class _ShrinkingFigure(platypus.Flowable):
    """A figure over its caption. It gives up to 30% of its height to stay on the page."""

    def __init__(self, figure: Figure, words: Any) -> None:
        super().__init__()
        self._drawing = figure.drawing
        self._caption = words

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self._below = self._caption.wrap(width, height)[1] + 10
        self._picture = self._drawing.picture(PRINT_DPI)
        inches_left = (height - self._below - 5) / inch
        if 0.7 * self._picture.height < inches_left < self._picture.height:
            self._picture = self._drawing.picture(PRINT_DPI, inches_left)
        self.width = width
        self.height = self._picture.height * inch + self._below + 4
        return self.width, self.height

    def draw(self) -> None:
        width = self._picture.width * inch
        image = ImageReader(io.BytesIO(self._picture.png))
        left = (self.width - width) / 2
        self.canv.drawImage(image, left, self._below, width=width, height=self._picture.height * inch)
        self._caption.drawOn(self.canv, 0, 6)


def _first_page(document: Document, room: float) -> list[Any]:
    """Lay out the first page, on which the cards take all the height that the other words leave."""
    above = [*_head(document, room), *_note_on_lacking_letters(document), *_unbroken(document.opening, room)]
    below = [*_in_columns(document.closing, room), *_unbroken([document.small_print], room)]
    free_height = document.height * inch - height_of([*above, *below], room)
    return [*above, *card_flowables(document.cards, room, free_height), *below]


def _in_columns(columns: Sequence[Iterable[Block]], room: float) -> list[Any]:
    """Set two columns side by side, the longer one wider; or, if too tall for a table's row, one after the other."""
    cells = [_unbroken(blocks, room) for blocks in columns]

    def tallest(widths: list[float]) -> float:
        return max(height_of(cell, width - _GUTTER) for cell, width in zip(cells, widths, strict=True))

    widths = min(([share * room, (1 - share) * room] for share in (0.5, 0.58, 0.42, 0.66)), key=tallest)
    if tallest(widths) > _TALLEST_COLUMN:
        return [flowable for cell in cells for flowable in cell]
    style = [*BARE_TABLE, ("RIGHTPADDING", (0, 0), (0, 0), _GUTTER)]
    return [platypus.Table([cells], widths, style=style, spaceBefore=2, spaceAfter=2)]


def _unbroken(blocks: Iterable[Block], room: float) -> list[Any]:
    """Set the blocks without the page breaks before their headings."""
    flowables = (flowable for block in blocks for flowable in _flowables(block, room))
    return [flowable for flowable in flowables if not isinstance(flowable, platypus.CondPageBreak)]


def _head(document: Document, room: float) -> list[Any]:
    """Set the title and the byline over a rule: beside the logo, or under it if they are long."""
    look = "long title" if len(as_printed(document.title)) > _LONG_TITLE else "title"
    words = [*paragraphs(document.title, look), *paragraphs(document.byline, "body")]
    logo = None
    if document.logo:
        logo = platypus.Image(io.BytesIO(document.logo), 1.6 * inch, 0.62 * inch, kind="proportional", hAlign="RIGHT")
    aside = 1.75 * inch if logo else 1
    if height_of(words, room - aside) > _TALLEST_HEAD:
        rule = platypus.HRFlowable(width="100%", thickness=1.2, color=GREEN, spaceAfter=5)
        return [logo, *words, rule] if logo else [*words, rule]
    style = [*BARE_TABLE, ("ALIGN", (1, 0), (1, 0), "RIGHT"), ("LINEBELOW", (0, 0), (-1, 0), 1.2, GREEN)]
    return [platypus.Table([[words, logo or ""]], [room - aside, aside], style=style, spaceAfter=5)]


def _note_on_lacking_letters(document: Document) -> list[Any]:
    letters = lacking(tidy("".join(document.texts())))
    if not letters:
        return []
    note = (
        f"This PDF cannot print some of the text ({', '.join(scripts_of(letters))}). Each such letter is shown as its "
        "code, [U+…]. The Word and HTML reports have the text itself."
    )
    return paragraphs(note, "comment")
