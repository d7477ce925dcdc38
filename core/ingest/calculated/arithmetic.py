"""A formula's arithmetic on results that may be non-detects, and on their units.

Each result is an interval: a point if it was measured, 0 to its limit for a non-detect, and its value to infinity for
one that is over the range. The formula is applied to the intervals, which tells what is known of the outcome.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.ingest.calculated.formula import Formula, Raised
from core.io.notation.units import conversion


@dataclass(frozen=True, eq=False)
class Operand:
    """A part of a formula, or the outcome of several, with an item for each sample."""

    point: Floats
    """With a number standing in for each non-detect."""
    low: Floats
    high: Floats
    units: tuple[tuple[str, float], ...] = ()
    """The unit of each factor, with its power. A part with no stated unit has ''; a plain number has none."""
    constant: float = 1.0
    """The product of the plain numbers among its factors."""
    has_constants: bool = False
    """Whether plain numbers scale any of it. They may be there to change the unit."""
    notes: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        """Such as 'mg/L', '(mg/L) per (µg/L)' or '(%) × (g/cm3)'; '' where they cancel or a part has none."""
        if any(unit == "" for unit, _ in self.units):
            return ""
        if len(self.units) == 1 and self.units[0][1] == 1:
            return self.units[0][0]
        over = " × ".join(_factor(unit, power) for unit, power in self.units if power > 0)
        under = [_factor(unit, -power) for unit, power in self.units if power < 0]
        return " per ".join([over or "1", *under]) if under else over


def _factor(unit: str, power: float) -> str:
    return f"({unit})" if power == 1 else f"({unit})^{power:g}"


def evaluate(formula: Formula, parts: Mapping[str, Operand], setting: str) -> Operand:
    """Work a formula out. Terms of a sum are brought to the first one's unit; factors are taken as they stand."""
    if isinstance(formula, str):
        return parts[formula]
    if isinstance(formula, float):
        number = np.array([formula])
        return Operand(number, number, number, constant=formula, has_constants=abs(formula) != 1)
    with np.errstate(all="ignore"):
        if isinstance(formula, Raised):
            return _raised(evaluate(formula.base, parts, setting), formula.exponent)
        outcome = evaluate(formula.first, parts, setting)
        for sign, operand in formula.rest:
            right = evaluate(operand, parts, setting)
            if sign in "+-":
                outcome = _sum(outcome, _in_unit_of(outcome, right, setting), subtract=sign == "-")
            elif sign == "*":
                outcome = _product(outcome, right)
            else:
                outcome = _product(outcome, _raised(right, -1))
    return outcome


def _in_unit_of(left: Operand, right: Operand, setting: str) -> Operand:
    """The term `right`, ready to be added to `left`."""
    if not (left.unit and right.unit):
        if left.units and right.units and left.unit != right.unit:
            note = f"A term with no unit was taken to be in {left.unit or right.unit}."
            return replace(right, notes=(*right.notes, note))
        return right
    factor = conversion(right.unit, left.unit)
    if factor is None:
        raise InputError(
            f"{setting} adds or subtracts {left.unit} and {right.unit}, which cannot be converted to each other. "
            "Check its parts and their units."
        )
    converts_itself = math.isclose(abs(right.constant), abs(left.constant) * factor)
    if factor == 1 or converts_itself:
        return right
    note = f"Terms in {right.unit} were converted to {left.unit} before they were added or subtracted."
    return replace(
        right, point=right.point * factor, low=right.low * factor, high=right.high * factor, notes=(*right.notes, note)
    )


def _sum(left: Operand, right: Operand, *, subtract: bool) -> Operand:
    if subtract:
        right = replace(right, point=-right.point, low=-right.high, high=-right.low)
    leading = left if left.unit or not right.units else right
    return Operand(
        point=left.point + right.point,
        low=left.low + right.low,
        high=left.high + right.high,
        units=leading.units,
        constant=leading.constant,
        has_constants=left.has_constants or right.has_constants,
        notes=left.notes + right.notes,
    )


def _product(left: Operand, right: Operand) -> Operand:
    def times(first: Floats, second: Floats) -> Floats:
        """An open end is never reached, so zero times it is zero."""
        at_open_end = ((first == 0) & np.isinf(second)) | (np.isinf(first) & (second == 0))
        return np.where(at_open_end, 0.0, first * second)

    corners = list(itertools.starmap(times, itertools.product((left.low, left.high), (right.low, right.high))))
    return Operand(
        point=left.point * right.point,
        low=np.min(corners, axis=0),
        high=np.max(corners, axis=0),
        units=_multiplied(left.units + right.units),
        constant=left.constant * right.constant,
        has_constants=left.has_constants or right.has_constants,
        notes=left.notes + right.notes,
    )


def _multiplied(units: tuple[tuple[str, float], ...]) -> tuple[tuple[str, float], ...]:
    """Gather the powers of each unit, however it is spelt. Units that are not stated never cancel."""
    powers: defaultdict[str, float] = defaultdict(float)
    for unit, power in units:
        spelling = next((known for known in powers if conversion(unit, known) == 1), unit)
        powers[spelling] += power
    return tuple((unit, power) for unit, power in powers.items() if power or not unit)


def _raised(base: Operand, exponent: float) -> Operand:
    """Both ends are NaN where the outcome is no number: after a division by zero, or the root of a negative."""
    ends = np.sort([(base.low + 0.0) ** exponent, (base.high + 0.0) ** exponent], axis=0)
    low, high = ends
    if exponent < 0:
        reaches_zero_from_below = (base.low < 0) & (base.high >= 0)
        low = np.where(reaches_zero_from_below, -np.inf, low)
        high = np.where(reaches_zero_from_below, np.inf, high)
    elif exponent % 2 == 0:
        low = np.where((base.low < 0) & (base.high > 0), 0.0, low)
    is_undefined = np.isnan(ends).any(axis=0) | ((exponent < 0) & (base.low == 0) & (base.high == 0))
    return replace(
        base,
        point=base.point**exponent,
        low=np.where(is_undefined, np.nan, low),
        high=np.where(is_undefined, np.nan, high),
        units=tuple((unit, power * exponent) for unit, power in base.units),
        constant=float(np.float64(base.constant) ** exponent),
    )
