import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from scipy.ndimage import map_coordinates

from core.study.area import stage as area
from core.study.guess import new_study
from core.study.model import maps, transforms
from core.study.run import Run
from dashboard.findings.numbers import estimate
from dashboard.state.examples import example
from tests.aimed import aimed_run, sites
from tests.browser.studies import CACHE, MEUSE, WETLAND, expected_sentence
from tests.support import simulated

IMAGE = "Array.from(m.data.image[0], (value) => (isNaN(value) ? -1 : value))"
ZOOM = "[m.x_range.start, m.x_range.end, m.y_range.start, m.y_range.end]"


def map_agrees_with_core(visitor, study):
    """Returns the threshold that the page shows."""
    visitor.page.wait_for_timeout(500)
    threshold = float(re.search(r"over ([\d,.]+) ", visitor.answer.inner_text())[1].replace(",", ""))
    mapped = maps.predicted(Run(study, CACHE))
    expected = np.nan_to_num(mapped.targets.grid.image(mapped.probability(threshold, "over")), nan=-1).ravel()
    np.testing.assert_allclose(visitor.model("area probability image", IMAGE), expected, atol=0.001)
    return threshold


def contours_follow_the_map(visitor):
    """The lines end where the map, interpolated, is 0.1, 0.5 or 0.9, and pass through each square that spans one."""
    shape, west, south, width = visitor.model(
        "area probability image", "[m.data.image[0].shape, m.data.x[0], m.data.y[0], m.data.dw[0]]"
    )
    image, cell = np.reshape(visitor.model("area probability image", IMAGE), shape), width / shape[1]
    lines = visitor.model("area probability contours", "m.data")
    x, y = np.array([lines["x0"], lines["x1"]]), np.array([lines["y0"], lines["y1"]])
    places = np.array([y - south, x - west]) / cell - 0.5
    chance = map_coordinates(image, places, order=1, mode="nearest").round(5)
    assert set(chance.ravel()) == {level for level in (0.1, 0.5, 0.9) if image[image >= 0].min() < level <= image.max()}
    np.testing.assert_array_equal(np.array(lines["width"]) > 1, chance[0] == 0.5)
    squares = np.lib.stride_tricks.sliding_window_view(image, (2, 2))
    low, high = squares.min(axis=(2, 3)), squares.max(axis=(2, 3))
    for level in (0.1, 0.5, 0.9):
        crossed = np.floor(places.mean(axis=1)[:, chance[0] == level]).astype(int)
        spanning = np.nonzero((low >= 0) & (low < level) & (level <= high))
        assert set(zip(*crossed, strict=True)) == set(zip(*spanning, strict=True))


def test_it_opens_on_the_wetland_and_the_map_follows_the_drag_without_the_server(serve, visit):
    server = serve()
    visitor = visit(f"{server.url}?example=wetland")
    expect(visitor.answer).to_have_text(expected_sentence(example("wetland"), 500))
    west, east, south, north = visitor.model("area probability", ZOOM)
    assert np.isclose(
        (east - west) / (north - south), visitor.model("area probability", "m.inner_width / m.inner_height")
    )
    contours_follow_the_map(visitor)
    server.stop()
    visitor.grab("area slider", 0.25)
    assert map_agrees_with_core(visitor, example("wetland")) < 450
    contours_follow_the_map(visitor)
    visitor.page.mouse.up()
    visitor.grab("area slider", 0.75)
    threshold = map_agrees_with_core(visitor, example("wetland"))
    assert threshold > 550
    expect(visitor.answer).to_have_text(expected_sentence(example("wetland"), threshold))
    visitor.problems[:] = [problem for problem in visitor.problems if "request to" in problem]


def test_edits_errors_and_zoom(serve, visit):
    visitor = visit(serve(MEUSE).url)
    whole = visitor.model("area probability", ZOOM)
    visitor.drag("area probability", (179500, 331500), (180200, 331900))
    visitor.settle()
    moved = visitor.model("area probability", ZOOM)
    assert moved != whole
    visitor.unfold("Where is it sure", "More")
    np.testing.assert_allclose(
        visitor.model("area classes", ZOOM), moved, atol=100
    )  # the frames differ by a few pixels

    visitor.type("Limit", "333")
    expect(visitor.answer).to_have_text(expected_sentence(MEUSE, 333))
    visitor.switch("Anchor to the samples")
    unanchored = expected_sentence(MEUSE.edit({"exceedance.anchored": False}), 333)
    assert unanchored != expected_sentence(MEUSE, 333)
    expect(visitor.answer).to_have_text(unanchored)
    visitor.switch("Anchor to the samples")
    visitor.type("Limit", "much")
    expect(visitor.text("message")).to_contain_text("“Limit” (Area tab) must be a number")
    visitor.tab("Model")
    visitor.choose("Trend terms", "elev")
    visitor.tab("Area")
    expect(visitor.text("error")).to_contain_text("nowhere on the grid")
    expect(visitor.text("last-good")).to_contain_text("last good result")
    expect(visitor.answer).to_contain_text("of the area")
    visitor.press("Go back to the last good settings")
    expect(visitor.page.locator(".error:visible")).to_have_count(0)

    visitor.switch("Bayesian interval")
    expect(visitor.text("interval-note")).to_contain_text("Bayesian")
    bayesian = MEUSE.edit({"model.method": "bayes", "model.family": "matern"})
    assert map_agrees_with_core(visitor, bayesian) == 333
    np.testing.assert_allclose(visitor.model("area probability", ZOOM), moved, atol=30)  # a pixel or two

    visitor.page.reload()
    visitor.settle()
    visitor.unfold("More")
    visitor.switch("Bayesian interval")
    expect(visitor.text("interval-note")).not_to_contain_text("Bayesian")
    assert map_agrees_with_core(visitor, MEUSE) == 333  # the family is no longer Matérn


def test_counts_with_their_total_and_the_samples_share(serve, visit, tmp_path):
    data = simulated(70, columns=1)
    counts = np.round(np.exp(data.values - 1))
    pd.DataFrame(data.sites.xy, columns=["x", "y"]).assign(moose=counts).to_csv(tmp_path / "a.csv", index=False)
    study = new_study(tmp_path / "a.csv", {"data.value": "moose", "area.cell": 30, "exceedance.simulations": 100})
    visitor = visit(serve(study).url)
    expect(visitor.answer).to_contain_text("Moose are present on")
    expect(visitor.answer).to_have_text(expected_sentence(study, 0))
    visitor.unfold("For a total")
    visitor.type("Plot area (m²)", "4 kg")
    expect(visitor.text("message")).to_contain_text("'4 kg' cannot be converted to m²")
    visitor.type("Plot area (m²)", "0.04 ha")
    expect(visitor.page.get_by_label("Plot area (m²)")).to_have_value("400")
    total = area.exceeded(Run(study.edit({"exceedance.total.plot_area": 400}), CACHE), 0).whole.total.at()
    expect(visitor.text("total")).to_contain_text(estimate(total, "moose"))
    expect(visitor.page.get_by_label("Porosity")).to_be_hidden()

    visitor.grab("area slider", 0.4)
    expect(visitor.answer).to_contain_text("The count of moose is over")
    threshold = map_agrees_with_core(visitor, study)
    assert threshold in (1, 2, 3, 4, 5)
    expect(visitor.answer).to_have_text(expected_sentence(study, threshold))
    assert f", {np.sum(counts > threshold)} of the 70 samples" in visitor.model("area check", "m.text")
    visitor.release()

    visitor.tab("Model")
    visitor.unfold("Why this kind of value")
    expect(visitor.text("kind")).to_contain_text("Counts. The values are small whole numbers.")
    tried = [member.transform.title for member in transforms.tried(Run(study, CACHE))]
    visitor.press(f"Use the {tried[1]} scale")
    expect(visitor.text("scale")).to_contain_text(f"The {tried[1]} scale. You chose it.")
    visitor.press("Take them as amounts with zeros")
    expect(visitor.text("kind")).to_contain_text("Amounts with zeros. You chose it.")
    visitor.press("Guess the kind again")
    visitor.press("Choose the scale for me")
    expect(visitor.text("scale").locator("tbody tr")).to_have_count(len(tried))
    visitor.tab("Area")
    expect(visitor.answer).to_have_text(expected_sentence(study, threshold))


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


def test_bunched_sites_are_asked_about_and_the_answer_gives_what_it_showed(serve, visit, tmp_path):
    visitor = visit(serve(aimed_run(tmp_path, sites(1.5), model={}).study).url)
    aimed = visitor.text("siting-question").locator("tr", has_text="Aimed at suspected trouble")
    expect(aimed).to_contain_text("%")
    share = aimed.locator("td").nth(2).inner_text().split()[0]
    assert f"{share} of the area" not in visitor.answer.inner_text()
    visitor.press("Aimed at suspected trouble")
    expect(visitor.answer).to_contain_text(f"{share} of the area")
    expect(visitor.text("siting-effect")).to_contain_text(f"to {share}")
    expect(visitor.text("siting-question")).to_have_count(0)
    visitor.press("Answer again")
    expect(aimed).to_contain_text(share)
