"""What the variograms and the model's tests say, in words."""

import math

from core.explore.distribution import Suggestion
from core.ingest.values.kinds import Kind
from core.model.diagnostics.dependence import DependenceResult
from core.model.diagnostics.ladder import TITLES, Ladder
from core.model.fitting.regions import RegionSplit
from core.model.kernels.families import family_title
from core.model.kernels.term import Scope, TableRow
from core.model.variogram import compass
from core.predict.validation import Gain
from core.study.model.fitted import Fitted
from core.study.model.typical import typical_range
from dashboard.findings.numbers import duration, fixed, metres, number, p_equals, percent, with_unit

TRANSFORMS = {
    "auto": "Automatic",
    "none": "None",
    "log": "Natural logarithm",
    "log10": "Logarithm, base 10",
    "sqrt": "Square root",
    "box-cox": "Box–Cox",
    "normal-score": "Normal scores",
}
METHODS = {
    "penalised": "REML with a weak prior",
    "reml": "REML",
    "ml": "Maximum likelihood",
    "bayes": "Bayesian",
    "wls": "Weighted least squares",
    "iterative-gls": "Iterative GLS",
}
KINDS = {
    "auto": "Automatic",
    "amount": "Amounts",
    "zeros": "Amounts with zeros",
    "count": "Counts",
    "presence": "Presence or absence",
    "classes": "Classes",
}


def kind_title(kind: Kind) -> str:
    """Name a kind of value, with its ceiling or its rounding."""
    if kind.name == "zeros" and math.isfinite(kind.ceiling):
        return "Amounts that stop at 0 and 100%"
    return "Rounded amounts" if kind.name == "amount" and kind.whole else KINDS[kind.name]


def direction(angle: float | None) -> str:
    """Write "30° (ENE–WSW)", from degrees anticlockwise from east."""
    return "–" if angle is None else f"{angle:.4g}° ({compass(angle)})"


def transform_sentence(suggestion: Suggestion) -> str:
    """Give the skewness, and the transform that it suggests."""
    if suggestion.transform == "none":
        return f"The raw values have a skewness of {fixed(suggestion.raw_skewness)}; no transform is suggested."
    return (
        f"The raw values have a skewness of {fixed(suggestion.raw_skewness)}. Suggested transform: "
        f"{TRANSFORMS[suggestion.transform].lower()}, which leaves {fixed(suggestion.skewness)}."
    )


def provisional_sentence(fitted: Fitted) -> str:
    """Warn that a first map may give way to one under a better transform."""
    return f"Provisional: this is on the {fitted.transform.title} scale, while the other scales are being tried."


def dependence_sentence(test: DependenceResult) -> str:
    """Give the outcome of the test of spatial dependence."""
    if test.significant:
        return f"Nearby samples are more alike than the trend explains ({p_equals(test.p_value)})."
    return f"No spatial dependence is found ({p_equals(test.p_value)}), so kriging adds nothing to the trend here."


def parameter_rows(fitted: Fitted) -> list[tuple[str, str]]:
    """List the name and value of each parameter of a model of one survey, or of all."""
    covariance = fitted.covariance
    regions = fitted.scaled_by
    rows = [
        ("Family", " + ".join(map(family_title, fitted.families or ["nugget"]))),
        ("Nugget", number(covariance.nugget.item())),
    ]
    for term in covariance.signal:
        rows += [(row.label, _in_its_unit(fitted, row)) for row in term.table_rows()]
    rows += [
        ("Sill", number(covariance.sill.item())),
        ("Nugget share", percent(covariance.nugget.item() / covariance.sill.item())),
    ]
    if covariance.anisotropy:
        rows += [
            ("Long axis", direction(round(covariance.anisotropy.angle))),
            ("Short / long range", number(covariance.anisotropy.ratio, 2)),
        ]
    if isinstance(regions, RegionSplit) and covariance.scales is not None:
        rows += [
            (f"Edge: {regions.name} {regions.edge}", number(regions.threshold, 4)),
            ("Interior scale", number(covariance.scales[0, 1])),
        ]
    samples = f"{len(fitted.all_samples):,}"
    if fitted.uses_history:
        samples += f" in {len(fitted.surveys)} surveys"
    return [*rows, ("Log-likelihood", fixed(fitted.log_likelihood)), ("Samples", samples)]


def _in_its_unit(fitted: Fitted, row: TableRow) -> str:
    if row.unit == "years":
        return _half_life(fitted, row.value)
    return metres(row.value) if row.unit == "metres" else number(row.value)


def _half_life(fitted: Fitted, time: float) -> str:
    if time == 0:
        return "no time"
    if math.isinf(time):
        return "ever"
    return duration(time, "year" if fitted.is_dated else "survey", 2)


def _level_size(fitted: Fitted, spread: float) -> str:
    ends = typical_range(fitted, spread)
    if ends is None:
        return ""
    return f" (a typical value from about {number(ends[0], 2)} to {with_unit(ends[1], fitted.unit, 2)})"


def history_sentence(fitted: Fitted) -> str:
    """Say what a model of all surveys has learnt; empty for any other."""
    covariance = fitted.covariance
    if not covariance.varies_in_time:
        return ""
    sill = covariance.sill.item()
    sills: dict[str, float] = {}
    for term in covariance.in_variogram:
        words = term.description
        if term.half_life is not None:
            words += f" (half of it is left after {_half_life(fitted, term.half_life)})"
        sills[words] = sills.get(words, 0.0) + term.sill.item()
    parts = [f"{percent(variance / sill)} is {words}" for words, variance in sills.items()]
    noise = f"{percent(covariance.nugget.item() / sill)} is {covariance.nugget_term.description}"
    parts.append(f"and {noise}" if parts else noise)
    level = ""
    for term in covariance.signal:
        if term.scope is Scope.AREA and term.half_life is not None:
            level = (
                f" The level of the whole area wanders too{_level_size(fitted, term.sill.item() ** 0.5)}; half of a "
                f"rise or fall is left after {_half_life(fitted, term.half_life)}."
            )
    opening = f"All {len(fitted.surveys)} surveys inform this map. Of the variation within a survey,"
    return f"{opening} {', '.join(parts)}.{level}"


def gain_sentence(gain: Gain, survey: str | None) -> str:
    """Say what the other surveys add to the map of this one."""
    where = f"the error at the samples of {survey}, each left out in turn"
    if abs(gain.share) < 0.02:
        return f"The other surveys hardly change {where}."
    if gain.share < 0:
        return f"The other surveys raise {where}, by {percent(-gain.share)}. This survey may be better mapped alone."
    return f"The other surveys cut {where}, by {percent(gain.share)}."


def change_model_sentence(fitted: Fitted, name: str) -> str:
    """Name the model of the change. `name` is its rung of the ladder, if it is a pair's."""
    if fitted.uses_history:
        return f"Model: all {len(fitted.surveys)} surveys at once."
    return f"Model: these two surveys alone (Marchant's pair), {TITLES[name]}."


def ladder_sentence(ladder: Ladder) -> str:
    """Say which model the ladder's tests choose, and what that means."""
    meaning = {
        "M1": "both the mean and the variance differ between the edge and the interior",
        "M2": "the variance differs between the edge and the interior, but the mean does not",
        "M4": "the mean changes toward the edge, but the variance does not",
        "M5": "neither the mean nor the variance clearly differs between the edge and the interior",
    }
    return f"The tests choose {ladder.chosen} ({TITLES[ladder.chosen]}): {meaning[ladder.chosen]}."
