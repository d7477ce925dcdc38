"""What a study in depth adds to the amount beyond a threshold: its layers, its tonnes, and the stock."""

from dataclasses import dataclass

import numpy as np

from core.errors import Advice, Offer
from core.ingest.depths.ground import holes_of
from core.ingest.places.targets import Targets
from core.numerals import numeral
from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.measure.measure import Zone
from core.predict.sample_share import sides
from core.spatial.depth_layers import DepthLayers
from core.study.data import survey
from core.study.measure.ground import Ground
from core.study.measure.stage import measured
from core.study.model import stage as model
from core.study.run import Run

_OPEN_SHARE = 0.25
"""The lowest layer leaves the volume open if its share beyond the limit is this part of the whole ground's."""
_NEGLIGIBLE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Volume:
    """The ground beyond one threshold, layer by layer. Amounts are in m³, or in points where the targets are."""

    threshold: float
    layers: DepthLayers
    whole: Zone
    by_layer: tuple[Zone, ...]
    density: float | None
    """The bulk density in t/m³, if the study gives one."""
    area: float
    """Of the plan in m², as far as it has a prediction; 0 for points."""
    notes: tuple[str, ...]

    def tonnes_in(self, zone: Zone) -> Extent | None:
        """The tonnes of ground beyond the threshold in any zone or layer; None with no density."""
        if self.density is None:
            return None
        extent = zone.extent()
        interval = extent.interval and (extent.interval[0] * self.density, extent.interval[1] * self.density)
        return Extent(extent.amount * self.density, extent.total * self.density, interval)

    @property
    def tonnes(self) -> Extent | None:
        return self.tonnes_in(self.whole)

    @property
    def stock(self) -> Estimate | None:
        """The total of the substance under each m², in the unit of the total."""
        if self.whole.total is None or not self.area:
            return None
        return self.whole.total.scaled(1 / self.area).at()


def volume(run: Run, threshold: float, with_intervals: bool = True) -> Volume:
    """Measure each layer of a study in depth."""
    targets = survey.targets(run)
    assert targets.depths is not None
    layers = targets.depths.layers
    simulate = with_intervals and run.exceedance.simulations > 0
    measure = measured(run, model.fitted(run), [threshold], simulate=simulate, parts_of=_layers_as_ground)
    by_layer = tuple(measure.zones.values())
    return Volume(
        threshold=threshold,
        layers=layers,
        whole=measure.whole,
        by_layer=by_layer,
        density=run.exceedance.total.bulk_density if targets.is_volume else None,
        area=measure.whole.size / layers.thickness.sum() if targets.is_volume else 0.0,
        notes=_open_notes(run, threshold, layers, whole=measure.whole, lowest=by_layer[-1])
        if targets.is_volume
        else (),
    )


def _layers_as_ground(run: Run, targets: Targets) -> Ground:
    return run.cache(_by_layer, targets)


def _by_layer(targets: Targets) -> Ground:
    assert targets.depths is not None
    layers = targets.depths.layers
    weights = np.zeros((1 + len(layers), len(targets)))
    weights[0] = targets.weights
    weights[1 + targets.depths.layer, np.arange(len(targets))] = targets.weights
    return Ground(tuple(map(str, range(len(layers)))), weights)


def _open_notes(run: Run, threshold: float, layers: DepthLayers, *, whole: Zone, lowest: Zone) -> tuple[str, ...]:
    """A warning where ground beyond the threshold goes on under the mapped depth."""
    samples = model.fitted(run).samples
    side = run.exceedance.side
    bottom = float(layers.edges[-1])
    limit = f"{side} {numeral(threshold)} {samples.unit}".strip()
    holes = holes_of(samples)
    is_beyond, _ = sides(samples, threshold, side)
    missed = is_beyond & (holes.middle > bottom)
    if missed.any():
        deepest = round(float(holes.bottom[missed].max() + holes.reach), 3)
        advice = Advice(
            f"The volume stops at {bottom:g} m, and samples below that are {limit} too, such as "
            f"{samples.identify(int(np.argmax(np.where(missed, holes.middle, 0))))}. The whole volume is larger."
        )
        return (advice.offering(Offer(f"Map down to {deepest:g} m", {"area.depth": deepest})),)
    share = lowest.extent().share
    if not share > max(_OPEN_SHARE * whole.extent().share, _NEGLIGIBLE_SHARE):
        return ()
    return (
        f"About {share:.0%} of the lowest layer ({layers.labels[-1]}) is {limit}, so the volume is open at depth: more "
        f"may lie below {bottom:g} m, and is not counted.",
    )
