"""A value as the laboratory reported it: its number, flags, unit and limit, from however many columns."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, Offer, counted
from core.ingest.values.account import CodeUse
from core.ingest.values.companions import Companions
from core.ingest.values.detection_limits import Limits, choose_limits, implausible_last, is_lower, stated_limits
from core.ingest.values.evidence import ValueEvidence
from core.ingest.values.flag_codes import FlagColumn, flag_notes, read_flag_column, read_flags_in_cells
from core.ingest.values.flag_trust import hidden_flags_note, unsupported_note
from core.io.notation.flags import NON_DETECTS, read_words
from core.io.notation.names import labels, tidy
from core.io.notation.numbers import Numbers, Spelling, read_numbers
from core.io.table import Table

_OF_ALL_ROWS = ("codes", "notes")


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
    limit_sources: Objects
    other_limit_column: Objects
    """A column that gives the row another limit, or ''."""
    codes: tuple[CodeUse, ...]
    notes: tuple[str, ...]


def read_reported(table: Table, header: str, companions: Companions, spelling: Spelling) -> Reported:
    """Read a column of values together with its companions."""
    numbers = read_numbers(table, header, spelling)
    if companions.text:
        numbers = _with_signs_from(table, header, numbers, companions.text, spelling=spelling)
    units = _units(table, header, companions, numbers)
    stated = stated_limits(table, header, companions.limit_columns, spelling, units=units)

    flags = [read_flag_column(table, name, companions.answers) for name in companions.flags]
    in_cells = read_flags_in_cells(table, header, companions.answers)
    if in_cells:
        flags.append(in_cells)
    flagged_below = np.zeros(len(table.lines), dtype=bool)
    unquantified = _written_as_unquantified(table.columns[companions.text or header], numbers)
    above = numbers.above.copy()
    rejected = np.where(numbers.rejected, table.columns[header], "")
    for column in flags:
        flagged_below |= column.meaning(*NON_DETECTS)
        unquantified |= column.meaning("unquantified")
        above |= column.meaning("above")
        rejected = np.where(column.meaning("rejected", "control"), table.columns[column.header], rejected)

    stated = implausible_last(stated, numbers.values[~numbers.below & ~flagged_below])
    standing = np.where(_answered_as_non_detects(flags, len(table.lines)), numbers.values, np.nan)
    limits = choose_limits(stated, units=units, unquantified=unquantified, above=above, standing=standing)
    evidence = ValueEvidence(numbers.values, tuple(other.values for other in stated))
    return Reported(
        number=numbers.values,
        units=units,
        written_below=numbers.below,
        flagged_below=flagged_below & ~numbers.text,
        above=above,
        text=numbers.text,
        rejected=rejected,
        limit=limits.values,
        limit_units=limits.units,
        limit_sources=limits.sources,
        other_limit_column=_other_limit_column(stated, limits),
        codes=tuple(use for column in flags for use in column.uses),
        notes=(*numbers.notes, *_notes_on_flags(table, header, companions, flags=flags, evidence=evidence)),
    )


def one_after_another(parts: list[Reported]) -> Reported:
    """Join the reports of several columns, as for the surveys of a wide table."""
    names = [field.name for field in fields(Reported) if field.name not in _OF_ALL_ROWS]
    arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return Reported(
        **arrays,
        codes=tuple(use for part in parts for use in part.codes),
        notes=tuple(note for part in parts for note in part.notes),
    )


def _with_signs_from(table: Table, header: str, numbers: Numbers, text_header: str, *, spelling: Spelling) -> Numbers:
    """The numbers, censored where the column that repeats them as text says so."""
    text = read_numbers(table, text_header, spelling)
    is_signed = (text.below | text.above) & ~numbers.below & ~numbers.above
    if not is_signed.any():
        return numbers
    advice = Advice(
        f"{table.name}: column '{text_header}' repeats '{header}' with signs such as "
        f"'{tidy(table.columns[text_header][is_signed][0])}', which were applied to "
        f"{counted(int(is_signed.sum()), 'result')}."
    )
    return Numbers(
        values=np.where(is_signed & np.isfinite(text.values), text.values, numbers.values),
        below=numbers.below | (is_signed & text.below),
        above=numbers.above | (is_signed & text.above),
        text=numbers.text & ~is_signed,
        rejected=numbers.rejected,
        units=np.where(is_signed & (text.units != ""), text.units, numbers.units),
        notes=(*numbers.notes, advice.offering(Offer("Ignore the signs", {"data.qualifier_column": ""}))),
    )


def _units(table: Table, header: str, companions: Companions, numbers: Numbers) -> Objects:
    """Each row's unit: from its own cell, else from a column of units, else from the header."""
    units = np.full(len(table.lines), table.unit(header), dtype=object)
    if companions.unit:
        written = labels(table.columns[companions.unit])
        units = np.where(written.astype(bool), written, units)
    return np.where(numbers.units != "", numbers.units, units)


def _written_as_unquantified(cells: Objects, numbers: Numbers) -> Flags:
    """The cells such as '<LOQ', which name a limit and give no number."""
    is_bare = numbers.below & np.isnan(numbers.values)
    cell_of_row, distinct = pd.factorize(cells[is_bare])
    names_quantitation = np.array([read_words(tidy(cell)) == "unquantified" for cell in distinct], dtype=bool)
    is_unquantified = is_bare.copy()
    is_unquantified[is_bare] = names_quantitation[cell_of_row]
    return is_unquantified


def _answered_as_non_detects(flags: list[FlagColumn], row_count: int) -> Flags:
    """The rows that data.flags makes non-detects. It does not say under which limit they are."""
    answered = np.zeros(row_count, dtype=bool)
    for column in flags:
        for use in column.uses:
            if use.source == "study" and use.meaning == "below":
                answered |= column.rows_with(use.code)
    return answered


def _other_limit_column(stated: list[Limits], chosen: Limits) -> Objects:
    headers = np.full(len(chosen.values), "", dtype=object)
    for limits in reversed(stated):
        differs = is_lower(limits) & np.isfinite(limits.values) & (limits.values != chosen.values)
        headers[differs] = limits.header or ""
    return headers


def _notes_on_flags(
    table: Table, header: str, companions: Companions, *, flags: list[FlagColumn], evidence: ValueEvidence
) -> list[str]:
    """What the flags were taken to mean, and what may be flags and was not applied."""
    notes: list[str] = []
    for column in flags:
        notes += flag_notes(table, header, column, evidence, answers=companions.answers)
    for name in companions.unsupported_flags:
        notes += unsupported_note(table, name, header)
    for name in companions.may_hide_flags:
        notes += hidden_flags_note(table, name, header, evidence, answers=companions.answers)
    return notes
