"""The French exports that follow the Sandre's dictionaries: Naïades, ADES and Hub'Eau.

The codes are those of its nomenclatures 155 (remark), 414 (qualification) and 22 (projection).
"""

from core.io.known.form import FormatFields, KnownFormat, code_list, translated, with_columns, with_roles
from core.io.notation.flags import Meaning
from core.io.notation.names import words
from core.io.table import Table

_REMARK = "CdRqAna RqAna code_remarque code_remarque_analyse"
_REMARK_IN_WORDS = "MnemoRqAna mnemo_remarque nom_remarque_analyse remarque_analyse"
_QUALIFICATION = "CdQualAna code_qualification code_qualification_analyse"
_QUALIFICATION_IN_WORDS = "LbQualAna libelle_qualification nom_qualification qualification qualification_de_l_analyse"
_PROJECTIONS = {"5": 27572, "26": 2154, "31": 4326, "38": 2975, "39": 4559, "40": 2972, "41": 4471}
# 4 (presence or absence) and 6 (taxa that cannot be told apart) give no amount, and so are asked about.
_REMARKS = code_list(kept="1", below="2 9", unquantified="7 10", above="3 8", rejected="0 5")


def _remark_meaning(remark: str) -> Meaning | None:
    """The meaning of a remark in words. That of a sound result names both the limits, and has both signs."""
    remark_words = set(words(remark))
    if {"quantification", "saturation"} <= remark_words or "validite" in remark_words:
        return "kept"
    if remark_words & {"traces", "quantification"}:
        return "unquantified"
    if "detection" in remark_words or "<" in remark:
        return "below"
    if "saturation" in remark_words or ">" in remark:
        return "above"
    return "rejected" if remark_words & {"faite", "incomptable"} else None


def _qualification_meaning(qualification: str) -> Meaning:
    return "rejected" if "incorrecte" in words(qualification) else "kept"


def _by_codes(table: Table) -> Table:
    """Where a column of codes has its twin in words, the codes count. Those of projections become EPSG codes."""
    fields = FormatFields(table)
    for coded, in_words in ((_REMARK, _REMARK_IN_WORDS), (_QUALIFICATION, _QUALIFICATION_IN_WORDS)):
        if fields.first(coded):
            table = with_roles(table, "unused", fields.present(in_words))
    for header in fields.present("CdProj ProjStationMesureEauxSurface code_projection"):
        table = with_columns(table, {header: translated(table.columns[header], _as_epsg)})
        table = with_roles(table, "unused", fields.present("LibelleProjection libelle_projection"))
    return table


def _as_epsg(code: str) -> str:
    return f"EPSG:{_PROJECTIONS[code]}" if code in _PROJECTIONS else code


SANDRE = KnownFormat(
    name="the Sandre (Naïades, ADES or Hub'Eau)",
    signatures=(*_REMARK.split(), *_REMARK_IN_WORDS.split(), "RsAna", "CdStationMesureEauxSurface", "bss_id"),
    roles={
        "site": """CdStationMesureEauxSurface code_station bss_id identifiant_national_BSS code_bss code_national_BSS
            LbStationMesureEauxSurface libelle_station""",
        "date": "DatePrel date_prelevement date_debut_prelevement",
        "analyte": "LbLongParamètre LbCourtParametre NomParametre libelle_parametre nom_param paramètre"
        " CdParametre code_parametre code_param",
        "fraction": "LbFractionAnalysee libelle_fraction nom_fraction fraction_analysée",
        "matrix": "LbSupport libelle_support nom_support support",
        "result": "RsAna resultat résultat_de_l_analyse",
        "unit": "SymUniteMesure symbole_unite unité_du_graphique unité nom_unite",
        "qualifier": f"{_REMARK} {_REMARK_IN_WORDS} {_QUALIFICATION} {_QUALIFICATION_IN_WORDS}",
        "limit": "LdAna limite_detection",
        "quantitation limit": "LqAna limite_quantification",
        "unused": """LsAna limite_saturation IncertAna incertitude_analytique CdUniteMesure code_unite DateAna
            date_analyse CdStatutAna MnemoStatutAna code_statut mnemo_statut code_statut_analyse nom_statut_analyse
            CdInsituAna code_insitu CdDifficulteAna code_difficulte CdAccreAna code_accreditation AgreAna RdtExtraction
            rendement_extraction""",
    },
    codes={
        _REMARK: _REMARKS,
        _REMARK_IN_WORDS: _remark_meaning,
        _QUALIFICATION: code_list(rejected="2", kept="0 1 3 4"),
        _QUALIFICATION_IN_WORDS: _qualification_meaning,
    },
    axes=("CoordXStationMesureEauxSurface CoordYStationMesureEauxSurface",),
    prepare=_by_codes,
)
