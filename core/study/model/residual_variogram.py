"""The variogram that a model was fitted to: of its residuals, over the pairs within each survey and layer."""

from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.explore.filled_lags import filled_lags
from core.explore.model_band import ModelBands, model_bands, pooled_variograms
from core.ingest.depths.ground import holes_of
from core.model.fitting.fit import Fit
from core.model.variogram import Lags, Variograms, choose_lags
from core.study.model import checks
from core.study.model.fitted import Fitted
from core.study.run import Run


def residual_variograms(run: Run, fitted: Fitted) -> Variograms:
    """The variograms of the residuals, pooled over the model's surveys and layers."""
    residuals = checks.residuals(run, fitted)
    xy = fitted.all_samples.xy
    return run.cache(pooled_variograms, xy, residuals, _groups(fitted), _lags(run, fitted), run.seed)[0]


def residual_bands(run: Run, fitted: Fitted) -> ModelBands:
    """Where those variograms would fall if the model were true."""
    return run.cache(_bands, fitted.fit, _groups(fitted), _lags(run, fitted), run.seed)


def _bands(fit: Fit, groups: Ints, lags: Lags, seed: int) -> ModelBands:
    # The residual of an interval is a draw from the model, and has none of its pseudo-value's noise.
    data = replace(fit.data, noise=np.where(fit.data.is_interval, 0.0, fit.data.noise))
    return model_bands(fit.covariance, data, groups, lags, seed)


def _lags(run: Run, fitted: Fitted) -> Lags:
    """A fit to the variogram is shown with the very classes that it was fitted to."""
    choose = choose_lags if fitted.follows_variogram else filled_lags
    return run.cache(choose, run.explore, fitted.all_samples.xy)


def _groups(fitted: Fitted) -> Ints:
    """Number the samples alike where they share their survey and, in depth, their layer."""
    survey = fitted.inputs.data.sites.survey
    if not fitted.has_depth:
        return survey
    holes = holes_of(fitted.all_samples)
    layers = holes.default_layers(holes.supported_top, float(holes.ends.max()))
    layer = np.unique(layers.at(holes.middle), return_inverse=True)[1]
    return survey * (layer.max() + 1) + layer
