"""Non-detects as censored values, by Monte Carlo EM.

With a flat prior on β the values have precision P, so each non-detect given all others is a normal truncated at its
limit. Parallel Gibbs chains draw from that, and the covariance is refitted to the mean likelihood of their states.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy import linalg, special

from core.arrays import Floats, Ints
from core.errors import InputError, Offer
from core.model.covariance import Covariance
from core.model.fit import Fit
from core.model.likelihood import Likelihood
from core.model.observations import Gls, Observations
from core.model.stability import stabilised
from core.progress import step

F = TypeVar("F", bound=Fit)
IMPUTATIONS = 100


@dataclass(frozen=True)
class Censoring:
    rows: Ints
    limits: Floats
    """On the model's scale."""


def fit_censored(
    fitter: Callable[[Observations, tuple[Covariance, ...]], F], data: Observations, censoring: Censoring, seed: int
) -> F:
    """`fitter` takes observations and covariances to start near. The fit's data hold the final imputations."""
    detected = np.delete(data.trend / np.linalg.norm(data.trend, axis=0), censoring.rows, axis=0)
    if len(detected) < data.trend.shape[1] + 2 or np.linalg.matrix_rank(detected) < data.trend.shape[1]:
        raise InputError(
            "The detected values alone cannot support the trend: a class may hold only non-detects. "
            'Remove that term, or set model.non_detects to "half".',
            [Offer("Use half the limit", {"model.non_detects": "half"})],
        )
    order = np.argsort(np.argsort(data.order())[censoring.rows])
    censoring = Censoring(censoring.rows[order], censoring.limits[order])
    random = np.random.default_rng(seed)
    fit, values = stabilised(fitter(data, ())), np.repeat(data.values, IMPUTATIONS, axis=1)
    # EM slows down as more of the information is missing.
    rounds = 6 + round(40 * len(censoring.rows) / len(data))
    for number in range(rounds + 1):
        with step("Imputing the non-detects", number / rounds):
            precision = Gls(fit.covariance.among(data.sites), data.trend, data.values).precision()
            values = gibbs(values, precision, censoring, random, 20 if number in (0, rounds) else 5)
            if number < rounds:
                fit = stabilised(fitter(data.with_values(values), () if number == rounds // 2 else (fit.covariance,)))
    fit = replace(fit, data=data.with_values(values))
    return replace(fit, log_likelihood=censored_log_likelihood(fit, censoring, seed))


def gibbs(values: Floats, precision: Floats, censoring: Censoring, random: np.random.Generator, sweeps: int) -> Floats:
    rows = censoring.rows
    block, spread = precision[np.ix_(rows, rows)], precision[rows, rows] ** -0.5
    state = values[rows]
    known = precision[rows] @ values - block @ state
    for _ in range(sweeps):
        log_uniform = -random.exponential(size=state.shape)
        for i, limit in enumerate(censoring.limits):
            mean = state[i] - (known[i] + block[i] @ state) * spread[i] ** 2
            state[i] = mean + spread[i] * special.ndtri_exp(
                log_uniform[i] + special.log_ndtr((limit - mean) / spread[i])
            )
    values = values.copy()
    values[rows] = state
    return values


def censored_log_likelihood(fit: Fit, censoring: Censoring, seed: int, draws: int = 4000) -> float:
    """The likelihood of what was observed, with the non-detects integrated out (the GHK simulator)."""
    rows, centre = censoring.rows, fit.data.with_values(fit.data.values.mean(axis=1))
    gls = Gls(fit.covariance.among(centre.sites), centre.trend, centre.values)
    curvature = gls.precision()[np.ix_(rows, rows)]
    if not fit.restricted:
        trend_part = gls.back(gls.basis)[rows]
        curvature += trend_part @ trend_part.T
    slope = gls.back(gls.white_residuals())[rows, 0]
    spread = linalg.inv(curvature)
    factor, room = np.linalg.cholesky(spread), censoring.limits - centre.values[rows, 0] + spread @ slope
    random, normals, log_chance = np.random.default_rng(seed), np.zeros((len(rows), draws)), np.zeros(draws)
    for i in range(len(rows)):
        below = special.log_ndtr((room[i] - factor[i, :i] @ normals[:i]) / factor[i, i])
        normals[i] = special.ndtri_exp(below - random.exponential(size=draws))
        log_chance += below
    integral = slope @ spread @ slope / 2 + len(rows) * np.log(2 * np.pi) / 2 + np.log(factor.diagonal()).sum()
    complete = Likelihood(centre, fit.restricted)(fit.covariance).log_likelihood
    return float(complete + integral + special.logsumexp(log_chance) - np.log(draws))
