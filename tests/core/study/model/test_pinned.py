import pytest

import core
from core.study.model import checks
from core.study.model.pinned import pinned_comparison, pinning
from core.study.run import Run
from dashboard.findings.variograms import pinned_sentence
from tests.support import meuse


@pytest.fixture(scope="module")
def run():
    study = meuse(model={"family": "spherical"}).edit({"data.transform": "log", "area.cell": 200})
    return Run(study.edit(pinning(study)))


def test_the_pinned_model_keeps_its_errors_when_the_study_moves_on(run):
    assert pinned_comparison(run).is_same_model
    worse = run.edit({"model.family": "nugget"})
    comparison = pinned_comparison(worse)
    before = checks.validation(run).errors.rmse
    assert comparison.pinned.errors.rmse == before
    assert "larger than the pinned one's" in pinned_sentence(comparison)
    keys = core.run(worse.study).summary
    assert keys["model"]["pinned"]["family"] == "spherical"
    assert keys["model"]["pinned"]["error_ratio"] == pytest.approx(keys["validation"]["rmse"] / before)


def test_across_scales_the_errors_are_compared_in_the_unit(run):
    comparison = pinned_comparison(run.edit({"data.transform": "none"}))
    errors = comparison.current.errors
    assert comparison.current.mean_absolute_error == pytest.approx(abs(errors.error).mean(), rel=0.02)
    assert comparison.pinned.fitted.transform.name == "log"
    assert 0.8 < comparison.error_ratio < 1.3  # their RMSEs differ some five hundredfold
    assert "different scales" in pinned_sentence(comparison)


def test_a_pinned_model_that_no_longer_fits_costs_only_a_warning(run):
    summary = core.run(run.study.edit({"pinned.trend": ["gone"]})).summary
    assert "pinned" not in summary["model"]
    assert any("The pinned model cannot be fitted" in warning for warning in summary["warnings"])
