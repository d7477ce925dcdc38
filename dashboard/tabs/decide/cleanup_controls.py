"""The controls of a clean-up: its group in the sidebar, and what its sliders write into the study."""

from pathlib import Path
from typing import Any

from core.study.cleanup.own_outline import own_parts
from core.study.run import Run
from core.study.study import Study
from dashboard.plots.cleanup import CleanupPlots, PlanSlider
from dashboard.state.session import Session
from dashboard.tabs.area.limit_controls import value_unit
from dashboard.ui.controls import Controls
from dashboard.ui.layout import row
from dashboard.ui.tab import group
from dashboard.ui.transfers import Upload

_GOALS = {"A mean under the target": "mean", "No ground likely over it": "limit"}


def goal_controls(controls: Controls) -> Any:
    """The goal and the target, which stand over the plan."""
    goal = controls.select("cleanup.goal", _GOALS, width=240, sizing_mode=None)
    target = controls.number("cleanup.target", unit=value_unit, width=110, sizing_mode=None)
    return row(goal, target, css={"gap": "0"})


def cleanup_sidebar(session: Session) -> list[Any]:
    """What the plan covers, its costs, and the rules of its outline."""
    controls = Controls(session)
    each_zone = controls.switch("cleanup.each_zone")
    upload = Upload(session, "Your own outline", "Polygons to judge, with any depths in depth_m.", _with_outline)
    return [
        group(
            "Clean-up",
            controls.only_if(_may_plan_by_zone, each_zone),
            controls.switch("cleanup.all_analytes"),
            controls.switch("cleanup", changes=lambda on: {"cleanup": {} if on else None}, read=_has_plan),
            folded=True,
        ),
        group(
            "Costs",
            controls.text("report.currency"),
            controls.number("cleanup.area_cost"),
            controls.number("cleanup.volume_cost"),
            controls.number("cleanup.depth"),
            controls.number("cleanup.sample_cost"),
            controls.number("cleanup.budget"),
            folded=True,
        ),
        group(
            "Outline and step-outs",
            controls.number("cleanup.fill", unit=value_unit),
            controls.number("cleanup.least_area"),
            controls.number("cleanup.step_outs", whole=True),
            upload.view,
            folded=True,
        ),
    ]


def _has_plan(run: Run) -> bool:
    return run.study.cleanup is not None


def _may_plan_by_zone(run: Run) -> bool:
    has_zones = run.area.zones or run.area.polygons
    return run.cleanup.each_zone or bool(has_zones and run.cleanup.goal == "mean")


def _with_outline(run: Run, path: Path) -> Study:
    run = run.edit({"cleanup.outline_file": str(path), "cleanup.outline": None})
    own_parts(run)  # refuses a file that holds no outline
    return run.study


def follow_sliders(session: Session, plots: CleanupPlots) -> None:
    """Make the place where a slider is let go the study's confidence, or its budget."""

    def follow(moved: PlanSlider, key: str) -> None:
        def released(attr: str, old: float, new: float) -> None:
            if 0 <= new < len(moved.values):
                session.edit({"cleanup.budget": None} | {key: moved.values[int(new)]})

        moved.slider.on_change("value_throttled", released)

    follow(plots.confidence, "cleanup.confidence")
    follow(plots.budget, "cleanup.budget")
