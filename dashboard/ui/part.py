"""A piece of a tab that follows the study."""

from collections.abc import Hashable, Iterator
from typing import Any, Generic, TypeVar

from core.errors import InputError
from core.study.cache import fingerprint
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import glossary, markup
from dashboard.plots.viewport import Viewport
from dashboard.state.jobs import unexpected
from dashboard.state.session import Session
from dashboard.ui.controls import Controls
from dashboard.ui.layout import column
from dashboard.ui.status import Status
from dashboard.ui.widgets import Notes, Offers, Text, button

T = TypeVar("T")
_DIMMED = {"opacity": "0.55"}


class Part(Generic[T]):
    """Computes a result of type `T` whenever the study changes, and shows it. Subclasses fill in three methods.

    While it computes, and after an error, the last good result stays on the page, dimmed.
    """

    def __init__(self, session: Session, viewport: Viewport) -> None:
        self.session = session
        self.viewport = viewport
        self.controls = Controls(session)
        self.notes = Notes(session.edit)
        self.result: T | None = None
        self._job = session.job()
        self._active = False
        self._drawn_fingerprint: Hashable = None
        self._users_words = frozenset[str]()
        """The user's own names, within which the glossary explains nothing."""
        self._requested_study: Study | None = None
        """The study that is being computed, or was last."""
        self._last_good_study: Study | None = None
        """The study that `result` belongs to."""
        self._status = Status(self.stop, self.refresh)
        self._error = Text(name="error")
        self._offers = Offers(session.edit)
        self._way_back = column(css_classes=["last-good"])
        self.leading: list[Any] = []
        """Controls that stay usable whatever the result."""
        self._content = self.build()
        self.body = column()
        self.view = column(
            *self.leading,
            self._error,
            self._offers.view,
            self._way_back,
            self._status.view,
            self.body,
            css_classes=["part"],
        )
        session.param.watch(lambda _: self._follow(), "study")

    def build(self) -> list[Any]:
        """Make the figures and texts that `show` fills in. They join the page with the first result."""
        raise NotImplementedError

    def compute(self, run: Run) -> Iterator[T]:
        """Yield ever fuller results. This runs in a thread, and must not touch the page."""
        raise NotImplementedError

    def show(self, result: T) -> None:
        """Draw a result, on the page's event loop."""
        raise NotImplementedError

    def activate(self, active: bool) -> None:
        """Say whether the part is in sight. Only then does it compute."""
        self._active = active
        self._follow()

    def refresh(self) -> None:
        """Start computing for the present study."""
        run = self.session.run_of(self.session.study)
        self._requested_study = run.study
        self._mark("busy")
        self._job.start(lambda: self._work(run), self)

    def stop(self) -> None:
        """Stop computing, and offer to continue."""
        self._job.stop()
        self.session.halted = True
        self._status.stopped("Stopped." if self.result is None else "Stopped. What is shown may be out of date.")
        self._mark("stopped")

    def receive(self, result: T) -> None:
        """Take a result from the job, and draw it unless it is already drawn."""
        self._set_error(None)
        self._last_good_study = self._requested_study
        self.result = result
        result_fingerprint = fingerprint(result)
        if result_fingerprint != self._drawn_fingerprint:
            self._drawn_fingerprint = None  # a fault leaves it half drawn
            self._show_or_fail(result)
            self._drawn_fingerprint = result_fingerprint
        self.body.styles = {}
        if not self.body.objects:
            self.body.objects = self._content

    def progress(self, doing: str, fraction: float | None) -> None:
        """Show what the job is doing."""
        words = f"{doing}…"
        if self._result_is_stale():
            self.body.styles = dict(_DIMMED)
            words += " Below is the earlier result."
        self._status.running(words, fraction)

    def finish(self, error: InputError | None) -> None:
        """Show that the job has ended, and its error if it has one."""
        self._status.clear()
        self._set_error(error)
        self._mark("failed" if error else "done")

    def _work(self, run: Run) -> Iterator[T]:
        self._users_words = glossary.own_words(run)
        yield from self.compute(run)

    def _follow(self) -> None:
        if self._requested_study is self.session.study:
            return
        if self._active:
            self.refresh()
        else:
            self._requested_study = None
            self._job.drop()

    def _show_or_fail(self, result: T) -> None:
        try:
            with glossary.explaining(self._users_words):
                self.show(result)
        except Exception as fault:
            self._job.stop()
            self.finish(unexpected(fault))
            raise

    def _result_is_stale(self) -> bool:
        return self.result is not None and self._last_good_study is not self._requested_study

    def _set_error(self, error: InputError | None) -> None:
        self._error.set(markup.error(str(error or "")))
        self._offers.set(error.offers if error else ())
        has_earlier_result = error is not None and self._result_is_stale()
        last_good = self._last_good_study
        # A result from another file is no help with this one.
        is_of_other_file = last_good is not None and last_good.data.file != self.session.study.data.file
        self.body.visible = not (has_earlier_result and is_of_other_file)
        self._way_back.visible = has_earlier_result and not is_of_other_file
        if not self._way_back.visible:
            return
        self.body.styles = dict(_DIMMED)
        if not self._way_back.objects:
            self._way_back.objects = [
                Text(markup.hint("Below is the last good result.")),
                button("Go back to the last good settings", self._open_last_good),
            ]

    def _open_last_good(self) -> None:
        self.session.open(self._last_good_study or self.session.study)

    def _mark(self, state: str) -> None:
        self.view.css_classes = ["part", state]
