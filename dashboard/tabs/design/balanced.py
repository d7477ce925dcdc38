"""The Design tab's main part where the goal is a probability sample. Its sites cannot be edited."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from core.errors import counted
from core.spatial.frame import Frame
from core.study.data import survey
from core.study.design.balanced import BalancedSample, balanced_sample
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.answer_block import KeyNumber, answer_block
from dashboard.findings.balanced import READING_BACK, sample_columns, sample_facts, sample_sentence, strata_table
from dashboard.findings.design import word_columns
from dashboard.plots.design import DesignMap
from dashboard.ui.layout import stage
from dashboard.ui.part import Part
from dashboard.ui.tab import details
from dashboard.ui.widgets import Text
from dashboard.views.backdrop import Backdrop, backdrop


@dataclass(frozen=True)
class DrawnView:
    """The sample, with what its map and its list need."""

    sample: BalancedSample
    backdrop: Backdrop
    frame: Frame
    axes: tuple[str, str]


class DrawnSample(Part[DrawnView]):
    """The sites and their spares: on a map, by zone, and as a list."""

    def build(self) -> list[Any]:
        self.answer = Text(name="answer")
        self.strata = Text(name="strata")
        self.site_list = Text(name="sites")
        self.map = DesignMap(self.viewport, "probability sample", 420)
        large_map = stage(self.map.figure, self.strata)
        return [self.answer, self.notes.view, large_map, details("The list of sites", self.site_list)]

    def compute(self, run: Run) -> Iterator[DrawnView]:
        yield DrawnView(balanced_sample(run), backdrop(run), survey.frame(run), axes=survey.samples(run).axes)

    def show(self, result: DrawnView) -> None:
        sample = result.sample
        key = KeyNumber(counted(sample.count, "site"), "drawn by chance")
        self.answer.set(answer_block(sample_sentence(sample), key))
        self.notes.set(sample.notes)
        self.strata.set(markup.text(sample_facts(sample)), strata_table(sample), markup.hint(READING_BACK))
        self.map.show_drawn(sample, result.backdrop)
        columns = sample_columns(sample, result.frame, result.axes)
        table = markup.table(tuple(columns), zip(*columns.values(), strict=True), left=word_columns(columns))
        self.site_list.set(markup.heading("The sites along a route, and then the spares in their order"), table)
