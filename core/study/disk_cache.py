"""Results on disk, each under the digest of its calculation and the version of the code.

A file is a seal and then the packed result. The seal is an HMAC of the file's name and the result under the server's
key, and is checked before anything is unpacked. So a torn file, a renamed one, or one from elsewhere is only a miss.
"""

import hmac
import logging
import math
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from core.study.packing import pack, unpack

RESULTS = "results"
"""The folder within an owner's own that holds their results."""
_MOST_BYTES = 1_000_000_000
"""Of one owner's results, whatever their quota."""
_LEAST_FREE_BYTES = 1_000_000_000
"""Results never take the last of the disk, which the visitors' own work needs."""
_SEAL_BYTES = 32
_SECONDS_BETWEEN_COUNTS = 2.0

log = logging.getLogger("sawgrass")


@dataclass
class DiskCache:
    """The results in an owner's folder, `home`. They get what the owner's other files leave of the quota."""

    home: Path
    key: bytes = field(repr=False)
    version: str
    quota_bytes: float = math.inf
    also_read: tuple[Path, ...] = ()
    """The folders of other owners, whose results are only read."""
    is_closed: bool = False
    """Set when the results have been deleted, so that a calculation that is still running adds none."""
    _spare_bytes: float = field(default=0.0, init=False)
    _counted_at: float = field(default=-math.inf, init=False)

    @property
    def folder(self) -> Path:
        return self.home / RESULTS

    def holds(self, digest: bytes) -> bool:
        return any(path.exists() for path in self._paths(digest))

    def load(self, digest: bytes, arguments: Any) -> list[Any]:
        """The result as a list of one; an empty list if there is none that can be trusted."""
        for path in self._paths(digest):
            try:
                with path.open("rb") as file:
                    seal = file.read(_SEAL_BYTES)
                    packed = file.read()
            except OSError:
                continue
            if not hmac.compare_digest(seal, self._seal(path, packed)):
                log.warning("The stored result %s is damaged, and is computed again.", path)
                continue
            with suppress(OSError):
                os.utime(path)
            try:
                return [unpack(packed, arguments)]
            except Exception as fault:  # whatever it is, computing again is the remedy
                log.warning("The stored result %s cannot be read (%r), and is computed again.", path, fault)
        return []

    def save(self, digest: bytes, result: Any, arguments: Any) -> None:
        """Store a result if it is data and there is room. A failure costs only the time to compute it again."""
        try:
            packed = pack(result, arguments)
        except Exception as fault:
            log.debug("A result is not stored: %r", fault)
            return
        path = self._paths(digest)[0]
        staged = path.with_name(f"{path.name}.{secrets.token_hex(4)}")
        with suppress(OSError):
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            if self.is_closed or not self._make_room(_SEAL_BYTES + len(packed)):
                return
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                with staged.open("wb") as file:
                    file.write(self._seal(path, packed))
                    file.write(packed)
                staged.replace(path)
            finally:
                staged.unlink(missing_ok=True)

    def _paths(self, digest: bytes) -> list[Path]:
        return [home / RESULTS / f"{self.version}-{digest.hex()[:40]}" for home in (self.home, *self.also_read)]

    def _seal(self, path: Path, packed: bytes) -> bytes:
        seal = hmac.new(self.key, path.name.encode(), "sha256")
        seal.update(packed)
        return seal.digest()

    def _make_room(self, size: int) -> bool:
        """Whether there is room for so many bytes, once older results have been deleted for them."""
        if size > self._spare_bytes or time.monotonic() > self._counted_at + _SECONDS_BETWEEN_COUNTS:
            for path, _ in list(_files_in(self.folder)):
                if not path.name.startswith(self.version):
                    path.unlink(missing_ok=True)
            in_results = _bytes_in(self.folder)
            in_other_work = _bytes_in(self.home) - in_results
            on_disk = shutil.disk_usage(self.home).free + in_results - _LEAST_FREE_BYTES
            room = min(_MOST_BYTES, self.quota_bytes - in_other_work, on_disk)
            if size > room / 2:  # it would push out the results that it is of no use without
                return False
            kept = trim_results(self.home, room - size) if in_results + size > room else in_results
            # Other windows and worker processes write here too, so most of what is free is left to them.
            self._spare_bytes = size + (room - kept - size) / 16
            self._counted_at = time.monotonic()
        self._spare_bytes -= size
        return True


def trim_results(home: Path, most_bytes: float) -> int:
    """Delete the results in `home` that were used longest ago, down to so many bytes. Returns the bytes left."""
    files = sorted(_files_in(home / RESULTS), key=lambda file: file[1].st_mtime_ns)
    left = sum(status.st_size for _, status in files)
    for path, status in files:
        if left <= most_bytes:
            break
        path.unlink(missing_ok=True)
        left -= status.st_size
    return left


def _bytes_in(folder: Path) -> int:
    return sum(status.st_size for _, status in _files_in(folder))


def _files_in(folder: Path) -> Iterator[tuple[Path, os.stat_result]]:
    for parent, _, names in os.walk(folder):
        for name in names:
            path = Path(parent, name)
            with suppress(FileNotFoundError):  # another window was writing
                yield path, path.stat()
