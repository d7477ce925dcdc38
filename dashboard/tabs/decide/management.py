"""The Decide tab's fold for land that is managed and not dug: a few zones of like value."""

from collections.abc import Iterator
from typing import Any

from core.study.management.answer import ManagementAnswer, management_answer
from core.study.run import Run
from dashboard.findings import management as findings
from dashboard.findings import markup
from dashboard.plots.maps import MapPlot
from dashboard.plots.zones import MANAGEMENT_TITLE, mean_colours, show_zones
from dashboard.ui.layout import column, row, wrapping
from dashboard.ui.part import Part
from dashboard.ui.shape_downloads import shape_downloads
from dashboard.ui.widgets import Text
from dashboard.views.zones import ZoneMap, management_map

_COUNTS = {str(count): count for count in range(2, 13)}


class ManagementZones(Part[tuple[ManagementAnswer, ZoneMap]]):
    """The zones' map and table, and their files."""

    def build(self) -> list[Any]:
        controls = self.controls
        included = controls.switch(
            "management",
            changes=lambda on: {"management": {} if on else None},
            read=lambda run: run.study.management is not None,
        )
        count = controls.select("management.zones", _COUNTS, width=170, sizing_mode=None)
        self.leading = [row(count, included, css={"align-items": "center"})]
        self.answer = Text(name="management")
        self.map = MapPlot(self.viewport, "management zones", 400)
        self.table = Text(name="management-zones")
        downloads = shape_downloads(self.session, "management", lambda run: management_answer(run).polygons)
        return [self.answer, self.notes.view, wrapping((380, self.map.figure), (460, column(self.table, downloads)))]

    def compute(self, run: Run) -> Iterator[tuple[ManagementAnswer, ZoneMap]]:
        answer = management_answer(run)
        yield answer, management_map(run, answer)

    def show(self, result: tuple[ManagementAnswer, ZoneMap]) -> None:
        answer, zones = result
        self.answer.set(markup.answer(findings.sentence(answer)))
        self.notes.set(answer.notes)
        show_zones(self.map, MANAGEMENT_TITLE, zones, mean_colours(answer))
        hint = "Ranges in brackets are 90% intervals. The files are in the samples' own coordinates."
        self.table.set(findings.table(answer), markup.hint(hint))
