"""The layers that a survey's intervals fall into, and the samples of one layer alone."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats
from core.errors import InputError, Offer
from core.ingest.filter_offers import kept_of
from core.ingest.samples import LEAST_SAMPLES, Samples, depth_span
from core.io.notation.depths import METRES_IN
from core.spatial.sites import place_numbers

_MOST_LAYERS = 12
_MOST_BANDS = 6
_ROUND_DEPTHS = np.array([factor * 10.0**power for power in range(-2, 5) for factor in (1, 2, 3, 5)])
ALL_DEPTHS = Offer("Model all depths", {"data.layer": None})


@dataclass(frozen=True)
class SampledLayer:
    """The ground between two depths in metres, named in the file's unit."""

    top: float
    bottom: float
    label: str
    rows: int
    total_rows: int
    """How many samples it has, and how many all depths have."""

    @property
    def offer(self) -> Offer:
        return Offer(
            f"Only {self.label} ({kept_of(self.rows, self.total_rows)})", {"data.layer": [self.top, self.bottom]}
        )


def in_layer(middle: Floats, top: float, bottom: float) -> Flags:
    """Which depths lie from `top` to just above `bottom`; or at it, where the layer has no thickness."""
    depth = np.round(middle, 6)
    return (depth == round(top, 6)) | ((depth > round(top, 6)) & (depth < round(bottom, 6)))


def sampled_layers(samples: Samples) -> tuple[SampledLayer, ...]:
    """The layers with enough holes for a map: the intervals that most samples share, or else bands at round depths."""
    if samples.top is None or samples.bottom is None:
        return ()
    middle = (samples.top + samples.bottom) / 2
    place = place_numbers(samples.xy)
    frame = pd.DataFrame({"top": samples.top, "bottom": samples.bottom, "place": place})
    counts = frame.groupby(["top", "bottom"]).place.agg(["nunique", "size"])
    shared = counts[counts["nunique"] >= LEAST_SAMPLES]
    spans = list(shared.index)
    if len(spans) > _MOST_LAYERS or shared["size"].sum() < 0.8 * len(samples):
        spans = _bands(samples, middle)
    return tuple(
        SampledLayer(
            top=float(top),
            bottom=float(bottom),
            label=depth_span(top, bottom, samples.depth_unit),
            rows=int(in_layer(middle, top, bottom).sum()),
            total_rows=len(samples),
        )
        for top, bottom in spans
        if len(np.unique(place[in_layer(middle, top, bottom)])) >= LEAST_SAMPLES
    )


def _bands(samples: Samples, middle: Floats) -> list[tuple[float, float]]:
    """Bands between depths that are round in the file's unit, each with a fair share of the holes."""
    assert samples.bottom is not None
    unit_size = METRES_IN[samples.depth_unit]
    place = place_numbers(samples.xy)
    least_holes = max(LEAST_SAMPLES, (place.max() + 1) // 3)

    def is_enough(top: float, bottom: float) -> bool:
        rows = in_layer(middle, top, bottom)
        return len(np.unique(place[rows])) >= least_holes and rows.sum() >= len(middle) / (2 * _MOST_BANDS)

    deepest = float(max(samples.bottom.max(), middle.max() + unit_size / 100))
    edges = [0.0]
    for depth in np.round(_ROUND_DEPTHS * unit_size, 9):
        if len(edges) < _MOST_BANDS and is_enough(edges[-1], depth) and is_enough(depth, deepest):
            edges.append(float(depth))
    return list(zip(edges, [*edges[1:], deepest], strict=True))


def one_layer(samples: Samples, layer: tuple[float, ...]) -> Samples:
    """The samples whose middle is in `layer`, as a survey with no depth. With no layer, all of them.

    Samples that all lie at one depth say nothing of any other, and so have no depth either.
    """
    if samples.top is None or samples.bottom is None:
        return samples
    middle = (samples.top + samples.bottom) / 2
    if not layer:
        if np.ptp(middle) > 1e-6:
            return samples
        note = f"All samples of '{samples.name}' lie at {samples.depth_label(0)}, so they are mapped as one layer."
        return replace(samples, top=None, bottom=None).noting(note)
    if len(layer) != 2 or layer[0] > layer[1]:
        raise InputError("data.layer takes a top and a bottom in metres, such as [0, 0.5].", [ALL_DEPTHS])
    label = depth_span(layer[0], layer[1], samples.depth_unit)
    is_inside = in_layer(middle, *layer)
    if not is_inside.any():
        raise InputError(f"No sample of '{samples.name}' lies at {label} (data.layer). Choose another.", [ALL_DEPTHS])
    kept = samples.without(~is_inside, lambda _: f"filtered out: its depth is not {label}")
    return replace(kept, top=None, bottom=None)
