"""Names on a map for paper, placed where they hide no site and no other name. js/names.js does the same on the page.

Lengths are in points, from the frame's lower left corner.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes

from core.arrays import Floats
from dashboard.report.paper.lettering import wrapped

NameKind = Literal["optional", "required", "centred"]
_GAPS: dict[NameKind, tuple[float, ...]] = {
    "optional": (3.5,),
    "required": (4.5, 9, 15, 22, 30, 40),
    "centred": (0, 4, 8, 12, 17),
}
"""The gaps that a name may leave between itself and its place."""
_LONGEST_GAP_WITHOUT_A_LINE = 4.5
_DIRECTIONS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [0.7, 0.7], [-0.7, 0.7], [0.7, -0.7], [-0.7, -0.7]])
_SITE_RADIUS = 2.5
_HALO = [patheffects.withStroke(linewidth=1.8, foreground="#ffffffdd")]


@dataclass(frozen=True)
class MapName:
    """Words at a place, in metres. An optional name that has no free place is left out; any other hides least."""

    x: float
    y: float
    words: str
    size: float
    kind: NameKind = "optional"


@dataclass(frozen=True, eq=False)
class _Box:
    centre: Floats
    half: Floats
    """Half its width and its height."""
    gap: float

    def overlaps(self, other: "_Box") -> bool:
        return bool((np.abs(self.centre - other.centre) < self.half + other.half).all())

    def hides(self, sites: Floats) -> int:
        return int((np.abs(sites - self.centre) < self.half + _SITE_RADIUS).all(axis=1).sum())


def write_names(axes: Axes, names: Sequence[MapName], sites: Floats, scale: float) -> None:
    """Write the names, the most wanted first, clear of the (n, 2) `sites`. `scale` is the map's inches to a metre."""
    corner, far_corner = np.transpose([axes.get_xlim(), axes.get_ylim()])
    points_in_a_metre = 72 * scale
    frame = (far_corner - corner) * points_in_a_metre
    sites = (sites - corner) * points_in_a_metre
    taken: list[_Box] = []
    for name in names:
        place = (np.array([name.x, name.y]) - corner) * points_in_a_metre
        lines = wrapped(name.words, 18, most_lines=3)
        if not lines or (place < 0).any() or (place > frame).any():
            continue
        half = name.size * np.array([0.35 * max(map(len, lines)), 0.55 * len(lines)])
        free = (box for box in _candidates(place, half, name.kind, frame) if not any(map(box.overlaps, taken)))
        box = _hiding_least(free, sites)
        if box is None or (name.kind == "optional" and box.hides(sites)):
            continue
        taken.append(box)
        if name.kind == "required" and box.gap > _LONGEST_GAP_WITHOUT_A_LINE:
            line = np.array([place, np.clip(place, box.centre - box.half, box.centre + box.half)])
            x, y = (corner + line / points_in_a_metre).T
            axes.plot(x, y, color="#222222", linewidth=0.5, zorder=2.8, path_effects=_HALO)
        x, y = corner + box.centre / points_in_a_metre
        look: dict[str, Any] = {"weight": "normal" if name.kind == "optional" else "bold", "path_effects": _HALO}
        # Under the dots, so that a name with no free place still hides none.
        axes.text(x, y, "\n".join(lines), size=name.size, ha="center", va="center", zorder=2.9, **look)


def _hiding_least(boxes: Iterable[_Box], sites: Floats) -> _Box | None:
    """Take the first box that hides no site, or else the one that hides the fewest."""
    tried = []
    for box in boxes:
        if not box.hides(sites):
            return box
        tried.append(box)
    return min(tried, key=lambda box: box.hides(sites), default=None)


def _candidates(place: Floats, half: Floats, kind: NameKind, frame: Floats) -> Iterator[_Box]:
    """Yield the boxes that a name may take inside the frame, the nearest first."""
    for gap in _GAPS[kind]:
        for direction in _DIRECTIONS:
            centre = place + gap * direction
            if kind != "centred":
                centre = centre + np.sign(direction) * half
            yield _Box(np.clip(centre, half, np.maximum(frame - half, half)), half, gap)
