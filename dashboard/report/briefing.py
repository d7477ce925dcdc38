"""The four answers for a manager, gathered once for the Summary tab and the report."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from markupsafe import Markup

from core.predict.averages import Z90
from core.predict.verdict import Verdict
from core.study.stages import change, checks, design, survey
from core.study.stages.change import Changed
from core.study.stages.design import Design
from core.study.stages.design_appraisal import Worth, worth_of
from core.study.stages.run import Run
from core.study.study import Study
from dashboard.findings import answers, markup
from dashboard.findings.design import detection_sentence
from dashboard.findings.numbers import with_unit
from dashboard.plots import style
from dashboard.plots.backdrop import backdrop
from dashboard.plots.canvas import Canvas
from dashboard.plots.change import show_change
from dashboard.plots.colours import colours_for
from dashboard.plots.design import DesignMap
from dashboard.plots.maps import Backdrop, MapPlot
from dashboard.plots.threshold import AreaView, ThresholdPlots, area_view, sentence_box
from dashboard.plots.viewport import Viewport

QUESTIONS = {
    "area": "How much is past the limit?",
    "change": "What changed?",
    "design": "Where to sample next?",
    "trust": "How far can it be trusted?",
}


@dataclass(frozen=True)
class Briefing:
    study: Study
    backdrop: Backdrop
    area: AreaView | None = None
    verdict: Verdict | None = None
    changed: Changed | None = None
    design: Design | None = None
    worth: Worth | None = None
    surveys: int = 1

    @property
    def example_limit(self) -> str:
        """A warning, where the area is measured against a limit that nobody has set."""
        if self.area is None or not self.area.is_example:
            return ""
        limit = with_unit(self.area.threshold, self.area.subject.unit, 8)
        return f"No limit is set. {limit} is only an example, taken from the samples, and is not a standard."


def aim_warning(study: Study) -> str:
    """For a design that serves a limit, when none is set."""
    aimed, limited = study.design and study.design.goal == "threshold", study.exceedance and study.exceedance.thresholds
    return (
        "No limit is set, so these sites serve only an example. Set one on the Area tab."
        if aimed and not limited
        else ""
    )


def gather(run: Run, with_map: bool = True) -> Iterator[Briefing]:
    """Ever fuller briefings, from the sections that the study has."""
    study = run.study
    found = Briefing(study, backdrop(run), surveys=len(survey.samples(run).surveys))
    if with_map:
        found = replace(found)
        yield replace(found, area=area_view(run, with_intervals=False))
        found = replace(
            found, area=area_view(run, with_intervals=study.exceedance is not None), verdict=checks.verdict(run)
        )
    yield found
    if study.change:
        yield (found := replace(found, changed=change.changed(run)))
    if study.design:
        made = design.design(run)
        yield replace(found, design=made, worth=worth_of(run, made))


class Cards:
    """A sentence and a map for each question."""

    def __init__(self, viewport: Viewport, height: int, css: str = "") -> None:
        self.threshold = ThresholdPlots(viewport, "summary", full=False, height=height)
        self.maps = {"area": self.threshold.probability, "change": MapPlot(viewport, "summary change", height)}
        self.design = DesignMap(viewport, "summary design", height)
        self.maps |= {"design": self.design, "trust": MapPlot(viewport, "summary trust", height)}
        self.words = {"area": self.threshold.sentence} | {
            key: sentence_box(f"summary {key}") for key in ("change", "design", "trust")
        }
        for box in self.words.values():
            box.stylesheets = [markup.STYLE + css]
        self.details = {key: sentence_box(f"summary {key} details") for key in QUESTIONS}

    def models(self, key: str) -> list[Any]:
        slider = [self.threshold.slider, self.threshold.check] if key == "area" else []
        return [self.words[key], self.maps[key].figure, *slider, self.details[key]]

    def show(self, found: Briefing) -> list[str]:
        """Returns the questions that have an answer."""
        said: dict[str, tuple[Markup | None, Markup]] = {}
        if view := found.area:
            self.threshold.show(view)
            said["area"] = None, markup.text(view.total) + markup.hint(view.note)
        if view and found.verdict:
            said["trust"] = (
                markup.answer(answers.trust_sentence(found.verdict), found.verdict.level),
                markup.bullets(found.verdict.concerns),
            )
            self._trust_map(view, found.backdrop)
        if (changed := found.changed) and (settings := found.study.change):
            show_change(self.maps["change"], changed, found.backdrop)
            sentence = answers.change_sentence(changed, settings.smallest, settings.confidence)
            said["change"] = (
                markup.answer(sentence) + markup.warnings([changed.dropped] if changed.dropped else []),
                markup.hint("Red rose and blue fell. The mean is surer than any single place.")
                + markup.caution(changed.verdict.level, changed.other_concerns),
            )
        if (made := found.design) and found.study.design:
            self.design.show(made, found.backdrop, "Uncertainty left (darker is more)")
            goal = found.study.design.goal
            detection = detection_sentence(made, found.worth, goal) if found.worth else ""
            aim = aim_warning(found.study) if found.example_limit else ""
            said["design"] = (
                markup.answer(answers.design_sentence(made, found.worth, goal)),
                markup.hint(f"{detection} {aim}".strip()),
            )
        for key, (sentence_html, detail) in said.items():
            self.details[key].text = str(detail)
            if sentence_html is not None:
                self.words[key].text = str(sentence_html)
        return [key for key in QUESTIONS if key in said]

    def _trust_map(self, view: AreaView, shown: Backdrop) -> None:
        samples, plot = view.fitted.samples, self.maps["trust"]
        width = np.subtract(view.map.quantile(Z90), view.map.quantile(-Z90)) / 2
        label = style.labelled("Give or take", view.subject.unit)
        if view.subject.is_presence:
            chance = view.map.probability(0.0, "over")
            width, label = np.minimum(chance, 1 - chance), "Chance that the likelier answer is wrong"
        plot.frame("How far off one place could be", shown, samples.xy)
        plot.field(
            Canvas(view.map.targets),
            width,
            colours_for(label, style.SPREAD, width),
        )
