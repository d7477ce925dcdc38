import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from core.errors import InputError
from core.study import preflight
from core.study.analytes.overview import overview
from core.study.area import stage as area
from core.study.area.answer import area_answer
from core.study.cleanup.answer import early_cleanup_answer
from core.study.model import stage as model
from core.study.results.results import collect
from core.study.siting import records
from core.study.siting.answer import siting_answer
from core.study.siting.question import answered
from tests.aimed import CELLS, LIMIT, ZINC, aimed_run, sites

TRUE_SHARE = np.mean(ZINC > LIMIT)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return aimed_run(tmp_path_factory.mktemp("aimed"), sites(2))


def test_unanswered_the_interval_spans_the_answers_and_the_results_ask(run):
    results = collect(run)
    siting = results.summary["siting"]
    (reported,) = results.summary["exceedance"]
    by_answer = siting["by_answer"]
    assert (siting["answer"], siting["allowance"], siting["matters"]) == ("unknown", "made", True)
    assert by_answer["followed"] == by_answer["spread"] == siting["without_allowance"]
    for key, truth in (("share", TRUE_SHARE), ("mean", ZINC.mean())):
        low, high = reported[f"{key}_interval"]
        assert low < by_answer["aimed"][key] < reported[key] < by_answer["spread"][key] < high
        assert high == by_answer["followed"][f"{key}_interval"][1]
        # So sharp an aim leaves the low ground unsampled, and the allowance removes only a part of the bias.
        assert abs(by_answer["aimed"][key] - truth) < 0.8 * abs(by_answer["spread"][key] - truth)
    assert "siting" in reported["grade"]["causes"]
    assert sum("span every answer" in warning for warning in results.summary["warnings"]) == 1
    assert {"data.siting": "aimed"} in [offer.changes for offer in results.offers]


def test_the_table_of_analytes_grades_the_area_as_its_own_tab_does(run):
    *_, finished = overview(run)
    (row,) = finished.rows
    assert row.mapped.grade == area_answer(run).grade
    assert "siting" in row.mapped.grade.causes


def test_the_samples_own_figures_are_the_plain_and_the_nearest_neighbour_means(run):
    table = sites(2)
    distances = cdist(CELLS, table[["x", "y"]])
    nearest = table.zinc.to_numpy()[distances.argmin(axis=1)]
    answer = siting_answer(run)
    assert (answer.plain.share, answer.plain.mean) == pytest.approx((np.mean(table.zinc > LIMIT), table.zinc.mean()))
    assert answer.declustered.mean == pytest.approx(nearest.mean())
    assert answer.declustered.share == pytest.approx(np.mean(nearest > LIMIT))


def test_an_answer_gives_what_was_shown_for_it_with_no_new_fit(run):
    told = answered(run, "aimed")
    assert model.fitted(told).ensemble is model.fitted(run).ensemble
    answer = area_answer(told)
    assert answer.at_limit.extent == siting_answer(run).by_answer["aimed"].extent
    assert not answer.siting_is_open
    assert "siting" not in answer.grade.causes


def test_a_plan_to_clean_up_asks_too(run):
    unanswered = early_cleanup_answer(run)
    assert "siting" in unanswered.grade.causes
    assert "less sure than it says" in unanswered.cautions[-1]
    assert "siting" not in early_cleanup_answer(answered(run, "followed")).grade.causes


def test_nobody_is_asked_about_random_sites_and_their_map_is_untouched(tmp_path):
    run = aimed_run(tmp_path, sites(0, seed=1))
    answer = siting_answer(run)
    assert (answer.allowance, answer.matters, answer.by_answer) == ("not clustered", False, {})
    assert answer.mapped.extent == area.exceeded(answered(run, "spread"), LIMIT).extent


def test_a_column_answers_for_each_sample(tmp_path):
    table = pd.concat([sites(0, 20, seed=1).assign(why="Grid"), sites(2).assign(why="targeted")])
    answer = siting_answer(aimed_run(tmp_path, table, {"siting": "spread"}))
    assert answer.recorded == {"spread": 20, "aimed": len(table) - 20}
    assert (answer.allowance, answer.matters) == ("made", False)
    assert answer.mapped.extent.share < answer.without_allowance.extent.share - 0.01
    stepped = siting_answer(aimed_run(tmp_path, table.replace("targeted", "step-out")))
    assert (stepped.allowance, stepped.mapped) == ("not needed", answer.without_allowance)


def test_a_missing_column_is_refused_and_strange_labels_are_named(tmp_path):
    run = aimed_run(tmp_path, sites(2, 20).assign(why=["grid", "by the gate"] * 10), {"siting_column": "why"})
    assert "'by the gate'" in records.notes(run)[0]
    with pytest.raises(InputError, match=r"no column 'wy' \(data.siting_column\). Did you mean 'why'"):
        preflight.check_area(run.edit({"data.siting_column": "wy"}))


def test_a_few_target_points_give_no_allowance_and_the_answer_says_so(tmp_path):
    pd.DataFrame(CELLS[::60], columns=["x", "y"]).to_csv(tmp_path / "points.csv", index=False)
    run = aimed_run(tmp_path, sites(2), {"siting": "aimed"}, area={"targets": "points.csv"})
    assert siting_answer(run).allowance == "few points"
