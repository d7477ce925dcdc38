"""Matching headers and labels against the words in vocabulary.toml.

A *form* is a row of that table's concepts, such as "... place naming*". In a step, `a|b` is either concept; a `?` after
it makes it optional, and a `*` repeats it any number of times. `...` skips whole words. Three concepts are built in:
`word` is any one word, `digit` one digit, and `number` a word of digits. The entries may be run together, as in SITEID.
"""

import re
import tomllib
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path

from core.io.notation.names import words

Words = tuple[str, ...]

_LONGEST_TEXT = 200
"""In characters. The rest of a text is not looked at, which bounds the work."""
_BUILT_IN = frozenset({"word", "digit", "number"})


@dataclass(frozen=True)
class _Entry:
    """One entry of the table, under the key of its letters."""

    concept: str
    cuts: frozenset[int]
    """Where its own words end."""
    is_open: bool
    """Whether its last word may go on."""


@dataclass(frozen=True)
class _Index:
    """The table, arranged for looking up."""

    entries: dict[str, list[_Entry]]
    beginnings: frozenset[str]
    """Every start of a key of `entries`."""
    inside_words: tuple[tuple[str, str, bool], ...]
    """For entries that begin with a star: the concept, the letters, and whether a star follows them too."""
    keys: dict[str, list[str]]
    """The letters of each concept's entries."""


class _Parsed:
    """The stretches of a text's letters that spell an entry. They are found only from where a form gets to."""

    def __init__(self, text_words: Words) -> None:
        self._letters = "".join(text_words)
        self.cuts = (0, *accumulate(map(len, text_words)))
        """Where words start and end, from 0 to the number of letters."""
        self._word_at = dict(zip(self.cuts, text_words, strict=False))
        self._ends: dict[int, dict[str, set[int]]] = {}

    def after(self, concepts: Words, starts: set[int]) -> set[int]:
        """Where the entries of these concepts end, if they begin at one of `starts`."""
        reached: set[int] = set()
        for start in starts:
            if start not in self._ends:
                self._ends[start] = self._ends_from(start)
            for concept in concepts:
                reached.update(self._ends[start].get(concept, ()))
        return reached

    def _ends_from(self, start: int) -> dict[str, set[int]]:
        index = _index()
        letters = self._letters
        ends = defaultdict(set)
        if word := self._word_at.get(start):
            for concept in _concepts_of_whole_word(word):
                ends[concept].add(start + len(word))
        if letters[start : start + 1].isdecimal():
            ends["digit"].add(start + 1)
        end = start + 1
        while end <= len(letters) and letters[start:end] in index.beginnings:
            for entry in index.entries.get(letters[start:end], ()):
                # "C as" does not spell CAS.
                if all(cut - start in entry.cuts for cut in self.cuts if start < cut < end):
                    ends[entry.concept].add(min(cut for cut in self.cuts if cut >= end) if entry.is_open else end)
            end += 1
        return ends


@cache
def table() -> dict[str, dict[str, list[str]]]:
    """The entries by language and concept."""
    languages = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {
        language: {concept: [entry.strip() for entry in text.split(",")] for concept, text in concepts.items()}
        for language, concepts in languages.items()
    }


@cache
def _links() -> frozenset[str]:
    return frozenset(link for concepts in table().values() for link in concepts.get("link", ()))


def without_links(text_words: Words) -> Words:
    """Drop words such as 'of' and 'de' from between the others."""
    inner = [word for word in text_words[1:-1] if word not in _links()]
    return (text_words[0], *inner, text_words[-1]) if len(text_words) > 2 else text_words


@cache
def _index() -> _Index:
    entries = defaultdict(list)
    inside_words = []
    keys = defaultdict(list)
    for concepts in table().values():
        for concept, spellings in concepts.items():
            for spelling in spellings:
                entry_words = without_links(words(spelling))
                key = "".join(entry_words)
                keys[concept].append(key)
                is_open = spelling.endswith("*")
                if spelling.startswith("*"):
                    inside_words.append((concept, key, is_open))
                else:
                    entries[key].append(_Entry(concept, frozenset(accumulate(map(len, entry_words))), is_open))
    beginnings = frozenset(key[:size] for key in entries for size in range(1, len(key) + 1))
    return _Index(dict(entries), beginnings, inside_words=tuple(inside_words), keys=dict(keys))


def _concepts_of_whole_word(word: str) -> list[str]:
    """The built-in concepts of a word, and those of the entries that begin with a star."""
    concepts = ["word", "number"] if word.isdecimal() else ["word"]
    for concept, key, is_open in _index().inside_words:
        if key in word and (is_open or word.endswith(key)):
            concepts.append(concept)
    return concepts


@lru_cache(maxsize=5000)
def _parse(text_words: Words) -> _Parsed:
    return _Parsed(text_words)


@cache
def steps_of(form: str) -> tuple[tuple[Words, str], ...]:
    """Each step's concepts, and its mark: '', '?', '*' or '...'."""
    steps: list[tuple[Words, str]] = []
    for step in form.split():
        concepts = step.rstrip("?*.")
        steps.append((tuple(filter(None, concepts.split("|"))), step.removeprefix(concepts)))
    return tuple(steps)


def fits(text_words: Words, *forms: str) -> bool:
    """Whether the words, from first to last, fit one of the forms."""
    text_words = without_links(text_words)
    if not _telltale(forms).search("".join(text_words)):
        return False
    parsed = _parse(text_words)
    return any(_fits(parsed, form) for form in forms)


@cache
def _telltale(forms: Words) -> re.Pattern[str]:
    """Finds letters without which no text fits any of the forms. Most texts lack them, and need no parsing."""
    keys: set[str] = set()
    for form in forms:
        required = [concepts for concepts, mark in steps_of(form) if not mark and not _BUILT_IN.intersection(concepts)]
        options = [[key for concept in concepts for key in _index().keys[concept]] for concepts in required]
        keys.update(max(options, key=lambda step_keys: min(map(len, step_keys)), default=[""]))
    return re.compile("|".join(sorted(keys)))


def _fits(parsed: _Parsed, form: str) -> bool:
    reached = {0}
    for concepts, mark in steps_of(form):
        if mark == "...":
            first = min(reached.intersection(parsed.cuts), default=None)
            reached = set() if first is None else {cut for cut in parsed.cuts if cut >= first}
        else:
            further = parsed.after(concepts, reached)
            reached = reached | further if mark else further
            while mark == "*" and further:
                further = parsed.after(concepts, further) - reached
                reached |= further
        if not reached:
            return False
    return parsed.cuts[-1] in reached


@lru_cache(maxsize=5000)
def header_words(header: str) -> Words:
    """The words of a header, without what it has in brackets."""
    return words(re.sub(r"[(\[][^()\[\]]*[)\]]", " ", header[:_LONGEST_TEXT]))


def says(text: str, *forms: str) -> bool:
    """Whether a whole text, with what it has in brackets, fits one of the forms."""
    return fits(words(text[:_LONGEST_TEXT]), *forms)


def mentions(text: str, concepts: str) -> bool:
    """Whether some words of a text are an entry of a concept, or of one of several written as 'a|b'."""
    return says(text, f"... {concepts} ...")
