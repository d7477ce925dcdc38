"""Work ahead, and how it stands aside."""

import threading

import pytest

from core.progress import Cancelled, report
from dashboard.state import ahead
from dashboard.state.ahead import Errand, WorkAhead
from dashboard.state.examples import example
from dashboard.state.folder import StateFolder
from dashboard.state.session import Session
from dashboard.state.storage import Store
from dashboard.state.work import Step, Work
from tests.dashboard.state.test_jobs import Recorder, now

PATIENCE = 60


class Slow:
    """A calculation that reports until it is let go."""

    def __init__(self):
        self.starts = 0
        self.started = threading.Event()
        self.cancelled = threading.Event()
        self.let_go = threading.Event()

    def __call__(self):
        self.starts += 1
        self.started.set()
        try:
            while not self.let_go.wait(0.005):
                report("Working")
        except Cancelled:
            self.cancelled.set()
            raise
        return "result"


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.setattr(ahead, "ready_workers", lambda: None)
    for name in ("_QUIET_SECONDS", "_QUIET_SECONDS_AFTER_AN_EDIT", "_LONGEST_PAUSE"):
        monkeypatch.setattr(ahead, name, 0.02)
    session = Session(Work((Step(example("meuse"), "meuse"),), 0, "Area"), Store(StateFolder(tmp_path), "one"), now)
    yield session
    session.close()


def working_on(session):
    slow = Slow()
    worker = WorkAhead(session, lambda study, _: [Errand("Time", study, lambda run: run.cache(slow))])
    worker.start()
    assert slow.started.wait(PATIENCE)
    return slow, worker


def test_it_gives_way_to_a_visitors_job_and_starts_again_after_it(session):
    slow, worker = working_on(session)
    seen = Recorder()
    session.job().start(lambda: iter([slow.cancelled.wait(PATIENCE), slow.starts]), seen)
    seen.ended.get(timeout=2 * PATIENCE)
    assert (slow.cancelled.is_set(), seen.results) == (True, [1])
    slow.let_go.set()
    assert worker.finished.wait(PATIENCE)
    assert session.cache.holds(slow)


def test_an_edit_ends_the_work_on_the_earlier_study(session):
    slow, _ = working_on(session)
    session.edit({"seed": 5})
    assert slow.cancelled.wait(PATIENCE)


def test_a_click_on_the_tab_takes_the_work_over_with_its_progress(session):
    slow, _ = working_on(session)
    seen = Recorder()
    seen.progress = lambda doing, _: doing == "Working" and slow.let_go.set()
    session.tab = "Time"
    session.job().start(lambda: iter([session.cache(slow)]), seen)
    seen.ended.get(timeout=PATIENCE)
    assert (seen.results, slow.starts) == (["result"], 1)


@pytest.mark.parametrize("event", ["halted", "closed"])
def test_it_ends_when_the_visitor_presses_stop_or_leaves(session, event):
    slow, worker = working_on(session)
    session.param.update({event: True})
    assert slow.cancelled.wait(PATIENCE)
    assert event == "closed" or worker.finished.wait(PATIENCE)
    assert slow.starts == 1
