"""The analytes that are watched for news, and which of their samples are new."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.arrays import Flags
from core.errors import InputError, listing
from core.ingest.samples import Samples
from core.ingest.times.periods import in_time_order
from core.io.notation.names import find
from core.io.source import Source
from core.settings.issued import Issued
from core.study.analytes import choices, limits
from core.study.analytes.limits import Limit
from core.study.analytes.overview import opened_runs
from core.study.data import survey
from core.study.memo import once_per_run
from core.study.run import Run

_AN_HOUR = 1e-4
"""In years."""


@dataclass(frozen=True, eq=False)
class WatchedAnalyte:
    """An analyte, with the run in which it is open."""

    name: str
    run: Run
    limit: Limit | None

    @property
    def samples(self) -> Samples:
        return survey.samples(self.run)


@dataclass(frozen=True, eq=False)
class Watched:
    """The open analyte, and then every other that has a limit."""

    analytes: tuple[WatchedAnalyte, ...]
    notes: tuple[str, ...]

    @property
    def surveys(self) -> tuple[str, ...]:
        """Those of any of the analytes, the earliest first."""
        every_label = [label for analyte in self.analytes for label in analyte.samples.surveys]
        return in_time_order(np.array(every_label, dtype=object))


def has_past(run: Run) -> bool:
    """Whether anything can be new: the study has several surveys, a later delivery, or a report of other data."""
    return bool(run.study.data.more_files or len(survey.samples(run).surveys) > 1 or last_report(run))


def watched(run: Run) -> Watched:
    """Read the open analyte and those with a limit. One that cannot be read is named in the notes."""
    name = choices.open_name(run) or survey.samples(run).name
    try:
        wanted = _others_with_limits(run, name)
        opened = opened_runs(run.edit({"analytes.only": wanted})) if wanted else {}
        analytes = [WatchedAnalyte(name, run, limits.in_force(run)[0])]
        others = [WatchedAnalyte(other, its_run, limits.in_force(its_run)[0]) for other, its_run in opened.items()]
    except InputError as error:
        thresholds = run.exceedance.thresholds
        typed = Limit(thresholds[0], run.exceedance.side, limits.TYPED) if thresholds else None
        return Watched((WatchedAnalyte(name, run, typed),), (f"What is new covers only {name}. {error}",))
    analytes += [analyte for analyte in others if analyte.limit]
    lost = [other for other in wanted if all(analyte.name != other for analyte in analytes)]
    note = f"What is new leaves out {listing(lost)}, whose samples or limit cannot be used. The Analytes tab says why."
    return Watched(tuple(analytes), (note,) if lost else ())


def _others_with_limits(run: Run, open_name: str) -> list[str]:
    """Found without reading any samples, since a file may hold hundreds of analytes that have no limit."""
    guideline = limits.guideline(run)
    in_table: Mapping[str, tuple[object, ...]] = {
        name: tuple(limit for limit in stated if limit.guideline == guideline)
        for name, stated in limits.table(run).limits.items()
    }
    typed = [name for name, kept in run.analytes.own.items() if kept.thresholds]
    return [
        analyte.name
        for analyte in choices.wanted(run)[0]
        if analyte.name != open_name
        and (
            in_table.get(analyte.name)
            or find(analyte.name, typed)
            or any(limit.name == guideline for limit in analyte.limits)
        )
    ]


@once_per_run
def checksums(run: Run) -> tuple[str, ...]:
    """One for each file of samples. They tell a report's data whatever the files are called, and wherever they lie."""
    data = run.study.data
    sources = [run.source(data.file, "data.file")]
    sources += [run.source(delivery.file, "data.more_files") for delivery in data.more_files]
    return tuple(run.cache(_checksum, source) for source in sources)


def _checksum(source: Source) -> str:
    """A copy with other line endings is the same file."""
    return hashlib.sha256(source.read().replace(b"\r\n", b"\n")).hexdigest()[:12]


def last_report(run: Run) -> Issued | None:
    """The last issued report that had other data. So issuing a report leaves its own news as they were."""
    return next((report for report in reversed(run.study.issued) if report.files != checksums(run)), None)


def new_rows(run: Run, samples: Samples, latest_survey: str | None) -> Flags:
    """The samples that the last report lacked; with none, those of the last delivery, or else of the latest survey."""
    if report := last_report(run):
        later_files = enumerate(checksums(run)[1:], start=1)
        unseen = [number for number, checksum in later_files if checksum not in report.files]
        return np.isin(samples.delivery, unseen) | _later_than(report, samples)
    in_latest: Flags = samples.survey == latest_survey
    last_delivery = samples.delivery[in_latest].max(initial=0)
    if last_delivery:
        return samples.delivery == last_delivery
    has_earlier_surveys = any(label != latest_survey for label in samples.surveys)
    return in_latest if has_earlier_surveys or not run.study.data.more_files else np.zeros(len(samples), dtype=bool)


def _later_than(report: Issued, samples: Samples) -> Flags:
    """By date where there is one, since the surveys may have been grouped otherwise since."""
    later_surveys: tuple[str, ...] = ()
    if report.survey is not None:
        in_order = in_time_order(np.array([*samples.surveys, report.survey], dtype=object))
        later_surveys = in_order[in_order.index(report.survey) + 1 :]
    by_survey = np.array([label in later_surveys for label in samples.survey], dtype=bool)
    if report.until is None:
        return by_survey
    by_date = samples.time > report.until + _AN_HOUR
    if report.survey in samples.surveys:  # 'spring 2020' and 'after 2020' may share a time
        return by_date | by_survey
    return np.where(np.isnan(samples.time), by_survey, by_date)
