"""Surprising results, in words that can be read aloud."""

from collections.abc import Sequence

from core.errors import counted, listing
from core.ingest.times.periods import spoken
from core.study.analytes.overview import Row
from core.study.model.surprises import Surprise
from dashboard.findings.numbers import with_unit
from dashboard.findings.subject import Subject, capital

_MOST_NAMED = 4


def place_of(surprise: Surprise, noun: str) -> str:
    """Name its site: "well W4", or "the site on line 12"."""
    return f"{noun} {surprise.site}" if surprise.site else surprise.place


def result_of(surprise: Surprise, subject: Subject) -> str:
    """Write the surprising result with its unit."""
    return f"{surprise.qualifier}{with_unit(surprise.value, subject.unit, surprise.digits + 2)}"


def surprise_sentence(surprises: Sequence[Surprise], subject: Subject, noun: str) -> str:
    """Give the greatest of a survey's surprises in full, and name the sites of the others."""
    greatest, *others = surprises
    when = f" in {spoken(greatest.survey)}" if greatest.survey else ""
    result = result_of(greatest, subject)
    expected = with_unit(greatest.expected, subject.unit, greatest.digits)
    sentence = (
        f"{capital(subject.quantity)} was {result} at {place_of(greatest, noun)}{when}, where the other samples "
        f"suggest about {expected}."
    )
    if others:
        places = listing((other.place for other in others), _MOST_NAMED)
        sentence += f" {counted(len(others), 'more result')} came as a surprise, at {places}."
    return sentence


def handling_sentence(surprises: Sequence[Surprise]) -> str:
    """Say what the other findings make of the surprises."""
    it = "it" if len(surprises) == 1 else "them"
    if surprises[0].mapped:
        return f"The other findings take {it} as real."
    return f"The map smooths over {it}, so the other findings understate {it}."


def analytes_sentence(rows: Sequence[Row]) -> str:
    """Name the sites with a surprising result for each of these analytes that has one; empty if none has."""
    named = [
        f"{row.name} at {listing((surprise.place for surprise in row.mapped.surprises), _MOST_NAMED)}"
        for row in rows
        if row.mapped and row.mapped.surprises
    ]
    if not named:
        return ""
    more = f"; and {counted(len(named) - _MOST_NAMED, 'more analyte')}" if len(named) > _MOST_NAMED else ""
    return f"Far from what the other samples suggest: {'; '.join(named[:_MOST_NAMED])}{more}."
