"""Zones, codes and datums that a table states put its rows where they are."""

import numpy as np
import pytest
from pyproj import Transformer

from core.study.data import survey
from tests.core.ingest.laboratory import LEAD, SITES, X, Y, opened, rows, saved

EAST = (X - X.mean()) / 3000
NORTH = (Y - Y.mean()) / 3000
IS_WEST = EAST < 0


def around(longitude, latitude):
    return np.c_[longitude + EAST, latitude + NORTH]


def projected(degrees, west, east):
    """The places in the CRS `west` or `east`, by their side."""
    in_each = [np.c_[Transformer.from_crs(4326, crs, always_xy=True).transform(*degrees.T)] for crs in (west, east)]
    return np.where(IS_WEST[:, None], *in_each)


def either(west, east):
    return np.where(IS_WEST, west, east)


def degrees_of(run):
    return survey.frame(run).to_degrees(survey.samples(run).xy)


def table(xy, names=("Easting", "Northing"), **more):
    return {"Site": SITES, **dict(zip(names, xy.T, strict=True)), **more, "Lead": LEAD}


CASES = {
    "MGA under one of its zones": ((150, -33), (28355, 28356), {"Zone": either(55, 56)}, "EPSG:28355"),
    "zones under a national grid": ((150, -33), (28355, 28356), {"MGA zone": either(55, 56)}, "EPSG:3577"),
    "zones under degrees": ((-84, 44), (32616, 32617), {"Zone": either("16T", "17T")}, "EPSG:4326"),
    "zones under feet": ((-84, 30), (26916, 26917), {"UTM zone": either(16, 17)}, "EPSG:2238"),
    "Gauss-Krüger by its eastings": ((10.5, 50), (31467, 31468), {}, "EPSG:31467"),
    "MTM": ((-72, 46), (32188, 32187), {"Zone": either(8, 7)}, "EPSG:32188"),
    "codes": ((-48, -20), (31982, 31983), {"srid": either(31982, 31983)}, None),
    "codes under another": ((-48, -20), (31982, 31983), {"s": either("EPSG:31982", "epsg 31983")}, "EPSG:5880"),
    "degrees and metres": ((-50, -20), (4674, 31982), {"crs": either(4674, 31982)}, None),
    "names": (
        (-48, -20),
        (31982, 31983),
        {"Projection": either(*(f"SIRGAS 2000 / UTM zone {n}S" for n in (22, 23)))},
        None,
    ),
    "a nickname": ((2, 47), (2154, 2154), {"libelle_projection": "RGF93 / Lambert 93"}, None),
    "a datum for zones": ((-3, 40), (23030, 23030), {"UTM zone": "30N", "Datum": "ED50"}, None),
    "datums for zones": ((-3, 40), (23030, 25830), {"UTM zone": 30, "Datum": either("ED 50", "ETRS89")}, None),
    "a southern datum": ((147, -33), (28355, 28355), {"UTM zone": 55, "Datum": "GDA94"}, None),
    "19S": ((-69, -53), (32719, 32719), {"Zone": "19S"}, None),
    "18S and 19S": ((-72, -52), (32718, 32719), {"Zone": either("18S", "19S")}, None),
    "18S, the band": ((-77, 38), (32618, 32618), {"Zone": "18S"}, None),
    "18S under its CRS": ((-73, -52), (32718, 32718), {"Zone": "18S"}, "EPSG:32718"),
    "19 Sur": ((-69, -53), (32719, 32719), {"Zone": "19 Sur"}, None),
}


@pytest.mark.parametrize("case", CASES)
def test_rows_are_placed_by_what_they_state(tmp_path, case):
    middle, systems, stated, study_crs = CASES[case]
    truth = around(*middle)
    run = opened(saved(tmp_path, table(projected(truth, *systems), names=("x", "y"), **stated)), crs=study_crs)
    # PROJ's ways between two datums agree within a few metres; the faults that are sought are 100 m or more.
    np.testing.assert_allclose(degrees_of(run), truth, atol=5e-5)


@pytest.mark.parametrize(
    ("systems", "names", "stated"),
    [
        ((4230, 4230), ("Longitude", "Latitude"), {"Datum": "ED50"}),
        ((4230, 4326), ("Longitude", "Latitude"), {"geodeticDatum": either("ED50", "WGS84")}),
        ((4230, 4230), ("Lon (ED50)", "Lat (ED50)"), {}),
        ((4326, 4326), ("Longitude", "Latitude"), {"Vertical datum": "ED50", "EPSG": 25830}),
    ],
)
def test_the_datum_of_degrees_counts(tmp_path, systems, names, stated):
    truth = around(-3, 40)
    run = opened(saved(tmp_path, table(projected(truth, *systems), names, **stated)))
    np.testing.assert_allclose(degrees_of(run), truth, atol=5e-5)


def test_a_guessed_hemisphere_can_be_turned(tmp_path):
    truth = around(-73.5, -52)
    path = saved(tmp_path, table(projected(truth, 32718, 32718), Zone="18S"))
    np.testing.assert_allclose(degrees_of(opened(path, "They are south of the equator")), truth)


def test_bare_zones_across_a_country_are_offered(tmp_path):
    truth = np.c_[-6 + 30 * EAST, 40 + NORTH]
    path = saved(tmp_path, table(projected(truth, 32629, 32630), Zone=either(29, 30)))
    commonest = 29 if IS_WEST.mean() >= 0.5 else 30
    np.testing.assert_allclose(degrees_of(opened(path, f"UTM zone {commonest} north")), truth)


def test_an_analyte_that_lies_all_in_the_other_zone_is_moved(tmp_path):
    truth = around(150.5, -33)
    lead = table(projected(truth, 28356, 28356), Zone=56, Analyte="Lead")
    zinc = table(projected(around(149.5, -33), 28355, 28355), Zone=55, Analyte="Zinc")
    path = saved(tmp_path, rows(lead, zinc).rename(columns={"Lead": "Result"}))
    np.testing.assert_allclose(degrees_of(opened(path, crs="EPSG:28355", where={"Analyte": "Lead"})), truth)


def test_the_study_overrules_a_file_with_a_warning(tmp_path):
    xy = projected(around(-81, 44), 32617, 32617)
    samples = survey.samples(opened(saved(tmp_path, table(xy, Zone="17T")), crs="EPSG:32616"))
    np.testing.assert_allclose(samples.xy, xy)
    assert any("are in WGS 84 / UTM zone 17N, but they were read in" in note for note in samples.notes)


def test_a_row_without_its_code_is_set_aside_as_such(tmp_path):
    codes = either("EPSG:31982", "EPSG:31983")
    codes[3] = ""
    samples = survey.samples(opened(saved(tmp_path, table(projected(around(-48, -20), 31982, 31983), CRS=codes))))
    assert [(row.line, row.reason) for row in samples.set_aside] == [(5, "its zone or CRS is not known")]
