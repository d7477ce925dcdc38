"""Bringing delivered results to the study's units, and doubting those that look as if they were in another."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.errors import listing
from core.ingest.deliveries.earlier import Earlier, Slot
from core.ingest.deliveries.incoming import Incoming
from core.ingest.deliveries.pairing import Delivered
from core.io.notation.names import fold
from core.io.notation.units import conversion

_SUSPECT_RATIO = 100
"""Units mostly differ by a thousand, and a whole survey hardly ever changes by a tenth of that."""
_LEAST_COMPARED = 3


def to_study_units(incoming: Incoming, earlier: Earlier) -> dict[Slot, str]:
    """Convert each result to the unit that the study has its analyte in, and give that unit for each analyte.

    The study's unit never follows a delivery's, since its limits are in it. A result that cannot be converted keeps its
    own, and is refused when its analyte is opened.
    """
    by_slot: dict[Slot, list[Delivered]] = {}
    for delivered in incoming.results:
        by_slot.setdefault(delivered.slot, []).append(delivered)
    filed_units = {}
    conversions: dict[str, list[str]] = {}
    unitless: list[str] = []
    for slot, results in by_slot.items():
        stated = Counter(new.result.unit for new in results if np.isfinite(new.result.number))
        own_unit = next((unit for unit, _ in stated.most_common() if unit), "")
        is_new = slot.name in incoming.new_analytes and not earlier.layout.by_survey
        filed_units[slot] = own_unit if is_new else _filed_unit(slot, earlier)
        target = filed_units[slot] or _named_unit(slot, earlier) or own_unit
        if own_unit and not filed_units[slot] and not _named_unit(slot, earlier):
            unitless.append(f"{slot.name} in {own_unit}")
        for unit in stated:
            if unit and conversion(unit, target) not in (1, None):
                conversions.setdefault(f"converted from {unit} to {target}", []).append(slot.name)
            elif target and not unit:
                conversions.setdefault(f"without a unit, and taken to be in {target}", []).append(slot.name)
        for new in results:
            new.result = new.result.in_unit(target)
            if not filed_units[slot] and new.result.unit == target:
                new.result = new.result._replace(unit="")
        incoming.warnings += _doubts(incoming, earlier, slot, results)
    incoming.remarks += [f"{listing(names, 6)}: {what}." for what, names in conversions.items()]
    if unitless:
        incoming.warnings.append(
            f"{incoming.table.name} gives {listing(unitless, 6)}, and {earlier.table.name} states no unit. The values "
            "were used as they stand. Set data.unit to the earlier results' unit, and they are converted."
        )
    return filed_units


def _filed_unit(slot: Slot, earlier: Earlier) -> str:
    if earlier.layout.by_survey:
        return earlier.unit_of(next(iter(earlier.slots.values())))
    return earlier.unit_of(slot)


def _named_unit(slot: Slot, earlier: Earlier) -> str:
    """data.unit, if this is the analyte that it is of."""
    data = earlier.data
    if earlier.layout.analyte:
        kept = [names for header, names in data.where.items() if earlier.table.find(header) == earlier.layout.analyte]
        is_open = not kept or fold(slot.name) in map(fold, kept[0])
    else:
        is_open = earlier.layout.by_survey or slot.header == earlier.open_header
    return (data.unit or "") if is_open else ""


def _doubts(incoming: Incoming, earlier: Earlier, slot: Slot, results: Sequence[Delivered]) -> list[str]:
    """A warning if, site by site, the results are typically a hundred times the earlier ones, or a hundredth."""
    if slot.header not in earlier.table.columns:
        return []
    column = earlier.results(slot.header)
    unit = earlier.unit_of(slot)
    rows = earlier.rows_of(slot)
    rows = rows[(column.states[rows] == "measured") & (column.numbers[rows] > 0)]
    factors = {own: conversion(own, unit) or 1.0 for own in set(column.units[rows])}
    numbers = pd.Series(column.numbers[rows] * [factors[own] for own in column.units[rows]], dtype=float)
    measured = [new for new in results if new.result.state == "measured" and new.result.number > 0]
    measured = [new for new in measured if new.result.unit == unit]
    if min(len(numbers), len(measured)) < _LEAST_COMPARED:
        return []
    # The latest result of each site, since a plume may well have fallen a hundredfold over the years.
    latest = dict(zip(earlier.site_of_row[rows], numbers, strict=True))
    latest.pop(None, None)
    ratios = [
        new.result.number / latest[incoming.sites[new.row]] for new in measured if incoming.sites[new.row] in latest
    ]
    if len(ratios) < _LEAST_COMPARED:
        ratios = [new.result.number / numbers.median() for new in measured]
    ratio = float(np.median(ratios))
    if 1 / _SUSPECT_RATIO < ratio < _SUSPECT_RATIO:
        return []
    size = f"{float(f'{max(ratio, 1 / ratio):.1g}'):,.0f} times {'higher' if ratio > 1 else 'lower'}"
    return [
        f"{incoming.table.name}: {slot.name} is typically about {size} than before. Check its unit. If the file states "
        "none, give it as the delivery's unit (data.more_files)."
    ]
