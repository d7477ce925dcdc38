"""What is new, at the head of the Summary tab; and the reports that have been issued."""

from collections.abc import Iterator
from typing import Any

from markupsafe import Markup

from core.errors import Offer
from core.settings.issued import Issued
from core.study.news.answer import News
from core.study.news.issuing import issuing
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import markup, news, restated
from dashboard.report import files
from dashboard.report.news import EVENT_RULES, RESTATING_RULES
from dashboard.state.session import Session
from dashboard.ui.part import Part
from dashboard.ui.transfers import Download
from dashboard.ui.widgets import Offers, Text

_MOST_ROWS = 200
_HINT = "Saves the PDF, and keeps what it says with the study. The next report then tells what is new since."


def news_block(latest: News | None) -> Markup:
    """The lead and the items, with their tables folded under them."""
    if latest is None:
        return Markup()
    line = Markup("<li><b>{}</b> {}</li>")
    lines = Markup().join(line.format(label, markup.explained(words)) for label, words in news.items(latest))
    parts = [markup.heading(news.TITLE), markup.text(news.lead(latest))]
    if lines:
        parts.append(Markup('<ul class="sg-list">{}</ul>').format(lines))
    return Markup().join([*parts, markup.warnings(latest.notes), _tables(latest)])


def _tables(latest: News) -> Markup:
    tables = []
    if events := news.event_rows(latest):
        tables.append(
            markup.table(news.EVENT_HEADER, news.fairly_cut(events, _MOST_ROWS, most_new_sites=_MOST_ROWS), left=4)
        )
        rest = f"These are {_MOST_ROWS} of {len(events):,}; “All results” has all. " if len(events) > _MOST_ROWS else ""
        tables.append(markup.hint(rest + EVENT_RULES))
    if figures := restated.rows(latest):
        tables += [markup.table(restated.HEADER, figures), markup.hint(RESTATING_RULES)]
    return markup.folded("All of it, in tables", Markup().join(tables)) if tables else Markup()


class IssueReport(Download):
    """A button that saves the report as a PDF, and then keeps what it said with the study."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Issue the report", _HINT, self._make_and_record)
        self._made: tuple[Study, Issued] | None = None

    def _make_and_record(self, run: Run) -> tuple[str, bytes]:
        name, content = files.report_file(run, "pdf")
        self._made = run.study, files.report_record(files.as_shown(run))
        return name, content

    def receive(self, result: tuple[str, bytes]) -> None:
        super().receive(result)
        if self._made is None:
            return
        study, report = self._made
        if (study.folder, study.data.file) == (self.session.study.folder, self.session.study.data.file):
            self.session.edit(issuing(self.session.study, report))
        else:
            self.session.message = "The report was saved, but not kept as issued, since another study is open now."


class IssuedReports(Part[tuple[Issued, ...]]):
    """What each issued report said, the latest first."""

    def build(self) -> list[Any]:
        self._text = Text(name="issued")
        self._withdraw = Offers(self.session.edit)
        return [self._text, self._withdraw.view]

    def compute(self, run: Run) -> Iterator[tuple[Issued, ...]]:
        yield run.study.issued

    def show(self, result: tuple[Issued, ...]) -> None:
        entries = [
            markup.folded(f"Report of {report.date}", markup.bullets(report.findings)) for report in reversed(result)
        ]
        self._text.set(markup.heading("Issued reports"), *entries)
        without_last = {"issued": list(result[:-1]) or None}
        self._withdraw.set(Offer(f"Withdraw the report of {report.date}", without_last) for report in result[-1:])
