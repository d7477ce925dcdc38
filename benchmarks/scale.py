"""Large surveys and grids, through the command line, and the price of the approximations."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measuring import SIDE, Row, Timed, as_table, lattice, survey
from core.model.form import Form
from core.model.likelihood import Likelihood
from core.model.maximise import fit_likelihood
from core.model.solvers import Vecchia
from core.predict.kriging import Places
from core.predict.neighbours import kriging_of
from core.survey.sites import Sites


def _command_line(samples: int, cells: int, more: str = "") -> Timed:
    """From file to written results. Memory is the peak resident size of the process and its workers together."""
    with tempfile.TemporaryDirectory() as name:
        folder, outline = Path(name), [[0, 0], [SIDE, 0], [SIDE, SIDE], [0, SIDE]]
        as_table(survey(samples)).to_csv(folder / "samples.csv", index=False)
        area = f"[area]\noutline = {outline}\ncell = {SIDE / np.sqrt(cells)}\n"
        (folder / "study.toml").write_text(
            f'format = 1\n[data]\nfile = "samples.csv"\nvalue = "z"\n{area}[model]\n{more}'
        )
        app = Path(__file__).resolve().parent.parent / "app.py"
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, app, "run", "study.toml", "--out", "out"], cwd=folder, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(item.memory_info().rss for item in (process, *process.children(recursive=True))))
            time.sleep(0.05)
        return Timed(
            time.perf_counter() - started, json.loads((folder / "out/results.json").read_text("utf-8")), peak / 1e6
        )


def _row(work: str, found: Timed, target: str, met: bool, result: str = "") -> Row:
    sspe = found.result["validation"]["sspe_mean"]
    return Row(work, str(found), "", result, target, met, f"SSPE mean {sspe:.2f}", abs(sspe - 1) < 0.1)


def sizes() -> Iterator[Row]:
    small, large = _command_line(10_000, 250_000), _command_line(100_000, 250_000)
    growth = large.seconds / small.seconds
    yield _row("10,000 samples to 250,000 cells", small, "", True)
    met = large.megabytes < 2000 and large.seconds < 150 and growth <= 15
    yield _row(
        "100,000 samples to 250,000 cells", large, "2 GB, about 120 s, 15 × the time", met, f"{growth:.1f} × the time"
    )
    found = _command_line(1000, 1_000_000)
    yield _row("1,000 samples to a million cells", found, "1.5 GB", found.megabytes < 1500)
    found = _command_line(200, 40_000, "[exceedance]\nthresholds = [5.5]\nsimulations = 1000")
    yield _row("1,000 fields of 40,000 cells", found, "1 GB", found.megabytes < 1000)


def approximation() -> Iterator[Row]:
    data, xy = survey(3000), lattice(50)
    places, near = Places(Sites.at(xy), np.ones((len(xy), 1))), fit_likelihood(replace(data, solver=Vecchia), Form())
    exact = fit_likelihood(data, Form(), near=[near.covariance])
    loss = exact.log_likelihood - Likelihood(data)(near.covariance).log_likelihood
    a, b = (kriging_of(fit.covariance, fit.data).predict(places) for fit in (exact, near))
    shift, ratio = np.abs(a.mean - b.mean) / np.sqrt(a.variance), np.abs(np.sqrt(b.variance / a.variance) - 1).max()
    words = (
        f"exact likelihood lower by {loss:.2g}; predictions off by {shift.mean():.2g} standard errors on average and "
        f"{shift.max():.2g} at most; standard errors off by {ratio:.1%} at most"
    )
    yield Row(
        "Vecchia and neighbours against exact, n = 3,000",
        "",
        "",
        "",
        "",
        True,
        words,
        loss < 0.5 and shift.max() < 0.25,
    )
