"""The RDB files of the USGS: comments, a header, a row of column widths such as '5s', and rows with tabs between."""

import re
from dataclasses import replace

import numpy as np

from core.arrays import Objects
from core.errors import InputError
from core.io.formats.delimited import Row, Rows
from core.io.known.form import FormatFields, KnownFormat, code_list, translated, with_columns, with_roles
from core.io.layout.header import TableLayout
from core.io.layout.tabulate import tabulate
from core.io.notation.names import tidy
from core.io.source import check_columns, check_rows
from core.io.table import Table

_WIDTH = re.compile(r"\d{0,4}[sdn]", re.IGNORECASE)
_PARAMETER = re.compile(r"# {1,20}(?:\d{1,9} {1,20})??P?(\d{5}) {1,20}(?:- |\d{5} {1,20})?([A-Za-z(0-9].{0,300})")
_OF_A_SERIES = re.compile(r"\d{1,9}_(\d{5}(?:_\d{5})?(?:_cd)?)")
_WITH_REMARK = re.compile(r"([<>AEMNRSUV]) ?([-\d.]{0,30})")
_REMARKS = code_list(below="< U R", unquantified="M N", above=">", estimated="E V", kept="A S")
_STATUS_OF_SERIES = code_list(below="A:< P:<", above="A:> P:>", estimated="A:e P:e e", kept="A P R A:R")
_UNIT_WORDS = {
    "milligrams per ": "mg/",
    "micrograms per ": "µg/",
    "nanograms per ": "ng/",
    "picocuries per ": "pCi/",
    "microsiemens per centimeter at 25 degrees Celsius": "µS/cm",
    "/liter": "/L",
    "/kilogram": "/kg",
    "/gram": "/g",
    "degrees Celsius": "°C",
    "percent": "%",
    "feet": "ft",
    "as nitrogen": "as N",
    "as nitrate": "as NO3",
    "as phosphorus": "as P",
}


def rows_of_rdb(text: str, name: str) -> Rows | None:
    """The rows of a text that is RDB, in which a quotation mark is a letter like any other; None for any other text."""
    opening = [line.split("\t") for line in text[:1_000_000].split("\n") if line.strip() and line[0] != "#"][:2]
    if len(opening) < 2 or not _holds_widths(list(opening[1])):
        return None
    check_rows(text.count("\n"), name)
    filled = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    return Rows([list(line.split("\t")) for line in filled.values()], list(filled), separator="\t")


def is_rdb(rows: Rows) -> bool:
    """Whether the second row after the comments gives the columns' widths, as it still does in a spreadsheet."""
    opening = [row for row in rows.cells[:5000] if not _is_comment(row)][:2]
    return len(opening) == 2 and _holds_widths(opening[1]) and not _holds_widths(opening[0])


def read_rdb(rows: Rows, name: str) -> Table:
    """The table of an RDB file, with its parameters named as its comments name them. Each site may have a header."""
    body = [(line, row) for line, row in zip(rows.lines, rows.cells, strict=True) if not _is_comment(row)]
    is_widths = [_holds_widths(row) for _, row in body] + [False]
    positions: dict[str, int] = {}
    columns: list[int] = []
    aliases: dict[str, str] = {}
    data: dict[int, Row] = {}
    for index, (line, row) in enumerate(body):
        if is_widths[index + 1]:
            columns = [positions.setdefault(header, len(positions)) for header in _headers(row)]
            aliases |= dict(zip(map(tidy, row), _headers(row), strict=True))
            check_columns(len(positions), name, len(body))
        elif not is_widths[index]:
            if any(cell != "" for cell in row[len(columns) :]):
                raise InputError(f"{name}, line {line}, has more cells than its header. Download the file again.")
            cells = dict(zip(columns, row, strict=False))
            data[line] = [cells.get(position, "") for position in range(len(positions))]
    padded = [row + [""] * (len(positions) - len(row)) for row in data.values()]
    layout = TableLayout(list(positions), [], header_line=body[0][0], data=Rows(padded, list(data), rows.separator))
    comments = [", ".join(filter(None, map(str, row))) for row in rows.cells if _is_comment(row)]
    descriptions = {match[1]: tidy(match[2]) for match in map(_PARAMETER.match, comments) if match}
    return RDB.declare(_with_parameters(replace(tabulate(layout, name), aliases=aliases), descriptions))


def _is_comment(row: Row) -> bool:
    return str(row[0]).startswith("#")


def _holds_widths(row: Row) -> bool:
    """Whether a row has nothing but types such as 's' and '10d', of which at least two have their width."""
    if not _WIDTH.fullmatch(tidy(row[0])):
        return False
    cells = [tidy(cell) for cell in row if cell != ""]
    return all(map(_WIDTH.fullmatch, cells)) and sum(len(cell) > 1 for cell in cells) >= 2


def _headers(row: Row) -> list[str]:
    """A site's headers, without the numbers of its own time series unless it has two of one parameter."""
    written = [tidy(cell) for cell in row]
    shared = [match[1] if (match := _OF_A_SERIES.fullmatch(header)) else header for header in written]
    if len(set(shared)) == len(shared):
        return shared
    return [
        f"{header} {number}" if header in written[: number - 1] else header for number, header in enumerate(written, 1)
    ]


def _with_parameters(table: Table, descriptions: dict[str, str]) -> Table:
    """Give names and units to the parameters, be they codes in `parm_cd` or columns such as `p00618`."""
    if codes := FormatFields(table).first("parm_cd parameter_cd"):
        described = translated(table.columns[codes], lambda code: descriptions.get(code.zfill(5), code.zfill(5)))
        table = with_columns(table, {"parameter": described, "unit": translated(described, _unit_of)})
    for header in list(table.columns):
        match = re.fullmatch(r"p?(\d{5})(?:_\d{5})?", header)
        if match:
            table = _with_parameter_column(table, header, descriptions.get(match[1], ""))
    return table


def _with_parameter_column(table: Table, header: str, description: str) -> Table:
    """Name one column of results, and give it a column of remarks, which the file may write in its cells."""
    cells = table.columns[header]
    values = translated(cells, lambda text: match[2] if (match := _WITH_REMARK.fullmatch(text)) else text)
    remarks: Objects = translated(cells, lambda text: match[1] if (match := _WITH_REMARK.fullmatch(text)) else "")
    own_remarks = next((name for name in (f"r{header[1:]}", f"{header}_cd") if name in table.columns), None)
    if own_remarks:
        remarks = np.where(remarks == "", table.columns[own_remarks], remarks)
    title = f"{description.rpartition(', ')[0] or description} {header}".strip()
    flags = f"{title} remark"
    columns = {name: column for name, column in table.columns.items() if name not in (header, own_remarks)}
    table = replace(
        table,
        columns={**columns, title: values, flags: remarks},
        units={**table.units, title: _unit_of(description)},
        aliases={written: title if name == header else name for written, name in table.aliases.items()},
    )
    listed = _REMARKS if header.startswith("p") else _STATUS_OF_SERIES
    declared = with_roles(table, "qualifier", [flags]).declared
    return replace(table, declared=replace(declared, codes={**declared.codes, flags: listed}))


def _unit_of(description: str) -> str:
    """The unit that ends a parameter's description, as in 'Nitrate, water, filtered, milligrams per liter as N'."""
    unit = description.rpartition(", ")[2].partition(" (")[0] if ", " in description else ""
    in_words = unit
    for spelled_out, symbol in _UNIT_WORDS.items():
        unit = unit.replace(spelled_out, symbol)
    return unit if unit != in_words or " per " in unit else ""


def _in_decimal_degrees(table: Table) -> Table:
    """`lat_va` and `long_va` run degrees, minutes and seconds together, count west as positive, and have a datum."""
    fields = FormatFields(table)
    packed = fields.present("long_va lat_va")
    if fields.first("dec_lat_va"):
        return with_roles(table, "unused", fields.present("long_va lat_va coord_datum_cd"))
    if len(packed) < 2:
        return table
    longitude = translated(table.columns[packed[0]], lambda text: _unpacked(text, sign=-1))
    latitude = translated(table.columns[packed[1]], lambda text: _unpacked(text, sign=1))
    return with_roles(with_columns(table, {"dec_long_va": longitude, "dec_lat_va": latitude}), "unused", packed)


def _unpacked(text: str, *, sign: int) -> float | str:
    match = re.fullmatch(r"(-?)([0-9]{1,3})([0-5][0-9])([0-5][0-9](?:\.[0-9]{0,9})?)", text)
    if match is None:
        return ""
    angle = int(match[2]) + int(match[3]) / 60 + float(match[4]) / 3600
    return -sign * angle if match[1] else sign * angle


RDB = KnownFormat(
    name="USGS RDB",
    signatures=("agency_cd site_no", "site_no dec_lat_va", "result_va remark_cd"),
    roles={
        "site": "site_no station_nm",
        "date": "sample_dt lev_dt datetime",
        "analyte": "parameter parm_cd parameter_cd",
        "matrix": "medium_cd",
        "sample type": "samp_type_cd",
        "result": "result_va",
        "unit": "unit",
        "qualifier": "remark_cd dqi_cd",
        "limit": "rpt_lev_va",
        "limit type": "rpt_lev_cd",
        "unused": """agency_cd val_qual_tx lab_std_va anl_ent_cd coll_ent_cd tz_cd sample_start_time_datum_cd
            tm_datum_rlbty_cd sample_end_dt sample_end_tm coord_acy_cd coord_meth_cd alt_acy_va alt_datum_cd huc_cd
            state_cd county_cd district_cd country_cd""",
    },
    codes={
        "remark_cd": _REMARKS,
        "dqi_cd": code_list(rejected="Q X", kept="A R S I O P U"),
        "samp_type_cd": code_list(control="1 2 3 4 6 8 B", duplicate="5 7"),
        "medium_cd": code_list(control="OAQ", duplicate="WSQ WGQ"),
    },
    axes=("dec_long_va dec_lat_va",),
    prepare=_in_decimal_degrees,
)
