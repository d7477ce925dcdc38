"""Drawing a polygon or a line on a map, by clicking its corners."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models

from core.arrays import Floats
from dashboard.plots import style
from dashboard.plots.maps import MapPlot
from dashboard.ui.layout import row
from dashboard.ui.widgets import button


class Sketch:
    """`done` gets the corners in metres, or None when the shape is removed."""

    def __init__(self, plot: MapPlot, what: str, closed: bool, done: Callable[[Floats | None], None]) -> None:
        self._what, self._closed, self._done = what, closed, done
        self._corners: list[tuple[float, float]] | None = None
        self._kept: Floats | None = None
        self._source = models.ColumnDataSource({"x": [], "y": []}, name=f"sketch of {what}")
        plot.figure.line(source=self._source, color=style.GREEN, line_width=2.5)
        plot.figure.scatter(source=self._source, color=style.GREEN, size=7)
        plot.figure.on_event(events.Tap, self._tapped)
        self._draw = button(f"Draw {what}", self._pressed)
        self._remove = button("Remove it", self._removed, variant="text", visible=False)
        self.view = row(self._draw, self._remove, css={"width": "auto", "flex": "none"})

    @property
    def drawing(self) -> bool:
        return self._corners is not None

    def show(self, corners: Floats | None) -> None:
        self._kept = corners
        if not self.drawing:
            self._remove.visible = corners is not None
            self._plot(corners)

    def _plot(self, corners: Any) -> None:
        xy = np.array([] if corners is None else corners).reshape(-1, 2)
        xy = np.vstack([xy, xy[:1]]) if self._closed else xy
        self._source.data = {"x": xy[:, 0], "y": xy[:, 1]}

    def _pressed(self) -> None:
        corners, self._corners = self._corners, None if self.drawing else []
        label = (
            f"Click the {'corners' if self._closed else 'points'} on the map, then here"
            if self.drawing
            else f"Draw {self._what}"
        )
        self._draw.param.update(label=label, variant="contained" if self.drawing else "outlined")
        if corners is None:
            self._plot(None)
        elif len(corners) >= 2 + self._closed:
            self.show(np.array(corners))
            self._done(np.array(corners))
        else:
            self.show(self._kept)

    def _tapped(self, event: Any) -> None:
        if self._corners is not None and (event.x, event.y) not in self._corners:
            self._corners.append((event.x, event.y))
            self._plot(self._corners)

    def _removed(self) -> None:
        self.show(None)
        self._done(None)
