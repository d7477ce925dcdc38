import pytest

from core.errors import InputError
from core.ingest.deliveries.names import bare_name
from core.study.data import survey
from tests.core.ingest.deliveries.programme import EARLIER, LAST, WHOLE, all_results, notes_of, study_of, taking, wide

UNPLACED = LAST.drop(columns=["Easting", "Northing"])


def test_punctuation_and_zeros_make_no_other_name_but_other_numbers_do():
    assert bare_name("MW-04") == bare_name("mw 4") == bare_name("MW4")
    assert len({bare_name(name) for name in ("MW-1-1", "MW-11", "MW-11a")}) == 3


def test_an_unknown_site_is_asked_about_and_its_rows_wait(tmp_path):
    run = study_of(tmp_path, EARLIER, UNPLACED.replace({"MW-04": "MV-04"}))
    assert any("'MV-04', which the study does not know. The nearest known name is 'MW-04'" in n for n in notes_of(run))
    assert len(survey.samples(run)) == 39
    assert "q1.csv: set aside because Easting is blank (1 row)." in notes_of(run)
    answered = taking(run, notes_of(run), "MV-04 is MW-04")
    assert dict(answered.study.data.site_names) == {"MV-04": "MW-04"}
    assert all_results(answered) == all_results(study_of(tmp_path, WHOLE))


def test_a_new_way_to_spell_all_sites_takes_one_answer(tmp_path):
    run = study_of(tmp_path, EARLIER, UNPLACED.assign(Well=UNPLACED.Well.str.replace("-", "")))
    assert len(survey.samples(taking(run, notes_of(run), "Take each for its nearest name"))) == 40


def test_a_new_site_joins_the_table_of_coordinates(tmp_path):
    EARLIER[["Well", "Easting", "Northing"]].drop_duplicates().to_csv(tmp_path / "wells.csv", index=False)
    new_well = LAST.head(3).assign(Well="MW-11", Easting=500_250)
    run = study_of(
        tmp_path, EARLIER.drop(columns=["Easting", "Northing"]), new_well, changes={"data.coordinates": "wells.csv"}
    )
    samples = survey.samples(run)
    assert (samples.site[-1], samples.xy[-1, 0]) == ("MW-11", 500_250)
    assert not any("MW-11" in note for note in notes_of(taking(run, notes_of(run), "MW-11 is a new site")))


@pytest.mark.parametrize("layout", [lambda long: long, wide], ids=["long", "wide"])
def test_an_unknown_analyte_is_its_own_until_it_is_named(tmp_path, layout):
    run = study_of(tmp_path, layout(EARLIER), layout(LAST.replace({"Nitrate": "Nitrat"})))
    assert "Nitrat" in [analyte.name for analyte in survey.analytes(run)]
    answered = taking(run, notes_of(run), "Nitrat is Nitrate")
    assert all_results(answered) == all_results(study_of(tmp_path, layout(WHOLE)))


def test_an_answer_that_names_nothing_is_refused(tmp_path):
    run = study_of(tmp_path, EARLIER, UNPLACED).edit({"data.site_names": {"MW-04": "MW-044"}})
    with pytest.raises(InputError, match="takes 'MW-04' for 'MW-044', and the study has no such site"):
        survey.samples(run)
