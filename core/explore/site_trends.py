"""Each site's own trend in time: the Mann–Kendall test and the Theil–Sen slope, for values that may be intervals.

A sample is the interval from `low` to `high`, and a pair of samples counts only where its order is certain.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import stats

from core.arrays import Flags, Floats, Objects
from core.parallel import streams
from core.progress import report

LEAST_TIMES = 4
MOST_TIMES = 500
"""A longer record is cut into this many stretches, each of which counts as one time."""
FALSE_DISCOVERIES = 0.1
_MOST_PERMUTED = 30
_PERMUTATIONS = 9999

Trend = Literal["rising", "falling", "no clear trend"]


@dataclass(frozen=True)
class SiteTrend:
    site: str
    samples: int
    """Those of one time count once, by their median: replicates are no further evidence of a trend."""
    s: int
    """The pairs that rise, less those that fall."""
    p_value: float
    """Two-sided, and before the false discovery rate is held."""
    slope: float
    """In the values' unit for each unit of time. NaN where the non-detects leave it unbounded."""
    trend: Trend


def site_trends(
    site: Objects, time: Floats, value: Floats, below: Flags, above: Flags, seed: int
) -> tuple[SiteTrend, ...]:
    """For each site that was sampled at four times or more, in order of name. `value` is the limit where flagged."""
    low = np.where(below, -np.inf, np.where(above, np.nextafter(value, np.inf), value))
    high = np.where(above, np.inf, np.where(below, np.nextafter(value, -np.inf), value))
    table = pd.DataFrame({"site": site, "time": time, "low": low, "high": high})
    table = table[table.groupby("site")["time"].transform("nunique") >= LEAST_TIMES]
    series = {str(name): _one_for_each_time(rows) for name, rows in table.groupby("site")}
    tests: dict[str, tuple[int, float, float]] = {}
    for count, names in itertools.groupby(sorted(series, key=lambda n: len(series[n])), lambda n: len(series[n])):
        orders = _shuffled_orders(count, seed) if count <= _MOST_PERMUTED else None
        for name in names:
            report("Testing each site's trend", len(tests) / len(series))
            tests[name] = _test(series[name], orders)
    adjusted = stats.false_discovery_control([tests[name][1] for name in series]) if series else ()
    return tuple(
        SiteTrend(name, len(series[name]), *tests[name], _called(tests[name][0], rate))
        for name, rate in zip(series, np.atleast_1d(adjusted), strict=True)
    )


def _called(s: int, rate: float) -> Trend:
    return "no clear trend" if rate > FALSE_DISCOVERIES else "rising" if s > 0 else "falling"


def _one_for_each_time(rows: pd.DataFrame) -> Floats:
    """Rows of time, low and high, earliest first."""
    samples = rows[["time", "low", "high"]].to_numpy(float)
    samples = samples[np.argsort(samples[:, 0], kind="stable")]
    times, which = np.unique(samples[:, 0], return_inverse=True)
    if len(times) > MOST_TIMES:
        which = which * MOST_TIMES // len(times)
    if which[-1] + 1 == len(samples):
        return samples
    parts = np.split(samples, np.flatnonzero(np.diff(which)) + 1)
    return np.array([np.median(part, axis=0) for part in parts])


def _shuffled_orders(count: int, seed: int) -> Floats:
    """For each shuffle of `count` times and each pair i < j, +1 if j comes later. All shuffles where they are few."""
    if math.factorial(count) <= _PERMUTATIONS:
        ranks = np.array(list(itertools.permutations(range(count))), dtype=np.int8)
    else:
        random = np.random.default_rng(streams(seed, f"site trends of {count}", 1)[0])
        ranks = np.tile(np.arange(count, dtype=np.int8), (_PERMUTATIONS + 1, 1))
        ranks[1:] = random.permuted(ranks[1:], axis=1)  # the observed order is one of them
    first, second = np.triu_indices(count, 1)
    return np.sign(ranks[:, second] - ranks[:, first]).astype(np.float32)


def _test(series: Floats, orders: Floats | None) -> tuple[int, float, float]:
    """S, its p-value, and the slope."""
    time, low, high = series.T
    over = low[None, :] > high[:, None]
    signs, pairs = over.astype(np.int8) - over.T, np.triu_indices(len(time), 1)
    s = int(signs[pairs].sum())
    if orders is not None:
        p_value = float(np.mean(np.abs(orders @ signs[pairs].astype(np.float32)) >= abs(s)))
    else:
        # The variance of S over all shuffles; without ties it is n(n − 1)(2n + 5)/18.
        variance = (np.count_nonzero(signs[pairs]) + float(np.square(signs.sum(axis=1)).sum())) / 3
        p_value = float(2 * stats.norm.sf(max(abs(s) - 1, 0) / math.sqrt(variance))) if s else 1.0
    slope, size = _slope(time, low, high), np.abs(np.where(np.isfinite(low), low, high)).max()
    if 0 < abs(slope) * np.ptp(time) < 1e-12 * size:  # from 5 to "<5" the order is known, and the step's size is not
        slope = math.nan if s else 0.0
    return s, p_value, slope


def _slope(time: Floats, low: Floats, high: Floats) -> float:
    """The slope whose removal makes S zero: the median of each pair's least and greatest possible slope."""
    first, second = np.triu_indices(len(time), 1)
    rises = np.stack([low[second] - high[first], high[second] - low[first]])
    slopes = (rises / (time[second] - time[first])).ravel()
    middle = np.partition(slopes, (len(first) - 1, len(first)))[len(first) - 1 : len(first) + 1]
    return float(middle.mean()) if np.isfinite(middle).all() else math.nan
