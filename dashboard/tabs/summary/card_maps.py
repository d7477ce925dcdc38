"""The plots that draw each kind of card's figure on the page."""

from dataclasses import replace
from typing import Literal

from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.change import show_change
from dashboard.plots.colours import CHANCE, colours_for
from dashboard.plots.maps import MapPlot
from dashboard.plots.zones import show_zones
from dashboard.report import decisions, layers
from dashboard.report.briefing import Briefing
from dashboard.report.card_figures import worst_analyte
from dashboard.report.finding import CardFigure

PageFigure = CardFigure | Literal["doubt", "design"]
"""The last two go with the statement of trust and with the next steps."""


def draw(plot: MapPlot, figure: PageFigure, briefing: Briefing) -> None:
    """Draw a figure that is a plain map, with no slider."""
    if zones := decisions.zone_map(figure, briefing):
        show_zones(plot, *zones)
    elif figure == "change" and briefing.change:
        show_change(plot, briefing.change.changed, briefing.backdrop)
    elif figure == "analyte":
        _draw_analyte(plot, briefing)
    elif figure == "samples":
        _draw_samples(plot, briefing)
    else:
        _draw_model(plot, figure, briefing)


def _draw_analyte(plot: MapPlot, briefing: Briefing) -> None:
    analyte = worst_analyte(briefing)
    assert analyte and analyte.limit
    mapped = analyte.mapped
    assert mapped and mapped.targets and mapped.probability is not None
    title = f"{analyte.name}: chance of being {analyte.limit.side} the limit"
    plot.frame(title, replace(briefing.backdrop, limit=None), mapped.xy)
    plot.field(Canvas(mapped.targets), mapped.probability, CHANCE)


def _draw_model(plot: MapPlot, figure: PageFigure, briefing: Briefing) -> None:
    subject = briefing.subject
    mapped = briefing.map
    assert mapped and briefing.fitted
    if figure == "classes" and briefing.area:
        title = "What can be said of each place"
        layer = layers.classes(briefing.area)
    elif figure == "doubt":
        title = "How far off one place could be"
        layer = layers.doubt(subject, mapped)
    else:
        title = f"{subject.title}{briefing.when}"
        layer = layers.values(subject, briefing.fitted, mapped)
    plot.frame(title, briefing.backdrop, briefing.shown_samples)
    plot.field(Canvas(mapped.targets), *layer)


def _draw_samples(plot: MapPlot, briefing: Briefing) -> None:
    samples, which = briefing.bare_samples
    label = style.labelled(briefing.subject.title, briefing.subject.unit)
    plot.frame(f"The samples{which}", briefing.backdrop)
    plot.colour(colours_for(label, style.AMOUNT, samples.value, log=True))
    plot.sites(samples, samples.value)
