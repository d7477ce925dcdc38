"""A fitted model's predictions at the targets."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from core.arrays import Floats
from core.errors import Advice, Offer, counted, listing
from core.ingest.depths.ground import holes_of
from core.ingest.places.targets import Targets
from core.ingest.samples import Samples
from core.ingest.values.transforms import largest_result
from core.io.notation.names import levels
from core.model.trend import Values, class_numbers
from core.numerals import numeral
from core.predict.anchoring import mixed_anchor
from core.predict.ensemble.shifts import Shifts
from core.predict.extrapolation import beyond_holes, extrapolation
from core.predict.map import Map
from core.predict.nearby_results import nearby_results
from core.predict.prediction import Places, Prediction
from core.spatial.covariates import Column
from core.study.data import survey, variables
from core.study.model import stage as model
from core.study.model.anchors import anchor_of
from core.study.model.fitted import Fitted
from core.study.model.inputs import Inputs, column_at_targets
from core.study.run import Run
from core.study.siting import stage as siting

_PEAK_WORDS = "The map peaks at"
_LEAST_SHARE = 0.1
"""The share of the shrunk covariates' gain from which it matters that one of them is beyond its sampled range."""


def covariates_at_targets(run: Run, fitted: Fitted) -> tuple[Values, tuple[str, ...]]:
    """The model's covariates at the run's targets, and any warnings about them."""
    columns = {name: column_at_targets(run, fitted.inputs, name) for name in fitted.inputs.covariates}
    notes = tuple(note for column in columns.values() for note in column.notes)
    return {name: column.values for name, column in columns.items()}, notes


def unanchored(run: Run, fitted: Fitted, survey_index: int | None = None) -> Map:
    """The map as the model alone gives it; by default of the survey that the model maps."""
    if survey_index is None:
        survey_index = fitted.survey_index
    covariates, notes = covariates_at_targets(run, fitted)
    targets = survey.targets(run)
    mapping = replace(fitted, survey_index=survey_index, notes=())
    mapped = run.cache(_predict, mapping, targets, covariates, notes=targets.notes + notes)
    shifts = siting.shifts_in(run, fitted, [survey_index])
    return run.cache(_shifted, mapped, shifts[0]) if shifts else mapped


def predicted(run: Run, fitted: Fitted | None = None, survey_index: int | None = None) -> Map:
    """The map, anchored if the study says so; by default of the run's model and the survey that it maps."""
    fitted = fitted or model.fitted(run)
    if survey_index is None:
        survey_index = fitted.survey_index
    mapped = unanchored(run, fitted, survey_index)
    if not run.exceedance.anchored:
        return mapped
    return run.cache(_anchored, replace(fitted, survey_index=survey_index, notes=()), mapped)


def predicted_if_mappable(run: Run) -> tuple[Map | None, tuple[str, ...]]:
    """The map, or why there is none: a study that names no area may fit a trend that only the samples have."""
    try:
        return predicted(run), ()
    except variables.Unmappable as error:
        if run.study.area is not None or run.study.exceedance is not None:
            raise
        return None, (str(error),)


def _shifted(mapped: Map, shifts: Shifts) -> Map:
    return replace(mapped, prediction=shifts.mixture(mapped.prediction), shifts=shifts)


def _anchored(fitted: Fitted, mapped: Map) -> Map:
    ensemble = fitted.ensemble
    anchors = [anchor_of(fitted, member, targets=mapped.targets, weights=mapped.weights) for member in ensemble.members]
    anchor = mixed_anchor(anchors, ensemble.transforms, ensemble.weights)
    anchored = replace(mapped, warp=anchor.for_map(mapped.prediction, mapped.weights))
    other_notes = tuple(note for note in mapped.notes if not note.startswith(_PEAK_WORDS))
    if other_notes == mapped.notes:
        return anchored
    # Anchoring pulls a peak back toward the samples, and the warning is of the map that is shown.
    peak = float(np.nanmax(anchored.median))
    return replace(anchored, notes=other_notes + _peak_notes(fitted.all_samples, peak))


def _predict(fitted: Fitted, targets: Targets, covariates: Values, *, notes: tuple[str, ...]) -> Map:
    inputs = fitted.inputs
    places = fitted.places_of(targets, covariates)
    prediction, prediction_notes = fitted.ensemble.predict(places)
    rows = inputs.rows_sharing_trend(fitted.survey_index)
    sampled = {name: inputs.covariates[name][rows] for name in inputs.required}
    impossible_share = _impossible_share(inputs, prediction)
    notes += prediction_notes
    notes += _blank_notes(targets, prediction, sampled, covariates)
    notes += _gap_notes(inputs, targets, covariates)
    notes += _impossible_notes(inputs, impossible_share)
    notes += _peak_notes(inputs.samples, inputs.transform.inverse(np.nanmax(prediction.mean, keepdims=True))[0])
    beyond_samples = extrapolation(inputs.samples.xy[rows], targets.xy, _bounding(fitted, sampled), covariates)
    if targets.depths is not None:
        beyond_samples = beyond_samples.also(beyond_holes(holes_of(inputs.samples), targets.xy, targets.depth))
    return Map(
        targets=targets,
        places=places,
        transform=inputs.transform,
        prediction=prediction,
        extrapolation=beyond_samples,
        nearby=nearby_results(fitted.samples, targets),
        impossible_share=impossible_share,
        notes=notes,
    )


def _bounding(fitted: Fitted, required: Values) -> Values:
    """The sampled values beyond which the map extrapolates: the trend's numbers, and shrunk covariates that matter."""
    bounding = {name: values for name, values in required.items() if values.dtype != object}
    for name in fitted.shrunk_covariates:
        if fitted.covariate_coefficients.shares[name] >= _LEAST_SHARE:
            bounding[name] = fitted.inputs.covariates[name]
    return bounding


def _gap_notes(inputs: Inputs, targets: Targets, covariates: Values) -> tuple[str, ...]:
    """A warning of the shrunk covariates that some samples or targets lack."""
    gaps = []
    for name in inputs.basis.names:
        lacking_samples = int(np.sum(~Column(inputs.covariates[name]).known))
        lacking_share = np.average(~Column(covariates[name]).known, weights=targets.weights)
        where = []
        if lacking_samples:
            where.append(f"at {counted(lacking_samples, 'sample')}")
        if lacking_share and name not in inputs.required:
            where.append(f"on {max(lacking_share, 0.001):.1%} of the map")
        if where:
            gaps.append(f"'{name}' {' and '.join(where)}")
    if not gaps:
        return ()
    return (
        f"A layer has no value in places: {listing(gaps, 4)}. Its average effect stands in there, and the map's "
        "intervals are wider where it is missing.",
    )


def _blank_notes(targets: Targets, prediction: Prediction, sampled: Values, covariates: Values) -> tuple[str, ...]:
    """A warning of the targets that have no prediction. If none has one, that is an error."""
    blank = np.isnan(prediction.mean)
    if not blank.any():
        return ()
    why = listing(_reasons_for_blanks(sampled, covariates)) or "a term is not defined there"
    if blank.all():
        raise variables.Unmappable(f"No target can be predicted: {why}. Check the covariates at the targets.")
    weight = targets.weights[blank].sum()
    size = f"{numeral(weight / 1e6, 3)} km²" if targets.is_area else counted(int(blank.sum()), "point")
    if targets.is_volume:
        size = f"{weight:,.0f} m³"
    return (f"No prediction for {size} ({weight / targets.weights.sum():.1%}): {why}.",)


def _reasons_for_blanks(sampled: Values, covariates: Values) -> list[str]:
    reasons = []
    for name in sampled:
        values = covariates[name]
        is_class = values.dtype == object
        missing = ~values.astype(bool) if is_class else np.isnan(values)
        if missing.any():
            reasons.append(f"'{name}' is missing")
        if is_class:
            unsampled = np.isnan(class_numbers(values, levels(sampled[name]))) & ~missing
            if unsampled.any():
                reasons.append(f"class {listing(levels(values[unsampled]), 4)} of '{name}' was never sampled")
    return reasons


def _impossible_share(inputs: Inputs, prediction: Prediction) -> float:
    """The share of the targets whose prediction is negative, or over 100%, where no value can be."""
    low, high = inputs.transform.limits
    # Under an open interval, such as that of a zero or a non-detect, a latent value may be as low as it likes.
    if np.isneginf(inputs.data.low).any():
        low = -np.inf
    if np.isposinf(inputs.data.high).any():
        high = np.inf
    unlimited = inputs.transform.inverse(prediction.mean, limited=False)
    return float(np.mean((unlimited < low) | (unlimited > high)))


def _impossible_notes(inputs: Inputs, share: float) -> tuple[str, ...]:
    if not share:
        return ()
    advice = Advice(
        f"On {max(share, 0.001):.1%} of the map the prediction is an impossible value, and the nearest possible one "
        "is shown. Another transform may suit these data better."
    )
    if inputs.samples.value.min() > 0 and not inputs.transform.is_log:
        return (advice.offering(Offer("Use a logarithm", {"data.transform": "log"})),)
    return (advice,)


def _peak_notes(samples: Samples, peak: float) -> tuple[str, ...]:
    largest = largest_result(samples)
    if peak <= largest + 0.5 * (largest - samples.value.min()):
        return ()
    with_unit = f"{numeral(peak, 3)} {samples.unit}".strip()
    return (
        f"{_PEAK_WORDS} {with_unit}, far above the largest sample ({numeral(largest, 3)}). "
        "No sample supports that: check the trend terms, and sample there before relying on it.",
    )


def located(
    run: Run, fitted: Fitted, xy: Floats, survey_index: int | None = None, *, depth: Floats | float | None = None
) -> Places:
    """Any points as places of a model."""
    covariates = _covariates_at(run, fitted, xy, depth=0.0 if depth is None else depth)
    return fitted.locate(xy, covariates, survey_index, depth=depth)


def at_points(run: Run, points: Targets) -> Map:
    """The run's map at other points than its targets, anchored as it is there."""
    fitted = replace(model.fitted(run), notes=())
    covariates = _covariates_at(run, fitted, points.xy, depth=points.depth)
    mapped = _predict(fitted, points, covariates, notes=())
    if shifts := siting.shifts_in(run, fitted, [fitted.survey_index], at=(points, covariates)):
        mapped = _shifted(mapped, shifts[0])
    return replace(mapped, warp=predicted(run).warp)


def _covariates_at(run: Run, fitted: Fitted, xy: Floats, *, depth: Floats | float) -> Values:
    """The model's covariates at any points. One that is known only at the targets comes from the nearest of those."""
    covariates = {}
    for name in fitted.inputs.covariates:
        if name in variables.computed(run) and len(xy):
            covariates[name] = variables.at_points(run, name, xy).values
        else:
            points = np.column_stack([xy, np.broadcast_to(depth, len(xy))])
            _, nearest = run.cache(_tree_of, survey.targets(run)).query(points)
            covariates[name] = column_at_targets(run, fitted.inputs, name).values[nearest]
    return covariates


def _tree_of(targets: Targets) -> KDTree:
    return KDTree(np.column_stack([targets.xy, targets.depth]))
