"""The `compliance` results."""

from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from core.decide.compliance import UnitCompliance
from core.settings.compliance import LimitMethod
from core.study.compliance.answer import AnalyteCompliance, ComplianceAnswer
from core.study.results.outputs import Outputs, Table, rows_to_table


def add_compliance(answer: ComplianceAnswer, outputs: Outputs) -> None:
    """Add the keys of each unit, a row for each analyte and unit, and one for each result beyond its limit."""
    outputs.warn(answer.notes)
    keys = _analyte_keys(answer.analyte) | {"grade": answer.grade}
    if answer.every_analyte:
        keys["analytes"] = [_analyte_keys(analyte) for analyte in answer.every_analyte.judged]
        keys["not_judged"] = answer.every_analyte.others
    outputs.summary["compliance"] = keys
    outputs.tables["compliance"] = rows_to_table(
        [_row(analyte, unit) for analyte in answer.listed for unit in analyte.units]
    )
    if table := _exceedance_table(answer.listed, outputs):
        outputs.tables["exceeding_samples"] = table


def _analyte_keys(analyte: AnalyteCompliance) -> dict[str, Any]:
    zones = {unit.name: _unit_keys(unit) for unit in analyte.zones}
    return _heading(analyte) | _unit_keys(analyte.whole) | {"zones": zones}


def _heading(analyte: AnalyteCompliance) -> dict[str, Any]:
    sampled = analyte.sampled
    return {
        "analyte": sampled.analyte,
        "unit": sampled.unit,
        "survey": sampled.survey,
        "threshold": sampled.limit.value if sampled.limit else None,
        "side": sampled.side,
    }


def _limits_key(unit: UnitCompliance) -> str:
    return "ucl" if unit.side == "over" else "lcl"


def _unit_keys(unit: UnitCompliance) -> dict[str, Any]:
    statistics = unit.statistics
    by_method = statistics.limits.by_method if statistics.limits else dict.fromkeys(get_args(LimitMethod))
    has_limit = unit.limit is not None
    return {
        "samples": statistics.samples,
        "detects": statistics.detects,
        "over_limit" if unit.side == "over" else "under_limit": statistics.beyond if has_limit else None,
        "undecided": statistics.undecided if has_limit else None,
        "minimum": statistics.minimum,
        "maximum": statistics.maximum,
        "mean": statistics.mean,
        _limits_key(unit): dict(by_method),
        "method": unit.method,
        "method_reason": unit.method_reason,
        "usual_bound": unit.usual_bound,
        "area_weighted_mean": unit.weighted.mean if unit.weighted else None,
        "spatial_mean": unit.mapped.value if unit.mapped else None,
        "spatial_bound": unit.spatial_bound,
        "differs_by": list(unit.differences),
        "verdict": unit.outcome,
        "reason": unit.reason,
    }


def _row(analyte: AnalyteCompliance, unit: UnitCompliance) -> dict[str, Any]:
    row = _heading(analyte) | {"zone": unit.name}
    for key, value in _unit_keys(unit).items():
        if isinstance(value, dict):
            row |= {f"{key}_{method}": limit for method, limit in value.items()}
        else:
            row[key] = "; ".join(value) if isinstance(value, list) else value
    return row


def _exceedance_table(analytes: Sequence[AnalyteCompliance], outputs: Outputs) -> Table | None:
    tables = []
    for analyte in analytes:
        beyond = analyte.sampled.exceedances
        if beyond is None:
            continue
        columns = {
            "analyte": analyte.sampled.analyte,
            "site": beyond.sites,
            "zone": beyond.zones,
            "survey": beyond.surveys,
            "date": beyond.dates,
            "top_m": beyond.top,
            "bottom_m": beyond.bottom,
            "value": beyond.values,
            "non_detect": beyond.non_detect,
            "above": beyond.above,
            "unit": analyte.sampled.unit,
            "threshold": beyond.limit,
            "side": beyond.side,
            "ratio": beyond.ratios,
            **outputs.coordinates(beyond.xy),
            **beyond.lines,
        }
        tables.append({key: np.broadcast_to(np.array(cells, object), len(beyond)) for key, cells in columns.items()})
    if not tables:
        return None
    return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}
