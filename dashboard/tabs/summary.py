"""Summary: the answers on one screen, and the files to take away."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from core.study.stages.run import Run
from dashboard.findings import markup
from dashboard.plots.viewport import Viewport
from dashboard.report import files
from dashboard.report.briefing import QUESTIONS, Briefing, Cards, gather
from dashboard.state.session import Session
from dashboard.tabs.area import follow_slider, set_threshold
from dashboard.ui.controls import Controls
from dashboard.ui.layout import column, row
from dashboard.ui.part import Part
from dashboard.ui.tab import Tab, group
from dashboard.ui.transfers import Download
from dashboard.ui.widgets import Text, button

_GRID = {
    "display": "grid",
    "grid-template-columns": "repeat(auto-fit, minmax(max(235px, 22%), 1fr))",
    "gap": "4px 18px",
}
_CARD_STYLE = ".sg-answer {font-size: clamp(1rem, 1.2vw, 1.5rem); min-height: 5.4em}"
_MISSING = {
    "change": "There is only one survey, so nothing can be said about change.",
    "design": "No next survey has been planned yet.",
}


class Overview(Part[Briefing]):
    def build(self) -> list[Any]:
        self.heading, self.cards, self.missing = (
            Text(name="title"),
            Cards(self.viewport, 350, _CARD_STYLE),
            Text(name="missing"),
        )
        follow_slider(self.session, self.cards.threshold)
        self.boxes = {
            key: column(Text(markup.heading(question)), *self.cards.models(key), visible=False)
            for key, question in QUESTIONS.items()
        }
        self.no_limit = Text(name="no-limit")
        box = self.controls.number(
            "exceedance.thresholds", "Limit", "", changes=partial(set_threshold, self.session),
            read=lambda run: next(iter(run.exceedance.thresholds), None), width=130, sizing_mode=None,
        )  # fmt: skip
        self.asking = row(self.no_limit, box, css={"align-items": "center"}, visible=False)
        self.plan = button("Plan one on the Design tab", lambda: self.session.param.update(tab="Design"))
        return [
            self.heading,
            self.asking,
            column(*self.boxes.values(), css=_GRID),
            self.missing,
            self.plan,
        ]

    def compute(self, run: Run) -> Iterator[Briefing]:
        yield from gather(files.as_shown(run))

    def show(self, result: Briefing) -> None:
        study = result.study
        self.heading.set(markup.title(study.title or "Summary"), markup.text(study.notes), markup.hint(study.credit))
        self.asking.visible = bool(result.example_limit)
        self.no_limit.set(markup.warnings([f"{result.example_limit} Type the limit that applies."]))
        answered = self.cards.show(result)
        for key, box in self.boxes.items():
            box.visible = key in answered
        absent = {"change": result.surveys < 2, "design": study.design is None}
        self.missing.set(markup.hint(" ".join(words for key, words in _MISSING.items() if absent[key])))
        self.plan.visible = absent["design"]


def build(session: Session, viewport: Viewport) -> Tab:
    controls = Controls(session)
    present = button(
        "Present", lambda: session.param.update(presenting=True), primary=True, sizing_mode="stretch_width", margin=4
    )
    sidebar = [
        controls.text("title", "Title", ""),
        controls.text("notes", "Notes", "Shown under the title, and in the report.", lines=4),
        present,
        group(
            "Take away",
            Download(
                session, "Report", "One HTML file that opens anywhere, and prints to PDF.", files.report_file
            ).view,
            Download(
                session,
                "All results",
                "GeoTIFF, GeoPackage, CSV, a workbook, figures and the report, zipped.",
                files.results_file,
            ).view,
            Download(
                session,
                "Save the study",
                "The settings with all their data; open it with Load samples.",
                files.study_file,
            ).view,
        ),
    ]
    return Tab(sidebar, Overview(session, viewport))
