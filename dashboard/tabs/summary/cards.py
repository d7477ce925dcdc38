"""A card for each finding: its number, its sentence, its grade and a live map. A card is built when first needed."""

from dataclasses import dataclass, field, replace
from importlib import resources
from typing import Any

from markupsafe import Markup

from dashboard.findings import markup, news
from dashboard.findings.answer_block import answer_block
from dashboard.findings.design import detection_sentence
from dashboard.plots.cleanup import CleanupPlots
from dashboard.plots.design import DesignMap
from dashboard.plots.maps import MapPlot
from dashboard.plots.threshold import ThresholdPlots, sentence_box
from dashboard.plots.time import TimePlots
from dashboard.plots.viewport import Viewport
from dashboard.plots.weighted import DistributionChart
from dashboard.report import headlines, trust
from dashboard.report.briefing import Briefing
from dashboard.report.content import NEXT, TRUST
from dashboard.report.finding import Badge, Finding
from dashboard.report.news import shown_news
from dashboard.report.next_steps import next_steps
from dashboard.state.session import Session
from dashboard.tabs.area.limit_controls import follow_slider
from dashboard.tabs.decide.cleanup_controls import follow_sliders
from dashboard.tabs.summary import card_maps
from dashboard.tabs.summary.card_maps import PageFigure
from dashboard.ui.layout import column, row
from dashboard.ui.panel_internals import Box
from dashboard.ui.widgets import Text
from dashboard.views.backdrop import NamedSite

SLIDE_ONLY = "news"
"""The key of the card that is seen only in a presentation, since the tab opens with its content."""
_HEIGHT = 320
_STYLE = markup.STYLE + (resources.files(__package__) / "cards.css").read_text("utf-8")
_LAYOUT = """
:host {
  grid-template: 1fr auto / minmax(0, 1fr); gap: 4px 3vw; align-items: start; padding: 10px 14px 6px;
  border: 1px solid #8884; border-radius: 10px; --figure-width: 100%
}
:host(.presented) {
  grid-template: auto / minmax(0, 2fr) minmax(0, 3fr); align-items: center; padding: 0; border: none;
  min-height: calc(100vh - 150px); --in-full: none; --scale: 1.45; --figure-height: calc(100vh - 190px)
}
:host(.presented.wordy) {grid-template-columns: minmax(0, 60em); justify-content: center}
@media (min-width: 1700px) {:host(.presented) {--scale: 2}}
@media (max-width: 1100px) {:host(.presented) {--scale: 1.2}}
@media (orientation: portrait) {
  :host(.presented) {grid-template: auto 1fr / minmax(0, 1fr); align-items: start; --figure-height: 55vh}
}
@media (max-width: 600px), (max-height: 500px) {:host(.presented) {--scale: 1; --figure-height: max(280px, 42vh)}}
"""


@dataclass(frozen=True)
class CardContent:
    """What one card shows."""

    heading: str
    words: Markup
    figure: PageFigure | None
    badge: Badge | None = None
    below: Markup = field(default_factory=Markup)
    """Any caveat, and the finding in full."""
    sites: tuple[NamedSite, ...] = ()


def contents(briefing: Briefing) -> dict[str, CardContent]:
    """Give each card's content, in the order of a report's first page."""
    cards = {finding.key: _of_finding(finding) for finding in headlines.findings(briefing)}
    line = Markup('<p class="sg-line"><b>{}</b> {}</p>')
    if latest := shown_news(briefing):
        lines = Markup().join(line.format(label, words) for label, words in news.items(latest))
        words = markup.answer(news.lead(latest)) + lines
        cards[SLIDE_ONLY] = CardContent(news.TITLE, words, None, below=markup.warnings(latest.notes))
    statement = Markup().join(line.format(label, words) for label, words in trust.statement(briefing))
    cards["trust"] = CardContent(TRUST, statement, "doubt" if briefing.supports("map") else None)
    step = Markup('<li class="sg-line">{}</li>')
    steps = Markup().join(step.format(markup.explained(words)) for words in next_steps(briefing))
    has_plan = (briefing.design or briefing.balanced) and briefing.includes("design")
    cards["next"] = CardContent(
        NEXT,
        Markup('<ol class="sg-steps">{}</ol>').format(steps),
        "design" if has_plan else None,
        below=_on_the_plan(briefing) if has_plan else Markup(),
    )
    return cards


def _of_finding(finding: Finding) -> CardContent:
    below = markup.warnings(filter(None, [finding.caveat]))
    if finding.headline != finding.sentence:
        below += markup.folded("In full", markup.text(finding.sentence))
    words = answer_block(finding.headline, finding.number)
    return CardContent(finding.question, words, finding.figure, badge=finding.badge, below=below, sites=finding.sites)


def _on_the_plan(briefing: Briefing) -> Markup:
    if design := briefing.design:
        detection = detection_sentence(design.plan, design.worth, design.goal)
        return markup.hint(detection) + markup.warnings(design.plan.field_notes)
    return markup.warnings(briefing.balanced.notes if briefing.balanced else ())


def _head(content: CardContent) -> Markup:
    badge = Markup()
    if content.badge:
        layout = Markup('<span class="sg-badge" style="background: {}">{}</span>')
        badge = layout.format(content.badge.colour, content.badge.words)
    return Markup('<div class="sg-topline">{}{}</div>').format(markup.heading(content.heading), badge)


def _layout(key: str, figure: PageFigure | None, briefing: Briefing) -> tuple[object, ...]:
    """All that a card is built from."""
    return figure, _has_slider(key, briefing), figure == "course" and briefing.has_limit


def _has_slider(key: str, briefing: Briefing) -> bool:
    """An area follows the limit's slider even where the data support no map of it."""
    return key == "area" and briefing.supports("area")


class Card:
    """One finding: a heading with its badge, its words, any caveat and controls, and a figure."""

    def __init__(
        self, session: Session, viewport: Viewport, key: str, *, figure: PageFigure | None, briefing: Briefing
    ) -> None:
        self.key = key
        self._session = session
        self._layout = _layout(key, figure, briefing)
        self._heading = Text()
        self._words = sentence_box(f"summary {key}")
        self._below = Text(name=f"{key}-caveat")
        self._plots: Any = None
        self._figure: Any = None
        controls = self._build_plots(viewport, figure, briefing)
        for text in (self._heading, self._words, self._below):
            text.stylesheets = [_STYLE]
        words = column(self._heading, self._words, self._below, *controls)
        figures: list[Any] = [self._figure] if self._figure else []
        drawn = column(*figures, css={"align-items": "center"})
        drawn.visible = bool(figures)
        self._classes = [f"card-{key}"] if figures else [f"card-{key}", "wordy"]
        self.view = Box(words, drawn, layout={"display": "grid"}, sheet=_LAYOUT, css_classes=self._classes)

    def _build_plots(self, viewport: Viewport, figure: PageFigure | None, briefing: Briefing) -> list[Any]:
        """Build the plots, choose the figure to show, and give the controls that go with it."""
        name = f"summary {self.key}"
        if _has_slider(self.key, briefing):
            self._plots = ThresholdPlots(viewport, "summary", full=False, height=_HEIGHT)
            follow_slider(self._session, self._plots)
            self._words = self._plots.sentence
            self._figure = self._plots.probability.figure if figure == "probability" else None
            return [self._plots.slider]
        if figure == "cleanup":
            self._plots = CleanupPlots(viewport, name, _HEIGHT)
            follow_sliders(self._session, self._plots)
            self._words = self._plots.sentence
            self._figure = self._plots.map.figure
            return [self._plots.confidence.slider, self._plots.budget.slider]
        if figure == "surveys":
            self._plots = TimePlots(viewport, name, _HEIGHT)
            self._figure = self._plots.values.figure
            return [row(self._plots.play, self._plots.time, css={"align-items": "flex-end"}, sheet="")]
        if figure == "course":
            self._plots = TimePlots(viewport, name, _HEIGHT)
            self._figure = self._plots.charts["beyond" if briefing.has_limit else "mean"].figure
        elif figure == "distribution":
            self._plots = DistributionChart(f"{name} chart", _HEIGHT)
            self._figure = self._plots.figure
        elif figure is not None:
            plot_type = DesignMap if figure == "design" else MapPlot
            self._plots = plot_type(viewport, f"{name} map", _HEIGHT)
            self._figure = self._plots.figure
        return []

    def suits(self, content: CardContent, briefing: Briefing) -> bool:
        """Tell whether the card can show this without being built anew."""
        return self._layout == _layout(self.key, content.figure, briefing)

    def present(self, *, large: bool) -> None:
        """Fill the screen as a slide, or go back into the grid."""
        self.view.css_classes = [*self._classes, "presented"] if large else self._classes

    def show(self, content: CardContent, briefing: Briefing) -> None:
        """Update the words and the figure in place."""
        self._heading.set(_head(content))
        self._below.set(content.below)
        if not isinstance(self._plots, ThresholdPlots | CleanupPlots):  # which write their own, to follow a slider
            self._words.text = str(content.words)
        self._draw(content, replace(briefing, backdrop=replace(briefing.backdrop, named=content.sites)))

    def _draw(self, content: CardContent, briefing: Briefing) -> None:
        plots = self._plots
        backdrop = briefing.backdrop
        if isinstance(plots, ThresholdPlots) and briefing.area:
            plots.show(replace(briefing.area, backdrop=backdrop))
            # Another analyte stands in for an open one that cannot be fitted, and the limit is the open one's.
            plots.slider.disabled = briefing.study.data != self._session.study.data
        elif isinstance(plots, CleanupPlots) and briefing.cleanup:
            plots.show(briefing.cleanup, backdrop, brief=True)
        elif isinstance(plots, TimePlots) and briefing.time:
            plots.show(replace(briefing.time, backdrop=replace(briefing.time.backdrop, named=content.sites)))
        elif isinstance(plots, DesignMap) and briefing.design:
            plots.show(briefing.design.plan, backdrop, "Uncertainty left (darker is more)")
        elif isinstance(plots, DesignMap) and briefing.balanced:
            plots.show_drawn(briefing.balanced, backdrop)
        elif isinstance(plots, DistributionChart) and briefing.weighted:
            plots.show(briefing.weighted)
        elif isinstance(plots, MapPlot) and content.figure:
            card_maps.draw(plots, content.figure, briefing)
