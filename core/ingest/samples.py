"""The usable rows of a survey file, and an account of the others."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints, Objects
from core.errors import InputError, Offer, counted, listing
from core.ingest.times.periods import spoken
from core.ingest.values.account import ValueAccount
from core.io.lines import delivery_of
from core.io.notation.depths import METRES_IN
from core.io.notation.names import find
from core.io.table import Table
from core.numerals import numeral
from core.spatial.sites import place_numbers, random_subset

LEAST_DETECTED = 3
LEAST_SAMPLES = 8


class SetAside(NamedTuple):
    """A row of the file that is not used, and why."""

    line: int
    reason: str

    @property
    def by_choice(self) -> bool:
        """Filtered or thinned out, as against unusable or left out one by one."""
        return self.reason.startswith(("filtered out: ", "thinned by "))


class Sieve:
    """Keeps the first reason for which each row of a table cannot be used."""

    def __init__(self, table: Table) -> None:
        self._lines = table.lines
        self.usable: Flags = np.ones(len(table.lines), dtype=bool)
        self.set_aside: list[SetAside] = []
        self.reject(~table.sound, lambda row: table.faults[table.lines[row]])

    def reject(self, rows: Flags, reason: str | Callable[[int], str]) -> None:
        """Set rows aside, for one reason or for one that is worded from each row's number."""
        rejected = np.flatnonzero(rows & self.usable)
        reasons = [reason] * len(rejected) if isinstance(reason, str) else map(reason, rejected.tolist())
        self.set_aside += map(SetAside, self._lines[rejected].tolist(), reasons)
        self.usable &= ~rows


def commonest_reasons(set_aside: list[SetAside] | tuple[SetAside, ...]) -> str:
    """The three commonest reasons, each with its number of rows."""
    reasons = Counter(row.reason for row in set_aside).most_common()
    return listing((f"{reason} ({counted(count, 'row')})" for reason, count in reasons), 3)


def depth_span(top: float, bottom: float, unit: str = "m") -> str:
    """Word two depths in metres in another unit: '0 to 10 cm', or '10 cm' where they are equal."""
    ends = dict.fromkeys(f"{round(depth / METRES_IN[unit], 3):g}" for depth in (top, bottom))
    return f"{' to '.join(ends)} {unit}"


@dataclass(frozen=True, eq=False)
class Samples:
    """Row i of `table` is sample i. `xy` is as in the file until the samples are projected, and then in metres."""

    table: Table
    xy: Floats
    value: Floats
    """In `unit`; for a non-detect, its limit, and likewise for one that is `above`."""
    non_detect: Flags
    above: Flags
    """Known only to be over its value, as in '>1000'."""
    survey: Objects
    time: Floats
    """In decimal years: the middle of the day, month, quarter or year that is known, or else NaN."""
    site: Objects
    name: str
    unit: str
    value_columns: Mapping[str, str | None]
    """The headers that the values came from, each with its survey where the table has a column for each."""
    surveys: tuple[str, ...]
    """Earliest first; empty where the file is one survey."""
    axes: tuple[str, str]
    """The headers of the coordinates."""
    in_degrees: bool
    coordinate_unit: str
    stated_crs: str | None
    """The one that the file itself gives."""
    set_aside: tuple[SetAside, ...]
    notes: tuple[str, ...]
    classes: tuple[str, ...] = ()
    """Where the values are the ranks of ordered classes, their names from rank 1 up."""
    top: Floats | None = None
    """In metres below the surface, like `bottom`, which equals it for a point. Both are None with no depth."""
    bottom: Floats | None = None
    depth_unit: str = "m"
    """The unit in which the file writes its depths."""
    account: ValueAccount = field(default_factory=ValueAccount)

    def __len__(self) -> int:
        return len(self.value)

    @property
    def lines(self) -> Ints:
        """These identify rows. To show one, use `table.cite`, since each delivery has its own lines."""
        return self.table.lines

    @property
    def delivery(self) -> Ints:
        """Which file each value came from: 0 for the first, and k for the k-th of data.more_files."""
        return delivery_of(self.lines)

    @property
    def depth(self) -> Floats:
        """Of the middle of each sample, in metres; 0 with no depth."""
        if self.top is None or self.bottom is None:
            return np.zeros(len(self))
        return (self.top + self.bottom) / 2

    def depth_label(self, row: int) -> str:
        """One sample's interval in the file's unit, such as "0.5 to 1 m"; '' with no depth."""
        if self.top is None or self.bottom is None:
            return ""
        return depth_span(self.top[row], self.bottom[row], self.depth_unit)

    def identify(self, row: int) -> str:
        """Describe one sample, such as "5.81 mg/kg at M512 in 1996, line 302"."""
        sign = ""
        if self.non_detect[row]:
            sign = "<"
        elif self.above[row]:
            sign = ">"
        words = [f"{sign}{numeral(self.value[row])}"]
        if self.unit:
            words.append(self.unit)
        if self.site[row]:
            words.append(f"at {self.site[row]}")
        if self.top is not None:
            words.append(f"({self.depth_label(row)} deep)")
        if self.survey[row]:
            words.append(f"in {spoken(self.survey[row])}")
        return f"{' '.join(words)}, {self.table.cite([self.lines[row]])}"

    def take(self, rows: Ints | Flags) -> "Samples":
        """A selection of the samples. Unlike `without`, it keeps no account of the others."""
        kept = np.arange(len(self))[rows]
        names = "xy", "value", "non_detect", "above", "survey", "time", "site", "top", "bottom"
        arrays = {name: getattr(self, name)[kept] for name in names if getattr(self, name) is not None}
        return replace(self, table=self.table.take(kept), **arrays)

    def without(self, rows: Flags, reason: Callable[[int], str]) -> "Samples":
        """Set the rows aside, each with its reason."""
        if not rows.any():
            return self
        removed = tuple(SetAside(int(self.lines[row]), reason(row)) for row in np.flatnonzero(rows).tolist())
        kept = self.take(~rows)
        present = set(kept.survey)
        surveys = tuple(label for label in self.surveys if label in present)
        return replace(kept, set_aside=tuple(sorted(self.set_aside + removed)), surveys=surveys)

    def noting(self, *notes: str) -> "Samples":
        """The same samples with further notes."""
        return replace(self, notes=self.notes + notes)

    def survey_named(self, label: str | None, setting: str) -> str | None:
        """The survey that `label` means; by default the latest. None where the file is one survey."""
        if label is None:
            return self.surveys[-1] if self.surveys else None
        if not self.surveys:
            raise InputError(
                f"{setting} is {label}, but no column marks the surveys. Set data.survey, or remove {setting}.",
                [Offer("Use all the samples", {setting: None})],
            )
        survey = find(label, self.surveys)
        if survey is None:
            raise InputError(
                f"{self.table.name} has no survey '{label}' ({setting}). Its surveys are {listing(self.surveys, 20)}.",
                [Offer("Use the latest", {setting: None})],
            )
        return survey


def thinned(samples: Samples, most: int, seed: int) -> Samples:
    """At most `most` random samples of each survey."""
    dropped = np.ones(len(samples), dtype=bool)
    for label in samples.surveys or (None,):
        rows = np.flatnonzero(samples.survey == label)
        dropped[rows[random_subset(samples.xy[rows], most, seed)]] = False
    kept = samples.without(dropped, lambda _: "thinned by data.thin")
    if dropped.any():
        return kept.noting(f"data.thin keeps a random {most:,} samples of each survey.")
    return kept


def require_at_most(count: int, most: int, method: str, surveys: int = 1, offers: tuple[Offer, ...] = ()) -> None:
    """Refuse, before it starts, a method that would not finish or not fit in memory."""
    if count > most:
        instead = "".join(f", or: {offer.label.lower()}" for offer in offers)
        raise InputError(
            f"{method} works with up to {most:,} samples, and there are {count:,}. "
            f"Set data.thin = {most // surveys} to use a random part{instead}.",
            [*offers, Offer(f"Use a random {most // surveys:,} of each survey", {"data.thin": most // surveys})],
        )


def require_enough(samples: Samples, label: str | None, also_aside: tuple[SetAside, ...] = ()) -> None:
    """Refuse a survey that no spatial model could describe."""
    in_survey = f" in survey {label}" if label else ""
    subject = f"'{samples.name}'{in_survey} of {samples.table.name}"
    if len(samples) < LEAST_SAMPLES:
        rows = also_aside or samples.set_aside
        aside = f" Set aside: {commonest_reasons(rows)}." if rows else ""
        raise InputError(
            f"{subject} has {counted(len(samples), 'usable sample')}, and at least {LEAST_SAMPLES} are needed. "
            f"Add samples, or group the surveys by a longer period.{aside}"
        )
    detected = samples.value[~samples.non_detect]
    if len(detected) < LEAST_DETECTED:
        raise InputError(
            f"{subject} has {counted(len(detected), 'detected value')}; {LEAST_DETECTED} are needed. "
            "Choose another survey."
        )
    if np.ptp(samples.value) <= 1e-12 * np.abs(samples.value).max():
        raise InputError(f"Every value of {subject} is {numeral(samples.value[0])}: nothing to map. Check data.value.")
    if place_numbers(samples.xy).max() < 3:
        raise InputError(
            f"The samples of {subject} lie at fewer than 4 places. Check the columns {listing(samples.axes)}, "
            "and that their digits were not rounded away."
        )


def worst_in_each_hole(samples: Samples, side: str = "over") -> Ints:
    """The row of each hole's highest result, or of its lowest for the `side` "under". With no depth, every row."""
    if samples.top is None:
        return np.arange(len(samples))
    rising = np.lexsort((samples.above, samples.value, ~samples.non_detect))
    ranked = rising[::-1] if side == "over" else rising
    _, firsts = np.unique(place_numbers(samples.xy[ranked]), return_index=True)
    return np.sort(ranked[firsts])


def latest_at_each_place(samples: Samples) -> Samples:
    """The samples of each place's latest survey."""
    order = {label: number for number, label in enumerate(samples.surveys)}
    when = np.array([order.get(label, 0) for label in samples.survey], dtype=int)
    place = place_numbers(samples.xy)
    latest = np.zeros(len(samples), dtype=int)
    np.maximum.at(latest, place, when)
    return samples.take(when == latest[place])
