"""The figures of an issued report, worked out again from today's data: of the same survey, at the same limit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from core.errors import InputError
from core.io.notation.names import find
from core.io.notation.units import conversion
from core.settings.issued import Issued, IssuedAnalyte
from core.study.analytes import choices, limits
from core.study.analytes.limits import Limit
from core.study.data import survey
from core.study.news.figures import IN_UNIT_OF_VALUES, QUESTION_OF, said_of
from core.study.news.watched import Watched, WatchedAnalyte
from core.study.run import Run
from core.study.threshold_unit import scaled

_SHARE_OF_INTERVAL = 1 / 8
"""An estimate that moves by less of its interval's width is within the rounding with which it was printed."""
_SHARE_OF_VALUE = 0.02
"""The same for an estimate that has no interval."""


@dataclass(frozen=True)
class Restated:
    """One figure of an issued report that is now another."""

    said: IssuedAnalyte
    figure: str
    then: tuple[float, ...]
    now: tuple[float, ...]
    """Each is a value and any interval, in the report's unit. This one is empty where the data no longer give it."""

    @property
    def is_outside_interval(self) -> bool:
        """Whether today's value lies outside the interval that the report gave."""
        return len(self.then) == 3 and bool(self.now) and not self.then[1] <= self.now[0] <= self.then[2]


@dataclass(frozen=True)
class Restatement:
    """What has become of an issued report's figures."""

    checked: int = 0
    figures: tuple[Restated, ...] = ()
    """Those that have moved; first the ones that left their interval, and then the other estimates."""
    verdicts: tuple[tuple[IssuedAnalyte, str | None], ...] = ()
    """Those that have changed, each with today's."""
    other_settings: bool = False
    """Whether settings have changed too, so that the new data may not be the cause."""
    notes: tuple[str, ...] = ()


def restate(run: Run, report: Issued, watched: Watched) -> Restatement:
    """Hold each of a report's figures against today's."""
    checked = 0
    moved: list[Restated] = []
    verdicts = []
    notes = []
    other_settings = False
    for said in report.analytes:
        try:
            analyte, factor = _as_it_was(run, said, watched)
            questions = {QUESTION_OF[name] for name in said.figures if name in QUESTION_OF}
            now = said_of(analyte, {*questions, "verdict"} if said.verdict else questions)
        except InputError as error:
            notes.append(f"The figures of {said.name} in the report of {report.date} cannot be checked. {error}")
            continue
        checked += len(said.figures) + bool(said.verdict)
        moved += _moved(said, now, factor)
        if said.verdict != now.verdict:
            verdicts.append((said, now.verdict))
        other_settings |= bool(said.settings) and said.settings != now.settings
    moved.sort(key=lambda figure: (not figure.is_outside_interval, QUESTION_OF[figure.figure] == "samples"))
    return Restatement(
        checked, figures=tuple(moved), verdicts=tuple(verdicts), other_settings=other_settings, notes=tuple(notes)
    )


def _as_it_was(run: Run, said: IssuedAnalyte, watched: Watched) -> tuple[WatchedAnalyte, float]:
    """The analyte under the report's survey and limit, and the factor from the report's unit to today's."""
    opened = _opened(run, said.name, watched)
    samples = survey.samples(opened)
    factor = conversion(said.unit, samples.unit) if said.unit and samples.unit else 1.0
    if factor is None:
        raise InputError(f"They were in {said.unit}, and the values are now in {samples.unit}.")
    labels = [label for label in (said.survey, *said.compared) if label is not None]
    if lost := [label for label in labels if find(label, samples.surveys) is None]:
        raise InputError(f"The study no longer has the survey {lost[0]}.")
    edits: dict[str, object] = {"exceedance.side": said.side}
    if samples.surveys:  # a report of a single survey described what is now the first
        edits["model.survey"] = said.survey or samples.surveys[0]
    if said.compared:
        edits["change.surveys"] = said.compared
    limit = None if said.limit is None else Limit(scaled(said.limit, factor), said.side, limits.TYPED)
    edits |= {"exceedance.thresholds": [limit.value] if limit else None, "exceedance.threshold_unit": None}
    return WatchedAnalyte(said.name, opened.edit(edits), limit), factor


def _opened(run: Run, name: str, watched: Watched) -> Run:
    runs = {analyte.name: analyte.run for analyte in watched.analytes}
    if known := find(name, runs):
        return runs[known]
    selecting = {analyte.name: analyte.changes for analyte in choices.listed(run)}
    if known := find(name, selecting):
        return run.edit(choices.opening(run, selecting[known]))
    raise InputError("The study no longer has that analyte.")


def _moved(said: IssuedAnalyte, now: IssuedAnalyte, factor: float) -> Iterator[Restated]:
    for name, then in said.figures.items():
        if name not in QUESTION_OF or not then:
            continue
        today = now.figures.get(name, ())
        if name in IN_UNIT_OF_VALUES:
            today = tuple(scaled(number, 1 / factor) for number in today)
        if not today or _differs(name, then, today[0]):
            yield Restated(said, name, then=then, now=today)


def _differs(name: str, then: tuple[float, ...], today: float) -> bool:
    if math.isclose(then[0], today, rel_tol=1e-7):
        return False
    if QUESTION_OF[name] == "samples":
        return True
    allowed = _SHARE_OF_INTERVAL * (then[2] - then[1]) if len(then) == 3 else _SHARE_OF_VALUE * abs(then[0])
    return abs(today - then[0]) > allowed
