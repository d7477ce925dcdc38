"""Numbers as they are typed into a box. Every number that the page writes is read back as the page meant it."""

import re
from collections.abc import Callable
from contextlib import suppress

from core.errors import InputError
from core.io.notation.cells import Reading, read_cell
from core.io.notation.units import conversion
from core.numerals import with_exponents
from core.study.data import survey
from core.study.run import Run

_NUMBER = re.compile(r"[$€£]? ?[-+−–]?[.,]?\d[\d.,'’\s]*(?:[eE][-+−]?\d+)?")
_BETWEEN_NUMBERS = re.compile(r";|,\s|(?<![\s/^])\s+(?=[-+−]?[.,]?\d)")
"""In a list. A space before a letter leads to the unit of the number before it."""


def typed_number(text: str, run: Run, *, whole: bool = False, unit: Callable[[], str] = str) -> object:
    """The number in a box, or None for an empty one. What is no number stays text, for the study to refuse by name.

    A unit after the number is converted to `unit()`, which is asked for only then, or else refused.
    """
    text = with_exponents(text).strip()
    if not text:
        return None
    digits, typed_unit = _number_and_unit(text)
    reading = read_cell(digits)
    if reading.kind != "number" or (typed_unit and not re.match(r"[^\W\d]|[%‰°/($€£]", typed_unit)):
        return text
    value = _value(text, reading, run, whole=whole)
    if typed_unit in ("", "$", "€", "£"):
        return value
    return _converted(text, value, typed_unit, unit())


def typed_numbers(text: str, run: Run, *, unit: Callable[[], str] = str) -> list[object]:
    """Numbers separated by spaces or semicolons, each read as `typed_number` reads it."""
    parts = [part.strip(" ,") for part in _BETWEEN_NUMBERS.split(with_exponents(text))]
    for part in parts:
        if re.match(r"[-+−]?0\d\d", part):
            raise InputError(f"'{text:.40}' has a space within a number. Spaces separate the numbers here: type 1000.")
    return [typed_number(part, run, unit=unit) for part in parts if part]


def _number_and_unit(text: str) -> tuple[str, str]:
    """In a file, letters after a number may be a laboratory's flag. Here they can only be a unit, known or not."""
    number = _NUMBER.match(text)
    if number is None:
        return text, ""
    return number[0].strip(), text[number.end() :].strip()


def _value(text: str, reading: Reading, run: Run, *, whole: bool) -> float:
    """'1,250' and '1.250' can be read in two ways, unlike '0,125' and '1,5'. The page's own way is the default."""
    if not reading.ambiguous:
        return reading.comma if reading.mark == "," else reading.point
    as_thousands = max(reading.point, reading.comma, key=abs)
    if whole:
        return as_thousands
    if reading.point == as_thousands and _has_decimal_commas(run):
        raise InputError(
            f"'{text:.40}' could be {reading.point:g} or, with a decimal comma as in your file, {reading.comma:g}. "
            "Type one of these."
        )
    return reading.point


def _has_decimal_commas(run: Run) -> bool:
    if run.study.data.decimal:
        return run.study.data.decimal == ","
    with suppress(InputError):
        return "," in survey.table(run).marks
    return False


def _converted(text: str, value: float, typed_unit: str, wanted_unit: str) -> float:
    if not wanted_unit:
        raise InputError(f"'{text:.40}' has a unit, and there is none to convert it to. Type the number alone.")
    factor = conversion(typed_unit, wanted_unit)
    if factor is None:
        raise InputError(f"'{text:.40}' cannot be converted to {wanted_unit}. Type a number in {wanted_unit}.")
    return value if factor == 1 else float(f"{value * factor:.12g}")
