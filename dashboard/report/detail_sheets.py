"""Detail sheets of a long, thin area, which on one map would be little more than a line."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from dashboard.report.content import Figure
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import Bounds, PaperMap
from dashboard.views.backdrop import NamedSite

TITLE = "Detail sheets"
_LEAST_SLENDERNESS = 6
_SLENDERNESS_OF_A_SHEET = 3
"""Slenderness is an area's length squared over its size: for a rectangle, its length over its width."""
_MOST_SHEETS = 6
_OVERLAP = 0.04
"""Of a sheet's length, at each end."""


def sheet_bounds(outline: shapely.Geometry) -> list[Bounds]:
    """Divide a long, thin outline into overlapping sheets, from the west or the north. Any other gets none."""
    if not outline.area:
        return []
    corners = shapely.get_coordinates(shapely.oriented_envelope(outline))
    length = np.linalg.norm(np.diff(corners, axis=0), axis=1).max()
    slenderness = length**2 / outline.area
    if slenderness < _LEAST_SLENDERNESS:
        return []
    count = min(round(slenderness / _SLENDERNESS_OF_A_SHEET), _MOST_SHEETS)
    west, south, east, north = outline.bounds
    sheets = []
    for number in range(count):
        start = (number - _OVERLAP) / count
        end = (number + 1 + _OVERLAP) / count
        if east - west >= north - south:
            band = shapely.box(west + start * (east - west), south, west + end * (east - west), north)
        else:
            band = shapely.box(west, north - end * (north - south), east, north - start * (north - south))
        part = outline.intersection(band)
        if part.area:
            sheets.append(part.bounds)
    return sheets


def detail_sheets(figure: Figure, named: Iterable[NamedSite] = ()) -> Iterator[Figure]:
    """Yield a key to the sheets of a map, and then each sheet with the `named` sites; nothing where one map will do."""
    whole = figure.drawing.draw
    if not isinstance(whole, PaperMap):
        return
    sheets = sheet_bounds(whole.backdrop.boundary)
    if not sheets:
        return
    key = replace(whole, contents=[replace(whole.contents[0], dots=(), labels=(), sheets=sheets)])
    yield Figure(f"The area is long and thin, so it is also drawn on {len(sheets)} sheets.", Drawing(key, 3.0))
    backdrop = replace(whole.backdrop, named=tuple(dict.fromkeys(named)))
    for number, bounds in enumerate(sheets, 1):
        sheet = replace(whole, backdrop=backdrop, window=bounds, scaled_with=sheets)
        yield Figure(f"Sheet {number} of {len(sheets)}. {figure.caption}", Drawing(sheet, 4.1))
