"""A figure for paper. It is drawn with Matplotlib, since Bokeh needs a browser, and only when its size is known."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from dashboard.report.paper.lettering import lacking, printable

SCREEN_DPI = 150
PRINT_DPI = 300
SMALL = 7.5
"""The size of a figure's lettering, in points."""
WIDTH = 6.75
"""The most inches that a figure takes across."""
NARROWEST_FULL_FIGURE = 4.0
"""A figure with less room across is a card's, and shows only what matters most."""


@dataclass(frozen=True)
class Rendering:
    """A drawn figure, with its size in inches."""

    png: bytes
    width: float
    height: float


@dataclass(frozen=True, eq=False)
class Drawing:
    """A way to draw a figure, which remembers each size that it has been drawn at."""

    draw: Callable[[float, float], Figure]
    """Takes the most inches that the figure may have across and up."""
    height: float = 4.3
    width: float = WIDTH
    _renderings: dict[tuple[float, int], Rendering] = field(default_factory=dict, init=False)

    def picture(self, dpi: int = SCREEN_DPI, height: float | None = None) -> Rendering:
        """Draw the figure, at most `height` inches high; by default at its own height."""
        height = height or self.height
        if (height, dpi) not in self._renderings:
            figure = self.draw(self.width, height)
            _as_plain_text(figure)
            buffer = io.BytesIO()
            figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
            self._renderings[height, dpi] = Rendering(buffer.getvalue(), *figure.get_size_inches().tolist())
        return self._renderings[height, dpi]


def _as_plain_text(figure: Figure) -> None:
    """A user's text between dollar signs must not be typeset, and no letter may be left blank."""
    texts = figure.findobj(Text)
    if any(lacking(text.get_text()) or "[U+" in text.get_text() for text in texts):
        figure.text(1, 0, "[U+…] is a letter that this font lacks", size=6, ha="right", va="bottom")
    for text in texts:
        text.set(text=printable(text.get_text()), parse_math=False)


def axes_at(figure: Figure, *, left: float, bottom: float, width: float, height: float) -> Axes:
    """Add axes at a place that is given in inches."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((left / across, bottom / up, width / across, height / up))
    axes.tick_params(labelsize=SMALL, length=2.5, pad=2)
    return axes
