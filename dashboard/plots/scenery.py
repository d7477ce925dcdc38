"""A backdrop as lines and names to draw, on the page or on paper."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from core.arrays import Floats
from core.spatial.frame import Frame, parse_crs
from core.study.data.backdrops import Features
from dashboard.plots import style
from dashboard.views.backdrop import Backdrop

_LAYER_COLOURS = ("#8c510a", style.PURPLE, style.GREEN, style.ORANGE)
_OUTLINE_COLOUR = "#777777"
_MOST_LINES = 20_000
_MOST_NAMES = 2000
_MOST_ZONE_NAMES = 300
_DEGREE = 5
"""The degree of the polynomials that give the pointer's coordinates."""


@dataclass(frozen=True)
class Place:
    """A name or a mark at a point of the map."""

    x: float
    y: float
    name: str
    kind: str
    """A "site" and a "zone" are always named. A "point" has a mark; it and a "shape" are named when the sites are."""
    colour: str = style.GREY


def line_data(shapes: Iterable[shapely.Geometry], tolerance: float = 0.0) -> dict[str, list[Floats]]:
    """List the `xs` and `ys` of lines and of the rings of polygons, simplified. Of too many, keep the longest."""
    simplified = shapely.simplify(np.array(list(shapes), dtype=object), tolerance)
    parts = shapely.get_parts(shapely.get_parts(simplified))  # twice, since a collection may hold multi-part shapes
    dimension = shapely.get_dimensions(parts)
    outlines = np.concatenate([parts[dimension == 1], shapely.get_rings(parts[dimension == 2])])
    longest = outlines[np.argsort(-shapely.length(outlines))[:_MOST_LINES]]
    vertices = [shapely.get_coordinates(line) for line in longest]
    return {"xs": [xy[:, 0] for xy in vertices], "ys": [xy[:, 1] for xy in vertices]}


def _coloured_layers(backdrop: Backdrop) -> list[tuple[Features, str]]:
    layers = [(layer, _LAYER_COLOURS[number % len(_LAYER_COLOURS)]) for number, layer in enumerate(backdrop.layers)]
    measured_to = [(layer, style.SKY) for layer in backdrop.measured_to]
    return layers + measured_to


def lines(backdrop: Backdrop) -> dict[str, list[Any]]:
    """Make the columns `xs`, `ys`, `colour`, `width` and `is_outline`, with a row for each layer.

    NaN parts a layer's lines.
    """
    layers: list[tuple[Any, str, float]] = [
        ([shape for _, shape in backdrop.zones], style.GREY, 1.0),
        ([backdrop.boundary], _OUTLINE_COLOUR, 1.4),
        *((layer.shapes, colour, 1.0) for layer, colour in _coloured_layers(backdrop)),
    ]
    west, _, east, _ = backdrop.bounds
    data: dict[str, list[Any]] = {"xs": [], "ys": [], "colour": [], "width": [], "is_outline": []}
    for shapes, colour, width in layers:
        outlines = line_data(shapes, tolerance=(east - west) / 3000)
        if not outlines["xs"]:
            continue
        for axis, parts in outlines.items():
            data[axis].append(np.concatenate([np.append(part, np.nan) for part in parts]))
        data["colour"].append(colour)
        data["width"].append(width)
        data["is_outline"].append(colour == _OUTLINE_COLOUR)
    return data


def places(backdrop: Backdrop) -> list[Place]:
    """List what is named or marked on a map: a finding's sites, the zones, and the features of each layer."""
    box = shapely.box(*backdrop.bounds)
    named = [Place(site.x, site.y, site.name, kind="site") for site in backdrop.named]
    named += _zone_places(backdrop, box)
    for layer, colour in _coloured_layers(backdrop):
        named += _feature_places(layer, colour, box)
    return named


def _zone_places(backdrop: Backdrop, box: shapely.Geometry) -> list[Place]:
    """Name each zone where its part inside `box` is widest, the largest zone first."""
    visible = [(name, shape.intersection(box)) for name, shape in backdrop.zones]
    visible.sort(key=lambda zone: -zone[1].area)
    named = []
    for name, shape in visible[:_MOST_ZONE_NAMES]:
        if shape.area:
            largest_part = max(shapely.get_parts(shape), key=lambda part: part.area)
            x, y = shapely.maximum_inscribed_circle(largest_part).coords[0]
            named.append(Place(x, y, name, kind="zone"))
    return named


def _feature_places(layer: Features, colour: str, box: shapely.Geometry) -> list[Place]:
    """Mark a layer's points, and name its lines and polygons somewhere inside `box`."""
    features = list(zip(layer.shapes, layer.names, strict=True))
    named = []
    for shape, name in features[:_MOST_NAMES]:
        if shapely.get_dimensions(shape) == 0:
            points = shapely.get_coordinates(shape).tolist()
            named += [Place(x, y, name, kind="point", colour=colour) for x, y in points]
        elif name:
            inner = shape.intersection(box).representative_point()
            if not inner.is_empty:
                named.append(Place(inner.x, inner.y, name, kind="shape", colour=colour))
    return named


def north(backdrop: Backdrop) -> float:
    """Find north at the map's middle, in radians clockwise from its top. A local grid's y is taken as north."""
    frame = backdrop.frame
    if frame is None:
        return 0.0
    middle = np.reshape(backdrop.bounds, (2, 2)).mean(axis=0)
    degrees = frame.to_degrees(middle[None])
    if degrees is None:
        return 0.0
    just_south, centre = frame.to_metres(degrees - np.array([[0, 1e-3], [0, 0]]), "EPSG:4326")
    across, up = centre - just_south
    return float(np.nan_to_num(np.arctan2(across, up)))


def positions(backdrop: Backdrop) -> dict[str, Any]:
    """Fit polynomials from metres to the data's own coordinates, for a browser that knows no projections.

    Each is a sum of c·uⁱ·vʲ, where u and v run from −1 to 1 across `reach` on either side of `middle`. A row of
    `terms` is i, j, and c for each of the two coordinates. Where that cannot follow the projection, as around a pole,
    the coordinates are those of the map.
    """
    frame = backdrop.frame or Frame(None, None)
    corners = np.reshape(backdrop.bounds, (2, 2))
    middle = corners.mean(axis=0)
    reach = float(np.ptp(corners, axis=0).max()) or 1.0

    steps = np.linspace(-1, 1, 13)
    lattice = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    powers = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
    design = np.prod(lattice[:, None] ** powers, axis=2)
    xy = middle + reach * lattice

    coordinates = frame.to_source(xy)
    in_degrees = bool(frame.source and parse_crs(frame.source, "data.crs").is_geographic)
    if in_degrees and np.isfinite(coordinates).all():
        coordinates[:, 0] = np.unwrap(coordinates[:, 0], period=360)
    coefficients = np.linalg.lstsq(design, np.nan_to_num(coordinates, posinf=0, neginf=0))[0]
    fitted = design @ coefficients
    follows_projection = np.abs(fitted - coordinates).max() <= 3e-4 * np.ptp(fitted, axis=0).min()
    if not follows_projection:
        coefficients = np.linalg.lstsq(design, frame.to_working(xy))[0]
        in_degrees = False
    return {
        "middle": middle.tolist(),
        "reach": reach,
        "terms": np.hstack([powers, coefficients]).tolist(),
        "degrees": in_degrees,
    }
