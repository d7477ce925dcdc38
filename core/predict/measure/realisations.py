"""Simulated maps of one survey, and what is counted on each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Flags, Floats
from core.ingest.values.kinds import Kind
from core.ingest.values.transforms import Transform
from core.predict.exceedance import beyond
from core.predict.measure.cutoffs import Cutoffs
from core.progress import report

_BLOCK = 50
_FEW_LEVELS = 4
"""Up to so many, a comparison with each is quicker than a sort."""


@dataclass(frozen=True, eq=False)
class Realisations:
    """Weights are (parts, targets): a row for each piece of ground that is measured."""

    latent: Floats
    """(maps, targets), each under its own transform, as anchored; NaN where there is no prediction."""
    transforms: Sequence[Transform]
    threshold_errors: Floats
    """Each map's standard normal error of an uncertain threshold."""

    def __len__(self) -> int:
        return len(self.latent)

    def __getitem__(self, maps: slice) -> "Realisations":
        return Realisations(self.latent[maps], self.transforms[maps], self.threshold_errors[maps])

    def blocks(self) -> Iterator["Realisations"]:
        """A few maps at a time, so that the `values` of all are never in memory together."""
        return (self[start : start + _BLOCK] for start in range(0, len(self), _BLOCK))

    @property
    def kind(self) -> Kind:
        return self.transforms[0].kind

    @property
    def known(self) -> Flags:
        """Which targets have a prediction."""
        return np.isfinite(self.latent[0])

    @cached_property
    def values(self) -> Floats:
        """(maps, targets) in the data's unit, as they enter means and totals."""
        pairs = zip(self.latent, self.transforms, strict=True)
        return np.array([transform.held(latent.astype(float)) for latent, transform in pairs])

    def sums(self, weights: Floats) -> Floats:
        """(maps, parts): the weighted sum of the values."""
        return np.nan_to_num(self.values) @ weights.T

    def cuts(self, cutoffs: Cutoffs) -> Floats:
        """(maps, levels): the latent value at which each map crosses each level."""
        if cutoffs.sd:
            shifts = cutoffs.sd * self.threshold_errors
            pairs = zip(self.transforms, shifts, strict=True)
            cuts = [transform.cut(cutoffs.levels + shift, cutoffs.side) for transform, shift in pairs]
        else:
            distinct = {id(transform): transform for transform in self.transforms}
            by_transform = {key: transform.cut(cutoffs.levels, cutoffs.side) for key, transform in distinct.items()}
            cuts = [by_transform[id(transform)] for transform in self.transforms]
        return np.array(cuts)

    def amounts_beyond(self, cutoffs: Cutoffs, weights: Floats) -> Floats:
        """(maps, parts, levels): the weight of the targets that are beyond each level."""
        cuts = self.cuts(cutoffs)
        if len(cutoffs.levels) <= _FEW_LEVELS:
            blocks = [slice(start, start + _BLOCK) for start in range(0, len(self), _BLOCK)]
            sides = (beyond(self.latent[maps, None], cuts[maps, :, None], cutoffs.side) for maps in blocks)
            return np.concatenate([weights @ is_beyond.astype(float).swapaxes(1, 2) for is_beyond in sides])
        amounts = np.zeros((len(self), len(weights), len(cutoffs.levels)))
        for part, part_weights in enumerate(weights):
            inside = np.flatnonzero((part_weights > 0) & self.known)
            if not len(inside):
                continue
            under = _amounts_under(self.latent, cuts, inside=inside, weights=part_weights[inside])
            counted = part_weights[inside].sum() - under if cutoffs.side == "over" else under
            # Rounding must not pass for a change.
            amounts[:, part] = np.where(counted < 1e-9 * part_weights.sum(), 0, counted)
        return amounts


def _amounts_under(latent: Floats, cuts: Floats, *, inside: np.ndarray, weights: Floats) -> Floats:
    """(maps, levels): the weight of the targets `inside` that are at or under each of a map's rising cuts."""
    under = np.empty(cuts.shape)
    # Most cells weigh the same, and a plain sort counts those much faster than a search for each.
    usual = np.median(weights)
    unusual = np.flatnonzero(weights != usual)
    for number, (field, field_cuts) in enumerate(zip(latent, cuts, strict=True)):
        report("Measuring the area at every threshold", number / len(latent))
        values = field[inside]
        under[number] = usual * np.searchsorted(np.sort(values), field_cuts, side="right")
        bins = np.searchsorted(field_cuts, values[unusual])
        under[number] += np.cumsum(np.bincount(bins, weights[unusual] - usual, len(field_cuts) + 1))[:-1]
    return under
