"""Does every analyte comply? The sentence, the table and the reasons."""

from markupsafe import Markup

from core.errors import counted, listing
from core.study.compliance.answer import AnalyteCompliance, AnalyteVerdicts
from dashboard.findings import markup
from dashboard.findings.compliance import badge, beside_limit, few_names, mapped_mean
from dashboard.findings.numbers import number, with_unit
from dashboard.findings.subject import during


def analytes_sentence(every: AnalyteVerdicts) -> str:
    """Name the analytes that fail anywhere, and those that are unclear."""
    judged = every.judged
    if not judged:
        return "No analyte has a limit, so none passes or fails."
    if waiting := sum(analyte.is_waiting for analyte in judged):
        return f"The verdicts wait for the maps of {counted(waiting, 'analyte')}."
    has_zones = bool(judged[0].zones)
    wordings = {
        "fail": ("fails", "fail", " in at least one unit"),
        "unclear": ("is unclear", "are unclear", " in at least one unit"),
        "pass": ("passes", "pass", " in every unit"),
    }
    clauses = []
    for outcome, (one, several, where) in wordings.items():
        names = [analyte.sampled.analyte for analyte in judged if analyte.worst == outcome]
        if names:
            clauses.append(f"{few_names(names)} {one if len(names) == 1 else several}{where if has_zones else ''}")
    return f"Of {counted(len(judged), 'analyte')} with a limit, {'; '.join(clauses)}."


def analytes_table(every: AnalyteVerdicts) -> Markup:
    """A row for each analyte and unit, with its verdict and the figures that decide it."""
    header = ["Analyte", "Ground", "Verdict", "Detects", "Beyond the limit", "Largest"]
    header += ["Plain mean", "Mean by area", "Map's mean", "UCL or LCL", "Map's bound"]
    rows = []
    for analyte in every.judged:
        for unit in analyte.units:
            statistics = unit.statistics
            rows.append(
                [
                    _analyte_cell(analyte) if unit is analyte.whole else "",
                    unit.name,
                    "…" if analyte.is_waiting else badge(unit.outcome),
                    f"{statistics.detects:,}/{statistics.samples:,}",
                    f"{statistics.beyond:,}",
                    number(statistics.maximum, 5),
                    number(statistics.mean),
                    number(unit.weighted.mean if unit.weighted else None),
                    mapped_mean(unit),
                    beside_limit(unit.usual_bound, unit.limit),
                    beside_limit(unit.spatial_bound, unit.limit),
                ]
            )
    return markup.table(header, rows, left=3) if rows else Markup()


def _analyte_cell(analyte: AnalyteCompliance) -> Markup:
    sampled = analyte.sampled
    limit = f"{'≤' if sampled.side == 'over' else '≥'} {with_unit(analyte.whole.limit, sampled.unit, 8)}"
    return Markup('{}<small style="display: block">{}{}</small>').format(sampled.analyte, limit, during(sampled.survey))


def analytes_reasons(every: AnalyteVerdicts) -> list[str]:
    """Say why a unit lacks a bound or is unclear, and why an analyte is not judged. Like reasons share a line."""
    lines = []
    for analyte in every.judged:
        units_by_reason: dict[str, list[str]] = {}
        for unit in () if analyte.is_waiting else analyte.units:
            if unit.outcome == "unclear" or unit.method is None or unit.mapped is None:
                units_by_reason.setdefault(unit.reason, []).append(unit.name)
        lines += [f"{analyte.sampled.analyte}, {listing(names)}: {why}" for why, names in units_by_reason.items()]
    names_by_reason: dict[str, list[str]] = {}
    for name, why in every.others.items():
        names_by_reason.setdefault(why, []).append(name)
    return lines + [f"{listing(names, 30)}: {why}" for why, names in names_by_reason.items()]
