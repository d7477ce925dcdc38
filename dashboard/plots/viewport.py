"""What all maps share: one zoom, one depth, whether sites are named, and the pictures under them."""

import base64
from collections.abc import Iterable
from typing import Any
from weakref import WeakValueDictionary

import shapely
from bokeh import events, models

from core.io.formats.pictures import Picture
from dashboard.plots import style
from dashboard.plots.sources import empty_source

_LETTERS_SVG = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20" fill="none" stroke="#888" stroke-width="2">'
    b'<path d="M1 17 6.5 3 12 17M3 12h7M19 8v9"/><circle cx="16" cy="13" r="3"/></svg>'
)
_NAMES_ICON = "data:image/svg+xml;base64," + base64.b64encode(_LETTERS_SVG).decode()


class Viewport:
    """The zoom that maps share. It returns to the whole area only when that is a different place."""

    def __init__(self) -> None:
        self.source = empty_source(("x", "y", "width", "height"))
        self.source.js_on_change("data", self._callback())
        self._home: shapely.Geometry | None = None
        self._pictures: WeakValueDictionary[Picture, Any] = WeakValueDictionary()

    def cover(self, bounds: Iterable[float]) -> None:
        """Zoom every map to these bounds, unless they are much the same place as the last."""
        box = shapely.box(*bounds)
        if self._home is not None and self._home.intersection(box).area >= 0.4 * self._home.union(box).area:
            return
        self._home = box
        west, south, east, north = box.bounds
        self.source.data = {
            "x": [(west + east) / 2],
            "y": [(south + north) / 2],
            "width": [1.06 * (east - west)],
            "height": [1.06 * (north - south)],
        }

    def _callback(self, plot: Any = None, samples: Any = None, image: Any = None) -> Any:
        arguments = {"view": self.source, "plot": plot, "samples": samples, "image": image}
        code = style.script("furniture", "names", "pointer", "column", "depth", "viewport")
        return models.CustomJS(args=arguments, code=code)

    def attach(self, plot: Any, samples: Any, image: Any) -> None:
        """Make a map follow the shared zoom and depth, and paint its furniture. The others are its two sources."""
        callback = self._callback(plot, samples, image)
        plot.js_on_change("inner_width", callback)
        plot.js_on_change("inner_height", callback)
        plot.js_on_event(events.RangesUpdate, callback)
        plot.js_on_event(events.Reset, callback)
        names_button = models.CustomAction(
            name="site names", description="Show the sites' names", icon=_NAMES_ICON, callback=callback, syncable=False
        )
        plot.add_tools(names_button)

    def picture(self, picture: Picture) -> Any:
        """Return a picture's renderer. All maps share it, so that the browser gets the picture once."""
        renderer = self._pictures.get(picture)
        if renderer is None:
            renderer = _picture_renderer(picture)
            self._pictures[picture] = renderer
        return renderer


def _picture_renderer(picture: Picture) -> Any:
    west, south, east, north = picture.bounds
    url = "data:image/webp;base64," + base64.b64encode(picture.webp).decode()
    return models.GlyphRenderer(
        data_source=models.ColumnDataSource({"url": [url]}),
        glyph=models.ImageURL(url="url", x=west, y=north, w=east - west, h=north - south),
        level="image",
    )
