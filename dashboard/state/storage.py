"""Each visitor's studies and steps on disk, so that a reload or a restart loses nothing.

In a visitor's folder, `<start>-<window>.json` is a window's work, and `list/<key>.json` the latest state of one of
their own studies. `files/` and `studies/` hold what they uploaded.
"""

import json
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from core.errors import InputError, counted, listing
from core.io.source import Source
from core.study.study import Study
from dashboard.state.examples import DEFAULT, EXAMPLES, example
from dashboard.state.folder import StateFolder, digest
from dashboard.state.uploads import Uploads, storing, write_whole
from dashboard.state.work import MOST_STEPS, Records, Step, Work, data_path, files_of

_UNREADABLE = (InputError, ValueError, LookupError, TypeError, AttributeError)
_NONE_SERVED = digest("")


@dataclass(frozen=True)
class Restored:
    """`work` is None for a newcomer. `problem` says what could not be restored."""

    work: Work | None
    problem: str = ""


def title_of(study: Study) -> str:
    return study.title or data_path(study).name


class Store:
    """`visitor` is a secret from a cookie, and `window` stands for one page. Both only ever reach a path as digests."""

    def __init__(self, state: StateFolder, visitor: str, served: Study | None = None, window: str = "") -> None:
        self.folder = state.root / digest(visitor)
        self._records, self._served = Records(self.folder), served
        self._uploads = Uploads(self.folder, state.quota_mb, self._mentions)
        self._unread = False
        self._start, self._window = _NONE_SERVED, digest(window)
        if served is not None:
            self._start = digest(json.dumps(self._records.of(Step(served, ""))))
        self._file = self.folder / f"{self._start}-{self._window}.json"

    @property
    def start(self) -> Step:
        """What a newcomer sees."""
        return Step(example(DEFAULT), DEFAULT) if self._served is None else Step(self._served, self._start)

    def keep_file(self, name: str, content: bytes) -> Path:
        return self._uploads.keep(name, content)

    def open_saved_study(self, source: Source) -> Study:
        return self._uploads.unpack(source)

    def holds(self, file: str) -> bool:
        return Path(file).is_relative_to(self.folder)

    def damage(self, study: Study) -> str:
        """A warning, if a stored file of the study is no longer as it arrived."""
        names = [path.name for path in files_of(study) if not self._uploads.is_whole(path)]
        return (
            f"The server's copy of {listing(names)} is damaged or gone, so do not rely on what is shown. Load the "
            "same file again on the Data tab: that repairs this study too."
        ) * bool(names)

    def titles(self) -> dict[str, str]:
        """The served study and the visitor's own, by key."""
        found = {} if self._served is None else {self._start: title_of(self._served)}
        with suppress(OSError):  # `load` has reported it
            for file in sorted(self.folder.glob("list/*.json")):
                try:
                    found[file.stem] = str(json.loads(file.read_bytes())["title"])
                except _UNREADABLE:
                    found[file.stem] = "A damaged study"
        return found

    def is_served(self, key: str) -> bool:
        return self._served is not None and key == self._start

    def latest(self, key: str) -> Step:
        """A study of the list as the visitor left it, or an example as it comes."""
        if key in EXAMPLES:
            return Step(example(key), key)
        try:
            if self.is_served(key) and not self._entry(key).exists():
                return self.start
            return self._records.step(json.loads(self._entry(key).read_bytes()))
        except FileNotFoundError:
            raise InputError("That study has been deleted in another window.") from None
        except (OSError, *_UNREADABLE) as error:
            raise InputError(f"That study cannot be opened ({_reason(error)}). Its file has been kept.") from None

    def enter(self, step: Step) -> None:
        """Make this the latest state of its study in the list."""
        if step.key not in EXAMPLES:
            self._write(self._entry(step.key), {"title": title_of(step.study)} | self._records.of(step))

    def save(self, work: Work) -> None:
        if self._unread:
            raise InputError(
                "Your steps are not being stored, since they would replace earlier work that could not be read. Save "
                "the study from the Summary tab."
            )
        self._write_work(self._file, work)

    def delete(self, key: str) -> None:
        """Remove a study from the list and from every window's steps, with the files that nothing else needs."""
        with storing():
            released = self._mentions()
            for file in self._windows():
                work = self._read(file).work
                if work and (kept := work.keeping(lambda step: step.key != key)) != work:
                    times = file.stat()
                    self._write_work(file, kept)
                    os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))
                    if not kept.history:
                        file.unlink()
            self._entry(key).unlink(missing_ok=True)
            self._uploads.sweep(released)

    def load(self) -> Restored:
        """This window's work; for a new window, the visitor's latest."""
        try:
            if not self.folder.exists():
                return Restored(None)
            windows = self._windows()
            files = [file for file in windows if file.name.startswith(self._start)]
            files = files or [file for file in windows if self._began_as_served(file)]
            files = [file for file in files if file.stem.endswith(self._window)] or files
            restored = self._read(files[-1]) if files else Restored(None)
        except OSError as error:
            self._unread = True
            return Restored(
                None,
                f"Your earlier work cannot be read from the server's state folder ({error.strerror}). It has not been "
                "changed; ask whoever runs Sawgrass to check the folder.",
            )
        with suppress(OSError, InputError):  # a folder that cannot be written to is reported at the first edit
            os.utime(self.folder)
            if not (self.folder / "list").exists():
                self._list_earlier_work(windows)
        return restored

    def _list_earlier_work(self, windows: list[Path]) -> None:
        """Version 0.1.0 kept no list, so its studies are found among the windows' steps."""
        latest: dict[str, Step] = {}
        for file in windows:
            if file.exists() and (work := self._read(file).work):
                latest |= {step.key: step for step in (*work.history, *work.history[: work.position + 1])}
        for step in latest.values():
            self.enter(step)
        (self.folder / "list").mkdir(exist_ok=True)

    def _began_as_served(self, file: Path) -> bool:
        """The digest of the served study changes with the study's format, while the study stays the same."""
        with suppress(*_UNREADABLE):
            history = json.loads(file.read_bytes())["history"]
            first = self._records.step(history[0]).study
            if self._served and len(history) >= MOST_STEPS and "key" not in history[0]:  # its beginning is forgotten
                return (first.folder, first.data.file) == (self._served.folder, self._served.data.file)
            return first == self._served
        return False

    def _windows(self) -> list[Path]:
        """Oldest first."""
        files = [file for file in self.folder.iterdir() if file.suffix == ".json"]
        return sorted(files, key=lambda file: file.stat().st_mtime_ns)

    def _entry(self, key: str) -> Path:
        return self.folder / "list" / f"{key}.json"

    def _mentions(self) -> str:
        files = [path for pattern in ("*.json", "*.damaged", "list/*.json") for path in self.folder.glob(pattern)]
        return "\n".join(file.read_text("utf-8", "replace") for file in files)

    def _read(self, file: Path) -> Restored:
        """One step that cannot be read does not cost the others. The file is then kept aside as it was."""
        steps, position, reasons, tab = [], 0, [], ""
        try:
            saved = json.loads(file.read_bytes())
            present, tab = range(len(saved["history"]))[saved["position"]], str(saved["tab"])
            for number, record in enumerate(saved["history"]):
                try:
                    steps.append(self._records.step(record, served=not file.name.startswith(_NONE_SERVED)))
                    position = len(steps) - 1 if number <= present else position
                except _UNREADABLE as error:
                    reasons.append(_reason(error))
        except _UNREADABLE as error:
            reasons.append(_reason(error))
        work = Work(tuple(steps), position, tab) if steps else None
        if not reasons:
            return Restored(work)
        aside = file.with_name(f"{file.stem}-{digest(file.read_bytes())}.damaged")
        (shutil.copyfile if work else shutil.move)(file, aside)
        lost = f"{counted(len(reasons), 'step')} of your earlier work" if work else "Your earlier work"
        return Restored(work, f"{lost} could not be restored ({reasons[-1]}). Its file has been kept.")

    def _write_work(self, file: Path, work: Work) -> None:
        history = [self._records.of(step) for step in work.history]
        self._write(file, {"history": history, "position": work.position, "tab": work.tab})

    def _write(self, path: Path, content: object) -> None:
        with storing():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_whole(path, json.dumps(content).encode())


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).rstrip(".")
