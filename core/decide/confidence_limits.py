"""The usual one-sided 95% confidence limits of a mean, and which of them suits the values.

They take the samples as independent draws from the ground. `side` is that of the concern: "over" gives upper limits
(UCLs), and "under" lower ones. With non-detects, all rest on the Kaplan–Meier moments.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import optimize, special

from core.arrays import Flags, Floats
from core.decide.kaplan_meier import Moments, kaplan_meier
from core.settings.compliance import LimitMethod

LEAST_SAMPLES = 8
LEAST_DETECTS = 4
_ALPHA = 0.05
_ADJUSTED_UNDER = 50
_ADJUSTED_LEVELS = {5: 0.0086, 10: 0.0267, 20: 0.0380, 40: 0.0440}
"""Grice and Bain's levels, by the number of samples, at which a gamma limit with an estimated shape holds 95%."""
_FITS = 0.05
"""The p-value over which values are taken to fit a distribution."""
_MOST_TESTED = 5000
_MOST_LOG_SD = 1.5
_LEAST_FOR_LAND = 15
"""With a larger spread of the logarithms, or fewer samples, Land's limit can be many times the largest value."""


@dataclass(frozen=True)
class ConfidenceLimits:
    """The four limits, and the one that suits the values."""

    by_method: Mapping[LimitMethod, float]
    """The gamma limit and Land's are NaN unless every value is over 0."""
    recommended: LimitMethod
    reason: str


def confidence_limits(values: Floats, non_detect: Flags, side: str = "over") -> ConfidenceLimits:
    """Compute the limits from at least `LEAST_SAMPLES` values, of which `LEAST_DETECTS` are detected."""
    count = len(values)
    moments = kaplan_meier(values, non_detect)
    if moments.sd <= 1e-9 * abs(moments.mean):
        alike = moments.mean
        return ConfidenceLimits(
            {"student": alike, "gamma": alike, "land": alike, "chebyshev": alike}, "student", "The values do not vary."
        )
    step = moments.error if side == "over" else -moments.error
    by_method: dict[LimitMethod, float] = {
        "student": moments.mean + step * float(special.stdtrit(count - 1, 1 - _ALPHA)),
        "gamma": np.nan,
        "land": np.nan,
        "chebyshev": moments.mean + step * float(np.sqrt(1 / _ALPHA - 1)),
    }
    log_sd = np.nan
    if values.min() > 0:
        logs = kaplan_meier(np.log(values), non_detect)
        log_sd = logs.sd
        shape = (moments.mean / moments.sd) ** 2 if non_detect.any() else _gamma_shape(values)
        by_method["gamma"] = _gamma_limit(moments.mean, shape, count, side=side)
        by_method["land"] = _land_limit(logs, count, side)
    return ConfidenceLimits(by_method, *_recommend(values, non_detect, log_sd))


def _gamma_shape(values: Floats) -> float:
    """The maximum-likelihood shape k, which solves log k − ψ(k) = log of the mean − mean of the logs."""
    gap = float(-np.mean(np.log(values / values.mean())))
    if gap < 1e-6:  # the equation loses its digits, and the moments agree with it
        return float(values.mean() ** 2 / values.var())
    return float(optimize.brentq(lambda shape: np.log(shape) - special.digamma(shape) - gap, 0.4 / gap, 1.1 / gap))


def _gamma_limit(mean: float, shape: float, count: int, *, side: str) -> float:
    """2nk·mean / χ²(2nk), with the shape k corrected for its bias, and the level for its error in small samples."""
    corrected = (count - 3) / count * shape + 2 / (3 * count)
    level = _gamma_level(count)
    half_freedom = count * corrected
    return float(half_freedom * mean / special.gammaincinv(half_freedom, level if side == "over" else 1 - level))


def _gamma_level(count: int) -> float:
    if count >= _ADJUSTED_UNDER:
        return _ALPHA
    last = max(_ADJUSTED_LEVELS)
    if count > last:
        return _ALPHA - (_ALPHA - _ADJUSTED_LEVELS[last]) * last / count
    return float(np.interp(count, list(_ADJUSTED_LEVELS), list(_ADJUSTED_LEVELS.values())))


def _land_limit(logs: Moments, count: int, side: str) -> float:
    """exp(θ) at the θ = μ + σ²/2 that Land's exact test just rejects. It takes no table of H."""
    wanted = _ALPHA if side == "over" else 1 - _ALPHA

    def surplus(offset: float) -> float:
        return _land_chance(offset, logs.sd, count) - wanted

    reach = logs.sd + logs.sd**2
    while surplus(reach) > 0:
        reach *= 2
    offset = optimize.brentq(surplus, -3 * logs.sd, reach, xtol=1e-9 * logs.sd)
    return float(np.exp(min(logs.mean + offset, 700)))


def _land_chance(offset: float, sd: float, count: int) -> float:
    """The chance of a mean of the logs as low as the one observed, if θ is `offset` above it.

    Given z² = Σ (y − θ)², the angle φ with cos φ = √n (θ − ȳ) / z has a density in proportion to
    sinⁿ⁻² φ · exp(½ √n z cos φ), whatever σ is.
    """
    radius = np.sqrt((count - 1) * sd**2 + count * offset**2)
    observed = np.arccos(np.sqrt(count) * offset / radius)
    pull = np.sqrt(count) * radius / 2
    power = count - 2
    mode = np.arccos(2 * pull / (power + np.hypot(power, 2 * pull)))
    width = 12 / np.sqrt(power / np.sin(mode) ** 2 + pull * np.cos(mode))
    angles = np.linspace(max(mode - width, 1e-12), min(mode + width, np.pi - 1e-12), 2001)
    log_density = power * np.log(np.sin(angles)) + pull * np.cos(angles)
    cumulative = scipy.integrate.cumulative_trapezoid(np.exp(log_density - log_density.max()), initial=0)
    return float(np.interp(observed, angles, cumulative) / cumulative[-1])


def _recommend(values: Floats, non_detect: Flags, log_sd: float) -> tuple[LimitMethod, str]:
    """The first method whose distribution fits the detected values; Chebyshev's, which needs none, where none does."""
    count = len(values)
    detected = values[~non_detect]
    subject = "The detected values" if non_detect.any() else "The values"
    if non_detect.mean() > 0.5:
        return "chebyshev", "Over half the samples are non-detects, so no distribution can be checked."
    if _looks_normal(detected):
        return "student", f"{subject} fit a normal distribution."
    if np.ptp(detected) > 0 and len(detected) > 28 + 25 * scipy.stats.skew(detected) ** 2:
        return "student", "There are enough samples, for their skewness, that their mean is nearly normal."
    if values.min() <= 0:
        return "chebyshev", f"{subject} are not normal, and gamma and lognormal ones cannot be 0 or less."
    if _looks_gamma(detected):
        return "gamma", f"{subject} fit a gamma distribution, and no normal one."
    if not _looks_normal(np.log(detected)):
        return "chebyshev", f"{subject} fit no normal, gamma or lognormal distribution."
    if log_sd > _MOST_LOG_SD or count < _LEAST_FOR_LAND:
        return "chebyshev", f"{subject} look lognormal, but are too few or too skewed for Land's limit to be stable."
    return "land", f"{subject} fit a lognormal distribution, and no normal or gamma one."


def _looks_normal(values: Floats) -> bool:
    """By Shapiro and Wilk's test."""
    if np.ptp(values) == 0:
        return False
    tested = np.sort(values)[:: len(values) // _MOST_TESTED + 1]
    return bool(scipy.stats.shapiro((tested - tested.mean()) / np.ptp(tested)).pvalue > _FITS)


def _looks_gamma(values: Floats) -> bool:
    """By the same test, on the values' normal scores under the fitted gamma distribution."""
    if np.ptp(values) == 0:
        return False
    shape = _gamma_shape(values)
    chances = special.gammainc(shape, shape * values / values.mean())
    return _looks_normal(special.ndtri(np.clip(chances, 1e-15, 1 - 1e-15)))
