from dataclasses import replace

from core.ingest.values.kinds import Kind
from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.study.siting.answer import AreaFigures, SampleFigures, SitingAnswer
from dashboard.findings import siting
from dashboard.findings.subject import Subject
from dashboard.report.page_tables import tables_of

LEAD = Subject("lead", "mg/kg", Kind())
UNAWARE = AreaFigures(Extent(40, 100, (33, 48)), Estimate(210, (180, 250)))
AWARE = AreaFigures(Extent(28, 100, (22, 35)), Estimate(150, (125, 180)))
AIMED = SitingAnswer(
    stated="aimed",
    column=None,
    recorded={},
    samples=60,
    suspected="high",
    allowance="made",
    matters=True,
    plain=SampleFigures(0.7, 400),
    declustered=SampleFigures(0.45, 230),
    mapped=AWARE,
    without_allowance=UNAWARE,
    by_answer={"spread": UNAWARE, "followed": UNAWARE, "aimed": AWARE, "unknown": AWARE},
)


def said(answer):
    return siting.statement(answer, LEAD, state="over 200 mg/kg")


def test_the_statement_gives_the_answer_and_its_effect():
    assert said(AIMED) == (
        "The sites are taken to have been aimed at suspected trouble. Allowing for aimed sites takes the share that is "
        "over 200 mg/kg from 40% to 28% and takes the mean from 210 to 150 mg/kg. If hardly any ordinary ground was "
        "sampled, the values may still be too high."
    )
    assert said(replace(AIMED, stated="unknown")).endswith("because they span every answer's estimate.")
    assert "leaves the mean at 210 mg/kg" in said(replace(AIMED, mapped=UNAWARE))
    assert "the values are too high" in said(replace(AIMED, allowance="not clustered"))
    by_column = replace(AIMED, stated="unknown", column="why", recorded={"spread": 30, "aimed": 20}, matters=False)
    assert "30 spread out and 20 aimed at suspected trouble. Of the other 10 it is not known." in said(by_column)


def test_the_table_sets_the_map_beside_the_samples_own_figures():
    (table,) = tables_of(siting.effect_table(AIMED, LEAD, state="over 200 mg/kg"), "")
    assert [row[1:] for row in table.rows] == [
        ("70%", "400"),
        ("45%", "230"),
        ("40% (33% to 48%)", "210 (180 to 250)"),
        ("28% (22% to 35%)", "150 (120 to 180)"),
    ]
