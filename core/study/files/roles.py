"""What a study uses each of its files for, and the edits that give a file another role."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from core.errors import InputError
from core.ingest.layer_columns import polygon_attributes
from core.ingest.places.area import polygons
from core.study.analytes.choices import with_guideline
from core.study.data import backdrops, layers, survey
from core.study.deliveries.adding import with_deliveries_added, without_delivery
from core.study.files import covariate_files
from core.study.files.contents import FileContents, Holding, contents_of, why_not_limits, why_not_samples
from core.study.files.covariate_files import CovariateRole
from core.study.guess import guessed_study
from core.study.run import Run
from core.study.schema import with_files
from core.study.study import Study

FileRole = Literal[
    "samples", "delivery", "coordinates", "targets", "limits", "boundary", "zones", CovariateRole, "backdrop", "unused"
]

_SHAPES: tuple[Holding, ...] = ("points", "lines", "polygons")
_NEEDS: dict[FileRole, tuple[str, tuple[Holding, ...]]] = {
    "samples": ("the samples", ("table",)),
    "delivery": ("a later delivery", ("table",)),
    "coordinates": ("the sites' coordinates", ("table",)),
    "targets": ("the target points", ("table",)),
    "limits": ("the limits", ("table",)),
    "boundary": ("the boundary", ("polygons", "lines")),
    "zones": ("the zones", ("polygons", "lines")),
    "distance": ("features to measure a distance to", _SHAPES),
    "raster": ("a raster or dense points", ("raster", "photograph", "table")),
    "polygons": ("a map of classes", ("polygons",)),
    "backdrop": ("a backdrop", (*_SHAPES, "raster", "photograph")),
}
"""Each role in words, and what a file must hold for it. Closed lines can stand for polygons."""


@dataclass(frozen=True)
class FileUse:
    """One use of a file. A file that is both a covariate and a backdrop has two."""

    file: str
    """As the study names it."""
    role: FileRole
    covariates: tuple[str, ...] = ()
    """The entries of [covariates] that it has in this role."""

    @property
    def name(self) -> str:
        return re.split(r"[/\\]", self.file)[-1]


def file_uses(run: Run) -> list[FileUse]:
    """The samples first, and the unused files last."""
    data = run.study.data
    single: dict[FileRole, str | None] = {
        "samples": data.file,
        "coordinates": data.coordinates,
        "targets": run.area.targets,
        "limits": run.analytes.limits,
        "boundary": run.area.boundary,
        "zones": run.area.zones.file if run.area.zones else None,
    }
    uses = [FileUse(file, role) for role, file in single.items() if file]
    uses[1:1] = [FileUse(entry.file, "delivery") for entry in data.more_files]
    names_by_use: dict[FileUse, list[str]] = {}
    for name, recipe in run.study.covariates.items():
        for role, key in covariate_files.KEYS.items():
            if file := getattr(recipe, key):
                names_by_use.setdefault(FileUse(file, role), []).append(name)
    uses += [replace(use, covariates=tuple(names)) for use, names in names_by_use.items()]
    uses += [FileUse(file, "backdrop") for file in run.area.backdrops]
    return uses + [FileUse(file, "unused") for file in data.unused_files]


def contents_in(run: Run, file: str) -> FileContents:
    """What a file holds, given as the study names it."""
    return contents_of(_path(run, file), run.cache)


def _path(run: Run, file: str) -> Path:
    return run.study.folder / file.partition("|")[0].replace("\\", "/")


def why_not(run: Run, contents: FileContents, role: FileRole) -> str:
    """Why the file cannot take the role, and where it belongs; empty if it may."""
    if role == "unused":
        return ""
    purpose, needed = _NEEDS[role]
    if contents.holds.isdisjoint(needed):
        return contents.refusal(purpose)
    if role == "samples":
        return why_not_samples(contents)
    if role == "delivery" and not contents.values:
        return f"{contents.name} has no column of results, and so is no later delivery."
    if role == "limits":
        return why_not_limits(contents, contents_in(run, run.study.data.file))
    if role == "raster" and contents.table is not None:
        return covariate_files.why_not_points(contents, contents_in(run, run.study.data.file))
    return ""


def check_planning_file(run: Run, file: str) -> None:
    """If the study plans sites with this file, refuse one that cannot hold the area or the points."""
    lists_of_sites = (run.design.keep, run.design.reachable, run.design.evaluate, run.roving.candidates)
    if file not in (run.design.no_go, *lists_of_sites):
        return
    contents = contents_in(run, file)
    if file == run.design.no_go and contents.holds.isdisjoint(_SHAPES):
        raise InputError(contents.refusal("an area to avoid"))
    if file in lists_of_sites and "table" not in contents.holds:
        raise InputError(contents.refusal("a list of sites"))


def open_roles(run: Run, use: FileUse) -> list[FileRole]:
    """The roles that the file could take. The samples keep theirs until another file takes it."""
    if use.role == "samples":
        return ["samples"]
    contents = contents_in(run, use.file)
    suitable = [role for role in _NEEDS if role == use.role or not why_not(run, contents, role)]
    if "polygons" in suitable and not polygon_attributes(survey.layer(run, use.file, "upload", "Polygon").columns):
        suitable = [role for role in suitable if role != "polygons" or role == use.role]
    return [*suitable, "unused"]


def why_unused(run: Run, file: str) -> str:
    """A sentence on an unused file that cannot be read or that may hold samples; else empty."""
    contents = contents_in(run, file)
    samples = contents_in(run, run.study.data.file)
    if contents.table is None:
        has_a_role = any(not why_not(run, contents, role) for role in _NEEDS)
        return "" if has_a_role else contents.refusal("used as it is")
    if contents.headers == samples.headers:
        return f"{contents.name} holds more samples, which are not used. To use them, make it a later delivery."
    if contents.values and why_not_limits(contents, samples) and not why_not_samples(contents):
        return f"{contents.name} may hold more samples, in other columns than {samples.name}, and is not used."
    return ""


def settings_for(role: FileRole, file: str) -> dict[str, object]:
    """The edits that give a file one of the roles that only one file can have, other than the samples'."""
    settings: dict[FileRole, dict[str, object]] = {
        "coordinates": {"data.coordinates": file, "data.x": None, "data.y": None},
        "targets": {"area.targets": file, "area.cell": None},
        "limits": {"analytes.limits": file, "analytes.guideline": None},
        "boundary": {"area.boundary": file, "area.outline": None},
        "zones": {"area.zones": {"file": file}},
    }
    return settings[role]


def with_file(run: Run, file: str, role: FileRole) -> Study:
    """The study with a file in a role. A file that it displaces becomes unused. Raises if the file does not suit."""
    if reason := why_not(run, contents_in(run, file), role):
        raise InputError(reason)
    if role == "samples":
        return _with_samples(run, file)
    if role == "delivery":
        return with_deliveries_added(run, [_path(run, file)])
    if role in ("boundary", "zones"):
        layer = survey.layer(run, file, "upload", "Polygon")
        polygons(layer.shapes, layer.name)  # lines that enclose nothing are refused now
    before = file_uses(run)
    if role == "unused":
        is_listed = any(use.file == file for use in before)
        return run.study if is_listed else _with_unused(run, [*run.study.data.unused_files, file])
    if role == "backdrop":
        backdrops.backdrops(run.edit({"area.backdrops": [file]}))  # one that cannot be drawn is refused now
        edited = run.edit({"area.backdrops": list(dict.fromkeys([*run.area.backdrops, file]))})
    elif role == "limits":
        edited = run.edit(with_guideline(run, settings_for(role, file)))
    elif role in ("distance", "raster", "polygons"):
        edited = run.edit(_as_covariates(run, file, role))
    else:
        edited = run.edit(settings_for(role, file))
    in_use = {use.file for use in file_uses(edited) if use.role != "unused"}
    return _with_unused(edited, [use.file for use in before if use.file not in in_use])


def _as_covariates(run: Run, file: str, role: CovariateRole) -> dict[str, object]:
    """A new version of a covariate's file takes its place, so that a trend that names it goes on working."""
    for use in file_uses(run):
        if (use.role, use.name) == (role, Path(file).name):
            return {f"covariates.{name}.{covariate_files.KEYS[role]}": file for name in use.covariates}
    samples = contents_in(run, run.study.data.file).table
    return covariate_files.adding(run, file, role, taken=samples.columns if samples else ())


def with_layer(run: Run, file: str) -> Study:
    """The study with a file as a covariate, in the role that its content suggests. Raises if it suits none."""
    holds = contents_in(run, file).holds
    if "polygons" in holds and polygon_attributes(survey.layer(run, file, "upload", "Polygon").columns):
        return with_file(run, file, "polygons")
    return with_file(run, file, "distance" if holds & {"lines", "polygons"} else "raster")


def _with_unused(run: Run, files: list[str]) -> Study:
    return run.study.edit({"data.unused_files": list(dict.fromkeys(files)) or None})


def without_use(run: Run, use: FileUse) -> Study:
    """The study with one use of a file taken away."""
    if use.role == "samples":
        raise InputError("A study needs samples. Make another file the samples first.")
    if use.role == "delivery":
        return without_delivery(run, use.file)
    if use.role == "limits":
        return run.study.edit(with_guideline(run, {"analytes.limits": None, "analytes.guideline": None}))
    if use.role == "unused":
        return _with_unused(run, [file for file in run.study.data.unused_files if file != use.file])
    if use.role == "backdrop":
        return run.study.edit({"area.backdrops": [file for file in run.area.backdrops if file != use.file] or None})
    if use.covariates:
        return run.study.edit(layers.removing(run, use.covariates))
    keys = {
        "coordinates": ["data.coordinates", "data.x", "data.y"],
        "targets": ["area.targets"],
        "boundary": ["area.boundary"],
        "zones": ["area.zones"],
    }
    return run.study.edit(dict.fromkeys(keys[use.role]))


def with_role_changed(run: Run, use: FileUse, role: FileRole) -> Study:
    """The study with the file in another role."""
    if role == use.role:
        return run.study
    return with_file(Run(without_use(run, use), run.cache), use.file, role)


def _with_samples(run: Run, file: str) -> Study:
    """A new study of the file, in which the other files keep their roles, and the former samples are unused."""
    path = _path(run, file)
    run = Run(with_files(run.study, lambda name: str(run.study.folder / name)), run.cache)
    data = run.study.data
    contents = contents_of(path, run.cache)
    unused = [data.file, *(entry.file for entry in data.more_files), *data.unused_files]
    changes: dict[str, object] = {
        "area.boundary": run.area.boundary,
        "area.zones": run.area.zones,
        "area.targets": run.area.targets,
        "area.backdrops": run.area.backdrops,
        "analytes.limits": run.analytes.limits,
        "covariates": {name: recipe for name, recipe in run.study.covariates.items() if not recipe.kriged},
        "data.categories": [name for name in data.categories if name in run.study.covariates],
    }
    if not contents.is_located:
        changes["data.coordinates"] = data.coordinates
    elif data.coordinates:
        unused.append(data.coordinates)
    if contents.headers == contents_in(run, data.file).headers:
        changes["data.crs"] = data.crs
        changes["data.value"] = contents.table.find(data.value) if contents.table else None
    changes["data.unused_files"] = [name for name in unused if Path(name) != path]
    return guessed_study(path, path.parent, {key: value for key, value in changes.items() if value}, run.cache)
