"""Kriging from the nearest samples, for large surveys. The trend still comes from all of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from core.arrays import Floats, Ints
from core.model.covariance import Covariance
from core.model.observations import Observations
from core.model.vecchia import block_covariances, last_row_of_inverse_factor
from core.parallel import in_threads
from core.predict.kriging import Kriging, Places, Prediction, blank_prediction

NEIGHBOURS = 48


def kriging_of(covariance: Covariance, data: Observations, trend_rows: Ints | None = None) -> Kriging:
    return NeighbourKriging(covariance, data) if data.approximate else Kriging(covariance, data, trend_rows)


@dataclass(frozen=True, eq=False)
class Weights:
    """Predictions as a linear function of the values, to be used on many columns of them."""

    local: sparse.csr_array
    """(places, n) simple-kriging weights."""
    estimator: Floats
    """(p, n): from the values to β̂."""
    excess: Floats
    """(places, p): the trend that the local weights leave over."""

    def __call__(self, values: Floats) -> Floats:
        """(columns, places)."""
        return (self.local @ values + self.excess @ (self.estimator @ values)).T


class NeighbourKriging(Kriging):
    def _each_chunk(self, places: Places, use: Callable[[Ints, Ints, Floats, Floats], None], own: bool = False) -> None:
        """Call `use` with rows of the places, their neighbours, simple-kriging weights and variances.

        With `own`, the places are the samples themselves, and each is left out of its neighbours.
        """
        covariance, samples, known = self.covariance, self.data.sites, places.known
        tree, everywhere = KDTree(covariance.stretch(samples.xy)), samples + places.sites
        count = min(NEIGHBOURS, len(samples) - 1)

        def solve(part: slice) -> None:
            rows = known[part]
            near = tree.query(covariance.stretch(places.sites.xy[rows]), k=count + own)[1]
            if own:
                near = np.take_along_axis(near, np.argsort(near == rows[:, None], axis=1, kind="stable")[:, :count], 1)
            blocks = np.column_stack([near, rows + len(samples)])
            matrices = block_covariances(covariance, everywhere, blocks)
            matrices[:, -1, -1] *= 1 + 1e-10  # a target on a sample, with no nugget
            row = last_row_of_inverse_factor(matrices)
            use(rows, near, -row[:, :-1] / row[:, -1:], row[:, -1] ** -2)

        in_threads(solve, len(known), 128, "Kriging")

    def predict(self, places: Places, own: bool = False) -> Prediction:
        result, (coefficients, spread) = blank_prediction(len(places)), self.coefficients()
        residuals = self.data.values[:, 0] - self.data.trend @ coefficients

        def fill(rows: Ints, near: Ints, weights: Floats, variance: Floats) -> None:
            trend, sill = places.trend[rows], self.covariance.paired(places.sites[rows], places.sites[rows])
            kriged = np.einsum("bk,bkp->bp", weights, self.data.trend[near])
            of_trend, of_kriged, shared = (
                np.sum(a @ spread * b, axis=1) for a, b in ((trend, trend), (kriged, kriged), (trend, kriged))
            )
            result.trend[rows] = trend @ coefficients
            result.mean[rows] = result.trend[rows] + np.sum(weights * residuals[near], axis=1)
            result.variance[rows] = variance + of_trend + of_kriged - 2 * shared
            result.trend_variance[rows], result.kriging_variance[rows] = of_trend, variance + of_kriged
            result.covariance_part[rows], result.sill[rows] = -2 * shared, sill
            result.predictor_variance[rows] = sill - variance + of_trend - of_kriged

        self._each_chunk(places, fill, own)
        return result

    def weights(self, places: Places) -> Weights:
        near = np.zeros((len(places), min(NEIGHBOURS, len(self.data) - 1)), dtype=np.int32)
        found = np.zeros(near.shape)

        def fill(rows: Ints, neighbours: Ints, weights: Floats, _: Floats) -> None:
            near[rows], found[rows] = neighbours, weights

        self._each_chunk(places, fill)
        starts = np.arange(0, near.size + 1, near.shape[1], dtype=np.int32)
        local = sparse.csr_array((found.ravel(), near.ravel(), starts), shape=(len(places), len(self.data)))
        estimator = self.inverse_triangle @ self.gls.back(self.gls.basis).T
        return Weights(local, estimator, places.trend - local @ self.data.trend)

    def interpolate(self, places: Places, values: Floats) -> Floats:
        return self.weights(places)(values)

    def leave_one_out(self) -> tuple[Floats, Floats]:
        found = self.predict(Places(self.data.sites, self.data.trend), own=True)
        return self.data.values[:, 0] - found.mean, found.variance
