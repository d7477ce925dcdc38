"""Whether a later survey left out the sites that had been high, which would pass for a fall, or for good news."""

import numpy as np

from core.arrays import Flags, Floats
from core.errors import counted, listing
from core.ingest.samples import Samples
from core.ingest.times.periods import spoken
from core.numerals import numeral
from core.predict.sample_share import sides
from core.spatial.sites import place_numbers, round_step

_REVISITED = 0.3
"""The least share of a survey's sites that were sampled before, in a network."""


def dropped_high_sites(before: Samples, after: Samples, labels: tuple[str, str]) -> str | None:
    """A warning; None where the surveys are not of one network, or the high sites were kept as often as the others."""
    place = place_numbers(np.vstack([before.xy, after.xy]))
    earlier_sites, site_of_sample = np.unique(place[: len(before)], return_inverse=True)
    later_sites = np.unique(place[len(before) :])
    if np.mean(np.isin(later_sites, earlier_sites)) < _REVISITED:
        return None
    highest = np.full(len(earlier_sites), -np.inf)
    np.maximum.at(highest, site_of_sample, np.where(before.non_detect, -np.inf, before.value))
    dropped = ~np.isin(earlier_sites, later_sites)
    level = _most_telling_level(highest, dropped)
    if level is None:
        return None
    high = int(np.sum(highest > level))
    lost = int(np.sum(dropped & (highest > level)))
    how_many = "All" if lost == high else f"{lost} of the"
    with_unit = f"{numeral(level)} {before.unit}".strip()
    return (
        f"{how_many} {high} sites that were over {with_unit} in {spoken(labels[0])} were left out in "
        f"{spoken(labels[1])}. The map there has no new sample to go by, so a fall may be overstated."
    )


def _most_telling_level(highest: Floats, dropped: Flags) -> float | None:
    """A round level over which most sites were dropped, and clearly more often than under it; None if there is none."""
    quantiles = np.quantile(np.maximum(highest, 0), [0.9, 0.8, 0.7, 0.6, 0.5])
    strengths = {}
    for level in dict.fromkeys(round_step(value) for value in quantiles if value > 0):
        high = highest > level
        lost = np.sum(dropped & high)
        if lost < 2 or 2 * lost < high.sum() or high.all():
            continue
        excess = dropped[high].mean() - dropped[~high].mean()
        if excess > 0.2:
            strengths[level] = excess * np.sqrt(high.sum())
    return max(strengths, key=strengths.__getitem__, default=None)


def unvisited_beyond(samples: Samples, label: str, threshold: float, side: str) -> str:
    """Words for the sites of a network that this survey left out, though last seen beyond the threshold; or ""."""
    number = {survey: index for index, survey in enumerate(samples.surveys)}
    surveys_later = np.array([number[survey] for survey in samples.survey]) - number[label]
    place = place_numbers(samples.xy)
    now = surveys_later == 0
    earlier = surveys_later < 0
    if not now.any() or np.mean(np.isin(place[now], place[earlier])) < _REVISITED:
        return ""
    last_visit = np.full(place.max() + 1, -len(number))
    np.maximum.at(last_visit, place[now | earlier], surveys_later[now | earlier])
    beyond, _ = sides(samples, threshold, side)
    rows = np.flatnonzero(earlier & (surveys_later == last_visit[place]) & beyond)
    count = len(np.unique(place[rows]))
    if not count:
        return ""
    worst_first = np.argsort(-samples.value[rows] if side == "over" else samples.value[rows], kind="stable")
    names = listing(dict.fromkeys(filter(None, samples.site[rows[worst_first]])), 4)
    sites = f"{counted(count, 'site')} that {'was' if count == 1 else 'were'} {side} the limit when last sampled"
    return f"{sites} ({names})" if names else sites
