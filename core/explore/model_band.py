"""Variograms pooled over groups of samples, and the band in which a fitted model's own variograms fall."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.model.kernels.covariance import Covariance
from core.model.observations import Observations, estimable
from core.model.solvers.solver import Exact
from core.model.variogram import Curve, Lags, Variograms, variograms

LEVEL = 0.9
_SIMULATIONS = 99
_MOST_SAMPLES = 1500
_MOST_PAIRS = 200_000


@dataclass(frozen=True, eq=False)
class Band:
    """A share `LEVEL` of the model's variograms lie between these at every lag at once. NaN where pairs are few."""

    distance: Floats
    low: Floats
    high: Floats

    def outside(self, curve: Curve) -> int:
        """Count the curve's points that lie outside the band."""
        return int(np.sum((curve.semivariance < self.low) | (curve.semivariance > self.high)))


@dataclass(frozen=True, eq=False)
class ModelBands:
    """The band of the overall variogram, under the key None, and of each direction's, under its angle."""

    by_angle: dict[float | None, Band]
    is_of_subset: bool
    """Whether only some of the samples were simulated, which makes the bands a little wide."""


def pooled_variograms(xy: Floats, values: Floats, groups: Ints, lags: Lags, seed: int) -> list[Variograms]:
    """For each column of `values`, the variograms over the pairs within a group, such as a survey or a layer.

    The groups are centred, and laid so far apart that no lag spans two.
    """
    group = np.unique(groups, return_inverse=True)[1]
    sizes = np.bincount(group)
    columns = values.reshape(len(values), -1)
    means = np.column_stack([np.bincount(group, column) / sizes for column in columns.T])
    apart = xy + np.outer(group, [np.ptp(xy[:, 0]) + 2 * lags.max_lag, 0])
    for_the_means = (len(group) - 1) / max(len(group) - len(sizes), 1)
    return [_variance_times(curves, for_the_means) for curves in variograms(apart, columns - means[group], lags, seed)]


def _variance_times(curves: Variograms, factor: float) -> Variograms:
    omni, *directions = (
        replace(curve, sill_index=curve.sill_index / factor) for curve in (curves.omni, *curves.directions)
    )
    return replace(curves, variance=curves.variance * factor, omni=omni, directions=tuple(directions))


def model_bands(covariance: Covariance, data: Observations, groups: Ints, lags: Lags, seed: int) -> ModelBands:
    """Simulate the model at the samples' own sites, and treat each set of values as the samples' were treated.

    The trend and the shrunk covariates are estimated anew from each, since that lowers a variogram at long lags.
    """
    random = np.random.default_rng(seed)
    rows = _affordable_rows(data, groups, random)
    subset = estimable(replace(data[rows], solver=Exact))
    residuals = _simulated_residuals(covariance, subset, random)
    simulated = pooled_variograms(subset.sites.xy, residuals, groups[rows], lags, seed)
    curves_by_angle = zip(*((curves.omni, *curves.directions) for curves in simulated), strict=True)
    by_angle = {curves[0].angle: _band(curves, lags.min_pairs) for curves in curves_by_angle}
    return ModelBands(by_angle, is_of_subset=len(rows) < len(data))


def _affordable_rows(data: Observations, groups: Ints, random: np.random.Generator) -> Ints:
    """All rows; or a random share of them that is quick to factorise, and to pair."""
    sizes = np.unique(groups, return_counts=True)[1]
    pairs = np.sum(sizes**2.0) / 2
    share = min(1.0, _MOST_SAMPLES / len(data), np.sqrt(_MOST_PAIRS / pairs))
    return random.permutation(data.order())[: round(share * len(data))]


def _simulated_residuals(covariance: Covariance, data: Observations, random: np.random.Generator) -> Floats:
    """(samples, simulations) of z − Mβ̂ − Zû over each site's scale, which is V₀Pz with V₀ the covariance less ZZᵀ."""
    gls = data.gls(covariance)
    # Pz = Wᵀ(I − QQᵀ)Wz, and Wz is standard normal, so z itself need not be drawn.
    white = random.standard_normal((len(data), _SIMULATIONS))
    weighted = gls.back(white - gls.basis @ (gls.basis.T @ white))
    residuals = covariance.local.among(data.sites, data.noise) @ weighted
    return residuals / covariance.scale(data.sites)[:, None]


def _band(simulated: tuple[Curve, ...], least_pairs: int) -> Band:
    """Widen the mean by one multiple of each lag's standard deviation, on cube roots, which are nearly normal."""
    first = simulated[0]
    kept = first.pairs >= least_pairs
    low = np.full(len(kept), np.nan)
    high = np.full(len(kept), np.nan)
    if kept.any():
        roots = np.cbrt([curve.semivariance[kept] for curve in simulated])
        mean = roots.mean(axis=0)
        spread = np.maximum(roots.std(axis=0), 1e-300)
        farthest = np.abs((roots - mean) / spread).max(axis=1)
        multiple = np.quantile(farthest, LEVEL, method="higher")
        low[kept] = np.maximum(mean - multiple * spread, 0) ** 3
        high[kept] = (mean + multiple * spread) ** 3
    return Band(first.distance, low, high)
