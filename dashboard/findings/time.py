"""Whether things are getting better, in words and tables."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from core.design.thinning import ROUNDS
from core.errors import counted, listing
from core.explore.lag_variogram import LagVariogram
from core.ingest.times.periods import spoken
from core.predict.measure.measure import Zone
from core.predict.measure.series import Series
from core.predict.sample_share import sides
from core.spatial.sites import wind
from core.study.design.network import Network
from core.study.time.course import TimeSeries
from core.study.time.site_trends import Site, Trends
from dashboard.findings import markup
from dashboard.findings.answers import PRACTICALLY_ALL, PRACTICALLY_NONE, looks_like_none, upper_bound
from dashboard.findings.numbers import (
    AmountFormat,
    duration,
    estimate,
    ground_of,
    joined,
    mass_unit,
    metres,
    number,
    p_equals,
    percent,
    scaled,
    times_as_much,
    with_unit,
)
from dashboard.findings.subject import Subject, capital

WHOLE = "Whole area"
_NOUNS = {
    "hole": "hole|boring|bhid",
    "well": "well|bore|piezo",
    "station": "station",
    "plot": "plot|quadrat",
    "lake": "lake",
}

MOST_NAMED_SITES = 6


@dataclass(frozen=True)
class Quantity:
    """One of the things that are followed through time, as it is shown: `factor` puts it into `unit`."""

    title: str
    unit: str
    factor: float


def site_noun(column: str | None) -> str:
    """Tell from the name of the sites' column what the file calls them."""
    return next((noun for noun, words in _NOUNS.items() if re.search(words, column or "", re.IGNORECASE)), "site")


def quantities(course: TimeSeries) -> dict[str, Quantity]:
    """Say how to show the amount "beyond" the limit, the "mean", and the "total" where there is one."""
    subject = Subject.of(course.fitted)
    measure = AmountFormat.of(course.whole.size, ground_of(course.targets))
    shown = {
        "beyond": Quantity("Area" if course.targets.is_area else "Points", measure.unit, measure.factor),
        "mean": Quantity("Share present", "%", 100) if subject.is_presence else Quantity("Mean", subject.unit, 1),
    }
    if course.basis and course.whole.total:
        largest = float(course.whole.total.value.max())
        unit, factor = mass_unit(largest) if course.basis.unit == "kg" else (course.basis.unit, 1.0)
        shown["total"] = Quantity("Total", unit, factor)
    return shown


def _amount_beyond(course: TimeSeries, threshold: float) -> str:
    """Name it: "the area over 5 µg/L of benzene"."""
    subject = Subject.of(course.fitted)
    amount = "the area" if course.targets.is_area else "the number of points"
    state = subject.state(threshold, course.side)
    if subject.asks_presence(threshold, course.side):
        return f"{amount} {'with' if state == 'present' else 'without'} {subject.name or 'a presence'}"
    if subject.unit and subject.name and subject.kind.name != "count":
        return f"{amount} {state} of {subject.name}"
    return f"{amount} where {subject.quantity} is {state}"


def course_sentence(course: TimeSeries, level: int, *, with_amounts: bool = True) -> str:
    """Say how the amount beyond the level with that number went through the surveys.

    It never says nil, or all, against a sample. Without the amounts it gives only their change.
    """
    series = course.whole.beyond[level]
    size = course.whole.size
    threshold = float(course.levels[level])
    labels = [spoken(label) for label in course.surveys]
    measure = AmountFormat.of(size, ground_of(course.targets))
    what = capital(_amount_beyond(course, threshold))
    is_beyond, is_decided = sides(course.fitted.all_samples, threshold, course.side)
    throughout = f"in every survey from {labels[0]} to {labels[-1]}"
    if series.high.max() < PRACTICALLY_NONE * size and not is_beyond.any():
        return f"{what} was practically nil {throughout}."
    if series.low.min() > PRACTICALLY_ALL * size and is_beyond[is_decided].all():
        return f"{what} was practically all of the {measure(size)} {throughout}."

    def at(which: int) -> str:
        extent = course.whole.extent(level, which)
        found = int(is_beyond[course.survey_of_samples == which].sum())
        if found and looks_like_none(extent, measure):
            return f"up to {upper_bound(extent, measure)} (found in {counted(found, 'sample')}) in {labels[which]}"
        return f"{measure(extent.amount, extent.interval)} in {labels[which]}"

    tendency = series.tendency
    went = tendency.words("grew", "shrank") if course.targets.is_area else tendency.words()
    if with_amounts:
        first_to_last = f"from {at(0)} to {at(len(labels) - 1)}"
        sentences = [
            f"{what} {went}, {first_to_last}." if tendency.is_clear else f"{what} shows {went} {first_to_last}."
        ]
    else:
        verb = went if tendency.is_clear else f"shows {went}"
        difference = measure(series.change.value, series.change.interval)
        sentences = [f"{what} {verb} from {labels[0]} to {labels[-1]}: the difference is {difference}."]
    slope = series.slope_tendency
    slope_agrees = tendency.is_clear and slope.is_up == tendency.is_up
    if len(labels) > 2 and slope.is_clear and not slope_agrees:
        sentences.append(f"Over all {len(labels)} surveys, though, its trend is {slope.words('upward', 'downward')}.")
    peak = int(series.value.argmax())
    if series.low[peak] > series.high[[0, -1]].max():
        sentences.append(f"It peaked at {at(peak)}." if with_amounts else f"It peaked in {labels[peak]}.")
    elif is_beyond.any() and looks_like_none(course.whole.extent(level, peak), measure):
        surveys = [labels[index] for index in np.unique(course.survey_of_samples[is_beyond])]
        sentences.append(f"Small as it is, samples found some in {listing(surveys, 6)}.")
    return " ".join(sentences)


def sites_sentence(trends: Trends, noun: str) -> str:
    """Say how many sites are rising and falling, and name the rising; empty where none could be tested."""
    if not trends.sites:
        return ""
    rising = [site.site for site in trends.sites if site.trend == "rising"]
    falling = trends.count("falling")
    among = counted(len(trends.sites), noun)
    if not rising and not falling:
        return f"None of {among} is clearly rising or falling."
    if rising:
        words = f"{len(rising):,} of {among} {'is' if len(rising) == 1 else 'are'} rising"
        if not any(", " in name for name in rising):  # names with commas would not read as a list
            words += f" ({listing(rising, MOST_NAMED_SITES)})"
    else:
        words = f"None of {among} is rising"
    if falling:
        words += f"; {falling:,} {'is' if falling == 1 else 'are'} falling"
    return f"{words}."


def _first_to_last(what: str, series: Series, quantity: Quantity, *, surveys: Sequence[str], with_amounts: bool) -> str:
    series = series.scaled(quantity.factor)
    if not with_amounts:
        verb = series.tendency.words(unclear="shows no clear change")
        difference = estimate(series.change, quantity.unit)
        years = f"from {spoken(surveys[0])} to {spoken(surveys[-1])}"
        return f"{capital(what)} {verb} {years}: the difference is {difference}."
    first = f"{estimate(series.at(0), quantity.unit)} in {spoken(surveys[0])}"
    last = f"{estimate(series.at(-1), quantity.unit)} in {spoken(surveys[-1])}"
    if not series.tendency.is_clear:
        return f"{capital(what)} shows no clear change from {first} to {last}."
    return f"{capital(what)} {series.tendency.words()}, from {first} to {last}."


def mean_sentences(course: TimeSeries, *, with_amounts: bool = True, with_total: bool = True) -> str:
    """Say how the mean, and any total, went from the first survey to the last."""
    shown = quantities(course)
    whole = course.whole
    words = _first_to_last(
        Subject.of(course.fitted).mean, whole.mean, shown["mean"], surveys=course.surveys, with_amounts=with_amounts
    )
    if with_total and whole.total and course.basis:
        total = f"the total, {course.basis.how},"
        words += " " + _first_to_last(
            total, whole.total, shown["total"], surveys=course.surveys, with_amounts=with_amounts
        )
    return words


def centre_sentence(course: TimeSeries) -> str:
    """Say how the centre of mass moved from the first survey to the last."""
    centre = course.centre
    if centre is None:
        return "These values have no centre of mass: some are negative, or a survey may hold nothing at all."
    between = f"between {spoken(course.surveys[0])} and {spoken(course.surveys[-1])}"
    if not centre.is_clear:
        return f"The centre of mass did not clearly move {between}."
    distance = estimate(scaled(centre.moved, 1e-3), "km") if centre.moved.value >= 2000 else estimate(centre.moved, "m")
    return f"The centre of mass moved {distance} to the {wind(centre.angle)} {between}."


def _slope_cell(series: Series, quantity: Quantity) -> str:
    if not math.isfinite(series.value[0]):
        return "–"
    slope = scaled(series.slope, quantity.factor)
    trend = series.slope_tendency.words("rising", "falling", "no clear trend")
    return f"{estimate(slope)}: {trend}"


def slope_table(course: TimeSeries, threshold: float) -> Markup:
    """Tabulate the slopes of the whole area and of each zone."""
    shown = quantities(course)
    level = course.number_of(threshold)
    state = Subject.of(course.fitted).state(threshold, course.side)
    header = ["Slope"]
    for key, quantity in shown.items():
        title = f"{quantity.title} {state}" if key == "beyond" else quantity.title
        rate = f"{quantity.unit} per {course.per}".strip()
        header.append(f"{title} ({rate})")

    def cells(zone: Zone) -> list[str]:
        if not zone.size:
            return ["–"] * len(shown)
        series = [zone.beyond[level], zone.mean]
        if zone.total:
            series.append(zone.total)
        return list(map(_slope_cell, series, shown.values()))

    rows = [[name, *cells(zone)] for name, zone in {WHOLE: course.whole, **course.zones}.items()]
    return markup.table(header, rows, marked=0 if course.zones else None, left=4)


def site_sentence(site: Site, unit: str, per: str) -> str:
    """Give one site's trend, with its test and its slope."""
    trend = site.trend
    if trend is None:
        return f"{site.name} has too few samples for a trend."
    is_unclear = trend.trend == "no clear trend"
    verb = "shows no clear trend" if is_unclear else f"is {trend.trend}"
    slope = f"{with_unit(trend.slope, unit, 2)} per {per}" if math.isfinite(trend.slope) else "hidden by non-detects"
    test = f"S = {number(trend.s, 9)} from {trend.samples} visits, {p_equals(trend.p_value)}"
    words = f"{site.name} {verb}: {test}, slope {slope}."
    if is_unclear and trend.p_value < 0.05:
        words += " Alone that would count as a trend, but among this many tests it could be chance."
    return words


def variogram_sentence(variogram: LagVariogram, per: str) -> str:
    """Say how much more samples differ after a long time than after a short one."""
    if variogram.distance:
        who = f"Neighbouring samples, about {metres(variogram.distance)} apart,"
    else:
        who = "Samples of one place"
    if len(variogram.lag) < 2:
        return f"{who} can be compared across only one span of time, {duration(variogram.lag[0], per)}."
    soon, late, ratio = variogram.growth()
    size = times_as_much(ratio)
    return f"{who} differ {size} after {duration(late, per)} as after {duration(soon, per)}."


def network_sentence(network: Network, noun: str) -> str:
    """Say which sites could be dropped or visited less often, and what that saves and costs."""
    to_drop = network.advised(0)
    to_halve = network.advised(ROUNDS // 2)
    among = f"Of the {counted(len(network.sites), noun)} now sampled,"
    if not to_drop and not to_halve:
        why = "has a reason to stay" if all(site.reason for site in network.sites) else "must stay, or would be missed"
        return f"{among} none should be dropped or visited less often: each {why}."
    advice = []
    if to_drop:
        advice.append(f"{len(to_drop)} could be dropped ({listing(to_drop, 6)})")
    if to_halve:
        advice.append(f"{len(to_halve)} could be visited every second round")
    return (
        f"{among} {joined(advice)}. That saves {percent(network.saved)} of the visits, and raises the typical "
        f"error of a map of change by {percent(network.loss)}."
    )


def network_table(network: Network, noun: str) -> Markup:
    """Tabulate the advice on each site, and what fewer visits there would add to the error."""
    header = noun.capitalize(), "Advice", "Error if halved", "Error if dropped"
    rows = [
        (
            site.site,
            f"{site.advice}: {site.reason}" if site.reason else site.advice,
            f"+{site.if_halved:.1%}",
            f"+{site.if_dropped:.1%}",
        )
        for site in network.sites
    ]
    return markup.table(header, rows, left=2)
