"""A column with no telling header changes values only on evidence from those values."""

import numpy as np
import pytest

from tests.core.ingest.laboratory import BELOW, LEAD, PLACES, TRUE, WRITTEN, ZINC, assert_lead, flags, read, saved


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("State", ["UT", "NV", "ND"]),
        ("Estado", ["ND", "NE", "", "NE"]),
        ("Country", ["UK", "FR", "DE", ""]),
        ("Zone horaire", ["UTC", ""]),
        ("", ["U", "R", ""]),
        ("Flag state", ["UK", "FR"]),
        ("Age", ["U", "J"]),
        ("Asbestos", ["Not detected", "Detected"]),
        ("Asbestos detected", ["N", "Y"]),
        ("Under canopy", ["yes", "no"]),
        ("Geology", ["Kg/Ks", "Pg/Kl"]),
        ("Map unit", ["Qal", "Tv"]),
    ],
)
def test_labels_that_resemble_flags_or_units_change_nothing(tmp_path, header, labels):
    samples = read(saved(tmp_path, PLACES | {"Result": ZINC, header: np.resize(labels, 20)}))
    assert samples.value.tolist() == ZINC.tolist()
    assert (samples.non_detect.any(), samples.unit) == (False, "")


def test_what_seem_flags_without_evidence_are_offered(tmp_path):
    path = saved(tmp_path, PLACES | {"Zinc": ZINC, "Note": np.resize(["U", "", ""], 20)})
    assert read(path, "'Note' holds its flags").non_detect.sum() == 7


@pytest.mark.parametrize("numbers", [LEAD, TRUE, np.where(BELOW, np.nan, LEAD)], ids=["repeated", "lowest", "blank"])
def test_the_values_can_bear_flags_out(tmp_path, numbers):
    samples = read(saved(tmp_path, PLACES | {"Lead": numbers, "Hinweis": flags("ND")}))
    assert samples.non_detect.tolist() == BELOW.tolist()


@pytest.mark.parametrize("shown", [15, 7.5, 0, np.nan])
@pytest.mark.parametrize("text_first", [False, True])
def test_a_column_that_repeats_the_value_as_text_lends_its_signs(tmp_path, shown, text_first):
    columns = {"Pb": np.where(BELOW, shown, LEAD), "Batch": "A", "As printed": WRITTEN}
    ordered = dict(reversed(columns.items())) if text_first else columns
    assert_lead(read(saved(tmp_path, PLACES | ordered), value="Pb"))


def test_limits_in_the_gaps_of_a_value_are_its_own_but_flags_stay_flags(tmp_path):
    gaps = PLACES | {"Pb": np.where(BELOW, np.nan, LEAD)}
    assert_lead(read(saved(tmp_path, gaps | {"Text": flags("<15")}), value="Pb"))
    assert read(saved(tmp_path, gaps | {"Flag": flags("ND", "R"), "LOD": 15})).non_detect.all()


def test_another_analyte_with_signs_is_no_twin(tmp_path):
    samples = read(saved(tmp_path, PLACES | {"Zinc": ZINC, "Lead": WRITTEN, "Mercury": "<0.1"}), value="Zinc")
    assert not samples.non_detect.any()
