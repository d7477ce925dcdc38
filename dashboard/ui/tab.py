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
    "fontSize": "0.98rem",
    "fontWeight": 400,
    "textAlign": "left",
    "paddingBlock": "9px !important",
    "color": "text.primary",
    "borderTop": "1px solid #8884",
    "borderRadius": 0,
}
_GROUP_LOOK = {"color": "text.secondary", "fontSize": "0.9rem", "textTransform": "none", "paddingLeft": 0}


def _folding(title: str, holder: Box, toggled: Callable[[], None], *, look: Mapping[str, Any], margin: Any = 0) -> Box:
    """A heading that shows and hides `holder`, and follows it when something else does."""

    def toggle(_: object) -> None:
        holder.visible = not holder.visible

    def follow(_: object) -> None:
        heading.icon = "expand_more" if holder.visible else "chevron_right"
        toggled()

    heading = pmui.Button(
        label=title,
        icon="chevron_right",
        variant="text",
        sx={"justifyContent": "flex-start", **look},
        sizing_mode="stretch_width",
        margin=margin,
        on_click=toggle,
    )
    holder.param.watch(follow, "visible")
    return column(heading, holder)


def details(title: str, *views: Any) -> Box:
    """A fold for what a part has computed already. Its figures cost the browser nothing until it is first opened."""
    holder = column(css={"padding-bottom": "14px", "gap": "6px"}, visible=False)

    def fill() -> None:
        if not holder.objects:
            holder.objects = list(views)

    return _folding(title, holder, fill, look=_FOLD_LOOK)


class Fold:
    """Details, built and computed when they are first opened."""

    def __init__(self, title: str, make: Callable[[], Part[Any]]) -> None:
        self._make = make
        self._tab_is_open = False
        self._part: Part[Any] | None = None
        self._holder = column(css={"padding-bottom": "14px"}, visible=False)
        self.view = _folding(title, self._holder, self._toggled, look=_FOLD_LOOK)

    def activate(self, active: bool) -> None:
        """Say whether the fold's tab is open. Its part computes only if the fold is open too."""
        self._tab_is_open = active
        if self._part is not None:
            self._part.activate(active and self._holder.visible)

    def opening_if(self, session: Session, wanted: Callable[[], object]) -> "Fold":
        """Have the fold open by itself when a condition of the study comes to hold, and close when it no longer does.

        One that the visitor has opened stays open.
        """
        was_wanted = False
        opened_itself = False

        def follow() -> None:
            nonlocal was_wanted, opened_itself
            is_wanted = bool(wanted())
            if is_wanted and not was_wanted:
                opened_itself = not self._holder.visible
                self._holder.visible = True
            elif was_wanted and not is_wanted and opened_itself:
                self._holder.visible = False
            was_wanted = is_wanted

        session.follow(follow, "study")
        return self

    def _toggled(self) -> None:
        if self._part is None:
            self._part = self._make()
            self._holder.objects = [self._part.view]
        self.activate(self._tab_is_open)


def folds(session: Session, viewport: Viewport, kinds: Mapping[str, type[Part[Any]]]) -> list[Fold]:
    """Makes a fold for each title, which holds a part of that class."""
    return [Fold(title, partial(kind, session, viewport)) for title, kind in kinds.items()]


class OnlyIf:
    """A part that is on the page only while a condition of the session holds. It is built when that first happens."""

    def __init__(self, session: Session, applies: Callable[[], object], make: Callable[[], Part[Any] | Fold]) -> None:
        self._applies = applies
        self._make = make
        self._tab_is_open = False
        self._part: Part[Any] | Fold | None = None
        self.view = column(visible=False)
        session.follow(self._update, "study", "catalogue")

    def activate(self, active: bool) -> None:
        """Say whether its tab is open."""
        self._tab_is_open = active
        self._update()

    def _update(self) -> None:
        is_shown = bool(self._applies())
        if is_shown and self._part is None:
            self._part = self._make()
            self.view.objects = [self._part.view]
        self.view.visible = is_shown
        if self._part is not None:
            self._part.activate(self._tab_is_open and is_shown)


class Tab:
    """Controls for the sidebar, and parts and folds for the page."""

    def __init__(self, sidebar: list[Any], *sections: Part[Any] | Fold | OnlyIf) -> None:
        self.sidebar = column(*sidebar, css={"gap": "4px"})
        self._sections = sections
        self.view = column(*(section.view for section in sections))

    def activate(self, active: bool) -> None:
        """Show or hide the tab. Its parts compute only while it is shown."""
        self.sidebar.visible = active
        self.view.visible = active
        for section in self._sections:
            section.activate(active)


def group(title: str, *controls: Any, folded: bool = False) -> Any:
    """A titled group of controls in the sidebar. Those of a folded group join the page when it is first opened."""
    if not folded:
        return column(Text(markup.heading(title), margin=(4, 6, 0, 6)), *controls, css={"gap": "4px"})
    holder = column(css={"gap": "4px"}, visible=False)

    def fill() -> None:
        holder.objects = list(controls)

    return _folding(title, holder, fill, look=_GROUP_LOOK, margin=(4, 0, 0, 4))
