"""Naming a sample by what it is, and finding it again after its file has changed."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.ingest.samples import Samples
from core.io.notation import roles
from core.io.notation.cells import read_cell
from core.io.notation.dates import read_date
from core.io.notation.names import find, fold, tidy
from core.io.table import Table
from core.settings.data import Exclusion


def day_of(time: float) -> datetime.date | None:
    """The day in which a time in decimal years falls."""
    if not np.isfinite(time):
        return None
    start = datetime.date(int(time), 1, 1)
    days_in_year = (start.replace(year=start.year + 1) - start).days
    return start + datetime.timedelta(days=int((time - start.year) * days_in_year))


def _comparable(cell: object) -> str:
    """One spelling for a number however it is written, and for a label in any case."""
    reading = read_cell(cell)
    number = reading.comma if np.isnan(reading.point) else reading.point
    if reading.numeric and np.isfinite(number):
        return f"{reading.kind} {number:.12g} {fold(reading.unit)}"
    return fold(cell)


class RowIndex:
    """Finds the rows of a table by their site and their cells."""

    def __init__(self, table: Table, sites: Objects | None) -> None:
        """With no `sites`, those of the first column that names any are taken."""
        self.table = table
        if sites is None:
            header = next(iter(roles.site_headers(list(table.columns))), None)
            sites = table.columns[header] if header else np.full(len(table.lines), "", dtype=object)
        self.sites = sites
        self._rows_by_cell: dict[str | None, dict[str, set[int]]] = {}

    def rows(self, site: str | None, where: Mapping[str, str]) -> set[int]:
        """The rows of the site that have these cells. A column that the table lacks leaves none."""
        sets = [] if site is None else [self._grouped(None).get(fold(site), set())]
        for name, cell in where.items():
            header = self.table.find(name)
            sets.append(self._grouped(header).get(_comparable(cell), set()) if header else set())
        return set.intersection(*sorted(sets, key=len)) if sets else set(range(len(self.table.lines)))

    def _grouped(self, header: str | None) -> dict[str, set[int]]:
        """The rows by their cell in a column; for None, by their site."""
        if header not in self._rows_by_cell:
            cells = self.table.columns[header] if header else np.where(self.sites.astype(bool), self.sites, "")
            codes, distinct = pd.factorize(cells, use_na_sentinel=False)
            keys = [*map(_comparable if header else fold, distinct)]
            grouped: dict[str, set[int]] = {}
            for row, code in enumerate(codes.tolist()):
                grouped.setdefault(keys[code], set()).add(row)
            self._rows_by_cell[header] = grouped
        return self._rows_by_cell[header]


class SampleIndex(RowIndex):
    """Finds samples by what an exclusion says of them, and says what tells one from all the others."""

    def __init__(self, samples: Samples) -> None:
        super().__init__(samples.table, samples.site if samples.site.astype(bool).any() else None)
        self.samples = samples

    @cached_property
    def _days(self) -> list[datetime.date | None]:
        return [day_of(time) for time in self.samples.time.tolist()]

    @cached_property
    def _rows_by_line(self) -> dict[int, set[int]]:
        by_line: dict[int, set[int]] = {}
        for lines in (self.samples.lines, self.table.row_lines):
            for row, line in enumerate(lines.tolist()):
                by_line.setdefault(line, set()).add(row)
        return by_line

    def on_line(self, line: int) -> list[int]:
        return sorted(self._rows_by_line.get(line, ()))

    def matching(self, exclusion: Exclusion, among: Collection[int] | None = None) -> list[int]:
        """The samples that are as the exclusion describes, whatever its line; of all, or only `among` these."""
        if among is not None and exclusion.site is None and not exclusion.where:
            rows = sorted(among)
        else:
            described = self.rows(exclusion.site, exclusion.where)
            rows = sorted(described if among is None else described & set(among))
        if exclusion.survey is not None:
            is_label = find(exclusion.survey, self.samples.surveys) is not None
            wanted = fold(exclusion.survey)
            rows = [row for row in rows if wanted in (self._labels(row) if is_label else self._periods(row))]
        if exclusion.date is not None:
            dates = [datetime.date(*date) for date in read_date(exclusion.date).values() if date[2]]
            rows = [row for row in rows if [self._days[row]] == dates]
        return rows if exclusion.occurrence is None else rows[exclusion.occurrence - 1 : exclusion.occurrence]

    def _labels(self, row: int) -> tuple[str, ...]:
        return (fold(self.samples.survey[row] or ""),)

    def _periods(self, row: int) -> tuple[str, ...]:
        """The labels that a sample's survey would have under any grouping of dates."""
        day = self._days[row]
        if day is None:
            return ()
        return f"{day.year}", f"{day.year}-q{(day.month + 2) // 3}", f"{day:%Y-%m}", f"{day:%Y-%m-%d}"

    def identity(self, row: int, headers: Collection[str]) -> Exclusion:
        """An exclusion of this sample alone: by its site or place, its date or survey, and its cells under `headers`.

        A replicate is told from its twins by a further cell, and only by its position if they are alike in all.
        """
        samples = self.samples
        columns = self.table.columns
        site = samples.site[row]
        headers = [*(() if site else samples.axes), *headers]
        where = {header: tidy(columns[header][row]) for header in headers if header in columns}
        day = self._days[row]
        exclusion = Exclusion(site=site, survey=samples.survey[row], where=where)
        if day is not None and self._states(row, day):
            exclusion = replace(exclusion, survey=None, date=day.isoformat())

        twins = self.matching(exclusion)
        for header in sorted(columns, key=lambda header: header in samples.value_columns) if len(twins) > 1 else ():
            alike = [twin for twin in twins if _comparable(columns[header][twin]) == _comparable(columns[header][row])]
            if len(alike) < len(twins):
                twins = alike
                where[header] = tidy(columns[header][row])
        return replace(exclusion, where=where, occurrence=twins.index(row) + 1 if len(twins) > 1 else None)

    def _states(self, row: int, day: datetime.date) -> bool:
        """Whether the row gives that very day, and not only a period whose middle it is."""
        headers = [header for header in self.table.columns if header not in self.samples.value_columns][:100]
        dates = (date for header in headers for date in read_date(self.table.columns[header][row]).values())
        return (day.year, day.month, day.day) in dates


def described(exclusion: Exclusion) -> str:
    """An exclusion's sample in words, such as "MW-4 in 2009, Analyte Benzene"."""
    words = [exclusion.site] if exclusion.site else []
    if exclusion.date or exclusion.survey:
        words.append(f"on {exclusion.date}" if exclusion.date else f"in {exclusion.survey}")
    if exclusion.line is not None:
        words.insert(0, f"line {exclusion.line}")
    parts = [" ".join(words), *(f"{header} {cell or 'blank'}" for header, cell in exclusion.where.items())]
    if exclusion.occurrence:
        parts.append(f"number {exclusion.occurrence} of its like")
    return ", ".join(filter(None, parts))
