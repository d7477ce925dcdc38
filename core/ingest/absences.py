"""A long table of species lists only what was found. The visits with no row for a species may count as zeros."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints
from core.errors import Advice, Offer, counted
from core.ingest.columns import Columns
from core.ingest.filtering import filter_rows
from core.ingest.unlike import filters, visits
from core.io.notation.names import fold
from core.io.notation.numbers import is_presence, rough_numbers
from core.io.table import Table
from core.io.unused import unused
from core.settings.data import Data

_OF_THE_VISIT = ("place", "site", "date", "survey", "time", "depth", "replicate")
_LEAST_SHARE_WITH_SEVERAL = 0.3


def with_absences(table: Table, columns: Columns, data: Data) -> Table:
    """The table with a zero for each visit that lacks the chosen species, if data.absences says so; else with an offer.

    The zero takes the place, and so the line, of the visit's first row.
    """
    value = table.find(data.value)
    if data.absences == "unknown" or value is None:
        return table
    for header, is_species in _chosen_species(table, columns, data, value):
        others = replace(data, where={name: kept for name, kept in filters(table, data).items() if name != header})
        rows = filter_rows(table, columns, others).rows
        rows = rows[table.sound[rows]]
        listed = table.take(rows)
        visit = _visits(listed, columns, others)
        lists_several = pd.Series(listed.columns[header]).groupby(visit).nunique() > 1
        if columns.kinds[header] != "analyte" and lists_several.mean() < _LEAST_SHARE_WITH_SEVERAL:
            continue
        _, first_rows = np.unique(visit, return_index=True)
        lacking = rows[first_rows[~np.isin(visit[first_rows], visit[is_species[rows]])]]
        if not len(lacking):
            return table
        note = _note(table, data, header, lacking=len(lacking), total=len(first_rows))
        if data.absences == "zero":
            of_species = [name for name in table.columns if _varies_within_visits(listed, columns, name, visit)]
            model_row = int(np.argmax(is_species))
            table = _with_zeros(table, columns, lacking, header=header, value=value, blanked=of_species, like=model_row)
        return replace(table, notes=(*table.notes, note))
    if data.absences == "zero":
        return replace(table, notes=(*table.notes, unused("data.absences", "data.where chooses no single species")))
    return table


def _chosen_species(table: Table, columns: Columns, data: Data, value: str) -> Iterator[tuple[str, Flags]]:
    """Each filtered column whose one wanted label could be a species, with the rows of that label."""
    for header, wanted in filters(table, data).items():
        if len(wanted) != 1 or not wanted[0] or columns.kinds.get(header) not in ("analyte", "text", "identifier"):
            continue
        cell_of_row, distinct = pd.factorize(table.columns[header], use_na_sentinel=False)
        is_chosen = np.array([fold(cell) == fold(wanted[0]) for cell in distinct], dtype=bool)[cell_of_row]
        if not is_chosen.any():
            continue
        if table.naming("species", header) or _are_counts(table, columns, value, header=header, rows=is_chosen):
            yield header, is_chosen


def _are_counts(table: Table, columns: Columns, value: str, *, header: str, rows: Flags) -> bool:
    """Whether the values are amounts of organisms, by their header or as whole numbers with no unit."""
    if table.naming("analyte", header) or header not in table.columns:
        return False
    if table.naming("abundance", value):
        return True
    numbers = rough_numbers(table.columns[value][rows])
    return (
        not columns.of("unit", "limit") and not table.unit(value) and bool(((numbers > 0) & (numbers % 1 == 0)).all())
    )


def _visits(table: Table, columns: Columns, data: Data) -> Ints:
    """As `visits`, but each haul or quadrat of a visit apart. A column that numbers the rows names neither."""
    keys = {"visit": visits(table, columns, data)}
    for position, header in enumerate(columns.of("site", "replicate")):
        if len(pd.unique(table.columns[header])) <= 0.9 * len(table.lines):
            keys[f"part {position}"] = table.columns[header]
    frame = pd.DataFrame(keys)
    return frame.groupby(list(keys), sort=False, dropna=False).ngroup().to_numpy()


def _varies_within_visits(table: Table, columns: Columns, header: str, visit: Ints) -> bool:
    """Whether a column describes the species of its row, and not the visit."""
    if columns.kinds.get(header, "place") in _OF_THE_VISIT:
        return False
    return bool((pd.Series(table.columns[header]).groupby(visit).nunique() > 1).any())


def _with_zeros(
    table: Table, columns: Columns, rows: Ints, *, header: str, value: str, blanked: list[str], like: int
) -> Table:
    """Rewrite `rows` as zeros of the species in the row `like`, without what they said of another species."""
    cells_by_header = dict.fromkeys((*blanked, *columns.of("qualifier", "result text")), "")
    for name in (header, *columns.of("unit", "fraction", "basis")):
        cells_by_header[name] = table.columns[name][like]
    cells_by_header[value] = "absent" if is_presence(table.columns[value]) else "0"
    rewritten = dict(table.columns)
    for name, cell in cells_by_header.items():
        rewritten[name] = table.columns[name].copy()
        rewritten[name][rows] = cell
    return replace(table, columns=rewritten)


def _note(table: Table, data: Data, header: str, *, lacking: int, total: int) -> Advice:
    finding = f"{table.name} has no row for '{filters(table, data)[header][0]}' at {lacking:,} of {total:,} visits"
    if data.absences == "zero":
        undo = Offer(f"It was not looked for there (drops {counted(lacking, 'zero')})", {"data.absences": "unknown"})
        return Advice(f"{finding}, which count as zeros.").offering(undo)
    advice = Advice(
        f"{finding}, so only the others are used. If it was looked for and not found, that makes the map too high."
    )
    return advice.offering(
        Offer(f"It was absent (adds {counted(lacking, 'zero')})", {"data.absences": "zero"}),
        Offer("It was not looked for there", {"data.absences": "unknown"}),
    )
