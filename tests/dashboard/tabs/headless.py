"""Builds tabs on a session with no browser, and finds their widgets. Nothing is computed for them."""

from collections.abc import Mapping
from dataclasses import dataclass

import panel as pn
import panel_material_ui as pmui

from core.study.cache import Cache
from core.study.guess import catalogue
from core.study.run import Run
from dashboard.plots.viewport import Viewport
from dashboard.state.folder import StateFolder
from dashboard.state.session import Session
from dashboard.state.storage import Store
from dashboard.state.work import Work
from dashboard.tabs.listing import TABS


@dataclass(frozen=True)
class PlacedWidget:
    widget: pn.widgets.WidgetBase
    fold: str
    """The heading that had to be opened to reach it, if any."""


_CACHE = Cache()


def load_page(state_folder, study):
    """The session of a page that serves the study. A second call with the same folder is a reload."""
    store = Store(StateFolder(state_folder), "visitor", study, "window")
    session = Session(store.load().work or Work((store.start,)), store, lambda callback: callback())
    session.cache = _CACHE
    session.catalogue = catalogue(Run(study, _CACHE))
    return session


def widgets_of_tab(session, name):
    """Every widget of a tab, in a fixed order, with all its folds opened."""
    tab = TABS[name](session, Viewport())
    placed = {}
    in_sidebar = {}

    def take_new(fold):
        new = [widget for widget in widgets_within(tab) if id(widget) not in placed]
        placed.update({id(widget): PlacedWidget(widget, fold) for widget in new})
        # A part may hold a control that joins the sidebar only when its group is opened.
        for widget in widgets_within(tab.sidebar):
            placed[id(widget)] = in_sidebar.setdefault(id(widget), PlacedWidget(widget, fold))
        for widget in new:
            if isinstance(widget, pmui.Button) and widget.icon == "chevron_right":
                widget.clicks += 1
                take_new(widget.label)

    take_new("")
    return list(placed.values())


def control_named(session, tab, label):
    return next(placed.widget for placed in widgets_of_tab(session, tab) if placed.widget.label == label)


def widgets_within(owner, seen=None):
    """Follows attributes too, since a part puts its content on the page only once it has a result."""
    seen = set() if seen is None else seen
    if id(owner) in seen or isinstance(owner, Session):
        return
    seen.add(id(owner))
    if isinstance(owner, pn.widgets.WidgetBase):
        yield owner
        return
    if isinstance(owner, pn.viewable.Viewable):
        children = getattr(owner, "objects", ())
    elif isinstance(owner, Mapping):
        children = owner.values()
    elif isinstance(owner, list | tuple):
        children = owner
    elif type(owner).__module__.startswith("dashboard."):
        children = getattr(owner, "__dict__", {}).values()
    else:
        children = ()
    for child in children:
        yield from widgets_within(child, seen)
