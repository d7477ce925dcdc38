"""The part of the Decide tab that answers: what must be cleaned up?"""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from markupsafe import Markup

from core.arrays import Floats
from core.errors import InputError
from core.io.shape_files import Polygons
from core.io.write import write_csv
from core.spatial.frame import Frame
from core.study import preflight
from core.study.cleanup.answer import CleanupAnswer, cleanup_answer, early_cleanup_answer
from core.study.cleanup.goal import why_no_goal
from core.study.cleanup.keys import OUTLINE, outline_polygons, step_out_table
from core.study.cleanup.own_outline import TO_THE_PROPOSAL, as_setting, drawn_part
from core.study.data import survey
from core.study.results.outputs import Outputs
from core.study.run import Run
from core.study.schema import plain
from dashboard.findings import markup
from dashboard.findings.badges import badges, with_reasons
from dashboard.findings.cleanup import CONFIRM, TRACK_RECORD, PlanWords
from dashboard.findings.doubts import CAUSES
from dashboard.findings.numbers import number
from dashboard.findings.settings import for_page
from dashboard.plots.cleanup import CleanupPlots
from dashboard.tabs.decide.cleanup_controls import follow_sliders, goal_controls
from dashboard.ui.layout import column, row, stage, wrapping
from dashboard.ui.part import Part
from dashboard.ui.shape_downloads import shape_downloads
from dashboard.ui.sketch import Sketch
from dashboard.ui.tab import details
from dashboard.ui.transfers import Download
from dashboard.ui.widgets import Text, button, choice
from dashboard.views.backdrop import Backdrop, backdrop

_WAYS_TO_DRAW = {"Dig it too": "add", "Leave it in place": "cut", "Dig only this": "anew"}


@dataclass(frozen=True)
class Planned:
    """The answer, with what its map and its drawing need."""

    answer: CleanupAnswer
    backdrop: Backdrop
    frame: Frame


class CleanupPart(Part[Planned | str]):
    """The plan with its sliders, map and curve; or, as a text, why the study has nothing to plan for."""

    def build(self) -> list[Any]:
        self.leading = [goal_controls(self.controls)]
        plots = self.plots = CleanupPlots(self.viewport, "cleanup")
        follow_sliders(self.session, plots)
        self.no_goal = Text(name="no-goal")
        self.caveat = Text(name="cleanup-caveat")
        self.trust = Text(name="cleanup-trust")
        self.facts = Text(name="cleanup-facts")
        self.parts = Text(name="cleanup-parts")
        self.means = Text(name="cleanup-means")
        self.further = Text(name="further-samples")
        self.files = shape_downloads(self.session, OUTLINE, _polygons)
        self.sites_file = Download(self.session, "Step-outs", "CSV, the most useful first.", _step_outs_file).view
        large_map = stage(
            column(plots.map.figure, self._drawing_controls()),
            plots.curve,
            first=[plots.confidence.slider, plots.budget.slider, self.trust],
        )
        further_samples = column(self.further, column(self.sites_file, css={"max-width": "200px"}))
        self.plan = column(
            plots.sentence,
            self.caveat,
            large_map,
            self.notes.view,
            wrapping((340, column(self.parts, self.files)), (340, further_samples)),
            details("What the plan leaves, and what it takes", self.facts, self.means),
        )
        return [self.no_goal, self.plan]

    def _drawing_controls(self) -> Any:
        self.sketch = Sketch(self.plots.map, "your own part", closed=True, done=self._drawn)
        self.way = choice(_WAYS_TO_DRAW, lambda: None, "What you draw", width=170)
        self.depth = choice({"All": 0.0}, lambda: None, "Down to", width=120)
        self.back = button(TO_THE_PROPOSAL.label, lambda: self.session.edit(TO_THE_PROPOSAL.changes))
        css = {"flex-wrap": "wrap", "align-items": "center"}
        return row(self.sketch.view, self.way, self.depth, self.back, css=css)

    def compute(self, run: Run) -> Iterator[Planned | str]:
        """The plan first, and then with the worth of further samples."""
        if reason := why_no_goal(run):
            yield reason
            return
        preflight.check_plan(run)
        for answer_of in (early_cleanup_answer, cleanup_answer):
            yield Planned(answer_of(run), backdrop(run), survey.frame(run))

    def show(self, result: Planned | str) -> None:
        self.plan.visible = not isinstance(result, str)
        self.no_goal.set(markup.text(for_page(result) if isinstance(result, str) else ""))
        if isinstance(result, str):
            return
        answer = result.answer
        words = PlanWords(answer)
        self.plots.show(answer, result.backdrop)
        self.caveat.set(markup.warnings(filter(None, [words.caveat()])))
        self.trust.set(_trust(answer))
        self.facts.set(markup.bullets(words.facts()))
        self.means.set(words.means_table())
        self.parts.set(*([markup.heading("For the contractor"), words.parts_table()] if answer.plan.parts else []))
        self.files.visible = bool(answer.plan.parts)
        self.notes.set(note for note in answer.notes if note not in answer.cautions)
        self._show_further(answer, words)
        self._show_drawing(answer)

    def _show_further(self, answer: CleanupAnswer, words: PlanWords) -> None:
        self.sites_file.visible = answer.further is not None and len(answer.further.xy) > 0
        if answer.further is None:
            self.further.set()
        else:
            self.further.set(markup.heading("What would further samples save?"), markup.text(words.further_samples()))

    def _show_drawing(self, answer: CleanupAnswer) -> None:
        parcels = answer.problem.parcels
        self.back.visible = answer.own is not None
        self.depth.visible = parcels.has_depth
        # A proposal for points has no outline to add to or cut from.
        self.way.visible = parcels.targets.is_area or answer.own is not None
        depths = {f"{number(depth, 4)} m": depth for depth in parcels.levels[1:].tolist()}
        if parcels.has_depth and depths and depths != self.depth.options:
            self.depth.param.update(options=depths, value=max(depths.values()))

    def _drawn(self, corners: Floats | None) -> None:
        """Make the outline the study's own, with the drawn part laid over it."""
        self.sketch.show(None)
        if corners is None or not isinstance(self.result, Planned):
            return
        answer = self.result.answer
        frame = self.result.frame
        has_depth = answer.problem.parcels.has_depth
        way = self.way.value if self.way.visible else "anew"
        depth = self.depth.value if has_depth else None
        part = drawn_part(corners, 0.0 if way == "cut" else depth, frame)
        settings = self.session.run.cleanup
        if way == "anew":
            self.session.edit({"cleanup.outline": [part], "cleanup.outline_file": None})
        elif settings.outline or settings.outline_file:
            self.session.edit({"cleanup.outline": [*plain(settings.outline), part]})
        else:
            proposed = as_setting(answer.proposal.parts, frame, has_depth=has_depth)
            self.session.edit({"cleanup.outline": [*proposed, part]})


def _trust(answer: CleanupAnswer) -> Markup:
    reasons = [f"{CAUSES[cause].reason.capitalize()}." for cause in answer.grade.causes]
    words = " ".join([*reasons, TRACK_RECORD[answer.problem.goal], CONFIRM])
    return with_reasons(badges({"Plan": answer.grade}), words)


def _polygons(run: Run) -> Polygons:
    return outline_polygons(early_cleanup_answer(run))


def _step_outs_file(run: Run) -> tuple[str, bytes]:
    further = cleanup_answer(run).further
    if further is None:
        raise InputError("This plan has no step-outs. Raise its confidence, or cleanup.step_outs.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "step_outs.csv")
        write_csv(path, step_out_table(further.xy, Outputs(survey.frame(run))))
        return path.name, path.read_bytes()
