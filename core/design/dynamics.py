"""How plots vary from year to year (Hooten): αₜ = φαₜ₋₁ + ηₜ about each plot's mean, observed with noise.

That is the one covariance with a survey for each year, sills c₁ φ^|t−s| / (1 − φ²), and plot means as the trend.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from core.arrays import Floats
from core.errors import InputError
from core.model.covariance import Covariance, Structure
from core.model.inference import DROP_90
from core.model.least_squares import fit_variogram
from core.model.likelihood import Likelihood
from core.model.observations import Observations
from core.model.parameters import Form
from core.model.variogram import choose_lags
from core.predict.averages import Z90
from core.progress import report
from core.settings.analysis import Explore
from core.survey.sites import Sites, spacing

NAMES = ("phi", "nugget", "partial_sill", "range")
_MOST_PHI = 0.98


@dataclass(frozen=True)
class Plots:
    names: tuple[str, ...]
    xy: Floats
    values: Floats
    """(years, plots) on the model's scale, with a row for every year from the first to the last; NaN if unvisited."""
    years: tuple[str, ...]

    @property
    def centred(self) -> Floats:
        return self.values - np.nanmean(self.values, axis=0)


@dataclass(frozen=True)
class Dynamics:
    phi: float
    nugget: float
    partial_sill: float
    range: float


@dataclass(frozen=True)
class DynamicsFit:
    dynamics: Dynamics
    intervals: Mapping[str, tuple[float, float]]
    """For φ from the profile likelihood; for the others from its curvature, and absent where that is flat."""


def moment_phi(plots: Plots) -> float:
    """The paper's estimate. Taking out each plot's mean biases it: three years of pure noise give about −0.5."""
    later, earlier = plots.centred[1:], plots.centred[:-1]
    both = np.isfinite(later + earlier)
    return float(np.sum(later[both] * earlier[both]) / (np.sum(later[both] ** 2) or np.nan))


def by_moments(plots: Plots) -> Dynamics:
    """With the covariance fitted by weighted least squares to the last year's centred values, as in the paper."""
    last = plots.centred[-1]
    seen = np.isfinite(last) & (np.isfinite(plots.values).sum(axis=0) > 1)
    if seen.sum() < 8 or not np.isfinite(moment_phi(plots)):
        raise InputError("The moment estimates need 8 plots in the last year, and visits in successive years.")
    data = Observations(Sites.at(plots.xy[seen]), last[seen, None], np.ones((seen.sum(), 1)))
    fit = fit_variogram(data, Form(), choose_lags(Explore(min_pairs=3), data.sites.xy)).covariance
    nugget, sill = (max(float(part[0, 0]), 1e-4 * float(fit.sill[0, 0])) for part in (fit.nugget, fit.partial_sill))
    return Dynamics(float(np.clip(moment_phi(plots), -_MOST_PHI, _MOST_PHI)), nugget, sill, fit.structures[0].range)


class _Surface:
    """The restricted likelihood over φ, log nugget, log stationary variance c₁/(1 − φ²) and log range."""

    def __init__(self, plots: Plots, fixed: Mapping[str, float]) -> None:
        revisited = np.isfinite(plots.values).sum(axis=0) > 1
        year, plot = np.nonzero(np.isfinite(plots.values) & revisited)
        trend = (plot[:, None] == np.flatnonzero(revisited)).astype(float)
        self.likelihood = Likelihood(
            Observations(Sites.at(plots.xy[plot], year), plots.values[year, plot, None], trend)
        )
        self.fixed, self.apart = fixed, np.abs(np.subtract.outer(*[np.arange(len(plots.values))] * 2))
        self.variance = float(np.sum(plots.centred[year, plot] ** 2) / (len(year) - revisited.sum()))
        self.gaps = spacing(plots.xy)
        variances = np.log([1e-4 * self.variance, 1e3 * self.variance])
        self.bounds: list[Any] = [
            (-_MOST_PHI, _MOST_PHI),
            variances,
            variances,
            np.log([self.gaps.typical / 10, 10 * self.gaps.largest]),
        ]

    def dynamics(self, x: Floats) -> Dynamics:
        phi = self.fixed.get("phi", float(x[0]))
        free = dict(zip(NAMES, (phi, np.exp(x[1]), np.exp(x[2]) * (1 - phi**2), np.exp(x[3])), strict=True))
        return Dynamics(**{name: float(self.fixed.get(name, value)) for name, value in free.items()})

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        report("Estimating how the plots change")
        found = self.dynamics(x)
        phi, variance = found.phi, found.partial_sill / (1 - found.phi**2)
        sill = variance * phi**self.apart
        covariance = Covariance(found.nugget * np.eye(len(sill)), (Structure("exponential", sill, found.range),))
        value = self.likelihood(covariance, gradient=True)
        assert value.gradient is not None
        by_variance = np.vdot(value.gradient.sills[0], sill)
        by_phi = np.vdot(value.gradient.sills[0], variance * self.apart * phi ** np.maximum(self.apart - 1, 0))
        by_phi += ("partial_sill" in self.fixed) * by_variance * 2 * phi / (1 - phi**2)
        slope = np.array(
            [by_phi, found.nugget * np.trace(value.gradient.nugget), by_variance, value.gradient.log_ranges[0]]
        )
        return -value.log_likelihood, -slope * [name not in self.fixed for name in NAMES]

    def climb(self, start: Floats, phi: float | None = None) -> optimize.OptimizeResult:
        size = np.sqrt(len(self.likelihood.data))
        bounds = self.bounds if phi is None else [(phi, phi), *self.bounds[1:]]

        def scaled(x: Floats) -> tuple[float, Floats]:
            value, slope = self(x)
            return value / size, slope / size

        found = optimize.minimize(
            scaled, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"gtol": 0.02 / size}
        )
        found.fun *= size
        return found


def by_likelihood(plots: Plots, fixed: Mapping[str, float]) -> DynamicsFit:
    if len(fixed) == len(NAMES):
        return DynamicsFit(Dynamics(**fixed), {})
    surface = _Surface(plots, fixed)
    half, ranges = np.log(surface.variance / 2), np.log([surface.gaps.typical, surface.gaps.largest / 3])
    climbs = [
        surface.climb(np.array([phi, half, half, distance])) for phi, distance in zip((0.3, 0.0), ranges, strict=True)
    ]
    best, intervals = min(climbs, key=lambda found: found.fun), {}
    if "phi" not in fixed:
        intervals["phi"] = _phi_limit(surface, best, -1), _phi_limit(surface, best, 1)
    inside = [low + 1e-3 < x < high - 1e-3 for x, (low, high) in zip(best.x, surface.bounds, strict=True)]
    free = [i for i, name in enumerate(NAMES) if name not in fixed and inside[i]]
    slope = surface(best.x)[1]
    curvature = np.array([(surface(best.x + 1e-4 * np.eye(4)[i])[1] - slope)[free] / 1e-4 for i in free]).reshape(
        len(free), len(free)
    )
    found = surface.dynamics(best.x)
    if free and np.linalg.eigvalsh(curvature + curvature.T)[0] > 0:
        spread, loading = np.linalg.inv(curvature), np.eye(4)
        loading[2, 0] = -2 * found.phi / (1 - found.phi**2)
        for i in set(free) - {0}:
            if (error := np.sqrt(loading[i, free] @ spread @ loading[i, free])) < 3:
                value = getattr(found, NAMES[i])
                intervals[NAMES[i]] = float(value * np.exp(-Z90 * error)), float(value * np.exp(Z90 * error))
    return DynamicsFit(found, intervals)


def _phi_limit(surface: _Surface, best: optimize.OptimizeResult, direction: int) -> float:
    """Walk outward; the root of the drop is nearly linear in φ, so it both sets the stride and places the crossing."""
    position, root, stride, goal = best.x.copy(), 0.0, 0.1, np.sqrt(DROP_90)
    while direction * position[0] < _MOST_PHI:
        phi = float(np.clip(position[0] + direction * stride, -_MOST_PHI, _MOST_PHI))
        found = surface.climb(np.array([phi, *position[1:]]), phi)
        new_root = np.sqrt(max(found.fun - best.fun, 0))
        if new_root >= goal:
            return float(position[0] + (phi - position[0]) * (goal - root) / (new_root - root))
        stride = float(np.clip(1.15 * stride * (goal - new_root) / max(new_root - root, 1e-3), 0.03, 0.4))
        position, root = found.x, new_root
    return direction * _MOST_PHI
