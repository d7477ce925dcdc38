import numpy as np
import pytest

from core.explore.filled_lags import filled_lags
from core.model.variogram import choose_lags, variograms
from core.settings.analysis import Explore


def scattered(count, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, 2))


@pytest.mark.parametrize("count", [14, 20, 30, 60, 200])
def test_most_directions_can_be_drawn_whatever_the_number_of_places(count):
    xy = scattered(count)
    curves = variograms(xy, xy[:, 0], filled_lags(Explore(), xy))[0]
    assert np.mean(np.isfinite(curves.sill_index)) >= 0.75
    assert np.mean(curves.omni.pairs >= 10) >= 0.5


def test_many_places_keep_eight_directions_and_a_transect_has_one():
    assert filled_lags(Explore(), scattered(200)) == choose_lags(Explore(), scattered(200))
    assert filled_lags(Explore(), scattered(200) * [1, 0.001]).directions == 1


def test_visits_to_the_same_places_fill_no_more_directions():
    xy = scattered(25)
    assert filled_lags(Explore(), np.tile(xy, (20, 1))).directions <= filled_lags(Explore(), xy).directions < 8


def test_what_is_set_stays():
    xy = scattered(14)
    lags = filled_lags(Explore(lag=40, directions=6), xy)
    assert (lags.lag, lags.directions) == (40, 6)
    assert filled_lags(Explore(fill=False), xy) == choose_lags(Explore(), xy) != filled_lags(Explore(), xy)
