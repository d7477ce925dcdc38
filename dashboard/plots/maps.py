"""Maps: equal axes, the backdrop, the samples, and one zoom for all. They are updated in place, so the zoom stays."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from core.arrays import Floats, Ints
from core.ingest.samples import Samples, latest_at_each_place
from core.spatial.depth_layers import DepthLayers
from dashboard.findings.numbers import number
from dashboard.plots import depth, scenery, style
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import Colours, round_ticks
from dashboard.plots.marks import MARKS, mark_columns, marks_of
from dashboard.plots.sources import empty_source
from dashboard.plots.viewport import Viewport
from dashboard.views.backdrop import Backdrop, MapLimit

_IMAGE_COLUMNS = ("image", "x", "y", "dw", "dh")
_POINT_COLUMNS = ("x", "y", "value", "marker")
_MOST_MARKS = 5000
"""The most marks that go to the browser, which draws them once few enough are in view."""


@lru_cache(4)
def _scene(backdrop: Backdrop) -> dict[str, Any]:
    """Describe what js/furniture.js paints over a map: places, north, coordinates and the marks' key."""
    return {
        "places": [asdict(place) for place in scenery.places(backdrop)],
        "north": scenery.north(backdrop),
        "positions": scenery.positions(backdrop),
        "marks": [asdict(mark) for mark in MARKS],
    }


class _Layer:
    """All that is drawn through one colour mapper.

    In the browser, an image, points and a colour bar follow only the mapper that they were first drawn with. So a map
    has a layer for each kind of mapper, and shows one of them.
    """

    def __init__(self, mapper_class: Any, *, image: Any, points: Any, ringed: bool) -> None:
        self.mapper = mapper_class(palette=style.AMOUNT[:2], low=1, high=2, nan_color=(0, 0, 0, 0))
        field = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=self.mapper)
        self.field = models.GlyphRenderer(data_source=image, glyph=field, visible=False)

        fill_colour = {"field": "value", "transform": self.mapper}
        dot = models.Scatter(line_color="#909090", line_width=0.7, fill_color=fill_colour)
        self.dots = models.GlyphRenderer(data_source=points, glyph=dot, visible=False)
        self.dot_glyphs = [dot]
        if ringed:
            self.dots.selection_glyph = dot.clone(line_color=style.RED, line_width=2)
            self.dot_glyphs.append(self.dots.selection_glyph)

        self.bar = models.ColorBar(
            ticker=models.FixedTicker(ticks=[]),
            syncable=False,
            visible=False,
            color_mapper=self.mapper,
            height=9,
            padding=4,
            background_fill_alpha=0,
            title_text_font_style="normal",
            title=" ",
        )

    def show(self, colours: Colours | None) -> None:
        """Draw the layer in these colours; with None, hide it."""
        for model in (self.field, self.dots, self.bar):
            model.visible = colours is not None
        if colours is None:
            return
        self.mapper.update(palette=colours.palette, low=colours.low, high=colours.high)
        ticks = [-1, 0, 1] if colours.classes else round_ticks(colours)
        names = colours.classes or tuple(number(tick, 6) for tick in ticks)
        self.bar.title = style.plain(colours.label) or " "
        self.bar.ticker.ticks = ticks
        self.bar.major_label_overrides = dict(zip(ticks, names, strict=True))


class MapPlot:
    """A map of an image or of coloured points, over a backdrop, with the samples marked.

    `tools` names more of Bokeh's tools, each followed by a comma. `ringed` draws a ring around each selected point.
    Values at several depths get a slider, through which the map shows one layer or all at once.
    """

    def __init__(
        self,
        viewport: Viewport,
        name: str,
        height: int = 420,
        *,
        tools: str = "",
        colour_bar: bool = True,
        ringed: bool = False,
    ) -> None:
        self.viewport = viewport
        self._backdrop: Backdrop | None = None
        self._colours: Colours | None = None
        self._limit: MapLimit | None = None
        self._marked: Samples | None = None

        self.image = empty_source(_IMAGE_COLUMNS, f"{name} image")
        self.points = empty_source(_POINT_COLUMNS, f"{name} points")
        self.samples = models.ColumnDataSource(name=f"{name} samples")
        self.contours = empty_source(("x0", "y0", "x1", "y1", "width"), f"{name} contours")
        self._lines = empty_source(("xs", "ys", "colour", "width", "is_outline"), f"{name} lines")

        # Bare glyphs, and colours changed in place: the server walks every model of the page when one is added.
        self._linear = _Layer(models.LinearColorMapper, image=self.image, points=self.points, ringed=ringed)
        self._logarithmic = _Layer(models.LogColorMapper, image=self.image, points=self.points, ringed=ringed)
        self._layers = [self._linear, self._logarithmic]
        fields = [layer.field for layer in self._layers]
        dots = [layer.dots for layer in self._layers]

        self.at_depth = list(dots)
        """The renderers whose points follow the depth slider, if their source has a `top` and a `bottom`."""
        self._depth_filter: Any = None

        self.figure = _map_figure(name, height=height, tools=tools, colour_bar=colour_bar)
        self._title_standoff = self.figure.title.standoff
        self.figure.renderers += fields
        contours = self.figure.add_glyph(self.contours, models.Segment(line_width="width", line_color="#333333"))
        self._clipped = [*fields, contours]
        self.figure.add_glyph(self._lines, models.MultiLine(line_color="colour", line_width="width"))
        self.figure.renderers += dots
        if colour_bar:
            self.figure.below = [layer.bar for layer in self._layers]
        self.figure.add_layout(_scale_bar(self.figure.x_range))

        three_digits = style.number_hover("outside the map")
        self.hover = _value_hover(dots, "@value", three_digits)
        self.figure.add_tools(self.hover, _value_hover(fields, "@image", three_digits))
        self._tune_tools(dots, drags_to_select="select" in tools)
        viewport.attach(self.figure, self.samples, self.image)

    def _tune_tools(self, dots: list[Any], *, drags_to_select: bool) -> None:
        """Let only the dots be selected. Hide the tools that need no button, so that more of the title shows."""
        for tool in self.figure.tools:
            if isinstance(tool, models.TapTool | models.BoxSelectTool | models.LassoSelectTool):
                tool.renderers = dots
            elif isinstance(tool, models.WheelZoomTool) or (isinstance(tool, models.PanTool) and not drags_to_select):
                tool.visible = False

    @property
    def sources(self) -> list[Any]:
        """The image and the points, as `paint` in js/fields.js takes them."""
        return [self.image, self.points]

    def frame(self, title: str, backdrop: Backdrop, samples: Samples | Floats | None = None) -> None:
        """Set the title and the backdrop, and mark `samples` against the backdrop's limit. Bare positions get dots."""
        self.figure.title.text = style.plain(title)
        self._limit = backdrop.limit
        for layer in self._layers:
            layer.field.glyph.global_alpha = backdrop.opacity
            layer.bar.scale_alpha = backdrop.opacity
        self._show_backdrop(replace(backdrop, limit=None, opacity=1.0))
        self.mark(latest_at_each_place(samples) if isinstance(samples, Samples) else None)
        if isinstance(samples, np.ndarray) and len(samples) <= _MOST_MARKS:
            self._mark_positions(samples)

    def _show_backdrop(self, backdrop: Backdrop) -> None:
        if backdrop == self._backdrop:
            return
        self._backdrop = backdrop
        self._lines.data = scenery.lines(backdrop)
        self.figure.tags = [_scene(backdrop)]
        glyphs = [renderer for renderer in self.figure.renderers if renderer.level != "image"]
        pictures = [self.viewport.picture(picture) for picture in backdrop.pictures]
        self.figure.renderers = glyphs + pictures
        self.viewport.cover(backdrop.bounds)

    def _mark_positions(self, xy: Floats) -> None:
        blank = [""] * len(xy)
        self.samples.tags = [{"limit": "", "painted": True}]
        self.samples.data = {"x": xy[:, 0], "y": xy[:, 1], "mark": [0] * len(xy), "site": blank, "written": blank}

    def marks_at(self, limit: MapLimit) -> Ints:
        """Work out what the marks of the framed samples would be at another limit."""
        if self._marked is None:
            return np.empty(0, np.int8)
        return marks_of(self._marked, limit)

    def mark(self, samples: Samples | None, *, painted: bool = True) -> None:
        """Mark samples. Those that are not `painted` have points of their own, and need only names and the key."""
        too_many = painted and samples is not None and len(samples) > _MOST_MARKS
        self._marked = None if too_many else samples
        self.samples.tags = [{"limit": self._limit.words if self._limit else "", "painted": painted}]
        self.samples.data = mark_columns(self._marked, self._limit)

    def colour(self, colours: Colours | None) -> None:
        """Set the colour scale. With None, neither the values nor a colour bar are drawn."""
        if colours == self._colours:
            return
        self._colours = colours
        is_log = colours is not None and colours.log
        self._linear.show(None if is_log else colours)
        self._logarithmic.show(colours if is_log else None)

    def field(self, canvas: Canvas, values: Floats, colours: Colours) -> None:
        """Draw one value for each target: as an image over a grid, and otherwise as points."""
        self.colour(colours)
        drawn = canvas.lay_out(values)
        grid = canvas.targets.grid
        if grid is None:
            self.sites(canvas.targets.xy[canvas.rows], drawn, canvas.depth_columns(canvas.rows))
            return
        height, width = (side * canvas.stride * grid.cell for side in drawn.shape[-2:])
        self.points.data = {column: [] for column in _POINT_COLUMNS}
        # js/furniture.js cuts these to the outline. A lattice of the study's own points has none, and is drawn whole.
        for renderer in self._clipped:
            renderer.tags = [] if canvas.targets.boundary is None else ["clipped"]
        placing = {"x": [grid.west], "y": [grid.south], "dw": [width], "dh": [height]}
        if canvas.targets.depths is None:
            self._offer_depths(None)
            self.image.data = {"image": [drawn], **placing}
            return
        column = depth.in_column(drawn, depth.column_rule(colours, self._limit))
        self._offer_depths(canvas.targets.depths.layers)
        self.image.data = {"image": [column], "column": [column.flatten()], "stack": [drawn.ravel()], **placing}

    def _offer_depths(self, layers: DepthLayers | None) -> None:
        """Show the depth slider over these layers, or with None hide it."""
        if layers is None:
            self.image.tags = []
            self.figure.title.standoff = self._title_standoff
            return
        self.image.tags = depth.slider_tags(layers, self._colours, self._limit)
        self.figure.title.standoff = depth.TITLE_STANDOFF
        self._depth_filter = self._depth_filter or depth.depth_filter(self.image)
        for renderer in self.at_depth:
            renderer.view.filter = self._depth_filter

    def clear(self) -> None:
        """Remove the values and the colour bar, and keep the backdrop."""
        self.sites(np.empty((0, 2)), np.empty(0))
        self.colour(None)

    def sites(self, at: Samples | Floats, values: Floats, more: Mapping[str, Any] | None = None) -> None:
        """Draw coloured points in place of an image, with `more` columns for tooltips and tables.

        Points at samples take the shapes of their marks, and can be named.
        """
        more = dict(more or {})
        if isinstance(at, Samples):
            xy = at.xy
            if at.top is not None:
                more |= {"top": at.top, "bottom": at.bottom}
            self.mark(at, painted=False)
            shapes = [MARKS[code].shape for code in self.samples.data["mark"]]
        else:
            xy = at
            shapes = ["circle"] * len(at)
        self.image.data = {column: [] for column in _IMAGE_COLUMNS}
        for layer in self._layers:
            for glyph in layer.dot_glyphs:
                glyph.size = _dot_size(len(xy))
                if isinstance(at, Samples):
                    glyph.marker = {"field": "marker"}
        edges = self._backdrop.depth_edges if self._backdrop and "top" in more else ()
        self._offer_depths(DepthLayers(np.array(edges)) if edges else None)
        self.points.data = {"x": xy[:, 0], "y": xy[:, 1], "value": values, "marker": shapes, **more}


def _dot_size(count: int) -> int:
    if count < 600:
        return 9
    if count < 2500:
        return 6
    return 4


def _map_figure(name: str, *, height: int, tools: str, colour_bar: bool) -> Any:
    plot = figure(
        name=name,
        title=" ",
        height=height,
        styles=style.fitting(height),
        sizing_mode="stretch_width",
        css_classes=["map"],
        min_width=220,
        x_range=(0, 1),
        y_range=(0, 1),
        tools=f"pan,wheel_zoom,zoom_in,zoom_out,{tools}reset,save",
        reset_policy="event_only",
        x_axis_location=None,
        y_axis_location=None,
        min_border=4,
        min_border_bottom=72 if colour_bar else 20,
    )
    style.finish(plot)
    plot.grid.visible = False
    return plot


def _value_hover(renderers: list[Any], column: str, formatter: Any) -> Any:
    tooltips = [("value", f"{column}{{custom}}")]
    return models.HoverTool(renderers=renderers, tooltips=tooltips, formatters={column: formatter}, visible=False)


def _scale_bar(x_range: Any) -> Any:
    return models.ScaleBar(
        syncable=False,
        range=x_range,
        unit="m",
        location="bottom_left",
        bar_length=0.12,
        background_fill_color="white",
        background_fill_alpha=0.7,
        bar_line_color="#444444",
        border_line_alpha=0,
        label_text_font_size="11px",
        label_text_color="#444444",
        padding=3,
        margin=2,
    )
