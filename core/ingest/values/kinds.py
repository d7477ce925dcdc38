"""The kinds of measured value. A kind says which values are possible, and for which interval each one stands."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from core.arrays import Flags, Floats
from core.errors import InputError, Offer, counted
from core.ingest.samples import Samples
from core.numerals import numeral

_MANY = 0.02
"""The share of zeros, or of 100%, beyond which they are a value of their own."""
_MOST_CLASSES = 11
_CONCENTRATIONS = ("/", "%", "‰", "pp", "-1", "⁻", "per")
_MEASURED = re.compile(r"(?<![a-z])(cover(age)?|percent(age)?|pct|biomass|weight|height|depth)(?![a-z])")
"""In the name of a value that no one counted."""


@dataclass(frozen=True)
class Kind:
    """What can be recorded: any "amount", amounts with "zeros", a "count", a "presence" or "classes"."""

    name: str = "amount"
    reason: str = field(default="", compare=False)
    whole: bool = False
    """Counts, and amounts that were rounded to whole numbers."""
    classes: tuple[float, ...] = ()
    """The only values that there are; for presence, 0 and 1."""
    floor: float = -np.inf
    """All up to here is recorded as 0."""
    ceiling: float = np.inf
    """All beyond here is recorded as 100%."""
    names: tuple[str, ...] = ()
    """Where the values are the ranks of ordered classes, their names from rank 1 up."""

    @property
    def is_continuous(self) -> bool:
        return not (self.whole or self.classes or np.isfinite([self.floor, self.ceiling]).any())

    @property
    def _borders(self) -> Floats:
        """The ends of the classes' intervals: halfway between neighbours, and open at both extremes."""
        classes = np.array(self.classes)
        return np.concatenate([[-np.inf], (classes[1:] + classes[:-1]) / 2, [np.inf]])

    def edge(self, threshold: Floats | float, side: str = "over") -> Floats:
        """The border between the values over the threshold and the others, or those under it and the others."""
        level = np.asarray(threshold, dtype=float)
        if self.is_continuous:
            return level
        below = level if side == "over" else np.nextafter(level, -np.inf)
        if self.classes:
            return self._borders[np.searchsorted(self.classes, below, side="right")]
        edge = np.floor(below) + 0.5 if self.whole else np.clip(level, self.floor, self.ceiling)
        edge = np.where(below < 0, -np.inf, edge)
        return np.where(below >= 100, np.inf, edge) if np.isfinite(self.ceiling) else edge

    def intervals(self, values: Floats, below: Flags, above: Flags) -> tuple[Floats, Floats]:
        """The ends of the interval that each value stands for, in the data's unit. An exact value's are equal."""
        lower_edge = self.edge(values, "under")
        upper_edge = self.edge(values)
        low = np.select([below, above], [-np.inf, upper_edge], default=lower_edge)
        high = np.select([above, below], [np.inf, lower_edge], default=upper_edge)
        return low, high

    def recorded(self, values: Floats) -> Floats:
        """Any numbers as they would be recorded: whole, zero or a class."""
        if self.classes:
            number = np.searchsorted(self._borders[1:-1], values)
            return np.where(np.isnan(values), np.nan, np.array(self.classes)[number])
        if self.is_continuous:
            return values
        values = _nearest_count(values) if self.whole else np.where(values <= self.floor, 0, values)
        return np.where(values > self.ceiling, 100, values)


def _nearest_count(values: Floats) -> Floats:
    """Halves go down, as `Kind.edge` has it. Adding 0 turns −0 into 0."""
    return np.maximum(np.ceil(values - 0.5), 0) + 0.0


def kind_of(samples: Samples, name: str) -> Kind:
    """The kind with this name for these samples; for "auto", the one that they look like."""
    if name == "auto" and samples.classes:
        reason = "The values are ordered classes."
        return replace(_make_kind("classes", samples), reason=reason, names=samples.classes)
    if name == "auto":
        return _guess_kind(samples)
    _check_fits(samples, name)
    return replace(_make_kind(name, samples), reason="You chose it.", names=samples.classes)


def _check_fits(samples: Samples, name: str) -> None:
    """Refuse a kind that some value rules out."""
    values = samples.value
    offers = [Offer("Guess the kind of value", {"data.kind": "auto"})]
    rules = {
        "count": ("whole numbers from 0", (values < 0) | (values % 1 != 0)),
        "presence": ("only 0 and 1", ~np.isin(values, (0, 1)) | samples.non_detect | samples.above),
        "zeros": ("no negative values", values < 0),
    }
    if name in rules:
        needs, wrong = rules[name]
        if wrong.any():
            raise InputError(
                f"data.kind is '{name}', which needs {needs}, and '{samples.name}' has {numeral(values[wrong][0])} "
                f"({samples.table.cite(samples.lines[wrong])}). Choose another kind.",
                offers,
            )
    distinct = len(np.unique(values))
    if name == "classes" and not 2 <= distinct <= 50:
        how_many = counted(distinct, "different value")
        raise InputError(f"data.kind is 'classes', and '{samples.name}' has {how_many}. Choose another kind.", offers)


def _make_kind(name: str, samples: Samples) -> Kind:
    values = samples.value
    if name == "amount":
        return Kind()
    if name == "presence":
        return Kind(name, classes=(0.0, 1.0))
    if name == "classes":
        return Kind(name, classes=tuple(np.unique(values).tolist()))
    reaches_full_cover = _is_percentage(samples) and values.max() == 100 > values.min()
    if name == "count":
        return Kind(name, whole=True, ceiling=99.5 if reaches_full_cover else np.inf)
    # Each border lies halfway to the nearest value that was recorded as itself.
    ceiling = (100 + float(values[values < 100].max())) / 2 if reaches_full_cover else np.inf
    least_positive = float(np.min(values, where=values > 0, initial=max(values.max(), 1e-300)))
    return Kind(name, floor=least_positive / 2, ceiling=ceiling)


def _guess_kind(samples: Samples) -> Kind:
    def kind(name: str, reason: str) -> Kind:
        return replace(_make_kind(name, samples), reason=reason)

    values = samples.value
    exact = values[~(samples.non_detect | samples.above)]
    is_censored = len(exact) < len(samples)
    distinct = np.unique(exact)
    never_negative = values.min() >= 0
    are_whole = never_negative and bool(np.all(values % 1 == 0))

    if not is_censored and distinct.tolist() == [0, 1]:
        return kind("presence", "The only values are 0 and 1.")
    are_few = 2 <= len(distinct) <= min(_MOST_CLASSES, len(exact) / 4) and _recur(exact)
    if not is_censored and are_few and (not are_whole or _has_isolated_value(exact)):
        return kind("classes", f"There are only {len(distinct)} different values, and they recur.")
    if are_whole and len(exact) and np.median(values) < 20:
        if is_censored or _was_measured(samples):
            reason = "The values are small whole numbers, so each stands for all that rounds to it."
            return replace(kind("count", reason), name="amount")
        return kind("count", "The values are small whole numbers.")
    share_of_zeros = np.mean(values == 0)
    if never_negative and share_of_zeros > _MANY:
        return kind("zeros", f"{share_of_zeros:.0%} of the values are 0.")
    share_of_full = np.mean(values == 100)
    if never_negative and _is_percentage(samples) and share_of_full > _MANY and values.max() == 100:
        return kind("zeros", f"{share_of_full:.0%} of the values are 100%.")
    return kind("amount", "The values are measured on a continuous scale.")


def _recur(values: Floats) -> bool:
    """Whether the values recur, apart from the commonest: a few results among many zeros do not."""
    repeats = np.sort(np.unique(values, return_counts=True)[1])[:-1]
    return bool(repeats.sum() >= max(5, 2.5 * len(repeats)))


def _has_isolated_value(values: Floats) -> bool:
    """Counts fill the whole numbers; the midpoints of classes leave gaps around values that are common."""
    distinct, repeats = np.unique(values, return_counts=True)
    is_gap = np.diff(distinct, prepend=-np.inf, append=np.inf) > 2
    return bool(np.any(is_gap[1:] & is_gap[:-1] & (repeats >= 3)))


def _was_measured(samples: Samples) -> bool:
    """Whether the name or the unit shows that no one counted these values."""
    is_concentration = any(mark in samples.unit.lower() for mark in _CONCENTRATIONS)
    return is_concentration or bool(_MEASURED.search(samples.name.lower()))


def _is_percentage(samples: Samples) -> bool:
    return samples.unit.strip() == "%"
