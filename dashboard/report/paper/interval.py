"""An estimate's interval as a bar, for a card on paper."""

import math

from matplotlib.figure import Figure

from dashboard.findings.answer_block import IntervalBar, bar_axis
from dashboard.plots import style
from dashboard.report.paper.drawing import Drawing, axes_at

_SIZE = 6.3


def interval_drawing(bar: IntervalBar | None) -> Drawing | None:
    """Prepare the drawing of a bar; None for one that has no finite ends."""
    if bar is None or not all(map(math.isfinite, (bar.value, *bar.interval))):
        return None
    return Drawing(lambda width, height: _draw(bar, width, height), height=0.36, width=1.6)


def _draw(bar: IntervalBar, width: float, height: float) -> Figure:
    start, end = bar_axis(bar)
    figure = Figure(figsize=(width, height))
    axes = axes_at(figure, left=0.03, bottom=0, width=width - 0.06, height=height)
    axes.set(xlim=(0, 1), ylim=(-1, 1))
    axes.set_axis_off()

    def place(value: float) -> float:
        return (value - start) / (end - start)

    def write(words: str, x: float, y: float) -> None:
        """Words that are shifted back by the share at which they stand never leave the bar."""
        text = axes.text(0, y, words, size=_SIZE, color="#595959", va="center")
        text.set_x(x * max(1 - text.get_window_extent().width / axes.bbox.width, 0))

    low, high = map(place, bar.interval)
    axes.plot([0, 1], [0, 0], color="#cccccc", linewidth=1.5, solid_capstyle="butt")
    axes.plot([low, max(high, low + 0.01)], [0, 0], color="#56a8d8", linewidth=5.5, solid_capstyle="butt")
    axes.plot([place(bar.value)] * 2, [-0.24, 0.24], color="#1c1c1c", linewidth=1.8, clip_on=False)
    write(" to ".join(bar.ends), (low + high) / 2, -0.66)
    if bar.mark:
        mark = place(bar.mark[0])
        axes.plot([mark] * 2, [-0.3, 0.34], color=style.RED, linewidth=1, linestyle=(0, (1, 1)), clip_on=False)
        write(bar.mark[1], mark, 0.66)
    return figure
