"""Values of a GeoTIFF at points."""

import io
import warnings

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.windows import Window

from core.arrays import Floats
from core.errors import InputError
from core.io.source import MAX_UNPACKED_BYTES, MEGABYTE, Source

_TIFF_SIGNATURES = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")


def sample_raster(source: Source, xy: Floats, crs: str | None) -> tuple[Floats, tuple[str, ...]]:
    """The first band's value in the pixel under each point (NaN where it has none), and notes."""
    remedy = "Export it as a GeoTIFF with its CRS."
    if not source.read(4).startswith(_TIFF_SIGNATURES):
        raise InputError(f"{source.name} is not a GeoTIFF. {remedy}")
    try:
        # From memory and with one driver, GDAL has no side files or references to follow.
        with warnings.catch_warnings(action="ignore"), rasterio.open(io.BytesIO(source.read()), driver="GTiff") as tiff:
            if tiff.transform.is_identity:
                raise InputError(f"{source.name} does not say where it lies. {remedy}")
            return _sample(tiff, source.name, xy, crs)
    except rasterio.errors.RasterioError:
        raise InputError(f"{source.name} is damaged. {remedy}") from None


def _sample(tiff: rasterio.DatasetReader, name: str, xy: Floats, crs: str | None) -> tuple[Floats, tuple[str, ...]]:
    unpacked = tiff.width * tiff.height * tiff.count * np.dtype(tiff.dtypes[0]).itemsize
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to {unpacked / MEGABYTE:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES // MEGABYTE:,} MB. Clip it to the study's area."
        )
    x, y = xy.T
    notes = [f"{name} has {tiff.count} bands; the first was used."] if tiff.count > 1 else []
    if crs and tiff.crs:
        x, y = Transformer.from_crs(crs, CRS.from_wkt(tiff.crs.to_wkt()), always_xy=True).transform(x, y)
        if tiff.crs.is_geographic:
            x = (x - tiff.bounds.left) % 360 + tiff.bounds.left
    elif crs or tiff.crs:
        notes.append(f"Only one of {name} and the samples has a CRS; they were taken to share it.")
    inverse = ~tiff.transform
    column = np.floor(inverse.a * x + inverse.b * y + inverse.c)
    row = np.floor(inverse.d * x + inverse.e * y + inverse.f)
    inside = (column >= 0) & (column < tiff.width) & (row >= 0) & (row < tiff.height)
    values = np.full(len(xy), np.nan)
    if inside.any():
        rows, columns = row[inside].astype(int), column[inside].astype(int)
        window = Window.from_slices((rows.min(), rows.max() + 1), (columns.min(), columns.max() + 1))
        pixels = tiff.read(1, window=window, masked=True)[rows - rows.min(), columns - columns.min()]
        values[inside] = pixels.astype(float).filled(np.nan) * tiff.scales[0] + tiff.offsets[0]
    return np.where(np.isfinite(values), values, np.nan), tuple(notes)
