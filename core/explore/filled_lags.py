"""Lag classes and directions that a survey's pairs can fill."""

from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.model.variogram import Curve, Lags, choose_lags, variograms
from core.settings.analysis import Explore
from core.spatial.sites import distinct_places, random_subset, round_step

_MOST_PLACES = 500
"""So many fill any class that their layout reaches."""
_FEWER_CLASSES = (6, 4)
_DIRECTIONS = (8, 4, 2)


def filled_lags(settings: Explore, xy: Floats) -> Lags:
    """The lags of the settings. What those leave open is as fine as the pairs allow.

    The lag widens until three classes in four have enough pairs. Directions are halved until three in four of them have
    enough pairs in half of their classes. A pair of places counts once, however often it was sampled.
    """
    lags = choose_lags(settings, xy)
    if not settings.fill:
        return lags
    places = xy[distinct_places(xy)[0]]
    places = places[random_subset(places, _MOST_PLACES, seed=0)]
    if settings.lag is None:
        settings = replace(settings, lag=_widened_lag(lags, places), max_lag=lags.max_lag)
    if settings.directions is None:
        settings = replace(settings, directions=_filled_directions(settings, xy, places))
    return choose_lags(settings, xy)


def _curves(lags: Lags, places: Floats) -> tuple[Curve, ...]:
    """The overall curve and then each direction's, of which only the counts of pairs mean anything."""
    counted = variograms(places, np.zeros(len(places)), lags)[0]
    return counted.omni, *counted.directions


def _filled_share(curve: Curve, lags: Lags) -> float:
    return float(np.mean(curve.pairs >= lags.min_pairs))


def _widened_lag(lags: Lags, places: Floats) -> float:
    lags = replace(lags, directions=1)
    for classes in _FEWER_CLASSES:
        overall = _curves(lags, places)[0]
        if _filled_share(overall, lags) >= 0.75:
            break
        lags = replace(lags, lag=round_step(lags.max_lag / classes))
    return lags.lag


def _filled_directions(settings: Explore, xy: Floats, places: Floats) -> int:
    for count in _DIRECTIONS:
        lags = choose_lags(replace(settings, directions=count), xy)
        can_be_drawn = [_filled_share(curve, lags) >= 0.5 for curve in _curves(lags, places)[1:]]
        if np.mean(can_be_drawn) >= 0.75:
            return count
    return 1
