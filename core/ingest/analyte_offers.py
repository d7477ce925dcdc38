"""The first choice in a long table: a button for each analyte that has enough for a map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints
from core.errors import Offer, counted
from core.ingest.analytes import list_analytes
from core.ingest.columns import Columns
from core.ingest.filter_offers import MOST_OFFERS, Choices, RowsByLabel, kept_of
from core.ingest.samples import LEAST_DETECTED, LEAST_SAMPLES, Sieve
from core.ingest.screening import screen
from core.ingest.unlike import filters
from core.ingest.values.companions import companions_of
from core.ingest.values.flag_codes import read_flag_column
from core.io.notation.cells import read_cell
from core.io.notation.flags import NON_DETECTS
from core.io.notation.names import labels
from core.io.table import Table
from core.settings.data import Data

_LEAST_PLACES = 4


@dataclass(frozen=True)
class _Prospect:
    """What choosing one analyte would leave."""

    offer: Offer
    usable: int
    can_be_mapped: bool


def place_of_rows(table: Table, axes: tuple[str, str]) -> Ints:
    """The same number for rows with the same coordinates, and -1 for those with none."""
    x, y = (pd.factorize(labels(table.columns[axis]))[0] for axis in axes)
    return np.where((x < 0) | (y < 0), -1, x * (y.max(initial=0) + 1) + y)


def analyte_choices(table: Table, columns: Columns, data: Data, *, column: str, place: Ints) -> Choices:
    """Offer the analytes that can be mapped, or all if none can. `place` numbers each row's place, -1 for none."""
    has_result, is_detected = _results(table, columns, data)
    sieve = Sieve(table)
    screen(table, columns, filters(table, data), sieve)
    is_usable = sieve.usable & has_result & (place >= 0)
    by_label = RowsByLabel(table, table.sound)
    # The visits that lack a species can count as zeros.
    is_species = table.naming("species", column) > 0

    prospects = []
    for analyte in list_analytes(table, columns, data):
        rows = by_label.rows(analyte.changes["data.where"])  # type: ignore[arg-type]
        usable = rows[is_usable[rows]]
        has_enough = is_species or (len(usable) >= LEAST_SAMPLES and len(np.unique(place[usable])) >= _LEAST_PLACES)
        count = kept_of(len(rows), by_label.total)
        if len(usable) < len(rows):
            count += f", {len(usable):,} usable"
        offer = Offer(f"{analyte.name} ({count})", analyte.changes)
        prospects.append(_Prospect(offer, len(usable), has_enough and is_detected[usable].sum() >= LEAST_DETECTED))
    return _choices(prospects)


def _choices(prospects: list[_Prospect]) -> Choices:
    mappable = [prospect for prospect in prospects if prospect.can_be_mapped]
    fullest = sorted(mappable or prospects, key=lambda prospect: -prospect.usable)[:MOST_OFFERS]
    remarks = []
    if not mappable:
        remarks.append("None seems to have enough detected results with a place for a map.")
    elif len(mappable) < len(prospects):
        remarks.append(
            f"{len(mappable):,} of the {len(prospects):,} can be mapped; the others have under {LEAST_SAMPLES} results "
            f"with a place, under {_LEAST_PLACES} places, or under {counted(LEAST_DETECTED, 'detected value')}."
        )
    if len(fullest) < len(mappable or prospects):
        remarks.append(f"The {len(fullest)} with most rows are offered.")
    return Choices([prospect.offer for prospect in fullest], " ".join(remarks))


def _results(table: Table, columns: Columns, data: Data) -> tuple[Flags, Flags]:
    """The rows that have a result, and those where it is detected. It asks nothing, and so is only an estimate."""
    value = table.find(data.value)
    every_row = np.ones(len(table.lines), dtype=bool)
    if value is None:
        return every_row, every_row
    cell_of_row, distinct = pd.factorize(table.columns[value], use_na_sentinel=False)
    kinds = np.array([read_cell(cell).kind for cell in distinct], dtype=object)[cell_of_row]
    is_below = kinds == "below"
    is_rejected = ~every_row
    for header in companions_of(table, columns, value, data).flags:
        flags = read_flag_column(table, header, data.flags)
        is_below |= flags.meaning(*NON_DETECTS)
        is_rejected |= flags.meaning("rejected")
    has_result = (is_below | (kinds != "missing")) & ~is_rejected
    return has_result, has_result & ~is_below
