"""The block that opens a tab or a card: one large number, its interval as a bar, and a sentence to read aloud."""

import math
import re
from dataclasses import dataclass

from markupsafe import Markup

from dashboard.findings import markup

_MARGIN = 0.15
"""The room beside an interval on an axis that is not given, as a share of what the axis must hold."""
_SENTENCE_END = re.compile(r"(?<!\b[A-Z])(?<!\b[A-Z][a-z])\. (?=[A-Z0-9])")
"""Not after an initial or a short abbreviation, as in "St. Mary"."""
_MOST_LARGE_LETTERS = 12


@dataclass(frozen=True, kw_only=True)
class IntervalBar:
    """An estimate and its interval on an axis. All its numbers are in one unit, which need not be the written one."""

    value: float
    interval: tuple[float, float]
    ends: tuple[str, str]
    """The interval's ends, written as the sentence writes them."""
    axis: tuple[float, float] | None = None
    """What is possible, such as from none to all of the area. Without it, the axis holds the interval and the mark."""
    mark: tuple[float, str] | None = None
    """A value to compare with, such as a limit or no change, and its name."""
    name: str = "90% interval"


@dataclass(frozen=True)
class KeyNumber:
    """The number of an answer as it is written, such as "0.5 ha", and a few words on what it measures."""

    words: str
    label: str = ""
    bar: IntervalBar | None = None


def answer_block(sentence: str, key: KeyNumber | None = None, badges: Markup | str = "") -> Markup:
    """The number and its bar, beside the sentence and its badges. Where room is short, they stand one over the other.

    Of several sentences only the first is large. They must stand without the number, since they are read aloud.
    """
    said = _first_sentence_large(sentence)
    if badges:
        said = Markup('<p class="sg-grades">{}</p>').format(badges) + said
    layout = Markup('<div class="sg-block">{}<div class="sg-said">{}</div></div>')
    return layout.format(key_number(key) if key else "", said)


def _first_sentence_large(sentences: str) -> Markup:
    end = _SENTENCE_END.search(sentences)
    if end is None:
        return markup.answer(sentences)
    first = markup.explained(sentences[: end.end()])
    further = markup.explained(sentences[end.end() :])
    return markup.answer(Markup('{}<span class="sg-further">{}</span>').format(first, further))


def key_number(key: KeyNumber) -> Markup:
    """The large number over its bar."""
    size = "sg-number wordy" if len(key.words) > _MOST_LARGE_LETTERS else "sg-number"
    layout = Markup('<div class="sg-lead"><p><b class="{}">{}</b> <span class="sg-label">{}</span></p>{}</div>')
    return layout.format(size, key.words, key.label, interval_bar(key.bar) if key.bar else "")


def interval_bar(bar: IntervalBar) -> Markup:
    """Draw the interval as a band, and the estimate as a dot. Nothing is drawn of one that has no finite ends."""
    low, high = bar.interval
    if not all(map(math.isfinite, (bar.value, low, high))):
        return Markup()
    start, end = bar_axis(bar)

    def place(value: float) -> str:
        return f"{100 * (value - start) / (end - start):.1f}%"

    places = f"--low: {place(low)}; --high: {place(high)}; --value: {place(bar.value)}"
    mark = Markup()
    if bar.mark:
        places += f"; --mark: {place(bar.mark[0])}"
        mark = Markup('<i class="mark"></i><span class="mark-name" data-words="{}"></span>').format(bar.mark[1])
    layout = Markup(
        '<div class="sg-bar" role="img" title="{name}: {low} to {high}" style="{places}">'
        '{mark}<i class="band"></i><i class="dot"></i>'
        '<span class="ends" data-low="{low}" data-high="{high}"></span></div>'
    )
    return layout.format(name=bar.name, low=bar.ends[0], high=bar.ends[1], places=places, mark=mark)


def bar_axis(bar: IntervalBar) -> tuple[float, float]:
    """The ends of an axis that holds everything that is drawn, and has some length."""
    drawn = [bar.value, *bar.interval, *(bar.axis or ())]
    if bar.mark:
        drawn.append(bar.mark[0])
    start = min(drawn)
    end = max(drawn)
    if bar.axis and end > start:
        return start, end
    margin = _MARGIN * (end - start) or abs(end) or 1.0
    return start - margin, end + margin
