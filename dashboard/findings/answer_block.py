"""The block that opens a tab or a card: one large number, its interval as a bar, and a sentence to read aloud."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from dashboard.findings import markup

_MARGIN = 0.15
"""The room beside an interval on an axis that is not given, as a share of what the axis must hold."""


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

    The sentence must say all that the number and the bar show, since it alone is read aloud and copied.
    """
    said = markup.answer(sentence)
    if badges:
        said += Markup('<p class="sg-grades">{}</p>').format(badges)
    layout = Markup('<div class="sg-block">{}<div class="sg-said">{}</div></div>')
    return layout.format(key_number(key) if key else "", said)


def key_number(key: KeyNumber) -> Markup:
    """The large number over its bar."""
    layout = Markup('<div class="sg-key"><p><b class="sg-number">{}</b> <span class="sg-label">{}</span></p>{}</div>')
    return layout.format(key.words, key.label, interval_bar(key.bar) if key.bar else "")


def interval_bar(bar: IntervalBar) -> Markup:
    """Draw the interval as a band, and the estimate as a dot. Nothing is drawn of one that has no finite ends."""
    low, high = bar.interval
    if not all(map(math.isfinite, (bar.value, low, high))):
        return Markup()
    start, end = _axis(bar)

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


def _axis(bar: IntervalBar) -> tuple[float, float]:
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
