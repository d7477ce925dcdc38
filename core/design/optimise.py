"""Spatial simulated annealing, finished by exchange."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from core.arrays import Flags, Floats, Ints
from core.design.criterion import Criterion
from core.progress import report

Rule = Callable[[Ints, Ints, Ints], Flags]
"""Given the sites: may site number positions[j] move to places[j]?"""
Watcher = Callable[[Ints, float], None]
"""Is shown the best sites so far, and their criterion."""

_STAGES = 60
_FULL_EXCHANGE = 4e8
"""Sites × places × targets up to which the exchange tries every place, and not only the near ones."""


@dataclass(frozen=True, eq=False)
class Moves:
    xy: Floats
    """Of every place in the pool."""
    open_places: Ints
    movable: Ints
    """Positions in the criterion's list of sites."""
    rule: Rule | None = None

    def allowed(self, sites: Ints, positions: Ints, places: Ints) -> Flags:
        free = ~(places[:, None] == sites).any(axis=1)
        return free if self.rule is None else free & self.rule(sites, positions, places)


def anneal(
    criterion: Criterion, moves: Moves, random: np.random.Generator, tries: int, watch: Watcher | None = None
) -> None:
    """Leaves `criterion` at the best design seen. Steps shrink from the width of the area to that of a neighbour."""
    tree = KDTree(moves.xy[moves.open_places])
    width = float(np.hypot(*np.ptp(tree.data, axis=0)))
    nearest = float(np.median(tree.query(tree.data, k=min(4, tree.n))[0].reshape(tree.n, -1)[:, -1])) or width
    usual = max(0.2 * width / np.sqrt(len(moves.movable)), nearest)
    best, lowest, temperature, batch = criterion.sites.copy(), criterion.value, None, 4

    def propose(count: int, stride: float) -> tuple[Ints, Ints]:
        positions = random.choice(moves.movable, count)
        strides = np.where(random.random(count) < 0.1, width / 3, stride)[:, None]
        aims = moves.xy[criterion.sites[positions]] + strides * random.standard_normal((count, 2))
        places = np.where(random.random(count) < 0.05, random.integers(tree.n, size=count), tree.query(aims)[1])
        return positions, moves.open_places[places]

    for stage in range(_STAGES):
        report("Moving the sites", stage / _STAGES)
        progress, done, accepted = stage / (_STAGES - 1), 0, 0
        all_positions, all_places = propose(max(tries // _STAGES, 32), usual * (nearest / usual) ** progress)
        while done < len(all_places):
            positions, places = all_positions[done : done + batch], all_places[done : done + batch]
            tried = np.flatnonzero(moves.allowed(criterion.sites, positions, places))
            rises = criterion.if_moved(positions[tried], places[tried]) - criterion.value if len(tried) else np.empty(0)
            if temperature is None and np.isfinite(rises).any():
                temperature = _first_temperature(criterion, moves, *propose(200, usual))
            # Tries are weighed in batches, but only up to the first that is taken: the rest belong to the next design.
            taken = np.flatnonzero(rises < (temperature or 0) * 0.01**progress * random.exponential(size=len(rises)))
            if not len(taken):
                done += batch
                continue
            first = tried[taken[0]]
            criterion.move(positions[first], places[first])
            done, accepted = done + first + 1, accepted + 1
            if criterion.value < lowest:
                best, lowest = criterion.sites.copy(), criterion.value
        batch = int(np.clip(2 * done / (accepted + 1), 4, 48))
        if watch is not None:
            watch(best, lowest)
    criterion.sites = best
    criterion.refresh()


def _first_temperature(criterion: Criterion, moves: Moves, positions: Ints, places: Ints) -> float:
    tried = moves.allowed(criterion.sites, positions, places)
    rises = (
        np.abs(criterion.if_moved(positions[tried], places[tried]) - criterion.value) if tried.any() else np.zeros(1)
    )
    return 0.3 * float(np.median(rises[np.isfinite(rises)])) if np.isfinite(rises).any() else 0.0


def exchange(criterion: Criterion, moves: Moves, random: np.random.Generator, watch: Watcher | None = None) -> None:
    """Move each site in turn to its best place, until a whole round gains nothing."""
    tree, open_places = KDTree(moves.xy[moves.open_places]), moves.open_places
    everywhere = len(moves.movable) * len(open_places) * len(criterion.pool.prior) <= _FULL_EXCHANGE
    for _ in range(30):
        report("Exchanging sites")
        before = criterion.value
        for position in moves.movable:
            places = open_places
            if not everywhere:
                near = tree.query(moves.xy[criterion.sites[position]], k=min(24, tree.n))[1]
                places = open_places[np.union1d(near, random.integers(tree.n, size=8))]
            places = places[moves.allowed(criterion.sites, np.full(len(places), position), places)]
            if len(places):
                blocks = np.array_split(places, len(places) // 256 + 1)
                values = np.concatenate([criterion.if_moved(np.full(len(block), position), block) for block in blocks])
                if values.min() < criterion.value * (1 - 1e-12):
                    criterion.move(position, places[values.argmin()])
        if watch is not None:
            watch(criterion.sites.copy(), criterion.value)
        if criterion.value > before * (1 - (1e-12 if everywhere else 1e-5)):
            break
    criterion.refresh()
