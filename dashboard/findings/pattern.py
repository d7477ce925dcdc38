"""What the variograms and the model's tests say, in words."""

from core.explore.distribution import Suggestion
from core.explore.signs import Signs
from core.model.dependence import Dependence
from core.model.families import FAMILIES, family_title
from core.model.ladder import TITLES, Ladder
from core.model.regions import Regions
from core.model.variogram import compass
from core.study.stages.fitted import Fitted
from core.survey.sites import wind
from dashboard.findings.numbers import fixed, metres, number, p_equals, percent

TRANSFORMS = {
    "auto": "Automatic",
    "none": "None",
    "log": "Natural logarithm",
    "log10": "Logarithm, base 10",
    "sqrt": "Square root",
    "box-cox": "Box–Cox",
    "normal-score": "Normal scores",
}


def direction(angle: float | None) -> str:
    return "–" if angle is None else f"{angle:.4g}° ({compass(angle)})"


def trend_sentence(signs: Signs | None) -> str:
    if signs is None:
        return "There are too few samples or lag classes to judge whether there is a trend."
    if signs.trend:
        return f"There is a trend: values rise toward the {wind(signs.uphill)}, along {direction(round(signs.angle))}."
    return "There is no clear trend across the area."


def sign_sentences(signs: Signs) -> list[str]:
    described = (
        ("Does the curve keep rising?", signs.no_sill, "at long lags the semivariance reaches {} times the variance"),
        ("Does it start as a parabola?", signs.parabolic, "upward curvature adds {} times the variance"),
        (
            "Do directions disagree?",
            signs.directions_disagree,
            "along the likeliest gradient it exceeds that across it by {} times the variance",
        ),
    )
    return [
        f"{title} {'Yes' if sign.present else 'No'}: {words.format(fixed(sign.figure))} "
        f"(fields without a trend stay under {fixed(sign.limit)})."
        for title, sign, words in described
    ]


def transform_sentence(found: Suggestion) -> str:
    if found.transform == "none":
        return f"The raw values have a skewness of {fixed(found.raw_skewness)}; no transform is suggested."
    return (
        f"The raw values have a skewness of {fixed(found.raw_skewness)}. Suggested transform: "
        f"{TRANSFORMS[found.transform].lower()}, which leaves {fixed(found.skewness)}."
    )


def dependence_sentence(found: Dependence) -> str:
    if found.significant:
        return f"Nearby samples are more alike than the trend explains ({p_equals(found.p_value)})."
    return f"No spatial dependence is found ({p_equals(found.p_value)}), so kriging adds nothing to the trend here."


def parameter_rows(fitted: Fitted) -> list[tuple[str, str]]:
    """For one survey."""
    fit, covariance, regions = fitted.fit, fitted.covariance, fitted.scaled_by
    rows = [
        ("Family", " + ".join(map(family_title, fit.form.families or ["nugget"]))),
        ("Nugget", number(covariance.nugget.item())),
    ]
    for prefix, structure in zip(("", "Second "), covariance.structures, strict=False):
        own = [
            ("partial sill", number(structure.sill.item())),
            ("range", metres(structure.range)),
            ("practical range", metres(structure.practical_range)),
        ]
        if shape := FAMILIES[structure.family].shape:
            own.append((shape.name, number(structure.shape)))
        rows += [((prefix + name).capitalize(), value) for name, value in own]
    rows += [
        ("Sill", number(covariance.sill.item())),
        ("Nugget share", percent(covariance.nugget.item() / covariance.sill.item())),
    ]
    if covariance.anisotropy:
        rows += [
            ("Long axis", direction(round(covariance.anisotropy.angle))),
            ("Short / long range", number(covariance.anisotropy.ratio, 2)),
        ]
    if isinstance(regions, Regions) and covariance.scales is not None:
        rows += [
            (f"Edge: {regions.name} {regions.edge}", number(regions.threshold, 4)),
            ("Interior scale", number(covariance.scales[0, 1])),
        ]
    return [*rows, ("Log-likelihood", fixed(fit.log_likelihood)), ("Samples", f"{len(fit.data):,}")]


def ladder_sentence(found: Ladder) -> str:
    meaning = {
        "M1": "both the mean and the variance differ between the edge and the interior",
        "M2": "the variance differs between the edge and the interior, but the mean does not",
        "M4": "the mean changes toward the edge, but the variance does not",
        "M5": "neither the mean nor the variance clearly differs between the edge and the interior",
    }
    return f"The tests choose {found.chosen} ({TITLES[found.chosen]}): {meaning[found.chosen]}."
