import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.predict.averages import Estimate
from dashboard.findings.numbers import AmountFormat, duration, estimate, joined, number, percent, share, within


@pytest.mark.parametrize(
    ("value", "low", "high", "words"),
    [
        (0.497, 0.246, 0.923, "0.5 ha (0.25 to 0.9)"),
        (1843.2, 1211.0, 2790.4, "1,800 ha (1,200 to 2,800)"),
        (7.0123, 6.9871, 7.0402, "7.01 ha (6.99 to 7.04)"),
        (-12.34, -30.2, 0.031, "−12 ha (−30 to 0.03)"),
        (3.14159, 3.14159, 3.14159, "3.14 ha (3.14 to 3.14)"),
    ],
)
def test_the_interval_sets_the_digits(value, low, high, words):
    assert estimate(Estimate(value, (low, high)), "ha") == words


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.integers(-9999, 9999), min_size=3, max_size=3, unique=True), st.integers(-6, 8))
def test_rounding_keeps_the_order_and_the_signs_and_is_small_beside_the_interval(whole_numbers, power):
    exact = [whole * 10.0**power for whole in sorted(whole_numbers)]
    low, _, high = exact
    read = [float(within(value, (low, high)).replace(",", "").replace("−", "-")) for value in exact]
    assert read == sorted(read)
    assert read == pytest.approx(exact, abs=1.000001 * (high - low) / 8)
    assert read == pytest.approx(exact, rel=0.0500001, abs=0)


def test_an_amount_is_never_rounded_beyond_the_whole_or_finer_than_the_map():
    assert AmountFormat.of(48, "points")(30.4, (4.6, 48)) == "30 points (5 to 48)"
    assert AmountFormat.of(20e4, "area")(4970, (12, 9230)) == "0.5 ha (0 to 0.9)"


def test_a_narrow_share_gets_the_decimals_that_show_its_interval():
    assert share(0.0312, (0.0271, 0.0344)) == "3.1% (2.7% to 3.4%)"


def test_rounding_never_claims_none_or_all():
    assert [percent(share) for share in (0, 0.002, 0.998, 1)] == ["0%", "under 1%", "over 99%", "100%"]
    assert [number(value) for value in (0.000123456, -1234.5, 999.9, 0, float("nan"))] == [
        "0.000123",
        "−1,230",
        "1,000",
        "0",
        "–",
    ]


def test_a_duration_takes_the_unit_that_suits_it():
    assert [duration(time, "year") for time in (2.54, 1, 0.26, 0.02)] == ["2.5 years", "1 year", "3 months", "7 days"]
    assert (duration(0.26, "year", 2), duration(0.5, "survey")) == ("3.1 months", "0.5 surveys")


def test_only_the_last_of_a_list_gets_an_and():
    assert [joined(list(words)) for words in ("", "a", "ab", "abc")] == ["", "a", "a and b", "a, b and c"]
    assert joined(list("abc"), "of ") == "a, of b and of c"
