"""The samples of one or two surveys, made ready for a model: transformed, with their trend."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from core.arrays import Floats, Objects
from core.errors import counted
from core.model.censored import Censoring
from core.model.observations import Observations
from core.model.trend import Term, Trend, Values, columns_of, make_trend
from core.study.stages import survey, variables
from core.study.stages.run import Run
from core.survey.covariates import Column
from core.survey.samples import Samples, SetAside, require_enough
from core.survey.sites import Sites
from core.survey.transforms import Transform, make_transform


@dataclass(frozen=True, eq=False)
class Inputs:
    """The samples are grouped by survey, and each survey has its own columns of the trend matrix."""

    samples: Samples
    surveys: tuple[str | None, ...]
    transform: Transform
    trends: tuple[Trend, ...]
    covariates: Values
    data: Observations
    """With half the limit for each non-detect."""
    censoring: Censoring | None
    set_aside: tuple[SetAside, ...]
    notes: tuple[str, ...]

    @property
    def trend(self) -> Trend:
        return self.trends[0]

    def trend_at(self, covariates: Values, rows: int, which: int = 0) -> Floats:
        """Rows of the trend matrix for places in survey number `which`."""
        blocks: list[Floats] = [np.zeros((rows, len(trend.names))) for trend in self.trends]
        blocks[which] = self.trends[which].matrix(covariates, rows)
        return np.hstack(blocks)


def inputs(
    run: Run, surveys: tuple[str | None, ...], trend: tuple[str, ...], setting: str, also: tuple[str, ...] = ()
) -> Inputs:
    """`also` names further covariates that every sample must have."""
    terms, data = variables.terms(run, trend, setting), run.study.data
    columns = {name: variables.at_samples(run, name) for name in (*columns_of(terms), *also)}
    return run.cache(
        _prepare, survey.samples(run), surveys, (data.transform, data.shift, data.power), terms, columns, setting
    )


def _prepare(
    everything: Samples,
    surveys: tuple[str | None, ...],
    scale: tuple[str, float, float | None],
    terms: tuple[Term, ...],
    columns: Mapping[str, Column],
    setting: str,
) -> Inputs:
    number = np.full(len(everything), -1)
    for position, label in enumerate(surveys):
        number[(everything.survey == label) | (label is None)] = position
    notes, set_aside = [note for column in columns.values() for note in column.notes], []
    for name, column in columns.items():
        if (lacking := (number >= 0) & ~column.known).any():
            set_aside += [SetAside(int(line), f"covariate {name} is missing") for line in everything.lines[lacking]]
            notes.append(f"{counted(int(lacking.sum()), 'sample')} without a value of '{name}' set aside.")
            number[lacking] = -1
    groups = [np.flatnonzero(number == position) for position in range(len(surveys))]
    for label, rows in zip(surveys, groups, strict=True):
        require_enough(everything.take(rows), label, tuple(set_aside))
    rows = np.concatenate(groups)
    samples = everything.take(rows)
    filled = half_limits(samples)
    transform = make_transform(*scale, filled, samples.lines, samples.name, samples.unit)
    parts = [{name: column.values[group] for name, column in columns.items()} for group in groups]
    trends = tuple(make_trend(terms, part, len(group), setting) for part, group in zip(parts, groups, strict=True))
    matrix = block_diag(*(t.matrix(part, len(group)) for t, part, group in zip(trends, parts, groups, strict=True)))
    data = Observations(Sites.at(samples.xy, number[rows]), transform.forward(filled)[:, None], matrix)
    below = np.flatnonzero(samples.non_detect)
    censoring = Censoring(below, transform.forward(samples.value[below])) if len(below) else None
    covariates: dict[str, Objects] = {name: column.values[rows] for name, column in columns.items()}
    return Inputs(samples, surveys, transform, trends, covariates, data, censoring, tuple(set_aside), tuple(notes))


def half_limits(samples: Samples) -> Floats:
    return np.where(samples.non_detect, samples.value - np.abs(samples.value) / 2, samples.value)
