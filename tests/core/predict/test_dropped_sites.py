import numpy as np
import pandas as pd

from core.predict.dropped_sites import dropped_high_sites
from core.study.stages import survey
from tests.support import run_of


def said(folder, kept, moved=0.0):
    wells = pd.DataFrame({"x": 100.0 * np.arange(20), "y": np.arange(20) % 4 * 90.0, "zinc": [1.0] * 15 + [30.0] * 5})
    table = pd.concat([wells.assign(year=2005), wells.iloc[kept].assign(year=2009, x=lambda own: own.x + moved)])
    samples = survey.samples(run_of(folder, table, {"survey": "year", "unit": "mg/L", "crs": "local"}))
    return dropped_high_sites(*(samples.take(samples.survey == year) for year in ("2005", "2009")), ("2005", "2009"))


def test_it_speaks_only_where_the_high_sites_of_one_network_were_dropped(tmp_path):
    assert said(tmp_path, range(16)).startswith("4 of the 5 sites that were over ")
    assert said(tmp_path, range(20)) is None
    assert said(tmp_path, range(0, 20, 2)) is None
    assert said(tmp_path, range(16), moved=7.0) is None
