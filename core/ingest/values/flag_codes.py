"""The codes in a value's columns of flags: what each means, and the question about those whose meaning is not known."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Objects
from core.errors import Advice, Offer, counted, listing
from core.ingest.values.account import CodeUse, Source
from core.ingest.values.evidence import ValueEvidence
from core.io.notation.cells import read_cell
from core.io.notation.flags import NON_DETECTS, Meaning, codes_in, gravest, question_in, read_letters, read_words
from core.io.notation.names import MISSING_WORDS, fold, tidy
from core.io.notation.vocabulary import says
from core.io.table import Table
from core.settings.data import FlagAnswer

Answers = Mapping[str, FlagAnswer]

_MEANING_OF_ANSWER: dict[FlagAnswer, Meaning] = {
    "non-detect": "below",
    "above": "above",
    "rejected": "rejected",
    "detected": "kept",
}
_MOST_CODES = 100
"""Of one column that are listed. A column with more holds remarks."""
_MOST_OFFERED = 3


@dataclass(frozen=True, eq=False)
class FlagColumn:
    """One column of flags, read."""

    header: str
    meanings: Objects
    """Each row's gravest meaning, or None."""
    uses: tuple[CodeUse, ...]
    """The commonest first."""
    _cell_of_row: np.ndarray
    _cells_with: Mapping[str, list[int]]

    def rows_with(self, code: str) -> Flags:
        """The rows whose cell has one of the codes in `uses`."""
        return np.isin(self._cell_of_row, self._cells_with[fold(code)])

    def meaning(self, *meanings: Meaning) -> Flags:
        """The rows that have one of these meanings."""
        return np.any([self.meanings == meaning for meaning in meanings], axis=0)


class _CodeBook:
    """Looks a column's codes up: in the study's answers, in the format's list, and then in common use."""

    def __init__(self, table: Table, header: str, answers: Answers) -> None:
        self._answers = {fold(code): _MEANING_OF_ANSWER[answer] for code, answer in answers.items()}
        self._listed = table.declared.code_list(header)
        self._question = question_in(header)

    def codes(self, cell: object) -> list[str]:
        """The codes in a cell. A censored number such as '<0.5' is its sign."""
        text = tidy(cell)
        if fold(text) in self._answers or fold(text) in self._listed:
            return [text]
        if text.casefold() in MISSING_WORDS:
            return []
        if text[0] in "<>" and text[-1].isdigit():
            return [text[0]]
        return codes_in(text)

    def look_up(self, code: str) -> tuple[Meaning | None, Source | None]:
        """A code's meaning, and who gives it."""
        # The N that answers 'Detected?' is not the N of another column, so the header goes before the study.
        if self._question and says(code, "yes|no") and fold(code) not in self._listed:
            is_non_detect = says(code, "yes") == (self._question == "censored")
            return ("below" if is_non_detect else "kept"), "header"
        if fold(code) in self._answers:
            return self._answers[fold(code)], "study"
        if fold(code) in self._listed:
            return self._listed[fold(code)], "format"
        by_letters = read_letters(code)
        # A format's letters are its own, but no format has a U that is harmless.
        if self._listed and by_letters != "below":
            by_letters = None
        meaning = read_words(code) or by_letters
        return meaning, "convention" if meaning else None


def read_flag_column(table: Table, header: str, answers: Answers, cells: Objects | None = None) -> FlagColumn:
    """Read a column of flags; or, under its header, other `cells`."""
    book = _CodeBook(table, header, answers)
    cell_of_row, distinct = pd.factorize(table.columns[header] if cells is None else cells, use_na_sentinel=False)
    row_counts = np.bincount(cell_of_row, minlength=len(distinct))
    cells_with: dict[str, list[int]] = defaultdict(list)
    spellings: dict[str, str] = {}
    meanings = []
    for number, cell in enumerate(distinct):
        codes = {fold(code): code for code in book.codes(cell)}
        for key, code in codes.items():
            cells_with[key].append(number)
            spellings.setdefault(key, code)
        meanings.append(gravest(book.look_up(code)[0] for code in codes.values()))

    uses = []
    for key, code in spellings.items():
        meaning, source = book.look_up(code)
        uses.append(CodeUse(header, code, rows=int(row_counts[cells_with[key]].sum()), meaning=meaning, source=source))
    uses.sort(key=lambda use: (use.meaning is None, -use.rows, use.code))
    commonest = sorted(uses[:_MOST_CODES], key=lambda use: (-use.rows, use.code))
    by_row = np.array(meanings, dtype=object)[cell_of_row]
    return FlagColumn(header, by_row, tuple(commonest), _cell_of_row=cell_of_row, _cells_with=cells_with)


def read_flags_in_cells(table: Table, header: str, answers: Answers) -> FlagColumn | None:
    """The flags after the numbers in a column of values, as in '2.5 K', but for those that `read_cell` applies."""
    cell_of_row, distinct = pd.factorize(table.columns[header], use_na_sentinel=False)
    flags = [read_cell(cell).flag if isinstance(cell, str) and not cell[-1:].isdigit() else "" for cell in distinct]
    if not any(flags):
        return None
    return read_flag_column(table, header, answers, cells=np.array(flags, dtype=object)[cell_of_row])


def flag_notes(
    table: Table, value: str, flags: FlagColumn, evidence: ValueEvidence, *, answers: Answers
) -> Iterator[str]:
    """Say which codes were taken for non-detects, and ask about those whose meaning is not known."""
    marks = [repr(use.code) for use in flags.uses if use.meaning in NON_DETECTS and use.source != "study"]
    if marks:
        advice = Advice(
            f"{table.name}: {listing(marks)} in column '{flags.header}' was taken to mark a non-detect of '{value}'."
        )
        yield advice.offering(Offer("Ignore the flags", {"data.qualifier_column": ""}))

    is_open = ~flags.meaning("rejected", "control", "above", *NON_DETECTS)
    unknown = [use for use in flags.uses if use.meaning is None and (flags.rows_with(use.code) & is_open).any()]
    # D is a dilution in one laboratory, and under the detection limit in another.
    letters = [use for use in flags.uses if use.meaning == "kept" and use.source == "convention"]
    letters = [use for use in letters if not read_words(use.code)]
    suspects = _at_limits(flags, unknown, is_open, evidence, least=1)
    suspects += _at_limits(flags, letters, is_open, evidence, least=2)
    # A laboratory with letters of its own may not keep to the usual meaning of the others.
    has_own_letters = any(len(use.code) == 1 and use.code.isalpha() for use in unknown)
    asked = list(dict.fromkeys(suspects + unknown + (letters if has_own_letters else [])))
    if asked:
        hint = f" The results with {_quoted(suspects)} look like detection limits." if suspects else ""
        advice = Advice(
            f"{table.name}, column '{flags.header}': what does {listing(map(_with_count, asked), 6)} mean?{hint} "
            "Such results are used as they stand, until data.flags gives a meaning."
        )
        yield advice.offering(*_offers(flags, asked, suspects, evidence, answers=answers))


def _at_limits(
    flags: FlagColumn, uses: list[CodeUse], is_open: Flags, evidence: ValueEvidence, *, least: int
) -> list[CodeUse]:
    """Those of the codes whose results look like detection limits."""
    return [use for use in uses if evidence.look_like_limits(flags.rows_with(use.code) & is_open, least)]


def _offers(
    flags: FlagColumn, asked: list[CodeUse], suspects: list[CodeUse], evidence: ValueEvidence, *, answers: Answers
) -> list[Offer]:
    """The likeliest answer first. The Data tab has a menu for each code, so these need not cover every case."""

    def offer(uses: list[CodeUse], answer: FlagAnswer, words: str) -> Offer:
        changes = {"data.flags": {**answers, **dict.fromkeys((use.code for use in uses), answer)}}
        return Offer(f"{_quoted(uses)}: {words}", changes)

    offers = [offer(suspects, "non-detect", "non-detect")] if suspects else []
    offers.append(offer(asked, "detected", "a result like any other"))
    are_few = sum(use.rows for use in asked) < len(flags.meanings)
    if len(suspects) < len(asked) and 1 < len(asked) <= _MOST_OFFERED + 1 and are_few:
        offers.append(offer(asked, "non-detect", "non-detect"))
    for use in asked[:_MOST_OFFERED]:
        marks_most_results = use.rows > len(flags.meanings) / 2
        if marks_most_results and use not in suspects:
            continue
        if evidence.are_highest(flags.rows_with(use.code)):
            offers.append(offer([use], "above", "over the range"))
        elif suspects != [use]:
            offers.append(offer([use], "non-detect", "non-detect"))
        if use not in suspects or len(asked) <= 2:
            offers.append(offer([use], "rejected", f"rejected (drops {counted(use.rows, 'row')})"))
    return offers


def _quoted(uses: list[CodeUse]) -> str:
    return listing((repr(use.code[:40]) for use in uses), 4)


def _with_count(use: CodeUse) -> str:
    return f"{use.code[:60]!r} ({counted(use.rows, 'row')})"
