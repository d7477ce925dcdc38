"""The headings and abbreviations of AGS4, from its standard dictionaries 4.0.4 to 4.2."""

from dataclasses import replace

import numpy as np

from core.io.known.form import FormatFields, KnownFormat, code_list, translated, with_columns, with_roles
from core.io.notation.flags import Meaning
from core.io.notation.names import tidy
from core.io.table import Table

RESULT_GROUPS = ("ERES", "ELRG", "GCHM", "MOND")
"""The groups with a row for each analyte. ELRG replaced ERES in version 4.1."""
_FLUIDS = {"EW", "W", "G"}


def _in_any_group(*endings: str) -> str:
    return " ".join(f"{group}_{ending}" for ending in endings for group in RESULT_GROUPS)


def _purpose_meaning(purpose: str) -> Meaning:
    """SAMP_TYPC is free text."""
    text = purpose.lower()
    if "blank" in text or "spike" in text:
        return "control"
    return "duplicate" if "dup" in text else "kept"


def _completed(table: Table) -> Table:
    """Settle what the dictionary leaves to each file: where the result is, and which depths are the specimen's."""
    fields = FormatFields(table)
    if text := fields.first(_in_any_group("RTXT")):
        header = "GCHM_RESL" if text == "GCHM_RTXT" else text.replace("RTXT", "RVAL")
        numbers = table.columns.get(header, table.columns[text])
        # Only the reported text says that a result is censored, and some laboratories give nothing else.
        is_censored = translated(table.columns[text], lambda cell: cell.startswith(("<", ">"))).astype(bool)
        table = with_columns(table, {header: np.where(is_censored | (numbers == ""), table.columns[text], numbers)})
    for header in fields.present("LOCA_NSRI LOCA_LLSI"):
        codes = translated(table.columns[header], lambda code: f"EPSG:{code}" if code.isdecimal() else code)
        table = with_columns(table, {header: codes})
    # Bulk, tub and tube samples are all soil.
    for header in fields.present("SAMP_TYPE"):
        types = set(map(tidy, table.columns[header])) - {""}
        table = with_roles(table, "matrix" if types & _FLUIDS and types - _FLUIDS else "unused", [header])
    return _with_depths(table, fields)


def _with_depths(table: Table, fields: FormatFields) -> Table:
    """Take the specimens' depths if each has one and some lie within their sample; else the samples' or tests'."""
    group = table.sheet or ""
    specimen = fields.first("SPEC_DPTH")
    sample = fields.first("SAMP_TOP")
    ends = f"SAMP_TOP {group}_TOP {group}_DPTH", f"SAMP_BASE {group}_BASE"
    are_within = specimen and (sample is None or (table.columns[specimen] != table.columns[sample]).any())
    if specimen and are_within and (table.columns[specimen] != "").all():
        ends = "SPEC_DPTH", "SPEC_BASE"
    top, bottom = (fields.present(names)[:1] for names in ends)
    table = with_roles(table, "unused", fields.present("SAMP_TOP SAMP_BASE SPEC_DPTH SPEC_BASE"))
    table = with_roles(with_roles(table, "top", top), "bottom", bottom)
    return replace(table, units={**table.units, **{header: table.unit(header) or "m" for header in top + bottom}})


AGS4 = KnownFormat(
    name="AGS4",
    signatures=("LOCA_ID SAMP_TOP", "LOCA_ID LOCA_NATE", "LOCA_ID ERES_RVAL", "LOCA_ID ELRG_RVAL"),
    roles={
        "site": "LOCA_ID",
        "date": "SAMP_DTIM MOND_DTIM",
        "analyte": _in_any_group("NAME", "CODE", "TYPE"),
        "fraction": _in_any_group("TORD"),
        "matrix": _in_any_group("MATX", "TADE", "TTYP") + " SAMP_MATX",
        "basis": _in_any_group("BAS"),
        "sample type": "SAMP_TYPC " + _in_any_group("RTCD", "RRES", "RTYP"),
        "result": _in_any_group("RVAL", "RESL", "RDNG"),
        "result text": _in_any_group("RTXT"),
        "unit": _in_any_group("RUNI", "UNIT"),
        "qualifier": _in_any_group("DETF", "IQLF", "LQLF"),
        "limit": _in_any_group("RDLM", "MDLM", "DLM", "LIM"),
        "quantitation limit": _in_any_group("QLM"),
        "limit unit": _in_any_group("DUNI"),
        "unused": """SAMP_REF SAMP_ID SPEC_REF FILE_FSET TEST_STAT ERES_DTIM ELRG_DTIM GCHM_DTIM MOND_ULIM MOND_REF """
        + _in_any_group("TNAM", "TESN", "ORG", "RDAT", "LDTM", "DIL", "SIZE", "PERP", "FDEV", "CASC", "TICP", "TICT"),
    },
    codes={
        _in_any_group("DETF"): code_list(below="N No", kept="Y Yes"),
        _in_any_group("RTCD"): code_list(control="IC IS SUR"),
        _in_any_group("RRES"): code_list(rejected="N No"),
        "SAMP_TYPC": _purpose_meaning,
        "SAMP_TYPE": {"BLK": "kept"},  # a block, and no blank
    },
    axes=("LOCA_NATE LOCA_NATN", "LOCA_LON LOCA_LAT", "LOCA_LOCX LOCA_LOCY"),
    prepare=_completed,
)
