"""Variograms by direction: the sill index as a compass rose or as curves, and a small panel for each direction."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import events, models

from core.arrays import Floats
from core.model.variogram import Curve, Lags, Variograms, compass
from dashboard.findings.numbers import fixed, metres, number
from dashboard.findings.pattern import direction
from dashboard.plots import style
from dashboard.plots.sources import clear, empty_source, fill
from dashboard.plots.variograms import LINE_COLUMNS, add_model_lines, curve_colour

Pick = Callable[[float | None], None]
"""Takes the direction that was clicked, in degrees; None for all directions."""
_WINDS = {0: "E", 90: "N", 180: "W", 270: "S"}


def _bare_figure(name: str, height: int, **options: Any) -> Any:
    """Make a figure with no axes, grid, outline or toolbar."""
    plot = style.chart(" ", height=height, tools="", name=name, min_border=2, styles=style.growing(height), **options)
    plot.axis.visible = False
    plot.grid.visible = False
    plot.update(outline_line_width=0, toolbar_location=None)
    return plot


@dataclass(frozen=True)
class _RimLabel:
    """Words around the rose, at an angle in degrees anticlockwise from east."""

    angle: float
    text: str
    colour: str
    weight: str


class Rose:
    """A compass rose. Each petal is as long as its direction's sill index, in its curve's colour. A click picks it."""

    def __init__(self, on_pick: Pick, height: int = 235) -> None:
        self._lags: Lags | None = None
        self._petals = empty_source(("radius", "start", "end", "colour", "alpha", "label", "index"), "rose petals")
        self._ring = empty_source(("radius",))
        self._needle = empty_source(LINE_COLUMNS, "rose needle")
        self._names = empty_source(("x", "y", "text", "colour", "weight"), "rose names")

        self.figure = plot = _bare_figure("rose", height, match_aspect=True)
        plot.title.text = "Sill index: click a direction"
        plot.x_range.range_padding = 0
        plot.y_range.range_padding = 0
        plot.scatter([-1.4, 1.4], [-1.22, 1.22], alpha=0)  # room for the names
        plot.circle(0, 0, radius=1, fill_alpha=0, line_color=style.GREY, line_alpha=0.3)
        wedges = {"x": 0, "y": 0, "start_angle": "start", "end_angle": "end", "source": self._petals}
        plot.wedge(radius="radius", color="colour", alpha="alpha", line_width=0, **wedges)
        sectors = plot.wedge(radius=1, color=style.GREY, fill_alpha=0, line_alpha=0.15, **wedges)
        plot.circle(0, 0, radius="radius", source=self._ring, fill_alpha=0, line_color=style.GREY, line_dash="dashed")
        add_model_lines(plot, self._needle)
        plot.text(
            x="x",
            y="y",
            text="text",
            source=self._names,
            text_color="colour",
            text_font_size="11px",
            text_font_style="weight",
            anchor="center",
        )
        tooltips = [("direction", "@label"), ("sill index", "@{index}{0.00}")]
        plot.add_tools(models.HoverTool(renderers=[sectors], tooltips=tooltips))
        plot.on_event(events.Tap, lambda event: on_pick(self._direction_at(event.x, event.y)))

    def _direction_at(self, x: float, y: float) -> float | None:
        if self._lags is None or not math.hypot(x, y) <= 1.3:
            return None
        return self._lags.nearest(math.degrees(math.atan2(y, x)))

    def show(self, variograms: Variograms, stressed: Collection[float], fastest: float | None) -> None:
        """Draw two opposite petals for each direction, and a dashed ring at 1. Those not `stressed` are faint.

        A needle lies along the axis of `fastest` change, where one is named.
        """
        self._lags = variograms.lags
        angles = np.append(self._lags.angles, self._lags.angles + 180)
        sill_indices = np.tile(variograms.sill_index, 2)
        longest = np.nanmax([*sill_indices, 1.1])
        half_width = 90 / variograms.lags.directions - 1
        self._petals.data = {
            "radius": np.nan_to_num(sill_indices) / longest,
            "start": np.radians(angles - half_width),
            "end": np.radians(angles + half_width),
            "colour": [curve_colour(angle) for angle in angles],
            "alpha": [0.95 if angle % 180 in stressed else 0.3 for angle in angles],
            "label": [direction(angle % 180) for angle in angles],
            "index": [fixed(index) if np.isfinite(index) else "too few pairs" for index in sill_indices],
        }
        self._ring.data = {"radius": [1 / longest]}

        clear(self._needle)
        if fastest is not None:
            ends = np.radians([fastest, fastest + 180])
            needle = {"xs": np.cos(ends), "ys": np.sin(ends), "width": 1.5, "casing": 3, "dash": "solid"}
            fill(self._needle, [needle])

        labels = _rim_labels(variograms, stressed, fastest)
        radians = np.radians([label.angle for label in labels])
        self._names.data = {
            "x": 1.21 * np.cos(radians),
            "y": 1.13 * np.sin(radians),
            "text": [label.text for label in labels],
            "colour": [label.colour for label in labels],
            "weight": [label.weight for label in labels],
        }


def _upper_end(angle: float) -> str:
    """Name the end of an axis that points this way, for an angle from 0 to 180."""
    ends = compass(angle).split("–")
    return ends[-1] if angle > 168.75 else ends[0]


def _rim_labels(variograms: Variograms, stressed: Collection[float], fastest: float | None) -> list[_RimLabel]:
    """Name the needle's ends, and give each other stressed direction its index. The four winds go where they fit."""
    labels = []
    under_needle = None
    if fastest is not None:
        under_needle = variograms.lags.nearest(fastest)
        colour = curve_colour(under_needle)
        labels.append(_RimLabel(fastest, _upper_end(fastest), colour=colour, weight="bold"))
        labels.append(_RimLabel(fastest + 180, "fastest", colour=colour, weight="bold"))
    for angle, sill_index in zip(variograms.lags.angles, variograms.sill_index, strict=True):
        if angle not in stressed or angle == under_needle:
            continue
        colour = curve_colour(angle)
        labels.append(_RimLabel(angle, _upper_end(angle), colour=colour, weight="bold"))
        labels.append(_RimLabel(angle + 180, fixed(sill_index, 1), colour=colour, weight="bold"))
    for angle, wind in _WINDS.items():
        gaps = [abs((angle - label.angle + 180) % 360 - 180) for label in labels]
        if all(gap > 15 for gap in gaps):
            labels.append(_RimLabel(angle, wind, colour=style.GREY, weight="normal"))
    return labels


class Multiples:
    """A panel for each direction, all on the same axes, drawn in one figure. A click picks one."""

    def __init__(self, on_pick: Pick, height: int) -> None:
        self._angles: list[float | None] = []
        self._panels = empty_source(("left", "right", "bottom", "top", "label", "colour", "edge"), "multiples panels")
        self._lines = empty_source(("xs", "ys", "colour", "width", "dash"), "multiples lines")
        self._dots = empty_source(("x", "y", "colour"))

        self.figure = plot = _bare_figure("multiples", height, x_range=(0, 1), y_range=(0, 1))
        sides = {side: side for side in ("left", "right", "top", "bottom")}
        plot.quad(source=self._panels, fill_alpha=0, line_color="colour", line_alpha="edge", **sides)
        plot.multi_line(source=self._lines, color="colour", line_width="width", line_dash="dash")
        plot.scatter(source=self._dots, color="colour", size=3.5)
        plot.text(
            x="left",
            y="top",
            text="label",
            source=self._panels,
            text_color="colour",
            text_font_size="11px",
            text_font_style="bold",
            x_offset=4,
            y_offset=3,
            anchor="top_left",
        )
        plot.on_event(events.Tap, lambda event: on_pick(self._direction_at(event.x, event.y)))

    def _direction_at(self, x: float, y: float) -> float | None:
        panels = self._panels.data
        for row, angle in enumerate(self._angles):
            if panels["left"][row] <= x <= panels["right"][row] and panels["bottom"][row] <= y <= panels["top"][row]:
                return angle
        return None

    def show(self, variograms: Variograms, stressed: Collection[float]) -> None:
        """Draw the overall curve and each direction's, row by row. The `stressed` directions get a strong edge."""
        curves = [variograms.omni, *variograms.directions]
        lags = variograms.lags
        across = math.ceil(math.sqrt(len(curves)))
        down = math.ceil(len(curves) / across)
        width = 0.96 / across
        height = 0.95 / down
        highest = max(
            curve.semivariance[curve.pairs >= lags.min_pairs].max(initial=variograms.variance) for curve in curves
        )
        y_end = 1.25 * highest or 1.0

        panels = []
        lines = []
        dots = []
        for place, curve in enumerate(curves):
            row, column = divmod(place, across)
            left = (column + 0.02) / across
            bottom = 1 - (row + 0.98) / down
            colour = curve_colour(curve.angle)
            edge = 1.0 if curve.angle in stressed else 0.25
            sides = {"left": left, "right": left + width, "bottom": bottom, "top": bottom + height}
            panels.append({**sides, "label": _panel_label(curve), "colour": colour, "edge": edge})

            level = bottom + height * variograms.variance / y_end
            variance_line = {"xs": [left, left + width], "ys": [level, level]}
            lines.append({**variance_line, "colour": style.GREY, "width": 1, "dash": "dashed"})

            kept = curve.pairs >= lags.min_pairs
            xs = left + width * curve.distance[kept] / lags.max_lag
            ys = bottom + height * curve.semivariance[kept] / y_end
            lines.append({"xs": xs, "ys": ys, "colour": colour, "width": 1.8, "dash": "solid"})
            dots += [{"x": x, "y": y, "colour": colour} for x, y in zip(xs, ys, strict=True)]

        fill(self._panels, panels)
        fill(self._lines, lines)
        fill(self._dots, dots)
        self._angles = [curve.angle for curve in curves]
        self.figure.title.text = f"Each from 0 to {metres(lags.max_lag)} across, and 0 to {number(y_end, 2)} up"


def _panel_label(curve: Curve) -> str:
    if curve.angle is None:
        return "All directions"
    return f"{compass(curve.angle)} {curve.angle:.4g}°"


class SillIndexPlot:
    """Several curves of the sill index against direction, to compare."""

    def __init__(self, name: str, height: int = 340) -> None:
        self._lines = empty_source(("xs", "ys", "colour", "label", "width"))
        self.points = empty_source(("angle", "index", "colour", "label"), f"{name} points")

        self.figure = plot = style.chart(
            "Sill index by direction",
            x="Direction (° from east)",
            y="Sill index",
            height=height,
            tools="save",
            name=name,
            x_range=(-8, 188),
        )
        plot.multi_line(source=self._lines, color="colour", line_width="width", legend_field="label")
        dots = plot.scatter("angle", "index", source=self.points, size=11, color="colour")
        plot.add_layout(models.Span(location=1, line_color=style.GREY, line_dash="dashed"))
        tooltips = [("direction", "@label"), ("sill index", "@index{0.00}")]
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tooltips, visible=False))

        ticks = [0, 45, 90, 135, 180]
        plot.xaxis.update(ticker=ticks, major_label_overrides={angle: f"{angle}°\n{compass(angle)}" for angle in ticks})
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

    def show(self, curves: Mapping[str, Variograms]) -> None:
        """Draw a line for each name. The first is the one that the others are compared with: thick, and with dots."""
        first, *others = curves.values()
        angles = np.append(first.lags.angles, 180)
        self.figure.legend.visible = bool(others)
        self._lines.data = {
            "xs": [angles] * len(curves),
            "ys": [_closed_sill_index(variograms) for variograms in curves.values()],
            "colour": [style.GREY, *(style.SERIES[place % 6] for place in range(len(others)))],
            "label": [style.plain(name[:18]) for name in curves],
            "width": [3] + [1.5] * len(others),
        }
        self.points.data = {
            "angle": angles,
            "index": _closed_sill_index(first),
            "colour": [style.direction_colour(angle) for angle in angles],
            "label": [direction(angle % 180) for angle in angles],
        }


def _closed_sill_index(variograms: Variograms) -> Floats:
    """Repeat the sill index of 0° at 180°."""
    return np.append(variograms.sill_index, variograms.sill_index[0])
