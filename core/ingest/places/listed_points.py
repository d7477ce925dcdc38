"""Where the points of another file lie among the samples: targets, candidates, or a plan."""

from dataclasses import replace

import numpy as np

from core.arrays import Flags, Floats
from core.errors import InputError, counted, listing
from core.ingest.places.coordinates import read_coordinates
from core.ingest.places.stated import Coordinates
from core.ingest.places.targets import Targets, lattice_of
from core.io.notation.numbers import Spelling
from core.io.notation.units import conversion
from core.io.table import Table
from core.spatial.frame import DEGREES, Frame, parse_crs

_UNITS = {"metres": 1.0, "kilometres": 1000.0, "feet": 0.3048}


def point_targets(table: Table, axes: tuple[str, str], frame: Frame, spelling: Spelling, extent: Floats) -> Targets:
    """A file's points as targets, in its order. `axes` are the samples' headers, which it is first searched for.

    The points are in the data's CRS and unit, unless the file states its own, or has other headers that say degrees.
    `extent` is the samples' bounding box, in metres.
    """
    x, y = (table.find(axis) for axis in axes)
    point_axes = table.geometry or ((x, y) if x and y else table.axes())
    if point_axes is None:
        raise InputError(f"{table.name} has no coordinates. Give it the columns {listing(axes)}, as the samples have.")
    coordinates = read_coordinates(table, point_axes, spelling, frame.source or "local", overrules=False)
    is_placed = np.isfinite(coordinates.xy).all(axis=1)
    _require_all(table, is_placed & table.sound)

    crs = coordinates.crs
    if crs == DEGREES and np.abs(coordinates.xy).max() > 360:  # GeoJSON counts as degrees, but is often saved in metres
        crs = None
    if crs is None and coordinates.in_degrees and point_axes != (x, y):
        crs = DEGREES
    if crs is None:
        coordinates = _in_unit_of_samples(coordinates, frame, extent, named=f"{table.name}: {listing(point_axes)}")
    xy = frame.to_metres(coordinates.xy, crs)
    _require_all(table, np.isfinite(xy.sum(axis=1)))
    notes = table.notes + coordinates.notes
    return Targets(xy=xy, weights=np.ones(len(xy)), grid=lattice_of(xy), table=table, notes=notes)


def _require_all(table: Table, usable: Flags) -> None:
    if not usable.all():
        raise InputError(
            f"{table.name}, line {listing(table.lines[~usable], 5)}: {counted(int((~usable).sum()), 'point')} without "
            "usable coordinates. Correct or remove them."
        )


def _in_unit_of_samples(coordinates: Coordinates, frame: Frame, extent: Floats, *, named: str) -> Coordinates:
    """Convert points whose header gives another unit. Those that fit the samples only in another unit are refused."""
    source = parse_crs(frame.source, "data.crs") if frame.source else None
    could_be_degrees = bool((np.abs(coordinates.xy) <= (360, 90)).all())
    if source is not None and source.is_geographic:
        if np.mean((np.abs(coordinates.xy) <= 360).all(axis=1)) < 0.5:
            raise InputError(
                f"{named} are not degrees, as the samples' coordinates are. Give the points longitude and latitude, "
                "or a column with their EPSG code."
            )
        return coordinates
    metres = frame.source_scale * (source.axis_info[0].unit_conversion_factor if source else frame.unit)
    theirs = next((name for name, size in _UNITS.items() if abs(size / metres - 1) < 0.01), f"units of {metres:g} m")

    def fits(factor: float) -> bool:
        return _lie_near(frame.to_metres(coordinates.xy * factor), extent)

    stated = (conversion(coordinates.unit, "m") or metres) / metres
    # Samples that state no unit may be in that of the points.
    if abs(stated - 1) > 0.01 and (fits(stated) or not fits(1)):
        note = f"{named} are in {coordinates.unit} and the samples in {theirs}, so the points were converted."
        return replace(coordinates, xy=coordinates.xy * stated, notes=(*coordinates.notes, note))
    if fits(1):
        return coordinates
    if could_be_degrees and frame.crs and _lie_near(frame.to_metres(coordinates.xy, DEGREES), extent):
        raise InputError(
            f"{named} look like degrees, and the samples are in {theirs}. Call the columns longitude and latitude."
        )
    for name, size in _UNITS.items():
        if fits(size / metres):
            raise InputError(
                f"{named} lie far from the samples, which are in {theirs}, and fit them as {name}. "
                f"Say so in their headers, as in 'x ({name})', or convert them."
            )
    return coordinates


def _lie_near(xy: Floats, extent: Floats) -> bool:
    """Whether the middle of the points, or any of them, is within the samples' box widened by its own diagonal."""
    margin = np.hypot(*(extent[2:] - extent[:2]))
    places = np.vstack([xy, np.median(xy, axis=0)])
    return bool(((places >= extent[:2] - margin) & (places <= extent[2:] + margin)).all(axis=1).any())
