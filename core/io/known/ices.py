"""ICES: the contaminants in sediment, water and biota of its database DOME, under the field codes of its format 3.2."""

from dataclasses import replace

from core.io.known.form import FormatFields, KnownFormat, code_list, translated, with_columns
from core.io.table import Table

_BASES = {"D": "dry weight", "W": "wet weight", "L": "lipid weight"}


def _spelled_out(table: Table) -> Table:
    """Places are in degrees and depths in metres, a basis is one letter, and a tilde stands between several flags."""
    fields = FormatFields(table)
    changed = {}
    for header in fields.present("BASIS"):
        changed[header] = translated(table.columns[header], lambda code: _BASES.get(code, code))
    for header in fields.present("QFLAG VFLAG"):
        changed[header] = translated(table.columns[header], lambda codes: codes.replace("~", ";"))
    units = {header: table.unit(header) or "m" for header in fields.present("DEPHU DEPHL")}
    crs = table.crs or ("EPSG:4326" if fields.first("LATIT") else None)
    return replace(with_columns(table, changed), units={**table.units, **units}, crs=crs)


ICES = KnownFormat(
    name="ICES",
    signatures=("PARAM MUNIT", "PARAM QFLAG", "STATN QFLAG", "DETLI", "LMQNT"),
    roles={
        "site": "STATN",
        "sample": "tblSampleID SMPNO",
        "survey": "MYEAR",
        "date": "DATE SDATE",
        "top": "DEPHU",
        "bottom": "DEPHL",
        "analyte": "PARAM",
        # In biota, the species is what was analysed, as the tissue is.
        "matrix": "MATRX Species SPECI",
        "basis": "BASIS",
        "replicate": "SUBNO",
        "result": "Value",
        "unit": "MUNIT",
        "qualifier": "QFLAG VFLAG",
        "limit": "DETLI",
        "quantitation limit": "LMQNT",
        "unused": """PARGROUP UNCRT METCU PERCR SIGND NOINP STNNO MPROG PURPM RLABO ALABO tblAnalysisID tblParamID
            tblSpotID tblUploadID tblBioID""",
    },
    codes={
        "QFLAG": code_list(below="< D", unquantified="Q", above=">"),
        "VFLAG": code_list(rejected="S", kept="A C"),
    },
    axes=("LONGI LATIT",),
    prepare=_spelled_out,
)
