"""The building blocks of a tab: parts that follow the study, and folds that hold parts until they are wanted."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, Generic, TypeVar

import panel_material_ui as pmui

from core.errors import InputError
from core.study.cache import fingerprint
from core.study.stages.run import Run
from core.study.study import Study
from dashboard import markup
from dashboard.box import column, row
from dashboard.controls import Controls
from dashboard.jobs import unexpected
from dashboard.plots.maps import Viewport
from dashboard.session import Session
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
        self._doing = Text(name="status", margin=(0, 8), align="center", min_width=0)
        self._bar = pmui.LinearProgress(value=-1, width=140, height=6, align="center", margin=0)
        self._stop = button("Stop", self.stop, variant="text", margin=0)
        self._resume = button("Continue", self.refresh, variant="text", margin=0, visible=False)
        self._status = row(
            self._bar, self._doing, self._stop, self._resume, css={"align-items": "center"}, visible=False
        )
        self._error, self._offers = Text(name="error"), Offers(session.edit)
        self._back = button(
            "Go back to the last good settings", lambda: session.open(self._good or session.study), visible=False
        )
        self.leading: list[Any] = []
        """Controls that stay usable whatever the result."""
        self._content, self.body = self.build(), column()
        self.view = column(
            *self.leading,
            self._error,
            self._offers.view,
            self._back,
            column(self._status, css={"min-height": "30px"}),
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
        self._report(
            "Stopped." + (" What is shown may be out of date." if self.result is not None else ""), running=False
        )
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
        self._bar.value = -1 if fraction is None else round(100 * fraction)
        self._report(f"{doing}…" + (" Below is the earlier result." if stale else ""), running=True)

    def finish(self, error: InputError | None) -> None:
        self._status.visible = False
        self._set_error(error)
        self._mark("failed" if error else "done")

    def _report(self, words: str, running: bool) -> None:
        self._doing.set(markup.hint(words))
        self._bar.visible = self._stop.visible = running
        self._resume.visible, self._status.visible = not running, True

    def _set_error(self, error: InputError | None) -> None:
        stale = error is not None and self.result is not None and self._good is not self._computed
        self._error.set(markup.error(str(error or "")), markup.hint("Below is the last good result." * stale))
        self._offers.set(error.offers if error else ())
        self._back.visible = stale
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
