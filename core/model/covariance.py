"""The one covariance: V = R Q R, with Q a linear model of coregionalisation and R a scale for each region.

A single stationary survey is the case of 1 × 1 matrices and R = I.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize
from scipy.spatial.distance import cdist

from core.arrays import Floats, Ints
from core.model.families import FAMILIES
from core.survey.sites import Sites, place_numbers


@dataclass(frozen=True)
class Structure:
    """c₁ ρ(h / range)."""

    family: str
    sill: Floats
    """(surveys, surveys) partial sills."""
    range: float
    shape: float = 0.0

    def correlation(self, distance: Floats) -> Floats:
        return FAMILIES[self.family].correlation(distance * (1 / self.range), self.shape)

    @property
    def practical_range(self) -> float:
        """Where the correlation falls to 0.05."""
        root = optimize.brentq(lambda x: self.correlation(np.exp([x]) * self.range)[0] - 0.05, -30, 30, xtol=1e-12)
        return float(np.exp(root) * self.range)


@dataclass(frozen=True)
class Anisotropy:
    angle: float
    """Of the long axis, in degrees anticlockwise from east."""
    ratio: float
    """Short range over long range."""

    def stretch(self, xy: Floats) -> Floats:
        """Coordinates along and across the long axis, in which the covariance is isotropic."""
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return xy @ np.array([[cos, -sin / self.ratio], [sin, cos / self.ratio]])


@dataclass(frozen=True)
class Covariance:
    nugget: Floats
    """(surveys, surveys)."""
    structures: tuple[Structure, ...] = ()
    anisotropy: Anisotropy | None = None
    scales: Floats | None = None
    """(surveys, regions) factors on the standard deviation."""

    @property
    def partial_sill(self) -> Floats:
        return sum((structure.sill for structure in self.structures), np.zeros_like(self.nugget))

    @property
    def sill(self) -> Floats:
        return self.nugget + self.partial_sill

    def times(self, factor: float) -> "Covariance":
        structures = tuple(replace(structure, sill=structure.sill * factor) for structure in self.structures)
        return replace(self, nugget=self.nugget * factor, structures=structures)

    def scale(self, sites: Sites) -> Floats:
        return np.ones(len(sites)) if self.scales is None else self.scales[sites.survey, sites.region]

    def stretch(self, xy: Floats) -> Floats:
        return xy if self.anisotropy is None else self.anisotropy.stretch(xy)

    def distances(self, a: Sites, b: Sites) -> Floats:
        return cdist(self.stretch(a.xy), self.stretch(b.xy))

    def between(self, a: Sites, b: Sites) -> Floats:
        """(len(a), len(b)) covariances of separate measurements, which share no nugget even at one place."""
        distances = self.distances(a, b)
        return self.combine([structure.correlation(distances) for structure in self.structures], a, b)

    def combine(self, correlations: list[Floats], a: Sites, b: Sites) -> Floats:
        """`between`, from the structures' correlation matrices."""
        total = None
        for structure, correlation in zip(self.structures, correlations, strict=True):
            part = correlation * by_survey(structure.sill, a.survey, b.survey)
            total = part if total is None else np.add(total, part, out=total)
        if total is None:
            return np.zeros((len(a), len(b)))
        if self.scales is not None:
            total *= self.scale(a)[:, None]
            total *= self.scale(b)
        return total

    def among(self, sites: Sites) -> Floats:
        """V: the covariance matrix of the measurements at `sites`."""
        return self.add_nugget(self.between(sites, sites), sites, revisits(sites))

    def add_nugget(self, matrix: Floats, sites: Sites, shared: "Revisits") -> Floats:
        scale = self.scale(sites)
        matrix.flat[:: len(sites) + 1] += self.nugget[sites.survey, sites.survey] * scale**2
        i, j = shared.first, shared.second
        matrix[i, j] += self.nugget[sites.survey[i], sites.survey[j]] * scale[i] * scale[j] * shared.weight
        return matrix

    def paired(self, a: Sites, b: Sites, nugget: bool = True) -> Floats:
        """The covariance of new measurements a[i] and b[i] at one place; with a = b, their variance."""
        return (self.sill if nugget else self.partial_sill)[a.survey, b.survey] * self.scale(a) * self.scale(b)

    def semivariance(self, distance: Floats, angle: float | Floats | None = None, survey: int = 0) -> Floats:
        """γ(h) for h > 0 where the scale is 1: in one direction, or averaged over all."""
        if self.anisotropy is not None:
            if angle is None:
                return np.mean([self.semivariance(distance, a, survey) for a in np.arange(0.0, 180, 5)], axis=0)
            turn = np.radians(angle - self.anisotropy.angle)
            distance = distance * np.hypot(np.cos(turn), np.sin(turn) / self.anisotropy.ratio)
        rises = (item.sill[survey, survey] * (1 - item.correlation(distance)) for item in self.structures)
        return sum(rises, np.full(distance.shape, self.nugget[survey, survey]))


def by_survey(matrix: Floats, rows: Ints, columns: Ints) -> Floats:
    """A surveys × surveys matrix spread over pairs of sites, or a form of it that broadcasts to that."""
    if len(matrix) == 1:
        return matrix[0, 0]
    if not len(rows) or rows.min() == rows.max():
        return matrix[rows[:1]][:, columns]
    return matrix[:, columns].take(rows, axis=0)


@dataclass(frozen=True)
class Revisits:
    """Ordered pairs of samples from different surveys at one place: where the cross-nugget acts."""

    first: Ints
    second: Ints
    weight: Floats
    """1 / √(k₁ k₂) for k₁ and k₂ replicates, which keeps V valid."""


def revisits(sites: Sites) -> Revisits:
    if sites.survey.min() == sites.survey.max():
        return Revisits(np.arange(0), np.arange(0), np.empty(0))
    place = place_numbers(sites.xy)
    first, second = np.nonzero((place[:, None] == place) & (sites.survey[:, None] != sites.survey))
    visit = place * (sites.survey.max() + 1) + sites.survey
    replicates = np.bincount(visit)[visit]
    return Revisits(first, second, 1 / np.sqrt(replicates[first] * replicates[second]))
