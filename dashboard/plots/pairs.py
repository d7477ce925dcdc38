"""Other views of the pairs: one lag class as a scatter plot, and all of them by separation."""

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.explore.cloud import LagPairs, VariogramMap
from dashboard.findings.numbers import fixed
from dashboard.plots import style
from dashboard.plots.variograms import columns


class PairScatter:
    """The value at one end of each pair against that at the other. Alike pairs hug the diagonal."""

    def __init__(self, height: int) -> None:
        ranges = {"x_range": models.Range1d(), "y_range": models.Range1d()}
        self.figure = plot = style.chart(" ", "One end", "The other", height, "save", name="pair scatter", **ranges)
        self._source = columns("pair scatter points", "first", "second", "colour")
        plot.add_layout(models.Slope(gradient=1, y_intercept=0, line_color=style.GREY, line_dash="dashed"))
        plot.scatter("first", "second", source=self._source, size=4.5, color="colour", alpha=0.5, line_alpha=0)
        for axis in plot.axis:
            axis.ticker.desired_num_ticks = 3

    def show(self, pairs: LagPairs, values: Floats, colour: str) -> None:
        """The axes span all values, so that lags compare."""
        margin = 0.05 * (np.ptp(values) or 1)
        for own in (self.figure.x_range, self.figure.y_range):
            own.update(start=float(values.min() - margin), end=float(values.max() + margin))
        self.figure.title.text = f"Its pairs: correlation {fixed(pairs.correlation)}"
        first, second = values[pairs.first], values[pairs.second]
        self._source.data = {"first": first, "second": second, "colour": [colour] * len(first)}


class VariogramMapPlot:
    def __init__(self, height: int = 300) -> None:
        self.figure = plot = style.chart("Variogram map", height=height, tools="save", match_aspect=True)
        plot.xaxis.ticker, plot.yaxis.ticker = models.FixedTicker(), models.FixedTicker()
        self._source = columns("variogram map", "image", "corner", "side")
        self._mapper = models.LinearColorMapper(palette=style.AMOUNT, low=0, high=1, nan_color=(0, 0, 0, 0))
        plot.image("image", "corner", "corner", "side", "side", source=self._source, color_mapper=self._mapper)
        plot.add_layout(
            models.ColorBar(
                color_mapper=self._mapper,
                width=9,
                ticker=models.BasicTicker(desired_num_ticks=4),
                title="Semivariance",
                title_text_font_style="normal",
                background_fill_alpha=0,
                padding=2,
            ),
            "right",
        )

    def show(self, found: VariogramMap) -> None:
        unit, divisor = style.distance_unit(found.reach)
        self.figure.xaxis.axis_label = f"Separation east ({unit})"
        self.figure.yaxis.axis_label = f"Separation north ({unit})"
        tick = float(f"{0.7 * found.reach / divisor:.1g}")
        for axis in self.figure.axis:
            axis.ticker.ticks = [-tick, 0, tick]
        known = found.semivariance[np.isfinite(found.semivariance)]
        self._mapper.high = float(np.quantile(known, 0.98)) if len(known) else 1.0
        self._source.data = {
            "image": [found.semivariance],
            "corner": [-found.reach / divisor],
            "side": [2 * found.reach / divisor],
        }
