"""How a known format is described, and how that description is laid on a table."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.io.declared import Declared, Role
from core.io.notation.flags import Meaning
from core.io.notation.names import tidy, words
from core.io.table import Table

CodeList = Mapping[str, Meaning] | Callable[[str], Meaning | None]
"""The meaning of each code; or a rule that gives it, where the codes are phrases or combine."""


def field_key(name: str) -> str:
    """The form in which a header is matched. R, spreadsheets and databases each change its case and signs."""
    return "".join(words(name[:200].partition("[")[0]))


def code_list(**codes_by_meaning: str) -> dict[str, Meaning]:
    """A code list from the codes of each meaning, with bars between them, or else spaces."""
    listed: dict = {}
    for meaning, codes in codes_by_meaning.items():
        listed |= dict.fromkeys(map(str.strip, codes.split("|")) if "|" in codes else codes.split(), meaning)
    return listed


class FormatFields:
    """A table's headers, by the names that a format gives them. A column that is all blank counts as absent."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._headers = {field_key(header): header for header in reversed(list(table.columns))}

    def present(self, names: str) -> list[str]:
        """The headers of those of the fields that the table has. Spaces stand between the `names`."""
        headers = [self._headers.get(field_key(name)) for name in names.split()]
        return [header for header in dict.fromkeys(headers) if header and (self._table.columns[header] != "").any()]

    def first(self, names: str) -> str | None:
        return next(iter(self.present(names)), None)


@dataclass(frozen=True, eq=False)
class KnownFormat:
    """A format whose tables are told by their headers. Every list of fields has spaces between them."""

    name: str
    """As it stands in a sentence."""
    signatures: tuple[str, ...]
    """A table is in this format if it has all the fields of one of these."""
    roles: Mapping[Role, str]
    """The fields of each role, the preferred first."""
    codes: Mapping[str, CodeList] = field(default_factory=dict)
    """By the fields that use the list."""
    axes: tuple[str, ...] = ()
    """Pairs of fields for x and y, where their names would not tell the general reader."""
    keys: tuple[str, ...] = ()
    """The fields by which a table of results takes in the file's other tables, in that order."""
    prepare: Callable[[Table], Table] | None = None
    """Completes the table before its columns get their roles. Roles that it declares itself hold."""

    def is_in(self, headers: Iterable[str]) -> bool:
        """Whether a table with these headers is in this format."""
        keys = set(map(field_key, headers))
        return any(keys.issuperset(map(field_key, signature.split())) for signature in self.signatures)

    def declare(self, table: Table) -> Table:
        """The table with its roles, its codes and its coordinates declared."""
        table = self.prepare(table) if self.prepare else table
        fields = FormatFields(table)
        roles = {header: role for role, names in self.roles.items() for header in fields.present(names)}
        roles |= table.declared.roles
        codes = dict(table.declared.codes)
        for names, listed in self.codes.items():
            in_use = [header for header in fields.present(names) if roles.get(header) != "unused"]
            codes |= {header: _meanings(listed, table.columns[header]) for header in in_use}
        return replace(self._with_axes(table, fields), declared=Declared(self.name, roles, codes))

    def _with_axes(self, table: Table, fields: FormatFields) -> Table:
        """The table with the fullest of the format's pairs as its coordinates."""
        pairs = [pair for pair in map(fields.present, self.axes) if len(pair) == 2]
        if table.geometry or not pairs:
            return table
        x, y = max(pairs, key=lambda pair: np.sum((table.columns[pair[0]] != "") & (table.columns[pair[1]] != "")))
        return replace(table, geometry=(x, y), place_parts=tuple(header for pair in pairs for header in pair))


def _meanings(listed: CodeList, cells: Objects) -> Mapping[str, Meaning]:
    if not callable(listed):
        return listed
    by_code = {code: listed(code) for code in map(tidy, pd.unique(cells)) if code}
    return {code: meaning for code, meaning in by_code.items() if meaning}


def with_columns(table: Table, columns: Mapping[str, Objects]) -> Table:
    """The table with these columns added, or in place of those that it has."""
    return replace(table, columns={**table.columns, **columns})


def with_roles(table: Table, role: Role, headers: Iterable[str]) -> Table:
    """The table in which these columns have this role, whatever the format's list says."""
    roles = {**table.declared.roles, **dict.fromkeys(headers, role)}
    return replace(table, declared=replace(table.declared, roles=roles))


def translated(cells: Objects, translate: Callable[[str], object]) -> Objects:
    """Each cell's text put through `translate`, which is called once for each distinct cell."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([translate(tidy(cell)) for cell in distinct], dtype=object)[codes]
