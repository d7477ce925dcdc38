"""The study area: its boundary and its zones."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from core.arrays import Floats, Objects
from core.errors import InputError, Offer, counted, suggestion
from core.ingest.places.coordinates import swap_offer
from core.ingest.samples import Samples
from core.io.formats.layers import Layer
from core.io.notation import roles
from core.io.notation.names import find, labels, levels
from core.numerals import numeral
from core.settings.values import Points
from core.spatial.frame import Frame, place_layer
from core.spatial.sites import place_numbers, spacing
from core.spatial.transect import Transect


@dataclass(frozen=True)
class Boundary:
    """The outline of the study area, in metres."""

    shape: shapely.Geometry
    is_hull: bool = False
    notes: tuple[str, ...] = ()
    transect: Transect | None = None
    """Where the sites lie on one line, and the shape is only a strip to draw them in."""


@dataclass(frozen=True)
class ZoneShapes:
    """The outline of each zone in metres, by its name."""

    shapes: Mapping[str, shapely.Geometry]
    notes: tuple[str, ...] = ()


def extent_of(xy: Floats) -> Floats:
    """The bounding box of the points: west, south, east and north."""
    return np.concatenate([xy.min(axis=0), xy.max(axis=0)])


def hull(xy: Floats) -> Boundary:
    """The convex hull; samples along a line get a strip around them, and those at one place a disc."""
    shape = shapely.convex_hull(shapely.multipoints(xy))
    if not place_numbers(xy).any():
        return Boundary(shape.buffer(2.5), is_hull=True)
    diameter = spacing(xy).largest
    if shape.area > 0.02 * diameter**2:
        return Boundary(shape, is_hull=True)
    transect = Transect.through(xy)
    note = (
        f"The sites lie on one line of {transect.length:,.0f} m, so they give a profile and say nothing of an area. "
        "Shares are of evenly spaced points along the line. To map an area, sample away from it."
    )
    return Boundary(shape.buffer(0.025 * diameter), is_hull=True, notes=(note,), transect=transect)


def polygons(shapes: Objects, name: str) -> shapely.Geometry:
    """The union of the polygons; or, where there are only lines, what they enclose."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes, method="structure")))
    areas = parts[shapely.area(parts) > 0]
    if not len(areas):
        lines = shapely.union_all(parts[shapely.length(parts) > 0])
        areas = np.array([shapely.build_area(lines)])
    union = shapely.union_all(areas)
    if union.is_empty:
        raise InputError(f"{name} encloses no area. It needs polygons, or lines that close.")
    return union


def boundary_from_layer(layer: Layer, frame: Frame, extent: Floats) -> Boundary:
    """The area that a layer encloses. `extent` is the samples' bounding box, in metres."""
    shapes, notes = place_layer(layer, frame, extent)
    return Boundary(polygons(shapes, layer.name), notes=notes)


def drawn_polygon(corners: Points, frame: Frame, setting: str) -> shapely.Geometry:
    """A polygon whose corners are in the data's own coordinates."""
    xy = frame.to_metres(np.array(corners, dtype=float).reshape(-1, 2))
    if len(xy) < 3 or not np.isfinite(xy).all():
        raise InputError(f"{setting} needs at least three corners, in the data's coordinates. Draw it again.")
    return polygons(np.array([shapely.Polygon(xy)]), setting)


def outside_boundary(samples: Samples, boundary: Boundary, frame: Frame) -> tuple[int, tuple[str, ...]]:
    """How many samples lie outside, and a note if any do. They are used all the same."""
    if boundary.is_hull:
        return 0, ()
    count = int(np.sum(~shapely.intersects_xy(boundary.shape, *samples.xy.T)))
    if count == 0:
        return 0, ()
    if count == len(samples):
        _refuse_if_misplaced(samples, boundary, frame)
    return count, (f"{counted(count, 'sample')} outside the boundary, used all the same.",)


def _refuse_if_misplaced(samples: Samples, boundary: Boundary, frame: Frame) -> None:
    """Refuse samples outside the boundary if their axes are swapped, or if it is farther off than they are wide."""
    swapped = frame.to_metres(frame.to_source(samples.xy)[:, ::-1])
    if shapely.intersects_xy(boundary.shape, *swapped.T).mean() > 0.5:
        raise InputError(
            f"{samples.table.name}: the axes look swapped; only with x and y exchanged do the samples lie inside "
            "the boundary. Exchange data.x and data.y.",
            [swap_offer(samples.axes)],
        )
    gap = boundary.shape.distance(shapely.multipoints(samples.xy))
    diagonal = np.hypot(*np.ptp(samples.xy, axis=0))
    if gap > diagonal:
        raise InputError(
            f"The boundary is {numeral(gap / 1000, 3)} km from the nearest sample of {samples.table.name}. "
            "Check area.boundary, data.crs and the signs of the coordinates.",
            [Offer("Do without the boundary", {"area.boundary": None, "area.outline": None})],
        )


def zones_from_layer(layer: Layer, attribute: str | None, frame: Frame, extent: Floats) -> ZoneShapes:
    """A layer's features as zones, named by `attribute`. Features with the same name are one zone."""
    shapes, notes = place_layer(layer, frame, extent)
    header = _header_of_names(layer, attribute)
    feature_labels = labels(layer.columns[header]) if header else np.full(len(shapes), None)
    names = np.array([label or f"Zone {number}" for number, label in enumerate(feature_labels, 1)], dtype=object)
    has_shape = ~shapely.is_missing(shapes)
    zones = {
        name: polygons(shapes[has_shape & (names == name)], f"{layer.name}, zone '{name}',")
        for name in levels(names[has_shape])
    }
    return ZoneShapes(zones, notes)


def _header_of_names(layer: Layer, attribute: str | None) -> str | None:
    """The column that names the zones: the one asked for, or else the likeliest, if the layer has any."""
    if attribute is None:
        with_text = [header for header, cells in layer.columns.items() if isinstance(cells[0], str)]
        return next(iter(roles.site_headers(with_text) + with_text + list(layer.columns)), None)
    header = find(attribute, layer.columns)
    if header is None:
        raise InputError(
            f"{layer.name} has no attribute '{attribute}' (area.zones.name). {suggestion(attribute, layer.columns)}"
        )
    return header


def zone_of(xy: Floats, zones: ZoneShapes) -> Objects:
    """The name of each point's zone; or of the nearest, so that places just outside a zone's edge have one too."""
    shapes = list(zones.shapes.values())
    zone_number = np.full(len(xy), -1)
    for number, shape in enumerate(shapes):
        zone_number[(zone_number < 0) & shapely.intersects_xy(shape, *xy.T)] = number
    outside = np.flatnonzero(zone_number < 0)
    zone_number[outside] = shapely.STRtree(shapes).nearest(shapely.points(xy[outside]))
    return np.array(list(zones.shapes), dtype=object)[zone_number]
