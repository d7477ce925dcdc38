from core.study.data import excluding, survey
from dashboard.plots.viewport import Viewport
from dashboard.tabs.data.deliveries import Deliveries
from tests.core.ingest.deliveries.programme import EARLIER, LAST, study_of, wide
from tests.dashboard.tabs.headless import load_page


def test_a_delivery_is_shown_reread_stored_and_taken_out(tmp_path, monkeypatch):
    monkeypatch.setattr(Deliveries, "refresh", lambda part: part.receive(next(part.compute(part.session.run))))
    delivery = wide(LAST).rename(columns={"Benzene (µg/L)": "<b>C6H6</b>"})
    session = load_page(tmp_path / "state", study_of(tmp_path, EARLIER, delivery).study)
    part = Deliveries(session, Viewport())
    part.refresh()
    assert "q1.csv: 30 new results. New analyte: &lt;b&gt;C6H6" in part._menus.html

    part._chosen(0, "<b>C6H6</b>", "Benzene")
    samples = survey.samples(session.run)
    session.edit({"data.exclude": [excluding.of_value(session.run, samples, 39, "spilt")]})
    assert excluding.present_lines(session.run) == ["line 11 of q1.csv"]
    assert session.store.latest(session.key).study.data.more_files[0].columns == {"<b>C6H6</b>": "Benzene"}

    part.refresh()
    part._removals.view.objects[0].clicks += 1
    part.refresh()
    assert (session.study.data.more_files, part._menus.visible) == ((), False)
