"""The results in a column, each with its flags, limit and unit; and the one cell that says the same."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Objects
from core.ingest.columns import Columns
from core.ingest.values.companions import Companions, companions_of
from core.ingest.values.measurements import with_limits
from core.ingest.values.reported import read_reported
from core.io.notation.cells import Mark, read_cell
from core.io.notation.names import tidy
from core.io.notation.numbers import Spelling
from core.io.notation.units import conversion
from core.io.table import Table
from core.numerals import numeral
from core.settings.data import Data

State = Literal["measured", "below", "above", "rejected", "text", "missing"]
_SIGNS = {"below": "<", "above": ">"}


class LabResult(NamedTuple):
    """What a laboratory reports of one analyte in one sample."""

    state: State
    number: float
    """The limit of one that is `below` or `above`; NaN where there is none."""
    unit: str
    text: str
    """The words in a cell that holds no number."""

    def in_unit(self, unit: str) -> "LabResult":
        """The result in that unit, or unchanged if it cannot be converted. One with no unit is taken to be in it."""
        factor = conversion(self.unit, unit) if self.unit and unit else 1.0
        if factor is None:
            return self
        number = self.number if factor == 1 else float(f"{self.number * factor:.14g}")
        return self._replace(number=number, unit=unit)

    def repeats(self, other: "LabResult") -> bool:
        """Whether both say the same. The tolerance only covers the rounding of a conversion."""
        if self.state != other.state or self.state in ("rejected", "missing"):
            return self.state == other.state
        if self.state == "text":
            return self.text.casefold() == other.text.casefold()
        both_lack_limits = math.isnan(self.number) and math.isnan(other.number)
        return both_lack_limits or (self.unit == other.unit and math.isclose(self.number, other.number, rel_tol=1e-9))

    def cell(self, unit_of_cell: str, mark: Mark) -> object:
        """The cell that is read as this result, where cells are in `unit_of_cell` and have that decimal mark."""
        if self.state == "text":
            return self.text
        if math.isnan(self.number):
            return {"below": "ND", "above": ">", "rejected": "rejected"}.get(self.state, "")
        unit = f" {self.unit}" if self.unit and conversion(self.unit, unit_of_cell) != 1 else ""
        if self.state == "measured" and not unit:
            return self.number
        digits = f"{self.number:.14g}".replace(".", mark)
        if read_cell(digits).ambiguous:  # a fourth decimal tells 1.234 from a thousand and more
            digits += "0"
        return f"{digits} R" if self.state == "rejected" else f"{_SIGNS.get(self.state, '')}{digits}{unit}"

    def __str__(self) -> str:
        if self.state in ("text", "rejected", "missing"):
            return self.text if self.state == "text" else self.state
        if math.isnan(self.number):
            return "not detected" if self.state == "below" else "above the range"
        return f"{_SIGNS.get(self.state, '')}{numeral(self.number, 10)} {self.unit}".strip()


@dataclass(frozen=True, eq=False)
class ResultColumn:
    """The results under one header. Each array has an item for each row."""

    states: Objects
    numbers: Floats
    units: Objects
    cells: Objects
    companions: Companions
    notes: tuple[str, ...]

    def at(self, row: int) -> LabResult:
        state = self.states[row]
        text = tidy(self.cells[row]) if state == "text" else ""
        return LabResult(state, float(self.numbers[row]), self.units[row], text)

    def usual_unit(self, rows: Ints) -> str:
        """The unit that reading these rows as samples would choose; '' if they state none."""
        counts = Counter(self.units[rows[np.isfinite(self.numbers[rows])]]) or Counter(self.units[rows])
        counts.pop("", None)
        return min(counts, key=lambda unit: (-counts[unit], unit), default="")


def read_results(table: Table, columns: Columns, header: str, data: Data) -> ResultColumn:
    """Read a column of values as the samples' own is read, but leave each result in its own unit."""
    companions = companions_of(table, columns, header, data)
    reported = read_reported(table, header, companions, Spelling(data.decimal, data.missing))
    is_rejected = reported.rejected != ""
    numbers, units, below, _ = with_limits(reported, table.sound & ~is_rejected, data)
    numbers[below & (numbers == 0)] = np.nan
    states = np.select(
        [is_rejected, below, reported.above, reported.text, np.isnan(numbers)],
        ["rejected", "below", "above", "text", "missing"],
        "measured",
    )
    return ResultColumn(states.astype(object), numbers, units, table.columns[header], companions, reported.notes)
