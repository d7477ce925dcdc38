"""Every result that is beyond its limit: where, when, how deep and how many times."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from core.arrays import Flags, Floats, Objects
from core.ingest.samples import Samples
from core.ingest.times.decimal_years import date_columns
from core.predict.sample_share import sides
from core.study.data import survey
from core.study.measure.ground import shapes
from core.study.run import Run
from core.study.time import site_trends


@dataclass(frozen=True, eq=False)
class Exceedances:
    """The samples of all surveys that are beyond a limit: the latest survey first, and in each the worst first."""

    limit: float
    side: str
    lines: Mapping[str, Objects]
    """The columns that say where each is written."""
    xy: Floats
    values: Floats
    non_detect: Flags
    above: Flags
    surveys: Objects
    sites: Objects
    """A site with no name is called by its coordinates."""
    dates: Objects
    """As the file gives them; or else the survey's label, or None."""
    zones: Objects
    """The zones and polygons that hold each sample, or None."""
    top: Floats | None
    bottom: Floats | None
    """In metres."""
    depths: tuple[str, ...]
    """The same in words, in the file's unit; empty where the samples have no depth."""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def ratios(self) -> Floats:
        """The value over the limit, or the limit over the value for a minimum; NaN unless both are over 0."""
        positive = np.where((self.values > 0) & (self.limit > 0), self.values, np.nan)
        return positive / self.limit if self.side == "over" else self.limit / positive


def exceedances(run: Run, limit: float, side: str) -> Exceedances:
    """List the open analyte's results that are known to be beyond the limit."""
    samples = survey.samples(run)
    rows = np.flatnonzero(sides(samples, limit, side)[0])
    survey_number = {label: number for number, label in enumerate(samples.surveys)}
    recency = [survey_number.get(label, 0) for label in samples.survey[rows]]
    severity = samples.value[rows] if side == "over" else -samples.value[rows]
    rows = rows[np.lexsort((-severity, np.negative(recency)))]
    beyond = samples.take(rows)
    sites = np.where(beyond.site.astype(bool), beyond.site, site_trends.visits(run).site[rows])
    return Exceedances(
        limit=limit,
        side=side,
        lines=beyond.table.line_columns(beyond.lines),
        xy=beyond.xy,
        values=beyond.value,
        non_detect=beyond.non_detect,
        above=beyond.above,
        surveys=beyond.survey,
        sites=sites,
        dates=_dates(run, beyond),
        zones=_zones(run, beyond),
        top=beyond.top,
        bottom=beyond.bottom,
        depths=() if beyond.top is None else tuple(map(beyond.depth_label, range(len(beyond)))),
    )


def _dates(run: Run, samples: Samples) -> Objects:
    headers = [] if run.study.data.survey_columns else date_columns(samples.table, survey.columns(run))
    header = next((header for header in headers if header in samples.table.columns), None)
    if header is None:
        return samples.survey
    cells = samples.table.columns[header]
    return np.where(cells.astype(bool), cells, samples.survey)


def _zones(run: Run, samples: Samples) -> Objects:
    holding: list[list[str]] = [[] for _ in range(len(samples))]
    for name, outline in shapes(run).items():
        for row in np.flatnonzero(shapely.intersects_xy(outline, *samples.xy.T)):
            holding[row].append(name)
    return np.array(["; ".join(names) or None for names in holding], dtype=object)
