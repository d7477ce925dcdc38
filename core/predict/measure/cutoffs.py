"""The thresholds at which ground is measured."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from core.arrays import Floats


@dataclass(frozen=True)
class Cutoffs:
    levels: Floats
    """Rising, in the data's unit."""
    side: str = "over"
    sd: float = 0.0
    """The standard deviation of an uncertain threshold, which moves all levels of a simulated map alike."""
    usual: Floats | None = None
    """Rising levels that stay the same whatever limit is typed, and that most of the `levels` are among."""

    def counted(self, count: Callable[["Cutoffs"], Floats]) -> Floats:
        """What `count` gives at the levels, along its last axis.

        The usual levels are counted apart from the others, so that a cache of them serves any typed limit.
        """
        if self.usual is None or not len(self.usual):
            return count(replace(self, usual=None))
        others = np.setdiff1d(self.levels, self.usual)
        groups = [levels for levels in (self.usual, others) if len(levels)]
        counts = np.concatenate([count(Cutoffs(levels, self.side, self.sd)) for levels in groups], axis=-1)
        order = np.argsort(np.concatenate(groups))
        return counts[..., order[np.searchsorted(np.concatenate(groups)[order], self.levels)]]


PRESENT = Cutoffs(np.zeros(1))
"""Any value over 0."""


def threshold_errors(count: int) -> Floats:
    """A standard normal error for each of `count` maps: even quantiles, in an order unrelated to that of the maps."""
    ranks = np.argsort(np.argsort(np.arange(count) * 0.41421356237 % 1))
    return special.ndtri((ranks + 0.5) / count)


def round_levels(low: float, middle: float, high: float, count: int = 160) -> Floats:
    """Round values for a slider: evenly spaced, or closer together at the low end where the values are skewed."""
    if low > 0 and high > 12 * low:
        digits = 2 if high > 30 * low else 3
        return np.unique([float(f"{value:.{digits}g}") for value in np.geomspace(low, high, count)])
    width = max(high - low, 1e-9 * abs(high), 1e-300)
    if 0 < middle - low < width / 6:
        steps = np.linspace(0, np.log1p(width / (middle - low)), count)
        wanted = low + (middle - low) * np.expm1(steps)
        return np.unique([_rounded(value, gap) for value, gap in zip(wanted, np.gradient(wanted), strict=True)])
    return np.unique([_rounded(value, width / count) for value in low + np.linspace(0, width, 2 * count)])


def _rounded(value: float, gap: float) -> float:
    """The nearest multiple of a step near `gap` that is 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(gap))
    step = power * min(factor for factor in (1, 2, 5, 10) if factor * power >= 0.8 * gap)
    return float(f"{round(value / step) * step:.12g}")
