"""The choice of scale, by how well each predicts the samples that are left out, in the data's own unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.arrays import Floats
from core.model.covariance import Covariance
from core.model.fit import Fit
from core.model.intervals import left_out, without_pattern
from core.model.maximise import fit_likelihood
from core.model.observations import Observations
from core.model.stability import stabilised
from core.parallel import run_tasks
from core.survey.transforms import Transform

_BOOTSTRAPS = 400


@dataclass(frozen=True, eq=False)
class Trial:
    """One scale's outcome."""

    fit: Fit
    score: float
    """The sum of the log predictive densities, and for intervals the log probabilities."""
    weight: float


def likeliest(transforms: Sequence[Transform], options: Sequence[Observations]) -> int:
    """The scale that would be best if there were no pattern: a quick guess, from which the others start."""
    scores = [
        _in_own_unit(own, data, without_pattern(data).log_scores(data))
        for own, data in zip(transforms, options, strict=True)
    ]
    return int(np.argmax(np.nan_to_num(np.sum(scores, axis=1), nan=-np.inf)))


def try_scales(
    transforms: Sequence[Transform], options: Sequence[Observations], first: int, fit: Fit, seed: int
) -> list[Trial]:
    """`options` are the same samples on each scale, and `fit` is that of number `first`.

    The weights are the softmax of the scores, averaged over Bayesian bootstraps of the samples, so that one odd
    sample cannot settle the matter.
    """
    spreads = [float(without_pattern(data).variance[0]) for data in options]
    tasks = [
        (data, fit, fit.covariance.times(spread / spreads[first]))
        for data, spread in zip(options, spreads, strict=True)
    ]
    fits = list(run_tasks(_refit, tasks[:first] + tasks[first + 1 :], "Choosing the scale"))
    fits.insert(first, (fit, _log_scores(fit)))
    order = options[0].order()
    each = zip(transforms, options, fits, strict=True)
    scores = np.array([_in_own_unit(transform, data, own)[order] for transform, data, (_, own) in each])
    scores = scores[:, np.isfinite(scores).all(axis=0)]
    shares = np.random.default_rng(seed).dirichlet(np.ones(scores.shape[1]), _BOOTSTRAPS)
    weights = special.softmax(scores.shape[1] * shares @ scores.T, axis=1).mean(axis=0)
    return [
        Trial(own, float(row.sum()), float(weight)) for (own, _), row, weight in zip(fits, scores, weights, strict=True)
    ]


def _refit(data: Observations, like: Fit, start: Covariance) -> tuple[Fit, Floats]:
    fit = stabilised(fit_likelihood(data, like.form, near=[start]))
    return fit, _log_scores(fit)


def _log_scores(fit: Fit) -> Floats:
    return left_out(fit.data.gls(fit.covariance), fit.covariance, fit.data).log_scores(fit.data)


def _in_own_unit(transform: Transform, data: Observations, scores: Floats) -> Floats:
    exact = ~data.is_interval
    scores = scores.copy()
    scores[exact] += transform.log_slope(transform.inverse(data.values[exact], limited=False))
    return scores
