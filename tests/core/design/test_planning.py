import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from core.design import goals, planning
from core.design.criterion import Criterion
from core.design.goals import Goal
from core.model.observations import Observations
from core.predict.kriging import Kriging
from tests.support import covariance, places

PAIR = covariance([[0.3, 0.15], [0.15, 0.2]], [[0.8, 0.5], [0.5, 0.6]], scales=np.array([[1, 0.4], [1, 0.5]]))


TARGETS, EXISTING, NONE = places(150, 0), places(12, 1), places(0, 1)


GOALS = {
    "status": Goal(goals.latest_survey(PAIR), NONE, TARGETS, np.ones(150)),
    "infill": Goal(goals.latest_survey(PAIR), EXISTING, TARGETS, np.arange(150.0), root=True),
    "change": Goal(goals.repeated(PAIR), EXISTING, TARGETS, np.ones(150), paired=True),
    "static": Goal(goals.of_differences(PAIR), NONE, TARGETS, np.ones(150)),
}


def cokriged(before, after):
    goal = GOALS["change"]
    both = goal.as_old(before) + goal.as_new(after)
    kriging = Kriging(goal.covariance, Observations.exact(both.sites, np.zeros(len(both)), both.trend))
    return kriging.difference(goal.as_old(TARGETS), goal.as_new(TARGETS))[1].mean()


def test_the_criteria_of_change_are_those_of_cokriging():
    sites = places(9, 2) + EXISTING[:4]
    assert planning.assess(GOALS["change"], sites).criterion == pytest.approx(cokriged(EXISTING, sites))
    assert planning.assess(GOALS["static"], sites).criterion == pytest.approx(cokriged(sites, sites))


@pytest.mark.parametrize("name", GOALS)
def test_rank_one_steps_equal_solving_anew(name):
    goal, random = GOALS[name], np.random.default_rng(0)
    pool, old = goal.pool(places(40, 3) + EXISTING), len(goal.existing)
    criterion = Criterion(pool, np.arange(old + 8))
    for _ in range(25):
        position, place = (
            old + random.integers(8),
            random.choice(np.setdiff1d(np.arange(old, old + 52), criterion.sites)),
        )
        foreseen = criterion.if_moved(np.array([position]), np.array([place]))[0]
        criterion.move(position, place)
        assert [foreseen, criterion.value] == pytest.approx([Criterion(pool, criterion.sites).value] * 2)
    assert criterion.if_removed()[-1] == pytest.approx(Criterion(pool, criterion.sites[:-1]).value)
    spare = np.setdiff1d(np.arange(old, old + 52), criterion.sites)[:1]
    foreseen = criterion.if_added(spare)[0]
    criterion.add(spare[0])
    assert [foreseen, criterion.value] == pytest.approx([Criterion(pool, criterion.sites).value] * 2)


@pytest.mark.parametrize("name", GOALS)
def test_annealing_finds_the_best_of_all_designs(name):
    goal, candidates = GOALS[name], places(14, 4)
    pool, old = goal.pool(candidates), len(goal.existing)
    best = min(
        Criterion(pool, np.r_[:old, old + np.array(chosen)]).value for chosen in itertools.combinations(range(14), 4)
    )
    assert planning.assess(goal, candidates[planning.plan(goal, NONE, candidates, 4, 0, 0)]).criterion == pytest.approx(
        best
    )


def test_sites_crowd_into_the_variable_edge_and_keep_their_spacing():
    goal, candidates, kept = (
        replace(GOALS["status"], targets=places(600, 5), weights=np.ones(600)),
        places(250, 6),
        places(2, 7),
    )
    xy = (kept + candidates[planning.plan(goal, kept, candidates, 22, 90, 0)]).sites.xy
    assert np.mean(xy[:, 0] <= 250) > 0.35  # a quarter of the area
    assert pdist(xy).min() >= 90
