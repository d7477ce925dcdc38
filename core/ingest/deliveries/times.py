"""When a delivery's samples were taken, in the study's own way of writing that."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from core.arrays import Objects
from core.errors import InputError, Offer, listing
from core.ingest.deliveries.layout import RoleHeaders
from core.ingest.times.periods import in_order, order_offers, possible_orders
from core.io.notation.dates import Date, read_date
from core.io.notation.names import fold, labels, tidy
from core.io.table import Table

_QUARTER = re.compile(r"(?i)(?<![a-z])(?:q|quarter|qtr) ?([1-4])(?!\d)|(?<!\d)([1-4])q")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
NONE, YEAR, QUARTER, MONTH, DAY = range(5)
"""How finely a time is known."""

Moment = tuple[int, Date]
"""How finely it is known, and the date. A quarter has its middle month."""
_NEVER: Moment = (NONE, (0, 0, 0))


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row of a table."""

    moments: list[Moment]
    labels: Objects
    """The cell of the survey's column, or None."""
    order: str | None = None
    """Of day and month, where the table's own dates settle it."""

    @property
    def fineness(self) -> int:
        """How finely most of its times are known."""
        counts = Counter(fineness for fineness, _ in self.moments if fineness)
        return max(counts, key=counts.__getitem__, default=NONE)

    @property
    def has_labels(self) -> bool:
        return bool(self.labels.astype(bool).any())

    def key(self, row: int, fineness: int) -> str:
        """What rows of the same time share, among tables that are known so finely."""
        moment = self.moments[row]
        return written(moment, fineness) if fineness and moment[0] else fold(self.labels[row] or "")

    def spoken(self, row: int) -> str:
        return written(self.moments[row], DAY) if self.moments[row][0] > QUARTER else self.labels[row] or ""


def written(moment: Moment, fineness: int) -> str:
    """A time such as 2024, 2024-Q3, 2024-08 or 2024-08-15: as fine as asked, if it is known so finely."""
    year, month, day = moment[1]
    forms = ("", f"{year}", f"{year}-Q{(month + 2) // 3}", f"{year}-{month:02}", f"{year}-{month:02}-{day:02}")
    return forms[min(moment[0], fineness)]


def times_of(table: Table, layout: RoleHeaders, order: str | None) -> Times:
    """Read the study's own times. Where the order of day and month is open, the first that fits is taken."""
    return _times(table, layout, order, likely=None, asks=False)[0]


def delivered_times(
    table: Table, layout: RoleHeaders, order: str | None, *, earlier: Times, otherwise: str | None
) -> tuple[Times, list[str]]:
    """Read a delivery's times, and say what was assumed. Rows that state none have the time `otherwise`."""
    times, remarks = _times(table, layout, order, likely=earlier.order, asks=True)
    if otherwise is None:
        return times, remarks
    readings = read_date(otherwise)
    stated = _moment(otherwise, order or earlier.order or next(iter(readings), ""))
    is_undated = np.array([not moment[0] for moment in times.moments], dtype=bool) & ~times.labels.astype(bool)
    moments = [stated if undated else moment for moment, undated in zip(times.moments, is_undated, strict=True)]
    return Times(moments, np.where(is_undated, otherwise, times.labels)), remarks


def _times(
    table: Table, layout: RoleHeaders, order: str | None, *, likely: str | None, asks: bool
) -> tuple[Times, list[str]]:
    moments = [_NEVER] * len(table.lines)
    settled = order
    remarks = []
    for header in reversed(layout.times):
        codes, cells = pd.factorize(np.where(table.sound, table.columns[header], ""))
        cells = np.array([tidy(cell) for cell in cells], dtype=object)
        readings = [read_date(cell) for cell in cells]
        where = f"{table.name}, column '{header}'"
        try:
            orders = [order] if order else possible_orders(readings, cells, where)
        except InputError:
            if asks:
                raise
            orders = ["dmy"]
        open_cells = [
            code for code, reading in enumerate(readings) if len({in_order(reading, key) for key in orders}) > 1
        ]
        if len(orders) == 1:
            settled = orders[0]
        elif open_cells and likely in orders:
            orders = [likely]
            remarks.append(f"Dates such as '{cells[open_cells[0]]}' were read in the order of the study's own.")
        elif open_cells and asks:
            example = readings[open_cells[0]]
            meanings = dict.fromkeys(written((DAY, example[key]), DAY) for key in orders)
            raise InputError(
                f"{where}, line {table.lines[np.argmax(codes == open_cells[0])]}: '{cells[open_cells[0]]}' could be "
                f"{' or '.join(meanings)}, and no other date settles it. Set data.date_order to "
                f"{listing(map(repr, orders))}.",
                order_offers(orders),
            )
        of_cell = [_moment(cell, orders[0]) for cell in cells]
        moments = [
            max(of_cell[code], old, key=lambda moment: moment[0]) for code, old in zip(codes, moments, strict=True)
        ]
    has_labels = layout.survey is not None and layout.survey != layout.date
    survey = labels(table.columns[layout.survey or ""]) if has_labels else np.full(len(moments), None, dtype=object)
    return Times(moments, survey, settled), remarks


@lru_cache(maxsize=10_000)
def _moment(cell: str, order: str) -> Moment:
    quarter = _QUARTER.search(cell)
    years = _YEAR.findall(cell)
    if quarter and len(years) == 1:
        return QUARTER, (int(years[0]), 3 * int(quarter[1] or quarter[2]) - 1, 0)
    date = in_order(read_date(cell), order)
    if date is None:
        return _NEVER
    if date[2]:
        return DAY, date
    return (MONTH if date[1] else YEAR), date


def in_study_columns(times: Times, earlier: Times, study: RoleHeaders) -> dict[str, Objects]:
    """The cells of the study's columns of dates and surveys, for each row of a delivery."""
    cells = {}
    if study.date:
        fineness = max(earlier.fineness, MONTH)
        dates = [_as_date(moment, fineness) for moment in times.moments]
        cells[study.date] = np.array(dates, dtype=object)
    if study.survey and study.survey != study.date:
        cells[study.survey] = _surveys(times, earlier)
    return cells


def _as_date(moment: Moment, fineness: int) -> str:
    return written((MONTH, moment[1]) if moment[0] == QUARTER else moment, fineness)


def _surveys(times: Times, earlier: Times) -> Objects:
    """Each row's survey: its own label, that of earlier samples of its day, or one made like the study's latest."""
    pattern = next((label for label in earlier.labels[::-1] if label), "")
    fineness = _moment(pattern, "dmy")[0]
    of_day = dict(zip(earlier.moments, earlier.labels, strict=True))
    of_period = {_moment(label, "dmy"): label for label in set(earlier.labels) if label}

    def survey(moment: Moment, label: str | None) -> str:
        stated = _moment(label or "", "dmy")
        if label and not (fineness and stated[0]):
            return label
        if not label and moment[0] == DAY and of_day.get(moment):
            return of_day[moment]
        moment = stated if stated[0] >= fineness > NONE else moment
        if not fineness or moment[0] < fineness:
            return label or ""
        plain = written(moment, fineness)
        if known := of_period.get(_moment(plain, "dmy")):
            return known
        if fineness != QUARTER:
            return plain
        numbered = _QUARTER.sub(lambda match: re.sub("[1-4]", plain[-1], match[0]), pattern)
        return _YEAR.sub(plain[:4], numbered)

    return np.array([survey(*pair) for pair in zip(times.moments, times.labels, strict=True)], dtype=object)


def ask_for_survey(name: str, times: Times, earlier: Times, header: str) -> InputError:
    """Refuse a delivery that does not say which survey it is, and offer the likely answers."""
    answers = []
    spaced = re.sub(r"[_.-]+", " ", name.rpartition(".")[0])
    if _moment(spaced, "ymd")[0] == QUARTER:
        answers.append(written(_moment(spaced, "ymd"), QUARTER))
    answers += _YEAR.findall(spaced) if earlier.fineness == YEAR else re.findall(r"\d{4}-\d\d(?:-\d\d)?", name)
    if times.fineness:
        answers.append(written(max(times.moments), MONTH))
    latest = max(earlier.moments, key=lambda moment: moment[1], default=_NEVER)
    year, month, _ = latest[1]
    if latest[0] > YEAR:
        answers.append(written((QUARTER, (year + (month > 9), (month + 2) % 12 + 1, 0)), QUARTER))
    elif latest[0]:
        answers.append(str(year + 1))
    else:
        answers.append(name.rpartition(".")[0] or name)
    last_label = next((label for label in earlier.labels[::-1] if label), "")
    answers.append(written(latest, QUARTER) or last_label)
    return InputError(
        f"{name} has nothing for the study's column '{header}'. Say when its samples were taken, as the "
        "delivery's survey (data.more_files).",
        [Offer(f"They are of {answer}", {"delivery.survey": answer}) for answer in dict.fromkeys(answers) if answer],
    )
