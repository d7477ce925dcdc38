"""A study of files that are given at once. Their content decides the role of each, and never their order."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from core.errors import InputError
from core.ingest.layer_columns import polygon_attributes, speaks_of_land
from core.ingest.samples import LEAST_SAMPLES
from core.io.formats.layers import Layer
from core.io.layout.joins import shared_sites
from core.io.notation.names import fold
from core.study.analytes import limits
from core.study.cache import Cache
from core.study.data import survey, variables
from core.study.deliveries.adding import is_delivery, oldest_first
from core.study.files.contents import (
    FileContents,
    contents_of,
    is_table_with_another_separator,
    why_not_limits,
    why_not_samples,
)
from core.study.files.covariate_files import KEYS, is_dense, is_map_of_land, places_of, useful_columns
from core.study.files.roles import FileRole, contents_in, settings_for, with_file, with_layer
from core.study.guess import bare_study, guessed_study, with_an_analyte
from core.study.run import Run
from core.study.study import Study

_FEW_INSIDE = 0.05
"""Polygons with a smaller share of the samples lie beside them, as a lake does."""
_MOST_CLASSES = 12
_LEAST_LATTICE_FILL = 0.2
_LEAST_LATTICE_POINTS = 50
_LEAST_SHARE_COVERED = 0.5
"""Of the samples. A layer that covers fewer is of another place."""

Files = Mapping[Path, FileContents]


def study_of_files(paths: list[Path], cache: Cache) -> Study:
    """A study that names every one of the files, if only as unused. Raises if none can be the samples."""
    in_order = sorted((path.absolute() for path in paths), key=lambda path: (path.name, path))
    files = {path: contents_of(path, cache) for path in in_order}
    samples, *later = _with_deliveries(_samples_among(files, cache), files, cache)
    roles: dict[Path, FileRole] = {samples: "samples"}
    roles |= dict.fromkeys(later, "delivery")

    def study() -> Study:
        return _guessed(samples, _settings(roles) | _value_beside(files, roles), cache)

    def undecided() -> Files:
        return {path: contents for path, contents in files.items() if path not in roles}

    if coordinates := _coordinates_for(samples, {samples: files[samples], **undecided()}):
        roles[coordinates] = "coordinates"
    dense = [path for path in undecided() if _is_dense_beside(path, samples, files)]
    grids = [path for path in undecided() if _are_targets_for(files[path], files[samples], is_dense=path in dense)]
    if grids:
        roles[max(grids, key=lambda path: files[path].rows)] = "targets"
    roles |= {path: "raster" for path in dense if path not in roles}
    if polygons := [path for path, contents in undecided().items() if "polygons" in contents.holds]:
        roles |= _roles_of_polygons(Run(study(), cache), polygons)
    for path, contents in undecided().items():
        if "limits" not in roles.values() and not why_not_limits(contents, files[samples]):
            roles[path] = "limits" if _gives_limits(Run(study(), cache), path) else "unused"
        else:
            roles[path] = _role_of_layer(contents)
    return _with_covariates(Run(study(), cache), roles)


def _with_deliveries(fullest: Path, files: Files, cache: Cache) -> list[Path]:
    """All files of samples that belong with the fullest, the oldest first. The first must have places."""

    def run_of(path: Path, coordinates: Path | None = None) -> Run:
        return Run(bare_study(path, path.parent).edit({"data.coordinates": coordinates and str(coordinates)}), cache)

    coordinates = _coordinates_for(fullest, files)
    if coordinates and files[coordinates].values and is_delivery(run_of(coordinates), fullest):
        fullest = coordinates  # it has results of its own, and is no mere list of sites
        coordinates = None
    run = run_of(fullest, coordinates)
    others = [path for path in files if path not in (fullest, coordinates) and not _is_beside(path, fullest, files)]
    in_order = oldest_first(run, [fullest, *(path for path in others if is_delivery(run, path))], fullest)
    if coordinates:
        located = [path for path in in_order if _coordinates_for(path, files) == coordinates]
    else:
        located = [path for path in in_order if files[path].is_located]
    first = next(iter(located), fullest)
    return [first, *(path for path in in_order if path != first)]


def _is_beside(points: Path, samples: Path, files: Files) -> bool:
    """Whether a table is a sensor's survey or a list of targets, and lacks something that the samples measured."""
    if all(fold(header) in files[points].headers for header in files[samples].values):
        return False
    is_dense = _is_dense_beside(points, samples, files)
    return is_dense or _are_targets_for(files[points], files[samples], is_dense=False)


def _guessed(samples: Path, changes: Mapping[str, object], cache: Cache) -> Study:
    """A new study. If a delivery has a question, its columns are guessed from the first file alone."""
    study = guessed_study(samples, samples.parent, changes, cache)
    if study.data.value or not study.data.more_files:
        return study
    alone = guessed_study(samples, samples.parent, {**changes, "data.more_files": None}, cache)
    return alone.edit({"data.more_files": study.data.more_files})


def with_layers_added(run: Run, paths: list[Path]) -> Study | None:
    """The study with the files as covariates, if each is a raster, dense points or a map of land over its samples."""
    try:
        place_count = len(np.unique(survey.samples(run).xy, axis=0))
        for path in sorted(paths):
            if not _is_layer_for(run, str(path), place_count):
                return None
            run = Run(with_layer(run, str(path)), run.cache)
            names = [name for name, recipe in run.study.covariates.items() if recipe.layer_file == str(path)]
            if all(variables.at_samples(run, name).known.mean() < _LEAST_SHARE_COVERED for name in names):
                return None
    except InputError:  # they are then taken for a new study, which says what is wrong with them
        return None
    return run.study


def _is_layer_for(run: Run, file: str, place_count: int) -> bool:
    contents = contents_in(run, file)
    if "polygons" in contents.holds:
        return is_map_of_land(survey.layer(run, file, "upload", "Polygon"))
    if fold(run.study.data.value) in contents.headers:  # more results of what is mapped, however many
        return False
    return "raster" in contents.holds or is_dense(contents, contents_in(run, run.study.data.file), place_count)


def _with_covariates(run: Run, roles: Mapping[Path, FileRole]) -> Study:
    """Add the files that are covariates. The zones are one too, where they have a class of land beside their names."""
    for path, role in sorted(roles.items(), key=lambda pair: (pair[0].name, pair[0])):
        if role == "zones" and _has_class_beside_names(survey.layer(run, str(path), "upload", "Polygon")):
            role = "polygons"
        if role in KEYS:
            try:
                run = Run(with_file(run, str(path), role), run.cache)
            except InputError:
                run = Run(with_file(run, str(path), "unused"), run.cache)
    return run.study


def _has_class_beside_names(layer: Layer) -> bool:
    return any(speaks_of_land(header) for header in polygon_attributes(layer.columns))


def _value_beside(files: Files, roles: Mapping[Path, FileRole]) -> dict[str, object]:
    """Where the likeliest value is one that dense points have too, the likeliest that they lack."""
    samples = next(files[path] for path, role in roles.items() if role == "samples")
    mapped = {header for path, role in roles.items() if role in ("raster", "targets") for header in files[path].headers}
    others = [header for header in samples.values if fold(header) not in mapped]
    return {"data.value": others[0]} if others and others[0] != samples.values[0] else {}


def _settings(roles: Mapping[Path, FileRole]) -> dict[str, object]:
    changes: dict[str, object] = {}
    for path, role in roles.items():
        if role not in ("samples", "delivery", "backdrop", "unused", *KEYS):
            changes |= settings_for(role, str(path))
    changes["data.more_files"] = [str(path) for path, role in roles.items() if role == "delivery"]
    changes["area.backdrops"] = [str(path) for path, role in roles.items() if role == "backdrop"]
    changes["data.unused_files"] = [str(path) for path, role in roles.items() if role == "unused"]
    return {key: value for key, value in changes.items() if value}


def _samples_among(files: Files, cache: Cache) -> Path:
    """The fullest table of results: first of those that another locates, then of those that serve no other."""
    candidates = [path for path, contents in files.items() if not why_not_samples(contents)]
    if not candidates:
        for path, contents in files.items():
            if contents.problem and is_table_with_another_separator(path, cache):
                return path  # its study opens on the question, with the controls that answer it
        raise InputError(" ".join(why_not_samples(contents) for contents in files.values()))

    def likelihood(path: Path) -> tuple[bool, bool, bool, int]:
        contents = files[path]
        results = contents.rows * len(contents.values)
        is_joined = results > 0 and _coordinates_for(path, files) is not None
        serves_another = any(
            _are_targets_for(contents, files[other], is_dense=False) or _is_dense_beside(path, other, files)
            for other in candidates
        )
        return is_joined, not serves_another, results > 0 and contents.is_located, results

    return max(candidates, key=likelihood)


def _coordinates_for(path: Path, files: Files) -> Path | None:
    """The table that locates the sites of a file without coordinates. A plain list of sites goes before samples."""
    results = files[path]
    if results.table is None or results.is_located:
        return None
    locating = [
        other
        for other, contents in files.items()
        if contents.table and contents.table.axes() and shared_sites(results.table, contents.table)
    ]
    return min(locating, key=lambda other: len(files[other].values), default=None)


def _is_dense_beside(points: Path, samples: Path, files: Files) -> bool:
    """Whether a table is a sensor's survey beside another, which has results at enough known places to be mapped."""
    if points == samples or files[points].table is None or not files[samples].values:
        return False
    place_count = len(places_of(files[_coordinates_for(samples, files) or samples]))
    return place_count >= LEAST_SAMPLES and is_dense(files[points], files[samples], place_count)


def _are_targets_for(points: FileContents, samples: FileContents, *, is_dense: bool) -> bool:
    """Whether a table lists places to predict at.

    It outnumbers the sampled places and lacks what was measured; and it is a lattice, or holds only covariates.
    Of dense points, only a lattice does that shares a covariate with the samples: it was made for them.
    """
    if not (points.is_located and samples.values) or fold(samples.values[0]) in points.headers:
        return False
    places = places_of(points)
    if len(places) <= (len(places_of(samples)) or samples.rows) or points.headers_of("date", "survey"):
        return False
    is_lattice = len(places) == points.rows and _is_lattice(places)
    if is_dense:
        return is_lattice and any(fold(header) in samples.headers for header in useful_columns(points))
    if is_lattice:
        return True
    assert points.table is not None
    columns = points.table.columns
    are_classes = all(len(pd.unique(columns[header])) <= _MOST_CLASSES for header in points.values)
    return are_classes and points.headers - points.headers_of("place", "site", "identifier") <= samples.headers


def _is_lattice(places: pd.DataFrame) -> bool:
    nodes = places.nunique().prod()
    return len(places) >= max(_LEAST_LATTICE_POINTS, _LEAST_LATTICE_FILL * nodes)


def _roles_of_polygons(run: Run, paths: list[Path]) -> dict[Path, FileRole]:
    """Zones are several polygons with attributes, the boundary holds most samples, and a lake is a feature.

    A map of the land is a covariate, and so are any other polygons with attributes.
    """
    share_inside: dict[Path, float] = {}
    for path in paths:
        with suppress(InputError):
            bounded = with_an_analyte(run).edit({"area.boundary": str(path)})
            inside = shapely.intersects_xy(survey.boundary(bounded).shape, *survey.samples(bounded).xy.T)
            share_inside[path] = float(inside.mean())
    roles: dict[Path, FileRole] = {path: "distance" for path, share in share_inside.items() if share < _FEW_INSIDE}
    layers = {path: survey.layer(run, str(path), "upload", "Polygon") for path in paths if path not in roles}
    roles |= {path: "polygons" for path, layer in layers.items() if is_map_of_land(layer)}
    divided = [path for path, layer in layers.items() if path not in roles and len(layer.shapes) > 1 and layer.columns]
    if divided:
        roles[max(divided, key=lambda path: len(layers[path].shapes))] = "zones"
    if outlines := [path for path in paths if path not in roles]:
        roles[max(outlines, key=lambda path: share_inside.get(path, 0))] = "boundary"
    return {path: roles.get(path, "polygons") for path in paths}


def _gives_limits(run: Run, path: Path) -> bool:
    try:
        return bool(limits.table(run.edit({"analytes.limits": str(path)})).limits)
    except InputError:
        return False


def _role_of_layer(contents: FileContents) -> FileRole:
    if "lines" in contents.holds:
        return "distance"
    if "raster" in contents.holds:
        return "raster"
    return "backdrop" if "photograph" in contents.holds else "unused"
