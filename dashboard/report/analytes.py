"""The report's section on every analyte."""

from collections.abc import Iterator
from dataclasses import replace

from core.ingest.values.kinds import Kind
from core.study.analytes.answer import AnalytesAnswer
from core.study.analytes.overview import Row
from core.study.results.grade import Grade
from dashboard.findings import analytes as findings
from dashboard.findings.answers import area_sentence
from dashboard.findings.doubts import CAUSES
from dashboard.findings.numbers import ground_of
from dashboard.findings.subject import Subject
from dashboard.plots.colours import CHANCE
from dashboard.report.content import Block, Figure, Prose, TextTable
from dashboard.report.layers import is_mappable
from dashboard.report.page_tables import tables_of
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.report.paper.marks import Dots
from dashboard.views.backdrop import Backdrop

_MOST_MAPS = 30
_ANALYTES_ACROSS = 7
_COLOUR_KEY = (
    "Blue is within the limit (darker: under half of it). Orange to red is up to twice, up to 10 times and over 10 "
    "times beyond it. Grey cannot be judged."
)


def blocks(answer: AnalytesAnswer, backdrop: Backdrop) -> Iterator[Block]:
    """Yield the table of analytes, that of each site's latest values, and a map for each area that is supported."""
    overview = answer.overview
    yield _overview_table(answer)
    for row in overview.rows:
        if row.reason and not row.readings:
            yield Prose(f"{row.name}: {row.reason}", "small")
    matrix = findings.matrix(overview, width=_ANALYTES_ACROSS)
    for table in tables_of(matrix, findings.matrix_heading(overview)):
        yield table
        yield Prose(_matrix_key(table, len(overview.sites)), "small")
    supported = [row for row in overview.rows if row.name in answer.grades and answer.grades[row.name].is_supported]
    for row in supported[:_MOST_MAPS]:
        yield _area_of(row, answer.grades[row.name], backdrop)
    if len(supported) > _MOST_MAPS:
        yield Prose(f"The maps are those of the worst {_MOST_MAPS}.", "small")


def _matrix_key(table: TextTable, sites: int) -> str:
    """Explain those colours and signs that the table has."""
    cells = "".join(cell for row in table.rows for cell in row[1:])
    sentences = []
    if table.shades:
        sentences.append(_COLOUR_KEY)
    if any(arrow in cells for arrow in findings.ARROWS.values()):
        sentences.append("↑ rising, ↓ falling, → no clear trend.")
    if "*" in cells:
        sentences.append("* From before the analyte's latest survey.")
    if len(table.rows) < sites:
        sentences.append(f"These are {len(table.rows)} of {sites:,} sites.")
    return " ".join(sentences)


def _overview_table(answer: AnalytesAnswer) -> TextTable:
    """The tab's table, with each area's grade in place of the analyst's verdict."""
    overview = answer.overview
    (table,) = tables_of(findings.overview_table(overview), f"Every analyte. {findings.overview_note(overview)}")
    rows = []
    for row, (name, *of_samples, area, direction, _) in zip(overview.rows, table.rows, strict=True):
        grade = answer.grades.get(row.name)
        ungraded = "not mapped" if row.limit else "–"
        if not row.readings:
            of_samples = ["–"] * len(of_samples)
        if not (grade and grade.is_supported):
            area = "–"
        rows.append((name, *of_samples, area, direction, grade.level if grade else ungraded))
    header = *table.header[:-1], f"The {findings.size_noun(overview)} is"
    return replace(table, header=header, rows=tuple(rows), left=frozenset({0, len(header) - 1}))


def _area_of(row: Row, grade: Grade, backdrop: Backdrop) -> Block:
    """The map of one analyte over its sentence; or the sentence alone, where the data show no pattern."""
    mapped = row.mapped
    limit = row.limit
    assert mapped and mapped.extent and mapped.targets and row.readings and limit
    subject = Subject.named(row.name, row.readings.unit, Kind())
    words = area_sentence(
        mapped.extent,
        ground_of(mapped.targets),
        limit.value,
        subject=subject,
        side=limit.side,
        survey=mapped.survey,
        sampled=mapped.sampled,
    )
    if grade.causes:
        words += f" This is only approximate, because {CAUSES[grade.causes[0]].reason}."
    words = " ".join([words, *row.caveats])
    if not is_mappable(mapped):
        return Prose(f"{words} The data do not show where.")
    if mapped.targets.depths:
        words += " Each place shows the highest of its layers."
    return Figure(f"Map of {row.name}. {words}", chance_map(row, backdrop))


def chance_map(row: Row, backdrop: Backdrop) -> Drawing:
    """Prepare the map of one analyte's chance of being beyond its limit."""
    mapped = row.mapped
    limit = row.limit
    assert mapped and row.readings and limit
    state = Subject.named(row.name, row.readings.unit, Kind()).state(limit.value, limit.side)
    content = MapContent(mapped.targets, mapped.probability, [Dots("sample", mapped.xy, "#222222", size=0.7)])
    return Drawing(PaperMap(f"{row.name}: chance of being {state}", [content], CHANCE, backdrop), 2.5)
