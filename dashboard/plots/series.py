"""The chart of one quantity through time with its interval, and the axis that all charts of time share."""

from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.predict.measure.series import Series
from dashboard.plots import style

_COLUMNS = "value", "low", "high"


def time_axis(chart: Any, times: Floats, *, labels: tuple[str, ...], per: str) -> float:
    """Set a chart's ticks, and return what to subtract from a time to plot it.

    A survey known only by its year is timed at mid-year, but is plotted on that year's tick.
    """
    axis = chart.xaxis[0]
    if per != "year":
        axis.axis_label = "Survey"
        axis.major_label_overrides = {position: style.plain(label) for position, label in enumerate(labels)}
        axis.ticker.min_interval = 1
        return 0.0
    axis.axis_label = "Year"
    axis.major_label_overrides = {}
    axis.ticker.min_interval = 1 if np.ptp(times) >= 2 else 0
    return 0.5 if np.allclose(times % 1, 0.5) else 0.0


class SeriesChart:
    """A line with its band. `all` holds every series end to end, and js/time.js copies the chosen one to `shown`."""

    def __init__(self, name: str) -> None:
        self.all = models.ColumnDataSource({column: [] for column in _COLUMNS})
        self.shown = models.ColumnDataSource({key: [0] for key in ("x", "survey", *_COLUMNS)}, name=f"{name} series")
        self.figure = style.chart(" ", height=240, tools="save", name=f"{name} chart")
        self.figure.varea("x", "low", "high", source=self.shown, color=style.BLUE, alpha=0.2)
        self.figure.line("x", "value", source=self.shown, color=style.BLUE, line_width=2)
        dots = self.figure.scatter("x", "value", source=self.shown, color=style.BLUE, size=4)

        width = "source.data.high[special_vars.index] - source.data.low[special_vars.index]"
        code = f"{style.script('numbers')}\nreturn writtenWithin(value, {width})"
        by_interval = models.CustomJSHover(args={"source": self.shown}, code=code)
        hover = models.HoverTool(
            renderers=[dots],
            tooltips=[("", "@survey"), ("", "@value{custom} (@low{custom} to @high{custom})")],
            formatters={f"@{column}": by_interval for column in _COLUMNS},
            visible=False,
        )
        self.figure.add_tools(hover)
        self.marker = models.Span(dimension="height", location=0, line_color=style.RED, line_alpha=0.6)
        self.figure.add_layout(self.marker)

    def show(self, lines: list[Series], *, row: int, x: Floats, labels: list[str], factor: float) -> None:
        """Send all the `lines`, multiplied by `factor`, and draw the one numbered `row`."""
        tables = {key: style.single(factor * np.array([getattr(line, key) for line in lines])) for key in _COLUMNS}
        self.all.data = {key: table.ravel() for key, table in tables.items()}
        self.shown.data = {"x": x, "survey": labels} | {key: table[row] for key, table in tables.items()}

    def clear(self) -> None:
        """Leave the browser no series to choose from."""
        self.all.data = {column: [] for column in _COLUMNS}
