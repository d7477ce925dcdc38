"""Joining one delivery to a study's table.

The delivery is read as any file is, and then written in the table's own layout, headers and units. So all that reads
the table, for any analyte, follows without knowing of deliveries.
"""

from collections import Counter
from dataclasses import dataclass, replace

from core.errors import Advice, Offer, counted
from core.ingest.columns import Columns
from core.ingest.deliveries.account import Account, Revision
from core.ingest.deliveries.earlier import Earlier
from core.ingest.deliveries.incoming import Incoming, read_incoming
from core.ingest.deliveries.layout import BY_DELIVERY, RoleHeaders
from core.ingest.deliveries.places import gazetteer_of
from core.ingest.deliveries.repeats import settle_fates
from core.ingest.deliveries.times import times_of
from core.ingest.deliveries.units import to_study_units
from core.ingest.deliveries.writing import joined_places, joined_table
from core.io.lines import own_line
from core.io.notation.names import fold, tidy
from core.io.table import Table
from core.progress import report
from core.settings.data import Data
from core.settings.deliveries import Delivery

_MOST_LABELS = 300


@dataclass(frozen=True, eq=False)
class Joined:
    """A study's files of samples as one table."""

    table: Table
    places: Table | None
    """The sites' coordinates, where they are a table of their own."""
    layout: RoleHeaders
    accounts: tuple[Account, ...] = ()


def join(joined: Joined, columns: Columns, table: Table, entry: Delivery, data: Data) -> Joined:
    """Add the delivery `table` to what has been `joined` so far, whose columns have the kinds `columns`."""
    report(f"Adding {table.name}")
    earlier = Earlier(joined.table, columns, joined.places, joined.layout, data)
    gazetteer = gazetteer_of(earlier)
    earlier_times = times_of(joined.table, joined.layout, data.date_order)
    incoming = read_incoming(table, entry, earlier, gazetteer=gazetteer, earlier_times=earlier_times)
    units = to_study_units(incoming, earlier)
    settle_fates(incoming, earlier, gazetteer=gazetteer, earlier_times=earlier_times, revises=entry.revises)
    longer = joined_table(incoming, earlier, units)

    written = dict.fromkeys(new.slot.header for new in incoming.results)
    new_values = tuple(header for header in written if header in longer.columns and header not in joined.layout.values)
    layout = replace(joined.layout, values=(*joined.layout.values, *new_values))
    account = _account(incoming, earlier, longer, new_surveys=new_values if layout.by_survey else ())
    return Joined(longer, joined_places(incoming, earlier, gazetteer), layout, (*joined.accounts, account))


def _account(incoming: Incoming, earlier: Earlier, longer: Table, *, new_surveys: tuple[str, ...]) -> Account:
    fates = Counter(new.fate for new in incoming.results)
    revisions = _revisions(incoming, earlier)
    name = incoming.table.name
    warnings = [*incoming.warnings, *_revision_warnings(name, revisions, earlier)]
    if not fates["added"] and not fates["filled"] and not revisions:
        warnings.append(f"{name} brings nothing new: the study has all its results already.")
    return Account(
        name=name,
        is_akin=incoming.is_akin,
        added=fates["added"] + fates["filled"],
        repeated=fates["repeated"],
        revisions=revisions,
        empty=fates["empty"],
        unusable_rows=len(incoming.table.faults),
        new_sites=incoming.new_sites,
        new_analytes=() if earlier.layout.by_survey else incoming.new_analytes,
        new_surveys=new_surveys,
        columns=incoming.read_as,
        strange_labels=_strange_labels(earlier.table, longer),
        remarks=tuple(dict.fromkeys(incoming.remarks)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _revisions(incoming: Incoming, earlier: Earlier) -> tuple[Revision, ...]:
    revisions = []
    for new in sorted(incoming.results, key=lambda new: new.row):
        if new.fate == "revised" and new.earlier_row is not None:
            old_line = int(earlier.table.lines_of(new.slot.header)[new.earlier_row])
            revision = Revision(
                site=incoming.sites[new.row] or "",
                when=incoming.times.spoken(new.row),
                analyte=earlier.data.value if earlier.layout.by_survey else new.slot.name,
                old=str(new.earlier),
                new=str(new.result),
                line=int(incoming.table.lines[new.row]),
                old_file=earlier.table.file_of(old_line),
                old_line=own_line(old_line),
            )
            revisions.append(revision)
    return tuple(revisions)


def _revision_warnings(name: str, revisions: tuple[Revision, ...], earlier: Earlier) -> list[str]:
    if not revisions:
        return []
    words = f"{name} revises {counted(len(revisions), 'earlier result')}: {'; '.join(map(str, revisions[:3]))}"
    words += f"; and {len(revisions) - 3:,} more." if len(revisions) > 3 else "."
    offers = [Offer("They are further samples: keep both", {"delivery.revises": False})]
    if not earlier.layout.times and not earlier.layout.by_survey:
        words += f" {earlier.table.name} has no dates, so a result at a known site was taken for a revision."
        offers.insert(0, Offer("Each delivery is a survey of its own", {"data.survey": BY_DELIVERY}))
    return [Advice(words).offering(*offers)]


def _strange_labels(old: Table, longer: Table) -> dict[str, tuple[str, ...]]:
    is_added = longer.sound
    is_added[: len(old.lines)] = False
    strange = {}
    for header, cells in old.columns.items():
        known = set(cells)
        if len(known) <= _MOST_LABELS:
            folded = set(map(fold, known))
            labels = sorted({tidy(cell) for cell in set(longer.columns[header][is_added]) if fold(cell) not in folded})
            if labels:
                strange[header] = tuple(labels)
    return strange
