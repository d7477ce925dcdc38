"""Every figure of a report with its caption, by name. None is drawn until it is asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.ingest.places.targets import Targets
from core.ingest.samples import worst_in_each_hole
from core.predict.map import Map
from core.predict.measure.columns import ColumnMaps
from core.study.explore import stage as explore
from core.study.explore.variable import explored_variable
from core.study.model.answer import ModelAnswer
from core.study.model.fitted import Fitted
from core.study.model.residual_variogram import residual_bands, residual_variograms
from core.study.time import site_trends
from core.study.time.site_trends import Site
from dashboard.findings.numbers import percent
from dashboard.findings.subject import from_to, spelt
from dashboard.findings.variograms import band_sentence, points_sentence
from dashboard.findings.volume import clean_ground_sentence
from dashboard.findings.weighted import has_mean
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.change import change_layer
from dashboard.plots.colours import CHANCE, Colours, colours_for
from dashboard.plots.depth import clean_depth_layer, column_rule
from dashboard.plots.layers import error_layer
from dashboard.report import layers
from dashboard.report.analytes import chance_map
from dashboard.report.briefing import Briefing
from dashboard.report.card_figures import worst_analyte
from dashboard.report.cleanup import cleanup_figures
from dashboard.report.compliance import management_figure, verdict_figure
from dashboard.report.content import Figure
from dashboard.report.headlines import all_findings
from dashboard.report.in_depth import depth_figures
from dashboard.report.next_survey import balanced_figure, design_figure
from dashboard.report.paper import charts as paper_charts
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.report.paper.marks import Dots, sample_dots
from dashboard.report.weighted import distribution_figure
from dashboard.views.area import AreaView
from dashboard.views.time import TimeView

AS_FILES = ("variograms", "model", "prediction", "uncertainty", "probability", "cleanup", "change", "design")
_MOST_SERIES = 6
_MOST_SURVEYS = 6
_MOST_NAMED_SITES = 40
NamedFigures = Iterator[tuple[str, Figure]]


class _TrendLook(NamedTuple):
    fill: str
    shape: str
    size: float


_TREND_LOOKS = {
    "rising": _TrendLook(style.RED, "^", 1.5),
    "falling": _TrendLook(style.BLUE, "v", 1.2),
    "no clear trend": _TrendLook("#ffffff", "o", 1),
}


def figures(briefing: Briefing) -> dict[str, Figure]:
    """Prepare a figure of everything that the briefing holds."""
    named = {"samples": _samples_map(briefing)}
    if briefing.study.explore:
        named["variograms"] = _variograms(briefing)
    if model := briefing.model:
        named.update(_of_model(briefing, model))
        if model.map:
            named.update(_of_map(briefing, model.fitted, model.map))
    if briefing.area:
        named.update(_of_limit(briefing, briefing.area))
        if briefing.area.map.targets.is_volume:
            named.update(depth_figures(briefing.run))
    if briefing.compliance and briefing.verdict_map:
        named["compliance"] = verdict_figure(briefing.compliance, briefing.verdict_map)
    if briefing.management and briefing.management_map:
        named["management"] = management_figure(briefing.management, briefing.management_map)
    if briefing.weighted and has_mean(briefing.weighted):
        named["distribution"] = distribution_figure(briefing.weighted)
    if analyte := worst_analyte(briefing):
        caption = f"The chance that {analyte.name} is beyond its limit."
        named["analyte"] = Figure(caption, chance_map(analyte, briefing.backdrop))
    if briefing.cleanup:
        named.update(cleanup_figures(briefing, briefing.cleanup))
    if briefing.change:
        changed = briefing.change.changed
        layer = change_layer(changed)
        span = from_to(changed.surveys)
        caption = (
            f"The change in {briefing.subject.quantity} from {span}. Red rose and blue fell. The mean is surer than "
            "any single place."
        )
        title = f"{layer[1].label}, {span}"
        named["change"] = Figure(caption, _map(briefing, title, changed.after.targets, layer=layer))
    if briefing.time:
        named.update(_of_surveys(briefing, briefing.time))
        named.update(_of_sites(briefing, briefing.time))
    if briefing.design:
        named["design"] = design_figure(briefing.design.plan, briefing.backdrop)
    if briefing.balanced:
        named["design"] = balanced_figure(briefing.balanced, briefing.backdrop)
    return _with_named_sites(named, briefing)


def _with_named_sites(figures: dict[str, Figure], briefing: Briefing) -> dict[str, Figure]:
    """Label, on each finding's map, the sites that it names."""
    for finding in all_findings(briefing).values():
        if not finding.sites or finding.figure not in figures:
            continue
        figure = figures[finding.figure]
        draw = figure.drawing.draw
        if isinstance(draw, PaperMap):
            named = tuple(dict.fromkeys((*draw.backdrop.named, *finding.sites)))
            draw = replace(draw, backdrop=replace(draw.backdrop, named=named))
            figures[finding.figure] = replace(figure, drawing=replace(figure.drawing, draw=draw))
    return figures


def _map(
    briefing: Briefing, title: str, targets: Targets, *, layer: tuple[Floats, Colours], dots: Sequence[Dots] = ()
) -> Drawing:
    values, colours = layer
    return _frames(briefing, title, [MapContent(targets, values, dots)], colours=colours)


def _frames(
    briefing: Briefing,
    title: str,
    contents: Sequence[MapContent],
    *,
    colours: Colours | None = None,
    height: float = Drawing.height,
) -> Drawing:
    return Drawing(PaperMap(title, contents, colours, briefing.backdrop), height)


def _samples_map(briefing: Briefing) -> Figure:
    samples, which = briefing.bare_samples
    subject = briefing.subject
    title = style.labelled(subject.title, subject.unit)
    if subject.is_presence:
        drawing = _frames(briefing, title, [MapContent(dots=sample_dots(samples, None))])
    else:
        is_skewed = samples.value.max() > 10 * np.median(samples.value)
        colours = colours_for(title, style.AMOUNT, samples.value, log=is_skewed)
        shown = samples.take(worst_in_each_hole(samples, briefing.run.exceedance.side))
        points = Targets(shown.xy, np.ones(len(shown)), None)
        drawing = _map(briefing, title, points, layer=(shown.value, colours))
    caption = f"{subject.title} in the samples{which}."
    if samples.top is not None:
        caption += " Each hole shows its worst result."
    if samples.non_detect.any():
        caption += " A non-detect is shown at its detection limit."
    return Figure(caption, drawing)


def _variograms(briefing: Briefing) -> Figure:
    label = spelt(explored_variable(briefing.run).label)
    draw = partial(paper_charts.variograms, explore.curves(briefing.run), label)
    return Figure("The variogram in each direction.", Drawing(draw, 3.6))


def _of_model(briefing: Briefing, model: ModelAnswer) -> NamedFigures:
    fitted = model.fitted
    curves = residual_variograms(briefing.run, fitted)
    bands = residual_bands(briefing.run, fitted)
    draw = partial(paper_charts.fitted_variogram, curves, fitted.covariance, bands.by_angle[None])
    caption = f"The variogram and the fitted model (line). {points_sentence(fitted)} {band_sentence(curves, bands)}"
    yield "model", Figure(caption, Drawing(draw, 2.6))
    caption = "Validation: each sample against its prediction from the others, and how often intervals hold."
    if fitted.samples.top is not None:
        caption = caption.replace("the others", "the other holes")
    if fitted.intervals.any():
        caption += " A hollow dot is a draw within the interval that the sample stands for."
    yield "validation", Figure(caption, Drawing(partial(paper_charts.validation, fitted, model.validation), 2.6))


def _of_map(briefing: Briefing, fitted: Fitted, mapped: Map) -> NamedFigures:
    subject = briefing.subject
    dots = sample_dots(fitted.samples, briefing.limit)
    values = layers.values(subject, fitted, mapped)
    title = "Chance of presence" if subject.is_presence else values[1].label
    shown = {"amount": "the middle estimate (median)", "presence": "its chance"}.get(subject.kind.name, "the mean")
    caption = f"{subject.title}{briefing.when}: {shown} at each place{_with_samples(dots)}."
    caption += _of_columns(briefing, mapped.targets, values[1])
    yield "prediction", Figure(caption, _map(briefing, title + briefing.when, mapped.targets, layer=values, dots=dots))
    errors = error_layer("error", fitted, mapped)
    title = f"Standard error of {errors[1].label}"
    caption = f"{title}.{_of_columns(briefing, mapped.targets, errors[1])}"
    yield "uncertainty", Figure(caption, _map(briefing, title, mapped.targets, layer=errors, dots=dots))


def _with_samples(dots: Sequence[Dots]) -> str:
    return ", with the samples" if dots else ""


def _of_columns(briefing: Briefing, targets: Targets, colours: Colours) -> str:
    """End a caption with which depth a map of several shows; with nothing where there is no depth."""
    if targets.depths is None:
        return ""
    rule = column_rule(colours, briefing.backdrop.limit)
    return f" Each place shows the {'worst' if colours.classes else rule} of its layers."


def _clean_ground(briefing: Briefing, area: AreaView, columns: ColumnMaps, dots: Sequence[Dots]) -> Figure:
    is_open = columns.is_open(area.confidence)
    crosses = Dots("not reached", columns.plan.xy[Canvas(columns.plan).sparse(is_open)], style.SKY, shape="X", size=0.7)
    if is_open.any():
        dots = [*dots, crosses]
    layer = clean_depth_layer(columns, area.confidence)
    drawing = _map(briefing, layer[1].label, columns.plan, layer=layer, dots=dots)
    words = clean_ground_sentence(columns, area.confidence, briefing.state)
    return Figure(f"The depth to clean ground. {words}", drawing)


def _of_limit(briefing: Briefing, area: AreaView) -> NamedFigures:
    targets = area.map.targets
    dots = sample_dots(area.fitted.samples, briefing.limit)
    example = " (an example limit)" if area.is_example else ""
    state = area.subject.state(area.threshold, area.side) + example
    clause = area.subject.clause(area.threshold, area.side) + example + briefing.when
    chance = area.at_limit.probability, CHANCE
    if area.columns:
        anywhere = area.columns.anywhere, CHANCE
        drawing = _map(briefing, f"Chance of being {state} at any depth", targets.plan, layer=anywhere, dots=dots)
        caption = f"The chance that {clause} at any depth, with the worst result of each hole."
        yield "clean", _clean_ground(briefing, area, area.columns, dots)
    else:
        drawing = _map(briefing, f"Chance of being {state}", targets, layer=chance, dots=dots)
        caption = f"The chance that {clause}{_with_samples(dots)}.{_of_columns(briefing, targets, CHANCE)}"
    yield "probability", Figure(caption, drawing)
    sure = f"{percent(area.confidence)} sure"
    classes = layers.classes(area)
    drawing = _map(briefing, f"{state[0].upper()}{state[1:]}, {sure}", targets, layer=classes, dots=dots)
    caption = f"Where one can be {sure} whether {clause}.{_of_columns(briefing, targets, classes[1])}"
    yield "classes", Figure(caption, drawing)


def _set_limit(view: TimeView) -> float | None:
    return None if view.limit_is_example else view.threshold


def _of_surveys(briefing: Briefing, view: TimeView) -> NamedFigures:
    course = view.course
    subject = briefing.subject
    caption = f"{subject.title} through the {len(course.surveys)} surveys. The bands are 90% intervals."
    yield "course", Figure(caption, Drawing(partial(paper_charts.time_series, course, _set_limit(view)), 2.2))
    evenly_spread = np.unique(np.rint(np.linspace(0, len(course.maps) - 1, _MOST_SURVEYS)).astype(int))
    shown = {course.surveys[which]: course.maps[which] for which in evenly_spread}
    contents = [
        MapContent(course.targets, layers.values(subject, course.fitted, mapped)[0], title=label)
        for label, mapped in shown.items()
    ]
    _, colours = layers.values(subject, course.fitted, *shown.values())
    surveys = f"{len(shown)} of the surveys" if len(shown) < len(course.maps) else "each survey"
    drawing = _frames(briefing, colours.label, contents, colours=colours, height=4.0)
    yield "surveys", Figure(f"{subject.title} in {surveys}, on one scale.", drawing)


def _of_sites(briefing: Briefing, view: TimeView) -> NamedFigures:
    sites = site_trends.sites(briefing.run)
    by_trend = {trend: [site for site in sites if site.trend and site.trend.trend == trend] for trend in _TREND_LOOKS}
    dots = [_trend_dots(trend, alike) for trend, alike in by_trend.items() if alike]
    drawing = _frames(briefing, f"Trend at each {view.noun}", [MapContent(dots=dots)], height=3.4)
    yield "trends", Figure(f"Each {view.noun}'s own trend, from its samples alone.", drawing)
    if by_trend["rising"]:
        yield "rising", _rising_series(briefing, view, by_trend["rising"][:_MOST_SERIES])


def _trend_dots(trend: str, sites: Sequence[Site]) -> Dots:
    look = _TREND_LOOKS[trend]
    names = [site.name for site in sites[:_MOST_NAMED_SITES]] if trend == "rising" else []
    return Dots(trend, np.array([site.xy for site in sites]), look.fill, shape=look.shape, names=names, size=look.size)


def _rising_series(briefing: Briefing, view: TimeView, sites: Sequence[Site]) -> Figure:
    visits = site_trends.visits(briefing.run)
    limit = _set_limit(view)
    draw = partial(paper_charts.site_series, sites, briefing.samples, times=visits.time, per=visits.per, limit=limit)
    which = "clearest rising" if view.trends.count("rising") > len(sites) else "rising"
    noun = f"{view.noun}s" if len(sites) > 1 else view.noun
    caption = f"The samples of the {which} {noun}."
    if briefing.samples.non_detect.any():
        caption += " Open triangles are non-detects, at their detection limit."
    if limit is not None:
        caption += " The dashed line is the limit."
    return Figure(caption, Drawing(draw, 3.8 if len(sites) > 3 else 1.9))
