"""A layout that leaves the work to CSS.

In Bokeh's own rows and columns, a change to any child lays out every other one on the page again, which takes seconds
once there are a few dozen figures. The children of a `bokeh.models.Pane` each lay out only themselves.
"""

from collections.abc import Mapping
from typing import Any

import panel as pn
import param
from bokeh.model import Model
from bokeh.models import Column, Pane


class Box(pn.viewable.Viewable):
    """Holds Panel components and bare Bokeh models. `styles` are CSS."""

    objects = param.List()

    def __init__(self, *objects: Any, layout: Mapping[str, str], **params: Any) -> None:
        super().__init__(objects=list(objects), **params)
        # Bokeh leaves a style in force when its key is removed, so those that come and go have a default here.
        self._layout = {"display": "block", "opacity": "1", "box-sizing": "border-box", "min-width": "0", **layout}
        self._built: tuple[Any, Any, Any] | None = None
        self.param.watch(self._restyle, ["visible", "styles", "css_classes"])
        self.param.watch(self._refill, "objects")

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        pane = Pane()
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


def _box(direction: str, items: tuple[Any, ...], css: Mapping[str, str], params: dict[str, Any]) -> Box:
    return Box(*items, layout={"display": "flex", "flex-direction": direction, "width": "100%", **css}, **params)


def column(*items: Any, css: Mapping[str, str] | None = None, **params: Any) -> Box:
    return _box("column", items, css or {}, params)


def row(*items: Any, css: Mapping[str, str] | None = None, **params: Any) -> Box:
    return _box("row", items, {"gap": "4px 12px", "align-items": "flex-start", **(css or {})}, params)
