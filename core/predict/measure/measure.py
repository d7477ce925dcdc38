"""Shares, means and totals of the whole ground and of its parts, from predicted and simulated maps.

An amount beyond a limit is estimated from the predicted map, as Σ weight × probability. A mean is the arithmetic mean
in the data's unit, estimated from the simulated maps. Both take their intervals from those.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from core.arrays import Floats
from core.ingest.values.totals import Basis
from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.map import Map
from core.predict.measure.cutoffs import PRESENT, Cutoffs
from core.predict.measure.realisations import Realisations
from core.predict.measure.series import Series
from core.predict.measure.span import Span


@dataclass(frozen=True, eq=False)
class Zone:
    """What was measured on one piece of ground, in each survey."""

    size: float
    """In m² or points, of the targets that have a prediction."""
    beyond: tuple[Series, ...]
    """The amount beyond each level, in m² or points."""
    mean: Series
    total: Series | None

    def extent(self, level: int = 0, survey: int = 0) -> Extent:
        """The amount beyond the level with that number, in the survey with that number among those measured."""
        series = self.beyond[level]
        interval = series.at(survey).interval if series.is_simulated else None
        return Extent(float(series.value[survey]), self.size, interval)


@dataclass(frozen=True, eq=False)
class Measure:
    cutoffs: Cutoffs
    whole: Zone
    zones: Mapping[str, Zone]
    basis: Basis | None
    """What turned the means into totals."""

    @property
    def zone_means(self) -> dict[str, Estimate]:
        """The mean of each zone in the first survey; none where no maps were simulated."""
        return {name: zone.mean.at() for name, zone in self.zones.items() if zone.mean.is_simulated}

    def number_of(self, threshold: float) -> int:
        """The number of a threshold among the levels."""
        return int(np.searchsorted(self.cutoffs.levels, threshold))


@dataclass(frozen=True)
class Tally:
    """What was counted on some maps. The first axis of predicted maps, of which there is one a survey, is left out."""

    amounts: Floats
    """(maps, surveys, parts, levels), beyond each level."""
    means: Floats
    """(maps, surveys, parts); NaN where a map gives none."""
    sizes: Floats
    """(parts,), of the targets that have a prediction."""
    unseen: Floats | None = None
    """(surveys, parts): the allowance for an unseen hot spot in each mean."""
    span: Span["Tally"] = field(default_factory=Span)
    """What was counted on the same maps in the other cases that the intervals span."""

    def amount_series(self, estimates: Floats, times: Floats, *, part: int, level: int) -> Series:
        """The series of one part's amount beyond one level, from simulated maps."""
        span = self.span.map(lambda other: other.amounts[:, :, part, level])
        return Series(estimates, self.amounts[:, :, part, level], times, span=span)

    def mean_series(self, times: Floats, *, part: int) -> Series:
        """The series of one part's mean, from simulated maps."""
        return replace(
            Series.of_draws(self.means[:, :, part], times),
            unseen=None if self.unseen is None else self.unseen[:, part],
            span=self.span.map(lambda other: other.means[:, :, part]),
        )


def means_over(maps: Map | Realisations, weights: Floats) -> Floats:
    """The arithmetic mean over each row of `weights`, for a predicted map or for each simulated one.

    The mean of presences is the share of the ground where they are, and is anchored to the samples as any share is.
    A predicted map gives no other mean: those are NaN.
    """
    if maps.kind.name == "presence":
        sums = maps.amounts_beyond(PRESENT, weights)[..., 0]
    elif isinstance(maps, Realisations):
        sums = maps.sums(weights)
    else:
        sums = np.full(len(weights), np.nan)
    sizes = weights @ maps.known
    return sums / np.where(sizes > 0, sizes, np.nan)


def measure(
    predicted: Tally,
    simulated: Tally | None,
    *,
    cutoffs: Cutoffs,
    names: tuple[str, ...],
    times: Floats,
    basis: Basis | None,
) -> Measure:
    """The measure of the whole ground, which is the first part, and of the parts after it with these `names`."""
    if simulated is None:
        simulated = Tally(
            amounts=np.empty((0, *predicted.amounts.shape)),
            means=np.empty((0, *predicted.means.shape)),
            sizes=predicted.sizes,
        )
    zones = []
    for part, size in enumerate(predicted.sizes):
        beyond = tuple(
            simulated.amount_series(predicted.amounts[:, part, level], times, part=part, level=level)
            for level in range(len(cutoffs.levels))
        )
        mean = simulated.mean_series(times, part=part)
        if np.isfinite(predicted.means[:, part]).all():
            mean = replace(mean, value=predicted.means[:, part])
        total = None
        if basis is not None and mean.is_simulated:
            total = mean.scaled(simulated.sizes[part] * basis.factor)
        zones.append(Zone(float(size), beyond, mean, total))
    return Measure(cutoffs, zones[0], dict(zip(names, zones[1:], strict=True)), basis)
