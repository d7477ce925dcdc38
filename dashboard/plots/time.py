"""The sliders of time and of the limit, with the sentence, the maps and the charts that follow them in the browser."""

from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Floats, Ints
from core.ingest.times.periods import spoken
from core.predict.map import Map
from core.predict.measure.series import Series
from core.study.time.course import TimeSeries
from dashboard.findings.answer_block import answer_block
from dashboard.findings.key_numbers import time_number
from dashboard.findings.subject import Subject
from dashboard.findings.time import WHOLE, quantities
from dashboard.plots import style
from dashboard.plots.canvas import Canvas, drawn_rows
from dashboard.plots.colours import Colours, colours_for
from dashboard.plots.distribution import distribution_columns, score_points
from dashboard.plots.layers import main_choice
from dashboard.plots.maps import MapPlot
from dashboard.plots.marks import MARKS, mark_columns, marks_of
from dashboard.plots.series import SeriesChart, time_axis
from dashboard.plots.threshold import sentence_box, step_slider
from dashboard.plots.viewport import Viewport
from dashboard.views.backdrop import MapLimit
from dashboard.views.time import TimeView

_MOST_CELLS = 300_000
"""The most cells that go to the browser, over all surveys together."""
_MOST_SAMPLES = 20_000
"""The most samples that go to the browser, over all surveys together."""


class TimePlots:
    """The maps, charts and sentence of a time series. Once shown, they follow their sliders with no server."""

    def __init__(self, viewport: Viewport, name: str, height: int = 360) -> None:
        self.levels: Floats = np.empty(0)
        self._series: TimeSeries | None = None
        self._frames: list[int] = []  # the survey at each step of the time slider
        self._times_shown = 0
        self._centre = 0.0
        self._cells = models.ColumnDataSource({"mean": [], "sd": [], "value": []})
        self._pixel = models.ColumnDataSource({"index": []})
        self._samples = models.ColumnDataSource({"x": [], "y": [], "value": [], "survey": []})
        self._levels = models.ColumnDataSource({"sentence": [], "label": [], "titles": [], "cuts": []})

        self.sentence = sentence_box(f"{name} sentence")
        self.values = MapPlot(viewport, f"{name} values", height)
        self.values.hover.tooltips = [("", "@site"), ("", "@written")]
        self.probability = MapPlot(viewport, f"{name} probability", height)
        self.charts = {key: SeriesChart(f"{name} {key}") for key in ("beyond", "mean", "total")}

        self.slider = step_slider(f"{name} limit", self._levels, "levels.data.label[Math.round(tick)]")
        self.time = step_slider(
            f"{name} survey", self._levels, "levels.tags[0]?.labels[levels.tags[0].frames[Math.round(tick)]]"
        )
        self.play = models.Button(name=f"{name} play", label="Play", width=70, align="end")
        self.play.js_on_click(models.CustomJS(args={"button": self.play, "time": self.time}, code=style.script("play")))
        self.zone = models.Select(
            name=f"{name} zone", options=[WHOLE], value=WHOLE, width=240, visible=False, stylesheets=[style.SELECT]
        )
        self._follow_controls()

    def _follow_controls(self) -> None:
        """Have js/time.js redraw whenever a control moves or new data arrive."""
        arguments = {
            "cells": self._cells,
            "pixel": self._pixel,
            "samples": self._samples,
            "levels": self._levels,
            "limit": self.slider,
            "time": self.time,
            "zone": self.zone,
            "sentence": self.sentence,
            "values": self.values.sources,
            "probability": self.probability.sources,
            "contours": self.probability.contours,
            "marked": [self.values.samples, self.probability.samples],
            "shapes": [mark.shape for mark in MARKS],
            "charts": {key: [chart.all, chart.shown] for key, chart in self.charts.items()},
            "markers": [chart.marker for chart in self.charts.values()],
            "titles": [plot.figure.title for plot in (self.values, self.probability, self.charts["beyond"])],
        }
        redraw = models.CustomJS(args=arguments, code=style.script("column", "fields", "time"))
        for control in (self.slider, self.time, self.zone):
            control.js_on_change("value", redraw)
        self._levels.js_on_change("tags", redraw)
        self._levels.js_on_change("data", redraw)
        for shown in (self.values, self.probability):  # a card has only the first
            shown.figure.js_on_change("inner_width", redraw)

    def show(self, view: TimeView) -> None:
        """Show the view at its threshold, and send the browser all that it needs for other levels and surveys."""
        series = view.course
        subject = Subject.of(series.fitted)
        self.levels = series.levels
        step = series.number_of(view.threshold)
        titles = [_titles(series, subject, level) for level in series.levels]
        sentences = [
            str(answer_block(view.sentence(level), time_number(series, level))) for level in range(len(series.levels))
        ]
        values_title, probability_title, chart_title = titles[step]

        self.slider.update(end=max(len(series.levels) - 1, 1), value=step)
        self.sentence.text = sentences[step]
        self.charts["beyond"].figure.title.text = chart_title
        if series is self._series:
            settings = self._levels.tags[0]
        elif self._series is not None and (series.maps, series.side) == (self._series.maps, self._series.side):
            settings = self._levels.tags[0] | self._show_charts(series, step)
        else:
            settings = self._show_maps(view, subject) | self._show_charts(series, step)

        limit = MapLimit(view.threshold, series.side, f"{series.side} the limit")
        backdrop = replace(view.backdrop, limit=limit)
        rows = _sample_rows(series)
        drawn_samples = series.fitted.all_samples.take(rows)
        survey = self._frames[int(self.time.value)]
        survey_samples = drawn_samples.take(series.survey_of_samples[rows] == survey)
        when = spoken(series.surveys[survey])
        self.values.frame(f"{values_title} in {when}", backdrop)
        # Over a grid, the map of values draws the samples as coloured dots of their own.
        self.values.mark(survey_samples, painted=series.targets.grid is None)
        self.probability.frame(f"{probability_title} in {when}", backdrop)
        self.probability.mark(survey_samples)

        centred_cuts = [series.maps[frame].cut(series.levels, series.side) - self._centre for frame in self._frames]
        self._levels.data = {
            "sentence": sentences,
            "label": [style.plain(subject.limit_label(level, series.side)) for level in series.levels],
            "titles": titles,
            "marks": [marks_of(drawn_samples, replace(limit, value=level)) for level in series.levels],
            "cuts": np.clip(centred_cuts, -1e300, 1e300).T.tolist(),
        }
        self._series = series
        # The count makes the tags differ, so that the browser redraws after all else has arrived.
        self._times_shown += 1
        self._levels.tags = [settings | {"drawn": self._times_shown}]

    def _show_maps(self, view: TimeView, subject: Subject) -> dict[str, Any]:
        """Paint the maps of a new series and send every frame. Return the settings that js/time.js needs for them."""
        series = view.course
        canvas = Canvas(series.targets)
        pixels = canvas.lay_out(series.maps[0].prediction.mean).ravel()
        inside = np.flatnonzero(np.isfinite(pixels))
        self._choose_frames(series, cell_count=len(inside))
        frame = int(self.time.value)
        maps = [series.maps[survey] for survey in self._frames]
        values = [_main_layer(mapped, subject) for mapped in maps]

        self._send_cells(maps, values, canvas=canvas, inside=inside)
        sample_values = self._show_samples(series, survey=self._frames[frame])
        colours = _value_colours(series, subject, map_values=values, sample_values=sample_values)
        self.values.field(canvas, values[frame], colours)
        label = "Probability (line: 0.5)" if series.targets.grid else "Probability"
        probability = maps[frame].probability(view.threshold, series.side)
        self.probability.field(canvas, probability, Colours(label, style.CHANCE, low=0, high=1))
        return {
            "frames": self._frames,
            "cells": len(inside),
            "pixels": len(pixels),
            "over": series.side == "over",
            "points": score_points(maps[0]),
        }

    def _choose_frames(self, series: TimeSeries, cell_count: int) -> None:
        """Pick as many evenly spaced surveys as the browser can take. New surveys move the slider to the last."""
        frame_count = int(np.clip(_MOST_CELLS // cell_count, 2, len(series.maps)))
        self._frames = np.rint(np.linspace(0, len(series.maps) - 1, frame_count)).astype(int).tolist()
        last = frame_count - 1
        if self._series is None or self._series.surveys != series.surveys or self.time.end != last:
            self.time.update(end=last, value=last)

    def _send_cells(self, maps: list[Map], values: list[Floats], *, canvas: Canvas, inside: Ints) -> None:
        """Send the distribution and the shown value of the pixels `inside` the area, frame after frame."""

        def lay_out(frame: Floats) -> Floats:
            return canvas.lay_out(frame).ravel()[inside]

        self._centre = float(np.nanmean(maps[-1].prediction.mean))
        columns = distribution_columns(maps, self._centre, lay_out)
        self._pixel.data = {"index": inside.astype(np.int32)}
        self._cells.data = columns | {"value": np.concatenate([lay_out(frame) for frame in values])}

    def _show_samples(self, series: TimeSeries, survey: int) -> Floats:
        """Send the samples of all surveys, and draw those of one. Return the values that colour them all."""
        samples = series.fitted.all_samples
        rows = _sample_rows(series)
        values = np.where(samples.non_detect, samples.value / 2, samples.value)[rows]
        surveys = series.survey_of_samples[rows].astype(np.int32)
        self._samples.data = mark_columns(samples.take(rows), None) | {"value": values, "survey": surveys}
        in_survey = surveys == survey
        self.values.sites(samples.take(rows[in_survey]), values[in_survey])
        return values

    def _show_charts(self, series: TimeSeries, step: int) -> dict[str, Any]:
        """Fill the charts of a new series. Return the settings that js/time.js needs for them."""
        zone_names = [WHOLE, *series.zones]
        self.zone.update(options=zone_names, value=self.zone.value if self.zone.value in zone_names else WHOLE)
        self.zone.visible = len(zone_names) > 1
        zone_number = zone_names.index(self.zone.value)

        zones = [series.whole, *series.zones.values()]
        lines = {
            "beyond": [line for zone in zones for line in zone.beyond],
            "mean": [zone.mean for zone in zones],
            "total": [zone.total for zone in zones if zone.total],
        }
        charted = quantities(series)
        labels = [style.plain(spoken(survey)) for survey in series.surveys]
        for key, chart in self.charts.items():
            x = series.times - time_axis(chart.figure, series.times, labels=series.surveys, per=series.per)
            if key not in charted:
                chart.clear()
                continue
            quantity = charted[key]
            row = zone_number * len(series.levels) + step if key == "beyond" else zone_number
            chart.show(lines[key], row=row, x=x, labels=labels, factor=quantity.factor)
            chart.figure.yaxis.axis_label = style.labelled(quantity.title, quantity.unit)
            if key != "beyond":  # whose title follows the limit
                chart.figure.title.text = quantity.title
        return {"surveys": len(labels), "labels": labels, "x": x.tolist(), "zones": zone_names}


def _sample_rows(series: TimeSeries) -> Ints:
    return drawn_rows(len(series.survey_of_samples), _MOST_SAMPLES)


def _shows_mean(subject: Subject) -> bool:
    _, key = main_choice(subject)
    return key == "mean"


def _main_layer(mapped: Map, subject: Subject) -> Floats:
    if subject.is_presence:
        return mapped.presence
    return mapped.mean if _shows_mean(subject) else mapped.median


def _titles(series: TimeSeries, subject: Subject, level: float) -> list[str]:
    """Word the titles of the two maps, less the survey, and of the first chart."""
    state = subject.state(level, series.side)
    if subject.is_presence:
        statistic = "chance"
    elif _shows_mean(subject):
        statistic = "mean"
    else:
        statistic = "median"
    titles = [
        f"{subject.title}, {statistic},",
        f"Chance of being {state}",
        f"{quantities(series)['beyond'].title} {state}",
    ]
    return [style.plain(title) for title in titles]


def _value_colours(series: TimeSeries, subject: Subject, *, map_values: list[Floats], sample_values: Floats) -> Colours:
    """Choose one colour scale for all surveys. It spends no colours on differences under the lowest sample."""
    lowest = -np.inf if _shows_mean(subject) else sample_values.min()
    floored = [np.maximum(values, lowest) for values in map_values]
    label = style.labelled(subject.title, subject.unit)
    colours = colours_for(label, style.AMOUNT, *floored, log=series.fitted.transform.power <= 0.25)
    if subject.is_presence:
        return replace(colours, low=0, high=1, log=False)
    return colours


class TrendMaps:
    """Maps of where values rise and fall, and the path of the centre of mass."""

    def __init__(self, viewport: Viewport, name: str, height: int = 340) -> None:
        self._path = models.ColumnDataSource({"x": [0], "y": [0]}, name=f"{name} centre")
        self._ends = models.ColumnDataSource({key: [] for key in ("x", "y", "x0", "x1", "y0", "y1", "text")})
        self._on_map = models.ColumnDataSource({"x": [], "y": []})

        self.slope = MapPlot(viewport, f"{name} slope", height)
        self.slope.figure.line(source=self._on_map, color="#222222", line_width=1.5)
        self.chance = MapPlot(viewport, f"{name} rising", height)

        self.path = style.chart("Centre of mass", height=height, tools="save", match_aspect=True)
        self.path.xaxis.ticker.desired_num_ticks = 4
        self.path.line(source=self._path, color=style.BLUE, alpha=0.6)
        self.path.scatter(source=self._path, color=style.BLUE, size=4)
        self.path.segment(x0="x0", y0="y", x1="x1", y1="y", source=self._ends, color=style.ORANGE, line_width=1.5)
        self.path.segment(x0="x", y0="y0", x1="x", y1="y1", source=self._ends, color=style.ORANGE, line_width=1.5)
        self.path.text(source=self._ends, x_offset=4, y_offset=-4, text_font_size="12px", text_color=style.GREY)

    def show(self, view: TimeView) -> None:
        """Paint the slope and the chance of a rise, and draw the centre's path where there is one."""
        series = view.course
        canvas = Canvas(series.targets)
        mean = quantities(series)["mean"]
        slope = series.slopes.slope * mean.factor
        slope_label = style.plain(f"{mean.unit or 'Change'} per {series.per}")
        self.slope.frame("Slope (line: the centre of mass)" if series.centre else "Slope", view.backdrop)
        self.slope.field(canvas, slope, colours_for(slope_label, style.DIVERGING, slope))

        chance_colours = Colours("Chance of rising", style.DIVERGING, low=0, high=1)
        self.chance.frame("Where values are rising and falling", view.backdrop)
        self.chance.field(canvas, series.slopes.chance_of_rise, chance_colours)

        if series.centre is None:
            self._on_map.data = {"x": [], "y": []}
        else:
            self._on_map.data = {"x": series.centre.east.value, "y": series.centre.north.value}
            self._show_path(series.centre.east, series.centre.north, series.surveys)

    def _show_path(self, east: Series, north: Series, surveys: tuple[str, ...]) -> None:
        """Chart the centre's path from where it began, with the intervals of its first and last positions."""
        reach = max(float(np.ptp([coordinate.low, coordinate.high])) for coordinate in (east, north))
        unit, divisor = style.distance_unit(reach)
        path = {}
        ends = {"text": [style.plain(spoken(surveys[0])), style.plain(spoken(surveys[-1]))]}
        for axis, coordinate in (("x", east), ("y", north)):
            start = coordinate.value[0]
            middle, low, high = (np.array([coordinate.value, coordinate.low, coordinate.high]) - start) / divisor
            path[axis] = middle
            ends[axis] = [middle[0], middle[-1]]
            ends[f"{axis}0"] = [low[0], low[-1]]
            ends[f"{axis}1"] = [high[0], high[-1]]
        self._path.data = path
        self._ends.data = ends
        self.path.xaxis.axis_label = f"East ({unit})"
        self.path.yaxis.axis_label = f"North ({unit})"
