"""The pairs of samples within a distance, in blocks, so that memory does not grow with their number."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.progress import report

_BLOCK_ELEMENTS = 2**16


@dataclass(frozen=True, eq=False)
class Pairs:
    first: Ints
    second: Ints
    dx: Floats
    dy: Floats
    distance: Floats

    @property
    def angle(self) -> Floats:
        """Degrees anticlockwise from east, in [0, 180]."""
        angle = np.degrees(np.arctan2(self.dy, self.dx))
        return angle + 180 * (angle < 0)


def pair_blocks(xy: Floats, reach: float) -> Iterator[Pairs]:
    """Every pair of distinct places at most `reach` apart, once."""
    axis = int(np.argmax(np.ptp(xy, axis=0)))
    order = np.argsort(xy[:, axis], kind="stable")
    x, y, along = xy[order, 0], xy[order, 1], xy[order, axis]
    reach *= 1 + 1e-12
    rows = max(_BLOCK_ELEMENTS // len(xy), 1)
    for start in range(0, len(xy) - 1, rows):
        report("Comparing pairs of samples", 1 - (1 - start / len(xy)) ** 2)
        stop = min(start + rows, len(xy))
        end = int(np.searchsorted(along, along[stop - 1] + reach, side="right"))
        dx, dy = x[start:end] - x[start:stop, None], y[start:end] - y[start:stop, None]
        squares = dx * dx + dy * dy
        near = (squares <= reach * reach) & (squares > 0)
        near[:, : stop - start] &= ~np.tri(stop - start, dtype=bool)
        flat = np.flatnonzero(near)
        i = np.repeat(np.arange(stop - start), np.count_nonzero(near, axis=1))
        first, second = order[start:stop].take(i), order[start:end].take(flat - i * (end - start))
        yield Pairs(first, second, dx.take(flat), dy.take(flat), np.sqrt(squares.take(flat)))
