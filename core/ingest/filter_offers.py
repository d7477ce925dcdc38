"""Offers to keep only some rows of a table: those with one label, or those of one depth. Each says how many."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints, Objects
from core.errors import Offer, counted
from core.ingest.columns import Columns
from core.io.notation.names import fold, labels, levels, natural_order
from core.io.table import Table
from core.settings.data import Data

MOST_OFFERS = 40
BLANK = "(blank)"
"""How the blank cells of a column are named among its labels. In data.where they are ''."""
_MOST_DEPTHS = 12

Kept = Mapping[str, Sequence[str]]
"""The labels to keep, by header."""


@dataclass(frozen=True)
class Choices:
    """The offers for one column, and a sentence on those that are not offered."""

    offers: list[Offer]
    remark: str = ""


def kept_of(count: int, total: int) -> str:
    """The words by which a button says how many rows it leaves."""
    return f"keeps {count:,} of {counted(total, 'row')}"


class RowsByLabel:
    """Finds which of some rows of a table a filter would keep."""

    def __init__(self, table: Table, rows: Flags) -> None:
        self._table = table
        self._rows = np.flatnonzero(rows)
        self._groups: dict[str, dict[str, Ints]] = {}
        self.total = len(self._rows)

    def rows(self, kept: Kept) -> Ints:
        """The numbers of the rows that pass all the filters."""
        passing = sorted((self._passing(header, wanted) for header, wanted in kept.items()), key=len)
        rows = passing[0] if passing else self._rows
        for others in passing[1:]:
            rows = rows[np.isin(rows, others, kind="table")]
        return rows

    def offer(self, data: Data, label: str, kept: Kept) -> Offer:
        """An offer that adds the filters `kept` to the study's."""
        count = len(self.rows(kept))
        counted_label = f"{label} ({kept_of(count, self.total)})" if count < self.total else label
        return Offer(counted_label, {"data.where": {**data.where, **kept}})

    def _passing(self, header: str, wanted: Sequence[str]) -> Ints:
        if header not in self._table.columns:
            return self._rows
        if header not in self._groups:
            named = labels(self._table.columns[header][self._rows])
            named[~named.astype(bool)] = ""
            positions = pd.Series(self._rows).groupby(named).indices
            self._groups[header] = {fold(label): self._rows[where] for label, where in positions.items()}
        groups = self._groups[header]
        return np.concatenate([groups.get(key, self._rows[:0]) for key in {*map(fold, wanted)}] or [self._rows[:0]])


def label_choices(by_label: RowsByLabel, data: Data, header: str, spellings: Mapping[str, list[str]]) -> Choices:
    """Offer each label of a column, with all its `spellings`, those with most rows first."""
    offered = sorted(spellings, key=lambda label: -len(by_label.rows({header: spellings[label]})))
    remark = ""
    if len(offered) > MOST_OFFERS:
        offered = offered[:MOST_OFFERS]
        remark = f"The {MOST_OFFERS} with most rows are offered."
    return Choices([by_label.offer(data, label or BLANK, {header: spellings[label]}) for label in offered], remark)


def depth_offers(
    table: Table, columns: Columns, data: Data, *, header: str, depths: Objects, rows: Flags
) -> list[Offer]:
    """Offer each depth, with its other end where that is in a following column; or, of very many, three bands.

    `depths` has each row's label in the column `header`, and '' where it has none. Only `rows` count.
    """
    by_label = RowsByLabel(table, rows)
    kept_by_name = _depth_filters(table, columns, header=header, depths=depths[rows], rows=rows)
    unit = f" {table.unit(header)}".rstrip()
    offers = [by_label.offer(data, name + unit, kept) for name, kept in kept_by_name.items()]
    if (depths[rows] == "").any():
        offers.append(by_label.offer(data, BLANK, {header: [""]}))
    return offers


def _depth_filters(table: Table, columns: Columns, *, header: str, depths: Objects, rows: Flags) -> dict[str, Kept]:
    distinct = sorted(set(depths) - {""}, key=_depth_order)
    if len(distinct) > _MOST_DEPTHS:
        return {f"{band[0]} to {band[-1]}": {header: band} for band in _bands(depths, distinct)}

    bottom_header = _bottom_header(table, columns, header)
    if bottom_header is None:
        return {depth: {header: [depth]} for depth in distinct}
    bottom_of_row = labels(table.columns[bottom_header])[rows]
    kept_by_name: dict[str, Kept] = {}
    for top in distinct:
        bottoms = levels(bottom_of_row[depths == top])
        if 0 < len(bottoms) <= 2:
            kept_by_name |= {f"{top} to {bottom}": {header: [top], bottom_header: [bottom]} for bottom in bottoms}
        else:
            kept_by_name[top] = {header: [top]}
    return kept_by_name


def _bottom_header(table: Table, columns: Columns, top_header: str) -> str | None:
    """A column of depths among the two that follow `top_header`."""
    headers = list(table.columns)
    start = headers.index(top_header) + 1
    return next((header for header in headers[start : start + 2] if columns.kinds.get(header) == "depth"), None)


def _bands(depths: Objects, distinct: list[str]) -> list[list[str]]:
    """Cut the `distinct` depths, which are in order, into at most three bands with about as many rows each."""
    ordered = sorted((depth for depth in depths if depth), key=_depth_order)
    terciles = [ordered[len(ordered) * third // 3] for third in (1, 2)]
    cuts = sorted({distinct.index(tercile) for tercile in terciles})
    return [band.tolist() for band in np.split(np.array(distinct, dtype=object), cuts) if len(band)]


def _depth_order(label: str) -> tuple[float, object]:
    """A sort key: by the number with which a label starts, and those with none last."""
    number = re.match(r"\d*[.,]?\d+", label)
    depth = float(number[0].replace(",", ".")) if number else np.inf
    return depth, natural_order(label)
