"""A user's small table of limits, matched with the analytes of their samples."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.errors import InputError, listing
from core.io.notation.cells import read_cell
from core.io.notation.names import fold, tidy
from core.io.notation.numbers import Spelling, read_numbers
from core.io.notation.units import looks_like_unit, split_unit
from core.io.notation.vocabulary import mentions
from core.io.table import Table

_ELEMENTS = (
    "ag:silver al:aluminium al:aluminum as:arsenic b:boron ba:barium be:beryllium ca:calcium cd:cadmium co:cobalt "
    "cr:chromium cu:copper fe:iron hg:mercury k:potassium li:lithium mg:magnesium mn:manganese mo:molybdenum "
    "na:sodium ni:nickel p:phosphorus pb:lead sb:antimony se:selenium sn:tin sr:strontium tl:thallium u:uranium "
    "v:vanadium zn:zinc"
)
_SYMBOLS = {name: symbol for symbol, name in (pair.split(":") for pair in _ELEMENTS.split())}
_FRACTIONS = {"total", "dissolved", "recoverable", "filtered", "unfiltered"}
_MINIMUM = r"\s*([>≥]|min\b|minimum|at least)"


@dataclass(frozen=True)
class TableLimit:
    """One limit as its table gives it."""

    guideline: str
    """The table's name for this set of limits."""
    value: float
    unit: str
    is_minimum: bool


@dataclass(frozen=True)
class LimitTable:
    """The limits of a table that match the analytes, and notes on the rest of it."""

    limits: Mapping[str, tuple[TableLimit, ...]]
    """By the analytes' own names."""
    notes: tuple[str, ...]


class _LimitCell(NamedTuple):
    row: int
    value: float
    unit: str
    is_minimum: bool


def read_limits(table: Table, analytes: Sequence[str]) -> LimitTable:
    """Read the limits of these analytes. They may be the table's rows or its columns, in several sets of limits."""
    known = {key for name in analytes for key in name_keys(name)}

    def matches(names: Sequence[object]) -> int:
        return len({name_keys(tidy(name))[0] for name in names} & known)

    name_column = max(table.columns, key=lambda header: matches(table.columns[header].tolist()))
    matches_down = matches(table.columns[name_column].tolist())
    matches_across = matches(list(table.columns))
    if not matches_down and not matches_across:
        raise InputError(
            f"{table.name} names none of the analytes ({listing(analytes, 8)}). Give it a row for each, with the "
            "analyte's name, its limit and the unit."
        )

    notes = [f"{table.name}, line {line}, {fault}, and gives no limit." for line, fault in table.faults.items()]
    entries = _by_row(table, name_column, notes) if matches_down >= matches_across else _by_column(table, notes)
    limits_by_key: dict[str, list[TableLimit]] = {}
    name_by_key: dict[str, str] = {}
    for name, limit in entries:
        key, _ = name_keys(name)
        limits_by_key.setdefault(key, []).append(limit)
        name_by_key[key] = name

    key_by_analyte = {}
    for name in analytes:
        if key := next((key for key in name_keys(name) if key in limits_by_key), ""):
            key_by_analyte[name] = key
    if not key_by_analyte:
        raise InputError(f"{table.name} has no number that could be a limit. Give it a column called 'limit'.")
    unmatched = [name for key, name in name_by_key.items() if key not in key_by_analyte.values()]
    if unmatched:
        notes.append(f"{table.name} has limits for {listing(unmatched, 8)}, which the samples lack under such names.")
    return LimitTable({name: tuple(limits_by_key[key]) for name, key in key_by_analyte.items()}, tuple(notes))


def name_keys(name: str) -> tuple[str, str]:
    """The form in which a name is compared, and that without its fraction: a limit for lead serves 'Pb, total'."""
    words = map(fold, re.findall(r"[^\W_]+", split_unit(name)[0]))
    symbols = [_SYMBOLS.get(word, word) for word in words]
    # 'Lead (Pb)' names its element twice, whereas a repeated number, as in '1,1-DCE', tells compounds apart.
    symbols = [word for position, word in enumerate(symbols) if word.isdecimal() or word not in symbols[:position]]
    substance = "".join(word for word in symbols if word not in _FRACTIONS)
    fraction = "".join(sorted(_FRACTIONS.intersection(symbols)))
    return substance + fraction, substance


def _has_numbers(table: Table, header: str) -> bool:
    """Whether a column holds numbers, and no fewer of them than words."""
    readings = [read_cell(cell) for cell in table.columns[header]]
    numbers = sum(not (np.isnan(reading.point) and np.isnan(reading.comma)) for reading in readings)
    return numbers > 0 and numbers >= sum(reading.kind == "text" for reading in readings)


def _units(table: Table, headers: Sequence[str]) -> list[str]:
    """Each row's unit, from the one of these columns that is called so, or else holds most units."""

    def score(header: str) -> float:
        share = float(np.mean([looks_like_unit(tidy(cell)) for cell in table.columns[header]]))
        return share + 1 if mentions(header, "unit") else share

    best = max(headers, key=score, default=None)
    if best is None or not score(best):
        return [""] * len(table.lines)
    return [tidy(cell) for cell in table.columns[best]]


def _cells(table: Table, header: str, notes: list[str]) -> Iterator[_LimitCell]:
    """The limits in one column. `notes` is told of each cell that holds words."""
    try:
        numbers = read_numbers(table, header, Spelling(missing=()))
    except InputError as error:  # its remedy is a setting for the samples
        problem = str(error).split(", and nothing")[0]
        raise InputError(f"{problem}. Write it without a thousands mark.") from None
    for row, (line, cell) in enumerate(zip(table.lines, table.columns[header], strict=True)):
        if numbers.text[row]:
            notes.append(f"{table.name}, line {line}: '{tidy(cell)}' is not one number, and gives no limit.")
        elif np.isfinite(numbers.values[row]) and line not in table.faults:
            is_minimum = any(re.match(_MINIMUM, text, re.IGNORECASE) for text in (tidy(cell), header))
            yield _LimitCell(row, float(numbers.values[row]), numbers.units[row], is_minimum=is_minimum)


def _by_row(table: Table, name_column: str, notes: list[str]) -> Iterator[tuple[str, TableLimit]]:
    """Each analyte's name with a limit, where analytes are rows. Columns that are called limits come first."""
    numeric = [header for header in table.columns if header != name_column and _has_numbers(table, header)]
    units = _units(table, [header for header in table.columns if header not in (name_column, *numeric)])
    headers = [header for header in numeric if not mentions(header, "no_guideline")]
    for header in sorted(headers, key=lambda header: not mentions(header, "guideline_hint|guideline|limit")):
        guideline, _ = split_unit(header)
        for cell in _cells(table, header, notes):
            if name := tidy(table.columns[name_column][cell.row]):
                unit = cell.unit or units[cell.row] or split_unit(name)[1] or table.units[header]
                yield name, TableLimit(guideline, cell.value, unit, is_minimum=cell.is_minimum)


def _by_column(table: Table, notes: list[str]) -> Iterator[tuple[str, TableLimit]]:
    """Each analyte's name with a limit, where analytes are columns. The first column of text names the guidelines."""
    numeric = [header for header in table.columns if _has_numbers(table, header)]
    texts = [header for header in table.columns if header not in numeric]
    units = _units(table, texts)
    for header in numeric:
        for cell in _cells(table, header, notes):
            title = tidy(table.columns[texts[0]][cell.row]) if texts else ""
            guideline = title or f"line {table.lines[cell.row]}"
            unit = cell.unit or table.units[header] or units[cell.row]
            yield header, TableLimit(guideline, cell.value, unit, is_minimum=cell.is_minimum)
