"""Which results of a formula's parts belong to one sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Ints
from core.ingest.columns import Columns
from core.ingest.samples import Samples
from core.ingest.screening import duplicates
from core.io.notation.names import fold


@dataclass(frozen=True, eq=False)
class Matches:
    """The samples that have any of the parts."""

    rows: Ints
    """(samples, parts): the row among each part's own samples, or −1 where that part is missing."""
    by_order: int = 0
    """How many of them share a visit with another, and were told apart only by their order in the file."""

    @property
    def complete(self) -> int:
        return int((self.rows >= 0).all(axis=1).sum())


def match_by_line(parts: Sequence[Samples]) -> Matches:
    """Match the columns of a table that has a row for each sample."""
    return _matched([pd.DataFrame({"line": part.table.row_lines}) for part in parts])


def match_by_visit(parts: Sequence[Samples], columns: Columns) -> Matches:
    """Match the rows of a long table by their place, site, survey, date and depth.

    Replicates are told apart by each column that names the sample, unless it would part rows that otherwise match, as
    a laboratory's own number for each analysis does.
    """
    keys = [_visits(part, columns) for part in parts]
    best = _matched(keys)
    for header in columns.of("site", "replicate", "sample type", "identifier", "text"):
        if not best.by_order:
            break
        finer = [
            key.assign(**{f"column {header}": _folded(part, header)}) for key, part in zip(keys, parts, strict=True)
        ]
        matches = _matched(finer)
        if matches.complete >= best.complete and matches.by_order < best.by_order:
            keys = finer
            best = matches
    return best


def _folded(part: Samples, header: str) -> list[str] | str:
    return list(map(fold, part.table.columns[header])) if header in part.table.columns else ""


def _visits(part: Samples, columns: Columns) -> pd.DataFrame:
    """A row for each sample, indexed by its number, with those that are marked as duplicates last."""
    visits = pd.DataFrame(
        {
            "x": part.xy[:, 0],
            "y": part.xy[:, 1],
            "site": [fold(name or "") for name in part.site],
            "survey": part.survey.astype(str),
            "time": np.nan_to_num(part.time),
            "top": 0.0 if part.top is None else part.top,
            "bottom": 0.0 if part.bottom is None else part.bottom,
        }
    )
    return visits.iloc[np.argsort(duplicates(part.table, columns.within(part.table)), kind="stable")]


def _matched(keys: list[pd.DataFrame]) -> Matches:
    """Join the rows with equal keys: the first of each part with the first of the others, and so on."""
    stacked = pd.concat(keys, keys=range(len(keys)))
    part = stacked.index.get_level_values(0).to_numpy()
    row = stacked.index.get_level_values(1).to_numpy()
    visit = stacked.groupby(list(stacked.columns), sort=False).ngroup().to_numpy()
    turn = pd.Series(row).groupby([part, visit]).cumcount().to_numpy()
    distinct, sample = np.unique(np.column_stack([visit, turn]), axis=0, return_inverse=True)
    rows = np.full((len(distinct), len(keys)), -1)
    rows[sample.ravel(), part] = row
    shares_visit = np.isin(distinct[:, 0], visit[turn > 0])
    return Matches(rows, by_order=int(shares_visit.sum()))
