"""Bayesian kriging: a mixture, over draws of the covariance, of t distributions with n − p degrees of freedom."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import special

from core.arrays import Floats, Ints
from core.model.fitting.intervals import propagated
from core.model.kernels.covariance import Covariance
from core.model.observations import Observations
from core.parallel import run_tasks
from core.predict.kriging import Kriging, chunks
from core.predict.prediction import SCORE_POINTS, Places, Prediction, blank_prediction


@dataclass(frozen=True)
class Mixture:
    """The predictive distribution at one place, on the model's scale. A plug-in model is one normal component."""

    means: Floats
    scales: Floats
    weights: Floats
    degrees: float = np.inf

    def density(self, at: Floats) -> Floats:
        return scipy.stats.t.pdf(at[:, None], min(self.degrees, 1e9), loc=self.means, scale=self.scales) @ self.weights

    def chance_over(self, cut: float) -> float:
        return float(scipy.stats.t.sf(cut, min(self.degrees, 1e9), loc=self.means, scale=self.scales) @ self.weights)


def _predict(covariance: Covariance, data: Observations, places: Places) -> Prediction:
    return Kriging(covariance, propagated(covariance, data, sweeps=6)[0]).predict(places)


def predict_mixture(covariances: Sequence[Covariance], data: Observations, places: Places) -> tuple[Prediction, float]:
    """The mixture, and its error: the largest difference in any mean probability between two halves of the draws."""
    degrees = len(data) - data.trend.shape[1]
    count = len(covariances)
    mixture = blank_prediction(len(places))
    averaged = {name: column for name, column in vars(mixture).items() if column is not None}
    for column in averaged.values():
        column[:] = 0
    means, scales = np.empty((2, count, len(places)), dtype=np.float32)
    tasks = [(covariance, data, places) for covariance in covariances]
    for number, component in enumerate(run_tasks(_predict, tasks, "Bayesian kriging")):
        means[number] = component.mean
        scales[number] = np.sqrt(np.maximum(component.variance, 1e-30))
        for name, column in averaged.items():
            # A t distribution's variance exceeds its squared scale.
            inflation = 1 if name in ("mean", "trend") else degrees / (degrees - 2)
            column += getattr(component, name) * inflation / count
    between = means.var(axis=0, dtype=float)
    mixture.variance[:] += between
    mixture.kriging_variance[:] += between
    mixture.predictor_variance[:] -= between
    components = _Components(means, scales, degrees)
    scores = components.normal_scores(mixture, places.known)
    return replace(mixture, scores=scores), components.split_error(mixture, places.known)


@dataclass(frozen=True, eq=False)
class _Components:
    """The t distributions of a mixture: (draws, places) means and scales."""

    means: Floats
    scales: Floats
    degrees: int

    def normal_scores(self, mixture: Prediction, known: Ints) -> Floats:
        """The mixture's `scores`, at the `known` places."""
        # One table of the t distribution stands in for millions of calls to it.
        table = special.stdtr(self.degrees, np.linspace(-20, 20, 40_001)).astype(np.float32)
        scores = np.full((len(SCORE_POINTS), len(mixture.mean)), np.nan, dtype=np.float32)
        for chunk in chunks(len(known), len(self.means) * 4, "Bayesian kriging"):
            rows = known[chunk]
            points = (mixture.mean[rows] + SCORE_POINTS[:, None] * np.sqrt(mixture.variance[rows])).astype(np.float32)
            t = np.clip((points[:, None] - self.means[:, rows]) / self.scales[:, rows], -20, 20)
            below = table.take((1000 * t + 20_000.5).astype(np.intp)).mean(axis=1)
            scores[:, rows] = special.ndtri(np.clip(below, 1e-7, 1 - 1e-7))
        return scores

    def split_error(self, mixture: Prediction, known: Ints) -> float:
        """Half the largest difference between the even and the odd draws, in the mean chance of being over a level."""
        some = known[:: len(known) // 500 + 1]
        levels = np.quantile(mixture.mean[some], [0.1, 0.3, 0.5, 0.7, 0.9])[:, None, None]
        shares = special.stdtr(self.degrees, (self.means[:, some] - levels) / self.scales[:, some]).mean(axis=2)
        return float(np.abs(shares[:, ::2].mean(axis=1) - shares[:, 1::2].mean(axis=1)).max() / 2)


def at_place(covariances: Sequence[Covariance], data: Observations, place: Places, bayesian: bool) -> Mixture:
    """The predictive distribution at one place, with a component for each covariance."""
    predictions = [_predict(covariance, data, place) for covariance in covariances]
    means = np.array([prediction.mean[0] for prediction in predictions])
    variances = np.array([prediction.variance[0] for prediction in predictions])
    degrees = len(data) - data.trend.shape[1] if bayesian else np.inf
    weights = np.full(len(means), 1 / len(means))
    return Mixture(means, np.sqrt(np.maximum(variances, 1e-30)), weights, degrees=degrees)


def at_sample(covariances: Sequence[Covariance], data: Observations, row: int, bayesian: bool) -> Mixture:
    """The distribution of a sample that is left out; in the Bayesian case, out of the sill and the weights too."""
    forecasts = [Kriging(covariance, data).left_out for covariance in covariances]
    means = np.array([forecast.mean[row] for forecast in forecasts])
    variances = np.array([forecast.variance[row] for forecast in forecasts])
    if not bayesian:
        return Mixture(means, np.sqrt(variances), np.ones(1))
    errors = np.clip(means, data.low[row], data.high[row]) - means
    degrees = len(data) - data.trend.shape[1] - 1
    scales = np.sqrt(variances * np.maximum(degrees + 1 - errors**2 / variances, 1e-6) / degrees)
    weights = special.softmax(-scipy.stats.t.logpdf(errors, degrees, scale=scales))
    return Mixture(means, scales, weights, degrees=degrees)
