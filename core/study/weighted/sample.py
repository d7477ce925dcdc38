"""A study's design weights: the offer of a column that may hold them, and the weighted sites of any survey and zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from core.arrays import Flags, Floats, Ints
from core.errors import Advice, InputError, Offer, counted, listing
from core.ingest.samples import Samples
from core.ingest.values.weights import NO_WEIGHTS, are_surely_weights, read_weights, weight_columns
from core.io.notation.names import find, fold, labels, levels
from core.io.notation.numbers import Spelling, rough_numbers
from core.io.table import Table
from core.predict.design_based.sites import WeightedSites
from core.spatial.sites import place_numbers
from core.study.data import survey
from core.study.measure.ground import shapes
from core.study.run import Run

SPARE = "spare"
"""The role of a planned site that is sampled only in place of another."""
_MOST_SUBPOPULATIONS = 200


@dataclass(frozen=True, eq=False)
class ProbabilitySample:
    """The samples of all surveys with their design weights."""

    samples: Samples
    column: str
    weights: Floats
    site: Ints
    """The same number for the samples of one survey that share a place, a name and a weight."""
    identity: Ints
    """The same number for a site in all surveys, by its name or its place."""

    def rows(self, label: str | None) -> Flags:
        """The samples of one survey that have a weight."""
        return (self.weights > 0) & (self.samples.survey == label)

    def sites(self, rows: Flags) -> WeightedSites:
        """The sites of these samples, which are of one survey."""
        _, first, site, counts = np.unique(self.site[rows], return_index=True, return_inverse=True, return_counts=True)
        identity = self.identity[rows][first]
        # Two sites at one place cannot both be the site of another survey.
        is_repeat = pd.Series(identity).duplicated().to_numpy()
        return WeightedSites(
            xy=self.samples.xy[rows][first],
            weights=self.weights[rows][first],
            identity=np.where(is_repeat, -1 - self.site[rows][first], identity),
            averaging=sparse.csr_array((1 / counts[site], (site, np.arange(len(site))))),
        )


def probability_sample(run: Run) -> ProbabilitySample:
    """Read the weights of a study that names their column."""
    samples = survey.samples(run)
    name = run.study.data.weight or ""
    try:
        column = samples.table.header(name, "data.weight")
    except InputError as error:
        raise InputError(str(error), [NO_WEIGHTS]) from None
    if column in samples.value_columns:
        raise InputError(
            f"'{column}' is both data.value and data.weight. Choose the measured column as the value.", [NO_WEIGHTS]
        )
    return run.cache(_read, samples, column, run.spelling)


def _read(samples: Samples, column: str, spelling: Spelling) -> ProbabilitySample:
    weights = read_weights(samples.table, column, spelling)
    place = place_numbers(samples.xy)
    rows = pd.DataFrame({"survey": samples.survey, "place": place, "name": samples.site, "weight": weights})
    site = rows.groupby(list(rows.columns), dropna=False).ngroup().to_numpy()
    place_of_name = rows.groupby("name", dropna=False)["place"].transform("min").to_numpy()
    identity = np.where(samples.site.astype(bool), place_of_name, place)
    return ProbabilitySample(samples, column, weights=weights, site=site, identity=identity)


def subpopulations(run: Run) -> dict[str, Flags]:
    """The samples of each class of `data.subpopulation`, of each zone, and of a drawn polygon."""
    samples = survey.samples(run)
    members = {}
    if name := run.study.data.subpopulation:
        header = samples.table.header(name, "data.subpopulation")
        classes = labels(samples.table.columns[header])
        names = levels(classes)
        if len(names) > _MOST_SUBPOPULATIONS:
            raise InputError(
                f"'{header}' has {len(names):,} different labels, and data.subpopulation may have up to "
                f"{_MOST_SUBPOPULATIONS}. Choose a column such as a region.",
                [Offer("Do without it", {"data.subpopulation": None})],
            )
        members = {label: classes == label for label in names}
        if not classes.astype(bool).all():
            members[f"No {header}"] = ~classes.astype(bool)
    for zone, outline in shapes(run).items():
        members.setdefault(zone, shapely.intersects_xy(outline, *samples.xy.T))
    return members


def candidates(run: Run) -> list[str]:
    """The columns that may hold design weights, also in a table of the sites' coordinates."""
    tables = filter(None, (survey.table(run), survey.coordinates_table(run)))
    return [header for table in tables for header in run.cache(weight_columns, table)]


def guessed_weights(run: Run) -> dict[str, object]:
    """The settings for the one column that can only hold design weights, and for what a plan's file says of them."""
    certain = list(dict.fromkeys(filter(are_surely_weights, candidates(run))))
    if len(certain) != 1:
        return {}
    guesses: dict[str, object] = {"data.weight": certain[0]}
    for table in filter(None, (survey.table(run), survey.coordinates_table(run))):
        population = table.find("population")
        stated = levels(labels(table.columns[population])) if population else ()
        if len(stated) == 1:
            guesses["data.population"] = stated[0]
        stratum = table.find("stratum")
        if stratum and 1 < len(levels(labels(table.columns[stratum]))) <= _MOST_SUBPOPULATIONS:
            guesses["data.subpopulation"] = stratum
    return guesses


def offer_notes(run: Run) -> tuple[str, ...]:
    """A warning where a column may hold design weights, until the study takes it or declines."""
    data = run.study.data
    if data.weight is not None:
        return ()
    value_columns = survey.samples(run).value_columns
    headers = [header for header in dict.fromkeys(candidates(run)) if header not in value_columns]
    if not headers:
        return ()
    advice = Advice(
        f"{listing([repr(header) for header in headers], 4)} may hold the design weights of a probability survey, "
        "and no figure uses them. Means and shares that ignore such weights can be far off. To use them, set "
        "data.weight."
    )
    offers = [Offer(f"Use {header} as design weights", {"data.weight": header}) for header in headers[:4]]
    return (advice.offering(*offers, Offer("They are not design weights", NO_WEIGHTS.changes)),)


def sample_notes(run: Run, sample: ProbabilitySample) -> tuple[str, ...]:
    """Warnings of samples with no weight, of sites with several samples, and of weights with no sample."""
    samples = sample.samples
    notes = []
    has_weight = sample.weights > 0
    if not has_weight.all():
        lines = samples.lines[~has_weight]
        notes.append(
            f"{counted(len(lines), 'sample')} without a weight in '{sample.column}' ({samples.table.cite(lines)}) "
            "count in the map, but not in the weighted figures."
        )
    repeated = int(np.sum(np.bincount(sample.site[has_weight]) > 1))
    if repeated:
        notes.append(
            f"At {counted(repeated, 'site')}, several samples of one survey share the site's weight: they were "
            "averaged, and the weight counts once."
        )
    lost = run.cache(_lost_lines, survey.table(run), sample)
    if len(lost):
        notes.append(
            f"{counted(len(lost), 'row')} with a weight ({samples.table.cite(lost)}) had no usable result. The "
            "weighted figures describe the part of the population that could be assessed, and the rest may differ."
        )
    return tuple(notes)


def _lost_lines(table: Table, sample: ProbabilitySample) -> Ints:
    """The lines that were set aside though they have a weight. A spare site that was not needed is no loss."""
    is_lost = np.isin(table.lines, [row.line for row in sample.samples.set_aside if not row.by_choice]) & table.sound
    if sample.column in table.columns:
        is_lost &= rough_numbers(table.columns[sample.column]) > 0
    if role := find("role", table.columns):
        is_lost &= np.array([fold(cell) != SPARE for cell in table.columns[role]])
    return table.lines[is_lost]
