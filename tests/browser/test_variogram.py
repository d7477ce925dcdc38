"""The rose, a lag's pairs, and the model that is dragged on the variogram."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from core.study.explore import pattern
from core.study.explore import stage as explore
from core.study.model import checks
from core.study.model import stage as model
from core.study.model.residual_variogram import residual_bands, residual_variograms
from core.study.run import Run
from dashboard.findings.numbers import fixed, number
from tests.browser.studies import CACHE, LAYERED, WETLAND

BOLD = "m.data.angle.filter((angle, i) => angle >= 0 && m.data.alpha[i] > 0.5)"


def hold(visitor, chart, mark, to):
    """Drags mark number `mark` to the point `to(x, y)`, and keeps holding it."""
    x, y = visitor.model(f"{chart} handles", f"[m.data.x[{mark}], m.data.y[{mark}]]")
    start, end = visitor.at(chart, x, y), visitor.at(chart, *to(x, y))
    visitor.page.mouse.move(*start)
    visitor.page.mouse.down()
    visitor.page.mouse.move(*end, steps=5)
    visitor.until(f"{chart} handles", f"m.data.x[{mark}] != {x} || m.data.y[{mark}] != {y}")
    visitor.page.wait_for_timeout(300)


def typed(visitor):
    labels = {"nugget": "Nugget", "partial_sill": "Partial sill", "range": "Range (m)"}
    boxes = {name: visitor.page.get_by_role("textbox", name=label, exact=True) for name, label in labels.items()}
    return {name: float(box.input_value()) for name, box in boxes.items()}


def test_the_rose_picks_a_lag_shows_its_pairs_and_the_map_follows_a_drag(serve, visit):
    run = Run(LAYERED.edit({"exceedance": None}), CACHE)
    visitor, curves = visit(serve(run.study).url), explore.curves(run)
    visitor.tab("Explore")
    expect(visitor.answer).to_contain_text("strong pattern")
    reach = visitor.model("variogram reach", "m.data.text[0]").removeprefix("alike up to ")
    expect(visitor.answer).to_contain_text(f"alike up to about {reach} apart")
    fastest = pattern.pattern(run).direction.fastest
    assert 146.25 < fastest < 168.75
    assert set(visitor.model("variogram points", BOLD)) == {157.5, 67.5}
    assert visitor.model("rose needle", "m.data.xs[0][0]") == pytest.approx(np.cos(np.radians(fastest)))
    radius = visitor.model("rose petals", "Array.from(m.data.radius).slice(0, 8)")
    np.testing.assert_allclose(radius, curves.sill_index / curves.sill_index.max())

    visitor.click("rose", 0, -0.8)
    visitor.until("sector", "m.data.start.length == 2")
    assert np.degrees(visitor.model("sector", "m.data.start[0]")) == pytest.approx(90 - 11.25)
    assert set(visitor.model("variogram points", BOLD)) == {90}

    north = curves.directions[4]
    visitor.click("variogram", north.distance[11], north.semivariance[11])
    expect(visitor.text("pairs")).to_contain_text(f"{north.pairs[11]} pairs, 1,100 m to 1,200 m apart, N–S")
    visitor.until("pairs on the map", "m.data.x0.length")
    x0, y0, x1, y1 = np.array(visitor.model("pairs on the map", "['x0','y0','x1','y1'].map((k) => [...m.data[k]])"))
    assert np.hypot(x1 - x0, y1 - y0).mean() == pytest.approx(north.distance[11])
    first, second = np.array(visitor.model("pair scatter points", "[[...m.data.first], [...m.data.second]]"))
    assert np.mean((first - second) ** 2) / 2 == pytest.approx(north.semivariance[11])

    visitor.page.get_by_role("button", name="One by one").click()
    visitor.click("multiples", 0.5, 0.85)
    visitor.until("variogram points", f"String([...new Set({BOLD})]) == '0'")
    visitor.page.get_by_role("button", name="Together").click()

    visitor.press("The model")
    expect(visitor.answer).to_contain_text("samples are alike along E–W")
    east = residual_variograms(run, model.fitted(run)).directions[0]
    points = visitor.model("variogram points", "Array.from(m.data.gamma)")
    np.testing.assert_allclose(points, east.semivariance[east.pairs >= curves.lags.min_pairs])
    low = residual_bands(run, model.fitted(run)).by_angle[0].low
    np.testing.assert_allclose(visitor.model("variogram band", "Array.from(m.data.low)"), low[np.isfinite(low)])

    fitted_curve = visitor.model("variogram model", "Array.from(m.data.ys[0])")
    visitor.press("Pin this model")
    expect(visitor.text("pinned")).to_contain_text("This model is pinned")
    fit = typed(visitor)
    hold(visitor, "variogram", 1, lambda x, y: (x, 0.25))
    assert typed(visitor) == fit, "the server hears nothing until the release"
    in_hand = visitor.model("variogram model", "Array.from(m.data.ys[0])")
    visitor.release()
    held = typed(visitor)
    assert held["nugget"] + held["partial_sill"] == pytest.approx(0.25, abs=0.01)  # three pixels
    axes = model.fitted(run).covariance.anisotropy
    after = run.edit({"model.fixed": held | {"angle": round(axes.angle, 2), "ratio": round(axes.ratio, 4)}})
    lags = np.array(visitor.model("variogram model", "Array.from(m.data.xs[0])"))
    np.testing.assert_allclose(in_hand, model.fitted(after).covariance.semivariance(lags, 0), rtol=2e-3)
    expect(visitor.text("errors")).to_contain_text(f"missed by {number(checks.validation(after).errors.rmse)} on")
    np.testing.assert_allclose(visitor.model("variogram pinned", "Array.from(m.data.ys[0])"), fitted_curve)
    for judged in (run, after):
        expect(visitor.text("pinned")).to_contain_text(number(checks.validation(judged).errors.rmse))
    visitor.until("explored map image", "m.data.image.length == 1")

    visitor.tab("Model")
    expect(visitor.text("likelihood")).to_contain_text(fixed(model.fitted(after).log_likelihood))
    visitor.press("Return to the fit")
    assert typed(visitor) == fit


def test_the_dragged_curve_of_all_surveys_keeps_its_other_parts(serve, visit):
    changes = {"exceedance": None, "change": None, "model.history": True, "model.anisotropy": True}
    run = Run(WETLAND.edit(changes | {"model.regions": None, "data.transform": "log"}), CACHE)
    visitor, covariance = visit(serve(run.study).url), model.fitted(run).covariance
    visitor.tab("Model")
    before = visitor.model("prediction image", "Array.from(m.data.image[0]).filter(isFinite)")
    hold(visitor, "fitted variogram", 2, lambda x, y: (x / 2, y))
    lags, curves = visitor.model("fitted variogram model", "[[...m.data.xs[0]], m.data.ys.map((ys) => [...ys])]")
    visitor.release()
    first = replace(covariance.structures[0], range=typed(visitor)["range"])
    expected = covariance.with_term(first)
    assert covariance.varies_in_time and first.range < 0.6 * covariance.structures[0].range
    for curve, angle in ((curves[0], None), (curves[2], covariance.anisotropy.angle + 90)):
        np.testing.assert_allclose(curve, expected.semivariance(1000 * np.array(lags), angle), 2e-3)
    assert visitor.model("prediction image", "Array.from(m.data.image[0]).filter(isFinite)") != before
