"""Bringing a column's values to one unit."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, InputError, Offer, counted, listing
from core.io.notation.units import conversion, parse_unit
from core.io.table import Table
from core.settings.data import Data


@dataclass(frozen=True, eq=False)
class InOneUnit:
    """Values that share a unit, and what was done to them."""

    values: Floats
    unit: str
    notes: list[str]


def to_one_unit(
    values: Floats, units: Objects, rows: Flags, *, table: Table, header: str, unit_column: str | None, data: Data
) -> InOneUnit:
    """Convert to data.unit where that is possible, and else to the commonest unit. Only `rows` have a say."""
    counts = Counter(unit for unit in units[rows] if unit)
    where = f"{table.name}, column '{header}'"
    notes = _notes_on_capitals(counts, data.unit, where)
    if not counts:
        return InOneUnit(values, data.unit or "", notes)

    commonest = min(counts, key=lambda unit: (-counts[unit], unit))
    target = commonest
    if data.unit and conversion(commonest, data.unit):
        target = data.unit
    elif data.unit:
        notes.append(f"{where} is in {commonest}, and data.unit calls it {data.unit}. No value was converted.")

    values = values.copy()
    for unit, count in counts.items():
        factor = conversion(unit, target)
        in_unit = units == unit
        if factor is None:
            raise InputError(
                f"{table.locate(table.lines[in_unit & rows][:1], header)}: {unit} cannot be converted to {target}. "
                "Keep the rows of one kind with data.where.",
                _offers_to_keep_one_kind(counts, unit_column, data),
            )
        if factor != 1:
            values[in_unit] = [float(f"{number:.14g}") for number in values[in_unit] * factor]
            notes.append(f"{where}: {counted(count, 'value')} converted from {unit} to {target}.")

    blank = rows & (units == "")
    if blank.any():
        if len({conversion(unit, target) for unit in counts}) > 1:
            raise InputError(f"{table.locate(table.lines[blank], header)}: no unit, among mixed units. Add it.")
        values[blank] *= conversion(commonest, target) or 1.0
        notes.append(f"{where}: {counted(int(blank.sum()), 'value')} without a unit taken to be in {commonest}.")
    return InOneUnit(values, data.unit or target, notes)


def _offers_to_keep_one_kind(units: Collection[str], unit_column: str | None, data: Data) -> list[Offer]:
    if not unit_column:
        return []
    kinds = dict.fromkeys(tuple(other for other in units if conversion(other, unit)) for unit in units)
    return [Offer(f"Keep {listing(kind)}", {"data.where": {**data.where, unit_column: kind}}) for kind in kinds]


def _notes_on_capitals(filed: Collection[str], stated: str | None, where: str) -> list[str]:
    """Say how a unit such as MG/HA was read, unless data.unit settles it."""
    notes: list[str] = []
    for unit in dict.fromkeys([*filed, stated or ""]):
        if not parse_unit(unit).is_doubtful:
            continue
        in_milligrams = re.sub("(?i)mg", "mg", unit, count=1)
        in_tonnes = re.sub("mg", "Mg", unit.lower(), count=1)
        is_settled = stated and not parse_unit(stated).is_doubtful
        if is_settled and 1 in (conversion(stated or "", in_milligrams), conversion(stated or "", in_tonnes)):
            continue
        reading = "tonnes" if parse_unit(unit).size == parse_unit(in_tonnes).size else "milligrams"
        advice = Advice(
            f"{where}: {unit} could be in milligrams or in tonnes, and was taken to be in {reading}. "
            f"To settle it, set data.unit to {in_milligrams} or {in_tonnes}."
        )
        milligrams = Offer("They are milligrams", {"data.unit": in_milligrams})
        tonnes = Offer("They are tonnes", {"data.unit": in_tonnes})
        notes.append(advice.offering(milligrams, tonnes))
    return notes
