"""Issuing a report: keeping what it said with the study."""

import datetime
import tomllib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import tomli_w

from core.errors import InputError
from core.io.formats.archives import ZIP_SIGNATURE
from core.io.formats.text import decode
from core.io.replacing import replacing
from core.io.source import Source
from core.settings.issued import Issued
from core.study.bundle import load_study, save_study
from core.study.news.figures import said_of
from core.study.news.watched import checksums, watched
from core.study.results.answers import Answers
from core.study.schema import plain
from core.study.study import Study
from core.version import __version__


def issued_report(answers: Answers, findings: Iterable[str]) -> Issued:
    """The record of the report of these answers, whose first page has these `findings`. Nothing new is computed."""
    run = answers.run
    watching = watched(run)
    mapped, *others = watching.analytes
    in_overview = answers.analytes.grades if answers.analytes else {}
    said = [said_of(mapped, _questions_answered(answers))]
    said += [said_of(analyte, {"extent"} if analyte.name in in_overview else ()) for analyte in others]
    times = np.concatenate([analyte.samples.time for analyte in watching.analytes])
    return Issued(
        date=run.study.report.date or datetime.date.today().isoformat(),
        version=__version__,
        files=checksums(run),
        survey=watching.surveys[-1] if watching.surveys else None,
        until=round(float(np.nanmax(times)), 5) if np.isfinite(times).any() else None,
        findings=tuple(findings),
        analytes=tuple(said),
    )


def _questions_answered(answers: Answers) -> set[str]:
    """Those whose figures the report gives. With design weights, it gives the weighted ones in place of the map's."""
    sections = answers.run.study.report.sections
    of_the_map = None if answers.weighted else answers.area
    answered = {
        "extent": of_the_map and not of_the_map.is_example and "area" in sections,
        "mean": of_the_map and "found" in sections,
        "weighted": answers.weighted,
        "cleanup": answers.cleanup and "cleanup" in sections,
        "change": answers.change and not answers.weighted and "change" in sections,
        "verdict": answers.compliance and "compliance" in sections,
    }
    return {question for question, is_given in answered.items() if is_given}


def issuing(study: Study, report: Issued) -> dict[str, object]:
    """The edit that keeps a report. One that is issued twice in a row, unchanged, is kept once."""
    return {} if study.issued[-1:] == (report,) else {"issued": [*study.issued, report]}


def keep_in_file(path: Path, report: Issued) -> None:
    """Add a report to a saved study, or to the end of a study file, whose own text and comments stay as they are."""
    source = Source.at(path, "study")
    study = load_study(source.path)
    if not issuing(study, report):
        return
    if source.read(4) == ZIP_SIGNATURE:
        kept = study.edit(issuing(study, report))
        save_study(kept, source.path)
        return
    entry = tomli_w.dumps({"report": plain(report)}).replace("[report]\n", "[[issued]]\n", 1)
    entry = entry.replace("\n[[report.", "\n[[issued.").replace("\n[report.", "\n[issued.")
    before = decode(source, None).text
    newline = "\r\n" if "\r\n" in before else "\n"
    text = before.rstrip() + f"\n\n{entry}".replace("\n", newline)
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise InputError(
            f"The report cannot be added to {source.name}, which has its earlier ones in a list, issued = [...]. "
            "Write each as a table, [[issued]], or issue it in a saved study."
        ) from None
    with replacing(source.path.parent) as batch:
        (batch.folder / source.name).write_bytes(text.encode())
