"""Each visitor's files and work on disk, so that a reload or a restart loses nothing."""

import hashlib
import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from core.errors import InputError
from core.io.source import Source
from core.study.bundle import safe_name, unpack
from core.study.schema import plain
from core.study.study import Study, study_from

STATE_VARIABLE = "SAWGRASS_STATE"


def default_root() -> Path:
    return Path(os.environ.get(STATE_VARIABLE) or platformdirs.user_data_dir("sawgrass", appauthor=False))


def digest(content: bytes | str) -> str:
    return hashlib.sha256(content.encode(errors="replace") if isinstance(content, str) else content).hexdigest()[:24]


@dataclass(frozen=True)
class Work:
    """A window's studies, oldest first, for undo and redo."""

    history: tuple[Study, ...]
    position: int = 0
    tab: str = ""


class Store:
    """`visitor` is a secret from a cookie, `start` stands for the study that was served, `window` for one page.

    All three only ever reach a path as digests.
    """

    def __init__(self, root: Path, visitor: str, start: str = "", window: str = "") -> None:
        self.folder = root.resolve() / digest(visitor)
        self._start = digest(start)
        self._file = self.folder / f"{self._start}-{digest(window)}.json"

    def keep_file(self, name: str, content: bytes) -> Path:
        path = self.folder / "files" / digest(content) / safe_name(name)
        if not path.exists():
            self._write(path, content)
        return path

    def open_saved_study(self, source: Source) -> Study:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return unpack(source, self.folder / "studies" / digest(source.read()))

    def holds(self, file: str) -> bool:
        return Path(file).is_relative_to(self.folder)

    def save(self, work: Work) -> None:
        studies = [{"folder": str(study.folder), "study": plain(study)} for study in work.history]
        self._write(self._file, json.dumps({"history": studies, "position": work.position, "tab": work.tab}).encode())

    def load(self) -> Work | None:
        """This window's work; for a new window, the visitor's latest. Raises `InputError` if it is damaged."""
        files = [self._file] if self._file.exists() else list(self.folder.glob(f"{self._start}-*.json"))
        if not files:
            return None
        latest = max(files, key=lambda file: file.stat().st_mtime_ns)
        try:
            saved = json.loads(latest.read_bytes())
            history = tuple(study_from(item["study"], Path(item["folder"])) for item in saved["history"])
            return Work(history, range(len(history))[saved["position"]], saved["tab"])
        except (ValueError, LookupError, TypeError) as error:
            latest.replace(latest.with_suffix(".damaged"))
            raise InputError(f"Your earlier work could not be restored ({error}). Its file has been kept.") from None

    def _write(self, path: Path, content: bytes) -> None:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
                file.write(content)
            Path(file.name).replace(path)
        except OSError as error:
            raise InputError(
                f"The server cannot store your work ({error.strerror}). Save the study from the Summary tab, and "
                "start Sawgrass with --state on a writable folder."
            ) from None
