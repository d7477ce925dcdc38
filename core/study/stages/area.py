"""The area beyond a threshold: expected, and with its interval from simulated maps."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.errors import InputError, Offer
from core.model.trend import Values
from core.predict import exceedance
from core.predict.averages import Estimate, summarise
from core.predict.exceedance import Extent, Patches, expected_extent
from core.predict.simulation import SMOOTH_FIELDS, Fields, simulate
from core.study.stages import change, maps, model, survey
from core.study.stages.fitting import Fitted
from core.study.stages.run import Run
from core.survey.area import drawn_polygon
from core.survey.sites import round_step
from core.survey.targets import Targets

_SIMULATED_CELLS = 30_000
_MOST_VALUES = 120_000_000
POLYGON = "Drawn polygon"


@dataclass(frozen=True)
class Simulated:
    targets: Targets
    fields: Fields
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Zone:
    extent: Extent
    concentration: Estimate | None


@dataclass(frozen=True)
class Exceeded:
    threshold: float
    probability: Floats
    extent: Extent
    zones: Mapping[str, Zone]
    classes: Mapping[str, float]
    """The amounts likely beyond the threshold, uncertain, and likely not."""
    draws: Floats | None = None
    inside: tuple[Estimate, Estimate] | None = None
    patches: Patches | None = None
    concentration: Estimate | None = None


@dataclass(frozen=True)
class Curve:
    """The extent at each of many round thresholds, for sliders."""

    levels: Floats
    extents: tuple[Extent, ...]
    draws: Floats | None


def thresholds(run: Run) -> tuple[float, ...]:
    """The study's; or, to have something to show, a round value near the samples' upper quartile."""
    if run.exceedance.thresholds:
        return run.exceedance.thresholds
    value = float(np.quantile(model.model_inputs(run).samples.value, 0.75 if run.exceedance.side == "over" else 0.25))
    return (float(f"{value:.2g}"),)


def simulated(run: Run, fitted: Fitted | None = None, count: int | None = None) -> Simulated | None:
    """None where the study asks for no simulations."""
    fitted, count = fitted or model.fitted(run), run.exceedance.simulations if count is None else count
    if not count:
        return None
    coarse = survey.coarser(run, _SIMULATED_CELLS)
    notes = [] if coarse is run else [f"Intervals come from maps simulated on cells of {coarse.area.cell:g} m."]
    run, targets = coarse, survey.targets(coarse)
    if count * len(targets) * len(fitted.inputs.surveys) > _MOST_VALUES:
        most = _MOST_VALUES // (len(targets) * len(fitted.inputs.surveys))
        raise InputError(
            f"{count:,} simulations of {len(targets):,} targets would not fit in memory. Set exceedance.simulations "
            f"to {most:,} or less.",
            [Offer(f"Use {most:,}", {"exceedance.simulations": most})],
        )
    if count < 100:
        notes.append(f"With {count} simulations the intervals are rough. Use 500 or more.")
    covariates = maps.covariates_at_targets(run, fitted)[0]
    return Simulated(targets, run.cache(_simulate, fitted, targets, covariates, count, run.seed), tuple(notes))


def _simulate(fitted: Fitted, targets: Targets, covariates: Values, count: int, seed: int) -> Fields:
    places = [fitted.locate(targets.xy, covariates, which) for which in range(len(fitted.inputs.surveys))]
    fit, bayesian = fitted.fit, fitted.posterior is not None
    return simulate(fitted.covariances, fit.data, places, targets.grid, count, seed, bayesian, fit.trend_rows)


def _parts(run: Run, targets: Targets) -> dict[str, Floats]:
    parts = survey.zone_weights(run, targets)
    if run.exceedance.polygon:
        shape = drawn_polygon(run.exceedance.polygon, survey.frame(run), "exceedance.polygon")
        parts[POLYGON] = run.cache(Targets.weights_in, targets, shape)
    return parts


def exceeded(run: Run, threshold: float, with_intervals: bool = True) -> Exceeded:
    settings, mapped = run.exceedance, maps.predicted(run)
    chance, parts = mapped.probability(threshold, settings.side), _parts(run, mapped.targets)
    likely, unlikely = (
        float(mapped.weights @ flags) for flags in (chance >= settings.confidence, chance <= 1 - settings.confidence)
    )
    classes = {
        "likely": likely,
        "uncertain": max(float(mapped.weights.sum()) - likely - unlikely, 0.0),
        "unlikely": unlikely,
    }
    drawn = simulated(run) if with_intervals else None
    if drawn is None:
        zones = {name: Zone(expected_extent(chance, weights), None) for name, weights in parts.items()}
        return Exceeded(threshold, chance, expected_extent(chance, mapped.weights), zones, classes)
    weights = np.array([drawn.targets.weights, *_parts(run, drawn.targets).values()])
    cuts = mapped.transform.cut(
        exceedance.drawn_thresholds(threshold, settings.threshold_sd, len(drawn.fields.values[0]))
    )
    amounts = run.cache(_amounts, drawn.fields, cuts, settings.side, weights)
    means = run.cache(_concentrations, drawn.fields, weights, mapped)
    zones = {
        name: Zone(expected_extent(chance, parts[name], draws), mean)
        for name, draws, mean in zip(parts, amounts.T[1:], means[1:], strict=True)
    }
    least = round_step(0.002 * weights[0].sum()) if settings.least_patch is None else settings.least_patch * 1e6
    inside, patches = run.cache(_shape, drawn, cuts, settings.side, mapped, least)
    extent = expected_extent(chance, mapped.weights, amounts[:, 0])
    return Exceeded(threshold, chance, extent, zones, classes, amounts[:, 0], inside, patches, means[0])


def _amounts(fields: Fields, cuts: Floats, side: str, weights: Floats) -> Floats:
    return exceedance.amounts_beyond(fields.values[0], cuts, side, weights)


def _concentrations(fields: Fields, weights: Floats, mapped: maps.Map) -> list[Estimate]:
    return exceedance.mean_concentrations(fields.values[0], weights, mapped.transform)


def _shape(
    drawn: Simulated, cuts: Floats, side: str, mapped: maps.Map, least: float
) -> tuple[tuple[Estimate, Estimate], Patches | None]:
    targets, fields = drawn.targets, drawn.fields
    inside = exceedance.concentration_inside(
        fields.values[0, :SMOOTH_FIELDS], cuts, side, targets.weights, mapped.transform
    )
    if targets.grid is None or not targets.is_area:
        return inside, None
    return inside, exceedance.patches(fields.smooth[0], cuts, side, targets.grid, targets.weights, least)


def curve(run: Run, with_intervals: bool = True) -> Curve:
    settings, mapped, values = run.exceedance, maps.predicted(run), model.model_inputs(run).samples.value
    low, middle, high = np.quantile(values, [0.02, 0.5, 0.99])
    low, high = (low, high) if high > low else (values.min(), values.max())
    levels = np.union1d(exceedance.threshold_levels(low, middle, high), thresholds(run))
    drawn = simulated(run) if with_intervals else None
    return run.cache(_curve, mapped, drawn, levels, settings.side, settings.threshold_sd)


def _curve(mapped: maps.Map, drawn: Simulated | None, levels: Floats, side: str, sd: float) -> Curve:
    draws = None
    if drawn is not None:
        fields, weights = drawn.fields.values[0], drawn.targets.weights
        shifts = exceedance.drawn_thresholds(0.0, sd, len(fields))
        draws = exceedance.amounts_by_level(fields, mapped.transform.cut(levels + shifts[:, None]), side, weights)
    extents = (
        expected_extent(mapped.probability(level, side), mapped.weights, None if draws is None else draws[:, number])
        for number, level in enumerate(levels)
    )
    return Curve(levels, tuple(extents), draws)


def crossings(run: Run, threshold: float, name: str | None = None) -> dict[str, Estimate] | None:
    """From joint maps of the two surveys: the amounts that newly crossed the threshold, and that recovered.

    They are counted without the nugget: two independent noises would make places near the limit cross both ways.
    """
    fitted = change.rung(run, name or change.chosen(run))
    drawn = simulated(run, fitted, min(run.exceedance.simulations, SMOOTH_FIELDS))
    if drawn is None:
        return None
    smooth, side = drawn.fields.smooth, run.exceedance.side
    cuts = fitted.inputs.transform.cut(
        exceedance.drawn_thresholds(threshold, run.exceedance.threshold_sd, smooth.shape[1])
    )
    before, after = (
        np.where(np.isnan(smooth.sum(axis=0)), 0, exceedance.beyond(field, cuts[:, None], side)) > 0 for field in smooth
    )
    weights = drawn.targets.weights
    return {"crossed": summarise((after & ~before) @ weights), "recovered": summarise((before & ~after) @ weights)}
