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


class MapPlot:
    def __init__(
        self, viewport: Viewport, name: str, height: int = 420, tools: str = "", colour_bar: bool = True
    ) -> None:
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
        self.mapper = models.LinearColorMapper(palette=style.AMOUNT, low=0, high=1, nan_color=(0, 0, 0, 0))
        # Bare glyphs, and colours changed in place: the server walks every model of the page when one is added.
        image = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=self.mapper)
        self._field = plot.add_glyph(self.image, image)
        plot.add_glyph(self.contours, models.Segment(line_width="width", line_color="#333333"))
        plot.add_glyph(self._features, models.MultiLine(line_color=style.GREY, line_alpha=0.7))
        plot.add_glyph(self._outline, models.MultiLine(line_color="#777777", line_width=1.4))
        fill = {"field": "value", "transform": self.mapper}
        self.dots = plot.add_glyph(
            self.points, models.Scatter(size=9, line_color="#555555", line_width=0.5, fill_color=fill)
        )
        plot.add_glyph(
            self._samples, models.Scatter(size=3.5, fill_color="#222222", line_color="white", line_width=0.5)
        )
        short = models.CustomJSHover(
            code="return isNaN(value) ? 'outside the map' : String(Number(value.toPrecision(3)))"
        )
        self.hover = models.HoverTool(
            renderers=[self.dots], tooltips=[("value", "@value{custom}")], formatters={"@value": short}, visible=False
        )
        plot.add_tools(
            self.hover,
            models.HoverTool(
                renderers=[self._field],
                tooltips=[("value", "@image{custom}")],
                formatters={"@image": short},
                visible=False,
            ),
        )
        self._bar = models.ColorBar(
            ticker=models.FixedTicker(ticks=[]),
            syncable=False,
            color_mapper=self.mapper,
            height=9,
            padding=4,
            background_fill_alpha=0,
            title_text_font_style="normal",
            title=" ",
        )
        if colour_bar:
            plot.add_layout(self._bar, "below")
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
                tool.renderers = [self.dots]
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

    def colour(self, colours: Colours) -> None:
        if colours == self._colours:
            return
        self._colours, bar = colours, self._bar
        kind = models.LogColorMapper if colours.log else models.LinearColorMapper
        if not isinstance(self.mapper, kind):
            self.mapper = self._field.glyph.color_mapper = bar.color_mapper = kind(
                nan_color=(0, 0, 0, 0), syncable=False
            )
            for glyph in (self.dots.glyph, self.dots.selection_glyph):
                if isinstance(glyph, models.Scatter):
                    glyph.fill_color = {"field": "value", "transform": self.mapper}
        self.mapper.update(palette=colours.palette, low=colours.low, high=colours.high)
        ticks = [-1, 0, 1] if colours.classes else round_ticks(colours)
        names = colours.classes or tuple(number(tick, 6) for tick in ticks)
        bar.update(visible=True, title=style.plain(colours.label) or " ")
        bar.ticker.ticks = ticks
        bar.major_label_overrides = dict(zip(ticks, names, strict=True))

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
        self._colours, self._bar.visible = None, False

    def sites(self, xy: Floats, values: Floats, more: Mapping[str, Any] | None = None) -> None:
        """Coloured points in place of an image."""
        self.image.data = {"image": [], "x": [], "y": [], "dw": [], "dh": []}
        self.dots.glyph.size = 9 if len(xy) < 600 else 6 if len(xy) < 2500 else 4
        self.points.data = {"x": xy[:, 0], "y": xy[:, 1], "value": values, **(more or {})}
