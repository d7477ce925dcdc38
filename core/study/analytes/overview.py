"""Every analyte side by side: first what its samples say, and then what its map does."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.ingest.analytes import Analyte
from core.ingest.places.targets import Targets
from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.sample_share import SampleShare
from core.predict.verdict import Verdict
from core.study import preflight
from core.study.analytes import choices, limits
from core.study.analytes.batches import Task, in_batches
from core.study.analytes.limits import Limit
from core.study.analytes.readings import Readings, readings
from core.study.area import stage as area
from core.study.area.answer import area_grade
from core.study.area.evidence import Evidence
from core.study.data import survey
from core.study.model import checks
from core.study.model import stage as model
from core.study.model.surprises import Surprise, surprise_notes, surprises
from core.study.results.grade import Grade
from core.study.run import Run

_READING = "Reading the analytes"


@dataclass(frozen=True, eq=False)
class Mapped:
    """What the map of one analyte says. With no limit there is only a verdict."""

    survey: str | None
    xy: Floats
    """Of that survey's samples."""
    verdict: Verdict
    surprises: tuple[Surprise, ...]
    surprise_notes: tuple[str, ...]
    extent: Extent | None = None
    mean: Estimate | None = None
    zone_means: Mapping[str, Estimate] = field(default_factory=dict)
    targets: Targets | None = None
    probability: Floats | None = None
    grade: Grade | None = None
    """Of the extent."""
    evidence: Evidence | None = None
    sampled: SampleShare | None = None


@dataclass(frozen=True)
class Row:
    """One analyte of the overview, as far as it has been read and fitted."""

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
        """The warnings on how its samples were read, and on its map."""
        on_samples = self.readings.file_notes if self.readings else ()
        on_map = (*self.mapped.surprise_notes, *self.mapped.verdict.concerns) if self.mapped else ()
        return on_samples + on_map + self.caveats

    @property
    def evidence(self) -> Evidence | None:
        """The weak points in the evidence against its limit: in the mapped survey, or with no map in the latest."""
        if self.mapped:
            return self.mapped.evidence
        high_limits = self.readings.high_limits if self.readings else None
        return Evidence(high_limits) if high_limits else None

    @property
    def caveats(self) -> tuple[str, ...]:
        """What must be read with its area."""
        return self.evidence.warnings() if self.evidence else ()

    @property
    def is_waiting(self) -> bool:
        return self.mapped is None and not self.reason


@dataclass(frozen=True)
class Overview:
    """Every analyte that the study asks for, and where their limits come from."""

    rows: tuple[Row, ...]
    """Worst first, by the samples alone, so that the order holds while the fits come in."""
    guideline: str | None
    guidelines: Mapping[str, str]
    """Each with the name of its file."""
    notes: tuple[str, ...]

    @property
    def unread(self) -> int:
        return sum(row.readings is None and not row.reason for row in self.rows)

    @cached_property
    def sites(self) -> tuple[str, ...]:
        """Worst first: by how many analytes are beyond their limit, and then by how far."""
        worst: dict[str, tuple[int, float]] = {}
        for latest in (row.readings.latest for row in self.rows if row.readings):
            for site, beyond, ratio in zip(latest.site, latest.beyond, latest.ratio, strict=True):
                count, most = worst.get(site, (0, 0.0))
                worst[site] = count + int(beyond), float(np.fmax(most, ratio))
        return tuple(sorted(worst, key=worst.__getitem__, reverse=True))


def overview(run: Run) -> Iterator[Overview]:
    """Yield ever fuller overviews: as the analytes' samples are read, and then as their fits end."""
    analytes, notes = choices.wanted(run)
    guideline = limits.guideline(run)
    guidelines = limits.guidelines(run)
    rows = {analyte.name: Row(analyte) for analyte in analytes}
    opened: dict[str, Run] = {}
    errors: dict[str, InputError] = {}

    def so_far() -> Overview:
        ranked = tuple(sorted(rows.values(), key=_badness, reverse=True))
        notes_on_rows = [note for row in ranked if row.readings for note in row.readings.notes]
        return Overview(ranked, guideline, guidelines, notes=tuple(dict.fromkeys(notes + notes_on_rows)))

    tasks = _reading_tasks(run, analytes)
    for batch in in_batches(run, _read, tasks, doing=_READING):
        for name, result in batch.items():
            if isinstance(result, InputError):
                rows[name] = replace(rows[name], reason=str(result))
                errors[name] = result
            else:
                rows[name] = replace(rows[name], readings=result.readings)
                opened[name] = tasks[name][0].edit(result.edits)
        if opened and len(opened) + len(errors) < len(analytes):
            yield so_far()
    if not analytes:
        raise InputError("The file holds no measurements. Check it.")
    if not opened:  # the fault is the file's, and its remedies should be at hand
        first = errors[analytes[0].name]
        raise InputError(str(first), first.offers)

    # Only fits go to a cluster. Reading is quick here, where the table has been read once for all.
    worst_first = {row.name: (opened[row.name],) for row in so_far().rows if row.readings}
    for fits in in_batches(run, _fit, worst_first, doing="Fitting the analytes", may_travel=True):
        for name, fit in fits.items():
            rows[name] = replace(rows[name], reason=fit) if isinstance(fit, str) else replace(rows[name], mapped=fit)
        yield so_far()


def opened_runs(run: Run) -> dict[str, Run]:
    """The run with each analyte open under its own limit, for those that the study asks for and that can be read."""
    tasks = _reading_tasks(run, choices.wanted(run)[0])
    results = {
        name: result for batch in in_batches(run, _read, tasks, doing=_READING) for name, result in batch.items()
    }
    return {
        name: task[0].edit(result.edits)
        for name, task in tasks.items()
        if not isinstance(result := results[name], InputError)
    }


def sites_of_concern(run: Run) -> dict[str, str]:
    """The sites where an analyte that is not open is beyond its limit or moving toward it, each with words for that."""
    analytes, _ = choices.wanted(run)
    others = [analyte for analyte in analytes if not analyte.chosen]
    beyond: dict[str, list[str]] = defaultdict(list)
    moving: dict[str, list[str]] = defaultdict(list)
    for batch in in_batches(run, _read, _reading_tasks(run, others), doing=_READING):
        for name, result in batch.items():
            if isinstance(result, InputError) or result.readings.limit is None:
                continue
            side = result.readings.limit.side
            latest = result.readings.latest
            worse = "rising" if side == "over" else "falling"
            for site in latest.site[latest.beyond]:
                beyond[site].append(f"{name} is {side} its limit")
            for trend in result.readings.trends.sites:
                if trend.trend == worse:
                    moving[trend.site].append(f"{name} is {worse}")
    # The first in the alphabet, so that the words do not depend on which batch came first.
    return {site: min(concerns) for site, concerns in (moving | beyond).items()}


def _reading_tasks(run: Run, analytes: list[Analyte]) -> dict[str, Task]:
    """Each analyte's run, and the settings that it takes from the open one."""
    leaving = choices.open_name(run)
    tasks: dict[str, Task] = {}
    for analyte in analytes:
        edits, inherited = choices.swapping(run, analyte.changes, leaving=leaving, coming=analyte.name)
        if analyte.name not in run.study.data.calculated:  # a formula reads the choices that its parts keep
            edits["analytes.own"] = None
        tasks[analyte.name] = run.edit(edits), inherited
    return tasks


def _badness(row: Row) -> tuple[int, float, float]:
    """A sort key: analytes with a limit come before those without, and those before the ones that cannot be read."""
    if row.readings is None:
        return 0, 0.0, 0.0
    if row.limit is None:
        return 1, 0.0, 0.0
    return 2, row.readings.beyond / row.readings.samples, row.readings.worst_ratio


class _ReadAnalyte(NamedTuple):
    readings: Readings
    edits: dict[str, object]
    """Those that finish opening the analyte."""


def _read(run: Run, inherited: tuple[str, ...]) -> _ReadAnalyte | InputError:
    try:
        survey.samples(run)
        edits = choices.settling(run, inherited)
        return _ReadAnalyte(readings(run.edit(edits)), edits)
    except InputError as error:
        return InputError(str(error), error.offers)  # without the frames that hold the table


def _fit(run: Run) -> Mapped | str:
    """Map one analyte, or give the reason why that cannot be done."""
    try:
        preflight.check_analyte(run)
        samples = survey.samples(run)
        label = samples.survey_named(run.model.survey, "model.survey")
        fitted = model.fitted(run)
        mapped = Mapped(
            survey=label,
            xy=samples.xy[samples.survey == label],
            verdict=checks.verdict(run),
            surprises=surprises(fitted, [fitted.survey_index]),
            # Their remedies are edits of the study with this analyte open, so they are left behind.
            surprise_notes=tuple(map(str, surprise_notes(run, fitted, [fitted.survey_index]))),
        )
        if not run.exceedance.thresholds:
            return mapped
        beyond = area.exceeded(run, run.exceedance.thresholds[0])
        targets = replace(survey.targets(run), table=None)
    except InputError as error:
        return str(error)
    return replace(
        mapped,
        extent=beyond.extent,
        mean=beyond.concentration,
        zone_means=beyond.measure.zone_means,
        targets=targets,
        probability=beyond.probability,
        grade=area_grade(run, beyond, mapped.verdict),
        evidence=beyond.evidence,
        sampled=beyond.sampled,
    )
