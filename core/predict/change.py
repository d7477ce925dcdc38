"""Change between two surveys, in the terms in which it is shown.

Under a logarithm with no shift it is a ratio, given as a percentage. Otherwise it is the difference of the
back-transformed predictions, with the model's error carried over by the transform's slope between the two.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from core.arrays import Floats, Ints
from core.ingest.places.targets import Targets
from core.ingest.values.transforms import Transform
from core.predict.averages import Z90, Estimate
from core.predict.ensemble.member import Member
from core.predict.map import Map
from core.predict.measure.series import Series
from core.predict.prediction import Prediction
from core.predict.tendency import Tendency

FELL = -1
UNSURE = 0
ROSE = 1


@dataclass(frozen=True, eq=False)
class ChangeMap:
    """`change` and its two variances are under the model's transform."""

    change: Floats
    variance: Floats
    """The kriging variance, which takes the model as known."""
    estimation_variance: Floats
    """What estimating the model adds."""
    is_ratio: bool
    slope: Floats
    """The factor from the transformed change to the natural log of the ratio, or to the data's unit."""

    @property
    def linear(self) -> Floats:
        """The log of the ratio, or the difference in the data's unit."""
        return self.change * self.slope

    @property
    def standard_error(self) -> Floats:
        return np.sqrt(np.maximum(self.variance + self.estimation_variance, 1e-300)) * self.slope

    def shown(self, linear: Floats) -> Floats:
        """A linear change as a percentage, if it is a ratio."""
        return 100 * np.expm1(np.minimum(linear, 50)) if self.is_ratio else linear

    def interval(self) -> Floats:
        """(2, targets): the ends of the 90% interval, as shown."""
        return self.shown(self.linear + Z90 * self.standard_error * np.array([[-1], [1]]))

    def cuts(self, smallest: float) -> tuple[float, float]:
        """The linear changes that are a fall and a rise of `smallest`."""
        if not self.is_ratio:
            return -smallest, smallest
        fall = float(np.log1p(-smallest / 100)) if smallest < 100 else -np.inf
        return fall, float(np.log1p(smallest / 100))

    def chance_of_rise(self, smallest: float = 0.0) -> Floats:
        _, rise = self.cuts(smallest)
        return special.ndtr((self.linear - rise) / self.standard_error)

    def classes(self, smallest: float, confidence: float) -> Floats:
        """`ROSE`, `FELL` or `UNSURE` at each target; NaN with no prediction."""
        fall, _ = self.cuts(smallest)
        fell = special.ndtr((fall - self.linear) / self.standard_error) >= confidence
        rose = self.chance_of_rise(smallest) >= confidence
        return np.where(np.isnan(self.change), np.nan, np.select([rose, fell], [ROSE, FELL], UNSURE))


def is_ratio(transform: Transform) -> bool:
    return transform.is_log and transform.shift == 0 and transform.kind.is_continuous


def map_change(member: Member, before: Map, after: Map, *, estimation_variance: Floats) -> ChangeMap:
    change, variance = member.mapping_kriging.difference(*(member.located(one.places, {}) for one in (before, after)))
    if before.shifts is not None and after.shifts is not None:
        shifts = after.shifts.since(before.shifts)
        change = change + shifts.mean
        variance = variance + shifts.variance + shifts.mean**2  # in a change, the allowance can be off by its own size
    return ChangeMap(
        change=change,
        variance=variance,
        estimation_variance=estimation_variance,
        is_ratio=is_ratio(after.transform),
        slope=_secant(after.transform, before.prediction, after.prediction),
    )


def _secant(transform: Transform, before: Prediction, after: Prediction) -> Floats:
    """The slope of the back-transform between the two predictions."""
    if is_ratio(transform):
        return np.full(len(before.mean), transform.log_base)
    if transform.name == "none" and transform.kind.is_continuous:
        return np.ones(len(before.mean))
    variance = (before.variance + after.variance) / 2
    margin = 1e-6 if transform.kind.is_continuous else 0.1 * np.sqrt(variance)
    low = np.minimum(before.mean, after.mean) - margin
    high = np.maximum(before.mean, after.mean) + margin
    if transform.kind.is_continuous:
        rise = transform.inverse(high, limited=False) - transform.inverse(low, limited=False)
    else:  # a median of zeros, counts or classes moves in steps, and their mean smoothly
        rise = transform.mean(high, variance, variance, variance) - transform.mean(low, variance, variance, variance)
    return np.maximum(rise / (high - low), 1e-12)


@dataclass(frozen=True)
class MeanChange:
    """The change of an area's arithmetic mean, from joint maps of the two surveys."""

    before: Estimate
    after: Estimate
    difference: Estimate
    percent: Estimate
    """NaN where a mean can be 0 or less."""
    chance_of_rise: float

    @classmethod
    def of(cls, mean: Series) -> "MeanChange":
        return cls(
            before=mean.at(0),
            after=mean.at(-1),
            difference=mean.change,
            percent=mean.percent_change,
            chance_of_rise=mean.chance_of_increase,
        )

    @property
    def tendency(self) -> Tendency:
        return Tendency.of(self.difference.value, self.chance_of_rise)


def mean_of_changes(change: ChangeMap, weights: Floats, draws: Floats) -> Estimate:
    """The map's own mean, as shown, with the spread of `draws` of it under the model's transform.

    A mean of log ratios is the ratio of the geometric means. `draws` are (cases, maps): the map's own case, and then
    any others that the interval spans.
    """
    known = np.isfinite(change.change) & (weights > 0)
    if not known.any() or not np.isfinite(draws).all():
        return Estimate(np.nan, (np.nan, np.nan))
    cases = change.slope[known][0] * draws
    mean = np.average(change.linear[known], weights=weights[known])
    centres = mean + (cases - cases[0]).mean(axis=1)
    margins = Z90 * cases.std(axis=1, ddof=1) if cases.shape[1] > 1 else np.nan
    value, low, high = change.shown(np.array([mean, np.min(centres - margins), np.max(centres + margins)])).tolist()
    return Estimate(value, (low, high))


def class_amounts(classes: Floats, weights: Floats) -> dict[str, float]:
    codes = {"rose": ROSE, "fell": FELL, "cannot_tell": UNSURE}
    return {name: float(weights[classes == code].sum()) for name, code in codes.items()}


def transect(targets: Targets, line: Floats, points: int = 150) -> tuple[Floats, Ints]:
    """Distances along a line, and the target at each; stretches with no target near are left out."""
    corners = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
    distances = np.linspace(0, corners[-1], points)
    tree = KDTree(targets.xy)
    gaps, nearest = tree.query(np.column_stack([np.interp(distances, corners, axis) for axis in line.T]))
    spacing = targets.grid.cell if targets.grid else np.median(tree.query(targets.xy, k=2)[0][:, 1])
    near = gaps <= spacing
    return distances[near], nearest[near]
