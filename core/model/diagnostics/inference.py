"""What the likelihood says beyond its peak: intervals for parameters, and tests of trend terms and of shape."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import interpolate, special

from core.arrays import Floats
from core.model.fitting.fit import Fit
from core.model.fitting.likelihood import Likelihood
from core.model.fitting.maximise import Optimiser, fit_likelihood
from core.model.fitting.space import ParameterSpace
from core.model.kernels.axes import Key
from core.model.kernels.covariance import Covariance
from core.model.kernels.model import NUGGET_SHARE
from core.model.kernels.terms.nugget import NUGGET
from core.model.observations import Observations
from core.model.trend import Trend
from core.progress import step

DROP_90 = float(special.chdtri(1, 0.1)) / 2


@dataclass(frozen=True, eq=False)
class Profile:
    """The profile likelihood of one parameter."""

    values: Floats
    drop: Floats
    """The best log-likelihood at each value, less the maximum."""
    estimate: float
    interval: tuple[float, float]
    """Where the drop is under 1.35: a 90% interval."""
    open_ended: tuple[bool, bool]
    """Whether an end is only the limit of the search."""


@dataclass(frozen=True)
class RatioTest:
    """A likelihood ratio test against χ²."""

    statistic: float
    degrees_of_freedom: int
    p_value: float


def ratio_test(full: float, reduced: float, degrees: int) -> RatioTest:
    """The test of a reduced model within a full one, from their log-likelihoods."""
    statistic = max(2 * (full - reduced), 0.0)
    return RatioTest(statistic, degrees, float(scipy.stats.chi2.sf(statistic, degrees)))


@dataclass(frozen=True, kw_only=True)
class _Walk:
    """A parameter to profile between `limits`, in even steps of `forward(value)`."""

    key: Key
    estimate: float
    limits: tuple[float, float]
    forward: Callable
    inverse: Callable


def profiles(fit: Fit) -> dict[str, Profile]:
    """The profile likelihoods of the range and the nugget share, where they were estimated."""
    model = fit.model
    if not model.structures:
        return {}
    space = ParameterSpace(model, fit.data)
    first = fit.covariance.structures[0]
    walks = []
    if first.range_key not in model.fixed:
        limits = space.scales.range_limits
        walks.append(_Walk(key=first.range_key, estimate=first.range, limits=limits, forward=np.log, inverse=np.exp))
    if model.scale_free and {NUGGET, first.sill_name}.isdisjoint(name for name, _ in model.fixed):
        share = float(fit.covariance.nugget[0, 0] / fit.covariance.sill[0, 0])
        limits = 1e-5, 0.9999
        walks.append(
            _Walk(key=NUGGET_SHARE, estimate=share, limits=limits, forward=special.logit, inverse=special.expit)
        )
    likelihood = Likelihood(fit.data, restricted=fit.restricted)
    return {walk.key[0]: _profile(fit, likelihood, walk) for walk in walks}


def _profile(fit: Fit, likelihood: Likelihood, walk: _Walk) -> Profile:
    """Walks out from the estimate in both directions, each fit starting from the last, until well past the cut."""
    low, high = walk.forward(walk.limits)
    centre = float(walk.forward(np.clip(walk.estimate, *walk.limits)))
    drops = {centre: 0.0}
    for direction, end in ((-1, low), (1, high)):
        position = centre
        stride = 0.1
        covariance = fit.covariance
        while direction * (end - position) > 1e-6 and drops[position] > -3 * DROP_90:
            previous_drop = drops[position]
            position = float(np.clip(position + direction * stride, low, high))
            with step(f"Profiling the {walk.key[0].replace('_', ' ')}"):
                optimiser = Optimiser(likelihood, fit.model.holding({walk.key: float(walk.inverse(position))}))
                held = optimiser.optimise(_revived(covariance).values(), tolerance=1e-2)
            covariance = held.covariance
            drops[position] = held.log_likelihood - fit.log_likelihood
            if abs(previous_drop - drops[position]) < 0.35:
                stride *= 1.6
    positions = np.array(sorted(drops))
    drop = np.array([drops[position] for position in positions])
    fine = np.linspace(positions[0], positions[-1], 4001)
    inside = fine[interpolate.PchipInterpolator(positions, drop)(fine) >= -DROP_90]
    return Profile(
        values=walk.inverse(positions),
        drop=drop,
        estimate=walk.estimate,
        interval=(float(walk.inverse(inside[0])), float(walk.inverse(inside[-1]))),
        open_ended=(bool(drop[0] >= -DROP_90), bool(drop[-1] >= -DROP_90)),
    )


def _revived(covariance: Covariance) -> Covariance:
    """A structure of no variance has no gradient in its range; give it a little."""
    for structure in covariance.structures:
        covariance = covariance.with_term(structure.with_sill(np.maximum(structure.sill, 0.02 * covariance.nugget)))
    return covariance


def term_tests(fit: Fit, trend: Trend) -> dict[str, RatioTest]:
    """Welham and Thompson's test of each term, given the others: both likelihoods use the full trend's projection."""
    owners = np.array(trend.owners)
    tests = {}
    full = fit_likelihood(fit.data, fit.model, near=[_revived(fit.covariance)])
    for number, term in enumerate(trend.terms):
        with step("Testing the trend's terms", number / len(trend.terms)):
            is_tested = owners == number
            dropped = int(is_tested.sum())
            data = replace(fit.data, trend=fit.data.trend[:, np.argsort(is_tested, kind="stable")])
            reduced = fit_likelihood(data, fit.model, mean_columns=len(owners) - dropped)
            tests[str(term)] = ratio_test(full.log_likelihood, reduced.log_likelihood, dropped)
    return tests


@dataclass(frozen=True)
class Coefficient:
    """The estimate of one column of the trend."""

    estimate: float
    standard_error: float
    p_value: float


def coefficient_table(trend: Trend, estimates: Floats, covariance: Floats, samples: int) -> dict[str, Coefficient]:
    """The trend's coefficients in the user's units, with two-sided p-values from Student's t."""
    change = trend.uncentre()
    estimates = change @ estimates
    errors = np.sqrt(np.einsum("ij,jk,ik->i", change, covariance, change))
    p_values = 2 * special.stdtr(samples - len(estimates), -np.abs(estimates) / errors)
    return {
        name: Coefficient(*map(float, row)) for name, *row in zip(trend.names, estimates, errors, p_values, strict=True)
    }


def ordinary_least_squares(data: Observations, trend: Trend) -> tuple[dict[str, Coefficient], float]:
    """The coefficients as if the samples were independent, and R²."""
    values = data.values
    basis, triangle = np.linalg.qr(data.trend)
    inverse = np.linalg.inv(triangle)
    squares = float(np.sum((values - basis @ (basis.T @ values)) ** 2))
    covariance = squares / (len(data) - len(triangle)) * inverse @ inverse.T
    r_squared = 1 - squares / float(np.sum((values - values.mean()) ** 2))
    return coefficient_table(trend, inverse @ basis.T @ values, covariance, samples=len(data)), r_squared
