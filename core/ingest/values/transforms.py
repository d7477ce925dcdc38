"""The transform under which the model works, and the way back to the data's unit."""

from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import scipy
from scipy import optimize, special

from core.arrays import Flags, Floats
from core.errors import InputError, Offer, counted
from core.ingest.samples import Samples
from core.ingest.values.kinds import Kind
from core.io.table import Table
from core.numerals import typed
from core.settings.scale import Scale, TransformName
from core.spatial.sites import round_step

_POWERS = {"none": 1.0, "log": 0.0, "log10": 0.0, "sqrt": 0.5}
_NAMES = {1.0: "none", 0.5: "sqrt", 0.0: "log"}
_TITLES = {1.0: "plain", 0.5: "square root", 0.25: "fourth root", 0.0: "logarithmic", -0.5: "inverse square root"}


@dataclass(frozen=True)
class Transform:
    """A rising function of value + shift."""

    name: str = "none"
    shift: float = 0.0
    power: float = 1.0
    """λ of Box–Cox: (v^λ − 1) / λ, or log v at 0."""
    knots: Floats = field(default_factory=lambda: np.empty((2, 0)))
    """Values and their normal scores."""
    limits: tuple[float, float] = (-np.inf, np.inf)
    """The possible values, to which maps are held."""
    kind: Kind = field(default_factory=Kind)
    most: float = np.inf
    """What simulated values are held to in means and totals: a logarithm with a large variance gives absurd ones."""

    @property
    def title(self) -> str:
        """The transform's name in words, such as "square root"."""
        if self.name == "normal-score":
            return "normal-score"
        return _TITLES.get(self.power, f"Box–Cox (λ = {self.power:g})")

    @property
    def settings(self) -> dict[str, object]:
        """The changes to a study that give this transform."""
        power = self.power if self.name == "box-cox" else None
        return {"data.transform": self.name, "data.power": power, "data.shift": self.shift or None}

    @property
    def is_log(self) -> bool:
        return self.name in ("log", "log10") or (self.name == "box-cox" and self.power == 0)

    @property
    def log_base(self) -> float:
        """The natural logarithm of the base: 1 for every transform but log10."""
        return float(np.log(10)) if self.name == "log10" else 1.0

    def forward(self, values: Floats | float) -> Floats:
        """Transform values. Those below the domain give −∞, so that a threshold there is exceeded everywhere."""
        shifted = np.asarray(values, dtype=float) + self.shift
        if self.name == "none":
            return shifted
        if self.name == "normal-score":
            return _extended(shifted, *self.knots)
        with np.errstate(divide="ignore"):
            positive = np.maximum(shifted, 0)
            scores = np.sqrt(positive) if self.name == "sqrt" else special.boxcox(positive, self.power) / self.log_base
        return np.where(shifted < 0, -np.inf, scores)

    def log_slope(self, values: Floats) -> Floats:
        """log g′ of a power transform, which carries a density over to the data's unit."""
        if self.name == "none":
            return np.zeros(len(values))
        return (self.power - 1) * np.log(values + self.shift) - np.log(2 if self.name == "sqrt" else self.log_base)

    def border(self, edge: Floats) -> Floats:
        """The end of an interval on the model's scale, where an open end stays open."""
        is_finite = np.isfinite(edge)
        in_domain = np.where(is_finite, edge, 1 - self.shift)
        return np.where(is_finite, self.forward(in_domain), edge)

    def cut(self, threshold: Floats | float, side: str = "over") -> Floats:
        """A threshold on the model's scale; infinite where it lies beyond the possible values."""
        edge = self.kind.edge(threshold, side)
        lowest, highest = self.limits
        return np.select([edge < lowest, edge > highest], [-np.inf, np.inf], default=self.border(edge))

    def inverse(self, scores: Floats, limited: bool = True) -> Floats:
        """Transform back to the data's unit; with `limited`, to the nearest value that could be recorded."""
        if self.name == "none":
            shifted = scores
        elif self.name == "normal-score":
            shifted = _extended(scores, *self.knots[::-1])
        elif self.name == "sqrt":
            shifted = np.maximum(scores, 0) ** 2
        elif self.power == 0:
            shifted = np.exp(np.minimum(scores * self.log_base, 80))
        else:  # a negative power reaches infinity at a finite score
            least = (self.most + self.shift) ** self.power if self.power < 0 else 0
            shifted = np.maximum(1 + self.power * scores, least) ** (1 / self.power)
        values = shifted - self.shift
        return self.kind.recorded(np.clip(values, *self.limits)) if limited else values

    def held(self, scores: Floats) -> Floats:
        """Transform back for a mean or a total, which holds the values to `most`."""
        return np.minimum(self.inverse(scores), self.most)

    def mean(self, mean: Floats, variance: Floats, predictor_variance: Floats, sill: Floats) -> Floats:
        """The mean in the data's unit, held to `most`.

        For amounts on a log scale it is exp(ẑ + (Var Z − Var ẑ) / 2), which is unbiased also when the trend is
        estimated. Otherwise it is the mean of the predictive distribution.
        """
        spread = np.sqrt(np.maximum(variance, 1e-300))
        classes = self.kind.classes
        if classes:
            steps = zip(np.diff(classes), self.cut(np.array(classes[:-1])), strict=True)
            return sum((step * special.ndtr((mean - cut) / spread) for step, cut in steps), np.array(classes[0]))
        if not self.kind.is_continuous:  # Gauss–Hermite nodes are too far apart for a function with steps
            nodes = np.linspace(-4.5, 4.5, 121)
            weights = np.exp(-(nodes**2) / 2)
        elif self.is_log:
            return self.held(mean + self.log_base * (sill - predictor_variance) / 2)
        else:
            nodes, weights = special.roots_hermitenorm(32)
        terms = (weight * self.held(mean + node * spread) for node, weight in zip(nodes, weights, strict=True))
        return sum(terms, np.zeros(())) / weights.sum()

    def label(self, name: str) -> str:
        """The transformed variable for an axis: in words where `describe` would need Box and Cox."""
        is_named = self.name == "box-cox" and self.power in _TITLES
        return f"{name}, {self.title} scale" if is_named else self.describe(name)

    def describe(self, name: str) -> str:
        """The transformed variable as a formula, such as "log(zinc + 1)"."""
        sign = "+" if self.shift > 0 else "−"
        shifted = f"{name} {sign} {typed(abs(self.shift))}" if self.shift else name
        if self.name == "none":
            return shifted
        if self.name == "box-cox":
            return f"Box–Cox({shifted}, λ = {self.power:g})"
        return f"{self.name}({shifted})"


def _extended(x: Floats, known: Floats, image: Floats) -> Floats:
    """Linear interpolation, continued beyond each end along the chord of the outer tenth of the knots."""
    reach = max(len(known) // 10, 1)
    low_slope = (image[reach] - image[0]) / (known[reach] - known[0])
    high_slope = (image[-1] - image[-1 - reach]) / (known[-1] - known[-1 - reach])
    before_first = np.minimum(x - known[0], 0)
    after_last = np.maximum(x - known[-1], 0)
    return np.interp(x, known, image) + low_slope * before_first + high_slope * after_last


def make_transform(
    name: str, shift: float, power: float | None, values: Floats, table: Table, column: str, unit: str = ""
) -> Transform:
    """The transform for these values. A Box–Cox power that is not given is the likeliest from 0 to 2."""
    shifted = values + shift
    if name not in ("none", "normal-score"):
        _check_domain(name, shift, values, table=table, column=column)
    never_negative = values.min() >= 0
    per_cent = never_negative and unit.strip() == "%" and values.max() <= 100
    limits = (0.0 if never_negative else -np.inf, 100.0 if per_cent else np.inf)
    if name == "normal-score":
        distinct, counts = np.unique(shifted, return_counts=True)
        scores = special.ndtri((np.cumsum(counts) - counts / 2) / len(values))
        return Transform(name, shift, knots=np.array([distinct, scores]), limits=limits)
    if name == "box-cox" and power is None:
        best = optimize.minimize_scalar(lambda power: -scipy.stats.boxcox_llf(power, shifted), bounds=(0, 2))
        power = round(float(best.x), 2)
    return Transform(name, shift, _POWERS.get(name, 1.0 if power is None else power), limits=limits)


def _check_domain(name: str, shift: float, values: Floats, *, table: Table, column: str) -> None:
    """Refuse values at which a power or a logarithm is not defined."""
    shifted = values + shift
    outside = shifted < 0 if name == "sqrt" else shifted <= 0
    if not outside.any():
        return
    enough = suggested_shift(values)
    offers = [Offer(f"Add {typed(enough)} first", {"data.shift": enough})]
    if shifted.min() >= 0:
        offers.append(Offer("Use the square root", {"data.transform": "sqrt"}))
    offers.append(Offer("Use normal scores", {"data.transform": "normal-score"}))
    offers.append(Offer("Use no transform", {"data.transform": "none"}))
    size = "less than 0" if name == "sqrt" else "0 or less"
    when = " after the shift" if shift else ""
    raise InputError(
        f"'{column}' has {counted(int(outside.sum()), 'value')} of {size}{when} "
        f"({table.cite(table.lines[outside])}), "
        f"where {name} is not defined. Set data.shift to {typed(enough)}, or choose another data.transform.",
        offers,
    )


def transform_for(scale: Scale, samples: Samples, kind: Kind) -> Transform:
    """The transform that the settings name, for values of this kind."""
    transform = make_transform(
        scale.transform,
        scale.shift,
        scale.power,
        values=stand_ins(samples, kind),
        table=samples.table,
        column=samples.name,
        unit=samples.unit,
    )
    largest = largest_result(samples)
    span = largest - min(float(samples.value.min()), 0)
    return replace(transform, kind=kind, most=largest + 2 * span)


def largest_result(samples: Samples) -> float:
    """The largest value that was measured. A detection limit is none, unless there is nothing else."""
    detected = samples.value[~samples.non_detect]
    return float(detected.max() if len(detected) else samples.value.max())


def says_nothing(samples: Samples) -> Flags:
    """Which samples are non-detects under a limit that is far above every measured value."""
    largest = largest_result(samples)
    return samples.non_detect & (samples.value > largest + abs(largest))


def rival_scales(scale: Scale, samples: Samples, kind: Kind) -> list[Scale]:
    """The powers among which "auto" chooses, from the highest. With two classes every transform is the same."""
    if scale.transform != "auto":
        return [scale]
    values = stand_ins(samples, kind)
    powers = [1.0, 0.5, 0.25, 0.0, -0.5]
    shift = scale.shift
    if len(kind.classes) == 2:
        powers = [1.0]
    elif values.min() + shift <= 0:
        powers = [1.0, 0.5, 0.0]
        shift = _shift_above_zero(values)
    if scale.power is not None:
        powers = [scale.power]
    return [
        replace(
            scale,
            transform=cast(TransformName, _NAMES.get(power, "box-cox")),
            power=None if power in _NAMES else power,
            shift=scale.shift if power == 1 else shift,
        )
        for power in powers
    ]


def _shift_above_zero(values: Floats) -> float:
    """Lifts the smallest value over zero by a low quantile of the others' distance from it, rounded to two digits."""
    distances = values[values > values.min()] - values.min()
    clearance = float(np.quantile(distances, 0.1))
    decimals = 1 - int(np.floor(np.log10(clearance)))
    return round(clearance - float(values.min()), decimals)


def stand_ins(samples: Samples, kind: Kind) -> Floats:
    """A number inside each sample's interval, for plots and starts: half the limit for a non-detect or a zero."""
    values = np.where(samples.non_detect, samples.value - np.abs(samples.value) / 2, samples.value)
    edge_of_zero = kind.edge(0.0)
    return np.where(values == 0, edge_of_zero / 2, values) if np.isfinite(edge_of_zero) else values


def suggested_shift(values: Floats) -> float:
    """Enough to lift the smallest value clear of zero by a small part of the data's spread."""
    above = values[values > values.min()] - values.min()
    clearance = float(np.quantile(above, 0.1)) if len(above) else 1.0
    return round_step(1.25 * (max(-float(values.min()), 0) + clearance))
