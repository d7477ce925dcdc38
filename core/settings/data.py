"""The settings of the samples, the area and the covariates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from core.settings.deliveries import Delivery
from core.settings.scale import Scale
from core.settings.values import (
    AtMost,
    Count,
    Distance,
    FileName,
    Label,
    Points,
    Positive,
    Within,
    empty_table,
)

Period = Literal["year", "quarter", "month", "day"]
NonDetectRule = Literal["half", "zero", "limit"]
FlagAnswer = Literal["non-detect", "above", "rejected", "detected"]
Siting = Literal["unknown", "spread", "followed", "aimed"]


@dataclass(frozen=True)
class Exclusion:
    """Leaves out the samples that are all that it says: their cell in one `column`, or with none their whole rows."""

    line: Count | None = None
    """In data.file."""
    reason: str = "no reason given"
    survey: Label | None = None
    column: Label | None = None
    site: Label | None = None
    date: Label | None = None
    where: Mapping[str, Label] = empty_table()
    """Further cells of the row, by their headers: its analyte, its depth, or with no site its coordinates."""
    occurrence: Count | None = None
    """Which of several rows that are alike in all this, in the order of the files."""


@dataclass(frozen=True)
class Species:
    """Makes one value from the columns `first` to `last` of a species table."""

    first: str | None = None
    last: str | None = None
    measure: Literal["richness", "cover"] = "richness"
    weights: Mapping[str, float] = empty_table()


@dataclass(frozen=True)
class Data(Scale):
    """The [data] section: the file of samples, how to read it, and which of its rows to use."""

    file: FileName
    value: str
    more_files: Annotated[tuple[Delivery, ...], AtMost(500)] = ()
    """Later deliveries, the oldest first."""
    site_names: Mapping[str, Label] = empty_table()
    analyte_names: Mapping[str, Label] = empty_table()
    """For a name in a later delivery, the study's own. A name that stands for itself is new."""
    x: str | None = None
    y: str | None = None
    crs: Label | None = None
    label: str | None = None
    unit: str | None = None
    survey: str | None = None
    survey_by: Period | None = None
    survey_columns: tuple[Label, ...] = ()
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    site: str | None = None
    siting: Siting = "unknown"
    siting_column: str | None = None
    hot_spots: bool = True
    """Whether the upper end of a mean allows for a hot spot that no sample hit."""
    top: str | None = None
    bottom: str | None = None
    depth_unit: Literal["m", "cm", "mm", "ft", "in"] | None = None
    layer: Annotated[tuple[Annotated[float, Within(0)], ...], AtMost(2)] = ()
    """A top and a bottom in metres. The samples between them are mapped alone, with no depth."""
    categories: tuple[str, ...] = ()
    classes: Annotated[tuple[Label, ...], AtMost(20)] = ()
    """The value's ordered classes, from rank 1 up."""
    weight: str | None = None
    """The column of design weights. An empty text says that there is none."""
    population: Label | None = None
    subpopulation: str | None = None
    coordinates: FileName | None = None
    where: Mapping[str, tuple[Label, ...]] = empty_table()
    unlike_rows: Literal["ask", "warn"] = "ask"
    exclude: Annotated[tuple[Exclusion, ...], AtMost(100_000)] = ()
    sheet: Label | None = None
    header_line: Annotated[int, Within(0)] | None = None
    encoding: str | None = None
    separator: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    samples_across: bool | None = None
    fill_down: bool = False
    decimal: Literal[".", ","] | None = None
    missing: tuple[Label, ...] | None = None
    unit_column: str | None = None
    qualifier_column: str | None = None
    flags: Mapping[str, FlagAnswer] = empty_table()
    """What the laboratory's codes mean, by code."""
    limit_column: str | None = None
    detection_limit: Positive | None = None
    non_detects_are: tuple[Literal["negative", "zero"], ...] | None = None
    species: Species | None = None
    absences: Literal["zero", "unknown"] | None = None
    """What a visit with no row for the chosen species stands for."""
    calculated: Annotated[Mapping[str, Annotated[str, AtMost(20_000)]], AtMost(100)] = empty_table()
    """Formulas by the name of what they give. They are parsed, and never run as Python."""
    non_detect_parts: NonDetectRule = "half"
    """What a non-detect counts as in a formula, where other parts were measured."""
    thin: Annotated[int, Within(8)] | None = None
    unused_files: tuple[FileName, ...] = ()
    """Files that came with the samples and have no role. No result depends on them."""


@dataclass(frozen=True)
class Zones:
    """Polygons to report by. `name` is the attribute that names them."""

    file: FileName
    name: str | None = None


@dataclass(frozen=True)
class Area:
    """The [area] section: where to predict, and what to draw under the maps."""

    crs: Label | None = None
    boundary: FileName | None = None
    outline: Points = ()
    cell: Distance | None = None
    top: Annotated[float, Within(0, 20_000)] | None = None
    depth: Annotated[float, Within(0.001, 20_000)] | None = None
    layer: Annotated[float, Within(0.001, 20_000)] | None = None
    """These three are in metres: where the ground of a study in depth starts and ends, and a layer's thickness."""
    targets: FileName | None = None
    zones: Zones | None = None
    polygons: Annotated[Mapping[str, Points], AtMost(200)] = empty_table()
    """Drawn parts of the ground by name, which are reported as zones are."""
    backdrops: Annotated[tuple[FileName, ...], AtMost(20)] = ()
    opacity: Annotated[float, Within(0, 1)] | None = None


@dataclass(frozen=True)
class Covariate:
    """One entry of [covariates]. Exactly one of its first four keys is set."""

    distance_to: FileName | None = None
    kriged: str | None = None
    raster: FileName | None = None
    """A GeoTIFF, or a table of dense points."""
    polygons: FileName | None = None
    band: Count | None = None
    column: Label | None = None
    """Of dense points, or an attribute of polygons."""

    @property
    def layer_file(self) -> str | None:
        """The file whose values it takes, if there is one."""
        return self.raster or self.polygons
