"""What one cell says: a number in any common spelling, a non-detect, a missing value or text."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from core.io.notation.flags import NON_DETECTS, could_be_flag, read_flag
from core.io.notation.names import MISSING_WORDS, tidy
from core.io.notation.units import looks_like_unit

Mark = Literal[".", ","]
Kind = Literal["number", "below", "above", "missing", "text"]

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = r"[+-]?(?:\d(?:[\d.,]|[ '’](?=\d{3}))*|[.,]\d+)(?:[ed][+-]?\d+)?"
_UNDETECTED = (
    r"n\.? ?/?d\.?|b\.?d\.?l?\.?|b?l\.?o\.?[dq]\.?|blq|[mr]?d\.?l\.?|[mb]?rl|pql|n\.n\.|nn|n\.g\.|ng|bg|nwg|l[dq]"
    r"|non[- ]?detect(?:ed)?|not detected|undetected|below (?:detection|reporting)(?: limit)?|below lo[dq]"
)
_BARE = re.compile(rf"<=? ?|(?:<=? ?|\*)?(?:{_UNDETECTED})|uj?|\*present <ql")
_QUALIFIED = re.compile(
    rf"(?P<word>{_UNDETECTED}|uj? )? ?[(@]? ?(?P<sign>[<>]=?|less than|lt)? ?(?P<currency>[$€£])? ?"
    rf"(?P<number>{_NUMBER}) ?(?P<rest>[^\d.,].*)?"
)
_SIGNS = str.maketrans({"−": "-", "–": "-", "≤": "<", "≥": ">", "＜": "<", "＞": ">", "．": ".", "，": ",", "－": "-"})
_SIGNS |= {0xFF10 + digit: str(digit) for digit in range(10)}  # full-width digits
_ESTIMATED = frozenset({"j", "j+", "j-", "e", "b", "d", "*", "$", "€", "£"})


@dataclass(frozen=True, slots=True)
class Reading:
    """What a cell says. Its number is read twice, since one cell may not show which decimal mark the file uses."""

    kind: Kind
    point: float = math.nan
    """The number if the decimal mark is a point; NaN if it cannot be read that way."""
    comma: float = math.nan
    """The number if the decimal mark is a comma; NaN if it cannot be read that way."""
    unit: str = ""
    rejected: bool = False
    flag: str = ""
    """Letters after the number that neither censor nor reject it, as far as is known."""

    @property
    def ambiguous(self) -> bool:
        """Whether the two decimal marks give two different numbers, as in '1,234'."""
        return not math.isnan(self.point + self.comma) and self.point != self.comma

    @property
    def mark(self) -> Mark | None:
        """The decimal mark that this cell proves to be in use."""
        if math.isnan(self.point) == math.isnan(self.comma):
            return None
        return "," if math.isnan(self.point) else "."

    @property
    def numeric(self) -> bool:
        """Whether the cell is a result: a number, or one censored from below or above."""
        return self.kind in ("number", "below", "above")


@lru_cache(maxsize=50_000)
def read_cell(cell: object) -> Reading:
    """Read one cell on its own, with no knowledge of its column."""
    if isinstance(cell, float):
        return Reading("number", point=cell, comma=cell) if math.isfinite(cell) else Reading("missing")
    if isinstance(cell, str) and _DOUBTFUL.fullmatch(cell):
        point = float(cell.replace(",", ""))
        comma = float(cell.replace(".", "").replace(",", "."))
        return Reading("number", point=point, comma=comma)
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        value = float(cell)
        if not math.isfinite(value):
            return Reading("text")
        return Reading("number", point=value, comma=math.nan if "." in cell else value)
    text = _unguarded(cell)
    if text.lower() in MISSING_WORDS:
        return Reading("missing")
    if _BARE.fullmatch(text.lower()):
        return Reading("below")
    return _read_qualified(text)


def _unguarded(cell: object) -> str:
    """The text with plain signs. Spreadsheets guard numbers as '12 or ="12", and accountants write (12) for -12."""
    text = re.sub(r'^\'|^="(.*)"$', r"\1", tidy(cell)).translate(_SIGNS)
    return re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)


def _read_qualified(text: str) -> Reading:
    """Read a number that may have a word or sign before it, and a flag or unit after it."""
    lower = text.lower()
    match = _QUALIFIED.fullmatch(lower) if len(lower) < 80 else None
    if match is None:
        return Reading("text")
    point = _number(match["number"], decimal=".", thousands=",")
    comma = _number(match["number"], decimal=",", thousands=".")
    if math.isnan(point) and math.isnan(comma):
        return Reading("text")

    suffix = text[len(text) - len(match["rest"] or "") :].strip(" ()")
    flag = _flag_after_number(suffix, apart=" " in text or "(" in text) if suffix else None
    unit = "" if flag else suffix
    if unit and not looks_like_unit(unit):
        return Reading("text")

    kind: Kind = "number"
    if (match["sign"] or "").startswith(">"):
        kind = "above"
    elif match["sign"] or match["word"] or flag in NON_DETECTS:
        kind = "below"
    is_open = kind == "number" and flag in ("kept", "estimated") and suffix[:1].isalpha()
    return Reading(kind, point, comma, unit=unit, rejected=flag == "rejected", flag=suffix if is_open else "")


def _flag_after_number(suffix: str, *, apart: bool) -> str | None:
    """Read a flag more strictly than in a column of flags, since 25.5 N is a latitude, 3 m a length and 12A a name."""
    if suffix.lower() in _ESTIMATED:
        return "kept"
    if suffix in ("KM", "MM", "PPM", "PPB", "PH", "DD"):
        return None
    is_usual_flag = suffix.lower() in ("u", "uj", "nd", "<")
    in_capitals = suffix == suffix.upper() and suffix != "N"
    may_be_flag = is_usual_flag or (in_capitals and (apart or suffix[:1] in "UJ"))
    if may_be_flag and could_be_flag(suffix):
        return read_flag(suffix) or "kept"
    return None


def _number(text: str, *, decimal: str, thousands: str) -> float:
    """The number under these two marks, or NaN. Digits may be grouped in threes, or in the Indian way."""
    in_threes = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    in_lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    match = re.fullmatch(rf"([+-]?)({in_threes}|{in_lakhs}|\d*)(?:[{decimal}](\d*))?(?:[ed]([+-]?\d+))?", text)
    if match is None:
        return math.nan
    sign, whole, fraction, exponent = match.groups()
    digits = re.sub(r"\D", "", whole)
    is_grouped = digits != whole
    if exponent and is_grouped:
        return math.nan
    value = float(f"{sign}{digits or 0}.{fraction or 0}e{exponent or 0}")
    return value if math.isfinite(value) else math.nan
