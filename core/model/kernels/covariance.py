"""The one covariance: V = R Q R, with Q a sum of terms and R a scale for each region."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize

from core.arrays import Floats, Ints
from core.model.kernels.anisotropy import Anisotropy
from core.model.kernels.axes import Key, Values
from core.model.kernels.fields.request import AtTargets, FieldRequest
from core.model.kernels.gradient import GradientWeights
from core.model.kernels.neighbour_axes import NeighbourAxis, time_axis
from core.model.kernels.parameters import Length, Parameterised, Slopes
from core.model.kernels.region_scales import RegionScales
from core.model.kernels.site_pairs import SitePairs, sill_rows
from core.model.kernels.term import Scope, Term, squeezed
from core.model.kernels.terms.nugget import Nugget
from core.model.kernels.terms.pattern import Pattern
from core.spatial.sites import Sites

_DIRECTIONS = np.arange(0.0, 180, 5)
"""Those over which a variogram is averaged, in degrees."""


@dataclass(frozen=True, eq=False)
class UnconditionalFields:
    """Simulated fields of a whole covariance, with mean 0."""

    at_samples: Floats
    """(count, samples), with the nugget and the samples' own noise."""
    components: list[tuple[Scope, AtTargets]]

    def add_at_targets(self, sites: Sites, smooth: Floats, rough: Floats) -> None:
        """Adds the fields at one survey's targets to two (count, targets) arrays; to `rough`, a point's own part."""
        for scope, at_targets in self.components:
            if scope is Scope.POINT:
                rough += at_targets(sites)
            else:
                smooth += at_targets(sites)


@dataclass(frozen=True)
class Covariance:
    """A sum of terms, of which the first is the nugget."""

    terms: tuple[Term, ...]
    anisotropy: Anisotropy | None = None
    scales: Floats | None = None
    """Factors on the standard deviation, with the sills' rows and a column for each region."""

    @classmethod
    def pure_nugget(cls, variance: float) -> "Covariance":
        return cls((Nugget(sill=np.array([[variance]])),))

    # Its terms.

    @property
    def nugget_term(self) -> Nugget:
        first = self.terms[0]
        assert isinstance(first, Nugget), "the first term of a covariance is its nugget"
        return first

    @property
    def signal(self) -> tuple[Term, ...]:
        """The terms that separate measurements share: all but the nugget."""
        return self.terms[1:]

    @property
    def structures(self) -> tuple[Pattern, ...]:
        """The lasting patterns."""
        return tuple(term.structure for term in self.signal if term.structure is not None)

    @property
    def surveys(self) -> int:
        """How many surveys have sills of their own: 2 in Marchant's pair, and otherwise 1."""
        return len(self.nugget)

    @property
    def neighbour_axes(self) -> tuple[NeighbourAxis, ...]:
        """The axes that its terms add to the map's, where nearest neighbours are sought."""
        return tuple(dict.fromkeys(axis for term in self.terms for axis in term.neighbour_axes))

    @property
    def varies_in_time(self) -> bool:
        """Whether a term depends on the time between samples, so that it reaches to surveys not yet made."""
        return time_axis in self.neighbour_axes

    @property
    def low_rank(self) -> tuple[Term, ...]:
        """The terms that span the map with a few columns."""
        return tuple(term for term in self.signal if term.is_low_rank)

    @property
    def local(self) -> "Covariance":
        """The covariance without its terms of low rank: the part that tiles and nearest neighbours can stand for."""
        if not self.low_rank:
            return self
        return replace(self, terms=tuple(term for term in self.terms if not term.is_low_rank))

    def with_term(self, term: Term) -> "Covariance":
        """With `term` in place of the one of the same name."""
        return replace(self, terms=tuple(term if old.name == term.name else old for old in self.terms))

    # Its parameters.

    @property
    def nugget(self) -> Floats:
        return self.terms[0].sill

    @property
    def partial_sill(self) -> Floats:
        """The sill of all the patterns in space, lasting or not."""
        return sum((term.sill for term in self.signal if term.scope is Scope.PATTERN), np.zeros_like(self.nugget))

    @property
    def sill(self) -> Floats:
        """The sill of the variogram within a survey."""
        return sum((term.sill for term in self.in_variogram), self.nugget)

    @property
    def in_variogram(self) -> tuple[Term, ...]:
        """The terms that add to the nugget in the variogram of a survey."""
        return tuple(term for term in self.signal if term.scope in (Scope.POINT, Scope.PATTERN))

    @property
    def parameterised(self) -> list[Parameterised]:
        """All that has parameters, in the order of the search."""
        parts: list[Parameterised] = list(self.terms)
        if self.anisotropy is not None:
            parts.append(self.anisotropy)
        if self.scales is not None:
            parts.append(RegionScales(self.scales))
        return parts

    @property
    def _range_names(self) -> list[str]:
        """The names of the ranges on the map."""
        return [parameter.name for term in self.terms for parameter in term.parameters() if type(parameter) is Length]

    def _with_ranges_times(self, values: Mapping[Key, float], factor: float) -> Values:
        return {**values, **{(name, 0): values[name, 0] * factor for name in self._range_names}}

    def values(self) -> Values:
        """The values of all its parameters, by name. Of a range, see `Anisotropy.elongation`."""
        values: Values = {}
        for part in self.parameterised:
            values |= part.values()
        if self.anisotropy is None:
            return values
        return self._with_ranges_times(values, 1 / self.anisotropy.elongation)

    def with_values(self, values: Mapping[Key, float]) -> "Covariance":
        """The inverse of `values`, which must all be given."""
        anisotropy = None
        if self.anisotropy is not None:
            anisotropy = self.anisotropy.with_values(values)
            values = self._with_ranges_times(values, anisotropy.elongation)
        terms = tuple(term.with_values(values) for term in self.terms)
        scales = None if self.scales is None else RegionScales(self.scales).with_values(values).scales
        return Covariance(terms, anisotropy, scales)

    def with_nugget(self, nugget: Floats) -> "Covariance":
        return self.with_term(self.nugget_term.with_sill(nugget))

    def with_sills(self, change: Callable[[Floats], Floats]) -> "Covariance":
        return replace(self, terms=tuple(term.with_sill(change(term.sill)) for term in self.terms))

    def times(self, factor: float | Floats) -> "Covariance":
        return self.with_sills(lambda sill: sill * factor)

    def summary(self) -> dict[str, Any]:
        """Its keys in the results. Variances are numbers, or 2 × 2 matrices for a pair."""
        keys: dict[str, Any] = {"family": "nugget", "partial_sill": 0.0, "range": None, "practical_range": None}
        for term in self.signal:
            keys |= term.summary()
        if self.anisotropy is not None:
            keys["anisotropy"] = asdict(self.anisotropy)
        return keys | self.nugget_term.summary() | {"sill": squeezed(self.sill)}

    # Its matrices.

    def row(self, sites: Sites) -> Ints:
        """Each site's row in the sills and the scales."""
        return sill_rows(self.nugget, sites)

    def scale(self, sites: Sites) -> Floats:
        """The diagonal of R."""
        if self.scales is None:
            return np.ones(sites.survey.shape)
        return self.scales[self.row(sites), sites.region]

    def stretch(self, xy: Floats) -> Floats:
        """Coordinates in which the covariance is isotropic."""
        return xy if self.anisotropy is None else self.anisotropy.stretch(xy)

    def pairs(self, a: Sites, b: Sites) -> SitePairs:
        """The pairs of these sites, which serve every covariance with this anisotropy."""
        return SitePairs(a, b, self.stretch)

    def between(self, a: Sites, b: Sites) -> Floats:
        """(len(a), len(b)) covariances of separate measurements, which share no nugget even at one place."""
        return self._over(self.pairs(a, b))

    def among(self, sites: Sites, noise: Floats | float = 0.0, pairs: SitePairs | None = None) -> Floats:
        """V: the covariance matrix of the measurements at `sites`, each with its own extra `noise`.

        `pairs`, of the sites with themselves, saves their distances from one call to the next.
        """
        return self.add_nugget(self._over(pairs or self.pairs(sites, sites)), sites, noise)

    def add_nugget(self, matrix: Floats, sites: Sites, noise: Floats | float) -> Floats:
        """Makes V of `between(sites, sites)`, in place."""
        self.nugget_term.add_to(matrix, sites, scale=self.scale(sites), noise=noise)
        return matrix

    def _over(self, pairs: SitePairs) -> Floats:
        if not self.signal:
            return np.zeros(pairs.shape)
        total = self.signal[0].matrix(pairs)
        if total.shape != pairs.shape:
            total = np.broadcast_to(total, pairs.shape).copy()
        for term in self.signal[1:]:
            total += term.matrix(pairs)
        if self.scales is not None:
            total *= self.scale(pairs.a)[..., :, None]
            total *= self.scale(pairs.b)[..., None, :]
        return total

    def loadings(self, sites: Sites) -> Floats:
        """(sites, rank) Z: the terms of low rank are Z u, for independent standard normal coefficients u."""
        columns = [term.factor(sites) * np.sqrt(term.sill.item()) for term in self.low_rank]
        if not columns:
            return np.empty((len(sites), 0))
        return np.hstack(columns) * self.scale(sites)[:, None]

    def paired(self, a: Sites, b: Sites) -> Floats:
        """The covariance of new measurements a[i] and b[i] at one place; with a = b, their variance."""
        total = self.nugget_term.at_one_place(a, b, self.stretch)
        for term in self.signal:
            total = total + term.at_one_place(a, b, self.stretch)
        return total * self.scale(a) * self.scale(b)

    def semivariance(self, distance: Floats, angle: float | Floats | None = None, survey: int = 0) -> Floats:
        """γ(h) within a survey, for h > 0 where the scale is 1: in one direction, or averaged over all."""
        if self.anisotropy is not None:
            if angle is None:
                return np.mean([self.semivariance(distance, direction, survey) for direction in _DIRECTIONS], axis=0)
            distance = distance * self.anisotropy.lengthening(angle)
        rises = (term.semivariance(distance, survey) for term in self.signal)
        return sum(rises, self.nugget_term.semivariance(distance, survey))

    def lengthenings(self, angle: float | None) -> Floats:
        """The factors by which anisotropy lengthens distances in one direction; with None, in each that is averaged."""
        if self.anisotropy is None:
            return np.ones(1)
        return self.anisotropy.lengthening(_DIRECTIONS if angle is None else np.array([angle]))

    def practical_range(self, angle: float | None = None) -> float:
        """Where the first structure's correlation falls to 0.05: in one direction, or averaged over all."""
        structure = self.structures[0]
        lengthenings = self.lengthenings(angle)

        def excess(log_distance: float) -> float:
            return float(structure.correlation_at(np.exp(log_distance) * lengthenings).mean()) - 0.05

        along_long_axis = np.log(structure.practical_range)
        return float(np.exp(optimize.brentq(excess, along_long_axis - 20, along_long_axis + 1)))

    def semivariance_between(self, a: Sites, b: Sites) -> Floats:
        """Half the variance of the difference of separate measurements a[i] and b[i], where the scale is 1."""
        total = np.full(len(a), self.nugget.item())
        for term in self.signal:
            variances = term.at_one_place(a, a, self.stretch) + term.at_one_place(b, b, self.stretch)
            total += variances / 2 - term.row_by_row(a, b, self.stretch)
        return total

    # Its gradient and its simulator.

    def gradient(self, pairs: SitePairs, half: Floats, alpha: Floats) -> Slopes:
        """The likelihood's slopes in all parameters, for the samples' pairs; see `GradientWeights` for the rest."""
        sites = pairs.a
        scale = None if self.scales is None else self.scale(sites)
        weights = GradientWeights(half, alpha, surveys=self.surveys, rows=self.row(sites), scale=scale)
        slopes: Slopes = {}
        per_log_distance = np.zeros(())
        for term in self.terms:
            term_slopes, by_distance = term.gradient(pairs, weights)
            slopes |= term_slopes
            if self.anisotropy is not None and by_distance is not None:
                sill = pairs.by_survey(term.sill / by_distance.divisor)
                per_log_distance = per_log_distance + by_distance.matrix * sill
        if self.anisotropy is not None:
            slopes |= self.anisotropy.gradient(pairs, weights, per_log_distance)
            slopes |= {name: slopes[name] * self.anisotropy.elongation for name in self._range_names}
        if self.scales is not None:
            slopes |= RegionScales(self.scales).gradient(sites, weights, self.among(sites, pairs=pairs))
        return slopes

    def simulate(self, request: FieldRequest) -> UnconditionalFields:
        """Draws each term in turn from the request's stream."""
        request = replace(request, stretch=self.stretch, scale=self.scale)
        at_samples = np.zeros((request.count, len(request.samples)))
        components = []
        for term in self.terms:
            for fields in term.simulate(request):
                at_samples += fields.at_samples
                components.append((term.scope, fields.at_targets))
        return UnconditionalFields(at_samples, components)
