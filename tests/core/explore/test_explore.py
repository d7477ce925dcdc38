import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.explore import cloud, screening
from core.explore.distribution import spatial_outliers, suggest_transform
from core.explore.signs import trend_signs
from core.model.variogram import Lags, variograms
from tests.support import covariance, simulated

LAGS = Lags(60, 600)


def field(seed, count=120, distance=60.0):
    data = simulated(count, seed, covariance(distance=distance), columns=1)
    return data.sites.xy, data.values


@given(
    st.integers(0, 99),
    st.integers(1, 9),
    st.floats(1, 90),
    st.none() | st.floats(20, 300),
    st.booleans(),
    st.booleans(),
)
def test_directional_classes_match_a_count_of_every_pair(seed, directions, tolerance, bandwidth, robust, on_grid):
    xy, values = field(seed, 40)
    xy = np.round(xy, -2) if on_grid else xy  # a grid puts pairs on the edges of classes, and makes replicates
    found = variograms(xy, values, Lags(100, 500, directions, tolerance, bandwidth, 1, robust))[0]
    i, j = np.triu_indices(40, 1)
    (dx, dy), difference = (xy[i] - xy[j]).T, np.abs(values[i] - values[j])
    distance = np.hypot(dx, dy)
    for curve in found.directions:
        turn = np.abs((np.degrees(np.arctan2(dy, dx)) - curve.angle + 90) % 180 - 90)
        inside = (turn <= tolerance + 1e-9) & (distance * np.sin(np.radians(turn)) <= (bandwidth or np.inf) + 1e-9)
        for k in range(5):
            own = difference[inside & (distance > 100 * k) & (distance <= 100 * (k + 1))]
            assert curve.pairs[k] == len(own)
            if len(own):
                cressie_hawkins = np.sqrt(own).mean() ** 4 / (0.457 + 0.494 / len(own))
                assert curve.semivariance[k] == pytest.approx((cressie_hawkins if robust else np.mean(own**2)) / 2)


def test_memory_does_not_grow_with_the_pairs():
    random, peaks = np.random.default_rng(0), []
    for count in (750, 3000):
        xy = random.uniform(0, 1000, (count, 2))
        tracemalloc.start()
        variograms(xy, xy[:, 0], LAGS)
        thinned = cloud.cloud(xy, xy[:, 0], 600, 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]  # sixteen times the pairs
    assert len(thinned.distance) == 6000 < thinned.total
    np.testing.assert_allclose(thinned.distance, np.hypot(*(xy[thinned.first] - xy[thinned.second]).T))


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


@pytest.mark.parametrize("uphill", [10, 75, 140, 200, 305])
def test_a_planted_gradient_is_found(uphill):
    xy, values = field(uphill)
    signs = trend_signs(xy, values + xy @ [np.cos(np.radians(uphill)), np.sin(np.radians(uphill))] / 250, 0)
    assert signs.trend
    assert abs((signs.uphill - uphill + 180) % 360 - 180) < 20


def test_most_stationary_fields_show_no_trend():
    assert sum(trend_signs(*field(seed, 80), 0).trend for seed in range(30)) <= 4


def test_a_slipped_decimal_is_the_first_outlier():
    xy, values = field(2)
    assert not len(spatial_outliers(xy, values).rows)
    values[17] -= np.log(1000)
    assert spatial_outliers(xy, values).rows.tolist() == [17]


def test_suggested_transforms():
    normal = np.random.default_rng(0).standard_normal(400)
    assert [suggest_transform(values).transform for values in (normal + 9, np.exp(normal))] == ["none", "log"]


def test_screening_recovers_a_planted_model():
    random = np.random.default_rng(3)
    xy = random.uniform(0, 1000, (200, 2))
    kind = random.choice(["peat", "marl"], 200).astype(object)
    covariates = {
        "noise": random.standard_normal(200),
        "kind": kind,
        "height": xy[:, 0] / 300 + random.normal(0, 0.2, 200),
    }
    response = covariates["height"] * (1 + (kind == "peat")) + random.normal(0, 0.3, 200)
    best = screening.rank_candidates(xy, response, covariates, LAGS, 0)[0]
    assert (best.name, best.promising) == ("height", True)
    last = screening.stepwise(xy, response, covariates, LAGS, 0)[-1]
    assert set(last.terms) == {"height", "kind", "kind:height"}
    design = np.column_stack(
        [np.ones(200), covariates["height"], kind == "peat", covariates["height"] * (kind == "peat")]
    )
    assert last.r_squared == pytest.approx(1 - np.linalg.lstsq(design, response)[1][0] / 200 / response.var())
    assert np.ptp(last.variograms.sill_index) < np.ptp(variograms(xy, response, LAGS)[0].sill_index) / 2
