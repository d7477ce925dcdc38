"""The values on their own: their shape, the transform that suits them, and those at odds with their neighbours."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special
from scipy.spatial import KDTree

from core.arrays import Floats, Ints

_NEIGHBOURS = 8
OUTLIER_SCORE = 4.0


@dataclass(frozen=True, eq=False)
class Distribution:
    """The shape of the values, for a histogram with these `edges` and a Q–Q plot."""

    skewness: float
    edges: Floats
    normal_scores: Floats
    """For each value, where a normal distribution of the same mean and spread would put its rank."""


@dataclass(frozen=True)
class Suggestion:
    """A transform that suits the values, with their skewness after and before it."""

    transform: str
    skewness: float
    raw_skewness: float


@dataclass(frozen=True, eq=False)
class Outliers:
    """The samples that are at odds with their neighbours."""

    rows: Ints
    """The outliers, the most extreme first."""
    scores: Floats
    """Every sample's difference from its neighbours' median, in robust standard deviations."""
    neighbours: Floats
    """The median of every sample's neighbours."""


def skewness(values: Floats) -> float:
    """Compute m₃ / m₂^1.5 from the central moments; NaN if the values are all alike."""
    centred = values - values.mean()
    return float(np.mean(centred**3) / (np.mean(centred**2) ** 1.5 or np.nan))


def normal_scores(values: Floats) -> Floats:
    """Compute Φ⁻¹((rank − ½) / n) for each value. Ties are ranked in their order."""
    ranks = scipy.stats.rankdata(values, method="ordinal")
    return special.ndtri((ranks - 0.5) / len(values))


def distribution(values: Floats) -> Distribution:
    """Describe the shape of the values."""
    bins = int(np.clip(1.5 * np.sqrt(len(values)), 6, 40))
    expected = values.mean() + values.std(ddof=1) * normal_scores(values)
    return Distribution(skewness(values), edges=np.histogram_bin_edges(values, bins), normal_scores=expected)


def suggest_transform(values: Floats) -> Suggestion:
    """Suggest none while the skewness is under 0.5; otherwise the transform that leaves least, the logarithm preferred.

    Where even that leaves more than 1.5, suggest normal scores.
    """
    transformed = {"none": values}
    if values.min() >= 0:
        transformed["sqrt"] = np.sqrt(values)
    if values.min() > 0:
        transformed["log"] = np.log(values)
    skew_left = {name: abs(_winsorised_skewness(column)) for name, column in transformed.items()}

    def handicapped(name: str) -> float:
        return skew_left[name] - 0.25 if name == "log" else skew_left[name]

    best = min(skew_left, key=handicapped) if skew_left["none"] >= 0.5 else "none"
    if skew_left[best] > 1.5:
        scores = special.ndtri(scipy.stats.rankdata(values) / (len(values) + 1))
        return Suggestion("normal-score", skewness(scores), raw_skewness=skewness(values))
    return Suggestion(best, skewness(transformed[best]), raw_skewness=skewness(values))


def _winsorised_skewness(values: Floats) -> float:
    """Compute the skewness with the outer 1% at each end pulled in, so that one wrong value does not decide."""
    low, high = np.quantile(values, [0.01, 0.99])
    return skewness(np.clip(values, low, high))


def spatial_outliers(xy: Floats, values: Floats) -> Outliers:
    """Score each sample against the median of its eight nearest, and flag scores too large for so many samples."""
    neighbours = np.median(values[_nearest_others(xy)], axis=1)
    difference = values - neighbours
    # The 80% quantile stays above 0 where half the values are tied, as at a detection limit.
    robust_sd = np.quantile(np.abs(difference), 0.8) / special.ndtri(0.9)
    scores = difference / (robust_sd or difference.std() or 1.0)
    limit = max(OUTLIER_SCORE, -special.ndtri(0.025 / len(values)))
    rows = np.flatnonzero(np.abs(scores) > limit)
    worst_first = rows[np.argsort(-np.abs(scores[rows]))]
    return Outliers(worst_first, scores, neighbours)


def _nearest_others(xy: Floats) -> Ints:
    """Find the rows of each sample's nearest neighbours, (samples, neighbours)."""
    count = min(_NEIGHBOURS, len(xy) - 1)
    _, nearest = KDTree(xy).query(xy, k=count + 1)
    # Among replicates a sample need not come first in its own list.
    is_itself = nearest == np.arange(len(xy))[:, None]
    others = np.argsort(is_itself, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(nearest, others, axis=1)
