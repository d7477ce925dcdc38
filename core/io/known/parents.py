"""Joining a table of results to the tables of its samples and its places, by the keys that their format defines."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from core.errors import counted, listing
from core.io.known.form import translated
from core.io.notation.names import fold
from core.io.table import Table


def with_parent(child: Table, parent: Table, keys: Sequence[tuple[str, str]], *, parent_name: str) -> Table:
    """`child` with the other columns of its rows' parents. `keys` pairs a header of the child with one of the parent.

    Where the parent repeats a key, the cells on which its rows disagree are left blank, with a note.
    """
    parent = parent.take(np.flatnonzero(parent.sound))
    child_keys = _keys(child, [header for header, _ in keys])
    codes, distinct = pd.factorize(_keys(parent, [header for _, header in keys]))
    first_rows = np.unique(codes, return_index=True)[1]
    rows = pd.Index(distinct).get_indexer(pd.Index(child_keys))

    added = {}
    in_dispute = np.zeros(len(distinct), dtype=bool)
    for header, cells in parent.columns.items():
        if child.find(header) is not None:
            continue
        of_key = cells[first_rows]
        disputed = np.unique(codes[cells != of_key[codes]])
        of_key[disputed] = ""
        in_dispute[disputed] = True
        added[header] = np.append(of_key, "")[rows]  # the last is for the rows that have no parent
    notes = []
    if in_dispute.any():
        lines = parent.lines[in_dispute[codes]]
        notes.append(
            f"{child.name}: {parent_name} gives one {keys[0][1]} several rows that differ (line {listing(lines, 5)}). "
            "What they disagree on was left blank."
        )
    if orphans := int(np.sum(rows < 0)):
        notes.append(f"{child.name}: {parent_name} has no entry for the {keys[0][0]} of {counted(orphans, 'row')}.")
    units = {**parent.units, **child.units}
    return replace(child, columns={**child.columns, **added}, units=units, notes=(*child.notes, *notes))


def _keys(table: Table, headers: list[str]) -> np.ndarray:
    keys = np.full(len(table.lines), "", dtype=object)
    for header in headers:
        keys = keys + "\t" + translated(table.columns[header], fold)
    return keys
