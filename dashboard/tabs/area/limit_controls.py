"""The controls for the limit, which the Area, Time and Summary tabs share."""

from collections.abc import Sequence
from typing import Any

from core.errors import InputError
from core.numerals import typed
from core.study import threshold_unit
from core.study.data import survey
from core.study.run import Run
from dashboard.plots.threshold import ThresholdPlots
from dashboard.plots.time import TimePlots
from dashboard.state.session import Session
from dashboard.ui.controls import Controls
from dashboard.ui.typed import typed_numbers


def value_unit(run: Run) -> str:
    return survey.samples(run).unit


def _in_box(run: Run, numbers: Sequence[float]) -> str:
    """Numbers that cannot be converted to the data's unit are shown with their own."""
    unit = run.exceedance.threshold_unit or ""
    return " ".join(f"{typed(number)} {unit}".strip() for number in numbers)


def limit_box(controls: Controls, hint: str = "", **look: Any) -> Any:
    """The box for the first limit. It leaves any further ones as they are."""
    return controls.number(
        "exceedance.thresholds",
        changes=lambda limit: threshold_unit.with_first(controls.session.run, limit),
        read=lambda run: _in_box(run, threshold_unit.editable(run).thresholds[:1]),
        unit=value_unit,
        hint=hint,
        **look,
    )


def further_limits_box(controls: Controls) -> Any:
    """The box for all limits but the first. It reads each number as the box for the first does."""

    def changes(text: str) -> dict[str, object]:
        run = controls.session.run
        limits = typed_numbers(text, run, unit=lambda: value_unit(run))
        if limits and not run.exceedance.thresholds:
            raise InputError("Set exceedance.thresholds first. Further limits come after that one.")
        return threshold_unit.with_further(run, limits)

    return controls.text(
        "exceedance.thresholds",
        changes=changes,
        read=lambda run: _in_box(run, threshold_unit.editable(run).thresholds[1:]),
        label="Further limits",
        hint="Separated by spaces.",
    )


def uncertainty_box(controls: Controls) -> Any:
    """The box for the standard deviation of the limits."""

    def read(run: Run) -> float | str:
        deviation = threshold_unit.editable(run).threshold_sd
        return _in_box(run, [deviation]) if deviation else deviation

    return controls.number(
        "exceedance.threshold_sd",
        changes=lambda deviation: threshold_unit.with_uncertainty(controls.session.run, deviation),
        read=read,
        unit=value_unit,
    )


def side_select(controls: Controls) -> Any:
    return controls.select("exceedance.side", {"Too high": "over", "Too low": "under"})


def follow_slider(session: Session, plots: ThresholdPlots | TimePlots) -> None:
    """Make the place where the slider is let go the study's first limit."""

    def released(attr: str, old: float, new: float) -> None:
        if 0 <= new < len(plots.levels):
            limit = float(plots.levels[int(new)])
            session.edit_with(lambda run: threshold_unit.with_first(run, limit))

    plots.slider.on_change("value_throttled", released)
