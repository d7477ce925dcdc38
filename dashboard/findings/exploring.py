"""What the Explore tab finds, in words."""

from collections.abc import Sequence

from core.explore.distribution import Suggestion, skewness
from core.explore.pattern import LEAST_PLACES, Direction, Gradient, Likeness, PatternSummary
from core.explore.signs import Signs
from core.model.variogram import compass
from core.spatial.sites import wind
from core.study.explore.pattern import Explained
from core.study.explore.variable import Variable
from dashboard.findings.answer_block import KeyNumber
from dashboard.findings.numbers import fixed, p_equals, percent
from dashboard.findings.pattern import transform_sentence
from dashboard.findings.subject import Subject, in_survey
from dashboard.findings.variograms import roughly

_SIGN_COUNTS = (
    "None of the three signs shows",
    "One of the three signs shows",
    "Two of the three signs show",
    "All three signs show",
)


def _quantity(shown: Variable) -> str:
    if shown.transform is not None:
        return Subject.named(shown.name, shown.unit, shown.transform.kind).quantity
    return "the model's residual" if shown.raw is shown.values else shown.name


def lead(shown: Variable, pattern: PatternSummary) -> str:
    """Say whether the variable has a pattern, how strong it is, and how far it reaches."""
    opening = in_survey(_quantity(shown), shown.survey)
    likeness = pattern.likeness
    if likeness is None:
        if pattern.places < LEAST_PLACES:
            return f"{opening} shows no clear pattern, but {pattern.places} places are too few to rule one out."
        return f"{opening} shows no spatial pattern: neighbours are no more alike than distant samples."
    if likeness.reach is None:
        reach = f"samples keep growing less alike, to {roughly(likeness.farthest)} apart and beyond"
    else:
        reach = f"samples are alike up to about {roughly(likeness.reach)} apart"
    return f"{opening} has a {likeness.strength} pattern: {reach}."


def key(pattern: PatternSummary) -> KeyNumber | None:
    """The distance that `lead` names, as the tab's large number."""
    likeness = pattern.likeness
    if likeness is None:
        return None
    distance = f"over {roughly(likeness.farthest)}" if likeness.reach is None else roughly(likeness.reach)
    return KeyNumber(distance, "the reach of the pattern")


def findings(
    pattern: PatternSummary,
    explained: Sequence[Explained],
    modelled: Direction | None = None,
    trend: Sequence[str] = (),
) -> list[str]:
    """List what is known of the noise, the direction and the trend, and what may explain the values.

    `modelled` is the direction under the study's model, whose terms are `trend`.
    """
    if pattern.likeness is None:
        lines = [
            f"Values with no pattern often look like these ({p_equals(pattern.p_value)}). Any pattern is too faint, "
            "or too fine for the spacing of the samples; the ups and downs of the curves are chance."
        ]
        if modelled and modelled.matters:
            lines.append(_in_the_model(modelled, trend))
    else:
        lines = [_noise(pattern.likeness), _direction(pattern, modelled, trend)]
        if pattern.gradient:
            lines.append(_trend(pattern.gradient))
    if explained:
        lines.append(_explanations(explained))
    return lines


def _noise(likeness: Likeness) -> str:
    to_nearest_five = 5 * round(20 * likeness.noise_share)
    size = "under 5%" if likeness.noise_share < 0.05 else f"about {min(to_nearest_five, 95)}%"
    return f"Noise: {size} of the variation is error, or too fine for these samples to map (the nugget)."


def _axis(angle: float) -> str:
    return f"{compass(angle)} ({round(angle) % 180}° anticlockwise from east)"


def _in_the_model(modelled: Direction, trend: Sequence[str]) -> str:
    where = "beside the model's trend" if trend else "in the study's model"
    return f"Direction: {where}, change is fastest along {_axis(modelled.fastest)}, and anisotropy fits better."


def _direction(pattern: PatternSummary, modelled: Direction | None, trend: Sequence[str]) -> str:
    if pattern.along_a_line:
        return "Direction: the samples lie along one line, so directions cannot be compared."
    direction = pattern.direction
    gradient = pattern.gradient if pattern.gradient and pattern.gradient.present else None
    if direction and direction.matters:
        return _clear_direction(direction, gradient, modelled, trend=trend)
    if modelled and modelled.matters:
        return _in_the_model(modelled, trend)
    if direction is None:
        return f"Direction: {pattern.places} places are too few to compare directions."
    if gradient:
        return "Direction: apart from the trend, none stands out."
    return "Direction: none stands out; the curves differ no more than chance makes them."


def _clear_direction(
    direction: Direction, gradient: Gradient | None, modelled: Direction | None, *, trend: Sequence[str]
) -> str:
    words = f"Direction: values change fastest along {_axis(direction.fastest)}"
    if gradient and gradient.direction_left and not gradient.direction_left.matters:
        words += ", but the trend accounts for that."
        if modelled and modelled.matters:
            words += " Without it in the model, anisotropy fits better."
        return words
    times = "over 5" if direction.ratio < 0.2 else fixed(1 / direction.ratio, 1).removesuffix(".0")
    words += f", and stay alike {times} times as far along {compass(direction.fastest + 90)}."
    if modelled is None:
        return words
    if modelled.matters:
        return f"{words} A model with anisotropy fits better."
    return f"{words} {'With its trend, the' if trend else 'The'} study's model does not need anisotropy."


def _trend(gradient: Gradient) -> str:
    toward = f"toward the {wind(gradient.uphill)}"
    if gradient.present:
        return f"Trend: values rise {toward}, which is {percent(gradient.r_squared)} of the variation."
    if gradient.r_squared >= 0.15:
        return f"Trend: values lean higher {toward}, but large patches alone could do that."
    return "Trend: no steady rise across the area stands out from the patches."


def _with_its_share(covariate: Explained) -> str:
    """Write "distance to river (54%, lower farther off)"."""
    explanation = covariate.explanation
    name = explanation.name
    if covariate.is_distance and "dist" not in name.lower():
        name = f"distance to {name}"
    details = percent(explanation.r_squared)
    if explanation.rises is not None and covariate.is_distance:
        details += ", higher farther off" if explanation.rises else ", lower farther off"
    elif explanation.rises is not None and not explanation.rises:
        details += ", inversely"
    return f"{name} ({details})"


def _explanations(explained: Sequence[Explained]) -> str:
    """Name the three best covariates that can be mapped; of the others, two of the site and two measurements."""
    mappable = [covariate for covariate in explained if covariate.mappable][:3]
    unmappable = [covariate for covariate in explained if not covariate.mappable]
    of_the_site = [covariate for covariate in unmappable if not covariate.is_measurement][:2]
    measurements = [covariate for covariate in unmappable if covariate.is_measurement][:2]
    parts = []
    if mappable:
        parts.append(", ".join(map(_with_its_share, mappable)))
    if unmappable:
        parts.append(f"{', '.join(map(_with_its_share, of_the_site + measurements))}, known only at the samples")
    return f"What may explain it, by share of the variation: {'; also '.join(parts)}."


def signs_sentence(signs: Signs | None) -> str:
    """Say how many of the variogram's three signs of a trend show."""
    if signs is None:
        return "There are too few samples or lag classes to look for the signs."
    count = sum(sign.present for sign in (signs.no_sill, signs.parabolic, signs.directions_disagree))
    return f"{_SIGN_COUNTS[count]}, along {_axis(signs.angle)}, the likeliest line of a trend."


def sign_rows(signs: Signs) -> list[tuple[str, str, str]]:
    """List each sign of a trend, whether it shows, and the evidence."""
    rising = signs.no_sill
    rise_words = f"It ends at {fixed(rising.figure, 1)} times the variance; chance gives {fixed(rising.limit, 1)}"
    # The curvature is one term of a polynomial, whose size means nothing alone.
    bend = signs.parabolic
    if bend.present:
        bend_words = "It bends up more than chance gives"
    else:
        bend_words = "It bends down, as toward a sill" if bend.figure <= 0 else "It bends up, within chance"
    gap = signs.directions_disagree
    gap_words = (
        f"It ends {fixed(abs(gap.figure), 1)} times the variance {'above' if gap.figure >= 0 else 'below'}; "
        f"chance gives {fixed(gap.limit, 1)} above"
    )
    rows = (
        ("The curve keeps rising", rising, rise_words),
        ("It starts as a parabola", bend, bend_words),
        ("It climbs away from the curve across it", gap, gap_words),
    )
    return [(title, "yes" if sign.present else "no", words) for title, sign, words in rows]


def scale_sentence(shown: Variable, suggestion: Suggestion | None) -> str:
    """Say how skewed the values are, before and after their transform.

    Only another variable has a `suggestion`: the measured value's transform is chosen by how well it predicts.
    """
    if suggestion is not None:
        return transform_sentence(suggestion)
    if shown.transform is None or shown.transform.kind.classes:
        return ""
    words = f"The raw values have a skewness of {fixed(skewness(shown.raw))}"
    if shown.transform.name == "none":
        return f"{words}, and are used as they are."
    return (
        f"{words}; on the {shown.transform.title} scale, which the model uses, it is {fixed(skewness(shown.values))}."
    )
