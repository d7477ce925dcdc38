"""Small pieces of layout that all tabs share."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh import models
from markupsafe import Markup

from core.errors import Offer
from dashboard.findings import markup
from dashboard.ui.layout import column, row
from dashboard.ui.panel_internals import Box, ignoring_late_choices


class Text(pn.pane.HTML):
    """Takes only `Markup`, so that a user's text cannot reach the page unescaped."""

    def __init__(self, *parts: Markup, name: str = "", **options: Any) -> None:
        options = {"sizing_mode": "stretch_width", "margin": (2, 0), "min_width": 0} | options
        super().__init__(
            "", stylesheets=[markup.STYLE], disable_math=True, css_classes=[name] if name else [], **options
        )
        self.set(*parts)

    def set(self, *parts: Markup) -> None:
        html = str(Markup().join(parts))
        self.param.update(object=html, visible=bool(html))


class Chart(Box):
    """Holds a figure from `plots.charts`, or nothing."""

    def __init__(self) -> None:
        super().__init__(layout={"width": "100%"}, visible=False)

    def set(self, figure: Any) -> None:
        self.param.update(objects=[] if figure is None else [figure], visible=figure is not None)


class Script:
    """JavaScript that the server can run in the page, with its columns of data as `source.data`."""

    def __init__(self, code: str) -> None:
        self._source = models.ColumnDataSource()
        callback = models.CustomJS(args={"source": self._source}, code=code)
        self._source.js_on_change("data", callback)
        # An empty element, which only carries the source into the page.
        self.view = models.Pane(js_property_callbacks={"change:name": [callback]})

    def run(self, **columns: Any) -> None:
        self._source.data = columns


def button(label: str, action: Callable[[], object], primary: bool = False, **options: Any) -> Any:
    options = {
        "variant": "contained" if primary else "outlined",
        "size": "small",
        "margin": (6, 6, 6, 0),
        "align": "start",
        "sx": {"textTransform": "none", "whiteSpace": "nowrap"},
        "styles": {"flex": "none", "max-width": "100%"},
    } | options
    return pmui.Button(
        label=label,
        on_click=lambda _: action(),
        disable_elevation=True,
        **options,
    )


def choice(options: Mapping[str, Any], on_change: Callable[[], object], label: str, **more: Any) -> Any:
    """A control for what is shown, which the study does not record."""
    widget = pmui.Select(
        label=label, options=dict(options), size="small", **{"width": 240, "margin": (10, 10, 4, 0)} | more
    )
    widget.param.watch(lambda _: on_change(), "value")
    return ignoring_late_choices(widget)


class Offers:
    """A button for each remedy."""

    def __init__(self, edit: Callable[[Mapping[str, object]], None]) -> None:
        self._edit = edit
        self._shown: tuple[Offer, ...] = ()
        self.view = row(css={"flex-wrap": "wrap", "gap": "0"}, visible=False)

    def set(self, offers: Iterable[Offer]) -> None:
        offers = tuple(offers)
        if offers != self._shown:
            self._shown = offers
            buttons = [button(offer.label, partial(self._edit, offer.changes)) for offer in offers]
            self.view.param.update(objects=buttons, visible=bool(buttons))


class Notes:
    """Warnings, with their remedies."""

    def __init__(self, edit: Callable[[Mapping[str, object]], None]) -> None:
        self._text, self._offers = Text(name="notes"), Offers(edit)
        self.view = column(self._text, self._offers.view)

    def set(self, notes: Iterable[str]) -> None:
        notes = tuple(notes)
        self._text.set(markup.warnings(notes))
        self._offers.set(offer for note in notes for offer in getattr(note, "offers", ()))
