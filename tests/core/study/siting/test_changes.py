"""Nothing changes in these surveys of simulated ground, so every rise is an artefact of where they looked."""

import pandas as pd
import pytest

from core.study.change.answer import change_answer
from core.study.model import stage as model
from core.study.siting.changes import doubt_of_change
from core.study.siting.question import answered
from core.study.time.answer import time_answer
from tests.aimed import aimed_run, sites


def two_surveys(folder, first, second, data=(), **sections):
    table = pd.concat([first.assign(year=2010), second.assign(year=2020)])
    return aimed_run(folder, table, {"survey": "year"} | dict(data), **sections)


def test_a_second_survey_that_went_to_the_hot_spots_shows_no_sure_rise(tmp_path):
    """The pair gives each survey a level of its own, which the aim then biases most."""
    run = two_surveys(tmp_path, sites(0, 50, seed=1), sites(2), change={"history": False})
    unaware = change_answer(answered(run, "spread")).changed
    assert unaware.whole.tendency.words() == "very likely rose"
    assert unaware.siting_doubt is None
    for siting, cause in (("unknown", "siting"), ("aimed", "other places")):
        answer = change_answer(answered(run, siting))
        changed = answer.changed
        for change, with_no_allowance in ((changed.mean, unaware.mean), (changed.whole.percent, unaware.whole.percent)):
            assert change.interval[0] < 0 < change.value < with_no_allowance.value
            assert change.interval[1] == pytest.approx(with_no_allowance.interval[1], rel=0.03)
        assert not changed.whole.tendency.is_very_likely
        assert (answer.grade.level, answer.grade.causes[0]) == ("approximate", cause)
        assert "looked in different places" in changed.notes[0]


def test_time_gives_the_change_that_change_gives_with_the_same_doubt(tmp_path):
    run = two_surveys(tmp_path, sites(0, 50, seed=1), sites(2), {"siting": "aimed"})
    over_time = time_answer(run)
    changed = change_answer(run).changed
    assert over_time.course.whole.mean.change.interval == pytest.approx(changed.whole.difference.interval, rel=1e-4)
    assert over_time.course.whole.mean.slope.interval[0] < 0
    assert over_time.grade.causes[0] == "other places"
    assert changed.siting_doubt.note in over_time.notes


def test_aimed_sites_that_show_no_clusters_still_cast_doubt_unless_they_are_revisited(tmp_path):
    first = sites(0, 30, seed=1)
    elsewhere = two_surveys(tmp_path, first, sites(0, 30, seed=2), {"siting": "aimed"})
    assert "do not allow for it" in doubt_of_change(elsewhere, model.fitted(elsewhere), (0, 1)).note
    again = two_surveys(tmp_path, first, first.assign(zinc=first.zinc**1.05), {"siting": "aimed"})
    assert doubt_of_change(again, model.fitted(again), (0, 1)) is None
