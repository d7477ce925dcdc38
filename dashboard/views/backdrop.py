"""What every map of a study shows beside its own values."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import shapely

from core.errors import InputError
from core.io.formats.pictures import Picture
from core.spatial.frame import Frame
from core.study.data import backdrops, survey
from core.study.data.backdrops import Features
from core.study.measure.ground import named_polygons
from core.study.run import Run
from dashboard.findings.numbers import with_unit


@dataclass(frozen=True)
class MapLimit:
    """The limit that a map marks its samples against."""

    value: float
    side: str
    words: str
    """Such as "over 500 mg/kg"."""


class NamedSite(NamedTuple):
    """A site that the words beside a map name."""

    x: float
    y: float
    name: str


@dataclass(frozen=True)
class Backdrop:
    """What a map shows beside its own values. Its coordinates are in metres."""

    boundary: shapely.Geometry
    bounds: tuple[float, ...]
    measured_to: tuple[Features, ...] = ()
    """The layers of covariates that are distances."""
    zones: tuple[tuple[str, shapely.Geometry], ...] = ()
    layers: tuple[Features, ...] = ()
    pictures: tuple[Picture, ...] = ()
    opacity: float = 1.0
    limit: MapLimit | None = None
    """The study's first limit, if it has one."""
    frame: Frame | None = None
    depth_edges: tuple[float, ...] = ()
    """Of the layers of a study in depth, in metres."""
    named: tuple[NamedSite, ...] = ()
    """The sites that are always ringed and labelled."""


def backdrop(run: Run) -> Backdrop:
    """Gather the study's outline, zones, layers, pictures and limit."""
    zones = survey.zones(run)
    outlines = dict(zones.shapes) if zones else {}
    with suppress(InputError):  # the tabs that measure them say what is wrong
        outlines |= named_polygons(run)
    loaded = backdrops.backdrops(run)
    measured_to = tuple(
        backdrops.features(run, covariate.distance_to, f"covariates.{name}")
        for name, covariate in run.study.covariates.items()
        if covariate.distance_to
    )
    return Backdrop(
        boundary=survey.boundary(run).shape,
        bounds=tuple(backdrops.bounds(run).tolist()),
        measured_to=measured_to,
        zones=tuple(outlines.items()),
        layers=tuple(layer for layer in loaded if isinstance(layer, Features)),
        pictures=tuple(layer for layer in loaded if isinstance(layer, Picture)),
        opacity=backdrops.opacity(run),
        limit=_first_limit(run),
        frame=survey.frame(run),
        depth_edges=_depth_edges(run),
    )


def _depth_edges(run: Run) -> tuple[float, ...]:
    """The samples can be drawn even where the ground is refused."""
    if survey.samples(run).top is None:
        return ()
    with suppress(InputError):
        depths = survey.targets(run).depths
        return tuple(depths.layers.edges.tolist()) if depths else ()
    return ()


def _first_limit(run: Run) -> MapLimit | None:
    settings = run.exceedance
    if not settings.thresholds:
        return None
    value = settings.thresholds[0]
    return MapLimit(value, settings.side, f"{settings.side} {with_unit(value, survey.samples(run).unit, 8)}")
