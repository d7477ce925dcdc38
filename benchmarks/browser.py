"""The page in Chromium, beside a bare one."""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.measuring import Row, Timed, faster, peak_memory, survey
from benchmarks.scale import lognormal
from tests.browser.driver import Server, Visitor, launch

_IMAGE = "m.renderers[0].data_source.data.image"
_PAINTED = f"Bokeh.index.find_one(m)?.el.isConnected && Bokeh.index.find_one(m).has_finished() && {_IMAGE}.length"
_IMAGE_TOTAL = f"{_IMAGE}[0].reduce((sum, value) => sum + (value || 0), 0)"
_CONFIDENCE = 'Bokeh.documents[0].get_model_by_name("cleanup outline").data'
_END_TO_END = "i % 2 ? slider.end : 0"
"""Neighbouring confidences can share a plan, and nothing is then repainted."""
_REPAINTS = """(async () => {
    const slider = Bokeh.documents[0].get_model_by_name("SLIDER"), view = Bokeh.index.find_one(m), times = []
    const total = () => SHOWN
    const step = slider.value + 15 > slider.end ? -1 : 1
    for (let i = 0; i < 15; i++) {
        await new Promise((done) => setTimeout(done, 300))
        const before = total(), started = performance.now()
        await new Promise((done) => {
            const check = () => total() != before && done(view.repainted.disconnect(check))
            view.repainted.connect(check)
            slider.value = MOVE
        })
        times.push(performance.now() - started)
    }
    return times
})()"""
_BARE = (sys.executable, "-m", "panel", "serve", "benchmarks/bare_page.py", "--address", "127.0.0.1")


@contextmanager
def _serving(**options: Any) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, **options)
        try:
            yield server
        finally:
            server.stop()


def _repaint(
    visitor: Visitor, figure: str, slider: str, shown: str = _IMAGE_TOTAL, move: str = "slider.value + step"
) -> float:
    """The median of fifteen steps, in seconds, until the figure is repainted and the JavaScript `shown` has changed."""
    visitor.page.wait_for_timeout(2000)
    script = _REPAINTS.replace("SLIDER", slider).replace("SHOWN", shown).replace("MOVE", move)
    return float(np.median(visitor.model(figure, script))) / 1000


def _visit(browser: Any, url: str) -> tuple[float, float]:
    """Seconds to a new visitor's first map, and from the limit's slider to its repaint."""
    visitor, started = Visitor(browser, "about:blank", wait=False), time.perf_counter()
    visitor.page.goto(url)
    visitor.page.wait_for_function("window.Bokeh?.documents?.length")
    visitor.until("area probability", _PAINTED)
    found = time.perf_counter() - started, _repaint(visitor, "area probability", "area slider")
    visitor.context.close()
    return found


def _through_time(browser: Any, url: str) -> float:
    visitor = Visitor(browser, url)
    visitor.press("Is the plume shrinking")
    visitor.until("time probability", _PAINTED)
    found = _repaint(visitor, "time probability", "time survey")
    visitor.context.close()
    return found


def _confidence(browser: Any, url: str) -> float:
    """From the slider of a clean-up's confidence to the repaint of its map, on the limit's own example."""
    visitor = Visitor(browser, url)
    visitor.tab("Decide")
    visitor.unfold("What must be cleaned up")
    visitor.choose("Goal of the clean-up", "No ground likely over it")
    visitor.element("cleanup map").scroll_into_view_if_needed()
    found = _repaint(visitor, "cleanup map", "cleanup confidence", shown=_CONFIDENCE, move=_END_TO_END)
    visitor.context.close()
    return found


def _dropped(browser: Any, url: str, samples: int, seed: int) -> float:
    """Seconds from dropping a file to the area's interval, for a visitor who accepts at once how it was read."""
    with tempfile.TemporaryDirectory() as folder:
        lognormal(survey(samples, seed)).rename(columns={"z": "zinc"}).to_csv(
            file := Path(folder, "a.csv"), index=False
        )
        visitor = Visitor(browser, url)
        visitor.context.set_default_timeout(600_000)
        started = time.perf_counter()
        visitor.page.locator(".upload-drop-your-files-here input[type=file]").set_input_files(file)
        visitor.press("These are right", settle=False)
        visitor.until("area sentence", r"/\(.+ to .+\)/.test(m.text)")
        took = time.perf_counter() - started
    visitor.context.close()
    return took


def _beside(work: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    return replace(faster(work, Timed(ours, None), {peer: Timed(theirs, None)}, target, 0, 0, ""), agreement="")


def page() -> Iterator[Row]:
    """The two pages take turns, so that a drift in the machine's speed falls on both. The first turn warms them."""
    with sync_playwright() as playwright, _serving() as ours, _serving(command=_BARE) as bare:
        browser, urls = launch(playwright), (f"{ours.url}?example=wetland", f"http://localhost:{bare.port}/bare_page")
        turns = [[_visit(browser, url) for url in urls] for _ in range(6)]
        dropping = float(np.median([_dropped(browser, ours.url, 200, seed) for seed in range(4)][1:]))
        stepping = _through_time(browser, ours.url)
        planning = _confidence(browser, urls[0])
    (opening, repaint), (bare_opening, bare_repaint) = np.median(turns[1:], axis=0).tolist()
    yield _beside("The limit's slider to repaint", repaint, "a bare DynamicMap", bare_repaint, 3)
    yield _beside("The confidence slider to repaint", planning, "a bare DynamicMap", bare_repaint, 3)
    yield _beside("The time slider to repaint", stepping, "a bare DynamicMap", bare_repaint, 3)
    yield _beside("Page request to first map", opening, "a bare Material page", bare_opening, 0.77)
    yield _beside("A dropped file of 200 samples to the area's interval", dropping, "that page", bare_opening, 1)


def large_page() -> Iterator[Row]:
    with sync_playwright() as playwright, _serving() as server, peak_memory(server.process.pid) as peak:
        found = Timed(_dropped(launch(playwright), server.url, 100_000, 0), None, peak())
    met = found.seconds <= 60 and found.megabytes < 2000
    yield Row("A dropped file of 100,000 samples to the area's interval", str(found), "", "", "60 s, 2 GB", met, "")
