"""The first things to say of a survey: whether neighbours are alike, how far, how noisily, and in which direction."""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import optimize
from scipy.spatial.distance import pdist

from core.arrays import Floats
from core.errors import InputError
from core.model.fitting.fit import Fit
from core.model.fitting.maximise import fit_likelihood
from core.model.kernels.covariance import Covariance
from core.model.kernels.families import FAMILIES
from core.model.kernels.recipes import one_survey
from core.model.kernels.terms.pattern import Pattern
from core.model.observations import Observations
from core.model.variogram import Curve, Lags, variograms
from core.spatial.layout import Layout
from core.spatial.sites import distinct_places, spacing

MOST_SAMPLES = 500
LEAST_PLACES = 30
"""The fewest places from which a direction is judged."""
_LEAST_FOR_A_GRADIENT = 12
TREND_LEVEL = 0.01
"""The level of the test of a gradient: strict, since Wald's test takes the fitted covariance as known."""
_NO_REAL_DIFFERENCE = 2.0
"""The difference in AIC that counts for nothing, as where models are compared."""
_NARROW = 0.03
"""Samples lie along a line if their spread across it is under this share of that along it."""
_CLASSES = 20
_ISOTROPIC = one_survey(penalised=True)


@dataclass(frozen=True)
class PlainCurve:
    """A model variogram with one structure, the same in every direction."""

    family: str
    nugget: float
    partial_sill: float
    range: float

    @property
    def covariance(self) -> Covariance:
        nugget = Covariance.pure_nugget(self.nugget).nugget_term
        return Covariance((nugget, Pattern(self.family, self.range, sill=np.array([[self.partial_sill]]))))


@dataclass(frozen=True)
class Likeness:
    """How alike neighbours are, how far that reaches, and how much is noise."""

    strength: str
    """Strong, moderate or weak: by `of_neighbours`, with borders at 0.6 and 0.3."""
    of_neighbours: float
    """One less the semivariance at the usual distance to the nearest sample, over that of any two samples."""
    reach: float | None
    """The range in metres; None where the variogram is still rising at `farthest`."""
    farthest: float
    noise_share: float
    """The nugget over the semivariance of any two samples."""
    curve: PlainCurve
    """What all of these are read from."""


@dataclass(frozen=True)
class Direction:
    """An anisotropic exponential model against the isotropic one."""

    matters: bool
    """Whether its AIC is lower by more than 2, which is the rule that chooses among models."""
    fastest: float
    """The short axis, in degrees anticlockwise from east."""
    ratio: float
    """Short range over long range."""


@dataclass(frozen=True)
class Gradient:
    """A plane, tested under a covariance that is anisotropic if that fits better."""

    present: bool
    p_value: float
    uphill: float
    """The direction in which the values rise, in degrees in [0, 360)."""
    r_squared: float
    direction_left: Direction | None
    """The anisotropy of the residuals from the plane."""


@dataclass(frozen=True)
class PatternSummary:
    """What can be said of a survey's pattern. Where neighbours are not alike, nothing more is asked."""

    alike: bool
    p_value: float
    places: int
    along_a_line: bool
    likeness: Likeness | None = None
    direction: Direction | None = None
    gradient: Gradient | None = None


def isotropic_fit(data: Observations, seed: int) -> Fit:
    """Fit an isotropic exponential model to at most `MOST_SAMPLES` of the data, taken in patches."""
    return fit_likelihood(data.patches(MOST_SAMPLES, seed), _ISOTROPIC)


def describe(data: Observations, fit: Fit | None, p_value: float, seed: int) -> PatternSummary:
    """Describe the pattern of `data`, which have a constant mean.

    `fit` is their `isotropic_fit`, if the test of dependence, which gave `p_value`, has found any.
    """
    xy = data.sites.xy
    places = xy[distinct_places(xy)[0]]
    spread = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
    along_a_line = bool(spread[1] < _NARROW * spread[0])
    pattern = PatternSummary(alike=fit is not None, p_value=p_value, places=len(places), along_a_line=along_a_line)
    if fit is None:
        return pattern

    subset = data.patches(MOST_SAMPLES, seed)
    pattern = replace(pattern, likeness=_likeness(data, fit, seed))
    judges_direction = len(places) >= LEAST_PLACES and not along_a_line
    if judges_direction:
        pattern = replace(pattern, direction=direction_of(fit, _anisotropic_fit(subset)))
    if len(places) >= _LEAST_FOR_A_GRADIENT:
        pattern = replace(pattern, gradient=_gradient(subset, Layout.of(places), judges_direction=judges_direction))
    return pattern


def direction_of(isotropic: Fit, anisotropic: Fit) -> Direction:
    """Compare an anisotropic fit with the isotropic fit to the same data."""
    anisotropy = anisotropic.covariance.anisotropy
    assert anisotropy is not None
    return Direction(
        matters=bool(anisotropic.aic < isotropic.aic - _NO_REAL_DIFFERENCE),
        fastest=(anisotropy.angle + 90) % 180,
        ratio=anisotropy.ratio,
    )


def _anisotropic_fit(data: Observations) -> Fit:
    return fit_likelihood(data, one_survey(anisotropic=True, penalised=True))


def _likeness(data: Observations, fit: Fit, seed: int) -> Likeness:
    """Read the strength, the reach and the noise off one curve, which is the one that is drawn."""
    gaps = spacing(data.sites.xy)
    farthest = gaps.largest / 2
    if data.is_interval.any():  # the variogram is of the recorded values, not of the level that underlies them
        fit = isotropic_fit(data.with_values(data.values), seed)
    lags = Lags(farthest / _CLASSES, farthest, directions=1, tolerance=90.0)
    covariance = _curve_through(variograms(data.sites.xy, data.values, lags, seed)[0].omni, lags, fit.covariance)

    stride = len(data) // MOST_SAMPLES + 1
    places = data.sites.xy[data.order()[::stride]]
    between_any = float(covariance.semivariance(pdist(places)).mean())
    between_neighbours = float(covariance.semivariance(np.array([gaps.typical]))[0])
    of_neighbours = 1 - between_neighbours / between_any
    structure = covariance.structures[0]
    # A spherical curve reaches its sill, and an exponential one only nears it.
    reach = structure.range if structure.has_kink else structure.practical_range
    return Likeness(
        strength=_strength(of_neighbours),
        of_neighbours=of_neighbours,
        reach=reach if reach <= farthest else None,
        farthest=farthest,
        noise_share=min(covariance.nugget.item() / between_any, 1.0),
        curve=PlainCurve(structure.family, covariance.nugget.item(), structure.sill.item(), range=structure.range),
    )


def _strength(of_neighbours: float) -> str:
    if of_neighbours >= 0.6:
        return "strong"
    if of_neighbours >= 0.3:
        return "moderate"
    return "weak"


def _curve_through(points: Curve, lags: Lags, by_likelihood: Covariance) -> Covariance:
    """The likelihood's curve, where it levels off among the points and follows them; or else one fitted to them.

    A likelihood hardly tells a long range from a longer one with a higher sill, though the variogram may level off.
    """
    kept = points.pairs >= 3
    if kept.sum() < 5 or not points.semivariance[kept].any():
        return by_likelihood
    distance = points.distance[kept]
    semivariance = points.semivariance[kept]
    pairs = points.pairs[kept]
    levels_off = by_likelihood.structures[0].practical_range <= lags.max_lag
    height_ratio = (pairs @ by_likelihood.semivariance(distance)) / (pairs @ semivariance)
    if levels_off and abs(np.log(height_ratio)) < np.log(1.25):
        return by_likelihood
    root_weights = np.sqrt(pairs) / np.maximum(distance, lags.lag)
    return _spherical_fit(distance, semivariance, root_weights).covariance


def _spherical_fit(distance: Floats, semivariance: Floats, root_weights: Floats) -> PlainCurve:
    """Fit a spherical model by weighted least squares, with a range from the second point to twice the last."""

    def fit_at(reach: float) -> tuple[float, PlainCurve]:
        rise = 1 - FAMILIES["spherical"].correlation(distance / reach, 0.0)
        design = np.column_stack([root_weights, root_weights * rise])
        (nugget, partial_sill), misfit = optimize.nnls(design, root_weights * semivariance)
        return misfit, PlainCurve("spherical", float(nugget), float(partial_sill), range=float(reach))

    fits = map(fit_at, np.geomspace(distance[1], 2 * distance[-1], 200))
    return min(fits, key=lambda fit: fit[0])[1]


def _gradient(data: Observations, layout: Layout, *, judges_direction: bool) -> Gradient:
    """Fit and test a plane that slopes along those axes on which the layout can tell a slope."""
    with_plane = replace(data, trend=np.column_stack([np.ones(len(data)), layout.coordinates(data.sites.xy)]))
    r_squared = float(1 - with_plane.ols_residuals().var() / (data.values.var() or np.nan))
    plain_slopes = np.linalg.lstsq(with_plane.trend, data.values, rcond=None)[0][1:]
    try:
        fit, direction_left = _best_fit(with_plane, judges_direction=judges_direction)
    except InputError:  # the plane leaves nothing over, or parts the presences from the absences
        slopes = plain_slopes
        p_value = 0.0
        direction_left = None
    else:
        slopes, p_value = _wald_test(fit, sample_count=len(data))
    is_contradicted = layout.contradicts(slopes, plain_slopes)
    return Gradient(
        present=p_value < TREND_LEVEL and not is_contradicted,
        p_value=p_value,
        uphill=layout.uphill(plain_slopes if is_contradicted else slopes),
        r_squared=r_squared,
        direction_left=direction_left,
    )


def _best_fit(data: Observations, *, judges_direction: bool) -> tuple[Fit, Direction | None]:
    """Fit the isotropic model, or the anisotropic one if direction is judged and matters."""
    isotropic = fit_likelihood(data, _ISOTROPIC)
    if not judges_direction:
        return isotropic, None
    anisotropic = _anisotropic_fit(data)
    direction = direction_of(isotropic, anisotropic)
    best = anisotropic if direction.matters else isotropic
    return best, direction


def _wald_test(fit: Fit, sample_count: int) -> tuple[Floats, float]:
    """Return the trend's coefficients after the intercept, and the p-value of the F test that they are all 0."""
    gls = fit.data.gls(fit.covariance)
    coefficients = gls.coefficients()
    slopes = coefficients[1:]
    slope_covariance = np.linalg.inv(gls.triangle.T @ gls.triangle)[1:, 1:]
    statistic = slopes @ np.linalg.solve(slope_covariance, slopes) / len(slopes)
    return slopes, float(scipy.stats.f.sf(statistic, len(slopes), sample_count - len(coefficients)))
