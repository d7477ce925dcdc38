"""Remembers the results of pure functions by what they were given."""

import dataclasses
import functools
import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np
import shapely

from core.progress import report

P = ParamSpec("P")
T = TypeVar("T")
WAITING = "Waiting for an earlier calculation"
_OBJECT_BYTES = 150
"""Roughly, of a small object. The rows that a long table filters out are a million of them."""


@dataclasses.dataclass
class _Entry:
    arguments: object  # held so that the identities in the key cannot be reused
    lock: threading.Lock = dataclasses.field(default_factory=threading.Lock)
    result: list[Any] = dataclasses.field(default_factory=list)
    size: int = 0
    waiting: int = 0
    worker: int | None = None


class Cache:
    """Each function sees only its arguments, so it runs again exactly when something that it reads has changed.

    Arrays, geometries and dataclasses count by content; a dataclass with `eq=False` counts by identity, which suits
    large results that come from this cache themselves. Threads that want the same result share one calculation.
    The results used longest ago are dropped beyond `most_bytes`, but never the `least_entries` latest.
    """

    def __init__(self, most_bytes: int = 600_000_000, least_entries: int = 60, most_entries: int = 1000) -> None:
        self._limits = most_bytes, least_entries, most_entries
        self._lock = threading.Lock()
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()

    def __call__(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        key = function, fingerprint((args, kwargs))
        with self._lock:
            entry = self._entries.setdefault(key, _Entry((args, kwargs)))
            self._entries.move_to_end(key)
            entry.waiting += 1
        try:
            while not entry.lock.acquire(timeout=0.1):
                report(WAITING)
        finally:
            with self._lock:
                entry.waiting -= 1
        try:
            if not entry.result:
                entry.worker = threading.get_ident()
                entry.result.append(function(*args, **kwargs))
                given: set[int] = set()
                _bytes_in(entry.arguments, given)
                entry.size = _bytes_in(entry.result, given)
                self._trim()
            return entry.result[0]
        finally:
            entry.worker = None
            entry.lock.release()

    def holds(self, function: Callable[P, Any], *args: P.args, **kwargs: P.kwargs) -> bool:
        """Whether that result is finished and kept."""
        entry = self._entries.get((function, fingerprint((args, kwargs))))
        return entry is not None and bool(entry.result)

    def __reduce__(self) -> tuple[Callable[[], "Cache"], tuple[()]]:
        """Sent to a worker process, it becomes that process's own cache, which lasts from task to task."""
        return _of_this_process, ()

    def adopt(self, other: "Cache") -> None:
        """Start with what `other` has computed or is computing. Nothing flows back."""
        with other._lock:
            entries = list(other._entries.items())
        with self._lock:
            self._entries.update(entries)

    def is_awaited(self) -> bool:
        """Whether another thread waits for something that this one is computing."""
        with self._lock:
            return any(entry.waiting and entry.worker == threading.get_ident() for entry in self._entries.values())

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()

    def _trim(self) -> None:
        most_bytes, least, most = self._limits
        with self._lock:
            total = sum(entry.size for entry in self._entries.values())
            while len(self._entries) > most or (total > most_bytes and len(self._entries) > least):
                total -= self._entries.popitem(last=False)[1].size


@functools.cache
def _of_this_process() -> Cache:
    return Cache(most_bytes=200_000_000, least_entries=30)


def _bytes_in(value: Any, seen: set[int]) -> int:
    if id(value) in seen or isinstance(value, type) or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes * (6 if value.dtype == object else 1)
    if isinstance(value, Mapping):
        value = list(value.values())
    parts = value if isinstance(value, tuple | list) else list(getattr(value, "__dict__", {}).values())
    return _OBJECT_BYTES * len(parts) + sum(_bytes_in(part, seen) for part in parts[:200])


def fingerprint(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return tuple(value.ravel().tolist())
        return value.shape, value.dtype.str, hashlib.sha256(np.ascontiguousarray(value).data).digest()
    if isinstance(value, shapely.Geometry):
        return hashlib.sha256(value.wkb).digest()
    if isinstance(value, Mapping):
        return tuple((key, fingerprint(item)) for key, item in value.items())
    if isinstance(value, tuple | list):
        return tuple(fingerprint(item) for item in value)
    if dataclasses.is_dataclass(value) and type(value).__eq__ is not object.__eq__:
        return id(type(value)), fingerprint([getattr(value, item.name) for item in dataclasses.fields(value)])
    return value
