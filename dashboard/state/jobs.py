"""Slow work off the event loop, with progress, and dropped when a newer request replaces it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from core.errors import InputError
from core.progress import Cancelled, listening
from core.study.cache import WAITING, Cache

Post = Callable[[Callable[[], None]], object]
"""Runs a function on the page's event loop; may be called from any thread."""

_GRACE = 0.3
"""Seconds for a newer request to reach, and wait for, a result that the older one is still computing."""
_TICK = 0.2

log = logging.getLogger("sawgrass")


def unexpected(fault: Exception) -> InputError:
    return InputError(f"Sawgrass failed here ({type(fault).__name__}); the server's log has the details.")


class Receiver(Protocol):
    def receive(self, result: Any) -> None: ...
    def progress(self, doing: str, fraction: float | None) -> None: ...
    def finish(self, error: InputError | None) -> None: ...


@dataclass
class _Request:
    dropped_at: float | None = None
    stopped: bool = False
    running: bool = True


class Job:
    """Runs one request at a time. The work yields ever fuller results; one that is soon overtaken is never shown."""

    def __init__(self, post: Post, cache: Cache) -> None:
        self._post, self._cache = post, cache
        self._requests: list[_Request] = []
        self._closed = False

    def start(self, work: Callable[[], Iterator[Any]], receiver: Receiver) -> None:
        self.drop()
        if not self._closed:
            request = _Request()
            self._requests = [*(older for older in self._requests if older.running), request]
            threading.Thread(target=self._run, args=(work, receiver, request), daemon=True).start()

    def drop(self) -> None:
        for request in self._requests:
            request.dropped_at = request.dropped_at or time.monotonic()

    def stop(self) -> None:
        self.drop()
        for request in self._requests:
            request.stopped = True

    def close(self) -> None:
        self._closed = True
        self.stop()

    def _run(self, work: Callable[[], Iterator[Any]], receiver: Receiver, request: _Request) -> None:
        pending: list[Any] = []
        due = time.monotonic() + _TICK

        def send(action: Callable[[], None]) -> None:
            if not request.stopped:
                self._post(lambda: action() if request.dropped_at is None else None)

        def flush() -> None:
            if pending:
                result = pending.pop()
                send(lambda: receiver.receive(result))

        def listen(doing: str, fraction: float | None) -> None:
            nonlocal due
            now = time.monotonic()
            if request.stopped or (
                request.dropped_at and now > request.dropped_at + _GRACE and not self._cache.is_awaited()
            ):
                raise Cancelled
            if now >= due:
                due = now + _TICK
                flush()
                if request.dropped_at is None and (
                    doing != WAITING or sum(other.running for other in self._requests) == 1
                ):
                    send(lambda: receiver.progress(doing, fraction))
                elif request.dropped_at is not None and self._cache.is_awaited():
                    self._post(lambda: receiver.progress(doing, fraction))

        error = None
        try:
            with listening(listen):
                for result in work():
                    pending[:] = [result]
                    if request.dropped_at is not None:
                        break
        except Cancelled:
            pass
        except InputError as refusal:
            error = refusal
        except Exception as fault:
            log.exception("A calculation failed")
            error = unexpected(fault)
        flush()
        request.running = False
        send(lambda: receiver.finish(error))
