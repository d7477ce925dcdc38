"""The share of each ordered class: of the samples, and of the area by the map."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.predict.averages import Estimate
from core.predict.measure.measure import Zone
from core.predict.measure.span import spanning
from core.study.data import survey
from core.study.measure.stage import measured
from core.study.model import stage as model
from core.study.results.outputs import Outputs, estimate_keys, rows_to_table
from core.study.run import Run


@dataclass(frozen=True)
class ClassShares:
    """Every sequence has an entry for each class, from rank 1 up."""

    names: tuple[str, ...]
    survey: str | None
    counts: tuple[int, ...]
    """Of the mapped survey's samples."""
    whole: tuple[Estimate, ...]
    zones: Mapping[str, tuple[Estimate, ...]]
    """Without those that hold none of the targets."""


def class_shares(run: Run) -> ClassShares | None:
    """Measure the ground between each two borders of classes; None where the values are no ordered classes."""
    names = survey.samples(run).classes
    if not names:
        return None
    run = run.edit({"exceedance.side": "over", "exceedance.threshold_sd": None}).under(run.specification)
    fitted = model.fitted(run)
    borders = np.arange(1, len(names)) + 0.5
    measure = measured(run, fitted, borders, simulate=run.exceedance.simulations > 0)
    return ClassShares(
        names=names,
        survey=fitted.survey,
        counts=tuple(int(np.sum(fitted.samples.value == rank)) for rank in range(1, len(names) + 1)),
        whole=_between_borders(measure.whole),
        zones={name: _between_borders(zone) for name, zone in measure.zones.items() if zone.size},
    )


def _between_borders(zone: Zone) -> tuple[Estimate, ...]:
    def between(amounts_over: Floats) -> Floats:
        return np.clip(-np.diff(amounts_over / zone.size, axis=0, prepend=1, append=0), 0, 1)

    shares = between(np.array([series.value[0] for series in zone.beyond]))
    # (classes, cases, maps)
    draws = between(np.array([[series.draws, *series.span.for_all] for series in zone.beyond])[..., 0])
    return tuple(spanning(cases[0], cases[1:], float(share)) for cases, share in zip(draws, shares, strict=True))


def add_class_shares(shares: ClassShares, outputs: Outputs) -> None:
    """Add the key `class_shares` and its table."""
    by_class = {}
    rows = []
    for number, name in enumerate(shares.names):
        sampled = {"samples": shares.counts[number], "sample_share": shares.counts[number] / sum(shares.counts)}
        of_whole = estimate_keys("share", shares.whole[number])
        of_zones = {zone: estimate_keys("share", in_zone[number]) for zone, in_zone in shares.zones.items()}
        by_class[name] = {"rank": number + 1, **sampled, **of_whole, "zones": of_zones}
        opening = {"class": name, "rank": number + 1}
        rows.append(opening | {"zone": "Whole area"} | of_whole | sampled)
        rows += [opening | {"zone": zone} | keys for zone, keys in of_zones.items()]
    outputs.summary["class_shares"] = by_class
    outputs.tables["class_shares"] = rows_to_table(rows)
