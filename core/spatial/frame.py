"""Coordinate reference systems: from the data's, and any layer's, to metres in the working one."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from core.arrays import Floats, Objects
from core.errors import InputError
from core.io.formats.layers import Layer

DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class Frame:
    """Inside the program, coordinates are those of `crs` multiplied by `unit`, and so in metres."""

    source: str | None
    """The CRS of the data's coordinate columns; None for a local grid."""
    crs: str | None
    unit: float = 1.0
    source_scale: float = 1.0
    """From the unit of the data's columns to that of `source`."""

    def to_metres(self, xy: Floats, crs: str | None = None) -> Floats:
        """Convert points from `crs`, by default the data's, to the program's metres."""
        if not crs:
            xy = xy * self.source_scale
        return _transform(xy, crs or self.source, self.crs) * self.unit

    def to_working(self, xy: Floats) -> Floats:
        """Convert metres to the working CRS's own unit."""
        return xy / self.unit

    def to_source(self, xy: Floats) -> Floats:
        """Convert metres to the data's own coordinates."""
        return _transform(self.to_working(xy), self.crs, self.source) / self.source_scale

    def to_degrees(self, xy: Floats) -> Floats | None:
        """Convert metres to longitude and latitude; None on a local grid."""
        return _transform(self.to_working(xy), self.crs, DEGREES) if self.crs else None


def is_local(crs: str | None) -> bool:
    """Whether data.crs stands for a local grid, which has no CRS."""
    return (crs or "").strip().lower() == "local"


@lru_cache(maxsize=64)
def parse_crs(text: str, setting: str) -> CRS:
    """The geographic or projected CRS that `text` names. An InputError names the `setting` that gave it."""
    remedy = "Give an EPSG code, such as EPSG:4326 for longitude and latitude."
    # A PROJ string can name files of grids or definitions.
    if any(word in text.lower().replace(" ", "") for word in ("init=/", "init=.", "grids", "file=", "parameterfile")):
        raise InputError(f"{setting} refers to other files. {remedy}")
    try:
        crs = CRS.from_user_input(text.strip()).to_2d()
    except CRSError:
        raise InputError(f"{setting}: '{text[:80]}' is not a known CRS. {remedy}") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{setting}: '{crs.name}' does not give positions on a map. {remedy}")
    return crs


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> Transformer:
    try:
        return Transformer.from_crs(parse_crs(source, "The CRS"), parse_crs(target, "The CRS"), always_xy=True)
    except ProjError:
        raise InputError(f"There is no way from {source[:40]} to {target[:40]}. Check data.crs and area.crs.") from None


def _transform(xy: Floats, source: str | None, target: str | None) -> Floats:
    if source is None or target is None or source == target or not len(xy):
        return xy
    # Lists, because pyproj takes an array of one element for a scalar.
    x, y = xy.T if len(xy) > 1 else xy.T.tolist()
    return np.column_stack(_transformer(source, target).transform(x, y))


def local_crs(degrees: Floats) -> str:
    """An equal-area projection centred on the samples, also where they straddle the 180° meridian."""
    angles = np.radians(degrees[:, 0])
    longitude = np.degrees(np.arctan2(np.median(np.sin(angles)), np.median(np.cos(angles))))
    latitude = np.median(degrees[:, 1])
    return f"+proj=laea +lat_0={latitude:.1f} +lon_0={longitude:.1f} +datum=WGS84 +units=m +no_defs"


def in_area_of_use(xy: Floats, crs: CRS) -> bool:
    """Whether the middle of `xy` is in the CRS's region, or within 1° north or south or 3° east or west of it."""
    region = crs.area_of_use
    if region is None:
        return True
    degrees = Frame(source=None, crs=crs.to_string()).to_degrees(np.nanmedian(xy, axis=0)[None])
    assert degrees is not None
    longitude, latitude = degrees[0].tolist()
    width = (region.east - region.west) % 360 or 360
    return region.south - 1 <= latitude <= region.north + 1 and (longitude - region.west + 3) % 360 <= width + 6


def distortion(frame: Frame, xy: Floats) -> float:
    """By what fraction the frame's distances differ from those on the ground, at the middle of `xy`."""
    points = np.median(xy, axis=0) + np.array([[0, 0], [100, 0], [0, 100]])
    degrees = frame.to_degrees(points)
    if degrees is None or not np.isfinite(degrees).all():
        return 0.0
    earth = CRS(DEGREES).get_geod()
    assert earth is not None
    middle, *ends = degrees
    ground_distances = [earth.inv(*middle, *end)[2] for end in ends]
    return max(abs(100 / max(distance, 1e-9) - 1) for distance in ground_distances)


def place_layer(layer: Layer, frame: Frame, extent: Floats) -> tuple[Objects, tuple[str, ...]]:
    """A layer's shapes in metres, and notes. `extent` is the samples' bounding box, in metres."""
    crs, notes = _layer_crs(layer, frame, extent)
    shapes = shapely.transform(layer.shapes, lambda xy: frame.to_metres(xy, crs))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"{layer.name} lies outside the working CRS. Check its CRS, or clip it to the study's area.")
    return shapes, (*layer.notes, *notes)


def _layer_crs(layer: Layer, frame: Frame, extent: Floats) -> tuple[str | None, list[str]]:
    """The CRS that a layer's coordinates are in, which may not be the one that it states; and a note if it is not."""
    west, south, east, north = shapely.total_bounds(layer.shapes)
    fits_degrees = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
    lies_on_samples = shapely.box(west, south, east, north).intersects(shapely.box(*frame.to_working(extent)))
    claims_degrees = layer.crs is not None and parse_crs(layer.crs, layer.name).is_geographic
    is_credible = layer.crs is not None and (fits_degrees or not claims_degrees)

    if frame.crs is None:
        if is_credible and not lies_on_samples:
            raise InputError(
                f"{layer.name} has a CRS and the samples have none, so they cannot be matched. Set data.crs."
            )
        return None, []
    if is_credible:
        return layer.crs, []
    note = f"{layer.name} states no CRS that fits its coordinates; it was read as"
    if fits_degrees and not lies_on_samples:
        return DEGREES, [f"{note} longitude and latitude."]
    source_is_projected = frame.source is not None and parse_crs(frame.source, "data.crs").is_projected
    return frame.source if source_is_projected else frame.crs, [f"{note} the samples' projected CRS."]
