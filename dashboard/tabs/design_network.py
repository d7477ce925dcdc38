"""Which sites of a network could be dropped or visited less often, for the Design tab."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from core.design.thinning import ALLOWED_LOSS, ROUNDS
from core.study.stages import area
from core.study.stages.design_network import ADVICE, Network, network
from core.study.stages.run import Run
from dashboard.findings import markup
from dashboard.findings.numbers import duration, number
from dashboard.findings.time import network_sentence, network_table, site_noun
from dashboard.plots.colours import class_colours
from dashboard.plots.maps import MapPlot
from dashboard.ui.layout import row
from dashboard.ui.part import Part
from dashboard.ui.widgets import Text
from dashboard.views.backdrop import Backdrop, backdrop


class Visits(Part[tuple[Network, str, bool, Backdrop]]):
    def build(self) -> list[Any]:
        self.answer, self.table, self.map = Text(name="visits"), Text(), MapPlot(self.viewport, "visits", 380)
        self.map.hover.tooltips = [("", "@site"), ("", "@advice")]
        return [self.answer, row(self.table, self.map.figure)]

    def compute(self, run: Run) -> Iterator[tuple[Network, str, bool, Backdrop]]:
        yield network(run), site_noun(run.study.data.site), area.is_example(run), backdrop(run)

    def show(self, result: tuple[Network, str, bool, Backdrop]) -> None:
        found, noun, is_example, shown = result
        limit = f"the limit of {number(found.threshold, 8)}" + ", which is only an example," * is_example
        self.answer.set(
            markup.answer(network_sentence(found, noun)),
            markup.hint(
                f"For the next {ROUNDS} rounds, {duration(found.gap, found.per)} apart. The least useful visits go "
                f"first, until the error has risen by {ALLOWED_LOSS:.0%}. A {noun} that is rising or was recently "
                f"beyond {limit} always stays. The table gives the rise with all the others staying. A dropped "
                f"{noun} no longer has a trend of its own. This weighs one substance alone, and knows nothing of "
                f"permits, or of a {noun} that guards a receptor."
            ),
        )
        self.table.set(network_table(found, noun))
        self.map.frame(f"Advice for each {noun}", shown)
        self.map.colour(class_colours(*(ADVICE[visits] for visits in sorted(ADVICE))))
        self.map.sites(
            np.array([site.xy for site in found.sites]),
            np.array([2 * site.visits / ROUNDS - 1 for site in found.sites]),
            {"site": [site.site for site in found.sites], "advice": [site.advice for site in found.sites]},
        )
