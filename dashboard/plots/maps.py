"""Maps: equal axes, the outline, a scale bar, and one zoom for all. They are updated in place, so the zoom stays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from bokeh import events, models
from bokeh.plotting import figure

from core.arrays import Flags, Floats, Ints
from core.survey.sites import round_step
from core.survey.targets import Targets
from dashboard.findings.numbers import number
from dashboard.plots import style

MOST_PIXELS = 90_000
MOST_POINTS = 8_000


@dataclass(frozen=True)
class Colours:
    label: str
    palette: tuple[str, ...]
    low: float
    high: float
    log: bool = False
    classes: tuple[str, ...] = ()
    """Names for the values −1, 0 and 1."""


def colours_for(label: str, palette: tuple[str, ...], *values: Floats, log: bool = False) -> Colours:
    """From the 0.5% to the 99.5% quantile, so that a few extreme cells do not wash out the rest."""
    known = np.concatenate([item[np.isfinite(item)] for item in values])
    low, high = np.quantile(known, [0.005, 0.995]) if len(known) else (0.0, 1.0)
    if palette is style.DIVERGING:
        high = max(-low, high) or 1.0
        low = -high
    if high - low <= 1e-6 * abs(high):
        low, high = low - (0.05 * abs(low) or 1), high + (0.05 * abs(high) or 1)
    return Colours(label, palette, float(low), float(high), bool(log and low > 0 and high > 4 * low))


def class_colours(*names: str) -> Colours:
    return Colours("", style.THREE_CLASSES, -1.5, 1.5, classes=names)


def drawn_rows(count: int, most: int = MOST_POINTS) -> Ints:
    """All rows, or a fixed random part of too many."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).permutation(count)[:most])


class Canvas:
    """The targets as drawn: an image or points, thinned to what a screen can show."""

    def __init__(self, targets: Targets) -> None:
        self.targets, grid = targets, targets.grid
        self.stride = 1 if grid is None else int(np.ceil(np.sqrt(grid.shape[0] * grid.shape[1] / MOST_PIXELS)))
        self.rows = drawn_rows(len(targets)) if grid is None else None

    def lay_out(self, values: Floats) -> Floats:
        grid, middle = self.targets.grid, self.stride // 2
        if grid is None:
            return style.single(values[self.rows])
        return np.ascontiguousarray(grid.image(style.single(values))[middle :: self.stride, middle :: self.stride])

    def sparse(self, flags: Flags) -> Ints:
        """Flagged targets on an open lattice, to hatch them."""
        grid, rows = self.targets.grid, np.flatnonzero(flags)
        if grid is None:
            return rows[drawn_rows(len(rows), 2000)]
        row, column = np.divmod(grid.index[rows], grid.shape[1])
        gap = max(grid.shape) // 45 + 1
        return rows[(row % gap == 0) & (column % gap == 0)]

    def weights(self) -> Floats:
        """Of what is drawn, with the same total."""
        drawn = np.nan_to_num(self.lay_out(self.targets.weights)).ravel()
        return drawn * np.float32(self.targets.weights.sum() / drawn.sum(dtype=float))


class Viewport:
    """The zoom that maps share. It returns to the whole area only when that is a different place."""

    def __init__(self) -> None:
        self.source = models.ColumnDataSource({"x": [], "y": [], "width": [], "height": []})
        self.source.js_on_change("data", self._callback(None, "fit"))
        self._home: shapely.Geometry | None = None

    def cover(self, bounds: Iterable[float]) -> None:
        box = shapely.box(*bounds)
        if self._home is None or self._home.intersection(box).area < 0.4 * self._home.union(box).area:
            self._home, (west, south, east, north) = box, box.bounds
            width, height = 1.06 * (east - west), 1.06 * (north - south)
            self.source.data = {
                "x": [(west + east) / 2],
                "y": [(south + north) / 2],
                "width": [width],
                "height": [height],
            }

    def _callback(self, plot: Any, action: str) -> Any:
        return models.CustomJS(
            args={"view": self.source, "plot": plot, "action": action}, code=style.script("viewport")
        )

    def attach(self, plot: Any) -> None:
        fit = self._callback(plot, "fit")
        plot.js_on_change("inner_width", fit)
        plot.js_on_change("inner_height", fit)
        plot.js_on_event(events.RangesUpdate, self._callback(plot, "moved"))
        plot.js_on_event(events.Reset, self._callback(plot, "reset"))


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
        self.contours = models.ColumnDataSource({"x0": [], "y0": [], "x1": [], "y1": [], "width": []})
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


def round_ticks(colours: Colours) -> list[float]:
    low, high = colours.low, colours.high
    if colours.log:
        for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
            powers = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 2)
            ticks = [tick for power in powers for step in steps if low <= (tick := float(f"{step}e{power}")) <= high]
            if len(ticks) <= 7:
                break
        return ticks
    step = round_step((high - low) / 4.5)
    step = min(
        (factor * 10 ** np.floor(np.log10(step)) for factor in (1, 2, 2.5, 5, 10)),
        key=lambda option: abs(np.log(option / step)),
    )
    return [float(f"{k * step:.10g}") for k in range(int(np.ceil(low / step)), int(np.floor(high / step)) + 1)]
