"""Variograms by direction: the sill index as a compass rose or as curves, and a small panel for each direction."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from bokeh import events, models

from core.arrays import Floats
from core.model.variogram import Variograms, compass
from dashboard.findings.numbers import fixed, metres, number
from dashboard.findings.pattern import direction
from dashboard.plots import style
from dashboard.plots.variograms import columns, curve_colour

Pick = Callable[[float | None], None]


def _bare(name: str, height: int, **more: Any) -> Any:
    plot = style.chart(" ", height=height, tools="", name=name, min_border=2, styles=style.growing(height), **more)
    plot.axis.visible = plot.grid.visible = False
    plot.update(outline_line_width=0, toolbar_location=None)
    return plot


class Rose:
    """Each petal is as long as its direction's sill index, and has its curve's colour. A click picks it."""

    def __init__(self, on_pick: Pick, height: int = 235) -> None:
        self.figure = plot = _bare("rose", height, match_aspect=True)
        plot.x_range.range_padding = plot.y_range.range_padding = 0
        plot.scatter([-1.4, 1.4], [-1.22, 1.22], alpha=0)  # room for the names
        plot.title.text = "Sill index: click a direction"
        self._petals = columns("rose petals", "radius", "start", "end", "colour", "alpha", "label", "index")
        self._ring, self._names = columns(None, "radius"), columns("rose names", "x", "y", "text", "colour", "weight")
        plot.circle(0, 0, radius=1, fill_alpha=0, line_color=style.GREY, line_alpha=0.3)
        plot.wedge(0, 0, "radius", "start", "end", source=self._petals, color="colour", alpha="alpha", line_width=0)
        sectors = plot.wedge(
            0, 0, 1, "start", "end", source=self._petals, color=style.GREY, fill_alpha=0, line_alpha=0.15
        )
        plot.circle(0, 0, radius="radius", source=self._ring, fill_alpha=0, line_color=style.GREY, line_dash="dashed")
        look = {"text_font_size": "11px", "text_font_style": "weight", "anchor": "center"}
        plot.text("x", "y", "text", source=self._names, text_color="colour", **look)
        tooltips = [("direction", "@label"), ("sill index", "@{index}")]
        plot.add_tools(models.HoverTool(renderers=[sectors], tooltips=tooltips))
        self._angles: Floats = np.zeros(1)
        plot.on_event(events.Tap, lambda event: on_pick(self._under(event.x, event.y)))

    def _under(self, x: float, y: float) -> float | None:
        turn = np.abs((self._angles - math.degrees(math.atan2(y, x)) + 90) % 180 - 90)
        return float(self._angles[turn.argmin()]) if math.hypot(x, y) <= 1.3 else None

    def show(self, found: Variograms, stressed: Collection[float]) -> None:
        self._angles = found.lags.angles
        angles, index = np.append(self._angles, self._angles + 180), np.tile(found.sill_index, 2)
        longest, half = np.nanmax([*index, 1.1]), 90 / found.lags.directions - 1
        self._petals.data = {
            "radius": np.nan_to_num(index) / longest,
            "start": np.radians(angles - half),
            "end": np.radians(angles + half),
            "colour": [curve_colour(angle) for angle in angles],
            "alpha": [0.95 if angle % 180 in stressed else 0.3 for angle in angles],
            "label": [direction(angle % 180) for angle in angles],
            "index": [fixed(own) if np.isfinite(own) else "too few pairs" for own in index],
        }
        self._ring.data = {"radius": [1 / longest]}
        # A stressed direction has its wind at one end and its index at the other.
        names = []
        for angle, own in zip(self._angles, found.sill_index, strict=True):
            if angle in stressed:
                ends = compass(angle).split("–")
                wind = ends[-1] if angle > 168.75 else ends[0]
                names += [(angle, wind, curve_colour(angle), "bold")]
                names += [(angle + 180, fixed(own, 1), curve_colour(angle), "bold")]
        for angle, name in zip((0, 90, 180, 270), "ENWS", strict=True):
            if all(abs((angle - taken[0] + 180) % 360 - 180) > 15 for taken in names):
                names.append((angle, name, style.GREY, "normal"))
        turns, words, colours, weights = map(list, zip(*names, strict=True))
        x, y = 1.21 * np.cos(np.radians(turns)), 1.13 * np.sin(np.radians(turns))
        self._names.data = {"x": x, "y": y, "text": words, "colour": colours, "weight": weights}


class Multiples:
    """A panel for each direction, all on the same axes, drawn in one figure. A click picks one."""

    def __init__(self, on_pick: Pick, height: int) -> None:
        self.figure = plot = _bare("multiples", height, x_range=(0, 1), y_range=(0, 1))
        self._frames = columns("multiples panels", "left", "right", "bottom", "top", "label", "colour", "edge")
        self._lines = columns("multiples lines", "xs", "ys", "colour", "width", "dash")
        self._dots = columns(None, "x", "y", "colour")
        plot.quad(
            "left", "right", "top", "bottom", source=self._frames, fill_alpha=0, line_color="colour", line_alpha="edge"
        )
        plot.multi_line(source=self._lines, color="colour", line_width="width", line_dash="dash")
        plot.scatter(source=self._dots, color="colour", size=3.5)
        look = {"text_font_size": "11px", "text_font_style": "bold", "x_offset": 4, "y_offset": 3, "anchor": "top_left"}
        plot.text("left", "top", "label", source=self._frames, text_color="colour", **look)
        self._angles: list[float | None] = []
        plot.on_event(events.Tap, lambda event: on_pick(self._under(event.x, event.y)))

    def _under(self, x: float, y: float) -> float | None:
        edges = zip(
            self._angles, *(self._frames.data[side] for side in ("left", "right", "bottom", "top")), strict=True
        )
        return next((angle for angle, left, right, low, high in edges if left <= x <= right and low <= y <= high), None)

    def show(self, found: Variograms, stressed: Collection[float]) -> None:
        curves, lags = [found.omni, *found.directions], found.lags
        across = math.ceil(math.sqrt(len(curves)))
        down, kept = math.ceil(len(curves) / across), [curve.pairs >= lags.min_pairs for curve in curves]
        highest = max(
            own.semivariance[rows].max(initial=found.variance) for own, rows in zip(curves, kept, strict=True)
        )
        top, width, height = 1.25 * highest or 1.0, 0.96 / across, 0.95 / down
        frames, lines, dots = [], [], []
        for place, (curve, rows) in enumerate(zip(curves, kept, strict=True)):
            left, bottom = (place % across + 0.02) / across, 1 - (place // across + 0.98) / down
            colour, edge = curve_colour(curve.angle), 1.0 if curve.angle in stressed else 0.25
            label = "All directions" if curve.angle is None else f"{compass(curve.angle)} {curve.angle:.4g}°"
            frames.append((left, left + width, bottom, bottom + height, label, colour, edge))
            x, y = left + width * curve.distance[rows] / lags.max_lag, bottom + height * curve.semivariance[rows] / top
            level = [bottom + height * found.variance / top] * 2
            lines += [([left, left + width], level, style.GREY, 1, "dashed"), (x, y, colour, 1.8, "solid")]
            dots += [(*point, colour) for point in zip(x, y, strict=True)]
        for source, entries in ((self._frames, frames), (self._lines, lines), (self._dots, dots)):
            source.data = {name: [entry[i] for entry in entries] for i, name in enumerate(source.data)}
        self._angles = [curve.angle for curve in curves]
        self.figure.title.text = f"Each from 0 to {metres(lags.max_lag)} across, and 0 to {number(top, 2)} up"


class SillIndexPlot:
    """Several sill indices, to compare."""

    def __init__(self, name: str, height: int = 340) -> None:
        self.figure = plot = style.chart(
            "Sill index by direction",
            "Direction (° from east)",
            "Sill index",
            height,
            "save",
            name=name,
            x_range=(-8, 188),
        )
        self._lines = columns(None, "xs", "ys", "colour", "label", "width")
        self.points = columns(f"{name} points", "angle", "index", "colour", "label")
        plot.multi_line(source=self._lines, color="colour", line_width="width", legend_field="label")
        dots = plot.scatter("angle", "index", source=self.points, size=11, color="colour")
        plot.add_layout(models.Span(location=1, line_color=style.GREY, line_dash="dashed"))
        plot.add_tools(
            models.HoverTool(
                renderers=[dots], tooltips=[("direction", "@label"), ("sill index", "@index{0.00}")], visible=False
            )
        )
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

    def show(self, curves: Mapping[str, Variograms]) -> None:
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
            "label": [direction(angle % 180) for angle in angles],
        }
