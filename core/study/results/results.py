"""A study's results: its answers, written out as the keys of results.json and as tables."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from core.ingest.samples import SetAside
from core.io import write
from core.parallel import one_blas_thread
from core.study.analytes.answer import scope
from core.study.analytes.keys import add_analytes
from core.study.area.class_shares import add_class_shares
from core.study.area.keys import add_exceedance
from core.study.bundle import input_files
from core.study.change.keys import add_change
from core.study.cleanup.keys import add_cleanup
from core.study.compliance.keys import add_compliance
from core.study.data import depths, rounds, survey
from core.study.data.keys import add_area, add_data
from core.study.design.keys import add_balanced, add_design, add_roving
from core.study.explore.keys import add_explore
from core.study.management.keys import add_management
from core.study.model.keys import add_dependence, add_model
from core.study.news.keys import add_news
from core.study.results import unused
from core.study.results.answers import Answers, gather_all
from core.study.results.outputs import Outputs
from core.study.results.writing import write_results
from core.study.run import Run
from core.study.siting import records
from core.study.siting.keys import add_siting
from core.study.study import Study
from core.study.time.keys import add_time
from core.study.weighted.keys import add_weighted
from core.study.weighted.sample import offer_notes
from core.version import __version__


class Results:
    """What `run` returns."""

    def __init__(self, outputs: Outputs, inputs: Iterable[Path] = ()) -> None:
        self._outputs = outputs
        self._inputs = tuple(path.absolute() for path in inputs)
        self.summary: dict[str, Any] = write.jsonable(outputs.summary | {"warnings": outputs.warnings})
        """The contents of results.json."""
        self.offers = tuple(outputs.offers)
        """Remedies for the warnings, each with a `label` and `changes` for `Study.edit` or `new_study`."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The CSV files by name, without the extension; "samples" is samples_used.csv."""
        return {name: pd.DataFrame(dict(columns)).infer_objects() for name, columns in self._outputs.tables.items()}

    def write(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write every file, or none. They replace an earlier run's; others only with `force`; inputs never."""
        write_with(self, Path(folder), {}, force)


def write_with(results: Results, folder: Path, extra: Mapping[str, bytes], force: bool = False) -> None:
    """Write the results together with further files, such as the report."""
    write_results(results._outputs, results.summary, folder, extra, results._inputs, force)


def run(study: Study) -> Results:
    """Compute the sections that the study has. Raises `InputError` for anything that the user must correct."""
    with one_blas_thread():
        return collect(Run(study))


def collect(run: Run) -> Results:
    """Answer the study's questions, and write the answers out."""
    settled = scope(run)
    run = settled.run
    study = run.study
    samples = survey.samples(run)
    outputs = Outputs(survey.frame(run))
    # The key `data` is filled last, when the models have said which rows they set aside, but is listed early.
    outputs.summary |= {"version": __version__, "title": study.title, "seed": study.seed, "data": None}
    outputs.warn([*settled.notes, *samples.notes, *rounds.notes(run), *depths.notes(run)])
    outputs.warn(offer_notes(run))
    outputs.warn(records.notes(run))
    outputs.warn(survey.boundary(run).notes)
    if study.explore:
        add_explore(run, outputs)
    _add_answers(gather_all(settled), outputs)
    outputs.warn(unused.notes(run))
    return Results(outputs, input_files(study))


def _add_answers(answers: Answers, outputs: Outputs) -> None:
    """The order here is that of the keys and of the warnings."""
    run = answers.run
    study = run.study
    if answers.model:
        add_model(run, answers.model, outputs)
    if study.area or answers.model or study.change or study.time:
        add_area(run, outputs)
    if study.dependence:
        add_dependence(run, outputs)
    if answers.area:
        add_exceedance(run, answers.area, outputs)
    if answers.siting:
        add_siting(run, answers.siting, outputs)
    if answers.weighted:
        add_weighted(answers.weighted, outputs)
    if answers.class_shares:
        add_class_shares(answers.class_shares, outputs)
    if answers.compliance:
        add_compliance(answers.compliance, outputs)
    if answers.management:
        add_management(answers.management, outputs)
    if answers.cleanup:
        add_cleanup(run, answers.cleanup, outputs)
    if answers.change:
        add_change(run, answers.change, outputs)
    if answers.time:
        add_time(run, answers.time, outputs)
    outputs.warn(answers.no_time_notes)
    if answers.design:
        add_design(run, answers.design, outputs)
    if answers.balanced:
        add_balanced(answers.balanced, outputs)
    if answers.roving:
        add_roving(run, answers.roving, outputs)
    if answers.news:
        add_news(answers.news, outputs)
    add_data(run, outputs, _set_aside_by_models(answers))
    if answers.analytes:
        add_analytes(answers.analytes, outputs)


def _set_aside_by_models(answers: Answers) -> tuple[SetAside, ...]:
    models = (
        answers.model.fitted if answers.model else None,
        answers.time.course.fitted if answers.time else None,
        answers.change.changed.fitted if answers.change else None,
    )
    return tuple(row for fitted in models if fitted for row in fitted.inputs.set_aside)
