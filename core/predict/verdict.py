"""Whether a model deserves trust, by fixed rules, with the reasons in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.model.fitting.fit import Fit
from core.predict.misfit import has_heavy_tails
from core.predict.validation import Validation
from core.spatial.sites import place_numbers, wind

LEVELS = ("sound", "usable with care", "not supported")
_TRIFLE = 1.1
"""Many thousands of samples can show that a variance is off by less than this factor, which would mislead nobody."""
_LEAST_SKILL = 0.1
"""A map that explains less of the variance cuts the errors by under 5%, and shows next to nothing."""
_SOUND_SKILL = 0.25


class Concern(str):
    """The words of a concern. Its `cause` is one word, by which a report tells which answers it bears on."""

    cause: str = ""
    is_grave: bool = False
    """Whether it leaves the model unsupported."""

    @classmethod
    def of(cls, cause: str, words: str, *, is_grave: bool = False) -> "Concern":
        concern = cls(words)
        concern.cause = cause
        concern.is_grave = bool(is_grave)
        return concern


@dataclass(frozen=True)
class Verdict:
    level: str
    concerns: tuple[Concern, ...]
    """The gravest first."""
    strengths: tuple[str, ...]
    skill: float
    """The share of the variance that the map explains between the sites."""


@dataclass(frozen=True)
class Support:
    """What bears on a verdict beside the fit and its errors."""

    non_detects: float = 0.0
    """The share of the samples that are non-detects."""
    extrapolated: float = 0.0
    """The share of the map that lies beyond the samples."""
    impossible: float = 0.0
    """The share of the map with impossible values."""
    clustering: float = 1.0
    """See `misfit.clustering`."""
    allows_for_siting: bool = False
    """Whether the map allows for aimed sites, or the clusters are step-outs, which need no allowance."""
    gradient: float | None = None
    """See `misfit.missed_gradient`."""
    dropped: str | None = None
    """The warning of `dropped_high_sites`."""
    worst: str = ""
    """Which sample is predicted worst."""
    worst_is_announced: bool = False
    """Whether a warning of a surprising result names that sample already."""


def judge(fit: Fit, validation: Validation, support: Support) -> Verdict:
    """Each check says a `Concern`, or a strength as plain text, or nothing."""
    remarks = [
        *_size_of_errors(validation, mostly_intervals=fit.data.is_interval.mean() > 0.5),
        *_tails_of_errors(validation, support),
        *_skill(validation),
        *_support(fit, support),
        *_layout(support),
    ]
    concerns = sorted((one for one in remarks if isinstance(one, Concern)), key=lambda concern: not concern.is_grave)
    strengths = tuple(one for one in remarks if not isinstance(one, Concern))
    level = "sound"
    if concerns:
        level = "not supported" if concerns[0].is_grave else "usable with care"
    return Verdict(level, tuple(concerns), strengths, skill=_skill_between_sites(validation))


def _skill_between_sites(validation: Validation) -> float:
    """A well's own earlier values predict it well, and say nothing of the map between the wells."""
    return (validation.sites or validation.errors).skill


def _tolerated_sspe(validation: Validation) -> tuple[float, float]:
    """The limits within which the mean squared standardised error is no concern."""
    low, high = validation.sspe_mean_limits
    return min(low, 1 / _TRIFLE), max(high, _TRIFLE)


def _size_of_errors(validation: Validation, *, mostly_intervals: bool) -> Iterator[str]:
    """Where most samples are intervals, errors that pass the check prove little, and it is not praised."""
    sspe = validation.errors.sspe_mean
    low, high = _tolerated_sspe(validation)
    covered = validation.errors.coverage(np.array([0.9]))[0]
    # The mean of the squares and the intervals' cover can disagree, and a sentence cites only what supports it.
    each = "each hole" if validation.by_hole else "each"
    by_cover = f"the 90% intervals hold {covered:.0%} of the samples when {each} is left out"
    by_size = f"the errors are {sspe**0.5:.2f} times their stated size on average"
    if sspe > high and covered < 0.875:
        words = f"The map claims more precision than it has: {by_cover}."
        yield Concern.of("overconfident", words, is_grave=sspe > 1.5 * high)
    elif sspe > high:
        yield Concern.of("extremes", f"A few errors are much larger than stated: {by_size}, although {by_cover}.")
    elif sspe < low:
        evidence = by_cover if covered > 0.925 else by_size
        words = f"The stated uncertainty is wider than the errors: {evidence}."
        yield Concern.of("cautious", words, is_grave=sspe < low / 3)
    elif not mostly_intervals:
        evidence = by_cover if abs(covered - 0.9) < 0.05 else by_size
        yield f"The stated uncertainty matches the errors on average: {evidence}."


def _tails_of_errors(validation: Validation, support: Support) -> Iterator[str]:
    errors = validation.errors
    largest = float(np.abs(errors.known).max())
    low, _ = _tolerated_sspe(validation)
    least_median = min(validation.sspe_median_limits[0], special.chdtri(1, 0.5) / _TRIFLE)
    is_beyond_chance = 2 * len(errors.known) * special.ndtr(-largest) < 0.005
    if is_beyond_chance and support.worst_is_announced:
        yield Concern.of(
            "extremes", "Where surprises happen, extremes are likelier than the intervals say. Distrust small chances."
        )
    elif is_beyond_chance:
        sample = f"One sample ({support.worst})" if support.worst else "One sample"
        yield Concern.of(
            "extremes",
            f"{sample} misses its prediction by {largest:.1f} standard errors, more than chance allows. If it is "
            "right, extremes are likelier than the intervals say.",
        )
    elif has_heavy_tails(errors.known):
        yield Concern.of(
            "extremes",
            "The errors have heavy tails, so extremes are likelier than the intervals say. Distrust small chances.",
        )
    elif errors.sspe_median < least_median and errors.sspe_mean >= low:
        yield Concern.of(
            "uneven",
            "Most errors are smaller than stated and a few are larger, so the variance may differ between places. "
            "Regions may help.",
        )


def _skill(validation: Validation) -> Iterator[str]:
    skill = _skill_between_sites(validation)
    left_out = "left-out sites" if validation.sites else "left-out samples"
    if validation.by_hole:
        left_out = "left-out holes"
    if skill >= _SOUND_SKILL:
        yield f"The map explains {skill:.0%} of the variance of {left_out}."
    elif skill >= _LEAST_SKILL:
        yield Concern.of("patchy", f"The map explains only {skill:.0%} of the variance of {left_out}.")
        yield f"The map still predicts {left_out} better than their mean does."
    else:
        yield Concern.of(
            "pattern",
            f"The map predicts {left_out} hardly better than their mean does: trust the average, not the pattern.",
        )
    _, high = _tolerated_sspe(validation)
    if validation.blocks is not None and validation.blocks.sspe_mean > max(2.0, 1.5 * high):
        yield Concern.of(
            "gaps", "Errors are larger than stated when whole blocks are left out: be careful far from the samples."
        )


def _support(fit: Fit, support: Support) -> Iterator[Concern]:
    sites = fit.data.sites
    row = fit.covariance.row(sites)
    places = min(place_numbers(sites.xy[row == number]).max() + 1 for number in np.unique(row))
    if places < 30:
        words = f"With samples from {places} places the spatial pattern is poorly known."
        yield Concern.of("few", words, is_grave=places < 15)
    if not fit.converged:
        yield Concern.of("unsettled", "The fit did not settle. Try another family or method.")
    if support.extrapolated > 0.15:
        words = f"{support.extrapolated:.0%} of the map lies beyond what the samples cover."
        yield Concern.of("gaps", words, is_grave=support.extrapolated > 0.6)
    if support.impossible > 0.1:
        words = f"On {support.impossible:.0%} of the map the model gives impossible values."
        yield Concern.of("impossible", words, is_grave=support.impossible > 0.5)
    if support.non_detects > 0.5:
        words = f"{support.non_detects:.0%} of the samples are non-detects."
        yield Concern.of("non-detects", words, is_grave=support.non_detects > 0.8)


def _layout(support: Support) -> Iterator[Concern]:
    if support.clustering > 2.5:
        words = (
            f"The samples are clustered: a typical place on the map is {support.clustering:.0f} times as far from a "
            "sample as they are from each other, so these checks flatter the map."
        )
        if not support.allows_for_siting:
            words += " If they were put where values are high or low, the area is biased that way, beyond its interval."
        yield Concern.of("clustered", words)
    if support.gradient is not None:
        yield Concern.of(
            "gradient",
            f"The values rise steadily toward the {wind(support.gradient)} across the area, and the model has no "
            "trend for that. Add x and y, or a covariate that explains it.",
        )
    if support.dropped:
        yield Concern.of("dropped", support.dropped)
