"""The chart of empirical variograms, updated in place."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.explore.cloud import Envelope
from core.explore.model_band import Band
from core.explore.pattern import Likeness
from core.model.variogram import Curve, Variograms
from dashboard.findings.pattern import direction
from dashboard.findings.variograms import roughly
from dashboard.plots import style
from dashboard.plots.sources import clear, empty_source, fill

INK = "#1c1c1c"
"""The colour of every model, which no direction has."""
LINE_COLUMNS = ("xs", "ys", "width", "casing", "dash")
LABEL_COLUMNS = ("x", "y", "text", "anchor", "dx", "dy")
_POINT_COLUMNS = ("distance", "gamma", "pairs", "size", "colour", "alpha", "label", "angle", "number")
_ALL_DIRECTIONS = -1
"""Stands in the column "angle" for the overall curve."""
_TOOLTIPS = [
    ("direction", "@label"),
    ("distance", "@distance{0,0[.]00}"),
    ("semivariance", "@gamma{custom}"),
    ("pairs", "@pairs{0,0}"),
]


def curve_colour(angle: float | None) -> str:
    """Colour a direction's curve; grey for all directions."""
    return style.GREY if angle is None else style.direction_colour(angle)


def extremes(variograms: Variograms) -> set[float]:
    """Find the directions of the highest and the lowest sill index, where there are several directions."""
    if variograms.lags.directions <= 1:
        return set()
    return {angle for angle in (variograms.peak, variograms.trough) if angle is not None}


def add_model_lines(plot: Any, source: Any) -> None:
    """Draw lines of `LINE_COLUMNS` in ink, over a white casing that shows them on a dark page too."""
    plot.multi_line(source=source, color="white", alpha=0.75, line_width="casing")
    plot.multi_line(source=source, color=INK, line_width="width", line_dash="dash")


def add_model_labels(plot: Any, source: Any) -> None:
    """Write the column text at x and y, placed by the columns anchor, dx and dy."""
    plot.text(
        source=source,
        anchor="anchor",
        x_offset="dx",
        y_offset="dy",
        text_font_size="11px",
        text_color="white",
        padding=(3, 0),
        border_radius=3,
        background_fill_color=INK,
        background_fill_alpha=0.8,
    )


def span_from_zero(axis_range: Any, end: float) -> None:
    """Set a range from just under 0, so that a mark there shows whole, to `end`."""
    start = -0.025 * end
    axis_range.update(start=start, end=end, reset_start=start, reset_end=end)


class VariogramPlot:
    """Empirical curves over the sample-variance line. A point's size shows its pairs."""

    def __init__(self, name: str, title: str, height: int = 340) -> None:
        self.reach = 1.0  # the longest lag, in metres
        self.highest = 1.0  # the largest semivariance that must show
        self.unit = "m"
        self.divisor = 1.0  # metres in that unit
        self.lines = empty_source(("xs", "ys", "colour", "alpha", "width"), f"{name} lines")
        self.points = empty_source(_POINT_COLUMNS, f"{name} points")
        self._band = empty_source(("distance", "low", "high"), f"{name} band")
        self._variance = empty_source(("x", "y"))
        self._ring = empty_source(("x", "y"))
        self._plain_lines = empty_source(LINE_COLUMNS, f"{name} curve")
        self._plain_labels = empty_source(LABEL_COLUMNS, f"{name} reach")

        self.figure = plot = style.chart(
            title,
            y="Semivariance",
            height=height,
            tools="tap,box_zoom,reset,save",
            name=name,
            styles=style.growing(height),
            x_range=(0, 1),
            y_range=(0, 1),
        )
        plot.varea("distance", "low", "high", source=self._band, color=style.GREY, alpha=0.18)
        plot.line("x", "y", source=self._variance, color=style.GREY, line_dash="dashed", line_width=1.5)
        plot.multi_line(source=self.lines, color="colour", alpha="alpha", line_width="width")
        add_model_lines(plot, self._plain_lines)
        add_model_labels(plot, self._plain_labels)
        dots = plot.scatter("distance", "gamma", source=self.points, size="size", color="colour", alpha="alpha")
        dots.nonselection_glyph = None
        plot.scatter(source=self._ring, size=20, fill_alpha=0, line_color=style.ORANGE, line_width=2.5)
        hover = models.HoverTool(renderers=[dots], tooltips=_TOOLTIPS, visible=False, limit=1, sort_by=[("size", -1)])
        hover.formatters = {"@gamma": style.number_hover()}
        plot.add_tools(hover)
        plot.select_one(models.TapTool).update(renderers=[dots], visible=False)

    def show(
        self,
        variograms: Variograms,
        of: str,
        directional: bool = True,
        stressed: Collection[float] | None = None,
        joined: bool = True,
    ) -> None:
        """Draw the variograms of the quantity named `of`, as points that may be `joined` by lines.

        Directions fade unless they are `stressed`; by default those of the highest and the lowest sill index are.
        """
        self.reach = variograms.lags.max_lag
        self.unit, self.divisor = style.distance_unit(self.reach)
        self.figure.xaxis.axis_label = f"Distance ({self.unit})"
        self.figure.left[0].axis_label = style.plain(f"Semivariance of {of}")
        if stressed is None:
            stressed = extremes(variograms)
        self._draw_curves(variograms, stressed, directional=directional, joined=joined)
        self._variance.data = {"x": [0, self.reach / self.divisor], "y": [variograms.variance, variograms.variance]}
        self.highest = max([*self.points.data["gamma"], 1.15 * variograms.variance]) or 1.0
        span_from_zero(self.figure.x_range, 1.03 * self.reach / self.divisor)
        span_from_zero(self.figure.y_range, 1.08 * self.highest)

    @property
    def curve_lags(self) -> Floats:
        """The distances at which a model is drawn, in metres. They are closest near 0, where it bends most."""
        return np.linspace(0.003, 1, 150) ** 2 * self.reach

    def show_one(self, variograms: Variograms, of: str, angle: float | None) -> None:
        """Draw the points of one direction alone, or those over all."""
        alone = replace(variograms, omni=variograms.curve(angle), directions=())
        self.show(alone, of, directional=angle is not None, stressed=() if angle is None else {angle}, joined=False)

    def likeness(self, likeness: Likeness | None) -> None:
        """Draw the curve that the words on the pattern are read from, and mark its reach; with None, neither."""
        clear(self._plain_lines, self._plain_labels)
        if likeness is None:
            return
        covariance = likeness.curve.covariance
        lags = self.curve_lags
        lines = [
            {
                "xs": lags / self.divisor,
                "ys": covariance.semivariance(lags),
                "width": 2.5,
                "casing": 4.5,
                "dash": "solid",
            }
        ]
        if likeness.reach is not None and likeness.reach <= self.reach:
            x = likeness.reach / self.divisor
            top = covariance.semivariance(np.array([likeness.reach]))[0]
            lines.append({"xs": [x, x], "ys": [0, top], "width": 1.2, "casing": 1.2, "dash": "dotted"})
            is_on_right = likeness.reach > 0.55 * self.reach
            label = {"x": x, "y": 0, "text": f"alike up to {roughly(likeness.reach)}", "dy": -4}
            side = {"anchor": "bottom_right", "dx": -5} if is_on_right else {"anchor": "bottom_left", "dx": 5}
            fill(self._plain_labels, [label | side])
        fill(self._plain_lines, lines)

    def _draw_curves(
        self, variograms: Variograms, stressed: Collection[float], *, directional: bool, joined: bool
    ) -> None:
        """Draw the faint directions first, then the stressed ones, and the overall curve on top."""
        directions = variograms.directions if directional else ()
        curves = [*sorted(directions, key=lambda curve: curve.angle in stressed), variograms.omni]
        most_pairs = int(variograms.omni.pairs.max()) or 1
        points: dict[str, list[Any]] = {column: [] for column in _POINT_COLUMNS}
        lines = []
        for curve in curves:
            is_overall = curve.angle is None
            is_bold = is_overall or curve.angle in stressed
            colour = curve_colour(curve.angle) if directional else style.BLUE
            alpha = 0.9 if is_bold else 0.14
            least_size = 5 if is_bold else 2
            kept = curve.pairs >= variograms.lags.min_pairs
            x = curve.distance[kept] / self.divisor
            y = curve.semivariance[kept]

            points["distance"] += x.tolist()
            points["gamma"] += y.tolist()
            points["pairs"] += curve.pairs[kept].tolist()
            points["number"] += np.flatnonzero(kept).tolist()
            points["size"] += (least_size + 7 * np.sqrt(curve.pairs[kept] / most_pairs)).tolist()
            points["label"] += ["all" if is_overall else direction(curve.angle)] * len(x)
            points["angle"] += [_ALL_DIRECTIONS if is_overall else curve.angle] * len(x)
            points["colour"] += [colour] * len(x)
            points["alpha"] += [alpha] * len(x)

            line_alpha = alpha if joined else 0.0
            line_width = 2.5 if is_overall else 1.5
            lines.append({"xs": x, "ys": y, "colour": colour, "alpha": line_alpha, "width": line_width})
        self.points.data = points
        fill(self.lines, lines)

    def shade(self, band: Envelope | Band | None) -> None:
        """Shade where the points should fall; with None, nowhere."""
        if band is None:
            clear(self._band)
            return
        kept = np.isfinite(band.distance + band.low)
        self._band.data = {
            "distance": band.distance[kept] / self.divisor,
            "low": band.low[kept],
            "high": band.high[kept],
        }

    def on_click(self, clicked: Callable[[float | None, int], None]) -> None:
        """Call back with a clicked point's direction and its lag class's number. Of several, the boldest counts."""

        def selected(attr: str, old: list[int], new: list[int]) -> None:
            data = self.points.data
            hits = [row for row in new if row < len(data["angle"])]
            if not hits:
                return
            boldest = max(hits, key=lambda row: (data["alpha"][row], row))
            self.points.selected.indices = []
            angle = data["angle"][boldest]
            clicked(None if angle == _ALL_DIRECTIONS else angle, data["number"][boldest])

        self.points.selected.on_change("indices", selected)

    def ring(self, curve: Curve | None, lag: int = 0) -> None:
        """Ring the point of a curve's lag class numbered `lag`; with None, no point."""
        if curve is None:
            clear(self._ring)
        else:
            self._ring.data = {"x": [curve.distance[lag] / self.divisor], "y": [curve.semivariance[lag]]}
