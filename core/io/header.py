"""Finding the header, the units row and the data among titles, comments and footers."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.io.cells import read_cell
from core.io.delimited import Row, Rows
from core.io.names import tidy
from core.io.units import looks_like_unit

_SEARCHED_ROWS = 300


@dataclass(frozen=True, eq=False)
class Layout:
    names: list[str]
    units: list[str]
    header_line: int
    """0 where there is no header."""
    data: Rows


def find_layout(rows: Rows, header_line: int | None, name: str) -> Layout:
    if rows.names:
        return Layout(list(rows.names), list(rows.units), 0, rows)
    if not rows.cells:
        raise InputError(f"{name} holds no rows. Check the file, or the sheet.")
    numeric = _numeric_columns(rows.cells[:_SEARCHED_ROWS])
    if header_line and header_line not in rows.lines:
        raise InputError(f"{name} has nothing on line {header_line} (data.header_line). Give the header's line.")
    if header_line is None:
        index = _find_header(rows, numeric)
    else:
        index = rows.lines.index(header_line) if header_line else None
    start = 0 if index is None else index + 1
    names = [] if index is None else _uncommented([tidy(cell) for cell in rows.cells[index]], rows.separator)
    units: list[str] = []
    if start < len(rows.cells) and index is not None and _is_units_row(rows.cells[start], numeric):
        units = [cell.strip("()[] -") for cell in _uncommented(list(map(tidy, rows.cells[start])), rows.separator)]
        start += 1
    kept = [i for i in range(start, len(rows.cells)) if not _is_remark(rows.cells[i], len(names))]
    data = Rows([rows.cells[i] for i in kept], [rows.lines[i] for i in kept], rows.separator)
    return Layout(names, units, 0 if index is None else rows.lines[index], data)


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in map(tidy, row))


def _numeric_columns(sample: list[Row]) -> set[int]:
    widest = np.quantile([_filled(row) for row in sample], 0.9, method="lower")
    body = [row for row in sample if _filled(row) >= widest / 2 and not _is_comment(row)]
    votes: Counter[int] = Counter()
    for row in body[min(len(body) // 3, 20) :]:
        for column, reading in enumerate(map(read_cell, row)):
            votes[column] += 1 if reading.numeric else -(reading.kind == "text")
    return {column for column, vote in votes.items() if vote > 0}


def _find_header(rows: Rows, numeric: set[int]) -> int | None:
    """The fullest row of words above the first two data rows in succession."""
    sample = rows.cells[:_SEARCHED_ROWS]
    if not numeric:
        return max(range(min(len(sample), 30)), key=lambda i: _filled(sample[i]))
    filled = [_filled(row) for row in sample if _words_and_numbers(row, numeric)[1] and not _is_comment(row)]
    usual = float(np.median(filled or [0]))

    def is_data(row: Row) -> bool:
        words, numbers = _words_and_numbers(row, numeric)
        return not words and numbers > 0 and _filled(row) >= 0.7 * usual and not _is_comment(row)

    data = [is_data(row) for row in sample] + [True]
    start = next((i for i in range(len(sample)) if data[i] and data[i + 1]), len(sample))
    best, best_score = None, 0.0
    for i, row in enumerate(sample[:start]):
        score = _header_score(row, numeric) - 0.25 * _is_comment(row)
        if rows.separator == " " and abs(len(_uncommented(row, " ")) - usual) > 1:
            score /= 10  # a title has many words too
        after_gap = i > 0 and rows.lines[i] > rows.lines[i - 1] + 1
        if score > best_score or (score == best_score > 0 and after_gap):
            best, best_score = i, score
    return best if best_score >= min(1.5, usual / 2) else None


def _words_and_numbers(row: Row, numeric: set[int]) -> tuple[int, int]:
    readings = [read_cell(row[column]) for column in numeric if column < len(row)]
    return sum(reading.kind == "text" for reading in readings), sum(reading.numeric for reading in readings)


def _header_score(row: Row, numeric: set[int]) -> float:
    words, numbers = _words_and_numbers(row, numeric)
    cells = {tidy(cell) for cell in row} - {""}
    years = {cell for cell in cells if re.fullmatch(r"(19|20)\d\d", cell)}
    if not words or numbers - len(years) > words:
        return 0.0
    units = sum(looks_like_unit(cell) for cell in cells)
    labels = sum(cell.endswith(":") for cell in cells)
    return len(years) + sum(not read_cell(cell).numeric for cell in cells) - 0.6 * units - labels


def _is_units_row(row: Row, numeric: set[int]) -> bool:
    cells = [tidy(cell) for cell in row]
    has_unit = any(looks_like_unit(cell) or re.fullmatch(r"[(\[].*[)\]]|units?", cell.lower()) for cell in cells)
    words, numbers = _words_and_numbers(row, numeric)
    return not numbers and (has_unit or words >= max(len(numeric) / 2, 2))


def _is_comment(row: Row) -> bool:
    first = row[0]
    return isinstance(first, str) and first.startswith(("#", "//", "%")) and read_cell(first).kind == "text"


def _is_remark(row: Row, width: int) -> bool:
    """A comment, or a lone piece of text such as a footnote. A row that begins with a site called '#12' is data."""
    if _is_comment(row):
        return bool(re.match(r"(#+|//|%)(\s|$)", str(row[0]))) or not any(read_cell(cell).numeric for cell in row)
    if str(row[0]).startswith("```"):
        return True
    if width < 3 or row[0] == "" or any(cell != "" for cell in row[1:]):
        return False
    return " " in tidy(row[0]) or set(tidy(row[0])) <= set("-=_")


def _uncommented(cells: list, separator: str | None) -> list:
    """A header may itself be written as a comment."""
    if not _is_comment(cells):
        return cells
    first = cells[0].lstrip("#/ ")
    return cells[1:] if not first and separator == " " else [first or cells[0], *cells[1:]]
