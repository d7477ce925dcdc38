"""Deliveries whose headers are sites or years, turned into tables with a row for each."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.ingest.columns import Columns
from core.ingest.deliveries.earlier import Earlier
from core.ingest.deliveries.matching import share_known
from core.io.notation.units import split_unit
from core.io.table import Table

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def unpivoted(table: Table, columns: Columns, earlier: Earlier) -> Table:
    """The table with a row for each site or year that heads a column; any other table as it is."""
    measured = columns.of("value", "number", "identifier", "empty", "qualifier")
    known = earlier.analytes.resolve(measured)
    unexplained = [header for header in measured if earlier.layout.by_survey or not known[header]]
    others = [header for header in unexplained if earlier.layout.by_survey or earlier.table.find(header) is None]

    known_sites = [header for header in others if share_known([header], earlier.sites)]
    if len(known_sites) >= max(2, len(others) / 2):
        sites = [header for header in others if header in known_sites or columns.kinds[header] == "value"]
        return _stacked(table, "Site", {header: (header, "Result") for header in sites})

    dated = [header for header in others if len(_YEAR.findall(header)) == 1]
    if dated and not columns.of("survey", "date"):
        return _stacked(table, "Year", {header: _year_and_analyte(header) for header in dated})
    return table


def _year_and_analyte(header: str) -> tuple[str, str]:
    """'1995' and 'tp' for 'tp_1995'."""
    return _YEAR.findall(header)[0], _YEAR.sub("", split_unit(header)[0]).strip(" _-.,()") or "Result"


def _stacked(table: Table, label_header: str, parts: Mapping[str, tuple[str, str]]) -> Table:
    """Repeat the rows for each label. `parts` give each column's label, and the column that its cells go to."""
    labels = list(dict.fromkeys(label for label, _ in parts.values()))
    count = len(table.lines)
    stacked = table.take(np.tile(np.arange(count), len(labels)))
    columns = {header: cells for header, cells in stacked.columns.items() if header not in parts}
    columns[label_header] = np.repeat(np.array(labels, dtype=object), count)
    units = dict(table.units)
    has_result = ~stacked.sound & (np.arange(len(stacked.lines)) < count)
    for target in {target for _, target in parts.values()}:
        columns[target] = np.full(len(stacked.lines), "", dtype=object)
    for header, (label, target) in parts.items():
        rows = labels.index(label) * count + np.arange(count)
        columns[target][rows] = table.columns[header]
        has_result[rows] |= table.sound & (table.columns[header] != "")
        units[target] = table.unit(header)
    return replace(stacked, columns=columns, units=units).take(np.flatnonzero(has_result))
