"""The Change tab's sidebar."""

from typing import Any

from core.study.change import stage as change
from core.study.run import Run
from dashboard.state.session import Session
from dashboard.tabs.model.controls import FAMILY_TITLES, NON_DETECTS, region_controls, trend_select
from dashboard.ui.controls import Controls
from dashboard.ui.layout import column
from dashboard.ui.tab import group

_ONLY_OF_THE_PAIR = ("change.regions", "change.other_regions", "change.ladder", "change.fixed")
"""Each of these calls for the model of two surveys alone."""


def sidebar(session: Session) -> list[Any]:
    """The controls for the two surveys, their model and its regions."""
    controls = Controls(session)
    no_trend_switch = controls.switch(
        "change.trend",
        changes=lambda on: {"change.trend": [] if on else None},
        read=lambda run: run.change.trend == (),
        label="No trend",
        hint="Leaves the Model tab's trend terms out of the change.",
    )
    test_controls = column(
        region_controls(controls, "change.other_regions"),
        controls.number("change.simulations", whole=True),
        controls.number("change.level"),
    )
    return [
        _survey_select(controls, 0, "Before"),
        _survey_select(controls, 1, "After"),
        group(
            "Trend and regions",
            controls.switch("change.history", changes=_to_all_surveys, read=change.uses_history),
            trend_select(controls, "change.trend"),
            region_controls(controls, "change.regions", dependent_keys=("change.ladder", "change.other_regions")),
            controls.only_if(lambda run: run.change.regions, controls.switch("change.ladder")),
            folded=True,
        ),
        group(
            "More",
            controls.select("change.family", FAMILY_TITLES, none="The default"),
            controls.select("change.non_detects", NON_DETECTS, none="The default"),
            controls.only_if(lambda run: run.model.trend and change.uses_history(run), no_trend_switch),
            controls.only_if(lambda run: run.change.regions, test_controls),
            folded=True,
        ),
    ]


def _survey_select(controls: Controls, position: int, label: str) -> Any:
    """The select for the first or the second of the compared surveys, which by default are the last two."""
    session = controls.session

    def compared(run: Run) -> tuple[str, ...]:
        return run.change.surveys or session.catalogue.surveys[-2:]

    def read(run: Run) -> str | None:
        surveys = compared(run)
        return surveys[position] if position < len(surveys) else None

    def changes(name: str) -> dict[str, object]:
        surveys = [name if index == position else other for index, other in enumerate(compared(session.run))]
        return {"change.surveys": surveys}

    return controls.select(
        "change.surveys", lambda catalogue: catalogue.surveys, changes=changes, read=read, label=label
    )


def _to_all_surveys(on: bool) -> dict[str, object]:
    if on:
        return {"change.history": True, **dict.fromkeys(_ONLY_OF_THE_PAIR)}
    return {"change.history": False}
