"""The page in Chromium, beside a bare one."""

import sys
import tempfile
import time
from collections.abc import Iterator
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


def _measure(browser: Any, server: Server, path: str) -> tuple[float, float]:
    """Medians: of five new visitors after one that warms the server, and of fifteen steps of the slider."""
    times = []
    for number in range(6):
        visitor, started = Visitor(browser, "about:blank", wait=False), time.perf_counter()
        visitor.page.goto(f"http://localhost:{server.port}/{path}")
        visitor.page.wait_for_function("window.Bokeh?.documents?.length")
        visitor.until("area probability", _PAINTED)
        times.append(time.perf_counter() - started)
        visitor.page.wait_for_timeout(2000)
        repaints = visitor.model("area probability", _REPAINTS) if number == 5 else []
        visitor.context.close()
    server.stop()
    return float(np.median(times[1:])), float(np.median(repaints)) / 1000


def page() -> Iterator[Row]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        opening, repaint = _measure(browser, Server(folder), "")
        command = (sys.executable, "-m", "panel", "serve", "benchmarks/bare_page.py", "--address", "127.0.0.1")
        bare_opening, bare_repaint = _measure(browser, Server(folder, command=command), "bare_page")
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
