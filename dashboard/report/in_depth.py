"""The report's figures of a volume: slices of the map, and a cross-section."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from core.study.run import Run
from dashboard.findings.holes import section_sentence
from dashboard.plots.colours import CHANCE
from dashboard.plots.section import section_layer
from dashboard.report.content import Figure
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.report.paper.marks import sample_dots
from dashboard.report.paper.section import draw_section
from dashboard.views.section import SectionView, section_view

_MOST_SLICES = 9


def depth_figures(run: Run) -> Iterator[tuple[str, Figure]]:
    """Prepare the figures "slices" and "section"."""
    view = section_view(run)
    yield "slices", _slices(view)
    caption = (
        f"{section_sentence(view.section, is_drawn=view.is_drawn)} The boxes are their samples, in the same colours; "
        "a non-detect is shown at its detection limit."
    )
    draw = partial(draw_section, view.section, section_layer(view, of_chance=False))
    yield "section", Figure(caption, Drawing(draw, 2.8))


def _slices(view: SectionView) -> Figure:
    """The chance in each layer, with its samples. Of many layers, those shown span the ground and hold the worst."""
    targets = view.map.targets
    assert targets.depths is not None
    depths = targets.depths.layers
    chances = targets.by_layer(view.map.probability(view.threshold, view.side))
    shown = np.unique(np.rint(np.linspace(0, len(depths) - 1, _MOST_SLICES)).astype(int))
    worst = np.argmax(np.nan_to_num(chances) @ targets.plan.weights)
    shown[np.argmin(np.abs(shown - worst))] = worst

    samples = view.fitted.samples
    assert samples.top is not None and samples.bottom is not None
    line = view.section.line
    ends = [(x, y, name) for (x, y), name in zip(line[[0, -1]], "AB", strict=True)]
    contents = []
    for number in shown:
        is_within = depths.shows(number, samples.top, samples.bottom)
        dots = sample_dots(samples.take(is_within), view.backdrop.limit) if is_within.any() else []
        title = depths.labels[number]
        contents.append(MapContent(targets.plan, chances[number], dots, title=title, labels=ends, line=line))
    which = "each layer" if len(shown) == len(depths) else f"{len(shown)} of the {len(depths)} layers"
    clause = view.subject.clause(view.threshold, view.side)
    caption = f"The chance that {clause} in {which}, with its samples, and the line of the section."
    draw = PaperMap(f"Chance of being {view.state}", contents, CHANCE, view.backdrop)
    return Figure(caption, Drawing(draw, 4.6))
