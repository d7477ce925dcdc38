"""Design weights: which columns may hold them, and their numbers."""

import numpy as np

from core.arrays import Floats
from core.errors import InputError, Offer
from core.io.notation import roles
from core.io.notation.names import tidy
from core.io.notation.numbers import Spelling, is_numeric, read_numbers, rough_numbers
from core.io.notation.units import conversion
from core.io.table import Table

NO_WEIGHTS = Offer("Do without design weights", {"data.weight": ""})


def weight_columns(table: Table) -> list[str]:
    """The columns that may hold design weights, the likeliest first. One with a unit of mass was weighed."""
    headers = list(table.columns)
    named = dict.fromkeys(roles.columns_for("design weight", headers) + roles.columns_for("weight", headers))
    return [header for header in named if _could_be_weights(table, header)]


def are_surely_weights(header: str) -> bool:
    """Whether a header can mean nothing else. A bare 'weight' may be that of a fish."""
    return roles.naming("design weight", header) > 0


def _could_be_weights(table: Table, header: str) -> bool:
    cells = table.columns[header][table.sound]
    unit = table.unit(header)
    if not is_numeric(cells) or (unit and conversion(unit, "kg") is not None):
        return False
    numbers = rough_numbers(cells)
    return bool(np.any(numbers > 0) and (are_surely_weights(header) or not np.any(numbers < 0)))


def read_weights(table: Table, header: str, spelling: Spelling) -> Floats:
    """Each row's weight. A blank is 0, which marks a site that was not drawn at random."""
    numbers = read_numbers(table, header, spelling)
    wrong = numbers.text | numbers.below | numbers.above | (numbers.values < 0)
    if wrong.any():
        raise InputError(
            f"{table.locate(table.lines[wrong], header)}: "
            f"'{tidy(table.columns[header][wrong][0])}' is no design weight. A weight is a positive number, or blank "
            "for a site that was not drawn at random. Correct it, or choose another column as data.weight.",
            [NO_WEIGHTS],
        )
    return np.nan_to_num(numbers.values)
