"""Joint simulations of all surveys. They are kept if they fit in memory, and else counted as they are drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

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
from core.predict.measure.span import Span
from core.predict.simulation import Batch
from core.progress import step
from core.study.measure.simulating import Realiser
from core.study.model.fitted import Fitted

Taken = dict[str, np.ndarray]
"""Named arrays with a row for each map, most of them with a column for each survey."""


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
    span: Span["EverySurvey"] = field(default_factory=Span)
    """The same maps in the other cases that the intervals span."""


@dataclass(frozen=True, eq=False)
class _Reducer:
    """Takes what is wanted from a batch of maps, in whichever process drew them."""

    realisers: Sequence[Realiser]
    cases: Sequence[Sequence[Shifts]]
    """For the study's own case and each other one, the allowance for aimed sites in each survey, if there is one."""
    counting: Counting | None
    targets: Targets
    times: Floats

    def __call__(self, batch: Batch) -> tuple[Ints, list[Taken]]:
        """The maps' numbers, and what was taken from them in each case."""
        origins = np.full(len(batch.numbers), batch.origin)
        by_survey: list[dict[str, list[Floats]]] = [{} for _ in self.cases]
        slopes = np.zeros((len(self.cases), len(batch.numbers), len(self.targets)))
        first_values: dict[int, Floats] = {}
        for survey, (weight, (latent, _)) in enumerate(zip(slope_weights(self.times), batch.surveys, strict=True)):
            realiser = self.realisers[survey]
            for case, shifts in enumerate(self.cases):
                shifted = shifts[survey].added_to(latent, batch.numbers, origins) if shifts else latent
                warps = realiser.warps(shifted, batch.numbers, origins)
                maps = realiser.realise(shifted, warps, batch.numbers, origins)
                for name, rows in self._taken_from(maps).items():
                    by_survey[case].setdefault(name, []).append(rows)
                slopes[case] += weight * (maps.values - first_values.setdefault(case, maps.values))
        taken = []
        for of_case, case_slopes in zip(by_survey, slopes, strict=True):
            stacked = {name: np.stack(columns, axis=1) for name, columns in of_case.items()}
            taken.append(stacked | {"slopes": case_slopes.astype(np.float32), "origins": origins})
        return batch.numbers, taken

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
    span: Span[tuple[Shifts, ...]],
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
    cases = (shifts, *span.cases)
    reducer = _Reducer(realisers=realisers, cases=cases, counting=counting, targets=targets, times=times)
    places = [fitted.locate(targets.xy, covariates, index) for index in range(surveys)]
    batches = plausible.simulate_into(reducer, places, covariates=covariates, grid=targets.grid, count=count, seed=seed)
    has_mass = fitted.transform.limits[0] >= 0

    def summary(taken: Taken) -> EverySurvey:
        kept: tuple[Realisations, ...] = ()
        tally = None
        if counting is None:
            kept = tuple(
                realiser.realise(taken["latent"][:, survey], None, np.arange(count), taken["origins"])
                for survey, realiser in enumerate(realisers)
            )
        else:
            tally = Tally(taken["amounts"], taken["means"], sizes=counting.weights @ np.isfinite(taken["slopes"][0]))
        centre = centre_of_mass(taken["centres"], times) if has_mass else None
        return EverySurvey(kept, tally, centre, slope_map(taken["slopes"]))

    of_study, *others = map(summary, _joined(batches, count=count, cases=len(cases)))
    slopes = of_study.slopes.spanning(other.slopes for other in others)
    return replace(of_study, slopes=slopes, span=span.filled_with(others))


def _joined(batches: Iterator[tuple[Ints, list[Taken]]], *, count: int, cases: int) -> list[Taken]:
    """The batches' arrays in each case, each with its rows in the order of the maps' numbers."""
    by_case: list[Taken] = [{} for _ in range(cases)]
    for numbers, of_batch in batches:
        for joined, taken in zip(by_case, of_batch, strict=True):
            for name, rows in taken.items():
                if name not in joined:
                    joined[name] = np.empty((count, *rows.shape[1:]), dtype=rows.dtype)
                # Members may differ in their precision.
                joined[name] = joined[name].astype(np.promote_types(joined[name].dtype, rows.dtype), copy=False)
                joined[name][numbers] = rows
    return by_case
