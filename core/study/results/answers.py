"""The one gathering of a study's answers. The result files, the report and the Summary tab all read it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

from core.ingest.samples import Samples
from core.study.analytes.answer import AnalytesAnswer, AnalyteScope
from core.study.area.answer import AreaAnswer, area_answer
from core.study.area.class_shares import ClassShares, class_shares
from core.study.change.answer import ChangeAnswer, change_answer
from core.study.cleanup.answer import CleanupAnswer, cleanup_answer
from core.study.compliance.answer import ComplianceAnswer, compliance_answer
from core.study.data import survey
from core.study.design.answer import DesignAnswer, RovingAnswer, design_answer, roving_answer
from core.study.design.balanced import BalancedSample, balanced_sample, is_balanced
from core.study.management.answer import ManagementAnswer, management_answer
from core.study.model.answer import ModelAnswer, model_answer
from core.study.model.surprises import Surprise, surprises
from core.study.news.answer import News, early_news, with_restatement
from core.study.results.grade import Grade, shows_pattern
from core.study.run import Run
from core.study.siting.answer import SitingAnswer, siting_answer
from core.study.time.answer import TimeAnswer, time_answer
from core.study.time.course import OnlyOneSurvey
from core.study.weighted.answer import WeightedAnswer, weighted_answer


@dataclass(frozen=True, eq=False)
class Answers:
    """An answer for each question that the study asks, and None for the others."""

    run: Run
    """With the analyte open that the answers describe."""
    samples: Samples
    """Of all surveys."""
    analytes: AnalytesAnswer | None = None
    news: News | None = None
    model: ModelAnswer | None = None
    area: AreaAnswer | None = None
    siting: SitingAnswer | None = None
    weighted: WeightedAnswer | None = None
    class_shares: ClassShares | None = None
    compliance: ComplianceAnswer | None = None
    cleanup: CleanupAnswer | None = None
    management: ManagementAnswer | None = None
    change: ChangeAnswer | None = None
    time: TimeAnswer | None = None
    no_time_notes: tuple[str, ...] = ()
    """Why the question of time has no answer, though the study asks it."""
    roving: RovingAnswer | None = None
    design: DesignAnswer | None = None
    balanced: BalancedSample | None = None
    """In place of `design`, where the goal is a probability sample."""

    @property
    def grades(self) -> dict[str, Grade]:
        """The grades of the "map", "area", "mean", "total", "cleanup", "change" and series through "time", if any."""
        grades = {
            "map": self.model.grade if self.model else None,
            "area": self.area.grade if self.area else None,
            "mean": self.area.mean_grade if self.area else None,
            "total": self.area.total_grade if self.area else None,
            "cleanup": self.cleanup.grade if self.cleanup else None,
            "change": self.change.grade if self.change else None,
            "time": self.time.grade if self.time else None,
        }
        return {name: grade for name, grade in grades.items() if grade}

    @property
    def surprises(self) -> tuple[Surprise, ...]:
        """The surprising results of the mapped survey, or else of the latest one; the greatest first."""
        if self.model:
            return surprises(self.model.fitted, [self.model.fitted.survey_index])
        if self.time:
            return surprises(self.time.course.fitted, [len(self.time.course.surveys) - 1])
        if self.change:
            return surprises(self.change.changed.fitted, self.change.changed.survey_indices[1:])
        return ()

    def supports(self, name: str) -> bool:
        """Tell whether there is an answer of that name among the `grades`, and the data support it."""
        grade = self.grades.get(name)
        return grade is not None and grade.is_supported

    @property
    def shows_places(self) -> bool:
        """Whether maps may be shown, as against averages alone."""
        if self.model:
            return shows_pattern(self.model.verdict)
        if self.time:
            return shows_pattern(self.time.verdict)
        return self.change is not None and shows_pattern(self.change.changed.verdict)


def gather(scope: AnalyteScope) -> Iterator[Answers]:
    """Yield ever fuller answers, the quick ones first, so that a page can show them as they come."""
    run = scope.run
    study = run.study
    answers = Answers(run, survey.samples(run), analytes=scope.analytes, news=early_news(scope.with_limit or run))
    if study.model or study.exceedance or study.dependence or study.cleanup:
        model = model_answer(run)
        area = area_answer(run, model.verdict) if study.exceedance else None
        answers = replace(answers, model=model, area=area, siting=siting_answer(run) if area else None)
    if study.exceedance:
        answers = replace(answers, weighted=weighted_answer(run), class_shares=class_shares(run))
    if study.compliance:
        answers = replace(answers, compliance=compliance_answer(scope.with_limit or run))
    if study.management:
        answers = replace(answers, management=management_answer(run))
    yield answers
    if study.cleanup:
        answers = replace(answers, cleanup=cleanup_answer(run))
        yield answers
    if study.change:
        answers = replace(answers, change=change_answer(run))
        yield answers
    if study.time:
        try:
            answers = replace(answers, time=time_answer(run))
        except OnlyOneSurvey as error:
            answers = replace(answers, no_time_notes=(str(error),))
        yield answers
    if answers.news and answers.news.report:
        answers = replace(answers, news=with_restatement(scope.with_limit or run, answers.news))
        yield answers
    if study.roving:
        answers = replace(answers, roving=roving_answer(run))
        yield answers
    if is_balanced(run):
        yield replace(answers, balanced=balanced_sample(run))
    elif study.design:
        yield replace(answers, design=design_answer(run))


def gather_all(scope: AnalyteScope) -> Answers:
    """Answer every question that the study asks."""
    return deque(gather(scope), maxlen=1)[0]
