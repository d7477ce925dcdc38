"""Putting samples on the map: choosing the working CRS, and catching coordinates that cannot be right."""

from dataclasses import replace

import numpy as np
from pyproj import CRS

from core.arrays import Flags, Floats
from core.errors import Advice, InputError, Offer, counted, listing
from core.ingest.places.coordinates import swap_offer
from core.ingest.samples import Samples
from core.io.notation.names import tidy
from core.io.notation.roles import is_latitude, is_longitude
from core.io.notation.units import conversion
from core.settings.data import Exclusion
from core.spatial.frame import DEGREES, Frame, distortion, in_area_of_use, is_local, local_crs, parse_crs

_TOLERATED_DISTORTION = 0.02


def place_samples(
    samples: Samples, stated: str | None, working: str | None, excluded: tuple[Exclusion, ...]
) -> tuple[Samples, Frame]:
    """The samples in metres, and the frame that took them there. `stated` and `working` are data.crs and area.crs."""
    if not len(samples):
        raise InputError(f"Every sample of {samples.table.name} is left out. Remove some from data.exclude.")
    source, samples = _source_crs(samples, stated)
    samples = _without_stray_zeros(samples)
    source_scale, samples = _in_unit_of_crs(samples, source or working, "data.crs" if source else "area.crs")
    if source is not None:
        crs = parse_crs(source, "data.crs")
        samples = _check_degrees(samples) if crs.is_geographic else _check_projected(samples, crs)

    frame, notes = _working_frame(samples, source, working)
    samples = replace(samples, xy=frame.to_metres(samples.xy)).noting(*notes)
    outside = ~np.isfinite(samples.xy.sum(axis=1))
    if outside.all():
        raise InputError(f"No sample of {samples.table.name} lies in the working CRS. Check data.crs and area.crs.")
    samples = samples.without(outside, lambda _: "it lies outside the working CRS")
    return _noting_far_sites(samples, excluded), replace(frame, source_scale=source_scale)


def _source_crs(samples: Samples, stated: str | None) -> tuple[str | None, Samples]:
    """The CRS of the samples' coordinates, None for a local grid; and the samples, with a note if that is in doubt."""
    if is_local(stated):
        return None, samples
    if stated:
        return stated, samples
    if samples.in_degrees:
        is_datum = samples.stated_crs and parse_crs(samples.stated_crs, samples.table.name).is_geographic
        return (samples.stated_crs if is_datum else DEGREES), samples
    if samples.stated_crs and _fit_crs_of_file(samples):
        return samples.stated_crs, samples
    if _could_be_degrees(samples.xy).mean() > 0.9 and not conversion(samples.coordinate_unit, "m"):
        advice = Advice(
            f"{samples.table.name}: {listing(samples.axes)} were taken as metres, but could be degrees. "
            "Say which with data.crs: EPSG:4326 for degrees, or local."
        )
        offers = [Offer("They are degrees", {"data.crs": DEGREES}), Offer("They are metres", {"data.crs": "local"})]
        return None, samples.noting(advice.offering(*offers))
    return None, samples


def _fit_crs_of_file(samples: Samples) -> bool:
    """Whether the coordinates can be in the file's CRS. GeoJSON counts as degrees, but is often saved in metres."""
    crs = parse_crs(samples.stated_crs or DEGREES, samples.table.name)
    return crs.is_projected or np.abs(samples.xy).max() <= 360


def _could_be_degrees(xy: Floats) -> Flags:
    x, y = xy.T
    return (x >= -180) & (x <= 360) & (np.abs(y) <= 90)


def _without_stray_zeros(samples: Samples) -> Samples:
    """Set aside the samples at (0, 0) if that is far from the rest, since it then stands for no place."""
    at_origin = (samples.xy == 0).all(axis=1)
    if not at_origin.any():
        return samples
    strays = at_origin & _far_from_rest(samples.xy)
    if not strays.any():
        return samples
    samples = samples.without(strays, lambda _: "its coordinates are (0, 0), far from all other sites")
    return samples.noting(f"{samples.table.name}: {counted(int(strays.sum()), 'row')} at (0, 0) set aside.")


def _in_unit_of_crs(samples: Samples, crs_name: str | None, setting: str) -> tuple[float, Samples]:
    """Convert coordinates in kilometres, say, to the metres of their CRS. Gives the factor, and the samples."""
    metres_per_unit = conversion(samples.coordinate_unit, "m")
    if crs_name is None or metres_per_unit is None:
        return 1.0, samples
    crs = parse_crs(crs_name, setting)
    if not crs.is_projected:
        return 1.0, samples
    axis = crs.axis_info[0]
    factor = metres_per_unit / axis.unit_conversion_factor
    if abs(factor - 1) < 0.01:  # the two kinds of foot count as one
        return 1.0, samples
    note = f"The coordinates are in {samples.coordinate_unit}, and were converted to the {axis.unit_name} of their CRS."
    return factor, replace(samples, xy=samples.xy * factor).noting(note)


def _check_degrees(samples: Samples) -> Samples:
    """Refuse coordinates that are swapped or mostly no degrees, and set aside the few that are impossible."""
    name = samples.table.name
    x, y = samples.axes
    possible = _could_be_degrees(samples.xy)
    mostly_possible = possible.mean() >= 0.5
    if mostly_possible:
        looks_swapped = is_latitude(x) and is_longitude(y) and np.abs(samples.xy[:, 0]).max() <= 90
    else:
        looks_swapped = _could_be_degrees(samples.xy[:, ::-1]).mean() > 0.5
    if looks_swapped:
        raise InputError(
            f"{name}: the axes look swapped. data.x ('{x}') must be the longitude and data.y ('{y}') the latitude.",
            [swap_offer(samples.axes)],
        )
    impossible_lines = samples.lines[~possible]
    if not mostly_possible:
        example = listing(f"{value:.10g}" for value in samples.xy[~possible][0])
        raise InputError(
            f"{name}: {x} and {y} cannot be degrees ({samples.table.cite(impossible_lines[:1])} has {example}). "
            "Set data.crs to their projected CRS.",
            [Offer("They are metres on a local grid", {"data.crs": "local"})],
        )
    if len(impossible_lines):
        samples = samples.noting(f"{samples.table.locate(impossible_lines)}: impossible degrees, set aside.")
    return samples.without(~possible, lambda _: "its longitude or latitude is impossible")


def _check_projected(samples: Samples, crs: CRS) -> Samples:
    """Refuse degrees under a projected CRS, and note samples that lie outside its region."""
    name = samples.table.name
    if _could_be_degrees(samples.xy).all() and (samples.in_degrees or not in_area_of_use(samples.xy, crs)):
        raise InputError(
            f"{name}: {listing(samples.axes)} look like degrees, but data.crs ({crs.name}) is projected. "
            "Set data.crs to EPSG:4326; the CRS for the maps goes in area.crs.",
            [Offer("They are degrees", {"data.crs": DEGREES})],
        )
    if in_area_of_use(samples.xy, crs):
        return samples
    if in_area_of_use(samples.xy[:, ::-1], crs):
        advice = Advice(f"{name}: the axes look swapped; only with x and y exchanged do the samples lie in {crs.name}.")
        return samples.noting(advice.offering(swap_offer(samples.axes)))
    return samples.noting(f"{name}: the samples lie outside the region for which {crs.name} is meant. Check data.crs.")


def _working_frame(samples: Samples, source: str | None, working: str | None) -> tuple[Frame, list[str]]:
    """The frame to work in, and notes: in area.crs, on the local grid, in data.crs, or else in a local projection."""
    if working is not None:
        return _chosen_frame(samples, source, working)
    notes = []
    if source is None:
        metres_per_unit = conversion(samples.coordinate_unit, "m") or 1.0
        if metres_per_unit != 1:
            notes.append(f"The coordinates are in {samples.coordinate_unit}; distances are given in metres.")
        return Frame(source=None, crs=None, unit=metres_per_unit), notes
    if parse_crs(source, "data.crs").is_projected:
        frame = _projected_frame(source, source)
        error = distortion(frame, frame.to_metres(samples.xy))
        if error <= _TOLERATED_DISTORTION:
            return frame, notes
        notes.append(f"data.crs distorts distances here by {error:.0%}, so a local equal-area projection is used.")
    degrees = Frame(source=source, crs=DEGREES).to_metres(samples.xy)
    return Frame(source=source, crs=local_crs(degrees)), notes


def _chosen_frame(samples: Samples, source: str | None, working: str) -> tuple[Frame, list[str]]:
    if parse_crs(working, "area.crs").is_geographic:
        raise InputError(
            f"area.crs ({working}) is in degrees, and distances need metres. Give a projected CRS, or remove it.",
            [Offer("Choose one for me", {"area.crs": None})],
        )
    frame = _projected_frame(source, working)
    notes = []
    if not source:
        notes.append(f"{samples.table.name} has no CRS; its coordinates were taken to be in area.crs.")
    error = distortion(frame, frame.to_metres(samples.xy))
    if error > _TOLERATED_DISTORTION:
        notes.append(f"area.crs distorts distances here by {error:.0%}. Remove it, to work in a local projection.")
    return frame, notes


def _projected_frame(source: str | None, crs: str) -> Frame:
    return Frame(source=source, crs=crs, unit=parse_crs(crs, "area.crs").axis_info[0].unit_conversion_factor)


def _noting_far_sites(samples: Samples, excluded: tuple[Exclusion, ...]) -> Samples:
    """Warn of samples far from all others, with an offer to add them to those `excluded`."""
    rows = np.flatnonzero(_far_from_rest(samples.xy))
    lines = sorted(set(samples.lines[rows].tolist()))
    if not lines:
        return samples
    cells = samples.table.columns
    places = dict.fromkeys(tuple((axis, tidy(cells[axis][row])) for axis in samples.axes) for row in rows)
    exclusions = [*excluded, *(Exclusion(where=dict(place), reason="far from all other sites") for place in places)]
    advice = Advice(
        f"{samples.table.locate(lines)}: far from all other sites. Check for a slipped digit, "
        "a lost minus sign or swapped axes."
    )
    label = f"Leave them out (drops {counted(len(lines), 'row')})"
    return samples.noting(advice.offering(Offer(label, {"data.exclude": exclusions})))


def _far_from_rest(xy: Floats) -> Flags:
    """The points more than six times as far from the middle as four fifths of them are."""
    distance = np.hypot(*(xy - np.median(xy, axis=0)).T)
    usual = np.quantile(distance, 0.8)
    return distance > 6 * usual if usual > 0 else np.zeros(len(xy), dtype=bool)
