import numpy as np
import pytest
import shapely

from core.ingest.places.targets import grid_targets
from dashboard.plots.canvas import Canvas


def test_a_thinned_image_leaves_no_cell_of_the_area_unpainted():
    targets = grid_targets(shapely.LineString([(0, 0), (1000, 940)]).buffer(12), 1.5)
    canvas = Canvas(targets)
    assert canvas.stride > 1
    pixel = canvas.stride * targets.grid.cell
    image = canvas.lay_out(targets.xy[:, 0])
    column, row = ((targets.xy - [targets.grid.west, targets.grid.south]) // pixel).astype(int).T
    assert np.abs(image[row, column] - targets.xy[:, 0]).max() < pixel
    mean = np.nansum(canvas.weights() * image.ravel()) / targets.weights.sum()
    assert mean == pytest.approx(np.average(targets.xy[:, 0], weights=targets.weights), abs=pixel / 2)
