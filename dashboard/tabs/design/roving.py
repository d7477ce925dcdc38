"""The Design tab's fixed and roving plots."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from core.arrays import Floats
from core.errors import InputError, counted
from core.predict.averages import summarise
from core.spatial.frame import Frame
from core.study import preflight
from core.study.data import survey
from core.study.design import roving
from core.study.design.plots import NoRevisits, plotted_scale
from core.study.design.roving import RovingPlan
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import markup
from dashboard.findings.numbers import ends, estimate, number
from dashboard.plots import style
from dashboard.plots.colours import colours_for
from dashboard.plots.deferred_charts import charts
from dashboard.plots.design import RovingMap
from dashboard.plots.maps import MapPlot
from dashboard.report.files import field_files
from dashboard.state.examples import example
from dashboard.tabs.design.controls import FIELD_FILES_HINT
from dashboard.tabs.design.keeping import KeepPlan
from dashboard.tabs.design.site_table import site_table
from dashboard.ui.layout import column, row
from dashboard.ui.part import Part
from dashboard.ui.transfers import Download, Upload
from dashboard.ui.widgets import Chart, Text, button, choice
from dashboard.views.backdrop import Backdrop, backdrop

_PARAMETER_TITLES = {
    "phi": "φ: carried into the next year",
    "nugget": "Nugget",
    "partial_sill": "Partial sill",
    "range": "Range (m)",
}
_DEFAULT_COMPARISONS = 100


@dataclass(frozen=True)
class RovingView:
    """A roving plan, and what is needed to draw and list it."""

    plan: RovingPlan
    backdrop: Backdrop
    value_label: str
    frame: Frame
    axes: tuple[str, str]
    """The headers of the samples' own coordinates."""


class Rovers(Part[RovingView]):
    """The settings of the roving plan, the plots' values, and the moves of each planned year."""

    def build(self) -> list[Any]:
        self.example = button(
            "Open the PM10 example, whose stations are revisited",
            lambda: self.session.open(example("pm10")),
            visible=False,
        )
        self.leading = [*self._build_controls(), self.example]
        self.answer = Text(name="roving")
        self.keep = KeepPlan(self.session, section="roving", label="Keep this roving plan")
        self.site_list = Text(name="plots")
        self.dynamics = Text(name="dynamics")
        self.values = MapPlot(self.viewport, "plot values", 400)
        self.values.hover.tooltips = [("plot", "@name"), ("value", "@value{custom}")]
        self.moves = RovingMap(self.viewport, 400)
        self.year = choice({}, self._draw, "Survey")
        self.ahead = choice({}, self._draw, "Years ahead")
        maps = row(column(self.year, self.values.figure), column(self.ahead, self.moves.figure))
        return [self.answer, self.keep.view, self.notes.view, maps, self.site_list, self.dynamics]

    def _build_controls(self) -> list[Any]:
        controls = self.controls
        settings = row(
            controls.number("roving.count", whole=True),
            controls.number("roving.years", whole=True),
            controls.number("roving.drawn", whole=True),
            controls.select("roving.estimate", {"By likelihood": "likelihood", "By moments": "moments"}),
        )
        upload = Upload(self.session, "Candidate places", "Points that rovers may go to.", _with_candidates)
        drop_file = button("Draw the candidates instead", lambda: self.session.edit({"roving.candidates": None}))
        places = row(
            controls.several("roving.movable", lambda catalogue: catalogue.sites),
            column(upload.view, controls.only_if(lambda run: run.roving.candidates, drop_file)),
            Download(self.session, "Download the plots", FIELD_FILES_HINT, partial(field_files, "roving")).view,
        )
        return [settings, places]

    def compute(self, run: Run) -> Iterator[RovingView]:
        preflight.check_roving(run)
        yield RovingView(
            plan=roving.plan(run),
            backdrop=backdrop(run),
            value_label=plotted_scale(run),
            frame=survey.frame(run),
            axes=survey.samples(run).axes,
        )

    def finish(self, error: InputError | None) -> None:
        super().finish(error)
        self.example.visible = isinstance(error, NoRevisits)
        self.keep.offer(error is None)

    def show(self, result: RovingView) -> None:
        plan = result.plan
        self.answer.set(markup.answer(_gain_sentence(plan)))
        self.notes.set(plan.notes)
        caution = markup.hint("With few years the moments pull φ toward −0.5, even for pure noise.")
        self.dynamics.set(_dynamics_table(plan), caution)
        plots = plan.plots
        surveys = {label: year for year, label in enumerate(plots.years) if np.isfinite(plots.values[year]).any()}
        self.year.param.update(options=surveys, value=len(plots.years) - 1)
        self.ahead.param.update(options={str(ahead + 1): ahead for ahead in range(len(plan.years))}, value=0)
        self._draw()

    def _draw(self) -> None:
        view = self.result
        if view is None or self.year.value is None:
            return
        plots = view.plan.plots
        year = min(self.year.value, len(plots.years) - 1)
        visited = np.isfinite(plots.values[year])
        names = np.array(plots.names)[visited].tolist()
        self.values.frame(f"Values in {plots.years[year]}", view.backdrop)
        self.values.colour(colours_for(view.value_label, style.AMOUNT, plots.values.ravel()))
        self.values.sites(plots.xy[visited], plots.values[year, visited], {"name": names})

        ahead = min(self.ahead.value or 0, len(view.plan.years) - 1)
        self.moves.show(view.plan, ahead, view.backdrop)
        self.site_list.set(site_table(view.plan.rounds[ahead].sites, view.frame, axes=view.axes, noun="plot"))


def _with_candidates(run: Run, path: Path) -> Study:
    return run.study.edit({"roving.candidates": str(path)})


def _gain_sentence(plan: RovingPlan) -> str:
    next_year = plan.years[0]
    if not len(next_year.left):
        return "No move does better than staying."
    plots = counted(len(next_year.left), "plot")
    return f"Moving {plots} lowers next year's uncertainty (mean variance) by {number(100 * next_year.gain, 2)}%."


def _dynamics_table(plan: RovingPlan) -> Markup:
    rows = []
    for name, title in _PARAMETER_TITLES.items():
        by_moments = plan.moment_phi if name == "phi" else getattr(plan.moments, name, None)
        rows.append((title, number(getattr(plan.dynamics, name)), ends(plan.intervals.get(name)), number(by_moments)))
    return markup.table(("", "Used", "90% interval", "By moments"), rows)


class Experiment(Part[Floats]):
    """The gain of roving, in percent, over many random networks of the study's size."""

    def build(self) -> list[Any]:
        self.leading = [self.controls.number("roving.comparisons", whole=True, width=260, sizing_mode=None)]
        self.words = Text(name="experiment")
        self.chart = Chart()
        return [row(self.words, self.chart)]

    def compute(self, run: Run) -> Iterator[Floats]:
        yield 100 * roving.gains(run, run.roving.comparisons or _DEFAULT_COMPARISONS)

    def show(self, result: Floats) -> None:
        gain = summarise(result)
        words = (
            f"Over {len(result):,} random networks like yours, roving lowers the uncertainty by {estimate(gain, '%')}."
        )
        self.words.set(
            markup.answer(words),
            markup.hint("A rover may stay, so the gain cannot be negative: this shows its size, and is no test."),
        )
        self.chart.set(charts.histogram(result, "Hybrid against static designs", "Gain (%)", "Networks"))
