import zipfile

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from core.study.change import stage as change
from core.study.run import Run
from dashboard.findings.answers import mean_change_sentence, places_changed_sentence
from dashboard.findings.numbers import number
from dashboard.findings.subject import Subject
from dashboard.state.examples import example
from tests.browser.studies import MEUSE, WETLAND, summary

CHANGE = WETLAND.edit(
    {"exceedance": None, "model": None, "explore": None, "change.simulations": 19, "change.level": 0.05}
)


def expect_change(visitor, changed, smallest, confidence):
    expect(visitor.answer).to_have_text(
        mean_change_sentence(Subject.of(changed.fitted), changed.whole, changed.surveys)
    )
    expect(visitor.page.get_by_text(places_changed_sentence(changed, smallest, confidence))).to_be_visible()


def test_change(serve, visit):
    visitor, changed = visit(serve(CHANGE).url), change.changed(Run(CHANGE))
    expect_change(visitor, changed, 0, 0.9)
    visitor.unfold("Before and after", "Where did it surely", "Trend and regions")
    visitor.grab("change confidence", 0.4)
    confidence = visitor.model("change confidence", "m.value") / 100
    assert 0.6 < confidence < 0.8
    expect_change(visitor, changed, 0, confidence)
    visitor.release()
    visitor.grab("smallest change", 0.3)
    expect_change(visitor, changed, visitor.model("smallest change", "m.value"), confidence)
    visitor.release()

    row = len(changed.after.targets) // 2 + 20
    visitor.click("change after", *changed.after.targets.xy[row])
    expect(visitor.text("place")).to_contain_text(f"{number(changed.after.median[row])} mg/kg in 2024")
    visitor.press("Draw a transect")
    visitor.click("change map", 503_000, 2_910_000)
    visitor.click("change map", 520_000, 2_912_000)
    visitor.press("Click the points")
    assert visitor.page.evaluate(
        "[...Bokeh.documents[0].all_models].some((m) => m.text?.startsWith?.('Along the transect'))"
    )

    visitor.press("Edge and interior")
    edge = "Array.from(m.data.image[0]).filter((value) => value == 1).length"
    before = visitor.model("regions map image", edge)
    visitor.grab("region threshold", 0.3)
    assert visitor.model("regions map image", edge) > 1.5 * before
    assert visitor.model("regions map contours", "m.data.x0.length") > 10
    threshold = visitor.model("region threshold", "m.value")
    visitor.release()
    expect(visitor.text("regions")).to_contain_text(f"below {number(threshold, 4)}")
    visitor.switch("Test the regions")
    visitor.press("The models and their tests")
    expect(visitor.text("ladder")).to_contain_text(
        "The tests choose "
        + summary(CHANGE, change__regions__threshold=threshold, change__ladder=True)["change"]["chosen"]
    )

    smallest = visitor.model("smallest change", "m.value")
    visitor.switch("One model of all surveys")
    together = change.changed(Run(CHANGE.edit({"change.regions": None})))
    expect_change(visitor, together, smallest, confidence)
    expect(visitor.text("ladder")).to_contain_text("Drifting pattern")
    expect(visitor.text("error")).to_contain_text("takes these two surveys alone")


def test_design(serve, visit, tmp_path):
    study = MEUSE.edit({"exceedance": None, "explore": None, "area.cell": 80})
    visitor = visit(serve(study).url)
    expect(visitor.page.locator(".need[data-tab=Change]")).to_have_text("needs 2 surveys")
    visitor.tab("Change")
    expect(visitor.text("error")).to_contain_text("Change needs two surveys")
    visitor.tab("Design")
    expect(visitor.answer).to_contain_text("These 50 sites alone would map zinc")
    visitor.unfold("How sure is the map today", "The criterion, and the search")
    assert visitor.model("design today samples", "m.data.x.length") == 155
    visitor.type("Number of sites", 12)
    planned = summary(study, design__sites=12)["design"]
    expect(visitor.answer).to_contain_text(f"as precise as {planned['equivalent_random_sites']} random sites")
    expect(visitor.answer).to_contain_text(f"±{number(planned['margin'], 2)} mg/kg at an average place")
    expect(visitor.text("baselines")).to_contain_text(number(planned["criterion"], 4))
    assert visitor.model("course of the search", "m.data.y[0] > m.data.y.at(-1)")

    def sites():
        return np.transpose(visitor.model("design sites", "[Array.from(m.data.x), Array.from(m.data.y)]"))

    def criterion_is_that_of_the_sites_shown():
        visitor.settle()
        expected = summary(study, design__placed=sites().tolist())["design"]["criterion"]
        expect(visitor.text("baselines")).to_contain_text(number(expected, 4))
        return expected

    names = visitor.model("design sites", "m.data.name")
    visitor.drag("design", (178_700, 333_000), (178_900, 332_800))  # where there is no site
    visitor.settle()
    expect(visitor.text("given-sites")).to_have_count(0)
    start, end = visitor.at("design", *sites()[0]), visitor.at("design", 179_700, 331_000)
    visitor.page.mouse.move(*start)
    expect(visitor.page.get_by_text("N001: stop 1, new")).to_be_visible()
    visitor.page.mouse.down()
    visitor.page.wait_for_timeout(700)  # twice what Bokeh takes for a long press
    visitor.page.mouse.move(*end, steps=6)
    visitor.page.mouse.up()
    dragged = criterion_is_that_of_the_sites_shown()
    np.testing.assert_allclose(sites()[0], (179_700, 331_000), atol=40)
    visitor.click("design", 180_500, 332_300)
    assert len(sites()) == 13
    assert dragged > max(planned["criterion"], criterion_is_that_of_the_sites_shown())
    with zipfile.ZipFile(visitor.download("Download the sites", tmp_path)) as archive:
        listed = pd.read_csv(archive.open("design.csv"))
        np.testing.assert_allclose(listed[["x", "y"]], sites())
        assert list(listed.name) == [*names, "N013"]
        assert set(listed.role) == {"new"}
        assert {"design.gpx", "design.kml", "design.geojson"} <= set(archive.namelist())

    placed = sites()
    visitor.choose("Goal", "Improve the present map")
    visitor.type("Number of sites", 150)
    visitor.choose("Goal", "A new map")
    np.testing.assert_array_equal(sites(), placed)
    expect(visitor.text("given-sites")).to_contain_text("13 sites set by hand")
    visitor.press("Plan the sites", settle=False)
    visitor.until("design sites", "m.data.x.length == 150")
    visitor.press("Stop")
    expect(visitor.answer).to_contain_text("These 150 sites alone")


def test_roving_plots(serve, visit):
    study = example("pm10").edit(dict.fromkeys(("exceedance", "change", "dependence", "model")) | {"area.cell": 15000})
    visitor = visit(serve(study).url)
    visitor.tab("Design")
    visitor.press("Fixed and roving plots")
    visitor.press("Keep this roving plan")
    visitor.tab("Summary")
    expect(visitor.text("card-next")).to_contain_text("plots next year")
    visitor.tab("Design")
    visitor.choose("Estimates", "By moments")
    visitor.type("Rovers", 2)
    expect(visitor.text("roving")).to_contain_text(
        f"by {number(100 * summary(study, roving__count=2, roving__estimate='moments')['roving']['gain'], 2)}%"
    )
    assert visitor.model("rover moves", "m.data.x_start.length") == 2
