"""The least nugget with which a covariance gives a sane map."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from core.model.fitting.fit import Fit
from core.model.fitting.intervals import propagated
from core.model.fitting.likelihood import Likelihood
from core.model.kernels.covariance import Covariance
from core.model.kernels.terms.nugget import NUGGET
from core.model.observations import Observations
from core.numerals import numeral

F = TypeVar("F", bound=Fit)
_NUGGET_SHARES = (1e-8, 1e-6, 1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1)
_OVERSHOOT = 1.5
"""How far beyond the largest residual a kriged residual may go."""


def _with_rising_nuggets(covariance: Covariance) -> Iterator[Covariance]:
    """The covariance itself, and then with an ever larger least nugget."""
    yield covariance
    for share in _NUGGET_SHARES:
        lacking = np.maximum(share * covariance.sill.diagonal() - covariance.nugget.diagonal(), 0)
        yield covariance.with_nugget(covariance.nugget + np.diag(lacking))


def _well_conditioned(covariance: Covariance, data: Observations) -> bool:
    try:
        conditional_variances = np.exp(-2 * data.gls(covariance).log_diagonal)
    except np.linalg.LinAlgError:
        return False
    # Neighbourhoods of targets are other sets than the fit's, and need a margin.
    least_nugget = 0.99e-6 * covariance.sill.diagonal() if data.solver.neighbours else 0.0
    keeps_digits = (conditional_variances > 1e-10 * covariance.paired(data.sites, data.sites)).all()
    return bool(keeps_digits and (covariance.nugget.diagonal() >= least_nugget).all())


def invertible(covariance: Covariance, data: Observations) -> Covariance:
    """The covariance with the least nugget at which V is well conditioned; unchanged if none will do."""
    return next((raised for raised in _with_rising_nuggets(covariance) if _well_conditioned(raised, data)), covariance)


def _overshoots(covariance: Covariance, data: Observations) -> bool:
    """Whether the map swings far beyond the samples, as a very smooth surface forced through noisy ones does."""
    data = data.patches(1000)
    xy = data.sites.xy
    residuals = data.ols_residuals()
    axes = (np.linspace(low, high, 30) for low, high in zip(xy.min(axis=0), xy.max(axis=0), strict=True))
    probes = data.sites.moved_to(np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)]))
    gls = replace(data, values=residuals).gls(covariance)
    kriged = covariance.between(probes, data.sites) @ gls.weighted + np.mean(data.trend @ gls.coefficients())
    return bool(np.abs(kriged).max() > _OVERSHOOT * np.abs(residuals).max())


def stabilised(fit: F) -> F:
    """The fit itself, or with a larger nugget and a note that says so."""
    original = fit.covariance
    if (original.nugget.diagonal() >= 0.01 * original.sill.diagonal()).all() and np.isfinite(fit.log_likelihood):
        return fit
    # A nugget that the likelihood chose fits the data, however small it is.
    is_chosen = type(fit) is Fit and (NUGGET, 0) not in fit.model.fixed
    may_overshoot = not is_chosen and any(term.is_smooth for term in original.terms)
    for covariance in _with_rising_nuggets(original):
        if _well_conditioned(covariance, fit.data) and not (may_overshoot and _overshoots(covariance, fit.data)):
            break
    if covariance is original:
        return fit
    note = (
        f"The nugget was raised from {numeral(original.nugget[0, 0], 3)} to {numeral(covariance.nugget[0, 0], 3)}: "
        "with less, this model cannot pass through samples that lie close together without wild swings in the map."
    )
    data = propagated(covariance, fit.data)[0]
    log_likelihood = Likelihood(data, restricted=fit.restricted).of_samples(covariance)
    return replace(fit, data=data, covariance=covariance, log_likelihood=log_likelihood, notes=(*fit.notes, note))
