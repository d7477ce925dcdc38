"""The error for input that the user must correct, and help with wording it."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Offer:
    """A remedy that can be applied as it stands: settings by their dotted names, and their new values."""

    label: str
    changes: Mapping[str, object]


class InputError(ValueError):
    """A file or setting cannot be used. The message names it and says what to do."""

    def __init__(self, message: str, offers: Iterable[Offer] = ()) -> None:
        super().__init__(message)
        self.offers = tuple(offers)


class Advice(str):
    """A warning that comes with remedies."""

    offers: tuple[Offer, ...] = ()

    def offering(self, *offers: Offer) -> "Advice":
        self.offers = offers
        return self


def listing(names: Iterable[object], most: int = 12) -> str:
    """The names separated by commas, cut short after `most`."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest spelling, or else the choices."""
    spellings = {word.casefold(): word for word in known}
    near = difflib.get_close_matches(name.casefold(), spellings, n=1)
    if near:
        return f"Did you mean '{spellings[near[0]]}'?"
    return f"Choose from: {listing(spellings.values(), 20)}." if spellings else "There are none to choose from."


def counted(number: int, noun: str) -> str:
    """'1 row', '2 rows', '3 classes'."""
    plural = noun + ("es" if noun.endswith("s") else "s")
    return f"{number:,} {noun if number == 1 else plural}"
