import numpy as np
from playwright.sync_api import expect

from core.study.model import stage as model
from core.study.model.covariate_answer import covariate_answer
from core.study.run import Run
from dashboard.findings.numbers import fixed, number
from dashboard.state.examples import example
from tests.browser.studies import CACHE, LAYERED, MEUSE, summary
from tests.support import MEUSE as TABLE


def selected_lines(visitor):
    return sorted(visitor.model("sample map points", "Array.from(m.selected.indices, (i) => m.data.line[i])"))


def test_explore_follows_its_controls_and_links_its_selections(serve, visit):
    visitor = visit(serve(MEUSE.edit({"exceedance": None, "model": None, "dependence": None})).url)
    visitor.choose("Transform", "Square root")
    visitor.page.get_by_role("slider").first.press("ArrowRight")
    visitor.settle()
    expected = summary(MEUSE, data__transform="sqrt", explore__lag=110, exceedance=None)["explore"]
    visitor.unfold("The samples, and leaving some out")
    shown = visitor.model("variogram lines", "Array.from(m.data.ys.at(-1))")
    np.testing.assert_allclose(shown, expected["omni"]["semivariance"])
    assert visitor.model("histogram", "m.title.text") == f"Histogram (skewness {fixed(expected['skewness'])})"

    left, count = visitor.model("histogram bars", "[m.data.left[2], m.data.count[2]]")
    right = visitor.model("histogram bars", "m.data.right[2]")
    visitor.click("histogram", (left + right) / 2, count / 2)
    expect(visitor.text("selection")).to_have_text(f"{count} samples selected.")
    assert selected_lines(visitor) == (TABLE.index[np.sqrt(TABLE.zinc).between(left, right, "left")] + 2).tolist()

    visitor.click("sample map", *TABLE.loc[154, ["x", "y"]])
    expect(visitor.text("selection")).to_have_text("1 sample selected: line 156, value 375.")
    assert visitor.model("histogram bars", "Array.from(m.data.chosen).reduce((a, b) => a + b)") == 1
    near = np.hypot(TABLE.x - TABLE.x[154], TABLE.y - TABLE.y[154]).between(1, 1500).sum()
    assert 0.8 * near < visitor.model("cloud points", "m.selected.indices.length") <= near  # the cloud is thinned

    visitor.drag("cloud", (20, 420), (700, 250))
    visitor.until("pairs on the map", "m.data.x0.length > 0")
    ends = visitor.model("pairs on the map", "['x0', 'y0', 'x1', 'y1'].map((name) => Array.from(m.data[name]))")
    assert len(ends[0]) == visitor.model("cloud points", "m.selected.indices.length")
    assert np.hypot(np.subtract(ends[0], ends[2]), np.subtract(ends[1], ends[3])).max() < 720

    visitor.element("sample table").query_selector(".slick-row .slick-cell").click()
    expect(visitor.text("selection")).to_contain_text("1 sample selected")
    line = selected_lines(visitor)[0]
    visitor.type("Reason", "spilt")
    visitor.press("Leave out the selected")
    assert visitor.model("sample map", "m.title.text") == "154 samples"
    visitor.page.locator(".MuiChip-root", has_text=f"line {line}, zinc only: spilt").locator("svg").click()
    visitor.until("sample map", "m.title.text == '155 samples'")

    visitor.press("What explains the pattern")
    expect(visitor.text("steps")).to_contain_text("too small")
    expect(visitor.text("not-sent")).to_contain_text("these are known only at the samples")
    visitor.press("Send river")
    expect(visitor.page.locator(".tab-Model")).to_be_visible()
    expect(visitor.text("answer")).to_contain_text("Map: ")


def test_all_surveys_and_the_yearly_cycle(serve, visit):
    coarse = {"area.cell": 15, "data.survey_by": "year", "data.transform": "log", "data.thin": 20}
    study = example("groundwater").edit(
        coarse | dict.fromkeys(("exceedance", "change", "time", "dependence", "explore"))
    )
    visitor = visit(serve(study).url)
    visitor.tab("Model")
    visitor.unfold("The model's parameters")
    expect(visitor.text("history")).to_contain_text("is a pattern that drifts")
    expect(visitor.text("model-reasons")).to_contain_text("The other surveys")
    for label, changes in (("Yearly cycle", {"model.cycle": True}), ("Use all surveys", {"model.history": False})):
        visitor.switch(label)
        study = study.edit(changes)
        expect(visitor.text("parameters")).to_contain_text(fixed(model.fitted(Run(study)).log_likelihood))
    expect(visitor.text("parameters")).not_to_contain_text("Drifting")


def test_a_layer_is_left_out_and_put_back(serve, visit):
    run = Run(LAYERED.edit({"exceedance": None, "explore": None, "dependence": None, "area.cell": 100}), CACHE)
    visitor = visit(serve(run.study).url)
    visitor.unfold("What do the layers add")
    everything = covariate_answer(run)
    of_all = f"Your 3 layers cut the error by {everything.error_cut:.0%}; most of it is from distance to river."
    expect(visitor.text("bought")).to_contain_text(of_all)
    river = everything.effects[0]
    drawn = visitor.model("effect curve", "Array.from(m.data.effect)")
    np.testing.assert_allclose(drawn, TABLE.zinc.median() * np.expm1(river.effect))

    visitor.press("Leave out river")
    others = covariate_answer(run.edit({"model.covariates": ["flooding", "soil"]}))
    assert others.error_cut < everything.error_cut - 0.02
    expect(visitor.text("bought")).to_contain_text(f"Your 2 layers cut the error by {others.error_cut:.0%}")
    visitor.until("effect classes", "m.data.x.length == 3")
    visitor.press("Put back river")
    expect(visitor.text("bought")).to_contain_text(of_all)


def test_model(serve, visit):
    study = MEUSE.edit({"exceedance": None, "explore": None})
    visitor = visit(serve(study).url)

    def shows(expected):
        row = visitor.text("parameters").locator("tr", has_text="Log-likelihood")
        expect(row).to_contain_text(fixed(expected["model"]["log_likelihood"]))
        expect(visitor.text("parameters")).to_contain_text(number(expected["model"]["partial_sill"]))

    folds = "The model's parameters", "Why this kind of value", "Method, direction and regions"
    visitor.unfold(*folds)
    shows(summary(study))
    visitor.choose("Trend terms", "x")
    fitted = summary(study, model__trend=["sqrt(river)", "x"])
    shows(fitted)
    expect(visitor.text("answer")).to_contain_text(f"Intervals: {fitted['validation']['grade']['level']}")
    expect(visitor.text("answer")).to_contain_text(f"Map: {fitted['model']['grade']['level']}")

    def picture():
        return visitor.model("prediction image", "Array.from(m.data.image[0]).filter(isFinite)"), visitor.model(
            "fitted variogram model", "Array.from(m.data.ys[0])"
        )

    before = picture()
    visitor.type("Nugget", 0.15)
    expect(visitor.text("likelihood")).to_contain_text("the fit's")
    visitor.settle()
    assert all(new != old for new, old in zip(picture(), before, strict=True))
    expect(visitor.text("scale")).to_contain_text("You chose it")  # the nugget belongs to this scale
    visitor.page.reload()
    visitor.settle()
    visitor.unfold(*folds)
    visitor.press("Return to the fit")
    expect(visitor.text("scale")).to_contain_text("Scales tried")
    shows(fitted)

    visitor.press("Compare models")
    visitor.press("Exponential, no trend")
    expect(visitor.text("rivals").get_by_text("no trend")).to_have_count(0)
    visitor.press("Undo")  # the row comes back, and that is no click on it
    expect(visitor.text("rivals").get_by_text("no trend")).to_have_count(1)
    shows(fitted)
    visitor.press("Spherical")
    spherical = summary(study, model__trend=["sqrt(river)", "x"], model__family="spherical")
    shows(spherical)
    visitor.press("Cross-validation")
    expect(visitor.text("validation")).to_contain_text(number(spherical["validation"]["rmse"]))
    ends = visitor.model("error map points", "[m.data.predicted, m.data.observed].map((own) => Array.from(own))")
    visitor.drag("observed against predicted", *np.quantile(ends, [0.4, 0.8], axis=1))
    visitor.until("error map points", "m.selected.indices.length > 5")
    visitor.press("Is there spatial dependence")
    expect(visitor.text("dependence")).to_contain_text(fixed(spherical["dependence"]["statistic"]))
    visitor.choose("Method", "Iterative GLS")
    visitor.press("Coefficients and intervals")
    expect(visitor.text("intervals")).to_contain_text("Rounds of the fit")
    expect(visitor.text("intervals")).to_contain_text("Nugget share")
