"""The study's model on the Explore tab: its own variogram, and the map and the errors that follow from it."""

from dataclasses import dataclass

from markupsafe import Markup

from core.errors import InputError
from core.predict.map import Map
from core.study.explore.variable import modelling
from core.study.model import checks, maps
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.answer_block import KeyNumber, answer_block
from dashboard.findings.covariates import LayerNames
from dashboard.findings.numbers import number, percent
from dashboard.findings.subject import Subject
from dashboard.findings.variograms import reach_sentence, roughly
from dashboard.plots.canvas import Canvas
from dashboard.plots.layers import main_choice, value_layer
from dashboard.plots.maps import MapPlot
from dashboard.plots.variograms import VariogramPlot
from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.model.by_hand import ByHand
from dashboard.ui.layout import column
from dashboard.ui.widgets import Text
from dashboard.views.backdrop import Backdrop
from dashboard.views.fitted_variogram import FittedVariogram, fitted_variogram


@dataclass(frozen=True)
class ModelOverlay:
    """What the Explore tab shows of the study's model. With no `model`, `why_not` says why."""

    model: FittedVariogram | None = None
    why_not: str = ""
    names: LayerNames | None = None
    errors_sentence: str = ""
    map: Map | None = None
    why_unmapped: str = ""

    def answer(self, angle: float | None) -> Markup:
        """The headline over the model's variogram, in this direction or over all."""
        if self.model is None or self.names is None:
            return answer_block(self.why_not)
        fitted = self.model.fitted
        key = None
        if fitted.covariance.structures:
            key = KeyNumber(roughly(fitted.covariance.practical_range(angle)), "the model's practical range")
        return answer_block(reach_sentence(fitted, self.names, self.model.variograms, angle), key)


def model_overlay(run: Run, *, with_map: bool) -> ModelOverlay:
    """Fit the study's model to the explored survey, and map and validate it if that is wanted."""
    if run.explore.variable:
        return ModelOverlay(why_not="The study's model is of the measured value. Choose that as the variable.")
    run = modelling(run)
    try:
        model = fitted_variogram(run)
    except InputError as error:
        return ModelOverlay(why_not=f"There is no model; the Model tab says why: {error}")

    predicted = None
    why_unmapped = ""
    if with_map:
        try:
            predicted = maps.predicted(run)
        except InputError as error:
            why_unmapped = str(error)
    return ModelOverlay(
        model,
        names=LayerNames.of(run),
        errors_sentence=_errors_sentence(run, model) if with_map else "",
        map=predicted,
        why_unmapped=why_unmapped,
    )


def _errors_sentence(run: Run, model: FittedVariogram) -> str:
    """The errors of cross-validation, beside those of the free fit if the model is set by hand."""
    errors = checks.validation(run, model.fitted).errors
    missed = f"Left out in turn, samples are missed by {number(errors.rmse)} on the model's scale"
    covered = f"the 90% intervals hold {percent(errors.summary()['coverage_90'])} of them"
    if model.is_held:
        free_errors = checks.validation(run, model.free).errors
        missed += f" (the fit: {number(free_errors.rmse)})"
        covered += f" (the fit: {percent(free_errors.summary()['coverage_90'])})"
    return f"{missed}, and {covered}."


class ModelViews:
    """The pieces of the page that show a `ModelOverlay`."""

    def __init__(self, session: Session, viewport: Viewport, chart: VariogramPlot) -> None:
        self.by_hand = ByHand(session, chart)
        self._errors = Text(name="errors")
        self._map = MapPlot(viewport, "explored map", height=300)
        self._why_unmapped = Text()
        self.map = column(self._map.figure, self._why_unmapped, self._errors, visible=False)

    def show_map(self, overlay: ModelOverlay, backdrop: Backdrop) -> None:
        """Draw the model's map, or an empty frame if there is none."""
        self._why_unmapped.set(markup.hint(overlay.why_unmapped))
        self._errors.set(markup.hint(overlay.errors_sentence))
        if overlay.model is None or overlay.map is None:
            self._map.frame("The model's map", backdrop)
            self._map.clear()
            return
        fitted = overlay.model.fitted
        subject = Subject.of(fitted)
        title, layer = main_choice(subject)
        self._map.frame(f"{subject.heading}: {title.lower()}", backdrop, fitted.samples)
        self._map.field(Canvas(overlay.map.targets), *value_layer(layer, fitted, overlay.map))
