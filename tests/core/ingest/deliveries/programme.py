"""A simulated monitoring programme, and the layouts in which its quarters may arrive."""

import numpy as np
import pandas as pd

import core
from core.study.analytes import choices
from core.study.data import survey
from core.study.run import Run

DATES = ("2023-02-14", "2023-05-16", "2023-08-15", "2023-11-21")
UNITS = {"Benzene": "µg/L", "Zinc": "µg/L", "Nitrate": "mg/L"}
LIMIT = 1.25


def _simulated():
    random = np.random.default_rng(0)
    places = random.uniform(0, 500, (10, 2)).round() + np.array([500_000, 6_000_000])
    rows = []
    for date in DATES:
        for well, (x, y) in enumerate(places, 1):
            for analyte, unit in UNITS.items():
                value = round(random.lognormal(1, 1), 3)
                result = f"<{LIMIT}" if value < LIMIT else str(value)
                rows.append((f"MW-{well:02}", x, y, date, analyte, result, unit))
    return pd.DataFrame(rows, columns=["Well", "Easting", "Northing", "Date", "Analyte", "Result", "Unit"])


WHOLE = _simulated()
EARLIER = WHOLE[WHOLE.Date < DATES[-1]]
LAST = WHOLE[WHOLE.Date == DATES[-1]]


def wide(long):
    """A column for each analyte, with its unit in the header."""
    named = long.assign(Analyte=long.Analyte + " (" + long.Unit + ")")
    return named.pivot(index=["Well", "Easting", "Northing", "Date"], columns="Analyte", values="Result").reset_index()


def in_milligrams(long):
    """The same results with µg/L as mg/l."""
    is_micro = long.Unit == "µg/L"
    sign = np.where(long.Result.str.startswith("<"), "<", "")
    scaled = sign + (long.Result.str.lstrip("<").astype(float) / 1000).map("{:.10g}".format)
    return long.assign(Result=long.Result.mask(is_micro, scaled), Unit="mg/l")


def study_of(folder, first, *deliveries, changes=None):
    """The run of a new study of `first`, to which the `deliveries` are then added. Each is a DataFrame or a text."""
    paths = [folder / name for name in ("first.csv", "q1.csv", "q2.csv")][: len(deliveries) + 1]
    for path, table in zip(paths, (first, *deliveries), strict=True):
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False), "utf-8")
    run = Run(core.new_study(paths[0], changes))
    if "Analyte" in survey.table(run).columns and "data.where" not in (changes or {}):
        run = run.edit({"data.where": {"Analyte": ["Benzene"]}})
    return run.edit({"data.more_files": [path.name for path in paths[1:]] or None})


def all_results(run):
    """Every sample of every analyte, in an order that does not depend on the files'."""
    rows = []
    for analyte in choices.listed(run):
        samples = survey.samples(run.edit(analyte.changes))
        columns = samples.site, samples.survey, samples.time.round(6), *samples.xy.T, samples.value, samples.non_detect
        rows += [(analyte.name, samples.unit, *row) for row in zip(*columns, strict=True)]
    return sorted(rows)


def notes_of(run):
    return survey.samples(run).notes


def taking(run, problems, label):
    """The run after the offer with that label, from an error or from notes."""
    offers = [offer for problem in problems for offer in getattr(problem, "offers", ())]
    return run.edit({offer.label: offer for offer in offers}[label].changes)
