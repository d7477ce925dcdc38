"""Maps for paper, read back from their pixels."""

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg

from core.ingest.places.targets import grid_targets
from dashboard.plots.colours import Colours
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.report.paper.marks import Dots
from dashboard.views.backdrop import Backdrop, NamedSite

RING = shapely.Point(0, 0).buffer(500).difference(shapely.Point(100, 0).buffer(200))


def drawn(paper_map, width=6.0):
    canvas = FigureCanvasAgg(paper_map(width, 4.0))
    canvas.draw()
    return canvas.figure.axes[0], np.asarray(canvas.buffer_rgba())


def test_colour_fills_the_outline_and_stops_there_and_at_its_holes():
    targets = grid_targets(RING, 170)
    red = Colours("", ("#ff0000", "#ff0000"), low=0, high=1)
    axes, pixels = drawn(PaperMap("", [MapContent(targets, np.ones(len(targets)))], red, Backdrop(RING, RING.bounds)))
    xy = np.random.default_rng(0).uniform(-500, 500, (3000, 2))
    xy = xy[shapely.distance(RING.boundary, shapely.points(xy)) > 10]  # clear of the line, which is 4 m to a pixel
    column, up = axes.transData.transform(xy).astype(int).T
    is_red = (pixels[len(pixels) - 1 - up, column, :3] == [255, 0, 0]).all(axis=1)
    assert (is_red == shapely.contains_xy(RING, *xy.T)).all()


@pytest.mark.parametrize("width", [3.2, 6.0], ids=["card", "section"])
def test_named_sites_are_labelled_and_no_name_covers_a_site_or_a_name(width):
    xy = np.random.default_rng(1).uniform(-450, 450, (60, 2))
    named = tuple(NamedSite(x, y, f"MW-{number}") for number, (x, y) in enumerate(xy[:6]))
    backdrop = Backdrop(RING, RING.bounds, zones=(("Yard", RING),), named=named)
    axes, _ = drawn(PaperMap("", [MapContent(dots=[Dots("sample", xy, "#222222")])], None, backdrop), width)
    boxes = {text.get_text(): text.get_window_extent() for text in axes.texts if text.get_text()}
    assert set(boxes) == {"Yard", *(site.name for site in named)}
    for box in boxes.values():
        assert box.count_contains(axes.transData.transform(xy)) == 0
        assert box.count_overlaps(list(boxes.values())) == 1
