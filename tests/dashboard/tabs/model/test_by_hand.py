import pytest

from dashboard.plots.variograms import VariogramPlot
from dashboard.state.examples import example
from dashboard.tabs.model.by_hand import ByHand
from dashboard.views.fitted_variogram import fitted_variogram
from tests.dashboard.tabs.headless import load_page, widgets_within


def widgets_by_label(session):
    hand = ByHand(session, VariogramPlot("variogram", "Semivariogram", 300))
    hand.show(fitted_variogram(session.run))
    return {widget.label: widget for widget in widgets_within(hand)}


def test_return_to_the_fit_frees_the_transform_after_a_reload(tmp_path):
    study = example("meuse").edit({"data.transform": None})
    session = load_page(tmp_path, study)
    widgets = widgets_by_label(session)
    widgets["Nugget"].value = "0.15"
    widgets["Range (m)"].value = "0.5 km"
    assert (study.data.transform, session.study.model.fixed.range) == ("auto", 500)
    assert session.study.data.transform != "auto"
    shown = fitted_variogram(session.run)
    fitted, free = (fit.covariance.anisotropy for fit in (shown.fitted, shown.free))
    assert (fitted.angle, fitted.ratio) == pytest.approx((free.angle, free.ratio), rel=1e-3)  # held as rounded
    session.edit({"exceedance.thresholds": [300]})

    reloaded = load_page(tmp_path, study)
    widgets_by_label(reloaded)["Return to the fit"].clicks += 1
    assert reloaded.study == study.edit({"exceedance.thresholds": [300]})
