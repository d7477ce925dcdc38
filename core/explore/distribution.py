"""The values on their own: their shape, the transform that suits them, and those at odds with their neighbours."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats
from scipy.spatial import KDTree

from core.arrays import Floats, Ints

_NEIGHBOURS = 8
OUTLIER_SCORE = 4.0


@dataclass(frozen=True, eq=False)
class Distribution:
    skewness: float
    edges: Floats
    normal_scores: Floats
    """For each value, where a normal distribution of the same mean and spread would put its rank."""


@dataclass(frozen=True)
class Suggestion:
    transform: str
    skewness: float
    raw_skewness: float


@dataclass(frozen=True, eq=False)
class Outliers:
    rows: Ints
    """The most extreme first."""
    scores: Floats
    """Of every sample: its difference from its neighbours' median, in robust standard deviations."""
    neighbours: Floats


def skewness(values: Floats) -> float:
    centred = values - values.mean()
    return float(np.mean(centred**3) / (np.mean(centred**2) ** 1.5 or np.nan))


def normal_scores(values: Floats) -> Floats:
    return special.ndtri((stats.rankdata(values, method="ordinal") - 0.5) / len(values))


def distribution(values: Floats) -> Distribution:
    bins = int(np.clip(1.5 * np.sqrt(len(values)), 6, 40))
    expected = values.mean() + values.std(ddof=1) * normal_scores(values)
    return Distribution(skewness(values), np.histogram_bin_edges(values, bins), expected)


def suggest_transform(values: Floats) -> Suggestion:
    """No transform while the skewness is under 0.5; otherwise the one that leaves least, with the logarithm preferred.

    The outer 1% at each end is pulled in first, so that one wrong value does not decide.
    """
    options = {"none": values}
    if values.min() >= 0:
        options["sqrt"] = np.sqrt(values)
    if values.min() > 0:
        options["log"] = np.log(values)
    left = {name: abs(skewness(np.clip(item, *np.quantile(item, [0.01, 0.99])))) for name, item in options.items()}
    best = "none" if not left["none"] >= 0.5 else min(left, key=lambda name: left[name] - 0.25 * (name == "log"))
    if left[best] > 1.5:
        return Suggestion(
            "normal-score", skewness(special.ndtri(stats.rankdata(values) / (len(values) + 1))), skewness(values)
        )
    return Suggestion(best, skewness(options[best]), skewness(values))


def spatial_outliers(xy: Floats, values: Floats) -> Outliers:
    count = min(_NEIGHBOURS, len(values) - 1)
    nearest = KDTree(xy).query(xy, k=count + 1)[1]
    # Among replicates a sample need not come first in its own list.
    others = np.argsort(nearest == np.arange(len(values))[:, None], axis=1, kind="stable")[:, :count]
    neighbours = np.median(values[np.take_along_axis(nearest, others, axis=1)], axis=1)
    difference = values - neighbours
    # The 80% quantile stays above 0 where half the values are tied, as at a detection limit.
    spread = np.quantile(np.abs(difference), 0.8) / special.ndtri(0.9) or difference.std() or 1.0
    scores = difference / spread
    limit = max(OUTLIER_SCORE, -special.ndtri(0.025 / len(values)))
    rows = np.flatnonzero(np.abs(scores) > limit)
    return Outliers(rows[np.argsort(-np.abs(scores[rows]))], scores, neighbours)
