import pandas as pd
import pytest
from pyproj import Transformer

from tests.core.ingest.laboratory import LAT, LEAD, LON, SITES, opened, saved
from tests.core.io.known.downloads import assert_read, coded, followed_by, zipped

CODES = coded([10, 2, 7], [1])
IN_WORDS = coded(
    ["Résultat < au seuil de quantification", "Résultat < seuil de détection", "Traces (< seuil de quantification)"],
    ["Résultat > seuil de quantification et < au seuil de saturation ou Résultat = 0", "Domaine de validité"],
)
ADES = "Identifiant national BSS|Paramètre|Résultat de l'analyse|Unité|Code remarque analyse|Qualification"


@pytest.mark.parametrize(
    ("headers", "remarks", "qualifications"),
    [
        ("code_station|libelle_parametre|resultat|symbole_unite|code_remarque|code_qualification", CODES, (1, 2)),
        ("bss_id|nom_param|resultat|symbole_unite|nom_remarque_analyse|code_qualification", IN_WORDS, (4, 2)),
        (ADES, CODES, ("Correcte", "Incorrecte")),
    ],
)
def test_remarks_and_qualifications(tmp_path, headers, remarks, qualifications):
    headers = headers.split("|")
    columns = dict(zip(headers, (SITES, "Plomb", LEAD, "µg/L", remarks, qualifications[0]), strict=True))
    table = followed_by(columns | {"longitude": LON, "latitude": LAT}, {headers[-1]: qualifications[1]})
    assert_read(opened(saved(tmp_path, table.to_csv(index=False, sep=";"))), "Sandre", ["rejected"])


def test_the_archive_of_naiades_has_its_stations_in_another_file(tmp_path):
    x, y = Transformer.from_crs(4326, 2154, always_xy=True).transform(LON, LAT)
    site = "CdStationMesureEauxSurface"
    stations = {site: SITES, "CoordXStationMesureEauxSurface": x, "CoordYStationMesureEauxSurface": y, "CdProj": 26}
    analyses = {site: SITES, "DatePrel": "2022-05-17", "CdParametre": 1382, "LbLongParamètre": "Plomb", "RsAna": LEAD}
    analyses |= {"CdUniteMesure": 133, "SymUniteMesure": "µg/L", "CdRqAna": CODES, "MnemoRqAna": IN_WORDS, "LsAna": 900}
    texts = {
        name: pd.DataFrame(table).to_csv(index=False, sep=";") for name, table in (("s", stations), ("a", analyses))
    }
    assert_read(opened(zipped(tmp_path, Stations_csv=texts["s"], Analyses_csv=texts["a"])), "Sandre")
