"""What a model is fitted to, and the generalised least squares on which all methods rest."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial import KDTree

from core.arrays import Flags, Floats, Ints
from core.survey.sites import Sites

MOST_EXACT = 3000
"""Samples up to which the whole covariance matrix is used."""


@dataclass(frozen=True)
class Observations:
    """z = Mβ + η at `sites`."""

    sites: Sites
    values: Floats
    """(n, m) on the model's scale: one column, or one for each imputation of the non-detects."""
    trend: Floats
    """M, (n, p)."""
    approximate: bool = False
    """Use near neighbours in place of the whole covariance matrix."""

    def __len__(self) -> int:
        return len(self.sites)

    def __getitem__(self, rows: Ints | Flags) -> "Observations":
        return Observations(self.sites[rows], self.values[rows], self.trend[rows], self.approximate)

    def patches(self, most: int, seed: int = 0) -> "Observations":
        """At most `most` samples for exact methods: half in tight groups and half scattered, to keep all distances."""
        order = self.order()
        if len(order) > most:
            xy, random = self.sites.xy[order], np.random.default_rng(seed)
            scattered = random.permutation(len(order))[: most // 2]
            order = order[np.union1d(scattered, KDTree(xy).query(xy[scattered[: most // 50]], k=25)[1])]
        return replace(self[order], approximate=False)

    def with_values(self, values: Floats) -> "Observations":
        return replace(self, values=values.reshape(len(self), -1))

    def ols_residuals(self) -> Floats:
        basis = np.linalg.qr(self.trend)[0]
        return self.values - basis @ (basis.T @ self.values)

    def order(self) -> Ints:
        """An order of the rows that does not depend on the file's, for results that must not either."""
        return np.lexsort((self.values[:, 0], self.sites.xy[:, 0], self.sites.xy[:, 1], self.sites.survey))


def estimable(data: Observations) -> Observations:
    """A subset may lack a class: keep the trend columns that it can still tell apart."""
    triangle = np.linalg.qr(data.trend / np.maximum(np.linalg.norm(data.trend, axis=0), 1e-300))[1]
    return replace(data, trend=data.trend[:, np.abs(triangle.diagonal()) > 1e-8])


class Gls:
    """With V = LLᵀ and L⁻¹M = QR: MᵀV⁻¹M = RᵀR, and the whitened residual is (I − QQᵀ)L⁻¹z.

    Raises `LinAlgError` if V is not positive definite. V is overwritten.
    """

    def __init__(self, matrix: Floats, trend: Floats, values: Floats) -> None:
        self.factor, failed = lapack.dpotrf(matrix.T, lower=1, clean=1, overwrite_a=1)
        if failed:
            raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
        self.log_determinant = 2 * float(np.log(self.factor.diagonal()).sum())
        self._project(trend, values)

    def _project(self, trend: Floats, values: Floats) -> None:
        white = self.whiten(np.hstack([trend, values]))
        self.basis, self.triangle = np.linalg.qr(white[:, : trend.shape[1]])
        self.white_values = white[:, trend.shape[1] :]

    def whiten(self, columns: Floats) -> Floats:
        """L⁻¹ columns."""
        return blas.dtrsm(1.0, self.factor, columns, lower=1)

    def back(self, white: Floats) -> Floats:
        """L⁻ᵀ white."""
        return blas.dtrsm(1.0, self.factor, white, lower=1, trans_a=1)

    def white_residuals(self, columns: int | None = None) -> Floats:
        """From the trend's first `columns` columns; by default all."""
        basis = self.basis[:, :columns]
        return self.white_values - basis @ (basis.T @ self.white_values)

    def precision(self) -> Floats:
        """P = V⁻¹ − V⁻¹M(MᵀV⁻¹M)⁻¹MᵀV⁻¹."""
        lower = lapack.dpotri(self.factor, lower=1)[0]
        trend_part = self.back(self.basis)
        return lower + np.tril(lower, -1).T - trend_part @ trend_part.T
