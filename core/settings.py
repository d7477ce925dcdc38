"""The sections of a study. Each field is a key of the study file; docs/study-file.md gives their meaning."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Annotated, Any, Literal


@dataclass(frozen=True)
class Within:
    """Limits on a number, checked when a study is read."""

    low: float
    high: float = float("inf")
    open_low: bool = False


Positive = Annotated[float, Within(0, open_low=True)]
Variance = Annotated[float, Within(0)]
Count = Annotated[int, Within(1)]
Draws = Annotated[int, Within(19, 100_000)]
FileName = Annotated[str, "file"]
Label = Annotated[str, "label"]
"""Text that may be written as a number or a date, such as a survey's year."""

FamilyName = Literal["exponential", "spherical", "circular", "gaussian", "stable", "matern", "nugget"]
TransformName = Literal["none", "log", "log10", "sqrt", "box-cox", "normal-score"]
Points = tuple[tuple[float, float], ...]
"""In the data's own coordinates."""
Matrix = tuple[tuple[float, float], tuple[float, float]]
Confidence = Annotated[float, Within(0.5, 0.999)]
Period = Literal["year", "quarter", "month", "day"]


def empty_table() -> Any:
    return field(default_factory=lambda: MappingProxyType({}))


@dataclass(frozen=True)
class Exclusion:
    line: Count
    reason: str = "no reason given"
    survey: Label | None = None


@dataclass(frozen=True)
class Species:
    """Makes one value from the columns `first` to `last` of a species table."""

    first: str | None = None
    last: str | None = None
    measure: Literal["richness", "cover"] = "richness"
    weights: Mapping[str, float] = empty_table()


@dataclass(frozen=True)
class Data:
    file: FileName
    value: str
    x: str | None = None
    y: str | None = None
    crs: Label | None = None
    label: str | None = None
    unit: str | None = None
    transform: TransformName = "none"
    shift: float = 0.0
    power: Annotated[float, Within(0, 3)] | None = None
    survey: str | None = None
    survey_by: Period | None = None
    survey_columns: tuple[Label, ...] = ()
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    site: str | None = None
    categories: tuple[str, ...] = ()
    coordinates: FileName | None = None
    where: Mapping[str, tuple[Label, ...]] = empty_table()
    exclude: tuple[Exclusion, ...] = ()
    sheet: Label | None = None
    header_line: Annotated[int, Within(0)] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    missing: tuple[Label, ...] | None = None
    unit_column: str | None = None
    qualifier_column: str | None = None
    limit_column: str | None = None
    detection_limit: Positive | None = None
    species: Species | None = None
    thin: Annotated[int, Within(8)] | None = None


@dataclass(frozen=True)
class Zones:
    file: FileName
    name: str | None = None


@dataclass(frozen=True)
class Area:
    crs: Label | None = None
    boundary: FileName | None = None
    outline: Points = ()
    cell: Positive | None = None
    targets: FileName | None = None
    zones: Zones | None = None


@dataclass(frozen=True)
class Covariate:
    distance_to: FileName | None = None
    kriged: str | None = None
    raster: FileName | None = None


@dataclass(frozen=True)
class Explore:
    variable: str | None = None
    transform: TransformName = "none"
    residuals: bool = False
    survey: Label | None = None
    lag: Positive | None = None
    max_lag: Positive | None = None
    directions: Annotated[int, Within(1, 36)] = 8
    tolerance: Annotated[float, Within(0, 90, open_low=True)] | None = None
    bandwidth: Positive | None = None
    min_pairs: Count = 10
    estimator: Literal["classical", "cressie-hawkins"] = "classical"
    candidates: tuple[str, ...] = ()
    stepwise: bool = False


@dataclass(frozen=True)
class Fixed:
    nugget: Variance | None = None
    partial_sill: Variance | None = None
    range: Positive | None = None
    smoothness: Annotated[float, Within(0.05, 10)] | None = None
    exponent: Annotated[float, Within(0.05, 2)] | None = None
    second_partial_sill: Variance | None = None
    second_range: Positive | None = None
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
    by: str
    edge: Literal["below", "above"] = "below"
    threshold: float | None = None


@dataclass(frozen=True)
class Model:
    survey: Label | None = None
    trend: tuple[str, ...] = ()
    family: FamilyName = "exponential"
    second: Literal["exponential", "spherical", "circular", "gaussian"] | None = None
    method: Literal["reml", "ml", "wls", "iterative-gls", "bayes"] = "reml"
    prior: Literal["scaled", "qian"] = "scaled"
    anisotropy: bool = False
    fixed: Fixed = Fixed()
    regions: Regions | None = None
    subsets: Subsets | None = None
    scale_by: str | None = None
    non_detects: Literal["impute", "half"] = "impute"
    approximate: bool | None = None
    compare: bool = False
    intervals: bool = False


@dataclass(frozen=True)
class Dependence:
    simulations: Draws = 999
    power: bool = False
    keep_spatial: bool = False


@dataclass(frozen=True)
class Exceedance:
    thresholds: tuple[float, ...] = ()
    side: Literal["over", "under"] = "over"
    simulations: Annotated[int, Within(0, 20_000)] = 500
    threshold_sd: Variance = 0.0
    confidence: Confidence = 0.9
    least_patch: Variance | None = None
    polygon: Points = ()
    compare: bool = False
    through_time: bool = False


@dataclass(frozen=True)
class FixedPair:
    nugget: Matrix | None = None
    partial_sill: Matrix | None = None
    range: Positive | None = None
    interior_scale: tuple[Positive, Positive] | None = None


@dataclass(frozen=True)
class Change:
    surveys: tuple[Label, Label] | None = None
    trend: tuple[str, ...] = ()
    family: FamilyName = "exponential"
    regions: Regions | None = None
    other_regions: Regions | None = None
    ladder: bool = False
    simulations: Draws = 199
    level: Annotated[float, Within(0, 0.5, open_low=True)] = 0.01
    fixed: FixedPair = FixedPair()
    non_detects: Literal["impute", "half"] = "impute"
    smallest: Variance = 0.0
    confidence: Confidence = 0.9
    through_time: bool = False


@dataclass(frozen=True)
class Design:
    goal: Literal["status", "infill", "change", "static", "threshold"] = "status"
    sites: Annotated[int, Within(1, 1000)] = 50
    criterion: Literal["variance", "sd"] = "variance"
    evaluate: FileName | None = None
    placed: Points = ()
    no_go: FileName | None = None
    keep: FileName | None = None
    reachable: FileName | None = None
    least_spacing: Variance = 0.0
    close_pairs: Annotated[float, Within(0, 0.5)] = 0.0
    region_threshold: float | None = None
    target_error: Positive | None = None
    cost_per_site: Positive | None = None


@dataclass(frozen=True)
class FixedDynamics:
    phi: Annotated[float, Within(-0.99, 0.99)] | None = None
    nugget: Positive | None = None
    partial_sill: Positive | None = None
    range: Positive | None = None


@dataclass(frozen=True)
class Roving:
    candidates: FileName | None = None
    drawn: Annotated[int, Within(1, 2000)] | None = None
    movable: tuple[Label, ...] = ()
    count: Count | None = None
    years: Annotated[int, Within(1, 20)] = 1
    estimate: Literal["likelihood", "moments"] = "likelihood"
    fixed: FixedDynamics = FixedDynamics()
    comparisons: Annotated[int, Within(0, 100_000)] = 0
