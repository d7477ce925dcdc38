"""A study's first file and its later deliveries, as one table."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace

from core.errors import Advice, InputError, Offer, listing
from core.ingest.columns import Columns, judge_columns
from core.ingest.deliveries.account import Account
from core.ingest.deliveries.earlier import Earlier
from core.ingest.deliveries.joining import Joined, join
from core.ingest.deliveries.layout import RoleHeaders, layout_of
from core.ingest.deliveries.matching import share_known
from core.ingest.deliveries.names import KnownNames
from core.ingest.deliveries.orientation import names_sites
from core.ingest.unlike import filters
from core.io.reader import read_table
from core.io.source import Source
from core.io.table import Table
from core.settings.data import Data
from core.settings.deliveries import Delivery
from core.settings.scale import Scale
from core.study.run import Run

_READING_KEYS = r"data\.(sheet|header_line|encoding|separator|samples_across|decimal|date_order|crs)\b"
"""The reader names these keys of [data] for whichever file it reads."""
_OWN_KEY = re.compile(rf"{_READING_KEYS}|delivery\.\w+")
_OF_THE_FIRST_FILE = re.compile(r"data\.(x|y|value|site|where|top|bottom|depth_unit|fill_down|\w+_column)$")
_ROLE_OF_KEY = {"data.qualifier_column": "flags", "data.unit_column": "unit", "data.limit_column": "limit"}


def with_deliveries(run: Run, first: Table, places: Table | None) -> Joined:
    """Join each delivery in turn. Each step is kept, so adding or removing the last costs only that one."""
    data = run.study.data
    settings = _bearing_on_the_join(data)
    joined = _alone(run, first, places)
    for number, entry in enumerate(data.more_files):
        columns = run.cache(judge_columns, joined.table)
        try:
            source = run.source(entry.file, "data.more_files")
            table = run.cache(_read_delivery, source, entry, run.cache(_sites, joined, columns, settings))
            if table.name in (first.name, *joined.table.later_names):
                table = run.cache(_numbered, table, number + 1)
            joined = run.cache(join, joined, columns, table, entry, settings)
        except InputError as error:
            offers = [*_own_offers(error.offers, data.more_files, number), taking_out(data.more_files, number)]
            raise InputError(_own_words(str(error)), offers) from None
    filtered = {header: kept for header, kept in filters(first, data).items() if header != joined.layout.analyte}
    return run.cache(_with_notes, joined, data.more_files, filtered)


def _alone(run: Run, first: Table, places: Table | None) -> Joined:
    """The first file with its layout, before any delivery."""
    data = run.study.data
    settings = replace(_bearing_on_the_join(data), value=data.value, where=data.where)
    layout = run.cache(layout_of, first, run.cache(judge_columns, first), places, settings)
    return run.cache(_first_alone, first, places, layout)


def names_the_sites(run: Run, joined: Joined, file: str) -> bool:
    """Whether a file has the study's sites. It needs no answer to what joining the file would ask."""
    sites = run.cache(_sites, joined, run.cache(judge_columns, joined.table), _bearing_on_the_join(run.study.data))
    return names_sites(run.cache(_read_delivery, run.source(file, "upload"), Delivery(file), sites), sites)


def taking_out(entries: tuple[Delivery, ...], number: int) -> Offer:
    """The offer to remove one delivery."""
    name = re.split(r"[/\\]", entries[number].file)[-1]
    return Offer(f"Take {name} out", {"data.more_files": [*entries[:number], *entries[number + 1 :]] or None})


def _bearing_on_the_join(data: Data) -> Data:
    """The settings without those that cannot change the joined table, so that all analytes share one."""
    settings = replace(data, **asdict(Scale()), file="", more_files=(), unused_files=(), exclude=(), thin=None)
    settings = replace(settings, label=None, classes=(), detection_limit=None, categories=(), layer=(), survey_by=None)
    settings = replace(settings, siting="unknown", siting_column=None, hot_spots=True, population=None)
    settings = replace(settings, calculated={}, non_detect_parts="half")
    names_own_columns = any(name is not None for name in (data.unit_column, data.qualifier_column, data.limit_column))
    if data.unit or data.survey_columns or names_own_columns:
        return settings
    return replace(settings, value="", where={})


def _first_alone(first: Table, places: Table | None, layout: RoleHeaders) -> Joined:
    return Joined(first, places, layout)


def _sites(joined: Joined, columns: Columns, data: Data) -> KnownNames:
    return Earlier(joined.table, columns, joined.places, joined.layout, data).sites


def _read_delivery(source: Source, entry: Delivery, sites: KnownNames) -> Table:
    """Read the file; and if the study's sites head its columns, and it has no dates beside them, read it across."""

    def read(sheet: str | None, across: bool | None) -> Table:
        return read_table(source, sheet, entry.header_line, entry.encoding, entry.separator, across)

    try:
        table = read(entry.sheet, entry.samples_across)
    except InputError:
        if entry.samples_across is None:
            with suppress(InputError):
                if names_sites(across := read(entry.sheet, across=True), sites):
                    return across
        raise
    if table.results_sheet and entry.sheet is None:
        table = read(table.results_sheet, entry.samples_across)
    if entry.samples_across is not None or table.axes() or names_sites(table, sites):
        return table
    if judge_columns(table).of("date", "survey") and share_known(list(table.columns), sites) > 0:
        return table
    with suppress(InputError):
        if names_sites(across := read(table.sheet, across=True), sites):
            return across
    return table


def _numbered(table: Table, number: int) -> Table:
    """A laboratory may give all its files one name."""
    return replace(table, name=f"{table.name} (delivery {number})")


def _with_notes(joined: Joined, entries: tuple[Delivery, ...], filtered: Mapping[str, tuple[str, ...]]) -> Joined:
    """Put the deliveries' warnings on the table, with offers that edit each delivery's own entry."""
    accounts = []
    for number, account in enumerate(joined.accounts):
        warnings = [*account.warnings, *_filter_warnings(account, filtered)]
        reworded = [
            Advice(_own_words(note)).offering(*_own_offers(getattr(note, "offers", ()), entries, number))
            for note in warnings
        ]
        accounts.append(replace(account, warnings=tuple(reworded)))
    notes = (*joined.table.notes, *(note for account in accounts for note in account.warnings))
    return replace(joined, table=replace(joined.table, notes=notes), accounts=tuple(accounts))


def _filter_warnings(account: Account, filtered: Mapping[str, tuple[str, ...]]) -> list[str]:
    """Say so where a filter drops delivered rows for a label that it could not have been meant for."""
    warnings = []
    for header, kept in filtered.items():
        labels = [label for label in account.strange_labels.get(header, ()) if label not in kept]
        if labels:
            words = listing((f"'{label}'" if label else "nothing" for label in labels), 5)
            warnings.append(
                f"{account.name} has rows with {words} under '{header}', which no earlier row has. They do not pass "
                "data.where, and are filtered out."
            )
    return warnings


def _own_words(message: str) -> str:
    """A message of the reader, made to name the delivery's own keys."""
    return re.sub(_READING_KEYS, r"the delivery's \1 (data.more_files)", message)


def _own_offers(offers: tuple[Offer, ...], entries: tuple[Delivery, ...], number: int) -> list[Offer]:
    """The reader's offers as edits of one delivery. Those that would name its columns in [data] are dropped."""
    edited = []
    for offer in offers:
        named = {
            str(header): _ROLE_OF_KEY[key] for key, header in offer.changes.items() if key in _ROLE_OF_KEY and header
        }
        if named:
            offer = Offer(offer.label, {"delivery.columns": {**entries[number].columns, **named}})
        if any(map(_OF_THE_FIRST_FILE.match, offer.changes)):
            continue
        changes = {path: value for path, value in offer.changes.items() if not _OWN_KEY.match(path)}
        own = {path.partition(".")[2]: value for path, value in offer.changes.items() if path not in changes}
        if own:
            entry = replace(entries[number], **own)  # type: ignore[arg-type]
            changes["data.more_files"] = [*entries[:number], entry, *entries[number + 1 :]]
        edited.append(Offer(offer.label, changes))
    return edited
