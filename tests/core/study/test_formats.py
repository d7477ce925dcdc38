import tomllib

import numpy as np
import pandas as pd
import pytest

import core
from core.study.study import study_from
from tests.support import DATA, MEUSE, ROOT

SAMPLES = {"file": "samples.csv", "value": "zinc", "crs": "EPSG:28992"}


def opened(number, **sections):
    return study_from({"format": number, "data": SAMPLES, **sections}, DATA / "meuse")


def test_format_1_opens_with_its_old_defaults_spelled_out_and_stays_so():
    study = opened(1, exceedance={}, dependence={}, change={})
    chosen = study.data.kind, study.data.transform, study.model.method
    switches = study.model.history, study.change.history, study.exceedance.anchored, study.dependence.keep_spatial
    assert (study.format, chosen, switches) == (3, ("amount", "none", "reml"), (False,) * 4)
    assert study.edit({}) == study


def test_it_keeps_what_the_study_said_and_gains_a_model_only_where_it_had_one():
    assert opened(1, model={"method": "ml"}).model.method == "ml"
    assert opened(1, design={}).model.method == opened(1, explore={"residuals": True}).model.method == "reml"
    assert opened(1, explore={}).model is opened(1, change={}).model is None
    assert opened(1, design={"goal": "change"}).change.history is False


def test_the_map_of_format_1_is_plain_kriging_also_where_it_asked_for_no_area():
    study = opened(1, model={}, area={"cell": 300}).edit({"data.transform": "log"})
    table = core.run(study).tables["predictions"]
    np.testing.assert_allclose(table["median"], np.exp(table["mean"]))


def test_format_2_chooses_for_itself():
    study = opened(2, model={}, exceedance={})
    assert (study.data.transform, study.model.method, study.exceedance.anchored) == ("auto", "penalised", True)


def new_in_format_3(study):
    return study.model_settings.covariates, study.model_settings.anisotropy, study.data.siting


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("section", ["model", "exceedance", "change", "time", "design"])
def test_earlier_formats_gain_no_covariates_direction_or_allowance_whatever_they_ask(number, section):
    study = opened(number, **{section: {}})
    assert new_in_format_3(study) == ((), False, "spread")
    assert study_from(tomllib.loads(study.to_toml()), study.folder) == study
    assert new_in_format_3(opened(3, **{section: {}})) == ("auto", "auto", "unknown")


def test_format_2_keeps_its_own_anisotropy_and_asks_for_no_model_that_it_did_not():
    assert opened(2, model={"anisotropy": True}).model.anisotropy is True
    assert opened(2, change={}).model is None


def test_auto_in_a_list_is_the_name_of_a_covariate():
    assert opened(3, model={"covariates": ["auto"]}).model.covariates == ("auto",)
    assert opened(3, model={"covariates": "Auto"}).model.covariates == "auto"


def test_a_saved_study_of_format_2_gives_what_it_gave():
    study = core.load_study(ROOT / "tests/reference/format-2.sawgrass")
    found = core.run(study).summary
    assert (found["model"]["kind"], found["model"]["history"]) == ("count", True)
    assert found["exceedance"][0]["share"] == pytest.approx(0.863, rel=0.03)
    # Its total was the model's own. Anchoring now draws it toward the last survey's 2.6 in each of 10,000 plots.
    unanchored = core.run(study.edit({"exceedance.anchored": False})).summary["exceedance"][0]["total"]
    assert unanchored == pytest.approx(30374, rel=0.03)
    assert 26_000 < found["exceedance"][0]["total"] < unanchored


def test_a_saved_study_of_format_2_uses_neither_its_covariate_nor_the_crowding_of_its_sites():
    summary = core.run(core.load_study(ROOT / "tests/reference/format-2-covariates.sawgrass")).summary
    fitted = [summary["model"][name] for name in ("nugget", "partial_sill", "range")]
    assert fitted == pytest.approx([0.054415, 0.73914, 858.56], rel=1e-3)  # as version 0.2.0 gave them
    assert summary["exceedance"][0]["share"] == pytest.approx(0.3268, rel=0.01)


def test_a_study_of_format_1_that_pooled_two_depths_still_runs_and_is_warned(tmp_path):
    table = pd.concat([MEUSE[["x", "y", "zinc"]].assign(depth=depth) for depth in ("0-10", "10-30")])
    table.to_csv(tmp_path / "samples.csv", index=False)
    old = study_from({"format": 1, "data": SAMPLES}, tmp_path)
    results = core.run(old)
    assert results.summary["data"]["used"] == 310
    assert [offer.label.split(" (keeps")[0] for offer in results.offers][:3] == ["Model all depths", "0-10", "10-30"]
    with pytest.raises(core.InputError, match="several depths"):
        core.run(old.edit({"data.unlike_rows": None}))
