"""The answer to: what changed between two surveys?"""

from dataclasses import dataclass

from core.study.change import stage as change
from core.study.change.stage import Changed
from core.study.results.grade import Grade, grade_change
from core.study.run import Run
from core.study.siting.changes import graded


@dataclass(frozen=True, eq=False)
class ChangeAnswer:
    """The change of the mean and of each place."""

    changed: Changed
    model_name: str
    """That of the model of all surveys, or of a rung of the ladder."""
    smallest: float
    """The least change that counts, in the unit of the map."""
    confidence: float
    grade: Grade
    """Of the change in the whole area's mean."""


def change_answer(run: Run, model_name: str | None = None) -> ChangeAnswer:
    """Measure and grade the change, by default under the model that the study's tests choose."""
    model_name = model_name or change.chosen(run)
    changed = change.changed(run, model_name)
    mean = changed.whole
    grade = grade_change(changed.verdict, mean.difference, mean.before.value, tendency=mean.tendency)
    return ChangeAnswer(
        changed=changed,
        model_name=model_name,
        smallest=run.change.smallest,
        confidence=run.change.confidence,
        grade=graded(grade, changed.siting_doubt),
    )
