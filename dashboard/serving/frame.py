"""How the page's header, sidebar and main area look, on a desk, a tablet and a phone."""

from collections.abc import Callable, Mapping
from typing import Any

import param
from panel.custom import JSComponent

from dashboard.plots.style import script
from dashboard.ui.help import FIELD_HELP
from dashboard.ui.layout import PHONE, TABLET

SIDEBAR_WIDTH = 270
_GREEN = "#00694f"
THEME = {
    "light": {"palette": {"primary": {"main": _GREEN}}, "components": FIELD_HELP},
    "dark": {"palette": {"primary": {"main": "#3fae8c"}}, "components": FIELD_HELP},
}
HEADER_BUTTON_LOOK = {
    "color": "white",
    "textTransform": "none",
    "minWidth": 0,
    "&.Mui-disabled": {"color": "#ffffff66"},
    "@media (max-width: 1340px)": {
        "fontSize": 0,
        "padding": "6px !important",
        ".MuiButton-icon": {"margin": 0},
        ".MuiIcon-root": {"fontSize": "20px !important"},
    },
}


def page_look(*, has_menu: bool) -> dict[str, Any]:
    """The page's styles. In a narrow window the menu has rows of its own; on a phone the sidebar lies over the page."""

    def header(menu_height: int) -> dict[str, Any]:
        """The sidebar and the main area each begin with an empty toolbar, which keeps them clear of the header."""
        below = menu_height if has_menu else 0
        return {".MuiToolbar-root": {"minHeight": 40 + below, "paddingBottom": f"{below}px", "boxSizing": "border-box"}}

    return {
        "height": "100dvh",
        ".MuiAppBar-root": {"backgroundColor": _GREEN, "backgroundImage": "none", "boxShadow": "none"},
        ".MuiAppBar-root svg": {"color": "white"},
        ".MuiAppBar-root .title": {"fontSize": "1.35rem"},
        ".MuiAppBar-root .MuiIconButton-root": {"marginRight": "4px"},
        ".MuiToolbar-root": {"flexShrink": 0},
        TABLET: header(62),
        PHONE: {
            **header(80),
            "> nav": {"position": "absolute", "zIndex": 1200, "pointerEvents": "none"},
            ".sidebar": {"pointerEvents": "auto", "boxShadow": "0 0 24px #0006"},
            "> .main": {"marginLeft": 0, "width": "100%"},
        },
    }


class PhoneWatch(JSComponent):
    """Reports when the window becomes as narrow as a phone's, and when it no longer is."""

    query = param.String(PHONE.removeprefix("@media "))
    _esm = script("window_width")

    def __init__(self, report: Callable[[bool], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._report = report

    def _handle_msg(self, data: Mapping[str, Any]) -> None:
        self._report(bool(data["holds"]))
