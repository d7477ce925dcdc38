"""The model's marks on a variogram."""

import numpy as np

from dashboard.plots.dragged_model import DraggedModel
from dashboard.plots.variograms import VariogramPlot
from tests.support import covariance


def test_a_sill_and_a_range_beyond_the_chart_wait_at_its_edges():
    chart = VariogramPlot("chart", "Title")
    chart.highest, chart.reach = np.float64(2), np.float64(100)
    DraggedModel(chart, print).show(covariance(0.1, 50.0, 300.0), movable=True, angle=None, pinned=None)
    marks = chart.figure.select_one({"name": "chart handles"}).data
    assert (marks["x"][2], marks["y"][1]) == (100, 1.15 * 2)
    assert [text[-1] for text in marks["text"][1:]] == ["↑", "→"]
