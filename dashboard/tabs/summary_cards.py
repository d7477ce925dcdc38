"""A card for each finding: its sentence and a live map. A card is built when it is first needed."""

from dataclasses import replace
from typing import Any

from markupsafe import Markup

from dashboard.findings import markup
from dashboard.findings.design import detection_sentence
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.change import show_change
from dashboard.plots.colours import colours_for
from dashboard.plots.design import DesignMap
from dashboard.plots.maps import MapPlot
from dashboard.plots.threshold import ThresholdPlots, sentence_box
from dashboard.plots.time import TimePlots
from dashboard.plots.viewport import Viewport
from dashboard.report import headlines, layers, trust
from dashboard.report.briefing import Briefing
from dashboard.report.content import NEXT, TRUST
from dashboard.state.session import Session
from dashboard.tabs.area import follow_slider
from dashboard.ui.layout import column, row
from dashboard.ui.widgets import Text

_HEIGHT = 340
_WORDS = """
.sg-answer {font-size: var(--answer, 1.08rem); font-weight: 400}
.sg-answer + .sg-answer {margin-top: 0.4em}
"""
_CARD = {"display": "grid", "grid-template-rows": "1fr auto", "grid-template-columns": "minmax(0, 1fr)"}
_SLIDE = {
    "grid-template-rows": "auto",
    "grid-template-columns": "minmax(0, 2fr) minmax(0, 3fr)",
    "column-gap": "3vw",
    "align-items": "center",
    "--answer": "clamp(1.1rem, 1.9vw, 2.6rem)",
}
_LARGE = {"height": "calc(100vh - 150px)", "max-width": "100%"}


def contents(found: Briefing) -> dict[str, tuple[str, Markup]]:
    """Each card's heading and words, in the order of a report's first page."""
    line = Markup('<p class="sg-answer"><b>{}</b> {}</p>')
    cards = {own.key: (own.question, markup.answer(own.sentence)) for own in headlines.findings(found)}
    cards["trust"] = TRUST, Markup().join(line.format(*own) for own in trust.statement(found))
    return cards | {"next": (NEXT, Markup().join(map(markup.answer, headlines.next_steps(found))))}


def _maker(key: str, found: Briefing) -> type:
    if key == "area" and found.supports("area"):
        return ThresholdPlots
    if key == "time" and found.supports("time") and found.shows_places:
        return TimePlots
    return DesignMap if key == "next" and found.design and found.includes("design") else MapPlot


class Card:
    def __init__(self, session: Session, viewport: Viewport, key: str, found: Briefing) -> None:
        self.key, self._maker, name = key, _maker(key, found), f"summary {key}"
        self._session, self._shows_places = session, found.shows_places
        self._heading, self._caveat, self._words = Text(), Text(name=f"{key}-caveat"), sentence_box(name)
        self._plots: Any
        controls: list[Any] = []
        if self._maker is ThresholdPlots:
            plots = self._plots = ThresholdPlots(viewport, "summary", full=False, height=_HEIGHT)
            follow_slider(session, plots)
            self._words, self._map, controls = plots.sentence, plots.probability, [plots.slider]
            self._map = self._map if found.shows_places else MapPlot(viewport, f"{name} map", _HEIGHT)
        elif self._maker is TimePlots:
            time = self._plots = TimePlots(viewport, name, _HEIGHT)
            self._map, controls = time.values, [row(time.play, time.time, css={"align-items": "flex-end"})]
        else:
            self._map = self._plots = self._maker(viewport, f"{name} map", _HEIGHT)
        self._caveat.stylesheets = [markup.STYLE + _WORDS]
        self._words.stylesheets, self._small = [markup.STYLE + _WORDS], dict(self._map.figure.styles)
        words = column(self._heading, self._words, self._caveat, *controls)
        picture = column(self._map.figure, css={"align-items": "center"})
        self.view = column(words, picture, css=_CARD | {"--answer": "1.08rem", "align-items": "start"})
        self.view.css_classes = [f"card-{key}"]

    def suits(self, found: Briefing) -> bool:
        return self._maker is _maker(self.key, found) and self._shows_places == found.shows_places

    def present(self, large: bool) -> None:
        self.view.styles = _SLIDE if large else {}
        self._map.figure.styles = _LARGE if large else self._small

    def show(self, found: Briefing, heading: str, words: Markup) -> None:
        self._heading.set(markup.heading(heading))
        finding = headlines.all_findings(found).get(self.key)
        below = markup.answer(finding.caveat) if finding and finding.caveat else Markup()
        if self._maker is ThresholdPlots:
            self._plots.show(found.area)
            # Another analyte stands in for an open one that cannot be fitted, and the limit is the open one's.
            self._plots.slider.disabled = found.study.data != self._session.study.data
            if not found.shows_places:
                _draw(self._map, self.key, found)
        else:
            self._words.text = str(words)
            if self._maker is TimePlots:
                self._plots.show(found.time)
            elif self._maker is DesignMap and found.design and found.worth and found.study.design:
                self._plots.show(found.design, found.backdrop, "Uncertainty left (darker is more)")
                below = markup.hint(detection_sentence(found.design, found.worth, found.study.design.goal))
            else:
                _draw(self._map, self.key, found)
        self._caveat.set(below)


def _draw(plot: MapPlot, key: str, found: Briefing) -> None:
    """Where the data support no map, the samples alone."""
    samples, mapped, subject, shown = found.shown_samples, found.map, found.subject, found.backdrop
    rows = found.overview.rows if key == "analytes" and found.overview else ()
    worst = next((row for row in rows if row.mapped and layers.is_mappable(row.mapped)), None)
    if key == "change" and found.changed and found.supports("change") and found.shows_places:
        show_change(plot, found.changed, shown)
    elif worst and worst.mapped and worst.mapped.targets and worst.mapped.probability is not None and worst.limit:
        plot.frame(
            f"{worst.name}: chance of being {worst.limit.side} the limit", replace(shown, limit=None), worst.mapped.xy
        )
        plot.field(Canvas(worst.mapped.targets), worst.mapped.probability, layers.CHANCE)
    elif mapped is None or not found.supports("map"):
        plot.frame(f"The samples{found.when}", shown)
        plot.colour(colours_for(style.labelled(subject.title, subject.unit), style.AMOUNT, samples.value))
        plot.sites(samples, samples.value)
    else:
        title, layer = f"{subject.title}{found.when}", layers.values(found, mapped)
        if key in ("where", "next") and found.has_limit and found.supports("area"):
            title, layer = "What can be said of each place", layers.classes(found)
        elif key in ("trust", "next"):
            title, layer = "How far off one place could be", layers.doubt(found, mapped)
        plot.frame(title, shown, samples)
        plot.field(Canvas(mapped.targets), *layer)
