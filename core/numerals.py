"""Numbers as text for people to read, which never has a computer's exponent such as `1.84e+03`."""

import math
import re

import numpy as np

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_LEAST_IN_FULL = 1e-7
_MOST_IN_FULL = 1e13


def typed(value: float, digits: int = 10) -> str:
    """Write a number to significant digits as one would type it: in full, with no separators."""
    return np.format_float_positional(float(value) + 0.0, digits, fractional=False, trim="-")


def numeral(value: float, digits: int = 6) -> str:
    """Write a number to significant digits: "1,840", or "1.84 × 10⁻⁹" where the zeros would be too many to count."""
    if not math.isfinite(value):
        return str(value)
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if value and not _LEAST_IN_FULL <= abs(float(f"{mantissa}e{power}")) < _MOST_IN_FULL:
        return f"{typed(float(mantissa), digits)} × 10{str(int(power)).translate(_RAISED)}"
    whole, point, decimals = typed(abs(value), digits).partition(".")
    sign = "-" if value < 0 else ""
    return f"{sign}{int(whole):,}{point}{decimals}"


def with_exponents(text: str) -> str:
    """Turn each power of ten that `numeral` wrote into the exponent that a program reads."""
    return re.sub(" ?× ?10(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})", lambda power: "e" + power[1].translate(_LOWERED), text)
