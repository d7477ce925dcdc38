"""The Design tab's main part: the plan, which can be edited on its map."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from bokeh import models
from markupsafe import Markup

from core.arrays import Floats
from core.settings.design import Design
from core.spatial.frame import Frame
from core.study import preflight
from core.study.area.thresholds import is_example_limit
from core.study.data import survey
from core.study.design import ground
from core.study.design.appraisal import Worth, worth_of
from core.study.design.problem import DesignProblem, design_problem, variance_today
from core.study.design.stage import SiteLayout, SurveyPlan, design, placing
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.answer_block import answer_block
from dashboard.findings.answers import design_sentence
from dashboard.findings.design import aim_warning, detection_sentence, target_sentence
from dashboard.findings.key_numbers import design_number
from dashboard.findings.numbers import money, number
from dashboard.findings.subject import spelt
from dashboard.plots import style
from dashboard.plots.design import ADDED_SITE, DesignMap, error_colours, show_today, with_no_go
from dashboard.plots.maps import MapPlot
from dashboard.tabs.design.keeping import KeepPlan
from dashboard.tabs.design.site_table import site_table
from dashboard.ui.layout import column, stage, wrapping
from dashboard.ui.part import Part
from dashboard.ui.tab import details
from dashboard.ui.widgets import Text
from dashboard.views.backdrop import Backdrop, backdrop

_BASELINES = {"grid": "A regular grid", "random": "Random sites", "last_survey": "The last survey again ({} samples)"}
_EDITING = "Drag a site to move it, click to add one, or select one and press Backspace."


@dataclass(frozen=True)
class PlanView:
    """What the part shows. The plan and then its worth are added as they become known."""

    settings: Design
    currency: str
    backdrop: Backdrop
    backdrop_with_no_go: Backdrop
    frame: Frame
    problem: DesignProblem
    today: Floats | None
    aim_warning: str
    plan: SurveyPlan | None = None
    worth: Worth | None = None


class NextSurvey(Part[PlanView]):
    """Shows the search as it runs, and then the plan. An edit of the map makes its sites the study's own."""

    def build(self) -> list[Any]:
        self.answer = Text(name="answer")
        self.facts = Text(name="design-facts")
        self.baselines = Text(name="baselines")
        self.site_list = Text(name="sites")
        self.editing = Text()
        self.keep = KeepPlan(self.session, section="design", label="Keep this plan")
        self.today = MapPlot(self.viewport, "design today", 420)
        self.map = DesignMap(self.viewport, "design", 420)
        self._is_drawing = False
        self._best_so_far: SiteLayout | None = None
        self._criteria: list[float] = []
        self._add_editor()
        self._build_charts()
        return [
            self.answer,
            self.notes.view,
            stage(column(self.map.figure, self.editing), self.facts, self.precision, first=[self.keep.view]),
            details("The list of sites", self.site_list),
            details("How sure is the map today?", self.today.figure),
            details("The criterion, and the search", wrapping((320, self.baselines), (320, self.search))),
        ]

    def _add_editor(self) -> None:
        editor = models.PointDrawTool(
            renderers=[self.map.markers], default_overrides=ADDED_SITE, description="Drag, add or delete sites"
        )
        self.map.figure.add_tools(editor)
        self.map.figure.toolbar.update(active_tap=editor, active_drag=editor)
        self.map.figure.select_one(models.PanTool).visible = True  # a drag can now do either
        self.map.proposed.on_change("data", self._edited)

    def _build_charts(self) -> None:
        self._search_line = models.ColumnDataSource({"x": [0], "y": [0]}, name="course of the search")
        search_chart = style.chart("The search", "Stage", "Criterion", height=230, tools="save")
        search_chart.line(source=self._search_line, color=style.BLUE, line_width=2)
        self.search = column(search_chart, visible=False)

        self._precision_line = models.ColumnDataSource({"x": [0], "y": [0]})
        self._precision_of_plan = models.ColumnDataSource({"x": [0], "y": [0]})
        title = "Precision against the number of sites"
        self._precision_chart = style.chart(title, "Sites", "Typical error", height=280, tools="save")
        self._precision_chart.line(source=self._precision_line, color=style.BLUE, line_width=2)
        self._precision_chart.scatter(source=self._precision_of_plan, color=style.GREEN, size=10)
        self.precision = column(self._precision_chart)

    def compute(self, run: Run) -> Iterator[PlanView]:
        """Today's sites and uncertainty, then the plan, and then what it is worth. With no plan, the default one."""
        preflight.check_design(run)
        settings = run.design
        scenery = backdrop(run)
        problem = design_problem(run)
        view = PlanView(
            settings=settings,
            currency=run.study.report.currency,
            backdrop=scenery,
            backdrop_with_no_go=with_no_go(scenery, ground.no_go(run)),
            frame=survey.frame(run),
            problem=problem,
            today=variance_today(run, problem),
            aim_warning=aim_warning(run.study),
        )
        if not settings.placed:  # sites that are being edited must not leave the map in between
            yield view

        def watch(best: SiteLayout, criterion: float) -> None:
            self.session.post(partial(self._show_search, settings, best, criterion))

        plan = design(run, watch)
        view = replace(view, plan=plan, aim_warning=view.aim_warning if is_example_limit(run) else "")
        yield view
        yield replace(view, worth=worth_of(run, plan))

    def refresh(self) -> None:
        self._best_so_far = None
        self._criteria = []
        super().refresh()

    def stop(self) -> None:
        """Stop the search, and make its best sites so far the study's own."""
        super().stop()
        if self._best_so_far is not None and self.result is not None:
            best = self._best_so_far.along_route()
            self.session.edit(placing(self.result.frame, best.places.sites.xy, names=best.names, roles=best.roles))

    def show(self, result: PlanView) -> None:
        plan = result.plan
        self.precision.visible = self.baselines.visible = result.worth is not None
        self.keep.offer(plan is not None)
        colours = error_colours(result.problem, result.today, plan.assessment.variance if plan else None)
        show_today(
            self.today, result.problem, variance=result.today, colours=colours, backdrop=result.backdrop_with_no_go
        )
        if plan is None:
            self._show_waiting(result)
            return
        self._best_so_far = None
        self.search.visible = bool(self._criteria)
        with self._drawing():
            self.map.show(plan, result.backdrop)
        self.editing.set(markup.hint(_EDITING))
        self.site_list.set(site_table(plan.sites, result.frame, axes=plan.problem.fitted.samples.axes, noun="site"))
        sentence = design_sentence(plan, result.worth, result.settings.goal)
        self.answer.set(answer_block(sentence, design_number(plan)))
        self.facts.set(markup.warnings(filter(None, [result.aim_warning])), *map(markup.text, _facts(result, plan)))
        self.notes.set(plan.notes)
        if result.worth is not None:
            self._show_worth(plan, result.worth)

    def _show_waiting(self, view: PlanView) -> None:
        self.answer.set(markup.answer("Looking for the best sites…"))
        self.notes.set(view.problem.notes)
        self.facts.set()
        self.editing.set()
        self.site_list.set()
        self.map.frame("The plan", view.backdrop_with_no_go)
        self.map.clear()
        with self._drawing():
            self.map.show_search(np.empty((0, 2)))

    def _show_search(self, settings: Design, best: SiteLayout, criterion: float) -> None:
        if settings != self.session.run.design:
            return
        self._best_so_far = best
        self._criteria.append(criterion)
        self.search.visible = True
        self._search_line.data = {"x": list(range(len(self._criteria))), "y": list(self._criteria)}
        with self._drawing():
            self.map.show_search(best.places.sites.xy, names=best.names, roles=best.roles)

    def _show_worth(self, plan: SurveyPlan, worth: Worth) -> None:
        self.baselines.set(_baseline_table(plan, worth))
        self._precision_line.data = {"x": worth.curve.sites[2:], "y": worth.curve.error[2:]}
        self._precision_of_plan.data = {"x": [len(plan.sites)], "y": [plan.assessment.mean_variance**0.5]}
        self._precision_chart.yaxis.axis_label = style.plain(f"Error of {spelt(plan.problem.fitted.scale_name)}")

    def _edited(self, attr: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
        """Bokeh also reports a drag that moved no site, and that must not end the search's hold on them."""
        if self._is_drawing or self.result is None:
            return
        xy = _positions(new)
        if not np.array_equal(xy, _positions(old)):
            self.session.edit(placing(self.result.frame, xy, names=new["name"], roles=new["role"]))

    @contextmanager
    def _drawing(self) -> Iterator[None]:
        """Within it, a change of the map's sites is the part's own, and no edit."""
        self._is_drawing = True
        try:
            yield
        finally:
            self._is_drawing = False


def _positions(columns: Mapping[str, Any]) -> Floats:
    return np.column_stack([columns["x"], columns["y"]]).astype(float)


def _facts(view: PlanView, plan: SurveyPlan) -> list[str]:
    """The sentences beside the map."""
    settings = view.settings
    facts = ["The ± is half the width of a 90% interval, around today's values."]
    if settings.cost_per_site:
        facts.append(f"They cost {money(settings.cost_per_site * len(plan.sites), view.currency, 6)}.")
    if view.worth is not None:
        facts.append(detection_sentence(plan, view.worth, settings.goal))
        if settings.target_error is not None:
            facts.append(
                target_sentence(
                    view.worth, settings.target_error, cost_per_site=settings.cost_per_site, currency=view.currency
                )
            )
    return facts


def _baseline_table(plan: SurveyPlan, worth: Worth) -> Markup:
    criterion = plan.assessment.criterion
    rows = [("These sites", number(criterion, 4), "")]
    for key, title in _BASELINES.items():
        baseline = worth.baselines.get(key, np.nan)
        if np.isfinite(baseline):
            excess = f"{baseline / criterion - 1:+.1%}".replace("-", "−")
            rows.append((title.format(len(plan.problem.latest)), number(baseline, 4), excess))
    return markup.table(("Layout", "Criterion", "Against these"), rows, marked=0)
