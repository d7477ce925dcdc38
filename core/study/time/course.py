"""The area beyond a limit, the mean and the total in every survey, under the model of all surveys."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError, Offer
from core.explore.lag_variogram import LagVariogram
from core.explore.time_variogram import time_variogram
from core.ingest.places.targets import Targets
from core.ingest.values import totals
from core.predict.dropped_sites import dropped_high_sites
from core.predict.map import Map
from core.predict.measure.measure import Measure, Tally, Zone
from core.predict.measure.movement import Centre, SlopeMap
from core.predict.verdict import Verdict
from core.progress import step
from core.study.area.stock import one_density
from core.study.area.thresholds import round_thresholds, slider_levels
from core.study.data import survey
from core.study.measure.counted import total_doubt
from core.study.measure.ground import empty_part_notes, ground
from core.study.measure.hot_spots import with_hot_spots
from core.study.measure.refining import long_simulation
from core.study.measure.simulating import count_notes, needed_count, on_simulated_grid, plausible_models
from core.study.measure.stage import cutoffs, from_maps, tally_of
from core.study.model import checks, maps
from core.study.model import stage as model
from core.study.model.fitted import Fitted
from core.study.model.inputs import Inputs
from core.study.model.surprises import surprise_notes
from core.study.run import Run
from core.study.siting import stage as siting
from core.study.siting.spans import spanned_shifts
from core.study.time.every_survey import Counting, EverySurvey, simulate_every_survey

_MOST_AMOUNTS = 10_000_000
_MOST_KEPT = 50_000_000
"""Simulated values, of 4 bytes each. More are counted as they are drawn, and a new limit draws them again."""
_STEPS = 160
_FIRST_STEPS = 16
"""Of the limit's slider, in a first answer."""
_MOST_SLOPES = 60_000_000
_MOST_PREDICTIONS = 4_000_000


class OnlyOneSurvey(InputError):
    """The samples are of one survey."""


@dataclass(frozen=True)
class TimeSeries:
    """The measure of every survey, with where the values went."""

    fitted: Fitted
    maps: tuple[Map, ...]
    """The map of every survey, on the grid of the simulations."""
    measure: Measure
    """At round thresholds for a slider, and at the study's own."""
    centre: Centre | None
    slopes: SlopeMap
    simulations: int

    @property
    def surveys(self) -> tuple[str, ...]:
        return tuple(map(str, self.fitted.surveys))

    @property
    def times(self) -> Floats:
        return self.fitted.inputs.times

    @property
    def per(self) -> str:
        return unit_of_time(self.fitted)

    @property
    def survey_of_samples(self) -> Ints:
        return self.fitted.inputs.data.sites.survey

    @property
    def targets(self) -> Targets:
        return self.maps[0].targets

    @property
    def levels(self) -> Floats:
        return self.measure.cutoffs.levels

    @property
    def side(self) -> str:
        return self.measure.cutoffs.side

    @property
    def whole(self) -> Zone:
        return self.measure.whole

    @property
    def zones(self) -> Mapping[str, Zone]:
        return self.measure.zones

    @property
    def basis(self) -> totals.Basis | None:
        return self.measure.basis

    def number_of(self, threshold: float) -> int:
        """The number of a threshold among the levels."""
        return self.measure.number_of(threshold)


def unit_of_time(fitted: Fitted) -> str:
    """The unit of time: a year, or a survey where the surveys have no dates, and are counted."""
    return "year" if fitted.is_dated else "survey"


def with_history(run: Run) -> Run:
    """The run whose model is that of all surveys: the study's own, wherever it can be."""
    return run.under(run.specification.of_all_surveys())


def fitted(run: Run) -> Fitted:
    """The model of all surveys."""
    if len(survey.samples(run).surveys) > 1:
        of_all = model.fitted(with_history(run))
        if of_all.uses_history:
            return of_all
    raise OnlyOneSurvey(
        "A course through time needs several surveys, and these samples are of one. Name the column of years or "
        "dates as data.survey."
    )


def time_series(run: Run, of_all: Fitted | None = None) -> TimeSeries:
    """Every survey under a model of them all; by default under `fitted`."""
    of_all = of_all or fitted(run)
    check_memory(run, of_all.inputs)
    surveys = len(of_all.surveys)
    count = needed_count(run)
    coarse = on_simulated_grid(run, of_all.inputs)
    targets = survey.targets(coarse)
    weights = ground(run, targets).weights
    room = _MOST_AMOUNTS // (count * surveys * len(weights))
    steps = int(np.clip(room, 3, _FIRST_STEPS if run.maps == "first" else _STEPS))
    wanted = cutoffs(run, slider_levels(with_history(run), steps), usual=round_thresholds(with_history(run), steps))
    span = spanned_shifts(coarse, of_all, range(surveys))
    is_kept = (1 + len(span.cases)) * count * surveys * len(targets) <= _MOST_KEPT
    drawn: EverySurvey = long_simulation(run, values=count * surveys * len(targets))(
        simulate_every_survey,
        replace(of_all, survey_index=0, notes=()),
        plausible_models(run, of_all),
        targets=targets,
        covariates=maps.covariates_at_targets(coarse, of_all)[0],
        shifts=siting.shifts_in(coarse, of_all, range(surveys)),
        span=span,
        counting=None if is_kept else Counting(wanted, weights),
        count=count,
        seed=run.seed,
        anchored=run.exceedance.anchored,
    )

    coarse_maps = []
    for index in range(surveys):
        with step("Mapping every survey", index / surveys):
            coarse_maps.append(maps.predicted(coarse, of_all, index))
    # The survey that the study maps has a finer map, and one figure for its area is better than two.
    predicted = list(coarse_maps)
    predicted[of_all.survey_index] = maps.predicted(run, of_all)

    def tally(case: EverySurvey) -> Tally:
        return case.tally or tally_of(run, case.surveys, wanted, weights=weights)

    simulated = replace(tally(drawn), span=drawn.span.map(tally))
    simulated = with_hot_spots(run, simulated, of_all, surveys=range(surveys), targets=targets, weights=weights)
    return TimeSeries(
        fitted=replace(of_all, survey_index=0),
        maps=tuple(coarse_maps),
        measure=from_maps(run, predicted, simulated, cutoffs=wanted, times=of_all.inputs.times),
        centre=drawn.centre,
        slopes=drawn.slopes,
        simulations=count,
    )


def check_memory(run: Run, inputs: Inputs) -> None:
    """Refuses more surveys, targets or simulations than can be counted together."""
    count = needed_count(run)
    surveys = len(inputs.surveys)
    targets = len(survey.targets(on_simulated_grid(run, inputs)))
    if targets * surveys > _MOST_PREDICTIONS:
        raise InputError(
            f"{surveys:,} surveys of {targets:,} targets would not fit in memory. Use fewer area.targets, or a longer "
            "period as data.survey_by."
        )
    most = _MOST_SLOPES // max(targets, 10 * surveys)
    if count > most:
        raise InputError(
            f"{count:,} simulations of every survey would not fit in memory. Set exceedance.simulations to {most:,} "
            "or less.",
            [Offer(f"Use {most:,}", {"exceedance.simulations": most})],
        )


def variogram(run: Run) -> LagVariogram:
    """The variogram in time of the transformed residuals from the trend."""
    of_all = fitted(run)
    return run.cache(time_variogram, of_all.fit.data.sites, checks.residuals(run, of_all), of_all.covariance)


def dropped(series: TimeSeries) -> str | None:
    """A warning where the last survey left out the sites that were high in the first, or in the highest."""
    labels = series.surveys
    last = series.fitted.samples_of(len(labels) - 1)
    highest = int(np.argmax(series.whole.mean.value[:-1]))
    for index in (0, highest):
        warning = dropped_high_sites(series.fitted.samples_of(index), last, (labels[index], labels[-1]))
        if warning:
            return warning
    return None


def verdict(run: Run, series: TimeSeries) -> Verdict:
    ends = [series.maps[0], series.maps[-1]]
    return checks.verdict_on(run, series.fitted, ends, surveys=range(len(series.surveys)), dropped=dropped(series))


def notes(run: Run, series: TimeSeries) -> tuple[str, ...]:
    remarks = [
        *surprise_notes(run, series.fitted, range(len(series.surveys))),
        *series.fitted.notes,
        *series.maps[-1].notes,
        *totals.incomplete(run.exceedance.total, series.fitted.unit),
    ]
    if not run.specification.takes_all_surveys:
        remarks.append(
            "The course through time uses the model of all surveys, and the study's maps do not, so their figures "
            "can differ."
        )
    if series.per == "survey":
        remarks.append("The surveys have no dates, so they are taken as evenly spaced, and slopes are per survey.")
    for index, label in enumerate(series.surveys):
        if doubt := total_doubt(series.measure, series.fitted.samples_of(index), series.targets, survey=index):
            remarks.append(f"Survey {label}: {doubt}")
            break
    if series.measure.basis and series.measure.basis.has_one_density and (against_samples := one_density(run)):
        remarks.append(against_samples.warning)
    remarks += count_notes(run)
    remarks += empty_part_notes(run, series.measure)
    return tuple(dict.fromkeys(remarks))
