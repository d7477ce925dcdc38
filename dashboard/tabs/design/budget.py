"""Which of today's sites would be missed least, for the Design tab."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.ingest.samples import Samples
from core.study.design.appraisal import losses
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.numbers import fixed
from dashboard.plots import style
from dashboard.plots.colours import colours_for
from dashboard.plots.maps import MapPlot
from dashboard.ui.layout import row
from dashboard.ui.part import Part
from dashboard.ui.widgets import Text
from dashboard.views.backdrop import Backdrop, backdrop

_RISE = "Rise of the criterion (%)"


class BudgetCut(Part[tuple[Samples, Floats, Backdrop]]):
    """Ranks the latest survey's samples by what the goal loses without each."""

    def build(self) -> list[Any]:
        self.table = Text(name="ranking")
        self.map = MapPlot(self.viewport, "losses", 380)
        return [row(self.table, self.map.figure)]

    def compute(self, run: Run) -> Iterator[tuple[Samples, Floats, Backdrop]]:
        ranked = losses(run)
        if ranked is None:
            raise InputError("The latest survey has too many samples to rank one by one.")
        samples, loss = ranked
        yield samples, loss, backdrop(run)

    def show(self, result: tuple[Samples, Floats, Backdrop]) -> None:
        samples, loss, scenery = result
        rows = []
        for sample in np.argsort(loss):
            name = samples.site[sample] or samples.table.cite([samples.lines[sample]])
            rise = fixed(100 * loss[sample], 3) if np.isfinite(loss[sample]) else "the trend needs it"
            rows.append((name, rise))
        caution = markup.hint("Each with all the others staying: of two close sites, drop one and look again.")
        self.table.set(markup.table(("Least missed first", _RISE), rows), caution)

        largest_finite = np.max(loss, where=np.isfinite(loss), initial=0)
        percentages = 100 * np.minimum(loss, largest_finite)
        self.map.frame("What is lost without each site", scenery)
        self.map.colour(colours_for(_RISE, style.AMOUNT, percentages))
        self.map.sites(samples.xy, percentages)
