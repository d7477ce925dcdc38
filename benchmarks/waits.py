"""What a visitor waits for, against the first screen's load in the same run; and the command against a script.

Every example gets a new server with an empty state folder, and is clicked as soon as the first screen shows.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import sync_playwright

from benchmarks import counting
from benchmarks.measuring import SIDE, Row, Timed, faster, survey
from benchmarks.scale import command_line, lognormal
from dashboard.serving.server import COOKIE, WORK_AHEAD_VARIABLE
from dashboard.serving.welcome import QUESTIONS
from dashboard.tabs.listing import TABS
from tests.browser.driver import Server, Visitor, launch

_READING_SECONDS = 5
_LIMITS = {"wetland": (513, 523, 533), "groundwater": (5.13, 5.23, 5.33)}
"""The examples whose tabs are visited, with a limit to type on each of `_TABS_WITH_A_LIMIT`. None is a slider's."""
_TABS_WITH_A_LIMIT = ("Area", "Time", "Decide")
_RESTARTED = "groundwater"
_TABS_TO_COME_BACK_TO = ("Model", "Area", "Change", "Decide", "Time")
_COMMAND = (sys.executable, "-m", "benchmarks.counting", "--no-browser")
_PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class _Wait:
    """In seconds, until a first answer shows, and until nothing on the tab is busy."""

    first: float
    finished: float


@dataclass
class _Measured:
    first_maps: dict[str, float] = field(default_factory=dict)
    tabs: dict[str, _Wait] = field(default_factory=dict)
    limits: dict[str, _Wait] = field(default_factory=dict)
    simulations_for_limits: int = 0
    rows_after_restart: list[Row] = field(default_factory=list)


def _until(visitor: Visitor, condition: Callable[[], object]) -> float:
    """The time on the clock when the condition first holds. Playwright's own waiting looks too seldom."""
    deadline = time.perf_counter() + _PATIENCE_SECONDS
    while not condition():
        if time.perf_counter() > deadline:
            raise TimeoutError("the page did not answer")
        visitor.page.wait_for_timeout(50)
    return time.perf_counter()


def _wait_after(
    action: Callable[[], object], visitor: Visitor, tab: str, has_answered: Callable[[Any], object]
) -> _Wait:
    """From an action until `has_answered` holds of the tab's locator, and until the tab is no longer busy."""
    page = visitor.page.locator(f".tab-{tab}")
    started = time.perf_counter()
    action()
    first = _until(visitor, lambda: has_answered(page))
    finished = _until(visitor, lambda: not page.locator(".part.busy:visible").count())
    return _Wait(first - started, finished - started)


def _has_figure(tab: Any) -> bool:
    return bool(tab.locator(".bk-Figure:visible").count())


def _has_answer(tab: Any) -> bool:
    shown = tab.locator(".sg-answer:visible, .sg-lead:visible, .bk-Figure:visible, .part.failed:visible").count()
    return bool(shown or (tab.locator(".part.done:visible").count() and not tab.locator(".part.busy:visible").count()))


def _words(tab: Any) -> list[str]:
    return list(tab.locator(".sg-answer:visible").all_inner_texts())


def _open_tab(visitor: Visitor, tab: str) -> _Wait:
    menu = visitor.page.get_by_role("tab", name=tab)
    return _wait_after(menu.click, visitor, tab, _has_answer)


def _type_limit(visitor: Visitor, tab: str, limit: float) -> _Wait:
    box = visitor._control("Limit").get_by_role("textbox")
    before = _words(visitor.page.locator(f".tab-{tab}"))
    box.fill(str(limit))
    return _wait_after(lambda: box.press("Tab"), visitor, tab, lambda page: _words(page) != before)


def _load_first_screen(browser: Any, server: Server) -> tuple[Visitor, float]:
    visitor = Visitor(browser, "about:blank", wait=False)
    started = time.perf_counter()
    visitor.page.goto(server.url)
    return visitor, _until(visitor, visitor.page.locator(".welcome .MuiButton-root:visible").count) - started


def _processes(server: Server) -> list[psutil.Process]:
    process = psutil.Process(server.process.pid)
    return [process, *process.children(recursive=True)]


def _megabytes(server: Server) -> float:
    return sum(process.memory_info().rss for process in _processes(server)) / 1e6


def _until_idle(server: Server) -> None:
    """Wait until the server and its workers have used next to no processor time for a second."""
    used = -1.0
    while True:
        before = used
        used = sum(sum(process.cpu_times()[:2]) for process in _processes(server))
        if used - before < 0.05:
            return
        time.sleep(1)


@contextmanager
def _serving(folder: str, **environment: str) -> Iterator[Server]:
    server = Server(folder, command=_COMMAND, environment={WORK_AHEAD_VARIABLE: "1"} | environment)
    try:
        _until_idle(server)
        yield server
    finally:
        server.stop()
    if "Traceback" in server.new_log():
        print(server.new_log(), file=sys.stderr)


def _first_screens(browser: Any) -> list[float]:
    """The loads of three new visitors, after one who warms the server. Nothing is computed meanwhile."""
    loads = []
    with tempfile.TemporaryDirectory() as folder, _serving(folder, **{WORK_AHEAD_VARIABLE: "0"}) as server:
        for _ in range(4):
            visitor, seconds = _load_first_screen(browser, server)
            visitor.context.close()
            loads.append(seconds)
    return loads[1:]


def _visit_example(browser: Any, name: str, rows: Sequence[str], measured: _Measured) -> None:
    question, opening_tab = QUESTIONS[name]
    is_restarted = "restart" in rows and name == _RESTARTED
    with tempfile.TemporaryDirectory() as folder:
        with _serving(folder) as server:
            visitor, _ = _load_first_screen(browser, server)
            card = visitor.page.get_by_role("button", name=question)
            measured.first_maps[name] = _wait_after(card.click, visitor, opening_tab, _has_figure).first
            if "tab" in rows and name in _LIMITS:
                place = list(TABS).index(opening_tab)
                for tab in [*list(TABS)[place + 1 :], *reversed(list(TABS)[1:place])]:
                    visitor.page.wait_for_timeout(1000 * _READING_SECONDS)
                    measured.tabs[f"{name}, {tab}"] = _open_tab(visitor, tab)
            if "limit" in rows and name in _LIMITS:
                for tab, limit in zip(_TABS_WITH_A_LIMIT, _LIMITS[name], strict=True):
                    visitor.tab(tab)
                    before = server.new_log().count(counting.SIMULATION)
                    measured.limits[f"{name}, {tab}"] = _type_limit(visitor, tab, limit)
                    measured.simulations_for_limits += server.new_log().count(counting.SIMULATION) - before
            answers = _answers(visitor) if is_restarted else []
            cookie = next(cookie["value"] for cookie in visitor.context.cookies() if cookie["name"] == COOKIE)
            visitor.context.close()
            counts = _counts(server.new_log())
        if is_restarted:
            measured.rows_after_restart += _come_back(browser, folder, cookie=cookie, answers=answers, counts=counts)


def _answers(visitor: Visitor) -> list[str]:
    """The answer of each tab that rests on a fit or on simulated maps."""
    answers = []
    for tab in _TABS_TO_COME_BACK_TO:
        visitor.tab(tab)
        answers += _words(visitor.page.locator(f".tab-{tab}"))
    return answers


def _counts(log: str) -> np.ndarray:
    return np.array([log.count(counting.FIT), log.count(counting.SIMULATION)])


def _come_back(browser: Any, folder: str, *, cookie: str, answers: list[str], counts: np.ndarray) -> Iterator[Row]:
    """Restart on the same state folder, with no workers, whose fits would go uncounted, and no work ahead."""
    with _serving(folder, LOKY_MAX_CPU_COUNT="1", **{WORK_AHEAD_VARIABLE: "0"}) as server:
        at_start = _megabytes(server)
        visitor = Visitor(browser, server.url, cookie=cookie)
        is_same = _answers(visitor) == answers
        in_use = _megabytes(server)
        visitor.context.close()
        fits, simulations = _counts(server.new_log()) - counts
        time.sleep(20)  # by when the server has let the visitor go
        afterwards = _megabytes(server)
    yield Row(
        work="Coming back to a study after a restart",
        ours=f"{fits} fits, {simulations} simulations",
        against=f"before it, {counts[0]} and {counts[1]}",
        result="",
        target="none",
        met=not fits and not simulations,
        agreement="the tabs' answers",
        agrees=is_same,
    )
    yield Row(
        work="The server's memory once that visitor has left",
        ours=f"{afterwards:.0f} MB",
        against=f"{at_start:.0f} MB at the start, {in_use:.0f} MB in use",
        result="",
        target="",
        met=True,
        agreement="",
    )


def _against_load(work: str, seconds: Mapping[str, float], load: float, *, of: str, most: float | None) -> Row:
    """A row for the median or the longest of some waits."""
    longest = max(seconds, key=seconds.__getitem__)
    wait = float(np.median(list(seconds.values()))) if of == "median" else seconds[longest]
    return Row(
        work=f"{work}: the {of} of {len(seconds)}",
        ours=f"{wait:.2f} s" if of == "median" else f"{wait:.2f} s ({longest})",
        against=f"the first screen {load:.2f} s",
        result=f"{wait / load:.2f} × as long",
        target="" if most is None else f"at most {most:g} ×",
        met=most is None or wait <= most * load,
        agreement="",
    )


def _page_rows(*rows: str, examples: Sequence[str]) -> Iterator[Row]:
    measured = _Measured()
    with sync_playwright() as playwright:
        browser = launch(playwright)
        load = float(np.median(_first_screens(browser))) if rows != ("restart",) else np.nan
        for name in examples:
            _visit_example(browser, name, rows, measured)
    for what, waits in (("first map", measured.first_maps), ("tab", measured.tabs), ("limit", measured.limits)):
        for name, wait in waits.items():
            print(f"{what}, {name}: {wait}", file=sys.stderr)
    if "tab" in rows:
        work = "A tab, opened after five seconds on another"
        first = {name: wait.first for name, wait in measured.tabs.items()}
        finished = {name: wait.finished for name, wait in measured.tabs.items()}
        yield _against_load(f"{work}, to its first answer", first, load, of="median", most=1)
        yield _against_load("The same", first, load, of="longest", most=3)
        yield _against_load("The same, until all is finished", finished, load, of="median", most=1)
        yield _against_load("The same, until all is finished", finished, load, of="longest", most=3)
    if "map" in rows:
        yield _against_load("An example's first map", measured.first_maps, load, of="median", most=3)
        yield _against_load("The same", measured.first_maps, load, of="longest", most=3)
    if "limit" in rows:
        first = {name: wait.first for name, wait in measured.limits.items()}
        finished = {name: wait.finished for name, wait in measured.limits.items()}
        yield _against_load("A typed limit, to its first answer", first, load, of="median", most=0.25)
        yield _against_load("The same", first, load, of="longest", most=0.25)
        yield _against_load("The same, until all is finished", finished, load, of="longest", most=0.25)
        count = measured.simulations_for_limits
        yield Row("Simulations for those limits", str(count), "", "", target="none", met=not count, agreement="")
    yield from measured.rows_after_restart


def _pykrige_script(table: pd.DataFrame, cells: int) -> Timed:
    """It gets every core for its linear algebra. The result is the median of each cell."""
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "samples.csv"), index=False)
        script = Path(__file__).with_name("pykrige_script.py")
        command = [sys.executable, str(script), "samples.csv", str(SIDE), str(SIDE / np.sqrt(cells)), "out.csv"]
        environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True)
        return Timed(time.perf_counter() - started, pd.read_csv(Path(folder, "out.csv"))["median"].to_numpy())


def wait_for_command() -> Iterator[Row]:
    """The best of two turns each."""
    table = lognormal(survey(1000))
    cells = 40_000
    turns = [
        (_pykrige_script(table, cells), command_line(table, cells, "", "--no-report"), command_line(table, cells, ""))
        for _ in range(2)
    ]
    script, plain, with_report = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
    peers = {"a whole PyKrige script": script}
    gap = abs(plain.result["validation"]["sspe_mean"] - 1)
    work = "`sawgrass run --no-report`, 1,000 samples to 40,000 cells"
    yield faster(work, plain, peers, target=2, gap=gap, allowed=0.15, of="SSPE mean off by")
    yield faster("The same with the report", with_report, peers, target=1, gap=gap, allowed=0.15, of="SSPE mean off by")


def wait_for_tab() -> Iterator[Row]:
    return _page_rows("tab", examples=list(_LIMITS))


def wait_for_map() -> Iterator[Row]:
    return _page_rows("map", examples=list(QUESTIONS))


def wait_for_limit() -> Iterator[Row]:
    return _page_rows("limit", examples=list(_LIMITS))


def wait_after_restart() -> Iterator[Row]:
    return _page_rows("restart", examples=[_RESTARTED])


def waits() -> Iterator[Row]:
    """All rows, from one visit to each example."""
    yield from _page_rows("tab", "map", "limit", "restart", examples=list(QUESTIONS))
    yield from wait_for_command()


ROWS = (wait_for_tab, wait_for_map, wait_for_limit, wait_after_restart, wait_for_command)
"""The rows of `waits`, each of which can be run alone."""
