"""Values that may explain the measurements: a table's columns, and distances to features."""

from dataclasses import dataclass

import numpy as np
import shapely

from core.arrays import Flags, Floats, Objects
from core.errors import InputError, counted
from core.io.notation.names import labels
from core.io.notation.numbers import Spelling, is_numeric, read_numbers
from core.io.table import Table
from core.progress import report

_POINTS_AT_ONCE = 50_000
_SEGMENTS_IN_PIECE = 8


@dataclass(frozen=True)
class Column:
    """A covariate's values: numbers, with NaN where one is missing, or class labels, with None."""

    values: Objects
    notes: tuple[str, ...] = ()

    @property
    def is_class(self) -> bool:
        return self.values.dtype == object

    @property
    def known(self) -> Flags:
        """For each row, whether it has a value."""
        return self.values.astype(bool) if self.is_class else np.isfinite(self.values)


def table_column(table: Table, header: str, as_class: bool | None, spelling: Spelling) -> Column:
    """Read a column as a covariate. With `as_class` None, text is taken as classes and numbers as numbers."""
    cells = table.columns[header]
    if as_class is None:
        as_class = not is_numeric(cells)
    if as_class:
        return Column(labels(cells))
    numbers = read_numbers(table, header, spelling)
    notes = list(numbers.notes)
    where = f"{table.name}, column '{header}'"
    if text_count := int(numbers.text.sum()):
        line = table.cite(table.lines_of(header)[numbers.text][:1])
        notes.append(f"{where}: text in {counted(text_count, 'cell')} (first on {line}) counts as missing.")
    if non_detect_count := int(numbers.below.sum()):
        notes.append(f"{where}: half the limit stands for {counted(non_detect_count, 'non-detect')}.")
    return Column(np.where(numbers.below, numbers.values / 2, numbers.values), tuple(notes))


def distance_to(shapes: Objects, xy: Floats, name: str) -> Floats:
    """Metres from each of `xy` to the nearest point, line or polygon of the file `name`; 0 inside a polygon."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes)))
    parts = parts[~shapely.is_empty(parts)]
    if not len(parts):
        raise InputError(f"{name} holds no shapes to measure a distance to. Check the file.")
    dimension = shapely.get_dimensions(parts)
    polygons = parts[dimension == 2]
    lines = np.concatenate([parts[dimension == 1], shapely.get_rings(polygons)])
    tree = shapely.STRtree([*_short_pieces(lines), *parts[dimension == 0]], node_capacity=4)
    distance = np.empty(len(xy))
    for start in range(0, len(xy), _POINTS_AT_ONCE):
        report(f"Measuring distances to {name}", start / len(xy))
        rows = slice(start, start + _POINTS_AT_ONCE)
        points = shapely.points(xy[rows])
        distance[rows] = shapely.distance(points, tree.geometries[tree.nearest(points)])
    if len(polygons):
        distance[shapely.intersects_xy(shapely.union_all(polygons), *xy.T)] = 0.0
    return distance


def _short_pieces(lines: Objects) -> list[shapely.Geometry]:
    """Cut lines into short pieces, which let a tree prune; one long line would be measured whole for every point."""
    return [
        shapely.linestrings(vertices[start : start + _SEGMENTS_IN_PIECE + 1])
        for vertices in map(shapely.get_coordinates, lines)
        for start in range(0, len(vertices) - 1, _SEGMENTS_IN_PIECE)
    ]
