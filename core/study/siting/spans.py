"""The other sizes of the allowance for aimed sites that intervals span.

Until the user has said how the sites were chosen, every interval holds that with no allowance. So whoever did not aim
loses nothing by the allowance, and no bound understates the trouble.

In a change between surveys at different places, the allowance can be as large as the change itself. It rests on a
covariance that was fitted to aimed sites, and on their being aimed at the values of their own time, and can be off by
its own size either way. So a change spans none of it and twice as much, answered or not.
"""

from collections.abc import Sequence

import numpy as np

from core.predict.ensemble.shifts import Shifts
from core.predict.measure.span import Span
from core.study.model.fitted import Fitted
from core.study.run import Run
from core.study.siting import question, records, stage
from core.study.siting.stage import Aim

_SIZES_IN_A_CHANGE = (0.0, 2.0)


def spanned_shifts(run: Run, fitted: Fitted, surveys: Sequence[int]) -> Span[tuple[Shifts, ...]]:
    """For each other case, the shifts of these surveys at the run's targets; empty for one with no allowance."""
    for_all = []
    if records.stated(run) == "unknown" and any(not aim.cohort.is_recorded for aim in stage.aims(run, fitted)):
        for_all.append(stage.shifts_in(question.answered(run, "spread"), fitted, surveys))
    for_changes = []
    if doubted := doubted_aims(run, fitted, surveys):
        if_aimed = question.answered(run, "aimed") if records.stated(run) == "unknown" else run
        for size in _SIZES_IN_A_CHANGE:
            shifts = stage.shifts_in(if_aimed, fitted, surveys, sizes=dict.fromkeys(doubted, size))
            if shifts not in for_all:
                for_changes.append(shifts)
    return Span(tuple(for_all), tuple(for_changes))


def doubted_aims(run: Run, fitted: Fitted, surveys: Sequence[int]) -> tuple[Aim, ...]:
    """The sets of sites whose allowance moves these surveys by materially different amounts.

    Where some lower the earlier surveys and some the later, their errors would cancel if all were doubted together.
    So only those of the stronger side are.
    """
    if len(surveys) < 2:
        return ()
    centred = np.arange(len(surveys)) - (len(surveys) - 1) / 2
    leans = {}
    for aim in stage.aims(run, fitted):
        effects = np.array([stage.effect(run, fitted, aim, index) for index in surveys])
        if np.ptp(effects) >= question.MATERIAL:
            leans[aim] = effects @ centred
    is_upward = sum(leans.values()) > 0
    return tuple(aim for aim, lean in leans.items() if (lean > 0) == is_upward)
