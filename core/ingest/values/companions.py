"""The columns that describe one value: its flags, its unit and its detection limits."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from core.ingest.columns import Columns
from core.ingest.values.evidence import ValueEvidence
from core.ingest.values.flag_codes import Answers
from core.ingest.values.flag_trust import header_tells, repeats_with_signs, values_support
from core.ingest.values.neighbours import Neighbours
from core.io.declared import Role
from core.io.notation import roles
from core.io.notation.names import words
from core.io.notation.numbers import rough_numbers
from core.io.notation.vocabulary import mentions
from core.io.table import Table
from core.settings.data import Data


@dataclass(frozen=True)
class LimitColumn:
    """A column of limits, with those that give their unit and their type row by row."""

    header: str
    unit: str | None = None
    type: str | None = None


@dataclass(frozen=True)
class Companions:
    """The headers of the columns that describe one value. The likeliest come first."""

    flags: tuple[str, ...]
    unit: str | None
    limit_columns: tuple[LimitColumn, ...]
    text: str | None = None
    """It repeats the value with its signs, as in '< 5.0'."""
    answers: Answers = field(default_factory=dict)
    """What the study says that the flags' codes mean."""
    unsupported_flags: tuple[str, ...] = ()
    """Their cells look like flags, and nothing bears that out."""
    may_hide_flags: tuple[str, ...] = ()
    """Columns of labels that could be flags in some code, where the value has no others."""

    @property
    def limits(self) -> tuple[str, ...]:
        """The headers of the columns of limits."""
        return tuple(limit.header for limit in self.limit_columns)

    @property
    def roles(self) -> dict[str, str]:
        """The role of each column that is used."""
        headers: dict[str, Iterable[str | None]] = {
            "limit unit": (limit.unit for limit in self.limit_columns),
            "limit type": (limit.type for limit in self.limit_columns),
            "flags": (*self.flags, self.text),
            "limit": self.limits,
            "unit": (self.unit,),
        }
        return {header: role for role, of_role in headers.items() for header in of_role if header}


def companions_of(table: Table, columns: Columns, value: str, data: Data) -> Companions:
    """Find the companions of the column `value`, unless the study names them. An empty name means none."""
    neighbours = Neighbours(table, columns, value)
    unit = _stated(table, data.unit_column, "data.unit_column")
    if unit is None:
        unit = _unit_columns(table, columns, value, neighbours)
    limit_headers = _stated(table, data.limit_column, "data.limit_column")
    if limit_headers is None:
        limit_headers = _limit_columns(table, columns, value, neighbours)
    limits = tuple(_described(table, columns, header, neighbours) for header in limit_headers)

    stated_flags = _stated(table, data.qualifier_column, "data.qualifier_column")
    candidates = neighbours.possible_twins() if stated_flags is None else stated_flags
    text = _twin(table, value, candidates)
    unsupported: list[str] = []
    hiding: list[str] = []
    if stated_flags is None:
        flags, unsupported = _flag_columns(table, columns, value, neighbours, limit_headers=limit_headers)
        if not flags and not text:
            hiding = [name for name in neighbours.labels_nearby() if name not in unsupported]
    else:
        flags = stated_flags
    return Companions(
        flags=tuple(name for name in flags if name != text),
        unit=next(iter(unit), None),
        limit_columns=limits,
        text=text,
        answers=data.flags,
        unsupported_flags=tuple(unsupported),
        may_hide_flags=tuple(hiding),
    )


def _stated(table: Table, name: str | None, setting: str) -> list[str] | None:
    """The column that a setting names, none for an empty name, and None where it is left to be found."""
    if name is None:
        return None
    return [table.header(name, setting)] if name else []


def _named_after(table: Table, role: str, value: str) -> list[str]:
    undeclared = [name for name in table.columns if name != value and name not in table.declared.roles]
    return [name for name in undeclared if roles.is_named_after(name, role, value)]


def _declared_first(table: Table, headers: list[str], *declared_roles: Role) -> list[str]:
    """The headers without repeats: those that the format declares in its order, and then the rest."""
    declared = [name for role in declared_roles for name in table.declared.columns(role) if name in headers]
    return list(dict.fromkeys(declared + headers))


def _limit_units(table: Table, columns: Columns) -> list[str]:
    def is_of_a_limit(name: str) -> bool:
        if name in table.declared.roles:
            return table.declared.roles[name] == "limit unit"
        return bool(roles.naming("limit", name)) or mentions(name, "limit")

    return [name for name in columns.of("unit") if is_of_a_limit(name)]


def _unit_columns(table: Table, columns: Columns, value: str, neighbours: Neighbours) -> list[str]:
    of_limits = _limit_units(table, columns)
    units = [name for name in columns.of("unit") if name not in of_limits and neighbours.could_be_its_unit(name)]
    units = neighbours.belonging(units, "unit")
    units.sort(key=lambda name: (-len(set(words(name)) & set(words(value))), neighbours.distance(name)))
    # A format's first unit is that of its first result. Another result goes by the words of the headers.
    is_other_result = value in table.declared.columns("result")[1:]
    return units if is_other_result else _declared_first(table, units, "unit")


def _limit_columns(table: Table, columns: Columns, value: str, neighbours: Neighbours) -> list[str]:
    limits = neighbours.belonging(columns.of("limit"), "limit")
    limits.sort(key=lambda name: -roles.naming("limit", name))
    return _declared_first(table, _named_after(table, "limit", value) + limits, "limit", "quantitation limit")


def _described(table: Table, columns: Columns, header: str, neighbours: Neighbours) -> LimitColumn:
    """A column of limits with its unit and type. A column of types describes one column of limits only."""
    limit_headers = list(dict.fromkeys([header, *columns.of("limit")]))
    types = [name for name in columns.of("limit type") if neighbours.closest(name, limit_headers) == header]
    return LimitColumn(
        header, unit=neighbours.closest(header, _limit_units(table, columns)), type=neighbours.closest(header, types)
    )


def _twin(table: Table, value: str, candidates: list[str]) -> str | None:
    """The first of the candidates that repeats the value with its signs."""
    if value not in table.columns:
        return None
    for name in candidates:
        is_declared = table.declared.roles.get(name) == "result text" and table.naming("result", value)
        if is_declared or repeats_with_signs(table.columns[name], table.columns[value]):
            return name
    return None


def _flag_columns(
    table: Table, columns: Columns, value: str, neighbours: Neighbours, *, limit_headers: list[str]
) -> tuple[list[str], list[str]]:
    """The columns of flags that are applied, and those that are not for want of evidence."""
    named = [name for name in _named_after(table, "qualifier", value) if columns.kinds.get(name) != "value"]
    flags = list(dict.fromkeys(named + neighbours.belonging(columns.of("qualifier"), "qualifier")))
    doubted = [name for name in flags if not header_tells(table, name, value)]
    if not doubted or value not in table.columns:
        return flags, []
    limits = tuple(rough_numbers(table.columns[name]) for name in limit_headers)
    evidence = ValueEvidence(rough_numbers(table.columns[value]), limits)
    unsupported = [
        name for name in doubted if not values_support(table, name, evidence, is_adjacent=neighbours.is_adjacent(name))
    ]
    return [name for name in flags if name not in unsupported], unsupported
