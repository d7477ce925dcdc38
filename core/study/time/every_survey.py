"""Joint simulations of all surveys. They are kept if they fit in memory, and else counted as they are drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.ingest.places.targets import Targets
from core.model.trend import Values
from core.predict.ensemble.ensemble import Ensemble
from core.predict.ensemble.shifts import Shifts
from core.predict.measure.cutoffs import Cutoffs
from core.predict.measure.measure import Tally, means_over
from core.predict.measure.movement import Centre, SlopeMap, centre_of_mass, slope_map
from core.predict.measure.realisations import Realisations
from core.predict.measure.series import slope_weights
from core.predict.simulation import Batch
from core.progress import step
from core.study.measure.simulating import Realiser
from core.study.model.fitted import Fitted


@dataclass(frozen=True)
class Counting:
    """What to count on maps that are not kept."""

    cutoffs: Cutoffs
    weights: Floats
    """(parts, targets)."""


@dataclass(frozen=True, eq=False)
class EverySurvey:
    """It has either the maps of each survey or their tally."""

    surveys: tuple[Realisations, ...]
    tally: Tally | None
    centre: Centre | None
    slopes: SlopeMap


@dataclass(frozen=True, eq=False)
class _Reducer:
    """Takes what is wanted from a batch of maps, in whichever process drew them."""

    realisers: Sequence[Realiser]
    shifts: Sequence[Shifts]
    """The allowance for aimed sites in each survey, if there is one."""
    counting: Counting | None
    targets: Targets
    times: Floats

    def __call__(self, batch: Batch) -> tuple[Ints, dict[str, np.ndarray]]:
        """The maps' numbers, and named arrays with a row for each map, most of them with a column for each survey."""
        by_survey: dict[str, list[Floats]] = {}
        slopes = np.zeros((len(batch.numbers), len(self.targets)))
        first_values = None
        for weight, maps in zip(slope_weights(self.times), self._realised(batch), strict=True):
            for name, rows in self._taken_from(maps).items():
                by_survey.setdefault(name, []).append(rows)
            if first_values is None:
                first_values = maps.values
            slopes += weight * (maps.values - first_values)
        taken = {name: np.stack(columns, axis=1) for name, columns in by_survey.items()}
        origins = np.full(len(batch.numbers), batch.origin)
        return batch.numbers, taken | {"slopes": slopes.astype(np.float32), "origins": origins}

    def _realised(self, batch: Batch) -> Iterator[Realisations]:
        origins = np.full(len(batch.numbers), batch.origin)
        for survey, (realiser, (latent, _)) in enumerate(zip(self.realisers, batch.surveys, strict=True)):
            if self.shifts:
                latent = self.shifts[survey].added_to(latent, batch.numbers, origins)
            warps = realiser.warps(latent, batch.numbers, origins)
            yield realiser.realise(latent, warps, batch.numbers, origins)

    def _taken_from(self, maps: Realisations) -> dict[str, Floats]:
        centres = self._centres(maps.values)
        if self.counting is None:
            return {"centres": centres, "latent": maps.latent}
        weights = self.counting.weights
        amounts = maps.amounts_beyond(self.counting.cutoffs, weights)
        return {"centres": centres, "amounts": amounts, "means": means_over(maps, weights)}

    def _centres(self, values: Floats) -> Floats:
        """(maps, 2): each map's centre of mass; NaN where it holds nothing."""
        masses = np.nan_to_num(values) * self.targets.weights
        totals = masses.sum(axis=1, keepdims=True)
        return masses @ self.targets.xy / np.where(totals > 0, totals, np.nan)


def simulate_every_survey(
    fitted: Fitted,
    plausible: Ensemble,
    *,
    targets: Targets,
    covariates: Values,
    shifts: Sequence[Shifts],
    counting: Counting | None,
    count: int,
    seed: int,
    anchored: bool,
) -> EverySurvey:
    """The maps that `always_simulated` would draw, or with `counting` their tally; the centre of mass; the slopes."""
    surveys = len(fitted.surveys)
    times = fitted.inputs.times
    realisers = []
    for index in range(surveys):
        with step("Anchoring the areas to the samples", index / surveys):
            mapping = replace(fitted, survey_index=index)
            realisers.append(Realiser.of(mapping, targets, covariates, count=count, seed=seed, anchored=anchored))
    reducer = _Reducer(realisers=realisers, shifts=shifts, counting=counting, targets=targets, times=times)
    places = [fitted.locate(targets.xy, covariates, index) for index in range(surveys)]
    batches = plausible.simulate_into(reducer, places, covariates=covariates, grid=targets.grid, count=count, seed=seed)
    taken = _joined(batches, count)

    kept: tuple[Realisations, ...] = ()
    tally = None
    if counting is None:
        numbers = np.arange(count)
        kept = tuple(
            realiser.realise(taken["latent"][:, survey], None, numbers, taken["origins"])
            for survey, realiser in enumerate(realisers)
        )
    else:
        tally = Tally(taken["amounts"], taken["means"], sizes=counting.weights @ np.isfinite(taken["slopes"][0]))
    has_mass = fitted.transform.limits[0] >= 0
    centre = centre_of_mass(taken["centres"], times) if has_mass else None
    return EverySurvey(kept, tally, centre, slope_map(taken["slopes"]))


def _joined(batches: Iterator[tuple[Ints, dict[str, np.ndarray]]], count: int) -> dict[str, np.ndarray]:
    """The batches' arrays, each with its rows in the order of the maps' numbers."""
    joined: dict[str, np.ndarray] = {}
    for numbers, taken in batches:
        for name, rows in taken.items():
            if name not in joined:
                joined[name] = np.empty((count, *rows.shape[1:]), dtype=rows.dtype)
            # Members may differ in their precision.
            joined[name] = joined[name].astype(np.promote_types(joined[name].dtype, rows.dtype), copy=False)
            joined[name][numbers] = rows
    return joined
