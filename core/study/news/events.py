"""What one analyte's new samples show at each site, against its earlier ones. No model is needed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from core.arrays import Flags, Ints
from core.ingest.samples import Samples
from core.predict.sample_share import sides
from core.study.analytes.limits import Limit
from core.study.time.site_trends import Trends, Visits

LEAST_VISITS_FOR_A_RECORD = 4
"""Earlier ones. With fewer, a steady site would set a record one time in four or more."""
_RECENT_GAPS = 4

EventKind = Literal["first exceedance", "new site", "record", "new trend", "missed"]


@dataclass(frozen=True)
class Result:
    """One sample's result."""

    value: float
    qualifier: Literal["", "<", ">"]
    survey: str | None
    class_name: str = ""
    """Where the value is the rank of an ordered class."""


@dataclass(frozen=True)
class SiteEvent:
    """One piece of news of one analyte at one site."""

    kind: EventKind
    site: str
    result: Result
    """The worst of its new results; for a site that was missed, of its last visit."""
    is_beyond: bool
    """Whether that result is certainly beyond the limit."""
    before: Result | None = None
    """The worst of its earlier results."""
    earlier_visits: int = 0
    earlier_undecided: int = 0
    """Earlier results such as '<10' against a limit of 5, any of which may have been the first exceedance."""
    slope: float | None = None
    """Of a new trend, in the unit of the values for each unit of time."""


@dataclass(frozen=True)
class AnalyteNews:
    """All that is new of one analyte."""

    name: str
    label: str
    """What the study calls it in sentences."""
    unit: str
    limit: Limit | None
    new_results: int
    new_surveys: tuple[str, ...]
    events: tuple[SiteEvent, ...]
    """Of each kind, the gravest first."""
    beyond_again: int
    """The sites whose new results are beyond the limit, and not for the first time."""
    undecided: int
    """The new results whose detection limit leaves that open."""
    records_by_chance: float
    """How many sites would set a record if none had changed: Σ new visits / all visits."""
    per: str
    """The unit of time of a slope."""

    @property
    def side(self) -> str:
        return self.limit.side if self.limit else "over"

    def of_kind(self, kind: EventKind) -> list[SiteEvent]:
        return [event for event in self.events if event.kind == kind]


class _Record:
    """One analyte's samples by site, with the worse results ranked higher."""

    def __init__(self, samples: Samples, visits: Visits, limit: Limit | None) -> None:
        self.samples = samples
        self.is_minimum = limit is not None and limit.side == "under"
        self.beyond = np.zeros(len(samples), dtype=bool)
        self.undecided = np.zeros(len(samples), dtype=bool)
        if limit:
            self.beyond, decided = sides(samples, limit.value, limit.side)
            self.undecided = ~decided
        self._badness = -samples.value if self.is_minimum else samples.value
        self._may_be_better = samples.above if self.is_minimum else samples.non_detect
        self._may_be_worse = samples.non_detect if self.is_minimum else samples.above
        self._visit = pd.factorize(pd.MultiIndex.from_arrays([np.nan_to_num(visits.time), samples.survey.astype(str)]))[
            0
        ]
        by_site = pd.Series(np.arange(len(samples))).groupby(visits.site).indices
        self.rows_of_site: dict[str, Ints] = {str(site): rows for site, rows in by_site.items()}

    def visit_count(self, rows: Ints) -> int:
        """Replicates and depths count once."""
        return len(np.unique(self._visit[rows]))

    def worst(self, rows: Ints) -> int:
        """The row of the worst result. Any measured one ranks over those that may be far better."""
        order = np.lexsort((self._may_be_worse[rows], self._badness[rows], ~self._may_be_better[rows]))
        return int(rows[order[-1]])

    def is_record(self, row: int, earlier: Ints) -> bool:
        """Whether a result is certainly worse than every earlier one, whatever lay behind their limits."""
        if self._may_be_better[row] or self._may_be_worse[earlier].any():
            return False
        return bool(self._badness[row] > self._badness[earlier].max())

    def can_set_record(self, earlier: Ints) -> bool:
        return self.visit_count(earlier) >= LEAST_VISITS_FOR_A_RECORD

    def varies(self, rows: Ints) -> bool:
        """Whether chance has anything to work on: not at a site of non-detects alone, or of one value such as 0."""
        return bool(not self._may_be_better[rows].all() and np.ptp(self._badness[rows]) > 0)

    def result(self, row: int) -> Result:
        samples = self.samples
        value = float(samples.value[row])
        if samples.classes:
            return Result(value, "", samples.survey[row], class_name=samples.classes[int(value) - 1])
        if samples.non_detect[row]:
            return Result(value, "<", samples.survey[row])
        return Result(value, ">" if samples.above[row] else "", samples.survey[row])


def analyte_news(
    name: str,
    samples: Samples,
    limit: Limit | None,
    *,
    is_new: Flags,
    visits: Visits,
    trends: Trends,
    earlier_trends: Trends,
    surveys: tuple[str, ...],
    new_surveys: tuple[str, ...],
) -> AnalyteNews:
    """Find the events. `surveys` are those of all analytes, and `new_surveys` those that have just been sampled."""
    record = _Record(samples, visits, limit)
    worsening = "falling" if record.is_minimum else "rising"
    known_before = {trend.site for trend in earlier_trends.sites if trend.trend == worsening}
    slopes = {trend.site: trend.slope for trend in trends.sites if trend.trend == worsening}
    events: list[SiteEvent] = []
    beyond_again = 0
    by_chance = 0.0
    for site, rows in record.rows_of_site.items():
        new = rows[is_new[rows]]
        earlier = rows[~is_new[rows]]
        if not len(new):
            continue
        worst = record.worst(new)
        event = SiteEvent(
            "new site",
            site,
            result=record.result(worst),
            is_beyond=bool(record.beyond[new].any()),
            before=record.result(record.worst(earlier)) if len(earlier) else None,
            earlier_visits=record.visit_count(earlier),
            earlier_undecided=int(record.undecided[earlier].sum()),
        )
        is_first = event.is_beyond and not record.beyond[earlier].any()
        if is_first:
            events.append(replace(event, kind="first exceedance") if len(earlier) else event)
        elif event.is_beyond:
            beyond_again += 1
        if record.can_set_record(earlier) and record.varies(rows):
            by_chance += record.visit_count(new) / record.visit_count(rows)
            if not is_first and record.is_record(worst, earlier):
                events.append(replace(event, kind="record"))
        if site in slopes and site not in known_before:
            events.append(replace(event, kind="new trend", slope=slopes[site]))
    events += _missed(record, surveys, new_surveys)
    events.sort(key=lambda event: event.result.value, reverse=not record.is_minimum)
    present = set(samples.survey[is_new])
    return AnalyteNews(
        name=name,
        label=samples.name,
        unit=samples.unit,
        limit=limit,
        new_results=int(is_new.sum()),
        new_surveys=tuple(label for label in surveys if label in present),
        events=tuple(events),
        beyond_again=beyond_again,
        undecided=int(record.undecided[is_new].sum()),
        records_by_chance=by_chance,
        per=trends.per,
    )


def _missed(record: _Record, surveys: tuple[str, ...], new_surveys: tuple[str, ...]) -> Iterator[SiteEvent]:
    """The sites that fell due in a new survey, and have had no result since.

    A site is due after the longest of its own recent gaps, so one that is sampled yearly is not missed each quarter.
    One that was beyond the limit gets no such grace: it is due after their median.
    A programme that takes new sites each time misses none.
    """
    if len(surveys) < 2 or surveys[-1] not in new_surveys:
        return
    number_of = {label: number for number, label in enumerate(surveys)}
    numbers = np.array([number_of[label] for label in record.samples.survey])
    latest = len(surveys) - 1
    sampled = {site: np.unique(numbers[rows]) for site, rows in record.rows_of_site.items()}
    came_back = [len(when) > 1 for when in sampled.values() if when[-1] == numbers.max()]
    if np.mean(came_back) < 0.5:
        return
    usual_gap = np.median([when[-1] - when[-2] for when in sampled.values() if len(when) > 1])
    for site, when in sampled.items():
        rows = record.rows_of_site[site]
        last_visit = rows[numbers[rows] == when[-1]]
        was_beyond = bool(record.beyond[last_visit].any())
        gaps = np.diff(when)[-_RECENT_GAPS:] if len(when) > 1 else np.array([usual_gap])
        due = int(when[-1] + np.ceil(np.median(gaps) if was_beyond else gaps.max()))
        if due <= latest and surveys[due] in new_surveys:
            yield SiteEvent(
                "missed",
                site,
                result=record.result(record.worst(last_visit)),
                is_beyond=was_beyond,
                earlier_visits=record.visit_count(rows),
            )
