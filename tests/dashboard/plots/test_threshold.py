import numpy as np

from dashboard.plots.threshold import limit_axis


def test_skewed_limits_get_a_logarithmic_axis():
    positions, ticks, is_log = limit_axis(np.array([0, 1, 10, 100, 1000.0]))
    assert is_log
    assert [ticks[position] for position in positions] == ["0", "1", "10", "100", "1,000"]
    np.testing.assert_allclose(np.diff(positions)[1:], 1)
    assert not limit_axis(np.arange(1.0, 50))[2]
