"""The threshold slider with all that follows it in the browser: the sentence, the maps, the curve and the histogram."""

from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.predict.map import Map
from dashboard.findings import markup
from dashboard.findings.answer_block import answer_block
from dashboard.findings.numbers import AmountFormat, ground_of, number, percent
from dashboard.findings.subject import class_names, during
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import Colours, class_colours, round_ticks
from dashboard.plots.distribution import distribution_columns, score_points
from dashboard.plots.maps import MapPlot
from dashboard.plots.viewport import Viewport
from dashboard.views.area import AreaView
from dashboard.views.backdrop import MapLimit

_BINS = 24


def sentence_box(name: str) -> Any:
    """Make a box for a sentence that a script rewrites while a slider moves."""
    return models.Div(
        name=name, disable_math=True, sizing_mode="stretch_width", stylesheets=[markup.STYLE], margin=(4, 0)
    )


def step_slider(name: str, levels: Any, label_code: str) -> Any:
    """Make a slider over whole steps. The JavaScript `label_code` reads the label of step `tick` from `levels`."""
    slider = models.Slider(
        name=name,
        start=0,
        end=1,
        value=-1,  # Bokeh takes this as the last release, and one at step 0 must count as a change
        step=1,
        title="",
        tooltips=False,
        sizing_mode="stretch_width",
        bar_color=style.GREY,
        format=models.CustomJSTickFormatter(args={"levels": levels}, code=f"return {label_code} ?? ''"),
    )
    slider.value = 0
    return slider


class ThresholdPlots:
    """The limit's slider, sentences and probability map. `full` adds the three-class map, curve and histogram."""

    def __init__(self, viewport: Viewport, name: str, full: bool, height: int = 420) -> None:
        self.levels: Floats = np.empty(0)
        self._map: Map | None = None
        self._cells = models.ColumnDataSource({"mean": [], "sd": []})
        self._levels = models.ColumnDataSource({"position": [], "cut": [], "amount": [], "low": [], "high": []})
        self.sentence = sentence_box(f"{name} sentence")
        self.check = sentence_box(f"{name} check")
        self.slider = step_slider(f"{name} slider", self._levels, "levels.data.title?.[Math.round(tick)]")
        self.probability = MapPlot(viewport, f"{name} probability", height)
        self.classes = MapPlot(viewport, f"{name} classes", height) if full else None

        arguments = {
            "cells": self._cells,
            "levels": self._levels,
            "slider": self.slider,
            "sentence": self.sentence,
            "check": self.check,
            "classes": None,
            "samples": self.probability.samples,
            "probability": self.probability.sources,
            "contours": self.probability.contours,
        }
        if self.classes is not None:
            arguments["classes"] = self.classes.sources
            arguments["marker"] = self._add_curve(name)
            arguments["bars"] = self._add_histogram()
        redraw = models.CustomJS(args=arguments, code=style.script("column", "fields", "threshold"))
        self.slider.js_on_change("value", redraw)
        self._levels.js_on_change("data", redraw)
        self.probability.figure.js_on_change("inner_width", redraw)

    def _add_curve(self, name: str) -> Any:
        """Make the chart of area against the limit, and return the line that marks the slider's limit on it."""
        self.curve = style.chart(
            "Area against the limit", height=250, tools="save", name=f"{name} curve", x_range=(0, 1), y_range=(0, 1)
        )
        self.curve.xaxis.ticker = models.FixedTicker(ticks=[])
        self.curve.varea("position", "low", "high", source=self._levels, color=style.BLUE, alpha=0.2)
        self.curve.line("position", "amount", source=self._levels, color=style.BLUE, line_width=2)
        marker = models.Span(dimension="height", location=0, line_color=style.RED, line_width=2)
        self.curve.add_layout(marker)
        return marker

    def _add_histogram(self) -> Any:
        """Make the histogram of the simulated areas, and return the source of its bars."""
        self.histogram = style.chart("Area in the simulated maps", y="Simulated maps", height=250)
        bars = models.ColumnDataSource({"left": [0], "right": [1], "count": [0]})
        self.histogram.quad(
            left="left", right="right", top="count", bottom=0, source=bars, color=style.BLUE, alpha=0.7, line_alpha=0
        )
        self.histogram.y_range.start = 0
        return bars

    def show(self, view: AreaView) -> None:
        """Show the view at its threshold, and send the browser all that it needs for the slider's other levels."""
        self.levels = view.curve.levels
        state = _state(view)
        limit = MapLimit(view.threshold, view.side, state)
        amount_format = AmountFormat.of(view.curve.extents[0].total, ground_of(view.map.targets))

        self._frame_probability(view, limit, state)
        if view.map is not self._map:
            self._map = view.map
            self._show_fields(view)
        if self.classes is not None:
            self.classes.colour(class_colours(*class_names(state, view.side, "uncertain")))
            self.classes.frame(f"What can be said of each place, {percent(view.confidence)} sure", view.backdrop)
            self._show_axes(view, state, amount_format)
        self._show_levels(view, limit, amount_format)

    def _frame_probability(self, view: AreaView, limit: MapLimit, state: str) -> None:
        name = f": {view.subject.name}" if view.subject.name and self.classes else ""
        title = f"Chance of being {state}{name}{during(view.fitted.survey)}"
        self.probability.frame(title, replace(view.backdrop, limit=limit), view.fitted.samples)

    def _show_fields(self, view: AreaView) -> None:
        """Paint a new map, and send the predictive distribution of each of its cells."""
        canvas = Canvas(view.map.targets)
        probability = view.map.probability(view.threshold, view.side)
        label = "Probability (lines: 0.1, 0.5, 0.9)" if view.map.targets.grid else "Probability"
        self.probability.field(canvas, probability, Colours(label, style.CHANCE, low=0, high=1))
        self._cells.data = _cell_columns(view.map, canvas, with_results=self.classes is not None)
        if self.classes is not None:
            self.classes.field(canvas, 0 * probability, class_colours())

    def _show_axes(self, view: AreaView, state: str, amount_format: AmountFormat) -> None:
        """Set the ticks, labels and ranges of the curve and the histogram."""
        positions, ticks, is_log = limit_axis(self.levels)
        limit_label = style.labelled("Limit", view.subject.unit)
        if is_log:
            limit_label += ", logarithmic axis"
        amount_label = f"{state.capitalize()} ({amount_format.unit})"

        amount = "Volume" if view.ground == "volume" else "Area"
        self.curve.title.text = f"{amount} against the limit"
        self.histogram.title.text = f"{amount} in the simulated maps"
        self.curve.visible = len(self.levels) > 1
        self.curve.xaxis.axis_label = limit_label
        self.curve.xaxis.ticker.ticks = list(ticks)
        self.curve.xaxis.major_label_overrides = ticks
        self.curve.yaxis.axis_label = amount_label
        self.histogram.xaxis.axis_label = amount_label
        if len(positions) > 1:
            margin = 0.03 * np.ptp(positions)
            highest = _intervals(view).max() * amount_format.factor
            self.curve.x_range.update(start=positions[0] - margin, end=positions[-1] + margin)
            self.curve.y_range.end = 1.05 * highest or 1

    def _show_levels(self, view: AreaView, limit: MapLimit, amount_format: AmountFormat) -> None:
        """Move the slider to the threshold, and send one row for each of its levels."""
        curve = view.curve
        prediction = view.map.prediction
        sentences = [
            str(answer_block(words, key) + markup.warnings(filter(None, [warning])))
            for words, key, warning in zip(
                view.sentences(), view.key_numbers(), view.high_limit_warnings(), strict=True
            )
        ]
        checks = [str(markup.text(words)) for words in view.checks()]
        step = int(np.searchsorted(curve.levels, view.threshold))

        self._levels.tags = [
            {"over": view.side == "over", "confidence": view.confidence, "points": score_points(view.map)}
        ]
        self.slider.update(end=max(len(curve.levels) - 1, 1), value=step, visible=len(curve.levels) > 1)
        self.sentence.text = sentences[step]
        self.check.text = checks[step]

        positions, _, _ = limit_axis(curve.levels)
        centred_cuts = view.map.cut(curve.levels, view.side) - np.nanmean(prediction.mean)
        intervals = _intervals(view) * amount_format.factor
        draws = None
        if curve.draws is not None and self.classes is not None:
            draws = curve.draws * amount_format.factor
        self._levels.data = {
            "position": positions,
            "level": curve.levels,
            "cut": np.clip(centred_cuts, -1e300, 1e300),
            "amount": np.array([extent.amount for extent in curve.extents]) * amount_format.factor,
            "low": intervals[:, 0],
            "high": intervals[:, 1],
            "sentence": sentences,
            "check": checks,
            "marks": [self.probability.marks_at(replace(limit, value=level)) for level in curve.levels],
            "title": [style.plain(view.subject.limit_label(level, view.side)) for level in curve.levels],
            **_at_any_depth(view, step),
            **_histograms(draws, level_count=len(curve.levels), is_area=view.map.targets.is_area),
        }


def _state(view: AreaView) -> str:
    """Word what is mapped, such as "over the limit", so that the titles stay true while the slider moves."""
    if len(view.curve.levels) == 1 and view.subject.asks_presence(view.threshold, view.side):
        return view.subject.state(view.threshold, view.side)
    return f"{view.side} the limit"


def _at_any_depth(view: AreaView, step: int) -> dict[str, Any]:
    """Lay out the chance anywhere in each column of blocks, in the row of the level `step` alone."""
    if view.columns is None or view.ground != "volume":
        return {}
    images = [np.empty(0, np.float32) for _ in view.curve.levels]
    images[step] = Canvas(view.map.targets).image_of_plan(view.columns.anywhere).ravel()
    return {"anywhere": images}


def _intervals(view: AreaView) -> Floats:
    """Return the interval of the amount at each level, (levels, 2). With no interval, both ends are the amount."""
    return np.array([extent.interval or (extent.amount, extent.amount) for extent in view.curve.extents])


def _cell_columns(mapped: Map, canvas: Canvas, *, with_results: bool) -> dict[str, Any]:
    """Lay out each drawn cell's distribution; `with_results`, also what was measured beside it, for the classes."""
    centre = float(np.nanmean(mapped.prediction.mean))
    columns = distribution_columns([mapped], centre, lambda values: canvas.lay_out(values).ravel())
    if with_results:
        for name, ends in (("at_least", mapped.nearby.at_least), ("at_most", mapped.nearby.at_most)):
            columns[name] = canvas.lay_out(np.where(np.isfinite(ends), ends, np.nan)).ravel()
    return columns


def limit_axis(levels: Floats) -> tuple[Floats, dict[float, str], bool]:
    """Return where rising levels lie along an axis, its ticks with their labels, and whether it is logarithmic.

    It is logarithmic for levels that crowd at the low end. A level of 0 then stands a step to the left of the others.
    """
    positive = levels[levels > 0]
    spans_little = len(positive) < 3 or positive[-1] < 12 * positive[0]
    if levels[0] < 0 or spans_little or np.median(levels) > levels[-1] / 3:
        ticks = round_ticks(Colours("", (), low=levels[0], high=levels[-1])) if len(levels) > 1 else levels.tolist()
        return levels, {tick: number(tick, 8) for tick in ticks}, False

    place_of_zero = positive[0] / max(2, (positive[-1] / positive[0]) ** 0.1)
    ticks = round_ticks(Colours("", (), low=positive[0], high=positive[-1], log=True))
    if levels[0] == 0:
        ticks = [0.0, *ticks]
    labels = {float(np.log10(tick or place_of_zero)): number(tick, 8) for tick in ticks}
    return np.log10(np.maximum(levels, place_of_zero)), labels, True


def _histograms(draws: Floats | None, level_count: int, is_area: bool) -> dict[str, Any]:
    """Bin the simulated amounts, (draws, levels), into one histogram for each level."""
    if draws is None:
        return {"counts": [[0]] * level_count, "first_edge": np.zeros(level_count), "bin_width": np.ones(level_count)}
    first_edge = draws.min(axis=0)
    spread = np.maximum(np.ptp(draws, axis=0), 1e-6 * (draws.max() or 1))
    bin_width = spread / _BINS * (1 + 1e-9)
    if not is_area:  # counts of points are whole numbers, which no edge may split
        first_edge = first_edge - 0.5
        bin_width = np.ceil(bin_width + 1 / _BINS)
    bins = ((draws - first_edge) / bin_width).astype(np.intp)
    counts = [np.bincount(bins_of_level).tolist() for bins_of_level in bins.T]
    return {"counts": counts, "first_edge": first_edge, "bin_width": bin_width}
