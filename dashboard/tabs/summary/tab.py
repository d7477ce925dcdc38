"""Summary: the findings of the report's first page, each with a live map, and the files to take away."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from core.settings.report import Report
from core.study.analytes.answer import scope
from core.study.results.answers import gather, gather_all
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import markup
from dashboard.plots.viewport import Viewport
from dashboard.report import files, headlines
from dashboard.report.briefing import Briefing, briefing_of, briefings
from dashboard.report.news import shown_news
from dashboard.state.session import Session
from dashboard.tabs.area.limit_controls import limit_box
from dashboard.tabs.summary.cards import Card, contents
from dashboard.tabs.summary.news import IssuedReports, IssueReport, news_block
from dashboard.tabs.summary.slides import Slides
from dashboard.ui.controls import Controls
from dashboard.ui.layout import PHONE, column, row
from dashboard.ui.part import Part
from dashboard.ui.tab import OnlyIf, Tab, group
from dashboard.ui.transfers import Download, Upload
from dashboard.ui.widgets import Text, button

_GRID = {
    "display": "grid",
    "grid-template-columns": "repeat(auto-fill, minmax(min(100%, max(320px, 23%)), 1fr))",
    "gap": "14px",
}
_TITLE = PHONE + " {:host {flex-wrap: wrap} :host > :first-of-type {flex-basis: 100% !important}}"
_SECTIONS = {
    "news": "What is new",
    "compliance": "Does it comply",
    "cleanup": "What to clean up",
    "management": "Zones to manage",
    "found": "What was found",
    "area": "How much, and where",
    "change": "What changed",
    "time": "Through time",
    "analytes": "Other analytes",
    "design": "The next survey",
    "appendix": "Appendix",
}
_DOWNLOADS: dict[str, tuple[str, Callable[[Run], tuple[str, bytes]]]] = {
    "PDF": ("The report, with page numbers, to send or print.", partial(files.report_file, form="pdf")),
    "Word": ("The same, to finish yourself.", partial(files.report_file, form="docx")),
    "Report": ("The same as one HTML file, whose sliders work offline.", files.report_file),
    "All results": ("GeoTIFF, GeoPackage, CSV, a workbook, figures and the report, zipped.", files.results_file),
    "Save the study": ("The settings with all their data; open it with Load samples.", files.study_file),
}


class SummaryCards(Part[Briefing]):
    """The title over a grid of cards. It asks for a limit and for a plan where the study has none."""

    def build(self) -> list[Any]:
        self.heading = Text(name="title")
        self.news = Text(name="news")
        self.no_limit = Text(name="no-limit")
        self.missing = Text(name="missing")
        self.cards: dict[str, Card] = {}
        self.grid = column(css=_GRID)
        self.slides = Slides(self.session)
        box = limit_box(self.controls, width=130, sizing_mode=None)
        self.asking = row(self.no_limit, box, css={"align-items": "center"}, visible=False)
        self.plan = button("Plan one on the Design tab", lambda: self.session.param.update(tab="Design"))
        present = button("Present", lambda: self.session.param.update(presenting=True), primary=True)
        pdf = Download(self.session, "PDF", *_DOWNLOADS["PDF"])  # on a phone the sidebar is closed
        title = row(
            self.heading,
            present,
            column(pdf.view, css={"width": "auto", "flex": "none", "padding-right": "8px"}),
            sheet=_TITLE,
        )
        self._above = column(title, self.news, self.notes.view, self.asking)
        self._below = column(self.missing, self.plan)
        self.session.follow(self._show_mode, "presenting")
        return [self._above, self.grid, self.slides.view, self._below]

    def _show_mode(self) -> None:
        presenting = self.session.presenting
        self._above.visible = self._below.visible = not presenting
        self.grid.styles = {"grid-template-columns": "100%"} if presenting else {}

    def compute(self, run: Run) -> Iterator[Briefing]:
        """The first cards come as their answers do. Those that are on the page stay there until all are renewed."""
        settled = scope(files.as_shown(run))
        if self.cards:
            yield briefing_of(gather_all(settled))
        else:
            yield from briefings(gather(settled))

    def show(self, result: Briefing) -> None:
        study = result.study
        self.heading.set(markup.title(result.title), markup.text(study.notes), markup.hint(study.credit))
        self.news.set(news_block(shown_news(result)))
        self.notes.set(result.notes)
        self.asking.visible = bool(result.example_limit)
        self.no_limit.set(markup.warnings([f"{result.example_limit} Type the limit that applies."]))
        self._show_cards(result)
        small_print = headlines.INTERVALS
        if study.design is None:
            small_print += " No next survey has been planned yet."
        self.missing.set(markup.hint(small_print))
        self.plan.visible = study.design is None

    def _show_cards(self, briefing: Briefing) -> None:
        shown = []
        for key, content in contents(briefing).items():
            if key not in self.cards or not self.cards[key].suits(content, briefing):
                self.cards[key] = Card(self.session, self.viewport, key, figure=content.figure, briefing=briefing)
            self.cards[key].show(content, briefing)
            shown.append(self.cards[key])
        self.slides.set(shown)
        views = [card.view for card in shown]
        if views != self.grid.objects:
            self.grid.objects = views


def _with_logo(run: Run, path: Path) -> Study:
    from dashboard.report.document import logo

    run = run.edit({"report.logo": str(path)})
    logo(run)  # refuses a picture that cannot be used
    return run.study


def _section_controls(controls: Controls, key: str, title: str) -> list[Any]:
    def included(run: Run) -> bool:
        return key in run.study.report.sections

    def chosen(on: bool) -> Mapping[str, object]:
        now = set(controls.session.study.report.sections)
        wanted = now | {key} if on else now - {key}
        return {"report.sections": [section for section in Report().sections if section in wanted]}

    comment = controls.text(f"report.comments.{key}", lines=2, label=f"Comment: {title.lower()}")
    switch = controls.switch(
        "report.sections",
        changes=chosen,
        read=included,
        label=title,
        hint="In the report, if the study answers it or it has a comment.",
    )
    return [switch, controls.only_if(included, comment)]


def build(session: Session, viewport: Viewport) -> Tab:
    """Build the Summary tab."""
    controls = Controls(session)
    no_logo = button("Remove the logo", lambda: session.edit({"report.logo": None}), margin=4)
    sidebar = [
        controls.text("title"),
        controls.text("notes", lines=3),
        group(
            "First page",
            controls.text("report.author"),
            controls.text("report.date"),
            controls.select("report.paper", {"A4": "a4", "Letter": "letter"}),
            Upload(session, "Logo", "A PNG or JPEG.", _with_logo).view,
            controls.only_if(lambda run: run.study.report.logo, no_logo),
            folded=True,
        ),
        group(
            "Sections and comments",
            *(control for key, title in _SECTIONS.items() for control in _section_controls(controls, key, title)),
            folded=True,
        ),
        group("Take away", *(Download(session, label, *download).view for label, download in _DOWNLOADS.items())),
        IssueReport(session).view,
    ]
    issued = OnlyIf(session, lambda: session.study.issued, partial(IssuedReports, session, viewport))
    return Tab(sidebar, SummaryCards(session, viewport), issued)
