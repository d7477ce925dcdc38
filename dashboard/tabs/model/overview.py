"""The top of the Model tab: the verdict, the maps of prediction and uncertainty, and the fitted variogram."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from markupsafe import Markup

from core.errors import listing
from core.model.diagnostics.dependence import DependenceResult
from core.predict.map import Map
from core.predict.validation import Gain
from core.predict.verdict import Verdict
from core.study import preflight
from core.study.data import survey, variables
from core.study.model import checks, maps, transforms
from core.study.model import stage as model
from core.study.model.answer import model_answer
from core.study.model.fitted import Fitted
from core.study.model.seasons import allows_cycle
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.answer_block import answer_block
from dashboard.findings.badges import model_badges, trust_sentence
from dashboard.findings.covariates import LayerNames, bought_sentence
from dashboard.findings.key_numbers import model_number
from dashboard.findings.pattern import (
    dependence_sentence,
    gain_sentence,
    history_sentence,
    kind_title,
    parameter_rows,
    provisional_sentence,
)
from dashboard.findings.subject import Subject, during
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.layers import ERRORS, error_layer, value_choices, value_layer
from dashboard.plots.maps import MapPlot
from dashboard.plots.variograms import VariogramPlot
from dashboard.tabs.model.by_hand import ByHand
from dashboard.ui.layout import column, stage, wrapping
from dashboard.ui.part import Part
from dashboard.ui.tab import details
from dashboard.ui.widgets import Text, choice
from dashboard.views.backdrop import Backdrop, backdrop
from dashboard.views.fitted_variogram import FittedVariogram, fitted_variogram

_LEAST_EXTRAPOLATED_SHARE = 0.0005
"""A smaller share of the map would be written as 0.0%."""


@dataclass(frozen=True)
class Modelled:
    """The study's model, as far as it has been computed: the fit comes first, then the map, and then the checks."""

    variogram: FittedVariogram
    backdrop: Backdrop
    offers_cycle: bool
    kriged: tuple[str, ...]
    """The model's covariates that are themselves kriged."""
    has_no_map: bool = False
    provisional: bool = False
    map: Map | None = None
    verdict: Verdict | None = None
    dependence: DependenceResult | None = None
    gain_from_history: Gain | None = None
    bought: str = ""
    """What the layers bought, in words."""

    @property
    def fitted(self) -> Fitted:
        return self.variogram.fitted


class ModelOverview(Part[Modelled]):
    """The verdict on the model, above its map and its variogram."""

    def build(self) -> list[Any]:
        self.answer = Text(name="answer")
        self.reasons = Text(name="model-reasons")
        self.parameters = Text(name="parameters")
        self.history = Text(name="history")
        self.cycle_switch = column(self.controls.switch("model.cycle"), visible=False)
        """For the sidebar. Whether the dates allow a yearly cycle is known only from a result."""

        self.value_map = MapPlot(self.viewport, "prediction", height=370)
        self.error_map = MapPlot(self.viewport, "uncertainty", height=370)
        self.value_choice = choice({"Median": "median"}, self._draw_maps, "Prediction")
        self.error_choice = choice(ERRORS, self._draw_maps, "Uncertainty")
        crosses = self.error_map.figure.scatter([], [], marker="x", size=5, color=style.SKY, name="extrapolated")
        self._extrapolated = crosses.data_source
        self.error_map.at_depth.append(crosses)
        self.extrapolation = Text()

        self.variogram = VariogramPlot("fitted variogram", "Residual semivariogram and the model", height=330)
        self.by_hand = ByHand(self.session, self.variogram)
        self.maps = column(self.value_map.figure, self.value_choice)
        self.uncertainty = details(
            "How uncertain is each place?", stage(self.error_map.figure, first=[self.error_choice, self.extrapolation])
        )
        return [
            self.answer,
            self.notes.view,
            stage(self.maps, self.variogram.figure, self.by_hand.view, first=[self.reasons]),
            self.uncertainty,
            details("The model's parameters", wrapping((330, self.parameters), (500, self.history))),
        ]

    def compute(self, run: Run) -> Iterator[Modelled]:
        preflight.check_model(run)
        if provisional_run := transforms.provisional(run):
            provisional = _fit(provisional_run)
            provisional_map, _ = maps.predicted_if_mappable(provisional_run)
            yield replace(provisional, provisional=True, map=provisional_map)
        result = _fit(run)
        try:
            result = replace(result, map=maps.predicted(run))
        except variables.Unmappable:
            yield replace(result, has_no_map=True)
            raise
        yield result
        answer = model_answer(run)
        yield replace(
            result,
            verdict=answer.verdict,
            bought=bought_sentence(answer.covariates, LayerNames.of(run)),
            dependence=model.dependence(run),
            gain_from_history=checks.gain_from_history(run),
        )

    def show(self, result: Modelled) -> None:
        fitted = result.fitted
        self.answer.set(_answer(result))
        self.reasons.set(*_reasons(result))
        self.notes.set(fitted.notes + (result.map.notes if result.map else ()))
        self.history.set(markup.text(history_sentence(fitted)))
        self.cycle_switch.visible = result.offers_cycle
        choices = value_choices(Subject.of(fitted))
        if list(choices) != list(self.value_choice.options):
            self.value_choice.param.update(options=choices, value=next(iter(choices.values())))
        self.by_hand.show(result.variogram)
        heading = "Posterior mode" if fitted.posterior else "Parameter"
        self.parameters.set(markup.table((heading, ""), parameter_rows(fitted)))
        self._draw_maps()

    def _draw_maps(self) -> None:
        result = self.result
        self.maps.visible = result is not None and result.map is not None
        self.uncertainty.visible = self.maps.visible
        if result is None or result.map is None:
            return
        fitted = result.fitted
        canvas = Canvas(result.map.targets)
        heading = f"{Subject.of(fitted).heading}{during(fitted.survey)}"
        for plot, picker, layer in (
            (self.value_map, self.value_choice, value_layer),
            (self.error_map, self.error_choice, error_layer),
        ):
            title = next(title for title, key in picker.options.items() if key == picker.value)
            plot.frame(f"{heading}: {title.lower()}", result.backdrop, fitted.samples)
            plot.field(canvas, *layer(picker.value, fitted, result.map))
        crossed = canvas.sparse(result.map.extrapolation.anywhere)
        x, y = result.map.targets.xy[crossed].T
        self._extrapolated.data = {"x": x, "y": y, **canvas.depth_columns(crossed)}
        self.extrapolation.set(markup.hint(_extrapolation_sentence(result.map)))


def _fit(run: Run) -> Modelled:
    variogram = fitted_variogram(run)
    offers_cycle = run.model.cycle or allows_cycle(survey.samples(run))
    return Modelled(
        variogram,
        backdrop=backdrop(run),
        offers_cycle=offers_cycle,
        kriged=variables.kriged_among(run, variogram.fitted.covariate_names),
    )


def _answer(result: Modelled) -> Markup:
    """The verdict, or what stands there until it is known."""
    verdict = result.verdict
    if result.has_no_map:  # checks that use what no target has would flatter it
        return answer_block("This model makes no map: a term of it is known only at the samples.")
    if verdict is None:
        return answer_block(provisional_sentence(result.fitted) if result.provisional else "Checking the maps…")
    return answer_block(trust_sentence(verdict), model_number(verdict), model_badges(verdict))


def _reasons(result: Modelled) -> list[Markup]:
    """The verdict's concerns, what the layers bought, and how the values are taken; and, folded, its strengths."""
    fitted = result.fitted
    verdict = result.verdict
    if verdict is None:
        return []
    reasons = list(verdict.strengths)
    if result.dependence:
        reasons.append(dependence_sentence(result.dependence))
    if result.gain_from_history:
        reasons.append(gain_sentence(result.gain_from_history, fitted.survey))
    if result.kriged:
        reasons.append(
            f"Kriged from the same samples: {listing(result.kriged)}. The checks and the map allow for that, and a "
            "covariate that was measured only where the value was adds next to nothing."
        )
    kind = kind_title(fitted.transform.kind).lower()
    return [
        markup.warnings(verdict.concerns),
        markup.text(result.bought),
        markup.hint(f"The values are taken as {kind}, on the {fitted.transform.title} scale."),
        markup.folded("What the checks found", markup.bullets(reasons)),
    ]


def _extrapolation_sentence(predicted: Map) -> str:
    """How much of the map is extrapolated, and why; nothing if hardly any is."""
    if predicted.extrapolated_share < _LEAST_EXTRAPOLATED_SHARE:
        return ""
    causes = []
    if predicted.extrapolation.in_space.any():
        causes.append("far from the samples")
    for name, is_outside in predicted.extrapolation.in_covariate.items():
        if is_outside.any():
            causes.append(f"{name} outside its sampled range")
    return f"Crosses mark extrapolation, {predicted.extrapolated_share:.1%} of the map: {'; '.join(causes)}."
