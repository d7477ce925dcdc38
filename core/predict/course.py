"""The course of an area through all surveys, from maps that are drawn jointly.

A slope is that of the least-squares line through the surveys, Σ (tₖ − t̄) vₖ / Σ (tₖ − t̄)². Each draw has its own.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from core.arrays import Floats
from core.predict.averages import Estimate, summarise


@dataclass(frozen=True, eq=False)
class Series:
    """A quantity in each survey, with the ends of its 90% interval."""

    value: Floats
    low: Floats
    high: Floats
    slope: Estimate
    chance_of_rise: float
    """That the slope is positive."""
    change: Estimate
    """From the first survey to the last."""
    chance_of_increase: float

    def at(self, which: int) -> Estimate:
        return Estimate(float(self.value[which]), (float(self.low[which]), float(self.high[which])))

    def times(self, factor: float) -> "Series":
        slope, change = (
            Estimate(own.value * factor, (own.interval[0] * factor, own.interval[1] * factor))
            for own in (self.slope, self.change)
        )
        value, low, high = (column * factor for column in (self.value, self.low, self.high))
        return Series(value, low, high, slope, self.chance_of_rise, change, self.chance_of_increase)


@dataclass(frozen=True, eq=False)
class Centre:
    """The centre of mass, in metres."""

    east: Series
    north: Series
    moved: Estimate
    """From the first survey to the last, along the direction of the estimate."""
    angle: float
    """Of that move, in degrees anticlockwise from east."""
    is_clear: bool
    """Whether no move at all lies outside the move's 90% ellipse."""


@dataclass(frozen=True, eq=False)
class SlopeMap:
    slope: Floats
    low: Floats
    high: Floats
    chance_of_rise: Floats


def slope_weights(times: Floats) -> Floats:
    centred = times - times.mean()
    return centred / (centred @ centred)


def chance_of_positive(draws: Floats) -> Floats:
    """Along the first axis. No change counts half."""
    return (1 + np.sign(draws).mean(axis=0)) / 2


def series(draws: Floats, times: Floats, value: Floats | None = None) -> Series:
    """From (maps, surveys) draws; by default about their mean."""
    value, weights = draws.mean(axis=0) if value is None else value, slope_weights(times)
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    # Less the first survey, a draw that never changes has a slope of exactly 0.
    rises = draws - draws[:, :1]
    slopes, changes = rises @ weights, rises[:, -1]
    return Series(
        value, np.minimum(low, value), np.maximum(high, value),
        summarise(slopes, float((value - value[0]) @ weights)), float(chance_of_positive(slopes)),
        summarise(changes, float(value[-1] - value[0])), float(chance_of_positive(changes)),
    )  # fmt: skip


def centre(draws: Floats, times: Floats) -> Centre | None:
    """From (maps, surveys, 2) draws, NaN where a map holds nothing. None if most draws have such a survey."""
    whole = np.isfinite(draws).all(axis=(1, 2))
    if whole.mean() < 0.5 or whole.sum() < 3:
        return None
    draws = draws[whole]
    moves = draws[:, -1] - draws[:, 0]
    move = moves.mean(axis=0)
    angle, distance = np.arctan2(move[1], move[0]), move @ np.linalg.pinv(np.cov(moves.T)) @ move
    return Centre(
        series(draws[..., 0], times), series(draws[..., 1], times),
        summarise(moves @ [np.cos(angle), np.sin(angle)]), float(np.degrees(angle) % 360),
        bool(distance > stats.chi2.ppf(0.9, 2)),
    )  # fmt: skip


def slope_map(draws: Floats) -> SlopeMap:
    """From (maps, targets) slopes."""
    mean, (low, high) = draws.mean(axis=0, dtype=float), np.quantile(draws, [0.05, 0.95], axis=0)
    return SlopeMap(mean, np.minimum(low, mean), np.maximum(high, mean), chance_of_positive(draws).astype(float))
