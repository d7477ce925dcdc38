"""Cross-validation in closed form, with no refits.

An interval is judged by its probability under the forecast made without it, never against its pseudo-value. Its error
is a draw from that forecast within the interval, which under the model is standard normal, as an exact value's is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.arrays import Flags, Floats, Ints
from core.model.fitting.forecast import Forecast
from core.model.fitting.intervals import groups_left_out, held_out, propagated
from core.model.observations import Observations, estimable
from core.model.solvers.solver import MOST_EXACT
from core.predict.kriging import Kriging
from core.spatial.sites import distinct_places, rows_by_place

COVERAGE_LEVELS = np.arange(1, 20) / 20
Limits = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Errors:
    """Observed less predicted, on the model's scale. NaN where the others cannot estimate a sample's trend."""

    observed: Floats
    error: Floats
    variance: Floats
    log_scores: Floats
    """The log density of each exact value, on the model's scale, and the log probability of each interval."""
    skill: float
    """The share of the variance that the predictions explain; with intervals, that of being over their borders."""

    @property
    def standardised(self) -> Floats:
        return self.error / np.sqrt(self.variance)

    @property
    def known(self) -> Floats:
        """The standardised errors that could be found."""
        scores = self.standardised
        return scores[np.isfinite(scores)]

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.nanmean(self.error**2)))

    @property
    def bias(self) -> float:
        """The mean of predicted less observed."""
        return float(-np.nanmean(self.error))

    @property
    def sspe_mean(self) -> float:
        """The mean standardised squared prediction error, which should be 1."""
        return float(np.mean(self.known**2))

    @property
    def sspe_median(self) -> float:
        """The median standardised squared prediction error, which should be 0.455."""
        return float(np.median(self.known**2))

    @property
    def crps(self) -> float:
        """The mean continuous ranked probability score of normal forecasts; lower is better."""
        z = self.standardised
        score = z * (2 * special.ndtr(z) - 1) + np.sqrt(2 / np.pi) * np.exp(-(z**2) / 2) - 1 / np.sqrt(np.pi)
        return float(np.nanmean(np.sqrt(self.variance) * score))

    def coverage(self, levels: Floats = COVERAGE_LEVELS) -> Floats:
        """The share of the samples inside their central intervals of each level."""
        return np.mean(np.abs(self.known)[:, None] <= special.ndtri((1 + levels) / 2), axis=0)

    def summary(self) -> dict[str, float]:
        """Its keys in the results."""
        names = ("rmse", "bias", "crps", "sspe_mean", "sspe_median", "skill")
        return {name: getattr(self, name) for name in names} | {"coverage_90": float(self.coverage(np.array([0.9]))[0])}


@dataclass(frozen=True, eq=False)
class Validation:
    """The errors with each sample left out, and with whole spatial `blocks` left out."""

    errors: Errors
    blocks: Errors | None
    sspe_mean_limits: Limits
    sspe_median_limits: Limits
    """95% limits, from fields simulated under the fitted model."""
    sites: Errors | None = None
    """With every visit to a place left out at once, where places were visited again in a model of all surveys."""
    by_hole: bool = False
    """Whether each of the `errors` is with the sample's whole hole left out."""


@dataclass(frozen=True)
class Gain:
    """The errors at one survey's samples, each left out: with all surveys, and with that survey alone."""

    together: Errors
    alone: Errors

    @property
    def share(self) -> float:
        """The share by which the other surveys cut the error."""
        return 1 - self.together.rmse / self.alone.rmse


def errors_of(forecast: Forecast, data: Observations, seed: int) -> Errors:
    """How far the forecasts miss the samples."""
    error = forecast.drawn_errors(data, seed) * np.sqrt(forecast.variance)
    return Errors(
        observed=np.where(data.is_interval, forecast.mean + error, data.values),
        error=error,
        variance=forecast.variance,
        log_scores=forecast.log_scores(data),
        skill=_skill(forecast, data),
    )


def _squares_within_surveys(values: Floats, survey: Ints) -> float:
    """The sum of squares about each survey's mean, raised for the means fitted. Tiny surveys share one mean."""
    group = np.unique(survey, return_inverse=True)[1]
    if len(group) < 4 * (group.max(initial=0) + 1):
        group = np.zeros_like(group)
    deviations = values - (np.bincount(group, values) / np.bincount(group))[group]
    degrees = max(len(values) - group.max(initial=0) - 1, 1)
    return float(deviations @ deviations) * len(values) / degrees


def _skill(forecast: Forecast, data: Observations) -> float:
    """The skill against the mean of each sample's own survey, so that a mere change of level earns nothing."""
    known = np.isfinite(forecast.mean)
    data = data[known]
    mean = forecast.mean[known]
    survey = data.sites.survey
    if not data.is_interval.any():
        return 1 - float(np.sum((data.values - mean) ** 2)) / (_squares_within_surveys(data.values, survey) or np.nan)
    spread = np.sqrt(forecast.variance[known])
    borders = np.where(np.isfinite(data.high), data.high, data.low)
    missed = plain = 0.0
    for cut in np.unique(np.quantile(borders, np.arange(1, 10) / 10, method="inverted_cdf")):
        decided = (data.high <= cut) | (data.low >= cut)
        over = (data.high > cut).astype(float)
        missed += float(np.sum((special.ndtr((mean - cut) / spread) - over)[decided] ** 2))
        plain += _squares_within_surveys(over[decided], survey[decided])
    return 1 - missed / (plain or np.nan)


def leave_one_out(kriging: Kriging, seed: int = 0) -> Errors:
    """The errors of predicting each sample from all the others; in depth, from the other holes."""
    return errors_of(kriging.held_out, kriging.data, seed)


def gain_from_history(kriging: Kriging, survey: int, seed: int) -> Gain | None:
    """What the other surveys add to this one, under the same covariance; None if it is too small to map alone."""
    rows = kriging.data.sites.survey == survey
    data = kriging.data[rows]
    if len(data) < data.trend.shape[1] + 5 or not np.isfinite([data.low, data.high]).any(axis=1).all():
        return None
    alone = estimable(data)
    alone = propagated(kriging.covariance, alone, sweeps=10)[0]
    forecast = held_out(alone.gls(kriging.covariance), kriging.covariance, alone)
    together = Forecast(kriging.held_out.mean[rows], kriging.held_out.variance[rows])
    return Gain(errors_of(together, data, seed), errors_of(forecast, data, seed))


def spatial_blocks(xy: Floats, halvings: int) -> list[Ints]:
    """Compact groups of equal size, by halving at the median of the longer side."""
    blocks: list[Ints] = [np.lexsort(xy.T)]
    for _ in range(halvings):
        ordered = [rows[np.argsort(xy[rows, np.argmax(np.ptp(xy[rows], axis=0))], kind="stable")] for rows in blocks]
        blocks = [half for rows in ordered for half in np.array_split(rows, 2)]
    return blocks


def leave_blocks_out(kriging: Kriging, blocks: Sequence[Ints], seed: int = 0) -> Errors | None:
    """The errors of predicting each block from all the others; None if none can be predicted."""
    forecast = groups_left_out(kriging.gls, kriging.covariance, kriging.data, groups=blocks)
    return errors_of(forecast, kriging.data, seed) if np.isfinite(forecast.mean).any() else None


def validate(kriging: Kriging, seed: int, draws: int = 999) -> Validation:
    """Cross-validates by sample or by hole, by spatial block and, where places were revisited, by place."""
    data = kriging.data
    errors = leave_one_out(kriging, seed)
    places = len(distinct_places(data.sites.xy)[0])
    by_place = None
    by_hole = data.sites.has_depth
    if kriging.covariance.varies_in_time and not by_hole and places < 0.8 * len(data):
        by_place = errors_of(kriging.places_left_out, data, seed)
    if len(data) > MOST_EXACT:
        mean_limits, median_limits = _normal_limits(places if by_hole else len(data))
        by_block = None
    else:
        mean_limits, median_limits = _simulated_limits(kriging, np.isfinite(errors.variance), draws=draws, seed=seed)
        by_block = leave_blocks_out(kriging, _blocks(data, _halvings(places)), seed)
    return Validation(
        errors,
        by_block,
        sspe_mean_limits=mean_limits,
        sspe_median_limits=median_limits,
        sites=by_place,
        by_hole=by_hole,
    )


def _blocks(data: Observations, halvings: int) -> list[Ints]:
    """The rows of each spatial block. No hole is split between two."""
    if not data.sites.has_depth:
        return spatial_blocks(data.sites.xy, halvings)
    first_rows, hole = distinct_places(data.sites.xy)
    return [np.flatnonzero(np.isin(hole, holes)) for holes in spatial_blocks(data.sites.xy[first_rows], halvings)]


def _halvings(places: int) -> int:
    """How often to halve the samples into blocks."""
    if places >= 100:
        return 4
    return 3 if places >= 24 else 2


def _normal_limits(samples: int) -> tuple[Limits, Limits]:
    """95% limits of the mean and the median SSPE. So many errors are all but independent, and those all but normal."""
    spread = 1.96 / np.sqrt(samples)
    median = special.chdtri(1, 0.5)
    density_at_median = np.exp(-median / 2) / np.sqrt(2 * np.pi * median)
    around_median = spread / (2 * density_at_median)
    return (1 - 1.5 * spread, 1 + 1.5 * spread), (median - around_median, median + around_median)


def _simulated_limits(kriging: Kriging, known: Flags, *, draws: int, seed: int) -> tuple[Limits, Limits]:
    """95% limits of the mean and the median SSPE over the `known` samples, from fields drawn under the model."""
    data = kriging.data
    # Simulating in a fixed order of the samples keeps the limits free of the order of the rows.
    order = data.order()
    noise = np.random.default_rng(seed).standard_normal((len(data), draws))
    fields = np.empty((len(data), draws))
    fields[order] = np.linalg.cholesky(kriging.covariance.among(data.sites[order], data.noise[order])) @ noise
    squares = _squared_scores(kriging, fields, known)
    of_mean = np.quantile(squares.mean(axis=0), [0.025, 0.975])
    of_median = np.quantile(np.median(squares, axis=0), [0.025, 0.975])
    return (of_mean[0], of_mean[1]), (of_median[0], of_median[1])


def _squared_scores(kriging: Kriging, fields: Floats, known: Flags) -> Floats:
    """The squared standardised errors of the `known` samples, had they these (samples, draws) values."""
    weighted = kriging.gls.precision_times(fields)
    if not kriging.data.sites.has_depth:
        return weighted[known] ** 2 / kriging.gls.precision_diagonal[known, None]
    squares = np.empty(fields.shape)
    for rows in rows_by_place(kriging.data.sites.xy):
        if known[rows].all():
            error_covariance = np.linalg.inv(kriging.gls.precision_block(rows))
            squares[rows] = (error_covariance @ weighted[rows]) ** 2 / error_covariance.diagonal()[:, None]
    return squares[known]
