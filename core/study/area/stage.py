"""The area beyond a threshold, the mean and the total: expected, and with intervals from simulated maps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from core.arrays import Floats
from core.ingest.samples import Samples
from core.ingest.values import totals
from core.ingest.values.transforms import largest_result
from core.numerals import numeral
from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.map import Map
from core.predict.measure import shape
from core.predict.measure.cutoffs import Cutoffs
from core.predict.measure.measure import Measure, Zone
from core.predict.measure.shape import Patches
from core.predict.sample_share import SampleShare, sample_share, sides
from core.predict.simulation import SMOOTH_FIELDS
from core.spatial.sites import round_step
from core.study.area.evidence import Evidence, evidence
from core.study.area.stock import one_density
from core.study.area.thresholds import round_thresholds, slider_levels
from core.study.measure.counted import total_doubt
from core.study.measure.ground import empty_part_notes, shapes
from core.study.measure.simulating import Simulated, count_notes, simulated
from core.study.measure.stage import measured
from core.study.model import maps
from core.study.model import stage as model
from core.study.model.anchors import shares_of_ground
from core.study.model.fitted import Fitted
from core.study.run import Run

_MUCH_OF_A_MEAN = 0.3
_LEAST_PATCH = 0.002
"""By default, as a share of the area."""


@dataclass(frozen=True)
class Exceeded:
    """All that is known of one threshold in the mapped survey."""

    threshold: float
    probability: Floats
    measure: Measure
    classes: Mapping[str, float]
    """The amounts likely beyond the threshold, uncertain, and likely not."""
    sampled: SampleShare
    cause: str | None
    """Why the samples' plain share is not the area's, where it is not."""
    evidence: Evidence
    sampled_in_zones: Mapping[str, int]
    """How many of the samples in each zone are beyond the threshold."""
    notes: tuple[str, ...]
    total_doubt: str = ""
    """A warning that the total is under what the plots hold, or ignores their densities. It is among the notes too."""
    inside: tuple[Estimate, Estimate] | None = None
    """The mean and the standard deviation of the values that are beyond the threshold."""
    patches: Patches | None = None

    @property
    def whole(self) -> Zone:
        return self.measure.whole

    @property
    def zones(self) -> Mapping[str, Zone]:
        return self.measure.zones

    @property
    def basis(self) -> totals.Basis | None:
        return self.measure.basis

    @property
    def extent(self) -> Extent:
        return self.whole.extent()

    @property
    def draws(self) -> Floats | None:
        """The amount beyond the threshold in each simulated map."""
        series = self.whole.beyond[0]
        return series.draws[:, 0] if series.is_simulated else None

    @property
    def concentration(self) -> Estimate | None:
        """The arithmetic mean of the whole area, which needs simulated maps."""
        return self.whole.mean.at() if self.whole.mean.is_simulated else None


@dataclass(frozen=True)
class ExceedanceCurve:
    """The extent at each of many round thresholds, for sliders. At the study's own it is that of `exceeded`."""

    levels: Floats
    extents: tuple[Extent, ...]
    draws: Floats | None
    """(maps, levels)."""
    sampled: tuple[SampleShare, ...]
    causes: tuple[str | None, ...]


def exceeded(run: Run, threshold: float, with_intervals: bool = True) -> Exceeded:
    settings = run.exceedance
    fitted = model.fitted(run)
    mapped = maps.predicted(run)
    drawn = simulated(run) if with_intervals else None
    measure = measured(run, fitted, [threshold], simulate=drawn is not None)
    probability = mapped.probability(threshold, settings.side)
    codes = mapped.classes(threshold, settings.side, settings.confidence)
    class_codes = {"likely": 1, "uncertain": 0, "unlikely": -1}
    (sampled,) = _sample_shares(run, fitted, mapped, measure.cutoffs)
    total_notes = totals.incomplete(settings.total, fitted.unit)
    if mapped.targets.is_volume:
        total_notes = totals.without_mass(settings.total, fitted.unit)
    result = Exceeded(
        threshold=threshold,
        probability=probability,
        measure=measure,
        classes={name: float(mapped.weights @ (codes == code)) for name, code in class_codes.items()},
        sampled=sampled,
        cause=_cause_of_difference(run, fitted, mapped, sampled=sampled, extent=measure.whole.extent()),
        evidence=evidence(run, threshold),
        sampled_in_zones=_beyond_in_zones(run, fitted.samples, threshold),
        notes=(*total_notes, *empty_part_notes(run, measure)),
    )
    if drawn is None:
        return result
    if settings.least_patch is None:
        least = round_step(_LEAST_PATCH * drawn.targets.weights.sum())
    else:
        least = settings.least_patch * 1e6
    amounts = measure.whole.beyond[0].draws[:, 0]
    inside, patches = run.cache(_shape, drawn, measure.cutoffs, least=least, amounts=amounts)
    notes = count_notes(run) + run.cache(tail_note, drawn, fitted.all_samples)
    doubt = total_doubt(measure, fitted.samples, mapped.targets)
    if measure.basis and measure.basis.has_one_density and (against_samples := one_density(run)):
        doubt = against_samples.warning
    if doubt:
        notes += (doubt,)
    return replace(
        result,
        inside=inside,
        patches=patches and patches.within(result.extent),
        notes=result.notes + notes,
        total_doubt=doubt,
    )


def _beyond_in_zones(run: Run, samples: Samples, threshold: float) -> dict[str, int]:
    is_beyond, _ = sides(samples, threshold, run.exceedance.side)
    xy = samples.xy[is_beyond]
    return {name: int(shapely.intersects_xy(outline, *xy.T).sum()) for name, outline in shapes(run).items()}


def curve(run: Run, with_intervals: bool = True) -> ExceedanceCurve:
    fitted = model.fitted(run)
    levels = slider_levels(run)
    simulate = with_intervals and run.exceedance.simulations > 0
    measure = measured(run, fitted, levels, simulate=simulate, by_zone=False, usual=round_thresholds(run))
    extents = tuple(measure.whole.extent(level) for level in range(len(levels)))
    mapped = maps.predicted(run)
    sampled = _sample_shares(run, fitted, mapped, measure.cutoffs)
    return ExceedanceCurve(
        levels=levels,
        extents=extents,
        draws=np.hstack([series.draws for series in measure.whole.beyond]) if simulate else None,
        sampled=sampled,
        causes=tuple(
            _cause_of_difference(run, fitted, mapped, sampled=share, extent=extent)
            for share, extent in zip(sampled, extents, strict=True)
        ),
    )


def _sample_shares(run: Run, fitted: Fitted, mapped: Map, cutoffs: Cutoffs) -> tuple[SampleShare, ...]:
    """The plain share of the mapped survey's samples that is beyond each level."""
    samples, areas = run.cache(_samples_and_areas, fitted, mapped)
    return run.cache(_shares_at, samples, areas, cutoffs)


def sample_areas(run: Run) -> Floats:
    """The part of the ground that is nearest to each sample of the mapped survey: its declustering weight."""
    _, areas = run.cache(_samples_and_areas, model.fitted(run), maps.predicted(run))
    return areas


def _samples_and_areas(fitted: Fitted, mapped: Map) -> tuple[Samples, Floats]:
    rows = fitted.rows_of(fitted.survey_index)
    return fitted.samples, shares_of_ground(fitted, rows, targets=mapped.targets, weights=mapped.weights)


def _shares_at(samples: Samples, areas: Floats, cutoffs: Cutoffs) -> tuple[SampleShare, ...]:
    return tuple(sample_share(samples, areas, level, cutoffs.side) for level in cutoffs.levels)


def _cause_of_difference(run: Run, fitted: Fitted, mapped: Map, *, sampled: SampleShare, extent: Extent) -> str | None:
    with_trend = bool(run.specification.trend or fitted.shrunk_covariates)
    return sampled.cause_of_difference(
        extent.share, with_history=fitted.uses_history, with_trend=with_trend, with_siting=mapped.shifts is not None
    )


def _shape(
    drawn: Simulated, cutoff: Cutoffs, *, least: float, amounts: Floats
) -> tuple[tuple[Estimate, Estimate] | None, Patches | None]:
    targets = drawn.targets
    inside = shape.concentration_inside(drawn.surveys[0][:SMOOTH_FIELDS], cutoff, targets.weights)
    if targets.grid is None or not targets.is_area or targets.is_volume:
        return inside, None
    smooth = drawn.smooth[0]
    return inside, shape.patches(
        smooth, cutoff, grid=targets.grid, weights=targets.weights, least=least, amounts=amounts
    )


def tail_note(drawn: Simulated, samples: Samples) -> tuple[str, ...]:
    """A warning where much of the mean comes from values that are larger than any sample."""
    largest = largest_result(samples)
    maps = drawn.surveys[0]
    share = shape.share_of_mean_from_over(maps, drawn.targets.weights, largest)
    if share < _MUCH_OF_A_MEAN:
        return ()
    with_unit = f"{numeral(largest, 3)} {samples.unit}".strip()
    return (
        f"About {share:.0%} of the mean comes from simulated values over the largest sample, {with_unit}. They are "
        f"held to {numeral(maps.transforms[0].most, 3)}, and the mean and any total are rough.",
    )
