import re

import numpy as np
from playwright.sync_api import expect
from scipy.ndimage import map_coordinates

from core.study.stages import maps
from core.study.stages.run import Run
from dashboard.state.examples import example
from tests.browser.studies import MEUSE, WETLAND, expected_sentence

IMAGE = "Array.from(m.data.image[0], (value) => (isNaN(value) ? -1 : value))"
ZOOM = "[m.x_range.start, m.x_range.end, m.y_range.start, m.y_range.end]"


def map_agrees_with_core(visitor, study):
    """Returns the threshold that the page shows."""
    visitor.page.wait_for_timeout(500)
    threshold = float(re.search(r"over ([\d,.]+) mg", visitor.answer.inner_text())[1].replace(",", ""))
    mapped = maps.predicted(Run(study))
    expected = np.nan_to_num(mapped.targets.grid.image(mapped.probability(threshold, "over")), nan=-1).ravel()
    np.testing.assert_allclose(visitor.model("area probability image", IMAGE), expected, atol=0.001)
    return threshold


def contours_follow_the_map(visitor, drawn):
    """The lines end where the map, interpolated, is 0.1, 0.5 or 0.9, and pass through each square that spans one."""
    shape, west, south, width = visitor.model(
        "area probability image", "[m.data.image[0].shape, m.data.x[0], m.data.y[0], m.data.dw[0]]"
    )
    image, cell = np.reshape(visitor.model("area probability image", IMAGE), shape), width / shape[1]
    lines = visitor.model("area probability contours", "m.data")
    x, y = np.array([lines["x0"], lines["x1"]]), np.array([lines["y0"], lines["y1"]])
    places = np.array([y - south, x - west]) / cell - 0.5
    chance = map_coordinates(image, places, order=1, mode="nearest").round(5)
    assert set(chance.ravel()) == drawn
    np.testing.assert_array_equal(np.array(lines["width"]) > 1, chance[0] == 0.5)
    squares = np.lib.stride_tricks.sliding_window_view(image, (2, 2))
    low, high = squares.min(axis=(2, 3)), squares.max(axis=(2, 3))
    for level in (0.1, 0.5, 0.9):
        crossed = np.floor(places.mean(axis=1)[:, chance[0] == level]).astype(int)
        spanning = np.nonzero((low >= 0) & (low < level) & (level <= high))
        assert set(zip(*crossed, strict=True)) == set(zip(*spanning, strict=True))


def test_it_opens_on_the_wetland_and_the_map_follows_the_drag_without_the_server(serve, visit):
    server = serve()
    visitor = visit(server.url)
    expect(visitor.answer).to_have_text(expected_sentence(example("wetland"), 500))
    west, east, south, north = visitor.model("area probability", ZOOM)
    assert np.isclose(
        (east - west) / (north - south), visitor.model("area probability", "m.inner_width / m.inner_height")
    )
    contours_follow_the_map(visitor, {0.1, 0.5})
    server.stop()
    visitor.grab("area slider", 0.25)
    assert map_agrees_with_core(visitor, example("wetland")) < 450
    contours_follow_the_map(visitor, {0.1, 0.5, 0.9})  # only under so low a limit is any cell 90% sure
    visitor.page.mouse.up()
    visitor.grab("area slider", 0.55)
    threshold = map_agrees_with_core(visitor, example("wetland"))
    assert threshold > 550
    contours_follow_the_map(visitor, {0.1, 0.5})
    expect(visitor.answer).to_have_text(expected_sentence(example("wetland"), threshold))
    visitor.problems[:] = [problem for problem in visitor.problems if "request to" in problem]


def test_edits_errors_and_zoom(serve, visit):
    visitor = visit(serve(MEUSE).url)
    whole = visitor.model("area probability", ZOOM)
    visitor.drag("area probability", (179500, 331500), (180200, 331900))
    visitor.settle()
    moved = visitor.model("area probability", ZOOM)
    assert moved != whole
    np.testing.assert_allclose(
        visitor.model("area classes", ZOOM), moved, atol=100
    )  # the frames differ by a few pixels

    visitor.type("Limit", "333")
    expect(visitor.answer).to_have_text(expected_sentence(MEUSE, 333))
    visitor.type("Limit", "much")
    expect(visitor.text("message")).to_contain_text("exceedance.thresholds must be a number")
    visitor.switch("Bayesian interval")
    expect(visitor.text("interval-note")).to_contain_text("Bayesian")
    bayesian = MEUSE.edit({"model.method": "bayes", "model.family": "matern"})
    assert map_agrees_with_core(visitor, bayesian) == 333
    np.testing.assert_allclose(visitor.model("area probability", ZOOM), moved)

    visitor.choose("Value", "soil")
    visitor.choose("Value", "x")
    expect(visitor.text("error")).to_contain_text("which is a coordinate")
    expect(visitor.text("last-good")).to_contain_text("last good result")
    expect(visitor.answer).to_contain_text("of the area")
    visitor.press("Go back to the last good settings")
    expect(visitor.page.locator(".error:visible")).to_have_count(0)


def test_drawn_polygon_simulated_maps_and_methods(serve, visit):
    visitor = visit(serve(WETLAND).url)
    visitor.press("Draw an area to measure")
    for corner in ((513_000, 2_915_000), (527_000, 2_915_000), (527_000, 2_899_600), (513_000, 2_899_600)):
        visitor.click("area probability", *corner)
    visitor.press("Click the corners")
    drawn, east = (
        visitor.text("zones").locator("tr", has_text=name).locator("td").nth(2).inner_text()
        for name in ("Drawn polygon", "East marsh")
    )
    assert abs(float(drawn) - float(east)) <= 2  # a pixel is 90 m

    visitor.press("Simulated maps")
    first = visitor.model("simulated values image", IMAGE)
    visitor.page.locator(".map-number input").press("ArrowRight")
    expect(visitor.text("simulated")).to_contain_text("In number 2")
    visitor.settle()
    assert visitor.model("simulated values image", IMAGE) != first

    visitor.press("How much does the method matter")
    expect(visitor.text("methods").locator("tbody tr")).to_have_count(5)
    visitor.click("method 0", 512_000, 2_908_000)
    expect(visitor.text("densities").locator("tbody tr")).to_have_count(5)
