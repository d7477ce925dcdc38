"""The variable that is explored: the measured value, another column, or the model's residuals."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.errors import InputError, counted
from core.ingest.samples import LEAST_DETECTED, LEAST_SAMPLES, Samples
from core.ingest.times.periods import spoken
from core.ingest.values.transforms import Transform, make_transform
from core.model.observations import Observations
from core.spatial.sites import Sites, median_depth
from core.study.data import survey, variables
from core.study.memo import once_per_run
from core.study.model import checks, transforms
from core.study.model import stage as model
from core.study.model.inputs import Inputs, Selection, half_limits, inputs, rows_near_depth
from core.study.run import Run


@dataclass(frozen=True)
class Variable:
    samples: Samples
    survey: str | None
    name: str
    unit: str
    raw: Floats
    """The values in `unit`, with half the limit for a non-detect."""
    values: Floats
    """The values as transformed."""
    title: str
    notes: tuple[str, ...]
    data: Observations
    """For fits and tests, with a constant mean. It knows which values are intervals."""
    transform: Transform | None = None
    """The transform, if it is the measured value."""

    @property
    def label(self) -> str:
        """The title, for an axis."""
        return self.transform.label(self.name) if self.transform else self.title


@once_per_run
def explored_survey(run: Run) -> str | None:
    """The survey that is named; by default the latest, or the one with most detected values if that has too few."""
    samples = survey.samples(run)
    named = run.explore.survey or run.specification.survey
    label = samples.survey_named(named, "explore.survey" if run.explore.survey else "model.survey")
    if named is not None or label is None:
        return label
    sizes = {other: int(np.sum(samples.survey == other)) for other in reversed(samples.surveys)}
    least: float = LEAST_SAMPLES
    if run.study.model is not None and run.specification.history:
        # As in the test of dependence, which under the model of all surveys turns to a larger one sooner.
        least = max(least, min(2 * LEAST_SAMPLES, max(sizes.values()) / 2))
    detected = Counter(samples.survey[~samples.non_detect])
    varies = detected[label] >= LEAST_DETECTED and np.ptp(half_limits(samples)[samples.survey == label]) > 0
    if sizes[label] >= least and varies:
        return label
    return max(sizes, key=lambda other: (sizes[other] >= LEAST_SAMPLES, detected[other], sizes[other]))


def explored_depth(run: Run) -> float | None:
    """The depth at which the pattern across the area is explored; None with no depth.

    Pairs from all depths at once would count the change down the holes as noise.
    """
    samples = survey.samples(run)
    if samples.top is None:
        return None
    return median_depth(samples.depth) if run.explore.depth is None else run.explore.depth


def depth_notes(run: Run) -> tuple[str, ...]:
    """A note on which of the holes' samples are explored."""
    depth = explored_depth(run)
    if depth is None:
        return ()
    return (f"The pattern across the area is that of each hole's sample nearest to {depth:g} m deep (explore.depth).",)


def other_survey_notes(run: Run) -> tuple[str, ...]:
    """A note where the explored survey is not the mapped one, though the study did not ask for that."""
    explored = explored_survey(run)
    mapped = model.mapped_survey(run)
    if run.explore.survey or explored == mapped:
        return ()
    count = counted(int(np.sum(survey.samples(run).survey == mapped)), "sample")
    thin = spoken(str(mapped))
    return (f"The {count} of {thin} cannot give a variogram, so this is the fullest survey, {spoken(str(explored))}.",)


def modelling(run: Run) -> Run:
    """The run whose model maps the explored survey."""
    label = explored_survey(run)
    return run if label == model.mapped_survey(run) else run.under(run.specification.mapping(label))


def explored_inputs(run: Run, also: tuple[str, ...] = ()) -> Inputs:
    """The explored survey's samples that have the covariates in `also`, under the model's transform."""
    selection = Selection((explored_survey(run),), setting="explore", also=also, near_depth=explored_depth(run))
    return inputs(run, selection, transforms.best(run))


def explored_variable(run: Run) -> Variable:
    if run.explore.residuals:
        return _residuals(run)
    if run.explore.variable is None:
        return _measured_value(run)
    return _other_column(run, run.explore.variable)


def _exact(samples: Samples, values: Floats) -> Observations:
    return Observations.exact(Sites.at(samples.xy), values, np.ones((len(values), 1)))


def _residuals(run: Run) -> Variable:
    fitted = model.fitted(modelling(run))
    is_of_survey = fitted.rows_of(fitted.survey_index)
    rows = rows_near_depth(fitted.all_samples, is_of_survey, explored_depth(run))
    residuals = checks.residuals(run, fitted)[rows]
    title = f"residual of {fitted.transform.describe(fitted.name)}"
    samples = run.cache(Samples.take, fitted.all_samples, rows)
    return Variable(
        samples=samples,
        survey=explored_survey(run),
        name=title,
        unit="",
        raw=residuals,
        values=residuals,
        title=title,
        notes=fitted.inputs.notes,
        data=_exact(samples, residuals),
    )


def _measured_value(run: Run) -> Variable:
    explored = explored_inputs(run)
    samples = explored.samples
    notes = []
    if samples.non_detect.any():
        non_detects = counted(int(samples.non_detect.sum()), "non-detect")
        notes.append(f"In the variograms, half the limit stands for {non_detects}.")
    return Variable(
        samples=samples,
        survey=explored_survey(run),
        name=samples.name,
        unit=samples.unit,
        raw=half_limits(samples),
        values=explored.data.values,
        title=explored.transform.describe(samples.name),
        notes=tuple(notes),
        data=explored.data,
        transform=explored.transform,
    )


def _other_column(run: Run, asked: str) -> Variable:
    name = variables.named(run, asked, "explore.variable")
    everything = survey.samples(run)
    label = explored_survey(run)
    column = variables.at_samples(run, name)
    in_survey = (everything.survey == label) | (label is None)
    rows = rows_near_depth(everything, in_survey & column.known, explored_depth(run))
    if column.is_class or len(rows) < LEAST_SAMPLES or np.ptp(column.values[rows]) == 0:
        raise InputError(
            f"explore.variable: '{name}' needs at least {LEAST_SAMPLES} numbers that differ in this survey."
        )
    samples = run.cache(Samples.take, everything, rows)
    raw = column.values[rows]
    try:
        transform = make_transform(
            run.explore.transform, shift=0.0, power=None, values=raw, table=samples.table, column=name
        )
    except InputError:
        raise InputError(
            f"explore.transform: {run.explore.transform} is not defined for every '{name}'. Choose another."
        ) from None
    notes = column.notes
    lacking = int(np.sum(in_survey & ~column.known))
    if lacking:
        notes += (f"{counted(lacking, 'sample')} without a value of '{name}' not shown.",)
    values = transform.forward(raw)
    return Variable(
        samples=samples,
        survey=label,
        name=name,
        unit=everything.table.units.get(name, ""),
        raw=raw,
        values=values,
        title=transform.describe(name),
        notes=notes,
        data=_exact(samples, values),
    )
