"""The column beside a map for paper: its title, colours, dots, scale bar and north arrow. Lengths are in inches."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import cm
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dashboard.findings.numbers import metres, number
from dashboard.plots import scenery, style
from dashboard.plots.colours import Colours, round_ticks
from dashboard.report.paper.drawing import SMALL, axes_at
from dashboard.report.paper.lettering import wrapped
from dashboard.report.paper.marks import Dots, shading
from dashboard.views.backdrop import Backdrop

_ARROW = np.array([[0, 0.12], [0.055, -0.12], [0, -0.06], [-0.055, -0.12]])
_ARROW_LETTER = np.array([0, 0.2])
_LETTERS_IN_A_LINE = 23
_FOOT = 0.55
"""The height of the scale bar and the north arrow in a full legend."""


@dataclass(frozen=True)
class Legend:
    """The look of a legend. All its lengths are those of the full one, times `shrink`."""

    shrink: float
    least_height: float
    has_upright_bar: bool

    @property
    def width(self) -> float:
        return 1.65 * self.shrink

    def draw(
        self,
        figure: Figure,
        *,
        title: str,
        colours: Colours | None,
        dots: Sequence[Dots],
        backdrop: Backdrop,
        scale: float,
    ) -> None:
        """Draw the legend at the figure's right edge, for a map of `scale` inches to a metre."""
        shrink = self.shrink
        width = self.width - 0.08
        left = figure.get_figwidth() - width
        axes = axes_at(figure, left=left, bottom=0, width=width, height=figure.get_figheight())
        top = figure.get_figheight() / shrink
        axes.set(xlim=(0, width / shrink), ylim=(0, top))
        axes.set_axis_off()
        y = self._write(axes, title, x=0, y=top - 0.04, weight="bold") - 0.03
        if colours and colours.classes:
            for name, fill in reversed(list(zip(colours.classes, colours.palette, strict=True))):
                axes.plot(0.08, y - 0.055, "s", ms=8 * shrink, color=fill, alpha=backdrop.opacity)
                y = self._write(axes, name, x=0.22, y=y)
        elif colours and self.has_upright_bar:
            lines_of_dots = sum(1 + len(group.words) // (_LETTERS_IN_A_LINE + 1) for group in dots)
            length = float(np.clip(y - 0.88 - 0.165 * lines_of_dots, 0.6, 1.9))
            bar = axes_at(figure, left=left + 0.01, bottom=y - length - 0.03, width=0.14, height=length)
            draw_colour_bar(figure, bar, colours, opacity=backdrop.opacity)
            y -= length + 0.14
        elif colours:
            bar = axes_at(figure, left=left + 0.06, bottom=(y - 0.09) * shrink, width=width - 0.2, height=0.06)
            bar.tick_params(labelsize=SMALL * shrink, length=1.5, pad=1)
            draw_colour_bar(figure, bar, colours, opacity=backdrop.opacity, is_upright=False)
            y -= 0.28
        y -= 0.03
        for group in dots:
            if y < _FOOT - 0.1 and not self.has_upright_bar:  # the section's own map has the whole key
                break
            axes.plot(0.08, y - 0.055, **group.look(4.5 * shrink))
            y = self._write(axes, group.words, x=0.22, y=y)
        self._draw_scale_bar(axes, scale / shrink)
        self._draw_north_arrow(axes, scenery.north(backdrop))

    def _write(self, axes: Axes, words: str, *, x: float, y: float, **look: Any) -> float:
        """Write the words down from `y`, and give the height at which the next may begin."""
        with_units_attached = re.sub(r"(?<=\d) (?=\S+/)", "\u00a0", words)
        lines = wrapped(with_units_attached, _LETTERS_IN_A_LINE, most_lines=5 if self.has_upright_bar else 3)
        axes.text(x, y, "\n".join(lines), size=SMALL * self.shrink, va="top", **look)
        return y - 0.126 * len(lines) - 0.04

    def _draw_scale_bar(self, axes: Axes, scale: float) -> None:
        """Draw the longest round distance that fits in one unit of the axes."""
        power = 10 ** np.floor(np.log10(1 / scale))
        distance = max(step * power for step in (1, 2, 5) if step * power * scale <= 1.0001)
        length = distance * scale
        heights = [0.11, 0.06, 0.06, 0.11]
        axes.plot(0.02 + length * np.array([0, 0, 1, 1]), heights, color="#222222", linewidth=0.9 * self.shrink)
        axes.text(0.02 + length / 2, 0.13, metres(distance), size=SMALL * self.shrink, ha="center")

    def _draw_north_arrow(self, axes: Axes, angle: float) -> None:
        rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        size = 1.0 if self.has_upright_bar else 0.6
        centre = np.array([1.38, 0.04 + 0.13 * size])
        axes.fill(*(size * _ARROW @ rotation + centre).T, color="#222222", linewidth=0)
        x, y = size * _ARROW_LETTER @ rotation + centre
        axes.text(x, y, "N", size=SMALL * self.shrink * (1 + size) / 2, ha="center", va="center")


FULL_LEGEND = Legend(1.0, least_height=2.9, has_upright_bar=True)
SMALL_LEGEND = Legend(0.72, least_height=1.35, has_upright_bar=False)


def draw_colour_bar(figure: Figure, axes: Axes, colours: Colours, *, opacity: float, is_upright: bool = True) -> None:
    """Fill the axes with a bar of the colours, with round ticks. One that lies flat has room for three."""
    orientation = "vertical" if is_upright else "horizontal"
    bar = figure.colorbar(cm.ScalarMappable(**shading(colours)), axes, alpha=opacity, orientation=orientation)
    ticks = round_ticks(colours)
    is_chance = (colours.low, colours.high, colours.palette) == (0, 1, style.CHANCE)
    if not is_upright:
        ticks = [0, 0.5, 1] if is_chance else _three_of(ticks)
    bar.set_ticks(ticks, labels=[f"{tick:.0%}" if is_chance else number(tick, 6) for tick in ticks])
    bar.minorticks_off()
    bar.outline.set_linewidth(0.4)


def _three_of(ticks: list[float]) -> list[float]:
    """Keep the outer ticks, and the middle one if there is one."""
    if len(ticks) <= 3:
        return ticks
    middle = [ticks[len(ticks) // 2]] if len(ticks) % 2 else []
    return [ticks[0], *middle, ticks[-1]]
