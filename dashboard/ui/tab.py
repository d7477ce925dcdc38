"""How a tab is put together: a sidebar, parts, and folds that hold parts until they are wanted."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel_material_ui as pmui

from dashboard.findings import markup
from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.ui.layout import column
from dashboard.ui.panel_internals import Box
from dashboard.ui.part import Part
from dashboard.ui.widgets import Text

_FOLD_LOOK = {
    "textTransform": "none",
    "fontSize": "1rem",
    "color": "text.primary",
    "borderTop": "1px solid #8884",
    "borderRadius": 0,
}
_GROUP_LOOK = {"color": "text.secondary", "fontSize": "0.78rem", "fontWeight": 600, "paddingLeft": 0}


def _folding(title: str, holder: Box, toggled: Callable[[], None], look: Mapping[str, Any], margin: Any = 0) -> Box:
    """A heading that shows and hides `holder`."""

    def toggle(_: object) -> None:
        holder.visible = not holder.visible
        head.icon = "expand_more" if holder.visible else "chevron_right"
        toggled()

    head = pmui.Button(
        label=title,
        icon="chevron_right",
        variant="text",
        sx={"justifyContent": "flex-start", **look},
        sizing_mode="stretch_width",
        margin=margin,
        on_click=toggle,
    )
    return column(head, holder)


class Fold:
    """Details, built and computed when they are first opened."""

    def __init__(self, title: str, make: Callable[[], Part[Any]]) -> None:
        self._make, self._shown = make, False
        self._part: Part[Any] | None = None
        self._holder = column(css={"padding-bottom": "14px"}, visible=False)
        self.view = _folding(title, self._holder, self._toggled, _FOLD_LOOK)

    def activate(self, active: bool) -> None:
        self._shown = active
        if self._part is not None:
            self._part.activate(active and self._holder.visible)

    def _toggled(self) -> None:
        if self._part is None:
            self._part = self._make()
            self._holder.objects = [self._part.view]
        self.activate(self._shown)


def folds(session: Session, viewport: Viewport, kinds: Mapping[str, type[Part[Any]]]) -> list[Fold]:
    """One fold for each title."""
    return [Fold(title, partial(kind, session, viewport)) for title, kind in kinds.items()]


class Tab:
    """Controls for the sidebar, and parts and folds for the page."""

    def __init__(self, sidebar: list[Any], *sections: Part[Any] | Fold) -> None:
        self.sidebar, self._sections = column(*sidebar), sections
        self.view = column(*(section.view for section in sections))

    def activate(self, active: bool) -> None:
        self.sidebar.visible = self.view.visible = active
        for section in self._sections:
            section.activate(active)


def group(title: str, *controls: Any, folded: bool = False) -> Any:
    """A titled group of controls in the sidebar."""
    if not folded:
        return column(Text(markup.heading(title), margin=(4, 6, 0, 6)), *controls)
    holder = column(visible=False)

    return _folding(title, holder, lambda: holder.param.update(objects=list(controls)), _GROUP_LOOK, (4, 0, 0, 4))
