"""Flags, units and limits go with their own value."""

import numpy as np
import pandas as pd
import pytest

from core.io.notation.cells import read_cell
from core.io.notation.flags import read_flag
from tests.core.ingest.laboratory import BELOW, LEAD, PLACES, TRUE, ZINC, assert_lead, flags, read, saved

U, SIGN, NONE = flags("U"), flags("<"), [""] * 20


def side_by_side(*columns):
    names, cells = zip(*PLACES.items(), *columns, strict=True)
    return pd.DataFrame(dict(enumerate(cells))).set_axis(names, axis=1)


@pytest.mark.parametrize(
    "columns",
    [
        [("Lead", LEAD), ("Q", U), ("Zinc", ZINC)],
        [("Zinc", ZINC), ("Flag", NONE), ("Lead", LEAD), ("Flag", U)],
        [("Zinc", ZINC), ("", SIGN), ("Lead", LEAD)],
        [("Rmk", SIGN), ("Lead", LEAD), ("Rmk", NONE), ("Zinc", ZINC)],
        [("Lead", LEAD), ("", flags("UJ", "J")), ("Zinc", ZINC)],
        [("Lead", LEAD), ("Lab note", U), ("Zinc", ZINC)],
        [("Lead", LEAD), ("Zinc", ZINC), ("Qualifier", U)],
        [("Lead", LEAD), ("Zinc", ZINC), ("ZincQual", NONE), ("LeadQual", U)],
        [("Lead", LEAD), ("Zinc", ZINC), ("lead_cens", BELOW.astype(int))],
        [("Lead", LEAD), ("Below LOD?", flags("Y", "N")), ("Zinc", ZINC)],
        [("Lead", LEAD), ("D_Lead", 1 - BELOW), ("Zinc", ZINC), ("D_Zinc", 1)],
        [("Zinc", ZINC), ("Q", NONE), ("RL", 99), ("Lead", TRUE), ("Q", U), ("RL", 15)],
    ],
)
def test_flags_go_with_their_own_value(tmp_path, columns):
    path = saved(tmp_path, side_by_side(*columns))
    assert_lead(read(path, value="Lead"))
    zinc = read(path, value="Zinc")
    assert (zinc.value.tolist(), zinc.non_detect.any()) == (ZINC.tolist(), False)


def test_a_last_column_of_flags_needs_no_place_in_the_header(tmp_path):
    text = side_by_side(("Lead", LEAD), ("", U)).to_csv(index=False, lineterminator="\n").replace(",\n", "\n")
    assert_lead(read(saved(tmp_path, text)))


def test_units_go_with_their_own_value(tmp_path):
    path = saved(tmp_path, side_by_side(("Lead", LEAD), ("Units", "ug/L"), ("Zinc", ZINC), ("Units", "mg/L")))
    assert [read(path, value=name).unit for name in ("Lead", "Zinc")] == ["ug/L", "mg/L"]


def test_each_survey_s_column_keeps_its_flags(tmp_path):
    path = saved(tmp_path, side_by_side(("Pb 2021", LEAD), ("Q", U), ("Pb 2023", ZINC), ("Q", NONE)))
    assert read(path, survey_columns=["Pb 2021", "Pb 2023"]).non_detect.tolist() == [*BELOW, *[False] * 20]


def test_classes_and_analytes_never_found_are_not_flags(tmp_path):
    table = side_by_side(("Use", ["U", "R"] * 10), ("Lead", LEAD), ("Mercury", ["ND", ""] * 10))
    assert_lead(read(saved(tmp_path, table), value="Lead"), censored=False)


@pytest.mark.parametrize(
    ("flag", "meaning"),
    [
        ("UJ", "below"),
        ("U*", "below"),
        ("U, H", "below"),
        ("JB", "estimated"),
        ("D J", "estimated"),
        ("UR", "rejected"),
    ],
)
def test_combined_flags_mean_the_same_in_a_cell(flag, meaning):
    cell = read_cell(f"2.5 {flag}")
    assert (read_flag(flag), cell.point) == (meaning, 2.5)
    assert (cell.kind == "below", cell.rejected) == (meaning == "below", meaning == "rejected")


@pytest.mark.parametrize("odd", [{"Lead": ["90 R", *LEAD[1:]]}, {"Lead": LEAD, "Qual": ["R", *NONE[1:]]}])
def test_rejected_results_are_set_aside(tmp_path, odd):
    samples = read(saved(tmp_path, PLACES | odd))
    assert (samples.value.tolist(), "rejected" in samples.set_aside[0].reason) == (LEAD[1:].tolist(), True)


@pytest.mark.parametrize(("code", "button"), [(-15, "Negative values are non-detects"), (0, "Zeros are non-detects")])
def test_disguised_non_detects_get_a_button(tmp_path, code, button):
    path = saved(tmp_path, PLACES | {"Lead": np.where(BELOW, code, LEAD)} | ({} if code else {"LOD": 15}))
    assert not read(path).non_detect.any()
    assert_lead(read(path, button))
    assert not read(path, "They are measurements").notes


@pytest.mark.parametrize(("code", "presses"), [(-88, ()), (-7, ("They are missing values",))])
def test_codes_for_no_result(tmp_path, code, presses):
    path = saved(tmp_path, PLACES | {"Lead": np.where(BELOW, code, LEAD)})
    assert f"{code}" in read(path).notes[0]
    assert read(path, *presses).value.tolist() == LEAD[~BELOW].tolist()


def test_counts_and_signed_quantities_get_no_warning(tmp_path):
    path = saved(tmp_path, PLACES | {"Moose": np.arange(20) % 3, "ANC (ueq/L)": TRUE - 20.05})
    assert read(path, value="Moose").notes == read(path, value="ANC").notes == ()


def test_a_code_beside_a_detection_limit_may_be_a_non_detect(tmp_path):
    path = saved(tmp_path, PLACES | {"Lead": np.where(BELOW, -88, LEAD), "MDL": 15})
    assert_lead(read(path, "The codes are non-detects"))
