"""The settings of the variograms, the model, the area over a limit, and change."""

from dataclasses import dataclass
from typing import Annotated, Literal

from core.settings.scale import TransformName
from core.settings.values import (
    Auto,
    Confidence,
    Count,
    Distance,
    Draws,
    Label,
    Matrix,
    NonNegative,
    Points,
    Positive,
    Terms,
    Thresholds,
    Within,
)

FamilyName = Literal["exponential", "spherical", "circular", "gaussian", "stable", "matern", "nugget"]


@dataclass(frozen=True)
class Explore:
    """The [explore] section: which variable to look at, and the lags of its variograms."""

    variable: str | None = None
    transform: Literal["none", "log", "log10", "sqrt", "box-cox", "normal-score"] = "none"
    residuals: bool = False
    survey: Label | None = None
    depth: NonNegative | None = None
    lag: Distance | None = None
    max_lag: Distance | None = None
    directions: Annotated[int, Within(1, 36)] | None = None
    fill: bool = True
    """Whether a lag and directions that are not set are made as coarse as the pairs need."""
    tolerance: Annotated[float, Within(0, 90, open_low=True)] | None = None
    bandwidth: Distance | None = None
    min_pairs: Count = 10
    estimator: Literal["classical", "cressie-hawkins"] = "classical"
    candidates: tuple[str, ...] = ()
    stepwise: bool = False


@dataclass(frozen=True)
class Fixed:
    """Parameters of the covariance that are held, and not estimated."""

    nugget: NonNegative | None = None
    partial_sill: NonNegative | None = None
    range: Distance | None = None
    depth_range: Distance | None = None
    smoothness: Annotated[float, Within(0.05, 10)] | None = None
    exponent: Annotated[float, Within(0.05, 2)] | None = None
    second_partial_sill: NonNegative | None = None
    second_range: Distance | None = None
    angle: Annotated[float, Within(0, 180)] | None = None
    ratio: Annotated[float, Within(0, 1, open_low=True)] | None = None


@dataclass(frozen=True)
class Subsets:
    """Which samples serve each half of iterative GLS: those with these values in `by`, or a seeded random split."""

    by: str | None = None
    trend: tuple[Label, ...] = ()
    variogram: tuple[Label, ...] = ()
    overlap: Annotated[float, Within(0, 1)] = 0.5


@dataclass(frozen=True)
class Regions:
    """Divides the area into an edge and an interior, where a covariate crosses a threshold."""

    by: str
    edge: Literal["below", "above"] = "below"
    threshold: float | None = None


@dataclass(frozen=True)
class Model:
    """The [model] section: the trend, the covariance and the method of fitting."""

    survey: Label | None = None
    trend: Terms = ()
    family: FamilyName = "exponential"
    second: Literal["exponential", "spherical", "circular", "gaussian"] | None = None
    method: Literal["penalised", "reml", "ml", "wls", "iterative-gls", "bayes"] = "penalised"
    history: bool = True
    cycle: bool = False
    prior: Literal["scaled", "qian"] = "scaled"
    covariates: tuple[str, ...] | Auto = "auto"
    anisotropy: bool | Auto = "auto"
    profile: bool = True
    fixed: Fixed = Fixed()
    regions: Regions | None = None
    subsets: Subsets | None = None
    scale_by: str | None = None
    non_detects: Literal["impute", "half"] = "impute"
    approximate: bool | None = None
    compare: bool = False
    intervals: bool = False


@dataclass(frozen=True)
class Pinned(Model):
    """The [pinned] section: a model that is kept for comparison, with the transform that it had."""

    transform: TransformName = "auto"
    shift: float = 0.0
    power: Annotated[float, Within(-1, 3)] | None = None


@dataclass(frozen=True)
class Dependence:
    """The [dependence] section: the test of spatial dependence."""

    simulations: Draws = 999
    power: bool = False
    keep_spatial: bool = True


@dataclass(frozen=True)
class Total:
    """What turns a mean into a total: a plot's area, a layer of soil, or a layer of water."""

    plot_area: Positive | None = None
    depth: Positive | None = None
    bulk_density: Annotated[float, Within(0, 5, open_low=True)] | None = None
    thickness: Positive | None = None
    porosity: Annotated[float, Within(0, 1, open_low=True)] | None = None


@dataclass(frozen=True)
class Exceedance:
    """The [exceedance] section: the limits, and how the area beyond them is measured."""

    thresholds: Thresholds = ()
    threshold_unit: str | None = None
    """Of `thresholds` and `threshold_sd`, where it is not the data's. `Run.exceedance` converts them."""
    side: Literal["over", "under"] = "over"
    simulations: Annotated[int, Within(0, 20_000)] = 500
    anchored: bool = True
    total: Total = Total()
    threshold_sd: NonNegative = 0.0
    confidence: Confidence = 0.9
    least_patch: NonNegative | None = None
    polygon: Points = ()
    compare: bool = False
    through_time: bool = False


@dataclass(frozen=True)
class FixedPair:
    """Parameters of the model of two surveys that are held. Each variance is a 2 × 2 matrix."""

    nugget: Matrix | None = None
    partial_sill: Matrix | None = None
    range: Distance | None = None
    interior_scale: tuple[Positive, Positive] | None = None


@dataclass(frozen=True)
class Change:
    """The [change] section: which two surveys to compare, and under which model."""

    surveys: tuple[Label, Label] | None = None
    history: bool = True
    trend: Terms | None = None
    family: FamilyName | None = None
    """Like `trend` and `non_detects`: where it is not given, the model of all surveys has that of [model]."""
    regions: Regions | None = None
    other_regions: Regions | None = None
    ladder: bool = False
    simulations: Draws = 199
    level: Annotated[float, Within(0, 0.5, open_low=True)] = 0.01
    fixed: FixedPair = FixedPair()
    non_detects: Literal["impute", "half"] | None = None
    smallest: NonNegative = 0.0
    confidence: Confidence = 0.9
    through_time: bool = False
