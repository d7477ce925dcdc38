"""The findings, read against the samples and against each other."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import core
from core.predict.exceedance import Extent
from core.study.analytes.answer import scope
from core.study.results.answers import gather_all
from core.study.run import Run
from dashboard.findings import answers, time
from dashboard.findings.badges import answer_trust
from dashboard.report import headlines, trust
from dashboard.report.briefing import briefing_of
from dashboard.report.figures import figures

LIMIT = {"exceedance.thresholds": [30]}


def briefing(changes, *, spill=None, years=4):
    """Sixteen simulated wells near 5. The fourth reads `spill` in the last year."""
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 900, (2, 16))
    wells = {"well": [f"W{number}" for number in range(1, 17)], "x": x, "y": y}
    level = 1.5 + 0.6 * np.sin(x / 200)
    surveys = [
        pd.DataFrame(wells | {"year": year, "zinc": np.exp(level + random.normal(0, 0.2, 16)).round(2)})
        for year in range(2024 - years, 2024)
    ]
    if spill:
        surveys[-1].loc[3, "zinc"] = spill
    settings = {"data.value": "zinc", "data.crs": "local", "data.transform": "log"}
    quick = {"area.cell": 60, "exceedance.simulations": 40, "dependence": None, "change": None, "time": None}
    study = core.new_study(pd.concat(surveys), settings).edit(quick).edit(changes)
    return briefing_of(gather_all(scope(Run(study))))


@pytest.mark.parametrize("changes", [LIMIT, {}])
def test_the_first_finding_names_a_spill_and_nothing_says_it_again(changes):
    spilt = briefing(changes, spill=5000)
    assert headlines.findings(spilt)[0].sentence.startswith("Zinc was 5,000 at well W4 in 2023, where")
    assert spilt.area.surprise_notes[0].offers[0].label == "It is an error: leave out W4"
    assert not re.search("W4|One sample", " ".join(spilt.model.verdict.concerns))
    assert "extremes" in spilt.area.mean_grade.causes


def test_a_surprise_comes_before_the_verdict_that_rests_on_it_and_its_site_is_labelled():
    spilt = briefing(LIMIT | {"compliance": {}}, spill=5000)
    surprise, verdict, *_ = headlines.findings(spilt)
    assert (surprise.key, verdict.key) == ("surprise", "compliance")
    assert (surprise.number.words, surprise.badge.words) == ("5,000", "Check first")
    (site,) = figures(spilt)[surprise.figure].drawing.draw.backdrop.named
    assert site == (*spilt.samples.xy[spilt.samples.value.argmax()], "W4")


def test_no_sentence_says_none_or_all_against_a_sample():
    spilt = briefing(LIMIT | {"time": {}}, spill=60)
    area = spilt.area
    size = area.at_limit.extent.total

    def sentence(amount):
        extent = Extent(amount, size, (amount, amount))
        return answers.area_sentence(extent, "area", 30, area.subject, "over", sampled=area.at_limit.sampled)

    assert re.fullmatch(r"Zinc is over 30 in 1 of the 16 samples, and on up to 0\.0[1-9] ha of the area\.", sentence(0))
    assert sentence(size).endswith("most of the area, but not in 15 samples.")

    assert "W4" in spilt.time.surprise_notes[0]
    course = spilt.time.course
    nothing = replace(course.whole, beyond=tuple(series.scaled(0) for series in course.whole.beyond))
    blind = replace(course, measure=replace(course.measure, whole=nothing))
    words = time.course_sentence(blind, course.number_of(30))
    assert "nil" not in words
    assert "(found in 1 sample) in 2023" in words


def test_one_page_gives_one_mean_where_each_question_has_its_own_model():
    apart = briefing({"model.history": False, "change": {"history": False}, "time": {}}, years=2)
    words = " ".join(finding.words for finding in headlines.findings(apart) if finding.key != "area")
    assert {"found", "change", "time"} <= set(headlines.all_findings(apart))
    assert len(re.findall(r"[\d)] in 2023", words)) == 1


def test_change_and_time_say_the_same_of_the_same_means_and_a_model_by_hand_is_declared():
    both = briefing({"change": {}, "time": {}, "model.fixed.range": 300}, years=2)
    changed = both.change.changed
    of_change = answers.mean_change_sentence(both.subject, changed.whole, changed.surveys).lower()
    of_time = time.mean_sentences(both.time.course)
    scale = "no clear change|(?:probably|very likely) (?:rose|fell)"
    assert re.findall(scale, of_change) == re.findall(scale, of_time) != []

    assert both.area.by_hand == both.model.by_hand == ("range",)
    assert dict(trust.statement(both))["Set by hand:"].startswith("the range of the model.")
    badges = answer_trust("Area", both.area.grade, both.area.verdict).striptags()
    assert badges.startswith(f"Area and its interval: {both.grades['area'].level} Map: {both.grades['map'].level}")
