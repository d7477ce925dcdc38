import csv
import itertools
import json

import pandas as pd
import pytest

import core
from core.errors import InputError
from core.study.cache import Cache
from core.study.data import survey
from core.study.deliveries.adding import (
    is_delivery,
    proposal_for,
    reading_column_as,
    with_deliveries_added,
    without_delivery,
)
from core.study.files.dropped import study_of_files
from core.study.run import Run
from tests.core.ingest.deliveries.programme import (
    DATES,
    EARLIER,
    LAST,
    WHOLE,
    all_results,
    in_milligrams,
    study_of,
    wide,
)
from tests.support import DATA

PLACES = ["Easting", "Northing"]


def saved(folder, name, table):
    table.to_csv(folder / name, index=False)
    return folder / name


def test_more_results_are_proposed_and_other_ground_or_nothing_new_is_not(tmp_path):
    run = study_of(tmp_path, EARLIER)
    quarter = saved(tmp_path, "quarter.csv", wide(LAST).drop(columns=PLACES))
    assert proposal_for(run, [quarter]).accounts[0].added == 30
    undated = saved(tmp_path, "undated.csv", LAST.drop(columns="Date"))
    assert proposal_for(run, [undated]).files == (undated,)
    elsewhere = saved(tmp_path, "elsewhere.csv", LAST.assign(Easting=LAST.Easting + 90_000))
    assert proposal_for(run, [elsewhere]) is None
    assert proposal_for(run, [saved(tmp_path, "again.csv", EARLIER)]) is None


def test_adding_keeps_every_setting_and_taking_out_undoes_it(tmp_path):
    run = study_of(tmp_path, EARLIER).edit({"exceedance.thresholds": [3], "time": None, "model.family": "spherical"})
    quarter = saved(tmp_path, "quarter.csv", LAST)
    longer = Run(with_deliveries_added(run, [quarter]))
    assert longer.study.edit({"data.more_files": None}) == run.study == without_delivery(longer, str(quarter))
    with pytest.raises(InputError, match="among the study's samples already"):
        with_deliveries_added(longer, [quarter])


def test_a_second_quarter_makes_surveys_of_a_study_of_one(tmp_path):
    run = study_of(tmp_path, WHOLE[WHOLE.Date == DATES[0]])
    longer = Run(with_deliveries_added(run, [saved(tmp_path, "may.csv", WHOLE[WHOLE.Date == DATES[1]])]))
    assert survey.samples(longer).surveys == ("2023-Q1", "2023-Q2")
    assert longer.study.change is not None


def test_files_dropped_together_are_joined_the_oldest_first(tmp_path):
    expected = all_results(study_of(tmp_path, WHOLE))
    paths = [
        saved(tmp_path, "c.csv", WHOLE[WHOLE.Date == DATES[0]]),
        saved(tmp_path, "b.csv", WHOLE[WHOLE.Date.isin(DATES[1:3])].drop(columns=PLACES)),
        saved(tmp_path, "a.csv", wide(in_milligrams(LAST))),
    ]
    for order in itertools.islice(itertools.permutations(paths), 0, 6, 3):
        study = study_of_files(list(order), Cache())
        assert [study.data.file, *(entry.file for entry in study.data.more_files)] == list(map(str, paths))
    assert all_results(Run(study).edit({"data.where": {"Analyte": ["Zinc"]}})) == expected


def test_a_column_can_be_given_another_meaning_or_none(tmp_path):
    run = study_of(tmp_path, EARLIER, wide(LAST).rename(columns={"Benzene (µg/L)": "C6H6"}))
    assert len(survey.samples(run)) == 30
    assert len(survey.samples(run.edit(reading_column_as(run, 0, "C6H6", "Benzene")))) == 40
    (account,) = survey.deliveries(run.edit(reading_column_as(run, 0, "C6H6", "")))
    assert (account.added, account.columns["C6H6"], account.new_analytes) == (20, "", ())


def test_a_saved_study_holds_its_deliveries_and_the_results_name_each_file(tmp_path):
    revised = EARLIER.head(1).assign(Result="40")
    run = study_of(tmp_path, EARLIER, LAST.assign(Result=["dry", *LAST.Result[1:]]), revised)
    entries = ["q1.csv", {"file": "q2.csv", "decimal": "."}]
    sections = dict.fromkeys(("model", "dependence", "exceedance", "change", "time"))
    core.save_study(run.study.edit({"data.more_files": entries, **sections}), tmp_path / "all.sawgrass")
    (tmp_path / "q1.csv").unlink()
    core.run(core.load_study(tmp_path / "all.sawgrass")).write(tmp_path / "out")

    data = json.loads((tmp_path / "out/results.json").read_text("utf-8"))["data"]
    assert [(each["file"], each["added"], each["revised"]) for each in data["deliveries"]] == [
        ("q1.csv", 30, 0),
        ("q2.csv", 0, 1),
    ]
    assert {"line": 2, "file": "q1.csv", "reason": "Result is not a number: 'dry'"} in data["set_aside"]
    with (tmp_path / "out/samples_used.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["file"], row["line"]) for row in csv.DictReader(file)]
    assert (rows[0], rows[1], rows[-1]) == (("q2.csv", "2"), ("first.csv", "5"), ("q1.csv", "29"))
    assert "40 µg/L" in (tmp_path / "out/revisions.csv").read_text("utf-8-sig")


def test_a_grid_with_the_samples_covariates_is_no_delivery_but_more_samples_are(tmp_path):
    run = Run(core.load_study(DATA / "meuse/study.toml"))
    grid = pd.read_csv(DATA / "meuse/grid.csv")
    grid[:200].assign(zinc=range(200, 400)).to_csv(tmp_path / "more.csv", index=False)
    assert not is_delivery(run, DATA / "meuse/grid.csv")
    assert is_delivery(run, tmp_path / "more.csv")
