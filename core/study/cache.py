"""Remembers the results of pure functions by what they were given."""

import dataclasses
import functools
import hashlib
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np
import shapely

from core.progress import overhearing, report
from core.study.content import NoDigest, content_digest, name_by_origin
from core.study.disk_cache import DiskCache
from core.study.footprint import Footprint

P = ParamSpec("P")
T = TypeVar("T")
_WAITING = "Waiting for an earlier calculation"
_WORTH_STORING = 0.05
"""Seconds of work after which a result goes to disk. So does that of any work that reports its progress."""


@dataclasses.dataclass
class _Slot:
    lock: threading.Lock = dataclasses.field(default_factory=threading.Lock)
    result: list[Any] = dataclasses.field(default_factory=list)
    footprint: Footprint = dataclasses.field(default_factory=Footprint)
    waiting: set[int] = dataclasses.field(default_factory=set)
    """The threads that wait for the result."""
    progress: tuple[str, float | None] = (_WAITING, None)
    """The latest report of the thread that computes it, which those that wait pass on."""


class _InHand(threading.local):
    """The slots that a thread is computing, the outermost first."""

    def __init__(self) -> None:
        self.slots: list[_Slot] = []


_in_hand = _InHand()


def is_awaited() -> bool:
    """Whether another thread waits for something that this one is computing."""
    return any(slot.waiting for slot in _in_hand.slots)


class Cache:
    """Each function sees only its arguments, so it runs again exactly when something that it reads has changed.

    Arrays, geometries and dataclasses count by content; a dataclass with `eq=False` counts by identity, which suits
    large results that come from this cache themselves. Threads that want the same result share one calculation.
    The results used longest ago are dropped beyond `most_bytes`, but never the `least_entries` latest, without which
    a very large study would compute in circles.
    """

    def __init__(self, most_bytes: int = 600_000_000, least_entries: int = 60, most_entries: int = 2000) -> None:
        self.disk: DiskCache | None = None
        """Where slow results outlast the process."""
        self._most_bytes = most_bytes
        self._least_entries = least_entries
        self._most_entries = most_entries
        self._lock = threading.Lock()
        self._entries: OrderedDict[Hashable, _Slot] = OrderedDict()
        self._held = Footprint()

    def on_disk(self, disk: DiskCache | None) -> "Cache":
        """The same results in memory, with `disk` behind them."""
        view = Cache()
        vars(view).update(vars(self), disk=disk)
        return view

    def __call__(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        key = function, fingerprint((args, kwargs))
        with self._lock:
            slot = self._entries.get(key) or self._entries.setdefault(key, _Slot())
            self._entries.move_to_end(key)
        if slot.result:
            return slot.result[0]
        _wait_for(slot)
        try:
            if not slot.result:
                result = self._load_or_compute(slot, function, args, kwargs)
                slot.footprint = Footprint.of(result, key)
                slot.result.append(result)
                self._count(slot)
            return slot.result[0]
        finally:
            slot.lock.release()

    def holds(self, function: Callable[P, Any], *args: P.args, **kwargs: P.kwargs) -> bool:
        """Whether that result is finished and kept, in memory or on disk."""
        slot = self._entries.get((function, fingerprint((args, kwargs))))
        if slot is not None and slot.result:
            return True
        digest = self._digest(function, args, kwargs)
        return self.disk is not None and digest is not None and self.disk.holds(digest)

    @property
    def fullness(self) -> float:
        """The bytes in memory, as a share of `most_bytes`."""
        with self._lock:
            return self._held.bytes / self._most_bytes

    def __reduce__(self) -> tuple[Callable[[DiskCache | None], "Cache"], tuple[DiskCache | None]]:
        """Sent to a worker process, it becomes that process's own cache, which lasts from task to task."""
        return _in_worker, (self.disk,)

    def adopt(self, other: "Cache") -> None:
        """Start with what `other` has computed or is computing, and with its disk if this has none."""
        self.disk = self.disk or other.disk
        with other._lock:
            entries = list(other._entries.items())
        with self._lock:
            self._entries.update(entries)

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._held.clear()

    def _digest(self, function: Callable[..., Any], args: Any, kwargs: Any) -> bytes | None:
        """What the calculation is known by on disk. One that reads a file is not."""
        if self.disk is None:
            return None
        try:
            return content_digest((function, args, kwargs))
        except NoDigest:
            return None

    def _load_or_compute(self, slot: _Slot, function: Callable[..., T], args: Any, kwargs: Any) -> T:
        _in_hand.slots.append(slot)
        try:
            digest = self._digest(function, args, kwargs)
            if self.disk is None or digest is None:
                return _compute(slot, function, args, kwargs)
            stored = self.disk.load(digest, (args, kwargs))
            started = time.thread_time()
            result = stored[0] if stored else _compute(slot, function, args, kwargs)
            is_slow = slot.progress[0] != _WAITING or time.thread_time() - started > _WORTH_STORING
            if is_slow and not stored:
                self.disk.save(digest, result, (args, kwargs))
            name_by_origin(result, digest)
            return result
        finally:
            _in_hand.slots.pop()

    def _count(self, slot: _Slot) -> None:
        """Add a new result to what is held, and drop the oldest if that is then too much."""
        with self._lock:
            self._held.add(slot.footprint)
            if self._held.bytes <= self._most_bytes and len(self._entries) <= self._most_entries:
                return
            self._held.clear()
            kept = 0
            for newest in reversed(self._entries.values()):
                is_full = self._held.bytes_with(newest.footprint) > self._most_bytes or kept >= 0.9 * self._most_entries
                if is_full and kept >= self._least_entries:
                    break
                self._held.add(newest.footprint)
                kept += 1
            while len(self._entries) > kept:
                self._entries.popitem(last=False)


def _wait_for(slot: _Slot) -> None:
    """Take the slot's lock, and meanwhile pass on the progress of the thread that has it."""
    slot.waiting.add(threading.get_ident())
    try:
        while not slot.lock.acquire(timeout=0.1):
            report(*slot.progress)
    finally:
        slot.waiting.discard(threading.get_ident())


def _compute(slot: _Slot, function: Callable[..., T], args: Any, kwargs: Any) -> T:
    def note(doing: str, fraction: float | None) -> None:
        slot.progress = doing, fraction

    with overhearing(note):
        return function(*args, **kwargs)


def _in_worker(disk: DiskCache | None) -> Cache:
    return _of_this_process().on_disk(disk)


@functools.cache
def _of_this_process() -> Cache:
    return Cache(most_bytes=200_000_000, least_entries=30)


def fingerprint(value: Any) -> Hashable:
    """A key that is equal for values that the cache takes as the same."""
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return tuple(value.ravel().tolist())
        return value.shape, value.dtype.str, hashlib.sha256(np.ascontiguousarray(value).data).digest()
    if isinstance(value, shapely.Geometry):
        return hashlib.sha256(value.wkb).digest()
    if isinstance(value, Mapping):
        return tuple((key, fingerprint(part)) for key, part in value.items())
    if isinstance(value, tuple | list):
        return tuple(fingerprint(part) for part in value)
    if dataclasses.is_dataclass(value) and type(value).__eq__ is not object.__eq__:
        return id(type(value)), fingerprint([getattr(value, field.name) for field in dataclasses.fields(value)])
    return value
