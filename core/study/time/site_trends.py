"""The samples by site and time: each site's own trend, and its latest value."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from core.arrays import Flags, Floats, Ints, Objects
from core.errors import counted
from core.explore import site_trends
from core.explore.site_trends import MOST_TIMES, SiteTrend
from core.ingest.samples import Samples
from core.predict.averages import Z90
from core.predict.exceedance import quantile
from core.spatial.frame import Frame
from core.study.data import survey
from core.study.model.fitted import Fitted
from core.study.run import Run


@dataclass(frozen=True, eq=False)
class Visits:
    """Where and when each sample was taken."""

    site: Objects
    time: Floats
    """NaN where it is unknown."""
    per: Literal["year", "survey"]
    """The unit of time: the surveys are counted where the samples have no dates."""


@dataclass(frozen=True)
class Trends:
    sites: tuple[SiteTrend, ...]
    """The trend of each site that has enough samples."""
    per: Literal["year", "survey"]
    notes: tuple[str, ...]

    def count(self, trend: site_trends.Trend) -> int:
        return sum(site.trend == trend for site in self.sites)


@dataclass(frozen=True, eq=False)
class Site:
    """A site that was sampled at more than one time."""

    name: str
    xy: Floats
    rows: Ints
    """Its samples that have a time, the earliest first."""
    trend: SiteTrend | None
    """None where the times are too few."""


def visits(run: Run) -> Visits:
    return run.cache(_visits, survey.samples(run), survey.frame(run))


def trends(run: Run) -> Trends:
    return run.cache(_trends, survey.samples(run), visits(run), run.seed)


def trends_without(run: Run, left_out: Flags) -> Trends:
    """The trends as they would be without some of the samples."""
    return run.cache(_trends_without, survey.samples(run), visits(run), left_out, run.seed)


def _trends_without(samples: Samples, visited: Visits, left_out: Flags, seed: int) -> Trends:
    return _trends(samples.take(~left_out), Visits(visited.site[~left_out], visited.time[~left_out], visited.per), seed)


def sites(run: Run) -> tuple[Site, ...]:
    """The revisited sites: the rising first, then the falling, and each kind by its p-value."""
    return run.cache(_sites, survey.samples(run), visits(run), trends(run))


def band(fitted: Fitted, xy: Floats) -> Floats:
    """(3, surveys): the median of a new sample at a sampled place, and its 90% interval, in the data's unit."""
    _, row = KDTree(fitted.all_samples.xy).query(xy[None])
    covariates = {name: values[row] for name, values in fitted.inputs.covariates.items()}
    first, *others = (fitted.locate(xy[None], covariates, index) for index in range(len(fitted.surveys)))
    prediction, _ = fitted.ensemble.predict(sum(others, first))
    return np.array([fitted.transform.inverse(quantile(prediction, score)) for score in (0, -Z90, Z90)])


def latest(run: Run, side: str = "over") -> Ints:
    """The row of each site's latest sample. Of several at that time, a detected one, and the farthest toward `side`."""
    samples = survey.samples(run)
    visited = visits(run)
    worse = (samples.value, ~samples.non_detect) if side == "over" else (-samples.value, samples.non_detect)
    order = np.lexsort((*worse, np.nan_to_num(visited.time, nan=-np.inf)))
    is_superseded = pd.Series(visited.site[order]).duplicated(keep="last").to_numpy()
    return np.sort(order[~is_superseded])


def _sites(samples: Samples, visited: Visits, tested: Trends) -> tuple[Site, ...]:
    table = pd.DataFrame({"site": visited.site, "time": visited.time, "value": samples.value}).dropna()
    table = table[table.groupby("site")["time"].transform("nunique") > 1].sort_values(["time", "value"])
    trend_by_name = {trend.site: trend for trend in tested.sites}
    revisited = [
        Site(str(name), xy=samples.xy[rows.index[-1]], rows=rows.index.to_numpy(), trend=trend_by_name.get(str(name)))
        for name, rows in table.groupby("site")
    ]
    kinds = get_args(site_trends.Trend)

    def rank(site: Site) -> tuple[int, float]:
        return (kinds.index(site.trend.trend), site.trend.p_value) if site.trend else (len(kinds), 1)

    return tuple(sorted(revisited, key=rank))


def _visits(samples: Samples, frame: Frame) -> Visits:
    by_date = np.isfinite(samples.time).mean() >= 0.8 or len(samples.surveys) < 2
    time = samples.time
    if not by_date:
        number = {label: index for index, label in enumerate(samples.surveys)}
        time = np.array([number[label] for label in samples.survey], dtype=float)
    coordinates = np.round(frame.to_source(samples.xy), 6) + 0.0  # adding 0 turns −0 into 0
    places = np.array([f"{x:.9g}, {y:.9g}" for x, y in coordinates], dtype=object)
    names = np.where(samples.site.astype(bool), samples.site, places)

    if samples.top is not None:  # a hole that took several days to drill is one visit
        visit = [places, pd.factorize(samples.survey)[0]]
        time = pd.Series(time).groupby(visit).transform("min").to_numpy()

    def revisits(sites: Objects) -> int:
        return len(pd.DataFrame({"site": sites, "time": time}).drop_duplicates()) - len(set(sites))

    # Names that are new at each visit to a place are those of samples, not of sites.
    by_place = revisits(places) > 4 * revisits(names) or _are_reused(names, samples.xy)
    return Visits(places if by_place else names, time, "year" if by_date else "survey")


def _are_reused(names: Objects, xy: Floats) -> bool:
    """Whether most names that recur do so far apart, as when each survey numbers its own sites from 1."""
    groups = pd.DataFrame(xy).groupby(names)
    reach = np.hypot(*(groups.max() - groups.min())[groups.size() > 1].to_numpy().T)
    return bool(len(reach)) and bool(np.median(reach) > 0.05 * np.hypot(*np.ptp(xy, axis=0)))


def _trends(samples: Samples, visited: Visits, seed: int) -> Trends:
    dated = np.isfinite(visited.time)
    site = visited.site[dated]
    time = visited.time[dated]
    tested = site_trends.site_trends(
        site, time, samples.value[dated], below=samples.non_detect[dated], above=samples.above[dated], seed=seed
    )
    notes = []
    if tested and not dated.all():
        notes.append(f"The sites' trends leave out {counted(int(np.sum(~dated)), 'sample')} without a date.")
    if tested and pd.Series(time).groupby(site).nunique().max() > MOST_TIMES:
        notes.append(f"For its trend, a longer record is taken as the medians of {MOST_TIMES} stretches.")
    return Trends(tested, visited.per, tuple(notes))
