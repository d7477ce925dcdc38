"""A fitted model's predictions at the targets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from core.arrays import Floats
from core.errors import Advice, InputError, Offer, counted, listing
from core.io.names import levels
from core.model.trend import Values, class_numbers
from core.predict.bayes import predict_mixture
from core.predict.exceedance import probability, quantile
from core.predict.extrapolation import Extrapolation, extrapolation
from core.predict.kriging import Places, Prediction
from core.study.stages import model, survey, variables
from core.study.stages.fitting import Fitted
from core.study.stages.run import Run
from core.survey.targets import Targets
from core.survey.transforms import Transform

_MOST_BAYES_TARGETS = 300_000


@dataclass(frozen=True, eq=False)
class Map:
    targets: Targets
    places: Places
    transform: Transform
    prediction: Prediction
    extrapolation: Extrapolation
    impossible_share: float
    """Of the targets, where the prediction had to be held to zero or to 100%."""
    notes: tuple[str, ...]

    @cached_property
    def median(self) -> Floats:
        return self.quantile(0.0)

    @cached_property
    def mean(self) -> Floats:
        """In the data's unit."""
        found = self.prediction
        return self.transform.mean(found.mean, found.variance, found.predictor_variance, found.sill)

    def quantile(self, score: float) -> Floats:
        """In the data's unit, at a normal score: 1.645 gives the 95% quantile."""
        return self.transform.inverse(quantile(self.prediction, score))

    def probability(self, threshold: float, side: str) -> Floats:
        return probability(self.prediction, float(self.transform.cut(threshold)), side)

    @property
    def weights(self) -> Floats:
        """The targets' weights, 0 where there is no prediction."""
        return self.targets.weights * np.isfinite(self.prediction.mean)

    @property
    def extrapolated_share(self) -> float:
        return float(self.weights @ self.extrapolation.anywhere / self.weights.sum())


def covariates_at_targets(run: Run, fitted: Fitted) -> tuple[Values, tuple[str, ...]]:
    columns = {name: variables.at_targets(run, name) for name in fitted.inputs.covariates}
    notes = tuple(note for column in columns.values() for note in column.notes)
    return {name: column.values for name, column in columns.items()}, notes


def predicted(run: Run, fitted: Fitted | None = None, which: int = 0) -> Map:
    """By default, of the study's model. `which` numbers the survey in a model of two."""
    fitted = fitted or model.fitted(run)
    return run.cache(_predict, fitted, survey.targets(run), *covariates_at_targets(run, fitted), which)


def predicted_if_mappable(run: Run) -> tuple[Map | None, tuple[str, ...]]:
    """A study that names no area may fit a trend on columns that only the samples have; it then gets no map."""
    try:
        return predicted(run), ()
    except variables.Unmappable as error:
        if run.study.area is not None or run.study.exceedance is not None:
            raise
        return None, (str(error),)


def _predict(fitted: Fitted, targets: Targets, covariates: Values, notes: tuple[str, ...], which: int) -> Map:
    given = fitted.inputs
    places = fitted.locate(targets.xy, covariates, which)
    if fitted.posterior is None or not len(places.known):
        prediction = fitted.kriging.predict(places)
    elif len(targets) > _MOST_BAYES_TARGETS:
        raise InputError(f"Bayesian kriging maps up to {_MOST_BAYES_TARGETS:,} cells. Raise area.cell, or use REML.")
    else:
        prediction, error = predict_mixture(fitted.covariances, fitted.fit.data, places)
        if error > 0.005:
            notes += (f"The Bayesian integration has not converged: shares may be off by {error:.1%} of the area.",)
    own = given.data.sites.survey == which
    sampled = {name: values[own] for name, values in given.covariates.items()}
    notes = targets.notes + notes
    if (blank := np.isnan(prediction.mean)).any():
        why = listing(_why_blank(sampled, covariates)) or "a term is not defined there"
        if blank.all():
            raise variables.Unmappable(f"No target can be predicted: {why}. Check the covariates at the targets.")
        size = (
            f"{targets.weights[blank].sum() / 1e6:.3g} km²" if targets.is_area else counted(int(blank.sum()), "point")
        )
        notes += (f"No prediction for {size} ({targets.weights @ blank / targets.weights.sum():.1%}): {why}.",)
    unlimited, (low, high) = given.transform.inverse(prediction.mean, limited=False), given.transform.limits
    if impossible := float(np.mean((unlimited < low) | (unlimited > high))):
        advice = Advice(
            f"On {max(impossible, 0.001):.1%} of the map the prediction is an impossible value, and the nearest "
            "possible one is shown. Another transform may suit these data better."
        )
        positive = given.samples.value.min() > 0 and not given.transform.is_log
        notes += (advice.offering(*[Offer("Use a logarithm", {"data.transform": "log"})] * bool(positive)),)
    beyond = extrapolation(given.samples.xy[own], targets.xy, sampled, covariates)
    return Map(targets, places, given.transform, prediction, beyond, impossible, notes)


def _why_blank(sampled: Values, covariates: Values) -> list[str]:
    reasons = []
    for name, values in covariates.items():
        missing = ~values.astype(bool) if values.dtype == object else np.isnan(values)
        if missing.any():
            reasons.append(f"'{name}' is missing")
        if values.dtype == object and (new := np.isnan(class_numbers(values, levels(sampled[name]))) & ~missing).any():
            reasons.append(f"class {listing(levels(values[new]), 4)} of '{name}' was never sampled")
    return reasons


def located(run: Run, fitted: Fitted, xy: Floats, which: int = 0) -> Places:
    """Any points as places of a model. A covariate known only at the targets comes from the nearest one."""
    covariates = {}
    for name in fitted.inputs.covariates:
        if name in variables.computed(run) and len(xy):
            covariates[name] = variables.at_points(run, name, xy).values
        else:
            nearest = run.cache(KDTree, survey.targets(run).xy).query(xy)[1]
            covariates[name] = variables.at_targets(run, name).values[nearest]
    return fitted.locate(xy, covariates, which)
