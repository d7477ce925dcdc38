"""The report's tables on compliance and on management zones, and the maps that go with them."""

from collections.abc import Iterator

from core.study.compliance.answer import ComplianceAnswer
from core.study.management.answer import ManagementAnswer
from dashboard.findings import compliance as findings
from dashboard.findings import management
from dashboard.findings.analyte_verdicts import analytes_reasons, analytes_sentence, analytes_table
from dashboard.findings.exceedances import exceedances_sentence, exceedances_table
from dashboard.findings.settings import for_page
from dashboard.findings.subject import during, spelt
from dashboard.plots.colours import Colours
from dashboard.plots.zones import VERDICT_TITLE, VERDICTS, mean_colours
from dashboard.report.content import Block, Figure, ItemList, ListItem, Prose
from dashboard.report.page_tables import tables_of
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.report.paper.marks import sample_dots
from dashboard.views.zones import ZoneMap

_MOST_EXCEEDANCES = 200


def compliance_blocks(answer: ComplianceAnswer, verdicts: ZoneMap) -> Iterator[Block]:
    """Yield the figures of each unit with their reasons, the verdicts on every analyte, and the exceedances."""
    analyte = answer.analyte
    subject = f"{spelt(analyte.sampled.analyte)}{during(analyte.sampled.survey)}"
    yield from tables_of(findings.units_table(analyte), f"The mean of {subject}. {findings.units_note(analyte)}")
    yield from _bullets(findings.reasons(answer))
    yield Prose(findings.rule(answer), "small")
    if analyte.zones and analyte.worst:
        yield verdict_figure(answer, verdicts)
    yield from tables_of(findings.limits_table(analyte), findings.limits_note(analyte))
    if every := answer.every_analyte:
        yield Prose("Every analyte", "heading")
        yield Prose(analytes_sentence(every))
        yield from tables_of(analytes_table(every), "The verdict on the mean of every analyte with a limit.")
        yield from _bullets(analytes_reasons(every))
    if any(listed.sampled.limit for listed in answer.listed):
        yield Prose("Results beyond the limit", "heading")
        yield Prose(exceedances_sentence(answer.listed, _MOST_EXCEEDANCES))
        yield from tables_of(exceedances_table(answer.listed, _MOST_EXCEEDANCES), "The exceedances.")


def management_blocks(answer: ManagementAnswer, zones: ZoneMap) -> Iterator[Block]:
    """Yield the map of the zones, and their table."""
    yield management_figure(answer, zones)
    yield from tables_of(management.table(answer), "The management zones, with 90% intervals.")


def verdict_figure(answer: ComplianceAnswer, verdicts: ZoneMap) -> Figure:
    """Prepare the map of the verdict on each zone."""
    sampled = answer.analyte.sampled
    subject = f"{spelt(sampled.analyte)}{during(sampled.survey)}"
    caption = f"The verdict on the mean of {subject} in each zone. One that passes can still hold high places."
    return _map(verdicts, VERDICT_TITLE, caption=caption, colours=VERDICTS)


def management_figure(answer: ManagementAnswer, zones: ZoneMap) -> Figure:
    """Prepare the map of the management zones."""
    colours = mean_colours(answer)
    return _map(zones, colours.label, caption="The zones, each in the colour of its mean.", colours=colours)


def _bullets(lines: list[str]) -> Iterator[Block]:
    if lines:
        yield ItemList(tuple(ListItem(for_page(line)) for line in lines))


def _map(zones: ZoneMap, title: str, *, caption: str, colours: Colours) -> Figure:
    content = MapContent(zones.targets, zones.values, sample_dots(zones.samples, zones.backdrop.limit))
    return Figure(caption, Drawing(PaperMap(title, [content], colours, zones.backdrop)))
