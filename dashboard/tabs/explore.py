"""Explore: is there a pattern?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import panel_material_ui as pmui

from core.errors import counted
from core.explore.cloud import Cloud, Envelope, VariogramMap
from core.explore.distribution import Outliers, Suggestion, suggest_transform
from core.explore.signs import Signs
from core.model.variogram import Variograms
from core.settings.data import Exclusion
from core.study.stages import explore
from core.study.stages.explore import Variable
from core.study.stages.run import Run
from core.survey.sites import round_step, spacing
from dashboard.findings import markup, pattern
from dashboard.findings.numbers import metres, number
from dashboard.plots.backdrop import backdrop
from dashboard.plots.linked import LinkedSamples
from dashboard.plots.maps import Backdrop
from dashboard.plots.variograms import SillIndexPlot, VariogramMapPlot, VariogramPlot
from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.data_controls import inverted, transform_select
from dashboard.tabs.screening import Screening
from dashboard.ui.controls import Controls
from dashboard.ui.layout import column, row
from dashboard.ui.part import Part
from dashboard.ui.tab import Fold, Tab, group
from dashboard.ui.widgets import Text, button

_RESIDUALS = "\u2205 residuals"


@dataclass(frozen=True)
class Explored:
    variable: Variable
    curves: Variograms
    backdrop: Backdrop
    outliers: Outliers
    cloud: Cloud
    surface: VariogramMap
    suggestion: Suggestion
    largest: float
    notes: tuple[str, ...]
    envelope: Envelope | None = None
    signs: Signs | None = None


class Variography(Part[Explored]):
    def build(self) -> list[Any]:
        self.answer, self.shape, self.chosen = Text(name="answer"), Text(name="shape"), Text(name="selection")
        self.linked = LinkedSamples(self.viewport, self._selection_changed)
        self.curves, self.index, self.surface = (
            VariogramPlot("variogram", "Semivariograms by direction", 380),
            SillIndexPlot("sill index", 270),
            VariogramMapPlot(270),
        )
        self.picked: float | None = None
        self._linked_to: object = None
        for source in (self.curves.points, self.index.points):
            source.selected.on_change("indices", lambda attr, old, new, source=source: self._pick(source, new))
        look = {"sizing_mode": "stretch_width", "size": "small", "margin": (6, 16, 0, 12)}
        self.lag, self.reach = (
            pmui.FloatSlider(label=label, start=1, end=2, value=1, **look) for label in ("Lag (m)", "Largest lag (m)")
        )
        self._syncing = False
        for slider in (self.lag, self.reach):
            slider.param.watch(lambda _: self._slid(), "value_throttled")
        self.reason = pmui.TextInput(label="Reason", size="small", sizing_mode="stretch_width", margin=(8, 8, 4, 0))
        self.leave = button("Leave out the selected", self._leave_out, disabled=True)
        self.flagged = button("Select the outliers", self._select_outliers)
        self.adopt = button("Use it", self._adopt, visible=False)
        legend = markup.hint(
            "Thick grey: all directions. Dashed: the sample variance. Band: where shuffled values fall. Larger points "
            "have more pairs. Click a direction to pick it; drag over the histogram, the Q–Q plot or the cloud "
            "to select."
        )
        return [
            self.answer,
            self.notes.view,
            row(self.linked.map.figure, self.curves.figure),
            Text(legend),
            row(self.index.figure, self.linked.cloud, self.surface.figure),
            row(self.linked.histogram, self.linked.qq, self.linked.table),
            row(column(self.shape, self.adopt), column(self.chosen, row(self.flagged, self.reason, self.leave))),
        ]

    def compute(self, run: Run) -> Iterator[Explored]:
        shown = explore.variable(run)
        views = explore.outliers(run), explore.pair_cloud(run), explore.variogram_map(run)
        largest = run.cache(spacing, shown.samples.xy).largest
        first = Explored(
            shown, explore.curves(run), backdrop(run), *views, suggest_transform(shown.raw), largest, explore.notes(run)
        )
        yield first
        yield replace(first, envelope=explore.envelope(run), signs=explore.signs(run))

    def show(self, result: Explored) -> None:
        shown, lags, signs = result.variable, result.curves.lags, result.signs
        self.picked = self.picked if self.picked in lags.angles else None
        self._draw_directions(result)
        self.curves.envelope(result.envelope)
        self.surface.show(result.surface)
        if (linked_to := (result.outliers, result.cloud, result.backdrop, shown.title)) != self._linked_to:
            self._linked_to = linked_to
            self.linked.show(shown, result.outliers, result.cloud, result.backdrop)
        if result.envelope is not None:
            self.answer.set(
                markup.answer(pattern.trend_sentence(signs)),
                markup.bullets(pattern.sign_sentences(signs) if signs else ()),
            )
            self.linked.gradient(signs.uphill if signs and signs.trend else None, lags.max_lag)
        elif not self.answer.object:
            self.answer.set(markup.answer("Looking for a trend…"))
        wide = result.envelope is not None and result.envelope.samples < len(shown.values)
        self.notes.set(
            result.notes + ("The band is from a part of the samples, so it is wider than it need be.",) * wide
        )
        self.shape.set(markup.text(pattern.transform_sentence(result.suggestion)))
        settings = self.session.run.explore
        current = settings.transform if settings.variable else self.session.study.data.transform
        self.adopt.visible = not settings.residuals and result.suggestion.transform != current.replace("log10", "log")
        self.flagged.disabled = not len(result.outliers.rows)
        self._syncing, step = True, round_step(result.largest / 400)
        self.lag.param.update(start=min(step, lags.lag), end=max(50 * step, lags.lag), step=step, value=lags.lag)
        self.reach.param.update(
            start=min(40 * step, lags.max_lag),
            end=max(round_step(result.largest), lags.max_lag),
            step=5 * step,
            value=lags.max_lag,
        )
        self._syncing = False

    def _slid(self) -> None:
        if not self._syncing:
            self.session.edit(
                {"explore.lag": float(f"{self.lag.value:.6g}"), "explore.max_lag": float(f"{self.reach.value:.6g}")}
            )

    def _draw_directions(self, result: Explored) -> None:
        lags = result.curves.lags
        self.curves.show(result.curves, result.variable.title, lags.directions > 1, self.picked)
        self.curves.figure.title.text = f"Semivariograms by direction, lag {metres(lags.lag)}"
        self.index.show({result.variable.title: result.curves}, self.picked)
        self.index.figure.title.text = f"Sill index: peak at {pattern.direction(result.curves.peak)}"
        self.linked.direction(self.picked, lags.tolerance, lags.max_lag)

    def _pick(self, source: Any, indices: list[int]) -> None:
        if self.result is not None:
            angle = source.data["angle"][indices[0]] if indices and indices[0] < len(source.data["angle"]) else -1
            self.picked = None if angle < 0 else float(angle) % 180
            self._draw_directions(self.result)

    def _selection_changed(self) -> None:
        if self.result is None:
            return
        rows, shown, flagged = self.linked.selected, self.result.variable, self.result.outliers.rows
        words = (
            f"{counted(len(flagged), 'sample')} at odds with {'its' if len(flagged) == 1 else 'their'} "
            "neighbours (ringed on the map)."
            if len(flagged)
            else "No sample is at odds with its neighbours."
        )
        if len(rows) == 1:
            words = f"1 sample selected: line {shown.samples.lines[rows[0]]}, value {number(shown.raw[rows[0]], 6)}."
        elif len(rows):
            words = f"{len(rows):,} samples selected."
        self.chosen.set(markup.text(words))
        self.leave.disabled = not len(rows)

    def _select_outliers(self) -> None:
        if self.result is not None:
            self.linked.select(self.result.outliers.rows)

    def _leave_out(self) -> None:
        if self.result is not None:
            data, shown = self.session.study.data, self.result.variable
            reason, label = (
                self.reason.value_input or self.reason.value or Exclusion(1).reason,
                shown.survey if data.survey_columns else None,
            )
            more = [Exclusion(int(line), reason, label) for line in shown.samples.lines[self.linked.selected]]
            self.session.edit({"data.exclude": [*data.exclude, *more]})

    def _adopt(self) -> None:
        if self.result is not None:
            self.session.edit(
                {
                    "explore.transform"
                    if self.session.run.explore.variable
                    else "data.transform": self.result.suggestion.transform
                }
            )


def _left_out(controls: Controls) -> Any:
    def titles(run: Run) -> dict[str, Exclusion]:
        return {
            f"line {item.line}{f' in {item.survey}' if item.survey else ''}: {item.reason}": item
            for item in run.study.data.exclude
        }

    def changes(kept: list[str]) -> Mapping[str, object]:
        return {"data.exclude": [item for title, item in titles(controls.session.run).items() if title in kept] or None}

    return controls.only_if(
        titles, controls.several("data.exclude", "Left out", "Put a sample back with its ×.", {}, changes, titles)
    )


def build(session: Session, viewport: Viewport) -> Tab:
    controls, main = Controls(session), Variography(session, viewport)

    def variable(name: str | None) -> Mapping[str, object]:
        return {
            "explore.residuals": name == _RESIDUALS or None,
            "explore.variable": None if name == _RESIDUALS else name,
            "explore.transform": None,
        }

    sidebar = [
        controls.select(
            "explore.variable",
            "Variable",
            "What to look at; the maps keep the measured value.",
            lambda found: {"Residuals of the model": _RESIDUALS} | {name: name for name in found.numeric_covariates},
            none="The measured value",
            changes=variable,
            read=lambda run: _RESIDUALS if run.explore.residuals else run.explore.variable,
        ),
        controls.only_if(lambda run: not run.explore.variable, transform_select(controls)),
        controls.only_if(
            lambda run: run.explore.variable,
            controls.select("explore.transform", "Transform of this variable", "", inverted(pattern.TRANSFORMS)),
        ),
        controls.only_if(
            lambda _: len(session.catalogue.surveys) > 1,
            controls.select("explore.survey", "Survey", "", lambda found: found.surveys, none="As on the Model tab"),
        ),
        group(
            "Lags",
            main.lag,
            main.reach,
            controls.select(
                "explore.directions",
                "Directions",
                "Fewer give each more pairs.",
                {str(n): n for n in (1, 2, 4, 6, 8, 12, 18)},
            ),
            controls.select(
                "explore.estimator",
                "Estimator",
                "Cressie–Hawkins resists outliers.",
                {"Classical": "classical", "Cressie–Hawkins": "cressie-hawkins"},
            ),
            controls.number("explore.tolerance", "Tolerance (± degrees)", "Empty: sectors just touch."),
            controls.number("explore.bandwidth", "Bandwidth (m)", "Farthest a pair may lie off a direction."),
            controls.number("explore.min_pairs", "Least pairs", "Classes with fewer are left out.", whole=True),
        ),
        _left_out(controls),
    ]
    return Tab(sidebar, main, Fold("What explains the pattern?", lambda: Screening(session, viewport)))
