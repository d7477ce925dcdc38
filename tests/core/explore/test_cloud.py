import numpy as np
import pytest

from core.explore import cloud
from core.model.variogram import Lags, variograms
from tests.support import field

LAGS = Lags(60, 600)


def test_the_variogram_map_of_a_plane_rises_across_it_alone():
    xy, _ = field(0, 400)
    image = cloud.variogram_map(xy, xy[:, 0], LAGS, 0).semivariance
    middle = len(image) // 2
    assert image[middle, middle + 5] == pytest.approx(300**2 / 2, rel=0.1)
    assert image[middle + 5, middle] < 0.01 * image[middle, middle + 5]


def test_the_envelope_holds_noise_and_not_a_pattern():
    xy, values = field(1, 150, distance=200.0)
    band, noise = cloud.envelope(xy, values, LAGS, 0), np.random.default_rng(5).permutation(values)
    assert variograms(xy, values, LAGS)[0].omni.semivariance[0] < band.low[0]
    shuffled = variograms(xy, noise, LAGS)[0].omni.semivariance
    assert np.mean((shuffled >= band.low) & (shuffled <= band.high)) >= 0.8
