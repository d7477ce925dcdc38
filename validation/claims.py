"""What is claimed of each trial's outcomes, and whether it holds over many surveys."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from core.parallel import run_tasks, streams
from validation import boreholes, cleanup, compliance, lands, layers, monitoring, probability, siting, spill, trials
from validation.trials import Outcome, Trial
from validation.world import Part

PARTS = Part(50, 0.1), Part(50, 0.5), Part(200, 0.1), Part(200, 0.5)
HEADER = "| Claim | Must be | All | n = 50, small nugget | 50, large | 200, small | 200, large |\n" + "|---" * 7 + "|"
_SURVEYS_PER_TASK = 5
_SHARE_OF_SURVEYS: dict[Trial, float] = {trials.ladder: 0.2, monitoring.drifting: 2, cleanup.dig_works: 0.3}
"""In the ladder every survey is 20 fits. Under drift a zone's cover lies near its bound, and takes more to judge."""


@dataclass(frozen=True)
class Claim:
    """About the mean of one outcome, in per cent. With no bounds it is only shown."""

    words: str
    outcome: str
    bounds: tuple[float, float] | None = None


def _wrong_model(words: str, warning: str) -> tuple[Claim, ...]:
    return Claim(f"{words}: point", "point"), Claim("… area", "area"), Claim("… warned", warning)


def _not_gaussian(words: str) -> tuple[Claim, ...]:
    return Claim(f"{words}: area", "area", (83, 100)), Claim("… its width", "width"), Claim("… mean", "mean")


def _not_aimed(words: str) -> tuple[Claim, ...]:
    return (
        Claim(f"{words}: area, unanswered", "area"),
        Claim("… cover lost to the allowance", "lost", (-100, 0)),
        Claim("… asked", "asked"),
        Claim("… area, answered", "told area"),
    )


def _compliance(words: str) -> tuple[Claim, ...]:
    return (
        Claim(f"{words}: the spatial bound holds", "spatial", (90, 100)),
        Claim("… that of a quarter of the area", "zone", (88, 100)),
        Claim("… the recommended UCL", "usual"),
        Claim("… a pass, with the true mean just over the limit", "false pass", (0, 5)),
        Claim("… a pass, with the true mean at half the limit", "useful"),
    )


def _through_time(words: str) -> tuple[Claim, ...]:
    return (
        Claim(f"{words}: a zone's change", "zone", (86, 96)),
        Claim("… the slope of the mean", "slope", (86, 96)),
        Claim("… the slope of the area", "area slope", (86, 100)),
    )


def _plans(words: str) -> tuple[Claim, ...]:
    return (
        Claim(f"{words}: a plan for the mean, 90% sure, meets it", "met", (80, 100)),
        Claim("… the ground that it digs", "dug"),
        Claim("… that would do if all were known", "least"),
        Claim("… interval of the mean afterwards", "after"),
        Claim("… a plan for the limit leaves at most a tenth over it", "limit met", (80, 100)),
        Claim("… the ground that it digs", "limit dug"),
        Claim("… what it leaves is under the interval's upper end", "left"),
    )


def _in_depth(words: str) -> tuple[Claim, ...]:
    return (
        Claim(f"{words}: interval of the volume", "volume", (85, 100)),
        Claim("… its width", "width"),
        Claim("… of a layer's volume", "layer"),
        Claim("… of the mean", "mean"),
        Claim("… at a point", "point"),
        Claim("… all is clean under the depth to clean ground, 90% sure", "clean", (88, 100)),
        Claim("… the chance anywhere in a column, less the true share", "anywhere"),
    )


CLAIMS: dict[Trial, tuple[Claim, ...]] = {
    trials.lognormal: (
        Claim("Lognormal: interval of the area", "area", (86, 96)),
        Claim("… its width", "width"),
        Claim("… of the mean", "mean"),
        Claim("… at a point", "point", (87, 93)),
        Claim("False announcement of a surprise", "surprise", (0, 3)),
        Claim("False warning of heavy tails", "tails"),
        Claim("False warning of clusters", "clusters"),
        Claim("False warning of a trend", "trend"),
        Claim("Random sites: cover lost to the allowance", "lost", (-100, 0)),
        Claim("… asked", "asked"),
    ),
    trials.non_detects: _not_gaussian("With 30% non-detects"),
    lands.plume: _not_gaussian("A plume on a background"),
    lands.two_classes: _not_gaussian("Two land classes"),
    lands.zeros: _not_gaussian("Zeros"),
    lands.counts: _not_gaussian("Counts"),
    lands.presences: _not_gaussian("Presences")[:2],
    layers.covariates: (
        Claim("Useful, bent and useless covariates: area", "area", (86, 100)),
        Claim("… mean", "mean"),
        Claim("… point", "point"),
        Claim("… the cut in the error that is claimed", "claimed"),
        Claim("… the cut at hidden places", "gain"),
        Claim("… the first less the second, within a fifth of that", "excess", (-5, 5)),
        Claim("… they are said to help", "helps"),
        Claim("… the useful ones' share of the credit", "useful share"),
    ),
    layers.useless_covariates: (
        Claim("Six useless covariates: area", "area", (86, 100)),
        Claim("… the cut in the error that is claimed", "claimed"),
        Claim("… the cut at hidden places", "gain"),
        Claim("… they are said to help", "helps", (0, 10)),
    ),
    layers.anisotropic: (
        Claim("Ranges of 4 to 1: area", "area", (86, 100)),
        Claim("… point", "point"),
        Claim("… the cut in the error, against no direction", "gain"),
        Claim("… the direction is found within 20°", "angle"),
    ),
    monitoring.steady: _through_time("The pattern barely changes"),
    monitoring.drifting: _through_time("The pattern drifts"),
    monitoring.wells: (
        Claim("Wells with no trend: any called rising or falling", "called", (0, 12)),
        Claim("… interval of the area", "area", (83, 100)),
        Claim("… of its slope", "slope"),
        Claim("… a surprise announced in the last survey", "surprise", (0, 3)),
    ),
    spill.spill: (
        Claim("A spill at one well: it is named", "named", (90, 100)),
        Claim("… its cell is likelier over the limit than not", "shown", (90, 100)),
        Claim("… interval of the area", "area", (83, 100)),
        Claim("… of the mean", "mean"),
    ),
    cleanup.dig_lognormal: _plans("Lognormal"),
    cleanup.dig_skewed: _plans("Very skewed"),
    cleanup.dig_plume: _plans("A plume"),
    cleanup.dig_two_classes: _plans("Two land classes"),
    cleanup.dig_zeros: _plans("Zeros"),
    cleanup.dig_works: _plans("The former works, in depth"),
    cleanup.step_outs: (
        Claim("20 step-outs in a plume: the ground that they promise to save", "promised"),
        Claim("… that they save", "saved"),
        Claim("… the plan made with them meets its goal", "met", (80, 100)),
    ),
    probability.probability: (
        Claim("Design weights: interval of the share", "share", (86, 96)),
        Claim("… of a rare share", "rare", (86, 96)),
        Claim("… of the mean", "mean", (86, 96)),
        Claim("… of a zone's share", "zone", (86, 96)),
        Claim("… of the mean's change", "mean change", (86, 96)),
        Claim("… of the share's change", "share change", (86, 96)),
    ),
    boreholes.layered_ground: _in_depth("Lognormal, falling with depth"),
    boreholes.sinking_spill: _in_depth("Made ground and a spill"),
    compliance.skewed_mean: _compliance("A skewed mean"),
    compliance.hidden_spots: _compliance("Small hot spots"),
    trials.bayesian: (
        Claim("Interval of the area, Bayesian", "area", (86, 94)),
        Claim("Interval at a point, Bayesian", "point"),
    ),
    trials.mean_change: (Claim("The pair: interval of the mean change", "mean", (86, 94)),),
    trials.regions: (
        Claim("Change at a point under regions: edge", "regions edge", (86, 94)),
        Claim("… interior", "regions interior", (86, 94)),
        Claim("The same under the stationary model: edge", "stationary edge"),
        Claim("… interior", "stationary interior"),
    ),
    trials.pure_nugget: (Claim("Pure-nugget test at 5% rejects a true null", "rejects", (3, 7)),),
    trials.ladder: (Claim("M2 against M5 at 5% rejects a true null", "rejects", (1, 10)),),
    trials.design: (
        Claim("A design's squared error, of its criterion", "achieved", (90, 110)),
        Claim("Its criterion, of the grid's", "grid", (0, 100)),
        Claim("… of random designs'", "random", (0, 100)),
    ),
    trials.heavy_tails: _wrong_model("Heavy tails", "tails"),
    trials.missed_trend: _wrong_model("A missed trend", "trend"),
    trials.hot_spots: (
        Claim("Clusters on high values: area, with no allowance", "unaware area"),
        Claim("… unanswered", "area", (83, 100)),
        Claim("… its width", "width"),
        Claim("… answered", "told area", (83, 100)),
        Claim("… its width", "told width"),
        Claim("… mean, unanswered", "mean"),
        Claim("… mean, answered", "told mean"),
        Claim("… at a point, unanswered", "point"),
        Claim("… asked", "asked"),
    ),
    siting.aimed_singly: (
        Claim("Single sites on high values: area, with no allowance", "unaware area"),
        Claim("… unanswered", "area"),
        Claim("… answered", "told area"),
        Claim("… asked", "asked"),
    ),
    trials.clustered: _not_aimed("Innocent clusters"),
    siting.step_outs: _not_aimed("Step-outs"),
    siting.aimed_revisit: (
        Claim("An aimed second survey: mean change, with no allowance", "spread"),
        Claim("… its error", "spread error"),
        Claim("… its width", "spread width"),
        Claim("… unanswered", "unknown", (86, 100)),
        Claim("… its error", "unknown error"),
        Claim("… its width", "unknown width"),
        Claim("… warned, with a lower grade", "unknown doubted"),
        Claim("… answered", "aimed", (86, 100)),
        Claim("… its error", "aimed error"),
        Claim("… its width", "aimed width"),
        Claim("… warned, with a lower grade", "aimed doubted"),
    ),
}


def _batch(trial: Trial, part: Part, seeds: Sequence[np.random.SeedSequence]) -> list[Outcome]:
    return [trial(part, np.random.default_rng(seed)) for seed in seeds]


def outcomes(trial: Trial, surveys: int, seed: int) -> list[list[Outcome]]:
    """For each part."""
    each = max(round(surveys * _SHARE_OF_SURVEYS.get(trial, 1)) // len(PARTS), 2)
    purpose = trial.__name__
    tasks = [
        (trial, part, seeds[start : start + _SURVEYS_PER_TASK])
        for part in PARTS
        for seeds in [streams(seed, f"{purpose} {part.samples} {part.nugget_share}", each)]
        for start in range(0, each, _SURVEYS_PER_TASK)
    ]
    found = [outcome for batch in run_tasks(_batch, tasks, trial.__name__) for outcome in batch]
    return [found[start : start + each] for start in range(0, len(found), each)]


def rows(claims: Sequence[Claim], found: list[list[Outcome]]) -> Iterator[tuple[str, bool]]:
    """A line of the table for each claim, and whether it holds to within its Monte Carlo standard error."""
    for claim in claims:
        values = 100 * np.array([[outcome[claim.outcome] for outcome in part] for part in found])
        means, errors = values.mean(axis=1), values.std(axis=1, ddof=1) / np.sqrt(values.shape[1])
        mean, error = means.mean(), np.linalg.norm(errors) / len(errors)
        low, high = claim.bounds or (-np.inf, np.inf)
        holds = bool(low - error <= mean <= high + error)
        wanted = "" if claim.bounds is None else f"{low:g}–{high:g}" + ("" if holds else ": **fails**")
        parts = " | ".join(f"{value:.1f} ± {spread:.1f}" for value, spread in zip(means, errors, strict=True))
        yield f"| {claim.words} | {wanted} | **{mean:.1f}** ± {error:.1f} | {parts} |", holds
