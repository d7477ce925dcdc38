"""The first page's cards in a PDF: the words to the left, and the map to the right. Lengths are in points."""

import io
from collections.abc import Sequence
from typing import Any

from reportlab import platypus
from reportlab.lib.units import inch
from reportlab.pdfbase.pdfmetrics import stringWidth

from dashboard.report.content import CARD_MAP_HEIGHTS, CARD_MAP_WIDTH, PaperCard
from dashboard.report.formats.pdf_tables import BARE_TABLE, EVERY_CELL
from dashboard.report.formats.pdf_text import as_printed, height_of, paragraph, paragraphs
from dashboard.report.paper.drawing import PRINT_DPI, Drawing
from dashboard.report.paper.lettering import BOLD_FONT, one_line

_PADDING = 5
_GAP = 4
_TALLEST_WORDS = 4 * inch
"""A table's row cannot run over a page, so taller words are set without one."""
_LONGEST_LABEL = 60
_BADGE_SIZE = 6.8


def card_flowables(cards: Sequence[PaperCard], room: float, free_height: float) -> list[Any]:
    """Set the cards, with the tallest maps that let all of them fit in `free_height`."""
    beside_a_map = room - CARD_MAP_WIDTH * inch - 3 * _PADDING
    widths = [beside_a_map if card.figure else room - 2 * _PADDING for card in cards]
    words = [_words(card, width, beside_a_map) for card, width in zip(cards, widths, strict=True)]
    heights = [height_of(parts, width) for parts, width in zip(words, widths, strict=True)]

    def height_of_all(map_inches: float) -> float:
        rows = (
            max(height, map_inches * inch) if card.figure else height
            for card, height in zip(cards, heights, strict=True)
        )
        return sum(row + 2 * _PADDING + _GAP for row in rows)

    inches = next((inches for inches in CARD_MAP_HEIGHTS if height_of_all(inches) <= free_height), CARD_MAP_HEIGHTS[-1])
    flowables = []
    for card, parts, height in zip(cards, words, heights, strict=True):
        if height > _TALLEST_WORDS:
            flowables += [*parts, _image(card.figure.drawing, inches)] if card.figure else parts
        elif card.figure:
            image = _image(card.figure.drawing, min(max(inches, height / inch), CARD_MAP_HEIGHTS[0]))
            flowables.append(_boxed([parts, image], [beside_a_map + 2 * _PADDING, room - beside_a_map - 2 * _PADDING]))
        else:
            flowables.append(_boxed([parts], [room]))
    return flowables


def _image(drawing: Drawing, inches: float | None = None) -> Any:
    picture = drawing.picture(PRINT_DPI, inches)
    return platypus.Image(io.BytesIO(picture.png), picture.width * inch, picture.height * inch)


def _boxed(cells: list[Any], widths: list[float]) -> Any:
    style = [
        *BARE_TABLE,
        *((f"{side}PADDING", *EVERY_CELL, _PADDING) for side in ("TOP", "BOTTOM", "RIGHT")),
        ("LEFTPADDING", (0, 0), (0, 0), _PADDING),
        ("ALIGN", (1, 0), (-1, 0), "RIGHT"),
        ("BOX", *EVERY_CELL, 0.5, "#c9d3cf"),
        ("ROUNDEDCORNERS", [4] * 4),
    ]
    return platypus.Table([cells], widths, style=style, spaceAfter=_GAP)


def _words(card: PaperCard, width: float, number_width: float) -> list[Any]:
    badge = _Badge(card)
    question = paragraph(one_line(card.question, _LONGEST_LABEL), "question")
    parts = [_side_by_side([question, badge], [width - badge.width, badge.width])]
    if card.number:
        bar_width = card.bar.width * inch if card.bar else 1
        is_long = stringWidth(as_printed(card.number), BOLD_FONT, 16) > number_width - bar_width
        number = [
            paragraph(one_line(card.number, _LONGEST_LABEL), "long number" if is_long else "number"),
            paragraph(one_line(card.label, _LONGEST_LABEL), "label"),
        ]
        parts.append(
            _side_by_side([number, _image(card.bar) if card.bar else ""], [number_width - bar_width, bar_width])
        )
    parts += paragraphs(card.sentence, "card")
    return [*parts, *paragraphs(card.caveat, "caveat")] if card.caveat else parts


def _side_by_side(cells: list[Any], widths: list[float]) -> Any:
    return platypus.Table([cells], widths, style=[*BARE_TABLE, ("BOTTOMPADDING", *EVERY_CELL, 2)], hAlign="LEFT")


class _Badge(platypus.Flowable):
    def __init__(self, card: PaperCard) -> None:
        super().__init__()
        self._badge = card.badge
        self.width = stringWidth(card.badge.words, BOLD_FONT, _BADGE_SIZE) + 11
        self.height = 11

    def draw(self) -> None:
        self.canv.setFillColor(self._badge.colour)
        self.canv.roundRect(0, 0, self.width, self.height, self.height / 2, stroke=0, fill=1)
        self.canv.setFillColor("white")
        self.canv.setFont(BOLD_FONT, _BADGE_SIZE)
        self.canv.drawCentredString(self.width / 2, 3.1, self._badge.words)
