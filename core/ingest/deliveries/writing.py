"""Writing a delivery's results into the study's table, in that table's own layout."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from core.arrays import Ints, Objects
from core.errors import listing
from core.ingest.deliveries.describing import standing_cells
from core.ingest.deliveries.earlier import Earlier, Slot
from core.ingest.deliveries.incoming import Incoming
from core.ingest.deliveries.layout import BY_DELIVERY
from core.ingest.deliveries.matching import TELL_ROWS_APART
from core.ingest.deliveries.pairing import Delivered
from core.ingest.deliveries.places import Gazetteer
from core.io.lines import delivery_of, in_delivery
from core.io.notation.cells import Mark, read_cell
from core.io.notation.names import fold, tidy
from core.io.notation.numbers import is_presence
from core.io.table import Table


def joined_table(incoming: Incoming, earlier: Earlier, units: Mapping[Slot, str]) -> Table:
    """The study's table with the delivery's new rows below it, and its revised results in their places.

    `units` are those that the table has its analytes in.
    """
    old = earlier.table
    number = len(old.later_names) + 1
    own_lines = in_delivery(incoming.table.lines, number)
    row_of, firsts = _new_rows(incoming, earlier)
    sources = np.array([new.row for new in firsts], dtype=int)
    faults = {in_delivery(line, number): reason for line, reason in incoming.table.faults.items()}
    lines = np.concatenate([old.lines, own_lines[sources], np.array(list(faults), dtype=int)])

    def lengthened(cells: Objects) -> Objects:
        return np.concatenate([cells.astype(object), np.full(len(lines) - len(cells), "", dtype=object)])

    columns = {header: lengthened(cells) for header, cells in old.columns.items()}
    added = np.arange(len(old.lines), len(old.lines) + len(firsts))
    for header, cells in incoming.cells.items():
        columns.setdefault(header, lengthened(np.array([])))[added] = cells[sources]
    _carry_over(columns, added, firsts, incoming=incoming, earlier=earlier)

    cell_lines = {
        header: np.concatenate([of_cells, lines[len(old.lines) :]]) for header, of_cells in old.cell_lines.items()
    }
    header_units = dict(old.units)
    writers: dict[str, _CellWriter] = {}
    for new in incoming.results:
        if new.fate in ("repeated", "empty"):
            continue
        header = new.slot.header
        if header not in columns:
            columns[header] = lengthened(np.array([]))
            header_units[header] = units[new.slot]
        if header not in writers:
            writers[header] = _CellWriter(header, columns, earlier, unit_of_header=header_units.get(header, ""))
        row = row_of[new] if new.earlier_row is None else new.earlier_row
        writers[header].write(row, new, units[new.slot])
        if earlier.layout.analyte:
            lines[row] = own_lines[new.row]
        elif lines[row] != own_lines[new.row] or header in cell_lines:
            if header not in cell_lines:
                cell_lines[header] = lines.copy()
            cell_lines[header][row] = own_lines[new.row]

    if earlier.layout.by_delivery:
        columns[BY_DELIVERY] = np.array([f"delivery {k + 1}" for k in delivery_of(lines).tolist()], dtype=object)
    return replace(
        old,
        columns=_in_order(columns, earlier, new_values=[header for header in writers if header not in old.columns]),
        lines=lines,
        units=header_units,
        faults={**old.faults, **faults},
        later_names=(*old.later_names, incoming.table.name),
        cell_lines=cell_lines,
    )


def _new_rows(incoming: Incoming, earlier: Earlier) -> tuple[dict[Delivered, int], list[Delivered]]:
    """The row of the joined table for each added result, and the first result of each such row.

    A wide study gathers the results of a long delivery by their sample. The k-th results of their analytes go together.
    """
    is_gathered = earlier.layout.analyte is None and (incoming.match.layout.analyte or earlier.layout.by_survey)
    layout = earlier.layout
    kinds = earlier.columns.kinds
    of_sample = [
        cells
        for header, cells in incoming.cells.items()
        if header in layout.headers or header not in kinds or kinds[header] in TELL_ROWS_APART
    ]
    seen: Counter[Hashable] = Counter()
    row_of_key: dict[Hashable, int] = {}
    row_of = {}
    firsts: list[Delivered] = []
    for new in incoming.results:
        if new.fate != "added":
            continue
        key: Hashable = new if layout.analyte else new.row
        if is_gathered:
            sample = (
                tuple(cells[new.row] for cells in of_sample),
                incoming.times.moments[new.row] if layout.times else (),
            )
            seen[sample, new.slot] += 1
            key = sample, seen[sample, new.slot]
        if key not in row_of_key:
            row_of_key[key] = len(earlier.table.lines) + len(firsts)
            firsts.append(new)
        row_of[new] = row_of_key[key]
    return row_of, firsts


def _carry_over(
    columns: dict[str, Objects], rows: Ints, firsts: list[Delivered], *, incoming: Incoming, earlier: Earlier
) -> None:
    """Give the added `rows` their analytes' names, and what the study knows of their sites and analytes."""
    if not firsts:
        return
    names: dict[str, list[str | None]] = {
        "site": [incoming.sites[new.row] for new in firsts],
        "analyte": [new.slot.name for new in firsts],
        "study": [None] * len(firsts),
    }
    standing = standing_cells(earlier, {*incoming.cells, *(new.slot.header for new in incoming.results)})
    for header, (owner, cell_of) in standing.items():
        columns[header][rows] = [cell_of.get(name, "") for name in names[owner]]
    carried = [header for header in standing if (columns[header][rows] != "").any()]
    if carried:
        incoming.remarks.append(f"It lacks {listing(carried, 8)}: filled in from earlier rows of each site or analyte.")
    if earlier.layout.analyte:
        columns[earlier.layout.analyte][rows] = names["analyte"]
    for row, new in zip(rows, firsts, strict=True):
        if new.slot.fraction and earlier.fraction:
            columns[earlier.fraction][row] = new.slot.fraction


class _CellWriter:
    """Writes results into one column, each whole in its cell, and keeps the columns beside it from contradicting it."""

    def __init__(self, header: str, columns: dict[str, Objects], earlier: Earlier, *, unit_of_header: str) -> None:
        self._cells = columns[header]
        self._unit_of_header = unit_of_header
        self._is_long = earlier.layout.analyte is not None
        self._is_presence = is_presence(self._cells)
        self._mark = _decimal_mark(self._cells, earlier)
        companions = earlier.results(header).companions if header in earlier.table.columns else None
        self._units = columns[companions.unit] if companions and companions.unit else None
        stale = list(companions.flags) if companions else []
        if companions and self._is_long:
            stale += companions.limits
        self._twin = columns[companions.text] if companions and companions.text else None
        self._stale = [columns[name] for name in stale]

    def write(self, row: int, new: Delivered, unit: str) -> None:
        result = new.result
        for cells in self._stale:
            cells[row] = ""
        unit_of_cell = self._unit_of_header
        if self._units is not None:
            if self._is_long or self._units[row] == "":
                self._units[row] = result.unit if self._is_long else unit
            unit_of_cell = tidy(self._units[row]) or unit_of_cell
        if self._is_presence and result.state == "measured" and result.number in (0, 1):
            self._cells[row] = "yes" if result.number else "no"
        else:
            self._cells[row] = result.cell(unit_of_cell, self._mark)
        if self._twin is not None:
            self._twin[row] = self._cells[row]


def _decimal_mark(cells: Objects, earlier: Earlier) -> Mark:
    """The mark that the column has, since another one would leave its own '1.234' in doubt."""
    marks = {read_cell(cell).mark for cell in pd.unique(cells)} - {None} or earlier.table.marks
    return earlier.data.decimal or ("," if marks == {","} else ".")


def _in_order(columns: dict[str, Objects], earlier: Earlier, *, new_values: list[str]) -> dict[str, Objects]:
    """New species go among the study's, which are a range of columns. Anything else that is new stays outside it."""
    species = earlier.data.species
    if species is None:
        return columns
    headers = [header for header in columns if header in earlier.table.columns]
    others = [header for header in columns if header not in headers and header not in new_values]
    last = earlier.table.find(species.last or "")
    position = headers.index(last) if last else len(headers)
    return {header: columns[header] for header in (*others, *headers[:position], *new_values, *headers[position:])}


def joined_places(incoming: Incoming, earlier: Earlier, gazetteer: Gazetteer) -> Table | None:
    """The table of the sites' coordinates, with the new sites for which the delivery gives some."""
    places = earlier.places
    if places is None or earlier.layout.axes is None or earlier.site_in_places is None:
        return places
    row_of_site = {
        site: row
        for row, site in enumerate(incoming.sites)
        if site and fold(site) not in gazetteer.of_site and np.isfinite(incoming.xy[row]).all()
    }
    rows = np.array(list(row_of_site.values()), dtype=int)
    added = dict(zip(earlier.layout.axes, incoming.xy[rows].T.astype(object), strict=True))
    added[earlier.site_in_places] = incoming.sites[rows]
    for header in gazetteer.crs_headers:
        added[header] = np.full(len(rows), gazetteer.crs_cell(places, header), dtype=object)
    blank = np.full(len(rows), "", dtype=object)
    columns = {header: np.concatenate([cells, added.get(header, blank)]) for header, cells in places.columns.items()}
    names = (*earlier.table.later_names, incoming.table.name)
    lines = np.concatenate([places.lines, in_delivery(incoming.table.lines[rows], len(names))])
    return replace(places, columns=columns, lines=lines, later_names=names)
