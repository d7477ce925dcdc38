import numpy as np
import pytest
from playwright.sync_api import expect

from core.study.area.answer import area_answer
from core.study.depth.columns import columns
from core.study.depth.section import sectioned
from core.study.run import Run
from dashboard.plots import style
from dashboard.state.examples import example
from dashboard.views.area import area_view

WORKS = example("works").edit(
    {"area.cell": 6, "data.transform": "log", "exceedance.simulations": 99, "model.anisotropy": False}
)
IMAGE = "Array.from(m.data.image[0], (value) => (isNaN(value) ? -1 : value))"
MARKED = "Array.from(m.data.top).filter((_, row) => m._isShown[row])"


def test_the_depth_slider_shows_each_layer_without_the_server(serve, visit):
    server = serve(WORKS)
    visitor = visit(server.url)
    run = Run(WORKS)
    view = area_view(run, area_answer(run))
    targets = view.map.targets
    visitor.tab("Area")
    expect(visitor.answer).to_contain_text(view.measure(view.at_limit.extent.amount, view.at_limit.extent.interval))

    def assert_shown(name, values):
        expected = np.nan_to_num(targets.grid.image(values), nan=-1).ravel()
        np.testing.assert_allclose(visitor.model(f"{name} image", IMAGE), expected, atol=0.001)

    anywhere = columns(run, 40).anywhere
    visitor.unfold("Where is it sure")
    visitor.until("area classes image", "m._ofAnyDepth")
    assert_shown("area probability", anywhere)
    assert len(visitor.model("area probability samples", MARKED)) == 40

    assert visitor.problems == []
    server.stop()
    figure = visitor.element("area probability")
    slider = figure.query_selector(".depth-bar > input")
    slider.fill("3")
    assert slider.get_attribute("aria-valuetext") == "2 to 3 m deep"
    assert_shown("area probability", targets.by_layer(view.map.probability(40, "over"))[3])
    assert visitor.model("area probability samples", MARKED) == [2] * 40
    top, bottom = np.sort(np.random.default_rng(0).integers(0, 28, (2, 200)) / 4, axis=0)
    in_browser = f"""((top, bottom) => {{ {style.script("column")}
        return rowsAtDepth({{x: top, top, bottom}}, m._layer) }})({top.tolist()}, {bottom.tolist()})"""
    assert visitor.model("area probability image", in_browser) == targets.depths.layers.shows(3, top, bottom).tolist()
    assert visitor.element("area classes").query_selector(".depth-bar > input").input_value() == "3"

    visitor.grab("area slider", 0.25)
    level = view.curve.levels[round(visitor.model("area slider", "m.value"))]
    assert level < 40
    assert_shown("area probability", targets.by_layer(view.map.probability(level, "over"))[3])
    visitor.problems[:] = [problem for problem in visitor.problems if "request to" in problem]


def test_a_drawn_line_cuts_the_section_and_a_click_on_a_hole_shows_its_log(serve, visit):
    visitor = visit(serve(WORKS).url)
    visitor.tab("Area")
    visitor.unfold("A section through the ground")
    first, second = sectioned(Run(WORKS)).holes[:2]
    visitor.click("section line", *second.xy)
    expect(visitor.text("hole-words")).to_contain_text(f"{second.name} has {len(second.samples)} samples")
    np.testing.assert_allclose(visitor.model("hole samples", "Array.from(m.data.top)"), second.samples.top)

    visitor.press("Draw a line of section")
    for hole in (first, second):
        visitor.click("section line", *hole.xy)
    visitor.press("Click the points on the map")
    expect(visitor.text("section-words")).not_to_contain_text("the worst holes")
    length = visitor.model("section blocks", "Math.max(...m.data.right)")
    assert length == pytest.approx(np.hypot(*(second.xy - first.xy)), abs=3)  # a pixel or two at each end
    logged = {line.partition(",")[0] for line in visitor.model("section logs", "m.data.written")}
    assert logged >= {first.name, second.name}
