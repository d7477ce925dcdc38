"""Rows that share a place and a date but are not replicates, and the column that tells them apart."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints, Objects
from core.errors import Advice, InputError, Offer, listing
from core.ingest.column_kinds import Kind
from core.ingest.columns import Columns
from core.ingest.depths.columns import depth_columns
from core.ingest.filter_offers import BLANK, MOST_OFFERS, Choices, RowsByLabel, depth_offers, label_choices
from core.ingest.screening import duplicates
from core.io.notation import roles
from core.io.notation.bases import one_spelling_each
from core.io.notation.cells import read_cell
from core.io.notation.names import labels, levels, natural_order, tidy
from core.io.notation.numbers import rough_numbers
from core.io.table import Table
from core.settings.data import Data

_MOST_TRIED = 100
_MOST_VALUE_COLUMNS = 12
_MOST_LEVELS = {"text": 3000, "identifier": 300, "number": 12, "value": 4}
_MOST_WARNINGS = 2
_LEAST_RECURRENCES = 6
# The kinds of column whose labels are known to make rows unlike, with a word for those labels.
_NOUNS: dict[Kind, str] = {
    "analyte": "analytes",
    "fraction": "fractions",
    "basis": "bases of expression",
    "matrix": "materials",
    "depth": "depths",
    "sample type": "types of sample",
}
_OF_THE_RESULT: tuple[Kind, ...] = ("fraction", "basis", "matrix")
"""Results that differ in these are unlike even at different places, and a blank may hide a difference."""


@dataclass(frozen=True, eq=False)
class Split:
    """A column of few labels that may tell unlike rows apart."""

    header: str
    kind: Kind
    named: Objects
    """Each row's label in the column, '' where it has none."""
    share: float
    """The share of the visits to a place whose rows differ in this column."""


def filters(table: Table, data: Data) -> dict[str, tuple[str, ...]]:
    """The study's filters, by the table's own headers."""
    return {table.find(name) or name: kept for name, kept in data.where.items()}


def visits(table: Table, columns: Columns, data: Data) -> Ints:
    """The same number for rows of one place, depth and day, and of one value in each column that is filtered."""
    place_headers = _place_headers(table, columns, data)
    if not place_headers:
        return np.arange(len(table.lines))
    depth_headers = [table.find(name or "") for name in (data.top, data.bottom)] if data.top else []
    headers = [*place_headers, *depth_headers, table.find(data.survey or ""), *filters(table, data)]
    keys = [
        table.columns[header]
        for header in headers
        if header and header in table.columns and columns.kinds.get(header) != "date"
    ]
    keys += [_without_time_of_day(table.columns[header]) for header in columns.of("survey", "date")]
    frame = pd.DataFrame(dict(enumerate(keys)), dtype=object)
    return frame.groupby(list(frame.columns), sort=False, dropna=False).ngroup().to_numpy()


def _place_headers(table: Table, columns: Columns, data: Data) -> tuple[str, ...]:
    """The columns that tell places apart: the study's coordinates, the table's, or else its sites' names."""
    x = table.find(data.x or "")
    y = table.find(data.y or "")
    if x and y:
        return x, y
    if axes := table.axes():
        return axes
    site = table.find(data.site or "") or next(iter(columns.of("site")), None)
    return (site,) if site else ()


def _without_time_of_day(cells: Objects) -> Objects:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([re.sub(r"[T ]\d+:\d\d.*", "", tidy(cell)) for cell in distinct], dtype=object)[codes]


def splits(table: Table, columns: Columns, data: Data, rows: Flags) -> Iterator[Split]:
    """The columns of few values that could separate `rows`, those of a known kind first."""
    rows = rows & ~duplicates(table, columns)
    visit = visits(table, columns, data)[rows]
    visit_count = len(np.unique(visit))
    in_use = {table.find(name or "") for name in (data.value, data.site, data.survey, data.x, data.y, *data.where)}
    for kind in _kinds_to_try(columns, rows_share_visits=visit_count < len(visit)):
        headers = analyte_columns(table, columns) if kind == "analyte" else columns.of(kind)[:_MOST_TRIED]
        for header in headers:
            if header in in_use or len(pd.unique(table.columns[header][rows])) > _MOST_LEVELS.get(kind, 10**5):
                continue
            row_labels = _labels(table.columns[header], kind)
            codes, distinct = pd.factorize(row_labels[rows])
            has_several_labels = len(distinct if kind in _OF_THE_RESULT else set(distinct) - {""}) > 1
            if has_several_labels and (kind in _NOUNS or _labels_recur(codes, distinct, visit_count, kind=kind)):
                is_labelled = distinct[codes] != ""
                labels_per_visit = pd.Series(codes[is_labelled]).groupby(visit[is_labelled]).nunique()
                share = float((labels_per_visit > 1).sum() / visit_count)
                yield Split(header=header, kind=kind, named=row_labels, share=share)


def _labels(cells: Objects, kind: Kind) -> Objects:
    """Each row's label, or ''. The spellings of one basis are one label."""
    row_labels = labels(cells)
    row_labels[~row_labels.astype(bool)] = ""
    if kind != "basis":
        return row_labels
    codes, distinct = pd.factorize(row_labels)
    return np.array(one_spelling_each(list(distinct)), dtype=object)[codes]


def _labels_recur(codes: Ints, distinct: Objects, visit_count: int, *, kind: Kind) -> bool:
    """Whether labels are classes, and not the rows' names. Of a list of species most are rare, and a few are common."""
    if len(distinct) <= len(codes) / 3:
        return True
    commonest = np.bincount(codes)[distinct != ""].max()
    return kind == "text" and len(codes) >= 2 * visit_count and commonest >= max(visit_count / 3, _LEAST_RECURRENCES)


def _kinds_to_try(columns: Columns, *, rows_share_visits: bool) -> list[Kind]:
    kinds = list(_NOUNS)
    if rows_share_visits:
        kinds += ["text", "identifier"]
        # Among many species or analytes, some have few values by chance.
        if len(columns.values) <= _MOST_VALUE_COLUMNS:
            kinds += ["number", "value"]
    return kinds


def analyte_columns(table: Table, columns: Columns) -> list[str]:
    """The columns that say which analyte a row holds, those of names before those of codes."""

    def holds_codes(header: str) -> bool:
        cells = [tidy(cell) for cell in pd.unique(table.columns[header])[:20]]
        number_count = sum(bool(re.fullmatch(r"[\d-]*", cell)) for cell in cells)
        return number_count > len(cells) / 2 or bool(re.search("code|cas|id$", roles.letters(header)))

    return sorted(columns.of("analyte"), key=lambda header: (holds_codes(header), -table.naming("analyte", header)))


def check_alike(
    table: Table, columns: Columns, data: Data, *, header: str, rows: Flags, analytes: Callable[[str], Choices | None]
) -> list[str]:
    """Raise an InputError where `rows` are plainly unlike, and return warnings where they may be.

    `header` is the column of values. `analytes` gives the offers for the column that names the analytes.
    """
    warnings: list[str] = []
    filtered_kinds = {columns.kinds.get(name) for name in filters(table, data)}
    for split in splits(table, columns, data, rows):
        if split.kind == "analyte" and "analyte" in filtered_kinds:
            continue
        if split.kind == "depth" and data.top and split.share == 0:
            continue
        present = levels(split.named[rows & (split.named != "")])
        has_several = len(present) > 1
        is_plain = has_several and _is_plainly_unlike(table, columns, data, header=header, split=split, rows=rows)
        is_refused = is_plain and (data.unlike_rows == "ask" or _always_asked(table, split))
        is_warned_of = (is_plain or _may_be_unlike(split, present)) and len(warnings) < _MOST_WARNINGS
        if not is_refused and not is_warned_of:
            continue

        choices = analytes(split.header) or _choices(table, columns, data, split=split, rows=rows)
        noun = "species" if table.naming("species", split.header) else _NOUNS.get(split.kind, "kinds of row")
        named = present if has_several else (*present, BLANK)
        finding = f"{table.name} holds several {noun} in column '{split.header}': {listing(named)}."
        if is_refused:
            raise InputError(f"{finding} Choose one with data.where. {choices.remark}".strip(), choices.offers)
        warnings.append(
            Advice(f"{finding} They were used together. {choices.remark}".strip()).offering(*choices.offers)
        )
    return warnings


def _always_asked(table: Table, split: Split) -> bool:
    """Whether the column names analytes so plainly that not even data.unlike_rows lets them be pooled."""
    return table.naming("analyte", split.header) == 2


def _choices(table: Table, columns: Columns, data: Data, *, split: Split, rows: Flags) -> Choices:
    """The offers to keep the rows of one label, blank cells too, or all of them."""
    by_label = RowsByLabel(table, rows)
    written = labels(table.columns[split.header])[rows]
    spellings: dict[str, list[str]] = {label: [] for label in sorted(set(split.named[rows]), key=_blank_last)}
    for label, spelling in dict.fromkeys(zip(split.named[rows], written, strict=True)):
        spellings[label].append(spelling or "")

    if split.kind == "depth":
        offers = depth_offers(table, columns, data, header=split.header, depths=split.named, rows=rows)
        modelling = [] if data.top else depth_columns(table)[:1]
        choices = Choices([Offer("Model all depths", headers.changes) for headers in modelling] + offers[:MOST_OFFERS])
    else:
        choices = label_choices(by_label, data, split.header, spellings)
    if split.kind == "analyte":
        return choices
    every_spelling = sorted(spelling for of_label in spellings.values() for spelling in of_label)
    together = by_label.offer(data, "Use them together", {split.header: every_spelling})
    return replace(choices, offers=[*choices.offers, together])


def _blank_last(label: str) -> tuple[bool, object]:
    return not label, natural_order(label)


def _is_plainly_unlike(table: Table, columns: Columns, data: Data, *, header: str, split: Split, rows: Flags) -> bool:
    """Whether rows with different labels in `split` surely hold different things in the column of values, `header`."""
    is_long_table = table.naming("result", header) > 0
    if split.kind == "basis":
        return True
    if table.naming("species", split.header) and split.kind == "analyte":
        return is_long_table or table.naming("abundance", header) > 0
    if split.kind == "analyte":
        return is_long_table or table.naming("analyte", split.header) == 2 or split.share >= 0.1
    if split.kind in _NOUNS:
        return split.share >= 0.1
    # One column of values beside one of units is a long table, whatever its headers.
    is_long_table = is_long_table or (columns.values == (header,) and bool(columns.of("unit")))
    if not is_long_table or split.share < 0.25:
        return False
    frame = pd.DataFrame(
        {"visit": visits(table, columns, data), "label": split.named, "value": rough_numbers(table.columns[header])}
    )
    return _labels_differ(frame[rows])


def _may_be_unlike(split: Split, present: tuple[str, ...]) -> bool:
    """Whether a split with the labels `present` deserves a warning."""
    if split.kind in _OF_THE_RESULT:
        return True
    if split.kind == "depth" and any(read_cell(label).kind == "text" for label in present):  # ranges, or horizons
        return True
    return split.share > 0 if split.kind in _NOUNS else split.share >= 0.25


def _labels_differ(frame: pd.DataFrame) -> bool:
    """Whether, visit by visit, the values under one label are higher than under another, far beyond chance.

    It is a sign test on each pair of the eight commonest labels, at 3.3 standard deviations.
    """
    commonest = frame.label.value_counts().index[:8]
    by_visit_and_label = frame[frame.label.isin(commonest)].pivot_table("value", "visit", "label").to_numpy()
    signs = np.nan_to_num(np.sign(by_visit_and_label[:, :, None] - by_visit_and_label[:, None, :]))
    excess = np.abs(signs.sum(axis=0))
    untied_count = np.abs(signs).sum(axis=0)
    return bool((excess > 3.3 * np.sqrt(untied_count)).any())
