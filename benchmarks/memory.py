"""The memory of one window over many edits. It runs in a process of its own, with a real tab and no browser."""

import gc
import json
import queue
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil
from bokeh.document import Document

from benchmarks.measuring import Row
from core.parallel import one_blas_thread
from dashboard.cli import GC_THRESHOLD
from dashboard.plots.viewport import Viewport
from dashboard.state.examples import example
from dashboard.state.folder import StateFolder
from dashboard.state.memory import return_memory
from dashboard.state.results import StoredResults
from dashboard.state.session import Session
from dashboard.state.storage import Store
from dashboard.state.work import Step, Work
from dashboard.tabs.area.overview import AreaOverview

_EDITS = 200
_EDITS_PER_SIMULATION = 6


def _megabytes() -> float:
    return psutil.Process().memory_info().rss / 1e6


def _sizes(state: StateFolder) -> list[float]:
    """The megabytes at first, and after each edit: a limit, or now and then a seed, which draws new maps."""
    posted: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
    store = Store(state, "visitor")
    work = Work((Step(example("meuse"), "meuse"),))
    session = Session(work, store, posted.put, StoredResults(state, store.folder, served=None))
    part = AreaOverview(session, Viewport())
    document = Document()
    document.add_root(part.view.get_root(document))
    part.activate(True)
    sizes = []
    for number in range(_EDITS + 1):
        if number % _EDITS_PER_SIMULATION:
            session.edit({"exceedance.thresholds": [300.5 + number]})
        elif number:
            session.edit({"seed": 100 + number})
        while "busy" in part.view.css_classes:
            posted.get()()
        assert "done" in part.view.css_classes
        sizes.append(_megabytes())
    session.close()
    return sizes


def edits() -> Iterator[Row]:
    printed = subprocess.run([sys.executable, "-m", __name__], check=True, stdout=subprocess.PIPE).stdout
    *sizes, afterwards = json.loads(printed)
    quarter = _EDITS // 4
    peaks = [max(sizes[start + 1 : start + quarter + 1]) for start in range(0, _EDITS, quarter)]
    growth = peaks[-1] / peaks[-2] - 1
    yield Row(
        work=f"Memory over {_EDITS} edits: the most in each {quarter}",
        ours=", ".join(f"{peak:.0f}" for peak in peaks) + " MB",
        against=f"{sizes[0]:.0f} MB before the edits, {afterwards:.0f} MB once the window is closed",
        result=f"{growth:+.1%} in the last {quarter}",
        target="at most +5%",
        met=growth <= 0.05,
        agreement="",
    )


if __name__ == "__main__":
    gc.set_threshold(GC_THRESHOLD)
    with tempfile.TemporaryDirectory() as folder, one_blas_thread():
        while_editing = _sizes(StateFolder(Path(folder)))
    return_memory()
    print(json.dumps([*while_editing, _megabytes()]))
