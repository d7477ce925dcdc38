"""Tables and lists of results that both the tabs and the report show."""

import math
from collections.abc import Sequence

from markupsafe import Markup

from core.errors import counted, listing
from core.ingest.samples import SetAside
from core.ingest.times.periods import spoken
from core.io.lines import delivery_of, own_line
from core.model.diagnostics.inference import Coefficient
from core.model.kernels.families import family_title
from core.predict.averages import Estimate
from core.predict.measure.measure import Zone
from core.predict.validation import Errors, Validation
from core.study.area.stage import Exceeded
from core.study.change.stage import Changed
from core.study.model.fitted import Fitted
from dashboard.findings import markup
from dashboard.findings.answers import (
    PRACTICALLY_NONE,
    looks_like_none,
    share_interval,
    signed_ends,
    signed_percent,
    total_unit,
    upper_bound,
)
from dashboard.findings.numbers import (
    WHOLE_GROUND,
    AmountFormat,
    GroundKind,
    estimate,
    fixed,
    ground_of,
    metres,
    number,
    p_value,
    percent,
    scaled,
    share,
    span,
)
from dashboard.findings.pattern import parameter_rows
from dashboard.findings.subject import Subject, of_ground

_LISTED_REASONS = 200
_LISTED_LINES = 10


def set_aside_table(rows: Sequence[SetAside], files: Sequence[str] = ()) -> Markup:
    """List the rows left out by their reasons, with those that the user filtered out last.

    `files` are the names of the study's files of samples, in their order, if it has several.
    """
    lines_by_reason: dict[str, list[int]] = {}
    for row in sorted(rows, key=lambda row: row.by_choice):
        reason = f"{row.reason} ({files[delivery_of(row.line)]})" if len(files) > 1 else row.reason
        lines_by_reason.setdefault(reason, []).append(own_line(row.line))
    listed = [(reason, listing(lines, _LISTED_LINES), f"{len(lines):,}") for reason, lines in lines_by_reason.items()]
    table = markup.table(("Reason", "Lines", "Rows"), listed[:_LISTED_REASONS], left=2)
    if len(listed) > _LISTED_REASONS or any(len(lines) > _LISTED_LINES for lines in lines_by_reason.values()):
        return table + markup.hint("The results list every row, in set_aside.csv.")
    return table


def zone_table(thresholds: Sequence[Exceeded], ground: GroundKind, subject: Subject, side: str) -> Markup:
    """Tabulate the amount beyond each threshold, the mean and any total, for the whole area and each zone."""
    first = thresholds[0]
    measure = AmountFormat.of(first.extent.total, ground)
    only_presence = all(subject.asks_presence(exceeded.threshold, side) for exceeded in thresholds)
    state = subject.state(first.threshold, side) if only_presence else f"{side} it"
    unit, factor = total_unit(first)

    def row_of(name: str, threshold: float, zone: Zone, samples_beyond: int) -> dict[str, str]:
        """The cells by their headings."""
        extent = zone.extent()
        row = {"": name}
        if not only_presence:
            row["Limit"] = number(threshold, 8)
        row[f"{state.capitalize()} ({measure.unit})"] = measure.bare(extent.amount, extent.interval)
        row["90% interval"] = measure.ends(extent.interval)
        row["Share"] = share(extent.share, share_interval(extent) if only_presence else None)
        if samples_beyond and zone.size and looks_like_none(extent, measure):
            row[f"{state.capitalize()} ({measure.unit})"] = "some"
            row["90% interval"] = f"up to {upper_bound(extent, measure)}"
            row["Share"] = f"found in {counted(samples_beyond, 'sample')}"
        if not subject.is_presence:  # whose mean is the share
            mean = _heading("Mean count" if subject.kind.name == "count" else "Mean", subject.unit)
            row[mean] = estimate(zone.mean.at()) if zone.mean.is_simulated else "–"
        if zone.total:
            row[_heading("Total", unit)] = estimate(scaled(zone.total.at(), factor))
        return row

    whole = WHOLE_GROUND[ground]
    rows = []
    for exceeded in thresholds:
        rows.append(row_of(whole, exceeded.threshold, exceeded.whole, samples_beyond=exceeded.sampled.beyond))
        for name, zone in exceeded.zones.items():
            rows.append(row_of(name, exceeded.threshold, zone, samples_beyond=exceeded.sampled_in_zones[name]))
    return markup.table(list(rows[0]), [list(row.values()) for row in rows])


def _heading(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def _where_sentence(exceeded: Exceeded, measure: AmountFormat, *, state: str, confidence: float) -> str:
    """Say how much is surely beyond the limit, and why that may be far less than the headline gives."""
    extent = exceeded.extent
    classes = exceeded.classes
    sure = f"{percent(confidence)} sure"
    likely = measure.roughly(classes["likely"]) if classes["likely"] else "no place"
    if classes["likely"] and measure.bare(classes["likely"]) == "0":
        likely = "hardly any place"
    unlikely = measure.roughly(classes["unlikely"]) if classes["unlikely"] else "none"
    uncertain = measure.roughly(classes["uncertain"]) if classes["uncertain"] else "none"
    places = f"{likely} is {sure} to be {state}, {unlikely} is {sure} not to be, and {uncertain} could be either."
    if exceeded.sampled.beyond and not classes["likely"]:
        places += f" Even so, it was {state} in {counted(exceeded.sampled.beyond, 'sample')}."
    if extent.amount - classes["likely"] < max(0.1 * extent.amount, PRACTICALLY_NONE * extent.total):
        return f"Place by place, {places}"
    return (
        f"It is easier to say how much than where. The {measure.about(extent.amount, extent.interval)} adds up the "
        f"chances of all places, small ones too. Taken one by one, {places}"
    )


def area_facts(exceeded: Exceeded, ground: GroundKind, subject: Subject, side: str, confidence: float) -> list[str]:
    """List what is known of the ground beyond the limit: where it is, its values, and its patches."""
    measure = AmountFormat.of(exceeded.extent.total, ground)
    state = subject.state(exceeded.threshold, side, brief=True)
    facts = [_where_sentence(exceeded, measure, state=of_ground(state), confidence=confidence)]
    if exceeded.inside and not (subject.is_presence or subject.kind.names) and state != "absent":
        mean, spread = exceeded.inside
        if math.isfinite(mean.value):
            facts.append(
                f"Where it is {state}, the mean is {estimate(mean, subject.unit)} and the standard deviation "
                f"{estimate(spread, subject.unit)}."
            )
    patches = exceeded.patches
    if patches and not patches.count.interval[1]:
        if exceeded.sampled.beyond:
            facts.append(f"Where it is {state}, the patches are probably smaller than {measure(patches.least)}.")
        else:
            facts.append(f"It is not {state} on any connected patch of {measure(patches.least)} or more.")
    elif patches:
        count = f"{patches.count.value:g} ({span(patches.count.interval)})"
        facts.append(
            f"Separate patches of {measure(patches.least)} or more: {count}. The largest is "
            f"{measure(patches.largest.value, patches.largest.interval)}."
        )
    return facts


def change_table(changed: Changed) -> Markup:
    """Tabulate the change in the arithmetic means of the whole area and each zone, with 90% intervals."""
    subject = Subject.of(changed.fitted)

    def level(mean: Estimate) -> str:
        return share(mean.value, mean.interval) if subject.is_presence else estimate(mean)

    def relative(change: Estimate) -> str:
        if not math.isfinite(change.value):
            return "–"
        return f"{signed_percent(change.value, change.interval)} ({signed_ends(change.interval)})"

    whole = WHOLE_GROUND[ground_of(changed.after.targets)]
    rows = [
        (
            name,
            level(change.before),
            level(change.after),
            estimate(scaled(change.difference, 100 if subject.is_presence else 1)),
            relative(change.percent),
            percent(min(max(change.chance_of_rise, 0.001), 0.999)),  # so few maps cannot show a certainty
            change.tendency.words(),
        )
        for name, change in ((whole, changed.whole), *changed.parts.items())
    ]
    mean = "Share" if subject.is_presence else "Mean"
    means = [_heading(f"{mean} in {spoken(label)}", subject.unit) for label in changed.surveys]
    header = "", *means, _heading("Change", subject.unit_of_change), "In per cent", "Chance of a rise", "In words"
    return markup.table(header, rows)


def change_model_table(fitted: Fitted) -> Markup:
    """Tabulate the parameters of the model of all surveys, or of a pair."""
    if fitted.covariance.surveys == 1:
        return markup.table(("Parameter", ""), parameter_rows(fitted))
    covariance = fitted.covariance
    structure = covariance.structures[0]
    rows: list[tuple[str, ...]] = [
        (title, number(matrix[0, 0]), number(matrix[1, 1]), number(matrix[0, 1]))
        for title, matrix in (("Nugget", covariance.nugget), ("Partial sill", structure.sill))
    ]
    if covariance.scales is not None:
        rows.append(("Interior scale", *map(fixed, covariance.scales[:, 1]), ""))
    shared = (
        f"{family_title(structure.family)}; range {metres(structure.range)}, practical range "
        f"{metres(structure.practical_range)}; log-likelihood {fixed(fitted.log_likelihood)}."
    )
    return markup.table(("", *map(str, fitted.surveys), "Between them"), rows) + markup.hint(shared)


def error_scores(errors: Errors) -> tuple[str, ...]:
    """Write the cells of the RMSE, the CRPS, and the mean and median SSPE."""
    return number(errors.rmse), number(errors.crps), fixed(errors.sspe_mean), fixed(errors.sspe_median)


def limits(ends: tuple[float, float]) -> str:
    """Write "0.82 to 1.19"."""
    return " to ".join(map(fixed, ends))


def left_out(validation: Validation) -> dict[str, Errors]:
    """Give the errors of each way of leaving samples out that could be tried, by its title."""
    ways = {
        f"Each {'hole' if validation.by_hole else 'sample'} left out": validation.errors,
        "Whole sites left out": validation.sites,
        "Blocks left out": validation.blocks,
    }
    return {title: errors for title, errors in ways.items() if errors is not None}


def validation_table(validation: Validation) -> Markup:
    """Tabulate the scores of each way of leaving samples out, with the limits that the model expects of the first."""
    rows = [
        (
            title,
            percent(errors.skill) if errors.skill > 0 else "none",
            percent(errors.summary()["coverage_90"]),
            *error_scores(errors),
        )
        for title, errors in left_out(validation).items()
    ]
    expected = limits(validation.sspe_mean_limits), limits(validation.sspe_median_limits)
    rows.insert(1, ("95% limits under the model", "", "", "", "", *expected))
    return markup.table(("", "Explained", "In the 90% interval", "RMSE", "CRPS", "SSPE mean", "SSPE median"), rows)


def coefficient_table(gls: dict[str, Coefficient], ols: dict[str, Coefficient]) -> Markup:
    """Tabulate the trend's coefficients by generalised and by ordinary least squares."""

    def cells(coefficient: Coefficient) -> tuple[str, str, str]:
        return number(coefficient.estimate, 4), number(coefficient.standard_error), p_value(coefficient.p_value)

    rows = [(name, *cells(gls[name]), *cells(ols[name])) for name in gls]
    return markup.table(("Term", "GLS estimate", "Standard error", "p", "OLS estimate", "Standard error", "p"), rows)
