"""What the model of one survey and that of two have in common: the fit, its regions, and the model that results."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError, Offer, counted
from core.model import regions as model_regions
from core.model.censored import Censoring, fit_censored
from core.model.covariance import Covariance
from core.model.fit import Fit, explain_limits
from core.model.least_squares import fit_variogram
from core.model.maximise import fit_likelihood
from core.model.observations import Observations
from core.model.parameters import Form
from core.model.posterior import Posterior
from core.model.regions import Regions, ThresholdSearch
from core.model.stability import stabilised
from core.model.trend import Values, class_numbers
from core.model.variogram import Lags
from core.predict.bayes import DRAWS
from core.predict.kriging import Kriging, Places
from core.predict.neighbours import kriging_of
from core.settings.analysis import Regions as RegionsSettings
from core.study.stages import survey, variables
from core.study.stages.inputs import Inputs
from core.study.stages.run import Run
from core.survey.sites import Sites, spacing


@dataclass(frozen=True)
class Method:
    """All that a fit reads beside the observations and the form."""

    name: str = "reml"
    lags: Lags | None = None
    subsets: tuple[Ints, Ints] | None = None
    scale_by_region: bool = False
    censoring: Censoring | None = None
    seed: int = 0


@dataclass(frozen=True)
class Classes:
    """The classes of a covariate, each with its own scale."""

    name: str
    labels: tuple[str, ...]

    def numbers(self, covariates: Values) -> Floats:
        return class_numbers(covariates[self.name], self.labels)


@dataclass(frozen=True)
class Fitted:
    inputs: Inputs
    fit: Fit
    """For a Bayesian model, the posterior's mode."""
    kriging: Kriging
    scaled_by: Classes | Regions | None
    notes: tuple[str, ...]
    ramp: Regions | None = None
    posterior: Posterior | None = None

    @property
    def covariances(self) -> list[Covariance]:
        """Equally likely ones: draws from the posterior, or the one estimate."""
        return [self.fit.covariance] if self.posterior is None else self.posterior.draws(DRAWS)

    def locate(self, xy: Floats, covariates: Values, which: int = 0) -> Places:
        """Points as places of survey number `which`; the trend is NaN where there can be no prediction."""
        trend = self.inputs.trend_at(covariates, len(xy), which)
        if self.ramp is not None:
            trend = np.hstack(
                [trend, np.outer(self.ramp.ramp(xy, covariates), np.arange(len(self.inputs.surveys)) == which)]
            )
        region = np.zeros(len(xy)) if self.scaled_by is None else self.scaled_by.numbers(covariates)
        trend[np.isnan(region)] = np.nan
        return Places(Sites.at(xy, which, np.nan_to_num(region).astype(np.intp)), trend)


def finish(run: Run, given: Inputs, fit: Fit, scaled_by: Classes | Regions | None, notes: list[str]) -> Fitted:
    notes = [*notes, *fit.notes, *explain_limits(fit, run.cache(spacing, fit.data.sites.xy).largest)]
    if not fit.converged:
        notes.append("The fit did not settle. Try another family or method.")
    return Fitted(given, fit, run.cache(kriging_of, fit.covariance, fit.data, fit.trend_rows), scaled_by, tuple(notes))


def censoring_of(given: Inputs, choice: str, notes: list[str]) -> Censoring | None:
    if given.censoring is None:
        return None
    how = "imputed below the limit from the model itself" if choice == "impute" else "replaced by half the limit"
    notes.append(f"{counted(len(given.censoring.rows), 'non-detect')} {how}.")
    return given.censoring if choice == "impute" else None


def fit_model(data: Observations, form: Form, method: Method, near: tuple[Covariance, ...] = ()) -> Fit:
    """`near` are further starts, such as the fit of a simpler model."""

    def fitter(data: Observations, start: tuple[Covariance, ...]) -> Fit:
        if method.lags is not None:
            options = method.name == "iterative-gls", method.subsets, method.scale_by_region, method.seed
            return fit_variogram(data, form, method.lags, *options, start)
        tries = [start, near] if near and not start else [start]
        return max(
            (fit_likelihood(data, form, method.name != "ml", near=item) for item in tries),
            key=lambda fit: fit.log_likelihood,
        )

    if method.censoring is not None:
        return fit_censored(fitter, data, method.censoring, method.seed)
    return stabilised(fitter(data, ()))


@dataclass(frozen=True)
class RegionalFit:
    regions: Regions
    fit: Fit
    stationary: Fit
    values: Floats
    """The covariate at the samples."""
    thresholds: Floats
    fitted_threshold: bool


def one_imputation(data: Observations, form: Form, method: Method, fit: Fit) -> Fit:
    """Searches and tests need one set of values; non-detects take one imputation under the stationary model."""
    if method.censoring is None:
        return fit
    return fit_likelihood(data.with_values(fit.data.values[:, 0]), form, fit.restricted, near=[fit.covariance])


def stationary_form(form: Form) -> Form:
    return replace(
        form, regions=False, fixed={key: value for key, value in form.fixed.items() if key[0] != "interior_scale"}
    )


def fit_regions(
    run: Run, given: Inputs, data: Observations, form: Form, method: Method, wanted: RegionsSettings, setting: str
) -> RegionalFit:
    name = variables.named(run, wanted.by, f"{setting}.by")
    values, form = given.covariates[name], replace(form, regions=True)
    if values.dtype == object:
        raise InputError(f"{setting}.by: '{name}' holds classes, and regions need numbers. Choose another covariate.")
    thresholds = model_regions.possible_thresholds(values, data.sites.survey, name)
    stationary, threshold = run.cache(fit_model, data, stationary_form(form), method), wanted.threshold
    near = (stationary.covariance,)
    if threshold is None:
        search = threshold_search(run, stationary, form, method, values, wanted.edge, thresholds)
        threshold, near = search.threshold, (search.fit.covariance,)
    divided = model_regions.in_regions(data, values, wanted.edge, threshold)
    if np.bincount(2 * divided.sites.survey + divided.sites.region, minlength=2 * len(given.surveys)).min() < 5:
        raise InputError(
            f"{setting}.threshold = {threshold:g} leaves fewer than 5 samples of a survey on one side. Choose one "
            f"from {thresholds[0]:.4g} to {thresholds[-1]:.4g}.",
            [Offer("Fit the threshold", {f"{setting}.threshold": None})],
        )
    fit = run.cache(_fit_divided, divided, form, method, near, wanted.threshold is None)
    return RegionalFit(
        Regions(name, wanted.edge, threshold), fit, stationary, values, thresholds, wanted.threshold is None
    )


def _fit_divided(data: Observations, form: Form, method: Method, near: tuple[Covariance, ...], searched: bool) -> Fit:
    fit = fit_model(data, form, method, near)
    return replace(fit, parameters=fit.parameters + searched)


def threshold_search(
    run: Run, stationary: Fit, form: Form, method: Method, values: Floats, edge: str, thresholds: Floats
) -> ThresholdSearch:
    start = run.cache(one_imputation, stationary.data, stationary.form, method, stationary)
    return run.cache(model_regions.search_threshold, start.data, form, values, edge, thresholds, start)


def with_interior(run: Run, regional: RegionalFit) -> Regions:
    """The regions, able to give the distance to the interior."""
    regions, recipe = regional.regions, run.study.covariates.get(regional.regions.name)
    if recipe is not None and recipe.distance_to and regions.edge == "below":
        return regions
    places = [regional.fit.data.sites.xy[regional.fit.data.sites.region == 1]]
    if variables.is_mappable(run, regions.name):
        inside = regions.numbers({regions.name: variables.at_targets(run, regions.name).values}) == 1
        places.append(survey.targets(run).xy[inside])
    return replace(regions, interior=np.vstack(places))
