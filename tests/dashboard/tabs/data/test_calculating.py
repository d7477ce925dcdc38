from dashboard.plots.viewport import Viewport
from dashboard.tabs.data.calculating import Calculating
from tests.core.study.news.wells import wells
from tests.dashboard.tabs.headless import load_page, widgets_within


def test_a_formula_is_picked_tried_and_used_in_one_step(tmp_path, monkeypatch):
    monkeypatch.setattr(Calculating, "refresh", lambda part: part.show(next(part.compute(part.session.run))))
    session = load_page(tmp_path / "state", wells(tmp_path).study)
    before = session.study
    part = Calculating(session, Viewport())
    part.refresh()
    widgets = {widget.label: widget for widget in widgets_within(part)}
    for name in ("Chloride", "Oxygen"):
        widgets["Insert a column or analyte"].value = name
    assert widgets["Formula"].value == "Chloride + Oxygen"
    assert "The first: 107 mg/L at first" in part._trial.object

    widgets["Use this value"].clicks += 1
    assert "needs a name" in session.message and session.study == before
    widgets["Name of the new value"].value = "Both"
    widgets["Use this value"].clicks += 1
    assert dict(session.study.data.calculated) == {"Both": "Chloride + Oxygen"}
    assert session.study.data.where["Analyte"] == ("Both",)
    session.step(-1)
    assert session.study == before

    widgets["Formula"].value = "Chloride +"
    assert widgets["Use this value"].disabled and "at its end" in part._trial.object
