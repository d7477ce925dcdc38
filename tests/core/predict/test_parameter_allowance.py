from dataclasses import replace

import numpy as np
import pytest
import shapely

from core.model.maximise import fit_likelihood
from core.model.parameters import Form, matrix_values
from core.model.regions import in_regions, possible_thresholds
from core.predict.kriging import Kriging, Places
from core.predict.parameter_allowance import Division, allowance
from core.survey.sites import Sites
from core.survey.targets import grid_targets
from tests.support import covariance, simulated

TARGETS = grid_targets(shapely.box(0, 0, 1000, 1000), 40)
PAIR = covariance([[0.3, 0], [0, 0.3]], [[0.7, 0.5], [0.5, 0.7]])


def surveyed(count, model=PAIR):
    xy, survey = simulated(2 * count, 3).sites.xy, np.arange(2 * count) % 2
    return replace(
        simulated(model=model, columns=1, sites=Sites.at(xy, survey, xy[:, 0] >= 400)), trend=np.eye(2)[survey]
    )


def places(threshold=400):
    region = TARGETS.xy[:, 0] >= threshold
    return tuple(Places(Sites.at(TARGETS.xy, k, region), np.tile(np.eye(2)[k], (len(TARGETS), 1))) for k in (0, 1))


def share_added(fit, seed=0):
    found = allowance(fit, TARGETS, places(), None, seed)
    return found.at_places.mean() / Kriging(fit.covariance, fit.data).difference(*places())[1].mean()


def test_it_is_nothing_for_a_known_model_and_fades_with_more_samples():
    known = matrix_values("nugget", PAIR.nugget) | matrix_values("partial_sill", PAIR.partial_sill)
    assert share_added(fit_likelihood(surveyed(25), Form(fixed=known | {("range", 0): 200.0}))) == 0
    few, many = (share_added(fit_likelihood(surveyed(count), Form())) for count in (25, 150))
    assert few > 3 * many > 0


def test_with_only_the_variances_unknown_it_is_that_of_students_t():
    # With n − 1 degrees of freedom t has a variance of 1 + 2/(n − 3); the normal approximation gives exp(1/(n − 1)).
    flat = {("partial_sill", i): 0.0 for i in (0, 1)} | {("partial_sill_correlation", 0): 0.0, ("range", 0): 200.0}
    assert share_added(fit_likelihood(surveyed(30), Form(fixed=flat))) == pytest.approx(np.expm1(1 / 29), rel=0.15)


def test_a_fitted_threshold_adds_most_just_inside_the_interior():
    data = surveyed(50, replace(PAIR, scales=np.array([[1, 0.4], [1, 0.4]])))
    x, across = data.sites.xy[:, 0], TARGETS.xy[:, 0]
    fit = fit_likelihood(in_regions(data, x, "below", 400), Form(regions=True))
    held, searched = (
        allowance(fit, TARGETS, places(), Division("below", 400, x, across, possible), 0).at_places
        for possible in (None, possible_thresholds(x, data.sites.survey, "x"))
    )
    assert searched[across == 420].mean() > max(held[across == 420].mean(), searched[across > 800].mean())
