"""AGS4, the transfer format of ground investigations: groups of rows, in one text or on a workbook's sheets.

One group holds the results. It is joined to its samples (SAMP) for their depths and dates, and to its holes (LOCA).
"""

import csv
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from core.errors import Advice, InputError, Offer, suggestion
from core.io.formats.delimited import Row, Rows
from core.io.known.ags4_fields import AGS4, RESULT_GROUPS
from core.io.known.form import FormatFields, translated, with_columns
from core.io.known.parents import with_parent
from core.io.layout.header import TableLayout
from core.io.layout.tabulate import tabulate
from core.io.notation.names import find, tidy
from core.io.source import check_columns, check_rows
from core.io.table import Table

_SAMPLE_KEYS = "LOCA_ID SAMP_TOP SAMP_REF SAMP_TYPE SAMP_ID"
_OF_SAMPLES = f"{_SAMPLE_KEYS} SAMP_BASE SAMP_DTIM SAMP_MATX SAMP_TYPC"
_OF_HOLES = """LOCA_ID LOCA_TYPE LOCA_GL LOCA_NATE LOCA_NATN LOCA_GREF LOCA_NSRI LOCA_LON LOCA_LAT LOCA_LLZ LOCA_LLSI
    LOCA_LOCX LOCA_LOCY"""
_NUMERIC_TYPE = re.compile(r"\d{1,2}(?:DP|SF|SCI)|MC|U|XN")
_DESCRIBING = ("LOCA", "SAMP", "GEOL", "DETL", "HDPH", "HDIA", "CDIA", "BKFL", "MONG", "PIPE", "LBST", "CHOC")


@dataclass(eq=False)
class _Group:
    """The rows of one group, without the word that leads each."""

    headings: list[str] = field(default_factory=list)
    header_line: int = 0
    units: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    data: dict[int, Row] = field(default_factory=dict)
    strays: dict[int, str] = field(default_factory=dict)
    """Why a line is none of the group's rows. It matters only if the group is read."""

    def add(self, descriptor: str, cells: Row, line: int) -> None:
        if descriptor == "DATA":
            self.data[line] = cells
        elif descriptor == "HEADING":
            self.headings = [tidy(cell).upper() for cell in cells]
            self.header_line = line
        elif descriptor == "UNIT":
            self.units = [tidy(cell) for cell in cells]
        elif descriptor == "TYPE":
            self.types = [tidy(cell) for cell in cells]
        else:
            self.data[line] = [""] * len(self.headings)
            self.strays[line] = f"starts with '{descriptor[:20]}', where AGS4 has DATA"

    def table(self, name: str) -> Table:
        data = Rows(list(self.data.values()), list(self.data), separator=",")
        table = tabulate(TableLayout(self.headings, self.units, self.header_line, data), name)
        # These are keys, which one program writes as 0.3 and another as 0.30.
        depths = [header for header in ("SAMP_TOP", "SPEC_DPTH") if header in table.columns]
        table = with_columns(table, {header: translated(table.columns[header], _as_number) for header in depths})
        # The standard allows only a decimal point, so that 1.250 is never a thousand.
        return replace(table, marks=table.marks or frozenset({"."}), faults={**table.faults, **self.strays})


def _as_number(text: str) -> float | str:
    return float(text) if re.fullmatch(r"[0-9]{1,9}(?:\.[0-9]{0,9})?", text) else text


def is_ags4(text: str, name: str) -> bool:
    """Whether a text is AGS4. That of version 3 is refused."""
    opening = text[:200].lstrip()
    if re.match(r'"\*\*[A-Z]{4}"', opening):
        raise InputError(f"{name} is in version 3 of the AGS format. Export it again as AGS4.")
    return bool(re.match(r'"?GROUP"?, ?"?[A-Z0-9]{4}\b', opening))


def rows_of_ags4(text: str, name: str) -> Rows:
    """Split each line on its own, so that an inch mark in one description spoils no other row."""
    check_rows(text.count("\n") // 2, name)
    rows: dict[int, Row] = {}
    width = 0
    for number, line in enumerate(text.split("\n"), 1):
        try:
            cells = next(csv.reader([line], skipinitialspace=True), [])
        except csv.Error:
            raise InputError(f"{name}, line {number}, is too long to be AGS4. Export the file again.") from None
        check_columns(len(cells), name)
        if cells[:1] == ["HEADING"]:
            width = len(cells)
        elif len(cells) != width and line.count('","') == width - 1:
            cells = line.strip()[1:-1].split('","')
        if "".join(cells).strip():
            rows[number] = list(cells)
    return Rows(list(rows.values()), list(rows), separator=",")


def is_group(rows: Rows) -> bool:
    """Whether a sheet holds AGS4: one group, as the AGS's own converter writes it, or the whole text."""
    descriptors = [tidy(row[0]) for row in rows.cells[:5]]
    return descriptors[:1] in (["GROUP"], ["HEADING"]) and "HEADING" in descriptors and len(set(descriptors)) > 1


def read_ags4(sheets: Mapping[str, Rows], name: str, wanted: str | None) -> Table:
    """The table of the group that is `wanted`, or else of the laboratory's results. Each group counts as a sheet."""
    groups = _groups(sheets, name)
    of_holes = [title for title, group in groups.items() if "LOCA_ID" in group.headings]
    if not of_holes:
        raise InputError(f"{name} is AGS4, but no group has data for any hole (LOCA_ID). Export it with its results.")
    of_holes.sort(key=lambda title: _likeness_to_results(title, groups[title]), reverse=True)
    chosen = find(wanted, of_holes) if wanted else of_holes[0]
    if chosen is None:
        raise InputError(f"{name} has no group '{wanted}' with data (data.sheet). {suggestion(wanted or '', of_holes)}")

    table = groups[chosen].table(name)
    for parent, keys, fields in (("SAMP", _SAMPLE_KEYS, _OF_SAMPLES), ("LOCA", "LOCA_ID", _OF_HOLES)):
        if parent in of_holes and parent != chosen and (parent == "LOCA" or "SAMP_TOP" in table.columns):
            table = _joined(table, groups[parent].table(name), keys=keys, fields=fields, parent_name=f"group {parent}")
    if chosen in RESULT_GROUPS:
        table = _with_analyte_names(table, chosen, groups["ABBR"].table(name) if "ABBR" in groups else None)
    others = [title for title in of_holes if title != chosen and _likeness_to_results(title, groups[title])[1]]
    if others and not wanted:
        advice = Advice(f"{name} has several groups of results, and {chosen} was read. Set data.sheet to read another.")
        offers = [Offer(f"Read {title}", {"data.sheet": title}) for title in others[:9]]
        table = replace(table, notes=(advice.offering(*offers), *table.notes))
    return AGS4.declare(replace(table, sheet=chosen, sheets=tuple(of_holes)))


def _groups(sheets: Mapping[str, Rows], name: str) -> dict[str, _Group]:
    """The groups that have data. A sheet that names no group is the one of its own name."""
    groups: dict[str, _Group] = {}
    for sheet, rows in sheets.items():
        title = sheet.strip().upper()
        for line, (first, *cells) in zip(rows.lines, rows.cells, strict=True):
            descriptor = tidy(first).upper()
            if descriptor == "GROUP":
                title = tidy(cells[0]).upper() if cells else ""
                continue
            group = groups.setdefault(title, _Group())
            if descriptor == "HEADING" and group.data and [tidy(cell).upper() for cell in cells] != group.headings:
                raise InputError(f"{name}, line {line}, starts group {title} again with other headings. Merge them.")
            group.add(descriptor, cells, line)
    return {title: group for title, group in groups.items() if len(group.data) > len(group.strays) and group.headings}


def _likeness_to_results(title: str, group: _Group) -> tuple[int, bool, int]:
    """A sort key: chemistry, then monitoring, then tests that give a number beside their depths; and the fullest."""
    rank = 0
    if title in RESULT_GROUPS:
        rank = 1 if title == "MOND" else 2
    typed = zip(group.headings, group.types, strict=False)
    numbers = [heading for heading, its_type in typed if _NUMERIC_TYPE.fullmatch(its_type)]
    has_numbers = not group.types or any(not heading.endswith(("_TOP", "_BASE", "_DPTH")) for heading in numbers)
    return rank, rank > 0 or (has_numbers and title not in _DESCRIBING), len(group.data)


def _joined(table: Table, parent: Table, *, keys: str, fields: str, parent_name: str) -> Table:
    shared = [key for key in keys.split() if key in table.columns and key in parent.columns]
    wanted: Iterable[str] = dict.fromkeys([*shared, *FormatFields(parent).present(fields)])
    parent = replace(parent, columns={header: parent.columns[header] for header in wanted})
    return with_parent(table, parent, [(key, key) for key in shared], parent_name=parent_name)


def _with_analyte_names(table: Table, group: str, abbreviations: Table | None) -> Table:
    """Fill the blank names of analytes from the file's list of abbreviations, and else with their codes."""
    code_header = FormatFields(table).first(f"{group}_CODE {group}_TYPE")
    if code_header is None:
        return table
    meanings = {}
    if abbreviations is not None and {"ABBR_HDNG", "ABBR_CODE", "ABBR_DESC"} <= abbreviations.columns.keys():
        listed = abbreviations.take(np.flatnonzero(abbreviations.columns["ABBR_HDNG"] == code_header)).columns
        meanings = dict(zip(map(tidy, listed["ABBR_CODE"]), listed["ABBR_DESC"], strict=True))
    by_code = translated(table.columns[code_header], lambda code: meanings.get(code) or code)
    written = table.columns.get(f"{group}_NAME", by_code)
    return with_columns(table, {f"{group}_NAME": np.where(written == "", by_code, written)})
