import numpy as np
import pandas as pd
import pytest

from core.study.area import stage as area
from core.study.model import maps
from core.study.model import stage as model
from core.study.siting.question import answered
from core.study.time.course import time_series
from tests.aimed import LIMIT, aimed_run, sites


def share(run, limit=LIMIT):
    return area.exceeded(run, limit, with_intervals=False).extent.share


def test_a_concern_with_low_values_mirrors_one_with_high_values(tmp_path):
    table = sites(2)
    high = share(aimed_run(tmp_path, table, {"siting": "aimed"}))
    under = {"thresholds": [1 / LIMIT], "side": "under"}
    low = aimed_run(tmp_path, table.assign(zinc=1 / table.zinc), {"siting": "aimed"}, exceedance=under)
    assert share(low, 1 / LIMIT) == pytest.approx(high, abs=0.005)  # the anchoring's knots are not mirrored
    assert share(answered(low, "spread"), 1 / LIMIT) > high + 0.05


@pytest.mark.parametrize("kind", ["presence", "count", "zeros", "non-detects"])
def test_every_kind_of_value_follows(tmp_path, kind):
    table = sites(2)
    ratio = table.zinc / LIMIT
    values, limit = {
        "presence": ((ratio > 1).astype(int), 0),
        "count": (np.floor(ratio).astype(int), 0),
        "zeros": (np.maximum(ratio - 1, 0), 0),
        "non-detects": ([f"{value:.3f}" if value > 1 else "<1" for value in ratio], 1),
    }[kind]
    data = {"siting": "aimed", "transform": "sqrt" if kind == "zeros" else None, "kind": "auto"}
    run = aimed_run(tmp_path, table.assign(zinc=values), data)
    assert abs(share(run, limit) - 0.3) < abs(share(answered(run, "spread"), limit) - 0.3) - 0.03


def test_the_order_of_the_rows_does_not_matter(tmp_path):
    table = sites(2)
    in_order = share(aimed_run(tmp_path, table))
    assert share(aimed_run(tmp_path, table[::-1])) == pytest.approx(in_order, abs=1e-4)


def test_the_allowance_makes_no_change_in_a_network_and_time_agrees_with_area(tmp_path):
    wells = sites(2, 40)
    noise = np.exp(np.random.default_rng(0).normal(0, 0.2, (3, 40)))
    table = pd.concat([wells.assign(zinc=wells.zinc * noise[k], year=2010 + k) for k in range(3)])
    run = aimed_run(tmp_path, table, {"survey": "year", "siting": "aimed"})
    first, last = (maps.predicted(run, model.fitted(run), index).shifts for index in (0, 2))
    assert first.mean.mean() < -0.1
    assert np.array_equal(first.fields, last.fields)
    latest = time_series(run).whole.mean.at(2)
    assert latest.value == pytest.approx(area.exceeded(run, LIMIT).concentration.value, rel=1e-6)
    unanswered = answered(run, "unknown")
    in_area = area.exceeded(unanswered, LIMIT).concentration.interval
    assert time_series(unanswered).whole.mean.at(2).interval == pytest.approx(in_area, rel=1e-6)
