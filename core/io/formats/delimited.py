"""Rows of cells from text: CSV with any common separator, columns set off by spaces, and GSLIB."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from core.errors import InputError
from core.io.notation.cells import read_cell
from core.io.notation.units import looks_like_unit
from core.io.source import MAX_ROWS, check_columns, check_rows

Row = list[object]

# Commas and spaces also occur inside numbers, so the others win even when they yield fewer numbers.
_PREFERENCE = {"\t": 2.5, ";": 2.5, "|": 2.5, ",": 1.0, " ": 0.9}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
_PREAMBLE_LINES = 1000
_CELLS_COUNTED = 60


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a file or sheet that hold anything, each with its line number from 1."""

    cells: list[Row]
    lines: list[int]
    separator: str | None = None
    names: tuple[str, ...] = ()
    """The column names, where the format declares them."""
    units: tuple[str, ...] = ()


def split_rows(text: str, name: str, separator: str | None = None) -> Rows:
    """Split the text of the file `name` into cells. With no separator, the one that frees the most numbers is used."""
    if text.count("\n") > MAX_ROWS + _PREAMBLE_LINES:
        filled_lines = re.finditer(r"(?m)^(?:[^\S\n]|[,;|])*+[^\s,;|]", text)
        check_rows(sum(1 for _ in filled_lines), name)
    head = text[:1_000_000].split("\n")[:600]
    gslib_header = _gslib_header(head) if separator is None else None
    if gslib_header is not None:
        names, units = gslib_header
        return replace(_parse(text, " ", name, skip=len(names) + 2), names=names, units=units)
    if declared := re.fullmatch(r'"?sep=(.)"?[,; ]*', head[0], re.IGNORECASE):
        return _parse(text, separator or declared[1], name, skip=1)
    if not separator:
        sample = [line for line in head[:300] if line.strip()]
        separator = max(_PREFERENCE, key=lambda candidate: _score(sample, candidate))
    try:
        return _parse(text, separator, name)
    except InputError:
        unquoted = _without_quoting(text) if separator == "\t" else None
        if unquoted is None:
            raise
        check_columns(len(unquoted.cells[0]), name)
        return unquoted


def _without_quoting(text: str) -> Rows | None:
    """The rows between tabs, if all are equally wide. GBIF and many databases quote nothing, not even a quotation."""
    filled = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    if len({line.count("\t") for line in filled.values()}) != 1:
        return None
    return Rows([list(line.split("\t")) for line in filled.values()], list(filled), separator="\t")


def _reader(lines: Iterator[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _split_each(lines: list[str], separator: str) -> list[list[str]]:
    """Split each line on its own, so that a stray quotation mark spoils no other."""
    return [next(_reader(iter([line]), separator), []) for line in lines]


def _score(sample: list[str], separator: str) -> float:
    """How many numbers the separator sets free in rows of the commonest width, with a little for any split at all."""
    try:
        rows = [row for row in _split_each(sample, separator) if len(row) > 1]
        if not rows or (separator == " " and _has_header_of_commas(sample)):
            return 0.0
    except csv.Error:
        return 0.0
    usual_width, usual_count = Counter(map(len, rows)).most_common(1)[0]
    number_count = sum((1 if len(row) == usual_width else 0.5) * _count_numbers(row) for row in rows)
    return _PREFERENCE[separator] * (number_count + 0.01 * usual_count)


def _has_header_of_commas(sample: list[str]) -> bool:
    """Whether commas split a row of words as they do most rows. Decimal commas would not."""
    rows = _split_each(sample, ",")
    usual_width = Counter(map(len, rows)).most_common(1)[0][0]
    return usual_width > 1 and any(len(row) == usual_width and _has_only_words(row) for row in rows[:30])


def _has_only_words(row: list[str]) -> bool:
    return not re.search(r"\d,\d|\d \d", ",".join(row)) and not _count_numbers(row)


def _count_numbers(row: list[str]) -> int:
    return sum(read_cell(cell).numeric for cell in row[:_CELLS_COUNTED])


def _parse(text: str, separator: str, name: str, *, skip: int = 0) -> Rows:
    """The rows that hold anything, after the first `skip` lines."""
    reader = _reader(itertools.islice(io.StringIO(text), skip, None), separator)
    cells: list[Row] = []
    lines = []
    first_line = skip + 1
    try:
        for row in reader:
            last_line = skip + reader.line_num
            if last_line > first_line and any(_holds_data_rows(cell, separator, cells) for cell in row):
                raise csv.Error
            if "".join(row).strip():
                check_columns(len(row), name)
                cells.append(row)
                lines.append(first_line)
            first_line = last_line + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {first_line}: a quotation mark is never closed. Close it or remove it."
        ) from None
    return Rows(cells=cells, lines=lines, separator=separator)


def _holds_data_rows(cell: str, separator: str, earlier_rows: list[Row]) -> bool:
    """Whether a cell of several lines holds whole data rows, as it does after a stray quotation mark."""
    width = max(len(earlier_rows[-1]) if earlier_rows else 0, 3)
    rows = [line.split(separator) for line in cell.split("\n")[1:]]
    return any(len(row) >= width and _count_numbers(row) >= 2 for row in rows)


def _gslib_header(head: list[str]) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """Names and units, if the text is a title, a count, that many names, and then rows of that many numbers."""
    second_line = head[1].split() if len(head) > 4 else []
    if not second_line or not re.fullmatch(r"\d{1,3}", second_line[0]):
        return None
    count = int(second_line[0])
    if not 2 <= count < len(head) - 2:
        return None
    first_row = head[2 + count].split()
    if len(first_row) != count or _count_numbers(first_row) < min(count, _CELLS_COUNTED):
        return None
    name_lines = head[2 : 2 + count]
    if not all(map(_starts_with_name, name_lines)):
        return None
    names, units = zip(*map(_gslib_column, name_lines), strict=True)
    return names, units


def _starts_with_name(line: str) -> bool:
    return any(not read_cell(word).numeric for word in line.split()[:2])


def _gslib_column(line: str) -> tuple[str, str]:
    """A column's name and unit. A wide gap sets off a description; a last word such as "m" or "%" is the unit."""
    label, *description = re.split(r"\s{2,}|\t", line.strip())
    words = label.split()
    has_unit = len(words) > 1 and (looks_like_unit(words[-1]) or (len(words) == 2 and bool(description)))
    if has_unit:
        return " ".join(words[:-1]), words[-1].strip("-")
    return " ".join(words), ""
