"""Putting files in a folder without destroying any: all of them or none, and only over our own."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from core.errors import InputError, listing


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """Under any name: through a link, or in other letter case where the system ignores it."""
    for file in files:
        with suppress(OSError, ValueError):
            if path.samefile(file):
                return True
    return False


def check_targets(paths: Iterable[Path], inputs: Sequence[Path], is_ours: Callable[[Path], bool], force: bool) -> None:
    """Refuse to write over an input, a folder or a device; and, without `force`, a file with content not ours."""
    foreign = []
    for path in filter(os.path.lexists, paths):
        if is_among(path, inputs):
            raise InputError(f"{path} is one of the study's own files, and would be replaced. Write to another place.")
        if not path.is_file() and (path.exists() or not path.is_symlink()):
            raise InputError(f"{path} is not a file, and cannot be replaced by one. Move it, or write elsewhere.")
        if not (force or is_ours(path) or (path.is_file() and not path.stat().st_size)):
            foreign.append(path)
    if foreign:
        are, them = ("is", "it") if len(foreign) == 1 else ("are", "them")
        raise InputError(
            f"{listing(path.name for path in foreign)} {are} already in {foreign[0].parent.absolute()}, and may hold "
            f"your own work. Write to another place, or replace {them} with --force (in Python, force=True)."
        )


@dataclass
class Batch:
    folder: Path
    """Where to write the new files."""
    remove: list[str] = field(default_factory=list)
    """Old files that go, unless a new one has the name."""
    last: str = ""
    """The file whose arrival says that the others are there."""


@contextmanager
def replacing(folder: Path, create: bool = False) -> Iterator[Batch]:
    """The batch's files move into `folder` when the block ends. After any failure the folder is as it was."""
    try:
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-", ignore_cleanup_errors=True) as name:
            yield (batch := Batch(Path(name)))
            _move_in(batch, folder)
    except OSError as error:
        raise InputError(f"Nothing can be written to {folder}: {_cause(error)}. Choose another folder.") from None


def _move_in(batch: Batch, folder: Path) -> None:
    new = sorted((path.name for path in batch.folder.iterdir()), key=lambda name: (name == batch.last, name))
    stale = [name for name in batch.remove if name not in new and (folder / name).is_file()]
    earlier, done, name = Path(tempfile.mkdtemp(dir=folder, prefix=".earlier-")), [], ""
    try:
        for name in (*stale, *new):
            if os.path.lexists(folder / name):
                _keep(folder / name, earlier / name)
            if name in stale:
                (folder / name).unlink()
            else:
                (batch.folder / name).replace(folder / name)
            done.append(name)
    except BaseException as error:  # Ctrl-C too
        _put_back(done, earlier, folder)
        shutil.rmtree(earlier, ignore_errors=True)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"{folder / name} cannot be replaced: {_cause(error)}. Close it in other programs, and try again. "
            "Nothing in the folder was changed."
        ) from None
    shutil.rmtree(earlier, ignore_errors=True)


def _keep(path: Path, copy: Path) -> None:
    """The file stays in place until its successor takes the name."""
    try:
        os.link(path, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):  # memory sticks and some network drives have no links
        shutil.copy2(path, copy, follow_symlinks=False)


def _put_back(names: list[str], earlier: Path, folder: Path) -> None:
    stuck = []
    for name in names:
        try:
            if os.path.lexists(earlier / name):
                (earlier / name).replace(folder / name)
            else:
                (folder / name).unlink()
        except OSError:
            stuck.append(name)
    if stuck:
        raise InputError(
            f"Writing to {folder} failed midway, and {listing(stuck)} could not be put back as before. "
            f"The earlier files are in {earlier}."
        )


def _cause(error: OSError) -> str:
    return str(error.strerror or error)
