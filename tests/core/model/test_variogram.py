import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.explore import cloud
from core.model.variogram import Lags, variograms
from tests.support import field

LAGS = Lags(60, 600)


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
