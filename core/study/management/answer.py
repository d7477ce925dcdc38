"""The answer to: which few zones can the land be managed by, and what is the mean of each?"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from core.arrays import Floats, Objects
from core.decide.management import contiguous_zones, share_explained, zone_outlines
from core.errors import InputError, Offer, listing
from core.io.shape_files import Polygons
from core.predict.averages import Estimate
from core.predict.map import Map
from core.predict.measure.measure import Tally, means_over
from core.predict.measure.series import chance_of_positive
from core.study import preflight
from core.study.data import survey
from core.study.measure.hot_spots import with_hot_spots
from core.study.measure.simulating import Simulated, always_simulated, spanned_maps
from core.study.model import checks, maps
from core.study.model import stage as model
from core.study.model.fitted import Fitted
from core.study.results.grade import Grade, grade_map
from core.study.run import Run

_CELLS = 4000
_LEAST_CELLS_OF_A_ZONE = 10
_SURELY_HIGHER = 0.9


@dataclass(frozen=True)
class ManagementZone:
    """One zone. Its figures are those of the outline that is exported."""

    name: str
    shape: shapely.Geometry
    mean: Estimate
    samples: int
    chance_higher: float
    """That its mean is over that of the zone before it; NaN for the first."""


@dataclass(frozen=True, eq=False)
class ManagementAnswer:
    """The zones, from the lowest mean up."""

    fitted: Fitted
    map: Map
    zones: tuple[ManagementZone, ...]
    explained: float
    """The part of the map's variance, on the model's scale, that lies between the zones."""
    grade: Grade
    """That of the map, on which the borders rest."""

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.grade.is_supported:
            return ("The map shows no pattern that the samples support, so neither do the zones. Manage it as one.",)
        alike = [
            f"{lower.name} and {higher.name}"
            for lower, higher in pairwise(self.zones)
            if higher.chance_higher < _SURELY_HIGHER
        ]
        return (f"The samples cannot tell these apart, so they could share a rate: {listing(alike)}.",) if alike else ()

    @property
    def polygons(self) -> Polygons:
        """The zones for export."""
        zones = self.zones
        columns = {
            "zone": range(1, len(zones) + 1),
            "area_m2": [zone.shape.area for zone in zones],
            "mean": [zone.mean.value for zone in zones],
            "mean_low": [zone.mean.interval[0] for zone in zones],
            "mean_high": [zone.mean.interval[1] for zone in zones],
            "unit": [self.fitted.unit] * len(zones),
            "samples": [zone.samples for zone in zones],
        }
        return Polygons(
            shapes=np.array([zone.shape for zone in zones]),
            labels=[zone.name for zone in zones],
            columns={name: np.array(cells) for name, cells in columns.items()},
        )


def management_answer(run: Run) -> ManagementAnswer:
    """Divide the mapped survey's ground, and measure each zone on the simulated maps."""
    preflight.check_management(run)
    fitted = model.fitted(run)
    coarse = maps.predicted(survey.coarser(run, _CELLS), fitted)
    outlines, explained = run.cache(_divided, coarse, run.management.zones)
    drawn = always_simulated(run, fitted)
    weights, tally = run.cache(_tally, drawn, outlines)
    others = spanned_maps(run, fitted, (fitted.survey_index,))
    tally = replace(tally, span=others.map(lambda case: run.cache(_tally, case, outlines)[1]))
    tally = with_hot_spots(run, tally, fitted, surveys=[fitted.survey_index], targets=drawn.targets, weights=weights)
    return ManagementAnswer(
        fitted=fitted,
        map=maps.predicted(run),
        zones=_measured_zones(outlines, tally, fitted.samples.xy),
        explained=explained,
        grade=grade_map(checks.verdict(run)),
    )


def _divided(mapped: Map, count: int) -> tuple[tuple[shapely.Geometry, ...], float]:
    """The outlines, and the share of the variance that they explain. In depth, a cell has the mean of its column."""
    targets = mapped.targets
    weights = targets.by_layer(mapped.weights).sum(axis=0)
    sums = targets.by_layer(np.nan_to_num(mapped.prediction.mean) * mapped.weights).sum(axis=0)
    known = np.flatnonzero(weights > 0)
    if len(known) < _LEAST_CELLS_OF_A_ZONE * count:
        raise InputError(
            f"{len(known)} cells are too few for {count} zones. Lower area.cell or management.zones.",
            [Offer("Use the default cell size", {"area.cell": None})],
        )
    plan = targets.plan
    grid = plan.take(known).grid
    assert grid is not None
    values = sums[known] / weights[known]
    zones = contiguous_zones(grid, values, weights[known], count)
    ground = plan.boundary if weights.all() else plan.outline(weights > 0)
    outlines: Objects = zone_outlines(grid, zones, ground)
    return tuple(outlines[shapely.area(outlines) > 0]), share_explained(zones, values, weights[known])


def _tally(drawn: Simulated, outlines: tuple[shapely.Geometry, ...]) -> tuple[Floats, Tally]:
    """The zones' (zones, targets) weights, and their means in each simulated map."""
    weights = np.array([drawn.targets.weights_in(outline) for outline in outlines])
    (realisations,) = drawn.surveys
    means = np.vstack([means_over(block, weights) for block in realisations.blocks()])[:, None]
    return weights, Tally(amounts=np.empty((*means.shape, 0)), means=means, sizes=weights @ realisations.known)


def _measured_zones(outlines: tuple[shapely.Geometry, ...], tally: Tally, xy: Floats) -> tuple[ManagementZone, ...]:
    """The zones in the order of their means. Each sample counts in one, even on a border or on the boundary."""
    _, holder = shapely.STRtree(outlines).query_nearest(shapely.points(xy), max_distance=1e-3, all_matches=False)
    zones = []
    previous = None
    for number, part in enumerate(np.argsort(tally.means.mean(axis=0)[0]), 1):
        draws = tally.means[:, :, part]
        zones.append(
            ManagementZone(
                name=f"Zone {number}",
                shape=outlines[part],
                mean=tally.mean_series(np.zeros(1), part=part).at(),
                samples=int(np.sum(holder == part)),
                chance_higher=np.nan if previous is None else float(chance_of_positive(draws - previous)[0]),
            )
        )
        previous = draws
    return tuple(zones)
