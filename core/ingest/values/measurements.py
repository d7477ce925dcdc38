"""The measured value of each row: its number, its unit, and whether it is a non-detect."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, InputError, Offer, counted, listing
from core.ingest.samples import Sieve
from core.ingest.values.one_unit import to_one_unit
from core.ingest.values.reported import Reported
from core.io.notation.cells import read_cell
from core.io.notation.names import fold, tidy
from core.io.notation.units import is_concentration
from core.io.table import Table
from core.io.unused import unused
from core.numerals import numeral
from core.settings.data import Data


@dataclass(frozen=True, eq=False)
class Measurements:
    """One value for each row, all in `unit`. That of a non-detect is its detection limit."""

    value: Floats
    non_detect: Flags
    above: Flags
    unit: str
    limit_sources: Objects
    """For a non-detect, where its limit is from; otherwise ''."""
    notes: tuple[str, ...]


def read_measurements(
    table: Table, header: str, reported: Reported, *, unit_column: str | None, data: Data, sieve: Sieve
) -> Measurements:
    """Turn what was reported into measurements. Rows with no usable value are rejected in `sieve`."""
    notes = list(reported.notes)
    where = f"{table.name}, column '{header}'"
    sieve.reject(reported.rejected != "", lambda row: f"the result is rejected ('{tidy(reported.rejected[row])}')")

    values, units, below, at_limit = with_limits(reported, sieve.usable, data)
    detected = sieve.usable & ~below
    if data.non_detects_are is None:
        notes += _hidden_non_detects(reported.number[detected], _is_chemical(reported, detected, data), where, data)
        notes += _coded_non_detects(table.columns[header], reported, detected, where=where, data=data)

    limit_sources = np.where(at_limit, reported.limit_sources, "the result's own cell")
    notes += _choice_of_limits(reported, at_limit & below & sieve.usable, where)
    lacks_limit = below & (np.isnan(values) | (values == 0)) & sieve.usable
    sieve.reject(np.isnan(values) & ~lacks_limit, lambda row: _why_no_value(table, header, reported, row))

    has_number = sieve.usable & ~lacks_limit
    converted = to_one_unit(values, units, has_number, table=table, header=header, unit_column=unit_column, data=data)
    values = converted.values
    notes += converted.notes
    if lacks_limit.any():
        problem = f"{table.locate(table.lines[lacks_limit], header)}: a non-detect without its detection limit."
        values[lacks_limit] = data.detection_limit or _smallest_as_limit(values[has_number], problem, notes)
        limit_sources[lacks_limit] = "the study's detection limit" if data.detection_limit else "the smallest value"
    elif data.detection_limit is not None:
        notes.append(unused("data.detection_limit", f"'{header}' has no non-detect without a limit of its own"))
    return Measurements(
        values,
        below,
        above=reported.above & ~below,
        unit=converted.unit,
        limit_sources=np.where(below, limit_sources, ""),
        notes=tuple(notes),
    )


def _choice_of_limits(reported: Reported, rows: Flags, where: str) -> list[str]:
    """Say which limit the non-detects in `rows` took, where the file gives them another too."""
    rows = rows & (reported.other_limit_column != "")
    if not rows.any():
        return []
    sources = [f"{source} for {count:,}" for source, count in Counter(reported.limit_sources[rows]).most_common()]
    advice = Advice(f"{where}: non-detects have more than one limit, and took that of {listing(sources, 3)}.")
    others = sorted(set(reported.other_limit_column[rows]))
    return [advice.offering(*(Offer(f"Take them from '{other}'", {"data.limit_column": other}) for other in others))]


def with_limits(reported: Reported, usable: Flags, data: Data) -> tuple[Floats, Objects, Flags, Flags]:
    """Each row's number and unit, whether it is a non-detect, and whether it took both from a limit beside it."""
    values = reported.number.copy()
    units = reported.units.copy()
    below = _non_detects(reported, data)
    # Among positive results, a flagged negative one is its limit with a minus sign.
    if not np.any(values[usable & ~below] < 0):
        negated = below & ~reported.written_below & (values < 0)
        values[negated] = np.where(np.isnan(reported.limit), -values, np.nan)[negated]
    at_limit = _stands_at_limit(values, below, reported)
    values[at_limit] = reported.limit[at_limit]
    units[at_limit] = reported.limit_units[at_limit]
    return values, units, below, at_limit


def _non_detects(reported: Reported, data: Data) -> Flags:
    below = reported.written_below | reported.flagged_below
    codes = data.non_detects_are or ()
    if "negative" in codes:
        below |= reported.number < 0
    if "zero" in codes:
        below |= reported.number == 0
    return below


def _stands_at_limit(values: Floats, below: Flags, reported: Reported) -> Flags:
    """The rows whose value is the limit that is reported beside them."""
    # A result flagged as under the limit is only known to be under it, whatever number it shows.
    under = below & ~reported.written_below & (reported.limit > values)
    both_units = zip(reported.units[under], reported.limit_units[under], strict=True)
    under[under] = [fold(unit) == fold(limit_unit) for unit, limit_unit in both_units]
    without_number = (below & ~(values > 0)) | (reported.above & np.isnan(values))
    return np.isfinite(reported.limit) & (under | without_number)


def _why_no_value(table: Table, header: str, reported: Reported, row: int) -> str:
    cell = tidy(table.columns[header][row])
    if reported.text[row]:
        return f"{header} is not a number: '{cell}'"
    return f"{header} is missing ('{cell}')" if cell else f"{header} is missing"


def _smallest_as_limit(values: Floats, problem: str, notes: list[str]) -> float:
    """The smallest positive value, to stand for a detection limit that nothing gives. `notes` gets a word on it."""
    smallest = float(np.min(values, where=values > 0, initial=np.inf))
    if np.isinf(smallest):
        raise InputError(f"{problem} Set data.detection_limit to the laboratory's, or write the cells as '<0.5'.")
    advice = Advice(
        f"{problem} The smallest value, {numeral(smallest)}, stands for it. Set data.detection_limit if you know it."
    )
    notes.append(advice.offering(Offer(f"{numeral(smallest)} is the limit", {"data.detection_limit": smallest})))
    return smallest


def _is_chemical(reported: Reported, rows: Flags, data: Data) -> bool:
    units = {data.unit or "", *reported.units[rows]}
    return bool(np.isfinite(reported.limit[rows]).any()) or any(map(is_concentration, units))


def _hidden_non_detects(values: Floats, is_chemical: bool, where: str, data: Data) -> list[str]:
    """Some laboratories write a non-detect as minus its limit, as zero, or as a code."""
    if not np.any(values > 0):
        return []
    notes: list[str] = []
    measured = Offer("They are measurements", {"data.non_detects_are": []})

    negative = values[values < 0]
    distinct = np.unique(negative)
    most_codes = max(len(negative) / 2, 3 if is_chemical else 1)
    has_codes = 0 < len(distinct) <= most_codes
    if has_codes:
        codes = [f"{number:.10g}" for number in distinct]
        advice = Advice(
            f"{where}: {listing(codes, 4)} in {counted(len(negative), 'row')} may stand for non-detects, "
            "or for no result."
        )
        below = Offer("Negative values are non-detects", {"data.non_detects_are": ["negative"]})
        missing = Offer(
            f"They are missing values (drops {counted(len(negative), 'row')})",
            {"data.missing": [*(data.missing or ()), *codes]},
        )
        notes.append(advice.offering(below, missing, measured))

    zeros = int(np.sum(values == 0))
    if zeros and is_chemical:
        if has_codes:
            offers = [
                Offer("Zeros and negative values are non-detects", {"data.non_detects_are": ["zero", "negative"]})
            ]
        else:
            offers = [Offer("Zeros are non-detects", {"data.non_detects_are": ["zero"]}), measured]
        notes.append(Advice(f"{where}: 0 in {counted(zeros, 'row')} may stand for non-detects.").offering(*offers))
    return notes


def _coded_non_detects(cells: Objects, reported: Reported, rows: Flags, *, where: str, data: Data) -> list[str]:
    """A code such as -88 is taken as no result. Beside a detection limit it may mean a non-detect."""
    lost = cells[rows & np.isnan(reported.number) & np.isfinite(reported.limit)]
    if data.missing is not None or not any(read_cell(cell).point < 0 for cell in set(lost)):
        return []
    advice = Advice(f"{where}: the rows with a negative code give a detection limit, so they may be non-detects.")
    offer = Offer("The codes are non-detects", {"data.missing": [], "data.non_detects_are": ["negative"]})
    return [advice.offering(offer)]
