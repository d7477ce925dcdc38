"""What the model's own variogram shows, and how it compares with a pinned model, in words."""

import math

from core.explore.model_band import LEVEL, ModelBands
from core.model.kernels.families import family_title
from core.model.variogram import Variograms, compass
from core.study.model.fitted import Fitted
from core.study.model.pinned import Judged, PinnedComparison
from dashboard.findings.covariates import LayerNames
from dashboard.findings.numbers import metres, number, percent, with_unit

_HARDLY = 0.02


def roughly(distance: float) -> str:
    """Write a distance in metres with two digits."""
    return metres(float(f"{distance:.2g}"))


def reach_sentence(fitted: Fitted, names: LayerNames, curves: Variograms, angle: float | None) -> str:
    """Say how far the model has samples alike, in one direction or over all."""
    explaining = (*fitted.trend_terms, *fitted.shrunk_covariates)
    opening = "In the model"
    if explaining:
        opening += f", apart from {names.listed(explaining, most=3)}"
    if not fitted.covariance.structures:
        return f"{opening}, neighbours are no more alike than distant samples."
    reach = fitted.covariance.practical_range(angle)
    along = "" if angle is None else f" along {compass(angle)}"
    if reach > curves.lags.max_lag:
        return f"{opening}, samples are alike{along} beyond the chart's end: its practical range is {roughly(reach)}."
    return f"{opening}, samples are alike{along} up to about {roughly(reach)} apart."


def points_sentence(fitted: Fitted) -> str:
    """Say what the points of the model's variogram are of."""
    what = "the model's residuals"
    if fitted.intervals.any():
        what = "the residuals of the level that underlies the recorded values"
    within = []
    if fitted.uses_history:
        within.append(f"each of {len(fitted.surveys)} surveys")
    if fitted.has_depth:
        within.append("each layer")
    pooled = f", from the pairs within {' and '.join(within)}" if within else ""
    return f"Points: {what}{pooled}."


def band_sentence(curves: Variograms, bands: ModelBands, angle: float | None = None) -> str:
    """Say whether the points lie in the band that the model's own variograms fill."""
    band = bands.by_angle[angle]
    judged = sum(map(math.isfinite, band.low))
    if not judged:
        return "There are too few pairs to hold the points against the model."
    meaning = f"the band, which holds {percent(LEVEL)} of the variograms that this model would give"
    if bands.is_of_subset:
        meaning += " at a part of the samples"
    outside = band.outside(curves.curve(angle))
    if not outside:
        return f"All lie in {meaning}."
    verb = "lies" if outside == 1 else "lie"
    words = f"{outside} of {judged} {verb} outside {meaning}."
    if outside > judged / 3:
        words += " Another family may suit them better. Cross-validation says whether this one's intervals still hold."
    return words


def pinned_sentence(comparison: PinnedComparison) -> str:
    """Say which of the two models predicts left-out samples better."""
    if comparison.is_same_model:
        return "This model is pinned. Change it, and the two are compared here."
    change = comparison.error_ratio - 1
    if abs(change) >= _HARDLY:
        side = "larger" if change > 0 else "smaller"
        words = f"This model's error is {percent(abs(change))} {side} than the pinned one's."
    else:
        words = "The two models predict left-out samples about equally well."
    if not comparison.shares_transform:
        words += " They are on different scales, so the pinned curve is not drawn."
    return words


def pinned_table(comparison: PinnedComparison) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The header and the rows that set the two models side by side."""
    both = comparison.current, comparison.pinned
    rows = [("Model", *map(_model_title, both))]
    if comparison.shares_transform:
        label = f"Error (RMSE) of {comparison.current.fitted.scale_name}"
        rows.append((label, *(number(judged.errors.rmse) for judged in both)))
    else:
        rows.append(("Scale", *(judged.fitted.transform.title for judged in both)))
    rows.append(("Mean miss", *(with_unit(judged.mean_absolute_error, judged.fitted.unit) for judged in both)))
    rows.append(("90% intervals hold", *(percent(judged.coverage) for judged in both)))
    return ("Left out in turn", "This model", "Pinned"), rows


def _model_title(judged: Judged) -> str:
    fitted = judged.fitted
    title = " + ".join(map(family_title, fitted.families or ["nugget"]))
    return f"{title}, by hand" if fitted.held else title
