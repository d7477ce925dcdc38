"""Values of a GeoTIFF at points."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio._err import CPLE_BaseError
from rasterio.enums import ColorInterp
from rasterio.windows import Window

from core.arrays import Floats
from core.errors import InputError, counted, listing
from core.io.notation.numbers import Spelling, missing_codes
from core.io.source import MAX_UNPACKED_BYTES, MEGABYTE, Source

_TIFF_SIGNATURES = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
_ENDS_OF_TYPES = (-(2**31), 1 - 2**31, -32768, -32767, 32767, 65535, 2**31 - 1, 2**32 - 1)


def is_tiff(source: Source) -> bool:
    return source.read(4).startswith(_TIFF_SIGNATURES)


@contextmanager
def opened_tiff(source: Source) -> Iterator[rasterio.DatasetReader]:
    """Open a GeoTIFF, and refuse one that is damaged or does not say where it lies."""
    remedy = "Export it as a GeoTIFF with its CRS."
    if not is_tiff(source):
        raise InputError(f"{source.name} is not a GeoTIFF. {remedy}")
    try:
        # From memory and with one driver, GDAL has no side files or references to follow.
        with warnings.catch_warnings(action="ignore"), rasterio.open(io.BytesIO(source.read()), driver="GTiff") as tiff:
            if tiff.transform.is_identity or tiff.transform.is_degenerate:
                raise InputError(f"{source.name} does not say where it lies. {remedy}")
            if not _has_possible_pixels(tiff.transform):
                raise InputError(f"{source.name} gives its pixels an impossible size or place. {remedy}")
            yield tiff
    # rasterio lets some of GDAL's errors through as they are, and has no public name for them.
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError, UnicodeDecodeError):
        raise InputError(f"{source.name} is damaged. {remedy}") from None


def _has_possible_pixels(transform: rasterio.Affine) -> bool:
    """Whether pixels lie on Earth, and are no slivers. GDAL may warp others for ever."""
    if not (np.abs(transform[:6]) < 1e9).all():
        return False
    longest, shortest = np.linalg.svd([[transform.a, transform.b], [transform.d, transform.e]], compute_uv=False)
    return bool(longest < 1e6 and shortest > max(longest / 1e4, 1e-10))


def check_size(tiff: rasterio.DatasetReader, name: str) -> None:
    """Refuse a raster that holds complex numbers, or that would unpack to too much."""
    if tiff.dtypes[0].startswith("complex"):
        raise InputError(f"{name} holds complex numbers. Export the amplitude, or another real band.")
    unpacked = tiff.width * tiff.height * tiff.count * np.dtype(tiff.dtypes[0]).itemsize
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to {unpacked / MEGABYTE:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES // MEGABYTE:,} MB. Clip it to the study's area."
        )


def has_earth_crs(tiff: rasterio.DatasetReader) -> bool:
    """Whether the raster's CRS gives it a place on Earth, which a local one does not."""
    return bool(tiff.crs and (tiff.crs.is_projected or tiff.crs.is_geographic))


def band_names(source: Source) -> dict[str, int]:
    """The number of each band of values, by its description; or by that number, where descriptions are lacking."""
    with opened_tiff(source) as tiff:
        numbers = [number for number in tiff.indexes if tiff.colorinterp[number - 1] != ColorInterp.alpha] or [1]
        names = [(tiff.descriptions[number - 1] or "").strip() or str(number) for number in numbers]
    if len(set(names)) < len(names):
        names = [str(number) for number in numbers]
    return dict(zip(names, numbers, strict=True))


def has_palette(source: Source) -> bool:
    """Whether a GeoTIFF gives a colour to each of its codes, as a map of classes does."""
    with opened_tiff(source) as tiff:
        return bool(tiff.colorinterp[0] == ColorInterp.palette)


def sample_raster(source: Source, xy: Floats, crs: str | None, band: int = 1) -> tuple[Floats, tuple[str, ...]]:
    """A band's value in the pixel under each point (NaN where it has none), and notes. `xy` is in `crs`."""
    name = source.name
    notes = []
    with opened_tiff(source) as tiff:
        check_size(tiff, name)
        x, y = xy.T
        if crs and tiff.crs:
            x, y = _in_raster_crs(tiff, xy, crs=crs, name=name)
        elif crs or has_earth_crs(tiff):
            notes.append(f"Only one of {name} and the samples has a CRS; they were taken to share it.")
        if band > tiff.count:
            raise InputError(f"{name} has {counted(tiff.count, 'band')}, and no band {band}. Choose another.")
        values = _pixel_values(tiff, x, y, band=band)
        if codes := _undeclared_no_data(tiff, values, band):
            values[np.isin(_as_typed(values), codes)] = np.nan
            notes.append(
                f"{name}: {listing((f'{code:.7g}' for code in codes), 4)} was taken as a missing value, though the "
                "file does not declare it as no-data. If it is a measurement, save the raster in another unit."
            )
        values = values * tiff.scales[band - 1] + tiff.offsets[band - 1]
    return np.where(np.isfinite(values), values, np.nan), tuple(notes)


def _in_raster_crs(tiff: rasterio.DatasetReader, xy: Floats, *, crs: str, name: str) -> tuple[Floats, Floats]:
    try:
        x, y = Transformer.from_crs(crs, CRS.from_wkt(tiff.crs.to_wkt()), always_xy=True).transform(xy[:, 0], xy[:, 1])
    except ProjError:
        raise InputError(
            f"{name} has a local or unknown CRS, so there is no telling where it lies among the samples. "
            "Assign it its true CRS in a GIS, and export it again."
        ) from None
    if tiff.crs.is_geographic:  # its longitudes may run from 0 to 360
        x = (x - tiff.bounds.left) % 360 + tiff.bounds.left
    return x, y


def _pixel_values(tiff: rasterio.DatasetReader, x: Floats, y: Floats, *, band: int) -> Floats:
    """A band's stored value under each point; NaN outside the raster, and where it declares no data."""
    inverse = ~tiff.transform
    column = np.floor(inverse.a * x + inverse.b * y + inverse.c)
    row = np.floor(inverse.d * x + inverse.e * y + inverse.f)
    inside = (column >= 0) & (column < tiff.width) & (row >= 0) & (row < tiff.height)
    values = np.full(len(x), np.nan)
    if inside.any():
        rows = row[inside].astype(int)
        columns = column[inside].astype(int)
        window = Window.from_slices((rows.min(), rows.max() + 1), (columns.min(), columns.max() + 1))
        pixels = tiff.read(band, window=window, masked=True)[rows - rows.min(), columns - columns.min()]
        values[inside] = pixels.astype(float).filled(np.nan)
    return values


def _undeclared_no_data(tiff: rasterio.DatasetReader, sampled: Floats, band: int) -> list[float]:
    """The values, such as −9999, that mean no data though the file does not say so.

    They are judged against pixels from all over the raster, so that the samples and the map get the same answer.
    """
    shape = (min(tiff.height, 500), min(tiff.width, 500))
    overview = tiff.read(band, out_shape=shape, masked=True).astype(float).filled(np.nan).ravel()
    values = np.concatenate([overview, sampled])
    values = np.unique(_as_typed(values[np.isfinite(values)]))
    # The ends of a type of whole numbers are codes that tables do not have.
    is_end_of_type = np.isin(values, _ENDS_OF_TYPES)
    codes = missing_codes(values[~is_end_of_type], Spelling())
    largest = np.abs(values[~is_end_of_type & ~np.isin(values, codes)]).max(initial=0)
    return [*codes, *values[is_end_of_type & (np.abs(values) > 2 * largest)]]


def _as_typed(values: Floats) -> Floats:
    """Round values to what a person would have typed: a 32-bit raster holds −999.9 as −999.900024.

    The largest floats are first brought within reach of arithmetic.
    """
    return np.round(np.clip(values, -1e300, 1e300), 3)
