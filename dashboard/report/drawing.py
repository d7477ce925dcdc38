"""A figure for paper. It is drawn with Matplotlib, since Bokeh needs a browser, and only when its size is known."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from dashboard.report.lettering import lacking, printable

SCREEN, PRINT = 150, 300
"""Dots per inch."""
SMALL = 7.5
WIDTH = 6.75


@dataclass(frozen=True)
class Picture:
    png: bytes
    width: float
    height: float


@dataclass(frozen=True, eq=False)
class Drawing:
    draw: Callable[[float, float], Figure]
    """Given the most inches that it may take across and up."""
    height: float = 4.3
    _drawn: dict[tuple[float, int], Picture] = field(default_factory=dict)

    def picture(self, dpi: int = SCREEN, height: float | None = None) -> Picture:
        key = height or self.height, dpi
        if key not in self._drawn:
            figure = self.draw(WIDTH, key[0])
            _as_plain_text(figure)
            figure.savefig(buffer := io.BytesIO(), format="png", dpi=dpi, metadata={"Software": None})
            self._drawn[key] = Picture(buffer.getvalue(), *figure.get_size_inches().tolist())
        return self._drawn[key]


def _as_plain_text(figure: Figure) -> None:
    """A user's text between dollar signs must not be typeset, and no letter may be left blank."""
    texts = figure.findobj(Text)
    if any(lacking(text.get_text()) or "[U+" in text.get_text() for text in texts):
        figure.text(1, 0, "[U+…] is a letter that this font lacks", size=6, ha="right", va="bottom")
    for text in texts:
        text.set(text=printable(text.get_text()), parse_math=False)


def axes_at(figure: Figure, left: float, bottom: float, width: float, height: float) -> matplotlib.axes.Axes:
    """In inches."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((left / across, bottom / up, width / across, height / up))
    axes.tick_params(labelsize=SMALL, length=2.5, pad=2)
    return axes
