"""How much of a large survey or grid is drawn."""

import math
from functools import cached_property

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.ingest.places.targets import Targets
from dashboard.plots import style

_MOST_PIXELS = 90_000
_MOST_BLOCKS = 250_000
_MOST_POINTS = 8_000


def drawn_rows(count: int, most: int = _MOST_POINTS) -> Ints:
    """Choose the rows to draw: all, or a fixed random part of too many."""
    if count <= most:
        return np.arange(count)
    shuffled = np.random.default_rng(0).permutation(count)
    return np.sort(shuffled[:most])


class Canvas:
    """The targets as drawn: an image of every `stride`-th cell, or the points in `rows`, as many as a screen shows."""

    def __init__(self, targets: Targets) -> None:
        self.targets = targets
        self.stride = 1
        self.rows: Ints | None = None
        if targets.grid is None:
            self.rows = drawn_rows(len(targets))
        else:
            height, width = targets.grid.shape
            layer_count = len(targets.depths.layers) if targets.depths else 1
            self.stride = int(np.ceil(np.sqrt(height * width / min(_MOST_PIXELS, _MOST_BLOCKS / layer_count))))

    def lay_out(self, values: Floats) -> Floats:
        """Arrange one value for each target as it is drawn, in single precision. Blocks give a stack of images."""
        if self.targets.grid is None:
            return style.single(values[self.rows])
        if self.targets.is_volume:
            return np.stack([self.image_of_plan(layer) for layer in self.targets.by_layer(values)])
        return self.image_of_plan(values)

    def image_of_plan(self, values: Floats) -> Floats:
        """Arrange one value for each cell of a grid, as seen from above."""
        grid = self.targets.grid
        assert grid is not None
        if self.stride == 1:
            return grid.image(style.single(values))
        shown = self._target_of_pixel
        return np.where(shown >= 0, style.single(values)[shown], np.float32(np.nan))

    @cached_property
    def _pixel_of_cell(self) -> tuple[Ints, Ints]:
        """The row and the column of the drawn image in which each cell of the plan lies."""
        assert self.targets.grid is not None
        row, column = np.divmod(self.targets.grid.index, self.targets.grid.shape[1])
        return row // self.stride, column // self.stride

    @cached_property
    def _target_of_pixel(self) -> Ints:
        """The cell nearest to the middle of each pixel, or −1. A pixel that has any cell is painted, up to the edge."""
        grid = self.targets.grid
        assert grid is not None
        within = np.array(np.divmod(grid.index, grid.shape[1])) % self.stride
        nearest_first = np.argsort(np.abs(within - self.stride // 2).sum(axis=0), kind="stable")
        shape = tuple(math.ceil(side / self.stride) for side in grid.shape)
        pixels, first = np.unique(np.ravel_multi_index(self._pixel_of_cell, shape)[nearest_first], return_index=True)
        shown = np.full(shape, -1)
        shown.flat[pixels] = nearest_first[first]
        return shown

    def depth_columns(self, rows: Ints | None) -> dict[str, Floats]:
        """Give the columns by which points at these targets follow the depth slider; none with no depth."""
        depths = self.targets.depths
        return {} if depths is None else {"top": depths.top[rows], "bottom": depths.bottom[rows]}

    def sparse(self, flags: Flags) -> Ints:
        """Choose flagged targets on an open lattice, to hatch them."""
        grid = self.targets.grid
        flagged = np.flatnonzero(flags)
        if grid is None:
            return flagged[drawn_rows(len(flagged), 2000)]
        row, column = np.divmod(grid.index[flagged % len(grid.index)], grid.shape[1])
        gap = max(grid.shape) // 45 + 1
        return flagged[(row % gap == 0) & (column % gap == 0)]

    def weights(self) -> Floats:
        """Weigh the drawn targets, so that they have the same total as all targets."""
        weights = self.targets.weights
        if self.stride > 1:  # each cell carries its whole pixel, which at the edge is only partly inside
            pixel = np.ravel_multi_index(self._pixel_of_cell, self._target_of_pixel.shape)
            by_layer = weights.reshape(-1, len(pixel))
            weights = np.concatenate([np.bincount(pixel, layer)[pixel] for layer in by_layer])
        drawn = np.nan_to_num(self.lay_out(weights)).ravel()
        return drawn * np.float32(self.targets.weights.sum() / drawn.sum(dtype=float))
