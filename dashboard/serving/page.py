"""One visitor's page: the header, the sidebar, the first screen and the tabs, each built when it is first opened."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.findings import markup
from dashboard.plots.style import script
from dashboard.plots.viewport import Viewport
from dashboard.serving.frame import HEADER_BUTTON_LOOK, SIDEBAR_WIDTH, THEME, PhoneWatch, page_look
from dashboard.serving.menu import Menu
from dashboard.serving.welcome import welcome
from dashboard.state.options import OptionsFollower
from dashboard.state.session import Session
from dashboard.tabs.listing import TABS
from dashboard.ui.layout import GUTTER, column, row
from dashboard.ui.opacity import opacity_slider
from dashboard.ui.panel_internals import OuterBox, ignore_busy_flag
from dashboard.ui.study_list import StudyList
from dashboard.ui.tab import Tab, group
from dashboard.ui.widgets import Script, Text, button

_FULL_SCREEN = """
if (source.data.on[0]) document.documentElement.requestFullscreen?.().catch(() => {})
else if (document.fullscreenElement) document.exitFullscreen()
"""
_AT_THE_END = {"width": "auto", "gap": "0", "margin-left": "auto"}


def _header_button(label: str, icon: str, action: Callable[[], object]) -> Any:
    return button(label, action, icon=icon, variant="text", align="center", margin=(0, 2), sx=HEADER_BUTTON_LOOK)


class Page:
    """Builds the page as `view`, and keeps it in step with the session."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._viewport = Viewport()
        self._tabs: dict[str, Tab] = {}
        self._sidebar_slots = {name: column() for name in TABS}
        self._main_slots = {name: column(css_classes=[f"tab-{name}"]) for name in TABS}
        self._is_welcoming = False
        self._is_phone = False

        self._menu = Menu(session)
        self._home = _header_button("Start", "home", lambda: session.param.update(tab=""))
        self._undo = _header_button("Undo", "undo", partial(session.step, -1))
        self._redo = _header_button("Redo", "redo", partial(session.step, 1))
        self._leave = button(
            "Leave the presentation",
            lambda: session.param.update(presenting=False),
            variant="contained",
            align="center",
            visible=False,
        )
        self._studies = StudyList(session)
        self._glossary = column()
        self._message = Text(name="message")
        self._notice = Text(name="notice")
        self._welcome = column()
        self._full_screen = Script(_FULL_SCREEN)
        self._to_top = Script(script("to_top"))
        self.view = self._assemble()

        OptionsFollower(session)
        session.follow(self._show_steps, "study", "notice")
        session.follow(self._show_tab, "tab")
        session.follow(self._show_messages, "message", "notice")
        session.follow(self._show_mode, "presenting")
        terms = Text(markup.definitions())
        pn.state.onload(lambda: self._glossary.param.update(objects=[group("Glossary", terms, folded=True)]))

    def _assemble(self) -> Any:
        sidebar = OuterBox(
            self._studies.view,
            opacity_slider(self.session),
            *self._sidebar_slots.values(),
            self._glossary,
            padding="4px 10px 60px",
        )
        main = OuterBox(
            self._message,
            self._notice,
            self._full_screen.view,
            self._to_top.view,
            PhoneWatch(self._resized),
            self._welcome,
            *self._main_slots.values(),
            padding=f"0 {GUTTER} 32px",
        )
        buttons = row(self._home, self._undo, self._redo, self._leave, css=_AT_THE_END, sheet="")
        header = row(self._menu.view, buttons, css={"align-items": "center"}, sheet="")
        page = pmui.Page(
            title="Sawgrass",
            header=[OuterBox(header, padding="0 0 0 16px")],
            sidebar=[sidebar],
            main=[main],
            sidebar_width=SIDEBAR_WIDTH,
            sidebar_variant="persistent",
            busy_indicator=None,
            theme_config=THEME,
            sx=page_look(has_menu=True),
        )
        ignore_busy_flag(page)
        return page

    def _resized(self, is_phone: bool) -> None:
        self._is_phone = is_phone
        self._place_sidebar()

    def _place_sidebar(self) -> None:
        """On a phone it would hide the answer, so there it waits to be opened."""
        self.view.sidebar_open = not (self.session.presenting or self._is_welcoming or self._is_phone)

    def _show_steps(self) -> None:
        self._undo.disabled = not self.session.can_step(-1)
        self._redo.disabled = not self.session.can_step(1)

    def _show_messages(self) -> None:
        self._message.set(markup.error(self.session.message))
        self._notice.set(markup.warnings([self.session.notice] if self.session.notice else []))

    @pn.io.hold()
    def _show_tab(self) -> None:
        name = self.session.tab
        self._show_welcome(wanted=not name)
        if name and name not in self._tabs:
            self._build_tab(name)
        self._menu.mark(name)
        for tab_name, tab in self._tabs.items():
            tab.activate(tab_name == name)
        self._to_top.run(tab=[name])

    def _show_welcome(self, wanted: bool) -> None:
        if wanted and not self._welcome.objects:
            self._welcome.objects = [welcome(self.session)]
        if wanted != self._is_welcoming:
            self._is_welcoming = wanted
            self._place_sidebar()
        self._welcome.visible = wanted

    def _build_tab(self, name: str) -> None:
        tab = TABS[name](self.session, self._viewport)
        self._tabs[name] = tab
        with pn.io.hold(freeze=True):
            self._main_slots[name].objects = [tab.view]
            # On a page that is still loading, the controls wait until the maps are drawn.
            pn.state.onload(lambda: self._sidebar_slots[name].param.update(objects=[tab.sidebar]))

    def _show_mode(self) -> None:
        presenting = self.session.presenting
        self._place_sidebar()
        self.view.sx = page_look(has_menu=not presenting)
        for control in (self._menu.view, self._home, self._undo, self._redo):
            control.visible = not presenting
        self._leave.visible = presenting
        self._full_screen.run(on=[presenting])
