"""Computes what a visitor is likely to open next, while they read.

It only fills the cache, through the stages that the tabs call, so no result depends on whether it ran.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from core.errors import InputError
from core.parallel import start_workers
from core.progress import Cancelled, listening
from core.study.cache import is_awaited
from core.study.run import Run
from core.study.study import Study
from dashboard.state.jobs import FOREGROUND
from dashboard.state.session import Session

_QUIET_SECONDS = 0.3
"""For so long no visitor must have waited for anything, so that their page can draw what has just arrived."""
_QUIET_SECONDS_AFTER_AN_EDIT = 2.0
"""One edit is often followed by another."""
_LONGEST_PAUSE = 1.5
"""In seconds. A calculation that has stood aside for so long is abandoned, to free what it holds."""
_POLL_SECONDS = 0.02
_MOST_FULLNESS = 0.7
"""Of the cache. Any more might push out what the open tab needs."""
_ONE_AT_A_TIME = threading.Lock()
"""However many visitors are reading."""

log = logging.getLogger("sawgrass")


def ready_workers() -> None:
    """Start the worker processes, with what the choice of transform and the simulations need."""
    start_workers("core.predict.ensemble.transform_choice", "core.study.time.every_survey")


@dataclass(frozen=True)
class Errand:
    """Some of the work of one tab, for one study."""

    tab: str
    study: Study
    work: Callable[[Run], object]


class WorkAhead:
    """Runs a window's errands in a thread, whenever no visitor of the server is waiting.

    `errands` lists them for a study and an open tab, the likeliest first.
    """

    def __init__(self, session: Session, errands: Callable[[Study, str], list[Errand]]) -> None:
        self._session = session
        self._errands_for = errands
        self._to_do = errands(session.study, session.tab)
        self._done: list[Errand] = []
        self._is_halted = False
        self._quiet_seconds = _QUIET_SECONDS
        self._changed = threading.Event()
        self.finished = threading.Event()
        """Set while there is nothing left to do."""
        session.param.watch(lambda _: self._edited(), "study")
        session.param.watch(lambda _: self._plan(_QUIET_SECONDS), "tab")
        session.param.watch(lambda _: self._halt(), ["halted", "closed"])

    def start(self) -> None:
        FOREGROUND.touch()
        threading.Thread(target=self._keep_working, daemon=True).start()

    def _edited(self) -> None:
        self._done = []
        self._plan(_QUIET_SECONDS_AFTER_AN_EDIT)

    def _plan(self, quiet_seconds: float) -> None:
        FOREGROUND.touch()
        self._quiet_seconds = quiet_seconds
        self._to_do = self._errands_for(self._session.study, self._session.tab)
        self._is_halted = False
        self.finished.clear()
        self._changed.set()

    def _halt(self) -> None:
        """Do nothing more until the next edit or tab."""
        self._is_halted = True
        self._changed.set()

    def _keep_working(self) -> None:
        while not self._session.closed:
            self._changed.clear()
            errand = self._next()
            if errand is None:
                self.finished.set()
                self._changed.wait()
            elif FOREGROUND.idle_seconds < self._quiet_seconds or not _ONE_AT_A_TIME.acquire(blocking=False):
                self._changed.wait(5 * _POLL_SECONDS)
            else:
                try:
                    self._run(errand)
                finally:
                    _ONE_AT_A_TIME.release()

    def _next(self) -> Errand | None:
        if self._is_halted or self._session.cache.fullness > _MOST_FULLNESS:
            return None
        return next((errand for errand in self._to_do if errand not in self._done), None)

    def _run(self, errand: Errand) -> None:
        done = self._done  # an edit starts another list
        try:
            with listening(lambda *_: self._stand_aside(errand)):
                ready_workers()
                self._stand_aside(errand)
                errand.work(self._session.run_of(errand.study))
        except Cancelled:
            return
        except InputError:  # the tab will say so, if it is opened
            pass
        except Exception:
            log.exception("Working ahead on %s failed", errand.tab)
        done.append(errand)

    def _stand_aside(self, errand: Errand) -> None:
        """Called at every report of progress. Returns once the errand may go on, or raises `Cancelled`."""
        give_up_at = time.monotonic() + _LONGEST_PAUSE
        while not self._is_halted:
            is_on_the_page = errand.tab == self._session.tab and errand.study == self._session.study
            if is_on_the_page or is_awaited():
                return
            if FOREGROUND.idle_seconds >= _QUIET_SECONDS and errand == self._next():
                return
            if time.monotonic() > give_up_at:
                break
            time.sleep(_POLL_SECONDS)
        raise Cancelled
