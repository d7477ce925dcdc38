"""The headline answers, for someone who has never heard of kriging."""

import math

from core.predict.averages import Estimate
from core.predict.change import class_amounts
from core.predict.exceedance import Extent
from core.predict.verdict import Verdict
from core.study.stages.change import Changed
from core.study.stages.design import Design
from core.study.stages.design_appraisal import Worth, as_percent
from core.study.stages.fitted import Fitted
from dashboard.findings.numbers import Measure, number, percent, with_unit

GOALS = {
    "status": "a new map from the new sites alone",
    "infill": "the present map, with more sites",
    "change": "the change since the latest survey",
    "static": "the change between two future surveys at the same sites",
    "threshold": "the map where it is unclear whether the limit is passed",
}


def area_sentence(
    extent: Extent, is_area: bool, threshold: float, unit: str, side: str, survey: str | None = None
) -> str:
    measure = Measure.of(extent.total, is_area)
    limit = f"{side} {with_unit(threshold, unit, 8)}" + (f" in {survey}" if survey else "")
    low, high = extent.interval or (extent.amount, extent.amount)
    whole = "the area is" if is_area else f"the {extent.total:,.0f} points are"
    if max(high, extent.amount) < 0.0005 * extent.total:
        return f"Practically none of {whole} {limit}."
    if min(low, extent.amount) > 0.9995 * extent.total:
        return f"Practically all of {whole} {limit}."
    amount = measure(extent.amount, extent.interval) if extent.interval else f"About {measure(extent.amount)}"
    share = f"{percent(extent.share)} of the {'area, is' if is_area else f'{extent.total:,.0f}, are'}"
    vague = "The data cannot say closely: " if high - low > 0.6 * extent.total else ""
    return f"{vague}{amount}, {share} {limit}."


def interval_note(fitted: Fitted, threshold_sd: float, unit: str) -> str:
    pattern = (
        "It allows for the uncertainty of the spatial pattern itself (Bayesian)."
        if fitted.posterior
        else "It takes the fitted spatial pattern as known, so with few samples it is too narrow."
    )
    limit = f" It includes an uncertainty of {with_unit(threshold_sd, unit)} in the limit." if threshold_sd else ""
    return f"The range in brackets is a 90% interval. {pattern}{limit}"


def mean_change_sentence(name: str, mean: Estimate, unit: str) -> str:
    (low, high), subject = mean.interval, name[:1].upper() + name[1:] if name.islower() and len(name) > 3 else name

    def size(value: float) -> str:
        return with_unit(abs(value), unit, 2)

    if low > 0 or high < 0:
        least, most = sorted((abs(low), abs(high)))
        return (
            f"{subject} {'rose' if low > 0 else 'fell'} by {size(mean.value)} ({number(least, 2)} to {size(most)}) "
            "on average"
        )
    either = f"between a fall of {size(low)} and a rise of {size(high)}"
    if unit == "%" and high - low > 100:
        return f"The data cannot say how {name} changed on average: anything {either}"
    return f"No clear change in {name} on average: {either}"


def local_change_sentence(amounts: dict[str, float], measure: Measure, confidence: float) -> str:
    """js/change.js words this the same way while a slider moves."""
    on = "at" if measure.unit == "points" else "on"
    parts = [f"{word} {on} {measure(amounts[word])}" for word in ("rose", "fell") if amounts[word] > 0]
    if not parts:
        return "no single place can be said to have changed."
    return f"it {'very likely' if confidence >= 0.9 else 'probably'} {' and '.join(parts)}."


def change_unit(changed: Changed) -> str:
    return "%" if changed.map.is_ratio else changed.fitted.unit


def change_sentence(changed: Changed, smallest: float, confidence: float) -> str:
    targets = changed.after.targets
    amounts = class_amounts(changed.map.classes(smallest, confidence), targets.weights)
    local = local_change_sentence(amounts, Measure.of(targets.weights.sum(), targets.is_area), confidence)
    return f"{mean_change_sentence(changed.fitted.name, changed.mean, change_unit(changed))}; {local}"


def model_scale(fitted: Fitted, difference: float) -> str:
    """A difference on the model's scale, as a percentage or in the data's unit where that is possible."""
    transform, samples = fitted.transform, fitted.samples
    if (ratio := as_percent(transform, difference)) is not None:
        return with_unit(ratio, "%", 2)
    return with_unit(
        difference, samples.unit if transform.name == "none" else f"in {transform.describe(samples.name)}", 2
    )


def design_sentence(made: Design, worth: Worth | None, goal: str) -> str:
    count = len(made.xy)
    opening = (
        f"{'Sample these' if made.optimised else 'These'} {count} sites {'for' if made.optimised else 'serve'} "
        f"{GOALS[goal]}"
    )
    if worth is None:
        return f"{opening}."
    equal = worth.equivalent_random_sites
    if equal is None:
        return f"{opening}: they are more precise than any number of random sites tried."
    return f"{opening}: they are as precise as {equal:,} random sites."


def detection_sentence(made: Design, worth: Worth, goal: str) -> str:
    if not math.isfinite(worth.detectable_change):
        return ""
    since = "between two such surveys" if goal == "static" else "since the latest survey"
    alone = (
        " This takes the two surveys as independent, which is cautious." if len(made.setting.fitted.surveys) < 2 else ""
    )
    size = model_scale(made.setting.fitted, worth.detectable_change)
    return f"An average change of {size} {since} would be detected four times out of five.{alone}"


def trust_sentence(verdict: Verdict) -> str:
    return {
        "sound": "The maps passed their checks against samples that were left out.",
        "usable with care": "The maps can be used, with the cautions below.",
        "not supported": "The data do not support these maps. Do not base a decision on them.",
    }[verdict.level]
