"""Where predictions are made: the cells of a grid in the boundary, or points from a file."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from rasterio.features import shapes

from core.arrays import Flags, Floats, Ints
from core.errors import InputError, Offer
from core.io.table import Table
from core.spatial.depth_layers import DepthLayers
from core.spatial.grid import Grid
from core.spatial.sites import distinct_places, round_step

DEFAULT_CELLS = 20_000
DEFAULT_BLOCKS = 50_000
MAX_BLOCKS = 1_000_000
_LEAST_DEFAULT_CELLS = 1000
MAX_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class TargetDepths:
    """How targets lie in depth. Each array has an entry for each target."""

    layers: DepthLayers
    plan: "Targets"
    """The cells or the distinct points as seen from above, with no depth."""
    top: Floats
    bottom: Floats
    layer: Ints
    column: Ints
    """Its number in the plan."""

    def take(self, rows: Ints) -> "TargetDepths":
        return replace(
            self, top=self.top[rows], bottom=self.bottom[rows], layer=self.layer[rows], column=self.column[rows]
        )


@dataclass(frozen=True, eq=False)
class Targets:
    """The places to predict at, in metres, and what each counts for in a share or a mean.

    In depth, a grid's targets are blocks: all its cells in the top layer, then all in the next, and so on.
    """

    xy: Floats
    weights: Floats
    """The m² of each cell inside the boundary, the m³ of each block, or 1 for each point."""
    grid: Grid | None
    """Also set for points that happen to lie on a lattice, to draw them as an image. That of blocks is the plan's."""
    boundary: shapely.Geometry | None = None
    """What the cells tile; None for points."""
    table: Table | None = None
    notes: tuple[str, ...] = ()
    depths: TargetDepths | None = None

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def is_area(self) -> bool:
        """Whether the targets are cells or blocks that tile an area, and not points."""
        return self.boundary is not None

    @property
    def is_volume(self) -> bool:
        """Whether the targets are blocks, weighted in m³."""
        return self.is_area and self.depths is not None

    @property
    def depth(self) -> Floats:
        """Of each target's middle, in metres; 0 with no depth."""
        return np.zeros(len(self)) if self.depths is None else (self.depths.top + self.depths.bottom) / 2

    @property
    def plan(self) -> "Targets":
        """The targets as seen from above; with no depth, themselves."""
        return self if self.depths is None else self.depths.plan

    def by_layer(self, values: np.ndarray) -> np.ndarray:
        """From (..., targets) values of a grid to (..., layers, cells of the plan). A flat grid has one layer."""
        return values.reshape(*values.shape[:-1], -1, len(self.plan))

    def in_layer(self, number: int) -> "tuple[Ints, Targets]":
        """The rows of the targets in one layer, and those as flat targets, which any map can draw."""
        if self.depths is None:
            return np.arange(len(self)), self
        rows = np.flatnonzero(self.depths.layer == number)
        if self.is_volume:
            return rows, self.plan
        return rows, replace(self.plan.take(self.depths.column[rows]), weights=self.weights[rows])

    def take(self, rows: Ints) -> "Targets":
        """Only these targets, on the same grid. Some blocks are no longer a grid's layers, and become points."""
        if self.depths is not None:
            table = None if self.table is None else self.table.take(rows)
            return Targets(self.xy[rows], self.weights[rows], None, table=table, depths=self.depths.take(rows))
        grid = None if self.grid is None else replace(self.grid, index=self.grid.index[rows])
        table = None if self.table is None else self.table.take(rows)
        return replace(self, xy=self.xy[rows], weights=self.weights[rows], grid=grid, table=table)

    def outline(self, chosen: Flags) -> shapely.Geometry:
        """The chosen cells as polygons, cut to the boundary. Of blocks, the cells that have a chosen one."""
        assert self.grid is not None
        chosen = np.asarray(self.by_layer(chosen).any(axis=0))
        image = np.nan_to_num(self.grid.image(chosen.astype(np.float32))).astype(np.uint8)
        patches = [shapely.geometry.shape(patch) for patch, _ in shapes(image, image > 0, transform=self.grid.affine)]
        cells = shapely.make_valid(shapely.MultiPolygon(patches))
        parts = shapely.get_parts(shapely.get_parts(cells.intersection(self.boundary)))
        return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))

    def weights_in(self, shape: shapely.Geometry) -> Floats:
        """Each target's weight, counting only the part of it that lies inside `shape`."""
        if self.depths is not None and self.is_volume:
            return np.outer(self.depths.layers.thickness, self.plan.weights_in(shape)).ravel()
        if self.boundary is None or self.grid is None:
            return shapely.intersects_xy(shape, *self.xy.T).astype(float)
        parts = shapely.get_parts(shape.intersection(self.boundary))
        area_inside = shapely.multipolygons(parts[shapely.area(parts) > 0])
        return self.grid.overlap(area_inside)[self.grid.index]


def grid_targets(boundary: shapely.Geometry, cell: float | None) -> Targets:
    """Every cell that overlaps the boundary, weighted by the overlap, so that areas do not drift with the cell size."""
    cell = _cell_size(boundary, cell)
    west, south, east, north = boundary.bounds
    west = np.floor(west / cell) * cell
    south = np.floor(south / cell) * cell
    rows = int(np.ceil((north - south) / cell))
    columns = int(np.ceil((east - west) / cell))
    grid = Grid(west=west, south=south, cell=cell, shape=(rows, columns), index=np.arange(0))
    overlap = grid.overlap(boundary)
    index = np.flatnonzero(overlap > 1e-9 * overlap.max())
    return Targets(xy=grid.centres(index), weights=overlap[index], grid=replace(grid, index=index), boundary=boundary)


def block_targets(boundary: shapely.Geometry, cell: float | None, layers: DepthLayers) -> Targets:
    """The cells of the boundary in each layer, weighted by their volume inside it."""
    cells = min(DEFAULT_BLOCKS // len(layers), DEFAULT_CELLS)
    plan = grid_targets(boundary, _cell_size(boundary, cell, default_cells=max(cells, _LEAST_DEFAULT_CELLS)))
    if len(plan) * len(layers) > MAX_BLOCKS:
        raise InputError(
            f"{len(plan):,} cells in {len(layers):,} layers are more than {MAX_BLOCKS:,} blocks, which is the limit. "
            "Raise area.cell or area.layer.",
            [Offer("Use the default size of blocks", {"area.cell": None, "area.layer": None})],
        )
    layer, column = np.divmod(np.arange(len(layers) * len(plan)), len(plan))
    depths = TargetDepths(layers, plan, top=layers.top[layer], bottom=layers.bottom[layer], layer=layer, column=column)
    return replace(plan, xy=plan.xy[column], weights=np.outer(layers.thickness, plan.weights).ravel(), depths=depths)


def with_depths(points: Targets, top: Floats, bottom: Floats, layers: DepthLayers) -> Targets:
    """The points at these depths, each in the layer that holds its middle."""
    first_rows, column = distinct_places(points.xy)
    xy = points.xy[first_rows]
    plan = Targets(xy, np.ones(len(xy)), lattice_of(xy))
    depths = TargetDepths(layers, plan, top=top, bottom=bottom, layer=layers.at((top + bottom) / 2), column=column)
    return replace(points, grid=None, depths=depths)


def _cell_size(boundary: shapely.Geometry, wanted: float | None, default_cells: int = DEFAULT_CELLS) -> float:
    """The side of a cell in metres: the one wanted, unless it is refused, or else one for about `default_cells`."""
    west, south, east, north = boundary.bounds
    width = east - west
    height = north - south
    # The image spans the bounding box, which for a thin or scattered area is much larger than the area itself.
    smallest = max(np.sqrt(boundary.area / MAX_CELLS), np.sqrt(width * height / (4 * MAX_CELLS)))
    if wanted is None:
        default = max(np.sqrt(boundary.area / default_cells), 3 * smallest)
        return float(f"{default:.2g}")
    use_default = Offer("Use the default cell size", {"area.cell": None})
    if wanted < smallest:
        raise InputError(
            f"area.cell = {wanted:g} m gives more than {MAX_CELLS:,} cells, which is the limit. "
            f"Use {round_step(1.2 * smallest):g} m or more.",
            [use_default],
        )
    if wanted > 1e5 * max(width, height):  # the area would be lost in the rounding of one cell
        raise InputError(
            f"area.cell = {wanted:g} m is far larger than the whole area, which is {width:,.0f} m wide. "
            "Use a smaller one.",
            [use_default],
        )
    return wanted


def lattice_of(xy: Floats) -> Grid | None:
    """The grid on whose centres the points lie, if there are at least 100, one to a cell, and they fill a fifth."""
    gaps = np.concatenate([np.diff(np.unique(np.round(axis, 3))) for axis in xy.T])
    if len(xy) < 100 or not len(gaps):
        return None
    cell = float(gaps.min())
    steps = (xy - xy.min(axis=0)) / cell
    whole_steps = np.round(steps)
    columns, rows = whole_steps.max(axis=0) + 1
    if np.abs(steps - whole_steps).max() > 1e-3 or rows * columns > 5 * len(xy):
        return None
    index = (whole_steps[:, 1] * columns + whole_steps[:, 0]).astype(np.intp)
    if len(set(index)) < len(xy):
        return None
    west, south = xy.min(axis=0) - cell / 2
    return Grid(west=west, south=south, cell=cell, shape=(int(rows), int(columns)), index=index)
