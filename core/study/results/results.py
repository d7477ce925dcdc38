"""Computing every section of a study, and writing the results."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from core.errors import InputError
from core.io import write
from core.parallel import one_blas_thread
from core.study.results import area, change, design, model, survey
from core.study.results.outputs import Outputs
from core.study.stages import change as change_stage
from core.study.stages import model as model_stage
from core.study.stages import survey as survey_stage
from core.study.stages.run import Run
from core.study.study import Study
from core.version import __version__

_MANIFEST = "results.json"


class Results:
    """What `run` returns."""

    def __init__(self, outputs: Outputs) -> None:
        self._outputs = outputs
        self.summary: dict[str, Any] = write.jsonable(outputs.summary | {"warnings": outputs.warnings})
        """The contents of results.json."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The CSV files by name, without the extension."""
        return {name: pd.DataFrame(dict(columns)).infer_objects() for name, columns in self._outputs.tables.items()}

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write every file. They replace those of an earlier run only once all have been written."""
        write_results(self, Path(folder), {})


def run(study: Study) -> Results:
    """Compute the sections that the study has. Raises `InputError` for anything that the user must correct."""
    with one_blas_thread():
        return collect(Run(study))


def collect(run: Run) -> Results:
    study, samples = run.study, survey_stage.samples(run)
    out = Outputs(survey_stage.frame(run))
    out.summary |= {"version": __version__, "title": study.title, "seed": study.seed, "data": None}
    out.warn([*samples.notes, *survey_stage.boundary(run).notes])
    modelled = bool(study.model or study.exceedance or study.dependence)
    for wanted, add in (
        (study.explore, survey.add_explore),
        (modelled, model.add_model),
        (study.area or modelled or study.change, survey.add_area),
        (study.dependence, model.add_dependence),
        (study.exceedance, area.add_exceedance),
        (study.change, change.add_change),
        (study.design, design.add_design),
        (study.roving, design.add_roving),
    ):
        if wanted:
            add(run, out)
    by_models = model_stage.model_inputs(run).set_aside if modelled else ()
    survey.add_data(run, out, by_models + (change_stage.rung(run, "M5").inputs.set_aside if study.change else ()))
    return Results(out)


def write_results(results: Results, folder: Path, extra: Mapping[str, bytes]) -> None:
    """`extra` are further files. Files that an earlier run listed as its own, and this one lacks, are removed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = write.listed_files(folder / _MANIFEST)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as name:
            staging = Path(name)
            write_files(results._outputs, staging)
            for file, content in extra.items():
                (staging / file).write_bytes(content)
            files = sorted(path.name for path in staging.iterdir())
            write.write_json(staging / _MANIFEST, results.summary | {"files": files})
            for file in (*files, _MANIFEST):
                (staging / file).replace(folder / file)
        for file in earlier - set(files):
            (folder / file).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"The results cannot be written to {folder}: {error.strerror or error}. Choose another folder."
        ) from None


def write_files(out: Outputs, folder: Path) -> None:
    frame = out.frame
    for name, columns in out.tables.items():
        write.write_csv(folder / f"{name}.csv", columns)
    if out.tables:
        write.write_workbook(folder / "tables.xlsx", out.tables)
    for name, (grid, bands) in out.rasters.items():
        corner = grid.west / frame.unit, (grid.south + grid.shape[0] * grid.cell) / frame.unit
        write.write_geotiff(folder / f"{name}.tif", bands, grid.image, *corner, grid.cell / frame.unit, frame.crs)
    for name, (shapes, columns) in out.layers.items():
        write.write_layer(folder / "layers.gpkg", name, shapely.transform(shapes, frame.to_working), columns, frame.crs)
    for name, columns in out.field_sites.items():
        write.write_field_sites(folder / name, columns)
