"""A model's variogram on the variogram chart, with marks that can be dragged."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models

from core.arrays import Floats
from core.model.kernels.covariance import Covariance
from core.model.kernels.term import Scope
from dashboard.findings.numbers import number
from dashboard.findings.variograms import roughly
from dashboard.plots import style
from dashboard.plots.sources import clear, empty_source, fill
from dashboard.plots.variograms import (
    INK,
    LABEL_COLUMNS,
    LINE_COLUMNS,
    VariogramPlot,
    add_model_labels,
    add_model_lines,
    span_from_zero,
)
from dashboard.views.fitted_variogram import BY_HAND

_LOG_U = np.arange(-12, 6, 0.02)
"""Where the correlation is tabulated for the browser, in the logarithm of distance over range."""
_HELP = (
    "Nugget: how unlike two samples are even side by side.",
    "Sill: how unlike samples are once they are far apart.",
    "Practical range: the distance at which likeness has all but gone.",
)


class DraggedModel:
    """A model on a variogram chart, with marks for its nugget, sill and practical range.

    While a mark is dragged, js/variogram.js redraws the curve. On release, `on_release` gets the values of `BY_HAND`.
    """

    def __init__(self, chart: VariogramPlot, on_release: Callable[[dict[str, float]], None]) -> None:
        self._chart = chart
        name = chart.figure.name
        self._curves = empty_source((*LINE_COLUMNS, "rest", "stretches"), f"{name} model")
        self._handles = empty_source((*LABEL_COLUMNS, "help"), f"{name} handles")
        self._guides = empty_source(("xs", "ys"))
        self._pinned = empty_source(LINE_COLUMNS, f"{name} pinned")
        self._pinned_label = empty_source(LABEL_COLUMNS)
        self._parameters = models.ColumnDataSource()
        self._add_glyphs(chart.figure)
        self._follow_drags(chart.figure, on_release)

    def _add_glyphs(self, plot: Any) -> None:
        plot.multi_line(source=self._guides, color=style.GREY, line_dash="dotted", line_width=1.5)
        add_model_lines(plot, self._pinned)
        add_model_labels(plot, self._pinned_label)
        add_model_lines(plot, self._curves)
        marks = plot.scatter(source=self._handles, marker="diamond", size=19, color=INK, line_color="white")
        add_model_labels(plot, self._handles)
        tooltip = '<div style="width: 170px">@help</div>'
        plot.add_tools(models.HoverTool(renderers=[marks], tooltips=tooltip, attachment="above", visible=False))

    def _follow_drags(self, plot: Any, on_release: Callable[[dict[str, float]], None]) -> None:
        plot.toolbar.active_drag = None
        released = empty_source((*BY_HAND, "when"))
        arguments = {
            "plot": plot,
            "held": released,
            "model": self._parameters,
            "curves": self._curves,
            "handles": self._handles,
            "guides": self._guides,
        }
        drag = models.CustomJS(args=arguments, code=style.script("variogram"))
        for event in (events.PanStart, events.Pan, events.PanEnd):
            plot.js_on_event(event, drag)

        def report(attr: str, old: Any, new: Any) -> None:
            on_release({key: float(new[key][0]) for key in BY_HAND})

        released.on_change("data", report)

    def clear(self) -> None:
        """Take the model off the chart."""
        clear(self._curves, self._handles, self._guides, self._pinned, self._pinned_label)

    def show(self, covariance: Covariance, *, movable: bool, angle: float | None, pinned: Covariance | None) -> None:
        """Draw a model in one direction, or averaged over all, after the chart's own `show`."""
        lags = self._chart.curve_lags
        top = 1.15 * self._chart.highest
        drawn = [covariance] if pinned is None else [covariance, pinned]
        # A sill far over the points would flatten them, so its mark then waits at the top.
        heights = [covariance.sill.item(), *(model.semivariance(lags[-1:], angle)[0] for model in drawn)]
        top = max([top, *(height for height in heights if height < 2.2 * top)])
        span_from_zero(self._chart.figure.y_range, 1.12 * top)

        self._draw_curves(covariance, lags, angle)
        self._draw_pinned(pinned, lags, angle)
        if covariance.structures:
            practical_range = covariance.practical_range(angle)
            self._draw_marks(covariance, top, practical_metres=practical_range, movable=movable)
            self._send_parameters(covariance, top, practical_metres=practical_range, movable=movable)
        else:
            clear(self._handles, self._guides)

    def _draw_pinned(self, pinned: Covariance | None, lags: Floats, angle: float | None) -> None:
        clear(self._pinned, self._pinned_label)
        if pinned is None:
            return
        xs = lags / self._chart.divisor
        ys = pinned.semivariance(lags, angle)
        fill(self._pinned, [{"xs": xs, "ys": ys, "width": 2, "casing": 3.5, "dash": "dashed"}])
        place = {"x": xs[-1], "y": ys[-1], "anchor": "top_right", "dx": 0, "dy": 8}
        fill(self._pinned_label, [{"text": "pinned", **place}])

    def _draw_curves(self, covariance: Covariance, lags: Floats, picked: float | None) -> None:
        """Draw the model's curve. One over all directions lies between thin ones along any marked axes."""
        anisotropy = covariance.anisotropy
        widths = {picked: 3.0}
        if picked is None and anisotropy is not None and anisotropy.is_marked:
            widths |= {anisotropy.angle: 0.8, (anisotropy.angle + 90) % 180: 0.8}

        # All that dragging leaves alone: the model less its nugget and its first structure.
        rest = covariance.with_nugget(np.zeros((1, 1)))
        if covariance.structures:
            rest = rest.with_term(covariance.structures[0].with_sill(np.zeros((1, 1))))
        curves = [
            {
                "xs": lags / self._chart.divisor,
                "ys": covariance.semivariance(lags, angle),
                "rest": rest.semivariance(lags, angle),
                "stretches": covariance.lengthenings(angle),
                "width": width,
                "casing": width + 1.5,
                "dash": "solid",
            }
            for angle, width in widths.items()
        ]
        fill(self._curves, curves)

    def _draw_marks(self, covariance: Covariance, top: float, *, practical_metres: float, movable: bool) -> None:
        """Draw the marks of the nugget, the sill and the range, in that order. One off the chart waits at its edge."""
        chart = self._chart
        nugget = covariance.nugget.item()
        sill = covariance.sill.item()
        site_variance = _site_variance(covariance)
        reach = chart.reach / chart.divisor
        practical_range = practical_metres / chart.divisor
        range_x = min(practical_range, reach)
        sill_y = min(sill, top)
        range_is_on_right = practical_range > 0.55 * reach

        nugget_label = f"nugget {number(nugget)}"
        if site_variance:
            nugget_label += f" + site {number(site_variance)}"
        sill_label = f"sill {number(sill)}"
        if sill > top:
            sill_label += " ↑"
        range_label = f"practical range {roughly(practical_metres)}"
        if practical_range > reach:
            range_label += " →"
        hint = " Drag to change it." if movable else ""

        self._guides.data = {"xs": [[0, reach], [range_x, range_x]], "ys": [[sill_y, sill_y], [0, sill_y]]}
        self._handles.data = {
            "x": [0, reach * (0.3 if range_is_on_right else 0.95), range_x],
            "y": [nugget + site_variance, sill_y, sill_y],
            "text": [nugget_label, sill_label, range_label],
            "anchor": ["center_left", "bottom_right", "top_right" if range_is_on_right else "top_left"],
            "dx": [12, 6, -6 if range_is_on_right else 6],
            "dy": [5, -9, 10],
            "help": [words + hint for words in _HELP],
        }

    def _send_parameters(self, covariance: Covariance, top: float, *, practical_metres: float, movable: bool) -> None:
        """Send what js/variogram.js needs to redraw the model while a mark is dragged."""
        chart = self._chart
        structure = covariance.structures[0]
        nugget = covariance.nugget.item()
        partial_sill = structure.sill.item()
        parameters = {
            "nugget": nugget,
            "partial_sill": partial_sill,
            "range": structure.range,
            "site": _site_variance(covariance),
            "others": covariance.sill.item() - nugget - partial_sill,
            "practical": practical_metres / structure.range,
            "reach": chart.reach / chart.divisor,
            "divisor": chart.divisor,
            "unit": chart.unit,
            "top": top,
            "movable": movable,
            "rho": structure.correlation_at(np.exp(_LOG_U) * structure.range),
            "from": _LOG_U[0],
            "step": _LOG_U[1] - _LOG_U[0],
        }
        self._parameters.data = {name: [value] for name, value in parameters.items()}


def _site_variance(covariance: Covariance) -> float:
    """Sum the variance that is peculiar to a site. It lifts the start of the curve, as the nugget does."""
    return sum(term.sill.item() for term in covariance.signal if term.scope is Scope.POINT)
