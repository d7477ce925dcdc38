"""Rows that are no samples of the ground: blanks, spikes, rejected records, and means or totals."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import partial

import numpy as np
import pandas as pd

from core.arrays import Flags, Objects
from core.ingest.columns import Columns
from core.ingest.samples import Sieve
from core.io.notation import roles
from core.io.notation.flags import Meaning
from core.io.notation.names import fold, tidy, words
from core.io.notation.vocabulary import fits
from core.io.table import Table

# The whole cell must be such words: spike rush is a plant, and Blank Creek a place.
_CONTROL = "about_control|digit* control about_control|digit*"
_CONTROL_CODES = re.compile(r"[tfemlra]b|msd?|[bm]s|[sb]d|kd|surr?|std|srm|tripb|fieldb|trips|standard")
_CONTROL_NAME = re.compile(r".+ (?:blank|spike|msd?|[fe]b)|(?:[fe]b|blank|spike) ?\d+.*")
_DUPLICATE_CODES = re.compile(r"f[dr]|lr|(field|lab|interlab)[dt]")
_SUMMARY = ("before_summary* summary after_summary|number*", "word ... summary_at_end")
_SUMMARY_AT_END = re.compile(r"min|max|sd|std|count|(95 )?ucl( ?95)?")
_LAST_ROWS = 10

_NOT_SCREENED = ("value", "number", "limit", "unit", "empty", "analyte", "fraction")
_MAY_NAME_CONTROLS = ("site", "sample type", "matrix", "replicate", "text")
_MAY_NAME_SUMMARIES = ("site", "place", "identifier", "date", "survey", "replicate", "sample type", "depth")

Words = tuple[str, ...]


def screen(table: Table, columns: Columns, chosen: Collection[str], sieve: Sieve) -> list[str]:
    """Reject the rows that are no samples, and return the columns that showed any to be none.

    Rows that the user has `chosen` by a column are not judged by it.
    """
    telling = []
    for header, kind in columns.kinds.items():
        if header in chosen or kind in _NOT_SCREENED:
            continue
        for rows, what in _listed_non_samples(table, columns, header):
            if (rows & sieve.usable).any():
                telling.append(header)
            sieve.reject(rows, partial(_reason, what, table.columns[header]))
    return telling


def duplicates(table: Table, columns: Columns) -> Flags:
    """The rows that are marked as duplicates of a sample. They are samples like any other."""
    is_duplicate = np.zeros(len(table.lines), dtype=bool)
    for header in columns.of("sample type", "replicate", "text"):
        cells = table.columns[header]
        marked = _matching(cells, _DUPLICATE_CODES, between="") | _fitting(cells, "... duplicate ...")
        if marked.mean() <= 0.6:
            is_duplicate |= marked
    for header in table.declared.codes.keys() & table.columns.keys():
        is_duplicate |= _declared_as("duplicate", table, header)
    return is_duplicate


def _listed_non_samples(table: Table, columns: Columns, header: str) -> Iterator[tuple[Flags, str]]:
    """Each set of rows that are no samples, with what they are: by the format's list of codes, and else by words."""
    if header not in table.declared.codes:
        yield from _non_samples(table, columns, header)
        return
    yield _declared_as("control", table, header), "a blank, spike or standard"
    if table.declared.roles.get(header) != "qualifier":  # a flag rejects its result, and is reported with it
        yield _declared_as("rejected", table, header), f"rejected by {header}"
        is_unlisted = _declared_as(None, table, header)
        yield from ((rows & is_unlisted, what) for rows, what in _non_samples(table, columns, header))


def _declared_as(meaning: Meaning | None, table: Table, header: str) -> Flags:
    listed = table.declared.code_list(header)
    codes, distinct = pd.factorize(table.columns[header], use_na_sentinel=False)
    return np.array([listed.get(fold(cell)) == meaning for cell in distinct], dtype=bool)[codes]


def _reason(what: str, cells: Objects, row: int) -> str:
    return f"it is {what} ('{tidy(cells[row])}')"


def _non_samples(table: Table, columns: Columns, header: str) -> Iterator[tuple[Flags, str]]:
    """Each set of rows that one column shows to be no samples, with what they are."""
    kind = columns.kinds[header]
    cells = table.columns[header]
    if kind in _MAY_NAME_CONTROLS:
        controls = _fitting(cells, _CONTROL)
        if kind == "sample type" and _holds_laboratory_codes(header, cells):
            controls |= _matching(cells, _CONTROL_CODES, between="")
        yield controls, "a blank, spike or standard"
    if kind == "site":
        yield _controls_by_site_name(table, cells), "a blank or spike"
    if kind == "text":
        if sites := columns.of("site"):
            has_no_site = table.columns[sites[0]] == ""
            yield has_no_site & _labelled_as_summaries(cells), "a summary of other rows"
        yield _saying(cells, [("rejected",)]), "rejected"
        if "reportable" in words(header):
            yield np.isin([tidy(cell).lower() for cell in cells], ("no", "n")), "not the result to report"
    is_first_column = header == next(iter(table.columns))
    if is_first_column or kind in _MAY_NAME_SUMMARIES:
        summaries = _summaries(cells)
        if summaries.mean() <= 0.5:
            yield summaries, "a summary of other rows"


def _holds_laboratory_codes(header: str, cells: Objects) -> bool:
    """Whether a column of sample types uses a laboratory's codes. One called only "type" must show a usual one."""
    return bool(roles.letters(header) != "type" or _saying(cells, [("normal",), ("fd",)]).any() or "N" in cells)


def _controls_by_site_name(table: Table, sites: Objects) -> Flags:
    """FB-1 or 'MW3 MS' may be a place of its own, but not where it has the coordinates of a plain sample."""
    axes = table.axes()
    suspect = _matching(sites, _CONTROL_NAME, between=" ")
    if axes is None or not suspect.any():
        return np.zeros(len(sites), dtype=bool)
    places = pd.MultiIndex.from_arrays([table.columns[axis] for axis in axes])
    return suspect & places.isin(places[~suspect])


def _summaries(cells: Objects) -> Flags:
    """The rows labelled as means or totals. A short word such as 'max' counts only once, and in the last rows."""
    at_end = np.arange(len(cells)) >= len(cells) - _LAST_ROWS
    occurs_once = ~pd.Series(cells).duplicated(keep=False).to_numpy()
    by_short_word = _matching(cells, _SUMMARY_AT_END, between=" ") & at_end & occurs_once
    return _labelled_as_summaries(cells) | by_short_word


def _labelled_as_summaries(cells: Objects) -> Flags:
    """The rows that say such as 'Grand total', 'Plot 3 mean' or 'Mean of the wells'."""

    def is_summary(cell_words: Words) -> bool:
        names_what_of = len(cell_words) > 2 and cell_words[1] in ("of", "for") and fits(cell_words[:1], "summary_of")
        return names_what_of or fits(cell_words, *_SUMMARY)

    return _rows_where(cells, is_summary)


def _matching(cells: Objects, pattern: re.Pattern[str], *, between: str) -> Flags:
    """The rows whose words, joined by `between`, match the pattern."""
    return _rows_where(cells, lambda cell_words: pattern.fullmatch(between.join(cell_words)))


def _fitting(cells: Objects, *forms: str) -> Flags:
    """The rows whose words fit one of these forms of the vocabulary."""
    return _rows_where(cells, lambda cell_words: fits(cell_words, *forms))


def _saying(cells: Objects, phrases: list[Words]) -> Flags:
    return _rows_where(cells, lambda cell_words: cell_words in phrases)


def _rows_where(cells: Objects, test: Callable[[Words], object]) -> Flags:
    """The rows whose cell is a short text with words that pass the test. The length bounds each pattern's work."""

    def passes(cell: object) -> bool:
        if not isinstance(cell, str) or not 1 < len(cell) < 70:
            return False
        has_letters = cell.lower() != cell.upper()
        return has_letters and bool(test(words(cell)))

    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([passes(cell) for cell in distinct], dtype=bool)[codes]
