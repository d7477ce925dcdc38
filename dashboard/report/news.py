"""What is new: the head of the report's first page, its section, and the record of a report that is issued."""

from collections.abc import Iterator

from core.settings.issued import Issued
from core.study.news.answer import News
from core.study.news.events import LEAST_VISITS_FOR_A_RECORD
from core.study.news.issuing import issued_report
from dashboard.findings import news as words
from dashboard.findings import restated
from dashboard.report import headlines
from dashboard.report.briefing import Briefing
from dashboard.report.content import Block, ItemList, ListItem, Prose, TextTable

_MOST_ROWS = 60
EVENT_RULES = (
    f"A record is worse than every result of {LEAST_VISITS_FOR_A_RECORD} or more earlier visits. A site began to rise "
    "if its trend is clear with the new results, and was not without them. It was missed if it has gone longer without "
    "a usable result than between any of its last five surveys, or than usual if it was last found beyond its limit."
)
RESTATING_RULES = (
    "Each figure is of the same survey and limit as in that report. Later surveys inform the maps of earlier ones, so "
    "an estimate can move though no result of its own survey has changed."
)


def shown_news(briefing: Briefing) -> News | None:
    """The news, unless the study has none or its author leaves them out."""
    return briefing.news if briefing.includes("news") else None


def news_opening(briefing: Briefing) -> list[Prose | ItemList]:
    """What leads the first page."""
    news = shown_news(briefing)
    if news is None:
        return []
    blocks: list[Prose | ItemList] = [Prose(words.TITLE, "heading"), Prose(" ".join([words.lead(news), *news.notes]))]
    if items := words.brief_items(news):
        blocks.append(ItemList(tuple(ListItem(item.words, item.label) for item in items)))
    return blocks


def news_blocks(briefing: Briefing) -> Iterator[Block]:
    """The section, with every event and every restated figure. There is none where both are lacking."""
    news = briefing.news
    if news is None:
        return
    events = words.event_rows(news)
    figures = restated.rows(news)
    if events or figures:
        yield Prose(words.lead(news), "lead")
    if events:
        caption = "Each site's news, the gravest of each kind first."
        rows = tuple(words.fairly_cut(events, _MOST_ROWS))
        if len(rows) < len(events):
            caption += f" These are {len(rows)} of {len(events):,}; news.csv has all."
        yield TextTable(caption, words.EVENT_HEADER, rows, left=frozenset(range(4)))
        yield Prose(EVENT_RULES, "small")
    if figures and news.report:
        caption = f"Figures of the report of {news.report.date} that have moved, with 90% intervals."
        yield TextTable(caption, restated.HEADER, tuple(figures))
        yield Prose(f"{RESTATING_RULES} {restated.other_causes(news)}".strip(), "small")


def record_of(briefing: Briefing) -> Issued:
    """What the report of this briefing says, to keep with the study."""
    news = shown_news(briefing)
    findings = [finding.words for finding in headlines.findings(briefing)]
    return issued_report(briefing, [*(words.sentences(news, words.brief_items(news)) if news else ()), *findings])
