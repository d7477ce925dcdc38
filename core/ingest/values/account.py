"""The account of how a value was read: what each flag was taken to mean, and where the detection limits came from."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from core.io.notation.flags import Meaning

Source = Literal["study", "format", "convention", "header"]
"""Who gives a code its meaning: data.flags, the format's list, common use, or the question in its column's header."""

_WORDS: dict[Meaning | None, str] = {
    "rejected": "rejected",
    "control": "rejected",
    "below": "non-detect",
    "unquantified": "non-detect",
    "above": "above",
    "estimated": "detected",
    "duplicate": "detected",
    "kept": "detected",
    None: "unknown",
}


@dataclass(frozen=True)
class CodeUse:
    """One code of one column of flags."""

    column: str
    code: str
    rows: int
    meaning: Meaning | None
    """None where it is not known. Such a result is used as it stands."""
    source: Source | None

    @property
    def answer(self) -> str:
        """The meaning in the words of data.flags, or 'unknown'."""
        return _WORDS[self.meaning]


@dataclass(frozen=True)
class LimitUse:
    """How many non-detects have their limit from one source, such as "column 'MDL'"."""

    source: str
    rows: int


@dataclass(frozen=True)
class ValueAccount:
    """How the values were read, before any sample was left out."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The roles of the columns that describe the value or choose its rows."""
    codes: tuple[CodeUse, ...] = ()
    limits: tuple[LimitUse, ...] = ()


def limit_uses(sources: Iterable[str]) -> tuple[LimitUse, ...]:
    """Count the sources of the rows' limits, the commonest first. A detected result has ''."""
    return tuple(LimitUse(source, rows) for source, rows in Counter(sources).most_common() if source)
