"""A probability survey's weighted figures, in sentences and tables."""

import math
import re
from collections.abc import Sequence

from markupsafe import Markup

from core.errors import counted
from core.ingest.times.periods import spoken
from core.predict.averages import Estimate
from core.predict.design_based.figures import WeightedChange, WeightedFigures
from core.predict.design_based.sites import Difference
from core.study.weighted.answer import Subpopulation, WeightedAnswer
from dashboard.findings import markup, numbers
from dashboard.findings.numbers import fall_or_rise, joined, number, percent, scaled, share, unsigned, with_unit, within
from dashboard.findings.subject import Subject, capital, during, from_to, in_survey, of_ground

LAND_HEADING = "The land between the sites, by the map"
_IS_GROUND = re.compile(r"\b(area|land|ground|soil)\b", re.IGNORECASE)


def subject_of(answer: WeightedAnswer) -> Subject:
    return Subject.named(answer.samples.name, answer.samples.unit, answer.kind)


def population(answer: WeightedAnswer) -> str:
    """What the shares are of."""
    return answer.population or "the surveyed population"


def has_mean(answer: WeightedAnswer) -> bool:
    """Whether the mean says anything that the shares do not."""
    return not (answer.samples.classes or answer.kind.name == "presence")


def _state(answer: WeightedAnswer, threshold_number: int = 0) -> str:
    return subject_of(answer).state(answer.thresholds[threshold_number], answer.side)


def _has_interval(estimate: Estimate) -> bool:
    return math.isfinite(estimate.interval[0] + estimate.interval[1])


def share_words(estimate: Estimate, of: str = "") -> str:
    """Write "42% of the lakes (36% to 48%)", or the share alone where it has no interval."""
    return share(estimate.value, estimate.interval if _has_interval(estimate) else None, of)


def _mean_words(estimate: Estimate, unit: str = "") -> str:
    return numbers.estimate(estimate, unit) if _has_interval(estimate) else with_unit(estimate.value, unit)


def share_sentence(answer: WeightedAnswer) -> str:
    """Say how much of the population is beyond the first limit."""
    estimate = answer.figures.shares[0]
    clause = in_survey(subject_of(answer).clause(answer.thresholds[0], answer.side), answer.survey)
    if not estimate.value and _has_interval(estimate):
        most = percent(estimate.interval[1])
        return f"{clause} at none of the sites, but may be so in up to {most} of {population(answer)}."
    words = f"{clause} in {share_words(estimate, population(answer))}"
    if answer.size_unit and _has_interval(estimate):
        amount = numbers.estimate(scaled(estimate, answer.figures.size), answer.size_unit)
        words += f": about {amount} of the {number(answer.figures.size)} {answer.size_unit}"
    return f"{words}." if answer.grade().is_supported else f"{words}. The data cannot say more closely."


def meaning_sentence(answer: WeightedAnswer) -> str:
    """Say what the share is a share of, and what the sites alone would give."""
    figures = answer.figures
    opening = f"Each of the {counted(figures.sites, 'site')} counts by its design weight, so this is a share of"
    if not answer.population:
        whole = "what the survey was drawn from, such as lakes or stream length, and not of the land on the map"
    elif _IS_GROUND.search(answer.population):
        whole = f"{answer.population} as the survey defined it, and does not rest on the map"
    else:
        whole = f"{answer.population}, and not of the land on the map"
    plain = percent(figures.plain_shares[0])
    unweighted = "" if plain == percent(figures.shares[0].value) else f" Unweighted, the sites give {plain}."
    return f"{opening} {whole}.{unweighted}"


def mean_sentence(answer: WeightedAnswer) -> str:
    """Give the weighted mean; of ordered classes, each one's share. It is empty for presences."""
    subject = subject_of(answer)
    figures = answer.figures
    if answer.samples.classes:
        shares = [f"{share_words(of_class)} is {name}" for name, of_class in _by_class(answer, figures.classes)]
        return f"Of {population(answer)}{during(answer.survey)}, {joined(shares)}."
    if not has_mean(answer):
        return ""
    mean = _mean_words(figures.mean, subject.unit)
    words = f"{capital(subject.mean)} over {population(answer)} is {mean}{during(answer.survey)}."
    if within(figures.plain_mean, figures.mean.interval) == within(figures.mean.value, figures.mean.interval):
        return words
    return f"{words} Unweighted, the sites give {within(figures.plain_mean, figures.mean.interval, subject.unit)}."


def _by_class(answer: WeightedAnswer, estimates: Sequence[Estimate]) -> list[tuple[str, Estimate]]:
    return list(zip(answer.samples.classes, estimates, strict=True))


def zones_sentence(answer: WeightedAnswer) -> str:
    """Name the zones with the highest and the lowest share; empty without two that have intervals."""
    surveyed = {
        name: zone.surveys[answer.survey] for name, zone in answer.zones.items() if answer.survey in zone.surveys
    }
    shares = {name: figures.shares[0] for name, figures in surveyed.items() if _has_interval(figures.shares[0])}
    if len(shares) < 2:
        return ""
    highest = max(shares, key=lambda name: shares[name].value)
    lowest = min(shares, key=lambda name: shares[name].value)
    opening = f"The share that is {of_ground(_state(answer))}"
    if percent(shares[highest].value) == percent(shares[lowest].value):
        return f"{opening} is {percent(shares[highest].value)} in each of {len(shares)} zones."
    words = f"{opening} is highest in {highest}, at {share_words(shares[highest])}, "
    words += f"and lowest in {lowest}, at {share_words(shares[lowest])}."
    overlap = shares[lowest].interval[1] >= shares[highest].interval[0]
    return f"{words} Their ranges overlap, so the order may be chance." if overlap else words


def change_sentence(answer: WeightedAnswer) -> str:
    """Say how the mean changed, and the share beyond a limit that is set; empty with one survey."""
    change = answer.whole.change
    if change is None or answer.compared is None:
        return ""
    subject = subject_of(answer)
    sentences = []
    span = f" from {from_to(answer.compared)}"
    if has_mean(answer):
        sentences.append(
            _moved(f"{subject.mean} over {population(answer)}", change.mean, subject.unit_of_change, span=span)
        )
        span = ""
    was_found = any(answer.whole.surveys[label].shares[0].value for label in answer.compared)
    if not (was_found or answer.is_example):
        sentences.append(f"No site was {of_ground(_state(answer))} in either survey.")
    elif not answer.is_example:
        what = f"the share of {population(answer)} that is {of_ground(_state(answer))}"
        sentences.append(_moved(what, change.shares[0], "percentage points", span=span, factor=100))
    return " ".join(sentences)


def _moved(what: str, change: Difference, unit: str, *, span: str, factor: float = 1.0) -> str:
    if not _has_interval(change):
        return f"The data cannot say how {what} changed{span}."
    size = scaled(change, factor)
    low, high = size.interval
    bounds = f"anything between {fall_or_rise(size.interval, unit)}"
    if not change.tendency.is_clear:
        return f"No clear change in {what}{span}: {bounds}."
    opening = f"{capital(what)} {change.tendency.words()}{span}"
    if low < 0 < high:
        return f"{opening}: {bounds}."
    return f"{opening}: by {numbers.estimate(unsigned(size), unit)}."


def land_sentence(answer: WeightedAnswer) -> str:
    """The warning that stands over any figure that comes from the map."""
    return (
        "The figures below do not use the design weights, and those from the map describe all the land in its "
        f"outline. For {population(answer)}, quote the weighted figures."
    )


def _headings(answer: WeightedAnswer) -> list[str]:
    """Of the columns that `_cells` and `_change_cells` fill."""
    if answer.samples.classes:
        return list(answer.samples.classes)
    states = [_state(answer, threshold_number) for threshold_number in range(len(answer.thresholds))]
    headings = [state[0].upper() + state[1:] for state in states]
    unit = subject_of(answer).unit
    if has_mean(answer):
        headings.append(f"Mean ({unit})" if unit else "Mean")
    return headings


def _cells(answer: WeightedAnswer, figures: WeightedFigures | None) -> list[str]:
    if figures is None:
        return ["0"] + ["–"] * len(_headings(answer))
    cells = [f"{figures.sites:,}", *map(share_words, figures.classes or figures.shares)]
    return [*cells, _mean_words(figures.mean)] if has_mean(answer) else cells


def _signed(change: Estimate) -> str:
    def signed(value: float) -> str:
        words = within(value, change.interval)
        return f"+{words}" if value > 0 else words

    if not _has_interval(change):
        return signed(change.value)
    return f"{signed(change.value)} ({signed(change.interval[0])} to {signed(change.interval[1])})"


def _change_cells(answer: WeightedAnswer, change: WeightedChange | None) -> list[str]:
    if change is None:
        return ["–"] * len(_headings(answer))
    cells = [_signed(scaled(of_share, 100)) for of_share in change.classes or change.shares]
    return [*cells, _signed(change.mean)] if has_mean(answer) else cells


def _parts(answer: WeightedAnswer) -> list[tuple[str, Subpopulation]]:
    return [("All", answer.whole), *answer.zones.items()]


def zone_table(answer: WeightedAnswer) -> Markup:
    """Tabulate the mapped survey's figures, for the whole population and each zone."""
    rows = [[name, *_cells(answer, part.surveys.get(answer.survey))] for name, part in _parts(answer)]
    return markup.table(["", "Sites", *_headings(answer)], rows)


def survey_table(answer: WeightedAnswer) -> Markup:
    """Tabulate the whole population's figures in each survey; nothing for one survey."""
    if len(answer.samples.surveys) < 2:
        return Markup()
    rows = [[spoken(label), *_cells(answer, answer.whole.surveys.get(label))] for label in answer.samples.surveys]
    return markup.table(["Survey", "Sites", *_headings(answer)], rows)


def change_table(answer: WeightedAnswer) -> Markup:
    """Tabulate the change of the whole and of each zone; nothing where there is none."""
    if answer.whole.change is None:
        return Markup()
    rows = [[name, *_change_cells(answer, part.change)] for name, part in _parts(answer)]
    return markup.table(["", *_headings(answer)], rows)


def change_caption(answer: WeightedAnswer) -> str:
    return f"The weighted change from {from_to(answer.compared or ())}; that of a share is in percentage points."
