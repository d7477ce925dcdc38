import numpy as np

from core.explore.distribution import spatial_outliers, suggest_transform
from tests.support import field


def test_a_slipped_decimal_is_the_first_outlier():
    xy, values = field(2)
    assert not len(spatial_outliers(xy, values).rows)
    values[17] -= np.log(1000)
    assert spatial_outliers(xy, values).rows.tolist() == [17]


def test_suggested_transforms():
    normal = np.random.default_rng(0).standard_normal(400)
    assert [suggest_transform(values).transform for values in (normal + 9, np.exp(normal))] == ["none", "log"]
