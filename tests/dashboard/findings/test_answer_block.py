import math
import re

import pytest

from dashboard.findings.answer_block import IntervalBar, KeyNumber, answer_block, interval_bar


def places(**bar):
    html = interval_bar(IntervalBar(ends=("a", "b"), **bar))
    return {name: float(share) for name, share in re.findall(r"--(\w+): ([^%]+)%", html)}


def test_a_bar_is_drawn_to_the_scale_of_its_axis():
    assert places(value=5, interval=(2, 9), axis=(0, 20)) == {"low": 10, "high": 45, "value": 25}


@pytest.mark.parametrize(
    "bar",
    [
        {"value": 12, "interval": (8, 30), "axis": (0, 20)},
        {"value": -3, "interval": (-5, -1), "mark": (0, "no change")},
        {"value": 0, "interval": (0, 0), "axis": (0, 0)},
        {"value": 7, "interval": (7, 7)},
    ],
)
def test_all_that_is_drawn_lies_on_the_bar_in_its_order(bar):
    drawn = places(**bar)
    assert 0 <= drawn["low"] <= drawn["value"] <= drawn["high"] <= drawn.get("mark", 100) <= 100


def test_an_interval_without_an_end_gets_no_bar():
    assert not places(value=1, interval=(0, math.inf))


def test_the_block_escapes_all_of_its_words():
    text = '"><img src=x>'
    bar = IntervalBar(value=1, interval=(0, 2), ends=(text, text), mark=(1, text), name=text)
    html = answer_block(text, KeyNumber(text, text, bar), text)
    assert "<img" not in html
    assert html.count("&lt;img") == 10


@pytest.mark.parametrize(
    ("first", "further"),
    [("It rose by 1.5 mg/kg. ", "2 wells rise. None falls."), ("It is high at St. Mary and in J. Hill's yard.", "")],
)
def test_only_the_first_sentence_is_large_and_no_word_is_lost(first, further):
    block = answer_block(first + further)
    assert block.striptags() == first + further
    assert re.findall(r'"sg-further">([^<]*)', block) == ([further] if further else [])
