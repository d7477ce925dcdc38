import numpy as np
import pandas as pd

import core
from core.study.model import stage as model
from core.study.model.residual_variogram import residual_bands, residual_variograms
from core.study.run import Run
from tests.support import MEUSE


def test_every_survey_adds_its_own_pairs_and_a_shift_between_them_adds_nothing(tmp_path):
    first = MEUSE[["x", "y", "zinc"]][:60].assign(year=2010)
    noise = np.exp(np.random.default_rng(0).normal(0, 0.2, 60))
    second = first.assign(year=2020, zinc=20 * first.zinc * noise)
    pd.concat([first, second]).to_csv(tmp_path / "samples.csv", index=False)
    settings = {"data.transform": "log", "explore.lag": 200, "explore.max_lag": 800}
    run = Run(core.new_study(tmp_path / "samples.csv", settings))
    pooled = residual_variograms(run, model.fitted(run)).omni

    alone = run.edit({"model.history": False})
    of_one = residual_variograms(alone, model.fitted(alone)).omni
    assert pooled.pairs.tolist() == (2 * of_one.pairs).tolist()
    np.testing.assert_allclose(pooled.semivariance, of_one.semivariance, rtol=0.25)
    band = residual_bands(run, model.fitted(run)).by_angle[None]
    np.testing.assert_allclose(band.distance, pooled.distance)
