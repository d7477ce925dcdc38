"""Fuzz the readers under a cap on time and memory, on Linux. Exits with 1 if anything but an InputError is raised."""

import argparse
import multiprocessing
import resource
import signal
import tempfile
import time
import traceback
import warnings
from collections.abc import MutableSequence
from pathlib import Path

from core.parallel import one_blas_thread
from validation.fuzz.trials import TRIALS, run_case

_SECONDS_FOR_A_CASE = 20
_MORE_MEMORY = 1_500_000_000
"""Bytes that a reader may take beyond what the program has mapped at its start."""
_NEXT, _READ, _FAILED, _SECONDS = range(4)
"""The places of the counts that a worker shares, so that they outlive its crash."""


class TooSlowError(BaseException):
    """No `Exception`, so that no reader can catch it."""


def _too_slow(*_: object) -> None:
    raise TooSlowError(f"not read in {_SECONDS_FOR_A_CASE} s")


def _last_line_of_core(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([frame for frame in frames if "core" in Path(frame.filename).parts[-4:-1]] or frames)[-1]
    return f"{Path(frame.filename).name}:{frame.lineno}"


def _work(reader: str, seed: int, seconds: float, counts: MutableSequence[float]) -> None:
    """Run cases until the reader has had its seconds of processor, and print the first failure at each line of code."""
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + _MORE_MEMORY,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGPROF, _too_slow)
    warnings.simplefilter("ignore")
    seen = set()
    with tempfile.TemporaryDirectory() as folder:
        while counts[_SECONDS] < seconds:
            number = int(counts[_NEXT])
            counts[_NEXT] += 1
            started = time.process_time()
            signal.setitimer(signal.ITIMER_PROF, _SECONDS_FOR_A_CASE)
            # A library's own loop calls no handler. This signal has none, and so ends the process.
            signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_A_CASE + 1)
            try:
                counts[_READ] += run_case(reader, seed, number, Path(folder))
            except BaseException as error:  # a panic in Rust is no Exception either
                counts[_FAILED] += 1
                where = _last_line_of_core(error)
                if where not in seen:
                    print(f"{reader} --seed {seed} --case {number}: {where}: {repr(error)[:150]}", flush=True)
                seen.add(where)
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            counts[_SECONDS] += time.process_time() - started


def _fuzz(reader: str, seed: int, seconds: float) -> list[float]:
    """The counts of one reader's run. It has a process of its own, and another after each crash."""
    context = multiprocessing.get_context("fork")
    counts = context.Array("d", 4, lock=False)
    while counts[_SECONDS] < seconds:
        worker = context.Process(target=_work, args=(reader, seed, seconds, counts))
        worker.start()
        worker.join()
        if worker.exitcode:
            print(f"{reader} --seed {seed} --case {counts[_NEXT] - 1:.0f}: crashed ({worker.exitcode})", flush=True)
            counts[_FAILED] += 1
            counts[_SECONDS] += _SECONDS_FOR_A_CASE + 1 if worker.exitcode == -signal.SIGVTALRM else 0.1
    return list(counts)


def main() -> int:
    parser = argparse.ArgumentParser("python -m validation.fuzz", description=__doc__)
    parser.add_argument("readers", nargs="*", metavar="READER", help=f"any of {', '.join(TRIALS)}; default: all")
    parser.add_argument("--seconds", type=float, default=20, help="of processor for each reader (default: 20)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", type=int, help="run only this case, with no caps, and keep its file in this folder")
    options = parser.parse_args()
    if unknown := set(options.readers) - set(TRIALS):
        parser.error(f"unknown reader: {', '.join(unknown)}")
    failures = 0.0
    with one_blas_thread():
        for reader in options.readers or TRIALS:
            if options.case is not None:
                run_case(reader, options.seed, options.case, Path.cwd())
                continue
            cases, read, failed, seconds = _fuzz(reader, options.seed, options.seconds)
            counts = f"{cases:,.0f} cases | {read:,.0f} read | {failed:,.0f} failed"
            print(f"| {reader} | {seconds:.0f} s | {counts} |", flush=True)
            failures += failed
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
