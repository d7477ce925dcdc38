"""The measured value of each row: its number, its unit, and whether it is a non-detect."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Objects
from core.errors import InputError, Offer, counted, listing
from core.io import roles
from core.io.names import fold, labels, levels, tidy
from core.io.numbers import Spelling, read_numbers
from core.io.table import Table
from core.io.units import conversion, looks_like_unit
from core.settings.data import Data
from core.survey.samples import Sieve

_NOT_DETECTED = r"<.*|uj?|uj?[,;].*|.*[,;]uj?|n\.?d\.?|bdl|lt|lo[dq]|nondetect|non-detect|notdetected.*|.*below.*limit"


@dataclass(frozen=True, eq=False)
class Measurements:
    value: Floats
    non_detect: Flags
    above: Flags
    unit: str
    notes: tuple[str, ...]


def read_measurements(table: Table, header: str, data: Data, sieve: Sieve) -> Measurements:
    """Rows with no usable value are rejected in `sieve`."""
    spelling = Spelling(data.decimal, data.missing)
    numbers = read_numbers(table, header, spelling)
    value, notes, where = numbers.values.copy(), list(numbers.notes), f"{table.name}, column '{header}'"
    below = numbers.below | (_qualified(table, header, data, notes) & ~numbers.text)
    units = _row_units(table, header, data, numbers.units)
    for name in _columns(table, "limit", header, data.limit_column, "data.limit_column")[:1]:
        limits, bare = read_numbers(table, name, spelling).values, below & ~(value > 0)
        own = roles.columns_for("limit unit", list(table.columns))
        limit_units = np.array([tidy(cell) for cell in table.columns[own[0]]], dtype=object) if own else units.copy()
        alike = np.array([fold(a) == fold(b) for a, b in zip(units, limit_units, strict=True)], dtype=bool)
        # A result flagged as under the limit is only known to be under it, whatever number it shows.
        bare |= below & ~numbers.below & alike & (limits > value)
        value[bare], units[bare] = limits[bare], limit_units[bare]
    bare = below & (np.isnan(value) | (value == 0)) & sieve.usable
    if bare.any():
        if data.detection_limit is None:
            least = np.min(value, where=(value > 0) & sieve.usable, initial=np.inf)
            raise InputError(
                f"{where}, line {listing(table.lines[bare], 5)}: a non-detect without its detection limit. "
                "Set data.detection_limit to the laboratory's limit, or write the cells as '<0.5'.",
                [Offer(f"Use the smallest value, {least:g}", {"data.detection_limit": float(least)})]
                if np.isfinite(least)
                else [],
            )
        value[bare], units[bare] = data.detection_limit, ""

    def reason(row: int) -> str:
        cell = tidy(table.columns[header][row])
        if numbers.text[row]:
            return f"{header} is not a number: '{cell}'"
        return f"{header} is missing" + (f" ('{cell}')" if cell else "")

    sieve.reject(np.isnan(value), reason)
    unit = _convert(value, units, sieve.usable, data.unit, table, header, notes, stated=~bare)
    return Measurements(value, below, numbers.above & ~below, unit, tuple(notes))


def _columns(table: Table, role: str, header: str, chosen: str | None, setting: str) -> list[str]:
    """The columns that describe the value. An empty name in the study means that none does."""
    if chosen is not None:
        return [table.header(chosen, setting)] if chosen else []
    return roles.columns_for(role, list(table.columns), of=header)


def _qualified(table: Table, header: str, data: Data, notes: list[str]) -> Flags:
    below = np.zeros(len(table.lines), dtype=bool)
    for name in _columns(table, "qualifier", header, data.qualifier_column, "data.qualifier_column"):
        pattern = _NOT_DETECTED
        if re.search(r"cens|non.?detect|^nd$", fold(name)):
            pattern += "|1|y|yes|true"
        elif re.fullmatch(r"detect(ed|_?flag)?", fold(name)):
            pattern += "|0|n|no|false"
        codes, cells = pd.factorize(table.columns[name])
        marked = np.array([bool(re.fullmatch(pattern, fold(cell))) for cell in cells], dtype=bool)
        below |= marked[codes]
        if marked.any():
            notes.append(
                f"{table.name}: {listing(repr(tidy(cell)) for cell in cells[marked])} in column '{name}' was taken "
                'to mark a non-detect. If it does not, set data.qualifier_column = "".'
            )
        if rejected := [cell for cell in cells if fold(cell) in ("r", "rejected", "omit")]:
            notes.append(
                f"{table.name}: rows marked '{tidy(rejected[0])}' in column '{name}' were used. If the laboratory "
                "rejected them, filter them with data.where."
            )
    return below


def _row_units(table: Table, header: str, data: Data, in_cells: Objects) -> Objects:
    units = np.full(len(table.lines), table.units.get(header, ""), dtype=object)
    for name in _columns(table, "unit", header, data.unit_column, "data.unit_column")[:1]:
        written = labels(table.columns[name])
        # A column called "unit" may as well hold map units, such as soil types.
        long_table = bool(roles.columns_for("result", [header]))
        if data.unit_column or long_table or any(looks_like_unit(unit) for unit in levels(written)):
            units = np.where(written.astype(bool), written, units)
    return np.where(in_cells != "", in_cells, units)


def _convert(
    value: Floats,
    units: Objects,
    rows: Flags,
    wanted: str | None,
    table: Table,
    header: str,
    notes: list[str],
    stated: Flags,
) -> str:
    """Bring `value` to one unit, in place, and return it."""
    counts = Counter(unit for unit in units[rows] if unit)
    if not counts:
        return wanted or ""
    commonest = min(counts, key=lambda unit: (-counts[unit], unit))
    where = f"{table.name}, column '{header}'"
    if wanted and conversion(commonest, wanted) is None:
        notes.append(f"{where} is in {commonest}, and data.unit calls it {wanted}. No value was converted.")
    target = wanted if wanted and conversion(commonest, wanted) else commonest
    for unit, count in counts.items():
        factor, these = conversion(unit, target), units == unit
        if factor is None:
            raise InputError(
                f"{where}, line {table.lines[these & rows][0]}: {unit} cannot be converted to {target}. "
                "Keep the rows of one kind with data.where."
            )
        value[these] = [float(f"{number:.14g}") for number in value[these] * factor] if factor != 1 else value[these]
        if factor != 1:
            notes.append(f"{where}: {counted(count, 'value')} converted from {unit} to {target}.")
    blank = rows & stated & (units == "")
    if blank.any():
        if len({conversion(unit, target) for unit in counts}) > 1:
            raise InputError(f"{where}, line {listing(table.lines[blank], 5)}: no unit, among mixed units. Add it.")
        value[blank] *= conversion(commonest, target) or 1.0
        notes.append(f"{where}: {counted(int(blank.sum()), 'value')} without a unit taken to be in {commonest}.")
    return wanted or target
