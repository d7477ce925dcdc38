"""Each site's trend on a map and in a table, and the series of the one that is chosen."""

from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.explore.site_trends import SiteTrend
from core.ingest.samples import Samples
from core.study.time.site_trends import Site
from dashboard.findings.numbers import censored_sign, number
from dashboard.findings.subject import Subject
from dashboard.plots import style
from dashboard.plots.colours import Colours, class_colours, round_ticks
from dashboard.plots.maps import MapPlot
from dashboard.plots.series import time_axis
from dashboard.plots.sources import empty_source
from dashboard.plots.viewport import Viewport
from dashboard.views.backdrop import NamedSite
from dashboard.views.time import SitesView

_CODES = {"falling": -1, "rising": 1}
_MOST_LABELS = 15
_TITLES = {"site": "Site", "trend": "Trend", "visits": "Visits", "s": "S", "p": "p-value", "slope": "Slope"}
_WIDTHS = {"site": 100, "trend": 115, "visits": 55, "s": 55, "p": 72, "slope": 90}


class SitesMap(MapPlot):
    """A map of each site's trend, with a table of the same sites that shares its selection."""

    def __init__(self, viewport: Viewport, name: str, height: int = 360) -> None:
        super().__init__(viewport, name, height, tools="tap,", ringed=True)
        self.hover.tooltips = [("", "@site"), ("", "@trend")]
        for dots in self.hover.renderers:  # one site is always chosen, and the others must not fade
            dots.nonselection_glyph = None
        self.points.data = {key: [] for key in ("x", "y", "value", *_TITLES)}
        self.table = models.DataTable(
            name=f"{name} table",
            source=self.points,
            columns=[_table_column(key) for key in _TITLES],
            index_position=None,
            reorderable=False,
            autosize_mode="none",
            height=height,
            sizing_mode="stretch_width",
            stylesheets=[style.TABLE],
        )

    def show(self, view: SitesView) -> None:
        """Colour and list every site, and name the first few that are rising."""
        trends = [site.trend for site in view.sites]
        xy = np.array([site.xy for site in view.sites]).reshape(-1, 2)
        verdicts = [trend.trend if trend else "too few samples" for trend in trends]
        codes = np.array([_CODES.get(verdict, 0) for verdict in verdicts], dtype=float)
        columns = {
            "visits": _rounded(trends, "samples", digits=9),
            "s": _rounded(trends, "s", digits=9),
            "p": _rounded(trends, "p_value", digits=2),
            "slope": _rounded(trends, "slope", digits=3),
            "site": [site.name for site in view.sites],
            "trend": verdicts,
        }
        rising = np.flatnonzero(codes > 0)[:_MOST_LABELS]
        named = tuple(NamedSite(float(xy[row, 0]), float(xy[row, 1]), view.sites[row].name) for row in rising)
        self.frame(f"The trend of each {view.noun}", replace(view.backdrop, named=named))
        self.colour(class_colours("falling", "no clear trend", "rising"))
        self.sites(xy, codes, columns)

        self.table.columns[0].title = view.noun.capitalize()
        self.table.columns[-1].title = f"Slope/{view.trends.per}"


def _table_column(key: str) -> Any:
    formatter = models.StringFormatter(nan_format="–")
    return models.TableColumn(field=key, title=_TITLES[key], formatter=formatter, width=_WIDTHS[key])


def _rounded(trends: list[SiteTrend | None], attribute: str, digits: int) -> Floats:
    """Round one number of each trend to significant digits; NaN for a site with no trend."""
    return np.array([float(f"{getattr(trend, attribute):.{digits}g}") if trend else np.nan for trend in trends])


class SiteSeries:
    """One site's samples through time, over the model's band and the limit.

    A logarithmic axis is drawn as logarithms with round ticks, so that one figure serves every site.
    """

    def __init__(self, name: str, height: int = 280) -> None:
        self._band = models.ColumnDataSource({key: [0] for key in ("x", "y", "low", "high")})
        self._samples = empty_source(("x", "y", "marker", "fill", "text"), f"{name} samples")
        self._limit = models.Span(location=0, line_color=style.RED, line_dash="dashed", line_width=1.5)

        self.figure = plot = style.chart(" ", height=height, tools="save", x_range=(0, 1), y_range=(0, 1))
        plot.varea("x", "low", "high", source=self._band, color=style.BLUE, alpha=0.18)
        plot.line(source=self._band, color=style.BLUE)
        dots = plot.scatter(source=self._samples, marker="marker", size=8, color=style.ORANGE, fill_alpha="fill")
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=[("", "@text")], visible=False))
        plot.add_layout(self._limit)
        plot.yaxis.ticker = models.FixedTicker(ticks=[])

    def show(self, view: SitesView, site: Site, band: Floats) -> None:
        """Draw a site. `band`, (3, surveys), is the model's value in each survey and the two ends of its interval."""
        series = view.course
        samples = view.samples.take(site.rows)
        sample_times = _sample_times(view, samples)
        shift = time_axis(self.figure, series.times, labels=series.surveys, per=series.per)
        low, high, is_log = _value_range(view, samples, band)
        on_axis = np.log10 if is_log else np.asarray

        middle, lower, upper = on_axis(band)
        self._band.data = {"x": series.times - shift, "y": middle, "low": lower, "high": upper}
        self._samples.data = {"x": sample_times - shift, "y": on_axis(samples.value), **_sample_looks(samples)}
        self._limit.location = float(on_axis(view.threshold))

        all_times = [*sample_times, *series.times]
        _set_range(self.figure.x_range, np.nanmin(all_times) - shift, np.nanmax(all_times) - shift, margin=0.03)
        bottom, top = on_axis([low, high]).tolist()
        _set_range(self.figure.y_range, bottom, top, margin=0.06)

        ticks = round_ticks(Colours("", (), low=low, high=high, log=is_log))
        labels = {float(on_axis(tick)): number(tick, 6) for tick in ticks}
        subject = Subject.of(series.fitted)
        axis = self.figure.yaxis[0]
        axis.update(major_label_overrides=labels, axis_label=style.labelled(subject.title, subject.unit))
        axis.ticker.ticks = list(labels)
        self.figure.title.text = style.plain(site.name)


def _sample_times(view: SitesView, samples: Samples) -> Floats:
    """Place samples at their own dates on an axis of years, and otherwise at their surveys."""
    series = view.course
    if series.per == view.trends.per == "year":
        return samples.time
    time_of_survey = dict(zip(series.fitted.surveys, series.times, strict=True))
    return np.array([time_of_survey.get(survey, np.nan) for survey in samples.survey])


def _value_range(view: SitesView, samples: Samples, band: Floats) -> tuple[float, float, bool]:
    """Choose the ends of the axis of values, and whether it is logarithmic. It holds the samples and the limit."""
    low = min(samples.value.min(), view.threshold)
    high = max(samples.value.max(), view.threshold)
    is_log = bool(view.course.fitted.transform.power <= 0.25 and low > 0 and band.min() > 0 and high > 10 * low)
    # Far from a site's own samples the band can span many powers of ten, and would flatten them.
    if is_log:
        floor = low / 5
        ceiling = high * 5
    else:
        floor = low - (high - low) / 2
        ceiling = high + (high - low) / 2
    low = min(low, max(band.min(), floor))
    high = max(high, min(band.max(), ceiling))
    if not high > low:
        high = low + 1
    return low, high, is_log


def _sample_looks(samples: Samples) -> dict[str, Any]:
    """Give each sample its marker and tooltip. A result that is only a bound is a hollow triangle."""
    signs = np.array([censored_sign(*flags) for flags in zip(samples.non_detect, samples.above, strict=True)])
    markers = np.select([samples.non_detect, samples.above], ["inverted_triangle", "triangle"], default="circle")
    tooltips = [
        f"{survey}: {sign}{number(value, 6)}"
        for survey, sign, value in zip(samples.survey, signs, samples.value, strict=True)
    ]
    return {"marker": markers.tolist(), "fill": (signs == "").astype(float), "text": tooltips}


def _set_range(axis_range: Any, start: float, end: float, *, margin: float) -> None:
    """Span from `start` to `end`, and the share `margin` of that more on each side."""
    extra = margin * (end - start)
    axis_range.update(start=start - extra, end=end + extra)
