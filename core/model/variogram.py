"""Empirical semivariograms, overall and by direction, and the sill index."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.errors import InputError, Offer
from core.model.pairs import Pairs, pair_blocks
from core.settings.analysis import Explore
from core.spatial.sites import random_subset, round_step, spacing

MOST_SAMPLES = 6000
"""Beyond this a seeded random subset is used: its 18 million pairs already leave no visible noise."""
_MOST_CLASSES = 200
_COMPASS = ("E–W", "ENE–WSW", "NE–SW", "NNE–SSW", "N–S", "NNW–SSE", "NW–SE", "WNW–ESE")


def compass(angle: float) -> str:
    """The name of an axis, given in degrees anticlockwise from east."""
    return _COMPASS[round(angle / 22.5) % 8]


@dataclass(frozen=True)
class Lags:
    """How pairs are grouped. Class k holds the distances in (k · lag, (k + 1) · lag], up to `max_lag`."""

    lag: float
    max_lag: float
    directions: int = 8
    tolerance: float = 11.25
    bandwidth: float | None = None
    min_pairs: int = 10
    robust: bool = False

    @property
    def classes(self) -> int:
        return int(np.ceil(self.max_lag / self.lag - 1e-9))

    @property
    def angles(self) -> Floats:
        return np.arange(self.directions) * 180 / self.directions

    def nearest(self, angle: float) -> float:
        """The one of the directions that is nearest to an axis, in degrees."""
        turns = np.abs((self.angles - angle + 90) % 180 - 90)
        return float(self.angles[turns.argmin()])


def choose_lags(settings: Explore, xy: Floats) -> Lags:
    """The lags that the settings ask for; by default about twelve classes, out to half the largest distance."""
    reach = settings.max_lag or spacing(xy).largest / 2
    lag = settings.lag or round_step(reach / (12 if len(xy) >= 60 else 8))
    reach = settings.max_lag or max(round(reach / lag), 2) * lag
    if not 1 <= reach / lag <= _MOST_CLASSES:
        raise InputError(
            f"explore.lag ({lag:g} m) must go between 1 and {_MOST_CLASSES} times into explore.max_lag ({reach:g} m).",
            [Offer("Use the default lags", {"explore.lag": None, "explore.max_lag": None})],
        )
    directions = settings.directions or Lags.directions
    return Lags(
        lag=lag,
        max_lag=reach,
        directions=directions,
        tolerance=settings.tolerance or 90 / directions,
        bandwidth=settings.bandwidth,
        min_pairs=settings.min_pairs,
        robust=settings.estimator == "cressie-hawkins",
    )


@dataclass(frozen=True)
class Curve:
    """An empirical variogram, with one entry for each lag class; NaN where a class has no pairs."""

    distance: Floats
    semivariance: Floats
    pairs: Ints
    angle: float | None = None
    sill_index: float = np.nan


@dataclass(frozen=True)
class Variograms:
    """The variograms of one column of values: over all directions, and in each."""

    lags: Lags
    variance: float
    omni: Curve
    directions: tuple[Curve, ...]
    samples: int

    def curve(self, angle: float | None) -> Curve:
        """The curve of one of the directions, or with None that over all."""
        return next(curve for curve in (self.omni, *self.directions) if curve.angle == angle)

    @property
    def sill_index(self) -> Floats:
        return np.array([curve.sill_index for curve in self.directions])

    @property
    def trough(self) -> float | None:
        """The direction of the smallest sill index."""
        return None if np.isnan(self.sill_index).all() else float(self.lags.angles[np.nanargmin(self.sill_index)])

    @property
    def peak(self) -> float | None:
        """The direction of the largest sill index."""
        return None if np.isnan(self.sill_index).all() else float(self.lags.angles[np.nanargmax(self.sill_index)])


def variograms(xy: Floats, values: Floats, lags: Lags, seed: int = 0) -> list[Variograms]:
    """One set for each column of `values`, from one pass over the pairs."""
    rows = random_subset(xy, MOST_SAMPLES, seed)
    columns = np.ascontiguousarray(values.reshape(len(values), -1)[rows].T)
    size = (lags.directions + 1) * lags.classes
    counts = np.zeros(size)
    distances = np.zeros(size)
    sums = np.zeros((len(columns), size))
    for pairs in pair_blocks(xy[rows], lags.max_lag):
        groups = list(_groups(pairs, lags))
        for bins, kept in groups:
            counts += np.bincount(bins, minlength=size)
            distances += np.bincount(bins, pairs.distance[kept], size)
        for total, column in zip(sums, columns, strict=True):
            difference = column.take(pairs.first) - column.take(pairs.second)
            spread = np.sqrt(np.abs(difference)) if lags.robust else difference * difference
            for bins, kept in groups:
                total += np.bincount(bins, spread[kept], size)
    divisor = np.where(counts > 0, counts, np.nan)
    gamma = sums / divisor / 2
    if lags.robust:  # Cressie and Hawkins
        gamma = (sums / divisor) ** 4 / (0.457 + 0.494 / divisor) / 2
    shape = lags.directions + 1, lags.classes
    mean_distance = (distances / divisor).reshape(shape)
    pair_counts = counts.astype(np.int64).reshape(shape)
    return [
        _assemble(lags, column, distance=mean_distance, semivariance=semivariance.reshape(shape), pairs=pair_counts)
        for semivariance, column in zip(gamma, columns, strict=True)
    ]


def members(pairs: Pairs, lags: Lags, angle: float | None, number: int) -> Ints:
    """Which pairs are in lag class `number` of the curve of one direction, or of the overall curve."""
    row = 0 if angle is None else 1 + int(np.abs(lags.angles - angle).argmin())
    every = np.arange(len(pairs.distance))
    return np.concatenate([every[kept][bins == row * lags.classes + number] for bins, kept in _groups(pairs, lags)])


def _groups(pairs: Pairs, lags: Lags) -> Iterator[tuple[Ints, Flags | slice]]:
    """Bins, and the pairs that fall in them: first overall, then by direction. Wide sectors overlap."""
    lag_class = np.minimum((pairs.distance * ((1 - 1e-11) / lags.lag)).astype(np.intp), lags.classes - 1)
    yield lag_class, slice(None)
    count = lags.directions
    step = 180 / count
    # Angles are in steps between directions, and from the nearest one.
    position = pairs.angle / step
    nearest = np.rint(position)
    position -= nearest
    half_width = lags.tolerance / step + 1e-9
    farthest = max(position.max(initial=0), -position.min(initial=0))
    for offset in range(-(count // 2), count // 2 + 1):
        if abs(offset) - farthest > half_width:
            continue
        kept: Flags | slice = slice(None)
        if offset or farthest > half_width or lags.bandwidth is not None:
            turn = position - offset
            kept = np.abs(turn) <= half_width
            if count > 1:  # so that no pair counts twice in one direction
                kept &= (turn >= -count / 2) & (turn < count / 2)
            if lags.bandwidth is not None:
                kept &= pairs.distance * np.abs(np.sin(np.radians(turn * step))) <= lags.bandwidth * (1 + 1e-12)
        first_bins = ((np.arange(count + 1) + offset) % count + 1) * lags.classes
        yield first_bins.take(nearest[kept].astype(np.intp)) + lag_class[kept], kept


def _assemble(lags: Lags, values: Floats, *, distance: Floats, semivariance: Floats, pairs: Ints) -> Variograms:
    """From (1 + directions, classes) tables, whose first row is over all directions."""
    variance = float(values.var(ddof=1))
    highest = np.max(semivariance, axis=1, where=pairs >= lags.min_pairs, initial=-np.inf)
    index = np.where(np.isfinite(highest), highest, np.nan) / (variance or np.nan)
    omni, *directions = (
        Curve(distance[row], semivariance[row], pairs[row], angle=angle, sill_index=float(index[row]))
        for row, angle in enumerate([None, *lags.angles.tolist()])
    )
    return Variograms(lags, variance, omni, directions=tuple(directions), samples=len(values))
