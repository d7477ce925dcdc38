"""The report as a PDF, by ReportLab."""

import io
import re
from collections.abc import Iterator
from functools import cache, partial
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus, rl_config
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics, ttfonts

from dashboard.report.content import (
    GREEN,
    GREY,
    MARGIN,
    ON_A_PAGE,
    PALE,
    Block,
    Document,
    Figure,
    Points,
    Table,
    Text,
    tidy,
)
from dashboard.report.drawing import PRINT, WIDTH
from dashboard.report.lettering import FONTS, lacking, printable, scripts_of

_PLAIN, _BOLD = FONTS
_CELL, _PAD, _MOST_IN_A_CELL = 7.3, 3.5, 600
_LEAST_MAP = 2.6
_ALL = (0, 0), (-1, -1)
_BARE = [("VALIGN", *_ALL, "TOP"), ("FONT", *_ALL, _PLAIN)] + [
    (f"{side}PADDING", *_ALL, 0) for side in ("LEFT", "RIGHT", "TOP")
]


def _style(size: float, after: float = 5, **more: Any) -> ParagraphStyle:
    look = {"fontName": _PLAIN, "bulletFontName": _PLAIN, "bulletFontSize": size, "leading": 1.36 * size}
    return ParagraphStyle("", **look | {"fontSize": size, "spaceAfter": after, "allowWidows": 0} | more)


_STYLES = {
    "title": _style(17, 3, fontName=_BOLD, leading=21),
    "section": _style(12.5, fontName=_BOLD, textColor=GREEN, spaceBefore=16),
    "heading": _style(10, 3, fontName=_BOLD, textColor=GREEN, spaceBefore=8),
    "lead": _style(9.8),
    "body": _style(8.8),
    "small": _style(7.5, 4, textColor=GREY),
    "code": _style(7, 0, leftIndent=10),
    "comment": _style(8.8, 10, backColor=PALE, borderPadding=5, leftIndent=5, rightIndent=5, spaceBefore=10),
    "numbers": _style(9.4, 3.5, leftIndent=15, bulletFontName=_BOLD),
    "bullets": _style(8.8, 2, leftIndent=11),
    "plain": _style(8.8, 2),
    "left": _style(_CELL, 0),
    "right": _style(_CELL, 0, alignment=2),
}


@cache
def _prepare() -> None:
    rl_config.useA85 = 0  # writing pictures as text is slow, and makes them larger
    for name, path in FONTS.items():
        pdfmetrics.registerFont(ttfonts.TTFont(name, str(path)))
    pdfmetrics.registerFontFamily(_PLAIN, _PLAIN, _BOLD)


def _plain(words: str) -> str:
    return printable(tidy(words))


def _paragraph(words: str, look: str, label: str = "", bullet: str | None = None) -> Any:
    bold, rest = (escape(_plain(own)).replace("\n", "<br/>") for own in (label, words))
    return platypus.Paragraph(f"<b>{bold}</b> {rest}" if bold else rest, _STYLES[look], bulletText=bullet)


def _widths(table: Table, room: float) -> list[float]:
    """Each column gets its longest word; what is left goes first to cells that would wrap, and then to headings."""

    def widest(cells: list[str], gaps: str, font: str) -> float:
        parts = (part for cell in cells for part in re.split(gaps, _plain(cell)))
        return 2 * _PAD + 1 + max((pdfmetrics.stringWidth(part, font, _CELL) for part in parts), default=0)

    columns = [(list(table.header[i : i + 1]), list(cells)) for i, cells in enumerate(zip(*table.rows, strict=True))]
    widths = [min(max(widest(head, r"\s", _BOLD), widest(cells, r"\s", _PLAIN)), room / 3) for head, cells in columns]
    for wanted in ([widest(own, "\n", _PLAIN) for _, own in columns], [widest(own, "\n", _BOLD) for own, _ in columns]):
        more = [max(min(want, room) - has, 0) for want, has in zip(wanted, widths, strict=True)]
        share = min(max(room - sum(widths), 0) / (sum(more) or 1), 1)
        widths = [has + share * extra for has, extra in zip(widths, more, strict=True)]
    return [width * room / sum(widths) for width in widths]


def _table(table: Table, room: float) -> Any:
    def cell(words: str, column: int, bold: bool) -> Any:
        """A row cannot be taller than a page."""
        words = words if len(words) <= _MOST_IN_A_CELL else f"{words[:_MOST_IN_A_CELL]}… (cut short)"
        return _paragraph("" if bold else words, "left" if column in table.left else "right", words * bold)

    head = int(bool(table.header))
    rows = [*[table.header] * head, *table.rows]
    looks: list[tuple[Any, ...]] = [("LINEBELOW", *_ALL, 0.3, "#cccccc"), ("FONT", *_ALL, _PLAIN)]
    looks += [(f"{side}PADDING", *_ALL, _PAD) for side in ("LEFT", "RIGHT")]
    looks += [(f"{side}PADDING", *_ALL, 1.8) for side in ("TOP", "BOTTOM")]
    looks += [("VALIGN", (0, head), (-1, -1), "TOP"), *[("BACKGROUND", (0, 0), (-1, 0), PALE)] * head]
    looks += [("BACKGROUND", (j, i + head), (j, i + head), shade) for (i, j), shade in table.shades.items()]
    looks += [("LINEBEFORE", (j, 0), (j, -1), 0.3, "#cccccc") for j in table.left if j and j - 1 not in table.left]
    cells = [[cell(words, j, i < head) for j, words in enumerate(row)] for i, row in enumerate(rows)]
    return platypus.LongTable(cells, _widths(table, room), style=looks, repeatRows=head, spaceAfter=10)


class _Fitted(platypus.Flowable):
    """A figure with its caption. It gives up to a quarter of its height to stay on the page."""

    def __init__(self, figure: Figure, height: float | None = None) -> None:
        super().__init__()
        self._drawing, self._caption, self._most = figure.drawing, _caption(figure), height or figure.drawing.height

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self._below = self._caption.wrap(width, height)[1] + 10
        self._picture, room = self._drawing.picture(PRINT, self._most), (height - self._below - 5) / inch
        if 0.75 * self._picture.height < room < self._picture.height:
            self._picture = self._drawing.picture(PRINT, room)
        self.width, self.height = width, self._picture.height * inch + self._below + 4
        return self.width, self.height

    def draw(self) -> None:
        across, up = self._picture.width * inch, self._picture.height * inch
        self.canv.drawImage(
            ImageReader(io.BytesIO(self._picture.png)), (self.width - across) / 2, self._below, across, up
        )
        self._caption.drawOn(self.canv, 0, 6)


def _caption(block: Figure | Table) -> Any:
    return _paragraph(block.caption, "small", f"{block.label}.")


def _flow(block: Block, room: float) -> Iterator[Any]:
    match block:
        case Text(look="heading"):
            yield from (platypus.CondPageBreak(inch), _paragraph(block.words, block.look))
        case Text(look="code"):
            yield platypus.BalancedColumns([_paragraph(line, "code") for line in block.words.splitlines()], nCols=2)
        case Text():
            yield from (_paragraph(part, block.look) for part in re.split(r"\n\s*\n", tidy(block.words)))
        case Points():
            for number, item in enumerate(block.items, 1):
                bullet = {"numbers": f"{number}.", "bullets": "•"}.get(block.look)
                yield _paragraph(item.words, block.look, item.label, bullet)
        case Table():
            parts = [platypus.Spacer(0, 5), _caption(block), _table(block, room)]
            yield from (
                [platypus.KeepTogether(parts)]
                if len(block.rows) <= ON_A_PAGE and not block.shades
                else [platypus.CondPageBreak(inch), *parts]
            )
        case Figure():
            yield _Fitted(block)


def _first_page(document: Document, room: float) -> list[Any]:
    """The map takes all the height that the words leave."""
    head: list[Any] = [_paragraph(document.title[:400], "title"), _paragraph(document.byline, "body")]
    logo = document.logo and platypus.Image(io.BytesIO(document.logo), 1.6 * inch, 0.62 * inch, kind="proportional")
    aside = 1.75 * inch if logo else 1
    rule = ("LINEBELOW", (0, 0), (-1, 0), 1.2, GREEN)
    above = [
        platypus.Table(
            [[head, logo or ""]],
            [room - aside, aside],
            style=[*_BARE, ("ALIGN", (1, 0), (1, 0), "RIGHT"), rule],
            spaceAfter=5,
        )
    ]
    if absent := lacking(tidy("".join(document.texts()))):
        note = f"This PDF cannot print some of the text ({', '.join(scripts_of(absent))}). Each such letter is shown "
        above.append(
            _paragraph(f"{note}as its code, [U+…]. The Word and HTML reports have the text itself.", "comment")
        )
    opening, below = (
        [own for block in part for own in _flow(block, room) if not isinstance(own, platypus.CondPageBreak)]
        for part in (document.opening, document.closing)
    )
    free = document.paper[1] - 2 * MARGIN - _height([*above, *opening], room) - 0.2
    return [*above, *opening, *_map_with(below, document.map, free, room)]


def _height(flowables: list[Any], width: float) -> float:
    return float(sum(own.wrap(width, 1e6)[1] + own.getSpaceBefore() + own.getSpaceAfter() for own in flowables) / inch)


def _map_with(words: list[Any], figure: Figure, free: float, room: float) -> list[Any]:
    """The words go under the map, or beside it if it is narrow and that lets it grow."""
    under = max(free - _height([_caption(figure), *words], room), _LEAST_MAP)
    for height in (own for own in (free - 0.3, free - 0.7, free - 1.1) if own > 1.15 * under):
        across = figure.drawing.draw(WIDTH, height).get_figwidth() * inch + 8
        if room - across > 1.9 * inch and _height(words, room - across) < free:
            cells = [[[_Fitted(figure, height)], words]]
            return [platypus.Table(cells, [across, room - across], style=_BARE, spaceBefore=4)]
    return [_Fitted(figure, under), *words]


def _footer(document: Document, canvas: Any, _: Any) -> None:
    title = " ".join(_plain(document.title).split())
    canvas.setFont(_PLAIN, 7.5)
    canvas.setFillColor(GREY)
    canvas.drawString(MARGIN * inch, 0.45 * inch, title if len(title) < 80 else f"{title[:79]}…")
    canvas.drawRightString((MARGIN + document.width) * inch, 0.45 * inch, f"Page {canvas.getPageNumber()}")


class _Template(platypus.BaseDocTemplate):
    def afterFlowable(self, flowable: Any) -> None:
        """Each section gets a bookmark."""
        if getattr(flowable, "style", None) is _STYLES["section"]:
            self.canv.bookmarkPage(title := flowable.getPlainText())
            self.canv.addOutlineEntry(title, title)


def pdf(document: Document) -> bytes:
    _prepare()
    room, size = document.width * inch, [side * inch for side in document.paper]
    story = _first_page(document, room)
    for number, section in enumerate(document.sections):
        fresh = platypus.PageBreak() if section.on_new_page or not number else platypus.CondPageBreak(2.2 * inch)
        story += [fresh, _paragraph(section.title, "section")]
        story += [own for block in section.blocks for own in _flow(block, room)]
    frame = platypus.Frame(MARGIN * inch, MARGIN * inch, room, size[1] - 2 * MARGIN * inch, 0, 0, 0, 0, "page")
    page = platypus.PageTemplate(frames=[frame], onPage=partial(_footer, document))
    about = {"title": tidy(document.title), "author": tidy(document.author), "creator": "Sawgrass", "subject": ""}
    # Without the clock's time and a random name in it, the file repeats exactly.
    options = {"invariant": True, "initialFontName": _PLAIN, "lang": "en", **about}
    _Template(buffer := io.BytesIO(), pagesize=size, pageTemplates=[page], **options).build(story)
    return buffer.getvalue()
