"""What becomes of every column of the samples' file: its role, or that it is unused."""

from contextlib import suppress

from core.errors import InputError
from core.ingest.analytes import analyte_column
from core.ingest.depths.columns import unit_column
from core.ingest.places.crs_columns import crs_headers
from core.ingest.times.decimal_years import date_columns
from core.model.trend import columns_of
from core.study.column_roles import RoledTable, column_roles
from core.study.data import survey, variables
from core.study.model import covariate_choice
from core.study.run import Run

UNUSED = "unused"


def column_uses(run: Run) -> dict[str, str]:
    """Each column's role, or `UNUSED`, in the order of the file; then those of a second table of coordinates."""
    uses: dict[str, str] = {}
    for shown in roled_tables(run):
        for header in shown.table.columns:
            if uses.get(header, UNUSED) == UNUSED:
                uses[header] = shown.roles.get(header, UNUSED)
    return uses


def roled_tables(run: Run) -> tuple[RoledTable, ...]:
    """As `column_roles`, with the roles too that no setting gives, such as that of a column of dates."""
    found_roles = _roles_from_reading(run)
    return tuple(shown.with_roles(found_roles | dict.fromkeys(_placing(shown), "place")) for shown in column_roles(run))


def _placing(shown: RoledTable) -> list[str]:
    """The columns that the coordinates are made from, or that name their zone or CRS."""
    return [*shown.table.place_parts, *crs_headers(shown.table)]


def _roles_from_reading(run: Run) -> dict[str, str]:
    """The roles as far as the samples can be read."""
    table = survey.table(run)
    columns = survey.columns(run)
    data = run.study.data
    roles = dict.fromkeys(columns.of("guideline"), "guideline")
    if header := run.cache(analyte_column, table, columns, data):
        roles[header] = "analyte"
    if header := table.find(data.subpopulation or ""):
        roles[header] = "subpopulation"
    top = table.find(data.top or "")
    if top and (header := unit_column(table, top)):
        roles[header] = "depth unit"
    with suppress(InputError):
        samples = survey.samples(run)
        if not data.survey_columns:
            roles |= dict.fromkeys(date_columns(samples.table, columns)[:1], "date")
        if data.species:
            roles |= dict.fromkeys(table.columns.keys() - samples.table.columns.keys(), "species")
        roles |= dict.fromkeys(_covariates(run), "covariate")
    return roles


def _covariates(run: Run) -> list[str]:
    """The columns that the model's mean rests on."""
    specification = run.specification
    names = list(columns_of(variables.terms(run, specification.trend, specification.trend_setting)))
    names += [covariate.kriged for covariate in run.study.covariates.values() if covariate.kriged]
    if run.area.targets:
        names += covariate_choice.used(run)
    return list(filter(None, map(survey.samples(run).table.find, names)))
