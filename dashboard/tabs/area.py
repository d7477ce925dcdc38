"""Area: how much is over the limit, and how sure are we?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from core.arrays import Floats
from core.predict.verdict import Verdict
from core.study.stages import area, checks, survey
from core.study.stages.area import Exceeded
from core.study.stages.run import Run
from core.survey.frame import Frame
from dashboard.findings import markup
from dashboard.findings.tables import area_facts, zone_table
from dashboard.plots.threshold import AreaView, ThresholdPlots, area_view
from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs import area_details
from dashboard.tabs.data_controls import value_selects
from dashboard.tabs.model_controls import method_changes
from dashboard.ui.controls import Controls, typed_number
from dashboard.ui.layout import row
from dashboard.ui.part import Part
from dashboard.ui.sketch import Sketch
from dashboard.ui.tab import Tab, folds, group
from dashboard.ui.widgets import Text


@dataclass(frozen=True)
class Measured:
    view: AreaView
    thresholds: tuple[Exceeded, ...]
    frame: Frame
    polygon: Floats | None
    notes: tuple[str, ...]
    verdict: Verdict | None
    limit_is_example: bool


def measurements(run: Run) -> Iterator[Measured]:
    """The map at once, and then the intervals."""
    frame = survey.frame(run)
    polygon = frame.to_metres(np.array(run.exceedance.polygon)) if run.exceedance.polygon else None
    for with_intervals in (False, True):
        view = area_view(run, with_intervals)
        found = tuple(area.exceeded(run, threshold, with_intervals) for threshold in area.thresholds(run))
        verdict = checks.verdict(run) if with_intervals else None
        notes = (*view.fitted.notes, *view.map.notes, *found[0].notes)
        yield Measured(view, found, frame, polygon, notes, verdict, area.is_example(run))


def set_threshold(session: Session, value: object) -> Mapping[str, object]:
    """The slider and the box move the first threshold."""
    return {"exceedance.thresholds": [*([] if value is None else [value]), *session.run.exceedance.thresholds[1:]]}


def follow_slider(session: Session, plots: ThresholdPlots) -> None:
    def released(attr: str, old: int, new: int) -> None:
        if 0 <= new < len(plots.levels):
            session.edit(set_threshold(session, float(plots.levels[int(new)])))

    plots.slider.on_change("value_throttled", released)


class Overview(Part[Measured]):
    def build(self) -> list[Any]:
        plots = self.plots = ThresholdPlots(self.viewport, "area", full=True, height=400)
        assert plots.classes is not None
        follow_slider(self.session, plots)
        box = self.controls.number(
            "exceedance.thresholds", "Limit", "", changes=partial(set_threshold, self.session),
            read=lambda run: next(iter(run.exceedance.thresholds), None), width=130, sizing_mode=None,
        )  # fmt: skip
        self.note, self.zones, self.facts = Text(name="interval-note"), Text(name="zones"), Text(name="facts")
        self.sketch = Sketch(plots.probability, "an area to measure", True, self._drawn)
        self.charts = row(plots.curve, plots.histogram)
        return [
            plots.sentence,
            self.note,
            row(plots.slider, box),
            row(plots.probability.figure, plots.classes.figure),
            self.sketch.view,
            row(self.zones, self.facts),
            self.notes.view,
            self.charts,
        ]

    def compute(self, run: Run) -> Iterator[Measured]:
        return measurements(run)

    def show(self, result: Measured) -> None:
        view = result.view
        self.plots.show(view)
        example = "No limit is set, so this one is only an example. " * result.limit_is_example
        doubts = [markup.caution(result.verdict.level, result.verdict.concerns)] if result.verdict else []
        self.note.set(markup.hint(example + view.note), *doubts)
        self.notes.set(result.notes)
        self.sketch.show(result.polygon)
        unit, is_area = view.fitted.unit, view.map.targets.is_area
        self.zones.set(
            markup.heading("By zone" if result.thresholds[0].zones else "In figures"),
            zone_table(result.thresholds, is_area, unit, view.side),
        )
        self.facts.set(
            markup.heading("At this limit"),
            markup.bullets(area_facts(result.thresholds[0], is_area, unit, view.side, view.confidence)),
        )

    def _drawn(self, corners: Floats | None) -> None:
        if self.result is not None:
            self.session.edit(
                {"exceedance.polygon": None if corners is None else self.result.frame.to_source(corners).tolist()}
            )


def build(session: Session, viewport: Viewport) -> Tab:
    controls = Controls(session)

    def further(text: str) -> Mapping[str, object]:
        return {
            "exceedance.thresholds": [
                *session.run.exceedance.thresholds[:1],
                *map(typed_number, text.replace(";", " ").replace(", ", " ").split()),
            ]
        }

    def bayesian(on: bool) -> Mapping[str, object]:
        return method_changes("bayes" if on else "penalised") | ({"model.family": "matern"} if on else {})

    others = controls.text(
        "exceedance.thresholds",
        "Further limits",
        "Separated by spaces.",
        changes=further,
        read=lambda run: " ".join(f"{value:.10g}" for value in run.exceedance.thresholds[1:]),
    )
    sidebar = [
        *value_selects(controls),
        controls.only_if(
            lambda _: len(session.catalogue.surveys) > 1,
            controls.select("model.survey", "Survey", "", lambda found: found.surveys, none="The latest"),
        ),
        controls.select(
            "exceedance.side", "The concern is", "Too low: as for acid lakes.", {"Too high": "over", "Too low": "under"}
        ),
        controls.select(
            "exceedance.confidence",
            "Confidence",
            "For the three-class map.",
            {f"{level:.0%}": level for level in (0.67, 0.8, 0.9, 0.95, 0.99)},
        ),
        controls.switch(
            "model.method",
            "Bayesian interval",
            "Allows for the uncertainty of the spatial pattern. Slower; best with few samples.",
            bayesian,
            lambda run: run.model.method == "bayes",
        ),
        group(
            "More",
            others,
            controls.number(
                "exceedance.threshold_sd", "Uncertainty of the limit", "A standard deviation, in the data's unit."
            ),
            controls.number("exceedance.least_patch", "Least patch (km²)", "Empty: 0.2% of the area."),
            controls.number("exceedance.simulations", "Simulated maps", "More give steadier intervals.", whole=True),
            folded=True,
        ),
    ]
    details = folds(
        session,
        viewport,
        {
            "What does uncertain mean? Simulated maps": area_details.SimulatedMaps,
            "How much does the method matter?": area_details.Methods,
            "The area through time": area_details.ThroughTime,
        },
    )
    return Tab(sidebar, Overview(session, viewport), *details)
