"""What a column's values say of the marks beside them: whether the marked ones look like detection limits."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats

_NEARLY_ALL = 0.8
_LEAST_TO_RANK = 3


@dataclass(frozen=True, eq=False)
class ValueEvidence:
    """A column's numbers, NaN where it has none, and the limits that are stated beside them."""

    numbers: Floats
    limits: tuple[Floats, ...] = ()

    def look_like_limits(self, marked: Flags, least: int = 1) -> bool:
        """Whether the marked cells, of which there must be `least`, are blank, at a limit, or a few low numbers."""
        shown = self.numbers[marked]
        others = self._others(marked)
        if len(shown) < max(least, 1):
            return False
        if np.isnan(shown).all():
            return len(others) > 0
        if self._are_at_limits(marked):
            return True
        distinct = np.unique(shown)
        if not len(others):
            return bool(len(distinct) <= min(len(shown) / 3, 3) and (distinct > 0).all())
        are_few = len(distinct) <= max(len(shown) / 3, 1)
        highest_low = np.quantile(others, 0.1) if len(shown) > 1 else others.min()
        return bool(are_few and np.nanmedian(shown) <= highest_low and len(np.unique(others)) > 5)

    def are_lowest(self, marked: Flags) -> bool:
        """Whether a marked number is below an unmarked one in nine pairs of ten, as when each has its own limit."""
        shown = self.numbers[marked & np.isfinite(self.numbers)]
        others = np.sort(self._others(marked))
        if min(len(shown), len(others)) < _LEAST_TO_RANK:
            return False
        return bool(np.mean(np.searchsorted(others, shown)) <= 0.1 * len(others))

    def are_highest(self, marked: Flags) -> bool:
        """Whether every marked number is at the top of the range, as results over an instrument's range are."""
        shown = self.numbers[marked & np.isfinite(self.numbers)]
        others = self._others(marked)
        return bool(len(shown) and len(others) and shown.min() >= np.quantile(others, 0.9))

    def _others(self, marked: Flags) -> Floats:
        return self.numbers[~marked & np.isfinite(self.numbers)]

    def _are_at_limits(self, marked: Flags) -> bool:
        """Laboratories write a non-detect as its limit, or as half of it."""
        at_limit = np.zeros(len(self.numbers), dtype=bool)
        for limit in self.limits:
            for share in (1, 0.5):
                at_limit |= np.isclose(self.numbers, share * limit, rtol=1e-6, atol=0)
        return bool(at_limit[marked].mean() >= _NEARLY_ALL)
