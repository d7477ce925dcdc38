import numpy as np
import pytest
from scipy import stats

from core.predict.measure.movement import slope_map
from core.predict.measure.series import Series
from core.predict.measure.span import Span

SCORES = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
TIMES = np.array([2000.0, 2010.0])
Z = stats.norm.ppf(0.95)


def rising_by(change):
    return np.column_stack([np.full(len(SCORES), 20.0), 20 + change + SCORES])


def test_every_interval_holds_that_of_another_answer_and_the_estimate_stays():
    series = Series(np.array([20.0, 23.0]), rising_by(3), TIMES, span=Span(for_all=(rising_by(5),)))
    assert series.at(1).value == 23
    assert series.at(1).interval == pytest.approx((23 - Z, 25 + Z), abs=0.01)
    assert series.scaled(2).at(1).interval == pytest.approx((46 - 2 * Z, 50 + 2 * Z), abs=0.02)
    assert series.change.interval == pytest.approx((3 - Z, 5 + Z), abs=0.01)
    assert series.chance_of_increase == pytest.approx(stats.norm.cdf(3), abs=0.001)


def test_a_case_for_changes_leaves_the_levels_and_takes_the_certainty_of_a_rise():
    series = Series(np.array([20.0, 23.0]), rising_by(3), TIMES, span=Span(for_changes=(rising_by(-1),)))
    assert series.at(1).interval == pytest.approx((23 - Z, 23 + Z), abs=0.01)
    assert series.slope.interval == pytest.approx(((-1 - Z) / 10, (3 + Z) / 10), abs=0.001)
    assert series.percent_change.interval == pytest.approx((5 * (-1 - Z), 5 * (3 + Z)), abs=0.05)
    assert series.tendency.words() == series.slope_tendency.words() == "no clear change"


def test_the_slope_at_each_target_spans_the_cases():
    spanned = slope_map(SCORES[:, None] + [3, -3]).spanning([slope_map(SCORES[:, None] + [1, 1])])
    assert spanned.low == pytest.approx([1 - Z, -3 - Z], abs=0.01)
    assert spanned.high == pytest.approx([3 + Z, 1 + Z], abs=0.01)
    assert spanned.chance_of_rise == pytest.approx([stats.norm.cdf(1), 0.5], abs=0.001)
