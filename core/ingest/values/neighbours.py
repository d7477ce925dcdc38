"""Which column of numbers each column of flags, units or limits belongs to, by their names and their order."""

import numpy as np
import pandas as pd

from core.arrays import Flags
from core.ingest.column_kinds import Kind
from core.ingest.columns import Columns
from core.ingest.values.evidence import ValueEvidence
from core.io.notation.cells import read_cell
from core.io.notation.flags import NON_DETECTS, read_flag
from core.io.notation.names import labels, levels, tidy, words
from core.io.notation.numbers import rough_numbers
from core.io.notation.units import looks_like_unit, split_unit
from core.io.notation.vocabulary import mentions
from core.io.table import Table

_MOST_COMPARED_COLUMNS = 60
_MOST_COMPARED_ROWS = 5000
_MOST_TWINS_TRIED = 8

Sides = dict[str, tuple[str | None, str | None]]
"""For each describing column, the measured columns to its left and to its right."""


class Neighbours:
    """Tells which column of numbers each describing column belongs to."""

    def __init__(self, table: Table, columns: Columns, value: str) -> None:
        self._table = table
        self._value = value
        self._positions = {name: position for position, name in enumerate(columns.kinds)}
        self._kinds: dict[str, Kind] = {**columns.kinds, value: "value"}
        self._measured = [name for name, kind in self._kinds.items() if kind == "value"]
        self._by_words = {
            tuple(words(split_unit(name)[0])): name
            for name, kind in self._kinds.items()
            if kind in ("value", "number", "depth", "place") and not table.naming("result", name)
        }
        results = sum(table.naming("result", name) == 2 or name.startswith(value + " ") for name in self._measured)
        self._is_long = table.naming("result", value) > 0 and results < 2
        """A long table has one column of results, which every other column describes."""

    def could_be_its_unit(self, name: str) -> bool:
        """Whether a column of units is not plainly about something else, such as a depth or a geological map."""
        if name in self._table.declared.roles:
            return True
        if mentions(name, "not_the_values_unit|depth|coordinate"):
            return False
        units = levels(labels(self._table.columns[name]))
        if any(map(looks_like_unit, units)):
            return True
        # Units that are not known come one to an analyte.
        return self._is_long and (len(units) <= 1 or "analyte" in self._kinds.values())

    def is_adjacent(self, name: str) -> bool:
        """Whether nothing but its other companions stands between a column and the value."""
        return self._value in (self._beside(name, -1), self._beside(name, 1))

    def closest(self, name: str, others: list[str]) -> str | None:
        """The one of `others` that shares most words with `name`, then its last letter, then is nearest."""

        def remoteness(other: str) -> tuple[int, bool, int]:
            shared = len(set(words(name)) & set(words(other)))
            steps = abs(self._positions.get(name, 0) - self._positions.get(other, 0))
            return -shared, name[-1] != other[-1] or steps > 2, steps

        return min(others, key=remoteness, default=None)

    def possible_twins(self) -> list[str]:
        """The columns that could repeat the value as text: those declared to, and then the nearest."""
        declared = [name for name, kind in self._kinds.items() if kind == "result text"]
        others = [name for name, kind in self._kinds.items() if kind in ("value", "text", "qualifier")]
        return declared + self._nearest(others)[:_MOST_TWINS_TRIED]

    def labels_nearby(self) -> list[str]:
        """The columns of no known role that could hold the value's flags: any in a long table, else its neighbours."""
        labelled = [name for name, kind in self._kinds.items() if kind in ("text", "number", "identifier")]
        if len(self._measured) == 1 or self._is_long:
            return self._nearest(labelled)[:_MOST_COMPARED_COLUMNS]
        # Codes in digits pass for another value.
        return [name for name in labelled + self._measured if self.distance(name)[1] == 1]

    def _nearest(self, headers: list[str]) -> list[str]:
        others = [name for name in headers if name != self._value and name not in self._table.declared.roles]
        return sorted(others, key=lambda name: self.distance(name)[1])

    def distance(self, name: str) -> tuple[bool, int]:
        """A sort key: the columns after the value come first, and then the nearest."""
        step = self._positions[name] - self._positions.get(self._value, 0)
        return step < 0, abs(step)

    def belonging(self, describing: list[str], kind: Kind) -> list[str]:
        """Those of the `describing` columns, all of one kind, that belong to the value."""
        describing = [name for name in describing if name != self._value]
        owners = {name: self._named_in(name) for name in describing}
        unnamed = [name for name in describing if owners[name] is None]
        if self._is_long or self._value not in self._positions:
            owners |= dict.fromkeys(unnamed, self._value)
        else:
            sides = {name: (self._beside(name, -1), self._beside(name, 1)) for name in unnamed}
            owner_of = self._owner_of_flags if kind == "qualifier" else self._owner_of_units_or_limits
            owners |= {name: owner_of(name, sides) for name in unnamed}
        return [name for name in describing if owners[name] == self._value]

    def _named_in(self, header: str) -> str | None:
        """The column whose name begins or ends the header, as 'Zn' does 'Zn flag'. The longest name wins."""
        header_words = words(header)
        for size in range(len(header_words) - 1, 0, -1):
            for part in (header_words[:size], header_words[-size:]):
                if part in self._by_words:
                    return self._by_words[part]
        return None

    def _beside(self, name: str, step: int) -> str | None:
        """The nearest measured column on one side, past others that describe it."""
        headers = list(self._positions)
        position = self._positions[name] + step
        while 0 <= position < len(headers):
            kind = self._kinds[headers[position]]
            if kind == self._kinds[name] == "qualifier" and step > 0:
                return None
            if kind not in ("qualifier", "unit", "limit"):
                return headers[position] if kind in ("value", "empty") else None
            position += step
        return None

    def _owner_of_units_or_limits(self, name: str, sides: Sides) -> str | None:
        """A lone column of units or limits at either end of the values serves them all."""
        left, right = sides[name]
        if len(sides) == 1 and not (left and right):
            header_has_unit = self._kinds[name] == "unit" and self._table.unit(self._value)
            return None if header_has_unit and self._value not in (left, right) else self._value
        all_follow = all(left_of for left_of, _ in sides.values())
        return left if all_follow else right or left

    def _owner_of_flags(self, name: str, sides: Sides) -> str | None:
        """By the file's pattern; else by which values look like limits; else signs lead and letters follow."""
        codes, cells = pd.factorize(self._table.columns[name], use_na_sentinel=False)
        flagged = np.array([read_flag(cell) in NON_DETECTS for cell in cells], dtype=bool)[codes]
        all_follow = all(left for left, _ in sides.values())
        all_lead = all(right for _, right in sides.values())
        has_pattern = all_follow != all_lead
        leads = all_lead if has_pattern else any(tidy(cell) in ("<", ">") for cell in cells)
        left, right = sides[name]
        near = [other for other in ((right, left) if leads else (left, right)) if other]
        is_lone = len(sides) == 1
        if has_pattern and not is_lone:
            return near[0]

        owner = next((other for other in near if self._looks_like_limits(other, flagged, least=1)), None)
        # A column that holds only 'ND' may be an analyte that was never found.
        has_own_title = not self._table.naming("qualifier", name) and not name.startswith("column ")
        only_non_detects = all(read_cell(cell).kind in ("below", "missing") and len(tidy(cell)) != 1 for cell in cells)
        if owner:
            return owner
        if has_own_title and only_non_detects:
            return next(
                (other for other in near if self._evidence(other).are_lowest(flagged[:_MOST_COMPARED_ROWS])), None
            )
        if not is_lone:
            return next(iter(near), None)
        far = self._measured[:_MOST_COMPARED_COLUMNS]
        owner = next((other for other in far if self._looks_like_limits(other, flagged, least=3)), None)
        return owner or next(iter(near), self._value)

    def _looks_like_limits(self, header: str, flagged: Flags, least: int) -> bool:
        return self._evidence(header).look_like_limits(flagged[:_MOST_COMPARED_ROWS], least)

    def _evidence(self, header: str) -> ValueEvidence:
        return ValueEvidence(rough_numbers(self._table.columns[header][:_MOST_COMPARED_ROWS]))
