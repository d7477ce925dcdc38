from playwright.sync_api import expect

from core.study.compliance.answer import compliance_answer
from core.study.run import Run
from dashboard.findings.numbers import number
from tests.support import meuse

ZINC = meuse(exceedance={"thresholds": [300], "simulations": 60}, area={"cell": 120}, model={"covariates": []})
CORNERS = [(179_300, 330_200), (180_400, 330_200), (180_400, 331_300), (179_300, 331_300)]


def test_the_verdict_follows_the_limit_and_the_method_and_a_drawn_unit_is_judged(serve, visit):
    limits = compliance_answer(Run(ZINC)).analyte.whole.statistics.limits.by_method
    visitor = visit(serve(ZINC).url)
    visitor.tab("Decide")
    answer = visitor.text("verdict")
    expect(answer).to_contain_text("does not meet the limit of 300 mg/kg")
    expect(answer).to_contain_text(f"{number(limits['student'])} by the samples alone")
    visitor.type("Limit", "900")
    visitor.unfold("More")
    visitor.choose("Confidence limit", "Chebyshev")
    expect(answer).to_contain_text("meets the limit of 900 mg/kg")
    expect(answer).to_contain_text(f"{number(limits['chebyshev'])} by the samples alone")

    visitor.press("Draw a unit to judge")
    for corner in CORNERS:
        visitor.click("verdicts", *corner)
    visitor.until("sketch of a unit to judge", f"m.data.x.length == {len(CORNERS) + 1}")
    visitor.press("Click the corners on the map, then here")
    expect(answer).to_contain_text("Polygon 1 passes")
