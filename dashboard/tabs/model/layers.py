"""The Model tab's account of the layers: what they bought, and each one's curve and part of the map."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from core.errors import InputError
from core.ingest.places.targets import Targets
from core.ingest.samples import Samples
from core.study import preflight
from core.study.data import survey
from core.study.model import covariate_choice
from core.study.model import stage as model
from core.study.model.covariate_answer import CovariateAnswer, CovariateEffect, covariate_answer
from core.study.run import Run
from dashboard.findings import covariates as words
from dashboard.findings import markup
from dashboard.findings.covariates import LayerNames
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import colours_for
from dashboard.plots.effects import EffectPlot
from dashboard.plots.maps import MapPlot
from dashboard.tabs.model.layer_table import LayerTable
from dashboard.ui.layout import column, wrapping
from dashboard.ui.part import Part
from dashboard.ui.widgets import Text
from dashboard.views.backdrop import Backdrop, backdrop
from dashboard.views.effects import EffectsView, effects_view

_NO_LAYERS = (
    "The map uses no layers (covariates) beside any in its trend. Drop a raster, a soil map or a sensor's readings on "
    "the Data tab to add some."
)


@dataclass(frozen=True)
class LayerAccount:
    """The answer on the layers, with what its figures need."""

    answer: CovariateAnswer
    view: EffectsView
    names: LayerNames
    targets: Targets
    samples: Samples
    backdrop: Backdrop


class ModelLayers(Part[LayerAccount | None]):
    """The table of layers, beside the curve and the map of the one that is picked. Without layers it shows nothing."""

    def build(self) -> list[Any]:
        self._picked: str | None = None
        self.answer = Text(name="bought")
        self.table = LayerTable(self._pressed)
        self.remarks = Text(name="layer-remarks")
        self._figures: _Figures | None = None
        self._curve_cell = column()
        self._map_cell = column()
        self._cells = wrapping((340, self.table), (300, self._curve_cell), (250, self._map_cell))
        return [self.answer, self._cells, self.remarks]

    def compute(self, run: Run) -> Iterator[LayerAccount | None]:
        try:
            preflight.check_model(run)
            answer = covariate_answer(run)
            fitted = model.fitted(run)
            yield LayerAccount(
                answer,
                view=effects_view(fitted, answer),
                names=LayerNames.of(run),
                targets=survey.targets(run),
                samples=fitted.samples,
                backdrop=backdrop(run),
            )
        except InputError:  # the part above says what is wrong
            yield None

    def show(self, result: LayerAccount | None) -> None:
        self._cells.visible = result is not None and bool(result.answer.effects or result.answer.left_out)
        if result is None or not (self._cells.visible or _has_more_than_the_trend(result.answer)):
            self.answer.set(markup.text("" if result is None else _NO_LAYERS))
            self.remarks.set()
            return
        self.answer.set(markup.answer(_headline(result)))
        remarks = [line for effect in result.answer.effects for line in words.reach_sentences(effect, result.names)]
        remarks += words.unused_sentences(result.answer.unused)
        self.remarks.set(markup.bullets(remarks), markup.hint(_legend(result)))
        self._draw(result)

    def _draw(self, result: LayerAccount) -> None:
        """Show the picked layer, or else the one that adds most."""
        effects = result.view.effects
        shown = next((effect for effect in effects if effect.name == self._picked), next(iter(effects), None))
        self.table.show(effects, result.answer.left_out, result.names, shown=shown.name if shown else None)
        self._curve_cell.visible = shown is not None
        self._map_cell.visible = shown is not None and shown.part is not None
        if shown is None:
            return
        if self._figures is None:  # most studies have no layers, and every figure slows the page
            self._figures = _Figures(MapPlot(self.viewport, "layer part", height=330))
            self._curve_cell.objects = [self._figures.curve.figure]
            self._map_cell.objects = [self._figures.map.figure]
        self._figures.show(result, shown)

    def _pressed(self, name: str, act: str) -> None:
        if self.result is None or name not in (*self.result.answer.names, *self.result.answer.left_out):
            return
        if act == "show":
            self._picked = name
            self._draw(self.result)
            return
        with self.session.reporting():
            self.session.edit(covariate_choice.switching(self.session.run, name, use=act == "put-back"))


class _Figures:
    """One layer's curve, and its part of the map with crosses where it is beyond its sampled range."""

    def __init__(self, map_plot: MapPlot) -> None:
        self.curve = EffectPlot(height=330)
        self.map = map_plot
        crosses = self.map.figure.scatter([], [], marker="x", size=5, color="#333333", name="beyond the range")
        self._crosses = crosses.data_source

    def show(self, result: LayerAccount, shown: CovariateEffect) -> None:
        view = result.view
        title = result.names.title(shown.name)
        self.curve.show(shown, title=f"Effect of {title}", x=result.names.axis(shown.name), y=view.label)
        if shown.part is None or shown.beyond is None:
            return
        canvas = Canvas(result.targets)
        self.map.frame("Its part of the map", result.backdrop, result.samples.xy)
        self.map.field(canvas, shown.part, colours_for(style.plain(view.label), style.DIVERGING, shown.part))
        beyond_xy = result.targets.xy[canvas.sparse(shown.beyond)]
        self._crosses.data = {"x": beyond_xy[:, 0], "y": beyond_xy[:, 1]}


def _has_more_than_the_trend(answer: CovariateAnswer) -> bool:
    return any(reason != covariate_choice.IN_THE_TREND for reason in answer.unused.values())


def _headline(result: LayerAccount) -> str:
    if result.answer.effects:
        return words.bought_sentence(result.answer, result.names)
    if covariate_choice.IN_THE_TREND in result.answer.unused.values():
        return "The map uses no layer but those in its trend."
    return "The map uses no layers."


def _legend(result: LayerAccount) -> str:
    if not result.answer.effects:
        return ""
    return (
        "The error is measured with each sampled place left out in turn, against a model without the layers. A "
        f"curve shows what its layer adds to {result.view.meaning}, with a 90% band; layers that go together share one "
        "effect, so it is no proof of a cause. Share is of all that the layers add. Crosses on the map lie beyond the "
        "sampled range."
    )
