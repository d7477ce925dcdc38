"""What a report is made of, whatever its form. Every string is plain text, which each form escapes in its own way."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from dashboard.report.finding import Badge
from dashboard.report.paper.drawing import Drawing

GREEN = "#00694f"
PALE = "#eef5f2"
GREY = "#595959"
CAUTION = "#7a4b00"
PAPERS = {"a4": (8.268, 11.693), "letter": (8.5, 11.0)}
MARGIN = 0.75
"""In inches, as all sizes are."""
ROWS_ON_A_PAGE = 40
CARD_MAP_WIDTH = 3.2
CARD_MAP_HEIGHTS = (2.3, 2.1, 1.9, 1.7, 1.55, 1.4, 1.3, 1.2, 1.1)
"""A card's map takes the first of these with which the first page holds all its words."""
FINDINGS = "Findings"
TRUST = "How far to trust it"
NEXT = "What to do next"


@dataclass(frozen=True)
class Prose:
    """A heading, or one or more paragraphs."""

    words: str
    look: Literal["body", "lead", "small", "comment", "heading", "code"] = "body"


@dataclass(frozen=True)
class ListItem:
    """One item of a list. Its label stands in bold before its words."""

    words: str
    label: str = ""


@dataclass(frozen=True)
class ItemList:
    """A list with bullets, or without."""

    items: tuple[ListItem, ...]
    look: Literal["bullets", "plain"] = "bullets"


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are already written out."""

    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    left: frozenset[int] = frozenset({0})
    """The columns that hold words, and so are set to the left."""
    shades: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """The colours of cells, by row and column."""
    label: str = ""
    """Such as "Table 2"."""


@dataclass(frozen=True)
class Figure:
    """A drawing with its caption, and a label such as "Figure 2"."""

    caption: str
    drawing: Drawing
    label: str = ""


@dataclass(frozen=True)
class Sliders:
    """The place of live controls on a screen. Paper has nothing there."""

    of: Literal["area", "time"]


Block = Prose | ItemList | TextTable | Figure | Sliders


@dataclass(frozen=True, kw_only=True)
class PaperCard:
    """A finding on the first page."""

    question: str
    badge: Badge
    sentence: str
    caveat: str = ""
    number: str = ""
    """Set large, over its `label` and beside the `bar` of its interval."""
    label: str = ""
    bar: Drawing | None = None
    figure: Figure | None = None
    """Its caption is only read aloud."""


@dataclass(frozen=True)
class Section:
    """A titled part of the report, after the first page."""

    title: str
    blocks: tuple[Block, ...]
    on_new_page: bool = False


@dataclass(frozen=True)
class Document:
    """A whole report. Its first page is the title, the byline and the logo, and then the next four fields."""

    title: str
    byline: str
    author: str
    logo: bytes | None
    """A PNG."""
    opening: tuple[Prose | ItemList, ...]
    cards: tuple[PaperCard, ...]
    closing: tuple[tuple[Prose | ItemList, ...], ...]
    """Two columns, which stand side by side where they can."""
    small_print: Prose
    sections: tuple[Section, ...]
    paper: tuple[float, float]

    @property
    def width(self) -> float:
        """The inches between the side margins."""
        return self.paper[0] - 2 * MARGIN

    @property
    def height(self) -> float:
        """The inches between the top and bottom margins."""
        return self.paper[1] - 2 * MARGIN

    def blocks(self) -> Iterator[Block]:
        """Yield every block, in the order of reading. A card is no block."""
        yield from self.opening
        for column in self.closing:
            yield from column
        yield self.small_print
        for section in self.sections:
            yield from section.blocks

    def texts(self) -> Iterator[str]:
        """Yield every text outside the drawings."""
        yield self.title
        yield self.byline
        for card in self.cards:
            yield from (card.sentence, card.caveat, card.question, card.number, card.label)
        yield from (section.title for section in self.sections)
        for block in self.blocks():
            match block:
                case Prose():
                    yield block.words
                case ItemList():
                    yield from (entry.label + entry.words for entry in block.items)
                case TextTable():
                    yield block.caption
                    for row in (block.header, *block.rows):
                        yield from row
                case Figure():
                    yield block.caption


def tidy(words: str) -> str:
    """Compose accents, and blank the control characters that no document can hold."""
    words = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", words))
    return re.sub("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", words)
