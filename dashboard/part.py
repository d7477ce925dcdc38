"""The building blocks of a tab: parts that follow the study, and folds that hold parts until they are wanted."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from typing import Any, Generic, TypeVar

import panel_material_ui as pmui

from core.errors import InputError
from core.study.cache import fingerprint
from core.study.stages.run import Run
from core.study.study import Study
from dashboard import markup
from dashboard.box import column
from dashboard.controls import Controls
from dashboard.findings.settings import where_on_page
from dashboard.jobs import unexpected
from dashboard.plots.maps import Viewport
from dashboard.session import Session
from dashboard.status import Status
from dashboard.widgets import Notes, Offers, Text, button

T = TypeVar("T")


class Part(Generic[T]):
    """`compute` runs off the event loop and yields ever fuller results; `show` draws one.

    While it runs, and after an error, the last good result stays on the page, dimmed.
    """

    def __init__(self, session: Session, viewport: Viewport) -> None:
        self.session, self.viewport, self.controls, self.notes = (
            session,
            viewport,
            Controls(session),
            Notes(session.edit),
        )
        self.result: T | None = None
        self._job, self._active = session.job(), False
        self._shown: Hashable = None
        self._computed: Study | None = None
        self._good: Study | None = None
        self._status, self._error, self._offers = (
            Status(self.stop, self.refresh),
            Text(name="error"),
            Offers(session.edit),
        )
        self._back = column(css_classes=["last-good"])
        self.leading: list[Any] = []
        """Controls that stay usable whatever the result."""
        self._content, self.body = self.build(), column()
        self.view = column(
            *self.leading,
            self._error,
            self._offers.view,
            self._back,
            self._status.view,
            self.body,
            css_classes=["part"],
        )
        session.param.watch(lambda _: self._follow(), "study")

    def build(self) -> list[Any]:
        raise NotImplementedError

    def compute(self, run: Run) -> Iterator[T]:
        raise NotImplementedError

    def show(self, result: T) -> None:
        raise NotImplementedError

    def activate(self, active: bool) -> None:
        self._active = active
        self._follow()

    def refresh(self) -> None:
        run = self.session.run
        self._computed = run.study
        self._mark("busy")
        self._job.start(lambda: self.compute(run), self)

    def stop(self) -> None:
        self._job.stop()
        self._status.stopped("Stopped." + " What is shown may be out of date." * (self.result is not None))
        self._mark("stopped")

    def _follow(self) -> None:
        if self._computed is self.session.study:
            return
        if self._active:
            self.refresh()
        else:
            self._computed = None
            self._job.drop()

    def receive(self, result: T) -> None:
        self._set_error(None)
        self._good, self.result = self._computed, result
        if (shown := fingerprint(result)) != self._shown:
            self._shown = None
            try:
                self.show(result)
            except Exception as fault:
                self._job.stop()
                self.finish(unexpected(fault))
                raise
            self._shown = shown
        self.body.styles = {}
        if not self.body.objects:
            self.body.objects = self._content

    def progress(self, doing: str, fraction: float | None) -> None:
        stale = self._good is not self._computed and self.result is not None
        if stale:
            self.body.styles = {"opacity": "0.55"}
        self._status.running(f"{doing}…" + " Below is the earlier result." * stale, fraction)

    def finish(self, error: InputError | None) -> None:
        self._status.clear()
        self._set_error(error)
        self._mark("failed" if error else "done")

    def _set_error(self, error: InputError | None) -> None:
        stale = error is not None and self.result is not None and self._good is not self._computed
        # A result from another file is no help with this one.
        other_file = stale and self._good is not None and self._good.data.file != self.session.study.data.file
        self.body.visible, stale = not other_file, stale and not other_file
        words = str(error or "")
        self._error.set(markup.error(words), markup.hint(where_on_page([words])))
        self._offers.set(error.offers if error else ())
        self._back.visible = stale
        if stale and not self._back.objects:
            self._back.objects = [
                Text(markup.hint("Below is the last good result.")),
                button(
                    "Go back to the last good settings", lambda: self.session.open(self._good or self.session.study)
                ),
            ]
        if stale:
            self.body.styles = {"opacity": "0.55"}

    def _mark(self, state: str) -> None:
        self.view.css_classes = ["part", state]


class Fold:
    """Details, built and computed when they are first opened."""

    def __init__(self, title: str, make: Callable[[], Part[Any]]) -> None:
        self._make, self._shown = make, False
        self.part: Part[Any] | None = None
        self._holder = column(css={"padding-bottom": "14px"}, visible=False)
        look = {
            "justifyContent": "flex-start",
            "textTransform": "none",
            "fontSize": "1rem",
            "color": "text.primary",
            "borderTop": "1px solid #8884",
            "borderRadius": 0,
        }
        self._head = pmui.Button(
            label=title,
            icon="chevron_right",
            variant="text",
            sx=look,
            sizing_mode="stretch_width",
            margin=0,
            on_click=lambda _: self._toggle(),
        )
        self.view = column(self._head, self._holder)

    def activate(self, active: bool) -> None:
        self._shown = active
        if self.part is not None:
            self.part.activate(active and self._holder.visible)

    def _toggle(self) -> None:
        if self.part is None:
            self.part = self._make()
            self._holder.objects = [self.part.view]
        self._holder.visible = not self._holder.visible
        self._head.icon = "expand_more" if self._holder.visible else "chevron_right"
        self.activate(self._shown)


def folds(session: Session, viewport: Viewport, kinds: Mapping[str, type[Part[Any]]]) -> list[Fold]:
    """One fold for each title."""
    return [Fold(title, partial(kind, session, viewport)) for title, kind in kinds.items()]


class Tab:
    """Controls for the sidebar, and parts and folds for the page."""

    def __init__(self, sidebar: list[Any], *sections: Part[Any] | Fold) -> None:
        self.sidebar, self._sections = column(*sidebar), sections
        self.view = column(*(section.view for section in sections))

    def activate(self, active: bool) -> None:
        self.sidebar.visible = self.view.visible = active
        for section in self._sections:
            section.activate(active)


def group(title: str, *controls: Any, folded: bool = False) -> Any:
    """A titled group of controls in the sidebar."""
    if not folded:
        return column(Text(markup.heading(title), margin=(4, 6, 0, 6)), *controls)
    holder = column(visible=False)

    def toggle(_: object) -> None:
        holder.param.update(objects=list(controls), visible=not holder.visible)
        head.icon = "expand_more" if holder.visible else "chevron_right"

    look = {
        "justifyContent": "flex-start",
        "color": "text.secondary",
        "fontSize": "0.78rem",
        "fontWeight": 600,
        "paddingLeft": 0,
    }
    head = pmui.Button(
        label=title,
        icon="chevron_right",
        variant="text",
        sx=look,
        sizing_mode="stretch_width",
        margin=(4, 0, 0, 4),
        on_click=toggle,
    )
    return column(head, holder)
