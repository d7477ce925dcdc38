from dashboard.findings.numbers import number, percent


def test_rounding_never_claims_none_or_all():
    assert [percent(share) for share in (0, 0.002, 0.998, 1)] == ["0%", "under 1%", "over 99%", "100%"]
    assert [number(value) for value in (0.000123456, -1234.5, 999.9, 0, float("nan"))] == [
        "0.000123",
        "−1,230",
        "1,000",
        "0",
        "–",
    ]
