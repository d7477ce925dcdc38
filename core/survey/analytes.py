"""The analytes of a file, whether they are columns or rows, and how a study selects each."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.io import roles
from core.io.names import labels, levels
from core.io.table import Table
from core.io.units import split_unit
from core.settings.data import Data
from core.survey.columns import measured_columns


@dataclass(frozen=True)
class Limit:
    """A guideline value that the file itself gives."""

    name: str
    value: float
    unit: str
    """Empty where the file states none."""


@dataclass(frozen=True)
class Analyte:
    name: str
    """Unique in its file."""
    changes: Mapping[str, object]
    """The edits that select it, whichever analyte the study has now."""
    chosen: bool
    limits: tuple[Limit, ...] = ()


def list_analytes(table: Table, data: Data) -> tuple[Analyte, ...]:
    for column in roles.columns_for("analyte", list(table.columns))[:1]:
        return tuple(
            Analyte(name, {"data.where": {**data.where, column: [name]}}, data.where.get(column) == (name,))
            for name in levels(labels(table.columns[column]))
        )
    return tuple(
        Analyte(split_unit(header)[0], {"data.value": header}, table.find(data.value) == header)
        for header in measured_columns(table)
    )
