"""Lark's test of spatial dependence against a pure nugget, and its power.

The statistic 2(ℓ − ℓ_nugget) depends on neither β nor the variance. So one eigendecomposition for each range serves
all draws and all nugget shares.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import special
from scipy.spatial.distance import cdist

from core.arrays import Floats
from core.model.fitting.intervals import without_pattern
from core.model.fitting.likelihood import over_nugget_shares
from core.model.kernels.terms.pattern import Pattern
from core.model.observations import Observations
from core.progress import report, step
from core.spatial import schemes
from core.spatial.sites import random_subset, spacing

LEVEL = 0.05
_MOST_SAMPLES = 800
_POWER_SAMPLES = 300
_POWER_NULL_DRAWS = 999
_SHARES = special.expit(np.concatenate([np.linspace(-13, -7.5, 8), np.linspace(-7, 6, 66)]))
POWER_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)


@dataclass(frozen=True, eq=False)
class DependenceResult:
    """The likelihood ratio against a pure nugget, judged by its simulated `null` distribution."""

    statistic: float
    p_value: float
    critical_5: float
    chi_squared_p_value: float
    """What χ² with two degrees of freedom would say, wrongly."""
    null: Floats
    samples: int

    @property
    def significant(self) -> bool:
        return self.p_value <= LEVEL


@dataclass(frozen=True, eq=False)
class Power:
    """How often the test would find a dependence of each strength and range."""

    nugget_shares: tuple[float, ...]
    ranges: Floats
    schemes: Mapping[str, Floats]
    """For each scheme, (shares, ranges) chances of rejecting a pure nugget at 5%."""
    samples: int


def likelihood_ratios(xy: Floats, trend: Floats, fields: Floats) -> Floats:
    """The statistic of each column, for the exponential family, maximised over one grid of ranges and shares."""
    contrasts = np.linalg.qr(trend, mode="complete")[0][:, trend.shape[1] :]
    projected = contrasts.T @ fields
    projected /= np.linalg.norm(projected, axis=0)
    gaps = spacing(xy)
    distances = cdist(xy, xy)
    shortest = max(gaps.shortest / 5, gaps.typical / 50)
    longest = 10 * gaps.largest
    ranges = np.geomspace(shortest, longest, int(np.log(longest / shortest) / 0.3) + 2)
    by_range = np.empty((len(ranges), fields.shape[1]))
    for number, reach in enumerate(ranges):
        report("Testing for spatial dependence", number / len(ranges))
        correlation = contrasts.T @ Pattern(range=reach).correlation_at(distances) @ contrasts
        # The projected fields have length 1, so a pure nugget scores 0.
        by_range[number] = 2 * over_nugget_shares(correlation, projected, _SHARES)[0].max(axis=0)
    statistics = _interpolated_maximum(by_range)
    return np.where(statistics > 1e-6, statistics, 0.0)


def _interpolated_maximum(curves: Floats) -> Floats:
    """For each column, the vertex of the parabola through its highest entry and the two beside it."""
    columns = np.arange(curves.shape[1])
    peak = np.clip(curves.argmax(axis=0), 1, len(curves) - 2)
    left, middle, right = (curves[peak + offset, columns] for offset in (-1, 0, 1))
    bend = np.maximum(2 * middle - left - right, 1e-12)
    vertex = np.where((middle >= left) & (middle >= right), middle + (right - left) ** 2 / (8 * bend), 0)
    return np.maximum(vertex, curves.max(axis=0))


def dependence_test(data: Observations, draws: int, seed: int) -> DependenceResult:
    """Tests the samples against a pure nugget, by `draws` simulations under it.

    Intervals take one draw under that null model, since drawing with a spatial one would plant dependence.
    """
    data = data.patches(_MOST_SAMPLES, seed)
    values = data.values
    if data.is_interval.any():
        flat = without_pattern(data)
        values = flat.mean + np.sqrt(flat.variance) * flat.drawn_errors(data, seed)
    noise = np.random.default_rng(seed).standard_normal((len(data), draws))
    statistics = likelihood_ratios(data.sites.xy, data.trend, np.column_stack([values, noise]))
    observed = float(statistics[0])
    null = statistics[1:]
    return DependenceResult(
        statistic=observed,
        p_value=float((1 + np.sum(null >= observed)) / (1 + draws)),
        critical_5=float(np.quantile(null, 1 - LEVEL)),
        chi_squared_p_value=special.chdtrc(2, max(observed, 0)),
        null=null,
        samples=len(data),
    )


def power(xy: Floats, area: shapely.Geometry, seed: int, draws: int = 200) -> Power:
    """The test's power at the actual sites and under three schemes of as many, all with a constant mean."""
    xy = xy[random_subset(xy, _POWER_SAMPLES, seed)]
    random = np.random.default_rng(seed)
    count = len(xy)
    ranges = np.sqrt(area.area / count) * np.array([0.125, 0.25, 0.5, 1, 2, 4])
    layouts = {
        "your sites": xy,
        "grid": schemes.regular(area, count, random),
        "random": schemes.scattered(area, count, random),
        "grid with close pairs": schemes.regular_with_pairs(area, count, random),
    }
    by_scheme = {}
    for number, (name, sites) in enumerate(layouts.items()):
        with step("Simulating the power of the test", number / len(layouts)):
            by_scheme[name] = _rejection_rates(sites, ranges, draws=draws, random=random)
    return Power(POWER_SHARES, ranges, schemes=by_scheme, samples=count)


def _rejection_rates(xy: Floats, ranges: Floats, *, draws: int, random: np.random.Generator) -> Floats:
    """(shares, ranges) rates at which simulated exponential fields at these sites are told from a pure nugget."""
    distances = cdist(xy, xy)
    fields = [random.standard_normal((len(xy), _POWER_NULL_DRAWS))]
    for share in POWER_SHARES:
        for reach in ranges:
            matrix = share * np.eye(len(xy)) + (1 - share) * Pattern(range=reach).correlation_at(distances)
            fields.append(np.linalg.cholesky(matrix) @ random.standard_normal((len(xy), draws)))
    statistics = likelihood_ratios(xy, np.ones((len(xy), 1)), np.hstack(fields))
    null, dependent = np.split(statistics, [_POWER_NULL_DRAWS])
    rejected = dependent > np.quantile(null, 1 - LEVEL)
    return rejected.reshape(len(POWER_SHARES), len(ranges), draws).mean(axis=2)
