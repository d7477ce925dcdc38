"""A site plan or an aerial photograph, redrawn in the coordinates of the maps."""

import io
from dataclasses import dataclass

import numpy as np
import rasterio
from rasterio import transform, warp, windows
from rasterio.enums import ColorInterp, Resampling

from core.arrays import Floats
from core.errors import InputError
from core.io.formats.rasters import check_size, has_earth_crs, opened_tiff
from core.io.source import Source

_MOST_PIXELS = 2400
"""Along the longer side."""
_ANY_PLANE = "EPSG:3857"
"""Given to both sides where neither has a place on Earth, so that nothing is projected."""


@dataclass(frozen=True, eq=False)
class Picture:
    """An image with north up, and the box that it covers."""

    webp: bytes
    bounds: tuple[float, ...]
    """West, south, east and north."""
    notes: tuple[str, ...] = ()

    @property
    def pixels(self) -> np.ndarray:
        """(rows, columns, 4) bytes of red, green, blue and opacity, with north first."""
        from PIL import Image  # most studies have no picture

        return np.asarray(Image.open(io.BytesIO(self.webp)).convert("RGBA"))


def is_photograph(source: Source) -> bool:
    """Whether a GeoTIFF's bands are colours, and so not measurements, as floats and a satellite's many bands are."""
    with opened_tiff(source) as tiff:
        band_count = sum(meaning != ColorInterp.alpha for meaning in tiff.colorinterp)
        is_measured = tiff.dtypes[0].startswith("float") or (tiff.dtypes[0] != "uint8" and band_count > 3)
        return ColorInterp.red in tiff.colorinterp and not is_measured


def read_picture(source: Source, crs: str | None, within: Floats, assumed: str | None = None) -> Picture:
    """Redraw in `crs` the part of a GeoTIFF inside the box `within`. A file with no CRS is taken to be in `assumed`."""
    with opened_tiff(source) as tiff:
        check_size(tiff, source.name)
        is_on_earth = has_earth_crs(tiff)
        file_crs = map_crs = _ANY_PLANE
        if crs:
            file_crs = tiff.crs if is_on_earth else assumed or crs
            map_crs = crs
        window = _window(tiff, warp.transform_bounds(map_crs, file_crs, *within))
        if window is None:
            raise InputError(
                f"{source.name} does not overlap the study's area. Check its CRS, and that of the samples."
            )
        colours, pixels_to_file = _read_reduced(tiff, window)
        image, bounds = _reproject(colours, pixels_to_file, file_crs=file_crs, map_crs=map_crs, within=within)
    if not image[3].any():
        raise InputError(f"{source.name} is blank over the study's area. Check its CRS and its no-data value.")
    webp = io.BytesIO()
    from PIL import Image

    Image.fromarray(np.moveaxis(image, 0, -1)).save(webp, "webp", quality=85, method=1)
    notes = []
    if bool(crs) != is_on_earth:
        notes.append(
            f"Only one of {source.name} and the samples has a CRS; they were taken to share their coordinates."
        )
    return Picture(webp=webp.getvalue(), bounds=bounds, notes=tuple(notes))


def _window(tiff: rasterio.DatasetReader, box: tuple[float, ...]) -> windows.Window | None:
    """The pixels in a box, or None. The file's rows may be turned, or run from south to north."""
    if not np.isfinite(box).all():
        return None
    west, south, east, north = box
    corners = np.array(~tiff.transform * (np.array([west, west, east, east]), np.array([south, north, south, north])))
    first = np.maximum(np.floor(corners.min(axis=1)), 0)
    last = np.minimum(np.ceil(corners.max(axis=1)), [tiff.width, tiff.height])
    if not (last > first).all():
        return None
    return windows.Window(*first.astype(int), *(last - first).astype(int))


def _read_reduced(tiff: rasterio.DatasetReader, window: windows.Window) -> tuple[np.ndarray, rasterio.Affine]:
    """A window's colours at no more than `_MOST_PIXELS` a side, and the map from those pixels to the file's CRS."""
    reduction = max(window.width / _MOST_PIXELS, window.height / _MOST_PIXELS, 1)
    rows = max(round(window.height / reduction), 1)
    columns = max(round(window.width / reduction), 1)
    enlargement = rasterio.Affine.scale(window.width / columns, window.height / rows)
    return _colours(tiff, window, (rows, columns)), tiff.window_transform(window) * enlargement


def _reproject(
    colours: np.ndarray, pixels_to_file: rasterio.Affine, *, file_crs: str, map_crs: str, within: Floats
) -> tuple[np.ndarray, tuple[float, ...]]:
    """The (4, rows, columns) colours with north up in `map_crs`, cut to `within`; and the box that they cover."""
    _, file_rows, file_columns = colours.shape
    x, y = pixels_to_file * (np.array([0, 0, 1, 1]) * file_columns, np.array([0, 1, 0, 1]) * file_rows)
    extent = warp.transform_bounds(file_crs, map_crs, left=x.min(), bottom=y.min(), right=x.max(), top=y.max())
    bounds = np.clip(extent, within[[0, 1, 0, 1]], within[[2, 3, 2, 3]])
    west, south, east, north = bounds
    # Twice the file's resolution, so that a plan's thin lines survive being turned.
    pixel_size = max(east - west, north - south) / min(2 * max(file_rows, file_columns), _MOST_PIXELS)
    rows = max(round((north - south) / pixel_size), 1)
    columns = max(round((east - west) / pixel_size), 1)
    image = np.zeros((4, rows, columns), np.uint8)
    warp.reproject(
        source=colours,
        destination=image,
        src_transform=pixels_to_file,
        src_crs=file_crs,
        dst_transform=transform.from_bounds(*bounds, width=columns, height=rows),
        dst_crs=map_crs,
        resampling=Resampling.bilinear,
    )
    return image, tuple(bounds.tolist())


def _colours(tiff: rasterio.DatasetReader, window: windows.Window, shape: tuple[int, int]) -> np.ndarray:
    """(4, rows, columns) bytes. Bands that are not bytes already are stretched from their 2% to their 98% point."""
    opaque = tiff.dataset_mask(window=window, out_shape=shape) > 0
    if tiff.colorinterp[0] == ColorInterp.palette:
        colour_of_code = tiff.colormap(1)
        codes = tiff.read(1, window=window, out_shape=shape)
        palette = np.array([colour_of_code.get(code, (0, 0, 0, 0)) for code in range(int(codes.max()) + 1)], np.uint8)
        pixels = np.where(opaque[..., None], palette[codes], np.uint8(0))
        return np.moveaxis(pixels, -1, 0).copy()
    bands = tiff.read(_colour_bands(tiff), window=window, out_shape=shape, resampling=Resampling.average)
    if bands.dtype != np.uint8:
        opaque &= np.isfinite(bands).all(axis=0)
        low, high = np.quantile(bands[:, opaque], [0.02, 0.98]) if opaque.any() else (0, 1)
        bands = np.nan_to_num(255 * np.clip((bands - low) / (high - low or 1), 0, 1))
    opacity = np.where(opaque, 255, 0)
    return np.concatenate([np.broadcast_to(bands, (3, *shape)), opacity[None]]).astype(np.uint8)


def _colour_bands(tiff: rasterio.DatasetReader) -> list[int]:
    """The numbers of the red, green and blue bands; or else of the first three, or of the one for grey."""
    meanings = list(tiff.colorinterp)
    primaries = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)
    if all(primary in meanings for primary in primaries):
        return [meanings.index(primary) + 1 for primary in primaries]
    return [1, 2, 3] if tiff.count >= 3 else [1]
