"""The study's samples as permanent plots, with a value for each plot and year."""

import numpy as np

from core.arrays import Ints, Objects
from core.design.dynamics import Plots
from core.errors import InputError, counted
from core.ingest.samples import Samples
from core.ingest.values.kinds import Kind
from core.ingest.values.transforms import transform_for
from core.io.notation.names import levels
from core.settings.scale import Scale
from core.spatial.sites import place_numbers
from core.study.data import survey
from core.study.model import inputs, transforms
from core.study.model.inputs import plotted_values
from core.study.run import Run

LEAST_PLOTS = 5
"""That were visited more than once."""
_MOST_YEARS = 200


class NoRevisits(InputError):
    """The same plots must have been visited in several surveys."""


def permanent_plots(run: Run) -> tuple[Plots, tuple[str, ...]]:
    """The study's plots, and notes on how their values were taken."""
    return run.cache(_tabulate, survey.samples(run), transforms.best(run), inputs.kind(run))


def plotted_scale(run: Run) -> str:
    """What the plots' values are, such as "log(zinc)"."""
    samples = survey.samples(run)
    return transform_for(transforms.best(run), samples, inputs.kind(run)).label(samples.name)


def _tabulate(samples: Samples, scale: Scale, kind: Kind) -> tuple[Plots, tuple[str, ...]]:
    if len(samples.surveys) < 2:
        raise NoRevisits("Roving plots need the same plots in several years. Name the year's column as data.survey.")
    plot_of_sample = _plot_names(samples)
    names = levels(plot_of_sample)
    years = _every_year(samples.surveys)
    plot = _positions(plot_of_sample, names)
    cell = _positions(samples.survey, years) * len(names) + plot
    transform = transform_for(scale, samples, kind)
    values = transform.forward(plotted_values(samples, transform))
    visits = np.bincount(cell, minlength=len(years) * len(names))
    means = np.bincount(cell, values, len(visits)) / np.where(visits, visits, np.nan)
    table = means.reshape(len(years), -1)

    is_revisited = np.isfinite(table).sum(axis=0) > 1
    if is_revisited.sum() < LEAST_PLOTS:
        raise NoRevisits(
            f"Roving plots need at least {LEAST_PLOTS} plots that were visited more than once. Check data.site."
        )
    xy = np.column_stack([np.bincount(plot, axis) / np.bincount(plot) for axis in samples.xy.T])
    plots = Plots(names=names, xy=xy, values=table, years=years)
    if not np.nanmax(np.abs(plots.centred)) > 1e-12 * np.abs(values).max():
        raise InputError(f"No plot's '{samples.name}' ever changes, so there are no dynamics. Check data.value.")

    notes = []
    if (visits > 1).any():
        cases = counted(int(np.sum(visits > 1)), "case")
        notes.append(f"Where a plot has several values in one survey ({cases}), their mean is used.")
    if samples.non_detect.any():
        notes.append("For the roving plots, half the limit stands for each non-detect.")
    return plots, tuple(notes)


def _plot_names(samples: Samples) -> Objects:
    """The plot of each sample: its site, or else its place."""
    is_named = samples.site.astype(bool)
    if is_named.all():
        return samples.site
    if is_named.any():
        raise InputError(f"{samples.table.locate(samples.lines[~is_named])}: the plot has no name. Add it.")
    return np.array([f"plot {number + 1}" for number in place_numbers(samples.xy)], dtype=object)


def _every_year(surveys: tuple[str, ...]) -> tuple[str, ...]:
    """Surveys that are whole numbers keep their gaps, so the years between them are filled in."""
    if not all(label.isdecimal() for label in surveys):
        return surveys
    first = int(surveys[0])
    last = int(surveys[-1])
    if last - first >= _MOST_YEARS:
        return surveys
    return tuple(str(year) for year in range(first, last + 1))


def _positions(labels: Objects, ordered: tuple[str, ...]) -> Ints:
    """The position of each label in `ordered`."""
    position_of = {label: position for position, label in enumerate(ordered)}
    return np.array([position_of[label] for label in labels])
