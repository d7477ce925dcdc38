"""All that leans on Panel's private names. Check this file when Panel is upgraded."""

from collections.abc import Mapping
from typing import Any

import bokeh
import panel as pn
import param
from bokeh.model import Model
from bokeh.models import Column, Pane
from panel.io import document as panel_document
from panel.util import edit_readonly

from core.errors import InputError


def check_internals() -> None:
    """Refuses a Panel or Bokeh that lacks a name used here, since the page would then fail with no message."""
    needed = {
        "panel.io.document": (panel_document, "_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK"),
        "panel.Column": (pn.Column(), "_get_model", "_cleanup", "_models"),
        "panel.widgets.Select": (pn.widgets.Select, "_process_property_change", "_process_param_change"),
        "panel.viewable.Viewable": (pn.viewable.Viewable, "_get_model", "_cleanup"),
    }
    gone = [
        f"{title}.{name}" for title, (owner, *names) in needed.items() for name in names if not hasattr(owner, name)
    ]
    if gone:
        raise InputError(
            f"Sawgrass cannot run with Panel {pn.__version__} and Bokeh {bokeh.__version__}: {', '.join(gone)} is "
            "missing. Install Sawgrass again with pip, which takes the versions that it was tested with."
        )


class Box(pn.viewable.Viewable):
    """Holds Panel components and bare Bokeh models, and leaves their layout to CSS, which `styles` are.

    In Bokeh's own rows and columns, a change to any child lays out every other one on the page again, which takes
    seconds once there are a few dozen figures. The children of a `bokeh.models.Pane` each lay out only themselves.
    """

    objects = param.List()

    def __init__(self, *objects: Any, layout: Mapping[str, str], sheet: str = "", **params: Any) -> None:
        """`sheet` is CSS for the box, as `:host`, and its children."""
        super().__init__(objects=list(objects), **params)
        self._sheet = sheet
        # Bokeh leaves a style in force when its key is removed, so those that come and go have a default here.
        self._layout = {"display": "block", "opacity": "1", "box-sizing": "border-box", "min-width": "0", **layout}
        self._built: tuple[Any, Any, Any] | None = None
        self.param.watch(self._restyle, ["visible", "styles", "css_classes"])
        self.param.watch(self._refill, "objects")

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        pane = Pane(stylesheets=[self._sheet] if self._sheet else [])
        self._built = doc, root or pane, pane
        self._models[(root or pane).ref["id"]] = pane, parent
        self._restyle()
        self._refill()
        return pane

    def _restyle(self, *_: Any) -> None:
        if self._built is not None:
            styles = self._layout | self.styles | ({} if self.visible else {"display": "none"})
            self._built[2].update(styles=styles, css_classes=self.css_classes)

    def _refill(self, *events: Any) -> None:
        if self._built is None:
            return
        doc, root, pane = self._built
        for old in events[0].old if events else ():
            if not isinstance(old, Model) and not any(old is kept for kept in self.objects):
                old._cleanup(root)

        def model(item: Any) -> Any:
            if isinstance(item, Model):
                return item
            known = item._models.get(root.ref["id"])
            return known[0] if known else item._get_model(doc, root, pane)

        pane.elements = [model(item) for item in self.objects]

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        self._built = None
        for item in self.objects:
            if not isinstance(item, Model):
                item._cleanup(root)


class Frame(Box):
    """The outermost box, which Panel's page needs to see as a Bokeh layout."""

    def __init__(self, *objects: Any, padding: str) -> None:
        super().__init__(*objects, layout={"width": "100%", "padding": padding})

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        frame = Column(children=[super()._get_model(doc, root, parent, comm)], sizing_mode="stretch_width")
        self._models[root.ref["id"]] = frame, parent
        return frame


def ignore_busy_flag(page: Any) -> None:
    """A page follows the whole server's busy flag, so each callback of any visitor would walk every page's models."""
    with edit_readonly(page):
        page.busy = False


def ignoring_late_choices(select: Any) -> Any:
    """A choice can arrive after its option has gone. Panel then raises, and leaves the browser showing that choice."""
    process = select._process_property_change

    def tolerant(changes: dict[str, Any]) -> Any:
        try:
            return process(changes)
        except ValueError:
            for model, _ in select._models.values():
                model.data.value = select._process_param_change({"value": select.value})["value"]
            return {}

    select._process_property_change = tolerant
    return select


def put_first(server: Any, routes: list[tuple[Any, ...]]) -> None:
    """Routes that are tried before the page's own; Bokeh's `extra_patterns` come after them."""
    server._tornado.add_handlers(".*", routes)


_dispatch: Any = getattr(panel_document, "_dispatch_msgs", None)


async def _dispatch_all(document: Any) -> None:
    if panel_document._WRITE_MSGS.get(document):
        panel_document._WRITE_BLOCK[document] = True
    await _dispatch(document)


def mend_message_queue() -> None:
    """Mends a race in Panel 1.9 that can leave a page's last update unsent, and the page busy for good.

    While a socket is being written to, Panel queues further messages and raises a flag. A write that ends lowers the
    flag, even if a message has been queued meanwhile; the task that should send that message then sees no flag, and
    gives up.
    """
    check_internals()
    panel_document._dispatch_msgs = _dispatch_all
