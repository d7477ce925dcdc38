"""Unlike rows are never pooled, and rows that are no samples are set aside."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from core.ingest.analytes import LimitInFile
from core.study.data import survey
from tests.core.ingest.laboratory import (
    LEAD,
    PLACES,
    SITES,
    WRITTEN,
    ZINC,
    X,
    Y,
    assert_lead,
    opened,
    read,
    rows,
    saved,
)


@pytest.mark.parametrize(
    ("own", "other", "button"),
    [
        ({"CAS": "7439-92-1"}, {"CAS": "7440-66-6"}, "7439-92-1"),
        ({"Registry": "7439-92-1"}, {"Registry": "7440-66-6"}, "7439-92-1"),
        ({"Onderdeel": "Lood"}, {"Onderdeel": "Zink"}, "Lood"),
        ({"parm_cd": "01049"}, {"parm_cd": "01090"}, "01049"),
        ({"Basis": "Dissolved"}, {"Basis": "Total"}, "Dissolved"),
        ({"Analyte": "Lead", "Fraction": "D"}, {"Analyte": "Lead", "Fraction": "T"}, "D"),
        ({"Matrix": "SO"}, {"Matrix": "SE"}, "SO"),
        ({"What": "Soil"}, {"What": "Sediment"}, "Soil"),
        ({"SampleType": "Grab"}, {"SampleType": "Composite"}, "Grab"),
        ({"Horizon": "A"}, {"Horizon": "B"}, "A"),
    ],
)
def test_a_column_that_separates_rows_is_asked_about(tmp_path, own, other, button):
    path = saved(tmp_path, rows(own | {"Result": WRITTEN}, other | {"Result": ZINC}, **PLACES))
    with pytest.raises(InputError, match="holds several"):
        read(path)
    assert_lead(read(path, button))


def test_a_long_table_is_known_by_its_units_whatever_its_headers(tmp_path):
    blocks = {"Test": "Lead", "Amount": WRITTEN, "In": "ug/L"}, {"Test": "Nitrate", "Amount": ZINC, "In": "ug/L"}
    path = saved(tmp_path, rows(*blocks, **PLACES))
    with pytest.raises(InputError, match="column 'Test'"):
        read(path)
    assert_lead(read(path, "Lead"))


def test_irregular_depths_are_offered_as_bands(tmp_path):
    blocks = [{"Depth (m)": top + np.arange(20) / 100, "Lead": value} for top, value in enumerate((LEAD, ZINC, ZINC))]
    path = saved(tmp_path, rows(*blocks, **PLACES))
    assert_lead(read(path, "0.0 to 0.19 m", top=""), censored=False)
    assert len(read(path, "Use them together", top="")) == 60
    assert read(path, "Model all depths", top="").top.max() == 2.19


@pytest.mark.parametrize(("header", "names"), [("Rep", (1, 2)), ("Bottle", "AB"), ("Sample Type", ("N", "FD"))])
def test_replicates_stay(tmp_path, header, names):
    again = LEAD + np.resize([1, -1], 20)
    table = rows({header: names[0], "Result": LEAD}, {header: names[1], "Result": again}, **PLACES)
    assert read(saved(tmp_path, table)).value.tolist() == [*LEAD, *again]


@pytest.mark.parametrize(
    ("header", "usual", "odd", "reason"),
    [
        ("Sample Type", "N", ["TB", "MS", "EB"], "a blank, spike"),
        ("Activity", "Sample-Routine", ["Quality Control Sample-Field Blank", "MatrixSpike"], "a blank, spike"),
        ("Site", SITES, ["Trip Blank 2", "RINSATE"], "a blank, spike"),
        ("Site", SITES, ["Mean", "Grand total", "Std. Dev.", "Max"], "a summary"),
        ("Site", SITES, ["AB01-MS", "FB-1", "AB03 blank"], "a blank or spike"),
        ("Rep", "1", ["average"], "a summary"),
        ("Status", "Final", ["Rejected"], "rejected"),
    ],
)
def test_rows_that_are_no_samples_are_set_aside(tmp_path, header, usual, odd, reason):
    table = pd.DataFrame(PLACES | {header: usual, "Lead": WRITTEN})
    samples = read(saved(tmp_path, pd.concat([table, table.head(len(odd)).assign(**{header: odd, "Lead": 900})])))
    assert_lead(samples)
    assert [reason in row.reason for row in samples.set_aside] == [True] * len(odd)


def test_names_that_only_resemble_controls_stay(tmp_path):
    table = PLACES | {"Site": ["Blank Creek", "TB", *SITES[2:]], "Plant": "Spike rush", "Type": ["MS", "SD"] * 10}
    assert_lead(read(saved(tmp_path, table | {"Vigour": ["average", "low", "high", "low"] * 5, "Lead": WRITTEN})))


def test_a_column_of_units_counts_whatever_its_name(tmp_path):
    grams = np.arange(20) % 4 == 0
    table = PLACES | {"Lead": np.where(grams, LEAD / 1000, LEAD), "In": np.where(grams, "mg/kg dry", "ug/kg dry")}
    assert_lead(read(saved(tmp_path, table)), censored=False)


def test_the_first_value_is_no_identifier_zone_depth_or_instrument(tmp_path):
    table = {"OBJECTID": range(1, 21), "Reading": range(311, 331), "LabRef": 2_300_417 + X, "Zone": [1, 2] * 10}
    table |= {"Instrument SN": [5021, 5388] * 10, "SampleDepth_cm": X % 30, "Duration": 60, "Elev": Y / 1000}
    run = opened(saved(tmp_path, table | PLACES | {"Pb": LEAD, "Pb Error": LEAD / 9, "Zn": ZINC}))
    assert (run.study.data.value, [item.name for item in survey.analytes(run)]) == ("Pb", ["Pb", "Zn"])


def test_a_guideline_row_gives_each_analyte_its_limit(tmp_path):
    limits = pd.DataFrame({"Site": ["Guideline"], "Lead (mg/kg)": 200, "Zinc": ""})
    run = opened(saved(tmp_path, pd.concat([pd.DataFrame(PLACES | {"Lead (mg/kg)": WRITTEN, "Zinc": ZINC}), limits])))
    lead, zinc = survey.analytes(run)
    assert (lead.limits, lead.chosen, zinc.limits) == ((LimitInFile("Guideline", 200, "mg/kg"),), True, ())
    assert "guideline values" in survey.samples(run).set_aside[0].reason
    assert survey.samples(run.edit(zinc.changes)).value.tolist() == ZINC.tolist()


def test_a_long_table_gives_its_limits_in_a_column(tmp_path):
    blocks = {"Analyte": "Lead", "Result": LEAD, "Action Level": 15}, {"Analyte": "Zinc", "Result": ZINC}
    lead, zinc = survey.analytes(opened(saved(tmp_path, rows(*blocks, **PLACES, Units="ug/L"))))
    assert (lead.limits, zinc.limits) == ((LimitInFile("Action Level", 15, "ug/L"),), ())


def test_depths_under_any_header_are_pointed_out(tmp_path):
    path = saved(tmp_path, rows({"Lead": LEAD, "uhdicm": 5}, {"Lead": ZINC, "uhdicm": 25}, **PLACES))
    assert_lead(read(path, "5"), censored=False)


def test_short_site_names_are_not_rows_of_limits(tmp_path):
    names = ["RL-1", "HIL 2", *SITES[2:-1], "DL"]
    sites = str(saved(tmp_path, PLACES | {"Site": names}, "sites.csv"))
    assert_lead(read(saved(tmp_path, {"Site": names, "Lead": WRITTEN}), coordinates=sites))


def _halves(first, second):
    return [first] * 10 + [second] * 10


@pytest.mark.parametrize(
    ("header", "wanted", "other"),
    [
        ("MethodSpeciationName", "as N", "as NO3"),
        ("Uitgedrukt", "als N", "als NO3"),
        ("Basis", "Dry", "Wet"),
        ("BASIS", "D", "W"),
        ("Remarks", "dry weight", "fresh weight"),
        ("Expresado como", "N", "NO3"),
        ("Prep", "DW", "WW"),
        ("Form", "NO3-N", "NH4-N"),
    ],
)
def test_bases_are_never_pooled_unasked_even_at_different_sites(tmp_path, header, wanted, other):
    path = saved(tmp_path, PLACES | {"Lead": LEAD, header: _halves(wanted, other)})
    with pytest.raises(InputError, match="several bases"):
        read(path)
    assert read(path, wanted).value.tolist() == LEAD[:10].tolist()


@pytest.mark.parametrize(
    ("header", "labels"), [("Basis", ("dw", "Dry weight")), ("Form", ("as N", "NO3-N")), ("Season", ("Dry", "Wet"))]
)
def test_one_basis_in_two_spellings_and_dry_seasons_are_not_asked_about(tmp_path, header, labels):
    assert not read(saved(tmp_path, PLACES | {"Lead": LEAD, header: _halves(*labels)})).notes


def test_a_basis_beside_unstated_ones_is_only_pointed_out(tmp_path):
    path = saved(tmp_path, PLACES | {"Lead": LEAD, "Speciation": _halves("as N", "Unknown")})
    assert "used together" in read(path).notes[0]
    assert read(path, "(blank)").value.tolist() == LEAD[10:].tolist()


def test_a_basis_that_was_chosen_for_one_analyte_does_not_empty_another(tmp_path):
    blocks = {"Analyte": "Nitrate", "Speciation": _halves("as N", "as NO3")}, {"Analyte": "Lead"}
    run = opened(saved(tmp_path, rows(*blocks, **PLACES, Result=LEAD)), "Nitrate", "as N")
    lead, _ = survey.analytes(run)
    assert_lead(survey.samples(run.edit(lead.changes)), censored=False)


def test_each_button_says_how_many_rows_it_keeps_and_blank_cells_have_one(tmp_path):
    blocks = {"Matrix": "SO", "Lead": ZINC}, {"Matrix": _halves("SE", ""), "Lead": LEAD}
    path = saved(tmp_path, rows(*blocks, **PLACES))
    with pytest.raises(InputError) as asked:
        read(path)
    assert [offer.label for offer in asked.value.offers] == [
        "SO (keeps 20 of 40 rows)",
        "SE (keeps 10 of 40 rows)",
        "(blank) (keeps 10 of 40 rows)",
        "Use them together",
    ]
    assert read(path, "(blank)").value.tolist() == LEAD[10:].tolist()


def test_the_analytes_on_offer_are_those_that_can_be_mapped(tmp_path):
    blocks = (
        {"Analyte": "Argon", "Result": ZINC, "Easting": np.where(np.arange(20) < 5, X, np.nan)},
        {"Analyte": "Benzene", "Result": "<1"},
        {"Analyte": "Zinc", "Result": ZINC, "Fraction": "Total"},
        {"Analyte": "Zinc", "Result": ZINC, "Fraction": _halves("Dissolved", "")},
    )
    with pytest.raises(InputError, match="3 of the 5 can be mapped") as asked:
        read(saved(tmp_path, rows(*blocks, **PLACES)))
    assert [offer.label for offer in asked.value.offers] == [
        "Zinc, Total (keeps 20 of 80 rows)",
        "Zinc, Dissolved (keeps 10 of 80 rows)",
        "Zinc, no fraction given (keeps 10 of 80 rows)",
    ]


def test_only_a_sampled_site_needs_one_place_in_the_register(tmp_path):
    path = saved(tmp_path, {"Site": SITES, "Lead": WRITTEN})
    for repeated, outcome in (("ZZ9", nullcontext()), (SITES[0], pytest.raises(InputError, match="two places"))):
        register = rows(PLACES, {"Site": repeated, "Easting": [431_000, 431_001], "Northing": 287_000})
        with outcome:
            assert_lead(read(path, coordinates=str(saved(tmp_path, register, f"{repeated}.csv"))))
