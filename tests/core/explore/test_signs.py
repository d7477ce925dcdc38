import numpy as np
import pytest

from core.explore.signs import trend_signs
from tests.support import field


@pytest.mark.parametrize("uphill", [10, 75, 140, 200, 305])
def test_a_planted_gradient_is_found(uphill):
    xy, values = field(uphill)
    signs = trend_signs(xy, values + xy @ [np.cos(np.radians(uphill)), np.sin(np.radians(uphill))] / 250, 0)
    assert signs.trend
    assert abs((signs.uphill - uphill + 180) % 360 - 180) < 20


def test_most_stationary_fields_show_no_trend():
    assert sum(trend_signs(*field(seed, 80), 0).trend for seed in range(30)) <= 4
