"""What one column holds, judged by its cells and by the words of its header."""

import re
from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.io.declared import Role
from core.io.notation import roles
from core.io.notation.bases import are_plainly_bases, read_basis
from core.io.notation.cells import read_cell
from core.io.notation.dates import read_date
from core.io.notation.flags import NON_DETECTS, could_be_flag, is_plain_flag, question_in, read_flag
from core.io.notation.names import MISSING_WORDS, tidy, words
from core.io.notation.numbers import is_numeric, is_presence
from core.io.notation.units import is_concentration, looks_like_unit, parse_unit, split_unit
from core.io.notation.vocabulary import fits, mentions, says

Kind = Literal[
    "place",
    "site",
    "survey",
    "date",
    "time",
    "analyte",
    "fraction",
    "matrix",
    "basis",
    "sample type",
    "depth",
    "replicate",
    "qualifier",
    "unit",
    "limit",
    "limit type",
    "guideline",
    "identifier",
    "value",
    "result text",
    "number",
    "text",
    "empty",
    "unused",
]
"""A `value` may be what was measured, and a `number` only describes the sample."""

KIND_OF_ROLE: dict[Role, Kind] = {
    "site": "site",
    "sample": "site",
    "survey": "survey",
    "date": "date",
    "top": "depth",
    "bottom": "depth",
    "depth": "depth",
    "analyte": "analyte",
    "species": "analyte",
    "fraction": "fraction",
    "matrix": "matrix",
    "basis": "basis",
    "sample type": "sample type",
    "replicate": "replicate",
    "result": "value",
    "result text": "result text",
    "unit": "unit",
    "qualifier": "qualifier",
    "limit": "limit",
    "quantitation limit": "limit",
    "limit type": "limit type",
    "limit unit": "unit",
    "guideline": "guideline",
    "unused": "unused",
}
"""The kind of a column whose role its format declares."""

_LOOKED_AT = 300
_MOST_FLAG_NUMBERS = 12
# What cells look like.
_CAS_NUMBER = re.compile(r"\d{2,7}-\d\d-\d")
_YEAR = re.compile(r"(?:19|20)\d\d")
_RANGE = re.compile(r"(?:\d*[.,])?\d+ ?(?:-|–|to) ?(?:\d*[.,])?\d+ ?(?P<unit>c?m|ft|in|mbgl)?", re.IGNORECASE)
_OF_A_PLAN = ("stop", "data_x", "data_y")
"""Columns of design.csv, which may come back with the results written beside them."""


def kind_of_column(header: str, cells: Objects, unit: str) -> Kind:
    """Judge a column that holds no coordinates. The first rule that fits decides."""
    distinct = [text for text in map(tidy, pd.unique(cells)[:_LOOKED_AT]) if text.casefold() not in MISSING_WORDS]

    def names(role: str) -> bool:
        return roles.naming(role, header) > 0

    # A unit such as "100 mL" reads as a number with a unit.
    numeric = is_numeric(cells) and (not names("unit") or any(map(_is_number, distinct)))
    only_zeros_and_ones = set(distinct) <= {"0", "1"}
    if names("qualifier") and (only_zeros_and_ones or not numeric or _holds_flag_numbers(header, distinct)):
        return "qualifier"
    if distinct and question_in(header) and (only_zeros_and_ones or is_presence(cells)):
        return "qualifier"
    if distinct and not numeric and _holds_limit_types(header, distinct):
        return "limit type"
    if names("limit") and not names("unit") and (numeric or not distinct):
        return "limit"
    if names("result") and (numeric or not distinct or _mostly(distinct, _is_result, share=0.5)):
        return "value"
    if not distinct:
        return "empty"
    if numeric and is_concentration(unit) and not names("guideline"):
        return "value"
    # Year in Swedish is spelt as argon is, but for its accent.
    if names("survey") or (says(header, "year_after_sampling") and _mostly(distinct, _YEAR.fullmatch)):
        return "survey"
    if _holds_dates(header, distinct):
        return "time" if names("other date") else "date"
    if roles.site_headers([header]) and not names("analyte") and (not numeric or _are_whole(distinct)):
        return "site"
    if numeric:
        return _kind_of_numbers(header, distinct, row_count=len(cells), unit=unit)
    return _kind_of_text(header, cells, distinct)


def _kind_of_numbers(header: str, distinct: list[str], *, row_count: int, unit: str) -> Kind:
    header_words = words(split_unit(header)[0])
    are_whole = _are_whole(distinct)
    if roles.naming("guideline", header):
        return "guideline"
    if roles.naming("design weight", header) or header in _OF_A_PLAN:
        return "number"
    if fits(header_words, "... concentration ..."):
        return "value"
    if roles.naming("depth", header):
        return "depth"
    if are_whole and roles.naming("replicate", header):
        return "replicate"
    if fits(header_words, "... layer_end_hint ...") and len(distinct) <= row_count / 4:
        return "depth"
    if are_whole and roles.naming("analyte", header):
        return "analyte"
    if are_whole and roles.naming("time", header):
        return "time"
    if are_whole and roles.naming("zone", header):
        return "identifier"
    if are_whole and not unit:
        kind = _kind_of_whole_numbers(header, distinct, row_count)
        if kind is not None:
            return kind
    is_constant = len(distinct) == 1 and _is_number(distinct[0])
    describes = fits(header_words, "... describing|error|coordinate|positioning ...")
    if is_constant or describes or roles.naming("height", header):
        return "number"
    return "value"


def _kind_of_whole_numbers(header: str, distinct: list[str], row_count: int) -> Kind | None:
    """`identifier` or `number` for whole numbers that label or count the rows; None if they may be measured."""
    header_words = words(split_unit(header)[0])
    last_word = header_words[-1:]
    numbers = np.array([int(re.sub(r"\D", "", text)[:18]) for text in distinct if re.fullmatch(r"\d+\D?", text)])
    are_consecutive = len(numbers) > 7 and np.mean(np.diff(np.sort(numbers)) == 1) > 0.8
    are_rising = len(numbers) > 7 and (np.diff(numbers) > 0).all()
    count_upwards = are_consecutive and are_rising and len(distinct) >= min(row_count / 4, _LOOKED_AT)
    number_each_row = are_consecutive and len(distinct) == row_count
    are_long_codes = len({len(text) for text in distinct}) == 1 and len(distinct[0]) >= 6
    if fits(last_word, "identifying") or count_upwards or number_each_row or are_long_codes:
        return "identifier"

    are_few = len(distinct) <= row_count / 6
    are_labels = numbers.min() >= 1000 and (are_few or np.ptp(numbers) < numbers.min() / 20)
    if are_rising or are_labels:
        return "number"
    starts_with_n = len(header_words) > 1 and header_words[0] == "n"
    if fits(header_words, "... counting", "... identifying ...") or "#" in header or starts_with_n:
        return "number"
    return None


def _kind_of_text(header: str, cells: Objects, distinct: list[str]) -> Kind:
    # A column called "unit" may as well hold map units, such as soil types.
    if roles.naming("unit", header) or _mostly(distinct, _is_plainly_unit, share=0.6):
        return "unit"
    if _holds_bases(header, distinct):
        return "basis"
    if _holds_flags(cells, distinct):
        return "qualifier"
    if _mostly(distinct, _is_result, share=0.5) and any(read_cell(text).kind == "below" for text in distinct):
        return "value"
    holds_cas_numbers = _mostly(distinct, _CAS_NUMBER.fullmatch, share=0.5) and not roles.naming("date", header)
    if roles.naming("analyte", header) or holds_cas_numbers:
        return "analyte"
    if roles.naming("fraction", header) or (len(distinct) > 1 and _are_all(distinct, "fraction_label")):
        return "fraction"
    if roles.naming("depth", header) or _mostly(distinct, _is_range_of_lengths):
        return "depth"
    if roles.naming("matrix", header) or _are_all(distinct, "matrix_label"):
        return "matrix"
    for role in ("sample type", "replicate", "time"):
        if roles.naming(role, header):
            return role
    return "value" if is_presence(cells) and not re.match("is|report", roles.letters(header)) else "text"


def _mostly(texts: list[str], test: Callable[[str], object], share: float = 0.8) -> bool:
    return sum(bool(test(text)) for text in texts) >= share * len(texts)


def _are_all(texts: list[str], concept: str) -> bool:
    """Whether nearly all the texts are entries of one concept of the vocabulary."""
    return _mostly(texts, lambda text: says(text, concept))


def _is_number(text: str) -> bool:
    return read_cell(text).kind == "number"


def _is_result(text: str) -> bool:
    """Whether a text is a number, or one that is censored."""
    return read_cell(text).numeric


def _is_range_of_lengths(text: str) -> bool:
    match = _RANGE.fullmatch(text)
    return bool(match and match["unit"])


def _is_plainly_unit(text: str) -> bool:
    """Whether a text is a unit under any header. A map's classes have slashes too, as in "Qrt/Kg" and "corn/soy"."""
    unit = parse_unit(text)
    is_written_as_map_unit = bool(re.fullmatch(r"[A-Z][a-z]{1,3}/[A-Z][a-z]{1,3}", text)) and text[0] not in "MUB"
    if is_written_as_map_unit:
        return False
    if is_concentration(text) or text == "%":
        return True
    has_known_side = any(parse_unit(side).dimension for side in (unit.numerator, unit.denominator))
    return has_known_side and looks_like_unit(text) and bool(re.search(r"\w\w/", text))


def _are_whole(distinct: list[str]) -> bool:
    """Whether nearly all the numbers are whole, perhaps with a letter after them."""
    numbers = [text for text in distinct if _is_result(text)]
    return bool(numbers) and _mostly(numbers, lambda text: re.fullmatch(r"\d+[a-zA-Z]?", text), share=0.9)


def _holds_flag_numbers(header: str, distinct: list[str]) -> bool:
    """Whether a column's numbers are a few codes, under a header that says so. Q alone may be a discharge."""
    are_codes = len(distinct) <= _MOST_FLAG_NUMBERS and all(len(text) <= 3 and text.isalnum() for text in distinct)
    return are_codes and says(header, "... flag_code_word ...", "code flag|remark", "... flag|remark code")


def _holds_bases(header: str, distinct: list[str]) -> bool:
    """Whether the cells say what results are expressed as. 'Basis' alone may head anything."""
    if roles.is_usual_name("basis", header):
        return True
    if roles.naming("basis", header) or mentions(header, "weight"):
        return _mostly(distinct, lambda text: read_basis(text) or says(text, "basis_letter"), share=0.5)
    return not roles.naming("analyte", header) and are_plainly_bases(distinct)


def _holds_limit_types(header: str, distinct: list[str]) -> bool:
    """Whether the cells name the kind of limit that another column gives."""
    if roles.naming("limit type", header):
        return True
    may_be = mentions(header, "limit|type") and not roles.naming("qualifier", header)
    return may_be and _mostly(distinct, lambda text: roles.naming("limit", text), share=0.5)


def _holds_dates(header: str, distinct: list[str]) -> bool:
    """Whether the cells are dates. Under a header that does not say so, they need a day and a year of four digits."""
    examples = distinct[:40]
    if roles.naming("date", header):
        return _mostly(examples, read_date, share=0.6)
    spell_out_years = _mostly(examples, lambda text: not _is_number(text) and re.search(r"(19|20)\d\d", text))
    return spell_out_years and _mostly(examples, lambda text: any(day for _, _, day in read_date(text).values()))


def _holds_flags(cells: Objects, distinct: list[str]) -> bool:
    """Whether the cells may be a laboratory's flags. Only the values can confirm it: see `flag_trust`.

    Letters must leave blanks or include a J, since U and R may be classes.
    """
    has_censored_numbers = any(re.match(r"[^<>]*[<>].*\d", text) for text in distinct)
    if has_censored_numbers or not all(len(text) <= 3 or could_be_flag(text) for text in distinct):
        return False
    if any(text in ("<", ">", "<=", ">=", "≤", "≥") for text in distinct):
        return True
    meanings = [read_flag(text) for text in distinct if is_plain_flag(text)]
    if not all(map(could_be_flag, distinct)) or not set(NON_DETECTS).intersection(meanings):
        return False
    has_blanks = bool(np.mean(cells == "") > 0.05)
    has_longer_flags = "kept" in meanings and any(len(text) > 1 for text in distinct)
    return has_blanks or has_longer_flags or "=" in distinct or any("J" in text for text in distinct)
