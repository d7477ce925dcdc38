"""Does it comply? The sentences and tables that the Decide tab, Summary and the report share."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup

from core.decide.compliance import Outcome, UnitCompliance
from core.errors import counted, listing
from core.settings.compliance import LimitMethod
from core.study.compliance.answer import AnalyteCompliance, ComplianceAnswer
from dashboard.findings import markup
from dashboard.findings.numbers import digits_for, estimate, joined, number, percent, with_unit
from dashboard.findings.subject import during, in_survey, spelt

METHODS: dict[LimitMethod, str] = {
    "student": "Student's t",
    "gamma": "Gamma",
    "land": "Land's H",
    "chebyshev": "Chebyshev",
}
NO_APPROVAL = "The limit is the study's own, and no regulator has approved this verdict: check the rules that apply."
_COLOURS: dict[Outcome, str] = {"pass": "#2166ac", "unclear": "#6b6b6b", "fail": "#b2182b"}
_HELD = "94% of surveys, and in 80% for the worst of them"
_HELD_WITHOUT_HOT_SPOT = "89% of surveys, and in 75% for the worst of them"
"""Both as docs/validation.md gives them."""
_MOST_NAMED = 4
_HEAVY = 0.3
"""The share of the area-weighted mean from which one sample is said to carry it."""


def badge(outcome: Outcome | None, words: str = "") -> Markup:
    """The verdict, or other words, on the verdict's colour; a dash where there is no limit."""
    if outcome is None:
        return Markup("–")
    layout = Markup('<span class="sg-badge" style="background: {}">{}</span>')
    return layout.format(_COLOURS[outcome], words or outcome.title())


def headline_badges(analyte: AnalyteCompliance) -> Markup:
    """The verdict on the whole, and that on the worst zones where it is graver, so that a pass never stands alone."""
    whole = analyte.whole.outcome
    if whole is None or analyte.is_waiting:
        return Markup()
    if analyte.worst == whole:
        return badge(whole)
    count = sum(zone.outcome == analyte.worst for zone in analyte.zones)
    return badge(whole, f"Whole: {whole}") + badge(analyte.worst, f"{counted(count, 'zone')}: {analyte.worst}")


def bound_name(side: str) -> str:
    """The field's name for the confidence limit on that side."""
    return "UCL" if side == "over" else "LCL"


def beside_limit(value: float, limit: float | None, interval: tuple[float, float] | None = None) -> str:
    """Write a number to the digits that any interval supports, or to as many as show its side of the limit."""
    return number(value, _digits_beside(value, limit, interval))


def mapped_mean(unit: UnitCompliance) -> str:
    """Write the map's mean of a unit as the other findings do, unless that would hide its side of the limit."""
    return beside_limit(unit.mapped.value, unit.limit, unit.mapped.interval) if unit.mapped else "–"


def _digits_beside(value: float, limit: float | None, interval: tuple[float, float] | None) -> int:
    digits = digits_for(value, interval)
    if limit is None or not math.isfinite(value):
        return digits
    while digits < 10 and np.sign(float(f"{value:.{digits}g}") - limit) != np.sign(value - limit):
        digits += 1
    return digits


def sentence(analyte: AnalyteCompliance, *, brief: bool = False) -> str:
    """Give the verdict on the whole, and then those on the zones. In brief, a clear one goes without its bounds."""
    sampled = analyte.sampled
    whole = analyte.whole
    name = spelt(sampled.analyte)
    if whole.limit is None or analyte.is_waiting:
        return _without_verdict(analyte)
    limit = f"the {'limit' if whole.side == 'over' else 'minimum'} of {with_unit(whole.limit, sampled.unit, 8)}"
    ground = "volume" if sampled.is_volume else "area"
    if whole.outcome == "unclear":
        verdict = f"It is unclear whether the mean of {name} over the whole {ground}{during(sampled.survey)} meets"
    else:
        verb = "meets" if whole.outcome == "pass" else "does not meet"
        if whole.outcome == "fail" and not whole.is_mean_beyond:
            verb = "cannot be shown to meet"
        verdict = in_survey(f"the mean of {name} over the whole {ground} {verb}", sampled.survey)
    sentences = [f"{verdict} {limit}."]
    if not brief or whole.outcome == "unclear":
        sentences.append(_bounds_sentence(whole, sampled.unit))
    if whole.outcome == "pass" and whole.statistics.beyond:
        verb = "is" if whole.statistics.beyond == 1 else "are"
        sentences.append(f"Even so, {counted(whole.statistics.beyond, 'sample')} {verb} {whole.side} the limit.")
    sentences.append(_zones_sentence(analyte.zones))
    return " ".join(filter(None, sentences))


def _without_verdict(analyte: AnalyteCompliance) -> str:
    sampled = analyte.sampled
    statistics = analyte.whole.statistics
    state = "The verdict waits for the map." if sampled.limit else "No limit is set, so nothing passes or fails."
    if not math.isfinite(statistics.mean):
        return f"{statistics.shortfall} {state}"
    mean = with_unit(statistics.mean, sampled.unit)
    among = f"the {counted(statistics.samples, 'sample')} of {spelt(sampled.analyte)}"
    return f"{in_survey(among, sampled.survey)} have a mean of {mean}. {state}"


def _bounds_sentence(unit: UnitCompliance, in_unit: str) -> str:
    if unit.method is None:
        return unit.reason
    extreme = "as high as" if unit.side == "over" else "as low as"
    by_samples = f"{beside_limit(unit.usual_bound, unit.limit)} by the samples alone"
    if unit.mapped is None:
        return f"It may be {extreme} {by_samples}, and there is no map to check that."
    by_map = f"{beside_limit(unit.spatial_bound, unit.limit)} by the map"
    mean = with_unit(unit.mapped.value, in_unit, _digits_beside(unit.mapped.value, unit.limit, unit.mapped.interval))
    words = f"It is about {mean}, and may be {extreme} {by_map}, or {by_samples}."
    are_both_within = not unit.is_beyond(unit.usual_bound) and not unit.is_beyond(unit.spatial_bound)
    return f"{words} {unit.reason}" if are_both_within and unit.outcome != "pass" else words


def _zones_sentence(zones: Sequence[UnitCompliance]) -> str:
    if len(zones) > 1 and all(zone.outcome == "pass" for zone in zones):
        return "Every zone passes."
    clauses = []
    for outcome, one, several in (("fail", "fails", "fail"), ("unclear", "is unclear", "are unclear")):
        names = [zone.name for zone in zones if zone.outcome == outcome]
        if names:
            clauses.append(f"{few_names(names)} {one if len(names) == 1 else several}")
    passing = [zone.name for zone in zones if zone.outcome == "pass"]
    if passing:
        clauses.append(f"{few_names(passing)} {'passes' if len(passing) == 1 else 'pass'}")
    return f"Zone by zone, {'; '.join(clauses)}." if clauses else ""


def few_names(names: Sequence[str]) -> str:
    """List a few names, and count the rest."""
    return joined(names) if len(names) <= _MOST_NAMED else listing(names, _MOST_NAMED - 1)


def units_table(analyte: AnalyteCompliance) -> Markup:
    """A row for each unit: its samples, its three means side by side, its two bounds and its verdict."""
    side = analyte.sampled.side
    extreme = "Largest" if side == "over" else "Least"
    header = ["Ground", "Verdict", "Samples", "Detects", f"{side.title()} the limit", extreme]
    header += ["Plain mean", "Area-weighted mean", "Map's mean", f"Samples' bound ({bound_name(side)})", "Map's bound"]
    rows = []
    for unit in analyte.units:
        statistics = unit.statistics
        rows.append(
            [
                unit.name,
                "…" if analyte.is_waiting else badge(unit.outcome),
                f"{statistics.samples:,}",
                f"{statistics.detects:,}",
                "–" if unit.limit is None else f"{statistics.beyond:,}",
                number(statistics.maximum if side == "over" else statistics.minimum, 5),
                number(statistics.mean),
                number(unit.weighted.mean if unit.weighted else None),
                mapped_mean(unit),
                beside_limit(unit.usual_bound, unit.limit),
                beside_limit(unit.spatial_bound, unit.limit),
            ]
        )
    return markup.table(header, rows, left=2)


def units_note(analyte: AnalyteCompliance) -> str:
    """Say what the numbers of the `units_table` are."""
    sampled = analyte.sampled
    sentences = [f"Values are in {sampled.unit}."] if sampled.unit else []
    sentences.append("The area-weighted (Thiessen) mean gives each sample the ground that is nearest to it.")
    whole = analyte.whole.statistics
    if whole.detects < whole.samples:
        sentences.append("It takes a non-detect at half its limit; the plain mean is the Kaplan–Meier mean.")
    if whole.undecided:
        sentences.append(f"{counted(whole.undecided, 'result')} cannot be told from the limit.")
    if analyte.sampled.side == "over" and whole.open_ended:
        sentences.append("A result such as >100 counts as 100, so the samples' figures are the least there can be.")
    return " ".join(sentences)


def reasons(answer: ComplianceAnswer) -> list[str]:
    """For each unit, the reason for its verdict, and why its means differ."""
    names_by_words: dict[str, list[str]] = {}
    for unit in answer.analyte.units:
        has_verdict = unit.limit is not None and not answer.analyte.is_waiting
        sentences = [unit.reason if has_verdict else unit.statistics.shortfall, *_differences(unit, answer)]
        if unit.design_mean and math.isfinite(unit.design_mean.value):
            sentences.append(f"Under the design weights, its population's mean is {estimate(unit.design_mean)}.")
        if words := " ".join(filter(None, sentences)):
            names_by_words.setdefault(words, []).append(unit.name)
    return [f"{joined(names)}: {words}" for words, names in names_by_words.items()]


def _differences(unit: UnitCompliance, answer: ComplianceAnswer) -> Iterator[str]:
    if unit.weighted is None:
        return
    differences = unit.differences
    plain = number(unit.statistics.mean)
    weighted = number(unit.weighted.mean)
    if "crowded high" in differences:
        yield f"Samples crowd on high values, which lifts the plain mean ({plain}) over the weighted one ({weighted})."
    if "crowded low" in differences:
        yield f"High samples stand for much ground, so the weighted mean ({weighted}) is over the plain one ({plain})."
    if unit.mapped is None:
        return
    other_surveys = " It also draws on the other surveys." if answer.uses_history else ""
    mapped = mapped_mean(unit)
    if "map lower" in differences:
        if unit.weighted.heaviest_share > _HEAVY:
            heaviest = f"one sample of {number(unit.weighted.heaviest_value)}"
            cause = f"{heaviest} makes {percent(unit.weighted.heaviest_share)} of the weighted one, and the map lets it"
        else:
            cause = "a high sample fills all its polygon in the weighted one, and the map lets it"
        aiming = " It also allows for sites aimed at high values." if answer.allows_for_aiming else ""
        yield f"The map's mean ({mapped}) is lower: {cause} fade with distance.{aiming}{other_surveys}"
    if "map higher" in differences:
        cause = "it allows for higher values between the samples, and reads those around the edge"
        yield f"The map's mean ({mapped}) is higher: {cause}.{other_surveys}"


def rule(answer: ComplianceAnswer) -> str:
    """State the rule of the verdict, and how often each bound has held the truth."""
    sampled = answer.analyte.sampled
    words = "A unit passes only if both bounds of its mean are within the limit, and is unclear where they disagree."
    if sampled.side == "under":
        held = "Both are one-sided 95% bounds."
    else:
        by_map = _HELD if answer.allows_for_hot_spots else _HELD_WITHOUT_HOT_SPOT
        held = (
            f"Both aim to be over the true mean 95% of the time. In trials on five skewed populations the map's was so "
            f"in {by_map}. No bound can know of a hot spot far above every sample."
        )
    return f"{words} {held} {NO_APPROVAL}"


def limits_table(analyte: AnalyteCompliance) -> Markup:
    """A row for each unit with its four confidence limits, and which is used and why."""
    rows = []
    for unit in analyte.units:
        limits = unit.statistics.limits
        used = f"{METHODS[unit.method]}. {unit.method_reason}" if unit.method else unit.method_reason
        numbers = [beside_limit(limits.by_method[method], unit.limit) if limits else "–" for method in METHODS]
        rows.append([unit.name, used, *numbers])
    return markup.table(["Ground", "Used, and why", *METHODS.values()], rows, left=2)


def limits_note(analyte: AnalyteCompliance) -> str:
    """Say what the numbers of the `limits_table` are."""
    sampled = analyte.sampled
    end = "upper" if sampled.side == "over" else "lower"
    in_unit = f", in {sampled.unit}" if sampled.unit else ""
    return (
        f"One-sided 95% {end} confidence limits of the mean ({bound_name(sampled.side)}){in_unit}. They take the "
        "samples as drawn at random, wherever they lie. The gamma limit and Land's need values over 0."
    )


def next_step(answer: ComplianceAnswer, *, has_plan: bool) -> str:
    """Say what the verdicts call for; nothing where all pass."""
    units = answer.analyte.zones or answer.analyte.units
    settled_by_samples = [unit for unit in units if unit.outcome in ("unclear", "fail") and not unit.is_mean_beyond]
    failing = [unit for unit in units if unit.outcome == "fail" and unit.is_mean_beyond]
    steps = []
    if failing and not has_plan:
        steps.append(f"Plan what to do about {_called(failing, answer)}.")
    if settled_by_samples:
        steps.append(f"To settle the verdict, take more samples, spread over {_called(settled_by_samples, answer)}.")
    return " ".join(steps)


def _called(units: Sequence[UnitCompliance], answer: ComplianceAnswer) -> str:
    return "the whole area" if units[0] is answer.analyte.whole else few_names([unit.name for unit in units])
