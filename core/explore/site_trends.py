"""Each site's own trend in time: the Mann–Kendall test and the Theil–Sen slope, for values that may be intervals.

A sample is the interval from `low` to `high`, and a pair of samples counts only where its order is certain.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import scipy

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
    """The test and the slope of one site."""

    site: str
    samples: int
    """Samples of one time count once, by their median: replicates are no further evidence of a trend."""
    s: int
    """The pairs that rise, less those that fall."""
    p_value: float
    """Two-sided, and before the false discovery rate is held."""
    slope: float
    """In the values' unit for each unit of time. NaN where the non-detects leave it unbounded."""
    trend: Trend


@dataclass(frozen=True)
class _MannKendall:
    """One site's statistic S, its p-value and its slope, before the sites are judged together."""

    s: int
    p_value: float
    slope: float


def site_trends(
    site: Objects, time: Floats, value: Floats, below: Flags, above: Flags, seed: int
) -> tuple[SiteTrend, ...]:
    """Test each site that was sampled at four times or more, in order of name. `value` is the limit where flagged."""
    just_under = np.nextafter(value, -np.inf)
    just_over = np.nextafter(value, np.inf)
    low = np.select([below, above], [-np.inf, just_over], default=value)
    high = np.select([above, below], [np.inf, just_under], default=value)
    table = pd.DataFrame({"site": site, "time": time, "low": low, "high": high})
    table = table[table.groupby("site")["time"].transform("nunique") >= LEAST_TIMES]
    series = {str(name): _one_for_each_time(rows) for name, rows in table.groupby("site")}
    if not series:
        return ()

    tests = _test_all(series, seed)
    adjusted = np.atleast_1d(scipy.stats.false_discovery_control([tests[name].p_value for name in series]))
    return tuple(
        SiteTrend(
            site=name,
            samples=len(series[name]),
            s=tests[name].s,
            p_value=tests[name].p_value,
            slope=tests[name].slope,
            trend=_verdict(tests[name].s, adjusted_p_value),
        )
        for name, adjusted_p_value in zip(series, adjusted, strict=True)
    )


def _test_all(series: dict[str, Floats], seed: int) -> dict[str, _MannKendall]:
    """Test every series. Those of one length share their shuffles."""

    def length(name: str) -> int:
        return len(series[name])

    tests: dict[str, _MannKendall] = {}
    for count, names in itertools.groupby(sorted(series, key=length), key=length):
        orders = _shuffled_orders(count, seed) if count <= _MOST_PERMUTED else None
        for name in names:
            report("Testing each site's trend", len(tests) / len(series))
            tests[name] = _mann_kendall(series[name], orders)
    return tests


def _verdict(s: int, adjusted_p_value: float) -> Trend:
    if adjusted_p_value > FALSE_DISCOVERIES:
        return "no clear trend"
    return "rising" if s > 0 else "falling"


def _one_for_each_time(rows: pd.DataFrame) -> Floats:
    """Reduce a site's samples to one row of time, low and high for each time, earliest first, by their medians."""
    samples = rows[["time", "low", "high"]].to_numpy(float)
    samples = samples[np.argsort(samples[:, 0], kind="stable")]
    times, group = np.unique(samples[:, 0], return_inverse=True)
    if len(times) > MOST_TIMES:
        group = group * MOST_TIMES // len(times)
    group_count = group[-1] + 1
    if group_count == len(samples):
        return samples
    parts = np.split(samples, np.flatnonzero(np.diff(group)) + 1)
    return np.array([np.median(part, axis=0) for part in parts])


def _shuffled_orders(count: int, seed: int) -> Floats:
    """Shuffle `count` times, in every way where the ways are few.

    Returns (shuffles, pairs): for each pair i < j, +1 if j comes later and −1 if earlier.
    """
    if math.factorial(count) <= _PERMUTATIONS:
        ranks = np.array(list(itertools.permutations(range(count))), dtype=np.int8)
    else:
        random = np.random.default_rng(streams(seed, f"site trends of {count}", 1)[0])
        ranks = np.tile(np.arange(count, dtype=np.int8), (_PERMUTATIONS + 1, 1))
        ranks[1:] = random.permuted(ranks[1:], axis=1)  # the observed order is one of them
    first, second = np.triu_indices(count, 1)
    return np.sign(ranks[:, second] - ranks[:, first]).astype(np.float32)


def _mann_kendall(series: Floats, orders: Floats | None) -> _MannKendall:
    """Test one series against the shuffled `orders`; with None, by the normal approximation."""
    time, low, high = series.T
    surely_higher = low[None, :] > high[:, None]
    signs = surely_higher.astype(np.int8) - surely_higher.T
    pair_signs = signs[np.triu_indices(len(time), 1)]
    s = int(pair_signs.sum())
    if orders is not None:
        shuffled_s = orders @ pair_signs.astype(np.float32)
        p_value = float(np.mean(np.abs(shuffled_s) >= abs(s)))
    elif s == 0:
        p_value = 1.0
    else:
        # The variance of S over all shuffles; without ties it is n(n − 1)(2n + 5)/18.
        variance = (np.count_nonzero(pair_signs) + float(np.square(signs.sum(axis=1)).sum())) / 3
        p_value = float(2 * scipy.stats.norm.sf((abs(s) - 1) / math.sqrt(variance)))

    slope = _theil_sen_slope(time, low, high)
    magnitude = np.abs(np.where(np.isfinite(low), low, high)).max()
    # From 5 to "<5" the order is known, and the step's size is not.
    if 0 < abs(slope) * np.ptp(time) < 1e-12 * magnitude:
        slope = math.nan if s else 0.0
    return _MannKendall(s, p_value, slope)


def _theil_sen_slope(time: Floats, low: Floats, high: Floats) -> float:
    """Find the slope whose removal makes S zero: the median of each pair's least and greatest possible slope."""
    first, second = np.triu_indices(len(time), 1)
    rises = np.stack([low[second] - high[first], high[second] - low[first]])
    slopes = (rises / (time[second] - time[first])).ravel()
    half = len(first)
    middle_two = np.partition(slopes, (half - 1, half))[half - 1 : half + 1]
    return float(middle_two.mean()) if np.isfinite(middle_two).all() else math.nan
