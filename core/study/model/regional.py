"""Fits in which the edge and the interior of the area differ in their variance."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats
from core.errors import InputError, Offer
from core.ingest.samples import require_at_most
from core.model.fitting.fit import Fit
from core.model.fitting.intervals import completed
from core.model.fitting.maximise import fit_likelihood
from core.model.fitting.regions import RegionSplit, ThresholdSearch, in_regions, possible_thresholds, search_threshold
from core.model.kernels.covariance import Covariance
from core.model.kernels.model import CovarianceModel
from core.model.observations import Observations
from core.model.solvers.solver import MOST_EXACT, Exact
from core.numerals import typed
from core.settings import analysis
from core.study.data import survey, variables
from core.study.model.fitting import Method, fit_model
from core.study.model.inputs import Inputs
from core.study.run import Run

_LEAST_IN_REGION = 5


@dataclass(frozen=True)
class Division:
    """How the samples can be divided into an edge and an interior."""

    name: str
    edge: str
    values: Floats
    """The covariate at the samples."""
    thresholds: Floats
    """Those that leave enough samples on each side."""
    threshold: float | None
    """The one that the study gives; None where it is to be fitted."""


@dataclass(frozen=True)
class RegionalFit:
    division: Division
    regions: RegionSplit
    fit: Fit
    stationary: Fit
    """The same model with no regions."""


def division(run: Run, inputs: Inputs, wanted: analysis.Regions, setting: str) -> Division:
    """The division that the study asks for under `setting`, checked against the samples. Nothing is fitted."""
    name = variables.named(run, wanted.by, f"{setting}.by")
    values = inputs.covariates[name]
    if values.dtype == object:
        raise InputError(f"{setting}.by: '{name}' holds classes, and regions need numbers. Choose another covariate.")
    # Each survey of a pair has its own interior scale, as it has its own trend.
    group = inputs.data.sites.survey % len(inputs.trends)
    thresholds = possible_thresholds(values, group, name)
    if wanted.threshold is not None:
        region = in_regions(inputs.data, values, wanted.edge, wanted.threshold).sites.region
        if np.bincount(2 * group + region, minlength=2 * len(inputs.trends)).min() < _LEAST_IN_REGION:
            raise InputError(
                f"{setting}.threshold = {typed(wanted.threshold)} leaves fewer than {_LEAST_IN_REGION} samples "
                f"of a survey on one side. Choose one from {typed(thresholds[0], 4)} to {typed(thresholds[-1], 4)}.",
                [Offer("Fit the threshold", {f"{setting}.threshold": None})],
            )
    return Division(name, wanted.edge, values, thresholds, wanted.threshold)


def fit_regions(
    run: Run, data: Observations, division: Division, *, model: CovarianceModel, method: Method
) -> RegionalFit:
    """The model with a scale for the interior, and with the threshold fitted if the division has none."""
    stationary = run.cache(fit_model, data, model.without_regions(), method)
    model = model.with_regions()
    if division.threshold is None:
        search = threshold_search(run, stationary, model, division)
        regions = RegionSplit(division.name, division.edge, search.threshold, possible=division.thresholds)
        start = search.fit.covariance
    else:
        regions = RegionSplit(division.name, division.edge, division.threshold)
        start = stationary.covariance
    divided = in_regions(data, division.values, division.edge, regions.threshold)
    fit = run.cache(_fit_divided, divided, model, method, start=start, searched=division.threshold is None)
    return RegionalFit(division, regions, fit, stationary)


def _fit_divided(
    data: Observations, model: CovarianceModel, method: Method, *, start: Covariance, searched: bool
) -> Fit:
    fit = fit_model(data, model, method, near=(start,))
    return replace(fit, parameters=fit.parameters + 1) if searched else fit


def threshold_search(run: Run, stationary: Fit, model: CovarianceModel, division: Division) -> ThresholdSearch:
    """The likelihood at each possible threshold, and the best."""
    surveys = len(set(stationary.data.sites.survey))
    require_at_most(len(stationary.data), MOST_EXACT, "Fitting the threshold between regions", surveys=surveys)
    start = run.cache(with_exact_values, stationary, run.seed)
    return run.cache(
        search_threshold,
        replace(start.data, solver=Exact),
        model,
        values=division.values,
        edge=division.edge,
        thresholds=division.thresholds,
        start=start,
    )


def with_exact_values(fit: Fit, seed: int) -> Fit:
    """The fit to one draw within each interval, for searches and tests that cannot take a sample's own noise."""
    if not fit.data.is_interval.any():
        return fit
    drawn = completed(fit.covariance, fit.data, seed)
    return fit_likelihood(drawn, fit.model, restricted=fit.restricted, near=[fit.covariance])


def with_interior(run: Run, regional: RegionalFit) -> RegionSplit:
    """The regions, able to give the distance to the interior."""
    regions = regional.regions
    recipe = run.study.covariates.get(regions.name)
    if recipe is not None and recipe.distance_to and regions.edge == "below":
        return regions
    sites = regional.fit.data.sites
    places = [sites.xy[sites.region == 1]]
    if variables.is_mappable(run, regions.name):
        inside = regions.numbers({regions.name: variables.at_targets(run, regions.name).values}) == 1
        places.append(survey.targets(run).xy[inside])
    return replace(regions, interior=np.vstack(places))
