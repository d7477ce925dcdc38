"""Vecchia's approximation for large surveys: each sample is conditioned on its nearest predecessors alone.

That gives a sparse W with V⁻¹ ≈ WᵀW, which stands in for L⁻¹ in the generalised least squares.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from core.arrays import Floats, Ints
from core.model.covariance import Covariance
from core.model.observations import Gls, Observations
from core.parallel import in_threads
from core.survey.sites import Sites

CONDITIONING = 24
_BLOCKS_PER_CHUNK = 256


def predecessors(data: Observations) -> Ints:
    """(n, m + 1): each sample's nearest predecessors in a fixed random order, −1 where it has too few, then itself."""
    order = np.random.default_rng(0).permutation(data.order())
    xy, table = data.sites.xy[order], np.full((len(order), CONDITIONING + 1), -1)
    start, stop = 0, min(4 * CONDITIONING, len(xy))
    while start < len(xy):
        # Most of a tree a quarter larger than the predecessors are predecessors.
        rows = np.arange(start, stop)
        near = KDTree(xy[:stop]).query(xy[rows], k=min(2 * CONDITIONING if start else stop, stop))[1]
        first = np.argsort(near >= rows[:, None], axis=1, kind="stable")[:, :CONDITIONING]
        near = np.take_along_axis(near, first, axis=1)
        table[order[rows], : near.shape[1]] = np.where(near < rows[:, None], order[near], -1)
        start, stop = stop, min(int(1.25 * stop), len(xy))
    table[:, -1] = np.arange(len(order))
    return table


def block_covariances(covariance: Covariance, sites: Sites, blocks: Ints) -> Floats:
    """(blocks, k, k) matrices V of one survey's samples. An index of −1 stands for an unrelated sample."""
    xy = covariance.stretch(sites.xy[blocks])
    dx, dy = (axis[:, :, None] - axis[:, None] for axis in (np.ascontiguousarray(xy[..., i]) for i in (0, 1)))
    dx *= dx
    dy *= dy
    dx += dy
    distances, size = np.sqrt(dx, out=dx), blocks.shape[1]
    parts = [item.correlation(distances) for item in covariance.structures] or [np.zeros(distances.shape)]
    for part, item in zip(parts, covariance.structures, strict=False):
        part *= item.sill[0, 0]
    matrices = sum(parts[1:], parts[0])
    if (blocks < 0).any():
        matrices *= (blocks[:, :, None] >= 0) & (blocks[:, None] >= 0)
    matrices[:, range(size), range(size)] = covariance.sill[0, 0]
    if covariance.scales is not None:
        scale = covariance.scales[0, sites.region[blocks]]
        matrices *= scale[:, :, None] * scale[:, None]
    return matrices


def last_row_of_inverse_factor(matrices: Floats) -> Floats:
    """For each matrix, (−b, 1)/√d: b regresses the last member on the others, and d is what is left of its variance."""
    factors = np.ascontiguousarray(np.linalg.cholesky(matrices).transpose(2, 1, 0))
    size = len(factors)
    row = np.zeros((size, len(matrices)))
    row[-1] = 1 / factors[-1, -1]
    for j in range(size - 2, -1, -1):
        row[j] = -np.einsum("ib,ib->b", factors[j, j + 1 :], row[j + 1 :]) / factors[j, j]
    return row.T


class SparseGls(Gls):
    def __init__(self, covariance: Covariance, data: Observations, blocks: Ints) -> None:
        rows = np.empty(blocks.shape)

        def fill(part: slice) -> None:
            rows[part] = last_row_of_inverse_factor(block_covariances(covariance, data.sites, blocks[part]))

        in_threads(fill, len(blocks), _BLOCKS_PER_CHUNK, "Fitting the model")
        starts = np.arange(0, blocks.size + 1, blocks.shape[1])
        self._whitener = sparse.csr_array(
            (rows.ravel(), np.maximum(blocks, 0).ravel(), starts), shape=(len(blocks),) * 2
        )
        self.log_diagonal = np.log(rows[:, -1])
        self.log_determinant = -2 * float(self.log_diagonal.sum())
        self._project(data.trend, data.values)

    def whiten(self, columns: Floats) -> Floats:
        return self._whitener @ columns

    def back(self, white: Floats) -> Floats:
        return self._whitener.T @ white


def gls_of(covariance: Covariance, data: Observations) -> Gls:
    if data.approximate:
        return SparseGls(covariance, data, predecessors(data))
    return Gls(covariance.among(data.sites), data.trend, data.values)
