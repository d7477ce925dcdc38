"""Vecchia's approximation for large surveys: each sample is conditioned on its nearest predecessors alone."""

import numpy as np
from scipy.spatial import KDTree

from core.arrays import Floats, Ints
from core.model.covariance import Covariance
from core.parallel import in_threads
from core.survey.sites import Sites, spacing

CONDITIONING = 24
_BLOCKS_PER_CHUNK = 256


def metres_per_year(sites: Sites) -> float:
    """For finding neighbours in space and time: the next survey is nearer than the next site."""
    times = np.unique(sites.survey_time)
    return 0.0 if len(times) < 2 else 0.6 * spacing(sites.xy).typical / float(np.median(np.diff(times)))


def positions(xy: Floats, sites: Sites, speed: float) -> Floats:
    return np.column_stack([xy, speed * sites.survey_time]) if speed else xy


def predecessors(sites: Sites, order: Ints) -> Ints:
    """(n, m + 1): each sample's nearest predecessors in a fixed random order, −1 where it has too few, then itself."""
    order = np.random.default_rng(0).permutation(order)
    xy, table = positions(sites.xy, sites, metres_per_year(sites))[order], np.full((len(order), CONDITIONING + 1), -1)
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


def block_covariances(covariance: Covariance, sites: Sites, noise: Floats, blocks: Ints) -> Floats:
    """(blocks, k, k) matrices V. An index of −1 stands for an unrelated sample."""
    matrices, unused = covariance.among(sites[blocks], noise[blocks]), blocks < 0
    if not unused.any():
        return matrices
    matrices *= ~(unused[:, :, None] | unused[:, None]) | np.eye(blocks.shape[1], dtype=bool)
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


def whitening_rows(covariance: Covariance, sites: Sites, noise: Floats, blocks: Ints) -> Floats:
    """The rows of a sparse W with V⁻¹ ≈ WᵀW."""
    rows = np.empty(blocks.shape)

    def fill(part: slice) -> None:
        rows[part] = last_row_of_inverse_factor(block_covariances(covariance, sites, noise, blocks[part]))

    in_threads(fill, len(blocks), _BLOCKS_PER_CHUNK, "Fitting the model")
    return rows
