import numpy as np
import pytest
from scipy.spatial.distance import pdist

from core.explore import model_band
from core.explore.model_band import model_bands, pooled_variograms
from core.model.variogram import Lags
from tests.support import covariance, simulated

LAGS = Lags(80, 640, directions=2, tolerance=45)


def test_a_pooled_variogram_is_that_of_all_pairs_within_a_group():
    random = np.random.default_rng(0)
    xy = random.uniform(0, 100, (60, 2))
    survey = np.repeat([0, 1, 2], [40, 19, 1])
    values = random.standard_normal(60) + 50 * survey
    within = pdist(survey[:, None]) == 0
    classes = np.ceil(pdist(xy)[within] / 20)
    halves = pdist(values[:, None])[within] ** 2 / 2
    pooled = pooled_variograms(xy, values, survey, Lags(20, 60), 0)[0]
    np.testing.assert_allclose(pooled.omni.semivariance, [halves[classes == number].mean() for number in (1, 2, 3)])
    assert pooled.variance == pytest.approx((39 * values[:40].var(ddof=1) + 18 * values[40:59].var(ddof=1)) / 57)


def test_the_band_holds_nine_in_ten_of_the_models_own_residual_variograms_and_not_anothers():
    truth = covariance(0.1, 0.9, 300.0)
    data = simulated(80, model=truth, columns=3)
    groups = np.zeros(80, dtype=int)
    matrix = truth.among(data.sites)
    fields = np.linalg.cholesky(matrix) @ np.random.default_rng(1).standard_normal((80, 400))
    weighted_trend = np.linalg.solve(matrix, data.trend)
    residuals = fields - data.trend @ np.linalg.solve(data.trend.T @ weighted_trend, weighted_trend.T @ fields)
    curves = pooled_variograms(data.sites.xy, residuals, groups, LAGS, 0)

    def held(model, angle):
        bands = [model_bands(model, data, groups, LAGS, seed).by_angle[angle] for seed in range(4)]
        return np.mean([band.outside(one.curve(angle)) == 0 for band in bands for one in curves])

    # Three standard errors, of 400 curves and of 4 bands from 99 each.
    assert held(truth, None) == pytest.approx(0.9, abs=0.065)
    assert held(truth, 90.0) == pytest.approx(0.9, abs=0.065)
    assert held(covariance(0.9, 0.1, 300.0), None) < 0.2


def test_many_samples_are_thinned_and_it_says_so(monkeypatch):
    data = simulated(80)
    groups = np.zeros(80, dtype=int)
    assert not model_bands(covariance(), data, groups, LAGS, 0).is_of_subset
    monkeypatch.setattr(model_band, "_MOST_SAMPLES", 50)
    assert model_bands(covariance(), data, groups, LAGS, 0).is_of_subset
