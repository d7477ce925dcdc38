import json

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

import core
from core.predict import simulation
from core.progress import listening
from core.study.area import stage as area
from core.study.change import stage as change
from core.study.design import network as design_network
from core.study.design import stage as design
from core.study.design.appraisal import worth_of
from core.study.measure import refining, simulating
from core.study.results.results import collect
from core.study.run import Run
from core.study.time import course, site_trends
from core.study.time.answer import time_answer
from dashboard.findings.design import detection_sentence
from dashboard.findings.time import course_sentence
from data.groundwater import simulate as planted
from tests.support import DATA, study

YEARS = (2010, 2011, 2013, 2014, 2018)


def network(folder, record=np.exp, slope=-0.15, labels=YEARS, **sections):
    random, xy = np.random.default_rng(1), np.random.default_rng(0).uniform(0, 100, (20, 2))
    lasting = 1 + np.sin(xy[:, 0] / 25) + np.cos(xy[:, 1] / 30)
    rows = [
        (f"W{i}", *xy[i], label, record(lasting[i] + slope * (year - 2010) + 0.2 * random.standard_normal()))
        for year, label in zip(YEARS, labels, strict=False)
        for i in range(20)
    ]
    pd.DataFrame(rows, columns=["well", "x", "y", "round", "zinc"]).to_csv(folder / "a.csv", index=False)
    halves = {"West": shapely.box(-5, -5, 45, 105), "East": shapely.box(45, -5, 105, 105)}
    zones = pd.DataFrame({"name": list(halves), "shape": map(shapely.geometry.mapping, halves.values())})
    features = [{"type": "Feature", "properties": {"name": n}, "geometry": g} for n, g in zones.to_numpy()]
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    data = {"file": "a.csv", "value": "zinc", "site": "well", "survey": "round"}
    usual = {
        "area": {"cell": 7, "zones": {"file": "zones.geojson", "name": "name"}},
        "exceedance": {"thresholds": [3], "simulations": 60},
        "time": {},
    }
    return Run(study(folder, data, **usual | sections))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    changes = {"data.unit": "mg/L", "exceedance.total": {"thickness": 2, "porosity": 0.3}}
    return network(tmp_path_factory.mktemp("time")).edit(changes)


@pytest.mark.parametrize("changes", [{}, {"exceedance.side": "under", "exceedance.threshold_sd": 0.3}])
def test_the_course_agrees_with_the_area_and_the_change_to_the_digit(run, changes):
    run = run.edit({"change.surveys": [2010, 2018], **changes})
    found, changed = course.time_series(run), change.changed(run)
    for which in (1, 4):
        alone = area.exceeded(run.edit({"model.survey": YEARS[which]}), 3)
        for zone, own in ((found.whole, alone.whole), (found.zones["East"], alone.zones["East"])):
            extent = zone.extent(found.number_of(3), which)
            wanted = own.extent()
            assert (extent.amount, *extent.interval) == pytest.approx((wanted.amount, *wanted.interval), 1e-9)
            for series, estimate in ((zone.mean, own.mean.at()), (zone.total, own.total.at())):
                assert series.at(which).value == pytest.approx(estimate.value, 1e-9)
                assert series.at(which).interval == pytest.approx(estimate.interval, 1e-9)
    assert found.whole.mean.change.interval == pytest.approx(changed.whole.difference.interval, 1e-9)


def test_slopes_and_the_centre_are_those_of_the_whole_maps(run):
    found, drawn = course.time_series(run), simulating.always_simulated(run, course.fitted(run), tuple(range(5)))
    maps = np.array([[drawn.values(number, which) for number in range(60)] for which in range(5)])
    weights, times = drawn.targets.weights, np.array(YEARS) + 0.5
    slopes = [stats.linregress(times, means).slope for means in np.average(maps, 2, weights).T]
    assert found.whole.mean.slope.interval == pytest.approx(np.quantile(slopes, [0.05, 0.95]))
    cells = np.polyfit(times, maps.reshape(5, -1), 1)[0].reshape(60, -1)
    assert found.slopes.slope == pytest.approx(cells.mean(axis=0), abs=1e-5)
    assert found.slopes.chance_of_rise == pytest.approx((cells > 0).mean(axis=0), abs=1 / 60)
    east = np.mean([np.average(drawn.targets.xy[:, 0], weights=weights * own) for own in maps[2]])
    assert found.centre.east.value[2] == pytest.approx(east)


def test_the_older_keys_give_the_course(run):
    results = collect(run.edit({"exceedance.through_time": True, "change.through_time": True}))
    summary, table = results.summary, results.tables["time"].query("zone == 'Whole area'")
    shares = [own["share"] for own in summary["exceedance"][0]["through_time"].values()]
    assert shares == pytest.approx(summary["time"]["exceedance"][0]["share"]["values"]) == table["share"].tolist()
    assert [own["mean"] for own in summary["change"]["through_time"].values()] == table["mean"].tolist()
    assert summary["change"]["through_time"]["2018"]["mean"] == pytest.approx(summary["exceedance"][0]["mean"])
    assert list(results.tables["site_trends"])[:6] == ["site", "samples", "s", "p_value", "slope", "trend"]


def test_the_sentence_claims_only_what_is_there(run, tmp_path):
    def sentence(run, level):
        found = course.time_series(run.edit({"exceedance.thresholds": [level], "exceedance.anchored": False}))
        return course_sentence(found, found.number_of(level))

    assert sentence(run, 3).startswith("The area over 3 mg/L of zinc very likely shrank, from ")
    assert "practically nil in every survey from 2010 to 2018" in sentence(run, 1e6)
    assert "no clear change" in sentence(network(tmp_path, slope=0), 3)


def test_presences_in_surveys_without_dates_and_their_next_survey(tmp_path):
    run = network(tmp_path, lambda z: int(z > 1.8), 0.25, "ABCDE", exceedance={"simulations": 60}, design={"sites": 6})
    found = course.time_series(run)
    assert course_sentence(found, found.number_of(0)).startswith("The area with zinc very likely grew")
    assert found.per == "survey"
    mean, own = found.whole.mean.at(4), area.exceeded(run, 0).concentration
    assert (mean.value, *mean.interval) == pytest.approx((own.value, *own.interval))
    made = design.design(run.edit({"design.goal": "change"}))
    assert made.problem.goal.noise > 0, "a presence tells less than a measurement"
    assert "independent" not in (said := detection_sentence(made, worth_of(run, made), "change"))
    assert "percentage points" in said


def test_names_that_each_survey_gives_to_other_places_are_not_sites(tmp_path):
    run = network(tmp_path)
    assert len(site_trends.sites(run)) == 20
    table = pd.read_csv(tmp_path / "a.csv")
    table[["x", "y"]] = np.random.default_rng(2).uniform(0, 100, (100, 2))
    table.to_csv(tmp_path / "b.csv", index=False)
    assert site_trends.sites(run.edit({"data.file": "b.csv"})) == ()


def test_one_survey_gives_a_warning_and_the_other_results(tmp_path):
    summary = collect(network(tmp_path, labels=[2010])).summary
    assert "time" not in summary
    assert any("needs several surveys" in warning for warning in summary["warnings"])


@pytest.mark.slow
def test_the_planted_truth_of_the_example_is_found():
    run = Run(core.load_study(DATA / "groundwater/study.toml")).edit({"exceedance.simulations": 100, "change": None})
    found, targets = collect(run).summary["time"], course.time_series(run).targets
    assert found["sites"]["rising"] == list(planted.RISING)
    areas, xy = found["exceedance"][0]["area_km2"], targets.xy - planted.ORIGIN
    truth = [targets.weights @ (planted.truth("Benzene", xy, time - 2017) > 5) / 1e6 for time in found["times"]]
    assert areas["probability_increase"] < 0.05
    assert areas["slope_interval"][0] < np.polyfit(found["times"], truth, 1)[0] < areas["slope_interval"][1] < 0
    rising = course.time_series(run).slopes.chance_of_rise
    leak, source = (np.hypot(*(xy - place).T).argmin() for place in ((179, 24), (50, 72)))
    assert rising[leak] > 0.95 > 0.05 > rising[source]
    latest = pd.read_csv(DATA / "groundwater/results.csv").query("Analyte == 'Benzene'").groupby("Well").Result.last()
    over = set(latest.index[pd.to_numeric(latest, errors="coerce") > 5])
    spared = {site.site for site in design_network.network(run).sites if site.advice != "keep"}
    assert spared
    assert not spared & (over | set(planted.RISING))
    mtbe = pd.read_csv(DATA / "groundwater/results.csv").query("Analyte == 'MTBE'").groupby("Well").Result.last()
    reasons = {site.site: site.reason for site in design_network.network(run).sites}
    assert float(mtbe["MW-16"]) > 20
    assert reasons["MW-16"] == "MTBE is over its limit"


def test_a_typed_limit_needs_no_simulation_and_gives_what_counting_the_maps_as_they_are_drawn_does(run, monkeypatch):
    course.time_series(run)
    typed = run.edit({"exceedance.thresholds": [3.456]})
    with monkeypatch.context() as patch:
        patch.delattr(simulation, "simulate_into")
        kept = course.time_series(typed)
    monkeypatch.setattr(course, "_MOST_KEPT", 0)
    counted = course.time_series(typed)
    assert 3.456 in kept.levels
    for name in kept.zones:
        for one, other in zip(kept.zones[name].beyond, counted.zones[name].beyond, strict=True):
            np.testing.assert_allclose(one.draws, other.draws, atol=1e-6)  # in m², of sums in another order
        np.testing.assert_allclose(kept.zones[name].mean.draws, counted.zones[name].mean.draws, rtol=1e-12)


def test_a_first_answer_says_so_comes_only_once_and_leaves_the_final_one_as_it_was(run, monkeypatch):
    monkeypatch.setattr(refining, "_LONG_SIMULATION", 0)
    longer = run.edit({"exceedance.simulations": 160, "area.cell": 15})
    words = []
    with listening(lambda doing, _: words.append(doing)):
        first, final = refining.refined(longer, time_answer)
    assert (first.course.simulations, final.course.simulations) == (40, 160)
    assert ["first answer" in " ".join(answer.notes) for answer in (first, final)] == [True, False]
    assert "first answer" in words[-1]
    assert len(list(refining.refined(longer, time_answer))) == 1
    alone = course.time_series(Run(longer.study))
    np.testing.assert_array_equal(final.course.whole.mean.draws, alone.whole.mean.draws)
