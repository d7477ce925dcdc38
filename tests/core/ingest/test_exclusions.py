import numpy as np
import pytest

import core
from core.study.analytes import choices
from core.study.data import survey, variables
from core.study.data.excluding import of_value
from core.study.run import Run
from tests.support import MEUSE

METALS = MEUSE[["x", "y", "zinc", "copper", "lead"]].head(40)
LINE = 12
ROW = LINE - 2


def opened(folder, table, changes, name="samples.csv"):
    table.to_csv(folder / name, index=False)
    return Run(core.new_study(folder / name, changes))


def without_value(run, row=ROW):
    return run.edit({"data.exclude": [of_value(run, survey.samples(run), row, "spilt")]})


def samples_by_analyte(run):
    analytes = choices.listed(run)
    return {each.name: len(survey.samples(run.edit(choices.opening(run, each.changes)))) for each in analytes}


def test_a_value_goes_alone_and_an_entry_with_no_column_takes_the_row(tmp_path):
    run = opened(tmp_path, METALS, {"data.value": "zinc"})
    assert samples_by_analyte(without_value(run)) == {"zinc": 39, "copper": 40, "lead": 40}
    assert survey.samples(without_value(run)).set_aside == ((LINE, "left out by you: spilt"),)
    assert samples_by_analyte(run.edit({"data.exclude": [{"line": LINE}]})) == {"zinc": 39, "copper": 39, "lead": 39}


def test_as_a_covariate_it_counts_as_a_blank_cell(tmp_path):
    changes = {"data.value": "copper", "covariates.mapped": {"kriged": "zinc"}}
    untouched = opened(tmp_path, METALS, changes)
    excluded = untouched.edit({"data.exclude": [{"line": LINE, "column": "Zinc"}]})
    blank = opened(tmp_path, METALS.assign(zinc=METALS.zinc.mask(METALS.index == ROW)), changes, "blank.csv")
    for name in ("zinc", "mapped"):
        values = variables.at_samples(excluded, name).values
        np.testing.assert_allclose(values, variables.at_samples(blank, name).values)
        assert values[ROW] != pytest.approx(variables.at_samples(untouched, name).values[ROW])


def test_in_a_wide_table_it_is_one_surveys_cell(tmp_path):
    wide = METALS.rename(columns={"zinc": "Zn 2001", "copper": "Zn 2005"})
    changes = {"data.value": "value", "data.survey_columns": ["Zn 2001", "Zn 2005"], "data.survey": None}
    run = without_value(opened(tmp_path, wide, changes), 40 + ROW)
    samples = survey.samples(run)
    assert samples.survey[samples.lines == LINE].tolist() == ["2001"]
    assert len(samples) == 79
    one_column = run.edit({"data.survey_columns": None})
    counts = [len(survey.samples(one_column.edit({"data.value": name}))) for name in ("Zn 2001", "Zn 2005", "lead")]
    assert counts == [40, 39, 40]


def test_in_a_species_table_it_is_one_measure(tmp_path):
    changes = {"data.value": "richness", "data.species": {"first": "zinc"}}
    run = without_value(opened(tmp_path, METALS, changes))
    cover = survey.samples(run.edit({"data.value": "cover", "data.species.measure": "cover"}))
    assert (len(survey.samples(run)), len(cover)) == (39, 40)
    assert not any("data.exclude" in note for note in cover.notes)


def test_a_column_that_is_not_there_is_told_of(tmp_path):
    run = opened(tmp_path, METALS, {"data.value": "zinc", "data.exclude": [{"line": LINE, "column": "zink"}]})
    assert any("'zink', which the samples lack. Did you mean 'zinc'?" in note for note in survey.samples(run).notes)
