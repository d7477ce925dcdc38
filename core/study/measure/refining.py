"""A first answer from a few simulated maps, while all of them are drawn.

The few are a simulation of their own, so the final answer is the same with or without them.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from core.predict.ensemble.ensemble import Ensemble
from core.progress import calling_it
from core.study.run import FIRST_MAPS, Run

T = TypeVar("T")
_LONG_SIMULATION = 6_000_000
"""So many simulated values take several seconds."""
_FIRST_MEMBERS = 4


class _LongSimulation(Exception):
    """The answer needs maps that would take long to draw."""


def refined(run: Run, answer: Callable[[Run], T]) -> Iterator[T]:
    """The answer; and before it, if its maps take long and are not yet drawn, the answer from a few."""
    try:
        yield answer(replace(run, maps="unless slow"))
        return
    except _LongSimulation:
        pass
    yield answer(replace(run, maps="first"))
    with calling_it(f"This is a first answer, from {FIRST_MAPS} simulated maps. Refining it"):
        final = answer(run)
    yield final


def long_simulation(run: Run, values: int) -> Callable[..., Any]:
    """The run's cache, for a simulation of so many values. A long one turns `refined` to a first answer."""
    is_long = values >= _LONG_SIMULATION and run.exceedance.simulations >= 4 * FIRST_MAPS

    def cached(simulate: Callable[..., T], *args: Any, **kwargs: Any) -> T:
        if run.maps == "unless slow" and is_long and not run.cache.holds(simulate, *args, **kwargs):
            raise _LongSimulation
        return run.cache(simulate, *args, **kwargs)

    return cached


def first_members(plausible: Ensemble) -> Ensemble:
    """A few members, spread evenly over the ensemble's weight. Each costs a factorisation, however few maps it has."""
    if len(plausible.members) <= _FIRST_MEMBERS:
        return plausible
    quantiles = (np.arange(_FIRST_MEMBERS) + 0.5) / _FIRST_MEMBERS
    numbers = np.searchsorted(np.cumsum(plausible.weights), quantiles * sum(plausible.weights))
    numbers[0] = 0  # some figures are taken from the maps under the best transform alone
    members = tuple(replace(plausible.members[number], weight=1 / _FIRST_MEMBERS) for number in numbers)
    return replace(plausible, members=members)
