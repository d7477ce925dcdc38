"""The answer to: what is new?"""

from dataclasses import dataclass, replace

import numpy as np

from core.settings.issued import Issued
from core.study.data import survey
from core.study.news.events import AnalyteNews, EventKind, SiteEvent, analyte_news
from core.study.news.restating import Restatement, restate
from core.study.news.watched import has_past, last_report, new_rows, watched
from core.study.run import Run
from core.study.time import site_trends
from core.version import __version__


@dataclass(frozen=True)
class News:
    """What the new samples show, for the open analyte and every other that has a limit."""

    analytes: tuple[AnalyteNews, ...]
    surveys: tuple[str, ...]
    """Those that hold a new sample."""
    files: tuple[str, ...]
    """The later deliveries that do."""
    report: Issued | None
    """The issued report since which they are new, if there is one."""
    notes: tuple[str, ...]
    has_revisions: bool = False
    """Whether those deliveries changed earlier results, which then count among the new."""
    restatement: Restatement | None = None
    """Of that report. An early answer has none."""

    @property
    def new_results(self) -> int:
        return sum(analyte.new_results for analyte in self.analytes)

    @property
    def has_other_version(self) -> bool:
        """Whether another version of Sawgrass made the report."""
        return self.report is not None and self.report.version not in ("", __version__)

    def events(self, kind: EventKind) -> list[tuple[AnalyteNews, SiteEvent]]:
        """Those of one kind: first the ones beyond their limit, and then the nearest to it."""

        def gravity(pair: tuple[AnalyteNews, SiteEvent]) -> tuple[bool, float]:
            analyte, event = pair
            if analyte.limit is None or analyte.limit.value == 0:
                return event.is_beyond, -np.inf
            past_limit = (event.result.value - analyte.limit.value) / abs(analyte.limit.value)
            return event.is_beyond, past_limit if analyte.side == "over" else -past_limit

        pairs = [(analyte, event) for analyte in self.analytes for event in analyte.of_kind(kind)]
        return sorted(pairs, key=gravity, reverse=True)


def early_news(run: Run) -> News | None:
    """What the samples alone show. None for a study that has no past."""
    if not has_past(run):
        return None
    watching = watched(run)
    surveys = watching.surveys
    latest_survey = surveys[-1] if surveys else None
    are_new = [new_rows(run, analyte.samples, latest_survey) for analyte in watching.analytes]
    paired = list(zip(watching.analytes, are_new, strict=True))
    with_new = {label for analyte, is_new in paired for label in analyte.samples.survey[is_new]}
    new_surveys = tuple(label for label in surveys if label in with_new)
    # One revised result does not make its survey a new one, in which sites could have been missed.
    known_before = {label for analyte, is_new in paired for label in analyte.samples.survey[~is_new]}
    just_sampled = tuple(label for label in new_surveys if label == latest_survey or label not in known_before)
    if run.study.data.weight:  # a probability survey draws its sites anew, and owes none a visit
        just_sampled = ()
    deliveries = {int(number) for analyte, is_new in paired for number in analyte.samples.delivery[is_new]}
    file_names = survey.table(run).later_names
    analytes = tuple(
        run.cache(
            analyte_news,
            analyte.name,
            analyte.samples,
            analyte.limit,
            is_new=is_new,
            visits=site_trends.visits(analyte.run),
            trends=site_trends.trends(analyte.run),
            earlier_trends=site_trends.trends_without(analyte.run, is_new),
            surveys=surveys,
            new_surveys=just_sampled,
        )
        for analyte, is_new in paired
    )
    return News(
        analytes,
        surveys=new_surveys,
        files=tuple(file_names[number - 1] for number in sorted(deliveries - {0})),
        report=last_report(run),
        notes=watching.notes,
        has_revisions=any(survey.deliveries(run)[number - 1].revisions for number in deliveries - {0}),
    )


def with_restatement(run: Run, news: News) -> News:
    """Add what has become of the last report's figures, for which its survey is mapped again."""
    if news.report is None:
        return news
    restatement = restate(run, news.report, watched(run))
    return replace(news, restatement=restatement, notes=news.notes + restatement.notes)
