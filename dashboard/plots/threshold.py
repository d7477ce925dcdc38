"""The threshold slider with all that follows it in the browser: the sentence, the maps, the curve and the histogram."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.predict.kriging import SCORE_POINTS
from core.study.stages import area, maps, model
from core.study.stages.fitted import Fitted
from core.study.stages.run import Run
from dashboard.findings import markup
from dashboard.findings.answers import area_sentence, interval_note
from dashboard.findings.numbers import Measure, percent, with_unit
from dashboard.plots import style
from dashboard.plots.backdrop import backdrop
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import Colours, class_colours
from dashboard.plots.maps import Backdrop, MapPlot
from dashboard.plots.viewport import Viewport

_BINS = 24


@dataclass(frozen=True)
class AreaView:
    fitted: Fitted
    map: maps.Map
    curve: area.Curve
    backdrop: Backdrop
    threshold: float
    side: str
    confidence: float
    threshold_sd: float

    @property
    def note(self) -> str:
        if self.curve.draws is None:
            return "This is the expected area: the sum over the map of area times chance."
        return interval_note(self.fitted, self.threshold_sd, self.fitted.unit)


def area_view(run: Run, with_intervals: bool = True) -> AreaView:
    settings, curve = run.exceedance, area.curve(run, with_intervals)
    options = area.thresholds(run)[0], settings.side, settings.confidence, settings.threshold_sd
    return AreaView(model.fitted(run), maps.predicted(run), curve, backdrop(run), *options)


def sentence_box(name: str) -> Any:
    return models.Div(
        name=name, disable_math=True, sizing_mode="stretch_width", stylesheets=[markup.STYLE], margin=(4, 0)
    )


class ThresholdPlots:
    """With `full`, also the three-class map, the curve and the histogram."""

    def __init__(self, viewport: Viewport, name: str, full: bool, height: int = 420) -> None:
        self.levels: Floats = np.empty(0)
        self._map: maps.Map | None = None
        self.sentence = sentence_box(f"{name} sentence")
        self.slider = models.Slider(
            name=f"{name} slider",
            start=0,
            end=1,
            value=0,
            step=1,
            title="",
            tooltips=False,
            sizing_mode="stretch_width",
            bar_color=style.GREY,
        )
        self.probability = MapPlot(viewport, f"{name} probability", height)
        self._cells = models.ColumnDataSource({"mean": [], "sd": []})
        self._levels = models.ColumnDataSource({"level": [], "cut": [], "amount": [], "low": [], "high": []})
        self.slider.format = models.CustomJSTickFormatter(
            args={"levels": self._levels}, code="return levels.data.title?.[Math.round(tick)] ?? ''"
        )
        arguments = {
            "cells": self._cells,
            "levels": self._levels,
            "slider": self.slider,
            "sentence": self.sentence,
            "classes": None,
        }
        arguments |= {"probability": self.probability.sources, "contours": self.probability.contours}
        self.classes = MapPlot(viewport, f"{name} classes", height) if full else None
        if self.classes is not None:
            self.curve, self.histogram = (
                style.chart("Area against threshold", height=250),
                style.chart("Area in the simulated maps", y="Simulated maps", height=250),
            )
            self.curve.varea("level", "low", "high", source=self._levels, color=style.BLUE, alpha=0.2)
            self.curve.line("level", "amount", source=self._levels, color=style.BLUE, line_width=2)
            marker, bars = (
                models.Span(dimension="height", location=0, line_color=style.RED, line_width=2),
                models.ColumnDataSource({"left": [0], "right": [1], "count": [0]}),
            )
            self.curve.add_layout(marker)
            self.histogram.quad("left", "right", "count", 0, source=bars, color=style.BLUE, alpha=0.7, line_alpha=0)
            self.histogram.y_range.start = self.curve.y_range.start = 0
            arguments |= {"classes": self.classes.sources, "marker": marker, "bars": bars}
        redraw = models.CustomJS(args=arguments, code=style.script("fields", "threshold"))
        for source, attribute in (
            (self.slider, "value"),
            (self._levels, "data"),
            (self.probability.figure, "inner_width"),
        ):
            source.js_on_change(attribute, redraw)

    def show(self, view: AreaView) -> None:
        mapped, samples, curve = view.map, view.fitted.samples, view.curve
        canvas, self.levels = Canvas(mapped.targets), curve.levels
        survey = f" in {label}" if (label := view.fitted.survey) else ""
        self.probability.frame(
            f"Chance of being {view.side} the limit: {samples.name}{survey}"
            if self.classes
            else f"Chance of being {view.side} it{survey}",
            view.backdrop,
            samples.xy,
        )
        chance = Colours("Probability" + " (lines: 0.1, 0.5, 0.9)" * bool(mapped.targets.grid), style.CHANCE, 0, 1)
        if mapped is not self._map:
            self._map, found, values = mapped, mapped.prediction, mapped.probability(view.threshold, view.side)
            self.probability.field(canvas, values, chance)
            # Centred, so that single precision keeps the differences that matter.
            cells = {"mean": found.mean - np.nanmean(found.mean), "sd": np.sqrt(np.maximum(found.variance, 1e-60))}
            data: dict[str, Any] = {name: canvas.lay_out(column).ravel() for name, column in cells.items()}
            for number, scores in enumerate(() if found.scores is None else found.scores):
                data[f"score{number}"] = np.rint(1000 * np.nan_to_num(canvas.lay_out(scores))).astype(np.int16).ravel()
            self._cells.data = data
            if self.classes is not None:
                self.classes.field(canvas, 0 * values, class_colours())
        measure = Measure.of(curve.extents[0].total, mapped.targets.is_area)
        if self.classes is not None:
            other = "under" if view.side == "over" else "over"
            self.classes.colour(class_colours(f"likely {other}", "uncertain", f"likely {view.side}"))
            self.classes.frame(f"What can be said with {percent(view.confidence)} confidence", view.backdrop)
            self.curve.xaxis.axis_label = style.labelled("Threshold", samples.unit)
            self.curve.yaxis.axis_label = self.histogram.xaxis.axis_label = (
                f"{view.side.capitalize()} the limit ({measure.unit})"
            )
        sentences = [
            str(markup.answer(area_sentence(extent, mapped.targets.is_area, level, samples.unit, view.side, label)))
            for level, extent in zip(curve.levels, curve.extents, strict=True)
        ]
        titles = [style.plain(f"Limit: {with_unit(level, samples.unit, 8)}") for level in curve.levels]
        ends = np.array([extent.interval or (extent.amount,) * 2 for extent in curve.extents]) * measure.factor
        step = int(np.searchsorted(curve.levels, view.threshold))
        points = None if mapped.prediction.scores is None else SCORE_POINTS.tolist()
        self._levels.tags = [{"over": view.side == "over", "confidence": view.confidence, "points": points}]
        self.slider.update(end=max(len(curve.levels) - 1, 1), value=step)
        self.sentence.text = sentences[step]
        self._levels.data = {
            "level": curve.levels,
            "cut": np.clip(mapped.cut(curve.levels, view.side) - np.nanmean(mapped.prediction.mean), -1e300, 1e300),
            "amount": np.array([extent.amount for extent in curve.extents]) * measure.factor,
            "low": ends[:, 0],
            "high": ends[:, 1],
            "sentence": sentences,
            "title": titles,
            **_histograms(
                None if curve.draws is None or self.classes is None else curve.draws * measure.factor,
                len(titles),
                mapped.targets.is_area,
            ),
        }


def _histograms(draws: Floats | None, levels: int, is_area: bool) -> dict[str, Any]:
    if draws is None:
        return {"counts": [[0]] * levels, "first_edge": np.zeros(levels), "bin_width": np.ones(levels)}
    low, width = draws.min(axis=0), np.maximum(np.ptp(draws, axis=0), 1e-6 * (draws.max() or 1)) / _BINS * (1 + 1e-9)
    if not is_area:
        low, width = low - 0.5, np.ceil(width + 1 / _BINS)
    counts = [np.bincount(bins).tolist() for bins in ((draws - low) / width).astype(np.intp).T]
    return {"counts": counts, "first_edge": low, "bin_width": width}
