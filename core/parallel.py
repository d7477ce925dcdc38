"""The one executor for Monte Carlo work: this process, the local cores, or a Dask cluster.

Every task carries its own seed and runs on one BLAS thread, so the numbers do not depend on where it runs.
"""

import os
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import loky
import numpy as np
from threadpoolctl import threadpool_limits

from core.errors import InputError
from core.progress import Cancelled, listening, report, step

T = TypeVar("T")
_WORTH_A_POOL = 4.0
"""Seconds of work that repay starting the worker processes."""
_IDLE_SECONDS = 600
"""After so long with nothing to do, a worker process ends."""
_MOST_STARTED_AHEAD = 16
"""Each takes 100 MB, so on a machine with more cores they start only for long work."""

_cluster: list[Any] = []
_limited: list[threadpool_limits] = []
"""Filled in a worker process."""
_cores = cache(loky.cpu_count)


def one_blas_thread() -> threadpool_limits:
    """Holds BLAS to one thread: up to a few thousand samples that is fastest, and tasks use the cores better."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded before it can be limited)

    return threadpool_limits(1, "blas")


def streams(seed: int, purpose: str, count: int) -> list[np.random.SeedSequence]:
    """Independent seeds, one for each task."""
    return np.random.SeedSequence([seed, *purpose.encode()]).spawn(count)


def threads() -> int:
    """How many threads this process may keep busy."""
    return 1 if _limited else min(_cores(), 8)


def in_threads(work: Callable[[slice], None], count: int, size: int, doing: str) -> None:
    """Call `work` on slices of `size` that cover `count`, on all cores: NumPy releases the interpreter's lock."""
    parts = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if threads() == 1 or len(parts) < 4:
        for part in parts:
            report(doing, part.start / count)
            work(part)
        return
    pool = ThreadPoolExecutor(threads())
    try:
        for part, _ in zip(parts, pool.map(work, parts), strict=True):
            report(doing, part.start / count)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def using_cluster(scheduler: str | None) -> Iterator[None]:
    """Send this process's tasks to the Dask scheduler at an address; None leaves them local."""
    if scheduler is None:
        yield
        return
    try:
        from core.cluster import Cluster
    except ImportError:
        raise InputError("--scheduler needs Dask. Install Sawgrass with its extra: pip install '.[cluster]'.") from None
    _cluster.append(Cluster(scheduler))
    try:
        yield
    finally:
        _cluster.pop().close()


def has_cluster() -> bool:
    return bool(_cluster)


def run_tasks(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], doing: str, reads_files: bool = False
) -> Iterator[T]:
    """The results in order. Only a few tasks wait at a time, so that stopping is quick and visitors take turns.

    Tasks that read files stay on this machine.
    """
    cluster = _cluster[-1] if _cluster and not reads_files else None
    done = 0
    seconds_each = 0.0
    while done < len(tasks) and not cluster and not _suits_workers(len(tasks) - done, seconds_each, reads_files):
        started = time.thread_time()  # the clock would count a busy page's time too
        with step(doing, done / len(tasks)):
            result = function(*tasks[done])
        seconds_each = time.thread_time() - started
        done += 1
        yield result
    if done == len(tasks):
        return
    try:
        yield from _run_elsewhere(cluster, function, tasks, done=done, doing=doing)
    except loky.BrokenProcessPool:
        _workers.ready_until = 0.0
        raise InputError(
            f"A worker process was killed during the step '{doing}', most likely for lack of memory. "
            "Close other programs, or use fewer samples or larger cells, and try again."
        ) from None


def _suits_workers(tasks: int, seconds_each: float, reads_files: bool) -> bool:
    """Whether so many tasks are better done by the worker processes than here, where the files are read already."""
    if _limited or _cores() == 1:  # a worker starts no workers of its own
        return False
    are_at_hand = time.monotonic() < _workers.ready_until and not _workers.users
    return (are_at_hand and tasks > 1 and not reads_files) or seconds_each * (tasks - 1) > _WORTH_A_POOL


def _run_elsewhere(
    cluster: Any, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], *, done: int, doing: str
) -> Iterator[T]:
    """The results of the tasks after the first `done`, from the cluster if there is one, and else from the workers."""
    waiting: list[Any] = []
    with nullcontext((cluster, None)) if cluster else _workers.in_use() as (executor, token):
        try:
            while done < len(tasks):
                width = cluster.width() if cluster else _cores() + 1
                for task in tasks[done + len(waiting) : done + width]:
                    waiting.append(executor.submit(_call, function, task, token))
                report(doing, done / len(tasks))
                try:
                    result = cluster.result(waiting[0], 0.2) if cluster else waiting[0].result(0.1)
                except TimeoutError:
                    continue
                done += 1
                del waiting[0]
                yield result
        finally:
            if not cluster:  # a cluster drops the tasks whose futures are let go
                for future in waiting:
                    future.cancel()
            waiting.clear()


class _Workers:
    """This process's pool of worker processes."""

    def __init__(self) -> None:
        self.users = 0
        self.ready_until = 0.0
        """Until when workers that were started ahead can be counted on, so that even short tasks go to them."""
        self._executor: Any = None
        self._lock = threading.Lock()

    @contextmanager
    def in_use(self) -> Iterator[tuple[Any, str]]:
        """The executor, and a file that exists for as long as the tasks' results are wanted."""
        with tempfile.NamedTemporaryFile(prefix="sawgrass-tasks-") as token:
            with self._lock:
                executor = self._working_executor()
                self.users += 1
            try:
                yield executor, token.name
            finally:
                with self._lock:
                    self.users -= 1

    def _working_executor(self) -> Any:
        """Not loky's reusable executor, which is one for each thread: every job of a page would start workers anew."""
        if self._executor is not None:
            with suppress(loky.BrokenProcessPool):
                self._executor.submit(int)  # which is refused if a worker has been killed
                return self._executor
        self._executor = loky.ProcessPoolExecutor(
            _cores(), timeout=_IDLE_SECONDS, initializer=_end_with, initargs=(os.getpid(),)
        )
        return self._executor

    def stop(self) -> None:
        with self._lock:
            if self._executor is not None and not self.users:
                self.ready_until = 0.0
                self._executor.shutdown(kill_workers=True)
                self._executor = None


_workers = _Workers()


def start_workers(*modules: str) -> None:
    """Have the worker processes ready for the next few minutes, with these modules imported. That takes a second."""
    are_ready = time.monotonic() < _workers.ready_until - _IDLE_SECONDS / 2
    if are_ready or _cluster or not 1 < _cores() <= _MOST_STARTED_AHEAD:
        return
    with suppress(loky.BrokenProcessPool, OSError), _workers.in_use() as (executor, _):
        for started in [executor.submit(_import, modules) for _ in range(_cores())]:
            started.result()
        _workers.ready_until = time.monotonic() + _IDLE_SECONDS


def stop_workers() -> None:
    """End the worker processes to free their memory, unless they are at work."""
    _workers.stop()


def _import(modules: Sequence[str]) -> None:
    for module in modules:
        import_module(module)


def _end_with(parent: int) -> None:
    """Ends this worker with its parent, or it could block for ever on a result that nobody reads."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":  # elsewhere the parent's id never changes, and may be a launcher's
        threading.Thread(target=watch, daemon=True).start()


def _call(function: Callable[..., T], arguments: tuple[Any, ...], token: str | None) -> T:
    """Run a task in a worker. It ends at its next report of progress once the file `token` is gone."""

    def check(*_: object) -> None:
        if token is not None and not Path(token).exists():
            raise Cancelled

    if not _limited:
        _limited.append(one_blas_thread())
    check()
    with listening(check):
        return function(*arguments)
