"""From a study to the problem of its clean-up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from core.arrays import Flags, Ints
from core.decide.cleanup.parcels import Parcels
from core.decide.cleanup.problem import CleanupProblem, MeasuredOver
from core.errors import InputError, Offer, counted, listing
from core.ingest.places.targets import Targets
from core.ingest.samples import Samples
from core.spatial.sites import round_step
from core.study.cleanup.analytes import Served, served
from core.study.cleanup.goal import zones_to_meet
from core.study.data import survey
from core.study.measure.simulating import count_notes, on_simulated_grid
from core.study.model import stage as model
from core.study.run import Run

_LEAST_PATCH = 0.002
_LEAST_PATCH_IN_DEPTH = 0.005
"""By default, as shares of the area. Each level makes a part of its own, so in depth they are larger."""
_SAME_PLACE = 1e-3


@dataclass(frozen=True)
class Posed:
    """A study's problem, with what it was made of."""

    problem: CleanupProblem
    analytes: Served
    notes: tuple[str, ...]


def posed(run: Run) -> Posed:
    """Gather the maps, the zones and the measured exceedances, on the grid that is simulated."""
    targets = survey.targets(on_simulated_grid(run, model.fitted(run).inputs))
    analytes = served(run, targets)
    parcels = run.cache(Parcels, targets, targets.weights * analytes.known)
    zones = {
        name: run.cache(Targets.weights_in, targets, shape) * analytes.known
        for name, shape in zones_to_meet(run).items()
    }
    empty = [name for name, weights in zones.items() if not weights.any()]
    if zones and len(empty) == len(zones):
        raise InputError(
            "No zone lies on mapped ground. Check area.zones.file.",
            [Offer("Plan for the whole area", {"cleanup.each_zone": None})],
        )
    measured, out_of_reach = _measured_over(parcels, analytes.over)
    problem = run.cache(
        CleanupProblem,
        parcels=parcels,
        goal=run.cleanup.goal,
        contaminants=analytes.contaminants,
        zones=zones,
        measured=measured,
        least_patch=_least_patch(run, targets),
    )
    notes = [*analytes.notes, *count_notes(run)]
    if empty:
        notes.append(f"These zones have no mapped ground, and are not planned for: {listing(empty)}.")
    if not analytes.known.all():
        blank = targets.weights @ ~analytes.known / targets.weights.sum()
        notes.append(f"{blank:.1%} of the ground has no prediction, and the plan says nothing of it.")
    if out_of_reach and targets.is_area:
        notes.append(
            f"No plan removes {counted(len(out_of_reach), 'sample')} over the limit outside the mapped ground, or "
            f"under it: {listing(out_of_reach, 3)}."
        )
    return Posed(problem, analytes, tuple(notes))


def _least_patch(run: Run, targets: Targets) -> float:
    if not targets.is_area:
        return 0.0
    if run.cleanup.least_area is not None:
        return min(run.cleanup.least_area, float(targets.plan.weights.sum()))
    return round_step((_LEAST_PATCH_IN_DEPTH if targets.is_volume else _LEAST_PATCH) * targets.plan.weights.sum())


def _measured_over(parcels: Parcels, over: Sequence[Samples]) -> tuple[MeasuredOver, list[str]]:
    """The samples over a limit that a plan can remove, and words for each of the others."""
    xy = np.vstack([samples.xy for samples in over])
    labels = np.array(
        [_label(samples, row, len(over)) for samples in over for row in range(len(samples))], dtype=object
    )
    top = np.concatenate([np.zeros(len(one)) if one.top is None else one.top for one in over])
    bottom = np.concatenate([np.zeros(len(one)) if one.bottom is None else one.bottom for one in over])
    column, is_inside = _columns_at(parcels.targets, xy)
    depth = np.ones(len(xy))
    if parcels.has_depth:
        floors = parcels.depths_to_reach(np.arange(len(parcels)))[column]
        is_inside &= (top < floors) | (bottom <= floors)
        depth = np.clip(bottom, 1e-6, floors)
    measured = MeasuredOver(xy[is_inside], depth[is_inside], column[is_inside], tuple(labels[is_inside]))
    return measured, labels[~is_inside].tolist()


def _label(samples: Samples, row: int, analytes: int) -> str:
    return f"{samples.name} of {samples.identify(row)}" if analytes > 1 else samples.identify(row)


def _columns_at(targets: Targets, xy: np.ndarray) -> tuple[Ints, Flags]:
    """The column that is nearest to each place, and whether the place lies in it."""
    plan = targets.plan
    distance, column = KDTree(plan.xy).query(xy, p=np.inf)
    if targets.boundary is not None:
        return column, shapely.dwithin(targets.boundary, shapely.points(xy), _SAME_PLACE)
    return column, distance <= (_SAME_PLACE if plan.grid is None else plan.grid.cell / 2)
