import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Transformer
from scipy.spatial.distance import pdist

from core.errors import InputError
from core.study.data import survey
from core.study.guess import new_study
from core.study.model import stage as model
from core.study.run import Run
from tests.support import DATA, MEUSE, run_of

BASE = MEUSE[["x", "y", "zinc"]].head(24)


@pytest.fixture
def laboratory(tmp_path):
    sites = [f"MW-{i}" for i in range(24)]
    BASE[["x", "y"]].assign(Well=sites).to_csv(tmp_path / "wells.csv", index=False)
    zinc = pd.DataFrame(
        {"Well": [f"mw-{i} " for i in range(24)], "Analyte": "Zinc ", "Result": BASE.zinc.astype(str), "Units": "ug/l"}
    )
    zinc.loc[:1, ["Result", "Units"]] = [["1.022", "mg/L"], ["ND<0.05", "mg/l"]]
    level = pd.DataFrame({"Well": sites, "Analyte": "Level", "Result": "3.5", "Units": "m"})
    table = pd.concat([zinc, level, zinc.tail(1).assign(Well="lost")])
    return run_of(tmp_path, table, {"value": "Result", "coordinates": "wells.csv"})


def test_a_long_table_asks_for_the_analyte_and_converts_its_units(laboratory):
    with pytest.raises(InputError, match="several analytes") as asked:
        survey.samples(laboratory)
    (zinc,) = (offer for offer in asked.value.offers if offer.label == "Zinc (keeps 25 of 49 rows, 24 usable)")
    samples = survey.samples(laboratory.edit(zinc.changes))
    assert (samples.name, samples.unit) == ("Zinc", "ug/l")
    np.testing.assert_array_equal(samples.value, [1022, 50, *BASE.zinc[2:]])
    np.testing.assert_array_equal(samples.xy, BASE[["x", "y"]])
    assert samples.non_detect.tolist() == [i == 1 for i in range(24)]
    assert len(samples.set_aside) == 25
    assert "site 'lost' has no coordinates" in samples.set_aside[-1].reason


def test_units_of_different_kinds_are_refused_by_name(laboratory):
    with pytest.raises(InputError, match="line 2: mg/L cannot be converted to m"):
        survey.samples(laboratory.edit({"data.where": {"Analyte": ["Zinc", "Level"]}}))


def test_qualifiers_and_bare_non_detects(tmp_path):
    table = BASE.assign(zinc=["ND", *BASE.zinc[1:]], flag=["", "U", "J", *[""] * 21])
    unstated = survey.samples(run_of(tmp_path, table))
    assert unstated.value[0] == BASE.zinc.min()
    assert "line 2: a non-detect without its detection limit" in unstated.notes[-1]
    samples = survey.samples(run_of(tmp_path, table, {"detection_limit": 5}))
    assert (samples.value[:3].tolist(), samples.non_detect[:3].tolist()) == ([5, 1141, 640], [True, True, False])
    assert survey.samples(run_of(tmp_path, table.assign(LOD=7))).value[0] == 7


def test_day_and_month_are_never_swapped_in_silence(tmp_path):
    run = run_of(tmp_path, BASE.assign(date=["03/04/2021", "05/06/2022"] * 12), {"survey": "date"})
    assert survey.samples(run).surveys == ("2021", "2022")
    with pytest.raises(InputError, match="could be in 2021-04 or 2021-03"):
        survey.samples(run.edit({"data.survey_by": "month"}))
    assert survey.samples(run.edit({"data.survey_by": "quarter", "data.date_order": "mdy"})).surveys == (
        "2021-Q1",
        "2022-Q2",
    )
    settled = run_of(
        tmp_path, BASE.assign(date=["03/04/2021", "25/06/2022"] * 12), {"survey": "date", "survey_by": "month"}
    )
    assert survey.samples(settled).surveys == ("2021-04", "2022-06")


def test_labels_are_merged_and_put_in_time_order(tmp_path):
    run = run_of(tmp_path, BASE.assign(round=["After", "before", "Before ", "Before"] * 6), {"survey": "round"})
    assert survey.samples(run).surveys == ("Before", "After")


def test_one_column_for_each_survey(tmp_path):
    table = BASE[["x", "y"]].assign(zn_1995=BASE.zinc, zn_2005=[np.nan, *2 * BASE.zinc[1:]])
    samples = survey.samples(run_of(tmp_path, table, {"survey_columns": ["zn_1995", "zn_2005"]}))
    assert samples.surveys == ("1995", "2005")
    np.testing.assert_array_equal(samples.value[samples.survey == "2005"], 2 * BASE.zinc[1:])


@pytest.mark.parametrize(
    ("species", "expected"),
    [({"first": "a"}, 2), ({"first": "a", "measure": "cover"}, 5.5), ({"weights": {"c": 3}}, 3)],
)
def test_species_tables(tmp_path, species, expected):
    run = run_of(tmp_path, BASE[["x", "y"]].assign(a=0.5, b=0, c=5), {"value": "value", "species": species})
    assert set(survey.samples(run).value) == {expected}


@pytest.mark.parametrize("longitude", [5.7, 179.98, -70])
def test_degrees_become_true_distances(tmp_path, longitude):
    random = np.random.default_rng(0)
    lon, lat = (longitude + random.uniform(0, 0.05, 24) + 180) % 360 - 180, random.uniform(51, 51.05, 24)
    samples = survey.samples(run_of(tmp_path, pd.DataFrame({"Longitude": lon, "Latitude": lat, "zinc": BASE.zinc})))
    i, j = np.triu_indices(24, 1)
    np.testing.assert_allclose(pdist(samples.xy), Geod(ellps="WGS84").inv(lon[i], lat[i], lon[j], lat[j])[2], rtol=1e-5)


def test_feet_give_metres_and_web_mercator_is_not_used_for_distances(tmp_path):
    feet = run_of(tmp_path, BASE.assign(x=BASE.x + 500_000), {"crs": "EPSG:2236"})
    np.testing.assert_allclose(pdist(survey.samples(feet).xy), pdist(BASE[["x", "y"]]) * 1200 / 3937)
    x, y = Transformer.from_crs(28992, 3857, always_xy=True).transform(BASE.x, BASE.y)
    web = run_of(tmp_path, BASE.assign(x=x, y=y), {"crs": "EPSG:3857"})
    np.testing.assert_allclose(pdist(survey.samples(web).xy), pdist(BASE[["x", "y"]]), rtol=1e-3)


def test_wrong_places_are_pointed_out(tmp_path):
    table = BASE.assign(x=[0, 1810250, *BASE.x[2:]], y=[0, *BASE.y[1:]])
    samples = survey.samples(run_of(tmp_path, table))
    assert "(0, 0)" in samples.set_aside[0].reason
    assert "line 3: far from all other sites" in samples.notes[-1]
    degrees = pd.DataFrame({"lat": 26 + BASE.y / 1e6, "lon": -80 - BASE.x / 1e6, "zinc": BASE.zinc})
    with pytest.raises(InputError, match="swapped"):
        survey.samples(run_of(tmp_path, degrees, {"x": "lat", "y": "lon"}))
    with pytest.raises(InputError, match="look like degrees"):
        survey.samples(run_of(tmp_path, degrees, {"crs": "EPSG:26917"}))
    assert "could be degrees" in survey.samples(run_of(tmp_path, degrees.set_axis(["y", "x", "zinc"], axis=1))).notes[0]


def test_roles_are_guessed_for_a_new_file():
    guessed = new_study(DATA / "pm10/annual.csv")
    assert (guessed.data.value, guessed.data.site, guessed.data.survey) == ("pm10", "station", "year")
    assert len(survey.samples(Run(guessed))) == 377


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("soil_tp_mg_kg", "soil tp", "mg/kg"),
        ("anc_ueq_l", "anc", "µeq/L"),
        ("EC_uS_cm", "EC", "µS/cm"),
        ("Zn.mg.per.kg", "Zn", "mg/kg"),
        ("Nitrate, mg/L", "Nitrate", "mg/L"),
        ("cover_pct", "cover", "%"),
        ("Zink [ppm]", "Zink", "ppm"),
        ("ratio_ca_mg", "ratio_ca_mg", ""),
        ("ratio ca/mg", "ratio ca/mg", ""),
        ("biomass_mg_ha", "biomass_mg_ha", ""),
    ],
)
def test_a_unit_in_the_header_is_told_from_the_name(tmp_path, header, name, unit):
    table = MEUSE[["x", "y", "zinc"]].rename(columns={"zinc": header})
    found = survey.samples(run_of(tmp_path, table, {"value": header, "crs": "local"}))
    assert (found.name, found.unit, found.value.tolist()) == (name, unit, MEUSE.zinc.tolist())


def test_a_new_study_maps_a_small_last_survey_with_the_help_of_the_others(tmp_path):
    MEUSE[["x", "y", "zinc"]].assign(year=[2001] * 75 + [2002] * 75 + [2003] * 5).to_csv(
        tmp_path / "a.csv", index=False
    )
    study = new_study(tmp_path / "a.csv")
    fitted = model.fitted(Run(study))
    assert (fitted.survey, len(fitted.samples), len(fitted.all_samples)) == ("2003", 5, 155)


def test_a_label_names_the_value(tmp_path):
    assert survey.samples(run_of(tmp_path, MEUSE, {"label": "Topsoil zinc"})).name == "Topsoil zinc"


def test_a_missing_filtered_result_is_not_filtered_out(tmp_path):
    table = BASE.assign(**{"filtered P": ["", *BASE.zinc[1:]]})
    (row,) = survey.samples(run_of(tmp_path, table, {"value": "filtered P"})).set_aside
    assert not row.by_choice


def test_an_unknown_working_crs_is_named_as_such(tmp_path):
    run = run_of(tmp_path, BASE.rename(columns={"x": "x_m", "y": "y_m"}), area={"crs": "nonsense"})
    with pytest.raises(InputError, match=r"area\.crs: 'nonsense'"):
        survey.samples(run)


def test_sites_within_a_millimetre_have_the_boundary_of_one_place(tmp_path):
    run = run_of(tmp_path, BASE.assign(x=5000 + 1e-6 * np.arange(24), y=5000))
    assert survey.boundary(run).shape.area == pytest.approx(np.pi * 2.5**2, rel=0.01)


def test_filling_down_says_which_coordinates_it_does_not_know(tmp_path):
    table = BASE.rename(columns={"x": "u", "y": "v"})
    notes = survey.samples(run_of(tmp_path, table, {"x": "u", "y": "v", "fill_down": True})).notes
    assert "does not repeat u, v" in notes[-1]
    assert not survey.samples(run_of(tmp_path, BASE, {"fill_down": True})).notes
