"""The one zoom that all maps share."""

from collections.abc import Iterable
from typing import Any

import shapely
from bokeh import events, models

from dashboard.plots import style


class Viewport:
    """The zoom that maps share. It returns to the whole area only when that is a different place."""

    def __init__(self) -> None:
        self.source = models.ColumnDataSource({"x": [], "y": [], "width": [], "height": []})
        self.source.js_on_change("data", self._callback(None, "fit"))
        self._home: shapely.Geometry | None = None

    def cover(self, bounds: Iterable[float]) -> None:
        box = shapely.box(*bounds)
        if self._home is None or self._home.intersection(box).area < 0.4 * self._home.union(box).area:
            self._home, (west, south, east, north) = box, box.bounds
            width, height = 1.06 * (east - west), 1.06 * (north - south)
            self.source.data = {
                "x": [(west + east) / 2],
                "y": [(south + north) / 2],
                "width": [width],
                "height": [height],
            }

    def _callback(self, plot: Any, action: str) -> Any:
        return models.CustomJS(
            args={"view": self.source, "plot": plot, "action": action}, code=style.script("viewport")
        )

    def attach(self, plot: Any) -> None:
        fit = self._callback(plot, "fit")
        plot.js_on_change("inner_width", fit)
        plot.js_on_change("inner_height", fit)
        plot.js_on_event(events.RangesUpdate, self._callback(plot, "moved"))
        plot.js_on_event(events.Reset, self._callback(plot, "reset"))
