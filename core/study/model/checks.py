"""The checks on a model: cross-validation, the verdict, residuals, coefficients and tests."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.ingest.samples import worst_in_each_hole
from core.model.diagnostics import inference
from core.model.diagnostics.dependence import Power, power
from core.model.fitting.fit import Fit
from core.model.fitting.intervals import completed
from core.model.observations import Observations
from core.predict import misfit
from core.predict import validation as cross_validation
from core.predict.ensemble.ensemble import Ensemble
from core.predict.map import Map
from core.predict.validation import Gain, Validation
from core.predict.verdict import Support, Verdict, judge
from core.study.data import survey, variables
from core.study.model import maps
from core.study.model import stage as model
from core.study.model.fitted import Fitted
from core.study.model.surprises import events_in
from core.study.run import Run
from core.study.siting import records


def validation(run: Run, fitted: Fitted | None = None) -> Validation:
    """The cross-validation of a model, by default the run's own."""
    return run.cache(Ensemble.cross_validate, (fitted or model.fitted(run)).ensemble, run.seed)


def verdict(run: Run) -> Verdict:
    """The verdict on the run's model and its map."""
    fitted = model.fitted(run)
    try:
        mapped = [maps.predicted(run)]
    except variables.Unmappable:
        mapped = []
    gradient = run.cache(misfit.missed_gradient, fitted.fit, fitted.survey_index)
    return verdict_on(run, fitted, mapped, surveys=[fitted.survey_index], gradient=gradient)


def verdict_on(
    run: Run,
    fitted: Fitted,
    mapped: list[Map],
    *,
    surveys: Collection[int],
    gradient: float | None = None,
    dropped: str | None = None,
) -> Verdict:
    """The verdict on any model. `mapped` are its maps, one for each survey; the worst of them counts.

    The surprising results of the `surveys` with these numbers have warnings of their own, and are not named again.
    """
    samples = fitted.all_samples
    checked = validation(run, fitted)
    worst_row = int(np.nan_to_num(np.abs(checked.errors.standardised)).argmax())
    support = Support(
        non_detects=float(samples.non_detect.mean()),
        gradient=gradient,
        dropped=dropped,
        worst=samples.identify(worst_row),
        worst_is_announced=any(event.row == worst_row for event in events_in(fitted, surveys)),
    )
    if mapped:
        support = replace(
            support,
            extrapolated=max(one.extrapolated_share for one in mapped),
            impossible=max(one.impossible_share for one in mapped),
            clustering=run.cache(misfit.clustering, fitted.fit, mapped[0].targets),
            allows_for_siting=mapped[0].shifts is not None or records.has_step_outs(run, samples),
        )
    return judge(fitted.fit, checked, support)


def gain_from_history(run: Run) -> Gain | None:
    """What the other surveys add to the map of this one."""
    fitted = model.fitted(run)
    if not fitted.uses_history:
        return None
    return run.cache(cross_validation.gain_from_history, fitted.kriging, fitted.survey_index, run.seed)


def _with_drawn_values(run: Run, fitted: Fitted) -> Observations:
    """The model's samples, with one draw within each interval."""
    return run.cache(_completed, fitted.fit, run.seed)


def _completed(fit: Fit, seed: int) -> Observations:
    return completed(fit.covariance, fit.data, seed)


def residuals(run: Run, fitted: Fitted) -> Floats:
    """Each sample less the trend and the shrunk covariates, over its site's scale. An interval takes one draw."""
    data = _with_drawn_values(run, fitted)
    coefficients, _ = fitted.kriging.joint_coefficients
    explained = fitted.kriging.joint_trend(data.sites, data.trend) @ coefficients
    return (data.values - explained) / fitted.covariance.scale(data.sites)


def coefficients(fitted: Fitted, survey_index: int = 0) -> dict[str, inference.Coefficient]:
    """The coefficients of the trend that a survey has."""
    inputs = fitted.inputs
    estimates, covariance = fitted.kriging.coefficients()
    number = inputs.trend_number(survey_index)
    start = sum(len(trend.names) for trend in inputs.trends[:number])
    columns = slice(start, start + len(inputs.trends[number].names))
    samples = int(inputs.rows_sharing_trend(survey_index).sum())
    return inference.coefficient_table(inputs.trends[number], estimates[columns], covariance[columns, columns], samples)


def ordinary_least_squares(run: Run, fitted: Fitted) -> tuple[dict[str, inference.Coefficient], float]:
    """The coefficients as if the samples were independent, and their R²."""
    data = _with_drawn_values(run, fitted)
    if fitted.fit.trend_rows is not None:
        data = data[fitted.fit.trend_rows]
    return inference.ordinary_least_squares(data, fitted.inputs.trend)


def _likelihood_fit(run: Run) -> Fit:
    """The model fitted by plain likelihood, which intervals and tests need whichever method the maps use."""
    fitted = model.as_asked(run)
    if run.specification.estimator.method in ("reml", "ml"):
        return fitted.fit
    return model.as_asked(run.under(run.specification.by_method("reml").with_transform(fitted.transform))).fit


def profiles(run: Run) -> dict[str, inference.Profile]:
    """The profile likelihood of each parameter of the covariance."""
    return run.cache(inference.profiles, _likelihood_fit(run))


def term_tests(run: Run) -> dict[str, inference.RatioTest]:
    """A likelihood-ratio test of each term of the trend."""
    return run.cache(inference.term_tests, _likelihood_fit(run), model.model_inputs(run).trend)


def power_of_test(run: Run) -> Power:
    """The power of the test of dependence at the mapped survey's sites."""
    samples = model.as_asked(run).samples
    one_for_each_hole = samples.xy[worst_in_each_hole(samples)]
    return run.cache(power, one_for_each_hole, survey.boundary(run).shape, run.seed)
