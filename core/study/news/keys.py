"""The `news` results."""

from typing import Any, get_args

from core.study.news.answer import News
from core.study.news.events import AnalyteNews, EventKind, SiteEvent
from core.study.news.restating import Restatement
from core.study.results.outputs import Outputs, rows_to_table


def add_news(news: News, outputs: Outputs) -> None:
    """Add the events, as keys and as a table, and what became of the last report's figures."""
    events = [_event_keys(*pair) for kind in get_args(EventKind) for pair in news.events(kind)]
    outputs.summary["news"] = {
        "since_report": news.report.date if news.report else None,
        "surveys": news.surveys,
        "files": news.files,
        "new_results": {analyte.name: analyte.new_results for analyte in news.analytes},
        "events": events,
        "restated": _restated_keys(news.restatement) if news.restatement else [],
    }
    if events:
        outputs.tables["news"] = rows_to_table(events)
    outputs.warn(news.notes)


def _event_keys(analyte: AnalyteNews, event: SiteEvent) -> dict[str, Any]:
    before = event.before
    return {
        "kind": event.kind,
        "analyte": analyte.name,
        "site": event.site,
        "survey": event.result.survey,
        "qualifier": event.result.qualifier,
        "value": event.result.value,
        "unit": analyte.unit,
        "limit": analyte.limit.value if analyte.limit else None,
        "beyond_limit": event.is_beyond,
        "earlier_visits": event.earlier_visits,
        "worst_before_qualifier": before.qualifier if before else None,
        "worst_before": before.value if before else None,
        "slope": event.slope,
    }


def _restated_keys(restatement: Restatement) -> list[dict[str, Any]]:
    verdicts = [
        {"analyte": said.name, "survey": said.survey, "figure": "verdict", "then": said.verdict, "now": verdict}
        for said, verdict in restatement.verdicts
    ]
    figures = [
        {
            "analyte": restated.said.name,
            "survey": restated.said.survey,
            "figure": restated.figure,
            "then": restated.then[0],
            "then_interval": restated.then[1:] or None,
            "now": restated.now[0] if restated.now else None,
            "now_interval": restated.now[1:] or None,
            "outside_interval": restated.is_outside_interval,
        }
        for restated in restatement.figures
    ]
    return [*verdicts, *figures]
