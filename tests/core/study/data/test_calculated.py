"""Calculated values, from a file to its samples. Each expected number is worked out by hand."""

import pytest

from core.errors import InputError
from core.study.analytes import choices, formulas
from core.study.analytes.overview import opened_runs
from core.study.data import survey
from core.study.guess import catalogue
from core.study.results.results import collect
from tests.support import run_of

WIDE = """site,x,y,zinc (mg/kg),lead (mg/kg),tin (µg/kg),density
A,500,100,10,4,1000,1.5
B,620,140,<2,4,2000,1
C,540,290,<2,<4,500,2
D,700,330,6,<4,100,0
E,810,120,>50,1,300,1.25
F,930,260,8,,700,1.1
"""
LONG = """Well,Easting,Northing,Date,Sample ID,Analyte,Result,Unit
W1,500,100,2020-03-15,S1,Benzene,1,µg/L
W1,500,100,2020-03-15,S2,Benzene,2,µg/L
W1,500,100,2020-03-15,S2,Toluene,0.2,mg/L
W1,500,100,2020-03-15,S1,Toluene,0.1,mg/L
W1,500,100,2020-03-15,S1,Nitrate,9,mg/L
W2,620,140,2020-03-15,S3,Toluene,<0.004,mg/L
W2,620,140,2020-03-15,S3,Benzene,5,µg/L
W3,540,290,2020-03-16,S4,Benzene,7,µg/L
W1,500,100,2021-03-15,S5,Benzene,<1,µg/L
W1,500,100,2021-03-15,S5,Toluene,<0.002,mg/L
"""


def calculated(folder, formula, table=WIDE, **data):
    return run_of(folder, table, {"value": "new", "calculated": {"new": formula}} | data)


def results(run):
    samples = survey.at_all_depths(run)
    signs = [
        "<" if below else ">" if above else "" for below, above in zip(samples.non_detect, samples.above, strict=True)
    ]
    return [f"{sign}{value:g}" for sign, value in zip(signs, samples.value, strict=True)]


def reasons(run):
    return dict(survey.at_all_depths(run).set_aside)


def notes(run):
    return " ".join(survey.at_all_depths(run).notes)


@pytest.mark.parametrize(("rule", "partly"), [("half", ("5", "8")), ("zero", ("4", "6")), ("limit", ("6", "10"))])
def test_a_sum_takes_non_detects_by_the_rule_and_says_so(tmp_path, rule, partly):
    run = calculated(tmp_path, "zinc + lead", non_detect_parts=rule)
    assert results(run) == ["14", partly[0], "<6", partly[1], ">51"]
    assert survey.samples(run).unit == "mg/kg"
    assert "in 2 samples, a part that is a non-detect counts as" in notes(run)
    assert "anything from 6 to 10" in notes(run)
    assert list(reasons(run)) == [7] and "lead (mg/kg) is missing" in reasons(run)[7]


def test_products_and_ratios_of_limits_are_limits(tmp_path):
    assert results(calculated(tmp_path, "zinc * density")) == ["15", "<2", "<4", "0", ">62.5", "8.8"]
    ratio = calculated(tmp_path, "zinc / lead")
    assert results(ratio) == ["2.5", "<0.5", ">1.5", ">50"]
    assert "could be anything" in reasons(ratio)[4]
    assert survey.samples(ratio).unit == ""


def test_a_division_by_zero_is_set_aside_and_reported(tmp_path):
    run = calculated(tmp_path, "1 + tin / (1 / density)")
    assert "divides by zero" in reasons(run)[5]
    data = collect(run).summary["data"]
    assert [row["line"] for row in data["set_aside"]] == [5]
    assert data["calculated"]["formula"] == "1 + tin / (1 / density)"
    assert "divides by zero" in notes(run)


def test_terms_are_brought_to_one_unit_once(tmp_path):
    assert results(calculated(tmp_path, "zinc + tin"))[0] == "11"
    assert results(calculated(tmp_path, "zinc + tin", unit="µg/kg"))[0] == "11000"
    assert results(calculated(tmp_path, "zinc + tin / 1000"))[0] == "11"
    assert results(calculated(tmp_path, "zinc + 0.1 * tin"))[0] == "10.1"
    with pytest.raises(InputError, match="cannot be converted"):
        results(calculated(tmp_path, "zinc + tin * lead"))


def test_factors_stand_as_they_are_and_the_unit_only_names_them(tmp_path):
    assert results(calculated(tmp_path, "zinc / 1000", unit="g/kg"))[0] == "0.01"
    assert "no unit yet" in notes(calculated(tmp_path, "zinc / 1000"))
    unlike = calculated(tmp_path, "zinc / tin")
    assert results(unlike)[0] == "0.01"
    assert survey.samples(unlike).unit == "(mg/kg) per (µg/kg)"
    assert "(zinc / tin) * 1000" in notes(unlike)


def test_a_later_choice_of_unit_for_a_part_leaves_the_formula_alone(tmp_path):
    run = run_of(tmp_path, WIDE, {"unit": "g/kg"})
    assert results(run.edit(formulas.defining(run, "load", "zinc * density")))[0] == "15"


@pytest.mark.parametrize("selecting", [{"value": "new"}, {"value": "Result", "where": {"Analyte": ["new"]}}])
def test_the_analytes_of_a_long_table_are_summed_sample_by_sample(tmp_path, selecting):
    run = calculated(tmp_path, "benzene + Toluene", LONG, **selecting)
    assert results(run) == ["101", "202", "7", "<3"]
    assert survey.as_read(run).unit == "µg/L"
    assert reasons(run) == {6: "filtered out: it is no part of new", 9: "new lacks Toluene"}
    assert [analyte.name for analyte in survey.analytes(run) if analyte.chosen] == ["new"]
    assert results(run.edit(choices.opening(run, survey.analytes(run)[0].changes))) == ["1", "2", "5", "7", "<1"]


def test_a_laboratory_number_for_each_analysis_does_not_part_a_sample(tmp_path):
    lines = LONG.splitlines()
    renumbered = [lines[0], *(line.replace(",S", f",L{number}-") for number, line in enumerate(lines[1:]))]
    run = calculated(tmp_path, "Benzene + Toluene", "\n".join(renumbered))
    assert results(run) == ["201", "102", "7", "<3"]
    assert "paired in the order of the file" in notes(run)


def test_a_part_that_is_left_out_takes_its_sum_with_it_and_not_the_other_way(tmp_path):
    run = calculated(tmp_path, "zinc + lead", exclude=[{"line": 2, "column": "lead", "reason": "spilt"}])
    assert "spilt" in reasons(run)[2]
    run = run.edit({"data.exclude": [{"line": 2, "column": "new"}]})
    assert 2 in reasons(run)
    of_zinc = run.edit({"data.value": "zinc"})
    assert results(of_zinc)[0] == "10" and "data.exclude" not in notes(of_zinc)


@pytest.mark.parametrize(
    ("formulas_", "words"),
    [
        ({"new": "zink * 2"}, "Did you mean 'zinc"),
        ({"new": "old + 1", "old": "new * 2"}, "new needs old needs new"),
        ({"new": "n1", **{f"n{level}": f"n{level + 1}" for level in range(1, 12)}, "n12": "zinc"}, "too many"),
        ({"new": "zinc / 0"}, "gives no sample a value"),
    ],
)
def test_a_formula_that_cannot_work_is_refused(tmp_path, formulas_, words):
    run = calculated(tmp_path, "", calculated=formulas_)
    with pytest.raises(InputError, match=words):
        survey.samples(run)
    assert "new" in catalogue(run).values


@pytest.mark.parametrize(
    ("table", "value", "formula"), [(WIDE, "zinc (mg/kg)", "zinc + lead"), (LONG, "Result", "Benzene + Toluene")]
)
def test_a_formula_is_an_analyte_with_its_own_limit_until_it_is_removed(tmp_path, table, value, formula):
    where = {"where": {"Analyte": ["Benzene"]}} if table is LONG else {}
    before = run_of(tmp_path, table, {"value": value} | where, exceedance={"thresholds": [3]})
    with pytest.raises(InputError, match="already uses"):
        formulas.defining(before, formula.split()[0], formula)
    added = before.edit(formulas.defining(before, "Sum", formula))
    assert added.exceedance.thresholds == ()
    added = added.edit({"exceedance.thresholds": [9]})
    back = added.edit(choices.opening(added, survey.analytes(added)[0].changes))
    assert survey.as_read(back) is survey.as_read(before), "a formula must not make another value be read again"
    assert opened_runs(back)["Sum"].exceedance.thresholds == (9,)
    removed = added.edit(formulas.formulas(added)[0].removing)
    assert not removed.study.data.calculated and "Sum" not in removed.analytes.own
    assert "Sum" not in [analyte.name for analyte in survey.analytes(removed)]
    assert len(survey.as_read(removed)) > 0
