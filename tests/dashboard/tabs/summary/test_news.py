from core.settings.issued import Issued
from core.study.news.answer import early_news
from dashboard.report import files
from dashboard.tabs.summary.news import IssueReport, news_block
from tests.core.study.news.wells import results, wells
from tests.dashboard.tabs.headless import load_page


def test_a_site_s_name_stays_text(tmp_path):
    html = news_block(early_news(wells(tmp_path, results().replace({"first": "<i>first</i>"}))))
    assert "&lt;i&gt;first" in html and "<i>" not in html


def test_an_issued_report_is_stored_and_outlasts_a_reload_but_never_joins_another_study(tmp_path, monkeypatch):
    report = Issued("May 2022", findings=("All is well.",))
    monkeypatch.setattr(files, "report_file", lambda run, form: ("report.pdf", b"%PDF"))
    monkeypatch.setattr(files, "report_record", lambda run: report)
    study = wells(tmp_path).study
    session = load_page(tmp_path / "state", study)
    button = IssueReport(session)
    made = button._make_and_record(session.run)
    button.receive(made)
    assert load_page(tmp_path / "state", study).study.issued == (report,)

    (tmp_path / "other").mkdir()
    session.open(wells(tmp_path / "other").study)
    button.receive(made)
    assert session.study.issued == () and "not kept" in session.message
