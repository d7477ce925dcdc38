"""Which columns of a table say how deep each sample was taken, and in which unit."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.io.declared import Role
from core.io.notation import roles
from core.io.notation.depths import DepthCell, depth_unit_named, read_depth
from core.io.notation.names import labels, words
from core.io.notation.vocabulary import fits, header_words, mentions
from core.io.table import Table

_LOOKED_AT = 300
_BESIDE = "beside_depth|depth|depth_unit*"


@dataclass(frozen=True)
class DepthColumns:
    """The headers of the samples' depths. With no `bottom`, the cells of `top` are ranges or single depths."""

    top: str
    bottom: str | None = None

    @property
    def changes(self) -> dict[str, object]:
        """The edits that make a study use them."""
        return {"data.top": self.top, "data.bottom": self.bottom}


def depth_columns(table: Table) -> list[DepthColumns]:
    """The columns that may hold the samples' depths, the likeliest first: from and to, ranges, single depths."""
    tops = [header for header in _of_one_end(table, "top") if _holds_depths(table, header)]
    bottoms = [header for header in _of_one_end(table, "bottom") if _are_depths(_cells(table, header))]
    pairs = [DepthColumns(top, _nearest(table, top, bottoms)) for top in tops if bottoms]
    others = [header for header in table.columns if header not in bottoms and header not in table.declared.roles]
    ranges = [header for header in others if _holds_ranges(table, header)]
    singles = [header for header in others if _names_sample_depth(header) and _holds_depths(table, header)]
    return pairs + [DepthColumns(header) for header in dict.fromkeys(ranges + singles + tops)]


def _of_one_end(table: Table, end: Role) -> list[str]:
    """The columns that the table's format declares as that end; or else those whose headers say so."""
    declared = [header for header in table.declared.columns(end) if header in table.columns]
    undeclared = (header for header in table.columns if header not in table.declared.roles)
    return declared or [header for header in undeclared if _names_end(header, end)]


def _names_end(header: str, end: str) -> bool:
    """Whether a header is such as 'From', 'SAMP_TOP' or 'depthfrom_m', where `end` is 'top' or 'bottom'."""
    return fits((roles.letters(header)[:60],), f"{_BESIDE} {end} {_BESIDE}")


def _speaks_of_depth(header: str) -> bool:
    return fits(header_words(header), "... depth_stem ...")


def _names_sample_depth(header: str) -> bool:
    if not _speaks_of_depth(header) or roles.naming("unit", header):
        return False
    return not mentions(header, "other_depth")


def _cells(table: Table, header: str) -> list[DepthCell]:
    """The readings of a column's first distinct cells, without the blank ones."""
    distinct = labels(pd.unique(table.columns[header])[:_LOOKED_AT])
    return [read_depth(cell) for cell in distinct if cell is not None]


def _are_depths(cells: list[DepthCell]) -> bool:
    return bool(cells) and bool(np.mean([np.isfinite(cell.top) for cell in cells]) >= 0.6)


def _holds_depths(table: Table, header: str) -> bool:
    return bool(np.mean(table.columns[header] != "") > 0.5) and _are_depths(_cells(table, header))


def _holds_ranges(table: Table, header: str) -> bool:
    """Whether most cells are ranges: with a unit of length, or under a header such as 'Depth' or 'Layer'."""
    is_named = bool(roles.naming("depth", header) or _speaks_of_depth(header))
    if not is_named and not any(read_depth(cell).is_range for cell in table.columns[header][:5]):
        return False
    is_range = [cell.is_range and (is_named or bool(cell.bottom_unit)) for cell in _cells(table, header)]
    return _holds_depths(table, header) and bool(np.mean(is_range) >= 0.5)


def _nearest(table: Table, header: str, others: list[str]) -> str:
    """The one of `others` that stands nearest to `header`, and of two as near the later."""
    order = list(table.columns)
    return min(others, key=lambda other: abs(order.index(other) - order.index(header) - 0.5))


def unit_of_header(table: Table, header: str) -> str:
    """The unit of depth that a header or the row of units gives, or ''."""
    all_words = words(header)
    bracketed = re.findall(r"[(\[]([^()\[\]]*)[)\]]", header[:200])
    # In "depth in cm" the last word is the unit, and "in" is inches only at the end.
    named = [word for word in all_words[:-1] if word != "in"] + list(all_words[-1:])
    return next(filter(None, map(depth_unit_named, [table.unit(header), *bracketed, *reversed(named)])), "")


def unit_column(table: Table, header: str) -> str | None:
    """The column that gives the unit of the depths in `header` row by row, if there is one."""
    candidates = [
        other
        for other in table.columns
        if "unit" in roles.letters(other) or roles.naming("unit", other)
        if _speaks_of_depth(other) and (table.columns[other] != "").any()
    ]
    return _nearest(table, header, candidates) if candidates else None
