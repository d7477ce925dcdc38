"""Finding the header, the units row and the data among titles, comments and footers."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.io.formats.delimited import Row, Rows
from core.io.layout import tiers
from core.io.layout.row_kinds import (
    count_filled,
    count_numbers,
    count_words,
    is_comment,
    is_remark,
    is_units_row,
    uncommented,
)
from core.io.notation.cells import read_cell
from core.io.notation.names import tidy
from core.io.notation.units import looks_like_unit

_SEARCHED_ROWS = 300
_HEADER_ROWS = 15


@dataclass(frozen=True, eq=False)
class TableLayout:
    """A file's rows, parted into the columns' names, their units and the data."""

    names: list[str]
    units: list[str]
    header_line: int
    """0 where there is no header."""
    data: Rows
    main_names: tuple[str, ...] = ()
    """The names in the header's main row alone, where it has several rows."""
    figure_lines: frozenset[int] = frozenset()
    """The lines within the header that give a figure for each column. They lead the data."""


def find_layout(rows: Rows, header_line: int | None, name: str) -> TableLayout:
    """Part the rows of the file `name`. The header is looked for if `header_line` is None, and absent if it is 0."""
    if rows.names:
        return TableLayout(names=list(rows.names), units=list(rows.units), header_line=0, data=rows)
    if not rows.cells:
        raise InputError(f"{name} holds no rows. Check the file, or the sheet.")
    if header_line and header_line not in rows.lines:
        raise InputError(f"{name} has nothing on line {header_line} (data.header_line). Give the header's line.")
    numeric_columns = _numeric_columns(rows.cells[:_SEARCHED_ROWS])
    if header_line is None:
        main_row = _find_main_row(rows, numeric_columns)
    else:
        main_row = rows.lines.index(header_line) if header_line else None
    if main_row is None:
        data = _without_remarks(rows, range(len(rows.cells)), width=0)
        return TableLayout(names=[], units=[], header_line=0, data=data)
    header = _HeaderRows(rows, main_row, numeric_columns)
    header.extend_down()
    header.extend_up()
    return header.layout()


class _HeaderRows:
    """Gathers the rows above and below the header's main row that hold more of its names, units or limits."""

    def __init__(self, rows: Rows, main_row: int, numeric_columns: set[int]) -> None:
        self.rows = rows
        self.main_row = main_row
        self.last_row = main_row
        self.numeric_columns = numeric_columns
        self.width = len(uncommented(rows.cells[main_row], rows.separator))
        self.main_names = self._texts(main_row)
        self.tiers = [self.main_names]
        self.units: list[str] = []
        self.figure_rows: list[int] = []

    def extend_down(self) -> None:
        """Take in the rows that name what the main row leaves blank, and then up to three of parts or units."""
        self.last_row = self._last_row_of_names()
        for index in range(self.main_row + 1, self.last_row + 1):
            if not self._take_units_or_figures(index):
                self.tiers.append(self._texts(index))
        for index in range(self.last_row + 1, min(self.last_row + 4, len(self.rows.cells))):
            if self._holds_parts(self._texts(index)):
                self.tiers.append(self._texts(index))
            elif not self.units and is_units_row(self.rows.cells[index], self.numeric_columns):
                self.units = self._texts(index)
            else:
                break
            self.last_row = index

    def extend_up(self) -> None:
        """Take in the rows above for as long as they complete the names."""
        for index in range(self.main_row - 1, max(self.main_row - _HEADER_ROWS, -1), -1):
            row = self.rows.cells[index]
            names = tiers.joined(self.tiers)
            lacks_names = any(not names[column] for column in self.numeric_columns if column < self.width)
            above_gap = self.rows.lines[index] + 1 != self.rows.lines[index + 1]
            if is_comment(row) or (above_gap and not lacks_names):
                break
            is_title = count_filled(row) == 1 and count_filled(row[:1]) == 1
            if lacks_names and (is_title or self._take_units_or_figures(index)):
                continue
            if not tiers.completes(self._texts(index), names):
                break
            self.tiers.insert(0, self._texts(index))

    def layout(self) -> TableLayout:
        """The header as gathered so far, with every row below it as data."""
        has_tiers = len(self.tiers) > 1
        # Numbers above a header that nothing completes are part of a title.
        figure_rows = sorted(self.figure_rows) if has_tiers else []
        data_rows = [*figure_rows, *range(self.last_row + 1, len(self.rows.cells))]
        return TableLayout(
            names=tiers.joined(self.tiers),
            units=["" if re.fullmatch("(?i)units?:?", cell) else cell.strip("()[] -") for cell in self.units],
            header_line=self.rows.lines[self.main_row],
            data=_without_remarks(self.rows, data_rows, self.width),
            main_names=tuple(self.main_names) if has_tiers else (),
            figure_lines=frozenset(self.rows.lines[index] for index in figure_rows),
        )

    def _texts(self, index: int) -> list[str]:
        """A row's cells as text, padded or cut to the header's width."""
        cells = uncommented([tidy(cell) for cell in self.rows.cells[index]], self.rows.separator)
        return (cells + [""] * self.width)[: self.width]

    def _last_row_of_names(self) -> int:
        """The lowest row above the data that names columns of numbers which the main row leaves blank."""
        unnamed = {column for column in self.numeric_columns if column < self.width and not self.main_names[column]}
        last_row = self.main_row
        for index in range(self.main_row + 1, min(self.main_row + _HEADER_ROWS, len(self.rows.cells))):
            row = self._texts(index)
            if count_numbers(row, unnamed):
                break
            only_words = count_words(row, self.numeric_columns) and not count_numbers(row, self.numeric_columns)
            if only_words and any(row[column] and not looks_like_unit(row[column]) for column in unnamed):
                last_row = index
        return last_row

    def _take_units_or_figures(self, index: int) -> bool:
        """Keep a row if it gives a figure or a unit for each column of numbers, and say whether it did."""
        row = self._texts(index)
        cells = [cell for column, cell in enumerate(row) if column in self.numeric_columns and cell]
        enough = max(len(cells) / 2, 1)
        if sum(map(_is_figure, cells)) >= enough:
            self.figure_rows.append(index)
            return True
        if sum(map(looks_like_unit, cells)) < enough or not is_units_row(row, self.numeric_columns):
            return False
        if not any("/" in cell or cell.islower() or "%" in cell for cell in cells):  # Mg, S and Mn are elements
            return False
        self.units = row
        return True

    def _holds_parts(self, row: list[str]) -> bool:
        """Whether a row holds only years, or words such as 'Result' and 'Qual', under the names of analytes."""
        added = {column: cell for column, cell in enumerate(row) if cell and cell != self.main_names[column]}
        if 0 in added or self.numeric_columns.isdisjoint(added) or any(map(_is_figure, added.values())):
            return False
        words = [cell for cell in added.values() if not looks_like_unit(cell) and not re.fullmatch("(?i)units?", cell)]
        return sum(map(tiers.is_part, words)) > len(words) / 2


def _is_figure(cell: str) -> bool:
    return read_cell(cell).numeric and not tiers.is_period(cell)


def _without_remarks(rows: Rows, indexes: Iterable[int], width: int) -> Rows:
    kept = [index for index in indexes if not is_remark(rows.cells[index], width)]
    return Rows(
        cells=[rows.cells[index] for index in kept],
        lines=[rows.lines[index] for index in kept],
        separator=rows.separator,
    )


def _numeric_columns(sample: list[Row]) -> set[int]:
    """The columns in which numbers outnumber words, judged below the rows that may be the header."""
    widest = np.quantile([count_filled(row) for row in sample], 0.9, method="lower")
    body = [row for row in sample if count_filled(row) >= widest / 2 and not is_comment(row)]
    # Over a single row, as when a laboratory corrects one result, the header would cancel every vote.
    skipped = 1 if len(body) == 2 else min(len(body) // 3, 20)
    votes: Counter[int] = Counter()
    for row in body[skipped:]:
        for column, reading in enumerate(map(read_cell, row)):
            if reading.numeric:
                votes[column] += 1
            elif reading.kind == "text":
                votes[column] -= 1
    return {column for column, vote in votes.items() if vote > 0}


def _find_main_row(rows: Rows, numeric_columns: set[int]) -> int | None:
    """The index of the header's main row: the fullest row of words above the first two data rows in succession."""
    sample = rows.cells[:_SEARCHED_ROWS]
    if not numeric_columns:
        return max(range(min(len(sample), 30)), key=lambda index: count_filled(sample[index]))
    widths = [count_filled(row) for row in sample if count_numbers(row, numeric_columns) and not is_comment(row)]
    usual_width = float(np.median(widths or [0]))
    best_row = None
    best_score = 0.0
    for index, row in enumerate(sample[: _first_data_row(sample, numeric_columns, usual_width)]):
        score = _header_score(row, numeric_columns)
        if is_comment(row):
            score -= 0.25
        if rows.separator == " " and abs(len(uncommented(row, " ")) - usual_width) > 1:
            score /= 10  # a title has many words too
        after_gap = index > 0 and rows.lines[index] > rows.lines[index - 1] + 1
        if score > best_score or (score == best_score > 0 and after_gap):
            best_row = index
            best_score = score
    return best_row if best_score >= min(1.5, usual_width / 2) else None


def _first_data_row(sample: list[Row], numeric_columns: set[int], usual_width: float) -> int:
    """The index of the first data row that another follows, or that is the last."""

    def is_data(row: Row) -> bool:
        only_numbers = count_numbers(row, numeric_columns) > 0 and not count_words(row, numeric_columns)
        return only_numbers and count_filled(row) >= 0.7 * usual_width and not is_comment(row)

    for index in range(len(sample)):
        if all(map(is_data, sample[index : index + 2])):
            return index
    return len(sample)


def _header_score(row: Row, numeric_columns: set[int]) -> float:
    """How much a row is like a header: its distinct words and years count for it, and units and labels against."""
    cells = {tidy(cell) for cell in row} - {""}
    year_count = sum(bool(re.fullmatch(r"(19|20)\d\d", cell)) for cell in cells)
    word_count = count_words(row, numeric_columns)
    if not word_count or count_numbers(row, numeric_columns) - year_count > word_count:
        return 0.0
    name_count = sum(not read_cell(cell).numeric for cell in cells)
    unit_count = sum(looks_like_unit(cell) for cell in cells)
    label_count = sum(cell.endswith(":") for cell in cells)
    return year_count + name_count - 0.6 * unit_count - label_count
