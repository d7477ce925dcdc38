"""Anchoring a map to the samples.

No transform makes a real field Gaussian, so a model's share over a threshold is off by more than it admits. The
samples show by how much. With cᵢ the cut in standard deviations from sample i's leave-one-out mean, pᵢ = 1 − Φ(cᵢ),
eᵢ its standardised error and wᵢ the part of the area that is nearest to it, the share is too low by

    b = Σ wᵢ (1[yᵢ > t] − pᵢ − φ(cᵢ) eᵢ).

The last term removes what kriging has already used. The errors of b at two thresholds s ≤ t have the covariance
Σ wᵢ² (pᵢ(t) (1 − pᵢ(s)) − φ(cᵢ(s)) φ(cᵢ(t))). A map is corrected by moving its values, in their order, until it has the
right share over each of some fixed knots. Its medians, intervals, chances, means and zones then all agree.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import interpolate, special
from scipy.spatial import KDTree

from core.arrays import Floats
from core.ingest.values.transforms import Transform
from core.model.fitting.forecast import Forecast, truncated
from core.model.observations import Observations
from core.predict.ensemble.mixture import carried_over
from core.predict.exceedance import probability
from core.predict.kriging import Kriging
from core.predict.prediction import Prediction
from core.spatial.sites import distinct_places, rows_by_place

ERROR_MODES = 6
"""How many independent shapes make up the error of a correction."""
_PLAUSIBLE_ERROR = 0.15
"""How far off a model's share may be. It tempers a correction that rests on very few samples, and no other."""
_LEAST_PART = 0.25
"""The part of the model's own share, and of the rest, that the probability map keeps."""
_REACH = 1.5
"""No value is moved by more than so many standard errors of a forecast, and so none to where the model cannot reach."""
_UNSEEN = 2.0
"""The weight, in samples, of the model's own tail beyond the largest sample or the least."""
_MOST_CELLS = 12_000
_MOST_SAMPLE_KNOTS = 100
_VALUES_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Warp:
    """A rising map of latent values: those at `before` move to the `knots`."""

    knots: Floats
    before: Floats

    def moved(self, latent: Floats) -> Floats:
        """The model's values as anchored."""
        return latent + np.interp(latent, self.before, self.knots - self.before)

    def unmoved(self, anchored: Floats) -> Floats:
        """The model's values that move to these."""
        return anchored + np.interp(anchored, self.knots, self.before - self.knots)


@dataclass(frozen=True, eq=False)
class Anchor:
    """The correction of the share over each knot, for one transform and one survey."""

    knots: Floats
    shift: Floats
    """b."""
    modes: Floats
    """(knots, `ERROR_MODES`): times standard normal numbers, the error of b."""
    reach: float

    def for_map(self, prediction: Prediction, weights: Floats) -> Warp:
        """The warp that gives a predicted map the corrected shares."""
        rows = np.flatnonzero(weights > 0)
        if len(rows) > _MOST_CELLS:  # steps of the golden ratio do not fall in line with the rows of a grid
            rows = rows[(np.arange(_MOST_CELLS) * 0.6180339887 % 1 * len(rows)).astype(np.intp)]
        prediction = prediction[rows]
        weights = weights[rows] / weights[rows].sum()
        margin = 5 * np.sqrt(prediction.variance) + 1e-9 * (np.ptp(prediction.mean) + 1e-30)
        cuts = np.linspace((prediction.mean - margin).min(), (prediction.mean + margin).max(), 120)
        shares_under = [1 - weights @ probability(prediction, cut) for cut in cuts]
        # In normal scores the share is nearly linear in the cut.
        scores = special.ndtri(np.clip(shares_under, 1e-12, 1 - 1e-12))
        scores = np.maximum.accumulate(scores) + 1e-9 * np.arange(len(cuts))
        under = special.ndtr(interpolate.pchip_interpolate(cuts, scores, np.clip(self.knots, cuts[0], cuts[-1])))
        wanted = _rising(np.clip(under - self.shift, _LEAST_PART * under, 1 - _LEAST_PART * (1 - under)))
        wanted_scores = np.clip(special.ndtri(wanted), scores[0], scores[-1])
        before = interpolate.pchip_interpolate(scores, cuts, wanted_scores)
        beyond_the_map = (self.knots < cuts[0]) | (self.knots > cuts[-1])
        return self._warp(np.where(beyond_the_map, self.knots, before))

    def for_field(self, field: Floats, weights: Floats, errors: Floats) -> Warp:
        """The warp of a simulated map with its own standard normal `errors`. It has no NaN; the weights sum to 1."""
        order = np.argsort(field)
        values = field[order].astype(float)
        sizes = weights[order]
        cumulative = np.concatenate([[0], np.cumsum(sizes)])
        cells_under = np.searchsorted(values, self.knots, side="right")
        wanted = _rising(cumulative[cells_under] - self.shift - self.modes @ errors)
        wanted_cells = np.searchsorted(cumulative[1:] - sizes / 2, wanted)
        margin = 1e-3 * (values[-1] - values[0]) + 1e-30
        between = np.concatenate([[values[0] - margin], (values[1:] + values[:-1]) / 2, [values[-1] + margin]])
        # Where the right cells are under a knot already, nothing need move.
        return self._warp(np.where(wanted_cells == cells_under, self.knots, between[wanted_cells]))

    def _warp(self, before: Floats) -> Warp:
        within_reach = np.clip(before, self.knots - self.reach, self.knots + self.reach)
        return Warp(self.knots, np.maximum.accumulate(within_reach))


def mixed_anchor(anchors: Sequence[Anchor], transforms: Sequence[Transform], weights: Sequence[float]) -> Anchor:
    """The correction of a mixture of members, under the first one's transform."""
    first = anchors[0]
    shift = weights[0] * first.shift
    for other, transform, weight in zip(anchors[1:], transforms[1:], weights[1:], strict=True):
        shift = shift + weight * np.interp(
            carried_over(first.knots, transforms[0], transform), other.knots, other.shift
        )
    return replace(first, shift=shift)


def _rising(shares: Floats) -> Floats:
    """The curve midway between the least rising curve above the shares and the greatest below."""
    return (np.maximum.accumulate(shares) + np.minimum.accumulate(shares[::-1])[::-1]) / 2


def nearest_shares(samples: Floats, targets: Floats, weights: Floats, counts: Floats | None = None) -> Floats:
    """Declustering weights: the part of the targets that is nearest to each sample.

    Samples at one place share it, in proportion to their `counts`.
    """
    first, place = distinct_places(samples)
    if counts is None:
        counts = np.ones(len(samples))
    _, nearest = KDTree(samples[first]).query(targets[weights > 0])
    parts = np.bincount(nearest, weights[weights > 0], len(first)) / weights.sum()
    return parts[place] * counts / np.bincount(place, counts)[place]


def shares_erring_with(kriging: Kriging, shares: Floats) -> Floats:
    """For each sample i of some holes, Σ wⱼ ρᵢⱼ² over its hole, with ρ the correlation of the errors without that hole.

    What is left in b is of the second order in those errors or higher, and so correlates by ρ² at most.
    """
    data = kriging.data
    together = np.zeros(len(data))
    for rows in rows_by_place(data.sites.xy):
        if np.isfinite(kriging.places_left_out.mean[rows]).all():
            errors = np.linalg.inv(kriging.gls.precision_block(rows)) - np.diag(data.noise[rows])
            variances = kriging.places_left_out.variance[rows]
            together[rows] = np.minimum(errors**2 / np.outer(variances, variances), 1) @ shares[rows]
    return np.maximum(together, shares)


def anchor(
    transform: Transform, data: Observations, forecast: Forecast, shares: Floats, together: Floats | None = None
) -> Anchor:
    """The correction from one survey's samples, with their leave-one-out forecasts and their shares of the area.

    `together` is the share that errs with each sample; by default that of all the samples at its place.
    """
    knots = _knots(transform, data, forecast)
    shift = np.zeros(len(knots))
    used = np.flatnonzero((shares > 0) & np.isfinite(forecast.mean))
    if not len(used):
        return Anchor(knots, shift, np.zeros((len(knots), ERROR_MODES)), reach=0.0)
    data = data[used]
    forecast = Forecast(forecast.mean[used], forecast.variance[used])
    shares = shares[used]
    errors = forecast.expected_errors(data)
    low, high = forecast.ends(data)
    chances, densities = np.empty((2, len(knots), len(used)), dtype=np.float32)
    knots_at_once = max(_VALUES_AT_ONCE // len(used), 1)
    for start in range(0, len(knots), knots_at_once):
        block = slice(start, start + knots_at_once)
        knot = knots[block, None]
        cut = (knot - forecast.mean) / np.sqrt(forecast.variance)
        over = (data.high > knot).astype(float)
        undecided = (data.low < knot) & (knot < data.high)
        if undecided.any():  # such a sample counts by its probability
            _, sample = np.nonzero(undecided)
            log_over, _, _ = truncated(cut[undecided], high[sample])
            log_within, _, _ = truncated(low[sample], high[sample])
            over[undecided] = np.exp(log_over - log_within)
        chance = special.ndtr(-cut)
        density = np.exp(-(cut**2) / 2) / np.sqrt(2 * np.pi)
        shift[block] = [shares @ misfits for misfits in over - chance - density * errors]
        chances[block] = np.where(chance > 1e-15, chance, 0)
        densities[block] = np.where(density > 1e-15, density, 0)
    _, place = distinct_places(data.sites.xy)
    squared_shares = shares * (np.bincount(place, shares)[place] if together is None else together[used])
    covariance = _error_covariance(chances, densities, squared_shares)
    shift *= _tail_trust(knots, data, shares=shares, chances=chances)
    trust = _PLAUSIBLE_ERROR**2 / (_PLAUSIBLE_ERROR**2 + np.maximum(covariance.diagonal(), 0))
    modes = np.sqrt(trust)[:, None] * _modes(covariance)
    return Anchor(knots, trust * shift, modes, reach=_REACH * float(np.sqrt(forecast.variance.mean())))


def _tail_trust(knots: Floats, data: Observations, *, shares: Floats, chances: Floats) -> Floats:
    """The part of the correction to keep at each knot: beyond all samples, by how many the model expected there.

    That no sample is so high says little where under one was expected, and must not rule such values out.
    """
    effective_samples = 1 / np.sum(shares**2)
    expected_over = effective_samples * (chances @ shares)
    expected_under = effective_samples * np.maximum(shares.sum() - chances @ shares, 0)
    expected = np.select([knots >= data.high.max(), knots < data.low.min()], [expected_over, expected_under], np.inf)
    return 1 - _UNSEEN / (expected + _UNSEEN)


def _error_covariance(chances: Floats, densities: Floats, squared_shares: Floats) -> Floats:
    """(knots, knots), from each sample's chance of being over each rising knot, and its normal density there."""
    weights = squared_shares.astype(np.float32)
    knots = np.arange(len(chances))
    over_both = (chances @ weights)[np.maximum.outer(knots, knots)]
    return (over_both - (chances * weights) @ chances.T - (densities * weights) @ densities.T).astype(float)


def _modes(covariance: Floats) -> Floats:
    """The leading shapes of an error, scaled so that together they have its whole variance at every knot."""
    eigenvalues, vectors = np.linalg.eigh(covariance)
    modes = np.zeros((len(covariance), ERROR_MODES))
    count = min(ERROR_MODES, len(covariance))
    modes[:, :count] = (vectors * np.sqrt(np.maximum(eigenvalues, 0)))[:, ::-1][:, :count]
    # A shape's sign is arbitrary. Fixed by one rule, it is alike from survey to survey, which share their errors.
    modes *= np.where(np.linspace(0, 1, len(modes)) ** 2 @ modes < 0, -1, 1)
    kept = np.sum(modes**2, axis=1)
    return modes * np.sqrt(np.maximum(covariance.diagonal(), 0) / np.maximum(kept, 1e-30))[:, None]


def _knots(transform: Transform, data: Observations, forecast: Forecast) -> Floats:
    """The samples' own values and borders, and even steps that reach well beyond them."""
    ends = np.concatenate([data.low, data.high])
    ends = ends[np.isfinite(ends)]
    spread = float(np.sqrt(np.nanmax(forecast.variance, initial=0)))
    # A detection limit far above every value says nothing, and must not thin out the knots.
    highest = max(data.low.max(), np.nanmax(forecast.mean, initial=-np.inf), ends.min())
    ends = ends[ends <= highest + 3 * spread]
    sampled = np.unique(ends)
    if len(sampled) > _MOST_SAMPLE_KNOTS:
        sampled = np.quantile(ends, np.linspace(0, 1, _MOST_SAMPLE_KNOTS), method="inverted_cdf")
    even = np.linspace(sampled[0] - 3 * spread, sampled[-1] + 3 * spread, 50)
    snapped = transform.cut(transform.inverse(even))
    knots = np.unique(np.concatenate([sampled, snapped[np.isfinite(snapped)]]))
    return knots[np.diff(knots, prepend=-np.inf) > 1e-9 * (np.ptp(knots) + spread)]
