"""A first study for a file that has just been loaded, and what its columns could be used for."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.errors import InputError
from core.ingest.analytes import Analyte
from core.ingest.columns import Columns, mostly_filled, site_column
from core.ingest.depths.layers import SampledLayer
from core.ingest.places.coordinates import find_axes
from core.ingest.places.pairs import likeliest_axes
from core.ingest.samples import LEAST_SAMPLES
from core.ingest.siting import siting_column
from core.ingest.times.decimal_years import date_columns
from core.ingest.times.periods import has_days
from core.ingest.times.rounds import natural_period
from core.ingest.values.classes import usual_order
from core.ingest.values.weights import are_surely_weights, weight_columns
from core.io.formats.frames import frame_as_file
from core.io.notation import roles
from core.io.notation.names import labels, levels
from core.io.notation.numbers import is_numeric
from core.io.source import Source
from core.io.table import Table
from core.study.analytes import limits
from core.study.cache import Cache
from core.study.data import depths, layers, rounds, survey, variables
from core.study.formats import FORMAT
from core.study.run import Run
from core.study.study import Study, study_from
from core.study.weighted.sample import candidates, guessed_weights

_CELLS_LOOKED_AT = 5000
_MOST_FILTER_COLUMNS = 100
_MOST_FILTER_LEVELS = 300
_MOST_CLASSES = 25
_ASK_FOR_SURVEYS = ("data.survey", "data.survey_by", "model.survey", "model.cycle", "explore.survey")


@dataclass(frozen=True)
class Catalogue:
    """The options for a study's controls. Those that could not be read are empty."""

    columns: tuple[str, ...] = ()
    place_columns: tuple[str, ...] = ()
    numeric: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    surveys: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    numeric_covariates: tuple[str, ...] = ()
    class_covariates: tuple[str, ...] = ()
    mappable: tuple[str, ...] = ()
    filters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    values: tuple[str, ...] = ()
    """The numeric columns, and those that say yes or no or hold ordered classes."""
    weights: tuple[str, ...] = ()
    """The columns that may hold design weights."""
    classes: tuple[str, ...] = ()
    """The value's ordered classes."""
    analytes: tuple[Analyte, ...] = ()
    """Those of a long table."""
    layers: tuple[SampledLayer, ...] = ()

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.numeric_covariates + self.class_covariates


def _numeric_columns(table: Table) -> tuple[str, ...]:
    return tuple(header for header, cells in table.columns.items() if is_numeric(cells[:_CELLS_LOOKED_AT]))


def _class_columns(table: Table, columns: Columns) -> tuple[str, ...]:
    """The columns of ordered classes on a well-known scale."""
    return tuple(header for header in columns.of("text") if usual_order(table.columns[header]))


def _levels(table: Table) -> dict[str, tuple[str, ...]]:
    """The labels of each column that has few enough to choose among, with the columns of analytes first.

    The last is '' where some cells are blank.
    """
    headers = [
        header for header, cells in table.columns.items() if len(set(cells[:_CELLS_LOOKED_AT])) <= _MOST_FILTER_LEVELS
    ]
    headers = headers[:_MOST_FILTER_COLUMNS]
    by_header = {header: _labels_and_blank(table.columns[header]) for header in headers}
    in_order = (*roles.columns_for("analyte", headers), *headers)
    return {header: by_header[header] for header in in_order if 2 <= len(by_header[header]) <= _MOST_FILTER_LEVELS}


def _labels_and_blank(cells: Objects) -> tuple[str, ...]:
    named = labels(cells)
    return levels(named) if named.astype(bool).all() else (*levels(named), "")


def catalogue(run: Run) -> Catalogue:
    """Gather the options in the order in which they can be read, up to the first step that fails."""
    options: dict[str, Any] = {}
    with suppress(InputError):
        table = survey.table(run)
        options["columns"] = tuple(table.columns)
        options["numeric"] = run.cache(_numeric_columns, table)
        options["sheets"] = table.sheets
        options["filters"] = run.cache(_levels, table)
        options["analytes"] = tuple(analyte for analyte in survey.analytes(run) if "data.where" in analyte.changes)
        columns = survey.columns(run)
        measured = {*options["numeric"], *columns.values, *run.cache(_class_columns, table, columns)}
        measured -= {*columns.of("place"), table.find(run.study.data.weight or "")}
        options["values"] = tuple(name for name in table.columns if name in measured)
        if run.study.data.calculated:
            options["values"] += tuple(survey.recipes(run).column_values())
        options["place_columns"] = tuple((survey.coordinates_table(run) or table).columns)
        options["weights"] = tuple(candidates(run))
        options["layers"] = depths.layers(run)

        samples = survey.samples(run)
        options["surveys"] = samples.surveys
        options["classes"] = samples.classes
        options["sites"] = levels(samples.site[:3000])
        usable = _usable_variables(run)
        options["numeric_covariates"], options["class_covariates"] = _numbers_and_classes(run, usable)
        options["mappable"] = tuple(name for name in usable if variables.is_mappable(run, name))
    return Catalogue(**options)


def _usable_variables(run: Run) -> list[str]:
    """The computed variables, and the columns that have no other role."""
    samples = survey.samples(run)
    data = run.study.data
    taken = {samples.table.find(name or "") for name in (data.value, data.site, data.survey, *samples.axes)}
    taken |= {samples.table.find(name or "") for name in (data.top, data.bottom, data.weight)}
    computed = variables.computed(run)
    return [name for name in variables.names(run) if name in computed or name not in taken]


def _numbers_and_classes(run: Run, names: list[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those of the variables that can be numeric covariates, and those that can be classes."""
    table = survey.samples(run).table
    declared_classes = {variables.ZONE, *(variables.lookup(run, name) for name in run.study.data.categories)}
    computed = variables.computed(run)
    declared_classes |= {name for name in computed if layers.is_class(run, name)}
    numeric = {*run.cache(_numeric_columns, table), *computed} - declared_classes
    class_counts = {name: len(set(choices) - {""}) for name, choices in run.cache(_levels, table).items()}
    of_few_levels = {name for name, count in class_counts.items() if 2 <= count <= _MOST_CLASSES}
    classes = {*of_few_levels, *computed} - numeric
    return tuple(name for name in names if name in numeric), tuple(name for name in names if name in classes)


def new_study(path: str | os.PathLike[str] | pd.DataFrame, changes: Mapping[str, object] | None = None) -> Study:
    """A study of a file, a DataFrame or a GeoDataFrame: `changes` as for `Study.edit`, and the rest guessed.

    It never fails on the file's content: what cannot be guessed is asked when the study is run.
    """
    if isinstance(path, pd.DataFrame):
        return guessed_study(frame_as_file(path), Path.cwd(), changes or {}, Cache())
    file = Source.at(Path(path), "samples").path
    return guessed_study(file, file.parent, changes or {}, Cache())


def bare_study(file: Path, folder: Path) -> Study:
    """A study of the file in which nothing has been guessed yet."""
    sections: dict[str, Any] = {"model": {}, "dependence": {}, "exceedance": {}}
    data = {"file": str(file), "value": ""}
    return study_from({"format": FORMAT, "title": file.stem, "data": data, **sections}, folder)


def guessed_study(file: Path, folder: Path, changes: Mapping[str, object], cache: Cache) -> Study:
    """A study of the file with `changes` applied, and the rest guessed as far as the file can be read."""
    run = Run(bare_study(file, folder).edit(changes), cache)
    with suppress(InputError):
        run = run.edit(_besides(_guesses_from_columns(run), changes))
        run = run.edit(_besides(_guessed_axes(run), changes))
        run = run.edit(_besides(depths.guesses(run), changes))
        if "data.weight" not in changes:
            run = run.edit(_besides(guessed_weights(run), changes))
        of_an_analyte = with_an_analyte(run)
        if of_an_analyte is not run:  # so that all analytes have the same surveys from the start
            run = run.edit(_guesses_of_surveys(of_an_analyte, changes))
        run = run.edit(guesses_from_values(run, changes))
        run = run.edit(_besides(limits.applying(run), changes))
    return run.study


def with_an_analyte(run: Run) -> Run:
    """The run itself; or, in a long table of which none has been chosen, that of the analyte with most rows."""
    if any(analyte.chosen for analyte in survey.analytes(run) if "data.where" in analyte.changes):
        return run
    return _with_commonest_analyte(run)


def _with_commonest_analyte(run: Run) -> Run:
    """The run of a long table's analyte with most rows; of any other table, the run itself."""
    analytes = [analyte for analyte in survey.analytes(run) if "data.where" in analyte.changes]
    return run.edit(max(analytes, key=lambda analyte: analyte.rows).changes) if analytes else run


def _besides(guesses: Mapping[str, object], settled: Collection[str]) -> dict[str, object]:
    """The guesses without those that the user has settled, by their key or by their whole section."""
    return {key: value for key, value in guesses.items() if key not in settled and key.split(".")[0] not in settled}


def _guesses_from_columns(run: Run) -> dict[str, object]:
    """The columns of the value, the site and the survey."""
    table = survey.table(run)
    columns = survey.columns(run)
    data = run.study.data
    taken = {table.find(name or "") for name in (data.value, data.x, data.y, data.site, data.survey, data.weight)}
    times = [] if data.survey_columns else columns.of("survey") + date_columns(table, columns)
    values = ["value"] if data.survey_columns or data.species else _likely_values(table, columns)
    return {
        "data.value": next((name for name in (*values, *table.columns) if name not in taken), ""),
        "data.site": site_column(table, [name for name in columns.of("site") if name not in taken]),
        "data.siting_column": siting_column(table, taken),
        "data.survey": next((name for name in times if name not in taken and mostly_filled(table, name)), None),
    }


def _guessed_axes(run: Run) -> dict[str, object]:
    """The columns of x and y, where the table has a fuller pair than the one that its headers suggest."""
    data = run.study.data
    if data.x or data.y:
        return {}
    with suppress(InputError):
        table = survey.coordinates_table(run) or survey.table(run)
        axes = find_axes(table, None, None, data.crs)
        x, y = likeliest_axes(table, axes, run.spelling, data.crs)
        if (x, y) != axes:
            return {"data.x": x, "data.y": y}
    return {}


def _likely_values(table: Table, columns: Columns) -> list[str]:
    """The columns that could be the value, the likeliest first. A bare 'weight' is one only where nothing else is."""
    weights = weight_columns(table)
    measured = [header for header in columns.values if header not in weights]
    weighed = [header for header in columns.values if header in weights]
    describing = [header for header in columns.of("number", "depth") if not are_surely_weights(header)]
    return [*measured, *_class_columns(table, columns), *weighed, *describing]


def guesses_for_lost_columns(run: Run) -> dict[str, object]:
    """After another sheet or layout is chosen: new guesses for the columns that the table no longer has."""
    table = survey.table(run)
    data = run.study.data
    if table.find(data.value) or data.survey_columns or data.species or data.value in data.calculated:
        return {}
    places = survey.coordinates_table(run) or table
    lost: dict[str, object] = {}
    for key, home in (
        ("site", table),
        ("survey", table),
        ("weight", table),
        ("subpopulation", table),
        ("top", table),
        ("bottom", table),
        ("x", places),
        ("y", places),
    ):
        if not home.find(getattr(data, key) or ""):
            lost[f"data.{key}"] = None
    lost["data.where"] = {name: kept for name, kept in data.where.items() if table.find(name)} or None
    guesses = _guesses_from_columns(run.edit(lost))
    guesses |= depths.guesses(run.edit(lost))
    return lost | {key: name for key, name in guesses.items() if key in lost or key == "data.value"}


def _survey_grouping(run: Run, settled: Collection[str]) -> dict[str, object]:
    """The period that groups dates into surveys. Years give way to dates, if the rounds are more frequent."""
    samples = survey.samples(run)
    data = run.study.data
    if not data.survey or data.survey_by:
        return {}
    period = natural_period(samples.xy, samples.time) if np.isfinite(samples.time).any() else "year"
    if has_days(samples.table, data.survey):
        return {"data.survey_by": period}
    are_years = all(label.isdecimal() and len(label) == 4 for label in samples.surveys)
    dates = [name for name in survey.columns(run).of("date") if has_days(samples.table, name)]
    if are_years and dates and period != "year" and "data.survey" not in settled:
        return {"data.survey": dates[0], "data.survey_by": period}
    return {}


def _guesses_of_surveys(run: Run, settled: Collection[str]) -> dict[str, object]:
    """How dates are grouped into surveys; or no surveys at all, where the rounds are phases of one investigation."""
    grouping = _besides(_survey_grouping(run, settled), settled)
    if _asks_for_surveys(run, settled):
        return grouping
    grouped = run.edit(grouping)
    if not _is_in_phases(grouped):
        return grouping
    with suppress(InputError):  # all analytes share the surveys, so a rare one does not decide
        if not _is_in_phases(_with_commonest_analyte(grouped)):
            return grouping
    return {"data.survey": None}


def _asks_for_surveys(run: Run, settled: Collection[str]) -> bool:
    """Whether the user has settled the surveys, or anything that needs several."""
    study = run.study
    return any(key in settled for key in _ASK_FOR_SURVEYS) or any((study.change, study.time, study.roving))


def _is_in_phases(run: Run) -> bool:
    """Whether the study's surveys look like phases, and have enough places between them for a map."""
    surveys = rounds.rounds_of(run) if run.study.data.survey else None
    return surveys is not None and surveys.programme.design == "phases" and surveys.programme.places >= LEAST_SAMPLES


def guesses_from_values(run: Run, settled: Collection[str] = ()) -> dict[str, object]:
    """The guesses that need the samples. It raises while those cannot be read, as before an analyte is chosen."""
    changes = _guesses_of_surveys(run, settled)
    surveys = len(survey.samples(run.edit(changes)).surveys)
    return changes | _besides(rounds.sections_for(run, surveys), settled)
