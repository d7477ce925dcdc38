import pytest
from playwright.sync_api import expect

from core.study.run import Run
from core.study.time import course
from dashboard.findings.time import course_sentence
from dashboard.state.examples import example

PLUME = example("groundwater").edit(
    {"area.cell": 12, "exceedance.simulations": 60, "data.survey_by": "year", "data.transform": "log", "change": None}
)
MEAN_CHANCE = "(cells => cells.reduce((a, b) => a + b) / cells.length)(m.data.image[0].filter((p) => p == p))"


def test_the_sliders_follow_core_without_the_server_and_a_well_shows_its_series(serve, visit):
    visitor, found = visit(serve(PLUME).url), course.time_series(Run(PLUME))
    visitor.tab("Time")
    expect(visitor.answer).to_contain_text("2 of 25 wells are rising (MW-21, MW-22)")
    visitor.unfold("Each site's own trend")
    visitor.page.locator(".slick-cell").get_by_text("MW-04").click()
    expect(visitor.text("site")).to_contain_text("MW-04 is falling")
    assert visitor.model("site samples", "m.data.x.length") == sum(found.fitted.all_samples.site == "MW-04")

    visitor.grab("time survey", 0)
    visitor.release()
    visitor.grab("time limit", 0.7)
    level = round(visitor.model("time limit", "m.value"))
    assert found.levels[level] > 5
    expect(visitor.answer).to_contain_text(course_sentence(found, level))
    assert visitor.model("time beyond series", "m.data.value[3]") == pytest.approx(
        found.whole.beyond[level].value[3] / 1e4, 1e-5
    )
    chance = found.maps[0].probability(found.levels[level], "over")
    assert visitor.model("time probability image", MEAN_CHANCE) == pytest.approx(chance.mean(), abs=1e-4)
    visitor.release()
    visitor.press("Play", settle=False)
    visitor.until("time probability", "m.title.text.endsWith('2024')")
