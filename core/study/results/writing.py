"""Writing the results to a folder."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import shapely

from core.errors import InputError
from core.io import write
from core.study.results.outputs import Outputs

_MANIFEST = "results.json"


def write_results(outputs: Outputs, summary: Mapping[str, Any], folder: Path, extra: Mapping[str, bytes]) -> None:
    """`extra` are further files. Files that an earlier run listed as its own, and this one lacks, are removed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = write.listed_files(folder / _MANIFEST)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as name:
            staging = Path(name)
            write_files(outputs, staging)
            for file, content in extra.items():
                (staging / file).write_bytes(content)
            files = sorted(path.name for path in staging.iterdir())
            write.write_json(staging / _MANIFEST, {**summary, "files": files})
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
