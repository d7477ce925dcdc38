"""Files between the visitor's computer and the page."""

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import panel_material_ui as pmui

from core.errors import InputError
from core.io.source import MAX_FILE_BYTES, MEGABYTE
from core.study.stages.run import Run
from core.study.study import Study
from dashboard.findings import markup
from dashboard.state.jobs import Receiver
from dashboard.state.session import Session
from dashboard.ui.layout import column
from dashboard.ui.widgets import Script, Text, button

_SAVE = """
const link = document.createElement("a")
link.href = URL.createObjectURL(new Blob(source.data.content))
link.download = source.data.name[0]
link.click()
setTimeout(() => URL.revokeObjectURL(link.href), 60000)
"""


def _hint(words: str) -> Text:
    return Text(markup.hint(words), margin=(-4, 10, 4, 10))


class _Transfer(Receiver):
    """Work on a file, off the event loop, with its progress and any error under the button."""

    def __init__(self, session: Session) -> None:
        self.session, self._job, self._status = (
            session,
            session.job(),
            Text(name="transfer", margin=(0, 4), min_width=0),
        )

    def progress(self, doing: str, fraction: float | None) -> None:
        self._status.set(markup.hint(f"{doing}…" + ("" if fraction is None else f" {fraction:.0%}")))

    def finish(self, error: InputError | None) -> None:
        self._status.set(markup.error(str(error or "")))


class Upload(_Transfer):
    """`use` turns the stored file into the next study."""

    def __init__(
        self, session: Session, label: str, hint: str, use: Callable[[Run, Path], Study], primary: bool = False
    ) -> None:
        super().__init__(session)
        self._use = use
        self._input = pmui.FileInput(
            label=label,
            uploaded_label=label,
            max_file_size=MAX_FILE_BYTES,
            chunk_size=4 * MEGABYTE,
            variant="contained" if primary else "outlined",
            size="medium" if primary else "small",
            disable_elevation=True,
            sizing_mode="stretch_width",
            margin=4,
            sx={"textTransform": "none"},
            css_classes=["upload-" + label.lower().replace(" ", "-")],
        )
        self._input.param.watch(self._arrived, "value")
        self.view = column(self._input, _hint(hint), self._status)

    def _arrived(self, event: Any) -> None:
        name, content, run = self._input.filename, event.new, self.session.run
        if content is None:
            return

        def work() -> Iterator[Study]:
            yield self._use(run, self.session.store.keep_file(name, content))

        self.progress("Reading the file", None)
        self._job.start(work, self)

    def receive(self, result: Study) -> None:
        self.session.open(result)

    def finish(self, error: InputError | None) -> None:
        super().finish(error)
        self._input.value = None


class Download(_Transfer):
    """`make` gives a file's name and content."""

    def __init__(
        self, session: Session, label: str, hint: str, make: Callable[[Run], tuple[str, bytes]], primary: bool = False
    ) -> None:
        super().__init__(session)
        self._make, self._save, self._count = make, Script(_SAVE), itertools.count()
        start = button(label, self._start, primary, sizing_mode="stretch_width", margin=4)
        self.view = column(start, _hint(hint), self._status, self._save.view)

    def _start(self) -> None:
        run = self.session.run
        self.progress("Preparing the file", None)
        self._job.start(lambda: iter([self._make(run)]), self)

    def receive(self, result: tuple[str, bytes]) -> None:
        self._save.run(name=[result[0]], content=[np.frombuffer(result[1], np.uint8)], number=[next(self._count)])
