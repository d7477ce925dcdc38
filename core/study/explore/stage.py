"""What is computed from the explored variable: its variograms and outliers, and the screening of covariates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from core.errors import Advice, InputError, Offer
from core.explore import cloud, distribution, screening
from core.explore.filled_lags import filled_lags
from core.explore.signs import Signs, trend_signs
from core.model.variogram import MOST_SAMPLES, Lags, Variograms, choose_lags, variograms
from core.study.data import variables
from core.study.explore.variable import depth_notes, explored_inputs, explored_variable, other_survey_notes
from core.study.model.inputs import Inputs
from core.study.run import Run

T = TypeVar("T")


@dataclass(frozen=True)
class MappableTerms:
    """What a map can use of a stepwise regression."""

    unmappable_by_step: tuple[tuple[str, ...], ...]
    """For each step, the covariates in its terms that are known only at the samples."""
    best: screening.SelectionStep | None
    """The last step of a regression without any such covariate, which may have hidden one that can be mapped."""


def lags(run: Run) -> Lags:
    return run.cache(filled_lags, run.explore, explored_variable(run).samples.xy)


def curves(run: Run) -> Variograms:
    """The empirical variograms, overall and by direction."""
    shown = explored_variable(run)
    return run.cache(variograms, shown.samples.xy, shown.values, lags(run), run.seed)[0]


def notes(run: Run) -> tuple[str, ...]:
    shown = explored_variable(run)
    empirical = curves(run)
    remarks = [*other_survey_notes(run), *depth_notes(run), *shown.notes]
    if empirical.samples < len(shown.values):
        remarks.append(f"The variograms use a random {MOST_SAMPLES:,} of the samples.")
    directions = empirical.lags.directions
    drawn = int(np.isfinite(empirical.sill_index).sum())
    if empirical.peak is None:
        remarks.append("No direction has enough pairs for a sill index. Widen the lag.")
    elif directions > 2 and drawn <= directions / 2:
        fewer = 4 if drawn > 1 and directions > 4 else 2
        words = f"Only {drawn} of the {directions} directions can be drawn; the others have too few pairs."
        remarks.append(Advice(words).offering(Offer(f"Use {fewer} directions", {"explore.directions": fewer})))
    return tuple(remarks)


def pair_cloud(run: Run) -> cloud.Cloud:
    shown = explored_variable(run)
    return run.cache(cloud.cloud, shown.samples.xy, shown.values, lags(run).max_lag, run.seed)


def variogram_map(run: Run) -> cloud.VariogramMap:
    shown = explored_variable(run)
    return run.cache(cloud.variogram_map, shown.samples.xy, shown.values, lags(run), run.seed)


def envelope(run: Run) -> cloud.Envelope:
    shown = explored_variable(run)
    return run.cache(cloud.envelope, shown.samples.xy, shown.values, lags(run), run.seed)


def signs(run: Run) -> Signs | None:
    shown = explored_variable(run)
    return run.cache(trend_signs, shown.samples.xy, shown.values, run.seed)


def outliers(run: Run) -> distribution.Outliers:
    shown = explored_variable(run)
    return run.cache(distribution.spatial_outliers, shown.samples.xy, shown.values)


def _screened(run: Run, only: tuple[str, ...] = ()) -> Inputs:
    """The samples that have every candidate, or `only` these. Screening is always of the measured value."""
    names = only or tuple(variables.named(run, name, "explore.candidates") for name in run.explore.candidates)
    return explored_inputs(run, also=names)


def _screen(run: Run, method: Callable[..., T], only: tuple[str, ...] = ()) -> T:
    screened = _screened(run, only)
    xy = screened.samples.xy
    return run.cache(method, xy, screened.data.values, screened.covariates, choose_lags(run.explore, xy), run.seed)


def screening_notes(run: Run) -> tuple[str, ...]:
    used = len(_screened(run).samples)
    whole = len(explored_inputs(run).samples)
    return (f"The screening uses the {used} of {whole} samples that have every candidate.",) if used < whole else ()


def response_curves(run: Run) -> Variograms:
    """The variograms of the measured value, on the samples that are screened."""
    screened = _screened(run)
    xy = screened.samples.xy
    return run.cache(variograms, xy, screened.data.values, choose_lags(run.explore, xy), run.seed)[0]


def candidates(run: Run) -> list[screening.Candidate]:
    return _screen(run, screening.rank_candidates)


def steps(run: Run) -> list[screening.SelectionStep]:
    """The steps of the stepwise regression."""
    if not run.explore.candidates:
        raise InputError("explore.stepwise needs explore.candidates. List the covariates to try.")
    return _screen(run, screening.stepwise)


def mappable_terms(run: Run) -> MappableTerms:
    """Tell the candidates that no map could use, and select again among the others."""
    names = [variables.named(run, name, "explore.candidates") for name in run.explore.candidates]
    unmappable = tuple(name for name in names if not variables.is_mappable(run, name))
    chosen = []
    for step in steps(run):
        terms = variables.terms(run, step.terms, "explore.candidates")
        columns = dict.fromkeys(factor.column for term in terms for factor in term.factors)
        chosen.append(tuple(name for name in columns if name in unmappable))
    mappable = tuple(name for name in names if name not in unmappable)
    selection = _screen(run, screening.stepwise, mappable) if mappable else []
    return MappableTerms(unmappable_by_step=tuple(chosen), best=selection[-1] if selection else None)
