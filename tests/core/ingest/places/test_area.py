import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.ingest.places.targets import grid_targets
from core.ingest.values.transforms import make_transform
from core.io.table import Table
from core.spatial import schemes
from core.spatial.covariates import distance_to

RING = shapely.Point(30, 70).buffer(1000).difference(shapely.Point(300, 0).buffer(400))
VALUES = np.random.default_rng(0).lognormal(3, 1, 80)


@given(st.floats(15, 900))
def test_cells_add_up_to_the_area_at_any_size(cell):
    targets, half = grid_targets(RING, cell), shapely.box(-2000, 13, 2000, 2000)
    assert targets.weights.sum() == pytest.approx(RING.area, rel=1e-6)
    assert targets.weights_in(half).sum() == pytest.approx(RING.intersection(half).area, rel=1e-6)


def test_default_grid_and_its_limit():
    assert len(grid_targets(RING, None)) == pytest.approx(20_000, rel=0.15)
    with pytest.raises(InputError, match="4,000,000 cells"):
        grid_targets(RING, 0.01)


def test_distances_to_points_lines_and_polygons():
    shapes = np.array(
        [shapely.Point(1500, 0), shapely.LineString([(k, 1200 + k % 7) for k in range(0, 900, 10)]), RING]
    )
    xy = np.random.default_rng(0).uniform(-1500, 1500, (300, 2))
    np.testing.assert_allclose(
        distance_to(shapes, xy, ""), shapely.distance(shapely.points(xy)[:, None], shapes).min(axis=1)
    )


@pytest.mark.parametrize("scheme", [schemes.regular, schemes.scattered])
def test_schemes_cover_the_area_evenly(scheme):
    xy = scheme(RING, 2000, np.random.default_rng(0))
    assert len(xy) == 2000
    assert shapely.intersects_xy(RING, *xy.T).all()
    np.testing.assert_allclose(xy.mean(axis=0), RING.centroid.coords[0], atol=40)  # three standard errors


@pytest.mark.parametrize("name", ["none", "log", "log10", "sqrt", "box-cox", "normal-score"])
def test_transforms_rise_invert_and_stay_possible(name):
    transform = make_transform(name, 2.0, None, VALUES, Table("a.csv", {}, np.arange(80), {}, {}), "v")
    scores = transform.forward(np.sort(VALUES))
    assert (np.diff(scores) > 0).all()
    np.testing.assert_allclose(transform.inverse(scores), np.sort(VALUES))
    assert transform.inverse(np.array([-50.0])) == 0


def test_the_mean_after_a_square_root_is_the_closed_form():
    transform = make_transform("sqrt", 0, None, VALUES, Table("a.csv", {}, np.arange(80), {}, {}), "v")
    assert transform.mean(np.array([10.0]), np.array([2.0]), 0, 0) == pytest.approx(102)


def test_a_logarithm_of_zero_offers_remedies_that_work():
    values = np.append(VALUES, [0, -3])
    with pytest.raises(InputError, match=r"'v' has 2 values of 0 or less \(line 80, 81\)") as refused:
        make_transform("log", 0, None, values, Table("a.csv", {}, np.arange(82), {}, {}), "v")
    shifted = make_transform(
        "log",
        refused.value.offers[0].changes["data.shift"],
        None,
        values,
        Table("a.csv", {}, np.arange(82), {}, {}),
        "v",
    )
    assert np.isfinite(shifted.forward(values)).all()
