"""Slow work off the event loop, with progress, and dropped when a newer request replaces it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from core.errors import InputError
from core.progress import Cancelled, listening
from core.study.cache import is_awaited

Post = Callable[[Callable[[], None]], object]
"""Runs a function on the page's event loop; may be called from any thread."""

_GRACE_SECONDS = 0.3
"""The time for a newer request to reach, and wait for, a result that the older one is still computing."""
_SECONDS_BETWEEN_REPORTS = 0.2

log = logging.getLogger("sawgrass")


def unexpected(fault: Exception) -> InputError:
    """The message for a fault of the program. It gives only the fault's type, since its words may be private."""
    return InputError(f"Sawgrass failed here ({type(fault).__name__}); the server's log has the details.")


class Foreground:
    """Whether any visitor of this server is waiting for something, so that work ahead can stand aside."""

    def __init__(self) -> None:
        self._jobs: set[int] = set()
        self._active_at = 0.0

    def touch(self) -> None:
        """Note that a visitor has just done something."""
        self._active_at = time.monotonic()

    @contextmanager
    def working(self) -> Iterator[None]:
        """Count this thread as one that a visitor waits for."""
        self._jobs.add(threading.get_ident())
        try:
            yield
        finally:
            self.touch()
            self._jobs.discard(threading.get_ident())

    @property
    def idle_seconds(self) -> float:
        return 0.0 if self._jobs else time.monotonic() - self._active_at


FOREGROUND = Foreground()


class Receiver(Protocol):
    """What a job reports to, on the page's event loop."""

    def receive(self, result: Any) -> None: ...
    def progress(self, doing: str, fraction: float | None) -> None: ...
    def finish(self, error: InputError | None) -> None: ...


@dataclass
class _Request:
    """One start of a job. Once dropped, it goes on only while another waits for its result; once stopped, it ends."""

    receiver: Receiver
    dropped_at: float | None = None
    stopped: bool = False
    running: bool = True


class Job:
    """Runs one request at a time. The work yields ever fuller results; one that is soon overtaken is never shown."""

    def __init__(self, post: Post) -> None:
        self._post = post
        self._requests: list[_Request] = []
        self._closed = False

    def start(self, work: Callable[[], Iterator[Any]], receiver: Receiver) -> None:
        """Run `work` in a thread, in place of any earlier request."""
        self.drop()
        if self._closed:
            return
        request = _Request(receiver)
        still_running = [older for older in self._requests if older.running]
        self._requests = [*still_running, request]
        threading.Thread(target=self._run, args=(work, request), daemon=True).start()

    def drop(self) -> None:
        """Ignore the requests' results from now on."""
        for request in self._requests:
            request.dropped_at = request.dropped_at or time.monotonic()

    def stop(self) -> None:
        """End the requests at their next report of progress, even if another waits for them."""
        self.drop()
        for request in self._requests:
            request.stopped = True

    def close(self) -> None:
        """Stop, and start nothing more."""
        self._closed = True
        self.stop()

    def _run(self, work: Callable[[], Iterator[Any]], request: _Request) -> None:
        unsent: list[Any] = []  # the latest result, or nothing
        next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS

        def send_result() -> None:
            if unsent:
                self._send(request, partial(request.receiver.receive, unsent.pop()))

        def on_progress(doing: str, fraction: float | None) -> None:
            nonlocal next_report
            now = time.monotonic()
            if self._should_end(request, now):
                raise Cancelled
            if now >= next_report:
                next_report = now + _SECONDS_BETWEEN_REPORTS
                send_result()
                self._send(request, partial(request.receiver.progress, doing, fraction))

        error = None
        try:
            with FOREGROUND.working(), listening(on_progress):
                for result in work():
                    unsent[:] = [result]
                    if request.dropped_at is not None:
                        break
        except Cancelled:
            pass
        except InputError as refusal:
            error = refusal
        except Exception as fault:
            log.exception("A calculation failed")
            error = unexpected(fault)
        send_result()
        request.running = False
        self._send(request, partial(request.receiver.finish, error))

    def _should_end(self, request: _Request, now: float) -> bool:
        if request.stopped:
            return True
        if request.dropped_at is None:
            return False
        return now > request.dropped_at + _GRACE_SECONDS and not is_awaited()

    def _send(self, request: _Request, action: Callable[[], None]) -> None:
        """Run `action` on the event loop, unless the request has been dropped by then."""

        def unless_dropped() -> None:
            if request.dropped_at is None:
                action()

        if not request.stopped:
            self._post(unless_dropped)
