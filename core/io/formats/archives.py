"""Zip archives, opened within the limits and never unpacked by the paths that they hold."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from core.errors import InputError
from core.io.source import MAX_UNPACKED_BYTES, MEGABYTE, Source

ZIP_SIGNATURE = b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, UnicodeDecodeError)
"""`zipfile` has no one error: an unknown method is a RuntimeError, and a bad offset or bzip2 stream an OSError."""
_TABLES = (".csv", ".tsv", ".txt", ".tab", ".ags", ".rdb")
_NO_TABLES = ("readme", "lisezmoi", "license", "licence", "citations", "rights", "verbatim", "multimedia")
"""What portals pack beside the data; the last two are GBIF's."""
_OF_OTHER_ARCHIVES = (".shp", ".shx", ".dbf", ".kml", ".gpkg", ".geojson", ".toml")


@contextmanager
def open_archive(source: Source) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive, and refuse one that is damaged or would unpack to too much.

    `zipfile` stops reading a member at its declared size, so the sum of those sizes is a true bound.
    """
    try:
        with zipfile.ZipFile(source.path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source.name} unpacks to {unpacked / MEGABYTE:,.0f} MB, and the limit is "
                    f"{MAX_UNPACKED_BYTES // MEGABYTE:,} MB. Save only the part that you need."
                )
            yield archive
    except _DAMAGE:
        raise InputError(f"{source.name} is damaged or locked by a password. Save or zip it again.") from None


def members(archive: zipfile.ZipFile) -> dict[PurePosixPath, str]:
    """The files of an archive by lower-case path, without the clutter that macOS adds."""
    paths = {PurePosixPath(name.replace("\\", "/").lower()): name for name in archive.namelist()}
    return {path: name for path, name in paths.items() if "__macosx" not in path.parts and path.name[:2] != "._"}


def table_members(files: dict[PurePosixPath, str]) -> list[str]:
    """Those of an archive's `members` that are text tables; none if it is a map layer or a saved study."""
    if any(path.suffix in _OF_OTHER_ARCHIVES for path in files):
        return []
    return [name for path, name in files.items() if path.suffix in _TABLES and path.stem not in _NO_TABLES]


def holds_tables(source: Source) -> bool:
    """Whether a zip archive is one of text tables."""
    with open_archive(source) as archive:
        return bool(table_members(members(archive)))


def is_workbook(source: Source) -> bool:
    """Whether a zip archive is an xlsx or ods workbook."""
    with open_archive(source) as archive:
        return any(path.parts[:1] == ("xl",) or str(path) == "content.xml" for path in members(archive))
