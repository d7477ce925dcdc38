"""One value from a table with a column for each species: y = Yψ, on presences or on covers."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.io.notation.numbers import Spelling, read_numbers
from core.io.table import Table
from core.io.unused import unused
from core.settings.data import Data, Species


def with_species_value(table: Table, data: Data, describing: Collection[str]) -> Table:
    """The table with its species columns replaced by one called `data.value`.

    The `describing` columns, such as the coordinates, are no species, wherever they stand. A blank cell is an absence,
    but a row of blanks has no value.
    """
    species = data.species
    if species is None:
        return table
    weights = _species_weights(table, species, describing)
    notes: list[str] = []
    for key, name in (("first", species.first), ("last", species.last)):
        if name and species.weights:
            notes.append(unused(f"data.species.{key}", "the weights name the species"))

    total = np.zeros(len(table.lines))
    is_recorded = np.zeros(len(table.lines), dtype=bool)
    for header, weight in weights.items():
        numbers = read_numbers(table, header, Spelling(data.decimal, data.missing))
        if numbers.text.any():
            raise InputError(
                f"{table.locate(table.lines_of(header)[numbers.text][:1])}: species column '{header}' holds text. "
                "Write it as a number, or set data.species.first and last around the species alone."
            )
        cover = np.nan_to_num(np.where(numbers.below, numbers.values / 2, numbers.values))
        amount = (cover > 0).astype(float) if species.measure == "richness" else cover
        total += weight * amount
        is_recorded |= np.isfinite(numbers.values)
        notes += numbers.notes

    columns = {name: cells for name, cells in table.columns.items() if name not in weights or name in describing}
    columns[data.value] = np.where(is_recorded, total, np.nan).astype(object)
    return replace(table, columns=columns, units={**table.units, data.value: ""}, notes=(*table.notes, *notes))


def _species_weights(table: Table, species: Species, describing: Collection[str]) -> dict[str, float]:
    """ψ by header: the study's weights, or else 1 for each column from the first species to the last."""
    if species.weights:
        return {table.header(name, "data.species.weights"): weight for name, weight in species.weights.items()}
    if species.first is None:
        raise InputError("No species columns are named. Set data.species.first, or give their weights.")
    headers = list(table.columns)
    first = headers.index(table.header(species.first, "data.species.first"))
    last = headers.index(table.header(species.last, "data.species.last")) if species.last else len(headers) - 1
    start, end = sorted((first, last))
    return {header: 1.0 for header in headers[start : end + 1] if header not in describing}
