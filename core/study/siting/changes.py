"""Whether a change may come from where each survey looked, and what is said where it may."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from core.spatial.sites import place_numbers
from core.study.model.fitted import Fitted
from core.study.results.grade import Grade, with_doubt
from core.study.run import Run
from core.study.siting import question, records, spans, stage

_MUCH_OF_A_SURVEY = 0.2
"""As a share of its places."""


@dataclass(frozen=True)
class SitingDoubt:
    """A reason to distrust a change."""

    cause: str
    """As a grade names it."""
    note: str


def doubt_of_change(run: Run, fitted: Fitted, surveys: Iterable[int]) -> SitingDoubt | None:
    """The doubt where these surveys looked in different places, and sites were aimed or may have been."""
    surveys = list(surveys)
    suspected = question.suspected(run)
    doubted = spans.doubted_aims(run, fitted, surveys)
    if records.stated(run) == "unknown" and any(not aim.cohort.is_recorded for aim in doubted):
        words = (
            f"The surveys looked in different places, and some sites may have been aimed at {suspected} values. "
            "That alone can look like a change, so the intervals span every answer. Say how the bunched sites were "
            "chosen (data.siting)."
        )
        return SitingDoubt("siting", question.asking(words))
    if doubted:
        effect = "The allowance for it is rough, so the intervals of change run from no allowance to twice as much."
    elif _has_new_aimed_places(run, fitted, surveys):
        effect = "The intervals may not allow for it."
        if not stage.aims(run, fitted):
            effect = "The places give no measure of it, so the intervals do not allow for it."
    else:
        return None
    return SitingDoubt(
        "other places",
        f"The surveys looked in different places, and sites were aimed at {suspected} values. That alone can look "
        f"like a change. {effect} To be sure of a change, sample the same sites again.",
    )


def graded(grade: Grade, doubt: SitingDoubt | None) -> Grade:
    """The grade of a change, lowered for the doubt if there is one."""
    return with_doubt(grade, doubt.cause) if doubt else grade


def _has_new_aimed_places(run: Run, fitted: Fitted, surveys: list[int]) -> bool:
    """Whether much of some survey is at places that are known to be aimed, and that half the surveys missed."""
    recorded = records.recorded(run, fitted.all_samples)
    is_aimed = recorded == "aimed"
    if records.stated(run) == "aimed":
        is_aimed |= ~recorded.astype(bool)
    sites = fitted.inputs.data.sites
    place = place_numbers(sites.xy)
    visited = np.array([np.bincount(place[sites.survey == index], minlength=place.max() + 1) > 0 for index in surveys])
    is_seldom_visited = 2 * visited.sum(axis=0) <= len(surveys)
    is_new_and_aimed = is_seldom_visited & (np.bincount(place, is_aimed) > 0)
    return bool(np.any((visited & is_new_and_aimed).sum(axis=1) > _MUCH_OF_A_SURVEY * visited.sum(axis=1)))
