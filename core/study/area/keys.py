"""The `exceedance` results."""

from itertools import zip_longest
from typing import Any

import numpy as np

from core.ingest.places.targets import Targets
from core.numerals import numeral
from core.predict.measure.measure import Zone
from core.study.area import by_method
from core.study.area import stage as area
from core.study.area.answer import AreaAnswer
from core.study.area.thresholds import example_note
from core.study.depth.keys import add_columns, stock_keys, tonnes_keys
from core.study.depth.volume import Volume
from core.study.measure.simulating import simulated
from core.study.results.outputs import Outputs, amount_key, estimate_keys, extent_keys, rows_to_table
from core.study.run import Run
from core.study.time import through_time


def add_exceedance(run: Run, answer: AreaAnswer, outputs: Outputs) -> None:
    """Add the keys of each threshold, a row for each of its zones, and the outlines of the ground beyond it."""
    targets = answer.map.targets
    simulation_keys = _simulation_keys(run, answer)
    outputs.warn(example_note(run))
    entries = []
    rows = []
    for exceeded, grade, volume in zip_longest(answer.exceeded, answer.grades, answer.volumes):
        threshold = exceeded.threshold
        outputs.warn(exceeded.notes)
        outputs.warn(exceeded.evidence.warnings(f"the limit of {numeral(threshold)} {answer.fitted.unit}".strip()))
        keys = {
            "threshold": threshold,
            "side": answer.side,
            **_measured_keys(exceeded, targets, volume),
            "grade": grade,
            "mean_grade": answer.mean_grade,
            "confidence": answer.confidence,
            "anchored": answer.anchored,
            **simulation_keys,
        }
        if answer.total_grade:
            keys["total_grade"] = answer.total_grade
        if run.exceedance.compare:
            methods = by_method.by_method(run)
            outputs.warn(methods.notes)
            keys["methods"] = {
                name: extent_keys(method.map.extent(threshold, answer.side), targets)
                for name, method in methods.maps.items()
            }
        if run.exceedance.through_time:
            past = through_time.extents(run, threshold)
            keys["through_time"] = {label: extent_keys(extent, targets) for label, extent in past.surveys.items()}
            outputs.warn(past.notes)
        if volume:
            outputs.warn(volume.notes)
        entries.append(keys)
        for name, zone in {"Whole area": exceeded.whole, **exceeded.zones}.items():
            rows.append({"threshold": threshold, "zone": name} | _zone_keys(zone, targets, volume))
    outputs.summary["exceedance"] = entries
    outputs.tables["exceedance"] = rows_to_table(rows)
    if targets.is_area:
        _add_outlines(answer, outputs)
    if answer.volumes:
        by_layer = [{"threshold": entry["threshold"]} | layer for entry in entries for layer in entry["layers"]]
        outputs.tables["depth_layers"] = rows_to_table(by_layer)
    if answer.volumes and run.exceedance.simulations:
        add_columns(run, [exceeded.threshold for exceeded in answer.exceeded], outputs)


def _simulation_keys(run: Run, answer: AreaAnswer) -> dict[str, Any]:
    drawn = simulated(run)
    if drawn is None:
        return {}
    return {
        "simulations": run.exceedance.simulations,
        "simulation_method": drawn.fields.method,
        "simulation_targets": len(drawn.targets),
        "threshold_sd": answer.threshold_sd,
        "includes_covariance_uncertainty": answer.fitted.allows_for_estimation,
    }


def _add_outlines(answer: AreaAnswer, outputs: Outputs) -> None:
    """Outline the ground that may be, is as likely as not to be, and surely is beyond each threshold."""
    outlines = []
    for exceeded in answer.exceeded:
        for probability in dict.fromkeys((1 - answer.confidence, 0.5, answer.confidence)):
            shape = answer.map.targets.outline(exceeded.probability >= probability)
            if not shape.is_empty:
                outlines.append((shape, exceeded.threshold, round(probability, 6)))
    if outlines:
        shapes, thresholds, probabilities = map(np.array, zip(*outlines, strict=True))
        outputs.layers["exceedance"] = shapes, {"threshold": thresholds, "least_probability": probabilities}


def _zone_keys(zone: Zone, targets: Targets, volume: Volume | None) -> dict[str, Any]:
    keys = extent_keys(zone.extent(), targets) | tonnes_keys(volume, zone)
    if zone.mean.is_simulated:
        keys |= estimate_keys("mean", zone.mean.at())
    if zone.total:
        keys |= estimate_keys("total", zone.total.at())
    return keys


def _measured_keys(exceeded: area.Exceeded, targets: Targets, volume: Volume | None) -> dict[str, Any]:
    key, factor = amount_key(targets)
    sampled = exceeded.sampled
    keys = _zone_keys(exceeded.whole, targets, volume)
    if exceeded.basis and exceeded.whole.total:
        keys["total_unit"] = exceeded.basis.unit
    keys["samples"] = {
        "beyond": sampled.beyond,
        "count": sampled.samples,
        "undecided": sampled.undecided,
        "share": sampled.share,
        "share_interval": sampled.interval,
        "share_by_area": sampled.by_area,
        "differs_by": exceeded.cause,
    }
    keys["classes"] = {name: {key: amount * factor} for name, amount in exceeded.classes.items()}
    keys["zones"] = {name: _zone_keys(zone, targets, volume) for name, zone in exceeded.zones.items()}
    if volume:
        layers = zip(volume.layers.top, volume.layers.bottom, volume.by_layer, strict=True)
        keys |= stock_keys(volume)
        keys["layers"] = [
            {"top": top, "bottom": bottom} | _zone_keys(zone, targets, volume) for top, bottom, zone in layers
        ]
    if exceeded.inside:
        mean, spread = exceeded.inside
        keys["inside"] = estimate_keys("mean", mean) | estimate_keys("sd", spread)
    if patches := exceeded.patches:
        keys["patches"] = {
            "least_km2": patches.least / 1e6,
            **estimate_keys("count", patches.count),
            **estimate_keys("largest_km2", patches.largest, 1e-6),
        }
    return keys
