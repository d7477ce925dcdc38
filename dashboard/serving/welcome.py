"""The first screen: a place to drop files, and the examples."""

import base64
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn

from core.errors import InputError
from core.study.data import survey
from core.study.guess import with_an_analyte
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import markup
from dashboard.state.examples import EXAMPLES, example_path
from dashboard.state.session import Session
from dashboard.tabs.data.files import load_samples
from dashboard.ui.layout import column
from dashboard.ui.transfers import Drop
from dashboard.ui.widgets import Text, button

QUESTIONS = {
    "wetland": ("How much of the marsh has too much phosphorus?", "Area"),
    "meuse": ("Is there a pattern in the zinc, and what explains it?", "Explore"),
    "pm10": ("Where did the air get cleaner, and where not?", "Change"),
    "groundwater": ("Is the plume shrinking, and which wells get worse?", "Time"),
    "works": ("How much ground did the spill reach, and how deep?", "Area"),
}
"""The question of each example, with the tab that answers it."""
_WHAT_TO_DROP = (
    "Or click to choose them. A laboratory's CSV or workbook as it came, a layer of points, or a saved study; "
    "with it, if you have them, the sites' coordinates, limits, a boundary, zones, an aerial photograph, "
    "and layers that may explain the values: rasters, a soil map, a sensor's readings."
)
_ZONE = {
    "textTransform": "none",
    "fontSize": "1.2rem",
    "fontWeight": 400,
    "minHeight": "clamp(110px, 19vh, 220px)",
    "border": "2px dashed",
    "borderRadius": "10px",
    "backgroundColor": "#3fae8c14",
    "&:focus-within": {"outline": "2px solid"},
}
_CARD = {
    "textTransform": "none",
    "fontSize": "1rem",
    "lineHeight": 1.35,
    "textAlign": "left",
    "alignItems": "flex-start",
    "justifyContent": "flex-start",
    "minHeight": 272,
    "color": "text.primary",
    "borderColor": "#8886",
    "borderRadius": "10px",
    "padding": "214px 14px 12px !important",
    "backgroundRepeat": "no-repeat",
    "backgroundPosition": "center 12px",
    "backgroundSize": "min(100% - 20px, 275px) auto",
}
_CARDS = {"display": "grid", "grid-template-columns": "repeat(auto-fit, minmax(205px, 1fr))", "gap": "12px 18px"}


def first_tab(study: Study) -> str:
    """The tab on which a finished study opens: that of its first question."""
    sections = {"Area": study.exceedance, "Change": study.change, "Design": study.design, "Model": study.model}
    return next((name for name, section in sections.items() if section is not None), "Explore")


def _tab_for_new(run: Run) -> str:
    """A laboratory's table of many analytes opens on them all, unless something else must be settled first."""
    with suppress(InputError):
        of_an_analyte = with_an_analyte(run)
        if of_an_analyte is not run:
            survey.samples(of_an_analyte)
            return "Analytes"
    return "Data"


def open_example(session: Session, name: str) -> None:
    """Open an example on the tab that answers its question."""
    session.choose(name)
    session.tab = QUESTIONS[name][1]


class _Zone(Drop):
    """The first screen's drop zone, which leaves that screen once a study has opened."""

    _opened = False

    def receive(self, result: Study) -> None:
        super().receive(result)
        self._opened = True

    def conclude(self, error: InputError | None) -> None:
        """Once a study has opened, this screen goes out of sight, so the page shows the error."""
        if not self._opened:
            super().conclude(error)
            return
        self._opened = False
        super().conclude(None)
        session = self.session
        session.message = str(error or session.message)
        tab = first_tab(session.study) if session.study.origin else _tab_for_new(session.run)
        # In a message of its own: the browser cannot build a tab while it takes in the new study.
        pn.state.execute(lambda: session.param.update(tab=tab), schedule=True)


def _card(session: Session, name: str) -> Any:
    picture = base64.b64encode(example_path(name).with_name("picture.webp").read_bytes()).decode()
    look = _CARD | {"backgroundImage": f"url(data:image/webp;base64,{picture})"}
    opening = partial(open_example, session, name)
    return column(
        button(QUESTIONS[name][0], opening, sx=look, sizing_mode="stretch_width", margin=0),
        Text(markup.hint(EXAMPLES[name]), margin=(0, 14)),
    )


def welcome(session: Session) -> Any:
    """Lay out the first screen."""
    zone = _Zone(
        session,
        "Drop your files here",
        "",
        partial(load_samples, session),
        primary=False,
        look=_ZONE,
    )
    about = (
        "Sawgrass maps soil, water and vegetation samples. It tells you how much of the area is over a limit, what "
        "has changed, and where to sample next; and how sure each answer is."
    )
    return column(
        Text(markup.title("What do your samples say?"), markup.text(about)),
        zone.view,
        Text(markup.hint(_WHAT_TO_DROP), margin=(-12, 10, 4, 10)),
        Text(markup.heading("Or open an example")),
        column(*(_card(session, name) for name in EXAMPLES), css=_CARDS),
        css={"max-width": "1180px", "margin": "0 auto", "padding": "24px 10px", "gap": "10px"},
        css_classes=["welcome"],
    )
