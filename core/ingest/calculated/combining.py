"""The samples of a calculated value, made from the samples of its parts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Flags, Floats, Ints, Objects
from core.errors import Advice, InputError, Offer, counted, listing
from core.ingest.calculated.arithmetic import Operand, evaluate
from core.ingest.calculated.matching import Matches, match_by_line, match_by_visit
from core.ingest.calculated.recipes import Recipe
from core.ingest.columns import Columns
from core.ingest.samples import Samples, SetAside, commonest_reasons
from core.ingest.values.account import CodeUse, LimitUse, ValueAccount
from core.io.notation.units import conversion
from core.numerals import numeral, typed
from core.settings.data import NonDetectRule
from core.settings.values import LARGEST

RULES: dict[NonDetectRule, str] = {"half": "half its limit", "zero": "zero", "limit": "its limit"}
_SHARE_OF_LIMIT = {"half": 0.5, "zero": 0.0, "limit": 1.0}
_TOLD_FOR_THE_WHOLE = ("set aside because", "data.detection_limit has no effect")


@dataclass(frozen=True, eq=False)
class _Outcome:
    """What a formula gives for each sample that has all its parts."""

    value: Floats
    non_detect: Flags
    above: Flags
    stood_in: Flags
    """Where the value depends on the number that stands in for a non-detect."""
    fault: Objects
    """Why there is no value, or ''."""


def calculate(
    recipe: Recipe,
    parts: Mapping[str, Samples],
    columns: Columns,
    *,
    rule: NonDetectRule,
    unit: str | None,
    label: str | None,
) -> Samples:
    """Work out a calculated value. Each sample has the row of its first part; all other rows are accounted for."""
    every_part = list(parts.values())
    matches = match_by_visit(every_part, columns) if recipe.joins_rows else match_by_line(every_part)
    rows = matches.rows[(matches.rows >= 0).all(axis=1)]
    rows = rows[np.argsort(rows[:, 0])]
    operands = {name: _operand(part, rows[:, index], rule) for index, (name, part) in enumerate(parts.items())}
    result = evaluate(recipe.formula, operands, recipe.setting)
    outcome = _outcome(result)
    usable = outcome.fault == ""
    set_aside = _set_aside(recipe, every_part, matches, rows=rows, faults=outcome.fault)
    lost = [row for row in set_aside if not row.by_choice]
    first = every_part[0]
    if not usable.any():
        raise InputError(f"{recipe.setting} gives no sample a value: {commonest_reasons(lost)}. Check its parts.")

    factor, result_unit, unit_notes = _in_unit(recipe, result, unit)
    notes = [note for part in every_part for note in part.notes if not any(map(note.__contains__, _TOLD_FOR_THE_WHOLE))]
    notes += [_statement(recipe, parts), *result.notes, *unit_notes]
    notes += _censoring_notes(recipe.name, result, outcome, rule)
    if matches.by_order:
        notes.append(
            f"{recipe.name}: {counted(matches.by_order, 'sample')} share their place and date with a replicate. "
            "Their parts were paired in the order of the file, with marked duplicates last."
        )
    if lost:
        notes.append(f"{first.table.name}: set aside because {commonest_reasons(lost)}.")

    # Without this rounding, 0.1 + 0.2 would be over a limit of 0.3.
    values = np.array([float(f"{value:.14g}") for value in outcome.value[usable] * factor])
    kept = first.take(rows[usable, 0])
    table = replace(
        kept.table,
        columns={**kept.table.columns, recipe.name: values.astype(object)},
        units={**kept.table.units, recipe.name: result_unit},
    )
    present = set(kept.survey)
    return replace(
        kept,
        table=table,
        value=values,
        non_detect=outcome.non_detect[usable],
        above=outcome.above[usable],
        name=label or recipe.name,
        unit=result_unit,
        value_columns={recipe.name: None},
        surveys=tuple(survey for survey in kept.surveys if survey in present),
        set_aside=set_aside,
        notes=tuple(dict.fromkeys(notes)),
        classes=(),
        account=_account(every_part),
    )


def _account(parts: list[Samples]) -> ValueAccount:
    """The flags and the detection limits of all the parts. Their own columns have the role 'part'."""
    columns: dict[str, str] = {}
    codes: Counter[CodeUse] = Counter()
    limits: Counter[str] = Counter()
    for part in parts:
        columns |= {**part.account.columns, **dict.fromkeys(part.value_columns, "part")}
        codes.update({replace(use, rows=0): use.rows for use in part.account.codes})
        limits.update({use.source: use.rows for use in part.account.limits})
    return ValueAccount(
        columns,
        codes=tuple(replace(use, rows=rows) for use, rows in codes.items()),
        limits=tuple(LimitUse(source, rows) for source, rows in limits.most_common()),
    )


def _operand(part: Samples, rows: Ints, rule: NonDetectRule) -> Operand:
    value = part.value[rows]
    below = part.non_detect[rows]
    return Operand(
        point=np.where(below, value * _SHARE_OF_LIMIT[rule], value),
        low=np.where(below, np.minimum(value, 0.0), value),
        high=np.where(part.above[rows], np.inf, value),
        units=((part.unit, 1.0),),
    )


def _outcome(result: Operand) -> _Outcome:
    """An interval from zero is a non-detect, and one with no upper end is over the range. Others take the rule."""
    low = result.low
    high = result.high
    non_detect = (low == 0) & (high > 0) & np.isfinite(high)
    above = (low > 0) & np.isfinite(low) & np.isinf(high)
    value = np.select([non_detect, above], [high, low], default=result.point)
    is_open = ~above & (np.isinf(low) | np.isinf(high))
    fault = np.select(
        [np.isnan(low) | np.isnan(high), is_open & (low < high), ~(np.abs(value) <= LARGEST)],
        [
            "divides by zero, or takes the root of a negative number",
            "could be anything, since its parts are known only as limits",
            "gives a number too large to use",
        ],
        default="",
    ).astype(object)
    stood_in = (low < high) & ~non_detect & ~above & (fault == "")
    return _Outcome(value, non_detect=non_detect, above=above, stood_in=stood_in, fault=fault)


def _set_aside(
    recipe: Recipe, parts: list[Samples], matches: Matches, *, rows: Ints, faults: Objects
) -> tuple[SetAside, ...]:
    """One reason for each line that gives no value. `rows` and `faults` are of the samples that have all parts."""
    reasons = {row.line: row.reason for row in parts[0].set_aside}
    if recipe.joins_rows:
        reasons = dict.fromkeys(reasons, f"filtered out: it is no part of {recipe.name}")
    names = np.array([part.name for part in recipe.parts.values()], dtype=object)
    for sample in matches.rows[(matches.rows < 0).any(axis=1)]:
        lacking = f"{recipe.name} lacks {listing(names[sample < 0], 3)}"
        reasons |= {int(part.lines[row]): lacking for part, row in zip(parts, sample, strict=True) if row >= 0}
    for part in reversed(parts):
        reasons |= {row.line: row.reason for row in part.set_aside if not row.by_choice}
    for index, part in enumerate(parts):
        for line, fault in zip(part.lines[rows[:, index]].tolist(), faults, strict=True):
            if fault:
                reasons[line] = f"{recipe.name} {fault}"
            else:
                reasons.pop(line, None)
    return tuple(SetAside(line, reason) for line, reason in sorted(reasons.items()))


def _statement(recipe: Recipe, parts: Mapping[str, Samples]) -> str:
    """The formula, and the units in which it takes its parts."""
    units = Counter(part.unit for part in parts.values())
    words = f"{recipe.name} is calculated as {recipe.text}"
    if len(units) == 1:
        (unit,) = units
        return f"{words}, from values in {unit}." if unit else f"{words}."
    return f"{words}, with {listing(f'{name} in {part.unit}' for name, part in parts.items() if part.unit)}."


def _in_unit(recipe: Recipe, result: Operand, stated: str | None) -> tuple[float, str, list[str]]:
    """The factor to the values' unit, that unit, and notes.

    A formula's own numbers may be there to change the unit, so the study's unit then names the outcome as it stands.
    """
    derived = "" if result.has_constants else result.unit
    if stated:
        factor = conversion(derived, stated) if derived else None
        is_renamed = factor is None and len(result.units) == 1 and bool(derived)
        notes = [f"{recipe.name} is in {derived}, and data.unit calls it {stated}. No value was converted."]
        return factor or 1.0, stated, notes if is_renamed else []
    if result.has_constants and result.unit:
        advice = Advice(
            f"{recipe.name} has no unit yet, since the numbers in its formula may change it. Set data.unit."
        )
        offers = [Offer(f"It is in {result.unit}", {"data.unit": result.unit})] if len(result.units) == 1 else []
        return 1.0, "", [advice.offering(*offers)]
    return 1.0, derived, list(_unlike_ratio_notes(recipe, result))


def _unlike_ratio_notes(recipe: Recipe, result: Operand) -> Iterator[str]:
    """A warning of a ratio such as mg/L over µg/L, which is a thousandth of the true one."""
    by_power = {power: unit for unit, power in result.units}
    if len(result.units) != 2 or by_power.keys() != {1, -1} or not result.unit:
        return
    if factor := conversion(by_power[1], by_power[-1]):
        yield (
            f"{recipe.name} divides {by_power[1]} by {by_power[-1]}, as the numbers stand. For a ratio in like units, "
            f"write its formula as ({recipe.text}) * {typed(factor)}."
        )


def _censoring_notes(name: str, result: Operand, outcome: _Outcome, rule: NonDetectRule) -> Iterator[str]:
    """State the rule for non-detects wherever it was needed, and how much it can matter."""
    usable = outcome.fault == ""
    if count := int(np.sum(outcome.non_detect & usable)):
        yield (
            f"{name} is a non-detect in {counted(count, 'sample')}, where non-detects among its parts leave anything "
            "from zero up. Its limit there is the most that it could be: for a sum, the sum of the limits."
        )
    if count := int(np.sum(outcome.above & usable)):
        yield f"{name} is known only to be over its value in {counted(count, 'sample')}, as its parts are limits."
    if not outcome.stood_in.any():
        return
    widths = np.subtract(result.high, result.low, where=outcome.stood_in, out=np.zeros(len(usable)))
    widest = int(np.argmax(widths))
    advice = Advice(
        f"{name}: in {counted(int(outcome.stood_in.sum()), 'sample')}, a part that is a non-detect counts as "
        f"{RULES[rule]} (data.non_detect_parts). Where that matters most, the formula could give anything from "
        f"{numeral(result.low[widest], 4)} to {numeral(result.high[widest], 4)}."
    )
    others = (other for other in RULES if other != rule)
    yield advice.offering(*(Offer(f"Count it as {RULES[other]}", {"data.non_detect_parts": other}) for other in others))
