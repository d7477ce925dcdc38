"""Text of any length as ReportLab's paragraphs. Sizes here are in points."""

from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus, rl_config
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics, ttfonts

from dashboard.report.content import CAUTION, GREEN, GREY, PALE, Figure, TextTable, tidy
from dashboard.report.paper.lettering import BOLD_FONT, FONTS, PLAIN_FONT, printable

CELL_SIZE = 7.3
_MOST_IN_A_PARAGRAPH = 6000
"""Characters. ReportLab sets the rest of a paragraph anew on every page, so a longer one is given to it in pieces."""


def _style(size: float, after: float = 5, **more: Any) -> ParagraphStyle:
    defaults = {
        "fontName": PLAIN_FONT,
        "fontSize": size,
        "leading": 1.36 * size,
        "bulletFontName": PLAIN_FONT,
        "bulletFontSize": size,
        "spaceAfter": after,
        "allowWidows": 0,
    }
    return ParagraphStyle("", **defaults | more)


_STYLES = {
    "title": _style(17, after=3, fontName=BOLD_FONT, leading=21),
    "long title": _style(10, after=3, fontName=BOLD_FONT),
    "section": _style(12.5, fontName=BOLD_FONT, textColor=GREEN, spaceBefore=16),
    "heading": _style(10, after=3, fontName=BOLD_FONT, textColor=GREEN, spaceBefore=8),
    "lead": _style(9.8),
    "body": _style(8.8),
    "small": _style(7.5, after=4, textColor=GREY),
    "code": _style(7, after=0, leftIndent=10),
    "comment": _style(8.8, after=10, backColor=PALE, borderPadding=5, leftIndent=5, rightIndent=5, spaceBefore=10),
    "bullets": _style(8.4, after=2, leftIndent=11),
    "plain": _style(8.4, after=2),
    "question": _style(8, after=0, fontName=BOLD_FONT, textColor=GREEN),
    "number": _style(16, after=0, fontName=BOLD_FONT, leading=19),
    "long number": _style(11.5, after=0, fontName=BOLD_FONT, leading=15),
    "label": _style(7, after=0, textColor=GREY),
    "card": _style(8.4, after=0, leading=11),
    "caveat": _style(7.5, after=0, textColor=CAUTION, spaceBefore=2),
    "left": _style(CELL_SIZE, after=0),
    "right": _style(CELL_SIZE, after=0, alignment=2),
}


@cache
def register_fonts() -> None:
    """Prepare ReportLab, once."""
    rl_config.useA85 = 0  # writing pictures as text is slow, and makes them larger
    for name, path in FONTS.items():
        pdfmetrics.registerFont(ttfonts.TTFont(name, str(path)))
    pdfmetrics.registerFontFamily(PLAIN_FONT, PLAIN_FONT, BOLD_FONT)


def as_printed(words: str) -> str:
    """Give the characters that the PDF shows for these words."""
    return printable(tidy(words))


def _markup(words: str) -> str:
    return escape(as_printed(words)).replace("\n", "<br/>")


def paragraph(words: str, look: str, *, label: str = "", bullet: str | None = None) -> Any:
    """Set short words as one paragraph, after a label in bold."""
    text = f"<b>{_markup(label)}</b> {_markup(words)}" if label else _markup(words)
    return platypus.Paragraph(text, _STYLES[look], bulletText=bullet)


def paragraphs(words: str, look: str, *, label: str = "", bullet: str | None = None) -> list[Any]:
    """Set words of any length, which may run over many pages."""
    first, *others = _pieces(as_printed(words))
    return [paragraph(first, look, label=label, bullet=bullet), *(paragraph(piece, look) for piece in others)]


def _pieces(text: str) -> list[str]:
    """Divide a text into pieces that are quick to set, between words where there is a gap."""
    pieces = []
    start = 0
    while len(text) - start > _MOST_IN_A_PARAGRAPH:
        end = start + _MOST_IN_A_PARAGRAPH
        gap = max(text.rfind(" ", start, end), text.rfind("\n", start, end))
        if gap > start:
            end = gap + 1
        pieces.append(text[start:end].rstrip())
        start = end
    return [*pieces, text[start:]]


def caption(block: Figure | TextTable) -> list[Any]:
    """Set the caption of a figure or a table."""
    return paragraphs(block.caption, "small", label=f"{block.label}.")


def height_of(flowables: list[Any], width: float) -> float:
    """Measure the points that they take down a column of that width, with the space around each."""
    heights = (part.wrap(width, 1e6)[1] + part.getSpaceBefore() + part.getSpaceAfter() for part in flowables)
    return float(sum(heights))
