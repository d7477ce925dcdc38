"""What the change gains in variance because the covariance, and the regions, were estimated.

The kriging variance v takes them as known, and with few samples its intervals are too narrow. The squared error to be
expected is the mean over plausible models k of vₖ + (changeₖ − change)². The models come from the normal approximation
to the likelihood, and their thresholds from its profile.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from core.arrays import Floats, Ints
from core.model.covariance import Covariance
from core.model.fit import Fit
from core.model.observations import Gls
from core.model.parameters import Space, values_of
from core.model.regions import in_regions, interior_of, rescaled, scan_thresholds
from core.model.stability import invertible
from core.predict.averages import weighted_sums
from core.predict.kriging import Kriging, Places
from core.progress import step
from core.survey.targets import Targets

_MOST_SAMPLES = 1000
"""Beyond this the allowance is slow to compute, and too small to matter."""
_DRAWS, _PROBES, _BANDS = 16, 320, 8
_WIDEST = 1.5
"""The spread of a parameter about which the samples say nothing, in the units of the search."""


@dataclass(frozen=True)
class Division:
    """The covariate that divides the edge from the interior."""

    edge: str
    threshold: float
    at_samples: Floats
    at_targets: Floats
    possible: Floats | None
    """The thresholds that were searched, if any were."""


@dataclass(frozen=True, eq=False)
class Allowance:
    at_places: Floats
    """To add to the kriging variance."""
    of_means: float
    """A factor on the variance of a mean change, found for the whole area."""


def allowance(
    fit: Fit, targets: Targets, places: tuple[Places, Places], division: Division | None, seed: int
) -> Allowance:
    """From some hundred probes among the places, and averaged over bands of the dividing covariate."""
    band = np.zeros(len(targets), dtype=np.intp)
    known = np.intersect1d(places[0].known, places[1].known)
    if not fit.parameters or not len(known) or len(fit.data) > _MOST_SAMPLES:
        return Allowance(band * 0.0, 1.0)
    if division is not None:
        band[known] = _bands(division.at_targets[known], division.threshold)
    bands = [known[band[known] == number] for number in np.unique(band[known])]
    # Steps of the golden ratio do not fall in line with the rows of a grid.
    picks = [np.unique(own[(np.arange(_PROBES // len(bands)) * 0.618034 % 1 * len(own)).astype(int)]) for own in bands]
    rows = np.concatenate(picks)
    probes = replace(targets.take(rows), grid=None)
    weights = (probes.weights * np.bincount(band[known])[band[rows]] / np.bincount(band[rows])[band[rows]])[None]

    def changes(covariance: Covariance, threshold: float) -> Floats:
        """Estimates and variances: at each probe, and last of their weighted sum."""
        data, (before, after) = fit.data, (own[rows] for own in places)
        if division is not None:
            data = in_regions(data, division.at_samples, division.edge, threshold)
            region = interior_of(division.at_targets[rows], division.edge, threshold)
            before, after = (replace(own, sites=replace(own.sites, region=region)) for own in (before, after))
        kriging = Kriging(invertible(covariance, data), data)
        total = weighted_sums(kriging, probes, [(before, -weights), (after, weights)])
        return np.hstack([kriging.difference(before, after), total])

    (change, variance), errors = changes(fit.covariance, division.threshold if division else 0.0), []
    for number, model in enumerate(_plausible(fit, division, np.random.default_rng(seed))):
        with step("Allowing for the uncertainty of the fit", number / _DRAWS):
            other, spread = changes(*model)
        errors.append(spread + (other - change) ** 2)
    excess = np.mean(errors, axis=0) - variance
    added = np.bincount(band[rows], excess[:-1]) / np.maximum(np.bincount(band[rows]), 1)
    return Allowance(np.maximum(added, 0)[band], 1 + max(excess[-1], 0) / max(variance[-1], 1e-300))


def _bands(values: Floats, threshold: float) -> Ints:
    """Narrowest beside the threshold, where a place is likeliest to be in the wrong region."""
    sides = [values[values < threshold], values[values >= threshold]]
    shares = np.linspace(0, 1, _BANDS // 2 + 1)[1:-1] ** 2
    cuts = [np.quantile(side, own) for side, own in zip(sides, (1 - shares, shares), strict=True) if len(side)]
    return np.searchsorted(np.sort(np.concatenate([[threshold], *cuts])), values, side="right")


def _plausible(fit: Fit, division: Division | None, random: np.random.Generator) -> Iterator[tuple[Covariance, float]]:
    space = Space(fit.form, fit.data)
    moves = _moves(fit, space, random)
    centres = [(fit.covariance, division.threshold if division else 0.0)] * _DRAWS
    if division is not None and division.possible is not None and len(division.possible) > 1:
        heights, scales = scan_thresholds(fit, division.at_samples, division.edge, division.possible, fit.form)
        mass = np.cumsum(special.softmax(heights + np.log(np.gradient(division.possible))))
        drawn = np.searchsorted(mass, (np.arange(_DRAWS) + 0.5) / _DRAWS)
        centres = [(rescaled(fit.covariance, scales[index]), division.possible[index]) for index in drawn]
    for (centre, threshold), move in zip(centres, moves, strict=True):
        position = np.clip(space.position(values_of(centre)) + move, *np.reshape(space.bounds, (-1, 2)).T)
        yield space.covariance(position), threshold


def _moves(fit: Fit, space: Space, random: np.random.Generator) -> Floats:
    """(draws, parameters) with a mean of exactly 0, and for covariance the inverse of ½ tr(P ∂V P ∂V)."""
    data, position = fit.data, space.position(values_of(fit.covariance))
    if not space.axes:
        return np.empty((_DRAWS, 0))
    matrix = space.covariance(position).among(data.sites)
    precision = Gls(fit.covariance.among(data.sites), data.trend, data.values).precision()
    moves = np.diag(np.where(position < np.transpose(space.bounds)[1] - 1e-4, 1e-5, -1e-5))
    slopes = [precision @ (space.covariance(position + move).among(data.sites) - matrix) / move.sum() for move in moves]
    information = np.array([[np.sum(a * b.T) / 2 for a in slopes] for b in slopes]) + np.eye(len(moves)) / _WIDEST**2
    noise = random.standard_normal((_DRAWS, len(moves)))
    normal = np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(_DRAWS)
    return normal @ np.linalg.inv(np.linalg.cholesky(information))
