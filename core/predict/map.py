"""The predictive distribution at every target, in one survey."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.arrays import Flags, Floats
from core.ingest.places.targets import Targets
from core.ingest.values.kinds import Kind
from core.ingest.values.transforms import Transform
from core.predict.anchoring import Warp
from core.predict.averages import Z90
from core.predict.ensemble.shifts import Shifts
from core.predict.exceedance import Extent, classes, expectation, probability, quantile
from core.predict.extrapolation import Extrapolation
from core.predict.measure.cutoffs import Cutoffs
from core.predict.nearby_results import NearbyResults
from core.predict.prediction import Places, Prediction


@dataclass(frozen=True, eq=False)
class Map:
    """`prediction` is under the `transform`; the properties and methods answer in the data's unit."""

    targets: Targets
    places: Places
    transform: Transform
    prediction: Prediction
    extrapolation: Extrapolation
    nearby: NearbyResults
    impossible_share: float
    """The share of the targets where the prediction had to be held to zero or to 100%."""
    notes: tuple[str, ...]
    warp: Warp | None = None
    """How anchoring to the samples moves the values."""
    shifts: Shifts | None = None
    """The allowance for aimed sites, which the `prediction` includes."""

    @property
    def kind(self) -> Kind:
        return self.transform.kind

    def layer(self, number: int) -> "Map":
        """One layer of a map in depth as a flat map, whose weights are those of the plan."""
        rows, targets = self.targets.in_layer(number)
        return replace(
            self,
            targets=targets,
            places=self.places[rows],
            prediction=self.prediction[rows],
            extrapolation=self.extrapolation[rows],
            nearby=self.nearby[rows],
            shifts=self.shifts and replace(self.shifts, fields=self.shifts.fields[:, rows]),
        )

    @property
    def known(self) -> Flags:
        """Which targets have a prediction."""
        return np.isfinite(self.prediction.mean)

    @property
    def weights(self) -> Floats:
        """The targets' weights, 0 where there is no prediction."""
        return np.where(self.known, self.targets.weights, 0)

    @cached_property
    def median(self) -> Floats:
        return self.quantile(0.0)

    @cached_property
    def mean(self) -> Floats:
        prediction = self.prediction
        if self.warp is not None or prediction.scores is not None:
            step = 0.25 if self.kind.is_continuous else 0.0625  # a function with steps needs closer nodes
            return expectation(prediction, lambda latent: self.transform.held(self._anchored(latent)), step)
        return self.transform.mean(prediction.mean, prediction.variance, prediction.predictor_variance, prediction.sill)

    def _anchored(self, latent: Floats) -> Floats:
        return latent if self.warp is None else self.warp.moved(latent)

    def quantile(self, score: float) -> Floats:
        """The quantile at a normal score: 1.645 gives the 95% quantile."""
        return self.transform.inverse(self._anchored(quantile(self.prediction, score)))

    @property
    def width(self) -> Floats:
        """The width of the 90% prediction interval."""
        return np.subtract(self.quantile(Z90), self.quantile(-Z90))

    def cut(self, threshold: Floats | float, side: str) -> Floats:
        """The value of the `prediction` that becomes the threshold, once it is anchored and transformed back."""
        cut = self.transform.cut(threshold, side)
        return cut if self.warp is None else self.warp.unmoved(cut)

    def probability(self, threshold: float, side: str) -> Floats:
        return probability(self.prediction, float(self.cut(threshold, side)), side)

    def classes(self, threshold: float, side: str, confidence: float) -> Floats:
        """1 where it is likely beyond the threshold, −1 where it is likely not, 0 between, and NaN with no prediction.

        Ground beside a result that was beyond it is never called likely not, however low its chance.
        """
        codes = classes(self.probability(threshold, side), confidence)
        return np.where((codes < 0) & self.nearby.beyond(threshold, side), 0, codes)

    @property
    def presence(self) -> Floats:
        """The chance of a value over 0."""
        return self.probability(0.0, "over")

    def amounts_beyond(self, cutoffs: Cutoffs, weights: Floats) -> Floats:
        """(parts, levels): the expected amount beyond each level, for each row of (parts, targets) weights."""
        amounts = np.empty((len(weights), len(cutoffs.levels)))
        known = self.known
        for number, cut in enumerate(self.cut(cutoffs.levels, cutoffs.side)):
            amounts[:, number] = weights @ np.where(known, probability(self.prediction, cut, cutoffs.side), 0)
        return amounts

    def extent(self, threshold: float, side: str) -> Extent:
        """The expected amount of the whole ground that is beyond a threshold, with no interval."""
        amount = self.amounts_beyond(Cutoffs(np.array([threshold]), side), self.weights[None])
        return Extent(amount.item(), float(self.weights.sum()))

    @property
    def extrapolated_share(self) -> float:
        return float(self.weights @ self.extrapolation.anywhere / self.weights.sum())
