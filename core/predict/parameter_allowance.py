"""What the change at a place gains in variance because the covariance, and the regions, were estimated.

The kriging variance v takes them as known, and with few samples its intervals are too narrow. The squared error to be
expected is the mean over the plausible models k of vₖ + (changeₖ − change)².
"""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.predict.kriging import Kriging
from core.predict.neighbours import kriging_of
from core.predict.simulation import Source
from core.progress import step

_PROBES, _BANDS = 320, 8


def allowance(kriging: Kriging, sources: Sequence[Source], own: Source, band: Ints) -> Floats:
    """For each target, from some hundred probes among them, averaged over its `band`. `own` is the fit itself."""
    known = np.intersect1d(own.places[0].known, own.places[1].known)
    if len(sources) < 2 or not len(known):
        return np.zeros(len(band))
    bands = [known[band[known] == number] for number in np.unique(band[known])]
    # Steps of the golden ratio do not fall in line with the rows of a grid.
    picks = [rows[(np.arange(_PROBES // len(bands)) * 0.618034 % 1 * len(rows)).astype(int)] for rows in bands]
    rows, errors = np.unique(np.concatenate(picks)), []
    change, variance = kriging.difference(own.places[0][rows], own.places[1][rows])
    for number, source in enumerate(sources):
        with step("Allowing for the uncertainty of the fit", number / len(sources)):
            before, after = (places[rows] for places in source.places)
            other, spread = kriging_of(source.covariance, source.data).difference(before, after)
        errors.append(spread + (other - change) ** 2)
    excess = np.average(errors, axis=0, weights=[source.weight for source in sources]) - variance
    sums, counts = (np.bincount(band[rows], part, band.max() + 1) for part in (excess, np.ones(len(rows))))
    return np.maximum(sums / np.maximum(counts, 1), 0)[band]


def bands_of(values: Floats, threshold: float) -> Ints:
    """Of the covariate that divides the regions; narrowest where a place is likeliest to be in the wrong one."""
    sides = [values[values < threshold], values[values >= threshold]]
    shares = np.linspace(0, 1, _BANDS // 2 + 1)[1:-1] ** 2
    cuts = [np.quantile(side, own) for side, own in zip(sides, (1 - shares, shares), strict=True) if len(side)]
    return np.searchsorted(np.sort(np.concatenate([[threshold], *cuts])), values, side="right")
