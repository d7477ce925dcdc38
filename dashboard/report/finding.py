"""The one description of a finding, from which Summary, Present and the report's first page each make its card."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from dashboard.findings.answer_block import KeyNumber
from dashboard.views.backdrop import NamedSite

CardFigure = Literal[
    "samples",
    "prediction",
    "probability",
    "classes",
    "change",
    "surveys",
    "course",
    "analyte",
    "compliance",
    "cleanup",
    "management",
    "distribution",
]
"""What a card draws. The page and the paper each draw it in their own way."""


class Badge(NamedTuple):
    """How far a finding can be trusted, in a word or two on a colour."""

    words: str
    colour: str


@dataclass(frozen=True)
class FindingWords:
    """The answer to one question, in words that can be read aloud."""

    sentence: str
    """The whole answer, which opens its section."""
    caveat: str = ""
    """What must be read with the answer. A card never folds it away."""
    brief: str = ""
    """The answer for a card, where the whole is too long for one."""
    number: KeyNumber | None = None
    sites: tuple[NamedSite, ...] = ()
    """Those that the words name."""
    is_measured: bool = False
    """Whether it only repeats what the samples show, so that no model's grade bears on it."""

    @property
    def words(self) -> str:
        return f"{self.sentence} {self.caveat}".strip()

    @property
    def headline(self) -> str:
        """The sentence on its card."""
        return self.brief or self.sentence


@dataclass(frozen=True, kw_only=True)
class Finding(FindingWords):
    """An answer with all else that its card shows."""

    key: str
    question: str
    badge: Badge
    figure: CardFigure | None
