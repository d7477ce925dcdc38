"""Whether a table holds results for a study's sites, and which way round it does."""

from core.ingest.deliveries.matching import share_known
from core.ingest.deliveries.names import KnownNames
from core.io.table import Table

_MOST_TRIED = 12


def names_sites(table: Table, sites: KnownNames) -> bool:
    """Whether one of the first columns, or of those for sites, mostly has names that the study knows."""
    headers = [header for position, header in enumerate(table.columns) if position < _MOST_TRIED]
    headers += [header for header in table.columns if table.naming("site", header)]
    return any(share_known(table.columns[header], sites) >= 0.5 for header in headers)
