import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.spatial.distance import cdist, pdist

from core.design import dynamics, goals, planning, roving
from core.design.criterion import Criterion
from core.design.dynamics import Dynamics, Plots
from core.design.goals import Goal
from core.model.observations import Observations
from core.predict.kriging import Kriging, Places
from core.survey.sites import Sites
from tests.support import covariance

PAIR = covariance([[0.3, 0.15], [0.15, 0.2]], [[0.8, 0.5], [0.5, 0.6]], scales=np.array([[1, 0.4], [1, 0.5]]))


def places(count, seed):
    xy = np.random.default_rng(seed).uniform(0, 1000, (count, 2))
    return Places(Sites.at(xy, 0, xy[:, 0] > 250), np.column_stack([np.ones(count), xy[:, 1]]))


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


TRUE = Dynamics(0.6, 0.3, 1.0, 150.0)


def test_the_filter_equals_conditioning_on_all_years_at_once():
    xy, visits = places(7, 0).sites.xy, [[0, 1, 2], [], [1, 4]]
    state = roving.Filter(xy, TRUE)
    last = [state.advance(np.array(visited, dtype=int)) for visited in visits][-1]
    joint = np.kron(0.6 ** np.abs(np.subtract.outer(range(3), range(3))) / (1 - 0.36), np.exp(-cdist(xy, xy) / 150))
    seen = [7 * year + plot for year, visited in enumerate(visits) for plot in visited]
    left = joint - joint[:, seen] @ np.linalg.solve(joint[np.ix_(seen, seen)] + 0.3 * np.eye(5), joint[seen])
    assert last == pytest.approx(left.diagonal()[14:].mean())


@pytest.mark.parametrize("movable", [[0, 1], [0, 1, 2, 3, 4, 5]])
def test_the_exchange_finds_the_best_of_all_hybrid_designs(movable):
    xy = places(13, 8).sites.xy
    year = roving.plan_years(xy, np.ones((3, 6), dtype=bool), np.array(movable), 2, TRUE, 1, 0)[0]
    state = roving.Filter(xy, TRUE)
    for _ in range(3):
        state.advance(np.arange(6))
    allowed = [
        sites
        for sites in map(set, itertools.combinations(range(13), 6))
        if len(sites - set(range(6))) <= 2 and set(range(6)) - sites <= set(movable)
    ]
    assert year.criterion == pytest.approx(
        min(state.filtered(np.array(list(sites))).diagonal().mean() for sites in allowed)
    )
    assert year.gain > 0


def plots(seed, count=30, years=5, truth=TRUE):
    random, xy = np.random.default_rng(seed), places(count, seed).sites.xy
    time = truth.phi ** np.abs(np.subtract.outer(range(years), range(years))) / (1 - truth.phi**2)
    joint = np.kron(time, truth.partial_sill * np.exp(-cdist(xy, xy) / truth.range)) + truth.nugget * np.eye(
        count * years
    )
    values = (np.linalg.cholesky(joint) @ random.standard_normal(count * years)).reshape(years, count) + random.normal(
        0, 3, count
    )
    values[1, :3] = np.nan
    return Plots(tuple(map(str, range(count))), xy, values, tuple(map(str, range(years))))


def test_the_likelihood_covers_phi_where_the_moments_are_biased():
    drawn = [plots(seed) for seed in range(20)]
    intervals = [dynamics.by_likelihood(item, {}).intervals["phi"] for item in drawn]
    assert sum(low <= 0.6 <= high for low, high in intervals) >= stats.binom.ppf(0.01, 20, 0.9)
    assert np.median([high - low for low, high in intervals]) < 0.8
    assert np.mean([dynamics.moment_phi(item) for item in drawn]) < 0.2


def test_three_years_of_noise_give_a_moment_phi_of_minus_a_half():
    assert dynamics.moment_phi(plots(0, 400, 3, Dynamics(0, 1, 1e-9, 1))) == pytest.approx(-0.5, abs=0.06)


def test_roving_gains_more_the_more_a_year_carries_over():
    square = shapely.box(0, 0, 1000, 1000)
    weak, strong = (
        roving.experiment(roving.Network(square, 15, 15, 4, 4, replace(TRUE, phi=phi)), 10, 0) for phi in (0.1, 0.9)
    )
    assert 0 <= weak.min() < weak.mean() < strong.mean()
