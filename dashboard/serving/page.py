"""One visitor's page: the header, the sidebar, the first screen and the tabs, each built when it is first opened."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.findings import markup
from dashboard.plots.viewport import Viewport
from dashboard.serving.welcome import welcome
from dashboard.state.options import OptionsFollower
from dashboard.state.session import Session
from dashboard.tabs.listing import TABS
from dashboard.ui.layout import column
from dashboard.ui.opacity import opacity_slider
from dashboard.ui.panel_internals import Frame, ignore_busy_flag
from dashboard.ui.study_list import StudyList
from dashboard.ui.tab import Tab, group
from dashboard.ui.widgets import Script, Text, button

_FULL_SCREEN = """
if (source.data.on[0]) document.documentElement.requestFullscreen?.().catch(() => {})
else if (document.fullscreenElement) document.exitFullscreen()
"""
_GREEN = "#00694f"
_NARROW = "@media (max-width: 1300px)"
_NARROWER = "@media (max-width: 1000px)"
_THEME = {
    "light": {"palette": {"primary": {"main": _GREEN}}},
    "dark": {"palette": {"primary": {"main": "#3fae8c"}}},
}


class Page:
    def __init__(self, session: Session) -> None:
        self.session, self._viewport = session, Viewport()
        self._tabs: dict[str, Tab] = {}
        self._slots = {name: (column(), column(css_classes=[f"tab-{name}"])) for name in TABS}
        look = {
            ".MuiTab-root": {"color": "#ffffffcc", "minWidth": 0, "padding": "12px 13px"},
            ".MuiTab-root.Mui-selected": {"color": "white"},
            ".MuiTabs-indicator": {"backgroundColor": "white"},
            _NARROWER: {".MuiTab-root": {"padding": "12px 7px", "textTransform": "none"}},
        }
        self._menu = pmui.TabMenu(items=list(TABS), active=0, sx=look, margin=(0, 10), align="center")
        self._menu.param.watch(self._picked, "active")
        white = {
            "color": "white",
            "textTransform": "none",
            "minWidth": 0,
            "&.Mui-disabled": {"color": "#ffffff66"},
            _NARROW: {
                "fontSize": 0,
                "padding": "6px !important",
                ".MuiButton-icon": {"margin": 0},
                ".MuiIcon-root": {"fontSize": "20px !important"},
            },
        }
        self._home, self._undo, self._redo = (
            button(name, action, icon=icon, variant="text", align="center", margin=(0, 2), sx=white)
            for name, icon, action in (
                ("Start", "home", lambda: session.param.update(tab="")),
                ("Undo", "undo", partial(session.step, -1)),
                ("Redo", "redo", partial(session.step, 1)),
            )
        )
        self._welcome, self._glossary = column(), column()
        self._welcoming = False
        self._leave = button(
            "Leave the presentation",
            lambda: session.param.update(presenting=False),
            variant="contained",
            align="center",
            visible=False,
        )
        self._full_screen = Script(_FULL_SCREEN)
        self._studies = StudyList(session)
        self._message = Text(name="message")
        self.view = pmui.Page(
            title="Sawgrass",
            header=[self._menu, self._home, self._undo, self._redo, self._leave],
            sidebar=[
                Frame(
                    self._studies.view,
                    opacity_slider(session),
                    *(side for side, _ in self._slots.values()),
                    self._glossary,
                    padding="0 4px 16px",
                )
            ],
            main=[
                Frame(
                    self._message,
                    self._full_screen.view,
                    self._welcome,
                    *(main for _, main in self._slots.values()),
                    padding="0 14px",
                )
            ],
            sidebar_width=290,
            sidebar_variant="persistent",
            busy_indicator=None,
            theme_config=_THEME,
            sx={
                ".MuiAppBar-root": {"backgroundColor": _GREEN, "backgroundImage": "none"},
                ".MuiAppBar-root svg": {"color": "white"},
                _NARROWER: {
                    ".MuiAppBar-root .title": {"display": "none"},
                    ".MuiAppBar-root .MuiIconButton-root": {"marginRight": 0},
                },
            },
        )
        ignore_busy_flag(self.view)
        OptionsFollower(session)
        session.follow(self._show_steps, "study")
        session.follow(self._show_tab, "tab")
        session.follow(lambda: self._message.set(markup.error(session.message)), "message")
        session.follow(self._show_mode, "presenting")
        terms = Text(markup.definitions())
        pn.state.onload(lambda: self._glossary.param.update(objects=[group("Glossary", terms, folded=True)]))

    def _picked(self, event: Any) -> None:
        if event.new is not None:
            self.session.tab = list(TABS)[event.new]

    def _show_steps(self) -> None:
        self._undo.disabled, self._redo.disabled = not self.session.can_step(-1), not self.session.can_step(1)

    @pn.io.hold()
    def _show_tab(self) -> None:
        name = self.session.tab
        if not name and not self._welcome.objects:
            self._welcome.objects = [welcome(self.session)]
        if self._welcoming != (not name):
            self._welcoming, self.view.sidebar_open = not name, bool(name)
        self._welcome.visible = not name
        if name and name not in self._tabs:
            tab = self._tabs[name] = TABS[name](self.session, self._viewport)
            with pn.io.hold(freeze=True):
                side, main = self._slots[name]
                main.objects = [tab.view]
                # On a page that is still loading, the controls wait until the maps are drawn.
                pn.state.onload(lambda: side.param.update(objects=[tab.sidebar]))
        self._menu.active = list(TABS).index(name) if name else None
        for other, tab in self._tabs.items():
            tab.activate(other == name)

    def _show_mode(self) -> None:
        presenting = self.session.presenting
        self.view.sidebar_open = not (presenting or self._welcoming)
        self._menu.visible = self._home.visible = self._undo.visible = self._redo.visible = not presenting
        self._leave.visible = presenting
        self._full_screen.run(on=[presenting])
