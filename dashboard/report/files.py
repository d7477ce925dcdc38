"""The files that a visitor takes away, and those that the command line adds to its results."""

import io
import tempfile
import zipfile
from collections import deque
from pathlib import Path

from core.model.solvers import MOST_EXACT
from core.study.bundle import SUFFIX, safe_name, save_study
from core.study.results import analytes, design
from core.study.results.outputs import Outputs
from core.study.results.results import Results, collect, write_with
from core.study.results.writing import write_files
from core.study.schema import plain
from core.study.stages import design as design_stage
from core.study.stages import roving as roving_stage
from core.study.stages import survey
from core.study.stages.run import Run
from core.survey.samples import LEAST_SAMPLES
from dashboard.report.briefing import Briefing, gather


def as_shown(run: Run) -> Run:
    """With the sections that the dashboard shows by default written out, so that the files hold them too."""
    changes: dict[str, object] = {"model": plain(run.model), "exceedance": plain(run.exceedance)}
    samples = survey.samples(run)
    if run.study.change is None and len(samples.surveys) > 1:
        counts = [int((samples.survey == label).sum()) for label in samples.surveys[-2:]]
        changes |= {"change": {}} if min(counts) >= LEAST_SAMPLES and sum(counts) <= MOST_EXACT else {}
    return run.edit(changes)


def _briefing(run: Run, results: Results) -> Briefing:
    return deque(gather(run, with_map="extrapolated_share" in results.summary.get("model", {})), maxlen=1)[0]


def report_files(run: Run, results: Results) -> dict[str, bytes]:
    from dashboard.report.figures import figures
    from dashboard.report.page import report

    scope = analytes.scope(run)
    found = _briefing(scope.run, results)
    page = report(scope.run, found, results.summary, scope.overview)
    return {"report.html": page.encode(), **figures(scope.run, found)}


def _named(run: Run, ending: str) -> str:
    return safe_name((run.study.title or "study").replace("/", "-").replace("\\", "-")[:60] + ending)


def _zipped(folder: Path) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)
    return buffer.getvalue()


def report_file(run: Run) -> tuple[str, bytes]:
    from dashboard.report.page import report

    run = as_shown(run)
    results = collect(run)
    scope = analytes.scope(run)
    return _named(run, ".html"), report(
        scope.run, _briefing(scope.run, results), results.summary, scope.overview
    ).encode()


def results_file(run: Run) -> tuple[str, bytes]:
    run = as_shown(run)
    results = collect(run)
    with tempfile.TemporaryDirectory() as folder:
        write_with(results, Path(folder), report_files(run, results))
        return _named(run, " results.zip"), _zipped(Path(folder))


def study_file(run: Run) -> tuple[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        save_study(run.study, Path(folder) / "study")
        return _named(run, SUFFIX), (Path(folder) / "study").read_bytes()


def field_files(kind: str, run: Run) -> tuple[str, bytes]:
    """The sites of the "design" or of the "roving" plan."""
    out = Outputs(survey.frame(run))
    table = (
        design.site_table(design_stage.design(run), out)
        if kind == "design"
        else design.roving_table(roving_stage.plan(run), out)
    )
    out.tables[kind] = out.field_sites[kind] = table
    with tempfile.TemporaryDirectory() as folder:
        write_files(out, Path(folder))
        return _named(run, f" {kind}.zip"), _zipped(Path(folder))
