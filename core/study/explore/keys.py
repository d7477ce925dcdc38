"""The `explore` results."""

from dataclasses import asdict
from typing import Any

from core.explore.distribution import skewness, suggest_transform
from core.explore.screening import CAUTION
from core.model.variogram import Curve, Variograms, compass
from core.study.explore import pattern
from core.study.explore import stage as explore
from core.study.explore.variable import explored_variable
from core.study.results.outputs import Outputs, rows_to_table
from core.study.run import Run


def add_explore(run: Run, outputs: Outputs) -> None:
    """Add the variograms and what they say of the pattern, and any screening of covariates."""
    variable = explored_variable(run)
    curves = explore.curves(run)
    outliers = explore.outliers(run)
    envelope = explore.envelope(run)
    keys = {
        "variable": variable.title,
        "survey": variable.survey,
        "samples": len(variable.values),
        "lag": curves.lags.lag,
        "max_lag": curves.lags.max_lag,
        **_variogram_keys(curves),
        "envelope": {"low": envelope.low, "high": envelope.high},
        "skewness": skewness(variable.values),
        "suggested_transform": suggest_transform(variable.raw).transform,
        "pattern": pattern.pattern(run),
        "model_direction": pattern.model_direction(run),
        "explanations": [
            asdict(covariate.explanation) | {"mappable": covariate.mappable} for covariate in pattern.explained(run)
        ],
        "signs": explore.signs(run),
        "outliers": [
            {
                **variable.samples.table.line_keys(variable.samples.lines[row]),
                "value": variable.raw[row],
                "score": outliers.scores[row],
            }
            for row in outliers.rows
        ],
    }
    outputs.warn(explore.notes(run))
    if run.explore.candidates:
        keys["candidates"] = _candidate_keys(run)
        outputs.warn(explore.screening_notes(run))
    if run.explore.stepwise:
        keys["steps"] = _step_keys(run)
        best = explore.mappable_terms(run).best
        keys["mappable_terms"] = best.terms if best else ()
        outputs.warn([CAUTION])
    outputs.summary["explore"] = keys
    outputs.tables["variograms"] = rows_to_table(
        [
            {"angle": curve.angle, "distance": distance, "semivariance": semivariance, "pairs": int(pairs)}
            for curve in (curves.omni, *curves.directions)
            for distance, semivariance, pairs in zip(curve.distance, curve.semivariance, curve.pairs, strict=True)
        ]
    )


def _curve_keys(curve: Curve) -> dict[str, Any]:
    direction = {} if curve.angle is None else {"angle": curve.angle, "compass": compass(curve.angle)}
    return direction | {name: getattr(curve, name) for name in ("distance", "semivariance", "pairs", "sill_index")}


def _variogram_keys(curves: Variograms) -> dict[str, Any]:
    return {
        "variance": curves.variance,
        "peak": curves.peak,
        "omni": _curve_keys(curves.omni),
        "directions": [_curve_keys(curve) for curve in curves.directions],
    }


def _candidate_keys(run: Run) -> list[dict[str, Any]]:
    return [
        {
            "name": candidate.name,
            "r_squared": candidate.r_squared,
            "match": candidate.match,
            "promising": candidate.promising,
            "peak": candidate.variograms.peak,
            "sill_index": candidate.variograms.sill_index,
        }
        for candidate in explore.candidates(run)
    ]


def _step_keys(run: Run) -> list[dict[str, Any]]:
    names = ("term", "added", "terms", "r_squared", "p_value")
    return [
        {name: getattr(step, name) for name in names} | _variogram_keys(step.variograms) for step in explore.steps(run)
    ]
