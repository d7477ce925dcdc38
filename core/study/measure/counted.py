"""A check of a total against what was counted or weighed in the plots themselves."""

import numpy as np
import shapely

from core.arrays import Floats
from core.errors import counted
from core.ingest.places.targets import Targets
from core.ingest.samples import Samples
from core.numerals import numeral
from core.predict.measure.measure import Measure
from core.spatial.sites import distinct_places

_ROUNDING = 0.999


def total_doubt(measure: Measure, samples: Samples, targets: Targets, survey: int = 0) -> str:
    """A warning where a total, or the low end of its interval, is under what the plots in the area hold; or nothing.

    `samples` are those of the survey with that number among the measure's.
    """
    basis = measure.basis
    total = measure.whole.total
    if basis is None or basis.plot_area is None or total is None:
        return ""
    amounts = _amounts_in_plots(samples, targets)
    in_plots = float(amounts.sum()) * basis.factor * basis.plot_area
    estimate = total.at(survey)
    if estimate.interval[0] >= _ROUNDING * in_plots:
        return ""
    rounded = float(f"{in_plots:.6g}")
    held = f"{numeral(rounded, 12)} {basis.unit}".strip()
    what = "This total" if estimate.value < _ROUNDING * in_plots else "The low end of this total"
    words = f"{what} is too small: the {counted(len(amounts), 'plot')} in the area alone hold {held}."
    cover = len(amounts) * basis.plot_area / measure.whole.size
    if cover > 1:
        return (
            f"{words} Together they would cover {cover:,.1f} times the area, so the plot's area is probably wrong, or "
            "in another unit than m²."
        )
    return f"{words} Check the plot's area and its unit. If they are right, take that as the least there is."


def _amounts_in_plots(samples: Samples, targets: Targets) -> Floats:
    """What each plot inside the boundary is known to hold. One that was visited again counts once, with its mean."""
    first_rows, plot = distinct_places(samples.xy)
    at_least = np.where(samples.non_detect, 0.0, samples.value)
    means = np.bincount(plot, at_least) / np.bincount(plot)
    # A boundary may be the samples' own hull, with plots right on it.
    return means[shapely.dwithin(targets.boundary, shapely.points(samples.xy[first_rows]), 1e-3)]
