"""The peak of an approximate likelihood in few evaluations, since each takes seconds and gives no gradient.

That likelihood is a sum over samples. The same differences that give its slope give each sample's, and their outer
product is an estimate of the curvature (Berndt, Hall, Hall and Hausman), which BFGS then corrects.
"""

from collections.abc import Callable

import numpy as np

from core.arrays import Flags, Floats
from core.model.likelihood import Evaluation

_ENOUGH = 0.005
"""The gain in log-likelihood that another step must promise; less, while the last one still gained much."""


def climb_by_scoring(
    evaluate: Callable[[Floats], Evaluation], position: Floats, bounds: Floats
) -> tuple[Floats, Evaluation, bool]:
    """The best position within (parameters, 2) bounds, its evaluation, and whether the search settled."""
    (low, high), found = bounds.T, evaluate(position)
    curvature: Floats = np.empty(0)
    last, gained = None, np.inf
    if not np.isfinite(found.log_likelihood):
        return position, found, False
    for _ in range(60):
        nudges = np.where(position < high - 1e-5, 1e-6, -1e-6)
        moved = [evaluate(position + nudge) for nudge in np.diag(nudges)]
        slope = (np.array([item.log_likelihood for item in moved]) - found.log_likelihood) / nudges
        if not np.isfinite(slope).all():
            break
        if last is None:
            scores = (np.array([item.terms for item in moved]) - found.terms) / nudges[:, None]
            # A few wild values would overstate the curvature, and the search would stop short.
            scores = np.clip(scores, *np.quantile(scores, [0.002, 0.998], axis=1)[:, :, None])
            curvature = scores @ scores.T + 0.01 * np.eye(len(position))
        elif (fall := last[1] - slope) @ (taken := position - last[0]) > 0:
            expected = curvature @ taken
            curvature += np.outer(fall, fall) / (fall @ taken) - np.outer(expected, expected) / (expected @ taken)
        last, step = (position, slope), _newton_step(curvature, slope, position <= low, position >= high)
        if slope @ step / 2 < _ENOUGH / (1 if gained < 10 * _ENOUGH else 20):
            return position, found, True
        for length in 0.4 ** np.arange(8) / max(np.abs(step).max() / 1.5, 1):
            trial = np.clip(position + length * step, low, high)
            if (there := evaluate(trial)).log_likelihood > found.log_likelihood:
                position, found, gained = trial, there, there.log_likelihood - found.log_likelihood
                break
        else:
            return position, found, bool(slope @ step / 2 < 100 * _ENOUGH)
    return position, found, False


def _newton_step(curvature: Floats, slope: Floats, at_low: Flags, at_high: Flags) -> Floats:
    """Parameters that would leave the box stay on their bounds."""
    step, free = slope, np.ones(len(slope), dtype=bool)
    for _ in range(len(slope) + 1):
        free &= ~((at_low & (step < 0)) | (at_high & (step > 0)))
        step = np.zeros(len(slope))
        step[free] = np.linalg.solve(curvature[np.ix_(free, free)], slope[free])
    return step
