"""Where the values went over the surveys: their centre of mass, and the slope at each target."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.arrays import Floats
from core.predict.averages import Estimate, summarise
from core.predict.measure.series import Series, chance_of_positive
from core.predict.measure.span import least_decisive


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
    """Whether no move at all lies outside the move's 90% ellipse, and outside the interval along its direction."""


@dataclass(frozen=True, eq=False)
class SlopeMap:
    """The slope through all surveys at each target, with its 90% interval."""

    slope: Floats
    low: Floats
    high: Floats
    chance_of_rise: Floats

    def spanning(self, others: Iterable["SlopeMap"]) -> "SlopeMap":
        """The same slopes, with intervals that hold those of other cases, and the least decisive chances."""
        cases = [self, *others]
        return SlopeMap(
            slope=self.slope,
            low=np.min([case.low for case in cases], axis=0),
            high=np.max([case.high for case in cases], axis=0),
            chance_of_rise=least_decisive(case.chance_of_rise for case in cases),
        )


def centre_of_mass(draws: Floats, times: Floats) -> Centre | None:
    """The centre from (maps, surveys, 2) draws, NaN where a map holds nothing; None if most draws have such a map."""
    complete = np.isfinite(draws).all(axis=(1, 2))
    if complete.mean() < 0.5 or complete.sum() < 3:
        return None
    draws = draws[complete]
    moves = draws[:, -1] - draws[:, 0]
    move = moves.mean(axis=0)
    angle = np.arctan2(move[1], move[0])
    squared_mahalanobis = move @ np.linalg.pinv(np.cov(moves.T)) @ move
    moved = summarise(moves @ [np.cos(angle), np.sin(angle)])
    return Centre(
        east=Series.of_draws(draws[..., 0], times),
        north=Series.of_draws(draws[..., 1], times),
        moved=moved,
        angle=float(np.degrees(angle) % 360),
        is_clear=bool(squared_mahalanobis > special.chdtri(2, 0.1) and moved.interval[0] > 0),
    )


def slope_map(draws: Floats) -> SlopeMap:
    """The summary of (maps, targets) slopes."""
    mean = draws.mean(axis=0, dtype=float)
    low, high = np.quantile(draws, [0.05, 0.95], axis=0)
    return SlopeMap(mean, np.minimum(low, mean), np.maximum(high, mean), chance_of_positive(draws).astype(float))
