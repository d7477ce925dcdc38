"""The headline answers, for someone who has never heard of kriging."""

import math

import numpy as np

from core.errors import counted
from core.ingest.times.periods import spoken
from core.predict.averages import Estimate
from core.predict.change import MeanChange, class_amounts
from core.predict.exceedance import Extent
from core.predict.sample_share import SampleShare
from core.study.area.stage import Exceeded
from core.study.change.stage import Changed
from core.study.design.appraisal import Worth
from core.study.design.stage import SurveyPlan
from core.study.model.fitted import Fitted
from core.study.results.grade import VAGUE_WIDTH
from dashboard.findings.numbers import (
    AmountFormat,
    GroundKind,
    digits_for,
    estimate,
    fall_or_rise,
    ground_of,
    joined,
    mass_unit,
    number,
    percent,
    scaled,
    share,
    unsigned,
    with_unit,
    within,
)
from dashboard.findings.subject import Subject, capital, in_survey

_GOALS = {
    "status": "sites alone would map {}",
    "infill": "further sites would map {}",
    "change": "sites would map the change in {} since the latest survey",
    "static": "sites, visited twice, would map the change in {}",
    "threshold": "further sites would map {}, where it is unclear whether the limit is passed,",
}
PRACTICALLY_NONE = 0.0005
PRACTICALLY_ALL = 0.9995
"""These two are shares of the whole area."""


def area_sentence(
    extent: Extent,
    ground: GroundKind,
    threshold: float,
    subject: Subject,
    side: str,
    survey: str | None = None,
    *,
    sampled: SampleShare | None = None,
) -> str:
    """Say how much of the area or the volume, or how many of the points, is beyond the threshold.

    It never says none, or all, against any of the `sampled` results.
    """
    measure = AmountFormat.of(extent.total, ground)
    clause = in_survey(subject.clause(threshold, side), survey)
    opening = f"{clause} {measure.preposition}"
    whole = {"area": "the area", "volume": "the ground", "points": f"the {extent.total:,.0f} points"}[ground]
    low, high = extent.interval or (extent.amount, extent.amount)
    if sampled and sampled.beyond and looks_like_none(extent, measure):
        little = f"{measure.preposition} up to {upper_bound(extent, measure)}"
        return f"{clause} in {sampled.beyond:,} of the {counted(sampled.samples, 'sample')}, and {little} of {whole}."
    if max(high, extent.amount) < PRACTICALLY_NONE * extent.total:
        return f"{opening} practically none of {whole}."
    if min(low, extent.amount) > PRACTICALLY_ALL * extent.total:
        others = sampled.samples - sampled.beyond if sampled else 0
        if others:
            return f"{opening} most of {whole}, but not in {counted(others, 'sample')}."
        return f"{opening} practically all of {whole}."
    if extent.interval is None:
        opening += " about"
    if subject.asks_presence(threshold, side):
        amount = measure.about(extent.amount, extent.interval)
        sentence = f"{opening} {share(extent.share, share_interval(extent), whole)}, or {amount}."
    else:
        sentence = f"{opening} {measure(extent.amount, extent.interval)}, {percent(extent.share)} of {whole}."
    if high - low > VAGUE_WIDTH * extent.total:
        sentence += " The data cannot say more closely."
    return sentence


def looks_like_none(extent: Extent, measure: AmountFormat) -> bool:
    """Tell whether an amount would be written as 0, or called practically none."""
    return measure.bare(extent.amount) == "0" or extent.amount < PRACTICALLY_NONE * extent.total


def upper_bound(extent: Extent, measure: AmountFormat) -> str:
    """Write the high end of a very small amount, and never as 0."""
    high = extent.interval[1] if extent.interval else extent.amount
    least_written = 10.0**-measure.decimals / measure.factor
    return measure(max(high, PRACTICALLY_NONE * extent.total, least_written))


def share_interval(extent: Extent) -> tuple[float, float] | None:
    """Give an extent's interval as shares of the whole, if it has one."""
    if extent.interval is None or not extent.total:
        return None
    low, high = extent.interval
    return min(low / extent.total, 1.0), min(high / extent.total, 1.0)


def samples_sentence(sampled: SampleShare, cause: str | None, mapped_share: float, state: str) -> str:
    """Give the plain share of the samples, and why the map's share is another. `state` is as "present"."""
    if not sampled.samples:
        return "No sample is known to be on either side of this limit, so the samples give no check."
    says_none = not sampled.beyond and state != "absent"  # "none found none" would be a riddle
    count = "none" if says_none else f"{sampled.beyond:,}"
    if state == "present":
        outcome = "found any" if says_none else "found some"
    elif state == "absent":
        outcome = "found none"
    else:
        outcome = f"is {state}" if sampled.beyond <= 1 else f"are {state}"
    among = counted(sampled.samples, "sample")
    words = f"As a check, {count} of the {among} {outcome}: {share(sampled.share, sampled.interval)}."
    if sampled.undecided:
        words += f" Another {sampled.undecided:,} could be on either side."
    if cause is None:
        return words
    is_higher = mapped_share > sampled.share
    reasons = {
        "crowding": f"because such samples lie {'farther apart' if is_higher else 'closer together'} "
        f"than the others; weighed by the ground nearest to each, the samples give {percent(sampled.by_area)}",
        "siting": "probably because it allows for sites that were aimed at such values",
        "history": "probably because it also draws on the other surveys",
        "trend": "probably because it also follows the trend terms into ground with few samples",
        "chance": "probably because it also weighs how near each sample is to the limit, and the gaps between them",
    }
    return f"{words} The map's share is {'higher' if is_higher else 'lower'}, {reasons[cause]}."


def total_unit(exceeded: Exceeded) -> tuple[str, float]:
    """Choose the unit for all totals of one area, and give the factor into it."""
    if exceeded.basis is None or exceeded.whole.total is None:
        return "", 1.0
    return mass_unit(exceeded.whole.total.at().value) if exceeded.basis.unit == "kg" else (exceeded.basis.unit, 1.0)


def total_sentence(exceeded: Exceeded, subject: Subject) -> str:
    """Say how much there is in all; empty where there is no total."""
    if exceeded.basis is None or exceeded.whole.total is None:
        return ""
    unit, factor = total_unit(exceeded)
    name = subject.name if subject.is_thing else ""
    what = f"{unit} of {name}" if name and exceeded.basis.unit == "kg" else unit or name
    total = estimate(scaled(exceeded.whole.total.at(), factor), what)
    return f"In all, about {total}, {exceeded.basis.how}. {exceeded.total_doubt}".strip()


def interval_note(fitted: Fitted, threshold_sd: float, anchored: bool, *, allows_for_siting: bool = False) -> str:
    """Say which uncertainties an area's interval includes."""
    included = []
    if fitted.allows_for_estimation:
        included.append("the spatial pattern itself (Bayesian)" if fitted.posterior else "the spatial pattern itself")
    if fitted.mixes_transforms:
        included.append("the choice of scale")
    if anchored:
        included.append("anchoring the area to the samples")
    if allows_for_siting:
        included.append("how the sites were chosen")
    if threshold_sd:
        included.append(f"the limit ({with_unit(threshold_sd, fitted.unit)})")
    sentences = ["The range in brackets is a 90% interval."]
    if included:
        sentences.append(f"It includes the uncertainty of {joined(included, 'of ')}.")
    if not fitted.allows_for_estimation:
        sentences.append("It takes the fitted spatial pattern as known, so with few samples it is too narrow.")
    return " ".join(sentences)


def mean_change_sentence(
    subject: Subject, change: MeanChange, surveys: tuple[str, str], *, with_means: bool = True
) -> str:
    """Say how the area's arithmetic mean changed; for presences that is a share.

    The two means are left out where the same page gives one of them from elsewhere.
    """
    first, second = map(spoken, surveys)
    if with_means:
        first = f"{_mean_words(subject, change.before)} in {first}"
        second = f"{_mean_words(subject, change.after)} in {second}"
    course = f"from {first} to {second}"
    unit = subject.unit_of_change
    difference = scaled(change.difference, 100 if subject.is_presence else 1)
    relative = change.percent if math.isfinite(change.percent.value) else None
    low, high = difference.interval
    if change.tendency.is_clear:
        opening = f"{capital(subject.mean)} {change.tendency.words()} {course}"
    else:
        opening = f"No clear change in {subject.mean}, {course}"
    if change.tendency.is_clear and (low > 0 or high < 0):
        return f"{opening}: by {_size(difference, relative, unit)}."
    bounds = fall_or_rise(difference.interval, unit)
    if relative is None:
        return f"{opening}: anything between {bounds}."
    lowest, highest = relative.interval
    sentence = f"{opening}: anything between {bounds} ({signed_ends(relative.interval)})."
    return f"{sentence} The data cannot say more closely." if highest - lowest > 100 else sentence


def _mean_words(subject: Subject, mean: Estimate) -> str:
    return percent(mean.value) if subject.is_presence else within(mean.value, mean.interval, subject.unit)


def _size(difference: Estimate, relative: Estimate | None, unit: str) -> str:
    """The size of a clear rise or fall, without its sign: "12 mg/kg (8 to 17), or 20% (13 to 28%)"."""
    words = estimate(unsigned(difference), unit)
    if relative:
        size = unsigned(relative)
        middle, least, most = (_per_cent(part, size.interval) for part in (size.value, *size.interval))
        words += f", or {middle}% ({least} to {most}%)"
    return words


def _per_cent(value: float, interval: tuple[float, float]) -> str:
    """A fall of 99.7% is not one of 100%."""
    digits = digits_for(value, interval)
    while abs(value) < 100 and number(abs(value), digits) == "100" and digits < 4:
        digits += 1
    return number(value, digits)


def signed_percent(value: float, interval: tuple[float, float]) -> str:
    """Write "+12%" or "−12%" to the digits that the interval supports. Both are in per cent already."""
    if not math.isfinite(value):
        return "–"
    sign = "+" if value > 0 else ""
    return f"{sign}{_per_cent(value, interval)}%"


def signed_ends(interval: tuple[float, float]) -> str:
    """Write "−12% to +30%"."""
    return " to ".join(signed_percent(end, interval) for end in interval)


def local_change_sentence(amounts: dict[str, float], measure: AmountFormat, confidence: float) -> str:
    """Say how much ground rose and fell. js/change.js words this the same way while a slider moves."""
    parts = [f"{verb} {measure.preposition} {measure(amounts[verb])}" for verb in ("rose", "fell") if amounts[verb] > 0]
    if not parts:
        return "No single place can be said to have changed."
    return f"Place by place, it is {confidence:.0%} sure that it {joined(parts)}."


def change_unit(changed: Changed) -> str:
    """Give the unit of the map of change."""
    return "%" if changed.map.is_ratio else Subject.of(changed.fitted).unit


def places_changed_sentence(changed: Changed, smallest: float, confidence: float) -> str:
    """Say how much ground rose, and fell, by at least `smallest` with that confidence."""
    targets = changed.after.targets
    amounts = class_amounts(changed.map.classes(smallest, confidence), targets.weights)
    return local_change_sentence(amounts, AmountFormat.of(targets.weights.sum(), ground_of(targets)), confidence)


def design_sentence(plan: SurveyPlan, worth: Worth | None, goal: str) -> str:
    """Say how closely the plan would map, against today's sites and, given its worth, against random ones."""
    subject = Subject.of(plan.problem.fitted)
    quantity = f"the chance of finding {subject.name or 'a presence'}" if subject.is_presence else subject.quantity
    factor = 100 if subject.is_presence else 1
    today = plan.margin_today
    look_alike = today is not None and number(plan.margin, 2) == number(today, 2)
    digits = 3 if look_alike else 2
    margin = with_unit(factor * plan.margin, subject.unit_of_change, digits)
    words = f"These {len(plan.xy):,} {_GOALS[goal].format(quantity)} to ±{margin} at an average place"
    if today is not None:
        sites = len(np.unique(plan.problem.latest.sites.xy, axis=0))
        against = "today it is" if goal in ("infill", "threshold") else f"today's {sites:,} sites again would give"
        words += f"; {against} ±{number(factor * today, digits)}"
    if worth is None:
        return f"{words}."
    if worth.equivalent_random_sites is None:
        return f"{words}. The plan is more precise than any number of random sites tried."
    return f"{words}. The plan is as precise as {worth.equivalent_random_sites:,} random sites."
