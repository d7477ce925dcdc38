from dataclasses import replace

from core.study.analytes.answer import scope
from core.study.results.answers import gather_all
from core.study.results.grade import Grade
from core.study.results.results import collect
from core.study.run import Run
from dashboard.findings.cleanup import UNSUPPORTED
from dashboard.findings.numbers import number
from dashboard.report.briefing import briefing_of
from dashboard.report.content import TextTable
from dashboard.report.document import document
from dashboard.report.figures import figures
from tests.support import meuse


def test_a_report_leads_with_the_plan_and_withholds_one_that_the_data_do_not_support():
    sections = {
        "cleanup": {"goal": "limit", "area_cost": 12, "step_outs": 3},
        "exceedance": {"thresholds": [500], "simulations": 60},
        "report": {"currency": "€"},
    }
    run = Run(meuse(area={"cell": 100}, model={"covariates": []}, **sections))
    summary = collect(run).summary
    plan = summary["cleanup"]
    briefing = briefing_of(gather_all(scope(run)))
    report = document(briefing, figures(briefing), summary)
    first = next(text for text in report.texts() if " ha " in text or "km²" in text)
    assert first.startswith("Dig ")
    assert f"for about €{number(plan['cost'])}" in first
    assert "hatched" in report.cards[0].figure.caption
    assert report.cards[0].figure.drawing.picture(dpi=40).png
    parts = next(block for block in report.blocks() if isinstance(block, TextTable) and "Area (m²)" in block.header)
    assert parts.rows[-1][1:] == (f"{plan['area_m2']:,.0f}", f"{plan['cost']:,.0f}")

    doubted = replace(briefing, cleanup=replace(briefing.cleanup, grade=Grade("not supported", ("overconfident",))))
    texts = list(document(doubted, figures(doubted), summary).texts())
    assert UNSUPPORTED in texts
    assert not any(text.startswith("Dig ") or "hatched" in text for text in texts)
