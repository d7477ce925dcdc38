"""The first page's cards in a Word file. Lengths are in inches."""

from collections.abc import Iterable, Iterator
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt, RGBColor

from dashboard.report.content import (
    CARD_MAP_HEIGHTS,
    CARD_MAP_WIDTH,
    Document,
    ItemList,
    PaperCard,
    Prose,
    tidy,
)
from dashboard.report.formats.word_parts import RULE, add_layout, add_picture, drop_first_paragraph, element
from dashboard.report.paper.drawing import PRINT_DPI

_LONG_CARD = 800
"""Characters. A longer card may run over a page."""


def add_cards(file: Any, document: Document) -> None:
    """Add a row for each card: its words to the left, and its map to the right."""
    if not document.cards:
        return
    map_width = CARD_MAP_WIDTH + 0.16
    grid = add_layout(file, [document.width - map_width, map_width])
    height = height_for_the_maps(document) or CARD_MAP_HEIGHTS[-1]
    for card in document.cards:
        row = grid.add_row()
        if len(card.sentence + card.caveat) <= _LONG_CARD:
            row._tr.get_or_add_trPr().append(element("cantSplit"))
        for cell in row.cells:
            rule = element("tcBorders")
            rule.append(element("bottom", val="single", sz="4", color=RULE))
            cell._tc.get_or_add_tcPr().append(rule)
        words, drawn = row.cells
        _fill_card(words, card)
        paragraph = drawn.paragraphs[0]
        paragraph.style = "Table Text"
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if card.figure:
            add_picture(paragraph, card.figure.drawing.picture(PRINT_DPI, height), card.figure.caption)
    file.add_paragraph(style="Table Text")  # or Word would join the next table to this one


def _fill_card(cell: Any, card: PaperCard) -> None:
    question = cell.add_paragraph(style="Card Question")
    question.add_run(f"{tidy(card.question)}  ").bold = True
    badge = question.add_run(f" {card.badge.words} ".replace(" ", "\u00a0"))
    badge.bold = True
    badge.font.color.rgb = RGBColor(255, 255, 255)
    badge._r.get_or_add_rPr().append(element("shd", val="clear", color="auto", fill=card.badge.colour[1:]))
    if card.number:
        number = cell.add_paragraph(style="Card Number")
        number.add_run(tidy(card.number)).bold = True
        number.add_run(f"  {tidy(card.label)}").font.size = Pt(8.5)
    if card.bar:
        add_picture(cell.add_paragraph(style="Table Text"), card.bar.picture(PRINT_DPI), "The 90% interval")
    cell.add_paragraph(tidy(card.sentence), "Card Text")
    if card.caveat:
        cell.add_paragraph(tidy(card.caveat), "Card Caveat")
    drop_first_paragraph(cell)


def _inches_of(texts: Iterable[str], letters_in_a_line: int) -> float:
    """Guess how far down the paragraphs reach."""
    return sum(0.04 + 0.165 * (1 + len(text) // letters_in_a_line + text.count("\n")) for text in texts if text)


def _texts_of(blocks: Iterable[Prose | ItemList]) -> Iterator[str]:
    for block in blocks:
        yield from [block.words] if isinstance(block, Prose) else (entry.label + entry.words for entry in block.items)


def height_for_the_maps(document: Document) -> float | None:
    """Choose the tallest maps that leave the cards on one page, if any do. Word lays it out, so this is a guess."""
    title = 0.36 * (1 + len(document.title) // 50)
    across = _inches_of([document.byline, *_texts_of([*document.opening, document.small_print])], 115)
    closing = max(_inches_of(_texts_of(blocks), 52) for blocks in document.closing)
    free = document.height - title - across - closing - 0.55
    words = [0.36 + _inches_of([card.sentence, card.caveat], 62) + (0.4 if card.bar else 0) for card in document.cards]

    def height_of_all(maps: float) -> float:
        return sum(
            max(text, maps + 0.05) if card.figure else text for card, text in zip(document.cards, words, strict=True)
        )

    return next((height for height in CARD_MAP_HEIGHTS if height_of_all(height) <= free), None)
