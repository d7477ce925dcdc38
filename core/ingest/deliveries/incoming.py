"""One delivery, read in the study's terms: its sites, times, places and results."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from core.arrays import Floats, Objects
from core.errors import InputError, Offer, counted, listing
from core.ingest.columns import Columns, judge_columns
from core.ingest.deliveries import describing, places, times
from core.ingest.deliveries.earlier import Earlier, Slot, names_in
from core.ingest.deliveries.matching import Match, match_columns, stated_roles, without_unread
from core.ingest.deliveries.names import bare_name
from core.ingest.deliveries.pairing import Delivered
from core.ingest.deliveries.results import read_results
from core.ingest.deliveries.unpivoting import unpivoted
from core.ingest.filtering import filter_rows
from core.ingest.limit_tables import name_keys
from core.ingest.places import coordinates
from core.io.notation.names import fold, labels, levels
from core.io.notation.numbers import Spelling
from core.io.notation.units import split_unit
from core.io.table import Table
from core.settings.data import Data
from core.settings.deliveries import Delivery

_ROUTINE = ("to mark a non-detect", "has a column for each sample", "was joined by", "were joined by")


@dataclass(eq=False)
class Incoming:
    """A delivery on its way into the study. Arrays have an item for each row of `table`, whose lines are its own."""

    table: Table
    columns: Columns
    match: Match
    sites: Objects
    """In the study's spelling."""
    xy: Floats
    times: times.Times
    cells: dict[str, Objects] = field(default_factory=dict)
    """By the study's headers, all that describes the samples."""
    results: list[Delivered] = field(default_factory=list)
    read_as: dict[str, str] = field(default_factory=dict)
    new_sites: tuple[str, ...] = ()
    new_analytes: tuple[str, ...] = ()
    is_akin: bool = False
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, notes: Iterable[str]) -> None:
        """Keep the reader's notes. Those that each delivery of a laboratory would repeat are no warnings."""
        for note in notes:
            is_routine = any(words in note for words in _ROUTINE)
            (self.remarks if is_routine else self.warnings).append(note)


def read_incoming(
    table: Table, entry: Delivery, earlier: Earlier, *, gazetteer: places.Gazetteer, earlier_times: times.Times
) -> Incoming:
    """Read a delivery as the first file is read, and put all that it says in the study's terms."""
    data = _own_settings(earlier.data, entry, stated_roles(table, entry.columns))
    spelling = Spelling(data.decimal, data.missing)
    unread = [header for name, meaning in entry.columns.items() if not meaning and (header := table.find(name))]
    table = _with_own_places(without_unread(table, entry.columns), spelling, entry.crs)
    columns = judge_columns(table)
    if (long := unpivoted(table, columns, earlier)) is not table:
        table = long
        columns = judge_columns(table)
    match = match_columns(table, columns, earlier, entry.columns)
    layout = match.layout
    if layout.axes is None and not (layout.site and earlier.layout.site):
        raise InputError(
            f"{table.name} has neither coordinates nor the study's sites. Its columns are {listing(table.columns)}. "
            "If one has the sites, say so as the delivery's columns (data.more_files).",
            [
                Offer(
                    f"The sites are in {header}", {"delivery.columns": {**entry.columns, header: earlier.layout.site}}
                )
                for header in columns.of("text", "identifier")[:8]
                if earlier.layout.site
            ],
        )
    screened = filter_rows(table, columns, data).unusable
    table = replace(table, faults={**table.faults, **{row.line: row.reason for row in screened}})

    when, time_remarks = times.delivered_times(
        table, layout, entry.date_order, earlier=earlier_times, otherwise=entry.survey
    )
    has_same_axes = [*map(fold, layout.axes or ())] == [*map(fold, earlier.layout.axes or ())]
    own_xy, place_remarks, place_warnings = places.delivered_places(
        table, layout.axes, gazetteer, spelling=spelling, crs=entry.crs, has_same_axes=has_same_axes
    )
    incoming = Incoming(table, columns, match, sites=names_in(table, layout.site), xy=own_xy, times=when)
    incoming.remarks += [*time_remarks, *place_remarks]
    incoming.warnings += place_warnings
    incoming.note(table.notes)
    _name_sites(incoming, earlier, gazetteer)
    incoming.xy, has_moved = places.settled_places(
        own_xy, incoming.sites, gazetteer, is_fixed=bool(place_remarks) or earlier.places is not None
    )
    if earlier.places is not None:
        incoming.xy[has_moved] = gazetteer.places_of(incoming.sites[has_moved])
    incoming.warnings += places.moved_warning(
        table, incoming.sites, has_moved & table.sound, is_used=earlier.places is None
    )
    _describe(incoming, earlier, gazetteer=gazetteer, earlier_times=earlier_times, spelling=spelling)
    _read_results(incoming, earlier, data, unit=entry.unit or "")
    incoming.read_as |= dict.fromkeys(unread, "")
    incoming.is_akin = _is_akin(incoming, earlier, gazetteer)
    return incoming


def _is_akin(incoming: Incoming, earlier: Earlier, gazetteer: places.Gazetteer) -> bool:
    """Whether the delivery is plainly of the study's ground, and has its analytes or is a dated visit to its sites."""
    sound = incoming.table.sound
    if not incoming.results:
        return False
    sites = levels(incoming.sites[sound])
    known = {bare_name(name) for name in earlier.sites.names}
    has_known_sites = bool(sites) and np.mean([bare_name(site) in known for site in sites]) >= 0.5
    is_placed = np.isfinite(incoming.xy[sound]).all(axis=1).any()
    is_there = gazetteer.is_near(incoming.xy[sound]) if is_placed else has_known_sites
    share_new = np.mean([new.slot.name in incoming.new_analytes for new in incoming.results])
    is_visit = has_known_sites and bool(incoming.match.layout.times and earlier.layout.times)
    return bool(is_there and (share_new <= 0.5 or is_visit or earlier.layout.by_survey))


def _own_settings(study: Data, entry: Delivery, by_role: Mapping[str, str]) -> Data:
    """What the study says of codes holds for a delivery too, but not what it says of its own columns."""
    return replace(
        study,
        value="",
        where={},
        site=None,
        survey=None,
        decimal=entry.decimal,
        unit_column=by_role.get("unit"),
        qualifier_column=by_role.get("flags"),
        limit_column=by_role.get("limit"),
    )


def _with_own_places(table: Table, spelling: Spelling, crs: str | None) -> Table:
    """Join the coordinates that the delivery has on another sheet, or beside its results."""
    sites = table.places
    axes = sites.axes() if sites else None
    if sites is None or axes is None:
        return table
    xy = coordinates.read_coordinates(sites, axes, spelling, crs).xy
    rows = coordinates.match_sites(table, sites, coordinates.site_columns(table, sites, None), xy)
    joined = coordinates.joined(table, sites, rows)
    added = {header: np.where(rows < 0, "", cells) for header, cells in joined.columns.items()}
    return replace(joined, columns={**added, **table.columns}, places=None)


def _name_sites(incoming: Incoming, earlier: Earlier, gazetteer: places.Gazetteer) -> None:
    """Give the sites the study's names, and ask about those that it does not know."""
    if earlier.layout.site is None:
        incoming.sites = names_in(incoming.table, None)
        return
    spelt = {fold(name): name for name in earlier.sites.names}
    nearby = [spelt.get(key or "") for key in gazetteer.sites_at(incoming.xy, gazetteer.tolerance / 10)]
    if incoming.match.layout.site is None:
        incoming.sites = np.array(nearby, dtype=object)
        return
    sound = incoming.table.sound
    resolved = earlier.sites.resolve(levels(incoming.sites[sound]), strict=True)
    at_same_place = {name: near for name, near in zip(incoming.sites, nearby, strict=True) if name and near}
    respelt = {
        name: near
        for name, near in at_same_place.items()
        if not resolved.get(name) and bare_name(name) == bare_name(near)
    }
    if respelt:
        pairs = listing((f"{name} for {near}" for name, near in respelt.items()), 5)
        incoming.remarks.append(f"{counted(len(respelt), 'site')} at known places are spelt otherwise: {pairs}.")
    resolved |= respelt

    placed = set(incoming.sites[np.isfinite(incoming.xy).all(axis=1)])
    unknown = {
        name: "it counts as a new site" if name in placed else "its rows have no place and are set aside"
        for name, known in resolved.items()
        if known is None
    }
    present = set(resolved.values())
    hints = {name: near for name, near in at_same_place.items() if near not in present}
    incoming.warnings += earlier.sites.questions(
        incoming.table.name, unknown, present=set(filter(None, present)), hints=hints
    )
    incoming.sites = np.array([resolved.get(name) or name for name in incoming.sites], dtype=object)
    sampled = set(map(fold, levels(earlier.site_of_row)))
    incoming.new_sites = tuple(name for name in levels(incoming.sites[sound]) if fold(name) not in sampled)


def _describe(
    incoming: Incoming, earlier: Earlier, *, gazetteer: places.Gazetteer, earlier_times: times.Times, spelling: Spelling
) -> None:
    """Fill the study's columns that describe a sample."""
    table = incoming.table
    study = earlier.layout
    own = incoming.match.layout
    depths, depth_remarks = describing.depth_cells(table, incoming.match, earlier, spelling)
    when = times.in_study_columns(incoming.times, earlier_times, study)
    needed = earlier.table.find(earlier.data.survey or "") or next(iter(study.times), None)
    if needed in when and not when[needed][table.sound].astype(bool).any():
        raise times.ask_for_survey(table.name, incoming.times, earlier_times, needed)
    if study.survey in when and study.survey != study.date:
        incoming.times = replace(incoming.times, labels=labels(when[study.survey]))

    incoming.cells = describing.copied_cells(table, incoming.match, earlier, spelling)
    incoming.cells |= depths | when | describing.place_cells(incoming.xy, earlier, gazetteer)
    if study.site:
        incoming.cells[study.site] = np.where(incoming.sites.astype(bool), incoming.sites, "")
    incoming.remarks += depth_remarks

    roles = [(own.site, study.site), (own.analyte, "analyte")]
    roles += [(own.date, study.date or study.survey), (own.survey, study.survey or study.date)]
    roles += zip(own.axes or (), study.axes or (), strict=False)
    roles += zip(own.depths, (*study.depths, *study.depths) or own.depths, strict=False)
    if study.by_survey:
        roles += [(header, "the survey") for header in own.times]
    incoming.read_as = dict.fromkeys(table.columns, "") | dict(incoming.match.copied)
    incoming.read_as |= {header: meaning for header, meaning in roles if header and meaning}


def _read_results(incoming: Incoming, earlier: Earlier, data: Data, *, unit: str) -> None:
    """Read every result, find its analyte among the study's, and ask about those that it does not know."""
    table = incoming.table
    layout = incoming.match.layout
    names_by_header = {header: _analyte_names(incoming, header, earlier) for header in layout.values}
    sound = np.flatnonzero(table.sound)
    names = list(dict.fromkeys(name for column in names_by_header.values() for name in column[sound] if name))
    has_surveys_across = earlier.layout.by_survey and bool(layout.times)
    slots = _survey_analytes(names, earlier, table.name) if has_surveys_across else _slots(incoming, earlier, names)
    if layout.analyte:
        nameless = table.lines[table.sound & ~names_by_header[layout.values[0]].astype(bool)].tolist()
        incoming.table = replace(table, faults={**table.faults, **dict.fromkeys(nameless, "it names no analyte")})

    for header, analytes in names_by_header.items():
        column = read_results(table, incoming.columns, header, data)
        incoming.note(column.notes)
        for row in sound.tolist():
            result = column.at(row)
            slot = slots.get(analytes[row])
            if slot is None or (result.state == "missing" and not layout.analyte):
                continue
            if has_surveys_across:
                slot = _survey_slot(incoming.times, row, earlier)
            incoming.results.append(Delivered(row, slot, result._replace(unit=result.unit or unit)))
        of_wide = slots.get(analytes[0]) if len(analytes) and not layout.analyte else None
        incoming.read_as[header] = of_wide.name if of_wide else "result"
        incoming.read_as |= column.companions.roles


def _analyte_names(incoming: Incoming, header: str, earlier: Earlier) -> Objects:
    """What each row's cell in a column of results measures."""
    layout = incoming.match.layout
    if layout.analyte:
        return names_in(incoming.table, layout.analyte)
    name = incoming.match.analytes.get(header, split_unit(header)[0])
    # The study's own unit is a unit, however unusual.
    bare, _, bracketed = name.removesuffix(")").rpartition("(")
    known = earlier.analytes.resolve([bare.strip()])[bare.strip()] if bracketed and bare else None
    if known in earlier.slots and fold(earlier.unit_of(earlier.slots[known])) == fold(bracketed):
        name = known
    return np.full(len(incoming.table.lines), name, dtype=object)


def _slots(incoming: Incoming, earlier: Earlier, names: list[str]) -> dict[str, Slot]:
    """Where the study keeps each of these analytes. An unknown one gets a place of its own."""
    resolved = earlier.analytes.resolve(names, strict=True)
    unknown = {name: "it counts as a new analyte" for name, known in resolved.items() if known is None}
    present = set(filter(None, resolved.values()))
    incoming.warnings += earlier.analytes.questions(incoming.table.name, unknown, present=present, hints={})
    slots = {}
    for name, known in resolved.items():
        if known in earlier.slots:
            slots[name] = earlier.slots[known]
        elif earlier.layout.analyte:
            slots[name] = Slot(earlier.layout.values[0], name)
        else:
            slots[name] = Slot(f"{name} (delivered)" if earlier.table.find(name) else name, name)
    incoming.new_analytes = tuple(name for name in names if resolved[name] not in earlier.slots)
    return slots


def _survey_analytes(names: list[str], earlier: Earlier, file: str) -> dict[str, Slot]:
    """Of a delivery's analytes, the one that a study with a column for each survey is about."""
    own_names = [earlier.data.value, *earlier.layout.values]
    keys = {name_keys(name)[0].strip("0123456789") for name in own_names}
    answers = {fold(name) for name, answer in earlier.data.analyte_names.items() if fold(answer) == fold(own_names[0])}
    wanted = [name for name in names if name_keys(name)[0].strip("0123456789") in keys or fold(name) in answers]
    if len(wanted or names) != 1:
        raise InputError(
            f"{file} has {listing(names)}, and the study's columns are surveys of '{own_names[0]}'. Say which that is "
            "with data.analyte_names."
        )
    return {(wanted or names)[0]: Slot("", own_names[0])}


def _survey_slot(when: times.Times, row: int, earlier: Earlier) -> Slot:
    label = times.written(when.moments[row], times.YEAR) or when.labels[row] or "no survey"
    return next((slot for name, slot in earlier.slots.items() if fold(name) == fold(label)), Slot(label, label))
