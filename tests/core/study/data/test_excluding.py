import os

import pandas as pd
import pytest

import core
from core.errors import InputError
from core.study.data import excluding, survey
from core.study.run import Run
from tests.core.ingest.deliveries.programme import EARLIER, LAST, notes_of, study_of, taking, wide

ON_TOP = pd.concat([LAST, EARLIER])
ROW = 13
SAMPLE = ("MW-04", "2023-Q2")


def left_out(run):
    """The sites and surveys of the samples that the exclusions remove."""
    everything = survey.as_read(run)
    gone = ~pd.Series(everything.lines).isin(survey.samples(run).lines)
    return list(zip(everything.site[gone], everything.survey[gone], strict=True))


def without(run, row=ROW):
    return run.edit({"data.exclude": [excluding.of_value(run, survey.samples(run), row, "spilt")]})


def with_file(run, table):
    table.to_csv(run.study.folder / "first.csv", index=False)
    return Run(run.study)


@pytest.mark.parametrize("unnamed", [[], ["Well"]], ids=["by site", "by place"])
def test_the_same_sample_stays_out_when_a_quarter_is_added_on_top(tmp_path, unnamed):
    run = without(study_of(tmp_path, EARLIER.drop(columns=unnamed)))
    before = left_out(run)
    grown = with_file(run, ON_TOP.drop(columns=unnamed))
    assert left_out(grown) == before
    assert survey.as_read(grown).value.sum() - survey.samples(grown).value.sum() == pytest.approx(
        survey.as_read(run).value[ROW]
    )
    zinc = grown.edit({"data.where": {"Analyte": ["Zinc"]}})
    assert (left_out(zinc), notes_of(zinc), notes_of(grown)) == ([], (), ())
    assert len(left_out(grown.edit({"data.survey_by": "year"}))) == 1


@pytest.mark.parametrize("twin", ["99", None], ids=["another result", "pasted twice"])
def test_a_replicate_goes_alone(tmp_path, twin):
    replicate = EARLIER.iloc[[3 * ROW]]
    run = without(study_of(tmp_path, pd.concat([EARLIER, replicate.assign(Result=twin or replicate.Result)])), 30)
    assert survey.samples(run).lines.tolist() == survey.as_read(run).lines[:30].tolist()


@pytest.mark.parametrize("layout", [lambda long: long, wide], ids=["long", "wide"])
def test_a_revised_result_stays_out_and_says_so(tmp_path, layout):
    run = study_of(tmp_path, layout(EARLIER), EARLIER.head(1).assign(Result="7.5"))
    run = run.edit(next(analyte.changes for analyte in survey.analytes(run) if analyte.name == "Benzene"))
    excluded = without(run.edit({"data.more_files": None}), 0).edit({"data.more_files": ["q1.csv"]})
    assert len(survey.samples(excluded)) == 29
    assert any("has since changed to 7.5 (line 2 of q1.csv)" in note for note in notes_of(excluded))
    assert len(survey.samples(taking(excluded, notes_of(excluded), "Put it back"))) == 30


def test_a_line_that_says_what_it_is_follows_its_sample_and_warns(tmp_path):
    entry = {"line": 3 * ROW + 2, "site": SAMPLE[0], "survey": SAMPLE[1]}
    run = study_of(tmp_path, EARLIER).edit({"data.exclude": [entry]})
    assert (left_out(run), notes_of(run)) == ([SAMPLE], ())
    grown = with_file(run, ON_TOP)
    assert left_out(grown) == [SAMPLE]
    assert "that row has changed" in notes_of(grown)[0]


def test_a_bare_line_works_and_warns_once_the_file_is_newer_than_the_study(tmp_path):
    study = study_of(tmp_path, EARLIER).study.edit({"data.exclude": [{"line": 3 * ROW + 2}]})
    (tmp_path / "study.toml").write_text(study.to_toml(), "utf-8")
    run = Run(core.load_study(tmp_path / "study.toml"))
    assert (left_out(run), excluding.notes(run)) == ([SAMPLE], ())
    os.utime(tmp_path / "study.toml", (0, 0))
    assert "at MW-04 in 2023-Q2, line 41" in excluding.notes(run)[0]
    named = taking(run, excluding.notes(run), "These are right: name them by what they are")
    assert left_out(with_file(named, ON_TOP)) == [SAMPLE]


def test_an_exclusion_of_no_sample_is_told_of(tmp_path):
    run = study_of(tmp_path, EARLIER)
    assert "Did you mean 'MW-04'?" in notes_of(run.edit({"data.exclude": [{"site": "MV-04"}]}))[0]
    assert "no sample is that" in notes_of(run.edit({"data.exclude": [{"site": "MW-04", "date": "2023-05-17"}]}))[0]
    with pytest.raises(InputError, match="names no sample"):
        survey.samples(run.edit({"data.exclude": [{"reason": "spilt"}]}))
