import numpy as np
import pytest
import shapely

from dashboard.report.content import Figure
from dashboard.report.detail_sheets import detail_sheets, sheet_bounds
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.views.backdrop import Backdrop

ALONG = np.linspace(0, 9000, 50)


@pytest.mark.parametrize("degrees", [0, 40, 90])
def test_the_sheets_of_a_river_cover_it_at_one_larger_scale(degrees):
    river = shapely.LineString(np.column_stack([ALONG, 400 * np.sin(ALONG / 900)])).buffer(150)
    river = shapely.affinity.rotate(river, degrees)
    assert shapely.union_all([shapely.box(*bounds) for bounds in sheet_bounds(river)]).buffer(1e-6).covers(river)

    whole = Figure("Zinc.", Drawing(PaperMap("Zinc", [MapContent()], None, Backdrop(river, river.bounds))))
    _, first, *_, last = detail_sheets(whole)

    def metres_to_an_inch(figure):
        axes = figure.drawing.draw(figure.drawing.width, figure.drawing.height).axes[0]
        return np.ptp(axes.get_xlim()) / (axes.bbox.width / axes.figure.dpi)

    assert metres_to_an_inch(first) == pytest.approx(metres_to_an_inch(last))
    assert metres_to_an_inch(first) < metres_to_an_inch(whole) / 2


def test_a_compact_area_needs_no_sheets():
    assert sheet_bounds(shapely.box(0, 0, 300, 100)) == []
