"""What a next survey is for, as a kriging problem: a covariance, the samples in hand, and what is to be predicted."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.design.criterion import Pool
from core.model.covariance import Covariance
from core.predict.kriging import Places, chunks
from core.survey.sites import place_numbers


@dataclass(frozen=True)
class Goal:
    """Places are always given as sites of a single survey; with `paired`, the new ones become a second survey."""

    covariance: Covariance
    existing: Places
    targets: Places
    weights: Floats
    paired: bool = False
    root: bool = False

    def as_old(self, places: Places) -> Places:
        return Places(places.sites, np.hstack([places.trend, 0 * places.trend])) if self.paired else places

    def as_new(self, places: Places) -> Places:
        if not self.paired:
            return places
        return Places(
            replace(places.sites, survey=places.sites.survey + 1), np.hstack([0 * places.trend, places.trend])
        )

    def pool(self, new: Places, single: bool = False) -> Pool:
        """The existing samples, then the `new` places. `single` halves the memory of a large pool."""
        covariance, places = self.covariance, self.as_old(self.existing) + self.as_new(new)
        sites, later, earlier = places.sites, self.as_new(self.targets), self.as_old(self.targets)
        to_targets = np.empty((len(sites), len(later)), dtype=np.float32 if single else float)
        for part in chunks(len(sites), len(later), "Preparing the design"):
            block = covariance.between(sites[part], later.sites)
            to_targets[part] = block - covariance.between(sites[part], earlier.sites) if self.paired else block
        prior, target_trend = covariance.paired(later.sites, later.sites), later.trend
        if self.paired:
            prior = 2 * (prior - covariance.paired(earlier.sites, later.sites))
            target_trend = later.trend - earlier.trend
        # Orthonormal trend columns span the same model, and keep K well conditioned.
        _, singular, rotation = np.linalg.svd(
            np.vstack([places.trend, target_trend]) / (np.abs(places.trend).max(axis=0) + 1e-300), False
        )
        used = singular > 1e-9 * singular[0]
        basis = (
            rotation[used].T
            / singular[used]
            / (np.abs(places.trend).max(axis=0)[:, None] + 1e-300)
            * np.sqrt(len(sites))
        )
        place, scale = place_numbers(sites.xy), covariance.scale(sites)
        visit = 2 * place + sites.survey
        shared = scale / np.sqrt(np.bincount(visit)[visit])

        def among(rows: Ints, columns: Ints) -> Floats:
            matrix = covariance.between(sites[rows], sites[columns])
            i, j = np.nonzero(place[rows][:, None] == place[columns])
            a, b = rows[i], columns[j]
            link = np.where(a == b, scale[a] ** 2, (sites.survey[a] != sites.survey[b]) * shared[a] * shared[b])
            matrix[i, j] += link * covariance.nugget[sites.survey[a], sites.survey[b]]
            return matrix

        variance, weights = covariance.paired(sites, sites), self.weights / self.weights.sum()
        return Pool(among, variance, to_targets, places.trend @ basis, target_trend @ basis, prior, weights, self.root)


def latest_survey(covariance: Covariance) -> Covariance:
    structures = tuple(replace(item, sill=item.sill[-1:, -1:]) for item in covariance.structures)
    scales = None if covariance.scales is None else covariance.scales[-1:]
    return replace(covariance, nugget=covariance.nugget[-1:, -1:], structures=structures, scales=scales)


def repeated(covariance: Covariance) -> Covariance:
    """The latest survey and a future one like it, as correlated as the fitted pair; independent if there is no pair."""

    def twice(matrix: Floats) -> Floats:
        correlation = matrix[0, 1] / (np.sqrt(matrix[0, 0] * matrix[1, 1]) or 1) if len(matrix) > 1 else 0.0
        return matrix[-1, -1] * np.array([[1, correlation], [correlation, 1]])

    structures = tuple(replace(item, sill=twice(item.sill)) for item in covariance.structures)
    scales = None if covariance.scales is None else covariance.scales[[-1, -1]]
    return replace(covariance, nugget=twice(covariance.nugget), structures=structures, scales=scales)


def of_differences(covariance: Covariance) -> Covariance:
    """Of Z₂ − Z₁ for two like surveys at the same sites. It is independent of their sum, so kriging it alone is the
    whole cokriging, and a move is again of rank one."""
    pair = repeated(covariance)

    def difference(matrix: Floats) -> Floats:
        return 2 * (matrix[:1, :1] - matrix[:1, 1:])

    structures = tuple(replace(item, sill=difference(item.sill)) for item in pair.structures)
    return replace(latest_survey(pair), nugget=difference(pair.nugget), structures=structures)
