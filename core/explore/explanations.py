"""What goes with the values, among covariates that nobody has picked."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import linalg

from core.arrays import Floats, Objects
from core.explore.screening import ENTER, LEAST_R_SQUARED
from core.model.kernels.covariance import Covariance
from core.spatial.covariates import Column
from core.spatial.sites import Sites, random_subset

_MOST_SAMPLES = 500
_MOST_CLASSES = 12
_A_COPY = 0.98
"""A column that explains more than this is the value in another form."""


@dataclass(frozen=True)
class Explanation:
    """A covariate that goes with the values."""

    name: str
    r_squared: float
    """The adjusted R², by ordinary least squares."""
    rises: bool | None
    """Whether the values rise with it; None for classes."""


def explanations(
    xy: Floats, values: Floats, columns: Mapping[str, Column], covariance: Covariance | None, seed: int
) -> list[Explanation]:
    """Find the columns that explain part of the values, the best first.

    Any two smooth fields look related, so each must also pass an F test under the values' own `covariance`, at a level
    that is divided among the columns.
    """
    tested = random_subset(xy, _MOST_SAMPLES, seed)
    explaining = []
    for name, column in columns.items():
        known = column.known
        if known.mean() < 0.5:
            continue
        design = _design_matrix(column)
        if design is None:
            continue
        r_squared = _adjusted_r_squared(design[known], values[known])
        if not LEAST_R_SQUARED <= r_squared < _A_COPY:
            continue
        rows = tested[known[tested]]
        p_value = _f_test(design[rows], values[rows], xy=xy[rows], covariance=covariance)
        if p_value < ENTER / len(columns):
            explaining.append(Explanation(name, r_squared, rises=rises_with(column.values[known], values[known])))
    return sorted(explaining, key=lambda explanation: -explanation.r_squared)


def rises_with(covariate: Objects, values: Floats) -> bool | None:
    """Say whether the values rise with a covariate; None if it holds classes."""
    if covariate.dtype == object:
        return None
    return bool(np.cov(covariate, values)[0, 1] > 0)


def _design_matrix(column: Column) -> Floats | None:
    """Stack the intercept and the covariate; None if it is constant, or has too many classes for its samples."""
    known_values = column.values[column.known]
    distinct = np.unique(known_values)
    if len(distinct) < 2 or len(known_values) < 8:
        return None
    intercept = np.ones(len(column.values))
    if not column.is_class:
        standardised = (column.values - known_values.mean()) / known_values.std()
        return np.column_stack([intercept, standardised])
    if len(distinct) > min(_MOST_CLASSES, len(known_values) / 5):
        return None
    indicators = [column.values == label for label in distinct[1:]]
    return np.column_stack([intercept, *indicators])


def _adjusted_r_squared(design: Floats, values: Floats) -> float:
    residual_variance = _residual_squares(design, values) / (len(values) - design.shape[1])
    return float(1 - residual_variance / (values.var(ddof=1) or np.nan))


def _f_test(design: Floats, values: Floats, *, xy: Floats, covariance: Covariance | None) -> float:
    """Return the p-value of the design against its intercept alone, by generalised least squares."""
    whitened = np.column_stack([values, design])
    if covariance is not None:
        cholesky = np.linalg.cholesky(covariance.among(Sites.at(xy)))
        whitened = linalg.solve_triangular(cholesky, whitened, lower=True)
    response = whitened[:, 0]
    squares_without = _residual_squares(whitened[:, 1:2], response)
    squares_with = _residual_squares(whitened[:, 1:], response)
    extra_columns = design.shape[1] - 1
    degrees_left = len(values) - design.shape[1]
    statistic = (squares_without - squares_with) / extra_columns / (squares_with / degrees_left)
    return float(scipy.stats.f.sf(statistic, extra_columns, degrees_left))


def _residual_squares(design: Floats, values: Floats) -> float:
    coefficients = np.linalg.lstsq(design, values, rcond=None)[0]
    return float(np.sum((values - design @ coefficients) ** 2))
