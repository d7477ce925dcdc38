"""A study saved with its data as one file: a zip archive of study.toml and the files that it names."""

import atexit
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from core.errors import InputError
from core.io.formats.archives import ZIP_SIGNATURE, open_archive
from core.io.formats.safe_copy import SHAPEFILE_PARTS
from core.io.replacing import check_targets, replacing
from core.io.source import Source
from core.study.schema import with_files
from core.study.study import Study, read_study_file

SUFFIX = ".sawgrass"
_STUDY = "study.toml"
_MEMBER = re.compile(r"files/\d+/(?![. ])[^/\\:|\x00-\x1f]+")


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read a study file or a saved study. Raises `InputError` if it cannot be used."""
    source = Source.at(Path(path), "study")
    if source.read(4) != ZIP_SIGNATURE:
        return read_study_file(source)
    folder = tempfile.mkdtemp(prefix="sawgrass-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return unpack(source, Path(folder))


def input_files(study: Study) -> list[Path]:
    """Every file that the study is made of, its own included."""
    files = [study.origin] if study.origin else []

    def note(name: str) -> str:
        for file in {name, name.partition("|")[0]}:
            path = study.folder / file.replace("\\", "/")
            files.extend([path, *_side_files(path).values()])
        return name

    with_files(study, note)
    return files


def _side_files(file: Path) -> dict[str, Path]:
    """The other parts of a shapefile, by their suffix."""
    if file.suffix.lower() != ".shp":
        return {}
    parts = {}
    for suffix in SHAPEFILE_PARTS[1:]:
        for part in (file.with_suffix(suffix.upper()), file.with_suffix(suffix)):
            if part.exists():
                parts[suffix] = part
    return parts


def is_saved_study(path: Path) -> bool:
    """Whether the file is a zip archive of a study and its files, and of nothing else."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
    return _STUDY in names and all(name == _STUDY or _MEMBER.fullmatch(name) for name in names)


def write_study_file(study: Study, path: Path, force: bool = False) -> None:
    """Write the TOML alone, with its paths relative to its folder."""
    check_targets([path], input_files(study), is_ours=lambda _: False, force=force)

    def relative(name: str) -> str:
        file = (study.folder / name).resolve()
        try:
            return Path(os.path.relpath(file, path.parent.resolve())).as_posix()
        except ValueError:  # on another drive
            return file.as_posix()

    with replacing(path.parent) as batch:
        (batch.folder / path.name).write_text(with_files(study, relative).to_toml(), "utf-8")


def save_study(study: Study, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write the study and every file that it uses.

    It replaces an earlier saved study, and only by a whole one; another file only with `force`; an input never.
    """
    path = Path(path)
    members: dict[Path, str] = {}
    check_targets([path], input_files(study), is_ours=is_saved_study, force=force)

    def packed(name: str) -> str:
        file, bar, layer = name.partition("|")
        source = Source.at(study.folder / file.replace("\\", "/"), "a file of the study")
        member = members.setdefault(source.path, f"files/{len(members)}/{safe_name(source.name)}")
        return member + bar + layer

    text = with_files(_without_unused_files(study), packed).to_toml()
    with (
        replacing(path.parent) as batch,
        zipfile.ZipFile(batch.folder / path.name, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        archive.writestr(_STUDY, text)
        for file, member in members.items():
            archive.write(file, member)
            for suffix, part in _side_files(file).items():
                archive.write(part, member[:-4] + suffix)


def _without_unused_files(study: Study) -> Study:
    """No result needs them, and the user may not mean to pass them on."""
    return replace(study, data=replace(study.data, unused_files=()))


def unpack(source: Source, folder: Path) -> Study:
    """Open a saved study into an empty folder. It can name no file but those that it holds."""
    with open_archive(source) as archive:
        names = {name for name in archive.namelist() if _MEMBER.fullmatch(name)}
        if _STUDY not in archive.namelist():
            raise InputError(f"{source.name} is not a saved study: it has no {_STUDY}.")
        for name in (_STUDY, *names):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with archive.open(name) as packed, (folder / name).open("wb") as file:
                shutil.copyfileobj(packed, file)

    def inside(name: str) -> str:
        if name.partition("|")[0] not in names:
            raise InputError(f"{source.name} refers to '{name}', which it does not hold. Save the study again.")
        return name

    study = read_study_file(Source.at(folder / _STUDY, "study"))
    return replace(with_files(study, inside), folder=folder)


@dataclass(frozen=True, eq=False)
class PackedFiles:
    """The files that some studies name, to be opened on a machine that does not have them."""

    files: Mapping[Path, bytes]

    @classmethod
    def of(cls, studies: Iterable[Study]) -> "PackedFiles":
        """Read the files that the studies use, other than the study files themselves."""
        needed = (replace(_without_unused_files(study), origin=None) for study in studies)
        paths = {path for study in needed for path in input_files(study)}
        return cls({path: path.read_bytes() for path in paths if path.is_file()})

    @contextmanager
    def opened(self, study: Study) -> Iterator[Study]:
        """The study, with its files in a folder that lasts as long as the block."""
        with tempfile.TemporaryDirectory(prefix="sawgrass-") as folder:
            parents = {path.parent for path in self.files}
            homes = {parent: Path(folder, str(number)) for number, parent in enumerate(parents)}
            for path, content in self.files.items():
                homes[path.parent].mkdir(exist_ok=True)
                (homes[path.parent] / path.name).write_bytes(content)

            def moved(name: str) -> str:
                path = study.folder / name.replace("\\", "/")
                return str(homes[path.parent] / path.name) if path.parent in homes else name

            yield with_files(study, moved)


def safe_name(name: str) -> str:
    """A user's file name, reduced to what is only a name on every system."""
    name = re.split(r"[/\\]", name)[-1]
    name = re.sub(r'[<>:"|?*!\x00-\x1f]', "_", name).strip(". ")
    name = name[-100:].lstrip(". ")
    is_windows_device = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name, re.IGNORECASE)
    return f"_{name}" if is_windows_device or not name else name
