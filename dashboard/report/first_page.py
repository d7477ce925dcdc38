"""The findings' cards on paper, each with a small version of the map that its section has."""

from collections.abc import Mapping
from dataclasses import replace

from dashboard.report.content import CARD_MAP_HEIGHTS, CARD_MAP_WIDTH, Figure, PaperCard
from dashboard.report.finding import Finding
from dashboard.report.paper.interval import interval_drawing
from dashboard.report.paper.maps import PaperMap


def paper_card(finding: Finding, figures: Mapping[str, Figure]) -> PaperCard:
    """Make a finding's card, from the report's figures by name."""
    number = finding.number
    return PaperCard(
        question=finding.question,
        badge=finding.badge,
        number=number.words if number else "",
        label=number.label if number else "",
        bar=interval_drawing(number.bar if number else None),
        sentence=finding.headline,
        caveat=finding.caveat,
        figure=_small_figure(finding, figures),
    )


def _small_figure(finding: Finding, figures: Mapping[str, Figure]) -> Figure | None:
    if finding.figure is None or finding.figure not in figures:
        return None
    figure = figures[finding.figure]
    draw = figure.drawing.draw
    if isinstance(draw, PaperMap) and len(draw.contents) > 2:
        draw = replace(draw, contents=[draw.contents[0], draw.contents[-1]])
        figure = replace(figure, caption=f"{draw.title}, in the first survey and in the last.")
    return replace(figure, drawing=replace(figure.drawing, draw=draw, width=CARD_MAP_WIDTH, height=CARD_MAP_HEIGHTS[0]))
