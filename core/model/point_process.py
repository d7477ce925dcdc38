"""What the places of aimed sites say of the field: preferential sampling, as a log-Gaussian Cox process.

The count of sites in each quadrat is Poisson, with the log intensity α + βS + T. S is the quadrat's mean of the
standardised field, which is N(m, C) given the values, and β is the strength of the aim. T is clustering that has
nothing to do with the values. Given the counts too, the field's mean moves by β C a, with a the counts less their
fitted means. See Diggle, Menezes and Su (2010), Applied Statistics 59, 191–232.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from core.arrays import Floats
from core.spatial.quadrats import Quadrats

STRENGTHS = np.array([0, 0.4, 0.8, 1.3, 2])
"""β: ground that is higher by one standard deviation is exp(β) times as likely to be sampled."""
_PRIOR_IF_AIMED = np.array([0.05, 0.15, 0.25, 0.3, 0.25])
_PRIOR_IF_UNKNOWN = np.array([0.6, 0.1, 0.1, 0.1, 0.1])
_MAY_BE_STEP_OUTS = 0.6
"""The weight that no allowance keeps until the user has said, since step-outs look just like aimed sites.

The rest decides how far an interval reaches beyond that with no allowance, which it always holds."""
_VARIANCE_OF_LEVEL = 4.0
_OTHER_CLUSTERING = ((0.02, 0.1), (0.7, 0.04), (0.7, 0.15), (3.0, 0.06))
"""The variances of T, each with its range as a share of the ground's extent."""
_MOST_STEPS = 40
_SETTLED = 0.01
"""The gain in log posterior at which Newton's method stops."""


@dataclass(frozen=True, eq=False)
class Preference:
    """What one set of counts says, under each of the `STRENGTHS`."""

    log_evidence: Floats
    loads: Floats
    """(quadrats, strengths): β a, by which C is multiplied."""

    def weights(self, *, is_aimed: bool) -> Floats:
        """The weight of each strength, for sites that are known to be aimed, or else of which nothing is known."""
        if is_aimed:
            return special.softmax(self.log_evidence + np.log(_PRIOR_IF_AIMED))
        weights = (1 - _MAY_BE_STEP_OUTS) * special.softmax(self.log_evidence + np.log(_PRIOR_IF_UNKNOWN))
        weights[0] += _MAY_BE_STEP_OUTS
        return weights


@dataclass(frozen=True, eq=False)
class Mode:
    """Laplace's approximation to the log intensity, given the counts."""

    log_intensity: Floats
    excess: Floats
    """The counts less their fitted means."""
    log_evidence: float
    """Without the counts' factorials, which all models share."""


def preference(quadrats: Quadrats, counts: Floats, *, mean: Floats, covariance: Floats) -> Preference:
    """Weighs each strength of aim. `mean` and `covariance` are m and C, with the field's sign turned for low values."""
    # Sites are drawn by how ground compares with the rest, so their number says nothing of the field's level.
    centring = np.eye(len(quadrats)) - quadrats.shares
    contrasts = centring @ covariance @ centring.T
    unrelated = [variance * np.exp(-quadrats.distances / size) for variance, size in _OTHER_CLUSTERING]
    starts = [np.log((counts + counts.sum() * quadrats.shares) / 2)] * len(unrelated)
    log_evidence = []
    loads = []
    for strength in STRENGTHS:
        expected = np.log(counts.sum()) + special.log_softmax(np.log(quadrats.shares) + strength * mean)
        of_field = _VARIANCE_OF_LEVEL + strength**2 * contrasts
        modes = [
            laplace(counts, mean=expected, covariance=of_field + other, start=start)
            for other, start in zip(unrelated, starts, strict=True)
        ]
        starts = [mode.log_intensity for mode in modes]
        log_evidence.append(special.logsumexp([mode.log_evidence for mode in modes]))
        likeliest = max(modes, key=lambda mode: mode.log_evidence)
        loads.append(strength * likeliest.excess @ centring)
    return Preference(np.array(log_evidence), np.transpose(loads))


def laplace(counts: Floats, *, mean: Floats, covariance: Floats, start: Floats) -> Mode:
    """The mode of a normal log intensity with this prior, by Newton's method from the log intensity `start`.

    The log intensity is kept as mean + covariance @ excess, so that the covariance is never inverted.
    """

    def log_posterior(excess: Floats) -> float:
        departure = covariance @ excess
        log_intensity = mean + departure
        return float(counts @ log_intensity - np.exp(np.minimum(log_intensity, 50)).sum() - excess @ departure / 2)

    excess = np.zeros(len(counts))
    reached = log_posterior(excess)
    log_intensity = start
    for number in range(_MOST_STEPS):
        root = np.exp(log_intensity / 2)
        matrix = root[:, None] * covariance * root
        matrix.flat[:: len(matrix) + 1] += 1
        factor = linalg.cho_factor(matrix, lower=True, overwrite_a=True, check_finite=False)
        working = root**2 * (log_intensity - mean - 1) + counts
        step = working - root * linalg.cho_solve(factor, root * (covariance @ working), check_finite=False) - excess
        for _ in range(_MOST_STEPS):
            if log_posterior(excess + step) >= reached:
                break
            step /= 2
        excess = excess + step
        before = reached
        reached = log_posterior(excess)
        log_intensity = mean + covariance @ excess
        if number and reached - before < _SETTLED:  # the first step is from elsewhere than `excess`
            break
    return Mode(log_intensity, excess, log_evidence=reached - float(np.log(factor[0].diagonal()).sum()))
