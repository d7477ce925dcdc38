"""Setting the model's nugget, sill and range by hand: on a variogram, or typed. Explore and Model share it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import panel_material_ui as pmui

from core.io.notation.units import split_unit
from core.model.kernels.covariance import Covariance
from core.study.model.fitted import Fitted
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import markup
from dashboard.findings.numbers import fixed
from dashboard.findings.variograms import band_sentence, points_sentence
from dashboard.plots.dragged_model import DraggedModel
from dashboard.plots.variograms import VariogramPlot
from dashboard.state.session import Session
from dashboard.tabs.model.pinning import Pinning
from dashboard.ui.layout import column, row
from dashboard.ui.typed import typed_number
from dashboard.ui.widgets import Text, button
from dashboard.views.fitted_variogram import BY_HAND, FittedVariogram, held_together

_LABELS = {"nugget": "Nugget", "partial_sill": "Partial sill", "range": "Range (m)"}


@dataclass(frozen=True)
class _OnChart:
    """A model, and the direction in which it is drawn."""

    model: FittedVariogram
    angle: float | None


@dataclass(frozen=True)
class _Drag:
    """A drag whose model is still being computed. Its curve stays on the chart until that comes."""

    study_after: Study
    fitted_before: Fitted
    covariance: Covariance


class ByHand:
    """A model on a variogram chart: its band, the marks that can be dragged, a box for each, and the pin."""

    def __init__(self, session: Session, chart: VariogramPlot) -> None:
        self._session = session
        self._chart = chart
        self._shown: _OnChart | None = None
        self._drag: _Drag | None = None
        self._shown_texts: dict[str, str] = {}
        """What was last written into each box, to tell that from typing."""
        self._marks = DraggedModel(chart, self._dragged)
        self._boxes = {name: self._box(name) for name in BY_HAND}
        self._words = Text(name="likelihood")
        self._return_button = button("Return to the fit", self._release, margin=(12, 0, 2, 0))
        boxes = row(*self._boxes.values(), self._return_button, css={"flex-wrap": "wrap", "gap": "0"})
        self._setting = column(self._words, boxes)
        self._band_words = Text(name="band")
        self._pinning = Pinning(session)
        self.view = column(self._band_words, self._setting, self._pinning.view, visible=False)

    def clear(self) -> None:
        """Take the model off the chart, and hide the boxes."""
        self._shown = None
        self.view.visible = False
        self._marks.clear()

    def show(self, model: FittedVariogram, angle: float | None = None) -> None:
        """Draw the model with its points and its band, along `angle` if that is given, and fill the boxes."""
        self._shown = _OnChart(model, angle)
        fitted = model.fitted
        self._chart.show_one(model.variograms, "the residuals", angle)
        self._chart.shade(model.bands.by_angle[angle])
        self._band_words.set(
            markup.hint(f"{points_sentence(fitted)} {band_sentence(model.variograms, model.bands, angle)}")
        )
        self._pinning.show(model.comparison, model.pinned_refusal)
        self.view.visible = True
        drag = self._drag
        if drag and drag.study_after is self._session.study and drag.fitted_before is fitted:
            self._draw(self._shown, drag.covariance, movable=True)
            return
        movable = bool(fitted.covariance.structures) and fitted.posterior is None
        self._setting.visible = movable
        self._draw(self._shown, fitted.covariance, movable=movable)
        if movable:
            self._fill_boxes(fitted.covariance)
            self._words.set(markup.hint(_caption(model)))
            self._return_button.disabled = not model.is_held

    def _box(self, name: str) -> Any:
        box = pmui.TextInput(label=_LABELS[name], size="small", width=112, margin=(8, 6, 2, 0), styles={"flex": "none"})
        box.param.watch(partial(self._typed, name), "value")
        return box

    def _draw(self, shown: _OnChart, covariance: Covariance, *, movable: bool) -> None:
        self._marks.show(covariance, movable=movable, angle=shown.angle, pinned=shown.model.pinned_covariance)

    def _fill_boxes(self, covariance: Covariance) -> None:
        structure = covariance.structures[0]
        values = {"nugget": covariance.nugget.item(), "partial_sill": structure.sill.item(), "range": structure.range}
        self._shown_texts = {
            name: np.format_float_positional(value, precision=4, unique=False, fractional=False, trim="-")
            for name, value in values.items()
        }
        for name, box in self._boxes.items():
            box.value = self._shown_texts[name]

    def _typed(self, name: str, _: object) -> None:
        """Hold all three at what their boxes say. A box whose text is refused gets its last one back."""
        box = self._boxes[name]
        if self._shown is None or box.value == self._shown_texts[name]:
            return
        is_changed = False
        with self._session.reporting():
            values = {parameter: self._number_in_box(parameter) for parameter in BY_HAND}
            is_changed = self._hold(self._shown.model.fitted, values)
        if not is_changed:
            box.value = self._shown_texts[name]

    def _number_in_box(self, name: str) -> object:
        _, unit = split_unit(_LABELS[name])
        return typed_number(self._boxes[name].value, self._session.run, unit=lambda: unit)

    def _dragged(self, dragged: dict[str, float]) -> None:
        shown = self._shown
        if shown is None:
            return
        fitted = shown.model.fitted
        covariance = fitted.covariance
        values = {name: float(f"{value:.4g}") for name, value in dragged.items()}
        if self._hold(fitted, values):
            sill = np.array([[values["partial_sill"]]])
            structure = replace(covariance.structures[0], sill=sill, range=values["range"])
            covariance = covariance.with_nugget(np.array([[values["nugget"]]])).with_term(structure)
            self._drag = _Drag(self._session.study, fitted, covariance)
        # The server must know what the browser shows, or it would not send the fit back when that returns.
        self._draw(shown, covariance, movable=True)

    def _hold(self, fitted: Fitted, values: Mapping[str, object]) -> bool:
        """Hold the parameters at these values, and say whether that changed the study.

        Variances belong to one transform, so an automatic one is pinned with them. Releasing them frees it again.
        """
        before = self._session.study
        changes = {f"model.fixed.{name}": value for name, value in values.items()}
        if before.data.transform == "auto":
            changes |= fitted.transform.settings
        anisotropy = fitted.covariance.anisotropy
        if anisotropy and self._session.run.model.anisotropy == "auto":
            changes["model.fixed.angle"] = round(anisotropy.angle, 2)
            changes["model.fixed.ratio"] = round(anisotropy.ratio, 4)
        self._session.move("model.fixed", changes, _held_values)
        return self._session.study is not before

    def _release(self) -> None:
        released = {f"model.fixed.{name}": None for name in held_together(self._session.run)}
        self._session.move("model.fixed", released, _held_values)


def _held_values(run: Run) -> list[float | None]:
    return [getattr(run.model.fixed, name) for name in BY_HAND]


def _caption(model: FittedVariogram) -> str:
    """How to set the model by hand, or what that has cost in likelihood."""
    fitted = model.fitted
    if model.is_held:
        loss = model.free.log_likelihood - fitted.log_likelihood
        side = "below" if loss >= 0 else "above"
        caption = f"Set by hand: log-likelihood {fixed(fitted.log_likelihood)}, {fixed(abs(loss))} {side} the fit's."
    else:
        caption = "Drag a diamond, or type a value, to set the model by hand."
    if fitted.covariance.anisotropy:
        caption += " The box gives the range along the long axis."
    if fitted.covariance.anisotropy and fitted.covariance.anisotropy.is_marked:
        caption += " Thin curves are along that axis, and across it."
    if len(fitted.covariance.in_variogram) > 1:
        others = "the drifting and site parts" if fitted.covariance.varies_in_time else "the second structure"
        caption += f" The sill includes {others}, which cannot be dragged."
    return caption
