"""Files between the visitor's computer and the page."""

import io
import itertools
import secrets
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import panel_material_ui as pmui
import param
from panel.custom import JSComponent

from core.errors import InputError
from core.io.byte_order_mark import marked_for_excel
from core.io.formats.safe_copy import SHAPEFILE_PARTS
from core.io.source import MAX_FILE_BYTES, MEGABYTE
from core.study.files.contents import empty_file_message
from core.study.files.roles import check_planning_file
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import markup
from dashboard.plots.style import script
from dashboard.state.jobs import Receiver
from dashboard.state.session import Session
from dashboard.state.work import files_of
from dashboard.ui.help import help_sheets
from dashboard.ui.layout import column
from dashboard.ui.widgets import Script, Text, button

_SHAPEFILE = (*SHAPEFILE_PARTS, ".sbn", ".sbx", ".qix", ".qmd")
_SAVE = """
const link = document.createElement("a")
link.href = URL.createObjectURL(new Blob(source.data.content))
link.download = source.data.name[0]
link.click()
setTimeout(() => URL.revokeObjectURL(link.href), 60000)
"""


class Transfer(Receiver):
    """Work on a file, off the event loop, with its progress and any error in `status`.

    The error goes when another study is opened, or when the study's files change.
    """

    def __init__(self, session: Session) -> None:
        self.session = session
        self.status = Text(name="transfer", margin=(0, 4), min_width=0)
        self._job = session.job()
        self._failed_on: object = None
        session.param.watch(lambda _: self._clear_old_error(), "study")

    def progress(self, doing: str, fraction: float | None) -> None:
        self._failed_on = None
        percent = "" if fraction is None else f" {fraction:.0%}"
        self.status.set(markup.hint(f"{doing}…{percent}"))

    def finish(self, error: InputError | None) -> None:
        self._failed_on = self._study_and_files() if error else None
        self.status.set(markup.error(str(error or "")))

    def _study_and_files(self) -> tuple[str, list[Path]]:
        return self.session.key, files_of(self.session.study)

    def _clear_old_error(self) -> None:
        if self._failed_on not in (None, self._study_and_files()):
            self._failed_on = None
            self.status.set()


def _shapefiles_zipped(files: dict[str, bytes]) -> dict[str, bytes]:
    """The files, with the parts of each shapefile packed as one."""
    files = dict(files)
    for stem in [Path(name).stem for name in files if Path(name).suffix.lower() == ".shp"]:
        parts = [name for name in files if Path(name).stem == stem and Path(name).suffix.lower() in _SHAPEFILE]
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name in parts:
                archive.writestr(zipfile.ZipInfo(name), files.pop(name))
        is_name_taken = f"{stem}.zip" in files
        files[f"{stem}.shp.zip" if is_name_taken else f"{stem}.zip"] = packed.getvalue()
    return files


class EmptyFiles(JSComponent):
    """Watches the element of the CSS class `zone`, and reports the empty files and the number of others given to it.

    Bokeh tells the browser of no model whose name begins with an underscore, so the name must stay public.
    """

    zone = param.String()
    _esm = script("empty_files")

    def __init__(self, zone: str, report: Callable[[list[str], int], None]) -> None:
        super().__init__(zone=zone, width=0, height=0, margin=0)
        self._report = report

    def _handle_msg(self, data: Mapping[str, Any]) -> None:
        self._report([str(name) for name in data["empty"]], int(data["others"]))


class Drop(Transfer):
    """Takes several files at once. `use` turns the stored files into a new study, or refuses them."""

    starts_study = True

    def __init__(
        self,
        session: Session,
        label: str,
        hint: str,
        use: Callable[[Run, list[Path]], Iterator[Study]],
        primary: bool = True,
        look: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(session)
        self._use = use
        self._empty_names: list[str] = []
        zone = f"zone-{secrets.token_hex(4)}"
        self._input = pmui.FileInput(
            label=label,
            uploaded_label=label,
            multiple=True,
            max_total_file_size=2 * MAX_FILE_BYTES,
            max_file_size=MAX_FILE_BYTES,
            chunk_size=4 * MEGABYTE,
            variant="contained" if primary else "outlined",
            size="medium" if primary else "small",
            disable_elevation=True,
            sizing_mode="stretch_width",
            margin=4,
            sx=dict(look or {"textTransform": "none"}),
            css_classes=["upload-" + label.lower().replace(" ", "-"), zone],
            stylesheets=help_sheets(hint),
        )
        self._input.param.watch(self._arrived, "value")
        self.view = column(self._input, self.status, EmptyFiles(zone, self._announced))

    def _announced(self, empty_names: list[str], others: int) -> None:
        """Called before the files are sent. If all are empty, nothing follows."""
        self._empty_names = empty_names
        if not others:
            self.finish(None)

    def _arrived(self, event: Any) -> None:
        if not event.new:
            return
        files = dict(zip(self._input.filename, event.new, strict=True))
        run = self.session.run

        def work() -> Iterator[Study]:
            paths = [self.session.store.keep_file(*file) for file in _shapefiles_zipped(files).items()]
            yield from self._use(run, paths)

        self.progress("Reading the file", None)
        self._job.start(work, self)

    def receive(self, result: Study) -> None:
        self.session.open(result, new=self.starts_study)

    def finish(self, error: InputError | None) -> None:
        problems = [empty_file_message(name) for name in self._empty_names]
        if error:
            problems.append(str(error))
        self._empty_names = []
        self._input.value = None
        self.conclude(InputError(" ".join(problems)) if problems else None)

    def conclude(self, error: InputError | None) -> None:
        """Show what went wrong with any of the files, the empty ones included."""
        super().finish(error)


class Upload(Drop):
    """Takes one file, or the parts of one shapefile, for the open study."""

    starts_study = False

    def __init__(
        self, session: Session, label: str, hint: str, use: Callable[[Run, Path], Study], primary: bool = False
    ) -> None:
        def use_one(run: Run, paths: list[Path]) -> Iterator[Study]:
            if len(paths) > 1:
                raise InputError(f"“{label}” takes one file at a time. Choose one.")
            study = use(run, paths[0])
            check_planning_file(Run(study, run.cache), str(paths[0]))
            yield study

        super().__init__(session, label, hint, use_one, primary=primary)


class Download(Transfer):
    """A button that saves a file on the visitor's computer. `make` gives its name and content."""

    def __init__(
        self, session: Session, label: str, hint: str, make: Callable[[Run], tuple[str, bytes]], primary: bool = False
    ) -> None:
        super().__init__(session)
        self._make = make
        self._save = Script(_SAVE)
        self._count = itertools.count()
        start = button(
            label, self._start, primary=primary, sizing_mode="stretch_width", margin=4, stylesheets=help_sheets(hint)
        )
        self.view = column(start, self.status, self._save.view)

    def _start(self) -> None:
        run = self.session.run

        def work() -> Iterator[tuple[str, bytes]]:
            name, content = self._make(run)
            yield name, marked_for_excel(name, content)

        self.progress("Preparing the file", None)
        self._job.start(work, self)

    def receive(self, result: tuple[str, bytes]) -> None:
        name, content = result
        self._save.run(name=[name], content=[np.frombuffer(content, np.uint8)], number=[next(self._count)])
