"""Unconditional Gaussian fields of unit variance, at the targets and the samples together."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from core.arrays import Floats
from core.model.covariance import Covariance, Structure
from core.model.families import FAMILIES
from core.progress import report
from core.survey.grid import Grid

_DENSE_POINTS = 2500
_WAVES = 384
_FIELDS_PER_SET_OF_WAVES = 10


def is_dense(points: int, fields: int) -> bool:
    """A factor is exact, and repays its cost when enough fields are drawn from it."""
    return points <= 400 or (points <= _DENSE_POINTS and fields >= points / 8)


def unit_fields(
    structure: Structure,
    covariance: Covariance,
    targets: Floats,
    grid: Grid | None,
    samples: Floats,
    count: int,
    random: np.random.Generator,
) -> Floats:
    """(count, targets + samples), in single precision where they are sums of waves."""
    xy = np.vstack([targets, samples])
    if is_dense(len(xy), count):
        stretched = covariance.stretch(xy - xy.mean(axis=0))
        # Pivoting copes with replicates and with very smooth fields, where a plain factor fails.
        factor, pivots, rank, _ = lapack.dpstrf(structure.correlation(cdist(stretched, stretched)), lower=1, tol=1e-13)
        fields = np.empty((count, len(xy)))
        fields[:, pivots - 1] = random.standard_normal((count, rank)) @ np.tril(factor)[:, :rank].T
        return fields
    return np.vstack(list(_sums_of_waves(structure, covariance, xy, len(targets), grid, count, random)))


def _sums_of_waves(
    structure: Structure,
    covariance: Covariance,
    xy: Floats,
    targets: int,
    grid: Grid | None,
    count: int,
    random: np.random.Generator,
) -> Iterator[Floats]:
    """Σ aₖ cos(ωₖ·x + φₖ), with random phases and one frequency from each of many narrow bands of the spectrum.

    Its covariance is the model's for any range and at any point. Most bands are evenly spaced in log frequency,
    because what is left after conditioning is the fine detail, however little of the whole variance that is.
    """
    origin, extent = xy.mean(axis=0), float(np.hypot(*np.ptp(xy, axis=0)))
    finest = grid.cell if grid else extent / np.sqrt(len(xy))
    narrow = covariance.anisotropy.ratio if covariance.anisotropy else 1.0
    log_frequency, tail = _spectrum(structure.family, structure.shape)
    lowest, highest = np.log(narrow * structure.range / extent), np.log(200 * structure.range / finest)
    spent = np.interp([lowest, highest], log_frequency, tail)
    last = min(np.log(5 * structure.range / finest), np.interp(1e-9 * spent[0], tail[::-1], log_frequency[::-1]))
    # Bands are even in a blend of log frequency, frequency and variance.
    within = np.clip((log_frequency - lowest) / max(last - lowest, 1e-9), 0, 1)
    measure = 0.45 * within + 0.25 * within**4 + 0.3 * (1 - np.maximum(tail, spent[1])) + 1e-9 * log_frequency
    used = log_frequency <= highest
    edges = np.interp(np.linspace(measure[0], measure[used][-1], _WAVES + 1), measure, tail)
    amplitude = np.sqrt(2 * np.maximum(-np.diff(edges), 0))
    for start in range(0, count, _FIELDS_PER_SET_OF_WAVES):
        report("Simulating", start / count)
        size = min(_FIELDS_PER_SET_OF_WAVES, count - start)
        drawn = edges[1:] - np.diff(edges) * random.random(_WAVES)
        radius = np.exp(np.interp(drawn, tail[::-1], log_frequency[::-1])) / structure.range
        # Steps of the golden angle spread neighbouring bands over all directions.
        angle = np.pi * (0.6180339887 * np.arange(_WAVES) + random.random() + 0.1 * random.random(_WAVES))
        frequency = covariance.stretch(np.eye(2)) @ (radius * np.array([np.cos(angle), np.sin(angle)]))
        phases = (amplitude * np.exp(2j * np.pi * random.random((size, _WAVES)))).astype(np.complex64)
        fields = np.empty((size, len(xy)), dtype=np.float32)
        loose = 0 if grid is None else targets
        for first in range(loose, len(xy), 2048):
            waves = _waves((xy[first : first + 2048] - origin) @ frequency)
            fields[:, first : first + 2048] = phases.conj().view(np.float32) @ waves.view(np.float32).T
        if grid is not None:
            # On a grid the waves separate into a factor for the row and one for the column: a matrix product.
            x = grid.west + (np.arange(grid.shape[1]) + 0.5) * grid.cell - origin[0]
            y = grid.south + (np.arange(grid.shape[0]) + 0.5) * grid.cell - origin[1]
            columns, rows = _waves(np.outer(-x, frequency[0])).view(np.float32).T, _waves(np.outer(y, frequency[1]))
            for field, phase in zip(fields, phases, strict=True):
                field[:targets] = ((rows * phase).view(np.float32) @ columns).take(grid.index)
        if edges[-1] > 1e-9:  # frequencies too high to correlate any two points
            fields += np.float32(np.sqrt(edges[-1])) * _white_noise(xy, fields.shape, targets, random)
        yield fields


def _white_noise(xy: Floats, shape: tuple[int, ...], targets: int, random: np.random.Generator) -> Floats:
    """Independent between places, but shared by samples at one place."""
    noise = random.standard_normal(shape, dtype=np.float32)
    samples = xy[targets:, 0] + 1j * xy[targets:, 1]
    noise[:, targets:] = noise[:, targets:][:, np.unique(samples, return_inverse=True)[1]]
    return noise


def _waves(angles: Floats) -> np.ndarray:
    """exp(i · angles) in single precision."""
    single = angles.astype(np.float32)
    waves = np.empty(angles.shape, dtype=np.complex64)
    waves.real, waves.imag = np.cos(single), np.sin(single)
    return waves


@lru_cache(maxsize=256)
def _spectrum(family: str, shape: float) -> tuple[Floats, Floats]:
    """log(ω · range), and the share of the variance above it: 1 − ∫ ρ(u) ω J₁(ωu) du."""
    closed = FAMILIES[family].spectral_tail
    if closed is not None:
        log_frequency = np.linspace(-25, 25, 4001)
        return log_frequency, closed(np.exp(log_frequency), shape)
    log_u = np.linspace(-60, 60, 2**15)
    u = np.exp(log_u)
    # Less the exponential, whose transform is known, the function dies out at both ends, as the transform needs.
    rest = fft.fht(FAMILIES[family].correlation(u, shape) - np.exp(-u), log_u[1] - log_u[0], 1.0)
    tail = np.minimum.accumulate(np.clip((1 + u * u) ** -0.5 - rest, 0, 1))
    return log_u[::4], tail[::4]
