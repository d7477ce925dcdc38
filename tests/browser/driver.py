"""Starts the real server and drives it in Chromium."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from playwright.sync_api import expect

from dashboard.serving.server import COOKIE, WORK_AHEAD_VARIABLE
from dashboard.state.folder import StateFolder
from dashboard.state.storage import Store
from dashboard.state.work import Step, Work

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = int(os.environ.get("SAWGRASS_PATIENCE_MS", 120_000))
expect.set_options(timeout=PATIENCE)
_ROUND_TRIPS = """async () => {
    for (let i = 0; i < 3; i++) {
        await new Promise((done) => setTimeout(done, 120))
        await fetch("static/js/bokeh.min.js", {method: "HEAD", cache: "no-store"})
    }
}"""
_TWO_FRAMES = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_NAMED = "Bokeh.documents[0].get_model_by_name(name)"


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("SAWGRASS_BROWSER") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    quiet.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost")
    return playwright.chromium.launch(executable_path=chromium_path(), args=quiet)


class Server:
    """A server in a process of its own, with its log and its state folder in `folder`."""

    starts_at_once = True

    def __init__(self, folder, *arguments, command=(sys.executable, "app.py", "--no-browser"), environment=()):
        self.state = Path(folder) / "state"
        self.log = Path(folder) / "server.log"
        self.log.touch()
        self.log_checked = 0
        """How many of the log's characters are no longer new."""
        self.port = None
        self.process = None
        self._command = [*command, *map(str, arguments)]
        # A test would pay for tabs that it never opens.
        settings = {"SAWGRASS_STATE": str(self.state), WORK_AHEAD_VARIABLE: "0"}
        self._environment = os.environ | settings | dict(environment)
        if self.starts_at_once:
            self.start()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def new_log(self):
        return self.log.read_text("utf-8", "replace")[self.log_checked :]

    def start(self):
        """Starts it, on the port that it had before, and waits until it listens."""
        if self.port is None:
            with socket.create_server(("127.0.0.1", 0)) as probe:
                self.port = probe.getsockname()[1]
        command = [*self._command, "--port", str(self.port)]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(command, cwd=ROOT, env=self._environment, stdout=log, stderr=log)
        for _ in range(1200):
            assert self.process.poll() is None, self.log.read_text()
            try:
                return socket.create_connection(("127.0.0.1", self.port)).close()
            except OSError:
                time.sleep(0.1)
        raise TimeoutError("the server did not start")

    def stop(self):
        if self.process is not None:
            self.process.kill()
            self.process.wait()


class SharedServer(Server):
    """A server with no study of its own, for one test after another. A test may stop it: the next starts it again."""

    starts_at_once = False
    _study = None

    def offer(self, study):
        """Makes sure that it runs. New visitors will start from `study`, or on the first screen if that is None."""
        self._study = study
        if self.process is None or self.process.poll() is not None:
            self.port = None
            self.start()

    def new_visitor(self, url):
        """Stores the offered study as a new visitor's work, and returns their cookie; None if there is no need."""
        if self._study is None or not url.startswith(self.url):
            return None
        cookie = secrets.token_hex(16)
        store = Store(StateFolder(self.state), cookie)
        step = Step(self._study, secrets.token_hex(12))
        store.enter(step)
        store.save(Work((step,)))
        return cookie


class Visitor:
    """One person's browser. Console errors and requests to other hosts are collected."""

    def __init__(self, browser, url, size=(1366, 768), wait=True, cookie=None):
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.context.set_default_timeout(PATIENCE)
        if cookie is not None:
            self.context.add_cookies([{"name": COOKIE, "value": cookie, "url": urljoin(url, "/")}])
        self.problems = []
        self.page = self.context.new_page()
        self.page.on("request", self._requested)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on(
            "console", lambda message: message.type in ("error", "warning") and self.problems.append(message.text)
        )
        self.page.goto(url)
        if wait:
            self.settle()

    def _requested(self, request):
        if urlsplit(request.url).hostname not in (None, "127.0.0.1", "localhost"):
            self.problems.append(f"request to {request.url}")

    def settle(self):
        """Wait until every visible part has finished, twice over, since an edit takes a moment to start one."""
        expect(self.page.locator(".part:visible, .welcome:visible").first).to_be_visible()
        for _ in range(2):
            # The server answers only once its event loop has dealt with what the page has sent.
            self.page.evaluate(_ROUND_TRIPS)
            expect(self.page.locator(".part.busy:visible")).to_have_count(0)

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        expect(self.page.locator(f".tab-{name}")).to_be_visible()
        self.settle()

    def resize(self, width, height):
        """Give the window another size, and wait until the sidebar has made way and the figures are drawn again."""
        self.page.set_viewport_size({"width": width, "height": height})
        sidebar = expect(self.page.locator(".sidebar"))
        if width <= 600:
            sidebar.to_be_hidden()
        else:
            sidebar.to_be_in_viewport(ratio=0.99)
        self.page.evaluate(_ROUND_TRIPS)
        self.page.evaluate(_TWO_FRAMES)

    def too_wide(self):
        """What scrolls sideways or is cut off, of the window, its main area and its tabs."""
        width = self.page.viewport_size["width"]
        faults = []
        for area in ("html", ".main-scroll"):
            excess = self.page.locator(area).evaluate("(area) => area.scrollWidth - area.clientWidth")
            if excess > 0:
                faults.append(f"{area} scrolls sideways by {excess} px")
        ends = self.page.get_by_role("tab").evaluate_all(
            "(tabs) => tabs.map((tab) => tab.getBoundingClientRect().right)"
        )
        if max(ends, default=0) > width + 1:
            faults.append("a tab is out of sight")
        return faults

    def press(self, label, settle=True):
        self.page.get_by_role("button", name=label).locator("visible=true").first.click()
        if settle:
            self.settle()

    def unfold(self, *titles):
        """Open those of these folds, of the page or the sidebar, that are closed."""
        for title in titles:
            fold = self.page.get_by_role("button", name=title).locator("visible=true").first
            if "chevron_right" in fold.text_content():
                fold.click()
                expect(fold).to_contain_text("expand_more")
        self.settle()

    def _control(self, label):
        own = self.page.locator("label").filter(has_text=re.compile(f"^{re.escape(label)}$"))
        return self.page.locator(".MuiFormControl-root:visible").filter(has=own).first

    def choose(self, label, *options):
        self._control(label).get_by_role("combobox").click()
        for option in options:
            self.page.locator(".MuiMenuItem-root:visible").get_by_text(option, exact=True).click()
        self.page.keyboard.press("Escape")
        self.settle()

    def type(self, label, text, settle=True):
        box = self._control(label).get_by_role("textbox")
        box.fill(str(text))
        box.press("Tab")
        if settle:
            self.settle()

    def type_and_tap(self, label, text, button, press_ms=0):
        """Type in a box and, without leaving it first, press a button where it now is, as a trackpad does."""
        self._control(label).get_by_role("textbox").fill(str(text))
        self.tap(self.page.get_by_role("button", name=button).locator("visible=true").first, press_ms)

    def tap(self, target, press_ms=0, count=1):
        """Press where the target now is. Unlike Playwright's click, this does not try again if the page has moved."""
        target.scroll_into_view_if_needed()
        box = target.bounding_box()
        centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.click(*centre, delay=press_ms, click_count=count)

    def switch(self, label, settle=True):
        self.page.get_by_text(label, exact=True).locator("visible=true").click()
        if settle:
            self.settle()

    def upload(self, label, path):
        name = "upload-" + label.lower().replace(" ", "-")
        self.page.locator(f".{name} input[type=file]").set_input_files(path)
        self.page.wait_for_timeout(1000)
        expect(self.page.locator(".transfer:visible").filter(has_text="…")).to_have_count(0)
        self.settle()

    def download(self, label, folder):
        with self.page.expect_download() as arriving:
            self.press(label, settle=False)
        path = Path(folder) / arriving.value.suggested_filename
        arriving.value.save_as(path)
        return path

    def text(self, name):
        return self.page.locator(f".{name}:visible").first

    @property
    def answer(self):
        return self.page.locator(".sg-answer:visible").first

    def model(self, name, expression):
        """Evaluate JavaScript on the Bokeh model of that name, as `m`."""
        return self.page.evaluate(f"name => {{ const m = {_NAMED}; return {expression} }}", name)

    def until(self, name, expression):
        self.page.wait_for_function(f"name => {{ const m = {_NAMED}; return m && ({expression}) }}", arg=name)

    def element(self, name):
        self.until(name, "Bokeh.index.find_one(m)?.el.isConnected")
        return self.page.evaluate_handle(f"name => Bokeh.index.find_one({_NAMED}).el", name).as_element()

    def at(self, name, x, y):
        """Where a point of a figure's data is on the screen."""
        figure = self.element(name)
        figure.scroll_into_view_if_needed()
        self.page.wait_for_timeout(200)
        view, box = "Bokeh.index.find_one(m).frame", figure.bounding_box()
        across, down = self.model(name, f"[{view}.x_scale.compute({x}), {view}.y_scale.compute({y})]")
        return box["x"] + across, box["y"] + down

    def click(self, name, x, y):
        self.page.mouse.click(*self.at(name, x, y))
        self.page.wait_for_timeout(400)

    def drag(self, name, start, end):
        start, end = self.at(name, *start), self.at(name, *end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=6)
        self.page.mouse.up()

    def grab(self, slider, fraction):
        """Drag a Bokeh slider to a fraction of its length, and keep holding it."""
        track = self.element(slider).query_selector(".noUi-base")
        track.scroll_into_view_if_needed()
        box = track.bounding_box()
        track.query_selector(".noUi-handle").hover()
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + fraction * box["width"], box["y"], steps=5)

    def release(self):
        self.page.mouse.up()
        self.settle()
