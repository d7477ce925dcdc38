"""Progress reports from long calculations, which are also the points at which they can be stopped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(BaseException):
    """Raised by a listener to abandon the calculation that reported to it.

    No handler of faults may take it for one, or the cache would keep what was made of half the work.
    """


def report(doing: str, fraction: float | None = None) -> None:
    """Tell the listener, if there is one, what is being done and how much of it is finished."""
    listener = _listener.get()
    if listener is not None:
        listener(doing, fraction)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this thread's reports to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def step(doing: str, fraction: float | None = None) -> Iterator[None]:
    """Report everything inside as one step of a larger job."""
    outer = _listener.get() or (lambda *_: None)
    outer(doing, fraction)
    with listening(lambda *_: outer(doing, fraction)):
        yield


@contextmanager
def overhearing(listener: Listener) -> Iterator[None]:
    """Send this thread's reports to `listener` too."""
    outer = _listener.get() or (lambda *_: None)

    def both(doing: str, fraction: float | None) -> None:
        listener(doing, fraction)
        outer(doing, fraction)

    with listening(both):
        yield


@contextmanager
def calling_it(doing: str) -> Iterator[None]:
    """Report everything inside in these words, with its own fractions."""
    outer = _listener.get() or (lambda *_: None)
    outer(doing, None)
    with listening(lambda _, fraction: outer(doing, fraction)):
        yield
