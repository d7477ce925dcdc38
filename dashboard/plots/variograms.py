"""Variogram charts, updated in place."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.explore.cloud import Envelope, VariogramMap
from core.model.covariance import Covariance
from core.model.variogram import Curve, Variograms, compass
from dashboard.findings.pattern import direction
from dashboard.plots import style

_POINT_COLUMNS = ("distance", "gamma", "pairs", "size", "colour", "alpha", "label", "angle")


def _source(name: str | None, *columns: str) -> Any:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


class VariogramPlot:
    """Empirical curves over the sample-variance line. A point's size shows its pairs."""

    def __init__(self, name: str, title: str, height: int = 340) -> None:
        self.figure = plot = style.chart(
            title,
            y="Semivariance",
            height=height,
            tools="tap,box_zoom,reset,save",
            name=name,
            styles=style.growing(height),
        )
        self._band, self._model = (
            _source(None, "distance", "low", "high"),
            _source(f"{name} model", "xs", "ys", "colour"),
        )
        self.lines = _source(f"{name} lines", "xs", "ys", "colour", "alpha", "width")
        self.points, self._variance = _source(f"{name} points", *_POINT_COLUMNS), _source(None, "x", "y")
        plot.varea("distance", "low", "high", source=self._band, color=style.GREY, alpha=0.2)
        plot.line("x", "y", source=self._variance, color=style.GREY, line_dash="dashed", line_width=1.5)
        plot.multi_line(source=self.lines, color="colour", alpha="alpha", line_width="width")
        dots = plot.scatter("distance", "gamma", source=self.points, size="size", color="colour", alpha="alpha")
        dots.nonselection_glyph = None
        plot.multi_line(source=self._model, color="colour", line_width=2.5)
        tooltips = [
            ("direction", "@label"),
            ("distance", "@distance{0,0[.]00}"),
            ("semivariance", "@gamma"),
            ("pairs", "@pairs{0,0}"),
        ]
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tooltips, visible=False))
        plot.select_one(models.TapTool).update(renderers=[dots], visible=False)
        plot.x_range.start = plot.y_range.start = 0
        self._reach = self._divisor = 1.0

    def show(
        self, found: Variograms, of: str, directional: bool = True, picked: float | None = None, joined: bool = True
    ) -> None:
        self._reach, (unit, self._divisor) = found.lags.max_lag, style.distance_unit(found.lags.max_lag)
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = (
            f"Distance ({unit})",
            style.plain(f"Semivariance of {of}"),
        )
        curves: list[Curve] = [*(found.directions if directional else ()), found.omni]
        points: dict[str, list[Any]] = {column: [] for column in _POINT_COLUMNS}
        lines: dict[str, list[Any]] = {column: [] for column in self.lines.data}
        most = max(int(curve.pairs.max()) for curve in curves) or 1
        for curve in curves:
            kept, overall = curve.pairs >= found.lags.min_pairs, curve.angle is None
            colour = (
                (style.GREY if directional else style.BLUE)
                if curve.angle is None
                else style.direction_colour(curve.angle)
            )
            alpha = 0.9 if picked in (None, curve.angle) or overall else 0.12
            x, y = curve.distance[kept] / self._divisor, curve.semivariance[kept]
            own = {
                "colour": colour,
                "alpha": alpha,
                "label": "all" if overall else direction(curve.angle),
                "angle": -1 if overall else curve.angle,
            }
            for column, values in {
                "distance": x,
                "gamma": y,
                "pairs": curve.pairs[kept],
                "size": 3 + 10 * np.sqrt(curve.pairs[kept] / most),
            }.items():
                points[column] += values.tolist()
            for column, value in own.items():
                points[column] += [value] * len(x)
            for column, item in zip(
                lines, (x, y, colour, alpha * joined, 3 if overall or picked == curve.angle else 1.3), strict=True
            ):
                lines[column].append(item)
        self.points.data, self.lines.data = points, lines
        self._variance.data = {"x": [0, self._reach / self._divisor], "y": [found.variance] * 2}

    def envelope(self, band: Envelope | None) -> None:
        if band is None:
            self._band.data = {"distance": [], "low": [], "high": []}
            return
        kept = np.isfinite(band.distance)
        self._band.data = {
            "distance": band.distance[kept] / self._divisor,
            "low": band.low[kept],
            "high": band.high[kept],
        }

    def model(self, covariance: Covariance) -> None:
        """With anisotropy: along the long axis and across it."""
        lags, axis = np.linspace(1e-4, 1, 120) * self._reach, covariance.anisotropy
        angles = [None] if axis is None else [axis.angle, (axis.angle + 90) % 180]
        self._model.data = {
            "xs": [lags / self._divisor] * len(angles),
            "ys": [covariance.semivariance(lags, angle) for angle in angles],
            "colour": [style.RED if angle is None else style.direction_colour(angle) for angle in angles],
        }


class SillIndexPlot:
    """The first curve's points carry the directions' colours, and so serve as the variogram's legend."""

    def __init__(self, name: str, height: int = 340) -> None:
        self.figure = plot = style.chart(
            "Sill index by direction",
            "Direction (° from east)",
            "Sill index",
            height,
            "tap,save",
            name=name,
            x_range=(-8, 188),
        )
        self._lines, self.points = (
            _source(None, "xs", "ys", "colour", "label", "width"),
            _source(f"{name} points", "angle", "index", "colour", "size", "label"),
        )
        plot.multi_line(source=self._lines, color="colour", line_width="width", legend_field="label")
        dots = plot.scatter("angle", "index", source=self.points, size="size", color="colour")
        dots.nonselection_glyph = None
        plot.add_layout(models.Span(location=1, line_color=style.GREY, line_dash="dashed"))
        plot.add_tools(
            models.HoverTool(
                renderers=[dots], tooltips=[("direction", "@label"), ("sill index", "@index{0.00}")], visible=False
            )
        )
        plot.select_one(models.TapTool).update(renderers=[dots], visible=False)
        plot.xaxis.update(
            ticker=[0, 45, 90, 135, 180],
            major_label_overrides={angle: f"{angle}°\n{compass(angle)}" for angle in range(0, 181, 45)},
        )
        plot.y_range.start = 0
        plot.legend.update(
            location="center",
            ncols=4,
            background_fill_alpha=0,
            border_line_alpha=0,
            label_text_font_size="11px",
            padding=2,
            margin=0,
        )
        plot.add_layout(plot.legend[0], "below")

    def show(self, curves: Mapping[str, Variograms], picked: float | None = None) -> None:
        first = next(iter(curves.values()))
        angles = np.append(first.lags.angles, 180)
        self.figure.legend.visible = len(curves) > 1

        def closed(found: Variograms) -> Floats:
            return np.append(found.sill_index, found.sill_index[0])

        self._lines.data = {
            "xs": [angles] * len(curves),
            "ys": [closed(found) for found in curves.values()],
            "colour": [style.GREY, *(style.SERIES[i % 6] for i in range(len(curves) - 1))],
            "label": [style.plain(name[:18]) for name in curves],
            "width": [3] + [1.5] * (len(curves) - 1),
        }
        self.points.data = {
            "angle": angles,
            "index": closed(first),
            "colour": [style.direction_colour(angle) for angle in angles],
            "size": [17 if angle % 180 == picked else 11 for angle in angles],
            "label": [direction(angle % 180) for angle in angles],
        }


class VariogramMapPlot:
    def __init__(self, height: int = 300) -> None:
        self.figure = plot = style.chart("Variogram map", height=height, tools="save", match_aspect=True)
        self._source = _source("variogram map", "image", "corner", "side")
        self._mapper = models.LinearColorMapper(palette=style.AMOUNT, low=0, high=1, nan_color=(0, 0, 0, 0))
        plot.image("image", "corner", "corner", "side", "side", source=self._source, color_mapper=self._mapper)
        plot.add_layout(
            models.ColorBar(
                color_mapper=self._mapper,
                width=9,
                title="Semivariance",
                title_text_font_style="normal",
                background_fill_alpha=0,
                padding=2,
            ),
            "right",
        )

    def show(self, found: VariogramMap) -> None:
        unit, divisor = style.distance_unit(found.reach)
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = (
            f"Separation east ({unit})",
            f"Separation north ({unit})",
        )
        known = found.semivariance[np.isfinite(found.semivariance)]
        self._mapper.high = float(np.quantile(known, 0.98)) if len(known) else 1.0
        self._source.data = {
            "image": [found.semivariance],
            "corner": [-found.reach / divisor],
            "side": [2 * found.reach / divisor],
        }
