"""Columns and headers that name the CRS or the datum of a table's coordinates."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.io.notation import roles
from core.io.notation.names import tidy, words
from core.io.table import Table
from core.spatial.crs_names import crs_named, datum_mentioned, datum_named, epsg_written, is_known

_COLUMNS_LOOKED_AT = 300
_ROWS_LOOKED_AT = 200
_MOST_SYSTEMS = 130
_OF_CODES = re.compile(r"epsg|srid|wkid|^crs")
_OF_NAMES = re.compile(
    r"crs|srs|proj|datum|gref|coord\w{0,8}s[iy]st|s[iy]st\w{0,8}coord|referencesystem|bezugssystem|stelsel"
)
_OF_HEIGHTS = re.compile(r"vert|^alt|elev|height|hohe")


@dataclass(frozen=True, eq=False)
class Statement:
    """The CRS of each row, as one column or header gives it."""

    header: str
    crs: Objects
    """'' where a row gives none, or none that is known."""
    notes: tuple[str, ...] = ()

    @property
    def systems(self) -> list[str]:
        """The distinct CRSs, the commonest first."""
        names, counts = np.unique(self.crs[self.crs != ""], return_counts=True)
        return list(names[np.argsort(-counts, kind="stable")])


def crs_statements(table: Table, axes: tuple[str, str]) -> Iterator[Statement]:
    """What the table says of the CRS or datum of `axes`, the likeliest first: their header, and then columns."""
    x_header = axes[0]
    if in_header := epsg_written(x_header) or datum_mentioned(x_header):
        yield Statement(x_header, np.full(len(table.lines), in_header if is_known(in_header) else "", dtype=object))
    headers = list(table.columns)

    def remoteness(header: str) -> tuple[int, float]:
        """A table with two pairs of coordinates names each datum like its pair, and puts it just after."""
        shared_words = set(words(header)) & set(words(x_header))
        steps = headers.index(header) - headers.index(axes[1])
        return -len(shared_words), steps if steps > 0 else 2.5 - steps

    for header in sorted(crs_headers(table), key=remoteness):
        codes, cells = pd.factorize(table.columns[header], use_na_sentinel=False)
        if len(cells) <= _MOST_SYSTEMS:
            named = [_cell_reader(header)(tidy(cell)) for cell in cells]
            yield Statement(header, np.array([crs if crs and is_known(crs) else "" for crs in named], object)[codes])


def crs_headers(table: Table) -> list[str]:
    """The columns whose cells name CRSs or datums. Only a bare number or a grid's nickname needs a telling header."""
    headers = []
    for header, cells in list(table.columns.items())[:_COLUMNS_LOOKED_AT]:
        if header in table.declared.roles or _OF_HEIGHTS.search(roles.letters(header)):
            continue
        step = len(cells) // _ROWS_LOOKED_AT + 1
        examples = [text for text in map(tidy, pd.unique(cells[::step])[:8]) if text]
        named_count = sum(bool(_cell_reader(header)(text)) for text in examples)
        if named_count and named_count >= (len(examples) - 2) / 2:  # 'unknown' and 'other' are usual beside them
            headers.append(header)
    return headers


def _cell_reader(header: str) -> Callable[[str], str | None]:
    name = roles.letters(header)
    if _OF_CODES.search(name):
        return _code_or_name
    return crs_named if _OF_NAMES.search(name) else _plain_name


def _code_or_name(text: str) -> str | None:
    return f"EPSG:{text}" if re.fullmatch(r"[0-9]{4,5}", text) else crs_named(text)


def _plain_name(text: str) -> str | None:
    """A CRS that a cell can name under any header. Tokyo and Puerto Rico are places too, and have no digits."""
    if text[:4].upper() == "EPSG":
        return epsg_written(text)
    return datum_named(text) if text[-1:].isdecimal() else None
