"""Zones to manage: the sentence and the table that the Decide tab, Summary and the report share."""

from markupsafe import Markup

from core.study.management.answer import ManagementAnswer
from dashboard.findings import markup
from dashboard.findings.numbers import AmountFormat, estimate, percent
from dashboard.findings.subject import Subject, during


def sentence(answer: ManagementAnswer) -> str:
    """Give the number of zones, the span of their means, and how much of the pattern they catch."""
    subject = Subject.of(answer.fitted)
    lowest, *_, highest = answer.zones
    return (
        f"The area divides into {len(answer.zones)} zones. Among them, {subject.mean}{during(answer.fitted.survey)} "
        f"runs from {estimate(lowest.mean, subject.unit)} to {estimate(highest.mean, subject.unit)}. They catch "
        f"{percent(answer.explained)} of the variation that the map shows."
    )


def table(answer: ManagementAnswer) -> Markup:
    """A row for each zone, with its area and its mean."""
    total = sum(zone.shape.area for zone in answer.zones)
    written = AmountFormat.of(total, "area")
    unit = answer.fitted.unit
    header = ["Zone", "Area", "Share", "Samples", f"Mean ({unit})" if unit else "Mean"]
    rows = [
        [
            zone.name,
            written(zone.shape.area),
            percent(zone.shape.area / total),
            f"{zone.samples:,}",
            estimate(zone.mean),
        ]
        for zone in answer.zones
    ]
    return markup.table(header, rows)
