"""The figures of a report that are kept when it is issued. The same code gives them again from later data."""

import hashlib
import math
from collections.abc import Collection
from dataclasses import replace
from types import MappingProxyType

from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.sample_share import sides
from core.settings.issued import IssuedAnalyte
from core.study.area import stage as area
from core.study.area.answer import area_answer, area_grade
from core.study.change.answer import change_answer
from core.study.cleanup.answer import early_cleanup_answer
from core.study.compliance.answer import open_compliance_answer
from core.study.data import survey
from core.study.model import checks
from core.study.news.watched import WatchedAnalyte
from core.study.results.outputs import amount_key
from core.study.run import Run
from core.study.schema import plain
from core.study.weighted.answer import weighted_answer

Figures = dict[str, tuple[float, ...]]

QUESTION_OF = {
    **dict.fromkeys(("samples", "beyond_limit", "worst"), "samples"),
    **dict.fromkeys(("area_km2", "volume_m3", "count"), "extent"),
    **dict.fromkeys(("mean", "total"), "mean"),
    **dict.fromkeys(("weighted_share", "weighted_mean"), "weighted"),
    **dict.fromkeys(("cleanup_area_km2", "cleanup_volume_m3", "cleanup_count"), "cleanup"),
    "change": "change",
}
"""For each figure, what must be worked out to have it."""
IN_UNIT_OF_VALUES = frozenset({"worst", "mean", "weighted_mean", "change"})
_OF_THE_DATA = ("transform", "shift", "power", "kind", "siting", "exclude", "weight", "layer", "calculated", "thin")


def said_of(analyte: WatchedAnalyte, questions: Collection[str]) -> IssuedAnalyte:
    """An analyte's figures in the survey that its run maps. Those that the data do not support are left out.

    `questions` are among the values of `QUESTION_OF`, or "verdict". The samples' own figures are always given.
    """
    run = analyte.run
    samples = analyte.samples
    label = samples.survey_named(run.model.survey, "model.survey")
    said = IssuedAnalyte(analyte.name, unit=samples.unit, survey=label, settings=_settings_checksum(run))
    if analyte.limit:
        said = replace(said, limit=analyte.limit.value, side="under" if analyte.limit.side == "under" else "over")
    figures = _of_samples(analyte, label)
    if "extent" in questions and analyte.limit:
        figures |= _extent(run, analyte.limit.value)
    if "mean" in questions:
        of_mean, total_unit = _mean_and_total(run)
        figures |= of_mean
        said = replace(said, total_unit=total_unit)
    if "weighted" in questions:
        figures |= _weighted(run)
    if "cleanup" in questions:
        figures |= _cleanup(run)
    if "change" in questions and (change := change_answer(run)).grade.is_supported:
        figures["change"] = _with_interval(change.changed.whole.difference)
        said = replace(said, compared=change.changed.surveys)
    if "verdict" in questions:
        said = replace(said, verdict=open_compliance_answer(run).analyte.worst)
    kept = {name: _rounded(numbers) for name, numbers in figures.items() if all(map(math.isfinite, numbers))}
    return replace(said, figures=MappingProxyType(kept))


def _rounded(numbers: tuple[float, ...]) -> tuple[float, ...]:
    """Digits that no report prints would only clutter the study's file."""
    return tuple(float(f"{number:.8g}") if abs(number) > 1e-30 else 0.0 for number in numbers)


def _with_interval(estimate: Estimate) -> tuple[float, ...]:
    return estimate.value, *estimate.interval


def _of_samples(analyte: WatchedAnalyte, label: str | None) -> Figures:
    samples = analyte.samples.take(analyte.samples.survey == label)
    limit = analyte.limit
    figures: Figures = {"samples": (len(samples),)}
    if limit:
        figures["beyond_limit"] = (sides(samples, limit.value, limit.side)[0].sum(),)
    detected = samples.value[~samples.non_detect]
    if len(detected):
        figures["worst"] = (detected.min() if limit and limit.side == "under" else detected.max(),)
    return figures


def _extent(run: Run, threshold: float) -> Figures:
    exceeded = area.exceeded(run, threshold)
    extent: Extent = exceeded.extent
    grade = area_grade(run, exceeded, checks.verdict(run))
    key, factor = amount_key(survey.targets(run))
    amounts = (extent.amount, *(extent.interval or ()))
    return {key: tuple(amount * factor for amount in amounts)} if grade.is_supported else {}


def _mean_and_total(run: Run) -> tuple[Figures, str]:
    """The figures, and the unit of the total."""
    answer = area_answer(run)
    exceeded = answer.at_limit
    if exceeded.concentration is None or not (answer.mean_grade and answer.mean_grade.is_supported):
        return {}, ""
    figures = {"mean": _with_interval(exceeded.concentration)}
    if exceeded.basis is None or exceeded.whole.total is None:
        return figures, ""
    return figures | {"total": _with_interval(exceeded.whole.total.at())}, exceeded.basis.unit


def _weighted(run: Run) -> Figures:
    answer = weighted_answer(run)
    figures: Figures = {}
    if answer and answer.mean_grade.is_supported:
        figures["weighted_mean"] = _with_interval(answer.figures.mean)
    if answer and not answer.is_example and answer.grade().is_supported:
        figures["weighted_share"] = _with_interval(answer.figures.shares[0])
    return figures


def _cleanup(run: Run) -> Figures:
    answer = early_cleanup_answer(run)
    key, factor = amount_key(survey.targets(run))
    return {f"cleanup_{key}": (answer.plan.amount * factor,)} if answer.grade.is_supported else {}


def _settings_checksum(run: Run) -> str:
    """Of the choices that move a map's figures, other than its survey and its limit. A file counts by being there."""
    study = run.study
    data = plain(study.data)
    exceedance = run.exceedance
    choices = [
        study.seed,
        [data.get(key) for key in _OF_THE_DATA],
        plain(replace(run.model, survey=None)),
        sorted(study.covariates),
        plain(replace(run.area, boundary=None, targets=None, zones=None, backdrops=(), opacity=None, polygons={})),
        bool(run.area.boundary),
        bool(run.area.targets),
        [plain(exceedance.total), exceedance.anchored, exceedance.simulations, exceedance.threshold_sd],
    ]
    return hashlib.sha256(repr(choices).encode()).hexdigest()[:12]
