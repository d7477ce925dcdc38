import numpy as np
import pandas as pd
import pytest

from core.study.news.answer import early_news
from core.study.run import Run
from dashboard.findings import news as words
from tests.core.study.news.wells import DATES, results, wells, with_delivery
from tests.support import meuse, run_of

PLANTED = {
    ("first exceedance", "Lead", "first"),
    ("first exceedance", "Lead", "hidden"),
    ("first exceedance", "Oxygen", "record"),
    ("new site", "Lead", "drilled"),
    ("record", "Lead", "record"),
    ("record", "Lead", "rising"),
    ("record", "Oxygen", "again"),
    ("new trend", "Lead", "rising"),
    ("missed", "Lead", "missed"),
    ("missed", "Oxygen", "missed"),
}


def events(news):
    return {(event.kind, analyte.name, event.site) for analyte in news.analytes for event in analyte.events}


def test_the_planted_news_are_found_for_every_analyte_with_a_limit_and_nothing_else(tmp_path):
    news = early_news(wells(tmp_path, results().sample(frac=1, random_state=0)))
    assert events(news) == PLANTED
    assert words.sentences(news) == [
        "18 new results of Lead and Oxygen in 2021-Q4. "
        "1 result known only as < or > may be on either side of the limit.",
        "First time beyond the limit: Oxygen at record, 3 mg/L (limit 4); Lead at first, 12 µg/L (limit 10); "
        "Lead at hidden, 11 µg/L (limit 10; 1 earlier result could not tell).",
        "Beyond the limit at a site's first result: Lead at drilled, 40 µg/L (limit 10).",
        "Record highs: Lead at rising, 6 µg/L (was 5); Lead at record, 4 µg/L (was 3.5). "
        "Chance alone would give about 1.",
        "Record lows: Oxygen at again, 5 mg/L (was 6). Chance alone would give about 1.",
        "Began to rise: Lead at rising, by about 4 µg/L a year. The earlier results showed no such trend clearly.",
        "Missed: no result at missed. At the last visit, missed was beyond a limit.",
        "Still or again beyond the limit: Lead at 1 site.",
    ]
    on_paper = dict(words.brief_items(news))
    assert "hidden" in on_paper["First time beyond the limit:"] and "and 1 more" in on_paper["Record highs:"]


def test_a_delivery_is_what_is_new_however_the_surveys_are_grouped(tmp_path):
    table = results()
    is_last = table.Date == DATES[-1]
    run = with_delivery(wells(tmp_path, table[~is_last]), table[is_last])
    assert events(early_news(run)) == PLANTED
    by_year = early_news(run.edit({"data.survey_by": "year"}))
    assert (by_year.new_results, by_year.files) == (18, ("late.csv",))
    assert {event for event in PLANTED if event[0] != "missed"} <= events(by_year)


def test_an_analyte_that_the_laboratory_left_out_is_missed(tmp_path):
    table = results()
    news = early_news(wells(tmp_path, table[(table.Date != DATES[-1]) | (table.Analyte != "Oxygen")]))
    assert len(news.analytes[1].of_kind("missed")) == 9
    assert "no result of Oxygen at" in " ".join(words.sentences(news))


def test_a_single_survey_has_no_news_and_new_sites_each_time_miss_none(tmp_path):
    assert early_news(Run(meuse())) is None
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.uniform(500, 1500, (40, 3)), columns=["x", "y", "zinc"]).assign(year=[2001, 2005] * 20)
    news = early_news(run_of(tmp_path, table, exceedance={"thresholds": [600]}))
    assert [event[0] for event in events(news)] == ["new site"] * (table.query("year == 2005").zinc > 600).sum()
    assert len(words.fairly_cut(words.event_rows(news), 60)) == 10 < len(events(news))


def test_steady_sites_set_as_many_records_as_chance_is_said_to_give(tmp_path):
    random = np.random.default_rng(0)
    places = np.tile(random.uniform(500, 1500, (150, 2)), (5, 1))
    table = pd.DataFrame({"x": places[:, 0], "y": places[:, 1], "year": np.repeat(range(2001, 2006), 150)})
    (zinc,) = early_news(run_of(tmp_path, table.assign(zinc=random.lognormal(size=750)))).analytes
    assert zinc.records_by_chance == pytest.approx(30)
    assert len(zinc.of_kind("record")) == pytest.approx(30, abs=15)  # three binomial standard deviations


def test_a_faulty_table_of_limits_costs_only_the_other_analytes(tmp_path):
    news = early_news(wells(tmp_path, analytes={"limits": "lost.csv"}))
    assert events(news) == {event for event in PLANTED if event[1] == "Lead"}
    assert "covers only Lead" in news.notes[0]


def test_a_class_is_told_by_its_name(tmp_path):
    table = results().query("Analyte == 'Chloride'").drop(columns=["Analyte", "Unit"]).assign(Result="Good")
    table.loc[table.Well == "again", "Result"] = "Fair"
    table.loc[(table.Well == "first") & (table.Date == DATES[-1]), "Result"] = "Poor"
    data = {"value": "Result", "classes": ["Good", "Fair", "Poor"], "site": "Well", "survey_by": "quarter"}
    news = early_news(run_of(tmp_path, table, data))
    assert "at first, Poor (was Good). Chance alone would give less than one." in words.sentences(news)[1]


@pytest.mark.parametrize(("last_result", "is_missed"), [(30, True), (3, False)])
def test_a_site_that_was_skipped_once_before_is_missed_at_once_only_if_it_was_over(tmp_path, last_result, is_missed):
    table = results().query("not (Well == 'missed' and Date == @DATES[4])").replace({"Result": {30: last_result}})
    assert (("missed", "Lead", "missed") in events(early_news(wells(tmp_path, table)))) == is_missed
