"""The kinds of all a table's columns, and which columns most likely hold the values and the sites' names."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.ingest.column_kinds import KIND_OF_ROLE, Kind, kind_of_column
from core.ingest.places.crs_columns import crs_headers
from core.io.notation import roles
from core.io.notation.cells import read_cell
from core.io.notation.names import fold, tidy
from core.io.notation.numbers import is_numeric
from core.io.notation.vocabulary import mentions, says
from core.io.table import Table

_LOOKED_AT = 300
_LEAST_PLACES = 6
_SOME_LIMIT = "... limit result? digit|serial_letter* ..."


@dataclass(frozen=True, eq=False)
class Columns:
    """What each column of a table holds, and which of them may be what was measured."""

    kinds: Mapping[str, Kind]
    """In the order of the file."""
    values: tuple[str, ...]
    """The headers of the kind `value`, the likeliest first."""

    def of(self, *kinds: Kind) -> list[str]:
        """The headers of these kinds, in the order of the file."""
        return [header for header, kind in self.kinds.items() if kind in kinds]

    def within(self, table: Table) -> "Columns":
        """The same, without the columns that `table` no longer has."""
        kinds = {header: kind for header, kind in self.kinds.items() if header in table.columns}
        return Columns(kinds, tuple(header for header in self.values if header in kinds))


def judge_columns(table: Table) -> Columns:
    """Give each column its kind, by the rows that have no fault, and rank the columns of values."""
    sound = table.sound
    place_headers = _place_headers(table)
    kinds: dict[str, Kind] = {}
    for header, cells in table.columns.items():
        if header in table.declared.roles:
            kinds[header] = KIND_OF_ROLE[table.declared.roles[header]]
        elif header in place_headers:
            kinds[header] = "place"
        else:
            kinds[header] = kind_of_column(header, cells[sound], table.unit(header))
    kinds |= dict.fromkeys(_limits_beside_their_types(table, kinds), "limit")
    values = [header for header, kind in kinds.items() if kind == "value"]
    # Among finer measurements, a few small whole numbers are the codes of classes.
    if "analyte" not in kinds.values():
        is_long = any(table.naming("result", header) for header in values)
        kinds |= dict.fromkeys(_names_of_no_site(table, kinds), "analyte" if is_long else "text")
        kinds |= dict.fromkeys(_species_of_rows(table, kinds)[:1], "analyte")
    results = [header for header in table.declared.columns("result") if header in kinds]
    values = [header for header in values if header not in results]
    coded = [header for header in values if _holds_class_codes(header, table.columns[header][sound])]
    if len(coded) < len(values) / 2:
        kinds |= dict.fromkeys(coded, "number")
        values = [header for header in values if header not in coded]
    values.sort(
        key=lambda header: _likeness_to_result(header, table.columns[header][sound], table.unit(header)), reverse=True
    )
    return Columns(kinds, (*results, *values))


def _place_headers(table: Table) -> set[str]:
    """The columns that hold coordinates or their parts. E and N count only if they are the table's best pair."""
    headers = {*(table.geometry or ()), *table.place_parts, *crs_headers(table)}
    for pair in roles.coordinate_pairs(list(table.columns)):
        if {fold(header) for header in pair} != {"e", "n"} or pair == table.axes():
            headers.update(pair)
    return headers


def _limits_beside_their_types(table: Table, kinds: Mapping[str, Kind]) -> list[str]:
    """The columns such as 'Limit 1' that stand next to one that names detection limits."""
    headers = list(kinds)
    limits = []
    for position, header in enumerate(headers):
        if kinds[header] != "limit type":
            continue
        if any(roles.naming("limit", tidy(cell)) for cell in pd.unique(table.columns[header])[:20]):
            beside = [other for other in headers[max(position - 1, 0) : position + 2] if says(other, _SOME_LIMIT)]
            limits += [other for other in beside if kinds[other] in ("guideline", "value", "number", "identifier")]
    return [header for header in limits if header not in table.declared.roles]


def _species_of_rows(table: Table, kinds: Mapping[str, Kind]) -> list[str]:
    """The columns of species in a long table of their amounts, where a visit has a row for each that was found."""
    amounts = [header for header, kind in kinds.items() if kind in ("value", "number")]
    if not any(table.naming("abundance", header) or table.naming("result", header) for header in amounts):
        return []
    labelled = [header for header, kind in kinds.items() if kind in ("text", "identifier")]
    candidates = sorted(roles.columns_for("species", labelled), key=lambda header: kinds[header] != "text")
    return [header for header in candidates if _differs_within_visits(table, kinds, header)]


def _names_of_no_site(table: Table, kinds: Mapping[str, Kind]) -> list[str]:
    """The columns called just 'name' that name what a row measures: one name is found at many places."""
    axes = table.axes()
    if axes is None:
        return []

    def most_places(header: str) -> int:
        frame = pd.DataFrame({name: table.columns[name] for name in (header, *axes)}, dtype=object)
        return int(frame[frame[header] != ""].drop_duplicates()[header].value_counts().to_numpy().max(initial=0))

    named = [header for header, kind in kinds.items() if kind == "site" and says(header, "name")]
    return [name for name in named if most_places(name) >= _LEAST_PLACES and _differs_within_visits(table, kinds, name)]


def _differs_within_visits(table: Table, kinds: Mapping[str, Kind], header: str) -> bool:
    """Whether a column has several labels at a good part of the visits to a place."""
    place = table.axes() or [name for name, kind in kinds.items() if kind == "site"][:1]
    if not place:
        return False
    visit_keys = [*place, *(name for name, kind in kinds.items() if kind in ("date", "survey"))]
    by_visit = pd.Series(table.columns[header]).groupby([table.columns[key] for key in visit_keys], sort=False)
    return bool((by_visit.nunique() > 1).mean() >= 0.3)


def _holds_class_codes(header: str, cells: Objects) -> bool:
    if roles.naming("result", header):
        return False
    return {tidy(cell) for cell in pd.unique(cells)[:8]} <= {"", "NA", "0", "1", "2", "3", "4"}


def _likeness_to_result(header: str, cells: Objects, unit: str) -> tuple[int, bool, bool, bool, bool]:
    """A sort key under which the column that was most likely measured is the greatest."""
    naming = roles.naming("result", header) or mentions(header, "concentration|result_word")
    holds_numbers = is_numeric(cells) or naming > 0
    is_filled = np.mean(cells != "") > 0.2
    has_non_detects = any(read_cell(cell).kind == "below" for cell in cells[:_LOOKED_AT])
    return naming, holds_numbers, is_filled, has_non_detects, "/" in unit


def mostly_filled(table: Table, header: str) -> bool:
    """Whether more than half of a column's cells hold anything."""
    return bool(np.mean(table.columns[header] != "") > 0.5)


def site_column(table: Table, candidates: list[str]) -> str | None:
    """Of the candidates that name sites, the one that goes most nearly one to one with the places."""
    declared = [header for header in table.declared.columns("site") if header in candidates]
    ranked = dict.fromkeys([*declared, *roles.site_headers(candidates)])
    candidates = [header for header in ranked if mostly_filled(table, header)][:12]
    axes = table.axes()
    if axes is None:
        return next((header for header in candidates if len(pd.unique(table.columns[header])) > 1), None)
    frame = pd.DataFrame({header: table.columns[header] for header in (*axes, *candidates)}, dtype=object)
    place_count = len(frame[list(axes)].drop_duplicates())

    def agreement(header: str) -> float:
        """1 where each name has one place and each place one name, and less otherwise."""
        pair_count = len(frame[[*axes, header]].drop_duplicates())
        return round(place_count * frame[header].nunique() / pair_count**2, 1)

    return max(candidates, key=agreement, default=None)
