"""Intervals that span several cases between which the samples cannot decide.

A mixture of the cases would leave a tenth of one of them beyond an end of its 90% interval. So the same simulated maps
are counted again in each case, and an interval reaches from the lowest end of any case to the highest.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from core.arrays import Floats
from core.predict.averages import Estimate, summarise

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Span(Generic[T]):
    """One thing for each of the other cases, such as its shifts, its maps or its draws. Most studies have none."""

    for_all: tuple[T, ...] = ()
    """The cases that every interval spans."""
    for_changes: tuple[T, ...] = ()
    """Those that only the interval of a change or of a slope spans."""

    @property
    def cases(self) -> tuple[T, ...]:
        return self.for_all + self.for_changes

    def map(self, function: Callable[[T], U]) -> "Span[U]":
        """The span of what the function makes of each case."""
        return Span(tuple(map(function, self.for_all)), tuple(map(function, self.for_changes)))

    def filled_with(self, things: Sequence[U]) -> "Span[U]":
        """The span of other things, which are in the order of `cases`."""
        return Span(tuple(things[: len(self.for_all)]), tuple(things[len(self.for_all) :]))


def spanning(draws: Floats, others: Iterable[Floats], value: float | None = None) -> Estimate:
    """The estimate of `summarise`, with an interval that also holds the central 90% of each of the other draws."""
    estimate = summarise(draws, value)
    ends = np.array([estimate.interval, *(summarise(other, estimate.value).interval for other in others)])
    return Estimate(estimate.value, (float(ends[:, 0].min()), float(ends[:, 1].max())))


def least_decisive(chances: Iterable[Floats]) -> Floats:
    """Of several cases' chances, the one nearest to a half; a half where they are on both sides of it."""
    stacked = np.array(list(chances))
    return np.clip(0.5, stacked.min(axis=0), stacked.max(axis=0))
