"""The files that a visitor takes away, and those that the command line adds to its results."""

import io
import tempfile
import zipfile
from collections.abc import Collection
from pathlib import Path

from core.ingest.samples import LEAST_SAMPLES
from core.progress import report
from core.settings.issued import Issued
from core.study.analytes.answer import scope
from core.study.bundle import SUFFIX, safe_name, save_study
from core.study.data import survey
from core.study.design import keys as design
from core.study.design import roving as roving_stage
from core.study.design import stage as design_stage
from core.study.design.balanced import balanced_sample, is_balanced
from core.study.results.answers import gather_all
from core.study.results.outputs import Outputs
from core.study.results.results import Results, collect, write_with
from core.study.results.writing import write_files
from core.study.run import Run
from dashboard.report.briefing import briefing_of


def as_shown(run: Run) -> Run:
    """Write out the sections that the dashboard shows by default, so that the files hold them too."""
    changes: dict[str, object] = {name: {} for name in ("model", "exceedance") if getattr(run.study, name) is None}
    samples = survey.samples(run)
    if run.study.change is None and len(samples.surveys) > 1:
        counts = [int((samples.survey == label).sum()) for label in samples.surveys[-2:]]
        if min(counts) >= LEAST_SAMPLES:
            changes["change"] = {}
    return run.edit(changes)


def report_files(run: Run, results: Results, forms: Collection[str] = ("html", "png")) -> dict[str, bytes]:
    """Write the report in each of the forms "html", "pdf" and "docx", and with "png" the main figures.

    Each form's library is imported only when it is wanted.
    """
    from dashboard.report.document import document
    from dashboard.report.figures import AS_FILES, figures

    briefing = briefing_of(gather_all(scope(run)))
    drawn = figures(briefing)
    content = document(briefing, drawn, results.summary)
    files = {}
    report("Writing the report")
    if "html" in forms:
        from dashboard.report.formats.html import html

        files["report.html"] = html(content, briefing)
    if "pdf" in forms:
        from dashboard.report.formats.pdf import pdf

        files["report.pdf"] = pdf(content)
    if "docx" in forms:
        from dashboard.report.formats.word import word

        files["report.docx"] = word(content)
    if "png" in forms:
        files |= {f"{name}.png": drawn[name].drawing.picture().png for name in AS_FILES if name in drawn}
    return files


def report_record(run: Run) -> Issued:
    """Give what the run's report says, to keep with the study when it is issued."""
    from dashboard.report.news import record_of

    return record_of(briefing_of(gather_all(scope(run))))


def _named(run: Run, ending: str) -> str:
    title = (run.study.title or "study").replace("/", "-").replace("\\", "-")
    return safe_name(title[:60] + ending)


def _zipped(folder: Path) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)
    return buffer.getvalue()


def _ready_for_report(run: Run) -> Run:
    """The run as it is shown. A logo that cannot be used is refused here, before the work."""
    from dashboard.report.document import logo

    logo(run)
    return as_shown(run)


def report_file(run: Run, form: str = "html") -> tuple[str, bytes]:
    """Give the name and the content of the report, as "html", "pdf" or "docx"."""
    run = _ready_for_report(run)
    return _named(run, f".{form}"), report_files(run, collect(run), [form])[f"report.{form}"]


def results_file(run: Run) -> tuple[str, bytes]:
    """Give the name and the content of a zip of every result file."""
    run = _ready_for_report(run)
    results = collect(run)
    with tempfile.TemporaryDirectory() as folder:
        write_with(results, Path(folder), report_files(run, results))
        return _named(run, " results.zip"), _zipped(Path(folder))


def study_file(run: Run) -> tuple[str, bytes]:
    """Give the name and the content of the study, saved with all its data."""
    with tempfile.TemporaryDirectory() as folder:
        save_study(run.study, Path(folder) / "study")
        return _named(run, SUFFIX), (Path(folder) / "study").read_bytes()


def field_files(kind: str, run: Run) -> tuple[str, bytes]:
    """Give the name and the content of a zip of the sites of the "design", or of the "roving" plan."""
    outputs = Outputs(survey.frame(run))
    if kind == "design" and is_balanced(run):
        table = design.balanced_table(balanced_sample(run), outputs)
    elif kind == "design":
        table = design.site_table(design_stage.design(run), outputs)
    else:
        table = design.roving_table(roving_stage.plan(run), outputs)
    outputs.tables[kind] = outputs.field_sites[kind] = table
    with tempfile.TemporaryDirectory() as folder:
        write_files(outputs, Path(folder))
        return _named(run, f" {kind}.zip"), _zipped(Path(folder))
