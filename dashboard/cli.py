"""The `sawgrass` command. Each subcommand imports its libraries after its options are read, so --help is quick."""

import argparse
import atexit
import gc
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from core.errors import InputError
from core.parallel import one_blas_thread, using_cluster
from core.progress import listening
from dashboard.serving.command import add_scheduler, serve_command

GC_THRESHOLD = 50_000
"""The libraries make a million lasting objects, which the garbage collector need not walk so often."""
_SECONDS_BETWEEN_LINES = 5


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, or else serve the dashboard. The exit code is 2 for input that the user must correct."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)  # so that its objects are not walked at the end
    commands = {"new": _new, "run": _run, "save": _save}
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
    return argparse.ArgumentParser(f"sawgrass {command}", description=description, allow_abbrev=False)


def _add_force(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--force", action="store_true", help=f"replace {what}; never one of the study's own")


def _new(arguments: list[str]) -> None:
    parser = _parser("new", "Write a first study for a file of samples, to edit and run.")
    parser.add_argument("samples", type=Path, help="a table, a workbook or a layer of points")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: beside the samples, ending in .toml")
    _add_force(parser, "a file that is already there")
    options = parser.parse_args(arguments)

    from core.io.replacing import check_targets
    from core.io.source import Source
    from core.study.bundle import write_study_file
    from core.study.data import survey
    from core.study.guess import new_study
    from core.study.run import Run

    samples = Source.at(options.samples, "samples")
    path = options.out or options.samples.with_suffix(".toml")
    check_targets([path], [samples.path], is_ours=lambda _: False, force=options.force)
    run = Run(new_study(samples.path))
    survey.table(run)  # a file that is no table gets no study
    write_study_file(run.study, path, force=options.force)
    print(path)
    try:
        _warn(survey.samples(run).notes)
    except InputError as question:
        _warn([f"The study will not run until this is settled. {question}"])


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _run_options(arguments: list[str]) -> argparse.Namespace:
    parser = _parser("run", "Write a study's results, with no browser.")
    parser.add_argument("study", type=Path, help="a study file or a saved study")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--analytes", action="store_true", help="add the overview of every analyte in the file")
    parser.add_argument("--limits", type=Path, metavar="FILE", help="a table of their limits; implies --analytes")
    parser.add_argument("--no-report", action="store_true", help="leave out report.html and the figures")
    parser.add_argument("--pdf", action="store_true", help="add the report as report.pdf")
    parser.add_argument("--docx", action="store_true", help="add the report for Word, as report.docx")
    parser.add_argument("--issue", action="store_true", help="keep what the report says in STUDY, as issued")
    _add_force(parser, "files in the folder that no earlier run wrote")
    add_scheduler(parser)
    return parser.parse_args(arguments)


def _run(arguments: list[str]) -> None:
    options = _run_options(arguments)

    from core.study.analytes.choices import with_guideline
    from core.study.bundle import load_study
    from core.study.results.results import collect, write_with
    from core.study.results.writing import check_folder
    from core.study.run import Run

    run = Run(load_study(options.study))
    if options.analytes or options.limits:
        run = run.edit({"analytes.overview": True})
    if options.limits:
        table = {"analytes.limits": str(options.limits.absolute()), "analytes.guideline": None}
        run = run.edit(with_guideline(run, table))
    documents = [form for form in ("pdf", "docx") if getattr(options, form)]
    check_folder(run.study, options.out, with_report=not options.no_report, force=options.force, documents=documents)
    forms = documents if options.no_report else [*documents, "html", "png"]
    if options.issue and not forms:
        raise InputError("--issue keeps what a report says, and --no-report writes none. Remove one, or add --pdf.")
    if forms:
        from dashboard.report.document import logo
        from dashboard.report.files import report_files

        logo(run)  # one that cannot be used is refused before the work
    with one_blas_thread(), using_cluster(options.scheduler), listening(_ProgressPrinter()):
        results = collect(run)
        extra = report_files(run, results, forms) if forms else {}
    write_with(results, options.out, extra, force=options.force)
    if options.issue:
        from core.study.news.issuing import keep_in_file
        from dashboard.report.files import report_record

        with one_blas_thread():
            keep_in_file(options.study, report_record(run))
    _warn(results.summary["warnings"])


class _ProgressPrinter:
    """A line on standard error now and then; a quick run stays silent."""

    def __init__(self) -> None:
        self._next_line_at = time.monotonic() + _SECONDS_BETWEEN_LINES

    def __call__(self, doing: str, fraction: float | None) -> None:
        if time.monotonic() >= self._next_line_at:
            self._next_line_at = time.monotonic() + _SECONDS_BETWEEN_LINES
            percent = "" if fraction is None else f" ({fraction:.0%})"
            print(doing + percent, file=sys.stderr, flush=True)


def _save(arguments: list[str]) -> None:
    parser = _parser("save", "Save a study with its data as one file.")
    parser.add_argument("study", type=Path)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="such as survey.sawgrass")
    _add_force(parser, "a file that is not a saved study")
    options = parser.parse_args(arguments)

    from core.study.bundle import load_study, save_study

    save_study(load_study(options.study), options.out, force=options.force)
