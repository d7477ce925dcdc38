"""Which columns of a table say where, when and what."""

from contextlib import suppress
from dataclasses import dataclass, replace

from core.errors import InputError
from core.ingest.analytes import analyte_column
from core.ingest.columns import Columns, mostly_filled, site_column
from core.ingest.depths.columns import DepthColumns, depth_columns
from core.ingest.places.coordinates import find_axes, site_columns
from core.ingest.times.decimal_years import date_columns
from core.io.notation.names import fold
from core.io.table import Table
from core.settings.data import Data

BY_DELIVERY = "Delivery"
"""As data.survey of files with no dates, it makes each delivery a survey."""


@dataclass(frozen=True)
class RoleHeaders:
    """The headers that have a role. Any may be lacking."""

    values: tuple[str, ...]
    """A long table has one."""
    analyte: str | None = None
    """Only a long table has it."""
    site: str | None = None
    axes: tuple[str, str] | None = None
    """In the table of the sites' coordinates, if there is one."""
    survey: str | None = None
    date: str | None = None
    depth: DepthColumns | None = None
    by_survey: bool = False
    """Whether the columns of `values` are the surveys of one analyte."""
    by_delivery: bool = False

    @property
    def times(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(header for header in (self.date, self.survey) if header))

    @property
    def depths(self) -> tuple[str, ...]:
        return tuple(header for header in (self.depth.top, self.depth.bottom) if header) if self.depth else ()

    @property
    def headers(self) -> set[str]:
        named = (*self.values, self.analyte, self.site, *(self.axes or ()), *self.times, *self.depths)
        return {header for header in named if header}


def layout_of(table: Table, columns: Columns, places: Table | None, data: Data) -> RoleHeaders:
    """The roles that the study gives, and for the others those that a new study would guess."""
    value = table.find(data.value) or next(iter(columns.values), None)
    analyte = None if data.survey_columns else analyte_column(table, columns, replace(data, value=value or ""))
    site = table.find(data.site or "")
    axes = None
    with suppress(InputError):  # reading the samples says what is wrong
        axes = find_axes(places or table, data.x, data.y, data.crs)
        if places is not None and site is None:
            site = site_columns(table, places, None)[0]
    survey = table.find(data.survey or "") or _first_filled(table, columns.of("survey"))
    date = _first_filled(table, date_columns(table, columns))
    if survey is not None and columns.kinds.get(survey) == "date":
        date = survey
    top = table.find(data.top or "")
    depth = DepthColumns(top, table.find(data.bottom or "")) if top else next(iter(depth_columns(table)), None)

    layout = RoleHeaders(
        values=(),
        analyte=analyte,
        site=site or site_column(table, columns.of("site")),
        axes=axes,
        survey=None if data.survey_columns else survey,
        date=None if data.survey_columns else date,
        depth=depth,
        by_survey=bool(data.survey_columns),
        by_delivery=fold(data.survey or "") == fold(BY_DELIVERY) and table.find(BY_DELIVERY) is None,
    )
    if data.survey_columns:
        measured = {table.find(name) for name in data.survey_columns}
    elif analyte:
        measured = {value}
    else:
        measured = {value, *columns.values} - layout.headers - {table.find(data.weight or "")}
    return replace(layout, values=tuple(header for header in table.columns if header in measured))


def _first_filled(table: Table, headers: list[str]) -> str | None:
    return next((header for header in headers if mostly_filled(table, header)), None)
