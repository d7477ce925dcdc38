"""The top of the Decide tab, which says whether the ground complies, and the folds with its details."""

import itertools
from collections.abc import Iterator
from typing import Any

from markupsafe import Markup

from core.arrays import Floats
from core.study.compliance.answer import (
    AnalyteCompliance,
    AnalyteVerdicts,
    ComplianceAnswer,
    early_compliance_answer,
    every_analyte,
    open_compliance_answer,
)
from core.study.data import survey
from core.study.measure.ground import shapes
from core.study.run import Run
from dashboard.findings import compliance as findings
from dashboard.findings import markup
from dashboard.findings.analyte_verdicts import analytes_reasons, analytes_sentence, analytes_table
from dashboard.findings.answer_block import answer_block
from dashboard.findings.badges import answer_trust
from dashboard.findings.exceedances import exceedances_sentence, exceedances_table
from dashboard.findings.key_numbers import verdict_number
from dashboard.plots.maps import MapPlot
from dashboard.plots.zones import VERDICT_TITLE, VERDICTS, BoundsChart, show_zones
from dashboard.tabs.area.limit_controls import side_select
from dashboard.ui.controls import Controls
from dashboard.ui.layout import column, stage
from dashboard.ui.part import Part
from dashboard.ui.sketch import Sketch
from dashboard.ui.tab import details, group
from dashboard.ui.widgets import Text
from dashboard.views.zones import ZoneMap, verdict_map

_HEIGHT = 360
_MOST_ROWS = 300


def sidebar(controls: Controls) -> list[Any]:
    """The controls of the verdict."""
    methods = {"Recommended": "auto"} | {title: method for method, title in findings.METHODS.items()}
    polygons = controls.several(
        "area.polygons",
        lambda _: (),
        changes=lambda names: _keeping_polygons(controls.session.run, names),
    )
    return [
        controls.only_if(lambda run: run.area.polygons, polygons),
        controls.switch("compliance", changes=lambda on: {"compliance": {} if on else None}, read=_is_included),
        group(
            "More",
            side_select(controls),
            controls.select("compliance.method", methods),
            controls.switch("data.hot_spots", changes=lambda on: {"data.hot_spots": on}),
            folded=True,
        ),
    ]


def _is_included(run: Run) -> bool:
    return run.study.compliance is not None


def _keeping_polygons(run: Run, names: list[str]) -> dict[str, object]:
    return {"area.polygons": {name: corners for name, corners in run.area.polygons.items() if name in names} or None}


def _adding_polygon(run: Run, corners: Floats) -> dict[str, object]:
    """The edit that adds a polygon, given in metres, under the first name that is free."""
    taken = shapes(run)
    name = next(name for number in itertools.count(1) if (name := f"Polygon {number}") not in taken)
    return {"area.polygons": {**run.area.polygons, name: survey.frame(run).to_source(corners).tolist()}}


class Verdicts(Part[tuple[ComplianceAnswer, ZoneMap]]):
    """The verdict, its map and chart, the figures of each unit, and the reasons."""

    def build(self) -> list[Any]:
        self.answer = Text(name="verdict")
        self.trust = Text(name="compliance-trust")
        self.map = MapPlot(self.viewport, "verdicts", _HEIGHT)
        self.chart = BoundsChart("bounds", _HEIGHT)
        self.sketch = Sketch(self.map, "a unit to judge", closed=True, done=self._polygon_drawn)
        self.table = Text(name="units")
        self.rule = Text(name="rule")
        self.reasons = Text(name="reasons")
        large_map = stage(column(self.map.figure, self.sketch.view), self.chart.figure, self.rule, first=[self.trust])
        figures = details("The figures behind each verdict", self.table, self.reasons)
        return [self.answer, self.notes.view, large_map, figures]

    def compute(self, run: Run) -> Iterator[tuple[ComplianceAnswer, ZoneMap]]:
        """The samples' own figures come first, but do not displace a verdict that is on the page."""
        stages = [open_compliance_answer] if self.result else [early_compliance_answer, open_compliance_answer]
        for answer_of in stages:
            answer = answer_of(run)
            yield answer, verdict_map(run, answer.analyte)

    def show(self, result: tuple[ComplianceAnswer, ZoneMap]) -> None:
        answer, zones = result
        analyte = answer.analyte
        badges = findings.headline_badges(analyte)
        self.answer.set(answer_block(findings.sentence(analyte), verdict_number(analyte), badges))
        trust = (
            answer_trust("Map's mean", answer.grade, answer.verdict) if answer.grade and answer.verdict else Markup()
        )
        self.trust.set(trust)
        self.notes.set(answer.notes)
        show_zones(self.map, VERDICT_TITLE, zones, VERDICTS)
        self.chart.show(analyte)
        self.sketch.show(None)
        self.table.set(findings.units_table(analyte), markup.hint(findings.units_note(analyte)))
        self.reasons.set(markup.bullets(findings.reasons(answer)))
        rule = markup.hint(findings.rule(answer).removesuffix(findings.NO_APPROVAL))
        self.rule.set(markup.hint(findings.NO_APPROVAL), markup.folded("The rule, and how often it held", rule))

    def _polygon_drawn(self, corners: Floats | None) -> None:
        if corners is not None:
            self.session.edit_with(lambda run: _adding_polygon(run, corners))
            self.sketch.show(None)


class UsualLimits(Part[AnalyteCompliance]):
    """Each unit's four confidence limits."""

    def build(self) -> list[Any]:
        self.table = Text(name="usual-limits")
        return [self.table]

    def compute(self, run: Run) -> Iterator[AnalyteCompliance]:
        yield early_compliance_answer(run).analyte

    def show(self, result: AnalyteCompliance) -> None:
        self.table.set(findings.limits_table(result), markup.hint(findings.limits_note(result)))


class ExceedingSamples(Part[AnalyteCompliance]):
    """The open analyte's results that are beyond its limit."""

    def build(self) -> list[Any]:
        self.table = Text(name="exceedances")
        return [self.table]

    def compute(self, run: Run) -> Iterator[AnalyteCompliance]:
        yield early_compliance_answer(run).analyte

    def show(self, result: AnalyteCompliance) -> None:
        sentence = exceedances_sentence([result], _MOST_ROWS)
        self.table.set(markup.text(sentence), exceedances_table([result], _MOST_ROWS))


class EveryVerdict(Part[AnalyteVerdicts]):
    """The verdicts on all analytes that have a limit, and their results beyond it."""

    def build(self) -> list[Any]:
        self.verdicts = Text(name="every-verdict")
        self.exceedances = Text(name="every-exceedance")
        self.leading = [self.controls.switch("analytes.overview")]
        return [self.verdicts, self.exceedances]

    def compute(self, run: Run) -> Iterator[AnalyteVerdicts]:
        return every_analyte(run)

    def show(self, result: AnalyteVerdicts) -> None:
        self.verdicts.set(
            markup.answer(analytes_sentence(result)),
            analytes_table(result),
            markup.bullets(analytes_reasons(result)),
            markup.hint("Limits are set on the Analytes tab."),
        )
        self.exceedances.set(
            markup.text(exceedances_sentence(result.judged, _MOST_ROWS)),
            exceedances_table(result.judged, _MOST_ROWS),
        )
