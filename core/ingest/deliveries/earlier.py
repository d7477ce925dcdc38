"""The study as it stands when a delivery comes: its table, its sites and its analytes."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.arrays import Ints, Objects
from core.errors import InputError
from core.ingest.columns import Columns
from core.ingest.deliveries.layout import RoleHeaders
from core.ingest.deliveries.names import KnownNames
from core.ingest.deliveries.results import ResultColumn, read_results
from core.ingest.limit_tables import name_keys
from core.ingest.places.coordinates import site_columns
from core.ingest.times.periods import label_of_column
from core.io.notation.names import fold, labels, levels
from core.io.notation.units import split_unit
from core.io.table import Table
from core.settings.data import Data


class Slot(NamedTuple):
    """Where the study keeps one analyte: in a column, and in a long table under a name and perhaps a fraction."""

    header: str
    name: str
    fraction: str | None = None


def names_in(table: Table, header: str | None) -> Objects:
    """Each row's label in a column; None where it has none, or there is no such column."""
    return labels(table.columns[header]) if header else np.full(len(table.lines), None, dtype=object)


@dataclass(eq=False)
class Earlier:
    """The joined table so far, with what is asked of it more than once."""

    table: Table
    columns: Columns
    places: Table | None
    layout: RoleHeaders
    data: Data
    _results: dict[str, ResultColumn] = field(default_factory=dict)
    _units: dict[Slot, str] = field(default_factory=dict)

    @cached_property
    def open_header(self) -> str | None:
        """That of the study's value, where the settings depend on it."""
        return self.table.find(self.data.value) if self.data.value else None

    @cached_property
    def site_of_row(self) -> Objects:
        return names_in(self.table, self.layout.site)

    @cached_property
    def site_in_places(self) -> str | None:
        """The header of the sites' names in the table of their coordinates."""
        with suppress(InputError):
            return site_columns(self.table, self.places, self.layout.site)[1] if self.places else None
        return None

    @cached_property
    def sites(self) -> KnownNames:
        """Those that have results, in that spelling, and those that only have coordinates."""
        listed = levels(names_in(self.places, self.site_in_places)) if self.places else ()
        spellings = {fold(name): name for name in (*listed, *levels(self.site_of_row[self.table.sound]))}
        return KnownNames("site", list(spellings.values()), self.data.site_names)

    @cached_property
    def fraction(self) -> str | None:
        return next(iter(self.columns.of("fraction")), None)

    @cached_property
    def slots(self) -> dict[str, Slot]:
        """The analytes by name. One that comes in fractions is also there as 'Zinc, dissolved' and so on."""
        layout = self.layout
        if layout.by_survey:
            return {label_of_column(header): Slot(header, label_of_column(header)) for header in layout.values}
        if layout.analyte is None:
            # An analyte that was never found, or always the same, is not among the values.
            dormant = [header for header in self.columns.of("empty", "number") if header not in layout.headers]
            headers = [*layout.values, *dormant]
            bare = pd.Series([split_unit(header)[0] for header in headers], dtype=object)
            names = np.where(bare.duplicated(keep=False), np.array(headers, dtype=object), bare)
            return {name: Slot(header, name) for name, header in zip(names, headers, strict=True)}
        if not layout.values:
            return {}
        slots = {}
        fractions = names_in(self.table, self.fraction)
        for name, rows in self.rows_by_analyte.items():
            slots[name] = Slot(layout.values[0], name)
            for fraction in levels(fractions[rows]):
                slots[f"{name}, {fraction}"] = Slot(layout.values[0], name, fraction)
        return slots

    @cached_property
    def analytes(self) -> KnownNames:
        return KnownNames("analyte", list(self.slots), self.data.analyte_names, key=lambda name: name_keys(name)[0])

    @cached_property
    def analyte_of_row(self) -> Objects:
        return names_in(self.table, self.layout.analyte)

    @cached_property
    def rows_by_analyte(self) -> dict[str, Ints]:
        """The sound rows of each analyte of a long table."""
        rows = np.flatnonzero(self.table.sound)
        groups = pd.Series(rows).groupby(self.analyte_of_row[rows]).indices
        return {str(name): rows[members] for name, members in groups.items()}

    def rows_of(self, slot: Slot) -> Ints:
        """The rows that may hold results of an analyte."""
        if self.layout.analyte is None:
            return np.flatnonzero(self.table.sound)
        return self.rows_by_analyte.get(slot.name, np.arange(0))

    def results(self, header: str) -> ResultColumn:
        """The results in a column. The columns of flags, units and limits that the study names are its value's."""
        if header not in self._results:
            data = self.data
            if header != self.open_header and not self.layout.by_survey:
                data = replace(data, unit_column=None, qualifier_column=None, limit_column=None)
            try:
                self._results[header] = read_results(self.table, self.columns, header, data)
            except InputError:  # it is asked when that analyte is opened, and must not stop the others
                self._results[header] = read_results(self.table, self.columns, header, replace(data, decimal="."))
        return self._results[header]

    def unit_of(self, slot: Slot) -> str:
        """The unit in which the table has an analyte; '' if it states none, or lacks the analyte."""
        if slot.header not in self.table.columns:
            return ""
        if slot not in self._units:
            self._units[slot] = self.results(slot.header).usual_unit(self.rows_of(slot))
        return self._units[slot]
