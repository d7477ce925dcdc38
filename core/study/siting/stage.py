"""The allowance for aimed sites: the shifts that it gives a model's map of any survey."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from core.arrays import Flags, Floats, Objects
from core.ingest.places.targets import Targets
from core.model.trend import Values
from core.predict.ensemble.ensemble import Ensemble
from core.predict.ensemble.shifts import Shifts, joint_members
from core.predict.ensemble.tilt import Tilt, spread_of, tilt_of
from core.predict.prediction import Places
from core.progress import step
from core.spatial.quadrats import PARTS, Quadrats
from core.spatial.sites import place_numbers
from core.study.data import survey
from core.study.memo import once_per_run
from core.study.model.fitted import Fitted
from core.study.model.inputs import column_at_targets
from core.study.run import Run
from core.study.siting import records
from core.study.siting.cohorts import Cohort, cohorts_of

_LEAST_POINTS_PER_PLACE = 2
_MOST_CELLS_IN_BOX = 1e6
_MOST_TARGETS = 50_000


@dataclass(frozen=True, eq=False)
class Aim:
    """One set of sites that may have been aimed, and what that would do to the map."""

    cohort: Cohort
    tilt: Tilt

    def survey_for(self, survey_index: int) -> int:
        """The survey whose shift this one takes. All that look at the same sites share one, which makes no change."""
        return self.cohort.survey if survey_index in self.cohort.surveys else survey_index


@once_per_run
def _ground_cell(run: Run) -> float | None:
    """The side of the cells that the quadrats are made of; None where the targets are points."""
    boundary = survey.targets(run).boundary
    if boundary is None:
        return None
    return float(np.sqrt(max(boundary.area / PARTS, boundary.envelope.area / _MOST_CELLS_IN_BOX)))


def _on_ground(run: Run) -> Run:
    """The run whose targets are where a site could have been put. Its grid does not depend on the study's."""
    cell = _ground_cell(run)
    return run if cell is None else run.edit({"area.cell": cell}).under(run.specification)


def shows_ground(run: Run, fitted: Fitted) -> bool:
    """Whether the targets show where sites could have been put. A few points, chosen as the sites were, do not."""
    if not run.area.targets:
        return True
    places = place_numbers(fitted.all_samples.xy).max() + 1
    return len(survey.targets(run).plan) >= _LEAST_POINTS_PER_PLACE * places


def aims(run: Run, fitted: Fitted) -> tuple[Aim, ...]:
    """The sets of sites that are allowed for under the study's answer."""
    recorded = records.recorded(run, fitted.all_samples)
    may_be_aimed = records.stated(run) in ("unknown", "aimed")
    if not (may_be_aimed or "aimed" in recorded) or not shows_ground(run, fitted):
        return ()
    on_ground = _on_ground(run)
    weighed = run.cache(
        _aims,
        replace(fitted, survey_index=0, notes=()),
        survey.targets(on_ground),
        _covariates(on_ground, fitted),
        recorded=recorded,
        sign=1 if run.exceedance.side == "over" else -1,
        seed=run.seed,
    )
    return tuple(aim for aim in weighed if may_be_aimed or aim.cohort.is_recorded)


def shifts_in(
    run: Run,
    fitted: Fitted,
    surveys: Iterable[int],
    *,
    at: tuple[Targets, Values] | None = None,
    sizes: Mapping[Aim, float] | None = None,
) -> tuple[Shifts, ...]:
    """How the allowance moves the map of each of these surveys at the run's targets; empty where there is none.

    `at` are other targets, with their covariates. `sizes` multiply the shifts of some sets of sites.
    """
    sizes = {aim: (sizes or {}).get(aim, 1.0) for aim in aims(run, fitted)}
    allowed = [aim for aim, size in sizes.items() if size]
    if not allowed:
        return ()
    mapping = replace(fitted, survey_index=0, notes=())
    targets, covariates = at or (survey.targets(run), _covariates(run, fitted))
    is_aimed = records.stated(run) == "aimed"
    weights = [aim.tilt.weights(is_aimed=is_aimed or aim.cohort.is_recorded) for aim in allowed]
    shifts = []
    for index in surveys:
        fields = [
            run.cache(_shifts_at, aim.tilt, mapping, targets, covariates, aim.survey_for(index)) for aim in allowed
        ]
        shifts.append(run.cache(_members, fitted.ensemble, fields, weights, sizes=[sizes[aim] for aim in allowed]))
    return tuple(shifts)


def _covariates(run: Run, fitted: Fitted) -> Values:
    return {name: column_at_targets(run, fitted.inputs, name).values for name in fitted.inputs.covariates}


def effect(run: Run, fitted: Fitted, aim: Aim, survey_index: int) -> float:
    """How far a survey's latent mean moves if these sites were aimed, in its standard errors."""
    on_ground = _on_ground(run)
    ground = survey.targets(on_ground)
    mapping = replace(fitted, survey_index=0, notes=())
    covariates = _covariates(on_ground, fitted)
    fields = run.cache(_shifts_at, aim.tilt, mapping, ground, covariates, aim.survey_for(survey_index))
    shift = aim.tilt.weights(is_aimed=True) @ fields
    return float(np.average(shift, weights=ground.weights)) / aim.tilt.mean_error


def _aims(
    fitted: Fitted, ground: Targets, covariates: Values, *, recorded: Objects, sign: int, seed: int
) -> tuple[Aim, ...]:
    sites = fitted.inputs.data.sites
    known = fitted.places_of(ground, covariates).known
    if len(known) < 2:
        return ()
    if len(known) > _MOST_TARGETS:  # steps of the golden ratio do not fall in line with the rows of a grid
        known = np.unique(known[(np.arange(_MOST_TARGETS) * 0.6180339887 % 1 * len(known)).astype(np.intp)])
    quadrats = Quadrats.of(ground.xy[known], ground.weights[known], ground.depth[known])
    cohorts = cohorts_of(sites, recorded, quadrats, inside=_inside(sites.xy, ground, quadrats), seed=seed)

    def places_in(survey_index: int) -> Places:
        places = fitted.places_of(ground, covariates, survey_index)[known[quadrats.rows]]
        return replace(places, trend=np.nan_to_num(places.trend))  # a class may be missing from one of a pair

    weighed: list[Aim] = []
    for number, cohort in enumerate(cohorts):
        with step("Allowing for how the sites were chosen", number / len(cohorts)):
            already = sum(
                aim.tilt.weights(is_aimed=True) @ aim.tilt.shifts_at(places_in(aim.survey_for(cohort.survey)))
                for aim in weighed
            )
            places = places_in(cohort.survey)
            tilt = tilt_of(fitted.ensemble.best, quadrats, places, xy=cohort.xy, sign=sign, already=already)
        weighed.append(Aim(cohort, tilt))
    return tuple(weighed)


def _inside(xy: Floats, ground: Targets, quadrats: Quadrats) -> Flags:
    """Which sites are on ground that is mapped: in the boundary if there is one, and not far from every target."""
    tree = quadrats.places
    gaps, _ = tree.query(tree.data, k=2)
    distances, _ = tree.query(xy)
    is_near = distances <= 2 * np.quantile(gaps[:, 1], 0.9)
    if ground.boundary is None:
        is_transect = ground.table is None
        return is_near | is_transect
    is_within = shapely.intersects_xy(ground.boundary, *xy.T)
    # A boundary may be the samples' own hull, with sites right on it.
    is_within[~is_within] = shapely.dwithin(ground.boundary, shapely.points(xy[~is_within]), 1e-3)
    return is_near & is_within


def _shifts_at(tilt: Tilt, fitted: Fitted, targets: Targets, covariates: Values, survey_index: int) -> Floats:
    return tilt.shifts_at(fitted.places_of(targets, covariates, survey_index))


def _members(ensemble: Ensemble, fields: list[Floats], weights: list[Floats], *, sizes: list[float]) -> Shifts:
    """The members, from each set of sites' (ways, targets) shifts and its weights of the ways of aiming."""
    member_weights, chosen = joint_members(weights)
    spreads = np.array([spread_of(member) for member in ensemble.members])
    sets = zip(sizes, fields, chosen.T, strict=True)
    summed = np.sum([size * of_set[numbers] for size, of_set, numbers in sets], axis=0)
    return Shifts(member_weights, summed, scales=spreads / spreads[0])
