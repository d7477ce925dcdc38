"""The report's sections on every analyte."""

import base64

import numpy as np
import shapely
from markupsafe import Markup

from core.study.analytes.overview import Overview, Row
from core.survey.kinds import Kind
from dashboard.findings import analytes as findings
from dashboard.findings import markup
from dashboard.findings.answers import area_sentence
from dashboard.findings.numbers import estimate
from dashboard.findings.subject import Subject
from dashboard.plots import style
from dashboard.plots.colours import Colours
from dashboard.plots.maps import Backdrop
from dashboard.report.figures import as_png, map_figure

_MOST_MAPS = 30
_ANALYTES_ACROSS = 7


def sections(found: Overview) -> dict[str, Markup]:
    """By their headings."""
    overview = [markup.answer(findings.sentence(found)), findings.overview_table(found)]
    parts = {
        "Which analytes are a problem?": Markup().join([*overview, markup.hint(findings.overview_note(found))]),
        "At which sites?": findings.matrix_key(found) + findings.matrix(found, width=_ANALYTES_ACROSS),
    }
    if mapped := [row for row in found.rows if row.mapped and row.mapped.extent]:
        cards = Markup().join(_card(row, number < _MOST_MAPS) for number, row in enumerate(mapped))
        cut = f"The maps are those of the worst {_MOST_MAPS}." if len(mapped) > _MOST_MAPS else ""
        parts["Where, for each analyte?"] = Markup('{}<div class="sg-cards">{}</div>').format(markup.hint(cut), cards)
    return parts


def _card(row: Row, with_map: bool) -> Markup:
    mapped, read, limit = row.mapped, row.readings, row.limit
    assert mapped and mapped.extent and mapped.targets and mapped.probability is not None and read and limit
    targets, picture = mapped.targets, Markup()
    words = area_sentence(
        mapped.extent,
        targets.is_area,
        limit.value,
        Subject.named(row.name, read.unit, Kind()),
        limit.side,
        mapped.survey,
    )
    words += f" The mean is {estimate(mapped.mean, read.unit)}." if mapped.mean else ""
    if with_map:
        corners = np.vstack([targets.xy, mapped.xy])
        outline = targets.boundary or shapely.multipoints(corners).convex_hull
        backdrop = Backdrop(outline, (*corners.min(axis=0), *corners.max(axis=0)))
        colours = Colours(f"Chance of being {limit.side} the limit", style.CHANCE, 0, 1)
        figure = map_figure("", targets, mapped.probability, colours, backdrop, mapped.xy, size=4)
        figure.set_size_inches(4.2, 3.8)
        image = Markup('<img alt="Map of {}" src="data:image/png;base64,{}">')
        picture = image.format(row.name, base64.b64encode(as_png(figure)).decode())
    caution = markup.caution(mapped.verdict.level, mapped.verdict.concerns[:1])
    return Markup('<div class="whole"><b>{}</b>{}{}{}</div>').format(row.name, markup.text(words), picture, caution)
