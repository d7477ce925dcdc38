import numpy as np
import pytest

from core.explore import screening
from core.model.variogram import Lags, variograms

LAGS = Lags(60, 600)


def test_screening_recovers_a_planted_model():
    random = np.random.default_rng(3)
    xy = random.uniform(0, 1000, (200, 2))
    kind = random.choice(["peat", "marl"], 200).astype(object)
    covariates = {
        "noise": random.standard_normal(200),
        "kind": kind,
        "height": xy[:, 0] / 300 + random.normal(0, 0.2, 200),
    }
    response = covariates["height"] * (1 + (kind == "peat")) + random.normal(0, 0.3, 200)
    best = screening.rank_candidates(xy, response, covariates, LAGS, 0)[0]
    assert (best.name, best.promising) == ("height", True)
    last = screening.stepwise(xy, response, covariates, LAGS, 0)[-1]
    assert set(last.terms) == {"height", "kind", "kind:height"}
    design = np.column_stack(
        [np.ones(200), covariates["height"], kind == "peat", covariates["height"] * (kind == "peat")]
    )
    assert last.r_squared == pytest.approx(1 - np.linalg.lstsq(design, response)[1][0] / 200 / response.var())
    assert np.ptp(last.variograms.sill_index) < np.ptp(variograms(xy, response, LAGS)[0].sill_index) / 2
