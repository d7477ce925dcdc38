"""The `sawgrass` command."""

import argparse
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from core.errors import InputError
from core.parallel import one_blas_thread, using_cluster
from core.progress import listening
from core.version import __version__

PASSWORD_VARIABLE = "SAWGRASS_PASSWORD"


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
            _serve(arguments)
    except InputError as error:
        print(f"sawgrass: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser(command: str, description: str) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(f"sawgrass {command}".strip(), description=description, allow_abbrev=False)


def _add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run simulations on this Dask cluster")


def _run(arguments: list[str]) -> None:
    parser = _parser("run", "Write a study's results, with no browser.")
    parser.add_argument("study", type=Path, help="a study file or a saved study")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--no-report", action="store_true", help="leave out report.html and the figures")
    _add_scheduler(parser)
    options = parser.parse_args(arguments)

    from core.study.bundle import load_study
    from core.study.results.results import collect, write_results
    from core.study.stages.run import Run

    run = Run(load_study(options.study))
    with one_blas_thread(), using_cluster(options.scheduler), listening(_Progress()):
        results, extra = collect(run), {}
        if not options.no_report:
            from dashboard.report.files import report_files

            extra = report_files(run, results)
    write_results(results, options.out, extra)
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


def _serve(arguments: list[str]) -> None:
    parser = _parser("", "Serve the dashboard. See also: sawgrass run --help, and sawgrass save --help.")
    parser.add_argument("study", type=Path, nargs="?", help="a study file or a saved study; default: an example")
    parser.add_argument("--port", type=int, help="default: 5006, or the next free one")
    parser.add_argument(
        "--address", default="127.0.0.1", help=f"another address needs ${PASSWORD_VARIABLE}, OAuth or --open"
    )
    parser.add_argument(
        "--origin", action="append", default=[], metavar="HOST[:PORT]", help="a name by which visitors reach it"
    )
    parser.add_argument("--open", action="store_true", help="let in anyone who can reach the address")
    parser.add_argument("--state", type=Path, metavar="DIR", help="where visitors' work is kept")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--version", action="version", version=f"sawgrass {__version__}")
    _add_scheduler(parser)
    options = parser.parse_args(arguments)

    from dashboard.serving.server import Access, serve

    access = Access(
        options.address, options.port, tuple(options.origin), os.environ.get(PASSWORD_VARIABLE), options.open
    )
    with using_cluster(options.scheduler):
        serve(options.study, access, options.state, show=not options.no_browser)
