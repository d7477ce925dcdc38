"""Every analyte side by side: first what its samples say, and then what its map does."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.arrays import Floats
from core.errors import InputError, Offer, suggestion
from core.io.names import find
from core.parallel import run_tasks
from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.verdict import Verdict
from core.progress import step
from core.study.analytes import choices, limits
from core.study.analytes.limits import Limit
from core.study.analytes.readings import Readings, readings
from core.study.bundle import input_files
from core.study.cache import fingerprint
from core.study.stages import area, checks, survey
from core.study.stages.run import Run
from core.survey.analytes import Analyte
from core.survey.targets import Targets


@dataclass(frozen=True, eq=False)
class Mapped:
    """With no limit there is only a verdict."""

    survey: str | None
    xy: Floats
    """Of that survey's samples."""
    verdict: Verdict
    extent: Extent | None = None
    mean: Estimate | None = None
    targets: Targets | None = None
    probability: Floats | None = None


@dataclass(frozen=True)
class Row:
    analyte: Analyte
    readings: Readings | None = None
    mapped: Mapped | None = None
    reason: str = ""
    """Why it cannot be read, or cannot be fitted."""

    @property
    def name(self) -> str:
        return self.analyte.name

    @property
    def limit(self) -> Limit | None:
        return self.readings.limit if self.readings else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """About how its samples were read, and about its map."""
        read = self.readings.file_notes if self.readings else ()
        return read + (self.mapped.verdict.concerns if self.mapped else ())

    @property
    def is_waiting(self) -> bool:
        return self.mapped is None and not self.reason


@dataclass(frozen=True)
class Overview:
    rows: tuple[Row, ...]
    """Worst first, by the samples alone, so that the order holds while the fits come in."""
    guideline: str | None
    guidelines: Mapping[str, str]
    """Each with the name of its file."""
    notes: tuple[str, ...]

    @cached_property
    def sites(self) -> tuple[str, ...]:
        """Worst first: by how many analytes are beyond their limit, and then by how far."""
        worst: dict[str, tuple[int, float]] = {}
        for found in (row.readings for row in self.rows if row.readings):
            for site, beyond, ratio in zip(found.latest.site, found.latest.beyond, found.latest.ratio, strict=True):
                count, most = worst.get(site, (0, 0.0))
                worst[site] = count + int(beyond), float(np.fmax(most, ratio))
        return tuple(sorted(worst, key=worst.__getitem__, reverse=True))


def overview(run: Run) -> Iterator[Overview]:
    """Ever fuller: with every analyte's samples, and then again as each fit ends."""
    wanted, notes = _wanted(run)
    runs, rows, errors = {}, {}, []
    for number, analyte in enumerate(wanted):
        with step(f"Reading {analyte.name}", number / len(wanted)):
            try:
                runs[analyte.name] = run.edit(choices.opening(run, analyte.changes))
                rows[analyte.name] = Row(analyte, readings(runs[analyte.name]))
            except InputError as error:
                rows[analyte.name] = Row(analyte, reason=str(error))
                errors.append(error)
    if len(errors) == len(wanted):  # the fault is the file's, and its remedies should be at hand
        raise errors[0] if errors else InputError(f"{survey.table(run).name} holds no measurements. Check the file.")
    rows = {row.name: row for row in sorted(rows.values(), key=_badness, reverse=True)}
    notes += [note for row in rows.values() if row.readings for note in row.readings.notes]
    whole = Overview((), limits.guideline(run), limits.guidelines(run), tuple(dict.fromkeys(notes)))

    def with_fit(name: str, found: Mapped | str) -> Row:
        return replace(rows[name], reason=found) if isinstance(found, str) else replace(rows[name], mapped=found)

    keys, fits = {name: _key(runs[name]) for name, row in rows.items() if row.readings}, run.cache(_fits)
    rows |= {name: with_fit(name, fit[1]) for name, key in keys.items() if (fit := fits.get(name)) and fit[0] == key}
    yield replace(whole, rows=tuple(rows.values()))
    waiting = [name for name, row in rows.items() if row.is_waiting]
    tasks = [(runs[name],) for name in waiting]
    for name, found in zip(waiting, run_tasks(_fit, tasks, "Fitting the analytes", reads_files=True), strict=True):
        run.cache(_fits)[name], rows[name] = (keys[name], found), with_fit(name, found)
        yield replace(whole, rows=tuple(rows.values()))


def _wanted(run: Run) -> tuple[list[Analyte], list[str]]:
    """What is wrong with the study's own settings is raised here, and not once for each analyte."""
    known, settings = {analyte.name: analyte for analyte in choices.listed(run)}, run.analytes
    limits.guideline(run)
    for name in settings.only:
        if find(name, known) is None:
            raise InputError(
                f"{survey.table(run).name} has no analyte '{name}' (analytes.only). {suggestion(name, known)}",
                [Offer("Show every analyte", {"analytes.only": None})],
            )
    notes = [
        f"The study keeps choices for '{name}', which is not among the analytes. {suggestion(name, known)}"
        for name in settings.own
        if find(name, known) is None and survey.table(run).find(name) is None
    ]
    chosen = {find(name, known) for name in settings.only or known}
    return [analyte for name, analyte in known.items() if name in chosen], [*limits.table(run).notes, *notes]


def _badness(row: Row) -> tuple[int, float, float]:
    if row.readings is None or row.limit is None:
        return int(row.readings is not None), 0.0, 0.0
    return 2, row.readings.beyond / row.readings.samples, row.readings.worst_ratio


def _fits() -> dict[str, tuple[Hashable, Mapped | str]]:
    """The latest fit of each analyte, with what it was made from. Fits in other processes leave nothing else."""
    return {}


def _key(run: Run) -> Hashable:
    study = run.study
    files = [(path, path.stat().st_mtime_ns) for path in input_files(replace(study, analytes=None)) if path.is_file()]
    read: Mapping[str, object] = {name: getattr(run, name) for name in ("area", "explore", "model", "exceedance")}
    return fingerprint((study.data, study.covariates, study.dependence, study.seed, read, files))


def _fit(run: Run) -> Mapped | str:
    """Or the reason why it cannot be done."""
    try:
        samples = survey.samples(run)
        label = samples.survey_named(run.model.survey, "model.survey")
        found = Mapped(label, samples.xy[samples.survey == label], checks.verdict(run))
        if not run.exceedance.thresholds:
            return found
        beyond, targets = area.exceeded(run, run.exceedance.thresholds[0]), replace(survey.targets(run), table=None)
    except InputError as error:
        return str(error)
    return replace(
        found, extent=beyond.extent, mean=beyond.concentration, targets=targets, probability=beyond.probability
    )
