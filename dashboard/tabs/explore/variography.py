"""The top of the Explore tab: the finding, the directional variograms with their rose, and the samples."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import panel_material_ui as pmui

from core.errors import counted
from core.explore.cloud import lag_pairs
from core.explore.pattern import PatternSummary
from core.model.variogram import Variograms, compass
from core.study.cache import fingerprint
from core.study.run import Run
from dashboard.findings import exploring, markup
from dashboard.findings.answer_block import answer_block
from dashboard.findings.numbers import metres
from dashboard.findings.subject import spelt
from dashboard.plots import style
from dashboard.plots.directions import Multiples, Rose
from dashboard.plots.pairs import PairScatter, VariogramMapPlot
from dashboard.plots.variograms import VariogramPlot, curve_colour
from dashboard.tabs.explore.controls import LagSliders
from dashboard.tabs.explore.explored import Explored, explorations
from dashboard.tabs.explore.model_overlay import ModelOverlay, ModelViews
from dashboard.tabs.explore.samples import SampleViews
from dashboard.ui.layout import column, row, stage, wrapping
from dashboard.ui.part import Part
from dashboard.ui.tab import details
from dashboard.ui.widgets import Text
from dashboard.views.fitted_variogram import BY_HAND, FittedVariogram

_LEGEND = (
    "Grey: all directions. Black: the curve that the words above are read from. Dashed: the variance. "
    "Band: where shuffled values fall. Click a point to see its pairs."
)
_CHART_HEIGHT = {"--figure-height": "clamp(380px, 100vh - 310px, 800px)"}
"""Leaves room for the switches over the chart, and the legend under it."""
_WIDE_BAND = "The band is from a part of the samples, so it is wider than it need be."


class Variography(Part[Explored]):
    """The variograms of the values, or the model's own. A click picks a direction, or a lag class to show its pairs.

    The headline, the chart and the rose always show the same one of the two.
    """

    def build(self) -> list[Any]:
        self.picked_angle: float | None = None
        self.picked_lag: int | None = None
        """The number of the lag class whose pairs are shown, in the picked direction or in all."""
        self._values_shown: object = None
        """A fingerprint of the explored values."""
        self._pattern: PatternSummary | None = None
        self._overlay: ModelOverlay | None = None
        self._is_working_on_model = False
        self._showed_model_before = False

        self.answer = Text(name="answer")
        self.findings = Text(name="findings")
        self.legend = Text(name="pairs")
        self.lag_sliders = LagSliders(self.session)
        self.samples = SampleViews(self.session, self.viewport)
        self.variograms = VariogramPlot("variogram", "Semivariograms", height=420)
        self.variograms.on_click(self._pick_lag)
        self.variogram_map = VariogramMapPlot(height=270)
        self.rose = Rose(self._pick_direction, height=200)
        self.multiples = Multiples(self._pick_direction, height=420)
        self.pair_scatter = PairScatter(height=190)
        self.shows_model = _toggle("The samples", "The model", self._switch_subject)
        self.shows_multiples = _toggle("Together", "One by one", self._switch_variograms)
        self.model = ModelViews(self.session, self.viewport, self.variograms)

        linked = self.samples.linked
        self._sample_map = column(linked.map.figure)
        self._together = column(self.variograms.figure)
        self._one_by_one = column(self.multiples.figure, visible=False)
        self._rose = column(self.rose.figure)
        self._pairs = column(self.pair_scatter.figure, visible=False)
        self.session.follow(self._follow_hand, "study")

        switches = row(self.shows_model, self.shows_multiples, css={"flex-wrap": "wrap"})
        chart = column(switches, self._together, self._one_by_one, self.legend, css=_CHART_HEIGHT)
        of_samples = (
            Text(markup.hint("Drag over a figure to select; all the others follow.")),
            wrapping((300, linked.histogram), (300, linked.qq), (340, linked.table)),
            self.samples.actions,
            wrapping((440, linked.cloud), (340, self.variogram_map.figure)),
        )
        return [
            self.answer,
            self.notes.view,
            stage(chart, self._sample_map, self.model.map, self.model.by_hand.view, self._rose, self._pairs),
            details("Noise, direction and trend", self.findings),
            details("The samples, and leaving some out", *of_samples),
        ]

    def compute(self, run: Run) -> Iterator[Explored]:
        return explorations(run, wants_map=lambda: self.shows_model.value)

    def show(self, result: Explored) -> None:
        """Draw a result. While the values stay the same, the last words and model stay until the next ones come."""
        variable = result.variable
        lags = result.variograms.lags
        values = fingerprint((variable.title, variable.samples.xy, variable.values))
        if values != self._values_shown:
            self._start_afresh(values)
        if result.pattern is not None and (result.is_complete or not self._overlay):
            self.findings.set(markup.bullets(result.findings))
        self._pattern = result.pattern or self._pattern
        self._overlay = result.overlay or self._overlay
        self.samples.show(result)
        self._draw(result)
        self.variogram_map.show(result.variogram_map)
        self.lag_sliders.show(lags, result.largest_distance)

        if result.overlay is not None:
            self.model.show_map(result.overlay, result.backdrop)
        if result.pattern is not None:
            gradient = result.pattern.gradient
            uphill = gradient.uphill if gradient and gradient.present else None
            self.samples.linked.gradient(uphill, lags.max_lag)
        notes = list(result.notes)
        if result.envelope is not None and result.envelope.samples < len(variable.values):
            notes.append(_WIDE_BAND)
        self.notes.set(notes)

    def _start_afresh(self, values: object) -> None:
        """Forget what was found of the earlier values."""
        self._values_shown = values
        self._pattern = None
        self._overlay = None
        self.picked_lag = None
        self.findings.set()
        self.samples.linked.gradient(None, 0)

    def _draw(self, result: Explored) -> None:
        """Draw the model's variogram if that is wanted and there is one, and otherwise those of the values."""
        overlay = self._overlay if self.shows_model.value else None
        model = overlay.model if overlay else None
        lags = (model or result).variograms.lags
        if self.picked_angle is not None and self.picked_angle not in lags.angles:
            self.picked_angle = None
            self.picked_lag = None
        if model is None:
            self._draw_values(result)
        else:
            self._draw_model(model)

        if overlay is not None:
            self.answer.set(overlay.answer(self.picked_angle))
        elif self._pattern is not None:
            self.answer.set(answer_block(exploring.lead(result.variable, self._pattern), exploring.key(self._pattern)))
        else:
            self.answer.set(answer_block("Looking for a pattern…"))

    def _draw_values(self, result: Explored) -> None:
        variograms = result.variograms
        lags = variograms.lags
        direction = self._pattern.direction if self._pattern else None
        stressed = self._draw_directions(variograms, direction.fastest if direction and direction.matters else None)
        self.model.by_hand.clear()
        label = spelt(result.variable.label)
        self.variograms.show(variograms, label, directional=lags.directions > 1, stressed=stressed)
        self.variograms.likeness(self._pattern.likeness if self._pattern else None)
        self.variograms.shade(result.envelope)
        self.variograms.figure.title.text = f"Semivariograms, lag {metres(lags.lag)}"
        sector_angle = self.picked_angle if self.picked_lag is None else None
        self.samples.linked.direction(sector_angle, lags.tolerance, lags.max_lag)
        self._draw_pairs(result)

    def _draw_model(self, model: FittedVariogram) -> None:
        anisotropy = model.fitted.covariance.anisotropy
        fastest = (anisotropy.angle + 90) % 180 if anisotropy and anisotropy.is_marked else None
        self._draw_directions(model.variograms, fastest)
        self._clear_pairs()
        self.legend.set()
        self.variograms.likeness(None)
        self.model.by_hand.show(model, self.picked_angle)
        along = "" if self.picked_angle is None else f", along {compass(self.picked_angle)}"
        self.variograms.figure.title.text = f"The model on its semivariogram{along}"

    def _draw_directions(self, variograms: Variograms, fastest: float | None) -> set[float]:
        """Draw the rose and the small panels. Return what they stress: the picked direction, or else the named axes."""
        lags = variograms.lags
        stressed = set()
        if self.picked_angle is not None:
            stressed = {self.picked_angle}
        elif fastest is not None:
            stressed = {lags.nearest(fastest), lags.nearest(fastest + 90)}
        self.rose.show(variograms, stressed, fastest)
        self.multiples.show(variograms, stressed)
        has_directions = lags.directions > 1
        self._rose.visible = has_directions
        self.shows_multiples.visible = has_directions
        if not has_directions:
            self.shows_multiples.value = False
        return stressed

    def _draw_pairs(self, result: Explored) -> None:
        """Show the pairs of the picked lag class on the map and in a scatter, if it has enough of them."""
        variable = result.variable
        variograms = result.variograms
        lags = variograms.lags
        angle = self.picked_angle
        lag = self.picked_lag
        curve = variograms.curve(angle)
        if lag is None or lag >= lags.classes or curve.pairs[lag] < lags.min_pairs:
            self._clear_pairs()
            return
        seed = self.session.study.seed
        pairs = self.session.cache(lag_pairs, variable.samples.xy, variable.values, lags, angle, lag, seed)
        colour = style.RED if angle is None else curve_colour(angle)
        self.variograms.ring(curve, lag)
        self.samples.linked.join(pairs.first, pairs.second, colour)
        self.pair_scatter.show(pairs, variable.values, colour)
        self._pairs.visible = True

        count = int(curve.pairs[lag])
        farthest = min((lag + 1) * lags.lag, lags.max_lag)
        legend = f"{counted(count, 'pair')}, {metres(lag * lags.lag)} to {metres(farthest)} apart"
        if angle is not None:
            legend += f", {compass(angle)}"
        if len(pairs.first) < count:
            legend += f"; {len(pairs.first):,} are drawn"
        self.legend.set(markup.hint(f"{legend}. Click the point again to clear."))

    def _clear_pairs(self) -> None:
        if self._pairs.visible:
            no_rows = np.zeros(0, dtype=np.intp)
            self.samples.linked.join(no_rows, no_rows)
        self.picked_lag = None
        self._pairs.visible = False
        self.variograms.ring(None)
        self.legend.set(markup.hint(_LEGEND))

    def _pick_direction(self, angle: float | None) -> None:
        """A second click on the same direction clears it."""
        if self.result is None:
            return
        self.picked_angle = None if angle == self.picked_angle else angle
        self.picked_lag = None
        self._draw(self.result)

    def _pick_lag(self, angle: float | None, lag: int) -> None:
        """A second click on the same point clears it. The model's points pool surveys, and show no pairs."""
        if self.result is None or self.shows_model.value:
            return
        is_second_click = angle == self.picked_angle and lag == self.picked_lag
        self.picked_angle = None if is_second_click else angle
        self.picked_lag = None if is_second_click else lag
        self._draw(self.result)

    def _follow_hand(self) -> None:
        """Show the model while it is set by hand, or pinned; and afterwards what was shown before."""
        run = self.session.run
        holds_any = any(getattr(run.model.fixed, name) is not None for name in BY_HAND)
        is_working_on_model = (holds_any or run.study.pinned is not None) and not run.explore.variable
        if is_working_on_model and not self._is_working_on_model:
            self._showed_model_before = self.shows_model.value
            self.shows_model.value = True
        elif self._is_working_on_model and not is_working_on_model:
            self.shows_model.value = self._showed_model_before
        self._is_working_on_model = is_working_on_model

    def _switch_subject(self) -> None:
        shows_model = self.shows_model.value
        self._sample_map.visible = not shows_model
        self.model.map.visible = shows_model
        if self.result is not None:
            self._draw(self.result)
        if shows_model and self._active:
            self.refresh()

    def _switch_variograms(self) -> None:
        self._together.visible = not self.shows_multiples.value
        self._one_by_one.visible = self.shows_multiples.value


def _toggle(off: str, on: str, changed: Callable[[], None]) -> Any:
    """Two buttons with these titles, whose value is true while the second is down."""
    widget = pmui.RadioButtonGroup(
        options={off: False, on: True},
        value=False,
        size="small",
        margin=(2, 0),
        sx={".MuiToggleButton-root": {"textTransform": "none", "py": 0.2, "whiteSpace": "nowrap"}},
    )
    widget.param.watch(lambda _: changed(), "value")
    return widget
