import numpy as np
import pandas as pd
import pytest

import core
from core.explore.cloud import lag_pairs
from core.explore.explanations import explanations
from core.explore.pattern import describe, isotropic_fit
from core.model.kernels.anisotropy import Anisotropy
from core.model.variogram import Lags, variograms
from core.spatial.covariates import Column
from core.study.explore import pattern
from core.study.explore import stage as explore
from core.study.explore.variable import explored_variable
from core.study.model.comparison import compare_models
from core.study.run import Run
from dashboard.findings import exploring
from tests.support import BY_TREND, DATA, MEUSE, covariance, meuse, simulated

STRETCHED = covariance(0.1, 0.9, 200.0, anisotropy=Anisotropy(30, 0.25))


def described(seed, model, slope=0.0):
    data = simulated(150, seed, model, columns=1)
    data = data.with_values(data.values + slope * data.sites.xy[:, 1])
    return describe(data, isotropic_fit(data, 0), 0.001, 0)


def words(run):
    found = pattern.pattern(run)
    lines = exploring.findings(found, pattern.explained(run), pattern.model_direction(run), run.model.trend)
    return " ".join([exploring.lead(explored_variable(run), found), *lines])


def new_run(folder, table):
    table.to_csv(folder / "samples.csv", index=False)
    return Run(core.new_study(folder / "samples.csv", {"dependence.simulations": 99}))


def test_meuse_reads_as_in_the_textbook_and_agrees_with_the_choice_of_model():
    run = Run(core.load_study(DATA / "meuse/study.toml").edit(BY_TREND))
    found = pattern.pattern(run).likeness
    assert found.reach == pytest.approx(897, rel=0.1)  # gstat's spherical fit, with other lag classes
    assert found.strength == "strong" and found.noise_share < 0.12
    assert pattern.model_direction(run).matters
    assert compare_models(run).choice == "Exponential, anisotropic"
    assert "distance to river (57%, lower farther off)" in words(run)
    assert "with anisotropy fits better" in words(run)


def test_the_words_are_read_off_a_curve_that_follows_the_points(tmp_path):
    level = simulated(200, 0, covariance(0.1, 0.9, 150.0), columns=1)
    random = np.random.default_rng(0)
    counts = random.poisson(np.exp(level.values - level.values.mean() - 1.5))
    table = pd.DataFrame(level.sites.xy, columns=["x", "y"]).assign(moose=counts)
    for run in (Run(meuse(explore={})), new_run(tmp_path, table)):
        likeness = pattern.pattern(run).likeness
        points = explore.curves(run).omni
        curve = likeness.curve.covariance.semivariance
        assert np.median(curve(points.distance) / points.semivariance) == pytest.approx(1, abs=0.2)
        sill = likeness.curve.nugget + likeness.curve.partial_sill
        assert curve(np.array([likeness.reach]))[0] >= 0.9499 * sill > curve(np.array([likeness.reach / 2]))[0]


def test_the_results_hold_the_findings():
    keys = core.run(meuse(explore={})).summary["explore"]
    assert keys["pattern"]["alike"] and not keys["pattern"]["gradient"]["present"]
    by_name = {item["name"]: item for item in keys["explanations"]}
    assert by_name["dist"]["r_squared"] == pytest.approx(np.log(MEUSE.zinc).corr(MEUSE.dist) ** 2, abs=0.005)
    assert by_name["dist"]["rises"] is False and "zinc" not in by_name


def test_shuffled_values_have_no_pattern_direction_or_trend(tmp_path):
    table = MEUSE[["x", "y"]].assign(zinc=np.random.default_rng(1).permutation(MEUSE.zinc))
    said = words(new_run(tmp_path, table))
    assert "no spatial pattern" in said and "Direction" not in said and "Trend" not in said


def test_anisotropy_is_not_taken_for_a_trend():
    found = [described(seed, STRETCHED) for seed in range(8)]
    assert sum(own.direction.matters for own in found) >= 6
    assert not any(own.gradient.present for own in found)
    assert np.median([own.direction.fastest for own in found]) == pytest.approx(120, abs=10)


def test_a_trend_is_not_taken_for_anisotropy():
    found = [described(seed, covariance(distance=50.0), 1 / 300) for seed in range(8)]
    assert all(own.gradient.present and abs(own.gradient.uphill - 90) < 30 for own in found)
    assert sum(own.gradient.direction_left.matters for own in found) <= 2


def test_presences_have_their_own_words(tmp_path):
    data = simulated(150, 0, covariance(0.1, 0.9, 150.0), columns=1)
    table = pd.DataFrame(data.sites.xy, columns=["x", "y"]).assign(moose=1 * (data.values > np.median(data.values)))
    assert words(new_run(tmp_path, table)).startswith("The presence of moose has a")


def test_a_small_latest_survey_gives_way_to_a_larger_one_and_says_so(tmp_path):
    table = MEUSE[["x", "y", "zinc"]].assign(year=np.where(MEUSE.index % 15, 2010, 2020))
    run = new_run(tmp_path, table)
    assert explored_variable(run).survey == "2010"
    assert "The 11 samples of 2020" in explore.notes(run)[0]
    assert "11 places are too few" in words(run.edit({"explore.survey": "2020"}))


def test_unrelated_smooth_fields_explain_nothing_and_a_cause_does():
    model = covariance(0.02, 1.0, 400.0)
    data, random = simulated(120, 0, model, columns=1), np.random.default_rng(1)
    others = np.linalg.cholesky(model.among(data.sites)) @ random.standard_normal((120, 30))
    assert np.sum(np.corrcoef(data.values, others.T)[0, 1:] ** 2 > 0.1) >= 3  # least squares would be fooled
    columns = {f"c{number}": Column(own) for number, own in enumerate(others.T)}
    columns["cause"] = Column(-data.values + random.normal(0, 0.4, 120))
    found = explanations(data.sites.xy, data.values, columns, model, 0)
    assert [(item.name, item.rises) for item in found] == [("cause", False)]


@pytest.mark.parametrize("angle", [None, 0.0, 112.5])
def test_a_lags_pairs_give_its_point_of_the_variogram(angle):
    data, lags = simulated(80), Lags(100, 450, tolerance=20)
    xy, values = data.sites.xy, data.values
    found = variograms(xy, values, lags)[0]
    curve = next(own for own in (found.omni, *found.directions) if own.angle == angle)
    for number in (1, 4):
        pairs = lag_pairs(xy, values, lags, angle, number, 0)
        assert len(pairs.first) == curve.pairs[number]
        assert np.mean((values[pairs.first] - values[pairs.second]) ** 2) / 2 == pytest.approx(
            curve.semivariance[number]
        )
