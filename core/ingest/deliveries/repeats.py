"""Finding, for each delivered result, the study's results of the same sample."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.ingest.deliveries.earlier import Earlier, Slot
from core.ingest.deliveries.incoming import Incoming
from core.ingest.deliveries.matching import TELL_ROWS_APART
from core.ingest.deliveries.pairing import Delivered, pair
from core.ingest.deliveries.places import Gazetteer
from core.ingest.deliveries.times import DAY, NONE, Times
from core.ingest.screening import duplicates
from core.io.notation.names import fold

_ALWAYS_TELLING = ("fraction", "basis", "depth", "replicate")
_MAY_TELL = ("site", "time", "text", "identifier", "number", "value")


def settle_fates(
    incoming: Incoming, earlier: Earlier, *, gazetteer: Gazetteer, earlier_times: Times, revises: bool
) -> None:
    """Mark each delivered result as a repeat, a revision or new.

    Two results are of one sample if they share the analyte, the site (or with no sites the place) and the time, as
    finely as both files give it, and nothing that both state tells them apart.
    """
    if earlier.layout.by_delivery:
        return
    old_visits, new_visits = _visits(incoming, earlier, gazetteer, earlier_times)
    rows_by_visit: dict[Hashable, list[int]] = {}
    wanted = set(new_visits)
    for row in np.flatnonzero(earlier.table.sound).tolist():
        if old_visits[row] in wanted and old_visits[row] is not None:
            rows_by_visit.setdefault(old_visits[row], []).append(row)
    groups: dict[tuple[Hashable, Slot], list[Delivered]] = {}
    for new in incoming.results:
        if new_visits[new.row] in rows_by_visit:
            groups.setdefault((new_visits[new.row], new.slot), []).append(new)
    if not groups:
        return

    shared = [header for header in incoming.cells if header in earlier.table.columns]
    old_cells = {header: _folded(earlier.table.columns[header]) for header in shared}
    new_cells = {header: _folded(incoming.cells[header]) for header in shared}
    crowded = _crowded_rows(groups, rows_by_visit, earlier)
    telling = {header for header in shared if _tells(header, earlier, old_cells[header], new_cells[header], crowded)}
    was_duplicate = duplicates(earlier.table, earlier.columns)
    is_duplicate = duplicates(incoming.table, incoming.columns)
    tolerance = gazetteer.tolerance

    def likeness(new: Delivered, row: int) -> int | None:
        if np.hypot(*(incoming.xy[new.row] - gazetteer.xy[row])) > tolerance and earlier.places is None:
            return None
        if new.slot.fraction and fold(new.slot.fraction) != fold(earlier.table.columns[earlier.fraction or ""][row]):
            return None
        agreeing = int(is_duplicate[new.row] == was_duplicate[row])
        for header in shared:
            own = new_cells[header][new.row]
            other = old_cells[header][row]
            if own == other:
                agreeing += 1
            elif own and other and header in telling:
                return None
        return agreeing

    def may_revise(new: Delivered, row: int) -> bool:
        return revises and (was_duplicate[row] or not is_duplicate[new.row])

    units = {slot: earlier.unit_of(slot) for slot in {slot for _, slot in groups}}
    for (visit, slot), delivered in groups.items():
        rows = _of_analyte(rows_by_visit[visit], slot, earlier)
        if slot.header in earlier.table.columns:
            column = earlier.results(slot.header)
            candidates = {row: column.at(row).in_unit(units[slot]) for row in rows}
        else:
            candidates = dict.fromkeys(rows, delivered[0].result._replace(state="missing"))
        pair(delivered, candidates, likeness=likeness, may_revise=may_revise)


def _visits(
    incoming: Incoming, earlier: Earlier, gazetteer: Gazetteer, earlier_times: Times
) -> tuple[list[Hashable], list[Hashable]]:
    """For each earlier row and each delivered one, its site or place with its time; None if it has neither."""
    fineness = min(incoming.times.fineness, earlier_times.fineness)
    if fineness < DAY and incoming.times.has_labels and earlier_times.has_labels:
        fineness = NONE
    is_timed = bool(earlier.layout.times)
    known = gazetteer.known
    xy = incoming.xy.copy()
    unnamed = np.flatnonzero(~incoming.sites.astype(bool) & np.isfinite(xy).all(axis=1))
    if len(unnamed) and len(known):
        from scipy.spatial import KDTree  # slow to import, and rarely needed

        # Converted or rounded coordinates differ in their last digits.
        distances, nearest = KDTree(known).query(xy[unnamed])
        is_same = distances <= gazetteer.tolerance / 100
        xy[unnamed[is_same]] = known[nearest[is_same]]

    def visits(sites: Objects, places: list[list[float]], when: Times) -> list[Hashable]:
        folded = {site: fold(site) for site in set(sites) if site}
        keys: list[Hashable] = []
        for row, (site, place) in enumerate(zip(sites, places, strict=True)):
            where = folded.get(site) or (tuple(place) if place[0] == place[0] else None)
            keys.append(where and (where, when.key(row, fineness) if is_timed else ""))
        return keys

    old = visits(earlier.site_of_row, gazetteer.xy.tolist(), earlier_times)
    return old, visits(incoming.sites, xy.tolist(), incoming.times)


def _of_analyte(rows: list[int], slot: Slot, earlier: Earlier) -> list[int]:
    if earlier.layout.analyte is None:
        return rows
    return [row for row in rows if earlier.analyte_of_row[row] == slot.name]


def _folded(cells: Objects) -> Objects:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([fold(cell) for cell in distinct], dtype=object)[codes]


def _crowded_rows(
    groups: dict[tuple[Hashable, Slot], list[Delivered]], rows_by_visit: dict[Hashable, list[int]], earlier: Earlier
) -> tuple[list[list[int]], list[list[int]]]:
    """The sets of earlier rows, and of delivered ones, that have several results of an analyte in one visit."""
    old = (_of_analyte(rows_by_visit[visit], slot, earlier) for visit, slot in groups)
    new = ([delivered.row for delivered in group] for group in groups.values())
    return [rows for rows in old if len(rows) > 1], [rows for rows in new if len(rows) > 1]


def _tells(
    header: str, earlier: Earlier, old: Objects, new: Objects, crowded: tuple[list[list[int]], list[list[int]]]
) -> bool:
    """Whether two rows that differ in a column are of different samples.

    Laboratories have words of their own, such as 'WG' for 'Water', so most columns only count where both files share
    some label. One of no known kind must also tell apart the rows of a visit.
    """
    kind = earlier.columns.kinds[header]
    if kind in _ALWAYS_TELLING or header in earlier.layout.depths:
        return True
    if header in earlier.layout.headers or not (set(old) & set(new)) - {""}:
        return False
    is_month_or_season = kind == "time" and len(set(old)) <= 12
    if kind in TELL_ROWS_APART or is_month_or_season:
        return True
    differs = [len(set(cells[rows])) > 1 for cells, sets in zip((old, new), crowded, strict=True) for rows in sets]
    return kind in _MAY_TELL and bool(differs) and all(differs)
