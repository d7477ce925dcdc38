"""Telling which known format a table is in."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from core.io.declared import Declared
from core.io.known.ags4_fields import AGS4
from core.io.known.ceden import CEDEN
from core.io.known.darwin_core import DARWIN_CORE
from core.io.known.equis import EQUIS
from core.io.known.form import FormatFields, KnownFormat, field_key
from core.io.known.ices import ICES
from core.io.known.parents import with_parent
from core.io.known.portal import PORTAL
from core.io.known.rdb import RDB
from core.io.known.sandre import SANDRE
from core.io.table import Table

FORMATS = (PORTAL, EQUIS, CEDEN, ICES, SANDRE, DARWIN_CORE, RDB, AGS4)
_MOST_HEADERS = 1000


def format_of(headers: Iterable[object]) -> KnownFormat | None:
    """The format that a row of headers is in, if it is a known one."""
    texts = [header for header in list(headers)[:_MOST_HEADERS] if isinstance(header, str)]
    return next((known for known in FORMATS if known.is_in(texts)), None)


def recognised(table: Table) -> Table:
    """The table with what its format declares, if that is a known one."""
    known = format_of(table.columns)
    return known.declare(table) if known else table


def heads_results(headers: Iterable[object]) -> bool:
    """Whether a row is the header of a known format's results, and not of its samples or its sites."""
    keys = [field_key(str(header)) for header in list(headers)[:_MOST_HEADERS]]
    known = format_of(keys)
    if known is None:
        return False
    fields = f"{known.roles['result']} {known.roles.get('species', '')}"
    return not set(keys).isdisjoint(map(field_key, fields.split()))


def with_other_tables(table: Table, others: Mapping[str, Table]) -> Table:
    """Results joined to those of the file's other tables that their format's keys lead to: samples, events, sites."""
    known = format_of(table.columns)
    if known is None:
        return table
    joined = table
    remaining = dict(others)
    for key in known.keys:
        for title, other in list(remaining.items()):
            child_key = FormatFields(joined).first(key)
            parent_key = FormatFields(other).first(key)
            if child_key and parent_key and _is_parent(joined.columns[child_key], other.columns[parent_key]):
                joined = with_parent(joined, remaining.pop(title), [(child_key, parent_key)], parent_name=f"'{title}'")
    if joined is table:
        return table
    titles = " and ".join(f"'{title}'" for title in others if title not in remaining)
    note = f"{table.name}: '{table.sheet}' was joined with {titles}."
    return known.declare(replace(joined, declared=Declared(), notes=(note, *joined.notes)))


def _is_parent(own_keys: np.ndarray, their_keys: np.ndarray) -> bool:
    """Whether a table has about one row for each key, and has most of these keys."""
    distinct = pd.unique(their_keys)
    filled = own_keys[own_keys != ""]
    return len(distinct) >= 0.9 * len(their_keys) and bool(pd.Series(filled).isin(distinct).mean() > 0.5)
