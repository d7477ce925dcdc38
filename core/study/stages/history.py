"""Every survey on its own, for plots through time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from core.errors import InputError
from core.model.solvers import MOST_EXACT
from core.predict.averages import Z90, Estimate, weighted_sums
from core.predict.exceedance import Extent
from core.progress import step
from core.study.stages import area, maps, model, survey
from core.study.stages.run import Run
from core.survey.samples import require_at_most

T = TypeVar("T")
_CELLS = 4000


@dataclass(frozen=True)
class History(Generic[T]):
    surveys: dict[str, T]
    notes: tuple[str, ...]


def _each_survey(run: Run, measure: Callable[[Run], T]) -> History[T]:
    run, labels = survey.coarser(run, _CELLS), survey.samples(run).surveys
    found, notes = {}, []
    for number, label in enumerate(labels):
        try:
            with step(f"Mapping survey {label}", number / len(labels)):
                found[label] = measure(run.edit({"model.survey": label}))
        except InputError as error:
            notes.append(f"Survey {label} is left out of the plot through time: {error}")
    if not found:
        raise InputError(
            notes[0] if notes else "A plot through time needs several surveys. Name their column as data.survey."
        )
    return History(found, tuple(notes))


def means(run: Run) -> History[Estimate]:
    """The area's mean on the model's scale, back-transformed: after a logarithm, its geometric mean."""
    settings = run.change

    def mean(run: Run) -> Estimate:
        require_at_most(len(model.model_inputs(run).data), MOST_EXACT, "An area's mean")
        fitted = model.as_asked(run)
        mapped = maps.predicted(run, fitted)
        terms = [(mapped.places, mapped.weights[None] / mapped.weights.sum())]
        centre, variance = run.cache(weighted_sums, fitted.kriging, mapped.targets, terms)
        value, low, high = mapped.transform.inverse(centre + Z90 * np.sqrt(variance) * [0, -1, 1]).tolist()
        return Estimate(value, (low, high))

    alone: dict[str, object] = {
        "trend": list(settings.trend),
        "family": settings.family,
        "non_detects": settings.non_detects,
    }
    alone |= {"history": settings.history, "method": "penalised" if settings.history else "reml"}
    return _each_survey(run.edit({"model": alone}), mean)


def extents(run: Run, threshold: float) -> History[Extent]:
    return _each_survey(run, lambda one: area.exceeded(one, threshold).extent)
