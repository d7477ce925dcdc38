"""The sites that a finding names, for its map to label."""

from collections.abc import Iterable

from core.ingest.samples import Samples
from core.study.model.surprises import Surprise
from dashboard.views.backdrop import NamedSite


def located(names: Iterable[str], samples: Samples) -> tuple[NamedSite, ...]:
    """Find each named site where it was last listed among the samples. Any other word is passed over."""
    row_of_site = {site: row for row, site in enumerate(samples.site) if site}
    known = (name for name in dict.fromkeys(names) if name in row_of_site)
    return tuple(_at(samples, row_of_site[name], name) for name in known)


def of_surprises(surprises: Iterable[Surprise], samples: Samples) -> tuple[NamedSite, ...]:
    """Find the sites of surprising results. One with no name goes by its line in the file, as in the words."""
    row_of_line = {int(line): row for row, line in enumerate(samples.lines)}
    sites: list[NamedSite] = []
    for surprise in surprises:
        if surprise.site:
            sites += located([surprise.site], samples)
        elif surprise.line in row_of_line:
            sites.append(_at(samples, row_of_line[surprise.line], samples.table.cite([surprise.line])))
    return tuple(dict.fromkeys(sites))


def _at(samples: Samples, row: int, name: str) -> NamedSite:
    x, y = samples.xy[row].tolist()
    return NamedSite(x, y, name)
