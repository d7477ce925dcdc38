"""The covariance's parameters as a vector in a box, in which every point is a valid model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from core.arrays import Floats
from core.model.covariance import Anisotropy, Covariance, Structure
from core.model.families import FAMILIES
from core.model.likelihood import Gradient
from core.model.observations import Observations
from core.survey.sites import place_numbers, spacing

Key = tuple[str, int]
"""A parameter's name, and its survey (0 where it belongs to all)."""
Values = dict[Key, float]

PREFIXES = ("", "second_")
LEAST_NUGGET = 1e-6
"""As a share of the variance, where V would otherwise be singular: smooth families, replicates and two surveys."""


@dataclass(frozen=True)
class Form:
    """Which covariance is fitted. No families means a pure nugget."""

    families: tuple[str, ...] = ("exponential",)
    anisotropic: bool = False
    regions: bool = False
    fixed: Mapping[Key, float] = field(default_factory=dict)
    """May hold ("nugget_share", 0), which is the nugget over the sill."""

    def holding(self, values: Mapping[Key, float]) -> "Form":
        return replace(self, fixed={**self.fixed, **values})

    @property
    def scale_free(self) -> bool:
        """Whether every multiple of a covariance of this form is one too."""
        return not any(value for (name, _), value in self.fixed.items() if name.endswith(("nugget", "partial_sill")))


@dataclass(frozen=True)
class Axis:
    """A variance moves along log(1 + v / knee): like a logarithm, but able to reach 0."""

    key: Key
    kind: Literal["variance", "log", "plain"]
    low: float
    high: float
    knee: float = 1.0

    def encode(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.kind == "variance":
            return float(np.log1p(value / self.knee))
        return float(np.log(value)) if self.kind == "log" else value / self.knee

    def decode(self, position: float) -> float:
        if self.kind == "variance":
            return float(np.expm1(position) * self.knee)
        return float(np.exp(position)) if self.kind == "log" else float(position * self.knee)

    def rate(self, value: float) -> float:
        """∂value/∂position; for a "log" axis, ∂ log value/∂position."""
        return {"variance": value + self.knee, "log": 1.0, "plain": self.knee}[self.kind]


class Space:
    """The free parameters of a form. Limits and knees follow the data, so a fit does not depend on units.

    Where one survey's overall variance is free it is profiled out: the first partial sill is then 1, and the nugget
    is relative to the sum of the partial sills.
    """

    def __init__(self, form: Form, data: Observations, profile: bool = True) -> None:
        sites = data.sites
        self.form, self.spacing, self._approximate = form, spacing(sites.xy), data.approximate
        self.surveys = int(sites.survey.max()) + 1
        squares = np.mean(data.ols_residuals() ** 2, axis=1)
        self.variances = np.bincount(sites.survey, squares) / np.bincount(sites.survey)
        place = place_numbers(sites.xy)
        self.has_replicates = len(np.unique(place * self.surveys + sites.survey)) < len(sites)
        self.has_revisits = len(np.unique(place * self.surveys + sites.survey)) > place.max() + 1
        self.profiled = bool(
            profile
            and self.surveys == 1
            and form.families
            and form.scale_free
            and ("partial_sill", 0) not in form.fixed
        )
        self.held: Values = dict(form.fixed)
        if self.profiled:
            self.held["partial_sill", 0] = 1.0
            if (share := self.held.pop(("nugget_share", 0), None)) is not None:
                self.held["nugget", 0] = share / (1 - share)
        if not self.has_revisits:
            self.held.setdefault(("nugget_correlation", 0), 0.0)
        self.axes = [axis for axis in self._all_axes() if axis.key not in self.held]
        self.bounds = [(axis.encode(axis.low), axis.encode(axis.high)) for axis in self.axes]

    @property
    def count(self) -> int:
        """The number of parameters estimated."""
        return len(self.axes) + self.profiled

    @property
    def range_limits(self) -> tuple[float, float]:
        return self.spacing.shortest / 5, 10 * self.spacing.largest

    def _all_axes(self) -> list[Axis]:
        form, paired = self.form, self.surveys > 1
        delicate = self._approximate or paired or self.has_replicates or not form.families
        least = LEAST_NUGGET * (delicate or any(FAMILIES[family].smooth for family in form.families))
        axes = []

        def variance(name: str, low: float) -> None:
            for survey, unit in enumerate(np.ones(1) if self.profiled else self.variances):
                knee = unit * (1e-2 if paired else 1e-3)
                axes.append(Axis((name, survey), "variance", low * unit, 1e5 * unit, knee))
            if paired:
                most = 0.9999 if name == "nugget" else 1.0
                axes.append(Axis((f"{name}_correlation", 0), "plain", -most, most, 0.5))

        variance("nugget", least)
        for prefix, family in zip(PREFIXES, form.families, strict=False):
            variance(f"{prefix}partial_sill", LEAST_NUGGET * paired)
            axes.append(Axis((f"{prefix}range", 0), "log", *self.range_limits))
            if shape := FAMILIES[family].shape:
                axes.append(Axis((shape.name, 0), "log", shape.low, shape.high))
        if form.anisotropic:
            axes += [Axis(("angle", 0), "plain", -720, 720, np.degrees(1)), Axis(("ratio", 0), "log", 0.02, 1.0)]
        if form.regions:
            axes += [Axis(("interior_scale", survey), "log", 0.02, 50.0) for survey in range(self.surveys)]
        return axes

    def values(self, position: Floats) -> Values:
        return self.held | {axis.key: axis.decode(x) for axis, x in zip(self.axes, position, strict=True)}

    def position(self, values: Values) -> Floats:
        """Where true parameter values lie, moved into the box if need be."""
        if self.profiled:
            second = values.get(("second_partial_sill", 0), 0.0)
            first = max(values["partial_sill", 0], 1e-5 * (values["nugget", 0] + second))
            values = values | {("nugget", 0): values["nugget", 0] / (first + second)}
            values["second_partial_sill", 0] = second / first
        return np.array([axis.encode(values[axis.key]) for axis in self.axes])

    def covariance(self, position: Floats) -> Covariance:
        values = self.values(position)
        if self.profiled:
            values["nugget", 0] *= 1 + values.get(("second_partial_sill", 0), 0.0)
        return covariance_from(values, self.form, self.surveys)

    def gradient(self, position: Floats, slopes: Gradient) -> Floats:
        """The chain rule from the covariance's own parameters to `position`."""
        values = self.values(position)
        found: Values = {("angle", 0): np.radians(slopes.angle), ("ratio", 0): slopes.log_ratio}

        def variance(name: str, slope: Floats) -> None:
            found.update({(name, survey): slope[survey, survey] for survey in range(self.surveys)})
            if self.surveys > 1:
                product = np.sqrt(values[name, 0] * values[name, 1])
                found[f"{name}_correlation", 0] = cross = 2 * slope[0, 1] * product
                for survey in (0, 1):
                    share = values[f"{name}_correlation", 0] / (2 * values[name, survey] or 1)
                    found[name, survey] += cross * share

        variance("nugget", slopes.nugget)
        for number, (prefix, family) in enumerate(zip(PREFIXES, self.form.families, strict=False)):
            variance(f"{prefix}partial_sill", slopes.sills[number])
            found[f"{prefix}range", 0] = slopes.log_ranges[number]
            if shape := FAMILIES[family].shape:
                found[shape.name, 0] = slopes.log_shapes[number]
        if slopes.log_scales is not None:
            found.update({("interior_scale", survey): slope for survey, slope in enumerate(slopes.log_scales[:, 1])})
        if self.profiled and len(self.form.families) == 2:
            found["second_partial_sill", 0] += found["nugget", 0] * values["nugget", 0]
            found["nugget", 0] *= 1 + values["second_partial_sill", 0]
        return np.array([found[axis.key] * axis.rate(values[axis.key]) for axis in self.axes])

    def at_limit(self, position: Floats) -> tuple[str, ...]:
        names = []
        for axis, x, (low, high) in zip(self.axes, position, self.bounds, strict=True):
            if x > high - 1e-3 and self.profiled and axis.kind == "variance":
                names.append("partial_sill")
            elif min(x - low, high - x) < 1e-3:
                names.append(axis.key[0])
        return tuple(dict.fromkeys(names))


def covariance_from(values: Mapping[Key, float], form: Form, surveys: int) -> Covariance:
    def matrix(name: str) -> Floats:
        if surveys == 1:
            return np.array([[values[name, 0]]])
        cross = values[f"{name}_correlation", 0] * np.sqrt(values[name, 0] * values[name, 1])
        return np.array([[values[name, 0], cross], [cross, values[name, 1]]])

    structures = []
    for prefix, family in zip(PREFIXES, form.families, strict=False):
        shape = FAMILIES[family].shape
        sill, distance = matrix(f"{prefix}partial_sill"), values[f"{prefix}range", 0]
        structures.append(Structure(family, sill, distance, values[shape.name, 0] if shape else 0.0))
    anisotropy = Anisotropy(values["angle", 0] % 180, values["ratio", 0]) if form.anisotropic else None
    scales = np.array([[1.0, values["interior_scale", i]] for i in range(surveys)]) if form.regions else None
    return Covariance(matrix("nugget"), tuple(structures), anisotropy, scales)


def matrix_values(name: str, matrix: Floats) -> Values:
    values = {(name, survey): float(value) for survey, value in enumerate(matrix.diagonal())}
    if len(matrix) > 1:
        values[f"{name}_correlation", 0] = float(matrix[0, 1] / (np.sqrt(matrix[0, 0] * matrix[1, 1]) or 1))
    return values


def values_of(covariance: Covariance) -> Values:
    """The inverse of `covariance_from`; parts that the covariance lacks get their neutral values."""
    anisotropy = covariance.anisotropy or Anisotropy(0.0, 1.0)
    values = matrix_values("nugget", covariance.nugget) | {
        ("angle", 0): anisotropy.angle,
        ("ratio", 0): anisotropy.ratio,
    }
    for prefix, structure in zip(PREFIXES, covariance.structures, strict=False):
        values |= matrix_values(f"{prefix}partial_sill", structure.sill) | {(f"{prefix}range", 0): structure.range}
        if shape := FAMILIES[structure.family].shape:
            values[shape.name, 0] = structure.shape
    for survey in range(len(covariance.nugget)):
        values["interior_scale", survey] = 1.0 if covariance.scales is None else float(covariance.scales[survey, -1])
    return values
