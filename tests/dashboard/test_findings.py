"""The words stay true, also when there is nothing to report."""

import pytest

from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from dashboard.findings import markup
from dashboard.findings.answers import area_sentence, local_change_sentence, mean_change_sentence
from dashboard.findings.numbers import Measure, number, percent
from dashboard.ui.controls import typed_number


@pytest.mark.parametrize(
    ("extent", "is_area", "sentence"),
    [
        (Extent(1563.8e6, 5392e6), True, "About 1,560 km², 29% of the area, is over 500 mg/kg."),
        (
            Extent(178.4e6, 423.5e6, (154.6e6, 204.9e6)),
            True,
            "178 km² (155 to 205), 42% of the area, is over 500 mg/kg.",
        ),
        (Extent(3.2e4, 20e4, (2e4, 4.5e4)), True, "3.2 ha (2 to 4.5), 16% of the area, is over 500 mg/kg."),
        (Extent(21.3, 48, (17, 25)), False, "21 points (17 to 25), 44% of the 48, are over 500 mg/kg."),
        (Extent(1e3, 400e6, (0, 0)), True, "Practically none of the area is over 500 mg/kg."),
        (Extent(400e6, 400e6, (400e6, 400e6)), True, "Practically all of the area is over 500 mg/kg."),
        (
            Extent(2e8, 4e8, (2e7, 3.8e8)),
            True,
            "The data cannot say closely: 200 km² (20 to 380), 50% of the area, is over 500 mg/kg.",
        ),
    ],
)
def test_area(extent, is_area, sentence):
    assert area_sentence(extent, is_area, 500, "mg/kg", "over") == sentence


@pytest.mark.parametrize(
    ("mean", "unit", "sentence"),
    [
        (Estimate(16.2, (9.1, 23.4)), "%", "Phosphorus rose by 16% (9.1 to 23%) on average"),
        (Estimate(-4.0, (-6.0, -2.0)), "mg/L", "Phosphorus fell by 4 mg/L (2 to 6 mg/L) on average"),
        (
            Estimate(3, (-5, 12)),
            "%",
            "No clear change in phosphorus on average: between a fall of 5% and a rise of 12%",
        ),
        (
            Estimate(9, (-60, 210)),
            "%",
            "The data cannot say how phosphorus changed on average: anything between a fall of 60% and a rise of 210%",
        ),
    ],
)
def test_change(mean, unit, sentence):
    assert mean_change_sentence("phosphorus", mean, unit) == sentence


def test_local_change():
    measure = Measure.of(400e6, True)
    assert (
        local_change_sentence({"rose": 120e6, "fell": 4e6}, measure, 0.9)
        == "it very likely rose on 120 km² and fell on 4 km²."
    )
    assert local_change_sentence({"rose": 0, "fell": 4e6}, measure, 0.6) == "it probably fell on 4 km²."
    assert local_change_sentence({"rose": 0, "fell": 0}, measure, 0.9) == "no single place can be said to have changed."


def test_rounding_never_claims_none_or_all():
    assert [percent(share) for share in (0, 0.002, 0.998, 1)] == ["0%", "under 1%", "over 99%", "100%"]
    assert [number(value) for value in (0.000123456, -1234.5, 999.9, 0, float("nan"))] == [
        "0.000123",
        "−1,230",
        "1,000",
        "0",
        "–",
    ]


def test_typed_numbers():
    assert [typed_number(text) for text in ("0,5", "1.250", " ", "1,250", "much")] == [0.5, 1.25, None, "1,250", "much"]


def test_markup_escapes_everything_it_is_given():
    text = "<img src=x>"
    parts = [markup.answer(text), markup.text(text), markup.hint(text), markup.title(text), markup.error(text)]
    for html in (*parts, markup.bullets([text]), markup.warnings([text]), markup.table([text], [[text]])):
        assert "<img" not in html
        assert "&lt;img" in html
