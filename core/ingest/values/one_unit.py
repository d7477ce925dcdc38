"""Bringing a column's values to one unit."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, InputError, Offer, counted, listing
from core.ingest.filter_offers import kept_of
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
    # Among units of which only some state a basis, data.unit can say that all have it.
    assuming_basis = any(conversion(unit, data.unit or "") for unit in counts)
    if data.unit and _factor(commonest, data.unit, assuming_basis=assuming_basis):
        target = data.unit
    elif data.unit:
        notes.append(f"{where} is in {commonest}, and data.unit calls it {data.unit}. No value was converted.")

    values = values.copy()
    for unit, count in counts.items():
        factor = _factor(unit, target, assuming_basis=assuming_basis)
        in_unit = units == unit
        if factor is None:
            raise InputError(
                f"{table.locate(table.lines[in_unit & rows][:1], header)}: {unit} cannot be converted to {target}. "
                "Keep the rows of one kind with data.where.",
                _offers(counts, unit_column, data),
            )
        if factor != 1:
            values[in_unit] = [float(f"{number:.14g}") for number in values[in_unit] * factor]
            notes.append(f"{where}: {counted(count, 'value')} converted from {unit} to {target}.")

    blank = rows & (units == "")
    if blank.any():
        if len({conversion(unit, target) for unit in counts}) > 1:
            raise InputError(f"{table.locate(table.lines[blank], header)}: no unit, among mixed units. Add it.")
        values[blank] *= _factor(commonest, target, assuming_basis=assuming_basis) or 1.0
        notes.append(f"{where}: {counted(int(blank.sum()), 'value')} without a unit taken to be in {commonest}.")
    return InOneUnit(values, data.unit or target, notes)


def _offers(counts: Counter[str], unit_column: str | None, data: Data) -> list[Offer]:
    """Offer to keep the rows of one kind of unit; or, where only some units state a basis, to take it for all."""
    offers = []
    if unit_column:
        for kind in dict.fromkeys(tuple(other for other in counts if conversion(other, unit)) for unit in counts):
            kept = kept_of(sum(counts[unit] for unit in kind), counts.total())
            offers.append(Offer(f"Keep {listing(kind)} ({kept})", {"data.where": {**data.where, unit_column: kind}}))
    stated = next((unit for unit in counts if parse_unit(unit).basis), None)
    if stated and all(_factor(unit, stated, assuming_basis=True) for unit in counts):
        offers.append(Offer(f"All are on the basis of {stated}", {"data.unit": stated}))
    return offers


def _factor(unit: str, target: str, *, assuming_basis: bool) -> float | None:
    """As `conversion`; but if `assuming_basis`, a unit that states no basis is on that of the target."""
    source = parse_unit(unit)
    wanted = parse_unit(target)
    if assuming_basis and not source.basis and wanted.basis and source.dimension == wanted.dimension:
        return float(f"{source.size / wanted.size:.12g}")
    return conversion(unit, target)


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
