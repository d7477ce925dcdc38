"""Tables and lists of results that both the tabs and the report show."""

import math
from collections.abc import Sequence

from markupsafe import Markup

from core.errors import listing
from core.model.inference import Coefficient
from core.predict.validation import Errors, Validation
from core.study.stages.area import Exceeded
from core.study.stages.change import Changed
from core.study.stages.fitted import Fitted
from core.survey.samples import SetAside
from dashboard.findings import markup
from dashboard.findings.answers import change_unit
from dashboard.findings.numbers import Measure, estimate, fixed, metres, number, p_value, percent, span, with_unit

_LISTED_REASONS = 200


def set_aside_table(rows: Sequence[SetAside]) -> Markup:
    """By reason, with those that the user filtered out last."""
    lines: dict[str, list[int]] = {}
    for row in sorted(rows, key=lambda row: row.by_choice):
        lines.setdefault(row.reason, []).append(row.line)
    listed = [(reason, listing(numbers, 10), f"{len(numbers):,}") for reason, numbers in lines.items()]
    cut = len(listed) > _LISTED_REASONS or any(len(numbers) > 10 for numbers in lines.values())
    more = markup.hint("The results list every row, in set_aside.csv." * cut)
    return markup.table(("Reason", "Lines", "Rows"), listed[:_LISTED_REASONS], left=2) + more


def zone_table(found: Sequence[Exceeded], is_area: bool, unit: str, side: str) -> Markup:
    measure, rows = Measure.of(found[0].extent.total, is_area), []
    for item in found:
        for name, zone in {
            "Whole area" if is_area else "All points": item.whole,
            **item.zones,
        }.items():
            extent = zone.extent
            ends = " to ".join(map(measure.bare, extent.interval)) if extent.interval else "–"
            mean = estimate(zone.concentration) if zone.concentration else "–"
            rows.append(
                (name, number(item.threshold, 8), measure.bare(extent.amount), ends, percent(extent.share), mean)
            )
    header = (
        "",
        "Limit",
        f"{side.capitalize()} it ({measure.unit})",
        "90% interval",
        "Share",
        f"Mean ({unit})" if unit else "Mean",
    )
    return markup.table(header, rows)


def area_facts(found: Exceeded, is_area: bool, unit: str, side: str, confidence: float) -> list[str]:
    measure, classes = Measure.of(found.extent.total, is_area), found.classes
    facts = [
        f"With {percent(confidence)} confidence for each place: {measure(classes['likely'])} {side} the limit, "
        f"{measure(classes['unlikely'])} not, and {measure(classes['uncertain'])} uncertain."
    ]
    if found.inside and math.isfinite(found.inside[0].value):
        mean, spread = found.inside
        facts.append(
            f"Where it is {side} the limit, the mean is {estimate(mean, unit)} and the standard deviation "
            f"{estimate(spread, unit, 2)}."
        )
    if (patches := found.patches) and not patches.count.interval[1]:
        facts.append(f"No connected patch of {measure(patches.least)} or more is {side} it.")
    elif patches:
        count = f"{patches.count.value:g} ({span(patches.count.interval)})"
        facts.append(
            f"Separate patches of {measure(patches.least)} or more: {count}. The largest is "
            f"{measure(patches.largest.value, patches.largest.interval)}."
        )
    return facts


def change_table(changed: Changed) -> Markup:
    unit = change_unit(changed)
    rows = [
        (name, with_unit(item.value, unit, 2), span(item.interval, 2))
        for name, item in {"Whole area": changed.mean, **changed.zones}.items()
    ]
    return markup.table(("", "Mean change", "90% interval"), rows)


def pair_table(fitted: Fitted) -> Markup:
    """The parameters of a model of two surveys."""
    covariance, structure = fitted.covariance, fitted.covariance.structures[0]
    rows = [
        (title, *(number(matrix[i, j]) for i, j in ((0, 0), (1, 1), (0, 1))))
        for title, matrix in (("Nugget", covariance.nugget), ("Partial sill", structure.sill))
    ]
    if covariance.scales is not None:
        rows.append(("Interior scale", *map(fixed, covariance.scales[:, 1]), ""))
    shared = (
        f"{structure.family.capitalize()}; range {metres(structure.range)}, practical range "
        f"{metres(structure.practical_range)}; log-likelihood {fixed(fitted.log_likelihood)}."
    )
    return markup.table(("", *map(str, fitted.surveys), "Between them"), rows) + markup.hint(shared)


def error_scores(errors: Errors) -> tuple[str, ...]:
    return number(errors.rmse), number(errors.crps), fixed(errors.sspe_mean), fixed(errors.sspe_median)


def limits(ends: tuple[float, float]) -> str:
    return " to ".join(map(fixed, ends))


def validation_table(found: Validation) -> Markup:
    rows = [("Each sample left out", *error_scores(found.errors))]
    rows.append(
        ("95% limits under the model", "", "", limits(found.sspe_mean_limits), limits(found.sspe_median_limits))
    )
    rows += [("Blocks left out", *error_scores(found.blocks))] if found.blocks else []
    return markup.table(("", "RMSE", "CRPS", "SSPE mean", "SSPE median"), rows)


def coefficient_table(gls: dict[str, Coefficient], ols: dict[str, Coefficient]) -> Markup:
    def cells(item: Coefficient) -> tuple[str, str, str]:
        return number(item.estimate, 4), number(item.standard_error), p_value(item.p_value)

    rows = [(name, *cells(gls[name]), *cells(ols[name])) for name in gls]
    return markup.table(("Term", "GLS estimate", "Standard error", "p", "OLS estimate", "Standard error", "p"), rows)
