"""Each row's detection limit, out of the several that a file may give, with the name of its source."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Objects
from core.ingest.values.companions import LimitColumn
from core.io.notation.flags import DETECTION, QUANTITATION
from core.io.notation.names import labels, tidy
from core.io.notation.numbers import Spelling, read_figure, read_numbers
from core.io.notation.vocabulary import mentions
from core.io.table import Table

_FAR_OVER = 5


@dataclass(frozen=True, eq=False)
class Limits:
    """A limit for each row, NaN where there is none."""

    values: Floats
    units: Objects
    sources: Objects
    """Such as "column 'MDL'"."""
    types: Objects
    """'detection', 'quantitation', 'upper', or 'other' for a figure that is no limit of the measurement."""
    header: str | None = None


def stated_limits(
    table: Table, value: str, columns: Sequence[LimitColumn], spelling: Spelling, *, units: Objects
) -> list[Limits]:
    """The limits of each column, and then of each row of limits under the header. `units` are the values'."""
    return [
        *(_of_column(table, column, spelling, units) for column in columns),
        *_of_captions(table, value, spelling, units),
    ]


def _of_column(table: Table, column: LimitColumn, spelling: Spelling, value_units: Objects) -> Limits:
    numbers = read_numbers(table, column.header, spelling).values
    units = _repeated(table, table.unit(column.header)) if table.unit(column.header) else value_units
    if column.unit:
        written = labels(table.columns[column.unit])
        units = np.where(written.astype(bool), written, units)

    is_quantitation = table.declared.roles.get(column.header) == "quantitation limit"
    by_header = "quantitation" if is_quantitation else _type_named(column.header)
    type_of_row, type_names = pd.factorize(table.columns[column.type] if column.type else _repeated(table, ""))
    names = [tidy(name) for name in type_names]
    types = [_type_in_cell(name) if name else by_header for name in names]
    sources = [f"column '{column.header}' ({name})" if name else f"column '{column.header}'" for name in names]
    return Limits(
        values=np.where(numbers > 0, numbers, np.nan),
        units=units,
        sources=np.array(sources, dtype=object)[type_of_row],
        types=np.array(types, dtype=object)[type_of_row],
        header=column.header,
    )


def _of_captions(table: Table, value: str, spelling: Spelling, units: Objects) -> Iterator[Limits]:
    for caption in table.captions:
        if not caption.is_guideline and not table.naming("result", value):
            figure = read_figure(table, caption.cells.get(value, ""), spelling.decimal)
            yield Limits(
                values=np.full(len(table.lines), figure),
                units=units,
                sources=_repeated(table, f"row '{caption.label}'"),
                types=_repeated(table, _type_named(caption.label)),
            )


def _type_named(name: str) -> str:
    if mentions(name, "upper"):
        return "upper"
    return "quantitation" if mentions(name, QUANTITATION) and not mentions(name, DETECTION) else "detection"


def _type_in_cell(name: str) -> str:
    """Lists of types also hold standards and uncertainties."""
    return "other" if mentions(name, "guideline|error|legal") else _type_named(name)


def _repeated(table: Table, text: str) -> Objects:
    return np.full(len(table.lines), text, dtype=object)


def implausible_last(stated: Sequence[Limits], detected: Floats) -> list[Limits]:
    """Move to the end those that are far over every `detected` result: they are upper limits, whatever their name."""
    highest = np.max(detected, where=np.isfinite(detected), initial=0)

    def is_far_over(limits: Limits) -> bool:
        lower = limits.values[is_lower(limits) & np.isfinite(limits.values)]
        return bool(highest > 0 and len(lower) and lower.min() > _FAR_OVER * highest)

    return sorted(stated, key=is_far_over)


def choose_limits(
    stated: Sequence[Limits], *, units: Objects, unquantified: Flags, above: Flags, standing: Floats
) -> Limits:
    """Give each row the first limit that suits it. An upper limit suits only a result that is `above` its range.

    An `unquantified` result prefers a limit of quantitation. A number in `standing` that is one of its row's limits
    says itself which is meant.
    """
    chosen = Limits(
        values=np.full(len(units), np.nan),
        units=units.copy(),
        sources=np.full(len(units), "", dtype=object),
        types=np.full(len(units), "", dtype=object),
    )

    def take(limits: Limits, rows: Flags) -> None:
        rows = rows & np.isnan(chosen.values) & np.isfinite(limits.values)
        for name in ("values", "units", "sources", "types"):
            getattr(chosen, name)[rows] = getattr(limits, name)[rows]

    for limits in stated:
        take(limits, limits.values == standing)
    for limits in stated:
        take(limits, (above & (limits.types == "upper")) | (unquantified & (limits.types == "quantitation")))
    for limits in stated:
        take(limits, is_lower(limits))
    return chosen


def is_lower(limits: Limits) -> Flags:
    """The rows whose limit could be that of a non-detect."""
    return (limits.types == "detection") | (limits.types == "quantitation")
