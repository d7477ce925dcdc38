"""Maps: equal axes, the outline, a scale bar, and one zoom for all. They are updated in place, so the zoom stays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from bokeh import models
from bokeh.plotting import figure

from core.arrays import Floats
from dashboard.findings.numbers import number
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import Colours, round_ticks
from dashboard.plots.viewport import Viewport


@dataclass(frozen=True)
class Backdrop:
    """What every map of a study shows beside its own values."""

    boundary: shapely.Geometry
    bounds: tuple[float, ...]
    features: tuple[shapely.Geometry, ...] = ()


def line_data(shapes: Iterable[shapely.Geometry], tolerance: float = 0.0) -> dict[str, list[Floats]]:
    parts = shapely.get_parts(shapely.get_parts(shapely.simplify(np.array(list(shapes), dtype=object), tolerance)))
    dimension = shapely.get_dimensions(parts)
    lines = [
        shapely.get_coordinates(line) for line in (*parts[dimension == 1], *shapely.get_rings(parts[dimension == 2]))
    ]
    return {"xs": [line[:, 0] for line in lines[:3000]], "ys": [line[:, 1] for line in lines[:3000]]}


class _Layer:
    """All that is drawn through one colour mapper.

    In the browser, an image, points and a colour bar follow only the mapper that they were first drawn with. So a map
    has a layer for each kind of mapper, and shows one of them.
    """

    def __init__(self, kind: Any, image: Any, points: Any, ringed: bool) -> None:
        self.mapper = mapper = kind(palette=style.AMOUNT[:2], low=1, high=2, nan_color=(0, 0, 0, 0))
        field = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=mapper)
        dot = models.Scatter(line_color="#555555", line_width=0.5, fill_color={"field": "value", "transform": mapper})
        self.field = models.GlyphRenderer(data_source=image, glyph=field, visible=False)
        self.dots, self.marks = models.GlyphRenderer(data_source=points, glyph=dot, visible=False), [dot]
        if ringed:
            self.dots.selection_glyph = dot.clone(line_color=style.RED, line_width=2)
            self.marks.append(self.dots.selection_glyph)
        self.bar = models.ColorBar(
            ticker=models.FixedTicker(ticks=[]),
            syncable=False,
            visible=False,
            color_mapper=mapper,
            height=9,
            padding=4,
            background_fill_alpha=0,
            title_text_font_style="normal",
            title=" ",
        )

    def show(self, colours: Colours | None) -> None:
        self.field.visible = self.dots.visible = self.bar.visible = colours is not None
        if colours is not None:
            self.mapper.update(palette=colours.palette, low=colours.low, high=colours.high)
            ticks = [-1, 0, 1] if colours.classes else round_ticks(colours)
            names = colours.classes or tuple(number(tick, 6) for tick in ticks)
            self.bar.title = style.plain(colours.label) or " "
            self.bar.ticker.ticks = ticks
            self.bar.major_label_overrides = dict(zip(ticks, names, strict=True))


class MapPlot:
    def __init__(
        self,
        viewport: Viewport,
        name: str,
        height: int = 420,
        tools: str = "",
        colour_bar: bool = True,
        ringed: bool = False,
    ) -> None:
        """`ringed` draws a ring around each selected point."""
        self.viewport = viewport
        self._backdrop: Backdrop | None = None
        self._colours: Colours | None = None
        self.figure = plot = figure(
            name=name,
            title=" ",
            height=height,
            styles=style.growing(height),
            sizing_mode="stretch_width",
            min_width=220,
            x_range=(0, 1),
            y_range=(0, 1),
            tools=f"pan,wheel_zoom,zoom_in,zoom_out,{tools}reset,save",
            toolbar_location="above",
            toolbar_inner=True,
            reset_policy="event_only",
            x_axis_location=None,
            y_axis_location=None,
            min_border=4,
        )
        style.finish(plot).grid.visible = False
        self.image = models.ColumnDataSource({"image": [], "x": [], "y": [], "dw": [], "dh": []}, name=f"{name} image")
        self.points = models.ColumnDataSource({"x": [], "y": [], "value": []}, name=f"{name} points")
        self._outline, self._features = (models.ColumnDataSource({"xs": [], "ys": []}) for _ in range(2))
        self._samples = models.ColumnDataSource({"x": [], "y": []})
        segments: dict[str, Any] = {"x0": [], "y0": [], "x1": [], "y1": [], "width": []}
        self.contours = models.ColumnDataSource(segments, name=f"{name} contours")
        # Bare glyphs, and colours changed in place: the server walks every model of the page when one is added.
        self._layers = [
            _Layer(kind, self.image, self.points, ringed) for kind in (models.LinearColorMapper, models.LogColorMapper)
        ]
        fields, dots = [layer.field for layer in self._layers], [layer.dots for layer in self._layers]
        plot.renderers += fields
        plot.add_glyph(self.contours, models.Segment(line_width="width", line_color="#333333"))
        plot.add_glyph(self._features, models.MultiLine(line_color=style.GREY, line_alpha=0.7))
        plot.add_glyph(self._outline, models.MultiLine(line_color="#777777", line_width=1.4))
        plot.renderers += dots
        plot.add_glyph(
            self._samples, models.Scatter(size=3.5, fill_color="#222222", line_color="white", line_width=0.5)
        )
        short = models.CustomJSHover(
            code="return isNaN(value) ? 'outside the map' : String(Number(value.toPrecision(3)))"
        )
        self.hover, over_field = (
            models.HoverTool(
                renderers=drawn, tooltips=[("value", f"{column}{{custom}}")], formatters={column: short}, visible=False
            )
            for column, drawn in (("@value", dots), ("@image", fields))
        )
        plot.add_tools(self.hover, over_field)
        plot.below = [layer.bar for layer in self._layers if colour_bar]
        plot.add_layout(
            models.ScaleBar(
                syncable=False,
                range=plot.x_range,
                unit="m",
                location="bottom_left",
                bar_length=0.12,
                background_fill_alpha=0,
                bar_line_color=style.GREY,
                border_line_alpha=0,
                label_text_font_size="11px",
                label_text_color=style.GREY,
                padding=4,
                margin=4,
            )
        )
        for tool in plot.tools:
            if isinstance(tool, models.TapTool | models.BoxSelectTool | models.LassoSelectTool):
                tool.renderers = dots
        viewport.attach(plot)

    @property
    def sources(self) -> list[Any]:
        """For `paint` in js/fields.js."""
        return [self.image, self.points]

    def frame(self, title: str, backdrop: Backdrop, samples: Floats | None = None) -> None:
        self.figure.title.text = style.plain(title)
        if backdrop != self._backdrop:
            self._backdrop, tolerance = backdrop, (backdrop.bounds[2] - backdrop.bounds[0]) / 3000
            self._outline.data, self._features.data = (
                line_data([backdrop.boundary], tolerance),
                line_data(backdrop.features, tolerance),
            )
            self.viewport.cover(backdrop.bounds)
        shown = samples if samples is not None and len(samples) <= 1500 else np.empty((0, 2))
        self._samples.data = {"x": shown[:, 0], "y": shown[:, 1]}

    def colour(self, colours: Colours | None) -> None:
        if colours != self._colours:
            self._colours = colours
            for log, layer in enumerate(self._layers):
                layer.show(colours if colours and colours.log == log else None)

    def field(self, canvas: Canvas, values: Floats, colours: Colours) -> None:
        self.colour(colours)
        drawn, grid = canvas.lay_out(values), canvas.targets.grid
        if grid is None:
            self.sites(canvas.targets.xy[canvas.rows], drawn)
            return
        height, width = (side * canvas.stride * grid.cell for side in drawn.shape)
        self.points.data = {"x": [], "y": [], "value": []}
        self.image.data = {"image": [drawn], "x": [grid.west], "y": [grid.south], "dw": [width], "dh": [height]}

    def clear(self) -> None:
        self.sites(np.empty((0, 2)), np.empty(0))
        self.colour(None)

    def sites(self, xy: Floats, values: Floats, more: Mapping[str, Any] | None = None) -> None:
        """Coloured points in place of an image."""
        self.image.data = {"image": [], "x": [], "y": [], "dw": [], "dh": []}
        for glyph in (mark for layer in self._layers for mark in layer.marks):
            glyph.size = 9 if len(xy) < 600 else 6 if len(xy) < 2500 else 4
        self.points.data = {"x": xy[:, 0], "y": xy[:, 1], "value": values, **(more or {})}
