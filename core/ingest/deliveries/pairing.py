"""Which delivered results the study has already, which revise one that it has, and which are new."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from core.ingest.deliveries.earlier import Slot
from core.ingest.deliveries.results import LabResult

Fate = Literal["added", "repeated", "revised", "filled", "empty"]
"""A result has `filled` a cell that was blank, and is `empty` if it gives no number where the study has one."""
_MOST_PAIRS = 2500
"""A visit with more, as of a logger whose times were not given, leaves no way to tell which result revises which."""


@dataclass(eq=False)
class Delivered:
    """One result of a delivery, in the study's unit if it can be."""

    row: int
    slot: Slot
    result: LabResult
    fate: Fate = "added"
    earlier_row: int | None = None
    """The study's row that it repeats, revises or fills."""
    earlier: LabResult | None = None


def pair(
    delivered: Sequence[Delivered],
    earlier: dict[int, LabResult],
    *,
    likeness: Callable[[Delivered, int], int | None],
    may_revise: Callable[[Delivered, int], bool],
) -> None:
    """Settle the fates of the results of one analyte, site and time. `earlier` are the study's, by their rows.

    Each earlier result is paired once, so replicates stay replicates. Equal results pair first, and the others
    afterwards. `likeness` is None for two that are of different samples, and otherwise the greater the more their rows
    agree.
    """
    free = dict(earlier)
    if len(delivered) * len(free) > _MOST_PAIRS:
        _pair_equals(delivered, free, likeness)
        return

    def pair_where(fits: Callable[[Delivered, int, LabResult], bool], fate: Fate) -> None:
        pairs = []
        for position, new in enumerate(delivered):
            if new.earlier_row is None:
                scores = ((likeness(new, row), row) for row, old in free.items() if fits(new, row, old))
                pairs += [(-score, position, row) for score, row in scores if score is not None]
        for _, position, row in sorted(pairs):
            new = delivered[position]
            if new.earlier_row is None and row in free:
                new.fate = fate
                new.earlier_row = row
                new.earlier = free.pop(row)

    def has_result(result: LabResult) -> bool:
        return result.state != "missing"

    def only_remarks(new: LabResult, old: LabResult) -> bool:
        """Words such as 'see report' do not take a number's place."""
        return not has_result(new) or (new.state == "text" and old.state not in ("text", "missing"))

    pair_where(lambda new, row, old: new.result.repeats(old), "repeated")
    pair_where(
        lambda new, row, old: has_result(old) and not only_remarks(new.result, old) and may_revise(new, row), "revised"
    )
    pair_where(lambda new, row, old: not has_result(old), "filled")
    pair_where(lambda new, row, old: only_remarks(new.result, old), "empty")


def _pair_equals(
    delivered: Sequence[Delivered], earlier: dict[int, LabResult], likeness: Callable[[Delivered, int], int | None]
) -> None:
    """Find only the repeats, in time that grows with the number of results and not with its square."""
    rows_by_words: dict[str, list[int]] = {}
    for row, result in reversed(earlier.items()):
        rows_by_words.setdefault(str(result), []).append(row)
    for new in delivered:
        rows = rows_by_words.get(str(new.result))
        if rows and likeness(new, rows[-1]) is not None:
            new.fate = "repeated"
            new.earlier_row = rows.pop()
