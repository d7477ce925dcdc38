import pytest

from core.errors import InputError
from core.study.data import survey
from tests.support import MEUSE, run_of


def _doubts(run):
    return [note for note in survey.samples(run).notes if "milligrams or in tonnes" in note]


@pytest.mark.parametrize(("unit", "reading"), [("MG/HA", "tonnes"), ("MG/M2", "milligrams")])
def test_capitals_that_leave_the_size_open_are_told_of_until_the_study_settles_them(tmp_path, unit, reading):
    run = run_of(tmp_path, MEUSE[["x", "y", "zinc"]].assign(unit=unit))
    (doubt,) = _doubts(run)
    assert f"taken to be in {reading}" in doubt
    assert len(doubt.offers) == 2
    for offer in doubt.offers:
        settled = run.edit(offer.changes)
        assert not _doubts(settled)
        assert survey.samples(settled).value.tolist() == MEUSE.zinc.tolist()


def test_capitals_that_can_mean_one_thing_need_no_word(tmp_path):
    assert not _doubts(run_of(tmp_path, MEUSE[["x", "y", "zinc"]].assign(unit="MG/KG")))


def test_a_basis_that_only_some_units_state_is_taken_for_all_on_request(tmp_path):
    in_grams = MEUSE.index % 4 == 0
    table = MEUSE[["x", "y"]].assign(zinc=MEUSE.zinc.mask(in_grams, MEUSE.zinc / 1000), unit="mg/kg dry")
    run = run_of(tmp_path, table.assign(unit=table.unit.mask(in_grams, "g/kg")))
    with pytest.raises(InputError, match="cannot be converted") as asked:
        survey.samples(run)
    assert asked.value.offers[0].label == "Keep g/kg (keeps 39 of 155 rows)"
    assert survey.samples(run.edit(asked.value.offers[-1].changes)).value.tolist() == MEUSE.zinc.tolist()
