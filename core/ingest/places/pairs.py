"""The fuller of a table's pairs of coordinates."""

import numpy as np

from core.arrays import Floats
from core.errors import Advice, InputError, Offer, counted, listing
from core.ingest.places.coordinates import read_coordinates
from core.io.notation import roles
from core.io.notation.numbers import Spelling
from core.io.table import Table

_MOST_PAIRS = 4
_WORTH_A_CRS = 0.05
"""Degrees are given up for a grid with no CRS only to gain more than this share of the rows."""


def likeliest_axes(table: Table, axes: tuple[str, str], spelling: Spelling, crs: str | None) -> tuple[str, str]:
    """The pair that a new study takes in place of `axes`. With a `crs`, it must be of their kind: degrees or a grid."""
    pair, gained = _fuller_pair(table, axes, spelling)
    if _in_degrees(pair) == _in_degrees(axes):
        return pair
    if crs is not None:
        return axes
    loses_crs = _in_degrees(axes) and read_coordinates(table, pair, spelling, None).crs is None
    return axes if loses_crs and gained <= _WORTH_A_CRS * len(table.lines) else pair


def fuller_pair_notes(table: Table, axes: tuple[str, str], spelling: Spelling) -> list[str]:
    """The offer of another pair of coordinates, if it would place more rows."""
    pair, gained = _fuller_pair(table, axes, spelling)
    if not gained:
        return []
    changes: dict[str, object] = {"data.x": pair[0], "data.y": pair[1]}
    if _in_degrees(pair) != _in_degrees(axes):
        changes["data.crs"] = None
    advice = Advice(f"{table.name}: {listing(pair)} would place {counted(gained, 'row')} more than {listing(axes)} do.")
    return [advice.offering(Offer(f"Use {pair[0]} and {pair[1]}", changes))]


def _fuller_pair(table: Table, axes: tuple[str, str], spelling: Spelling) -> tuple[tuple[str, str], int]:
    """The pair that gives the same places as `axes` in most rows, and in how many more; or `axes` and 0."""
    others = [pair for pair in roles.coordinate_pairs(list(table.columns))[:_MOST_PAIRS] if not set(pair) & set(axes)]
    if not others:
        return axes, 0
    xy = _places(table, axes, spelling)
    best = axes, 0
    if _count(xy) == len(xy):
        return best
    for pair in others:
        other_xy = _places(table, pair, spelling)
        gained = _count(other_xy) - _count(xy)
        if gained > best[1] and _are_same_places(xy, other_xy):
            best = pair, gained
    return best


def _places(table: Table, axes: tuple[str, str], spelling: Spelling) -> Floats:
    """A pair's numbers, with NaN for the (0, 0) that stands for no place."""
    try:
        xy = read_coordinates(table, axes, spelling, None).xy
    except InputError:
        return np.full((len(table.lines), 2), np.nan)
    return np.where((xy == 0).all(axis=1, keepdims=True), np.nan, xy)


def _count(xy: Floats) -> int:
    return int(np.isfinite(xy).all(axis=1).sum())


def _in_degrees(axes: tuple[str, str]) -> bool:
    return roles.is_longitude(axes[0])


def _are_same_places(xy: Floats, other_xy: Floats) -> bool:
    """Whether two pairs rise together, as a place within its plot and the plot's own place do not."""
    in_both = np.isfinite(xy + other_xy).all(axis=1)
    if len(np.unique(xy[in_both], axis=0)) < 4:
        return True
    ranks, other_ranks = (np.argsort(np.argsort(places[in_both], axis=0), axis=0) for places in (xy, other_xy))
    axis = int(np.ptp(xy[in_both], axis=0).argmax())
    varies = np.ptp(other_xy[in_both, axis]) > 0
    return bool(varies and abs(np.corrcoef(ranks[:, axis], other_ranks[:, axis])[0, 1]) > 0.8)
