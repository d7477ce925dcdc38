"""A quantity in one or more surveys, with its value in every simulated map.

A slope is that of the least-squares line through the surveys, Σ (tₖ − t̄) vₖ / Σ (tₖ − t̄)². Each draw has its own.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from core.arrays import Floats
from core.predict.averages import Estimate
from core.predict.measure.hot_spot import hot_spot_sizes
from core.predict.measure.span import Span, least_decisive, spanning
from core.predict.tendency import Tendency


@dataclass(frozen=True, eq=False)
class Series:
    """Every interval is the central 90% of the draws, widened if need be to hold the estimate and the `span`."""

    value: Floats
    """The estimate in each survey."""
    draws: Floats
    """(maps, surveys), from maps that were drawn jointly. There are none where nothing was simulated."""
    times: Floats
    unseen: Floats | None = None
    """For a mean, the allowance for an unseen hot spot in each survey. It raises the upper ends, and nothing else."""
    span: Span[Floats] = field(default_factory=Span)
    """The draws in other cases. A chance of a change is that of the case that leaves it most in doubt."""

    @classmethod
    def of_draws(cls, draws: Floats, times: Floats) -> "Series":
        """The series whose estimates are the means of its draws."""
        if not len(draws):
            return cls(np.full(len(times), np.nan), draws, times)
        # Survey by survey, so that a mean is the same to the last digit whichever others are measured with it.
        return cls(np.array([column.mean() for column in draws.T]), draws, times)

    @property
    def is_simulated(self) -> bool:
        return len(self.draws) > 0

    @cached_property
    def _quantiles(self) -> Floats:
        """(2, cases, surveys)."""
        draws = np.stack([self.draws, *self.span.for_all], axis=1)
        quantiles = np.quantile(draws, [0.05, 0.95], axis=0)
        if self.unseen is not None:
            with_hot_spot = draws + np.outer(hot_spot_sizes(len(draws)), self.unseen)[:, None]
            quantiles[1] = np.quantile(with_hot_spot, 0.95, axis=0)
        return quantiles

    @property
    def low(self) -> Floats:
        return np.minimum(self._quantiles[0].min(axis=0), self.value)

    @property
    def high(self) -> Floats:
        return np.maximum(self._quantiles[1].max(axis=0), self.value)

    def at(self, survey: int = 0) -> Estimate:
        return Estimate(float(self.value[survey]), (float(self.low[survey]), float(self.high[survey])))

    def scaled(self, factor: float) -> "Series":
        unseen = None if self.unseen is None else self.unseen * factor
        span = self.span.map(lambda draws: draws * factor)
        return replace(self, value=self.value * factor, draws=self.draws * factor, unseen=unseen, span=span)

    def _slopes(self, values: Floats) -> Floats:
        # Less the first survey, a draw that never changes has a slope of exactly 0.
        return (values - values[..., :1]) @ slope_weights(self.times)

    def _estimate_of(self, comparison: Callable[[Floats], Floats]) -> Estimate:
        """The estimate of a comparison between the surveys, which are its argument's last axis."""
        return spanning(comparison(self.draws), map(comparison, self.span.cases), float(comparison(self.value)))

    def _chance_of_positive(self, comparison: Callable[[Floats], Floats]) -> float:
        return float(least_decisive(chance_of_positive(comparison(draws)) for draws in (self.draws, *self.span.cases)))

    @property
    def slope(self) -> Estimate:
        return self._estimate_of(self._slopes)

    @property
    def chance_of_rise(self) -> float:
        """The chance that the slope is positive."""
        return self._chance_of_positive(self._slopes)

    @property
    def change(self) -> Estimate:
        """The last survey less the first."""
        return self._estimate_of(_changes)

    @property
    def percent_change(self) -> Estimate:
        """From the first survey to the last; NaN where the first can be 0 or less."""
        draws = np.vstack([self.draws, *self.span.cases])
        if not ((draws[:, 0] > 0).all() and (draws[:, -1] >= 0).all()):
            return Estimate(np.nan, (np.nan, np.nan))
        return self._estimate_of(lambda values: 100 * (values[..., -1] / values[..., 0] - 1))

    @property
    def chance_of_increase(self) -> float:
        """The chance that the last survey is above the first."""
        return self._chance_of_positive(_changes)

    @property
    def tendency(self) -> Tendency:
        """Which way it went from the first survey to the last."""
        return Tendency.of(self.change.value, self.chance_of_increase)

    @property
    def slope_tendency(self) -> Tendency:
        """Which way the line through all surveys goes."""
        return Tendency.of(self.slope.value, self.chance_of_rise)


def _changes(values: Floats) -> Floats:
    return values[..., -1] - values[..., 0]


def slope_weights(times: Floats) -> Floats:
    """The weights whose product with a value at each time is the least-squares slope."""
    centred = times - times.mean()
    return centred / (centred @ centred)


def chance_of_positive(draws: Floats) -> Floats:
    """The share of positive draws along the first axis. A draw of exactly 0 counts half."""
    return (1 + np.sign(draws).mean(axis=0)) / 2
