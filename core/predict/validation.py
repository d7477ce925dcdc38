"""Cross-validation in closed form, with no refits.

Leaving out the samples B gives the errors (P_BB)⁻¹(Pz)_B with covariance (P_BB)⁻¹; one sample is the case |B| = 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from core.arrays import Floats, Ints
from core.predict.kriging import Kriging

COVERAGE_LEVELS = np.arange(1, 20) / 20


@dataclass(frozen=True, eq=False)
class Errors:
    """Observed less predicted, on the model's scale. NaN where the others cannot estimate a sample's trend."""

    observed: Floats
    error: Floats
    variance: Floats

    @property
    def standardised(self) -> Floats:
        return self.error / np.sqrt(self.variance)

    @property
    def known(self) -> Floats:
        scores = self.standardised
        return scores[np.isfinite(scores)]

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.nanmean(self.error**2)))

    @property
    def bias(self) -> float:
        return float(-np.nanmean(self.error))

    @property
    def sspe_mean(self) -> float:
        return float(np.mean(self.known**2))

    @property
    def sspe_median(self) -> float:
        return float(np.median(self.known**2))

    @property
    def crps(self) -> float:
        """The mean continuous ranked probability score of normal forecasts; lower is better."""
        z = self.standardised
        score = z * (2 * special.ndtr(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi)
        return float(np.nanmean(np.sqrt(self.variance) * score))

    @property
    def skill(self) -> float:
        """The share of the variance that the predictions explain."""
        return 1 - self.rmse**2 / float(self.observed.var(ddof=1))

    def coverage(self, levels: Floats = COVERAGE_LEVELS) -> Floats:
        """The share of the samples inside their central intervals of each level."""
        return np.mean(np.abs(self.known)[:, None] <= special.ndtri((1 + levels) / 2), axis=0)

    def summary(self) -> dict[str, float]:
        names = ("rmse", "bias", "crps", "sspe_mean", "sspe_median", "skill")
        return {name: getattr(self, name) for name in names} | {"coverage_90": float(self.coverage(np.array([0.9]))[0])}


@dataclass(frozen=True, eq=False)
class Validation:
    """Non-detects take part through one imputation, which under the model is distributed as the true value."""

    errors: Errors
    blocks: Errors | None
    sspe_mean_limits: tuple[float, float]
    sspe_median_limits: tuple[float, float]
    """95% limits, from fields simulated under the fitted model."""


def leave_one_out(kriging: Kriging) -> Errors:
    return Errors(kriging.data.values[:, 0], *kriging.leave_one_out())


def spatial_blocks(xy: Floats, halvings: int) -> list[Ints]:
    """Compact groups of equal size, by halving at the median of the longer side."""
    blocks: list[Ints] = [np.lexsort(xy.T)]
    for _ in range(halvings):
        ordered = [rows[np.argsort(xy[rows, np.argmax(np.ptp(xy[rows], axis=0))], kind="stable")] for rows in blocks]
        blocks = [half for rows in ordered for half in np.array_split(rows, 2)]
    return blocks


def leave_blocks_out(kriging: Kriging, blocks: list[Ints]) -> Errors | None:
    gls, sites = kriging.gls, kriging.data.sites
    weighted, sill = gls.back(gls.white_residuals()[:, :1])[:, 0], kriging.covariance.paired(sites, sites)
    error, variance = np.full(len(sites), np.nan), np.full(len(sites), np.nan)
    for rows in blocks:
        eigenvalues, vectors = np.linalg.eigh(kriging.precision[np.ix_(rows, rows)])
        if eigenvalues[0] * sill[rows].max() > 1e-8:
            spread = vectors / eigenvalues @ vectors.T
            error[rows], variance[rows] = spread @ weighted[rows], spread.diagonal()
    return Errors(kriging.data.values[:, 0], error, variance) if np.isfinite(error).any() else None


def validate(kriging: Kriging, seed: int, draws: int = 999) -> Validation:
    data, errors = kriging.data, leave_one_out(kriging)
    if data.approximate:
        # So many errors are all but independent, and their mean and median all but normal.
        spread, median = 1.96 / np.sqrt(len(data)), stats.chi2.median(1)
        around = spread / (2 * stats.chi2.pdf(median, 1))
        return Validation(errors, None, (1 - 1.5 * spread, 1 + 1.5 * spread), (median - around, median + around))
    # Simulating in a fixed order of the samples keeps the limits free of the order of the rows.
    order, known = data.order(), np.isfinite(errors.variance)
    fields = np.empty((len(data), draws))
    noise = np.random.default_rng(seed).standard_normal((len(data), draws))
    fields[order] = np.linalg.cholesky(kriging.covariance.among(data.sites[order])) @ noise
    squares = (kriging.precision[known] @ fields) ** 2 * errors.variance[known, None]
    mean, median = (
        np.quantile(figure, [0.025, 0.975]) for figure in (squares.mean(axis=0), np.median(squares, axis=0))
    )
    blocks = leave_blocks_out(
        kriging, spatial_blocks(data.sites.xy, 4 if len(data) >= 100 else 3 if len(data) >= 24 else 2)
    )
    return Validation(errors, blocks, (mean[0], mean[1]), (median[0], median[1]))
