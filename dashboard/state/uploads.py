"""A visitor's files. Each lies under the digest of its content, by which a damaged copy is known."""

import os
import secrets
import shutil
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from core.errors import InputError
from core.io.formats.archives import open_archive
from core.io.source import MEGABYTE, Source
from core.study.bundle import safe_name, unpack
from core.study.disk_cache import RESULTS, trim_results
from core.study.study import Study
from dashboard.state.folder import digest

_SECONDS_SPARED = 120
"""Seconds for which a new file is spared although no study names it yet."""


@contextmanager
def storing() -> Iterator[None]:
    """Turn a failure to write to the state folder into a message with a remedy."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The server cannot store your work ({error.strerror}). Save the study from the Summary tab, and "
            "start Sawgrass with --state on a writable folder."
        ) from None


def write_whole(path: Path, content: bytes) -> None:
    """Write a file, so that an earlier one is replaced only by a whole one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # Not from `tempfile`, whose files ignore the permissions that their folder hands down.
    staged = path.with_name(f".writing-{secrets.token_hex(6)}")
    try:
        staged.write_bytes(content)
        staged.replace(path)
    finally:
        staged.unlink(missing_ok=True)


@lru_cache(256)
def _digest_of(path: Path, size: int, modified: int) -> str:
    """The file's digest. `size` and `modified` only serve as the key of the cache."""
    return digest(path.read_bytes())


class Uploads:
    """Keeps a visitor's files within their quota.

    `mentions` gives the text of all the visitor's stored work; a file is in use while its digest is in it.
    """

    def __init__(self, home: Path, quota_mb: float, mentions: Callable[[], str]) -> None:
        self._home = home
        self._quota = quota_mb * MEGABYTE
        self._mentions = mentions

    def keep(self, name: str, content: bytes) -> Path:
        """Store a file, or repair its stored copy, and return its path."""
        path = self._home / "files" / digest(content) / safe_name(name)
        with storing():
            if not self.is_whole(path):
                self._make_room(name, 0 if path.exists() else len(content))
                write_whole(path, content)
            os.utime(path.parent)
        return path

    def unpack(self, source: Source) -> Study:
        """Open a saved study into the visitor's folder."""
        folder = self._home / "studies" / digest(source.read())
        with open_archive(source) as archive:
            size = sum(member.file_size for member in archive.infolist())
        with storing():
            self._make_room(source.name, 0 if folder.exists() else size)
            return unpack(source, folder)

    def is_whole(self, path: Path) -> bool:
        """Whether a stored file is as it arrived. True of any file outside this visitor's folder."""
        if not path.is_relative_to(self._home):
            return True
        try:
            kind, name, *member = path.relative_to(self._home).parts
            status = path.stat()
            if kind == "files":
                return _digest_of(path, status.st_size, status.st_mtime_ns) == name
            for saved in (self._home / "files" / name).glob("*"):
                with suppress(zipfile.BadZipFile), zipfile.ZipFile(saved) as archive:
                    return archive.getinfo("/".join(member)).file_size == status.st_size
        except (OSError, KeyError, ValueError):
            return False
        return True

    def sweep(self, released: str = "") -> None:
        """Delete what no stored work names. `released` is the text of work that has just been deleted."""
        mentions = self._mentions()
        for folder in (*self._home.glob("files/*"), *self._home.glob("studies/*")):
            settled = folder.name in released or folder.stat().st_mtime < time.time() - _SECONDS_SPARED
            if settled and folder.name not in mentions:
                shutil.rmtree(folder)

    def _bytes_used(self) -> int:
        """Without the stored results, which give way to anything else."""
        used = 0
        for path in self._home.rglob("*"):
            with suppress(FileNotFoundError):  # another window was saving
                if path.is_file() and path.parent != self._home / RESULTS:
                    used += path.stat().st_size
        return used

    def _make_room(self, name: str, size: int) -> None:
        self._home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not size:
            return
        if self._bytes_used() + size > self._quota:
            self.sweep()
        used = self._bytes_used()
        if used + size > self._quota:
            raise InputError(
                f"{name} needs {_in_megabytes(size)}, and you already keep {_in_megabytes(used)} of the "
                f"{_in_megabytes(self._quota)} that this server allows each visitor. Delete a study under the Study "
                "list, or ask for the server's --quota to be raised."
            )
        trim_results(self._home, self._quota - used - size)


def _in_megabytes(size: float) -> str:
    rounded = float(f"{size / MEGABYTE:.3g}")
    return f"{rounded:,g} MB"
