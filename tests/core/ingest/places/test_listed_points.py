import numpy as np
import pytest
from pyproj import Transformer

from core.errors import InputError
from core.study.data import survey
from tests.core.ingest.laboratory import LAT, LEAD, LON, X, Y, opened, saved

METRES = {"x": X, "y": Y}


def targets(tmp_path, samples, points, crs="EPSG:27700"):
    run = opened(saved(tmp_path, samples | {"Lead": LEAD}), crs=crs)
    return survey.points(run, str(saved(tmp_path, points, "points.csv")), "area.targets")


@pytest.mark.parametrize("crs", ["EPSG:27700", None])
@pytest.mark.parametrize(
    ("samples", "points", "said"),
    [
        (METRES, {"x (km)": X / 1000, "y (km)": Y / 1000}, "are in km and the samples in metres"),
        (METRES, {"x (feet)": X / 0.3048, "y (feet)": Y / 0.3048}, "are in ft and the samples in metres"),
        ({"X_KM": X / 1000, "Y_KM": Y / 1000}, {"X_M": X, "Y_M": Y}, "are in m and the samples in kilometres"),
    ],
)
def test_points_that_state_another_unit_are_converted(tmp_path, samples, points, said, crs):
    placed = targets(tmp_path, samples, points, crs)
    np.testing.assert_allclose(placed.xy, np.c_[X, Y])
    assert any(said in note for note in placed.notes)


@pytest.mark.parametrize(
    ("samples", "points", "crs", "said"),
    [
        (METRES, {"x": X / 1000, "y": Y / 1000}, None, "fit them as kilometres"),
        (METRES, {"x": X / 0.3048, "y": Y / 0.3048}, "EPSG:27700", "fit them as feet"),
        (METRES, {"x": LON, "y": LAT}, "EPSG:27700", "look like degrees"),
        ({"lon": LON, "lat": LAT}, METRES, None, "are not degrees"),
    ],
)
def test_points_in_another_unit_that_do_not_say_so_are_refused(tmp_path, samples, points, crs, said):
    with pytest.raises(InputError, match=said):
        targets(tmp_path, samples, points, crs)


def test_points_may_state_their_own_crs(tmp_path):
    x, y = Transformer.from_crs(27700, 32630).transform(X, Y)
    placed = targets(tmp_path, METRES, {"x": x, "y": y, "EPSG": 32630})
    np.testing.assert_allclose(placed.xy, np.c_[X, Y], atol=0.01)
