"""The table of words, and the roles that headers get from it in any of its languages."""

import numpy as np
import pytest

from core.ingest.column_kinds import kind_of_column
from core.io.notation import roles, vocabulary


def test_every_concept_of_a_role_has_words_and_every_entry_has_letters():
    concepts = {concept for language in vocabulary.table().values() for concept in language}
    forms = [form for role in roles.ROLES.values() for form in (*role.usual, *role.suggestive, role.unless)]
    used = {concept for form in forms for names, _ in vocabulary.steps_of(form) for concept in names}
    assert used - concepts == {"word", "digit", "number"}
    assert all(entry.strip("*") for words in vocabulary.table().values() for of in words.values() for entry in of)


@pytest.mark.parametrize(
    ("role", "headers"),
    [
        ("survey", "año muestreo, AÑO DE MUESTREO, ano_coleta, Année de prélèvement, Probenahmejahr, meetjaar"),
        ("survey", "anno di campionamento, Provtagningsår, rok poboru, Year of sampling"),
        ("date", "fecha de muestreo, data_coleta, date_prelevement, Entnahmedatum"),
        ("site", "código de la estación, ponto_id, Messstelle, punto de muestreo, SITEID"),
        ("limit", "límite de detección, limite_quantification, Nachweisgrenze, rapportagegrens"),
        ("analyte", "Parâmetro, libellé paramètre, Messgröße"),
    ],
)
def test_headers_in_other_languages(role, headers):
    assert [header for header in headers.split(", ") if not roles.naming(role, header)] == []


@pytest.mark.parametrize(
    ("role", "header"),
    [("survey", "año de plantación"), ("site", "profundidad del pozo"), ("analyte", "Organic C as C")],
)
def test_words_in_passing_name_no_role(role, header):
    assert not roles.naming(role, header)


@pytest.mark.parametrize(
    "header", ["coord_precisao", "GPS-Genauigkeit", "precisión", "incertitude (m)", "gps_acc", "Lagefehler", "altitud"]
)
def test_what_describes_a_position_is_no_value(header):
    assert kind_of_column(header, np.array(["15", "30", "4.5", "50"] * 6, dtype=object), "") == "number"
