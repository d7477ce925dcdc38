"""A study of boreholes, from its file to its results."""

import numpy as np
import pandas as pd
import pytest
import rasterio

import core
from core.errors import InputError
from core.study.data import survey
from core.study.model import maps
from core.study.model import stage as model
from core.study.model.anchors import shares_of_ground
from core.study.model.residual_variogram import residual_variograms
from core.study.preflight import check_study
from core.study.results.results import collect
from tests.holes import SQUARE, hole_run, hole_table

QUICK = {"method": "reml", "profile": False, "fixed": {"range": 30, "depth_range": 1}}


def said(results, words):
    return any(words in warning for warning in results.summary["warnings"])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    area = {"outline": SQUARE, "cell": 12.5, "polygons": {"West": [[0, 0], [30, 0], [30, 100], [0, 100]]}}
    exceedance = {"thresholds": [100], "simulations": 100, "total": {"bulk_density": 1.5}}
    return collect(hole_run(tmp_path_factory.mktemp("holes"), area=area, exceedance=exceedance))


def test_the_volume_is_the_sum_over_blocks_and_over_layers(results):
    answer = results.summary["exceedance"][0]
    blocks = results.tables["predictions"]
    assert answer["total_volume_m3"] == pytest.approx(100 * 100 * 2)
    assert answer["zones"]["West"]["total_volume_m3"] == pytest.approx(30 * 100 * 2)
    by_layer = (blocks.volume_m3 * blocks.probability_over_100).groupby(blocks.top).sum().tolist()
    assert [layer["volume_m3"] for layer in answer["layers"]] == pytest.approx(by_layer)
    assert answer["volume_m3"] == pytest.approx(sum(by_layer))
    assert by_layer[0] > 5 * by_layer[-1], "zinc falls with depth"
    assert said(results, "from 0 to 2 m deep, which 16 of the 16 holes reach")


def test_a_density_gives_tonnes_the_mass_and_the_stock(results):
    answer = results.summary["exceedance"][0]
    assert answer["tonnes_interval"] == pytest.approx(np.multiply(answer["volume_m3_interval"], 1.5))
    kilograms_of_ground = 20_000 * 1500
    assert (answer["total"], answer["total_unit"]) == (pytest.approx(answer["mean"] / 1e6 * kilograms_of_ground), "kg")
    assert answer["total_per_m2"] == pytest.approx(answer["total"] / 10_000)
    assert answer["mean"] == pytest.approx(hole_table().zinc.mean(), rel=0.2)


def test_the_raster_has_a_band_for_each_layer(results, tmp_path):
    results.write(tmp_path)
    blocks = results.tables["predictions"]
    with rasterio.open(tmp_path / "predictions.tif") as raster:
        band = raster.read(raster.descriptions.index("median at 1 to 1.5 m") + 1)
        block = blocks[blocks.top == 1].iloc[10]
        assert band[raster.index(block.x, block.y)] == pytest.approx(block["median"], rel=1e-6)
    highest = blocks.groupby(["y", "x"]).probability_over_100.max().to_numpy()
    anywhere = pd.read_csv(tmp_path / "columns.csv").probability_anywhere_over_100
    assert (anywhere >= highest - 1e-9).all()
    assert anywhere.mean() > highest.mean()


def test_ground_far_below_the_holes_is_warned_of_and_marked(tmp_path):
    run = hole_run(tmp_path, model=QUICK).edit({"area.depth": 5, "area.layer": 1})
    mapped = maps.predicted(run)
    assert any("down to 2 m, and 60% of the volume lies well below" in note for note in mapped.notes)
    assert mapped.extrapolation.anywhere[mapped.targets.depth > 2].all()
    assert mapped.layer(0).extrapolated_share < 0.2


def test_samples_over_the_limit_under_the_ground_are_named(tmp_path):
    table = hole_table()
    table.loc[7, "zinc"] = 140
    results = collect(hole_run(tmp_path, table, model=QUICK).edit({"area.depth": 1.5, "exceedance.simulations": 0}))
    assert said(results, "samples below that are over 100 mg/kg too, such as 140 mg/kg at BH1")


def test_a_sample_counts_for_the_volume_that_is_nearest_to_it(tmp_path):
    table = hole_table().replace({"bottom (m)": {2.0: 4.0}})
    run = hole_run(tmp_path, table, model=QUICK)
    targets = survey.targets(run)
    shares = shares_of_ground(model.fitted(run), np.ones(64, dtype=bool), targets=targets, weights=targets.weights)
    assert shares.reshape(16, 4).sum(axis=0) == pytest.approx(np.array([0.5, 0.5, 0.5, 2.5]) / 4)


def test_the_variogram_of_the_residuals_pairs_only_samples_of_one_layer(tmp_path):
    run = hole_run(tmp_path, model=QUICK, explore={"lag": 150, "max_lag": 150})
    curve = residual_variograms(run, model.fitted(run)).omni
    assert curve.pairs.tolist() == [4 * 16 * 15 / 2]
    within_layers = np.log(hole_table().zinc).groupby(hole_table()["top (m)"]).var().mean()
    assert curve.semivariance == pytest.approx(within_layers)


def test_aimed_holes_lower_the_volume(tmp_path):
    population = hole_table(holes=120)
    highest = population.groupby("hole").zinc.mean().nlargest(24).index
    run = hole_run(tmp_path, population[population.hole.isin(highest)], model=QUICK).edit({"area.cell": 20})
    spread, aimed = (maps.predicted(run.edit({"data.siting": siting})) for siting in ("spread", "aimed"))
    assert aimed.extent(100, "over").amount < 0.9 * spread.extent(100, "over").amount


def test_target_points_take_their_own_depths_and_unit(tmp_path):
    run = hole_run(tmp_path, model=QUICK, exceedance=None)
    blocks = collect(run).tables["predictions"].iloc[[200, 3, 67]]
    points = blocks[["x", "y"]].assign(**{"depth (cm)": 50 * (blocks.top + blocks.bottom)})
    points.to_csv(tmp_path / "points.csv", index=False)
    at_points = run.edit({"area": {"targets": str(tmp_path / "points.csv")}})
    np.testing.assert_allclose(collect(at_points).tables["predictions"]["mean"], blocks["mean"])
    points[["x", "y"]].to_csv(tmp_path / "flat.csv", index=False)
    with pytest.raises(InputError, match=r"flat\.csv has no depths"):
        survey.targets(run.edit({"area": {"targets": str(tmp_path / "flat.csv")}}))


@pytest.mark.parametrize(
    ("kind", "recorded", "limit"),
    [
        ("zeros", lambda zinc: np.maximum(zinc - 50, 0), 50),
        ("count", lambda zinc: np.round(zinc / 40), 2),
        ("presence", lambda zinc: (zinc > 90) * 1, 0),
        ("classes", lambda zinc: np.array([0, 3, 15, 37.5])[np.digitize(zinc, [40, 90, 150])], 3),
    ],
)
def test_every_kind_of_value_gives_about_the_share_of_its_samples(tmp_path, kind, recorded, limit):
    table = hole_table().assign(zinc=lambda table: recorded(table.zinc))
    data = {"kind": kind, "unit": "", "transform": "sqrt"}
    run = hole_run(tmp_path, table, data, exceedance={"thresholds": [limit], "simulations": 2})
    answer = collect(run).summary["exceedance"][0]
    assert answer["share"] == pytest.approx(np.mean(table.zinc > limit), abs=0.1)
    assert answer["layers"][0]["share"] > answer["layers"][-1]["share"] + 0.3


def two_surveys():
    table = hole_table()
    later = table.assign(year=2020, zinc=table.zinc * np.random.default_rng(0).lognormal(-1, 0.1, len(table)))
    return pd.concat([table.assign(year=2010), later])


def test_each_of_several_surveys_has_its_volume_and_a_new_study_asks_for_no_change(tmp_path):
    run = hole_run(tmp_path, two_surveys()).edit({"exceedance.simulations": 0, "exceedance.through_time": True})
    volumes = collect(run).summary["exceedance"][0]["through_time"]
    assert volumes["2020"]["volume_m3"] < volumes["2010"]["volume_m3"] / 3
    assert core.new_study(tmp_path / "samples.csv", {"data.value": "zinc"}).change is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"change": {}}, "The change between surveys takes one layer"),
        ({"time": {}}, "The course through time takes one layer"),
        ({"design": {"goal": "change"}}, "A design for the change takes one layer"),
        ({"model.method": "wls"}, "knows only a flat map"),
        ({"model.family": "circular"}, "no valid covariance in three dimensions"),
        ({"model.second": "spherical"}, "is not needed in depth"),
        ({"exceedance.total": {"depth": 1}}, "is for a flat map"),
        ({"area.layer": 0.001}, "more than 60 layers"),
        ({"area.top": 3}, "Set area.top above area.depth"),
    ],
)
def test_what_cannot_work_is_refused_with_remedies_that_do(tmp_path, changes, words):
    run = hole_run(tmp_path, two_surveys()).edit(changes)
    with pytest.raises(InputError, match=words) as refusal:
        check_study(run)
    for offer in (refusal.value.offers[0], refusal.value.offers[-1]):
        check_study(run.edit(offer.changes))


def test_design_proposes_holes_where_there_are_none(tmp_path):
    table = hole_table(holes=24).query("x < 55")
    design = {"goal": "infill", "sites": 2}
    results = collect(hole_run(tmp_path, table, model=QUICK, exceedance=None, design=design))
    holes = results.tables["design"]
    assert (holes.x > 60).all()
    assert holes[["top", "bottom", "samples"]].to_numpy().tolist() == [[0, 2, 4]] * 2
    assert len(results.tables["site_ranking"]) == table.hole.nunique()
