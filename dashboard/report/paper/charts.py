"""Charts for paper: variograms, the validation, and series through time. Widths and heights are in inches."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from core.arrays import Floats
from core.explore.model_band import Band
from core.ingest.samples import Samples
from core.model.kernels.covariance import Covariance
from core.model.variogram import Variograms
from core.predict.validation import COVERAGE_LEVELS, Validation
from core.study.model.fitted import Fitted
from core.study.time.course import TimeSeries
from core.study.time.site_trends import Site
from core.study.weighted.answer import WeightedAnswer
from dashboard.findings.numbers import number
from dashboard.findings.pattern import direction
from dashboard.findings.subject import Subject
from dashboard.findings.tables import left_out
from dashboard.findings.time import quantities
from dashboard.plots import style
from dashboard.plots.canvas import drawn_rows
from dashboard.plots.layers import scale_label
from dashboard.plots.weighted import CurveLayout
from dashboard.report.paper.drawing import NARROWEST_FULL_FIGURE, SMALL, axes_at
from dashboard.report.paper.lettering import one_line, printable, wrapped
from dashboard.views.cleanup import CleanupCurve

_MOST_DOTS = 3000
_ROUND_STEPS = [1, 2, 5, 10]


def _charts(width: float, height: float, labels: Sequence[tuple[str, str]]) -> tuple[Figure, list[Axes]]:
    """Make an empty chart for each pair of labels, of x and y, up to three in a row."""
    figure = Figure(figsize=(width, height))
    columns = min(len(labels), 3)
    cell_width = width / columns
    cell_height = height / math.ceil(len(labels) / columns)
    charts = []
    for position, (x_label, y_label) in enumerate(labels):
        row, column = divmod(position, columns)
        axes = axes_at(
            figure,
            left=column * cell_width + 0.68,
            bottom=height - (row + 1) * cell_height + 0.4,
            width=cell_width - 0.8,
            height=cell_height - 0.58,
        )
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_xlabel(one_line(printable(x_label), round(16 * cell_width)), size=SMALL, labelpad=2)
        axes.set_ylabel("\n".join(wrapped(y_label, round(14 * cell_height), most_lines=2)), size=SMALL, labelpad=3)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda value, _: number(round(value, 12), 6))
            axis.set_major_locator(ticker.MaxNLocator(5, steps=_ROUND_STEPS))
        charts.append(axes)
    return figure, charts


def variograms(curves: Variograms, of: str, width: float, height: float) -> Figure:
    """Draw the variogram of all directions, and that of each."""
    figure, axes, divisor = _variogram_chart(curves, of, width, height)
    directions = curves.directions if len(curves.directions) > 1 else ()
    for curve in (curves.omni, *directions):
        kept = curve.pairs >= curves.lags.min_pairs
        colour = "#444444" if curve.angle is None else style.direction_colour(curve.angle)
        label = "all" if curve.angle is None else direction(curve.angle)
        axes.plot(curve.distance[kept] / divisor, curve.semivariance[kept], "o-", color=colour, label=label, ms=4)
    axes.legend(fontsize=SMALL, ncols=3, frameon=False)
    axes.set(xlim=(0, None), ylim=(0, 1.05 * axes.get_ylim()[1]))
    return figure


def fitted_variogram(curves: Variograms, model: Covariance, band: Band, width: float, height: float) -> Figure:
    """Draw the residuals' variogram of all directions, with the model's curve and the band of its own variograms."""
    figure, axes, divisor = _variogram_chart(curves, "the residuals", width, height)
    points = curves.omni
    kept = points.pairs >= curves.lags.min_pairs
    lags = np.linspace(1e-4, 1, 120) * curves.lags.max_lag
    axes.fill_between(band.distance / divisor, band.low, band.high, color=style.GREY, alpha=0.18, linewidth=0)
    axes.plot(points.distance[kept] / divisor, points.semivariance[kept], "o", color=style.BLUE, ms=4)
    axes.plot(lags / divisor, model.semivariance(lags), color="black")
    axes.set(xlim=(0, None), ylim=(0, 1.05 * axes.get_ylim()[1]))
    return figure


def _variogram_chart(curves: Variograms, of: str, width: float, height: float) -> tuple[Figure, Axes, float]:
    """Make a chart with the variance as a dashed line. Also return the metres in its unit of distance."""
    unit, divisor = style.distance_unit(curves.lags.max_lag)
    figure, (axes,) = _charts(min(width, 1.9 * height), height, [(f"Distance ({unit})", f"Semivariance of {of}")])
    axes.axhline(curves.variance, color=style.GREY, linestyle="--")
    return figure, axes, divisor


def validation(fitted: Fitted, checked: Validation, width: float, height: float) -> Figure:
    """Draw each sample against its prediction from the others, and the coverage of the intervals."""
    scale = scale_label(fitted)
    labels = [(f"Predicted: {scale}", f"Observed: {scale}"), ("Interval (%)", "Samples inside it (%)")]
    figure, (scatter, coverage) = _charts(width, height, labels)
    observed = checked.errors.observed
    predicted = observed - checked.errors.error
    known = np.flatnonzero(np.isfinite(checked.errors.error))
    drawn = known[drawn_rows(len(known), _MOST_DOTS)]
    is_interval = fitted.intervals[drawn]
    for fill, rows in ((style.BLUE, drawn[~is_interval]), ("none", drawn[is_interval])):
        scatter.plot(predicted[rows], observed[rows], "o", ms=2.5, mfc=fill, mec=style.BLUE, mew=0.4, alpha=0.6)
    for (title, errors), colour in zip(left_out(checked).items(), style.SERIES, strict=False):
        coverage.plot(100 * COVERAGE_LEVELS, 100 * errors.coverage(), color=colour, label=title)
    coverage.legend(fontsize=SMALL, frameon=False, loc="lower right")
    coverage.set(xlim=(0, 100), ylim=(0, 100))
    for axes in (scatter, coverage):
        start = axes.get_xlim()[0]
        axes.axline((start, start), slope=1, color=style.GREY, linestyle="--", linewidth=0.8)
    return figure


def distribution(answer: WeightedAnswer, width: float, height: float) -> Figure:
    """Draw a probability survey's weighted distribution with its band, the unweighted one, and any limit."""
    layout = CurveLayout.of(answer)
    figure, (axes,) = _charts(min(width, 1.9 * height), height, [(layout.x_label, layout.y_label)])
    steps = layout.steps
    axes.set_xticks(list(layout.ticks), list(layout.ticks.values()))
    axes.fill_between(steps["x"], steps["low"], steps["high"], color=style.BLUE, alpha=0.2, linewidth=0)
    axes.plot(steps["x"], steps["share"], color=style.BLUE, linewidth=1.2)
    axes.plot(steps["x"], steps["plain"], color=style.GREY, linestyle="--", linewidth=0.9)
    if layout.limit is not None:
        axes.axvline(layout.limit, color=style.RED, linestyle=":", linewidth=0.9)
    axes.set_ylim(0, 102)
    return figure


def _along_time(axes: Axes, times: Floats, surveys: Sequence[str], per: str) -> Floats:
    """Set the ticks, and give the places of the times: a survey known only by its year stands on that."""
    is_dated = per == "year"
    whole_ticks = bool(np.ptp(times) >= 2 or not is_dated)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=_ROUND_STEPS, integer=whole_ticks))
    if is_dated or not surveys:
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    else:
        names = {float(place): one_line(printable(label), 14).replace("$", "") for place, label in enumerate(surveys)}
        axes.xaxis.set_major_formatter(lambda value, _: names.get(value, ""))
    return times - 0.5 if is_dated and np.allclose(times % 1, 0.5) else times


def time_series(course: TimeSeries, threshold: float | None, width: float, height: float) -> Figure:
    """Draw the area beyond the threshold, the mean and any total in every survey. With no threshold, not the area."""
    quantity = quantities(course)
    whole = course.whole
    series = {"mean": whole.mean, "total": whole.total}
    titles = {key: shown.title for key, shown in quantity.items()}
    if threshold is not None:
        series = {"beyond": whole.beyond[course.number_of(threshold)], **series}
        titles["beyond"] += f" {Subject.of(course.fitted).state(threshold, course.side)}"
    drawn = {key: line.scaled(quantity[key].factor) for key, line in series.items() if line}
    if width < NARROWEST_FULL_FIGURE:
        drawn = dict(list(drawn.items())[:1])
    labels = [(course.per.capitalize(), style.labelled(titles[key], quantity[key].unit)) for key in drawn]
    figure, charts = _charts(width, height, labels)
    for axes, line in zip(charts, drawn.values(), strict=True):
        x = _along_time(axes, course.times, course.surveys, per=course.per)
        axes.fill_between(x, line.low, line.high, color=style.BLUE, alpha=0.2, linewidth=0)
        axes.plot(x, line.value, "o-", color=style.BLUE, ms=2.5, linewidth=1.2)
        bottom = 0 if line.low.min() >= 0 else None
        top = 1.05 * line.high.max() if line.high.max() > 0 else None
        axes.set_ylim(bottom, top)
    return figure


def mean_after_removal(
    curve: CleanupCurve, marked: tuple[float, float], labels: tuple[str, str], width: float, height: float
) -> Figure:
    """Draw the mean after a clean-up against the ground removed, with its band, any target, and a dot for the plan."""
    figure, (axes,) = _charts(min(width, 2 * height), height, [labels])
    axes.fill_between(curve.amount, curve.low, curve.high, color=style.BLUE, alpha=0.2, linewidth=0)
    axes.plot(curve.amount, curve.mean, color=style.BLUE, linewidth=1.2)
    if curve.target is not None:
        axes.axhline(curve.target, color=style.GREY, linestyle="--")
    axes.plot(*marked, "o", color=style.RED, ms=5, clip_on=False)
    axes.set(xlim=(0, curve.reach), ylim=(min(curve.low.min(), 0), None))
    return figure


def site_series(
    sites: Sequence[Site],
    samples: Samples,
    width: float,
    height: float,
    *,
    times: Floats,
    per: str,
    limit: float | None,
) -> Figure:
    """Draw each site's samples through time, with any limit. `times` are those of all the samples."""
    labels = [(per.capitalize(), style.labelled(samples.name, samples.unit))] * len(sites)
    figure, charts = _charts(min(width, 3 * len(sites)), height, labels)
    for axes, site in zip(charts, sites, strict=True):
        x = _along_time(axes, times[site.rows], samples.surveys, per=per)
        values = samples.value[site.rows]
        non_detect = samples.non_detect[site.rows]
        axes.plot(x[~non_detect], values[~non_detect], "o", color=style.BLUE, ms=3)
        axes.plot(x[non_detect], values[non_detect], "v", mfc="none", mec=style.BLUE, mew=0.6, ms=3.5)
        if limit is not None:
            axes.axhline(limit, color=style.RED, linestyle="--", linewidth=0.9)
        axes.set_ylim(0 if values.min() >= 0 else None)
        axes.set_title(one_line(printable(site.name), 30), size=SMALL, weight="bold", pad=2)
    return figure
