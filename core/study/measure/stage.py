"""The measure of a fitted model, which Area, its curve, Change and Time all read."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.ingest.places.targets import Targets
from core.ingest.values import totals
from core.predict.map import Map
from core.predict.measure.cutoffs import Cutoffs
from core.predict.measure.measure import Measure, Tally, means_over, measure
from core.predict.measure.realisations import Realisations
from core.study.data import survey
from core.study.measure.ground import Ground, ground
from core.study.measure.hot_spots import with_hot_spots
from core.study.measure.simulating import always_simulated, spanned_maps
from core.study.model import inputs, maps
from core.study.model.fitted import Fitted
from core.study.run import Run


def cutoffs(run: Run, levels: Sequence[float] | Floats, usual: Floats | None = None) -> Cutoffs:
    """Rising levels, under the study's side and its uncertainty of the threshold."""
    return Cutoffs(np.asarray(levels, dtype=float), run.exceedance.side, run.exceedance.threshold_sd, usual)


def total_basis(run: Run) -> totals.Basis | None:
    """What turns a mean into a total, where the values make one."""
    unit = survey.samples(run).unit
    if survey.targets(run).is_volume:
        return totals.basis_of_volume(run.exceedance.total, unit)
    return totals.basis_of(run.exceedance.total, inputs.kind(run), unit, survey.targets(run).is_area)


def measured(
    run: Run,
    fitted: Fitted,
    levels: Sequence[float] | Floats,
    *,
    surveys: tuple[int, ...] | None = None,
    simulate: bool = True,
    by_zone: bool = True,
    parts_of: Callable[[Run, Targets], Ground] = ground,
    usual: Floats | None = None,
) -> Measure:
    """The measure in a few surveys, whose simulated maps are kept; by default in the one that the model maps.

    `usual` are levels that another limit will ask for again.
    """
    surveys = surveys or (fitted.survey_index,)
    wanted = cutoffs(run, levels, usual)
    predicted = [maps.predicted(run, fitted, index) for index in surveys]
    simulated = None
    if simulate:
        drawn = always_simulated(run, fitted, surveys)
        weights = parts_of(run, drawn.targets).weights
        parts = slice(None if by_zone else 1)
        simulated = tally_of(run, drawn.surveys, wanted, weights=weights, parts=parts)
        others = spanned_maps(run, fitted, surveys)
        span = others.map(lambda case: tally_of(run, case.surveys, wanted, weights=weights, parts=parts))
        simulated = replace(simulated, span=span)
        simulated = with_hot_spots(
            run, simulated, fitted, surveys=surveys, targets=drawn.targets, weights=weights[parts]
        )
    times = fitted.inputs.times[list(surveys)]
    return from_maps(run, predicted, simulated, cutoffs=wanted, times=times, by_zone=by_zone, parts_of=parts_of)


def tally_of(
    run: Run, surveys: tuple[Realisations, ...], cutoffs: Cutoffs, *, weights: Floats, parts: slice = slice(None)
) -> Tally:
    """What is counted on kept maps, in some of the parts that have the (parts, targets) `weights`."""
    return Tally(
        amounts=cutoffs.counted(lambda levels: run.cache(_simulated_amounts, surveys, weights[parts], levels)),
        means=run.cache(_simulated_means, surveys, weights)[..., parts],
        sizes=weights[parts] @ surveys[0].known,
    )


def from_maps(
    run: Run,
    predicted: Sequence[Map],
    simulated: Tally | None,
    *,
    cutoffs: Cutoffs,
    times: Floats,
    by_zone: bool = True,
    parts_of: Callable[[Run, Targets], Ground] = ground,
) -> Measure:
    """The measure from each survey's predicted map, and from what was counted on the simulated ones."""
    finest = max(predicted, key=lambda one: len(one.targets))
    parts = slice(None if by_zone else 1)
    weights = {id(one.targets): parts_of(run, one.targets).weights[parts] for one in predicted}

    def expected(one: Map) -> Floats:
        return cutoffs.counted(lambda levels: run.cache(Map.amounts_beyond, one, levels, weights[id(one.targets)]))

    tally = Tally(
        amounts=np.array([expected(one) for one in predicted]),
        means=np.array([run.cache(means_over, one, weights[id(one.targets)]) for one in predicted]),
        sizes=weights[id(finest.targets)] @ finest.known,
    )
    names = parts_of(run, finest.targets).names if by_zone else ()
    return run.cache(measure, tally, simulated, cutoffs=cutoffs, names=names, times=times, basis=total_basis(run))


def _simulated_amounts(surveys: tuple[Realisations, ...], weights: Floats, cutoffs: Cutoffs) -> Floats:
    """(maps, surveys, parts, levels)."""
    return np.stack([maps.amounts_beyond(cutoffs, weights) for maps in surveys], axis=1)


def _simulated_means(surveys: tuple[Realisations, ...], weights: Floats) -> Floats:
    """(maps, surveys, parts)."""
    by_survey = [np.vstack([means_over(block, weights) for block in maps.blocks()]) for maps in surveys]
    return np.stack(by_survey, axis=1)
