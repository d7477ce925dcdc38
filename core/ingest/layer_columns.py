"""Which columns of dense points, and which attributes of polygons, describe the ground; and which hold classes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.ingest.columns import Columns
from core.io.notation import roles
from core.io.notation.names import labels, levels
from core.io.notation.numbers import is_numeric, rough_numbers
from core.io.notation.units import split_unit
from core.io.notation.vocabulary import says
from core.io.table import Table

_MOST_CLASSES = 25
"""Of whole numbers that are taken for codes."""


def speaks_of_land(name: str) -> bool:
    """Whether a header or a file's name says soil, geology, land use or the like."""
    return _has_word("land", name)


def _has_word(concept: str, name: str) -> bool:
    return says(split_unit(name)[0], f"... {concept} digit* ...")


def holds_classes(header: str, cells: Objects, *, of_polygons: bool = False) -> bool:
    """Whether cells are text, or a few whole numbers under a header that suggests codes.

    A polygon's whole numbers are codes under any header that gives no unit.
    """
    if not is_numeric(cells):
        return True
    numbers = rough_numbers(pd.unique(cells))
    numbers = numbers[np.isfinite(numbers)]
    if (numbers % 1 != 0).any() or split_unit(header)[1]:
        return False
    if of_polygons and _has_word("classes", header):
        return True
    # "Soil" and "land cover" hold codes, but "soil moisture" does not.
    names_only_land = says(roles.letters(header), "land")
    suggests_codes = of_polygons or names_only_land or _has_word("classes", header)
    return suggests_codes and len(numbers) <= _MOST_CLASSES


def point_axes(table: Table) -> tuple[str, str] | None:
    """The columns of x and y. In bare rows of numbers, as in an XYZ file, they are the first two."""
    headers = list(table.columns)
    if table.geometry is None and table.header_line == 0 and len(headers) > 2 and table.axes() is None:
        are_numbers = all(is_numeric(table.columns[header]) for header in headers[:2])
        return (headers[0], headers[1]) if are_numbers else None
    return table.axes()


def point_columns(table: Table, columns: Columns) -> tuple[str, ...]:
    """The columns of a table of points that vary and describe the ground: no names, times or a logger's records."""
    axes = point_axes(table) or ()
    useful = []
    for header, cells in table.columns.items():
        kind = columns.kinds[header]
        if header in axes or len(pd.unique(cells[table.sound])) < 2:
            continue
        if _is_record_of_logging(header) or kind in ("place", "date", "time", "survey"):
            continue
        is_measured = is_numeric(cells) and kind in ("value", "number", "depth")
        is_class_of_land = speaks_of_land(header) and 1 < len(levels(labels(cells))) <= 4 * _MOST_CLASSES
        if is_measured or is_class_of_land:
            useful.append(header)
    return tuple(useful)


def _is_record_of_logging(header: str) -> bool:
    """A bare "distance" is the way driven since the last reading; a distance to something describes the ground."""
    return _has_word("logging", header) or says(roles.letters(header), "logging_alone")


def polygon_attributes(attributes: Mapping[str, Objects]) -> tuple[str, ...]:
    """The attributes of polygons that tell them apart and describe the ground, the likeliest first.

    Of those that divide the polygons into the same classes, as a code and its name do, only one is kept. A name for
    each polygon serves only where there is nothing else.
    """
    by_division: dict[object, str] = {}
    for header in sorted(attributes, key=lambda header: (not speaks_of_land(header), is_numeric(attributes[header]))):
        cells = attributes[header]
        class_numbers, classes = pd.factorize(labels(cells))
        if len(classes) < 2 or _has_word("shape", header):
            continue
        is_class = holds_classes(header, cells, of_polygons=True)
        by_division.setdefault(class_numbers.tobytes() if is_class else header, header)
    headers = list(by_division.values())
    describing = [header for header in headers if not _names_each_polygon(header, attributes[header])]
    return tuple(describing or headers[:1])


def _names_each_polygon(header: str, cells: Objects) -> bool:
    is_class = holds_classes(header, cells, of_polygons=True)
    return is_class and not speaks_of_land(header) and len(pd.unique(cells)) == len(cells)
