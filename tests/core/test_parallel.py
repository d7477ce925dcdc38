import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from distributed import LocalCluster

from core import cluster as cluster_module
from core import parallel
from core.errors import InputError
from core.model.diagnostics import ladder
from core.model.fitting.maximise import fit_likelihood
from core.model.kernels.recipes import one_survey
from core.progress import Cancelled, listening, report
from core.spatial.sites import Sites
from core.study.model import transforms
from core.study.run import Run
from tests.support import meuse, simulated


def null_statistics():
    fit = fit_likelihood(simulated(60), one_survey())
    divided = Sites.at(fit.data.sites.xy, 0, np.arange(60) % 2)
    return ladder.null_statistics(fit, divided, one_survey().with_regions(), None, 40, 7)


def scores_of_scales():
    return [member.log_score for member in transforms.tried(Run(meuse({"transform": "auto"})))]


def test_the_same_seed_gives_the_same_numbers_in_a_pool(monkeypatch):
    monkeypatch.setattr(parallel, "_WORTH_A_POOL", np.inf)
    here = null_statistics()
    monkeypatch.setattr(parallel, "_WORTH_A_POOL", -1)
    monkeypatch.setattr(parallel, "_cores", lambda: 3)
    assert os.getpid() not in set(parallel.run_tasks(os.getpid, [()] * 4, ""))
    np.testing.assert_array_equal(null_statistics(), here)


@pytest.mark.slow
def test_and_on_a_cluster_that_loses_a_worker():
    here, scores, killed = null_statistics(), scores_of_scales(), []
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        worker = next(iter(cluster.workers.values())).process.process

        def kill_one(doing, fraction):
            if fraction and fraction > 0.3 and not killed:
                killed.append(worker.pid)
                os.kill(worker.pid, 9)

        with parallel.using_cluster(cluster.scheduler_address), listening(kill_one):
            np.testing.assert_array_equal(null_statistics(), here)
            assert scores_of_scales() == pytest.approx(scores, rel=1e-9)
            assert os.getpid() not in set(parallel.run_tasks(os.getpid, [()] * 4, ""))
    assert killed


def test_a_killed_worker_is_named_and_the_next_run_works(monkeypatch):
    monkeypatch.setattr(parallel, "_WORTH_A_POOL", -1)
    monkeypatch.setattr(parallel, "_cores", lambda: 2)
    with pytest.raises(InputError, match="killed during the step 'Simulating'"):
        list(parallel.run_tasks(os._exit, [(1,)] * 4, "Simulating"))
    assert list(parallel.run_tasks(abs, [(-1,), (-2,)], "")) == [1, 2]


def cluster_of(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
    )


def test_a_cluster_with_no_workers_is_refused_until_it_has_one(monkeypatch):
    monkeypatch.setattr(cluster_module, "_PATIENCE", 0.5)
    with cluster_of(0) as cluster, parallel.using_cluster(cluster.scheduler_address):
        with pytest.raises(InputError, match="has had no workers"):
            list(parallel.run_tasks(abs, [(-1,)] * 3, ""))
        monkeypatch.setattr(cluster_module, "_PATIENCE", 100)
        monkeypatch.setattr(parallel, "_limited", [])  # this worker is a thread of this process
        cluster.scale(1)
        assert list(parallel.run_tasks(abs, [(-1,), (-2,)], "")) == [1, 2]


def test_a_lost_scheduler_is_named():
    with cluster_of(0) as cluster, parallel.using_cluster(cluster.scheduler_address):

        def close_it(doing, fraction):
            if doing == "Simulating":
                cluster.close()

        for _ in range(2):
            with pytest.raises(InputError, match=r"scheduler at .* was lost"), listening(close_it):
                list(parallel.run_tasks(abs, [(-1,)] * 3, "Simulating"))


def test_a_bad_scheduler_address_is_named():
    with pytest.raises(InputError, match="nonsense://here"), parallel.using_cluster("nonsense://here"):
        pass


def test_stopping_leaves_the_remaining_work_undone():
    done, stop = [], threading.Event()

    def work(part):
        done.append(part)
        stop.set()
        time.sleep(0.01)

    def listener(*_):
        if stop.is_set():
            raise Cancelled

    with pytest.raises(Cancelled), listening(listener):
        parallel.in_threads(work, 1000, 1, "")
    assert len(done) < 500


@pytest.mark.skipif(os.name != "posix", reason="only there does an orphan get a new parent")
def test_busy_workers_end_when_their_parent_is_killed():
    script = """
import os, time
from core import parallel
parallel._WORTH_A_POOL, parallel._cores = -1, lambda: 2
print(*set(parallel.run_tasks(os.getpid, [()] * 4, "")), flush=True)
list(parallel.run_tasks(time.sleep, [(300,)] * 4, ""))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        workers = [psutil.Process(int(pid)) for pid in parent.stdout.readline().split()]
        parent.kill()
    assert workers
    _, left = psutil.wait_procs(workers, timeout=20)
    running = [worker for worker in left if worker.status() != psutil.STATUS_ZOMBIE]
    for worker in running:
        worker.kill()
    assert running == []


def test_workers_that_are_ready_take_short_tasks_and_drop_one_that_is_no_longer_wanted(monkeypatch, tmp_path):
    monkeypatch.setattr(parallel, "_cores", lambda: 2)
    started = tmp_path / "started"

    def report_for_ever():
        started.touch()
        while True:
            report("Working")

    def until_started(*_):
        if started.exists():
            raise Cancelled

    with ThreadPoolExecutor(1) as thread:  # as a server does
        thread.submit(parallel.start_workers).result()
    started_ahead = {child.pid for child in psutil.Process().children()}
    try:
        with pytest.raises(Cancelled), listening(until_started):
            list(parallel.run_tasks(report_for_ever, [()] * 2, ""))
        workers = set(parallel.run_tasks(os.getpid, [()] * 2, ""))  # which would wait for ever behind the others
        assert workers <= started_ahead
    finally:
        parallel.stop_workers()
    assert not any(map(psutil.pid_exists, workers))
    assert set(parallel.run_tasks(os.getpid, [()] * 2, "")) == {os.getpid()}
