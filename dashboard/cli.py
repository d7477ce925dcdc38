"""The `sawgrass` command."""

import argparse
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from core.errors import InputError
from core.parallel import one_blas_thread, using_cluster
from core.progress import listening
from dashboard.serving.command import add_scheduler, serve_command


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    commands = {"run": _run, "save": _save}
    try:
        if arguments and arguments[0] in commands:
            commands[arguments[0]](arguments[1:])
        else:
            serve_command(arguments)
    except InputError as error:
        print(f"sawgrass: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser(command: str, description: str) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(f"sawgrass {command}".strip(), description=description, allow_abbrev=False)


def _run(arguments: list[str]) -> None:
    parser = _parser("run", "Write a study's results, with no browser.")
    parser.add_argument("study", type=Path, help="a study file or a saved study")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--no-report", action="store_true", help="leave out report.html and the figures")
    add_scheduler(parser)
    options = parser.parse_args(arguments)

    from core.study.bundle import load_study
    from core.study.results.results import collect
    from core.study.results.writing import write_results
    from core.study.stages.run import Run

    run = Run(load_study(options.study))
    with one_blas_thread(), using_cluster(options.scheduler), listening(_Progress()):
        results, extra = collect(run), {}
        if not options.no_report:
            from dashboard.report.files import report_files

            extra = report_files(run, results)
    write_results(results._outputs, results.summary, options.out, extra)
    for warning in results.summary["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)


class _Progress:
    """A line on standard error now and then; a quick run stays silent."""

    def __init__(self) -> None:
        self._next = time.monotonic() + 5

    def __call__(self, doing: str, fraction: float | None) -> None:
        if time.monotonic() >= self._next:
            self._next = time.monotonic() + 5
            print(doing + ("" if fraction is None else f" ({fraction:.0%})"), file=sys.stderr, flush=True)


def _save(arguments: list[str]) -> None:
    parser = _parser("save", "Save a study with its data as one file.")
    parser.add_argument("study", type=Path)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="such as survey.sawgrass")
    options = parser.parse_args(arguments)

    from core.study.bundle import load_study, save_study

    save_study(load_study(options.study), options.out)
