"""Large surveys and grids, through the command line, and the price of the approximations."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import core
from benchmarks.fits import surveys
from benchmarks.measuring import SIDE, Row, Timed, as_table, faster, lattice, peak_memory, survey, timed
from benchmarks.methods import pykrige
from core.model.observations import Observations


def command_line(table: pd.DataFrame, cells: int, sections: str, *flags: str) -> Timed:
    """From file to written results, with no setting chosen. Memory is the peak resident size with all workers."""
    with tempfile.TemporaryDirectory() as name:
        folder, outline = Path(name), [[0, 0], [SIDE, 0], [SIDE, SIDE], [0, SIDE]]
        table.to_csv(folder / "samples.csv", index=False)
        data = '[data]\nfile = "samples.csv"\nvalue = "z"\ncrs = "local"\n' + 'survey = "year"\n' * ("year" in table)
        area = f"[area]\noutline = {outline}\ncell = {SIDE / np.sqrt(cells)}\n"
        (folder / "study.toml").write_text(f"format = 2\n{data}{area}[model]\n{sections}")
        app = Path(__file__).resolve().parent.parent / "app.py"
        command = [sys.executable, str(app), "run", "study.toml", "--out", "out", *flags]
        started, process = time.perf_counter(), subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
        with peak_memory(process.pid) as peak:
            process.wait()
        return Timed(
            time.perf_counter() - started, json.loads((folder / "out/results.json").read_text("utf-8")), peak()
        )


def lognormal(data: Observations) -> pd.DataFrame:
    table = as_table(data).assign(z=np.exp(data.values))
    return table.assign(year=1900 + data.sites.survey) if data.sites.survey.any() else table


def _row(work: str, found: Timed, smaller: Timed | None = None) -> Row:
    """`smaller` is a tenth of the work."""
    sspe, result, met = found.result["validation"]["sspe_mean"], "", found.megabytes < 2000
    if smaller is not None:
        growth = found.seconds / smaller.seconds, found.megabytes / smaller.megabytes
        result, met = "{:.1f} × the time, {:.1f} × the memory".format(*growth), max(growth) <= 15
    return Row(
        work,
        str(found),
        "",
        result,
        "15 ×" if smaller else "2 GB",
        met,
        f"SSPE mean {sspe:.2f}",
        abs(sspe - 1) < 0.15,
    )


def command() -> Iterator[Row]:
    data = survey(1000)
    ours, peer = command_line(lognormal(data), 40_000, ""), timed(partial(pykrige, data, lattice(200)), memory=False)
    gap = abs(ours.result["validation"]["sspe_mean"] - 1)
    work = "`sawgrass run`, 1,000 samples to 40,000 cells, with start-up and report"
    yield faster(work, ours, {"PyKrige's kriging alone": peer}, 2, gap, 0.15, "SSPE mean off by")


def sizes() -> Iterator[Row]:
    limit, quiet = "[exceedance]\nthresholds = [250]\n", "--no-report"
    one = lognormal(survey(200))
    others = {f"z{number}": np.exp(survey(200).values[::-1] * (1 + number / 50)) for number in range(1, 30)}
    few = dict(list(others.items())[:2])
    growths = {
        ("10,000 samples to the area's interval", "100,000 samples"): [
            (lognormal(survey(count)), 20_000, limit) for count in (10_000, 100_000)
        ],
        ("400 sites in 10 surveys, through time", "100 surveys"): [
            (lognormal(surveys(400, count, True)), 20_000, f"{limit}[time]") for count in (10, 100)
        ],
        ("1,000 samples to 100,000 cells", "a million cells"): [
            (lognormal(survey(1000)), count, "") for count in (10**5, 10**6)
        ],
        ("3 analytes of 200 samples", "30 analytes"): [
            (one.assign(**own), 20_000, f"{limit}[analytes]\noverview = true") for own in (few, others)
        ],
    }
    for (first, second), (small, large) in growths.items():
        yield _row(first, found := command_line(*small, quiet))
        yield _row(f"The same for {second}", command_line(*large, quiet), found)


def monitoring() -> Iterator[Row]:
    sections = "[exceedance]\nthresholds = [250]\n[change]\n[time]"
    yield _row(
        "100 sites in 100 surveys: area, change and time",
        command_line(lognormal(surveys(100, 100, True)), 20_000, sections, "--no-report"),
    )


def approximation() -> Iterator[Row]:
    """The whole path, by the approximate solver and by the exact one. Differences are in widths of the interval."""
    one, many = survey(3000), surveys(150, 20, True)
    amounts = lognormal(one)
    tables = {
        "amounts": (amounts, 250, "log"),
        "zeros": (as_table(one).assign(z=np.maximum(one.values - 5, 0) ** 2), 0.2, "sqrt"),
        "counts": (as_table(one).assign(z=np.round(np.exp(one.values - 4.5))), 2, "log"),
        "presences": (as_table(one).assign(z=(one.values > 5.3) * 1), 0, "none"),
        "classes": (
            as_table(one).assign(z=np.array([0, 3, 15, 37.5])[np.digitize(one.values, [4.5, 5.3, 6])]),
            3,
            "sqrt",
        ),
        "non-detects": (amounts.assign(z=amounts.z.astype(object).where(amounts.z > 90, "<90")), 250, "log"),
        "20 surveys": (lognormal(many), 250, "log"),
    }
    for name, (table, limit, transform) in tables.items():
        wanted = {"data.value": "z", "data.crs": "local", "data.transform": transform, "exceedance.thresholds": [limit]}
        study = core.new_study(table, wanted | {"area.cell": 200}).edit({"dependence": None, "time": None})
        exact, near = (core.run(study.edit({"model.approximate": flag})) for flag in (False, True))
        a, b = (own.tables["predictions"] for own in (exact, near))
        if name == "presences":  # their latent scale is arbitrary, about its cut at a half
            b["mean"] = 0.5 + (b["mean"] - 0.5) * np.sqrt(a["variance"].mean() / b["variance"].mean())
        shift = np.abs(a["mean"] - b["mean"]) / np.sqrt(a["variance"])
        figures = {"share": [own.summary["exceedance"][0] for own in (exact, near)]}
        figures |= {"difference": [own.summary["change"] for own in (exact, near)]} if study.change else {}
        gaps = {key: abs(x[key] - y[key]) / np.ptp(x[f"{key}_interval"]) for key, (x, y) in figures.items()}
        words = f"maps off by {shift.mean():.2g} standard errors on average, {shift.max():.2g} at most; " + "; ".join(
            f"{'the area' if key == 'share' else 'the change'} by {gap:.0%} of its interval's width"
            for key, gap in gaps.items()
        )
        yield Row(
            f"Approximate against exact, n = 3,000, {name}",
            "",
            "",
            "",
            "",
            True,
            words,
            shift.mean() < 0.15 and max(gaps.values()) < 0.3,
        )
