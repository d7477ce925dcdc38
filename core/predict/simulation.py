"""Conditional simulation: an unconditional field, corrected by kriging its misfit at the samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import Floats, Ints
from core.model.covariance import Covariance, revisits
from core.model.observations import Observations
from core.parallel import run_tasks, streams
from core.predict.fields import is_dense, unit_fields
from core.predict.kriging import Kriging, Places
from core.predict.neighbours import NeighbourKriging, Weights
from core.survey.grid import Grid
from core.survey.sites import Sites

SMOOTH_FIELDS = 200
_BATCH_ELEMENTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Fields:
    """(surveys, fields, targets) on the model's scale, NaN where there is no prediction."""

    values: Floats
    """New measurements, so with the nugget."""
    smooth: Floats
    """The first `SMOOTH_FIELDS` of them without it."""
    method: str


@dataclass(frozen=True, eq=False)
class _Job:
    data: Observations
    places: Sequence[Places]
    grid: Grid | None
    uncertain_sill: bool
    trend_rows: Ints | None
    weights: Sequence[Weights] | None
    """For each survey's places, where kriging is from neighbours."""


def simulate(
    covariances: Sequence[Covariance],
    data: Observations,
    places: Sequence[Places],
    grid: Grid | None,
    count: int,
    seed: int,
    uncertain_sill: bool = False,
    trend_rows: Ints | None = None,
) -> Fields:
    """The covariances share the fields equally; `places` are the targets in each survey.

    With `uncertain_sill` each field draws its variance from the posterior, which makes them multivariate t.
    """
    points = len(places[0]) + len(data)
    shares = [np.arange(first, count, len(covariances)) for first in range(min(len(covariances), count))]
    dense = is_dense(points, len(shares[-1]))
    batches = [
        (covariance, numbers)
        for covariance, share in zip(covariances, shares, strict=False)
        for numbers in np.array_split(share, 1 if dense else -(-len(share) * points // _BATCH_ELEMENTS))
        if len(numbers)
    ]
    if trend_rows is not None:
        trend_rows = np.argsort(data.order())[trend_rows]
    data = data[data.order()]
    weights = None
    if data.approximate:  # finding them is slow, so all batches share them
        (covariance,) = covariances
        weights = list(map(NeighbourKriging(covariance, data).weights, places))
    job = _Job(data, places, grid, uncertain_sill, trend_rows, weights)
    tasks = [
        (job, covariance, numbers, stream)
        for (covariance, numbers), stream in zip(batches, streams(seed, "fields", len(batches)), strict=True)
    ]
    values = np.empty((len(places), count, len(places[0])), dtype=np.float32)
    smooth = np.empty((len(places), min(count, SMOOTH_FIELDS), len(places[0])), dtype=np.float32)
    for (_, numbers), (with_nugget, without) in zip(batches, run_tasks(_batch, tasks, "Simulating maps"), strict=True):
        values[:, numbers], smooth[:, numbers[: without.shape[1]]] = with_nugget, without
    return Fields(values, smooth, "dense factor" if dense else "spectral sum")


def _batch(job: _Job, covariance: Covariance, numbers: Ints, stream: np.random.SeedSequence) -> tuple[Floats, Floats]:
    random, data, places, grid = np.random.default_rng(stream), job.data, job.places, job.grid
    kriging = None if job.weights else Kriging(covariance, data, job.trend_rows)
    interpolators: Sequence[Callable[[Floats], Floats]] = (
        [partial(kriging.interpolate, own) for own in places] if kriging else job.weights or ()
    )
    count, targets, samples = len(numbers), len(places[0]), data.sites
    fields = np.zeros((len(places), count, targets), dtype=np.float32)
    at_samples = _sample_nuggets(covariance, samples, count, random)
    for structure in covariance.structures:
        for loading in _root(structure.sill).T:
            if loading.any():
                unit = unit_fields(structure, covariance, places[0].sites.xy, grid, samples.xy, count, random)
                at_samples += unit[:, targets:] * loading[samples.survey] * covariance.scale(samples)
                for field, own in zip(fields, places, strict=True):
                    field += unit[:, :targets] * (loading[own.sites.survey] * covariance.scale(own.sites)).astype(
                        np.float32
                    )
    imputation, spread = numbers % data.values.shape[1], np.ones((count, 1))
    if job.uncertain_sill and kriging is not None:
        squares = np.sum(kriging.gls.white_residuals() ** 2, axis=0)[imputation]
        spread = np.sqrt(squares / random.chisquare(len(data) - data.trend.shape[1], count))[:, None]
        fields *= spread.astype(np.float32)
    misfit = data.values[:, imputation] - (spread * at_samples).T
    for field, interpolate in zip(fields, interpolators, strict=True):
        field += interpolate(misfit)
    smooth = fields[:, numbers < SMOOTH_FIELDS]
    for loading in _root(covariance.nugget).T:
        noise = random.standard_normal((count, targets), dtype=np.float32) * spread.astype(np.float32)
        for field, own in zip(fields, places, strict=True):
            field += noise * (loading[own.sites.survey] * covariance.scale(own.sites)).astype(np.float32)
    return fields, smooth


def _root(matrix: Floats) -> Floats:
    """A with AAᵀ = matrix, also where that is singular."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(np.where(eigenvalues > 1e-12 * eigenvalues.max(), eigenvalues, 0))


def _sample_nuggets(covariance: Covariance, samples: Sites, count: int, random: np.random.Generator) -> Floats:
    nugget = Covariance(covariance.nugget, scales=covariance.scales)
    noise = random.standard_normal((count, len(samples)))
    nuggets = noise * np.sqrt(nugget.paired(samples, samples))
    twice = np.unique(revisits(samples).first)
    if len(twice):
        matrix = nugget.among(samples[twice])
        nuggets[:, twice] = (
            noise[:, twice] @ np.linalg.cholesky(matrix + 1e-12 * covariance.sill.max() * np.eye(len(twice))).T
        )
    return nuggets
