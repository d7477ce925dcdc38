import io
import json

import docx
import numpy as np
import pandas as pd
import pypdf
import pytest

from core.study.bundle import load_study, save_study
from core.study.news.answer import early_news, with_restatement
from core.study.news.issuing import issuing, keep_in_file
from core.study.results.results import collect
from core.study.run import Run
from dashboard.cli import main
from dashboard.findings import restated
from dashboard.report.files import report_files, report_record
from tests.core.study.news.wells import DATES, results, wells, with_delivery


def with_steady_wells(table):
    """Enough further wells for a map, whose results repeat exactly."""
    random = np.random.default_rng(2)
    x, y = random.uniform(0, 1, (2, 20))
    lead = np.round(np.exp(0.3 + x + random.normal(0, 0.5, 20)).clip(max=9), 1)
    steady = pd.DataFrame(
        {"Well": [f"S{number}" for number in range(20)], "Easting": 500 + 330 * x, "Northing": 100 + 180 * y}
    )
    steady = steady.assign(Analyte="Lead", Result=lead, Unit="µg/L")
    return pd.concat([table, *(steady.assign(Date=date) for date in DATES)])


TABLE = with_steady_wells(results())
EARLIER = TABLE[TABLE.Date != DATES[-1]]
LAST = TABLE[TABLE.Date == DATES[-1]]
NEXT_HIGHEST = sorted(TABLE[(TABLE.Date == DATES[-2]) & (TABLE.Analyte == "Lead")].Result)[-2]
QUICK = {"model": {"method": "reml", "history": False, "covariates": []}, "report": {"date": "1 Sept 2021"}}


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    run = wells(tmp_path_factory.mktemp("wells"), EARLIER, **QUICK)
    return run.edit(issuing(run.study, report_record(run)))


def restatement(run):
    return with_restatement(run, early_news(run)).restatement


def test_issuing_keeps_the_figures_of_the_results_and_computes_nothing_again(issued):
    before = collect(issued.edit({"issued": None})).summary
    lead, oxygen = issued.study.issued[0].analytes
    assert lead.figures["mean"][0] == pytest.approx(before["exceedance"][0]["mean"])
    assert (lead.survey, lead.figures["samples"], lead.figures["worst"]) == ("2021-Q3", (29,), (30,))
    assert (oxygen.limit, oxygen.side, oxygen.figures["worst"]) == (4, "under", (8.2,))

    known = set(issued.cache._entries)
    assert collect(issued).summary == before
    assert set(issued.cache._entries) == known
    assert issuing(issued.study, report_record(issued)) == {}


def test_a_new_quarter_that_touches_no_figure_restates_none_even_in_another_unit(issued):
    run = with_delivery(issued, LAST).edit({"data.unit": "mg/L", "exceedance.thresholds": [0.02]})
    news = with_restatement(run, early_news(run))
    assert (news.report.date, news.new_results) == ("1 Sept 2021", 38)
    assert news.restatement.figures == () and news.restatement.checked >= 7
    assert not news.restatement.other_settings
    assert restatement(run.edit({"seed": 5})).other_settings


def test_new_rows_in_the_first_file_are_new_too(issued, tmp_path):
    run = wells(tmp_path, TABLE, **QUICK).edit({"issued": issued.study.issued, "data.survey_by": "year"})
    news = with_restatement(run, early_news(run))
    assert news.new_results == 38
    assert "no longer has the survey 2021-Q3" in news.notes[0]


@pytest.mark.slow
def test_a_revised_result_restates_the_report_in_every_form(issued):
    revised = EARLIER.query("Well == 'missed' and Analyte == 'Lead' and Result == 30").assign(Result=3)
    run = with_delivery(with_delivery(issued, revised, "revised.csv"), LAST)
    results_now = collect(run)
    moved = {row["figure"]: row for row in results_now.summary["news"]["restated"]}
    assert (moved["worst"]["then"], moved["worst"]["now"]) == (30, NEXT_HIGHEST)
    assert (moved["beyond_limit"]["then"], moved["beyond_limit"]["now"]) == (1, 0)
    of_that_survey = collect(run.edit({"model.survey": "2021-Q3", "issued": None})).summary["exceedance"][0]
    assert moved["mean"]["now"] == pytest.approx(of_that_survey["mean"])
    assert "samples" not in moved
    assert set(results_now.tables["news"].kind) >= {"first exceedance", "missed"}

    files = report_files(run, results_now, ["html", "pdf", "docx"])
    first_page = " ".join(pypdf.PdfReader(io.BytesIO(files["report.pdf"])).pages[0].extract_text().split())
    paragraphs = " ".join(paragraph.text for paragraph in docx.Document(io.BytesIO(files["report.docx"])).paragraphs)
    for text in (first_page, paragraphs, files["report.html"].decode()):
        assert text.index("What is new") < text.index("Lead at first, 12") < text.index("Restated:")
        assert "39 new or revised results" in text
    rows = restated.rows(with_restatement(run, early_news(run)))
    assert ("The highest result of Lead in 2021-Q3", "30 µg/L", f"{NEXT_HIGHEST:g} µg/L", "–") in rows


def test_a_report_is_kept_in_a_study_file_and_in_a_saved_study(issued, tmp_path):
    (report,) = issued.study.issued
    bare = issued.study.edit({"issued": None})
    saved = tmp_path / "wells.sawgrass"
    save_study(bare, saved)
    written = tmp_path / "wells.toml"
    text = f"# Ours\n{bare.edit({'data.file': str(bare.folder / 'samples.csv')}).to_toml()}"
    written.write_text(text, "utf-8")
    second = issued.study.edit({"issued": [{"date": "later", "findings": ["a\n[report.x]"]}]}).issued[0]
    for path in (saved, written):
        for one in (report, report, second):
            keep_in_file(path, one)
        assert load_study(path).issued == (report, second)
    assert written.read_text("utf-8").startswith(text)
    assert early_news(Run(load_study(saved).edit({"issued": [report]}))).report is None, "it has the same data"


@pytest.mark.slow
def test_the_command_issues_only_when_asked(tmp_path):
    study = wells(tmp_path, EARLIER, exceedance=None, area=None).study
    path = tmp_path / "wells.toml"
    path.write_text(study.to_toml(), "utf-8")
    command = ["run", str(path), "--out", str(tmp_path / "out"), "--no-report"]
    assert main([*command, "--issue"]) == 2
    assert main(command) == 0 and load_study(path).issued == ()
    assert main([*command, "--docx", "--issue"]) == 0
    (report,) = load_study(path).issued
    TABLE.to_csv(tmp_path / "samples.csv", index=False)
    assert main(command) == 0
    assert json.loads((tmp_path / "out/results.json").read_text())["news"]["since_report"] == report.date
