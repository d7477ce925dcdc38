"""The large number of each answer, with the bar of its interval. Each claims no more than its sentence does."""

import math

from core.decide.cleanup.plans import CleanupPlan
from core.ingest.times.periods import spoken
from core.predict.averages import Estimate
from core.predict.change import MeanChange
from core.predict.exceedance import Extent
from core.predict.sample_share import SampleShare
from core.predict.tendency import Tendency
from core.predict.verdict import Verdict
from core.study.compliance.answer import AnalyteCompliance
from core.study.design.stage import SurveyPlan
from core.study.time.course import TimeSeries
from core.study.weighted.answer import WeightedAnswer
from dashboard.findings import weighted
from dashboard.findings.answer_block import IntervalBar, KeyNumber
from dashboard.findings.answers import (
    PRACTICALLY_ALL,
    PRACTICALLY_NONE,
    looks_like_none,
    share_interval,
    signed_percent,
    upper_bound,
)
from dashboard.findings.cleanup import PlanWords
from dashboard.findings.compliance import beside_limit
from dashboard.findings.numbers import (
    AmountFormat,
    GroundKind,
    ground_of,
    number,
    percent,
    scaled,
    with_unit,
    within,
)
from dashboard.findings.subject import Subject, from_to

_NO_CHANGE = 0.0, "no change"
_SMALL_SHARE = 0.25
"""An interval that ends below this share of the whole would be a speck on an axis of the whole."""


def area_number(
    extent: Extent,
    ground: GroundKind,
    threshold: float,
    *,
    subject: Subject,
    side: str,
    sampled: SampleShare | None = None,
) -> KeyNumber:
    """How much is beyond the threshold. Like `area_sentence`, it never says none, or all, against a sample."""
    measure = AmountFormat.of(extent.total, ground)
    state = subject.state(threshold, side)
    low, high = extent.interval or (extent.amount, extent.amount)
    if sampled and sampled.beyond and looks_like_none(extent, measure):
        return KeyNumber(f"Up to {upper_bound(extent, measure)}", state)
    if max(high, extent.amount) < PRACTICALLY_NONE * extent.total:
        return KeyNumber("Practically none", state)
    if min(low, extent.amount) > PRACTICALLY_ALL * extent.total:
        has_others = sampled is not None and sampled.samples > sampled.beyond
        return KeyNumber("Most of it" if has_others else "Practically all", state)
    if subject.asks_presence(threshold, side):
        return KeyNumber(percent(extent.share), state, _share_bar(extent.share, share_interval(extent)))
    return KeyNumber(measure.about(extent.amount, extent.interval), state, _amount_bar(extent, measure))


def _amount_bar(extent: Extent, measure: AmountFormat) -> IntervalBar | None:
    if extent.interval is None:
        return None
    low, high = extent.interval
    if high < _SMALL_SHARE * extent.total:
        axis_end = 1.5 * high
        mark = 0.0, "none"
    else:
        axis_end = extent.total
        mark = extent.total, f"all {measure(extent.total)}"
    ends = measure.bare(low, extent.interval), measure.about(high, extent.interval)
    return IntervalBar(value=extent.amount, interval=extent.interval, ends=ends, axis=(0, axis_end), mark=mark)


def _share_bar(share: float, interval: tuple[float, float] | None) -> IntervalBar | None:
    if interval is None:
        return None
    ends = percent(interval[0]), percent(interval[1])
    return IntervalBar(value=share, interval=interval, ends=ends, axis=(0, 1), mark=(1, "all"))


def weighted_number(answer: WeightedAnswer) -> KeyNumber:
    """The weighted share of a probability survey. Where no site is beyond the limit, the most that it may be."""
    share = answer.figures.shares[0]
    state = weighted.subject_of(answer).state(answer.thresholds[0], answer.side)
    is_bounded = not share.value and math.isfinite(share.interval[1])
    words = f"Up to {percent(share.interval[1])}" if is_bounded else percent(share.value)
    return KeyNumber(words, state, _share_bar(share.value, share.interval))


def change_number(subject: Subject, change: MeanChange, surveys: tuple[str, str]) -> KeyNumber:
    """The change of the mean: in per cent where that is defined, and otherwise in its own unit."""
    label = f"{'share present' if subject.is_presence else 'mean'}, {from_to(surveys)}"
    if not math.isfinite(change.percent.value):
        difference = scaled(change.difference, 100 if subject.is_presence else 1)
        return difference_number(difference, change.tendency, unit=subject.unit_of_change, label=label)
    relative = change.percent
    words, low, high = (signed_percent(value, relative.interval) for value in (relative.value, *relative.interval))
    return _change(relative, change.tendency, words=words, ends=(low, high), label=label)


def difference_number(difference: Estimate, tendency: Tendency, *, unit: str, label: str) -> KeyNumber:
    """A change in `unit`, with its sign."""
    interval = difference.interval
    low, high = interval
    ends = _signed(low, within(low, interval)), _signed(high, within(high, interval, unit))
    words = _signed(difference.value, within(difference.value, interval, unit))
    return _change(difference, tendency, words=words, ends=ends, label=label)


def time_number(course: TimeSeries, level: int) -> KeyNumber:
    """How the amount beyond the level with that number changed, from the first survey to the last."""
    series = course.whole.beyond[level]
    measure = AmountFormat.of(course.whole.size, ground_of(course.targets))
    state = Subject.of(course.fitted).state(float(course.levels[level]), course.side)
    label = f"{state}, {spoken(course.surveys[0])} to {spoken(course.surveys[-1])}"
    change = series.change
    low, high = change.interval
    if measure.bare(abs(low)) == measure.bare(abs(high)) == "0":
        return KeyNumber("Hardly any change", label)
    ends = _signed(low, measure.bare(low, change.interval)), _signed(high, measure.about(high, change.interval))
    words = _signed(change.value, measure.about(change.value, change.interval))
    return _change(change, series.tendency, words=words, ends=ends, label=label)


def _signed(value: float, words: str) -> str:
    return f"+{words}" if value > 0 and words.split()[0] != "0" else words


def _change(change: Estimate, tendency: Tendency, *, words: str, ends: tuple[str, str], label: str) -> KeyNumber:
    """A change whose interval holds zero gets words in place of its number, which would be quoted as a fact."""
    low, high = change.interval
    if not tendency.is_clear or low <= 0 <= high:
        words = tendency.words().capitalize()
    return KeyNumber(
        words, label, IntervalBar(value=change.value, interval=change.interval, ends=ends, mark=_NO_CHANGE)
    )


def verdict_number(analyte: AnalyteCompliance) -> KeyNumber | None:
    """The mean of the whole against its limit: the map's, or until there is one the samples' own."""
    whole = analyte.whole
    unit = analyte.sampled.unit
    limit = whole.limit

    def written(value: float, in_unit: str) -> str:
        gap = "" if in_unit in ("", "%") else " "
        return f"{beside_limit(value, limit, whole.mapped.interval if whole.mapped else None)}{gap}{in_unit}"

    if whole.mapped is None:
        mean = whole.statistics.mean
        return KeyNumber(written(mean, unit), "mean of the samples") if math.isfinite(mean) else None
    mean = whole.mapped.value
    low, high = whole.mapped.interval
    limit_name = "limit" if whole.side == "over" else "minimum"
    mark = None if limit is None else (limit, f"{limit_name} {number(limit, 8)}")
    bar = IntervalBar(value=mean, interval=(low, high), ends=(written(low, ""), written(high, unit)), mark=mark)
    return KeyNumber(written(mean, unit), "mean, by the map", bar)


def cleanup_number(words: PlanWords, plan: CleanupPlan) -> KeyNumber:
    """How much a plan digs. That is no estimate, so the bar is of the mean that it leaves, against any target."""
    answer = words.answer
    contaminant = answer.problem.means[answer.governing].contaminant
    after = plan.means[answer.governing]
    low, high = after.interval
    is_for_means = answer.problem.goal == "mean"
    bar = IntervalBar(
        value=after.value,
        interval=after.interval,
        ends=(f"mean afterwards: {within(low, after.interval)}", within(high, after.interval, contaminant.unit)),
        mark=(contaminant.target, f"target {number(contaminant.target, 8)}") if is_for_means else None,
    )
    return KeyNumber(words.amount(plan.amount), "to remove" if words.ground == "points" else "to dig", bar)


def design_number(plan: SurveyPlan) -> KeyNumber:
    """The half width of a 90% interval at an average place under the plan, against that of today's sites."""
    subject = Subject.of(plan.problem.fitted)
    factor = 100 if subject.is_presence else 1
    margin = factor * plan.margin
    today = None if plan.margin_today is None else factor * plan.margin_today
    digits = 3 if today is not None and number(margin, 2) == number(today, 2) else 2
    words = with_unit(margin, subject.unit_of_change, digits)
    reach = 1.15 * max(margin, today or 0)
    bar = IntervalBar(
        value=0,
        interval=(-margin, margin),
        ends=(f"−{number(margin, digits)}", f"+{words}"),
        axis=(-reach, reach),
        mark=None if today is None else (today, f"today's sites: ±{number(today, digits)}"),
    )
    return KeyNumber(f"±{words}", "at an average place", bar)


def model_number(verdict: Verdict) -> KeyNumber:
    """The share of the variance that the map explains where it has no sample. A skill below zero is none."""
    return KeyNumber(percent(max(verdict.skill, 0)), "of the variation is explained")
