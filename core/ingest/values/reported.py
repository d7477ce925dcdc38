"""A value as the laboratory reported it: its number, flags, unit and limit, from however many columns."""

import re
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, Offer, listing
from core.ingest.values.companions import Companions
from core.io.notation import roles
from core.io.notation.flags import Meaning, read_flag
from core.io.notation.names import fold, labels, tidy
from core.io.notation.numbers import Spelling, read_figure, read_numbers
from core.io.table import Table

_YES = ("1", "y", "yes", "true", "t")
_NO = ("0", "n", "no", "false", "f")


@dataclass(frozen=True, eq=False)
class Reported:
    """What is reported of one value. Each array has an item for each row."""

    number: Floats
    units: Objects
    written_below: Flags
    """By the cell itself, whose number is then the limit."""
    flagged_below: Flags
    above: Flags
    text: Flags
    """Where the cell holds words, and no number."""
    rejected: Objects
    """The flag that rejects a result, or ''."""
    limit: Floats
    """The detection limit that is given beside the value, or NaN."""
    limit_units: Objects
    notes: tuple[str, ...]


def read_reported(table: Table, header: str, companions: Companions, spelling: Spelling) -> Reported:
    """Read a column of values together with its companions."""
    numbers = read_numbers(table, header, spelling)
    notes = list(numbers.notes)
    flagged_below = np.zeros(len(table.lines), dtype=bool)
    above = numbers.above.copy()
    rejected = np.where(numbers.rejected, table.columns[header], "")
    for name in companions.flags:
        codes, flags = pd.factorize(table.columns[name], use_na_sentinel=False)
        listed = table.declared.code_list(name)
        meanings = np.array([listed.get(fold(flag)) or _meaning(flag, name) for flag in flags], dtype=object)
        meanings[meanings == "unquantified"] = "below"
        flagged_below |= (meanings == "below")[codes]
        above |= (meanings == "above")[codes]
        rejected = np.where((meanings == "rejected")[codes], table.columns[name], rejected)
        marks = [repr(tidy(flag)) for flag in flags[meanings == "below"]]
        if marks:
            advice = Advice(
                f"{table.name}: {listing(marks)} in column '{name}' was taken to mark a non-detect of '{header}'."
            )
            notes.append(advice.offering(Offer("Ignore the flags", {"data.qualifier_column": ""})))

    units = _units(table, companions.unit, otherwise=_for_every_row(table, table.unit(header)))
    units = np.where(numbers.units != "", numbers.units, units)
    unit_in_limit_header = table.unit(companions.limits[0]) if companions.limits else ""
    default_limit_units = _for_every_row(table, unit_in_limit_header) if unit_in_limit_header else units
    return Reported(
        number=numbers.values,
        units=units,
        written_below=numbers.below,
        flagged_below=flagged_below & ~numbers.text,
        above=above,
        text=numbers.text,
        rejected=rejected,
        limit=_detection_limits(table, header, companions, spelling),
        limit_units=_units(table, companions.limit_unit, otherwise=default_limit_units),
        notes=tuple(notes),
    )


def one_after_another(parts: list[Reported]) -> Reported:
    """Join the reports of several columns, as for the surveys of a wide table."""
    names = [field.name for field in fields(Reported) if field.name != "notes"]
    arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return Reported(**arrays, notes=tuple(note for part in parts for note in part.notes))


def _detection_limits(table: Table, header: str, companions: Companions, spelling: Spelling) -> Floats:
    """Each row's from the first column that gives one, and else from a row of limits under the header."""
    limits = np.full(len(table.lines), np.nan)
    for name in companions.limits:
        in_column = read_numbers(table, name, spelling).values
        limits = np.where(np.isnan(limits) & (in_column > 0), in_column, limits)
    for caption in table.captions:
        if not caption.is_guideline and not roles.naming("result", header):
            limits[np.isnan(limits)] = read_figure(table, caption.cells.get(header, ""), spelling.decimal)
    return limits


def _for_every_row(table: Table, unit: str) -> Objects:
    return np.full(len(table.lines), unit, dtype=object)


def _meaning(flag: object, header: str) -> Meaning | None:
    """Under 'censored' a yes marks a non-detect, and under 'detected' a no does."""
    name = roles.letters(header)
    if re.search(r"cen(s|$)|nondetect|^nd$|bdl|below|under|less", name):
        return "below" if fold(flag) in _YES else read_flag(flag)
    says_if_detected = re.search(r"detect(ed|flag|yn)?$", name) or header[:2].lower() == "d_"
    if says_if_detected and fold(flag) in _NO:
        return "below"
    return read_flag(flag)


def _units(table: Table, header: str | None, otherwise: Objects) -> Objects:
    """Each row's unit from a column of units, if there is one and its cell is filled."""
    written = labels(table.columns[header]) if header else otherwise
    return np.where(written.astype(bool), written, otherwise)
