"""Conditional simulations of a fitted model, anchored to its samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError, Offer
from core.ingest.places.targets import Targets
from core.ingest.values.transforms import Transform
from core.model.trend import Values
from core.predict.anchoring import Anchor, Warp
from core.predict.ensemble.ensemble import Ensemble
from core.predict.ensemble.shifts import Shifts, shifted_fields
from core.predict.measure.cutoffs import threshold_errors
from core.predict.measure.realisations import Realisations
from core.predict.measure.span import Span
from core.predict.simulation import Fields
from core.settings.analysis import Exceedance
from core.study.data import survey
from core.study.measure.refining import first_members, long_simulation
from core.study.model import maps
from core.study.model import stage as model
from core.study.model.anchors import anchor_of, correction_errors
from core.study.model.fitted import Fitted
from core.study.model.inputs import Inputs
from core.study.run import Run
from core.study.siting import stage as siting
from core.study.siting.spans import spanned_shifts

_MOST_VALUES = 120_000_000
_FEW_SIMULATIONS = 100
_BLOCKS = 24_000
_LEAST_COLUMNS = 800


@dataclass(frozen=True, eq=False)
class Realiser:
    """Turns simulated latent fields of one survey into maps that can be measured."""

    transforms: Sequence[Transform]
    anchors: Sequence[Anchor] | None
    """Like the transforms, one for each fitted member of the ensemble."""
    correction_errors: Floats
    """A row for each of all the maps."""
    weights: Floats

    @classmethod
    def of(
        cls, fitted: Fitted, targets: Targets, covariates: Values, *, count: int, seed: int, anchored: bool
    ) -> "Realiser":
        """The realiser of `count` maps of the survey that `fitted` maps."""
        members = fitted.ensemble.members
        weights = np.zeros(len(targets))
        known = fitted.places_of(targets, covariates).known
        weights[known] = targets.weights[known]
        anchors = None
        if anchored:
            anchors = [anchor_of(fitted, member, targets=targets, weights=weights) for member in members]
        transforms = [member.transform for member in members]
        return cls(transforms, anchors, correction_errors(fitted, count=count, seed=seed), weights)

    def warps(self, fields: Floats, numbers: Ints, origins: Ints) -> list[Warp] | None:
        """What anchors the maps with these numbers among all, each drawn around the fitted member in `origins`."""
        if self.anchors is None:
            return None
        known = self.weights > 0
        shares = self.weights[known] / self.weights[known].sum()
        return [
            self.anchors[origin].for_field(field[known], shares, self.correction_errors[number])
            for field, number, origin in zip(fields, numbers, origins, strict=True)
        ]

    def realise(self, fields: Floats, warps: Sequence[Warp] | None, numbers: Ints, origins: Ints) -> Realisations:
        """The fields as maps. There may be fewer of them than of the rest, which then belongs to the first."""
        latent = fields
        if warps is not None:
            latent = np.empty_like(fields)
            for row, (field, warp) in enumerate(zip(fields, warps, strict=False)):
                latent[row] = warp.moved(field)
        transforms = [self.transforms[origin] for origin in origins[: len(fields)]]
        return Realisations(latent, transforms, threshold_errors(len(self.correction_errors))[numbers[: len(fields)]])


@dataclass(frozen=True, eq=False)
class Simulated:
    """Maps that are kept, so that another limit needs no new simulation."""

    targets: Targets
    fields: Fields
    surveys: tuple[Realisations, ...]
    """The same draws, in each survey that was asked for."""
    smooth: tuple[Realisations, ...]
    """The first of them again, without their nugget."""

    def values(self, number: int, survey: int = 0) -> Floats:
        """One map, in the data's unit."""
        return self.surveys[survey][number : number + 1].values[0]


def on_simulated_grid(run: Run, inputs: Inputs) -> Run:
    """The run on the one grid that all tabs simulate, so that their maps are the same.

    Each cell draws its own nugget, which must stay small beside the interval: more samples need more cells.
    """
    depths = survey.targets(run).depths
    if depths is not None:
        return survey.coarser(run, int(np.clip(_BLOCKS // len(depths.layers), _LEAST_COLUMNS, 8000)))
    surveys = len(inputs.surveys)
    if surveys == 1:
        return survey.coarser(run, int(np.clip(12 * len(inputs.samples), 8000, 30_000)))
    return survey.coarser(run, int(np.clip(24_000 // surveys, 1500, 8000)))


def needed_count(run: Run) -> int:
    """How many maps to draw for a result that cannot do without them."""
    return run.exceedance.simulations or Exceedance().simulations


def count_notes(run: Run) -> tuple[str, ...]:
    count = needed_count(run)
    if run.maps == "first":
        return (f"This is a first answer, from {count} simulated maps. Its intervals are rough.",)
    if count >= _FEW_SIMULATIONS:
        return ()
    return (f"With {count} simulations the intervals are rough. Use 500 or more.",)


def plausible_models(run: Run, fitted: Fitted) -> Ensemble:
    """The ensemble that maps are drawn from, which allows for the uncertainty of the fit."""
    covariates = fitted.inputs.covariates
    plausible = run.cache(Ensemble.with_drawn_parameters, fitted.ensemble, run.seed, fitted.regions, covariates)
    return run.cache(first_members, plausible) if run.maps == "first" else plausible


def simulated(run: Run) -> Simulated | None:
    """The maps of the run's model; None where the study asks for no simulations."""
    fitted = model.fitted(run)
    return always_simulated(run, fitted) if run.exceedance.simulations else None


def check_memory(run: Run, inputs: Inputs, surveys: int = 1) -> None:
    """Refuses more maps of so many surveys than can be kept."""
    count = needed_count(run)
    targets = len(survey.targets(on_simulated_grid(run, inputs)))
    most = _MOST_VALUES // (targets * surveys)
    if count > most:
        raise InputError(
            f"{count:,} simulations of {targets:,} targets would not fit in memory. Set exceedance.simulations "
            f"to {most:,} or less.",
            [Offer(f"Use {most:,}", {"exceedance.simulations": most})],
        )


def always_simulated(run: Run, fitted: Fitted, surveys: tuple[int, ...] | None = None) -> Simulated:
    """Joint maps of the surveys with these numbers; by default of the one that the model maps."""
    surveys = surveys or (fitted.survey_index,)
    check_memory(run, fitted.inputs, len(surveys))
    return _shifted_maps(run, fitted, surveys, siting.shifts_in(on_simulated_grid(run, fitted.inputs), fitted, surveys))


def spanned_maps(run: Run, fitted: Fitted, surveys: tuple[int, ...]) -> Span[Simulated]:
    """The maps of `always_simulated` under the other sizes of the allowance for aimed sites that intervals span."""
    span = spanned_shifts(on_simulated_grid(run, fitted.inputs), fitted, surveys)
    return span.map(lambda shifts: _shifted_maps(run, fitted, surveys, shifts))


def _shifted_maps(run: Run, fitted: Fitted, surveys: tuple[int, ...], shifts: tuple[Shifts, ...]) -> Simulated:
    count = needed_count(run)
    coarse = on_simulated_grid(run, fitted.inputs)
    targets = survey.targets(coarse)
    covariates, _ = maps.covariates_at_targets(coarse, fitted)
    models = tuple(replace(fitted, survey_index=index, notes=()) for index in surveys)
    plausible = plausible_models(run, fitted)
    simulate = long_simulation(run, values=count * len(surveys) * len(targets))
    fields = simulate(_simulate, plausible, models, targets, covariates=covariates, count=count, seed=run.seed)
    if shifts:
        fields = run.cache(shifted_fields, fields, shifts)
    return run.cache(
        _realised, fields, models, targets, covariates=covariates, seed=run.seed, anchored=run.exceedance.anchored
    )


def _simulate(
    plausible: Ensemble, models: tuple[Fitted, ...], targets: Targets, *, covariates: Values, count: int, seed: int
) -> Fields:
    places = [fitted.places_of(targets, covariates) for fitted in models]
    return plausible.simulate(places, covariates=covariates, grid=targets.grid, count=count, seed=seed)


def _realised(
    fields: Fields, models: tuple[Fitted, ...], targets: Targets, *, covariates: Values, seed: int, anchored: bool
) -> Simulated:
    numbers = np.arange(len(fields.origins))
    origins = fields.origins
    surveys = []
    smooth = []
    for fitted, with_nugget, without_nugget in zip(models, fields.values, fields.smooth, strict=True):
        realiser = Realiser.of(fitted, targets, covariates, count=len(numbers), seed=seed, anchored=anchored)
        warps = realiser.warps(with_nugget, numbers, origins)
        surveys.append(realiser.realise(with_nugget, warps, numbers, origins))
        smooth.append(realiser.realise(without_nugget, warps, numbers, origins))
    return Simulated(targets, fields, tuple(surveys), tuple(smooth))
