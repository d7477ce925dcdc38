"""Whether a column may change a value: by its header, or else only on evidence from the values themselves."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.arrays import Flags, Objects
from core.errors import Advice, Offer, counted, listing
from core.ingest.values.evidence import ValueEvidence
from core.ingest.values.flag_codes import Answers, read_flag_column
from core.io.notation import roles
from core.io.notation.cells import read_cell
from core.io.notation.flags import DETECTION, NON_DETECTS, QUANTITATION, is_plain_flag, question_in
from core.io.notation.names import tidy, words
from core.io.notation.numbers import rough_numbers
from core.io.notation.units import split_unit
from core.io.notation.vocabulary import fits
from core.io.table import Table

_ROWS_GLANCED_AT = 12
_ROWS_COMPARED = 300
_MOST_HIDDEN_CODES = 8
_ABOUT_DETECTION = (
    "flag_owner|flag|code|result|of_result|censored|censored_ending|detected|detect|undetected|below|less_than|limit"
    f"|method|yes_no|{DETECTION}|{QUANTITATION}*"
)


def header_tells(table: Table, header: str, value: str) -> bool:
    """Whether a header says that its column holds flags. 'Asbestos detected' says nothing of lead."""
    if table.naming("qualifier", header) == 2 or roles.is_named_after(header, "qualifier", value):
        return True
    if not question_in(header):
        # A ship's 'Flag state' may be UK.
        marks = [use.code for use in read_flag_column(table, header, {}).uses if use.meaning in NON_DETECTS]
        return table.naming("qualifier", header) > 0 and (not marks or any(map(is_plain_flag, marks)))
    value_words = words(split_unit(value)[0])
    other_words = tuple(word for word in words(header) if word not in value_words)
    return other_words == ("d",) or fits(other_words, _ABOUT_DETECTION)


def values_support(table: Table, header: str, evidence: ValueEvidence, *, is_adjacent: bool) -> bool:
    """Whether the values bear out that a column under some other header holds their flags."""
    flags = read_flag_column(table, header, {})
    codes = {use.code.upper() for use in flags.uses}
    # These are nothing but flags, so the only doubt is whose they are.
    if is_adjacent and any(code == "UJ" or code[0] in "<>≤≥" for code in codes):
        return True
    marked = flags.meaning(*NON_DETECTS)
    if not marked.any():
        return evidence.are_highest(flags.meaning("above"))
    are_plain = question_in(header) is not None or all(map(is_plain_flag, codes))
    return evidence.look_like_limits(marked) or (are_plain and evidence.are_lowest(marked))


def unsupported_note(table: Table, header: str, value: str) -> Iterator[str]:
    """Say that a column of what seem to be flags was not applied, and offer to apply it."""
    uses = read_flag_column(table, header, {}).uses
    marks = [repr(use.code) for use in uses if use.meaning in (*NON_DETECTS, "above", "rejected")]
    if marks and all(is_plain_flag(use.code) for use in uses):
        advice = Advice(
            f"{table.name}: {listing(marks, 4)} in column '{header}' was not taken for a flag of '{value}', since "
            "neither the header nor the values say that it is one."
        )
        label = f"'{header[:40]}' holds its flags"
        if rejected := sum(use.rows for use in uses if use.meaning == "rejected"):
            label += f" (drops {counted(rejected, 'row')})"
        yield advice.offering(Offer(label, {"data.qualifier_column": header}))


def hidden_flags_note(
    table: Table, header: str, value: str, evidence: ValueEvidence, *, answers: Answers
) -> Iterator[str]:
    """Ask about a column of a few labels, of which some go with nothing but a few low values."""
    if len(pd.unique(table.columns[header])) > _MOST_HIDDEN_CODES:
        return
    flags = read_flag_column(table, header, {})
    suspects = [use for use in flags.uses if _has_values_of_its_own(evidence, flags.rows_with(use.code))]
    is_another_analyte = any(read_cell(cell).kind == "below" for cell in pd.unique(table.columns[header]))
    if not suspects or is_another_analyte:
        return
    codes = listing((repr(use.code[:40]) for use in suspects), 4)
    advice = Advice(
        f"{table.name}: where column '{header}' says {codes}, '{value}' looks like a detection limit. "
        "The column was not used."
    )
    said = {use.code: "non-detect" if use in suspects else "detected" for use in flags.uses}
    yield advice.offering(
        Offer(f"{codes}: non-detect", {"data.qualifier_column": header, "data.flags": {**answers, **said}}),
        Offer("They are measurements", {"data.qualifier_column": ""}),
    )


def _has_values_of_its_own(evidence: ValueEvidence, marked: Flags) -> bool:
    """Whether marked rows look like limits. Zeros and blanks go with a class for many other reasons."""
    shown = evidence.numbers[marked]
    if marked.all() or not (shown > 0).all():
        return False
    is_coarse = len(np.unique(evidence.numbers[~marked])) < min(np.sum(~marked) / 2, 30)
    return not is_coarse and evidence.look_like_limits(marked, least=2 if evidence.limits else 3)


def repeats_with_signs(cells: Objects, values: Objects) -> bool:
    """Whether `cells` are the results in `values` again, with a sign on some that `values` lack."""
    filled = np.flatnonzero(cells != "")
    if _plainly_differ(cells[filled[:_ROWS_GLANCED_AT]], values[filled[:_ROWS_GLANCED_AT]]):
        return False
    distinct = pd.unique(cells[filled])
    signed = [cell for cell in distinct if isinstance(cell, str) and _is_signed(cell)]
    if not signed:
        return False
    is_signed = pd.Series(cells[filled]).isin(signed).to_numpy()
    plain_rows = filled[~is_signed][:_ROWS_COMPARED]
    signed_rows = filled[is_signed][:_ROWS_COMPARED]
    if all(read_cell(cell).kind in ("below", "above") for cell in values[signed_rows]):
        return False

    plain = rough_numbers(cells[plain_rows])
    if np.isfinite(plain).any():
        # The text is often rounded to three figures.
        agrees = np.isclose(plain, rough_numbers(values[plain_rows]), rtol=0.01, atol=0)[np.isfinite(plain)]
        is_repeated = bool(agrees.mean() >= 0.9 and np.any(plain > 0))
        return is_repeated and _limits_agree(cells, values, signed_rows, blank=True)
    # With no plain numbers to compare, it must hold nothing but limits. Anything else makes it a column of flags.
    if len(plain_rows) or len(signed_rows) < 2 or np.isnan(rough_numbers(cells[signed_rows])).any():
        return False
    is_blank = values == ""
    fills_the_gaps = is_blank[signed_rows].all() and is_signed.sum() >= 0.8 * is_blank.sum() and not is_blank.all()
    return bool(fills_the_gaps) or _limits_agree(cells, values, signed_rows, blank=False)


def _plainly_differ(cells: Objects, values: Objects) -> bool:
    """Whether a few rows show that `cells` are something else, which spares reading them all."""
    kinds = np.array([read_cell(cell).kind for cell in cells], dtype=object)
    is_other_number = (kinds == "number") & ~np.isclose(rough_numbers(cells), rough_numbers(values), rtol=0.01, atol=0)
    return bool(np.sum(is_other_number | (kinds == "text")) > len(cells) / 2)


def _is_signed(cell: str) -> bool:
    is_plain_number = cell[:1].isdigit() and cell[-1:].isdigit()
    return not is_plain_number and len(tidy(cell)) > 1 and read_cell(cell).kind in ("below", "above")


def _limits_agree(cells: Objects, values: Objects, rows: np.ndarray, *, blank: bool) -> bool:
    """Whether the values show the limits that the cells give, or half of them; or, if `blank` counts, none or zero."""
    limits = rough_numbers(cells[rows])
    shown = np.abs(rough_numbers(values[rows]))
    agrees = np.isclose(shown, limits, rtol=0.01, atol=0) | np.isclose(shown, limits / 2, rtol=0.01, atol=0)
    if blank:
        agrees |= np.isnan(limits) | ~(shown > limits)
    return bool(agrees.mean() >= 0.9)
