"""Where results are stored: a visitor's own in their folder, and those of the studies that all visitors have in one."""

import logging
import os
import secrets
import shutil
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import core
import dashboard
from core.io.source import MEGABYTE
from core.study.content import code_version
from core.study.disk_cache import DiskCache
from core.study.study import Study
from dashboard.state.examples import example, example_in
from dashboard.state.folder import SERVED, StateFolder, digest

_KEY_FILE = "results.key"
_KEY_BYTES = 32

log = logging.getLogger("sawgrass")


@cache
def common_results(state: StateFolder) -> DiskCache:
    """The results of the examples and of the served study, as they come.

    The server asks for it as it starts, so that the version is that of the code that it has loaded.
    """
    version = code_version(Path(core.__path__[0]), Path(dashboard.__path__[0]))
    return DiskCache(state.root / digest(SERVED), _key(state.root), version, quota_bytes=state.quota_mb * MEGABYTE)


def _key(root: Path) -> bytes:
    """The secret that seals results. It lies outside every visitor's folder, where no upload goes."""
    path = root / _KEY_FILE
    with suppress(OSError):
        key = path.read_bytes()
        if len(key) == _KEY_BYTES:
            return key
    key = secrets.token_bytes(_KEY_BYTES)
    try:
        path.unlink(missing_ok=True)
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(key)
    except OSError as error:
        log.warning("%s cannot be written (%s), so results will not outlast this server.", path, error.strerror)
    return key


class StoredResults:
    """One window's two disks. Each is written to alone, and both are read."""

    def __init__(self, state: StateFolder, home: Path, served: Study | None) -> None:
        of_all = common_results(state)
        self._served = served
        self.common = replace(of_all, also_read=(home,))
        self.own = replace(of_all, home=home, also_read=(of_all.home,))

    def is_common(self, study: Study) -> bool:
        """Whether it is the served study or an example, with nothing changed."""
        name = example_in(study.folder)
        return study == self._served or (name is not None and study == _as_it_comes(name))

    def start_afresh(self) -> DiskCache:
        """Delete the visitor's own results, which do not say what study they are of. Returns the disk to go on with."""
        self.own.is_closed = True
        shutil.rmtree(self.own.folder, ignore_errors=True)
        self.own = replace(self.own, is_closed=False)
        return self.own


_as_it_comes = cache(example)
