"""A column of numbers: its decimal mark, missing-value codes, non-detects and stray text."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, InputError, Offer, counted
from core.io.notation.cells import Mark, Reading, read_cell
from core.io.notation.names import MISSING_WORDS, fold, tidy
from core.io.table import Table

_PRESENCE = dict.fromkeys(("yes", "y", "true", "t", "present", "presence", "p", "ja", "oui", "si", "sí", "wahr"), 1.0)
_PRESENCE |= dict.fromkeys(("no", "n", "false", "f", "absent", "absence", "a", "nee", "nein", "non", "falsch"), 0.0)


@dataclass(frozen=True)
class Spelling:
    """What the user has said about how the file writes numbers."""

    decimal: Mark | None = None
    missing: tuple[str, ...] | None = None
    """Codes for a missing value. None leaves numeric codes such as -9999 to be recognised."""
    no_thousands: bool = False


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column read as numbers. Each array has an entry for each row."""

    values: Floats
    """NaN where a cell has no number; the limit for a non-detect."""
    below: Flags
    above: Flags
    text: Flags
    rejected: Flags
    units: Objects
    """The unit written in each cell, mostly ''."""
    notes: tuple[str, ...]


def is_numeric(cells: Objects) -> bool:
    """Whether numbers clearly outnumber words in a column."""
    filled = cells[cells != ""]
    step = len(filled) // 500 + 1
    readings = [read_cell(cell) for cell in filled[::step]]
    word_count = sum(reading.kind == "text" for reading in readings)
    number_count = sum(not np.isnan(reading.point) or not np.isnan(reading.comma) for reading in readings)
    return number_count > 3 * word_count


def is_presence(cells: Objects) -> bool:
    """Whether a column says yes or no, present or absent, true or false."""
    filled = cells[cells != ""][:500]
    if sum(str(cell)[-1].isdigit() for cell in filled) > len(filled) / 4:  # spares a column of numbers the folding
        return False
    words = [word for word in map(fold, filled) if word not in MISSING_WORDS]
    answers = [word for word in words if word in _PRESENCE]
    letters = {answer for answer in answers if len(answer) == 1}
    letters_are_paired = any(letters <= set(pair) for pair in ("yn", "tf", "pa"))
    return letters_are_paired and len(answers) > 0.75 * len(words)


def rough_numbers(cells: Objects) -> Floats:
    """Read numbers well enough to compare cells: nothing is asked, and '1,234' has the lower of its two readings."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([np.fmin(reading.point, reading.comma) for reading in map(read_cell, distinct)])[codes]


def read_numbers(table: Table, header: str, spelling: Spelling) -> Numbers:
    """Read a column as numbers. Raises an InputError, with offers, if nothing settles its decimal mark."""
    codes, cells = pd.factorize(table.columns[header], use_na_sentinel=False)
    readings = _read_cells(cells, spelling, as_presence=is_presence(table.columns[header]))
    point = np.array([reading.point for reading in readings])
    comma = np.array([reading.comma for reading in readings])
    where = f"{table.name}, column '{header}'"
    notes = []

    mark = spelling.decimal or "."
    first_ambiguous = next((index for index, reading in enumerate(readings) if reading.ambiguous), None)
    if spelling.no_thousands:
        point = comma = np.where(np.isnan(point) | (np.abs(comma) < np.abs(point)), comma, point)
    elif first_ambiguous is not None and spelling.decimal is None:
        example = tidy(cells[first_ambiguous])
        inferred = _infer_decimal_mark(table, readings, example)
        if inferred is None:
            lines = table.lines_of(header)[codes == first_ambiguous]
            raise _ambiguity(table.locate(lines[:1], header), example, readings[first_ambiguous])
        mark = inferred
        if mark not in example:
            notes.append(_thousands_note(where, example, mark))
    preferred, fallback = (point, comma) if mark == "." else (comma, point)
    values = np.where(np.isnan(preferred), fallback, preferred)[codes]

    missing = missing_codes(values, spelling)
    if spelling.missing is None:
        notes += _missing_code_notes(where, values, missing)
    values[np.isin(values, missing)] = np.nan

    kinds = np.array([reading.kind for reading in readings], dtype=str)
    return Numbers(
        values=values,
        below=(kinds == "below")[codes],
        above=(kinds == "above")[codes],
        text=(kinds == "text")[codes],
        rejected=np.array([reading.rejected for reading in readings], dtype=bool)[codes],
        units=np.array([reading.unit for reading in readings], dtype=object)[codes],
        notes=tuple(notes),
    )


def read_figure(table: Table, cell: object, decimal: Mark | None) -> float:
    """Read one cell, such as a guideline value. If it leaves the decimal mark open, the study's or the file's holds."""
    reading = read_cell(cell)
    mark_of_file = "," if table.marks == {","} else "."
    mark = reading.mark or decimal or mark_of_file
    return reading.comma if mark == "," else reading.point


def _read_cells(cells: Objects, spelling: Spelling, *, as_presence: bool) -> list[Reading]:
    missing_words = {fold(code) for code in spelling.missing or ()}

    def read(cell: object) -> Reading:
        if as_presence and fold(cell) in _PRESENCE:
            return read_cell(_PRESENCE[fold(cell)])
        if missing_words and fold(cell) in missing_words:
            return Reading("missing")
        return read_cell(cell)

    return [read(cell) for cell in cells]


def _infer_decimal_mark(table: Table, readings: list[Reading], example: str) -> Mark | None:
    """Settle '1.234' by the rest of its column, then by the rest of the file, then by the separator."""
    column_marks = {reading.mark for reading in readings if reading.mark}
    if column_marks:
        return column_marks.pop() if len(column_marks) == 1 else None
    if table.separator == "," and "." in example and "," not in table.marks:
        return "."
    if table.marks:
        return next(iter(table.marks)) if len(table.marks) == 1 else None
    always_three_decimals = all(reading.ambiguous for reading in readings if reading.numeric)
    return "." if "." in example and always_three_decimals and table.separator != ";" else None


def _ambiguity(where: str, example: str, reading: Reading) -> InputError:
    return InputError(
        f"{where}: '{example}' could be {reading.point:g} or {reading.comma:g}, and nothing else in the file "
        "settles it. Set data.decimal to a point or a comma.",
        [
            Offer(f"It is {reading.point:g}", {"data.decimal": "."}),
            Offer(f"It is {reading.comma:g}", {"data.decimal": ","}),
        ],
    )


def _thousands_note(where: str, example: str, mark: Mark) -> Advice:
    other_mark = "," if mark == "." else "."
    advice = Advice(f"{where}: '{example}' was read as thousands. If it has decimals, set data.decimal.")
    return advice.offering(Offer("It has decimals", {"data.decimal": other_mark}))


def _missing_code_notes(where: str, values: Floats, missing: list[float]) -> list[Advice]:
    notes = []
    for code in missing:
        count = int(np.sum(values == code))
        advice = Advice(
            f"{where}: {code:.10g} was taken as a missing value in {counted(count, 'row')}. "
            "If it is a measurement, give the true codes as data.missing."
        )
        other_codes = [f"{other:.10g}" for other in missing if other != code]
        notes.append(advice.offering(Offer(f"{code:.10g} is a measurement", {"data.missing": other_codes})))
    return notes


def missing_codes(values: Floats, spelling: Spelling) -> list[float]:
    """The numbers that mean missing: the user's, or else such as -9999 where they stand apart from the measurements."""
    if spelling.missing is not None:
        return [reading.point for reading in map(read_cell, spelling.missing) if reading.kind == "number"]
    values = np.unique(values[np.isfinite(values)])
    whole = np.trunc(np.abs(values))
    likely = (whole >= 1e20) | ((values < 0) & np.isin(whole, (999, 9999, 99999, 999999, 9999999, 32768, 8888)))
    possible = np.isin(values, (-88, -99, -99.9, -99.99, 999, 999.9, 9999, 9999.9, 99999, 999999))
    measurements = values[~likely & ~possible]
    if not len(measurements):
        return values[likely].tolist()

    lowest = measurements[0]
    highest = measurements[-1]
    span = highest - lowest
    gap = np.maximum(lowest - values, values - highest)
    apart = (lowest >= 0) | (gap > 0.1 * span)
    far_below = (lowest >= 0) | (gap > 5 * span)
    far_above = (gap > 8 * span) & (values > 8 * highest)
    far = np.where(values < 0, far_below, far_above)
    return values[(likely & apart) | (possible & far)].tolist()
