"""Surveys whose sites were not put at random: aimed one by one, step-outs, and a second survey of the hot spots."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special

from core.study.change.answer import change_answer
from core.study.run import Run
from core.study.siting.question import answered
from validation import world
from validation.trials import THRESHOLD, Outcome, cluster_sites, status, within
from validation.world import CELL, CELLS, LEVEL, SIDE, Part, analyse, cell_noise, scattered

_STEPS = 400.0 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def aimed_singly(part: Part, random: Generator) -> Outcome:
    """Each site by itself, in a cell whose chance is in proportion to exp(its score)."""
    white = cell_noise(random)
    cells = random.choice(len(CELLS), part.samples, p=special.softmax(world.field_at_cells(white)))
    xy = CELLS[cells] + random.uniform(-CELL / 2, CELL / 2, (part.samples, 2))
    (truth,) = world.truths(part, [xy], white, random)
    logs = LEVEL + truth.measured
    results = analyse(truth.samples(logs), {"exceedance": {"thresholds": [THRESHOLD]}}, random)
    return status(results, np.exp(logs[-len(CELLS) :]), answer="aimed")


def step_outs(part: Part, random: Generator) -> Outcome:
    """Half of the sites are at random. The rest are four steps out from each of the highest of those."""
    first = scattered(part.samples // 2, random)
    around = SIDE - np.abs(SIDE - np.abs(first[:, None] + _STEPS)).reshape(-1, 2)
    (truth,) = world.truths(part, [np.vstack([first, around])], cell_noise(random), random)
    logs = LEVEL + truth.measured
    highest = np.argsort(-logs[: len(first)])[: part.samples // 8]
    stepped = len(first) + len(_STEPS) * highest[:, None] + np.arange(len(_STEPS))
    samples = truth.samples(logs).iloc[[*range(len(first)), *stepped.ravel()]]
    results = analyse(samples, {"exceedance": {"thresholds": [THRESHOLD]}}, random)
    return status(results, np.exp(logs[-len(CELLS) :]), answer="followed")


def aimed_revisit(part: Part, random: Generator) -> Outcome:
    """A random survey, and then one in clusters on what was high. The level has not changed."""
    white = cell_noise(random)
    sites = [scattered(part.samples // 2, random), cluster_sites(part.samples // 2, white, random, preference=1.5)]
    truths = world.truths(part, sites, white, random)
    tables = [truth.samples(LEVEL + truth.measured).assign(year=2000 + 10 * k) for k, truth in enumerate(truths)]
    before, after = (truth.measured[-len(CELLS) :].mean() for truth in truths)
    true_change = 100 * np.expm1(after - before)
    settings = {"data.transform": "log", "data.survey": "year", "change": {}}
    outcome = Outcome()
    with world.uploaded(pd.concat(tables), settings, random) as study:
        run = Run(study)
        for answer in ("unknown", "aimed", "spread"):
            answered_change = change_answer(answered(run, answer))
            change = answered_change.changed.mean
            outcome[answer] = within(list(change.interval), true_change)
            outcome[f"{answer} error"] = (change.value - true_change) / 100
            outcome[f"{answer} width"] = float(np.ptp(change.interval)) / 100
            outcome[f"{answer} doubted"] = float(answered_change.changed.siting_doubt is not None)
    return outcome
