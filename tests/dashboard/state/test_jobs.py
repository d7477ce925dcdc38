"""Jobs and the session, without a browser."""

import gc
import queue
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

from core.errors import InputError
from core.progress import report
from core.study.cache import Cache
from core.study.model import maps
from dashboard.state.examples import example
from dashboard.state.folder import StateFolder
from dashboard.state.jobs import Job
from dashboard.state.page_queue import PageQueue
from dashboard.state.session import Session
from dashboard.state.storage import Store
from dashboard.state.work import Step, Work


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
    job, seen, started, abandoned = Job(now), Recorder(), threading.Event(), threading.Event()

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

    job = Job(now)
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

    Job(now).start(work, seen)
    message = str(seen.ended.get(timeout=30))
    assert (seen.results, words in message, "secret" in message) == (["first"], True, False)


def test_closing_a_session_frees_its_results(tmp_path):
    session = Session(Work((Step(example("pm10"), "pm10"),), 0, "Area"), Store(StateFolder(tmp_path), "one"), now)
    mapped = weakref.ref(maps.predicted(session.run))
    gc.collect()
    assert mapped() is not None
    session.close()
    gc.collect()
    assert mapped() is None


def test_a_page_that_is_built_in_a_worker_thread_posts_to_the_servers_loop():
    document = Mock()
    with ThreadPoolExecutor(1) as thread:
        post = thread.submit(PageQueue, document).result()
    post(print)
    document.session_context.server_context.application_context.io_loop.add_callback.assert_called_once()
