"""How far each answer can be trusted, from the verdict on its model and the width of its own interval."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.tendency import Tendency
from core.predict.verdict import Verdict

GradeLevel = Literal["firm", "approximate", "not supported"]
_HARMLESS_TO_AN_AVERAGE = frozenset({"cautious", "pattern", "patchy", "uneven"})
"""An average needs no pattern, and errors of uneven size even out in it."""
VAGUE_WIDTH = 0.6
_WIDE_WIDTH = 0.25
_NEGLIGIBLE_WIDTH = 0.01
"""These three are widths of an area's interval, as shares of the whole area."""
_FIRM_SKILL = 0.5


@dataclass(frozen=True)
class Grade:
    """How far one answer can be trusted, and why no further. Its fields are keys of results.json."""

    level: GradeLevel
    causes: tuple[str, ...] = ()
    """Any gaps in the evidence, the verdict's concerns that bear on the answer (gravest first), and its own."""

    @property
    def is_supported(self) -> bool:
        return self.level != "not supported"


def shows_pattern(verdict: Verdict) -> bool:
    """Tell whether a map says anything about single places: one that predicts no better than the mean does not."""
    return verdict.level != "not supported" and all(concern.cause != "pattern" for concern in verdict.concerns)


def grade_intervals(verdict: Verdict) -> Grade:
    """Grade a model's intervals, which can be right though its map shows nothing."""
    return _grade(verdict, [], harmless={"cautious", "pattern", "patchy"})


def grade_map(verdict: Verdict) -> Grade:
    """Grade what a map says about single places."""
    if not shows_pattern(verdict):
        return _grade(verdict, ["pattern"], harmless=(), fails=True)
    doubts = ["patchy"] if verdict.skill < _FIRM_SKILL else []
    return _grade(verdict, doubts, harmless={"cautious", "patchy"})


def grade_area(verdict: Verdict, extent: Extent, *, anchored: bool) -> Grade:
    """Grade the area beyond a limit. One that is anchored to the samples does not lean on the tails of the model."""
    harmless = _HARMLESS_TO_AN_AVERAGE | {"extremes"} if anchored else _HARMLESS_TO_AN_AVERAGE
    if extent.interval is None:
        return _grade(verdict, ["no interval"], harmless=harmless)
    low, high = extent.interval
    width = (high - low) / extent.total
    is_wide = width > _WIDE_WIDTH or (width > _NEGLIGIBLE_WIDTH and high > 2 * low)
    doubts = ["wide"] if is_wide else []
    return _grade(verdict, doubts, harmless=harmless, fails=width > VAGUE_WIDTH)


def grade_mean(verdict: Verdict, mean: Estimate, *, rests_on_tail: bool, under_counted: bool = False) -> Grade:
    """Grade the area's mean, and with it the total that is made from it."""
    low, high = mean.interval
    doubts = ["tail"] if rests_on_tail else []
    if under_counted:
        doubts += ["under the plots"]
    if 0 < 2 * low < high:
        doubts += ["wide"]
    return _grade(verdict, doubts, harmless=_HARMLESS_TO_AN_AVERAGE)


def grade_change(verdict: Verdict, change: Estimate, before: float, tendency: Tendency) -> Grade:
    """Grade a change from the value `before`. It is approximate if it may be nothing, and may also be very large."""
    low, high = change.interval
    is_wide = not tendency.is_very_likely and high - low > 0.5 * before > 0
    doubts = ["wide"] if is_wide else []
    return _grade(verdict, doubts, harmless=_HARMLESS_TO_AN_AVERAGE)


def with_gaps(grade: Grade, *, borrowed: bool, high_limits: bool) -> Grade:
    """Lower a grade for gaps in the mapped survey's evidence. They go first, since a report names only a few causes."""
    gaps = ["high limits"] if high_limits else []
    if borrowed:
        gaps += ["borrowed"]
    if not gaps:
        return grade
    return Grade("approximate" if grade.is_supported else grade.level, (*gaps, *grade.causes))


def with_open_siting(grade: Grade) -> Grade:
    """Lower a grade while it matters how the sites were chosen, and nobody has said."""
    return with_doubt(grade, "siting")


def with_doubt(grade: Grade, cause: str) -> Grade:
    """Lower a grade for a cause that goes before its others."""
    return Grade("approximate" if grade.is_supported else grade.level, (cause, *grade.causes))


def _grade(verdict: Verdict, doubts: Sequence[str], *, harmless: Collection[str], fails: bool = False) -> Grade:
    """Join the model's concerns, less the `harmless` ones, to the answer's own `doubts`, which may make it fail."""
    concerns = tuple(dict.fromkeys(concern.cause for concern in verdict.concerns))
    if verdict.level == "not supported":
        return Grade("not supported", concerns[:1])
    if fails:
        return Grade("not supported", tuple(doubts))
    causes = (*(cause for cause in concerns if cause not in harmless), *doubts)
    return Grade("approximate" if causes else "firm", causes)
