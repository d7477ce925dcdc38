"""When each sample was taken, in decimal years."""

import calendar
import datetime
import re

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Objects
from core.errors import Advice, InputError
from core.ingest.columns import Columns
from core.ingest.times.periods import in_order, order_offers, possible_orders
from core.io.notation import roles
from core.io.notation.dates import Date, read_date
from core.io.table import Table
from core.settings.data import Data

_MIDDLE_OF_SEASON = {"winter": 0.04, "spring": 0.29, "summer": 0.54, "autumn": 0.79, "fall": 0.79}


def read_times(
    table: Table, columns: Columns, survey: Objects, data: Data, rows: Flags
) -> tuple[Floats, tuple[str, ...]]:
    """Each row's time in decimal years (NaN where it has none), and notes.

    It comes from the survey's column or a column of dates, whichever is finer; or else from the survey's label. Only
    `rows` have a say in which column holds dates, and in which order.
    """
    survey_codes, survey_labels = pd.factorize(survey)
    # A row with no survey has the code -1, and so takes the NaN.
    survey_time = np.array([*map(_time_of_label, survey_labels), np.nan])[survey_codes]
    for header in _time_columns(table, columns, data):
        codes, cells = pd.factorize(np.where(rows, table.columns[header], ""))
        readings = [read_date(cell) for cell in cells]
        has_month = np.array([any(month for _, month, _ in reading.values()) for reading in readings])[codes]
        if has_month.sum() < rows.sum() / 2:
            continue
        try:
            orders = [str(data.date_order)] if data.date_order else possible_orders(readings, cells, header)
        except InputError as error:
            return survey_time, (f"{table.name}: the samples have no dates of their own, because {error}",)
        times_by_order = np.array([[_decimal_year(in_order(date, order)) for date in readings] for order in orders])
        sample_time = times_by_order[0][codes]
        if not np.allclose(times_by_order, times_by_order[0], rtol=0, atol=1e-6, equal_nan=True):
            advice = Advice(
                f"{table.name}, column '{header}': no date settles the order of day and month, so only the year of "
                "each is used. Set data.date_order."
            )
            mid_year = np.floor(sample_time) + 0.5
            return np.where(np.isnan(survey_time), mid_year, survey_time), (advice.offering(*order_offers(orders)),)
        # A date far from its survey's year is something else, such as the day on which a well was drilled.
        is_unusable = np.isnan(sample_time) | (np.abs(sample_time - survey_time) > 1.5)
        return np.where(is_unusable, survey_time, sample_time), ()
    return survey_time, ()


def order_matters(table: Table, columns: Columns, data: Data) -> bool:
    """Whether any date leaves the order of its day, month and year open."""
    cells = (cell for header in _time_columns(table, columns, data) for cell in pd.unique(table.columns[header]))
    return any(reading and "" not in reading for reading in map(read_date, cells))


def _time_columns(table: Table, columns: Columns, data: Data) -> list[str]:
    headers = []
    if data.survey:
        headers.append(table.header(data.survey, "data.survey"))
    if not data.survey_columns:
        headers += date_columns(table, columns)
    return list(dict.fromkeys(headers))


def date_columns(table: Table, columns: Columns) -> list[str]:
    """The columns of dates, the usual names first. Those of a joined table count only by such a name."""
    joined = [header for header in table.columns if header not in columns.kinds and roles.is_usual_name("date", header)]
    return sorted(columns.of("date"), key=lambda header: -table.naming("date", header)) + joined


def _decimal_year(date: Date | None) -> float:
    """The middle of the day, month or year that a date gives."""
    if date is None:
        return np.nan
    year, month, day = date
    if not month:
        return year + 0.5
    days_before_month = datetime.date(year, month, 1).timetuple().tm_yday - 1
    days_into_month = day - 0.5 if day else calendar.monthrange(year, month)[1] / 2
    days_in_year = 366 if calendar.isleap(year) else 365
    return year + (days_before_month + days_into_month) / days_in_year


def _time_of_label(label: str) -> float:
    """The middle of the time that a survey's label names, such as '2019 Q3' or 'Spring 2020'; NaN with no year."""
    years = [int(year) for year in re.findall(r"(?<!\d)(?:18|19|20|21)\d\d(?!\d)", label)]
    if not years:
        return np.nan
    if date := read_date(label).get(""):
        return _decimal_year(date)
    if quarter := re.search(r"(?<![a-z])q ?([1-4])(?!\d)|(?<!\d)([1-4])q", label.lower()):
        return years[0] + (int(quarter[1] or quarter[2]) - 0.5) / 4
    if len(years) > 1:
        return float(np.mean(years)) + 0.5
    return years[0] + next((middle for season, middle in _MIDDLE_OF_SEASON.items() if season in label.lower()), 0.5)
