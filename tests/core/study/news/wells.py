"""A small simulated network of wells, with one piece of news planted at each of several."""

import pandas as pd

from tests.support import run_of

DATES = [f"{year}-{month}-15" for year in (2020, 2021) for month in ("02", "05", "08", "11")]
STEADY = [2, 3, 1.5, 3.5, 2.5, 1, 3.2, 2.2]
LEAD = {
    "first": [*STEADY[:7], 12],
    "hidden": ["<20", *STEADY[1:7], 11],
    "again": [15, *STEADY[1:7], 14],
    "record": [*STEADY[:7], 4],
    "no record": ["<5", *STEADY[1:7], 4],
    "at the limit": [10, *STEADY[1:7], 10],
    "rising": [None, None, 1, 2, 3, 4, 5, 6],
    "missed": [*STEADY[:6], 30, None],
    "yearly": [2, None, None, None, 3, None, None, None],
    "closed": [*STEADY[:4], None, None, None, None],
    "drilled": [*[None] * 7, 40],
    "unclear": [*STEADY[:7], "<25"],
}
OXYGEN = {name: [None if lead is None else 5 + STEADY[turn] for turn, lead in enumerate(LEAD[name])] for name in LEAD}
OXYGEN["record"][-1] = 3
OXYGEN["again"][-1] = 5


def results():
    rows = [
        (name, 500 + 90 * (number % 4) + 7 * number, 100 + 80 * (number // 4) + 11 * (number % 3), date, *measured)
        for number, name in enumerate(LEAD)
        for turn, date in enumerate(DATES)
        for measured in (
            ("Lead", LEAD[name][turn], "µg/L"),
            ("Oxygen", OXYGEN[name][turn], "mg/L"),
            ("Chloride", 100 + turn, "mg/L"),
        )
        if LEAD[name][turn] is not None
    ]
    return pd.DataFrame(rows, columns=["Well", "Easting", "Northing", "Date", "Analyte", "Result", "Unit"])


def wells(folder, table=None, **sections):
    """Lead is open, with a limit of 10. Oxygen has a minimum of 4, and chloride no limit."""
    data = {"value": "Result", "where": {"Analyte": ["Lead"]}, "site": "Well", "survey": "Date", "survey_by": "quarter"}
    data |= {"siting": "spread", "transform": "log"}
    limits = {"own": {"Oxygen": {"thresholds": [4], "side": "under"}}}
    sections = {
        "exceedance": {"thresholds": [10], "simulations": 40},
        "analytes": limits,
        "area": {"cell": 30},
    } | sections
    return run_of(folder, results() if table is None else table, data, **sections)


def with_delivery(run, table, name="late.csv"):
    table.to_csv(run.study.folder / name, index=False)
    return run.edit({"data.more_files": [*run.study.data.more_files, name]})
