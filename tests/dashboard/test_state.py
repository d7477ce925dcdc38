"""Jobs, the session and its store, without a browser."""

import gc
import queue
import threading
import weakref

import pytest

from core.errors import InputError
from core.progress import report
from core.study.cache import Cache
from core.study.stages import maps
from dashboard.state.examples import example
from dashboard.state.jobs import Job
from dashboard.state.session import Session
from dashboard.state.storage import Store, Work


class Recorder:
    def __init__(self):
        self.results, self.steps, self.ended = [], [], queue.Queue()

    def receive(self, result):
        self.results.append(result)

    def progress(self, doing, fraction):
        self.steps.append(doing)

    def finish(self, error):
        self.ended.put(error)


def now(callback):
    callback()


def test_a_newer_request_drops_the_older_one():
    job, seen, started, abandoned = Job(now, Cache()), Recorder(), threading.Event(), threading.Event()

    def endless():
        try:
            while not started.set() and not abandoned.wait(0.01):
                report("Working")
            yield "old"
        finally:
            abandoned.set()

    job.start(endless, seen)
    started.wait()
    job.start(lambda: iter(["new"]), seen)
    assert seen.ended.get(timeout=30) is None
    assert abandoned.wait(30)
    assert seen.results == ["new"]


def test_work_that_the_newer_request_needs_too_is_not_started_over():
    cache, seen, calls, started = Cache(), Recorder(), [], threading.Event()

    def slow():
        calls.append(1)
        started.set()
        for _ in range(100):
            threading.Event().wait(0.01)
            report("Working")
        return "shared"

    job = Job(now, cache)
    job.start(lambda: iter([cache(slow)]), seen)
    started.wait()
    job.start(lambda: iter([cache(slow)]), seen)
    seen.ended.get(timeout=30)
    assert (seen.results, calls) == (["shared"], [1])
    assert "Working" in seen.steps


@pytest.mark.parametrize(
    ("error", "words"), [(InputError("Set data.x."), "Set data.x."), (KeyError("secret"), "KeyError")]
)
def test_errors_arrive_as_plain_messages(error, words):
    seen = Recorder()

    def work():
        yield "first"
        raise error

    Job(now, Cache()).start(work, seen)
    message = str(seen.ended.get(timeout=30))
    assert (seen.results, words in message, "secret" in message) == (["first"], True, False)


def test_undo_redo_and_restoring(tmp_path):
    session = Session(Work((example("meuse"),), 0, "Area"), Store(tmp_path, "one", window="a"), now)
    session.edit({"model.family": "spherical"})
    session.edit({"model.family": "gaussian"})
    session.step(-1)
    session.edit({"area.cell": -1})
    assert (session.study.model.family, "area.cell" in session.message) == ("spherical", True)
    restored = Session(Store(tmp_path, "one", window="new").load(), session.store, now)
    assert restored.study == session.study
    restored.step(1)
    assert restored.study.model.family == "gaussian"
    assert Store(tmp_path, "another").load() is None


@pytest.mark.parametrize("name", ["../../escape.csv", "C:\\a\\b.csv", "..", "con.csv"])
def test_an_upload_stays_in_the_visitors_folder(tmp_path, name):
    store = Store(tmp_path, "one")
    path = store.keep_file(name, b"content").resolve()
    assert path.parent.parent == store.folder / "files"
    assert path.read_bytes() == b"content"


def test_closing_a_session_frees_its_results(tmp_path):
    session = Session(Work((example("pm10"),), 0, "Area"), Store(tmp_path, "one"), now)
    mapped = weakref.ref(maps.predicted(session.run))
    gc.collect()
    assert mapped() is not None
    session.close()
    gc.collect()
    assert mapped() is None
