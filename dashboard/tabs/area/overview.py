"""The top of the Area tab: how much is beyond the limit, with its maps, its curve and its zones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from markupsafe import Markup

from core.arrays import Floats
from core.errors import Offer
from core.io.notation.units import split_unit
from core.spatial.frame import Frame
from core.study import preflight
from core.study.area.answer import AreaAnswer, area_answer, early_area_answer
from core.study.area.stock import stock_offers
from core.study.area.total_settings import total_settings
from core.study.data import survey
from core.study.measure.refining import refined
from core.study.model import transforms
from core.study.model.by_hand import by_hand_notes
from core.study.run import Run
from core.study.siting.answer import SitingAnswer, siting_answer
from dashboard.findings import markup
from dashboard.findings.badges import answer_trust
from dashboard.findings.labels import label_of
from dashboard.findings.pattern import provisional_sentence
from dashboard.findings.tables import area_facts, zone_table
from dashboard.plots.threshold import ThresholdPlots
from dashboard.tabs.area.in_depth import InDepth
from dashboard.tabs.area.limit_controls import follow_slider, limit_box
from dashboard.tabs.area.siting import SitingQuestion
from dashboard.ui.layout import column, row, stage
from dashboard.ui.part import Part
from dashboard.ui.sketch import Sketch
from dashboard.ui.tab import details, group
from dashboard.ui.widgets import Notes, Offers, Text
from dashboard.views.area import AreaView, area_view

_COMPACT = """
.sg-table {font-size: 0.82rem}
.sg-table :is(th, td) {padding: 0.25rem 0.3rem}
.sg-table td:is(:first-child, :last-child) {white-space: normal}
"""
_TOTAL_SETTINGS = ("plot_area", "depth", "bulk_density", "thickness", "porosity")


@dataclass(frozen=True)
class MeasuredArea:
    """The answer as the page shows it, with what the controls around it need."""

    view: AreaView
    frame: Frame
    polygon: Floats | None
    """The corners of the drawn area, in metres."""
    total_settings: tuple[str, ...]
    """Those of a total that suit the values."""
    provisional: bool
    stock_offers: tuple[Offer, ...] = ()
    siting: SitingAnswer | None = None


def measurements(run: Run) -> Iterator[MeasuredArea]:
    """A map under the likeliest transform at once, then the one under the best, and then the intervals."""
    preflight.check_area(run)
    if provisional_run := transforms.provisional(run):
        yield _measured(provisional_run, early_area_answer(provisional_run), provisional=True)
    yield _measured(run, early_area_answer(run))
    for measured in refined(run, _with_intervals):
        yield measured
    yield replace(measured, siting=siting_answer(run))


def _with_intervals(run: Run) -> MeasuredArea:
    return replace(_measured(run, area_answer(run)), stock_offers=stock_offers(run))


def _measured(run: Run, answer: AreaAnswer, *, provisional: bool = False) -> MeasuredArea:
    frame = survey.frame(run)
    polygon = frame.to_metres(np.array(run.exceedance.polygon)) if run.exceedance.polygon else None
    view = area_view(run, answer)
    return MeasuredArea(view, frame, polygon, total_settings=total_settings(run), provisional=provisional)


class AreaOverview(Part[MeasuredArea]):
    """The answer over its map, with the limit's slider and box and the figures for each zone beside that."""

    def build(self) -> list[Any]:
        plots = ThresholdPlots(self.viewport, "area", full=True, height=400)
        assert plots.classes is not None
        self.plots = plots
        follow_slider(self.session, plots)
        self.limit_box = limit_box(self.controls, width=100, sizing_mode=None)
        self.sketch = Sketch(plots.probability, "an area to measure", closed=True, done=self._polygon_drawn)
        self.provisional = Text(name="provisional")
        self.caveats = Notes(self.session.edit)
        self.siting = SitingQuestion(self.session.edit)
        self._drawn_view: AreaView | None = None
        self.total = Text(name="total")
        self.stock_offers = Offers(self.session.edit)
        self.note = Text(name="area-trust")
        self.method = Text(name="interval-note")
        self.with_answer = Notes(self.session.edit, name="with-answer")
        self.facts = Text(name="facts")
        self.zones = Text(name="zones")
        self.zones.stylesheets = [markup.STYLE, _COMPACT]
        self.in_depth: InDepth | None = None
        self.in_depth_holder = column()
        self.in_depth_fold = details("Layer by layer, and the depth to clean ground", self.in_depth_holder)
        self.total_boxes = {name: self.controls.number(f"exceedance.total.{name}") for name in _TOTAL_SETTINGS}
        self.total_controls = column(group("For a total", *self.total_boxes.values(), folded=True), visible=False)
        """For the sidebar. Which of them suit the values is known only from a result."""
        large_map = stage(
            column(plots.probability.figure, self.sketch.view),
            self.total,
            self.stock_offers.view,
            plots.check,
            self.zones,
            self.method,
            first=[row(plots.slider, self.limit_box, sheet=""), self.note],
        )
        return [
            self.provisional,
            plots.sentence,
            self.caveats.view,
            self.siting.view,
            self.with_answer.view,
            large_map,
            self.notes.view,
            self.in_depth_fold,
            details("Where is it sure, and where not?", stage(plots.classes.figure, self.facts)),
            details("How much does the limit matter?", row(plots.curve, plots.histogram)),
        ]

    def compute(self, run: Run) -> Iterator[MeasuredArea]:
        return measurements(run)

    def show(self, result: MeasuredArea) -> None:
        view = result.view
        self.siting.show(view, result.siting)
        if view is self._drawn_view:
            return
        self._drawn_view = view
        self.plots.show(view)
        self.provisional.set(markup.warnings([provisional_sentence(view.fitted)] if result.provisional else []))
        open_at_depth = view.volumes[0].notes if view.volumes else ()
        self.caveats.set(
            filter(None, (view.evidence.on_other_surveys, *view.on_rounds, *view.on_layer, *open_at_depth))
        )
        self.total.set(markup.text(view.total))
        self.stock_offers.set(result.stock_offers)
        self.limit_box.visible = not view.subject.is_presence or len(view.curve.levels) > 1
        self.total_controls.visible = bool(result.total_settings)
        for name, box in self.total_boxes.items():
            box.visible = name in result.total_settings
        self.note.set(*_trust(view))
        self.method.set(markup.hint(" ".join(_hints(result))))
        self.with_answer.set((*view.surprise_notes, *by_hand_notes(view.by_hand)))
        said_above = (*open_at_depth, *view.surprise_notes, view.at_limit.total_doubt)
        self.notes.set(note for note in view.notes if note not in said_above)
        self.sketch.show(result.polygon)
        self._show_figures(view)
        self._show_depth(view)

    def _show_depth(self, view: AreaView) -> None:
        """Its figures are built only when a study first has depth."""
        self.in_depth_fold.visible = bool(view.volumes)
        if not view.volumes:
            return
        if self.in_depth is None:
            self.in_depth = InDepth(self.viewport, _COMPACT)
            self.in_depth_holder.objects = [self.in_depth.view]
        self.in_depth.show(view)

    def _show_figures(self, view: AreaView) -> None:
        subject = view.subject
        has_zones = bool(view.at_limit.zones)
        self.zones.set(
            markup.heading("By zone" if has_zones else "In figures"),
            zone_table(view.exceeded, ground=view.ground, subject=subject, side=view.side),
        )
        facts = area_facts(
            view.at_limit, ground=view.ground, subject=subject, side=view.side, confidence=view.confidence
        )
        self.facts.set(markup.heading("Where" if subject.is_presence else "At this limit"), markup.bullets(facts))

    def _polygon_drawn(self, corners: Floats | None) -> None:
        if self.result is not None:
            polygon = None if corners is None else self.result.frame.to_source(corners).tolist()
            self.session.edit({"exceedance.polygon": polygon})


def _trust(view: AreaView) -> list[Markup]:
    """What must be read with the answer: that its limit is not the user's, and its grades with their reasons."""
    paragraphs = [markup.warnings(["No limit is set, so this one is only an example."] if view.is_example else [])]
    if view.verdict and view.grade:
        amount = "Count" if view.ground == "points" else view.ground.capitalize()
        paragraphs.append(answer_trust(amount, view.grade, view.verdict))
    return paragraphs


def _hints(measured: MeasuredArea) -> Iterator[str]:
    view = measured.view
    subject = view.subject
    if subject.asks_presence(view.threshold, view.side):
        yield "Present means that one sample like those taken would find it."
    yield view.note
    if subject.kind.name == "count" and "plot_area" in measured.total_settings and not view.total:
        plot_area, _ = split_unit(label_of("exceedance.total.plot_area"))
        yield f"For how many there are in all, fill in “{plot_area}” in the sidebar, under “For a total”."
    if view.ground == "volume" and "bulk_density" in measured.total_settings and view.volumes[0].density is None:
        density, _ = split_unit(label_of("exceedance.total.bulk_density"))
        yield f"For tonnes, fill in “{density}” in the sidebar, under “For a total”."
    if not subject.name:
        yield f"To name what was measured, fill in “{label_of('data.label')}” on the Data tab, under “Columns”."
