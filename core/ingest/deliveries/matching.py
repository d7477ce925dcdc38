"""Matching the columns of a delivery with the study's: by the user's word, by their contents, and by their roles."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.errors import InputError, Offer, listing, suggestion
from core.ingest.column_kinds import Kind
from core.ingest.columns import Columns
from core.ingest.deliveries.earlier import Earlier
from core.ingest.deliveries.layout import RoleHeaders, layout_of
from core.ingest.deliveries.names import KnownNames, bare_name
from core.ingest.depths.columns import DepthColumns
from core.ingest.limit_tables import name_keys
from core.io.notation.names import fold, tidy
from core.io.table import Table
from core.settings.data import Data

DESCRIBE_A_RESULT: tuple[Kind, ...] = ("unit", "qualifier", "limit", "limit type", "result text")
"""Such columns are read with their results, and never copied."""
TELL_ROWS_APART: tuple[Kind, ...] = ("fraction", "matrix", "basis", "sample type", "replicate")
ROLES = ("analyte", "result", "flags", "unit", "limit")
"""What a delivery's key `columns` may call a column, beside the study's headers."""
_LOOKED_AT = 500
_MOST_TRIED = 60


@dataclass(frozen=True, eq=False)
class Match:
    """How a delivery's columns are read."""

    layout: RoleHeaders
    """By the delivery's own headers."""
    copied: Mapping[str, str]
    """For each column that only describes a sample, the study's that it fills."""
    analytes: Mapping[str, str]
    """For a column of results, the analyte that the user, or its being the only one, makes it."""


def without_unread(table: Table, stated: Mapping[str, str]) -> Table:
    """The delivery without the columns that the user has said to leave unread."""
    unread = {table.find(header) for header, meaning in stated.items() if not meaning}
    return replace(table, columns={header: cells for header, cells in table.columns.items() if header not in unread})


def stated_roles(table: Table, stated: Mapping[str, str]) -> dict[str, str]:
    """The header that the user has given each of the `ROLES`."""
    return {
        fold(meaning): header
        for name, meaning in stated.items()
        if fold(meaning) in ROLES and (header := table.find(name))
    }


def share_known(cells: object, known: KnownNames) -> float:
    """The share of a column's distinct names that the study has, give or take their punctuation."""
    names = [name for name in map(tidy, pd.unique(np.asarray(cells, dtype=object))[:_LOOKED_AT]) if name]
    bare = {bare_name(name) for name in known.names}
    resolved = known.resolve(names)
    return sum(bool(resolved[name]) or bare_name(name) in bare for name in names) / max(len(names), 1)


def match_columns(table: Table, columns: Columns, earlier: Earlier, stated: Mapping[str, str]) -> Match:
    """Give each column of a delivery its place in the study. `stated` is the delivery's key `columns`."""
    study = earlier.layout
    told = _stated_meanings(table, earlier, stated)
    by_role = stated_roles(table, stated)
    namesakes = _namesakes(table, earlier, told)
    namesakes = {header: meaning for header, meaning in namesakes.items() if header not in by_role.values()}
    own_header = {meaning: header for header, meaning in (namesakes | told).items()}

    def column_of_names(study_header: str | None, known: KnownNames, kinds: tuple[Kind, ...]) -> str | None:
        """The column that the user names, or that has most known names, or that has the study's header."""
        namesake = own_header.get(study_header or "")
        if namesake in told:
            return namesake
        candidates = [header for header in (namesake, *columns.of(*kinds)[:_MOST_TRIED]) if header]
        shares = {header: share_known(table.columns[header], known) for header in candidates if header not in told}
        best = max(shares, key=shares.__getitem__, default=None)
        return best if best and shares[best] >= 0.5 else namesake

    site = column_of_names(study.site, earlier.sites, ("site", "text", "identifier"))
    analyte = by_role.get("analyte") or column_of_names(study.analyte, earlier.analytes, ("analyte", "text"))
    x, y = (own_header.get(axis) for axis in study.axes) if study.axes else (None, None)
    value = own_header.get(study.values[0]) if study.analyte and study.values else None
    value = by_role.get("result", value)
    hints = Data(file="", value=value or "", site=site, x=x, y=y, survey=own_header.get(study.survey or ""))
    layout = layout_of(table, columns, None, hints)
    layout = replace(
        layout,
        analyte=analyte or layout.analyte,
        date=own_header.get(study.date or "") or layout.date,
        depth=_depth(layout, study, own_header),
    )

    plain = {
        header: meaning
        for header, meaning in (namesakes | told).items()
        if meaning in earlier.table.columns and meaning not in study.headers
        if earlier.columns.kinds[meaning] not in DESCRIBE_A_RESULT
    }
    analytes: dict[str, str] = {}
    if layout.analyte:
        values = [value] if value else [header for header in columns.values if header not in plain][:1]
    else:
        # A column that the study has had empty or constant may well be an analyte.
        plain = {header: meaning for header, meaning in plain.items() if not _is_measured(header, columns, earlier)}
        analytes = _stated_analytes(told, earlier)
        values = [by_role["result"]] if "result" in by_role else _value_columns(table, columns, earlier, named=analytes)
    describing = replace(layout, values=()).headers | {by_role.get(role) for role in ("flags", "unit", "limit")}
    values = [header for header in values if header not in describing and header not in plain]
    if not values:
        raise InputError(
            f"{table.name} has no column of results. Its columns are {listing(table.columns)}. Say which has them, as "
            "the delivery's columns (data.more_files).",
            [
                Offer(f"The results are in {header}", {"delivery.columns": {**stated, header: "result"}})
                for header in columns.of("value", "number", "identifier", "text")[:8]
                if header not in describing
            ],
        )
    if not layout.analyte:
        analytes = _only_analyte(table, values, earlier, stated=by_role.get("result")) | analytes
    layout = replace(layout, values=tuple(values))
    copied = {header: meaning for header, meaning in plain.items() if header not in layout.headers}
    return Match(layout, copied | _alike_in_kind(table, columns, earlier, layout=layout, taken=copied), analytes)


def _stated_meanings(table: Table, earlier: Earlier, stated: Mapping[str, str]) -> dict[str, str]:
    """The user's word on some columns, by the delivery's own headers: a header of the study, or an analyte."""
    told = {}
    for name, meaning in stated.items():
        if not meaning:
            continue
        forget = Offer("Forget that", {"delivery.columns": {key: kept for key, kept in stated.items() if key != name}})
        header = table.find(name)
        if header is None:
            message = f"{table.name} has no column '{name}' (data.more_files). {suggestion(name, table.columns)}"
            raise InputError(message, [forget])
        if fold(meaning) in ROLES:
            continue
        in_places = earlier.places.find(meaning) if earlier.places else None
        target = earlier.table.find(meaning) or in_places or earlier.analytes.resolve([meaning])[meaning]
        if target is None:
            known = [*earlier.table.columns, *earlier.slots]
            raise InputError(
                f"'{name}' of {table.name} is to stand for '{meaning}', which the study lacks (data.more_files). "
                f"{suggestion(meaning, known)}",
                [forget],
            )
        told[header] = target
    return told


def _namesakes(table: Table, earlier: Earlier, told: Mapping[str, str]) -> dict[str, str]:
    """The columns that have a header of the study, apart from letter case, punctuation and unit."""
    free = [header for header in (*earlier.table.columns, *(earlier.layout.axes or ())) if header not in told.values()]
    namesakes: dict[str, str] = {}
    for key in (str, lambda header: name_keys(header)[0]):
        by_key = {key(header): header for header in reversed(free) if header not in namesakes.values()}
        for header in table.columns:
            if header not in told and header not in namesakes and key(header) and key(header) in by_key:
                namesakes[header] = by_key.pop(key(header))
    return namesakes


def _depth(layout: RoleHeaders, study: RoleHeaders, own_header: Mapping[str, str]) -> DepthColumns | None:
    top = own_header.get(study.depth.top) if study.depth else None
    if study.depth is None or top is None or (layout.depth and layout.depth.top == top):
        return layout.depth
    return DepthColumns(top, own_header.get(study.depth.bottom or ""))


def _is_measured(header: str, columns: Columns, earlier: Earlier) -> bool:
    is_known = earlier.analytes.resolve([header])[header] is not None
    return is_known and columns.kinds[header] == "value"


def _stated_analytes(told: Mapping[str, str], earlier: Earlier) -> dict[str, str]:
    by_header = {} if earlier.layout.analyte else {slot.header: name for name, slot in earlier.slots.items()}
    names = {header: by_header.get(meaning, meaning) for header, meaning in told.items()}
    return {header: name for header, name in names.items() if name in earlier.slots}


def _value_columns(table: Table, columns: Columns, earlier: Earlier, *, named: Mapping[str, str]) -> list[str]:
    """The columns of a wide delivery that look measured, or have an analyte's name however they look."""
    known = earlier.analytes.resolve(table.columns)
    # A column of nothing but 'ND' looks like one of flags.
    could_be = ("value", "number", "text", "empty", "identifier", "qualifier")
    return [
        header
        for header, kind in columns.kinds.items()
        if kind == "value" or header in named or (known[header] and kind in could_be)
    ]


def _only_analyte(table: Table, values: list[str], earlier: Earlier, *, stated: str | None) -> dict[str, str]:
    """A lone column called 'Result' or the like holds the study's analyte, if that has only one."""
    results = [header for header in values if table.naming("result", header) or header == stated]
    names = list(earlier.rows_by_analyte) if earlier.layout.analyte else []
    names = names or [name for name, slot in earlier.slots.items() if slot.header in earlier.layout.values]
    return {results[0]: names[0]} if len(results) == len(names) == 1 else {}


def _alike_in_kind(
    table: Table, columns: Columns, earlier: Earlier, *, layout: RoleHeaders, taken: Mapping[str, str]
) -> dict[str, str]:
    """Columns that tell rows apart go with the study's of their kind; or, if they vary, become new ones."""
    matched = {}
    for kind in TELL_ROWS_APART:
        header = next((header for header in columns.of(kind) if header not in layout.headers), None)
        if header is None or any(earlier.columns.kinds[meaning] == kind for meaning in taken.values()):
            continue
        counterpart = next((name for name in earlier.columns.of(kind) if name not in taken.values()), None)
        varies = len(set(table.columns[header][table.sound]) - {""}) > 1
        if header not in taken and (counterpart or (varies and earlier.table.find(header) is None)):
            matched[header] = counterpart or header
    return matched
