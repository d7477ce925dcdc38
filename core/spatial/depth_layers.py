"""Layers of ground below the surface, and those that a set of holes supports."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.spatial.sites import distinct_places, usual_depth_gap

_LEAST_LAYERS = 4
_MOST_LAYERS = 20
"""These two hold where the thickness is not set."""
_LEAST_HOLES = 3
_LEAST_SHARE_OF_HOLES = 0.1
"""So many holes, and such a share of them, must reach a depth to support it."""
_UNSAMPLED_TOP = 0.25
"""By default the ground starts at the surface, unless more than this share of it lies above every sample."""
_STANDARD_SHARE = 0.8


@dataclass(frozen=True)
class DepthLayers:
    """Layers that touch, from the top down. Depths are in metres below the surface."""

    edges: Floats

    @classmethod
    def even(cls, top: float, bottom: float, thickness: float) -> "DepthLayers":
        """Layers of one thickness. The last is thinner where they do not fit exactly."""
        count = max(math.ceil((bottom - top) / thickness - 1e-6), 1)
        return cls(np.round(np.append(top + thickness * np.arange(count), bottom), 6))

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def top(self) -> Floats:
        return self.edges[:-1]

    @property
    def bottom(self) -> Floats:
        return self.edges[1:]

    @property
    def middle(self) -> Floats:
        return (self.top + self.bottom) / 2

    @property
    def thickness(self) -> Floats:
        return np.diff(self.edges)

    @property
    def labels(self) -> tuple[str, ...]:
        """Such as "0.5 to 1 m"."""
        return tuple(f"{top:g} to {bottom:g} m" for top, bottom in zip(self.top, self.bottom, strict=True))

    def at(self, depth: Floats) -> Ints:
        """The number of the layer that holds each depth, or of the nearest."""
        return np.searchsorted(self.edges[1:-1], depth, side="right")

    def shows(self, layer: int, top: Floats, bottom: Floats) -> Flags:
        """Flag the intervals on a layer's map: those whose middle it holds, and those that span its own middle.

        js/column.js has the same rule for the depth slider.
        """
        middle = (top + bottom) / 2
        is_in_the_ground = (middle >= self.edges[0]) & (middle <= self.edges[-1])
        is_held = is_in_the_ground & (self.at(middle) == layer)
        return is_held | ((top < self.middle[layer]) & (self.middle[layer] < bottom))


@dataclass(frozen=True)
class Holes:
    """The samples' places and intervals, as far as they bear on how deep a map may go."""

    xy: Floats
    top: Floats
    bottom: Floats

    @property
    def middle(self) -> Floats:
        return (self.top + self.bottom) / 2

    @cached_property
    def usual_gap(self) -> float:
        """The usual distance from one sample down to the next."""
        return usual_depth_gap(self.xy, self.middle)

    @property
    def _margins(self) -> Floats:
        """How far each sample speaks for the ground beyond its ends: a point, half way to the usual next one."""
        return np.where(self.bottom > self.top, 0.0, self.usual_gap / 2)

    @property
    def supported_top(self) -> float:
        """The depth above which there is no sample."""
        return max(round(float((self.top - self._margins).min()), 3), 0.0)

    @property
    def reach(self) -> float:
        """How far under a hole's end, or over the shallowest sample, a map is not yet extrapolated."""
        return max(self.usual_gap / 2, 0.05 * float(np.ptp(self.middle)))

    @property
    def places(self) -> Floats:
        """(holes, 2)."""
        return self.xy[distinct_places(self.xy)[0]]

    @cached_property
    def ends(self) -> Floats:
        """How deep each of the `places` was sampled."""
        hole = distinct_places(self.xy)[1]
        ends = np.zeros(hole.max() + 1)
        np.maximum.at(ends, hole, self.bottom + self._margins)
        return ends

    @property
    def supported_depth(self) -> float:
        """The greatest depth that a tenth of the holes reach, and at least three."""
        ends = self.ends
        needed = min(max(math.ceil(_LEAST_SHARE_OF_HOLES * len(ends)), _LEAST_HOLES), len(ends))
        depth = float(np.sort(ends)[-needed])
        return round(depth if depth > self.supported_top else float(ends.max()), 3)

    def default_top(self, bottom: float) -> float:
        """The surface; or the shallowest sample, if that is deep, as a well's screen is."""
        is_deep = _UNSAMPLED_TOP * bottom < self.supported_top < bottom
        return self.supported_top if is_deep else 0.0

    def default_layers(self, top: float, bottom: float) -> DepthLayers:
        """The intervals that the holes share; or else `even_layers`."""
        return self._standard_layers(top, bottom) or self.even_layers(top, bottom)

    def even_layers(self, top: float, bottom: float) -> DepthLayers:
        """Layers of a round thickness, about as thick as the samples are far apart."""
        span = bottom - top
        steps = np.outer(10.0 ** np.arange(-4, 8), [1, 2, 2.5, 5]).ravel()
        allowed = steps[(span / steps <= _MOST_LAYERS + 1e-6) & (span / steps >= _LEAST_LAYERS - 1e-6)]
        if not len(allowed):
            return DepthLayers(np.array([top, bottom]))
        thickness = allowed[np.argmin(np.abs(np.log(allowed / self.usual_gap)))]
        return DepthLayers.even(top, bottom, float(thickness))

    def _standard_layers(self, top: float, bottom: float) -> DepthLayers | None:
        """The samples' own intervals, if nearly all follow one scheme that fills the ground, such as 0-5-15-30 cm."""
        ends = np.round(np.column_stack([self.top, self.bottom]), 3)
        intervals, counts = np.unique(ends, axis=0, return_counts=True)
        edges = [top]
        following = 0
        while edges[-1] < bottom - 1e-3 and len(edges) <= _MOST_LAYERS:
            starts_here = (np.abs(intervals[:, 0] - edges[-1]) < 1e-3) & (intervals[:, 1] > edges[-1] + 1e-3)
            if not starts_here.any():
                return None
            commonest = np.argmax(np.where(starts_here, counts, 0))
            following += counts[commonest]
            edges.append(float(intervals[commonest, 1]))
        if edges[-1] < bottom - 1e-3 or following < _STANDARD_SHARE * np.sum(self.top < bottom):
            return None
        return DepthLayers(np.array([*edges[:-1], bottom]))
