"""Files between the visitor's computer and the page."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh import models

from core.errors import InputError
from core.io.source import MAX_FILE_BYTES, MEGABYTE
from core.study.stages.run import Run
from core.study.study import Study
from dashboard import markup
from dashboard.jobs import Receiver
from dashboard.session import Session
from dashboard.widgets import Text, button, column

_SAVE = """
const link = document.createElement("a")
link.href = URL.createObjectURL(new Blob([source.data.bytes]))
link.download = source.tags[0]
if (source.data.bytes.length) link.click()
setTimeout(() => URL.revokeObjectURL(link.href), 60000)
"""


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
            label=label, uploaded_label=label, description=hint, max_file_size=MAX_FILE_BYTES, chunk_size=4 * MEGABYTE,
            variant="contained" if primary else "outlined", size="medium" if primary else "small", disable_elevation=True,
            sizing_mode="stretch_width", margin=4, sx={"textTransform": "none"}, css_classes=["upload-" + label.lower().replace(" ", "-")],
        )  # fmt: skip
        self._input.param.watch(self._arrived, "value")
        self.view = column(self._input, self._status)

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
        self._make, self._source = make, models.ColumnDataSource({"bytes": np.empty(0, np.uint8)})
        self._source.js_on_change("data", models.CustomJS(args={"source": self._source}, code=_SAVE))
        # The spacer only carries the source into the page.
        carrier = pn.pane.Bokeh(
            models.Spacer(
                width=0,
                height=0,
                js_property_callbacks={"change:width": [models.CustomJS(args={"source": self._source})]},
            ),
            margin=0,
        )
        start = button(label, self._start, primary, description=hint, sizing_mode="stretch_width", margin=4)
        self.view = column(start, self._status, carrier)

    def _start(self) -> None:
        run = self.session.run
        self._source.data = {"bytes": np.empty(0, np.uint8)}
        self.progress("Preparing the file", None)
        self._job.start(lambda: iter([self._make(run)]), self)

    def receive(self, result: tuple[str, bytes]) -> None:
        self._source.tags = [result[0]]
        self._source.data = {"bytes": np.frombuffer(result[1], np.uint8)}
