from dashboard.findings.numbers import duration, joined, number, percent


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
