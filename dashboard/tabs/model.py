"""Model: the fit, its maps, and whether it deserves trust."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import panel_material_ui as pmui

from core.model.covariance import Covariance
from core.model.dependence import Dependence
from core.model.variogram import Variograms
from core.predict.validation import Gain
from core.predict.verdict import Verdict
from core.settings.data import Data
from core.study.schema import plain
from core.study.stages import checks, inputs, maps, model, scales, survey, variables
from core.study.stages.fitted import Fitted
from core.study.stages.run import Run
from dashboard.findings import markup
from dashboard.findings.answers import trust_sentence
from dashboard.findings.numbers import fixed, number
from dashboard.findings.pattern import (
    dependence_sentence,
    gain_sentence,
    history_sentence,
    kind_title,
    parameter_rows,
    provisional_sentence,
)
from dashboard.findings.subject import Subject
from dashboard.plots import style
from dashboard.plots.backdrop import backdrop
from dashboard.plots.canvas import Canvas
from dashboard.plots.layers import ERRORS, error_layer, value_choices, value_layer
from dashboard.plots.maps import Backdrop, MapPlot
from dashboard.plots.variograms import VariogramPlot
from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs import model_details
from dashboard.tabs.model_controls import sidebar
from dashboard.tabs.scale_choice import ScaleChoice
from dashboard.ui.layout import column, row
from dashboard.ui.part import Part
from dashboard.ui.tab import Tab, folds
from dashboard.ui.widgets import Text, button, choice

_BY_HAND = ("nugget", "partial_sill", "range")


@dataclass(frozen=True)
class Modelled:
    fitted: Fitted
    free: Fitted
    """With none of the sliders' parameters held."""
    curves: Variograms
    backdrop: Backdrop
    offers_cycle: bool
    provisional: bool = False
    map: maps.Map | None = None
    verdict: Verdict | None = None
    dependence: Dependence | None = None
    gain: Gain | None = None


def _modelled(run: Run) -> Modelled:
    fitted, released = model.fitted(run), run.edit({f"model.fixed.{name}": None for name in _BY_HAND})
    free = model.as_asked(released) if plain(run.model.fixed) else fitted
    cycle = run.model.cycle or inputs.allows_cycle(survey.samples(run))
    return Modelled(fitted, free, checks.residual_variograms(run, fitted), backdrop(run), cycle)


class Overview(Part[Modelled]):
    def build(self) -> list[Any]:
        self.answer, self.parameters, self.likelihood = (
            Text(name="answer"),
            Text(name="parameters"),
            Text(name="likelihood"),
        )
        self.value, self.error = MapPlot(self.viewport, "prediction"), MapPlot(self.viewport, "uncertainty")
        self.curve = VariogramPlot("fitted variogram", "Residual semivariogram and the model", 330)
        self.value_choice, self.error_choice = (
            choice({"Median": "median"}, self._draw_maps, "Prediction"),
            choice(ERRORS, self._draw_maps, "Uncertainty"),
        )
        self._beyond = self.error.figure.scatter(
            [], [], marker="x", size=5, color=style.SKY, name="extrapolated"
        ).data_source
        self.beyond, self.history = Text(), Text(name="history")
        self.cycle = column(
            self.controls.switch(
                "model.cycle", "Yearly cycle", "Allows for values that rise and fall with the seasons."
            ),
            visible=False,
        )
        self._unpin: tuple[Data, dict[str, object]] | None = None
        """The data's settings once a slider has pinned the scale, and the changes that undo that."""
        self.maps = row(
            column(self.value_choice, self.value.figure), column(self.error_choice, self.error.figure, self.beyond)
        )
        self._syncing, look = (
            False,
            {"sizing_mode": "stretch_width", "size": "small", "margin": (2, 16), "show_value": False},
        )
        self.sliders = {
            name: pmui.FloatSlider(label=name, start=0, end=1, value=0, css_classes=[f"by-hand-{name}"], **look)
            for name in _BY_HAND
        }
        for slider in self.sliders.values():
            slider.param.watch(lambda _: self._slide(commit=False), "value")
            slider.param.watch(lambda _: self._slide(commit=True), "value_throttled")
        self.release = button("Return to the fit", self._release)
        self.by_hand = column(
            Text(markup.heading("Adjust by hand")),
            *self.sliders.values(),
            self.likelihood,
            self.release,
            css={"max-width": "300px"},
        )
        return [
            self.answer,
            self.notes.view,
            self.maps,
            self.history,
            row(self.curve.figure, column(self.parameters, css={"max-width": "330px"}), self.by_hand),
        ]

    def compute(self, run: Run) -> Iterator[Modelled]:
        if first := scales.provisional(run):
            yield replace(_modelled(first), provisional=True, map=maps.predicted_if_mappable(first)[0])
        result = _modelled(run)
        try:
            result = replace(result, map=maps.predicted(run))
        except variables.Unmappable:
            yield replace(result, verdict=checks.verdict(run))
            raise
        yield result
        yield replace(
            result, verdict=checks.verdict(run), dependence=model.dependence(run), gain=checks.gain_from_history(run)
        )

    def show(self, result: Modelled) -> None:
        fitted, covariance, verdict = result.fitted, result.fitted.covariance, result.verdict
        if verdict is None:
            self.answer.set(markup.answer(provisional_sentence(fitted) if result.provisional else "Checking the maps…"))
        else:
            reasons = [
                *verdict.concerns,
                *verdict.strengths,
                *([dependence_sentence(result.dependence)] if result.dependence else []),
                *([gain_sentence(result.gain, fitted.survey)] if result.gain else []),
            ]
            kind, scale = kind_title(fitted.transform.kind).lower(), fitted.transform.title
            taken = f"The values are taken as {kind}, on the {scale} scale. The reasons are under the variogram."
            self.answer.set(
                markup.answer(trust_sentence(verdict), verdict.level), markup.bullets(reasons), markup.hint(taken)
            )
        self.notes.set(fitted.notes + (result.map.notes if result.map else ()))
        self.history.set(markup.text(history_sentence(fitted)))
        self.cycle.visible = result.offers_cycle
        if list(choices := value_choices(Subject.of(fitted))) != list(self.value_choice.options):
            self.value_choice.param.update(options=choices, value=next(iter(choices.values())))
        self.curve.show(result.curves, "the residuals", covariance.anisotropy is not None, joined=False)
        self.curve.model(covariance)
        self.parameters.set(
            markup.table(("Posterior mode" if fitted.posterior else "Parameter", ""), parameter_rows(fitted))
        )
        self._draw_maps()
        self.by_hand.visible = bool(covariance.structures) and fitted.posterior is None
        if self.by_hand.visible:
            self._set_sliders(covariance, result.free.covariance)
            held, loss = bool(fitted.held & {*_BY_HAND}), result.free.log_likelihood - fitted.log_likelihood
            against = f", {fixed(abs(loss))} {'below' if loss >= 0 else 'above'} the fit's" * held
            self.likelihood.set(markup.text(f"Log-likelihood {fixed(fitted.log_likelihood)}{against}"))
            self.release.disabled = not held

    def _set_sliders(self, shown: Covariance, free: Covariance) -> None:
        """The range moves on a log scale."""
        own, best = shown.structures[0], (free.structures or shown.structures)[0]
        typical = self.result.curves.variance if self.result else 1.0
        ends = {
            "nugget": (0, max(2 * typical, 2 * free.nugget.item())),
            "partial_sill": (0, 3 * max(best.sill.item(), typical / 2)),
        }
        ends["range"] = (np.log10(best.range) - 1.5, np.log10(best.range) + 1)
        self._syncing = True
        for name, value in zip(_BY_HAND, (shown.nugget.item(), own.sill.item(), np.log10(own.range)), strict=True):
            low, high = min(ends[name][0], value), max(ends[name][1], value)
            self.sliders[name].param.update(
                start=float(low), end=float(high), step=float(high - low) / 100, value=float(value)
            )
        self._syncing = False
        self._label_sliders()

    def _label_sliders(self) -> dict[str, float]:
        values = {name: 10**slider.value if name == "range" else slider.value for name, slider in self.sliders.items()}
        for name, value in values.items():
            self.sliders[
                name
            ].label = f"{name.replace('_', ' ').capitalize()}: {number(value)}{' m' * (name == 'range')}"
        return {name: float(f"{value:.5g}") for name, value in values.items()}

    def _slide(self, commit: bool) -> None:
        if self._syncing or self.result is None:
            return
        values, covariance = self._label_sliders(), self.result.fitted.covariance
        first = replace(covariance.structures[0], sill=np.array([[values["partial_sill"]]]), range=values["range"])
        self.curve.model(
            replace(covariance, nugget=np.array([[values["nugget"]]]), structures=(first, *covariance.structures[1:]))
        )
        if commit:
            self._hold(values, self.result.fitted)

    def _hold(self, values: dict[str, float], fitted: Fitted) -> None:
        """Variances belong to one scale, so an automatic scale is pinned with them."""
        before, held = self.session.study.data, {f"model.fixed.{name}": value for name, value in values.items()}
        if before.transform != "auto":
            self.session.edit(held)
            return
        self.session.edit(fitted.transform.settings | held)
        undo: dict[str, object] = {"data.transform": None, "data.power": before.power, "data.shift": before.shift}
        self._unpin = self.session.study.data, undo

    def _release(self) -> None:
        unpin = self._unpin[1] if self._unpin and self._unpin[0] == self.session.study.data else {}
        self._unpin = None
        self.session.edit(unpin | {f"model.fixed.{name}": None for name in _BY_HAND})

    def _draw_maps(self) -> None:
        result = self.result
        self.maps.visible = result is not None and result.map is not None
        if result is None or result.map is None:
            return
        mapped, samples, canvas = result.map, result.fitted.samples, Canvas(result.map.targets)
        subject, when = Subject.of(result.fitted), f" in {label}" if (label := result.fitted.survey) else ""
        for plot, picker, layer in (
            (self.value, self.value_choice, value_layer),
            (self.error, self.error_choice, error_layer),
        ):
            title = next(title for title, key in picker.options.items() if key == picker.value)
            plot.frame(f"{subject.heading}{when}: {title.lower()}", result.backdrop, samples.xy)
            plot.field(canvas, *layer(picker.value, result.fitted, mapped))
        beyond = mapped.targets.xy[canvas.sparse(mapped.extrapolation.anywhere)]
        self._beyond.data = {"x": beyond[:, 0], "y": beyond[:, 1]}
        causes = ["far from the samples"] * bool(mapped.extrapolation.in_space.any())
        causes += [
            f"{name} outside its sampled range"
            for name, flags in mapped.extrapolation.in_covariate.items()
            if flags.any()
        ]
        self.beyond.set(
            markup.hint(
                f"Crosses mark extrapolation, {mapped.extrapolated_share:.1%} of the map: {'; '.join(causes)}."
                if mapped.extrapolated_share >= 0.0005
                else ""
            )
        )


def build(session: Session, viewport: Viewport) -> Tab:
    details = folds(
        session,
        viewport,
        {
            "Cross-validation": model_details.CrossValidation,
            "Compare models": model_details.Rivals,
            "Coefficients and intervals": model_details.Coefficients,
            "Is there spatial dependence?": model_details.DependenceTest,
            "Could the test have found it?": model_details.PowerOfTest,
        },
    )
    overview = Overview(session, viewport)
    return Tab(sidebar(session, overview.cycle), overview, ScaleChoice(session, viewport), *details)
