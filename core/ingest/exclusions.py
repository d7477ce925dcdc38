"""What the user has left out: single values, or whole rows."""

from dataclasses import replace
from functools import cached_property
from typing import get_args, get_type_hints

import numpy as np

from core.arrays import Flags
from core.errors import Advice, InputError, Offer, suggestion
from core.ingest.identities import RowIndex, SampleIndex, described
from core.ingest.samples import Samples
from core.io.notation.names import find, levels, tidy
from core.io.table import Table
from core.settings.data import Exclusion, Species

_MOST_NOTES = 10
_SPECIES_MEASURES = get_args(get_type_hints(Species)["measure"])
"""Such a column is there only while it is the value."""


def leave_out(samples: Samples, exclusions: tuple[Exclusion, ...], whole: Table, site: str | None) -> Samples:
    """Apply the user's exclusions. `whole` is the table before any filter, and `site` its column of sites.

    One with no column sets its row aside. One with a column acts as if that cell were blank: the sample is set aside
    if the cell is its value, and otherwise only lacks that covariate.
    """
    reasons = np.full(len(samples), None, dtype=object)
    blanks: dict[str, Flags] = {}
    search = _Search(samples, exclusions, whole, site)
    for exclusion in exclusions:
        rows = np.array(search.rows_of(exclusion), dtype=int)
        if exclusion.column is not None:
            header = _header_of(samples, exclusion.column, search.notes)
            if header is None:
                continue
            if header not in samples.value_columns:
                blanks.setdefault(header, np.zeros(len(samples), dtype=bool))[rows] = True
                continue
            if (survey := samples.value_columns[header]) is not None:
                rows = rows[samples.survey[rows] == survey]
        reasons[rows] = f"left out by you: {exclusion.reason}"
    kept = _with_blanks(samples, blanks).without(reasons.astype(bool), lambda row: reasons[row])
    return kept.noting(*dict.fromkeys(search.notes))


class _Search:
    """Finds each exclusion's samples. Whatever is not as an exclusion says is told in `notes`."""

    def __init__(self, samples: Samples, exclusions: tuple[Exclusion, ...], whole: Table, site: str | None) -> None:
        self._samples = samples
        self._exclusions = exclusions
        self._index = SampleIndex(samples)
        site_header = whole.find(site or "")
        self._whole = RowIndex(whole, whole.columns[site_header] if site_header else None)
        self.notes: list[str] = []

    @cached_property
    def _set_aside(self) -> dict[int, bool]:
        """For each line that is set aside, whether that was by choice."""
        return {row.line: row.by_choice for row in self._samples.set_aside}

    def rows_of(self, exclusion: Exclusion) -> list[int]:
        if exclusion.line is not None:
            return self._on_line(exclusion, exclusion.line)
        if not described(replace(exclusion, occurrence=None)):
            raise InputError("An entry of data.exclude names no sample. Give it a site, a survey, a date or a line.")
        rows = self._index.matching(exclusion) or self._with_another_value(exclusion)
        if not rows and not self._is_of_another_analyte(exclusion):
            self._tell(f"data.exclude names {described(exclusion)}, and no sample is that.", exclusion)
        return rows

    def _on_line(self, exclusion: Exclusion, line: int) -> list[int]:
        """The samples on the line, if they are what the exclusion says; else the sample that is, wherever it is now."""
        on_line = self._index.on_line(line)
        rows = self._index.matching(exclusion, among=on_line)
        if rows:
            return rows
        names_a_sample = exclusion.site is not None or bool(exclusion.where)
        lines_in_whole = self._whole.table.lines[sorted(self._in_whole(exclusion))] if names_a_sample else [line]
        if line in self._set_aside and line in lines_in_whole:
            return []
        if not on_line and not names_a_sample:
            self._tell(f"data.exclude names line {line}, which holds no sample. Check the number.", exclusion)
            return []
        sample = described(replace(exclusion, line=None))
        now = f"is now {self._samples.identify(on_line[0]).rpartition(', line')[0]}" if on_line else "is no longer that"
        changed = f"data.exclude names line {line} as {sample}, but that row has changed: it {now}."
        moved = self._index.matching(exclusion) if names_a_sample else []
        if len(set(self._samples.lines[moved])) != 1:
            if on_line or not self._is_of_another_analyte(exclusion):
                self._tell(f"{changed} Nothing was left out for it.", exclusion)
            return []
        advice = Advice(
            f"{changed} The sample on {self._samples.table.cite(self._samples.lines[moved[:1]])} was left out."
        )
        renewed = [replace(other, line=None) if other is exclusion else other for other in self._exclusions]
        self.notes.append(advice.offering(Offer("Name it without a line", {"data.exclude": renewed})))
        return moved

    def _with_another_value(self, exclusion: Exclusion) -> list[int]:
        """The one sample that is as described but for the very result that was left out, as after a revision."""
        column = exclusion.column or ""
        if column not in exclusion.where:
            return []
        others = {name: cell for name, cell in exclusion.where.items() if name != column}
        rows = self._index.matching(replace(exclusion, where=others))
        header = self._samples.table.find(column)
        if len(rows) != 1 or header is None or self._in_whole(exclusion, value_too=True) & self._unusable_rows:
            return []
        now = tidy(self._samples.table.columns[header][rows[0]])
        line = self._samples.table.lines_of(header)[rows[0]]
        advice = Advice(
            f"You left out {described(exclusion)}. That result has since changed to {now} "
            f"({self._samples.table.cite([line])}), and is still left out."
        )
        renewed = replace(exclusion, where={**others, column: now})
        kept_out = [renewed if other is exclusion else other for other in self._exclusions]
        offers = self._dropping(exclusion, "Put it back"), Offer("Keep it out", {"data.exclude": kept_out})
        self.notes.append(advice.offering(*offers))
        return rows

    @cached_property
    def _unusable_rows(self) -> set[int]:
        """The rows of the whole table that were set aside, other than by a filter."""
        lines = [line for line, by_choice in self._set_aside.items() if not by_choice]
        return set(np.flatnonzero(np.isin(self._whole.table.lines, lines)).tolist())

    def _in_whole(self, exclusion: Exclusion, *, value_too: bool = False) -> set[int]:
        """The rows of the whole table with the exclusion's site and cells, at any time."""
        where = {name: cell for name, cell in exclusion.where.items() if value_too or name != exclusion.column}
        known = {name: cell for name, cell in where.items() if self._whole.table.find(name)}
        if len(known) < len(where) and not all(map(self._samples.table.find, where)):
            return set()
        return self._whole.rows(exclusion.site, known)

    def _is_of_another_analyte(self, exclusion: Exclusion) -> bool:
        """Whether the file has such rows, and they are filtered out or have no result of this analyte."""
        if exclusion.site is None and not exclusion.where:
            return False
        rows = self._in_whole(exclusion)
        lines = self._whole.table.lines[sorted(rows)].tolist()
        return bool(rows & self._unusable_rows) or (bool(rows) and all(line in self._set_aside for line in lines))

    def _tell(self, words: str, exclusion: Exclusion) -> None:
        """Note an exclusion that leaves nothing out, with the nearest name for whatever it misspells."""
        if len(self.notes) >= _MOST_NOTES:
            self.notes.append("More entries of data.exclude match no sample.")
            return
        samples = self._samples
        if exclusion.site is not None and not self._whole.rows(exclusion.site, {}):
            words += f" There is no site '{exclusion.site}'. {suggestion(exclusion.site, levels(samples.site))}"
        elif exclusion.survey is not None and find(exclusion.survey, samples.surveys) is None:
            words += f" data.exclude names no survey. {suggestion(exclusion.survey, samples.surveys)}"
        for name in exclusion.where:
            if samples.table.find(name) is None:
                words += f" There is no column '{name}'. {suggestion(name, samples.table.columns)}"
        self.notes.append(Advice(words).offering(self._dropping(exclusion, "Forget this exclusion")))

    def _dropping(self, exclusion: Exclusion, label: str) -> Offer:
        return Offer(label, {"data.exclude": [other for other in self._exclusions if other is not exclusion] or None})


def _header_of(samples: Samples, column: str, notes: list[str]) -> str | None:
    """The header that an exclusion's column means. If there is none, `notes` is told."""
    header = samples.table.find(column) or find(column, samples.value_columns)
    if header is None and column not in _SPECIES_MEASURES:
        known = [*samples.value_columns, *samples.table.columns]
        notes.append(f"data.exclude names the column '{column}', which the samples lack. {suggestion(column, known)}")
    return header


def _with_blanks(samples: Samples, blanks: dict[str, Flags]) -> Samples:
    if not blanks:
        return samples
    columns = dict(samples.table.columns)
    for header, rows in blanks.items():
        columns[header] = np.where(rows, "", columns[header].astype(object))
    return replace(samples, table=replace(samples.table, columns=columns))
