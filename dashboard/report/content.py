"""What a report is made of, whatever its form. Every string is plain text, which each form escapes in its own way."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import Literal

from markupsafe import Markup

from dashboard.report.drawing import Drawing

GREEN, PALE, GREY = "#00694f", "#eef5f2", "#595959"
PAPERS = {"a4": (8.268, 11.693), "letter": (8.5, 11.0)}
MARGIN = 0.75
"""In inches, as all sizes are."""
ON_A_PAGE = 40
"""Rows of a table."""
FINDINGS, TRUST, NEXT = "Findings", "How far to trust it", "What to do next"
SHADES = {
    "low": "#92c5de",
    "near": "#dcecf4",
    "over": "#fdd0b0",
    "well-over": "#ef8a62",
    "far-over": "#dd5a52",
    "undecided": "#d0d0d0",
}


@dataclass(frozen=True)
class Text:
    words: str
    look: Literal["body", "lead", "small", "comment", "heading", "code"] = "body"


@dataclass(frozen=True)
class Point:
    words: str
    label: str = ""
    """In bold, before the words."""


@dataclass(frozen=True)
class Points:
    items: tuple[Point, ...]
    look: Literal["bullets", "numbers", "plain"] = "bullets"


@dataclass(frozen=True)
class Table:
    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    left: frozenset[int] = frozenset({0})
    """The columns that hold words."""
    shades: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """Colours by row and column."""
    label: str = ""
    """Such as "Table 2"."""


@dataclass(frozen=True)
class Figure:
    caption: str
    drawing: Drawing
    label: str = ""


@dataclass(frozen=True)
class Sliders:
    """For a screen. Paper has nothing in their place."""

    of: Literal["area", "time"]


Block = Text | Points | Table | Figure | Sliders


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]
    on_new_page: bool = False


@dataclass(frozen=True)
class Document:
    """The first page is the head, `opening`, the map and `closing`."""

    title: str
    byline: str
    author: str
    logo: bytes | None
    """A PNG."""
    opening: tuple[Text | Points, ...]
    map: Figure
    closing: tuple[Text | Points, ...]
    sections: tuple[Section, ...]
    paper: tuple[float, float]

    @property
    def width(self) -> float:
        return self.paper[0] - 2 * MARGIN

    def blocks(self) -> Iterator[Block]:
        yield from (*self.opening, self.map, *self.closing)
        for section in self.sections:
            yield from section.blocks

    def texts(self) -> Iterator[str]:
        yield from (self.title, self.byline, *(section.title for section in self.sections))
        for block in self.blocks():
            match block:
                case Text():
                    yield block.words
                case Points():
                    yield from (item.label + item.words for item in block.items)
                case Table():
                    yield from (block.caption, *block.header, *(cell for row in block.rows for cell in row))
                case Figure():
                    yield block.caption


def tidy(words: str) -> str:
    """With accents composed, and without the control characters that no document can hold."""
    words = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", words))
    return re.sub("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", words)


class _TableReader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[tuple[list[str], list[str]]]]] = []
        """Of rows of cells, each with its classes and its pieces of text."""
        self._pieces: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("th", "td"):
            self._pieces = []
            self.tables[-1][-1].append(((dict(attrs).get("class") or "").split(), self._pieces))
        elif tag in ("small", "b"):
            self._pieces.append("\n" if tag == "small" else " ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("th", "td"):
            self._pieces = []

    def handle_data(self, data: str) -> None:
        self._pieces.append(data)


def tables_of(html: Markup, caption: str) -> list[Table]:
    """The tables of a tab, read back as text, so that a report's cannot differ from them."""
    reader, tables = _TableReader(), list[Table]()
    reader.feed(html)
    for header, *rows in reader.tables:
        cells = [["".join(pieces).strip() + "*" * ("old" in looks) for looks, pieces in row] for row in (header, *rows)]
        looks = [(i, j, look) for i, row in enumerate(rows) for j, (own, _) in enumerate(row) for look in own]
        left = frozenset(j for i, j, look in looks if look == "left" and i == 0)
        body = tuple((*row, *[""] * (len(header) - len(row))) for row in cells[1:])
        shades = {(i, j): SHADES[look] for i, j, look in looks if look in SHADES}
        tables.append(Table("Continued." if tables else caption, tuple(cells[0]), body, left, shades))
    return tables
