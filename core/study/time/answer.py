"""The answer to: is it getting better over the years, and where not?"""

from dataclasses import dataclass

from core.predict.verdict import Verdict
from core.study.area.thresholds import is_example_limit, thresholds_of
from core.study.model.surprises import surprise_notes
from core.study.results.grade import Grade, grade_change
from core.study.run import Run
from core.study.siting.changes import doubt_of_change, graded
from core.study.time import course, site_trends
from core.study.time.course import TimeSeries
from core.study.time.site_trends import Trends


@dataclass(frozen=True, eq=False)
class TimeAnswer:
    """The time series of the whole area and its zones, and each site's own trend."""

    course: TimeSeries
    trends: Trends
    thresholds: tuple[float, ...]
    limit_is_example: bool
    verdict: Verdict
    dropped: str | None
    """A warning that the last survey left out the sites that were high."""
    surprise_notes: tuple[str, ...]
    """The warnings of the last survey's surprising results, which no site's own trend shows."""
    notes: tuple[str, ...]
    grade: Grade
    """Of the change from the first survey to the last: in the area beyond the limit, or with none set in the mean."""

    @property
    def threshold(self) -> float:
        """The study's limit."""
        return self.thresholds[0]


def time_answer(run: Run) -> TimeAnswer:
    """Follow the area and the sites through all surveys. Raises `OnlyOneSurvey` if there is only one."""
    series = course.time_series(run)
    thresholds = thresholds_of(run)
    is_example = is_example_limit(run)
    verdict = course.verdict(run, series)
    headline = series.whole.mean if is_example else series.whole.beyond[series.number_of(thresholds[0])]
    grade = grade_change(verdict, headline.change, float(headline.value[0]), tendency=headline.tendency)
    doubt = doubt_of_change(run, series.fitted, range(len(series.surveys)))
    notes = course.notes(run, series)
    return TimeAnswer(
        course=series,
        trends=site_trends.trends(run),
        thresholds=thresholds,
        limit_is_example=is_example,
        verdict=verdict,
        dropped=course.dropped(series),
        surprise_notes=surprise_notes(run, series.fitted, [len(series.surveys) - 1]),
        notes=(doubt.note, *notes) if doubt else notes,
        grade=graded(grade, doubt),
    )
