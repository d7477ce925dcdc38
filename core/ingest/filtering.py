"""Choosing the rows of a table that are read: by the study's filters, and by what the rows are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints
from core.errors import InputError, Offer, listing, suggestion
from core.ingest.columns import Columns
from core.ingest.filter_offers import BLANK
from core.ingest.samples import SetAside, Sieve
from core.ingest.screening import screen
from core.ingest.unlike import filters
from core.io.notation.names import fold, labels, levels
from core.io.table import Table
from core.settings.data import Data


@dataclass(frozen=True, eq=False)
class FilteredRows:
    """The numbers of the rows that remain, and an account of the others."""

    rows: Ints
    filtered: list[SetAside]
    """By data.where."""
    unusable: list[SetAside]
    """Rows that are no samples, such as a laboratory's blanks."""
    screened_by: list[str]
    """The columns that mark them."""


def filter_rows(table: Table, columns: Columns, data: Data) -> FilteredRows:
    """Apply data.where, and then screen what is left."""
    by_filter = Sieve(table)
    for name, wanted in data.where.items():
        header = table.header(name, "data.where")
        by_filter.reject(
            ~_passing(table, name, data),
            f"filtered out: {header} is not {listing((label or BLANK for label in wanted), 4)}",
        )
    if data.where and not by_filter.usable.any():
        raise InputError(f"No row of {table.name} passes data.where. Loosen the filter.")

    # Rows that do not fit the header stay, to be reported with the other faults.
    rows = np.flatnonzero(by_filter.usable | ~table.sound)
    remaining = table.take(rows)
    by_screening = Sieve(remaining)
    screened_by = screen(remaining, columns, filters(table, data), by_screening)
    return FilteredRows(
        rows=rows[by_screening.usable | ~remaining.sound],
        filtered=[row for row in by_filter.set_aside if row.line not in table.faults],
        unusable=[row for row in by_screening.set_aside if row.line not in table.faults],
        screened_by=screened_by,
    )


def _passing(table: Table, name: str, data: Data) -> Flags:
    """The rows that pass the filter on one column. An empty text among the wanted values keeps the blank cells."""
    header = table.header(name, "data.where")
    wanted = data.where[name]
    codes, cells = pd.factorize(table.columns[header], use_na_sentinel=False)
    folded = [fold(cell) for cell in cells]
    named = labels(cells)
    wanted_blank = ~named.astype(bool) & ("" in wanted)
    for value in wanted:
        if fold(value) not in folded and not (value == "" and wanted_blank.any()):
            other_filters = {column: values for column, values in data.where.items() if column != name}
            raise InputError(
                f"{table.name} has no '{value}' in '{header}' (data.where). {suggestion(value, levels(named))}",
                [Offer("Remove this filter", {"data.where": other_filters})],
            )
    return (np.isin(folded, [fold(value) for value in wanted]) | wanted_blank)[codes]
