"""What the Area tab adds for a study in depth: the layers, the depth to clean ground, and the ground's controls."""

from typing import Any

import numpy as np

from core.predict.measure.columns import ColumnMaps
from dashboard.findings import markup
from dashboard.findings.numbers import percent
from dashboard.findings.subject import of_ground
from dashboard.findings.volume import clean_ground_sentence, layer_table, layers_sentence
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.depth import clean_depth_layer
from dashboard.plots.maps import MapPlot
from dashboard.plots.viewport import Viewport
from dashboard.tabs.data.depths import models_all_depths
from dashboard.ui.controls import Controls
from dashboard.ui.layout import column, wrapping
from dashboard.ui.tab import group
from dashboard.ui.widgets import Text
from dashboard.views.area import AreaView


def ground_controls(controls: Controls) -> Any:
    """The boxes for how deep the ground goes and how thick its layers are. Only a study of all depths shows them."""
    boxes = [controls.number(key) for key in ("area.depth", "area.top", "area.layer")]
    return controls.only_if(models_all_depths, group("The ground", *boxes, folded=True))


class InDepth:
    """The map of the depth to clean ground, beside the table of the layers."""

    def __init__(self, viewport: Viewport, table_style: str) -> None:
        self._map = MapPlot(viewport, "depth to clean", height=400)
        crosses = self._map.figure.scatter([], [], marker="x", size=5, color=style.SKY, name="open at depth")
        self._crosses = crosses.data_source
        self._words = Text(name="clean-ground")
        self._table = Text(name="by-layer")
        self._table.stylesheets = [markup.STYLE, table_style]
        self.view = wrapping((380, column(self._map.figure, self._words)), (520, self._table))

    def show(self, view: AreaView) -> None:
        """Show a view that has volumes. The map waits for the simulated maps."""
        volume = view.volumes[0]
        self._table.set(
            markup.heading("By layer"),
            layer_table(volume, view.at_limit, view.ground, subject=view.subject, side=view.side),
            markup.hint(layers_sentence(volume)),
        )
        title = f"Depth to clean ground, {percent(view.confidence)} sure"
        self._map.frame(title, view.backdrop, view.fitted.samples)
        if view.columns is None:
            self._map.clear()
            self._crosses.data = {"x": [], "y": []}
            self._words.set(markup.hint("The depth to clean ground comes from the simulated maps."))
        else:
            self._draw(view, view.columns)

    def _draw(self, view: AreaView, columns: ColumnMaps) -> None:
        canvas = Canvas(columns.plan)
        self._map.field(canvas, *clean_depth_layer(columns, view.confidence))
        x, y = np.transpose(columns.plan.xy[canvas.sparse(columns.is_open(view.confidence))])
        self._crosses.data = {"x": x, "y": y}
        state = of_ground(view.subject.state(view.threshold, view.side))
        self._words.set(markup.hint(clean_ground_sentence(columns, view.confidence, state)))
