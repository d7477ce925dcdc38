"""What a study does with each column of its file, and the edits that give a column another role."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from core.errors import InputError
from core.ingest.places import coordinates
from core.ingest.unlike import filters
from core.ingest.values.companions import companions_of
from core.io.notation.names import labels, levels
from core.io.table import Table
from core.study.analytes.choices import opening
from core.study.data import survey
from core.study.run import Run

SETTINGS = {
    "value": "data.value",
    "x": "data.x",
    "y": "data.y",
    "site": "data.site",
    "survey": "data.survey",
    "top": "data.top",
    "bottom": "data.bottom",
    "weight": "data.weight",
    "siting": "data.siting_column",
    "flags": "data.qualifier_column",
    "unit": "data.unit_column",
    "limit": "data.limit_column",
    "filter": "data.where",
}
_PLACE_ROLES = ("x", "y")
_ROLES_CLEARED_BY_EMPTY_TEXT = ("flags", "unit", "limit", "value", "weight")
"""Without its setting, such a column would be guessed again."""
_OF_THE_SURVEYS = ("data.survey_by", "data.survey_columns", "model.survey", "explore.survey", "change.surveys")


@dataclass(frozen=True)
class RoledTable:
    """A table with the role of each of its columns."""

    table: Table
    roles: dict[str, str]
    """By header, for the columns that the study uses."""
    kinds: Mapping[str, str]
    """What the others seem to hold."""
    open_roles: tuple[str, ...]
    """The roles that its columns can take."""

    def with_roles(self, further: Mapping[str, str]) -> "RoledTable":
        """The same, with `further` roles for those of its columns that have none."""
        of_this_table = {header: role for header, role in further.items() if header in self.table.columns}
        return replace(self, roles=of_this_table | self.roles)


def column_roles(run: Run) -> tuple[RoledTable, ...]:
    """The file's table, and that of the coordinates if they are apart. It works while the samples cannot be read."""
    table = survey.table(run)
    data = run.study.data
    roles = dict.fromkeys(filters(table, data), "filter")
    place_roles: dict[str, str] = {}
    places = None
    with suppress(InputError):
        places = survey.coordinates_table(run)
        x, y = coordinates.find_axes(places or table, data.x, data.y, data.crs)
        place_roles = {x: "x", y: "y"}
        if places:
            site_in_table, site_in_places = coordinates.site_columns(table, places, table.find(data.site or ""))
            roles[site_in_table] = "site"
            place_roles[site_in_places] = "site"
    roles |= _roles_around_the_value(run)
    kinds = survey.columns(run).kinds
    if places is None:
        return (RoledTable(table, roles=roles | place_roles, kinds=kinds, open_roles=tuple(SETTINGS)),)
    other_roles = tuple(role for role in SETTINGS if role not in _PLACE_ROLES)
    return (
        RoledTable(table, roles=roles, kinds=kinds, open_roles=other_roles),
        RoledTable(places, roles=place_roles, kinds={}, open_roles=_PLACE_ROLES),
    )


def _roles_around_the_value(run: Run) -> dict[str, str]:
    """The roles of the value's columns, of their flags, limits and units, and of the site, survey and depths."""
    table = survey.table(run)
    data = run.study.data
    values = list(filter(None, map(table.find, data.survey_columns or [data.value])))
    roles: dict[str, str] = {}
    try:
        # Only the rows that were read can bear out a column of flags.
        roles |= survey.as_read(run).account.columns
    except InputError:
        for value in values:
            with suppress(InputError):
                roles |= companions_of(table, survey.columns(run), value, data).roles
    for role, name in (("site", data.site), ("survey", data.survey), ("top", data.top), ("bottom", data.bottom)):
        if header := table.find(name or ""):
            roles[header] = role
    if header := table.find(data.siting_column or ""):
        roles[header] = "siting"
    if header := table.find(data.weight or ""):
        roles[header] = "weight"
    return roles | dict.fromkeys(values, "value")


def assigning(run: Run, shown: RoledTable, header: str, role: str | None) -> dict[str, object]:
    """The edits that take the column's present role from it, and give it `role`, if any."""
    before = shown.roles.get(header)
    other_filters = {name: values for name, values in filters(shown.table, run.study.data).items() if name != header}
    if before == role:
        return {}
    if before == "value" and role is None:
        raise InputError("A study needs a value. Make another column the value first.")

    edits: dict[str, object] = {}
    if before == "filter":
        edits["data.where"] = other_filters or None
    elif before in _ROLES_CLEARED_BY_EMPTY_TEXT:
        edits[SETTINGS[before]] = ""
    elif before in SETTINGS:
        edits[SETTINGS[before]] = None

    if role in _PLACE_ROLES:
        # The other axis stays where it was found; given this one's column, the two change places.
        column_of_axis = {axis: name for name, axis in shown.roles.items() if axis in _PLACE_ROLES}
        other_axis = "y" if role == "x" else "x"
        edits[SETTINGS[other_axis]] = column_of_axis.get(role if before == other_axis else other_axis)
    if role == "filter":
        first_level = levels(labels(shown.table.columns[header]))[:1]
        edits["data.where"] = other_filters | {header: list(first_level)}
    elif role:
        edits[SETTINGS[role]] = header
    if "survey" in (before, role):
        edits |= dict.fromkeys(_OF_THE_SURVEYS)
    if role == "value":
        return opening(run, edits | dict.fromkeys(("data.survey_columns", "data.species")))
    return edits
