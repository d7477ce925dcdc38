"""The Area tab's sidebar."""

from typing import Any

from dashboard.findings import siting
from dashboard.state.session import Session
from dashboard.tabs.area.in_depth import ground_controls
from dashboard.tabs.area.limit_controls import further_limits_box, side_select, uncertainty_box
from dashboard.tabs.data.controls import value_selects
from dashboard.tabs.data.depths import layer_select, models_all_depths
from dashboard.tabs.model.controls import method_changes, survey_select
from dashboard.ui.controls import Controls, inverted
from dashboard.ui.layout import column
from dashboard.ui.tab import group

_CONFIDENCES = {f"{level:.0%}": level for level in (0.67, 0.8, 0.9, 0.95, 0.99)}


def sidebar(session: Session, total_controls: Any) -> list[Any]:
    """The controls for the question. Those for a total come from the tab, whose result says which suit the values."""
    controls = Controls(session)
    bayesian_switch = controls.switch(
        "model.method",
        changes=_to_bayesian,
        read=lambda run: run.model.method == "bayes",
        label="Bayesian interval",
        hint="Averages the map itself over all plausible spatial patterns. Slower, and takes one survey alone.",
    )
    return [
        *value_selects(controls),
        layer_select(controls),
        survey_select(controls),
        side_select(controls),
        controls.only_if(lambda run: run.study.data.weight, _weight_controls(controls)),
        ground_controls(controls),
        total_controls,
        group(
            "More",
            controls.select("exceedance.confidence", _CONFIDENCES),
            controls.switch("exceedance.anchored", changes=lambda on: {"exceedance.anchored": on}),
            controls.only_if(lambda run: not models_all_depths(run), bayesian_switch),
            controls.select("data.siting", inverted(siting.TITLES)),
            controls.select("data.siting_column", lambda catalogue: list(catalogue.filters), none="None"),
            further_limits_box(controls),
            uncertainty_box(controls),
            controls.number("exceedance.least_patch"),
            controls.number("exceedance.simulations", whole=True),
            folded=True,
        ),
    ]


def _weight_controls(controls: Controls) -> Any:
    subpopulation = controls.select("data.subpopulation", lambda catalogue: list(catalogue.filters), none="None")
    return column(controls.text("data.population"), subpopulation)


def _to_bayesian(on: bool) -> dict[str, object]:
    """The Matérn family lets the average take in the smoothness too."""
    if on:
        return method_changes("bayes") | {"model.family": "matern"}
    return method_changes("penalised")
