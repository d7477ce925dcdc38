"""One visitor's page: the header, the sidebar and the tabs, each built when it is first opened."""

from functools import partial

import panel as pn
import panel_material_ui as pmui

from dashboard.findings import markup
from dashboard.plots.viewport import Viewport
from dashboard.state.options import OptionsFollower
from dashboard.state.session import Session
from dashboard.tabs.listing import TABS
from dashboard.ui.layout import column
from dashboard.ui.panel_internals import Frame, ignore_busy_flag
from dashboard.ui.study_list import StudyList
from dashboard.ui.tab import Tab
from dashboard.ui.widgets import Script, Text, button

_FULL_SCREEN = """
if (source.data.on[0]) document.documentElement.requestFullscreen?.().catch(() => {})
else if (document.fullscreenElement) document.exitFullscreen()
"""
_GREEN = "#00694f"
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
            ".MuiTab-root": {"color": "#ffffffcc", "minWidth": 76},
            ".MuiTab-root.Mui-selected": {"color": "white"},
            ".MuiTabs-indicator": {"backgroundColor": "white"},
        }
        self._menu = pmui.TabMenu(items=list(TABS), active=0, sx=look, margin=(0, 20), align="center")
        self._menu.param.watch(lambda event: session.param.update(tab=list(TABS)[event.new]), "active")
        white = {"color": "white", "textTransform": "none", "&.Mui-disabled": {"color": "#ffffff66"}}
        self._undo, self._redo = (
            button(name, partial(session.step, steps), icon=name.lower(), variant="text", align="center", sx=white)
            for name, steps in (("Undo", -1), ("Redo", 1))
        )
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
            header=[self._menu, self._undo, self._redo, self._leave],
            sidebar=[Frame(self._studies.view, *(side for side, _ in self._slots.values()), padding="0 4px 16px")],
            main=[
                Frame(
                    self._message, self._full_screen.view, *(main for _, main in self._slots.values()), padding="0 14px"
                )
            ],
            sidebar_width=290,
            sidebar_variant="persistent",
            busy_indicator=None,
            theme_config=_THEME,
            sx={
                ".MuiAppBar-root": {"backgroundColor": _GREEN, "backgroundImage": "none"},
                ".MuiAppBar-root svg": {"color": "white"},
            },
        )
        ignore_busy_flag(self.view)
        OptionsFollower(session)
        session.follow(self._show_steps, "study")
        session.follow(self._show_tab, "tab")
        session.follow(lambda: self._message.set(markup.error(session.message)), "message")
        session.follow(self._show_mode, "presenting")

    def _show_steps(self) -> None:
        self._undo.disabled, self._redo.disabled = not self.session.can_step(-1), not self.session.can_step(1)

    @pn.io.hold()
    def _show_tab(self) -> None:
        name = self.session.tab
        if name not in self._tabs:
            tab = self._tabs[name] = TABS[name](self.session, self._viewport)
            with pn.io.hold(freeze=True):
                side, main = self._slots[name]
                main.objects = [tab.view]
                # On a page that is still loading, the controls wait until the maps are drawn.
                pn.state.onload(lambda: side.param.update(objects=[tab.sidebar]))
        self._menu.active = list(TABS).index(name)
        for other, tab in self._tabs.items():
            tab.activate(other == name)

    def _show_mode(self) -> None:
        presenting = self.session.presenting
        self.view.sidebar_open = self._menu.visible = self._undo.visible = self._redo.visible = not presenting
        self._leave.visible = presenting
        self._full_screen.run(on=[presenting])
