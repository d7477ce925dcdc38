"""What the names in a formula stand for, and how a study selects a calculated value."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

from core.errors import InputError, Offer, suggestion
from core.ingest.analytes import Analyte, analyte_column, list_analytes
from core.ingest.calculated.formula import Formula, parse_formula, part_names
from core.ingest.columns import Columns
from core.ingest.unlike import filters
from core.io.notation.names import find
from core.io.notation.units import split_unit
from core.io.table import Table
from core.settings.data import Data

Filters = Mapping[str, tuple[str, ...]]
_MOST_READINGS = 1000


@dataclass(frozen=True)
class Ingredient:
    """One part of a formula, with the `value` and the `where` of a study that reads it alone."""

    name: str
    """As the file, or the study's list of formulas, spells it."""
    value: str
    where: Filters
    is_analyte: bool = False
    """Whether it has rows of its own in a long table."""


@dataclass(frozen=True)
class Recipe:
    """A calculated value whose parts have all been found."""

    name: str
    text: str
    formula: Formula
    parts: Mapping[str, Ingredient]
    """By their names in the formula."""
    readings: int
    """The most times that a part is read for it. A formula within it may be read twice, to name its unit."""

    @property
    def setting(self) -> str:
        return setting_of(self.name)

    @property
    def joins_rows(self) -> bool:
        """Whether its parts stand in different rows of a long table."""
        return any(part.is_analyte for part in self.parts.values())


def setting_of(name: str) -> str:
    """How a message names a formula."""
    return f"The formula of '{name}' (data.calculated)"


class Recipes:
    """The formulas of a study, read against its table."""

    def __init__(self, table: Table, columns: Columns, data: Data) -> None:
        self._table = table
        self._data = data
        is_value_calculated = find(data.value, data.calculated) is not None
        self._result = next(iter(columns.values), data.value) if is_value_calculated else data.value
        as_filed = replace(data, value=self._result)
        self._column = analyte_column(table, columns, as_filed)
        listed = list_analytes(table, columns, as_filed) if self._column else ()
        self._analytes = {analyte.name: analyte for analyte in listed}
        self._of_analytes = {self._column, *columns.of("fraction")[:1]}
        """The columns whose filters select an analyte."""
        self._known: dict[str, Recipe] = {}

    @property
    def analyte_names(self) -> tuple[str, ...]:
        """Those of a long table."""
        return tuple(self._analytes)

    @property
    def open_name(self) -> str | None:
        """The calculated value that the study selects: as its value, or as the analyte of a long table."""
        wanted = filters(self._table, self._data).get(self._column or "", ())
        names = (self._data.value, *wanted) if len(wanted) == 1 else (self._data.value,)
        return next(filter(None, (find(name, self._data.calculated) for name in names)), None)

    def recipe(self, name: str) -> Recipe:
        """Parse one formula and find its parts. A fault is an InputError that offers to remove the formula."""
        try:
            if self._data.survey_columns or self._data.species:
                raise InputError(
                    f"{setting_of(name)} cannot be used together with data.survey_columns or data.species. "
                    "Remove one, or give each sample a row of its own."
                )
            return self._recipe(name, needed_by=())
        except InputError as error:
            raise InputError(str(error), [Offer(f"Remove the formula of {name}", self.removing(name))]) from None

    def selecting(self, name: str) -> dict[str, object]:
        """The edits that make a calculated value the study's."""
        if not self._is_analyte(name):
            return {"data.value": name}
        return self._selecting_rows({**self._other_filters(), self._column or "": (name,)})

    def removing(self, name: str) -> dict[str, object]:
        """The edits that remove a formula. If it is open, the file's first value or analyte takes its place."""
        others = {other: text for other, text in self._data.calculated.items() if other != name}
        edits: dict[str, object] = {"data.calculated": others or None}
        if name != self.open_name or self._is_in_file(name):
            return edits
        edits |= {"data.value": self._result, "data.unit": None, "data.label": None, "exceedance.thresholds": None}
        if self._analytes and self._is_analyte(name):
            edits |= next(iter(self._analytes.values())).changes
        return edits

    def with_calculated(self, analytes: tuple[Analyte, ...]) -> tuple[Analyte, ...]:
        """The file's `analytes`, and after them the calculated values that stand beside them."""
        open_name = self.open_name
        if open_name and self._is_analyte(open_name):
            analytes = tuple(
                replace(analyte, chosen=False, changes=self._selecting_rows(_filters_of(analyte)))
                for analyte in self._analytes.values()
            )
        calculated = (
            Analyte(name, self.selecting(name), chosen=name == open_name)
            for name in self._data.calculated
            if not self._is_in_file(name) and (self._column is None or self._is_analyte(name))
        )
        return (*analytes, *calculated)

    def column_values(self) -> Iterator[str]:
        """The calculated values that are chosen as a column is, and not as the analyte of a long table."""
        return (name for name in self._data.calculated if not self._is_analyte(name))

    def _selecting_rows(self, where: Filters) -> dict[str, object]:
        edits: dict[str, object] = {"data.where": {header: list(kept) for header, kept in where.items()}}
        if self._result != self._data.value:
            edits["data.value"] = self._result
        return edits

    def _other_filters(self) -> Filters:
        by_header = filters(self._table, self._data)
        return {header: kept for header, kept in by_header.items() if header not in self._of_analytes}

    def _is_in_file(self, name: str) -> bool:
        return bool(self._table.find(name) or find(name, self._analytes))

    def _is_analyte(self, name: str) -> bool:
        with suppress(InputError):
            return self._recipe(name, needed_by=()).joins_rows
        return self._column is not None

    def _recipe(self, name: str, *, needed_by: tuple[str, ...]) -> Recipe:
        """`needed_by` are the formulas that are waiting for this one."""
        known = self._known
        if name in known:
            return known[name]
        setting = setting_of(name)
        if name in needed_by:
            raise InputError(f"{setting} is made from itself: {' needs '.join((*needed_by, name))}. Change it.")
        if self._is_in_file(name):
            raise InputError(f"{setting} has a name that {self._table.name} already uses. Give it another.")
        text = self._data.calculated[name]
        formula = parse_formula(text, setting)
        parts = {}
        for part in part_names(formula):
            other = None if self._is_in_file(part) else find(part, self._data.calculated)
            if other is None:
                parts[part] = self._in_file(part, setting)
            elif self._recipe(other, needed_by=(*needed_by, name)).joins_rows:
                where = {**self._other_filters(), self._column or "": (other,)}
                parts[part] = Ingredient(other, self._result, where, is_analyte=True)
            else:
                parts[part] = Ingredient(other, other, self._data.where)
        readings = sum(2 * known[part.name].readings if part.name in known else 1 for part in parts.values())
        if readings > _MOST_READINGS:
            raise InputError(f"{setting} has too many parts, or too many formulas within it. Simplify it.")
        known[name] = Recipe(name, text, formula, parts=_beside_first_analyte(parts), readings=readings)
        return known[name]

    def _in_file(self, part: str, setting: str) -> Ingredient:
        if analyte := find(part, self._analytes):
            return Ingredient(analyte, self._result, _filters_of(self._analytes[analyte]), is_analyte=True)
        if header := self._table.find(part):
            return Ingredient(header, header, self._data.where)
        bare_headers = (split_unit(header)[0] if header[-1] in ")]" else header for header in self._table.columns)
        known = [*self._analytes, *bare_headers, *self._data.calculated]
        raise InputError(f"{setting} names '{part}', which {self._table.name} lacks. {suggestion(part, known)}")


def _filters_of(analyte: Analyte) -> Filters:
    where = cast(Mapping[str, list[str]], analyte.changes["data.where"])
    return {header: tuple(kept) for header, kept in where.items()}


def _beside_first_analyte(parts: dict[str, Ingredient]) -> dict[str, Ingredient]:
    """In a formula that has both, each column is read from the rows of the first analyte."""
    first = next((part for part in parts.values() if part.is_analyte), None)
    if first is None:
        return parts
    return {name: part if part.is_analyte else replace(part, where=first.where) for name, part in parts.items()}
