"""Which survey each row belongs to, from years, dates or labels."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Flags, Objects
from core.errors import Advice, InputError, Offer, listing
from core.io.notation.dates import Date, read_date
from core.io.notation.names import labels, natural_order, tidy
from core.io.table import Table
from core.settings.data import Period

ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_MONTHS = ("Jan", "Feb", "March", "April", "May", "June", "July", "Aug", "Sept", "Oct", "Nov", "Dec")
_SEASONS = ("winter", "spring", "summer", "autumn|fall")
_STAGES = ("baseline|before|pre|initial|first", "during|second", "after|post|follow|final|third")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")

Readings = list[dict[str, Date]]
"""What `read_date` gives for each distinct cell of a column."""


@dataclass(frozen=True, eq=False)
class Periods:
    """The survey of each row, and notes on how dates were grouped."""

    survey: Objects
    """None where a cell is missing or, among dates, is no date."""
    notes: tuple[str, ...] = ()


def read_periods(table: Table, header: str, rows: Flags, by: Period | None, order: str | None) -> Periods:
    """Read a column as surveys: its labels as they are, or its dates grouped `by` a period.

    Only `rows` have a say in whether the column holds dates, and in which order.
    """
    row_labels = labels(table.columns[header])
    row_labels[~rows] = None
    # A row with no label has the code -1, and so takes the entry that is added at the end of each array.
    codes, cells = pd.factorize(row_labels)
    readings = [read_date(cell) for cell in cells]
    is_date = np.array([*map(bool, readings), False])[codes]
    where = f"{table.name}, column '{header}'"
    if is_date.sum() < 0.8 * np.sum(codes >= 0) or not is_date.any():
        if by not in (None, "year"):
            raise InputError(f"{where} holds no dates to group by {by}. Remove data.survey_by, or choose the dates.")
        return Periods(row_labels)

    dates = [date for reading in readings for date in reading.values()]
    are_months = all(month and not day for _, month, day in dates)
    period = by or ("month" if are_months else "year")
    orders = [order] if order else possible_orders(readings, cells, where)
    surveys, *alternatives = (
        [_survey_label(in_order(reading, key), period, where) for reading in readings] for key in orders
    )
    for other_surveys in alternatives:
        for code, (survey, other) in enumerate(zip(surveys, other_surveys, strict=True)):
            if survey != other:
                raise InputError(
                    f"{table.locate(table.lines[codes == code][:1], header)}: '{cells[code]}' could be in "
                    f"{survey} or {other}, and no other date settles it. "
                    f"Set data.date_order to {listing(map(repr, orders))}.",
                    order_offers(orders),
                )

    notes = []
    if not by and any(day for _, _, day in dates):
        advice = Advice(f"{where}: dates were grouped by year. Set data.survey_by to change that.")
        offers = [Offer(f"Group by {finer}", {"data.survey_by": finer}) for finer in ("quarter", "month")]
        notes.append(advice.offering(*offers))
    year_could_be_first = "-" in cells[0] and all("ymd" in reading for reading in readings if reading)
    if year_could_be_first and not order and "ymd" not in orders:
        advice = Advice(f"{where}: in dates such as '{cells[0]}', the last number was taken as the year.")
        notes.append(advice.offering(*order_offers(["ymd"])))
    return Periods(np.array([*surveys, None], dtype=object)[codes], tuple(notes))


def in_order(reading: dict[str, Date], order: str) -> Date | None:
    """A cell's date: the one that leaves no doubt, or else the one in this order of day, month and year."""
    return reading.get("") or reading.get(order)


def possible_orders(readings: Readings, cells: Objects, where: str) -> list[str]:
    """The orders of day, month and year that fit every cell. Raises an InputError if none does."""
    doubtful = {cell: reading for cell, reading in zip(cells, readings, strict=True) if reading and "" not in reading}
    orders = [order for order in ORDERS if all(order in reading for reading in doubtful.values())]
    if not orders:
        misfits = [next(cell for cell, reading in doubtful.items() if order not in reading) for order in ORDERS]
        examples = listing(dict.fromkeys(misfits))
        raise InputError(f"{where} mixes the order of day and month ({examples}). Write all dates alike.")
    year_last = [order for order in orders if order != "ymd"]
    if not doubtful or not year_last or "ymd" not in orders:
        return orders

    def span_of_years(order: str) -> int:
        return int(np.ptp([reading[order][0] for reading in doubtful.values()]))

    # Two-digit years come first almost only with hyphens, and then the days, read as years, would scatter.
    has_hyphens = any("-" in cell for cell in doubtful)
    if has_hyphens and span_of_years("ymd") < min(map(span_of_years, year_last)):
        return orders
    return year_last


def _survey_label(date: Date | None, period: str, where: str) -> str | None:
    if date is None:
        return None
    year, month, day = date
    if period == "year":
        return str(year)
    if not month or (period == "day" and not day):
        raise InputError(f"{where} does not give the {period} of every row. Set data.survey_by to 'year'.")
    if period == "quarter":
        return f"{year}-Q{(month + 2) // 3}"
    if period == "month":
        return f"{year}-{month:02}"
    return f"{year}-{month:02}-{day:02}"


def spoken(label: str) -> str:
    """A survey's label for a sentence, in which 2009-11 would pass for a span of years.

    One that may well be such a span, as 2008-09, stays as it is written.
    """
    match = re.fullmatch(r"(?P<year>\d{4})-(?P<month>0[1-9]|1[0-2])", label)
    if match is None or int(match["month"]) == (int(match["year"]) + 1) % 100:
        return label
    return f"{_MONTHS[int(match['month']) - 1]} {match['year']}"


def has_days(table: Table, name: str) -> bool:
    """Whether a column holds whole dates, and not only years, months or labels."""
    cells = pd.unique(table.columns[table.header(name, "data.survey")])[:500]
    count_with_day = sum(any(day for _, _, day in read_date(cell).values()) for cell in cells)
    return count_with_day >= 0.8 * len(cells)


def order_offers(orders: list[str]) -> list[Offer]:
    """An offer to set data.date_order to each of these."""
    return [Offer(ORDERS[order], {"data.date_order": order}) for order in orders]


def label_of_column(header: str) -> str:
    """The survey that a column such as 'tp_1995' holds."""
    years = _YEAR.findall(header)
    return years[0] if len(years) == 1 else tidy(header)


def in_time_order(survey: Objects) -> tuple[str, ...]:
    """The distinct surveys: by any year in the label, then by season or by words such as 'before', then naturally."""
    return tuple(sorted({label for label in survey if label is not None}, key=_time_order))


def _time_order(label: str) -> tuple[object, ...]:
    year = _YEAR.search(label)
    return year[0] if year else "", _rank(label, _SEASONS), _rank(label, _STAGES), natural_order(label)


def _rank(label: str, patterns: tuple[str, ...]) -> int:
    """The position of the first pattern with which a word of the label starts; last if there is none."""
    for position, pattern in enumerate(patterns):
        if re.search(rf"\b(?:{pattern})", label.lower()):
            return position
    return len(patterns)
