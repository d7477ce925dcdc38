import pytest

from core.ingest.values.kinds import Kind
from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.sample_share import SampleShare
from core.predict.tendency import Tendency
from dashboard.findings.answers import area_sentence
from dashboard.findings.key_numbers import area_number, difference_number
from dashboard.findings.subject import Subject

ZINC = Subject.named("zinc", "mg/kg", Kind())


def of_area(extent, beyond):
    sampled = SampleShare(beyond=beyond, samples=40, undecided=0, interval=(0, 1), by_area=0.5)
    sentence = area_sentence(extent, "area", 500, subject=ZINC, side="over", sampled=sampled)
    return area_number(extent, "area", 500, subject=ZINC, side="over", sampled=sampled), sentence


@pytest.mark.parametrize("amount", [4_970, 123_456, 765_432])
def test_the_number_and_the_ends_are_those_of_the_sentence(amount):
    key, sentence = of_area(Extent(amount, 1e6, (0.6 * amount, 1.2 * amount)), beyond=9)
    low, high = key.bar.ends
    assert f"{key.label} on {key.words} ({low} to {high.removesuffix(' ha')})" in sentence


@pytest.mark.parametrize(
    ("amount", "beyond", "opening"),
    [(1, 0, "Practically none"), (1, 2, "Up to"), (999_999, 40, "Practically all"), (999_999, 38, "Most")],
)
def test_none_or_all_is_never_said_against_a_sample(amount, beyond, opening):
    key, sentence = of_area(Extent(amount, 1e6, (amount, amount)), beyond)
    assert key.words.startswith(opening)
    assert opening.lower() in sentence


@pytest.mark.parametrize(
    ("interval", "chance", "words"),
    [((8, 16), 0.99, "+12 mg/kg"), ((-1, 25), 0.9, "Probably rose"), ((-20, 44), 0.7, "No clear change")],
)
def test_a_change_that_may_be_none_gets_words_and_no_number(interval, chance, words):
    key = difference_number(Estimate(12, interval), Tendency(is_up=True, chance=chance), unit="mg/kg", label="")
    assert key.words == words
    assert (key.bar.interval, key.bar.mark[0]) == (interval, 0)
