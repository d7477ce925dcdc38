from dataclasses import replace

import numpy as np
import pytest
import shapely

from core.ingest.places.targets import grid_targets
from core.model.fitting.maximise import fit_likelihood
from core.model.kernels.recipes import one_survey
from core.predict import misfit
from core.spatial.sites import Sites
from tests.support import covariance, simulated


def test_heavy_tails_are_told_from_normal_ones():
    random = np.random.default_rng(0)
    assert sum(misfit.has_heavy_tails(random.standard_normal(200)) for _ in range(100)) <= 3
    assert sum(misfit.has_heavy_tails(random.standard_t(3, 200)) for _ in range(100)) >= 90


def test_clustering_is_one_for_random_sites_and_ignores_replicates():
    targets, xy = grid_targets(shapely.box(0, 0, 1000, 1000), 20), simulated(300).sites.xy

    def ratio(xy):
        return misfit.clustering(fit_likelihood(simulated(sites=Sites.at(xy)), one_survey(())), targets)

    assert ratio(xy) == pytest.approx(1, abs=0.15)  # three standard errors
    assert ratio(np.vstack([xy, xy])) == ratio(xy)
    assert ratio(np.repeat(xy[:10], 10, axis=0) + xy[:100] / 20) > 5


def test_a_gradient_is_found_with_its_direction_unless_the_trend_has_it():
    data = simulated(100, columns=1, model=covariance(distance=60.0))
    sloped = data.with_values(data.values + data.sites.xy @ [-0.005, 0.005])
    known = replace(sloped, trend=np.hstack([data.trend, data.sites.xy]))
    level, missed, held = (misfit.missed_gradient(fit_likelihood(item, one_survey())) for item in (data, sloped, known))
    assert (level, missed, held) == (None, pytest.approx(135, abs=15), None)
