"""The Area tab's fold that answers the question by several kinds of kriging."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from bokeh import events

from core.arrays import Floats
from core.model.variogram import Variograms
from core.predict.bayes import Mixture
from core.study import preflight
from core.study.area import by_method
from core.study.model.residual_variogram import residual_variograms
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.numbers import AmountFormat, censored_sign, fixed, ground_of, number
from dashboard.findings.subject import spelt
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import Colours
from dashboard.plots.deferred_charts import charts
from dashboard.plots.maps import MapPlot
from dashboard.tabs.area.first_limit import FirstLimit, first_limit
from dashboard.ui.layout import column, row
from dashboard.ui.part import Part
from dashboard.ui.widgets import Chart, Text

_MOST_METHODS = 5
_CLICK_REACH = 0.015
"""How near a click must be to mean a sample, as a share of the map's longer side."""
_CAUTION = "Each takes this survey alone, on one scale, and is not anchored. So all may differ from the answer above."


@dataclass(frozen=True)
class ComparedMethods:
    """Each method's answer by its title. After a click, also what each predicts at that place."""

    limit: FirstLimit
    answers: dict[str, by_method.MethodMap]
    residual_variograms: Variograms
    notes: tuple[str, ...]
    place: str = ""
    densities: dict[str, Mixture] | None = None

    @property
    def first(self) -> by_method.MethodMap:
        """The Bayesian answer, where the study allows that method."""
        return next(iter(self.answers.values()))


class MethodComparison(Part[ComparedMethods]):
    """The amount, the map and the variogram of each method, and their predictive densities at a clicked place."""

    def build(self) -> list[Any]:
        self.clicked_xy: Floats | None = None
        self.table = Text(name="methods")
        self.at_place = Text(name="densities")
        self.variograms = Chart()
        self.densities = Chart()
        self.posterior = Chart()
        self.maps = [MapPlot(self.viewport, f"method {index}", height=300) for index in range(_MOST_METHODS)]
        figures = [plot.figure for plot in self.maps]
        for figure in figures:
            figure.on_event(events.Tap, self._clicked)
        return [
            row(self.table, self.variograms),
            row(*figures[:3]),
            row(*figures[3:], self.posterior),
            row(column(self.at_place), self.densities),
        ]

    def compute(self, run: Run) -> Iterator[ComparedMethods]:
        preflight.check_area(run)
        methods = by_method.by_method(run)
        limit = first_limit(run)
        clicked_xy = self.clicked_xy
        variograms = residual_variograms(run, methods.maps["Exponential"].fitted)
        result = ComparedMethods(limit, methods.maps, residual_variograms=variograms, notes=methods.notes)
        yield result
        if clicked_xy is not None:
            place, densities = _densities_at(run, limit, clicked_xy)
            yield replace(result, place=place, densities=densities)

    def show(self, result: ComparedMethods) -> None:
        self._show_amounts(result)
        self._draw_maps(result)
        self._draw_variograms(result)
        posterior = result.first.fitted.posterior
        self.posterior.visible = posterior is not None
        if posterior is not None:
            self.posterior.set(charts.posterior_surface(posterior, "smoothness"))
        self._show_densities(result)

    def _clicked(self, event: Any) -> None:
        self.clicked_xy = np.array([event.x, event.y])
        self.refresh()

    def _show_amounts(self, result: ComparedMethods) -> None:
        limit = result.limit
        extents = {title: answer.map.extent(limit.value, limit.side) for title, answer in result.answers.items()}
        amounts = [extent.amount for extent in extents.values()]
        written = AmountFormat.of(result.first.map.weights.sum(), ground_of(result.first.map.targets))
        spread = f"The methods give from {written.bare(min(amounts))} to {written(max(amounts))} {limit.state}."
        rows = [(title, written.bare(extent.amount), f"{extent.share:.1%}") for title, extent in extents.items()]
        table = markup.table(("Kriging", written.unit, "Share"), rows)
        self.table.set(markup.answer(spread), table, markup.hint(_CAUTION), markup.warnings(result.notes))

    def _draw_maps(self, result: ComparedMethods) -> None:
        limit = result.limit
        colours = Colours(f"Chance of being {limit.state}", style.CHANCE, low=0, high=1)
        for index, plot in enumerate(self.maps):
            plot.figure.visible = index < len(result.answers)
        for plot, (title, answer) in zip(self.maps, result.answers.items(), strict=False):
            plot.frame(title, limit.backdrop, limit.samples)
            plot.field(Canvas(answer.map.targets), answer.map.probability(limit.value, limit.side), colours)

    def _draw_variograms(self, result: ComparedMethods) -> None:
        points = result.residual_variograms.omni
        max_lag = result.residual_variograms.lags.max_lag
        unit, divisor = style.distance_unit(max_lag)
        lags = np.linspace(1e-3, 1, 80) * max_lag
        curves = {
            title: (lags / divisor, answer.fitted.covariance.semivariance(lags))
            for title, answer in result.answers.items()
        }
        self.variograms.set(
            charts.points_and_lines(
                (points.distance / divisor, points.semivariance),
                curves,
                title="Their variograms",
                x=f"Distance ({unit})",
                y="Semivariance",
                legend="bottom_right",
                ylim=(0, None),
            )
        )

    def _show_densities(self, result: ComparedMethods) -> None:
        self.densities.visible = bool(result.densities)
        if not result.densities:
            invitation = "Click a place or a sample on any of these maps, to see what each method predicts there."
            self.at_place.set(markup.text(invitation))
            return
        limit = result.limit
        transform = result.first.map.transform
        cut = float(transform.cut(limit.value, limit.side))

        rows = []
        for title, mixture in result.densities.items():
            prediction = float(transform.inverse(mixture.means @ mixture.weights))
            chance_over = mixture.chance_over(cut)
            chance = chance_over if limit.side == "over" else 1 - chance_over
            rows.append((title, number(prediction), fixed(chance)))
        table = markup.table(("Kriging", "Prediction", f"Chance of being {limit.state}"), rows)
        self.at_place.set(markup.heading(f"At {result.place}"), table)

        widest = next(iter(result.densities.values()))  # the Bayesian one, if it is there
        values = widest.means.mean() + np.linspace(-4.5, 4.5, 150) * widest.scales.mean()
        self.densities.set(
            charts.lines(
                {title: (values, mixture.density(values)) for title, mixture in result.densities.items()},
                "Predictive densities, and the limit",
                x=transform.label(spelt(limit.samples.name)),
                y="Density",
                mark_x=cut if np.isfinite(cut) else None,
            )
        )


def _densities_at(run: Run, limit: FirstLimit, xy: Floats) -> tuple[str, dict[str, Mixture]]:
    """Words for the clicked place, and each method's prediction there. A sample at that place is left out."""
    samples = limit.samples
    west, south, east, north = limit.backdrop.bounds
    distances = np.hypot(*(samples.xy - xy).T)
    if distances.min() >= _CLICK_REACH * max(east - west, north - south):
        return "the place clicked", by_method.densities_at_point(run, xy)
    nearest = int(distances.argmin())
    name = samples.site[nearest] or f"on {samples.table.cite([samples.lines[nearest]])}"
    sign = censored_sign(samples.non_detect[nearest], samples.above[nearest])
    place = f"sample {name}, left out (measured: {sign}{number(samples.value[nearest], 6)})"
    return place, by_method.densities_at_sample(run, nearest)
