"""Results out: strict JSON, CSV and GeoTIFF."""

import csv
import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.transform import from_origin

from core.arrays import Floats, Objects

NO_DATA = float(np.finfo(np.float32).min)


def jsonable(value: Any) -> Any:
    """Plain lists, tables and scalars, with None in place of NaN and infinity."""
    if dataclasses.is_dataclass(value):
        return {item.name: jsonable(getattr(value, item.name)) for item in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return jsonable(value.tolist())
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(jsonable(value), indent=2, ensure_ascii=False, allow_nan=False) + "\n", "utf-8")


def write_csv(path: Path, columns: Mapping[str, Objects]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(_csv_cell, columns))
        for start in range(0, len(next(iter(columns.values()))), 50_000):
            block = (map(_csv_cell, column[start : start + 50_000].tolist()) for column in columns.values())
            writer.writerows(zip(*block, strict=True))


def _csv_cell(cell: object) -> object:
    if isinstance(cell, float):
        return f"{cell:.12g}" if math.isfinite(cell) else ""
    # A spreadsheet would run text that begins like a formula.
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_geotiff(
    path: Path, bands: Mapping[str, Floats], west: float, north: float, cell: float, crs: str | None
) -> None:
    """Each band is an image whose first row is the southernmost, with NaN where there is no value."""
    height, width = next(iter(bands.values())).shape
    profile = {"height": height, "width": width, "count": len(bands), "dtype": "float32", "compress": "deflate"}
    transform = from_origin(west, north, cell, cell)
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, nodata=NO_DATA, **profile) as tiff:
        for number, (name, image) in enumerate(bands.items(), 1):
            tiff.write(np.where(np.abs(image) < -NO_DATA, image, NO_DATA)[::-1].astype(np.float32), number)
            tiff.set_band_description(number, name)
