"""A simulated laboratory table: four analytes at 24 wells in 8 years, and a table of limits for them."""

import numpy as np
import pandas as pd

LIMITS = "Parameter,Limit,Unit\nPb,0.02,mg/L\nZinc,1.5,mg/L\nMercury,1,µg/L\nTin,5,µg/L\n"


def long_table():
    """In µg/L. Lead rises by 10 a year at W00; mercury is never detected; nickel has no limit."""
    random, rows = np.random.default_rng(3), []
    for number, (x, y) in enumerate(random.uniform(0, 1000, (24, 2)).round()):
        for year in range(2015, 2023):
            lead, zinc, nickel = random.lognormal([1.5 + x / 400, 4.5 + y / 400, 1 + x / 900], 0.2).round(2)
            results = {"Zinc": zinc, "Lead": lead if number else 10 * (year - 2014), "Nickel": nickel}
            for name, result in (results | {"Mercury": "<2" if year == 2022 and number < 3 else "<0.5"}).items():
                rows.append((f"W{number:02}", x, y, year, name, result, "µg/L"))
    return pd.DataFrame(rows, columns=["Well", "x", "y", "Year", "Analyte", "Result", "Unit"])


def write_files(folder):
    long_table().to_csv(folder / "lab.csv", index=False)
    (folder / "limits.csv").write_text(LIMITS, "utf-8")
    return folder / "lab.csv", folder / "limits.csv"


def over(analyte, limit):
    table = long_table()
    return int((table.Result[table.Analyte == analyte].astype(float) > limit).sum())
