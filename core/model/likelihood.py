"""The one likelihood, restricted or full, and its gradient.

ℓ = −½ [(n − p) log 2π + log|V| + log|MᵀV⁻¹M| + rᵀV⁻¹r], and ∂ℓ/∂θ = Σ W ∘ ∂V/∂θ with W = ½ (ααᵀ − P), α = V⁻¹r.
With several columns of values it is the mean over them, as Monte Carlo EM needs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist

from core.arrays import Floats
from core.model.covariance import Covariance, by_survey, revisits
from core.model.families import FAMILIES
from core.model.observations import Gls, Observations
from core.model.vecchia import SparseGls, predecessors


@dataclass(frozen=True)
class Gradient:
    """Derivatives of ℓ. Those of a matrix treat its entries as separate parameters."""

    nugget: Floats
    sills: tuple[Floats, ...]
    log_ranges: tuple[float, ...]
    log_shapes: tuple[float, ...]
    angle: float
    """Per radian."""
    log_ratio: float
    log_scales: Floats | None


@dataclass(frozen=True)
class Evaluation:
    log_likelihood: float
    factor: float
    """What the covariance must be multiplied by to reach it: 1 unless profiled."""
    gradient: Gradient | None = None
    terms: Floats | None = None
    """Each sample's part of an approximate likelihood, up to a constant."""


class Likelihood:
    """`mean_columns` gives Welham and Thompson's likelihood: the projection of the whole trend, with the residual
    from its first columns alone."""

    def __init__(self, data: Observations, restricted: bool = True, mean_columns: int | None = None) -> None:
        self.data, self.restricted, self.mean_columns = data, restricted, mean_columns
        self._blocks = predecessors(data) if data.approximate else None
        self._distances = np.empty(0) if data.approximate else cdist(data.sites.xy, data.sites.xy)
        self._revisits = revisits(data.sites)
        self._last: tuple[object, list[Floats], Floats] = (None, [], self._distances)

    def __call__(self, covariance: Covariance, profile: bool = False, gradient: bool = False) -> Evaluation:
        """With `profile`, at the best multiple of the covariance. Raises `LinAlgError` where V is singular.

        The approximate likelihood gives no gradient.
        """
        sites = self.data.sites
        if self._blocks is not None:
            gls: Gls = SparseGls(covariance, self.data, self._blocks)
        else:
            correlations, distances = self._correlations(covariance)
            matrix = covariance.add_nugget(covariance.combine(correlations, sites, sites), sites, self._revisits)
            kept = matrix.copy() if gradient and covariance.scales is not None else None
            gls = Gls(matrix, self.data.trend, self.data.values)
        residuals = gls.white_residuals(self.mean_columns)
        squares = float(np.sum(residuals**2)) / residuals.shape[1]
        degrees = len(sites) - self.restricted * self.data.trend.shape[1]
        factor = max(squares / degrees, 1e-300) if profile else 1.0
        total = degrees * np.log(2 * np.pi * factor) + gls.log_determinant + squares / factor
        if self.restricted:
            total += 2 * np.log(np.abs(gls.triangle.diagonal())).sum()
        if isinstance(gls, SparseGls):
            terms = gls.log_diagonal - (np.log(factor) + np.mean(residuals**2, axis=1) / factor) / 2
            return Evaluation(float(-total / 2), factor, terms=terms)
        if not gradient:
            return Evaluation(float(-total / 2), factor)
        columns = residuals / np.sqrt(factor * residuals.shape[1])
        columns = gls.back(np.hstack([columns, gls.basis]) if self.restricted else columns)
        inverse = lapack.dpotri(gls.factor, lower=1, overwrite_c=1)[0]
        # One triangle of W with its diagonal halved, so that W = half + halfᵀ.
        half = blas.dsyrk(0.5, columns, beta=-0.5, c=inverse, lower=1, overwrite_c=1).T
        half.flat[:: len(sites) + 1] *= 0.5
        return Evaluation(float(-total / 2), factor, self._gradient(covariance, half, correlations, distances, kept))

    def _correlations(self, covariance: Covariance) -> tuple[list[Floats], Floats]:
        """A scan over nuggets asks for the same correlations several times in a row."""
        key = covariance.anisotropy, [(item.family, item.range, item.shape) for item in covariance.structures]
        if key != self._last[0]:
            sites = self.data.sites
            distances = self._distances if covariance.anisotropy is None else covariance.distances(sites, sites)
            self._last = key, [item.correlation(distances) for item in covariance.structures], distances
        return self._last[1:]

    def _gradient(
        self, covariance: Covariance, half: Floats, correlations: list[Floats], distances: Floats, matrix: Floats | None
    ) -> Gradient:
        sites, surveys = self.data.sites, len(covariance.nugget)
        scale = covariance.scale(sites)
        loading = (sites.survey[:, None] == np.arange(surveys)) * scale[:, None]

        def by_pair_of_surveys(derivative: Floats) -> Floats:
            if surveys == 1 and covariance.scales is None:
                return np.array([[2 * np.vdot(half, derivative)]])
            block = loading.T @ (half * derivative) @ loading
            return block + block.T

        nugget = np.diag(np.bincount(sites.survey, 2 * half.diagonal() * scale**2, minlength=surveys).astype(float))
        i, j = self._revisits.first, self._revisits.second
        shared = (half[i, j] + half[j, i]) * scale[i] * scale[j] * self._revisits.weight
        np.add.at(nugget, (sites.survey[i], sites.survey[j]), shared)

        sills, log_ranges, log_shapes, per_log_distance = [], [], [], np.zeros(())
        for structure, correlation in zip(covariance.structures, correlations, strict=True):
            family, u = FAMILIES[structure.family], distances * (1 / structure.range)
            slope = family.slope(u, structure.shape, correlation)
            sills.append(by_pair_of_surveys(correlation))
            log_ranges.append(-float(np.vdot(by_pair_of_surveys(slope), structure.sill)))
            shape = by_pair_of_surveys(family.shape_slope(u, structure.shape)) if family.shape else 0 * structure.sill
            log_shapes.append(float(np.vdot(shape, structure.sill)))
            if covariance.anisotropy is not None:
                per_log_distance = per_log_distance + slope * by_survey(structure.sill, sites.survey, sites.survey)

        angle = log_ratio = 0.0
        if covariance.anisotropy is not None:
            along, across = (axis[:, None] - axis for axis in covariance.stretch(sites.xy).T)
            weight = 2 * half * per_log_distance * np.outer(scale, scale) * across / np.maximum(distances**2, 1e-300)
            ratio = covariance.anisotropy.ratio
            angle, log_ratio = float(np.vdot(weight, along)) * (ratio - 1 / ratio), -float(np.vdot(weight, across))

        log_scales = None
        if matrix is not None and covariance.scales is not None:
            matrix *= half
            log_scales = np.zeros(covariance.scales.shape)
            np.add.at(log_scales, (sites.survey, sites.region), 2 * (matrix.sum(axis=0) + matrix.sum(axis=1)))
        return Gradient(nugget, tuple(sills), tuple(log_ranges), tuple(log_shapes), angle, log_ratio, log_scales)
