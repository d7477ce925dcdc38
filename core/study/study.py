"""The study: an immutable description of data and choices, and its TOML file."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import tomli_w

from core.errors import InputError
from core.io.formats.text import decode
from core.io.source import Source
from core.settings.analysis import Change, Dependence, Exceedance, Explore, Model, Pinned
from core.settings.analytes import Analytes
from core.settings.cleanup import Cleanup
from core.settings.compliance import Compliance, Management
from core.settings.data import Area, Covariate, Data
from core.settings.design import Design, Roving
from core.settings.issued import Issued
from core.settings.report import Report
from core.settings.time import Time
from core.settings.values import AtMost, Within, empty_table
from core.study.formats import in_present_format
from core.study.schema import build, plain


@dataclass(frozen=True)
class Study:
    """What to read and what to compute. Make one with `load_study`, and variations of it with `edit`."""

    format: int
    data: Data
    title: str = ""
    notes: Annotated[str, AtMost(1_000_000)] = ""
    credit: str = ""
    seed: Annotated[int, Within(0, 2**128)] = 0
    plain_model: bool = False
    """Whether, with no section [model], the other sections' model goes without covariates and anisotropy."""
    area: Area | None = None
    covariates: Annotated[Mapping[str, Covariate], AtMost(1000)] = empty_table()
    explore: Explore | None = None
    model: Model | None = None
    pinned: Pinned | None = None
    dependence: Dependence | None = None
    exceedance: Exceedance | None = None
    change: Change | None = None
    time: Time | None = None
    compliance: Compliance | None = None
    cleanup: Cleanup | None = None
    management: Management | None = None
    design: Design | None = None
    roving: Roving | None = None
    analytes: Analytes | None = None
    report: Report = field(default_factory=Report)
    issued: Annotated[tuple[Issued, ...], AtMost(1000)] = ()
    folder: Path = field(default=Path(), metadata={"key": False})
    origin: Path | None = field(default=None, compare=False, metadata={"key": False})
    """The study file that it was read from."""

    @property
    def model_settings(self) -> Model:
        """The section [model], or what stands in for it."""
        if self.model is not None:
            return self.model
        return Model(covariates=(), anisotropy=False) if self.plain_model else Model()

    def edit(self, changes: Mapping[str, object]) -> "Study":
        """A copy with settings replaced by dotted name, as in `{"model.family": "spherical"}`. None removes one."""
        # Years of issued reports would slow every edit, if they were written out and checked again each time.
        untouched = () if any(path.split(".")[0] == "issued" for path in changes) else self.issued
        table = plain(replace(self, issued=()) if untouched else self)
        for path, value in changes.items():
            _set(table, path, value)
        edited = study_from(table, self.folder)
        return replace(edited, origin=self.origin, issued=untouched or edited.issued)

    def to_toml(self) -> str:
        """The text of the study's file."""
        return tomli_w.dumps(plain(self))


def _set(table: dict[str, Any], path: str, value: object) -> None:
    """Set one dotted key, adding the sections on its way. None removes the key, and adds no section."""
    *parents, key = path.split(".")
    section = table
    for parent in parents:
        section = section.get(parent, {}) if value is None else section.setdefault(parent, {})
        if not isinstance(section, dict):
            raise InputError(f"The study has no setting {path}: {parent} is not a table.")
    if value is None:
        section.pop(key, None)
    else:
        section[key] = plain(value)


def study_from(table: Mapping[str, Any], folder: Path) -> Study:
    """Check the contents of a study file whose paths are relative to `folder`."""
    study: Study = replace(build(Study, in_present_format(table)), folder=folder)
    for name, covariate in study.covariates.items():
        keys = plain(covariate).keys()
        if len(keys - {"band", "column"}) != 1:
            raise InputError(f"covariates.{name} needs exactly one of distance_to, kriged, raster and polygons.")
        if len(keys) > 1 and not covariate.layer_file:
            raise InputError(f"covariates.{name} has a band or a column, which only raster and polygons take.")
    if study.area and study.area.boundary and study.area.outline:
        raise InputError("The study has both area.boundary and area.outline. Remove one.")
    return study


def read_study_file(source: Source) -> Study:
    """Read and check a TOML study file."""
    try:
        table = tomllib.loads(decode(source, None).text)
    except tomllib.TOMLDecodeError as error:
        hint = " Write paths with forward slashes." if "\\" in str(error) or "hex" in str(error) else ""
        raise InputError(f"{source.name} is not valid TOML: {error}.{hint}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source.name} has a number too long, or lists too deeply nested, to read.") from None
    return replace(study_from(table, source.path.parent), origin=source.path)
