"""The answer to: how much of the area is over the limit?"""

from dataclasses import dataclass, replace

from core.predict.map import Map
from core.predict.verdict import Verdict
from core.progress import report
from core.study.area import stage as area
from core.study.area.evidence import Evidence
from core.study.area.stage import Exceeded
from core.study.area.stock import one_density
from core.study.area.thresholds import is_example_limit, thresholds_of
from core.study.data import rounds
from core.study.depth.volume import Volume, volume
from core.study.measure.simulating import simulated
from core.study.model import checks, maps
from core.study.model import stage as model
from core.study.model.by_hand import set_by_hand
from core.study.model.fitted import Fitted
from core.study.model.surprises import Surprise, surprise_notes, surprises
from core.study.results.grade import Grade, grade_area, grade_mean, with_gaps, with_open_siting
from core.study.run import Run
from core.study.siting import question as siting
from core.study.siting import records


@dataclass(frozen=True, eq=False)
class AreaAnswer:
    """The area beyond each threshold, with the mean and any total. The first threshold is the study's limit."""

    fitted: Fitted
    map: Map
    exceeded: tuple[Exceeded, ...]
    """One for each threshold."""
    side: str
    confidence: float
    threshold_sd: float
    anchored: bool
    is_example: bool
    """Whether the threshold is only there to have something to show."""
    surprise_notes: tuple[str, ...]
    """The warnings of the mapped survey's surprising results. They are among the notes too."""
    by_hand: tuple[str, ...]
    """The parameters of the model that the study sets, in place of their estimates."""
    on_rounds: tuple[str, ...]
    """Whether the file's rounds were pooled or kept apart, where that needs saying, with the offer of the other."""
    on_siting: tuple[str, ...]
    """A warning of labels that are not understood, in the column of how the sites were chosen."""
    siting_is_open: bool
    """Whether it matters how the sites were chosen, and nobody has said."""
    volumes: tuple[Volume, ...] = ()
    """In a study in depth, one for each threshold."""
    verdict: Verdict | None = None
    grades: tuple[Grade, ...] = ()
    """Of the area beyond each threshold. An early answer has neither these nor a verdict."""
    mean_grade: Grade | None = None
    """Of the mean and the total. There is none without simulations, or for presences, whose mean is the area."""
    total_grade: Grade | None = None
    """Of a total that takes one bulk density for all the ground, and so is less sure than the mean."""

    @property
    def at_limit(self) -> Exceeded:
        """The results at the first threshold."""
        return self.exceeded[0]

    @property
    def threshold(self) -> float:
        return self.at_limit.threshold

    @property
    def evidence(self) -> Evidence:
        """The weak points in the evidence at the first threshold."""
        return self.at_limit.evidence

    @property
    def mean_is_borrowed(self) -> bool:
        """Whether the mean rests mainly on other surveys. A few high sites that were left out can carry it alone."""
        mean = self.at_limit.concentration
        is_over_every_sample = mean is not None and mean.value > self.fitted.samples.value.max()
        return self.evidence.is_borrowed or (self.evidence.left_out_high_sites and is_over_every_sample)

    @property
    def grade(self) -> Grade | None:
        """The grade of the area beyond the first threshold."""
        return self.grades[0] if self.grades else None

    @property
    def surprises(self) -> tuple[Surprise, ...]:
        """The surprising results of the mapped survey, the greatest first."""
        return surprises(self.fitted, [self.fitted.survey_index])

    @property
    def notes(self) -> tuple[str, ...]:
        in_depth = self.volumes[0].notes if self.volumes else ()
        return (*self.fitted.notes, *self.map.notes, *self.at_limit.notes, *in_depth, *self.on_siting)


def early_area_answer(run: Run) -> AreaAnswer:
    """Measure the expected areas alone, which need no simulation and no check of the model."""
    return _measure(run, with_intervals=False)


def area_grade(run: Run, beyond: Exceeded, verdict: Verdict) -> Grade:
    """The grade of an area beyond a limit, wherever it is shown."""
    grade = beyond.evidence.on_area(grade_area(verdict, beyond.extent, anchored=run.exceedance.anchored))
    return with_open_siting(grade) if siting.is_open(run, model.fitted(run)) else grade


def area_answer(run: Run, verdict: Verdict | None = None) -> AreaAnswer:
    """Measure the areas with their intervals, and grade them. Pass the model's verdict if it is at hand."""
    answer = _measure(run, with_intervals=True)
    verdict = verdict or checks.verdict(run)
    grades = tuple(area_grade(run, beyond, verdict) for beyond in answer.exceeded)
    mean_grade = _mean_grade(run, answer, verdict)
    if answer.siting_is_open:
        mean_grade = mean_grade and with_open_siting(mean_grade)
    total_grade = _total_grade(run, answer, mean_grade)
    return replace(answer, verdict=verdict, grades=grades, mean_grade=mean_grade, total_grade=total_grade)


def _measure(run: Run, *, with_intervals: bool) -> AreaAnswer:
    settings = run.exceedance
    fitted = model.fitted(run)
    mapped = maps.predicted(run)
    thresholds = thresholds_of(run)
    exceeded = []
    volumes = []
    for number, threshold in enumerate(thresholds):
        report("Measuring the area", number / len(thresholds))
        exceeded.append(area.exceeded(run, threshold, with_intervals=with_intervals))
        if fitted.has_depth:
            volumes.append(volume(run, threshold, with_intervals=with_intervals))
    return AreaAnswer(
        fitted=fitted,
        map=mapped,
        exceeded=tuple(exceeded),
        volumes=tuple(volumes),
        side=settings.side,
        confidence=settings.confidence,
        threshold_sd=settings.threshold_sd,
        anchored=settings.anchored,
        is_example=is_example_limit(run),
        surprise_notes=surprise_notes(run, fitted, [fitted.survey_index]),
        by_hand=set_by_hand(run),
        on_rounds=rounds.notes(run),
        on_siting=records.notes(run),
        siting_is_open=siting.is_open(run, fitted),
    )


def _mean_grade(run: Run, answer: AreaAnswer, verdict: Verdict) -> Grade | None:
    mean = answer.at_limit.concentration
    drawn = simulated(run)
    if drawn is None or mean is None or answer.fitted.transform.kind.name == "presence":
        return None
    tail_note = run.cache(area.tail_note, drawn, answer.fitted.all_samples)
    basis = answer.at_limit.basis
    under_counted = bool(answer.at_limit.total_doubt and basis and basis.plot_area)
    grade = grade_mean(verdict, mean, rests_on_tail=bool(tail_note), under_counted=under_counted)
    return with_gaps(grade, borrowed=answer.mean_is_borrowed, high_limits=False)


def _total_grade(run: Run, answer: AreaAnswer, mean_grade: Grade | None) -> Grade | None:
    basis = answer.at_limit.basis
    if mean_grade is None or basis is None or not basis.has_one_density:
        return None
    against_samples = one_density(run)
    if against_samples and against_samples.is_far_off:
        return Grade("not supported", ("wrong density",))
    level = "approximate" if mean_grade.is_supported else mean_grade.level
    return Grade(level, ("one density", *mean_grade.causes))
