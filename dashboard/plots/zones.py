"""The map of the verdicts, that of the management zones, and the chart of each unit's means against the limit."""

from typing import Any

import numpy as np
from bokeh import models

from core.decide.compliance import UnitCompliance
from core.study.compliance.answer import AnalyteCompliance
from core.study.management.answer import ManagementAnswer
from dashboard.findings.numbers import number
from dashboard.findings.subject import Subject
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import Colours, class_colours, round_ticks
from dashboard.plots.maps import MapPlot
from dashboard.plots.sources import empty_source
from dashboard.views.zones import ZoneMap

VERDICTS = class_colours("pass", "unclear", "fail")
VERDICT_TITLE = "The verdict on each mean"
MANAGEMENT_TITLE = "Zones to manage"
_MOST_UNITS = 12
_LONGEST_NAME = 22
_LOOKS = {"Plain": (style.ORANGE, -0.22), "Area-weighted": (style.GREY, 0.0), "Map's": (style.BLUE, 0.22)}
"""The colour of each kind of mean, and how far it stands from its unit's line."""


def mean_colours(answer: ManagementAnswer) -> Colours:
    """Colours that span the zones' means with a margin, since the palette's darkest would hide a zone's name."""
    subject = Subject.of(answer.fitted)
    low = answer.zones[0].mean.value
    high = answer.zones[-1].mean.value
    margin = 0.05 * (high - low) or 1.0
    label = style.labelled(f"{subject.title}, mean of the zone", subject.unit)
    return Colours(label, style.AMOUNT[70:], low - margin, high + margin)


def show_zones(plot: MapPlot, title: str, zones: ZoneMap, colours: Colours) -> None:
    """Draw the zones in their colours, with the samples."""
    plot.frame(title, zones.backdrop, zones.samples)
    plot.field(Canvas(zones.targets), zones.values, colours)


class BoundsChart:
    """Each unit's three means as dots, two of them with a line out to their bound, and the limit across all."""

    def __init__(self, name: str, height: int) -> None:
        self.figure = style.chart(
            "Each mean, with a line out to its bound",
            height=height,
            tools="save",
            name=name,
            x_range=(0, 1),
            y_range=(1, 0),
        )
        self.figure.ygrid.visible = False
        self._sources = {kind: empty_source(("mean", "bound", "row"), f"{name} {kind}") for kind in _LOOKS}
        items = []
        for kind, (colour, _) in _LOOKS.items():
            source = self._sources[kind]
            self.figure.segment("mean", "row", "bound", "row", source=source, color=colour, line_width=3)
            dots = self.figure.scatter("mean", "row", source=source, color=colour, size=9)
            items.append(models.LegendItem(label=kind, renderers=[dots]))
        self._limit = empty_source(("x", "y"), f"{name} limit")
        line = self.figure.line(source=self._limit, color=style.RED, line_dash="dashed", line_width=2)
        items.append(models.LegendItem(label="Limit", renderers=[line]))
        look: dict[str, Any] = {"background_fill_alpha": 0, "border_line_alpha": 0, "padding": 0, "margin": 2}
        legend = models.Legend(items=items, orientation="horizontal", label_text_font_size="11px", **look)
        self.figure.add_layout(legend, "below")
        for axis in self.figure.axis:
            axis.ticker = models.FixedTicker(ticks=[])

    def show(self, analyte: AnalyteCompliance) -> None:
        """Draw the first units. The axis is logarithmic where the figures span more than a factor of ten."""
        units = analyte.units[:_MOST_UNITS]
        figures = np.array([_means_and_bounds(unit) for unit in units])
        limit = analyte.whole.limit
        known = np.append(figures[np.isfinite(figures)], [] if limit is None else [limit])
        self.figure.visible = bool(np.isfinite(figures).any())
        if not self.figure.visible:
            return
        is_log = bool(known.min() > 0 and known.max() > 10 * known.min())
        place = np.log10 if is_log else np.asarray
        low, high = place(np.array([known.min(), known.max()]))
        margin = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
        self.figure.x_range.update(start=low - margin, end=high + margin)
        self.figure.y_range.update(start=len(units) - 0.5, end=-0.5)
        ends = np.array([low - margin, high + margin])
        first, last = 10**ends if is_log else ends
        ticks = round_ticks(Colours("", (), first, last, log=is_log))
        _label(self.figure.xaxis[0], {float(place(tick)): number(tick, 6) for tick in ticks})
        _label(self.figure.yaxis[0], {row: _shortened(unit.name) for row, unit in enumerate(units)})
        self.figure.xaxis.axis_label = style.labelled(analyte.sampled.analyte, analyte.sampled.unit)
        rows = np.arange(len(units))
        for column, (kind, (_, offset)) in enumerate(_LOOKS.items()):
            means, bounds = place(figures[:, column].T)
            self._sources[kind].data = {"mean": means, "bound": bounds, "row": rows + offset}
        at_limit = np.nan if limit is None else float(place(limit))
        self._limit.data = {"x": [at_limit, at_limit], "y": [-0.5, len(units)]}


def _means_and_bounds(unit: UnitCompliance) -> list[tuple[float, float]]:
    """In the order of `_LOOKS`."""
    return [
        (unit.statistics.mean, unit.usual_bound),
        (unit.weighted.mean if unit.weighted else np.nan, np.nan),
        (unit.mapped.value if unit.mapped else np.nan, unit.spatial_bound),
    ]


def _label(axis: Any, labels: dict[float, str]) -> None:
    axis.ticker.ticks = list(labels)
    axis.major_label_overrides = {int(tick) if tick == int(tick) else tick: label for tick, label in labels.items()}


def _shortened(name: str) -> str:
    return style.plain(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…")
