"""The results account for every column, every code and every detection limit."""

import numpy as np
import pandas as pd

import core
from core.study.data.column_uses import column_uses
from core.study.run import Run
from tests.core.ingest.laboratory import BELOW, LEAD, PLACES, ZINC, flags, saved

ONLY_READ = {"model": None, "dependence": None, "exceedance": None}


def test_every_column_has_a_role_or_is_listed_as_unused(tmp_path):
    table = pd.DataFrame(
        PLACES
        | {"Year": 2023, "Sampled": "2023-05-16", "Sample type": "N", "Analyte": "Lead"}
        | {"Result": np.where(BELOW, np.nan, LEAD), "Flag": flags("U", "X"), "MDL": 15, "Unit": "ug/L"}
        | {"State": ["UT", "NV"] * 10, "Flow": ZINC, "Comment": ""}
    )
    path = saved(tmp_path, pd.concat([table, table.tail(1).assign(**{"Sample type": "TB"})]))
    data = core.run(core.new_study(path).edit(ONLY_READ)).summary["data"]
    roles = "site, x, y, survey, date, quality control, analyte, value, flags, limit, unit, unused, unused, unused"
    assert data["columns"] == dict(zip(table.columns, roles.split(", "), strict=True))
    assert data["flags"] == [
        {"column": "Flag", "code": "X", "rows": np.sum(~BELOW), "meaning": "unknown", "source": None},
        {"column": "Flag", "code": "U", "rows": BELOW.sum(), "meaning": "non-detect", "source": "convention"},
    ]
    assert data["detection_limits"] == [{"source": "column 'MDL'", "rows": BELOW.sum()}]


def test_a_term_of_the_trend_is_no_unused_column(tmp_path):
    study = core.new_study(saved(tmp_path, PLACES | {"Lead": LEAD, "Flow": ZINC}))
    with_trend = study.edit({"model.trend": ["log(Flow)"]})
    assert [column_uses(Run(each))["Flow"] for each in (study, with_trend)] == ["unused", "covariate"]
