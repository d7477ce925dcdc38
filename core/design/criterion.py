"""The mean prediction variance of a set of sites, and its change when one is moved, added or removed.

With K = [[V, M], [Mᵀ, 0]] and k the targets' columns, the variance is c − kᵀK⁻¹k. Keeping K⁻¹ and G = K⁻¹k, adding a
site takes e²/d from it and removing site i adds Gᵢ²/K⁻¹ᵢᵢ: rank-one steps, so no move solves the system anew.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.linalg import blas

from core.arrays import Floats, Ints

_REFRESH_AFTER = 200


@dataclass(frozen=True, eq=False)
class Pool:
    """Every place that is or may be sampled, by number."""

    covariance: Callable[[Ints, Ints], Floats]
    """Of the measurements at two lists of places."""
    variance: Floats
    to_targets: Floats
    """(places, targets) covariances."""
    trend: Floats
    target_trend: Floats
    prior: Floats
    """The targets' variances before any sampling."""
    weights: Floats
    """Of the targets, summing to 1."""
    root: bool = False
    """Average the standard deviation instead of the variance."""

    def average(self, variance: Floats) -> Floats:
        return (np.sqrt(np.maximum(variance, 0)) if self.root else variance) @ self.weights


class Criterion:
    """Raises `LinAlgError` if the sites cannot estimate the trend."""

    def __init__(self, pool: Pool, sites: Ints) -> None:
        self.pool, self.sites, self._p = pool, np.array(sites, dtype=np.intp), pool.trend.shape[1]
        self.refresh()

    def refresh(self) -> None:
        """Solve from scratch, against the rounding that updates collect. The trend's rows come first."""
        pool, p, sites = self.pool, self._p, self.sites
        trend = pool.trend[sites]
        if p and (len(sites) < p or np.linalg.matrix_rank(trend, 1e-7) < p):
            raise np.linalg.LinAlgError("the sites cannot estimate the trend")
        self._inverse = np.linalg.inv(np.block([[np.zeros((p, p)), trend.T], [trend, pool.covariance(sites, sites)]]))
        columns = np.vstack([pool.target_trend.T, pool.to_targets[sites]])
        self._gain = self._inverse @ columns
        self.variance = pool.prior - np.einsum("ij,ij->j", columns, self._gain)
        self._updates = 0

    @property
    def value(self) -> float:
        return float(self.pool.average(self.variance))

    def _additions(self, places: Ints) -> tuple[Floats, Floats, Floats]:
        """For each place: its kriging weights u, its variance d, and its error's covariances e with the targets."""
        pool = self.pool
        columns = np.hstack([pool.trend[places], pool.covariance(places, self.sites)])
        weights = columns @ self._inverse
        variance = np.maximum(
            pool.variance[places] - np.einsum("ij,ij->i", weights, columns), 1e-10 * pool.variance[places]
        )
        errors = blas.dgemm(
            -1.0, self._gain.T, columns.T, 1.0, pool.to_targets[places].astype(float).T, overwrite_c=1
        ).T
        return weights, variance, errors

    def if_added(self, places: Ints) -> Floats:
        _, variance, errors = self._additions(places)
        return self.pool.average(self.variance - errors**2 / variance[:, None])

    def if_removed(self) -> Floats:
        """For each site; infinite where the trend needs it."""
        pivots = self._inverse.diagonal()[self._p :]
        needed = pivots * self.pool.variance[self.sites] < 1e-8
        values = self.pool.average(self.variance + self._gain[self._p :] ** 2 / np.where(needed, 1, pivots)[:, None])
        return np.where(needed, np.inf, values)

    def if_moved(self, positions: Ints, places: Ints) -> Floats:
        """The criterion after moving site number positions[j] to places[j], each on its own."""
        weights, variance, errors = self._additions(places)
        rows = positions + self._p
        share = weights[np.arange(len(rows)), rows] / variance
        pivots = self._inverse[rows, rows] + share**2 * variance
        possible = pivots * self.pool.variance[places] > 1e-8
        pivots = np.where(possible, pivots, 1.0)
        if self.pool.root:
            lost = (self._gain[rows] - share[:, None] * errors) ** 2 / pivots[:, None]
            values = self.pool.average(self.variance - errors**2 / variance[:, None] + lost)
        else:
            own, weights = self._gain[rows], self.pool.weights
            gained = np.einsum("ij,ij->i", weighted := errors * weights, errors)
            lost = (own * own) @ weights - 2 * share * np.einsum("ij,ij->i", weighted, own) + share**2 * gained
            values = self.value - gained / variance + lost / pivots
        return np.where(possible, values, np.inf)

    def add(self, place: int) -> None:
        weights, variance, errors = (part[0] for part in self._additions(np.array([place])))
        column = np.append(weights, -1.0)
        self._inverse = linalg.block_diag(self._inverse, 0.0) + np.outer(column, column / variance)
        self._gain = np.vstack([self._gain - np.outer(weights, errors / variance), errors / variance])
        self.variance, self.sites = self.variance - errors**2 / variance, np.append(self.sites, place)

    def move(self, position: int, place: int) -> None:
        """Add the place, remove the site, and let the newcomer take over its row."""
        weights, variance, errors = (part[0] for part in self._additions(np.array([place])))
        row = position + self._p
        share = weights[row] / variance
        leaving, lost = self._inverse[row] + share * weights, self._gain[row] - share * errors
        pivot = leaving[row]
        self.variance = self.variance - errors**2 / variance + lost**2 / pivot
        weights[row], leaving[row] = -1.0, -share
        self._inverse[row], self._inverse[:, row], self._gain[row] = 0.0, 0.0, 0.0
        both = np.column_stack([weights, leaving])
        self._inverse += both @ (both / [variance, -pivot]).T
        blas.dgemm(-1.0, np.array([errors / variance, lost / pivot]).T, both.T, 1.0, self._gain.T, overwrite_c=1)
        self.sites[position] = place
        self._updates += 1
        if self._updates >= _REFRESH_AFTER:
            self.refresh()
