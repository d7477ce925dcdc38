"""The tabs in the header, under the names of their steps. One that the data cannot feed says what it needs."""

from collections.abc import Iterator, Mapping
from typing import Any

import panel_material_ui as pmui
from markupsafe import Markup

from core.errors import InputError
from dashboard.state.jobs import Receiver
from dashboard.state.session import Session
from dashboard.tabs.listing import STEPS, TABS
from dashboard.tabs.needs import unmet_needs
from dashboard.ui.layout import PHONE, TABLET, column
from dashboard.ui.widgets import Text

# The tabs and their captions are two grids of the same cells, one laid over the other.
_GRID = {"display": "grid", "gridTemplateColumns": f"repeat({len(TABS)}, 1fr)", "gridAutoRows": "62px"}
_PHONE_COLUMNS = (len(TABS) + 1) // 2
_TABS_LOOK = {
    ".MuiTabs-scroller > [role=tablist]": _GRID,
    ".MuiTabs-indicator": {"display": "none"},
    ".MuiTab-root": {
        "color": "#ffffffe6",
        "minWidth": 0,
        "minHeight": 0,
        "padding": "12px 0 0",
        "fontSize": "0.95rem",
        "fontWeight": 400,
        "letterSpacing": 0,
        "textTransform": "none",
    },
    ".MuiTab-root:hover": {"backgroundColor": "#ffffff14"},
    ".MuiTab-root.Mui-selected": {"color": "white", "fontWeight": 600, "boxShadow": "inset 0 -3px white"},
    PHONE: {
        ".MuiTabs-scroller > [role=tablist]": {
            "gridTemplateColumns": f"repeat({_PHONE_COLUMNS}, 1fr)",
            "gridAutoRows": "40px",
        },
        ".MuiTab-root": {"padding": "0 0 8px", "fontSize": "0.9rem"},
    },
}
_CAPTIONS_SHEET = f"""
:host {{position: absolute; inset: 0; pointer-events: none; color: white}}
.cells {{display: grid; grid-template-columns: repeat({len(TABS)}, 1fr); grid-auto-rows: 62px; white-space: nowrap}}
.cell {{position: relative; min-width: 0}}
.step {{
  position: absolute; top: 5px; left: 8px; width: calc(var(--tabs) * 100% - 16px); border-bottom: 1px solid #fff5;
  color: #ffffffd0; font-size: 10.5px; line-height: 15px; letter-spacing: 0.06em; text-align: center;
  text-transform: uppercase
}}
.need {{position: absolute; inset: auto 0 4px; font-size: 10px; line-height: 12px; text-align: center; opacity: 0.8}}
{PHONE} {{
  .cells {{grid-template-columns: repeat({_PHONE_COLUMNS}, 1fr); grid-auto-rows: 40px}}
  .step {{display: none}}
}}
"""
_MENU_SHEET = f"""
:host {{position: relative; width: {82 * len(TABS)}px !important}}
{TABLET} {{:host {{position: fixed; top: 40px; left: 0; width: 100vw !important}}}}
"""


class Menu(Receiver):
    """Shows which tab is open, and opens another. It finds the needs of the study's data in a thread."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._job = session.job()
        self._tabs = pmui.TabMenu(items=list(TABS), active=0, sizing_mode="stretch_width", margin=0)
        self._tabs.param.watch(self._picked, "active")
        self._captions = Text(name="steps-of-tabs", margin=0)
        self._captions.stylesheets = [_CAPTIONS_SHEET]
        self.view = column(self._tabs, self._captions, sheet=_MENU_SHEET)
        self.receive({})
        session.follow(self._find_needs, "study")

    def mark(self, name: str) -> None:
        """Mark the open tab, or with no name none."""
        self._tabs.active = list(TABS).index(name) if name else None

    def receive(self, result: Mapping[str, str]) -> None:
        """Dim the tabs whose needs are not met, and write each need under its tab."""
        places = [place for place, name in enumerate(TABS, 1) if name in result]
        dimmed = {f".MuiTab-root:nth-of-type({place}):not(.Mui-selected)": {"color": "#fff9"} for place in places}
        self._tabs.sx = _TABS_LOOK | dimmed
        self._captions.set(_captions(result))

    def progress(self, doing: str, fraction: float | None) -> None:
        """Do nothing: the open tab waits for the same samples, and shows the progress."""

    def finish(self, error: InputError | None) -> None:
        """Do nothing: the open tab shows the error."""

    def _find_needs(self) -> None:
        run = self._session.run

        def work() -> Iterator[Mapping[str, str]]:
            yield unmet_needs(run)

        self._job.start(work, self)

    def _picked(self, event: Any) -> None:
        if event.new is not None:
            self._session.tab = list(TABS)[event.new]


def _captions(needs: Mapping[str, str]) -> Markup:
    """A cell for each tab. The first of a step holds the step's name, which runs on over the others."""
    cells = []
    for number, (step, names) in enumerate(STEPS.items(), 1):
        for name in names:
            words = Markup()
            if name == names[0]:
                words += Markup('<span class="step" style="--tabs: {}">{} {}</span>').format(len(names), number, step)
            if name in needs:
                words += Markup('<span class="need" data-tab="{}">needs {}</span>').format(name, needs[name])
            cells.append(Markup('<div class="cell">{}</div>').format(words))
    return Markup('<div class="cells">{}</div>').format(Markup().join(cells))
