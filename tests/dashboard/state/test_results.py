"""Whose folder results go to, and what a restart then repeats."""

import json
import zipfile

import numpy as np
import pytest

from core.io.source import Source
from core.model.fitting.maximise import Optimiser
from core.predict import simulation
from core.progress import report
from core.study.bundle import save_study
from core.study.results.results import collect
from dashboard.serving.next_tabs import errands
from dashboard.state.examples import example
from dashboard.state.folder import StateFolder
from dashboard.state.results import StoredResults, common_results
from dashboard.state.session import Session
from dashboard.state.storage import Store
from dashboard.state.work import Step, Work
from tests.programmes import sampled, scattered, uploaded

CALLS = []


def zeros(count):
    CALLS.append(count)
    report("Counting")
    return np.zeros(count)


def after_restart(state, study, visitor="one", key="own"):
    common_results.cache_clear()
    store = Store(state, visitor)
    results = StoredResults(state, store.folder, served=None)
    return Session(Work((Step(study, key),)), store, lambda callback: callback(), results)


def shown(session):
    return session.run_of(session.study)


@pytest.fixture
def state(tmp_path):
    CALLS.clear()
    state = StateFolder(tmp_path / "state", quota_mb=100)
    state.check()
    return state


def test_a_restart_repeats_no_fit_and_no_simulation_and_nothing_changes_a_digit(state, monkeypatch):
    random = np.random.default_rng(0)
    table = sampled(random, [scattered(random, 15)] * 3, "year")
    study = uploaded(table, {"area.cell": 90, "exceedance.simulations": 20, "change": {}, "time": {}}).study
    afresh = json.dumps(collect(after_restart(state, study, "another").run).summary)
    run = shown(after_restart(state, study))
    for errand in errands(study, "Design"):
        if errand.tab in ("Time", "Change", "Area", "Model"):
            errand.work(run)
    assert json.dumps(collect(run).summary) == afresh

    monkeypatch.delattr(Optimiser, "optimise")
    monkeypatch.delattr(simulation, "simulate_into")
    assert json.dumps(collect(shown(after_restart(state, study))).summary) == afresh


def test_visitors_share_the_results_of_an_unchanged_example_and_no_others(state):
    meuse = example("meuse")
    for visitor in ("one", "another"):
        session = after_restart(state, meuse, visitor, key="meuse")
        shown(session).cache(zeros, 1)
        session.run.cache(zeros, 2)  # as the reading of an upload does, whatever study is open
        session.edit({"seed": 9})
        shown(session).cache(zeros, 3)
    assert CALLS == [1, 2, 3, 2, 3]


def test_deleting_a_study_deletes_the_results_and_those_still_to_come(state):
    session = after_restart(state, example("meuse").edit({"seed": 9}))
    run = shown(session)
    run.cache(zeros, 1)
    assert list(session.store.folder.glob("results/*"))
    session.delete()
    run.cache(zeros, 2)
    assert not list(session.store.folder.glob("results/*"))


def test_results_give_way_to_an_upload(state):
    session = after_restart(StateFolder(state.root, quota_mb=1), example("meuse"))
    session.run.cache(zeros, 50_000)
    assert list(session.store.folder.glob("results/*"))
    session.store.keep_file("large.csv", bytes(900_000))
    assert sum(file.stat().st_size for file in session.store.folder.rglob("*") if file.is_file()) <= 1_000_000


def test_a_saved_study_brings_no_results_in(state, tmp_path):
    session = after_restart(state, example("meuse"))
    session.run.cache(zeros, 1)
    (result,) = session.store.folder.glob("results/*")
    saved = tmp_path / "meuse.sawgrass"
    save_study(session.study, saved)
    with zipfile.ZipFile(saved, "a") as archive:
        assert not [name for name in archive.namelist() if result.name in name]
        archive.write(result, f"results/{result.name}")
    other = after_restart(state, example("meuse"), "another")
    other.open(other.store.open_saved_study(Source.at(saved, "study")))
    shown(other).cache(zeros, 1)
    assert CALLS == [1, 1]
