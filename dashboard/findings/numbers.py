"""Numbers, and lists of words, as a reader wants them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from core.predict.averages import Estimate


def number(value: float | None, digits: int = 3) -> str:
    """Rounded to significant digits, with thousands separated and a true minus sign."""
    if value is None or not math.isfinite(value):
        return "–"
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-5 <= abs(rounded) < 1e12:
        return f"{rounded:.{digits}g}".replace("-", "−")
    text = f"{rounded + 0.0:,.{max(digits - 1 - math.floor(math.log10(abs(rounded) or 1)), 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


def fixed(value: float | None, decimals: int = 2) -> str:
    return (
        "–"
        if value is None or not math.isfinite(value)
        else f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")
    )


def with_unit(value: float | None, unit: str, digits: int = 3) -> str:
    return f"{number(value, digits)}{'' if unit in ('', '%') else ' '}{unit}"


def censored_sign(non_detect: object, above: object, gap: str = "") -> str:
    """What stands before a result that is known only to be under, or over, its number."""
    return f"<{gap}" if non_detect else f">{gap}" if above else ""


def percent(share: float) -> str:
    """Never 0% or 100% for something that is neither."""
    if not math.isfinite(share):
        return "–"
    if 0.00005 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 < share < 0.99995 else f"{share:.0%}"


def metres(value: float | None) -> str:
    return with_unit(value / 1000, "km") if value is not None and value >= 2000 else with_unit(value, "m")


def duration(time: float, per: str, digits: int = 1) -> str:
    """`time` is in units of `per`; a part of a year is given in months or days. Years, and 10 or more, get 2 digits."""
    unit, size = per, time
    if per == "year" and time < 0.95:
        unit, size = ("month", 12 * time) if time >= 0.08 else ("day", 365.25 * time)
    text = number(size, 2 if unit == "year" or size >= 10 else digits)
    return f"{text} {unit}{'s' * (text != '1')}"


def joined(words: Sequence[str], before_each: str = "") -> str:
    """Such as "a, b and c"; with "of " before each later one, "a, of b and of c"."""
    return f" and {before_each}".join(filter(None, (f", {before_each}".join(words[:-1]), *words[-1:])))


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, 2)


def p_equals(value: float) -> str:
    return f"p {'' if value < 0.001 else '= '}{p_value(value)}"


def span(interval: tuple[float, float] | None, digits: int = 3) -> str:
    return "–" if interval is None else f"{number(interval[0], digits)} to {number(interval[1], digits)}"


def estimate(found: Estimate, unit: str = "", digits: int = 3) -> str:
    if not math.isfinite(found.value):
        return "–"
    return f"{with_unit(found.value, unit, digits)} ({span(found.interval, digits)})"


def share(value: float, interval: tuple[float, float] | None, of: str = "") -> str:
    """Such as "42% of the area (36% to 48%)"."""
    ends = f" ({percent(interval[0])} to {percent(interval[1])})" if interval and math.isfinite(value) else ""
    return f"{percent(value)}{f' of {of}' if of else ''}{ends}"


def scaled(found: Estimate, factor: float) -> Estimate:
    return Estimate(found.value * factor, (found.interval[0] * factor, found.interval[1] * factor))


def rough(found: Estimate, unit: str = "") -> str:
    """With two digits, or three where the interval is narrow."""
    return estimate(found, unit, 2 if found.interval[1] - found.interval[0] > 0.2 * abs(found.value) else 3)


def mass_unit(kilograms: float) -> tuple[str, float]:
    """The unit that suits this mass, and the factor into it."""
    units = (("t", 1e-3), ("kg", 1.0), ("g", 1e3))
    return next((own for own in units if abs(kilograms) * own[1] >= 1), ("mg", 1e6) if kilograms else ("kg", 1.0))


@dataclass(frozen=True)
class Measure:
    """How amounts of one set of targets are written: km², hectares or m² for an area, or a count of points."""

    unit: str
    factor: float
    decimals: int

    @classmethod
    def of(cls, total: float, is_area: bool) -> "Measure":
        if not is_area:
            return cls("points", 1.0, 0)
        unit, factor = ("km²", 1e-6) if total >= 2e6 else ("ha", 1e-4) if total >= 2e4 else ("m²", 1.0)
        return cls(unit, factor, max(2 - math.floor(math.log10(total * factor)), 0) + 1)

    def bare(self, amount: float) -> str:
        size = amount * self.factor
        return number(round(size, self.decimals), 3 if size >= 100 or self.decimals > 1 else 2)

    def __call__(self, amount: float, interval: tuple[float, float] | None = None) -> str:
        ends = f" ({self.bare(interval[0])} to {self.bare(interval[1])})" if interval else ""
        return f"{self.bare(amount)} {'point' if self.unit == 'points' and round(amount) == 1 else self.unit}{ends}"
