"""Writing the results to a folder."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import shapely

from core.errors import InputError
from core.io import write
from core.io.replacing import check_targets, is_among, replacing
from core.io.waypoints import write_waypoints
from core.study.bundle import input_files
from core.study.cleanup.keys import CLEANUP_FILES
from core.study.results.exports import export_names, write_exports
from core.study.results.outputs import Outputs
from core.study.study import Study

_MANIFEST = "results.json"
_FILE_OF_TABLE = {"samples": "samples_used"}
"""Many users call their own file samples.csv."""


def planned_files(study: Study, with_report: bool, documents: Iterable[str] = ()) -> set[str]:
    """The files that a run of the study may write, known before any work. `documents` are "pdf" and "docx"."""
    has_model = study.model or study.exceedance or study.dependence or study.cleanup
    files = {_MANIFEST, "samples_used.csv", "set_aside.csv", "news.csv", "tables.xlsx"}
    files |= {f"report.{form}" for form in documents}
    of_the_report = {"report.html"}
    if study.data.more_files:
        files.add("revisions.csv")
    if study.explore:
        files.add("variograms.csv")
        of_the_report.add("variograms.png")
    if has_model:
        files |= {"coefficients.csv", "validation.csv", "predictions.csv", "predictions.tif"}
        of_the_report |= {"model.png", "prediction.png", "uncertainty.png"}
    if study.area or has_model or study.change or study.time:
        files.add("layers.gpkg")
    if study.exceedance:
        files |= {"exceedance.csv", "class_shares.csv"}
        of_the_report.add("probability.png")
    if study.exceedance and study.data.weight:
        files |= {"weighted.csv", "weighted_change.csv", "weighted_distribution.csv"}
    if study.compliance:
        files |= {"compliance.csv", "exceeding_samples.csv"}
    if study.management:
        files |= {"management.csv", *export_names("management")}
    if study.cleanup:
        files |= CLEANUP_FILES
        of_the_report.add("cleanup.png")
    if study.exceedance and study.data.top:
        files |= {"depth_layers.csv", "columns.csv", "columns.tif"}
    if study.change:
        files |= {"change.csv", "change.tif", "mean_change.csv"}
        of_the_report.add("change.png")
    if study.time:
        files |= {"time.csv", "slopes.csv", "slopes.tif", "site_trends.csv", "site_visits.csv"}
    if study.design:
        files |= _site_files("design") | {"design.tif", "site_ranking.csv"}
        of_the_report.add("design.png")
    if study.analytes and study.analytes.overview:
        files |= {"analytes.csv", "analyte_sites.csv"}
    if study.roving:
        files |= _site_files("roving")
    return files | of_the_report if with_report else files


def _site_files(stem: str) -> set[str]:
    return {f"{stem}.{suffix}" for suffix in ("csv", "geojson", "gpx", "kml")}


def check_folder(study: Study, folder: Path, with_report: bool, force: bool, documents: Iterable[str] = ()) -> None:
    """Refuse now what `write_results` would refuse after the work."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not (os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()):
        raise InputError(f"{nearest} is not a folder that can be written to. Choose another place for the results.")
    _check(folder, planned_files(study, with_report, documents), inputs=input_files(study), force=force)


def write_results(
    outputs: Outputs,
    summary: Mapping[str, Any],
    folder: Path,
    extra: Mapping[str, bytes],
    inputs: Sequence[Path] = (),
    force: bool = False,
) -> None:
    """Write all the files of a run, and those in `extra`, or none.

    Files of an earlier run that this one lacks are removed, unless they are inputs.
    """
    with replacing(folder, create=True) as batch:
        write_files(outputs, batch.folder)
        for file, content in extra.items():
            (batch.folder / file).write_bytes(content)
        files = sorted(path.name for path in batch.folder.iterdir())
        write.write_json(batch.folder / _MANIFEST, {**summary, "files": files})
        _check(folder, (*files, _MANIFEST), inputs=inputs, force=force)
        batch.remove += [name for name in _earlier_run(folder) if not is_among(folder / name, inputs)]
        batch.last = _MANIFEST


def _check(folder: Path, files: Iterable[str], *, inputs: Sequence[Path], force: bool) -> None:
    earlier = _earlier_run(folder)
    targets = [folder / file for file in sorted(files)]
    check_targets(targets, inputs, is_ours=lambda path: path.name in earlier, force=force)


def _earlier_run(folder: Path) -> set[str]:
    """The files that an earlier run wrote to the folder.

    Another program's results.json may have a list of files too, so it must look like ours.
    """
    try:
        summary = json.loads((folder / _MANIFEST).read_text("utf-8"))
        if not {"version", "seed", "data", "warnings"} <= summary.keys():
            return set()
        plain_names = [name for name in summary["files"] if name == Path(name).name and "." in name[1:-1]]
        return {_MANIFEST, *plain_names}
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return set()


def write_files(outputs: Outputs, folder: Path) -> None:
    """Write the tables, rasters, layers, outlines and waypoints, with no check on what they replace."""
    frame = outputs.frame
    tables = {_FILE_OF_TABLE.get(name, name): columns for name, columns in outputs.tables.items()}
    for name, columns in tables.items():
        write.write_csv(folder / f"{name}.csv", columns)
    if tables:
        write.write_workbook(folder / "tables.xlsx", tables)
    for name, (grid, bands) in outputs.rasters.items():
        north = grid.south + grid.shape[0] * grid.cell
        write.write_geotiff(
            folder / f"{name}.tif",
            bands,
            grid.image,
            west=grid.west / frame.unit,
            north=north / frame.unit,
            cell=grid.cell / frame.unit,
            crs=frame.crs,
        )
    for name, (shapes, columns) in outputs.layers.items():
        in_working_crs = shapely.transform(shapes, frame.to_working)
        write.write_layer(folder / "layers.gpkg", name, shapes=in_working_crs, columns=columns, crs=frame.crs)
    for name, polygons in outputs.exports.items():
        write_exports(folder, name, polygons, frame)
    for name, columns in outputs.field_sites.items():
        write_waypoints(folder / name, columns)
