"""Whether a later survey left out the sites that had been high, which would pass for a fall."""

import numpy as np

from core.survey.samples import Samples
from core.survey.sites import place_numbers, round_step


def dropped_high_sites(before: Samples, after: Samples, labels: tuple[str, str]) -> str | None:
    """In words; None where the surveys are not of one network, or the high sites were kept as often as the others."""
    place = place_numbers(np.vstack([before.xy, after.xy]))
    earlier, later = place[: len(before)], np.unique(place[len(before) :])
    sites, visit = np.unique(earlier, return_inverse=True)
    highest = np.full(len(sites), -np.inf)
    np.maximum.at(highest, visit, np.where(before.non_detect, -np.inf, before.value))
    dropped, found = ~np.isin(sites, later), None
    if np.mean(np.isin(later, sites)) < 0.3:
        return None
    levels = np.quantile(np.maximum(highest, 0), [0.9, 0.8, 0.7, 0.6, 0.5])
    for level in dict.fromkeys(round_step(value) for value in levels if value > 0):
        high = highest > level
        lost = int(np.sum(dropped & high))
        if lost >= 2 and not high.all() and (excess := dropped[high].mean() - dropped[~high].mean()) > 0.2:
            strength = excess * np.sqrt(high.sum())
            if 2 * lost >= high.sum() and (found is None or strength > found[0]):
                found = strength, level, lost, int(high.sum())
    if found is None:
        return None
    _, level, lost, count = found
    return (
        f"{lost} of the {count} sites that were over {f'{level:g} {before.unit}'.strip()} in {labels[0]} were not "
        f"sampled in {labels[1]}. The map there has no new sample to go by, so a fall may be overstated."
    )
