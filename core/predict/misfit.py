"""Signs that the model is wrong in ways that the mean squared error of cross-validation does not show."""

from dataclasses import replace

import numpy as np
import scipy
from scipy import special
from scipy.spatial import KDTree

from core.arrays import Floats
from core.ingest.places.targets import Targets
from core.model.fitting.fit import Fit
from core.model.fitting.intervals import completed
from core.model.fitting.maximise import fit_likelihood
from core.model.kernels.recipes import one_survey
from core.model.observations import estimable
from core.predict.kriging import Kriging
from core.spatial.layout import Layout
from core.spatial.sites import Sites, one_layer

_MOST_SAMPLES = 400


def has_heavy_tails(scores: Floats) -> bool:
    """Whether the excess kurtosis is significant at 1% and over 1; with many samples any excess is significant."""
    if len(scores) < 20 or not scores.var() > 0:
        return False
    excess = np.mean((scores - scores.mean()) ** 4) / scores.var() ** 2 - 3
    if excess <= 1:
        return False
    return bool(scipy.stats.kurtosistest(scores, alternative="greater").pvalue < 0.01)


def clustering(fit: Fit, targets: Targets) -> float:
    """The targets' median distance to a sampled place, over that between such places: 1 for random sites."""
    places = np.unique(fit.data.sites.xy, axis=0)
    tree = KDTree(places)
    to_targets = tree.query(targets.xy[:: len(targets) // 20_000 + 1])[0]
    return float(np.median(to_targets) / np.median(tree.query(places, k=2)[0][:, 1]))


def missed_gradient(fit: Fit, survey: int = 0) -> float | None:
    """Where a plane adds to the trend, the direction in which it rises, in degrees anticlockwise from east.

    Wald's test after a refit takes the new covariance as known and so rejects too often; hence the strict level.
    """
    data = fit.data[fit.data.sites.survey == survey]
    data = data[one_layer(data.sites)]
    if len(data) < 20:
        return None
    data = data.patches(_MOST_SAMPLES)
    if data.is_interval.any():
        data = completed(fit.covariance, data, seed=0)
    if fit.covariance.low_rank:  # a rise that the shrunk covariates explain is not missed
        coefficients = fit.covariance.loadings(fit.data.sites).T @ fit.data.gls(fit.covariance).weighted
        data = data.with_values(data.values - fit.covariance.loadings(data.sites) @ coefficients)
    layout = Layout.of(data.sites.xy)
    if not layout.spreads[0]:
        return None
    along_axes = layout.coordinates(data.sites.xy)
    count = len(layout.axes)
    wider = replace(data, sites=Sites.at(data.sites.xy), trend=np.hstack([data.trend, along_axes]))
    degrees = len(data) - wider.trend.shape[1]
    if degrees < 15 or estimable(wider).trend.shape != wider.trend.shape:
        return None
    if np.abs(wider.ols_residuals()).max() <= 1e-8 * np.abs(wider.values).max():  # a plane with no noise to fit
        return None
    estimates, covariance = Kriging(fit_likelihood(wider, one_survey()).covariance, wider).coefficients()
    slopes = estimates[-count:]
    statistic = slopes @ np.linalg.solve(covariance[-count:, -count:], slopes) / count
    plain_slopes = np.linalg.lstsq(wider.trend, wider.values, rcond=None)[0][-count:]
    if special.fdtrc(count, degrees, max(statistic, 0)) > 0.001 or layout.contradicts(slopes, plain_slopes):
        return None
    return layout.uphill(slopes)
