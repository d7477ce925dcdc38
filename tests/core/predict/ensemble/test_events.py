"""A spill is named and shown, until the user calls it an error."""

import numpy as np
import pandas as pd
import pytest

import core
from core.ingest.values.transforms import Transform
from core.predict.ensemble.events import find_events
from core.predict.kriging import Kriging
from core.study.area import stage as area
from core.study.change import stage as change
from core.study.model import checks, maps
from core.study.model import stage as model
from core.study.run import Run
from core.study.time import course
from tests.support import covariance, simulated


def test_normal_errors_seldom_give_an_event_and_two_outliers_give_two_with_none_beside_them():
    surveys = [simulated(40, seed, columns=1) for seed in range(200)]
    assert (
        sum(bool(find_events(Kriging(covariance(), data), Transform())) for data in surveys) <= 6
    )  # about 1.5 are expected
    values = surveys[0].values.copy()
    values[[3, 17]] += 20, -9
    assert [event.row for event in find_events(Kriging(covariance(), surveys[0].with_values(values)), Transform())] == [
        3,
        17,
    ]


@pytest.fixture(scope="module")
def spilt():
    random = np.random.default_rng(0)
    x, y = np.tile(np.mgrid[:4, :4].reshape(2, -1) * 200.0, 4)
    zinc = np.exp(1.5 + 0.4 * np.sin(x / 200) + 0.2 * random.standard_normal(64))
    zinc[48 + 5] = 5000
    sites = np.tile([f"W{number}" for number in range(16)], 4)
    table = pd.DataFrame({"site": sites, "x": x, "y": y, "year": np.repeat([2020, 2021, 2022, 2023], 16), "zinc": zinc})
    settings = {"data.crs": "local", "data.transform": "log", "area.cell": 25, "exceedance.thresholds": [30]}
    return Run(core.new_study(table, settings).edit({"exceedance.simulations": 100}))


def test_the_map_passes_through_a_spill_in_its_own_survey_alone(spilt):
    fitted = model.fitted(spilt)
    at_the_well = [maps.located(spilt, fitted, np.array([[200.0, 200]]), survey) for survey in (2, 3)]
    before, after = (np.exp(fitted.ensemble.predict(places)[0].mean.item()) for places in at_the_well)
    assert after == pytest.approx(5000)
    assert before < 15


def test_area_change_and_time_see_it_and_name_the_well(spilt):
    changed = change.changed(spilt)
    series = course.time_series(spilt)
    assert changed.whole.chance_of_rise > 0.95
    assert series.whole.beyond[series.number_of(30)].change.interval[0] > 0
    for notes in (model.fitted(spilt).notes, changed.notes, course.notes(spilt, series)):
        assert sum("A surprising result: 5,000 at W5 in 2023" in note for note in notes) == 1


def test_validation_does_not_know_of_it(spilt):
    assert np.nanmax(checks.validation(spilt).errors.standardised) > 5


def test_a_negative_power_does_not_hide_it(spilt):
    fitted = model.fitted(spilt.edit({"data.transform": "box-cox", "data.power": -1}))
    (event,) = fitted.ensemble.events
    assert (fitted.all_samples.value[event.row], event.expected) == (5000, pytest.approx(6, abs=2.5))


def test_one_click_leaves_it_out(spilt):
    (offer,) = model.fitted(spilt).notes[0].offers
    corrected = spilt.edit(offer.changes)
    assert not model.fitted(corrected).ensemble.events
    assert area.exceeded(corrected, 30).extent.share < 0.002 < 0.05 < area.exceeded(spilt, 30).extent.share


def test_a_classical_method_names_it_and_says_that_it_smooths_over_it(spilt):
    classical = spilt.edit({"model": {"method": "reml", "history": False}})
    assert "This method smooths over it" in model.fitted(classical).notes[0]
