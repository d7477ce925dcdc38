"""The report as one HTML file, whose sliders need no server and no network."""

import base64
from importlib import resources
from typing import Any

import jinja2
from bokeh import layouts
from bokeh.embed import components
from bokeh.resources import Resources
from markupsafe import Markup

from dashboard.findings import markup
from dashboard.plots.threshold import ThresholdPlots
from dashboard.plots.time import TimePlots
from dashboard.plots.viewport import Viewport
from dashboard.report.briefing import Briefing
from dashboard.report.content import CAUTION, GREEN, GREY, PALE, Document, Sliders
from dashboard.views.area import AreaView
from dashboard.views.time import TimeView

_SMALLER = ".sg-answer {font-size: 1rem; font-weight: 400; min-height: 2.7em}"
_LONG_WORD = 20
"""Characters. A longer word in a table may be broken, so that the table stays on the page."""


def html(document: Document, briefing: Briefing) -> bytes:
    """Write the report as an HTML file. The briefing feeds its sliders."""
    wanted = {block.of for block in document.blocks() if isinstance(block, Sliders)}
    live = {}
    if briefing.area and "area" in wanted:
        live["area"] = _area_models(briefing.area, with_map=briefing.shows_places)
    if briefing.time and "time" in wanted:
        live["time"] = _time_models(briefing.time, with_maps=briefing.shows_places)
    script, divs = components([model for models in live.values() for model in models]) if live else ("", [])
    unplaced = map(Markup, divs)
    library = Resources("inline", components=["bokeh", "bokeh-widgets"], log_level="warn")
    page = _template().render(
        document=document,
        colours={"green": GREEN, "pale": PALE, "grey": GREY, "caution": CAUTION},
        live={kind: [next(unplaced) for _ in models] for kind, models in live.items()},
        # Not `render_js`, which would add links to the scripts of every Panel model that has been imported.
        library=[Markup(code) for code in library.js_raw] if live else [],
        script=Markup(script),
    )
    return page.encode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["png"] = lambda png: "data:image/png;base64," + base64.b64encode(png).decode()
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["has_long_word"] = lambda cell: any(len(word) > _LONG_WORD for word in cell.split())
    return environment.from_string((resources.files(__package__) / "report.html").read_text("utf-8"))


def _area_models(view: AreaView, *, with_map: bool) -> list[Any]:
    plots = ThresholdPlots(Viewport(), "summary", full=False, height=480)
    plots.show(view)
    plots.sentence.stylesheets = [markup.STYLE + _SMALLER]
    if with_map:
        return [plots.sentence, plots.slider, plots.probability.figure]
    return [plots.sentence, plots.slider]


def _time_models(view: TimeView, *, with_maps: bool) -> list[Any]:
    plots = TimePlots(Viewport(), "time")
    plots.show(view)
    plots.sentence.stylesheets = [markup.STYLE + _SMALLER]
    if not with_maps:
        return [plots.sentence, plots.slider]
    controls = layouts.row(plots.play, plots.time, plots.slider, sizing_mode="stretch_width", spacing=10)
    maps = layouts.row(plots.values.figure, plots.probability.figure, sizing_mode="stretch_width", spacing=10)
    return [plots.sentence, controls, maps]
