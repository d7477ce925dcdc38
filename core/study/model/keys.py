"""The `model`, `validation` and `dependence` results, and the predictions."""

from dataclasses import asdict
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.ingest.values.transforms import Transform
from core.model.fitting.least_squares import VariogramFit
from core.model.fitting.posterior import Posterior
from core.model.fitting.regions import RegionSplit
from core.predict.averages import Z90
from core.predict.map import Map
from core.predict.validation import COVERAGE_LEVELS
from core.study.area.thresholds import thresholds_of
from core.study.model import checks, transforms
from core.study.model import stage as model
from core.study.model.answer import ModelAnswer
from core.study.model.comparison import Comparison, compare_models
from core.study.model.covariate_keys import covariate_keys, effect_columns
from core.study.model.fit_keys import coefficient_keys, fit_keys, region_keys, validation_keys
from core.study.model.fitted import Fitted
from core.study.model.pinned import pinned_comparison
from core.study.model.surprises import surprises
from core.study.model.variogram_options import Classes
from core.study.results.grade import grade_intervals
from core.study.results.outputs import Outputs, amount_key, rows_to_table
from core.study.run import Run


def add_model(run: Run, answer: ModelAnswer, outputs: Outputs) -> None:
    """Add the model with the diagnostics that the study asks for, its validation, and its map."""
    settings = run.model
    fitted = answer.fitted
    coefficients = checks.coefficients(fitted)
    ols, r_squared = checks.ordinary_least_squares(run, fitted)
    bayes_fell_back = settings.method == "bayes" and not fitted.posterior
    outputs.summary["model"] = {
        "survey": fitted.survey,
        "history": fitted.uses_history,
        "samples": len(fitted.fit.data),
        "scale": fitted.inputs.transform.describe(fitted.inputs.samples.name),
        **_choice_keys(transforms.reasons(run, fitted.transform)),
        "trend": [str(term) for term in fitted.inputs.trend.terms],
        "covariates": covariate_keys(answer.covariates),
        "method": "reml" if bayes_fell_back else settings.method,
        "approximate": bool(fitted.fit.data.solver.neighbours),
        **fit_keys(fitted.fit),
        **coefficient_keys(coefficients),
        "ols": coefficient_keys(ols),
        "ols_r_squared": r_squared,
        **_keys_of_some_fits(fitted),
        **_diagnostic_keys(run),
        "surprises": surprises(fitted, range(len(fitted.surveys))),
        "by_hand": answer.by_hand,
        **_pinned_keys(run, outputs),
        "grade": answer.grade,
    }
    outputs.tables["coefficients"] = rows_to_table([{"term": name} | asdict(row) for name, row in coefficients.items()])
    outputs.warn(fitted.notes)
    _add_validation(run, answer, outputs)
    outputs.warn(answer.no_map_notes)
    if answer.map:
        _add_predictions(run, answer.map, outputs, effects=effect_columns(answer.covariates, answer.map))


def add_dependence(run: Run, outputs: Outputs) -> None:
    """Add the test of spatial dependence."""
    test = model.dependence(run)
    names = ("statistic", "p_value", "critical_5", "chi_squared_p_value", "significant", "samples")
    keys = {name: getattr(test, name) for name in names} | {"simulations": len(test.null)}
    if run.dependence.power:
        keys["power"] = checks.power_of_test(run)
    outputs.summary["dependence"] = keys


def _pinned_keys(run: Run, outputs: Outputs) -> dict[str, Any]:
    """A pinned model that cannot be fitted costs a warning, and not the results."""
    try:
        comparison = pinned_comparison(run)
    except InputError as error:
        outputs.warn([str(error)])
        return {}
    if comparison is None:
        return {}
    pinned = comparison.pinned
    keys = _transform_keys(pinned.fitted.transform) | fit_keys(pinned.fitted.fit) | pinned.errors.summary()
    return {"pinned": keys | {"error_ratio": comparison.error_ratio}}


def _transform_keys(transform: Transform) -> dict[str, Any]:
    return {"transform": transform.name, "power": transform.power, "shift": transform.shift}


def _choice_keys(reasons: transforms.Reasons) -> dict[str, Any]:
    return {
        "kind": reasons.kind,
        "kind_reason": reasons.kind_reason,
        **_transform_keys(reasons.transform),
        "transform_reason": reasons.scale_reason,
        "transforms_tried": [
            _transform_keys(transform) | {"score": score, "weight": weight}
            for transform, score, weight in reasons.tried
        ],
    }


def _keys_of_some_fits(fitted: Fitted) -> dict[str, Any]:
    """The keys that only regions, classes, a fit to the variogram or a Bayesian fit have."""
    fit = fitted.fit
    keys: dict[str, Any] = {}
    if isinstance(fitted.scaled_by, RegionSplit):
        keys["regions"] = region_keys(fitted.scaled_by, fit)
    if isinstance(fitted.scaled_by, Classes) and fit.covariance.scales is not None:
        keys["scales"] = dict(zip(fitted.scaled_by.labels, fit.covariance.scales[0], strict=True))
    if isinstance(fit, VariogramFit):
        keys |= {"weighted_error": fit.weighted_error, "trace": trace_rows(fit, fitted)}
    if fitted.posterior:
        keys["posterior"] = _posterior_keys(fitted.posterior)
    return keys


def _diagnostic_keys(run: Run) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if run.model.intervals:
        keys["intervals"] = {
            name: {"interval": profile.interval, "open_ended": profile.open_ended}
            for name, profile in checks.profiles(run).items()
        }
        keys["term_tests"] = checks.term_tests(run)
    if run.model.compare:
        keys["comparison"] = _comparison_keys(compare_models(run))
    return keys


def trace_rows(fit: VariogramFit, fitted: Fitted) -> list[dict[str, Any]]:
    """List the parameters after each round of iterative GLS."""
    trend = fitted.inputs.trend
    return [
        {
            "nugget": step.covariance.nugget.item(),
            "sill": step.covariance.sill.item(),
            "range": next((structure.range for structure in step.covariance.structures), None),
            "weighted_error": step.weighted_error,
            "coefficients": dict(zip(trend.names, trend.uncentre() @ step.coefficients, strict=True)),
        }
        for step in fit.trace
    ]


def _posterior_keys(posterior: Posterior) -> dict[str, Any]:
    distance, shape, share = np.unravel_index(posterior.mode, posterior.weights.shape)
    return {
        "mode": {
            "theta_1": posterior.distances[distance],
            "shape": posterior.shapes[shape],
            "nugget_share": posterior.shares[share],
        },
        "converged": posterior.converged,
        "grid_error": posterior.grid_error,
        "theta_1": posterior.distances,
        "shape": posterior.shapes,
        "mass": posterior.surface,
    }


def _comparison_keys(comparison: Comparison) -> dict[str, Any]:
    rows = []
    for title, fit in comparison.fits.items():
        is_comparable = comparison.is_comparable(title)
        row = {
            "model": title,
            "parameters": fit.parameters,
            "log_likelihood": fit.log_likelihood if is_comparable else None,
            "aic": fit.aic if is_comparable else None,
        }
        if isinstance(fit, VariogramFit):
            row["weighted_error"] = fit.weighted_error
        rows.append(row | comparison.errors[title].summary())
    return {
        "models": rows,
        "choice": comparison.choice,
        "reason": comparison.reason,
        "stable_v_exponential": comparison.stable_against_exponential,
    }


def _add_validation(run: Run, answer: ModelAnswer, outputs: Outputs) -> None:
    validation = answer.validation
    errors = validation.errors
    keys = validation_keys(validation) | {
        "coverage": {"stated": COVERAGE_LEVELS, "achieved": errors.coverage()},
        "blocks": validation.blocks.summary() if validation.blocks else None,
        "sites": validation.sites.summary() if validation.sites else None,
        "verdict": answer.verdict,
        "grade": grade_intervals(answer.verdict),
    }
    if validation.by_hole:
        keys["left_out"] = "holes"
    if gain := checks.gain_from_history(run):
        keys["history"] = {
            "with_history": gain.together.summary(),
            "alone": gain.alone.summary(),
            "error_cut": gain.share,
        }
    outputs.summary["validation"] = keys
    samples = answer.fitted.inputs.samples
    columns = {
        **outputs.coordinates(samples.xy),
        **samples.table.line_columns(samples.lines),
        "site": samples.site,
        "value": samples.value,
        "non_detect": samples.non_detect,
        "observed": errors.observed,
        "predicted": errors.observed - errors.error,
        "variance": errors.variance,
        "log_score": errors.log_scores,
    }
    if samples.top is not None and samples.bottom is not None:
        columns |= {"top": samples.top, "bottom": samples.bottom}
    if answer.fitted.uses_history:
        columns["survey"] = samples.survey
    outputs.tables["validation"] = columns
    outputs.warn(answer.verdict.concerns)


def _add_predictions(run: Run, mapped: Map, outputs: Outputs, *, effects: dict[str, Floats]) -> None:
    prediction = mapped.prediction
    side = run.exceedance.side
    thresholds = thresholds_of(run) if run.study.exceedance else ()
    columns = {
        "mean": prediction.mean,
        "variance": prediction.variance,
        "median": mapped.median,
        **{f"probability_{side}_{threshold:.10g}": mapped.probability(threshold, side) for threshold in thresholds},
        "lower": mapped.quantile(-Z90),
        "upper": mapped.quantile(Z90),
        "unbiased_mean": mapped.mean,
        "trend": prediction.trend,
        "residual": prediction.residual,
        "trend_variance": prediction.trend_variance,
        "kriging_variance": prediction.kriging_variance,
        "covariance_part": prediction.covariance_part,
        "extrapolated": mapped.extrapolation.anywhere.astype(float),
        **effects,
    }
    outputs.add_map("predictions", mapped.targets, columns)
    key, factor = amount_key(mapped.targets)
    unpredicted = (mapped.targets.weights.sum() - mapped.weights.sum()) * factor
    outputs.summary["model"] |= {f"unpredicted_{key}": unpredicted, "extrapolated_share": mapped.extrapolated_share}
    outputs.warn(mapped.notes)
