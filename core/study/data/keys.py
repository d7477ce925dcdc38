"""The `data` and `area` results."""

import numpy as np

from core.ingest.samples import SetAside
from core.study.data import backdrops, excluding, survey
from core.study.data.column_uses import column_uses
from core.study.deliveries.keys import add_deliveries
from core.study.depth.keys import extent_in_depth
from core.study.results.outputs import Outputs, amount_key, rows_to_table
from core.study.run import Run


def add_data(run: Run, outputs: Outputs, by_models: tuple[SetAside, ...]) -> None:
    """Add what was read and what was set aside, with the rows that the models could not use, `by_models`."""
    samples = survey.samples(run)
    lost = set(by_models)
    set_aside = [
        {**samples.table.line_keys(row.line), "reason": row.reason} for row in sorted([*samples.set_aside, *lost])
    ]
    outputs.summary["data"] = {
        "file": samples.table.name,
        "value": run.study.data.value,
        "label": samples.name,
        "unit": samples.unit,
        "x": samples.axes[0],
        "y": samples.axes[1],
        "crs": outputs.frame.source,
        "used": len(samples) - len(lost),
        "non_detects": int(samples.non_detect.sum()),
        "outside_boundary": survey.samples_outside(run),
        "surveys": {label: int(np.sum(samples.survey == label)) for label in samples.surveys},
        "set_aside": set_aside,
        "format": samples.table.declared.name or None,
        "columns": column_uses(run),
        "flags": [
            {"column": use.column, "code": use.code, "rows": use.rows, "meaning": use.answer, "source": use.source}
            for use in samples.account.codes
        ],
        "detection_limits": [{"source": use.source, "rows": use.rows} for use in samples.account.limits],
    }
    if recipe := survey.open_recipe(run):
        rule = run.study.data.non_detect_parts
        outputs.summary["data"]["calculated"] = {"name": recipe.name, "formula": recipe.text, "non_detect_parts": rule}
    add_deliveries(run, outputs)
    outputs.warn(excluding.notes(run))
    outputs.tables["samples"] = {
        **samples.table.line_columns(samples.lines),
        "site": samples.site,
        "survey": samples.survey,
        **outputs.coordinates(samples.xy, with_degrees=True),
        "value": samples.value,
        "non_detect": samples.non_detect,
        "above_limit": samples.above,
        "time": samples.time,
    }
    if samples.top is not None and samples.bottom is not None:
        outputs.tables["samples"] = {**outputs.tables["samples"], "top": samples.top, "bottom": samples.bottom}
    if transect := survey.boundary(run).transect:
        outputs.tables["samples"] = {**outputs.tables["samples"], "distance": transect.distance(samples.xy)}
    if set_aside:
        outputs.tables["set_aside"] = rows_to_table(set_aside)


def add_area(run: Run, outputs: Outputs) -> None:
    """Add the targets, and the outlines of the area and its zones."""
    targets = survey.targets(run)
    zones = survey.zones(run)
    boundary = survey.boundary(run)
    key, factor = amount_key(targets)
    cell = targets.grid.cell if targets.grid and targets.is_area else None
    outputs.summary["area"] = {
        "crs": outputs.frame.crs,
        "targets": len(targets),
        "cell": cell,
        key: targets.weights.sum() * factor,
        **extent_in_depth(run, targets),
    }
    if boundary.transect and not run.area.targets:
        outputs.summary["area"] |= {"area_km2": 0.0, "length": boundary.transect.length}
    outputs.layers["boundary"] = np.array([boundary.shape]), {"area_km2": np.array([boundary.shape.area / 1e6])}
    outputs.warn([*targets.notes, *(zones.notes if zones else ()), *backdrops.notes(run)])
    if zones:
        outputs.layers["zones"] = (
            np.array(list(zones.shapes.values())),
            {"name": np.array(list(zones.shapes), dtype=object)},
        )
