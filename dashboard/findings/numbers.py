"""Numbers, and lists of words, as a reader wants them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from core.ingest.places.targets import Targets
from core.numerals import numeral
from core.predict.averages import Estimate

GroundKind = Literal["points", "area", "volume"]
WHOLE_GROUND: dict[GroundKind, str] = {"points": "All points", "area": "Whole area", "volume": "All the ground"}
"""What a table calls its row for all targets."""
_MASS_UNITS = (("t", 1e-3), ("kg", 1.0), ("g", 1e3))
"""From the largest down, each with the factor from kilograms."""
_MOST_DIGITS = 6


def number(value: float | None, digits: int = 3) -> str:
    """Write a number to significant digits, with thousands separated and a true minus sign."""
    if value is None or not math.isfinite(value):
        return "–"
    return numeral(value, digits).replace("-", "−")


def digits_for(value: float, interval: tuple[float, float] | None) -> int:
    """Count the significant digits that an interval supports in its estimate, or in one of its ends.

    The last digit's place is the largest that is at most a quarter of the interval's width, so rounding moves no
    number by over an eighth of that width. A number that it would move by over 5% of itself keeps one digit more,
    and none but zero is written as 0. With no interval there are three. js/numbers.js has the same rule.
    """
    width = abs(interval[1] - interval[0]) if interval else 0.0
    if not (value and width and math.isfinite(value + width)):
        return 3
    place = math.floor(math.log10(width / 4) + 1e-9)
    digits = math.floor(math.log10(abs(value))) - place + 1
    digits = max(1, min(digits, _MOST_DIGITS))
    moved = abs(float(f"{value:.{digits}g}") - value)
    return digits + 1 if moved > 0.05 * abs(value) else digits


def within(value: float, interval: tuple[float, float] | None, unit: str = "") -> str:
    """Write a number, with any unit, to the digits that the interval supports."""
    return with_unit(value, unit, digits_for(value, interval))


def fixed(value: float | None, decimals: int = 2) -> str:
    """Write a number to decimal places, with thousands separated and a true minus sign."""
    if value is None or not math.isfinite(value):
        return "–"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def with_unit(value: float | None, unit: str, digits: int = 3) -> str:
    """Write "12 mg/kg", or "12%"."""
    gap = "" if unit in ("", "%") else " "
    return f"{number(value, digits)}{gap}{unit}"


def money(amount: float | None, currency: str, digits: int = 3) -> str:
    """Write "€12,000" with a sign, and "12,000 CHF" with a code or a word."""
    if currency and not currency[-1].isalnum() and not currency.endswith("."):
        return f"{currency}{number(amount, digits)}"
    return with_unit(amount, currency, digits)


def censored_sign(non_detect: object, above: object, gap: str = "") -> str:
    """Give what stands before a result that is known only to be under, or over, its number."""
    if non_detect:
        return f"<{gap}"
    return f">{gap}" if above else ""


def percent(share: float) -> str:
    """Write a share in whole per cent, but never 0% or 100% for something that is neither."""
    if not math.isfinite(share):
        return "–"
    if 0.00005 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 < share < 0.99995 else f"{share:.0%}"


def metres(value: float | None) -> str:
    """Write a distance, from 2,000 m on in kilometres."""
    return with_unit(value / 1000, "km") if value is not None and value >= 2000 else with_unit(value, "m")


def duration(time: float, per: str, digits: int = 1) -> str:
    """Write a time in units of `per`, or a part of a year in months or days. Years, and 10 or more, get 2 digits."""
    unit = per
    if per == "year" and time < 0.08:
        unit = "day"
        time = 365.25 * time
    elif per == "year" and time < 0.95:
        unit = "month"
        time = 12 * time
    text = number(time, 2 if unit == "year" or time >= 10 else digits)
    return f"{text} {unit}" if text == "1" else f"{text} {unit}s"


def times_as_much(ratio: float) -> str:
    """Word a ratio, which within a tenth of 1 is no difference."""
    return f"{number(ratio, 2)} times as much" if abs(ratio - 1) > 0.1 else "about as much"


def joined(words: Sequence[str], before_each: str = "") -> str:
    """Write "a, b and c"; with "of " before each later one, "a, of b and of c"."""
    all_but_last = f", {before_each}".join(words[:-1])
    return f" and {before_each}".join(filter(None, (all_but_last, *words[-1:])))


def p_value(value: float) -> str:
    """Write "0.042", or "< 0.001"."""
    return "< 0.001" if value < 0.001 else number(value, 2)


def p_equals(value: float) -> str:
    """Write "p = 0.042", or "p < 0.001"."""
    return f"p {p_value(value)}" if value < 0.001 else f"p = {p_value(value)}"


def span(extremes: tuple[float, float], digits: int = 3) -> str:
    """Write the least and the most of some values: "1.2 to 3.4". An interval is written by `ends`."""
    return f"{number(extremes[0], digits)} to {number(extremes[1], digits)}"


def ends(interval: tuple[float, float] | None) -> str:
    """Write an interval to the digits that it supports: "0.25 to 0.9"."""
    return "–" if interval is None else " to ".join(within(end, interval) for end in interval)


def estimate(estimated: Estimate, unit: str = "") -> str:
    """Write "0.5 ha (0.25 to 0.9)", to the digits that the interval supports."""
    if not math.isfinite(estimated.value):
        return "–"
    return f"{within(estimated.value, estimated.interval, unit)} ({ends(estimated.interval)})"


def share(value: float, interval: tuple[float, float] | None, of: str = "") -> str:
    """Write "42% of the area (36% to 48%)". An interval that whole per cents would hide gets decimals."""
    of_what = f" of {of}" if of else ""
    if not (interval and math.isfinite(value)):
        return percent(value) + of_what
    low, high = interval
    if low < high and percent(low) == percent(high) and high < 0.995:
        middle, least, most = (within(100 * part, (100 * low, 100 * high), "%") for part in (value, low, high))
        return f"{middle}{of_what} ({least} to {most})"
    return f"{percent(value)}{of_what} ({percent(low)} to {percent(high)})"


def scaled(estimated: Estimate, factor: float) -> Estimate:
    """Put an estimate into another unit."""
    low, high = estimated.interval
    return Estimate(estimated.value * factor, (low * factor, high * factor))


def unsigned(change: Estimate) -> Estimate:
    """Give the size of a rise or a fall whose interval leaves out zero."""
    least, most = sorted(map(abs, change.interval))
    return Estimate(abs(change.value), (least, most))


def fall_or_rise(interval: tuple[float, float], unit: str) -> str:
    """Word the interval of a change that may go either way: "a fall of 3 and a rise of 12 mg/kg"."""
    low, high = interval
    return f"a fall of {within(abs(min(low, 0)), interval)} and a rise of {within(max(high, 0), interval, unit)}"


def mass_unit(kilograms: float) -> tuple[str, float]:
    """Choose the unit that suits this mass, and give the factor into it."""
    for unit, factor in _MASS_UNITS:
        if abs(kilograms) * factor >= 1:
            return unit, factor
    return ("mg", 1e6) if kilograms else ("kg", 1.0)


def ground_of(targets: Targets) -> GroundKind:
    """Tell what the targets' weights add up to."""
    if targets.is_volume:
        return "volume"
    return "area" if targets.is_area else "points"


@dataclass(frozen=True)
class AmountFormat:
    """How amounts of one set of targets are written: km², hectares or m² for an area, m³, or a count of points."""

    unit: str
    factor: float
    decimals: int
    whole: float
    """All the targets together, in this unit."""

    @classmethod
    def of(cls, total: float, ground: GroundKind) -> "AmountFormat":
        """Choose the format for targets that amount to `total` m², m³ or points."""
        if ground == "points":
            return cls("points", 1.0, decimals=0, whole=total)
        if ground == "volume" and total >= 1e8:
            return cls._in_unit(total, "million m³", 1e-6)
        if ground == "volume":
            return cls._in_unit(total, "m³", 1.0)
        if total >= 2e6:
            return cls._in_unit(total, "km²", 1e-6)
        if total >= 2e4:
            return cls._in_unit(total, "ha", 1e-4)
        return cls._in_unit(total, "m²", 1.0)

    @classmethod
    def _in_unit(cls, total: float, unit: str, factor: float) -> "AmountFormat":
        magnitude = math.floor(math.log10(total * factor))
        return cls(unit, factor, decimals=max(2 - magnitude, 0) + 1, whole=total * factor)

    @property
    def preposition(self) -> str:
        """What stands before an amount: "at" points, "in" a volume, and "on" an area."""
        if self.unit == "points":
            return "at"
        return "in" if self.unit.endswith("m³") else "on"

    def bare(self, amount: float, interval: tuple[float, float] | None = None) -> str:
        """Write an amount without its unit, to the digits that any interval supports."""
        size = float(amount * self.factor)
        if interval and interval[0] != interval[1]:
            digits = digits_for(size, (interval[0] * self.factor, interval[1] * self.factor))
            last_place = math.floor(math.log10(abs(size) or 1)) - digits + 1
            rounded = round(size, min(-last_place, self.decimals))
            if rounded <= self.whole:  # 48 of 48 points are not 50
                return number(rounded, digits)
        digits = 3 if size >= 100 or self.decimals > 1 else 2
        return number(round(size, self.decimals), digits)

    def ends(self, interval: tuple[float, float] | None) -> str:
        """Write "9 to 16"."""
        return " to ".join(self.bare(end, interval) for end in interval) if interval else "–"

    def about(self, amount: float, interval: tuple[float, float] | None = None) -> str:
        """Write "12 ha", to the digits that any interval supports."""
        bare = self.bare(amount, interval)
        return "1 point" if self.unit == "points" and bare == "1" else f"{bare} {self.unit}"

    def roughly(self, amount: float) -> str:
        """Write an amount that rests on a model and has no interval, to two digits. Points are counted exactly."""
        if self.unit == "points":
            return self.about(amount)
        return self.about(min(float(f"{amount:.2g}"), self.whole / self.factor))

    def __call__(self, amount: float, interval: tuple[float, float] | None = None) -> str:
        """Write "12 ha (9 to 16)"."""
        words = self.about(amount, interval)
        return f"{words} ({self.ends(interval)})" if interval else words
