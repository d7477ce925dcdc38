"""The Time tab's page: the maps and the time series of the whole area, each site's trend, and where it changes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from core.errors import InputError
from core.explore.site_trends import LEAST_TIMES
from core.study import preflight
from core.study.measure.refining import refined
from core.study.run import Run
from core.study.time.answer import time_answer
from core.study.time.course import OnlyOneSurvey
from dashboard.findings import markup
from dashboard.findings.badges import answer_trust
from dashboard.findings.time import MOST_NAMED_SITES, centre_sentence, mean_sentences, quantities, slope_table
from dashboard.plots.time import TimePlots, TrendMaps
from dashboard.report.wording.sites import located
from dashboard.state.examples import example
from dashboard.tabs.area.limit_controls import follow_slider
from dashboard.tabs.time.sites import SiteTrendViews
from dashboard.ui.layout import row, stage
from dashboard.ui.part import Part
from dashboard.ui.tab import details
from dashboard.ui.widgets import Notes, Text, button
from dashboard.views.time import SitesView, TimeView, sites_view, time_view


class TimeOverview(Part[tuple[TimeView, SitesView]]):
    """The answer, a player through the surveys, the slopes, the sites, and the maps of the trend."""

    def build(self) -> list[Any]:
        plots = TimePlots(self.viewport, "time")
        self.plots = plots
        follow_slider(self.session, plots)
        self.trend_maps = TrendMaps(self.viewport, "time")
        self.sites = SiteTrendViews(self.viewport)
        self.with_answer = Notes(self.session.edit, name="with-answer")
        self.dropped_sites = Text(name="dropped-sites")
        self.trust = Text(name="time-trust")
        self.method = Text(name="time-method")
        self.facts = Text(name="time-facts")
        self.slopes = Text(name="slopes")
        self.centre = Text(name="centre")
        self.series_row = row()
        self.trend_row = row()
        self.example_button = button(
            "Open the groundwater example", lambda: self.session.open(example("groundwater")), visible=False
        )
        self.leading = [self.example_button]
        player = row(plots.play, plots.time, css={"align-items": "flex-end"}, sheet="")
        large_map = stage(
            plots.probability.figure,
            plots.charts["beyond"].figure,
            plots.zone,
            self.method,
            first=[player, plots.slider, self.trust],
        )
        self.sites_fold = details("Each site's own trend", self.sites.view)
        return [
            plots.sentence,
            self.dropped_sites,
            self.with_answer.view,
            large_map,
            self.notes.view,
            self.sites_fold,
            details("The values, their mean and their slopes", self.facts, self.series_row, self.slopes),
            details("Where it changes", self.centre, self.trend_row),
        ]

    def compute(self, run: Run) -> Iterator[tuple[TimeView, SitesView]]:
        preflight.check_time(run)
        for answer in refined(run, time_answer):
            view = time_view(run, answer)
            sites = sites_view(run, view)
            rising = [site.site for site in view.trends.sites if site.trend == "rising"]
            named = located(rising[:MOST_NAMED_SITES], sites.samples)
            yield replace(view, backdrop=replace(view.backdrop, named=named)), sites

    def finish(self, error: InputError | None) -> None:
        """Offer an example where the study has too few surveys."""
        super().finish(error)
        self.example_button.visible = isinstance(error, OnlyOneSurvey)

    def show(self, result: tuple[TimeView, SitesView]) -> None:
        view, sites = result
        self.plots.show(view)
        self.trend_maps.show(view)
        self._place_figures(view)
        self.dropped_sites.set(markup.warnings([view.dropped] if view.dropped else []))
        self.trust.set(answer_trust("Change", view.grade, view.verdict, said=[view.dropped]))
        self.method.set(markup.hint(_how_to_read(view)))
        self.facts.set(markup.text(mean_sentences(view.course)))
        self.slopes.set(slope_table(view.course, view.threshold))
        self.centre.set(
            markup.text(centre_sentence(view.course)),
            markup.hint("A slope is that of a straight line through all surveys. Each cell's chance stands alone."),
        )
        self.with_answer.set(view.surprise_notes)
        self.notes.set(note for note in (*view.notes, *view.trends.notes) if note not in view.surprise_notes)
        self.sites.show(sites, view.noun)
        self.sites_fold.visible = bool(sites.sites)

    def _place_figures(self, view: TimeView) -> None:
        """A chart that is hidden from the start finds no ranges, so one with nothing to show stays off the page."""
        series_figures = [self.plots.values.figure]
        series_figures += [self.plots.charts[name].figure for name in quantities(view.course) if name != "beyond"]
        trend_figures = [self.trend_maps.chance.figure, self.trend_maps.slope.figure]
        if view.course.centre:
            trend_figures.append(self.trend_maps.path)
        for holder, figures in ((self.series_row, series_figures), (self.trend_row, trend_figures)):
            if len(holder.objects) != len(figures):
                holder.objects = figures


def _how_to_read(view: TimeView) -> str:
    hint = "Ranges in brackets, and bands, are 90% intervals. Every survey informs every map."
    if not view.trends.sites:
        hint += f" No {view.noun} has the {LEAST_TIMES} visits that a trend of its own needs."
    return hint
