"""The page in Chromium, beside a bare one."""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.measuring import Row, Timed, faster
from tests.browser.driver import Server, Visitor, launch

_IMAGE = "m.renderers[0].data_source.data.image"
_PAINTED = f"Bokeh.index.find_one(m)?.el.isConnected && Bokeh.index.find_one(m).has_finished() && {_IMAGE}.length"
_REPAINTS = f"""(async () => {{
    const slider = Bokeh.documents[0].get_model_by_name("area slider"), view = Bokeh.index.find_one(m), times = []
    const total = () => {_IMAGE}[0].reduce((sum, value) => sum + (value || 0), 0)
    for (let i = 0; i < 15; i++) {{
        await new Promise((done) => setTimeout(done, 300))
        const before = total(), started = performance.now()
        await new Promise((done) => {{
            const check = () => total() != before && done(view.repainted.disconnect(check))
            view.repainted.connect(check)
            slider.value += 1
        }})
        times.push(performance.now() - started)
    }}
    return times
}})()"""


def _visit(browser: Any, url: str) -> tuple[float, float]:
    """Seconds to a new visitor's first map, and the median of fifteen slider steps to their repaints."""
    visitor, started = Visitor(browser, "about:blank", wait=False), time.perf_counter()
    visitor.page.goto(url)
    visitor.page.wait_for_function("window.Bokeh?.documents?.length")
    visitor.until("area probability", _PAINTED)
    opening = time.perf_counter() - started
    visitor.page.wait_for_timeout(2000)
    repaints = visitor.model("area probability", _REPAINTS)
    visitor.context.close()
    return opening, float(np.median(repaints)) / 1000


def page() -> Iterator[Row]:
    """The two pages take turns, so that a drift in the machine's speed falls on both. The first turn warms them."""
    command = (sys.executable, "-m", "panel", "serve", "benchmarks/bare_page.py", "--address", "127.0.0.1")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        browser = launch(playwright)
        ours = Server(folder)
        running.callback(ours.stop)
        bare = Server(folder, command=command)
        running.callback(bare.stop)
        urls = f"http://localhost:{ours.port}/?example=wetland", f"http://localhost:{bare.port}/bare_page"
        turns = [[_visit(browser, url) for url in urls] for _ in range(10)]
    (opening, repaint), (bare_opening, bare_repaint) = np.median(turns[1:], axis=0).tolist()
    row = faster(
        "Threshold slider to repaint",
        Timed(repaint, None),
        {"a bare DynamicMap": Timed(bare_repaint, None)},
        3,
        0,
        0,
        "",
    )
    yield replace(row, agreement="")
    ratio = opening / bare_opening
    yield Row(
        "Page request to first map",
        f"{opening:.3g} s",
        f"a bare Material page {bare_opening:.3g} s",
        f"{ratio:.2f} × its time",
        "1.3 ×",
        ratio <= 1.3,
        "",
    )
