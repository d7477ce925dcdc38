"""What changed between two surveys, and how it went through all of them."""

from core.ingest.times.periods import spoken
from core.study.time.course import TimeSeries
from dashboard.findings import answers, key_numbers, time
from dashboard.findings.answer_block import KeyNumber
from dashboard.findings.numbers import estimate
from dashboard.findings.subject import Subject
from dashboard.report.briefing import Briefing
from dashboard.report.finding import FindingWords
from dashboard.report.wording import sites
from dashboard.views.time import TimeView

_DROPPED = "Sites that had been high were not sampled again, so a fall may be overstated."


def change(briefing: Briefing) -> FindingWords | None:
    """Say how the mean changed between the two surveys that are compared."""
    if briefing.change is None:
        return None
    changed = briefing.change.changed
    subject = Subject.of(changed.fitted)
    if not briefing.supports("change"):
        first, second = map(spoken, changed.surveys)
        return FindingWords(f"The data cannot say how {subject.quantity} changed from {first} to {second}.")
    # Another finding's mean may come from another model, and has its own digits. One page gives one figure for it.
    time_gives_means = briefing.time and briefing.time.limit_is_example and briefing.includes("time")
    with_means = not (_gives_mean(briefing) or time_gives_means or (subject.is_presence and briefing.area))
    sentence = answers.mean_change_sentence(subject, changed.whole, changed.surveys, with_means=with_means)
    size = key_numbers.change_number(subject, changed.whole, changed.surveys)
    return FindingWords(sentence, _DROPPED if changed.dropped else "", number=size)


def _gives_mean(briefing: Briefing) -> bool:
    """Tell whether the finding of what was found gives the mean."""
    return briefing.includes("found") and briefing.supports("mean")


def time_agrees(briefing: Briefing, view: TimeView) -> bool:
    """Tell whether the time series would write the mapped survey's figure as the other findings do."""
    area = briefing.area
    course = view.course
    if area is None or area.fitted.survey not in course.surveys:
        return True
    index = course.surveys.index(area.fitted.survey)
    if not view.limit_is_example:
        in_series = course.whole.extent(course.number_of(view.threshold), index)
        mapped = area.at_limit.extent
        return area.measure(in_series.amount, in_series.interval) == area.measure(mapped.amount, mapped.interval)
    if not _gives_mean(briefing):
        return True
    pairs = (course.whole.mean, area.at_limit.whole.mean), (course.whole.total, area.at_limit.whole.total)
    return all(estimate(series.at(index)) == estimate(single.at()) for series, single in pairs if series and single)


def through_time(briefing: Briefing) -> FindingWords | None:
    """Each site's own trend needs no model, and so stands even where the area's time series does not."""
    view = briefing.time
    if view is None:
        return None
    course = view.course
    of_sites = time.sites_sentence(view.trends, view.noun)
    rising = [site.site for site in view.trends.sites if site.trend == "rising"]
    named = sites.located(rising[: time.MOST_NAMED_SITES], briefing.samples)
    if not briefing.supports("time"):
        span = f"from {spoken(course.surveys[0])} to {spoken(course.surveys[-1])}"
        return FindingWords(f"The data cannot say how the area as a whole went {span}. {of_sites}".strip(), sites=named)
    with_amounts = time_agrees(briefing, view)
    if view.limit_is_example:
        of_area = time.mean_sentences(course, with_amounts=with_amounts)
        brief = time.mean_sentences(course, with_amounts=with_amounts, with_total=False)
        size = _change_of_the_mean(course)
    else:
        level = course.number_of(view.threshold)
        of_area = brief = time.course_sentence(course, level, with_amounts=with_amounts)
        size = key_numbers.time_number(course, level)
    return FindingWords(
        f"{of_area} {of_sites}".strip(),
        _DROPPED if view.dropped else "",
        brief=f"{brief} {of_sites}".strip(),
        number=size,
        sites=named,
    )


def _change_of_the_mean(course: TimeSeries) -> KeyNumber:
    quantity = time.quantities(course)["mean"]
    means = course.whole.mean.scaled(quantity.factor)
    unit = "percentage points" if quantity.unit == "%" else quantity.unit
    label = f"mean, {spoken(course.surveys[0])} to {spoken(course.surveys[-1])}"
    return key_numbers.difference_number(means.change, means.tendency, unit=unit, label=label)
