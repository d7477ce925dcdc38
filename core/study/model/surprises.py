"""The surprising results of a model's surveys, in words, each with the remedy if it is an error."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from core.errors import Advice, Offer, counted, listing
from core.io.lines import own_line
from core.numerals import numeral
from core.predict.ensemble.events import Event
from core.study.data.excluding import of_value
from core.study.model.fitted import Fitted
from core.study.run import Run

_MOST_NAMED = 3
_REASON = "a surprising result, taken as an error"


@dataclass(frozen=True)
class Surprise:
    """A result that its forecast from all the other samples all but rules out. Its fields are keys of results.json."""

    site: str
    survey: str | None
    line: int
    file: str
    value: float
    qualifier: str
    """The sign < or >, where the result is known only to be under, or over, its value."""
    expected: float
    """The median of that forecast, in the data's unit."""
    mapped: bool
    """Whether the maps show it as an event. The classical methods smooth over it."""

    @property
    def place(self) -> str:
        return self.site or f"the site on line {self.line}"

    @property
    def digits(self) -> int:
        """How many digits of the expected value tell it from the result: two, unless both share a large offset."""
        gap = abs(self.value - self.expected)
        if not 0 < gap < abs(self.expected) < math.inf:
            return 2
        return 2 + math.floor(math.log10(abs(self.expected) / gap))


def events_in(fitted: Fitted, survey_indices: Collection[int]) -> list[Event]:
    return [event for event in fitted.ensemble.events if event.survey in survey_indices]


def surprises(fitted: Fitted, survey_indices: Collection[int]) -> tuple[Surprise, ...]:
    """The surprises of the surveys with these numbers, the greatest first."""
    return tuple(_surprise(fitted, event) for event in events_in(fitted, survey_indices))


def _surprise(fitted: Fitted, event: Event) -> Surprise:
    samples = fitted.all_samples
    qualifier = ""
    if samples.non_detect[event.row]:
        qualifier = "<"
    elif samples.above[event.row]:
        qualifier = ">"
    return Surprise(
        site=str(samples.site[event.row] or ""),
        survey=fitted.surveys[event.survey],
        line=own_line(int(samples.lines[event.row])),
        file=samples.table.file_of(samples.lines[event.row]),
        value=float(samples.value[event.row]),
        qualifier=qualifier,
        expected=event.expected,
        mapped=bool(fitted.ensemble.best.events),
    )


def surprise_notes(run: Run, fitted: Fitted, survey_indices: Collection[int]) -> tuple[str, ...]:
    """A warning for each of the greatest surprises in these surveys, and one for the rest."""
    events = events_in(fitted, survey_indices)
    notes: list[str] = [_note(run, fitted, event) for event in events[:_MOST_NAMED]]
    rest = [fitted.all_samples.identify(event.row) for event in events[_MOST_NAMED:]]
    if rest:
        notes.append(
            f"{counted(len(rest), 'more result')} came as a surprise: {listing([f'({one})' for one in rest], 8)}."
        )
    return tuple(notes)


def _note(run: Run, fitted: Fitted, event: Event) -> Advice:
    samples = fitted.all_samples
    surprise = _surprise(fitted, event)
    rounded = float(f"{surprise.expected:.{surprise.digits}g}")
    expected = f"{numeral(rounded, 12)} {samples.unit}".strip()
    if surprise.mapped:
        handling = "It is taken as real, and the map shows it around that site."
    else:
        handling = "This method smooths over it, so the map understates it."
    words = (
        f"A surprising result: {samples.identify(event.row)}, where the other samples suggest about {expected}. "
        f"{handling} Check it, and sample there again."
    )
    exclusions = [*run.study.data.exclude, of_value(run, samples, event.row, _REASON)]
    return Advice(words).offering(Offer(f"It is an error: leave out {surprise.place}", {"data.exclude": exclusions}))
