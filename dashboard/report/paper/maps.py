"""Maps for paper. The frame takes the area's shape; the legend, the scale bar and the north arrow stand beside it.

Lengths on the paper are in inches, and a map's `scale` is its inches to a metre.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from core.arrays import Floats
from core.ingest.places.targets import Targets
from dashboard.plots import scenery, style
from dashboard.plots.colours import Colours
from dashboard.plots.depth import column_rule, in_column, painting_order
from dashboard.report.paper.drawing import NARROWEST_FULL_FIGURE, SMALL, axes_at
from dashboard.report.paper.legend import FULL_LEGEND, SMALL_LEGEND
from dashboard.report.paper.lettering import one_line, printable
from dashboard.report.paper.marks import Dots, shading
from dashboard.report.paper.names import MapName, write_names
from dashboard.views.backdrop import Backdrop

Bounds = tuple[float, ...]
"""West, south, east and north, in metres."""
_EDGE = 0.04
_MOST_NAMED_PLACES = 40


@dataclass(frozen=True, eq=False)
class MapContent:
    """All that one frame shows over the backdrop."""

    targets: Targets | None = None
    values: Floats | None = None
    dots: Sequence[Dots] = ()
    title: str = ""
    hatched: Sequence[shapely.Polygon] = ()
    labels: Sequence[tuple[float, float, str]] = ()
    """Words at places, which come before all other names."""
    line: Floats | None = None
    """The corners of a cross-section's line."""
    sheets: Sequence[Bounds] = ()
    """The detail sheets to outline and number."""


@dataclass(frozen=True, eq=False)
class PaperMap:
    """A frame for each content, side by side, on one scale and with one legend. Calling it draws it."""

    title: str
    contents: Sequence[MapContent]
    colours: Colours | None
    backdrop: Backdrop
    window: Bounds | None = None
    """The part that is shown, if not all."""
    scaled_with: Sequence[Bounds] = ()
    """Other windows, with which this one shares its scale."""

    def __call__(self, width: float, height: float) -> Figure:
        """Draw the map in at most that many inches across and up."""
        contents = self.contents
        is_small = width < NARROWEST_FULL_FIGURE
        legend = SMALL_LEGEND if is_small else FULL_LEGEND
        window = self.window or self.backdrop.bounds
        extent = np.max([_padded_extent(bounds) for bounds in (window, *self.scaled_with)], axis=0)
        title_height = 0.18 if contents[0].title else 0.0

        def room_for_a_frame(columns: int) -> Floats:
            rows = math.ceil(len(contents) / columns)
            return np.array([(width - legend.width) / columns, height / rows - title_height]) - 2 * _EDGE

        columns = max(range(1, len(contents) + 1), key=lambda count: (room_for_a_frame(count) / extent).min())
        rows = math.ceil(len(contents) / columns)
        room = room_for_a_frame(columns)
        scale = float((room / extent).min())
        frame = np.maximum(scale * extent, np.minimum(room, 0.9))
        cell_width, cell_height = frame + 2 * _EDGE + [0, title_height]
        low, high = np.reshape(window, (2, 2)).mean(axis=0) + np.outer([-0.5, 0.5], frame / scale)
        figure_height = max(rows * cell_height, min(height, legend.least_height))
        figure = Figure(figsize=(columns * cell_width + legend.width, figure_height))
        for position, content in enumerate(contents):
            row, column = divmod(position, columns)
            bottom = figure_height - (row + 1) * cell_height + _EDGE
            axes = axes_at(figure, left=column * cell_width + _EDGE, bottom=bottom, width=frame[0], height=frame[1])
            _paint_ground(axes, content, self.colours, self.backdrop)
            _paint_hatched(axes, content.hatched, line_width=0.6 if is_small else 1.1)
            _paint_sheets(axes, content.sheets)
            _paint_dots(axes, content.dots, frame_area=frame.prod() * max(len(self.scaled_with), 1))
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], aspect="auto")
            axes.spines[:].set(color="#aaaaaa", linewidth=0.6)
            heading = one_line(printable(content.title), round(16 * cell_width))
            axes.text(0.5, 1.01, heading, size=SMALL, ha="center", va="bottom", transform=axes.transAxes)
            places = scenery.places(self.backdrop) if position == len(contents) - 1 else []
            _paint_places(axes, places)
            write_names(axes, _names(content, places, is_small=is_small), _site_positions(content, places), scale)
        keyed_dots = {dots.words: dots for content in contents for dots in content.dots}
        legend.draw(
            figure,
            title=self.title,
            colours=self.colours,
            dots=list(keyed_dots.values()),
            backdrop=self.backdrop,
            scale=scale,
        )
        return figure


def _padded_extent(bounds: Bounds) -> Floats:
    extent = np.ptp(np.reshape(bounds, (2, 2)), axis=0)
    return np.asarray(extent + 0.05 * (extent.max() or 1))


def _path_of(shape: shapely.Geometry) -> Path:
    """Trace the polygons of a shape, with their holes wound the other way so that they stay empty."""
    polygons = shapely.orient_polygons(shapely.get_parts(shapely.get_parts(shape)))
    rings = (Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(polygons))
    return Path.make_compound_path(*rings)


def _paint_ground(axes: Axes, content: MapContent, colours: Colours | None, backdrop: Backdrop) -> None:
    """Paint the backdrop's pictures, the values over them, and then its lines. A column shows what stands out most."""
    for picture in backdrop.pictures:
        west, south, east, north = picture.bounds
        axes.imshow(picture.pixels, extent=(west, east, south, north), zorder=-1)
    if content.targets is not None and content.values is not None and colours:
        grid = content.targets.grid
        values = np.clip(content.values, colours.low, colours.high)
        rule = column_rule(colours, backdrop.limit)
        if content.targets.is_volume:
            values = in_column(content.targets.by_layer(values), rule)
        if grid is None:
            order = painting_order(values, rule) if content.targets.depths else slice(None)
            x, y = content.targets.xy[order].T
            size = min(26, 8 * axes.bbox.height / axes.figure.dpi)
            look: dict[str, Any] = {"edgecolors": "#555555", "linewidths": 0.3, "zorder": 3, **shading(colours)}
            axes.scatter(x, y, c=values[order], s=size, **look)
        else:
            rows, columns = grid.shape
            box = grid.west, grid.west + columns * grid.cell, grid.south, grid.south + rows * grid.cell
            look = {"interpolation": "nearest", "alpha": backdrop.opacity, **shading(colours)}
            image = axes.imshow(grid.image(values), origin="lower", extent=box, **look)
            if content.targets.boundary is not None:
                image.set_clip_path(_path_of(content.targets.boundary), axes.transData)
    lines = scenery.lines(backdrop)
    for x, y, colour, width in zip(lines["xs"], lines["ys"], lines["colour"], lines["width"], strict=True):
        axes.plot(x, y, color=colour, linewidth=0.6 * width)
    if content.line is not None:
        axes.plot(*content.line.T, color=style.BLUE, linewidth=0.8, zorder=2)


def _paint_hatched(axes: Axes, polygons: Sequence[shapely.Polygon], line_width: float) -> None:
    for outline in map(_path_of, polygons):
        axes.add_patch(PathPatch(outline, fill=False, hatch="///", edgecolor=f"{style.NAVY}70", linewidth=0, zorder=2))
        axes.add_patch(PathPatch(outline, fill=False, edgecolor=style.NAVY, linewidth=line_width, zorder=2))


def _paint_sheets(axes: Axes, sheets: Sequence[Bounds]) -> None:
    for bounds in sheets:
        axes.plot(*shapely.box(*bounds).exterior.xy, color=style.NAVY, linewidth=0.8, zorder=2)


def _paint_dots(axes: Axes, groups: Sequence[Dots], frame_area: float) -> None:
    """Paint the dots, the smaller the more there are. White ones lie under the others, and small under large."""
    count = sum(len(dots.xy) for dots in groups)
    size = float(np.clip(12.8 * np.sqrt(frame_area / (count + 1)), 1.8, 4.5))
    size = min(size, 1.7 + 0.9 * float(np.sqrt(frame_area)))
    for dots in groups:
        level = 3 if dots.fill == "#ffffff" else 4
        axes.plot(*dots.xy.T, zorder=level + dots.size, **dots.look(size))


def _paint_places(axes: Axes, places: Sequence[scenery.Place]) -> None:
    """Mark the backdrop's points, and ring the sites that a finding names."""
    for place in places:
        if place.kind == "point":
            axes.plot(place.x, place.y, "D", ms=3.5, mfc=place.colour, mec="#333333", mew=0.35, zorder=3)
        elif place.kind == "site":
            for colour, width in (("white", 1.4), ("#222222", 0.6)):
                axes.plot(place.x, place.y, "o", ms=6.5, mfc="none", mec=colour, mew=width, zorder=3)


def _site_positions(content: MapContent, places: Sequence[scenery.Place]) -> Floats:
    """Gather the (n, 2) places that no name may hide."""
    positions = [dots.xy for dots in content.dots]
    positions.append(np.reshape([(place.x, place.y) for place in places if place.kind in ("point", "site")], (-1, 2)))
    if content.targets is not None and content.targets.grid is None:
        positions.append(content.targets.xy)
    return np.concatenate(positions)


def _names(content: MapContent, places: Sequence[scenery.Place], *, is_small: bool) -> list[MapName]:
    """List the names to write, the most wanted first."""
    size = 5.0 if is_small else 6.5
    names = [MapName(site.x, site.y, site.name, size, kind="required") for site in places if site.kind == "site"]
    named_sites = {name.words for name in names}
    for number, (west, south, east, north) in enumerate(content.sheets, 1):
        names.append(MapName((west + east) / 2, (south + north) / 2, str(number), 11, kind="centred"))
    if not is_small:
        names += [MapName(x, y, words, 7, kind="centred") for x, y, words in content.labels]
        for dots in content.dots:
            labelled = zip(dots.xy, dots.names, strict=False)
            names += [MapName(x, y, name, 5.5, kind="required") for (x, y), name in labelled if name not in named_sites]
    zone_size = 4.8 if content.title else size
    names += [MapName(zone.x, zone.y, zone.name, zone_size, kind="centred") for zone in places if zone.kind == "zone"]
    if len(places) < _MOST_NAMED_PLACES and not is_small:
        names += [MapName(place.x, place.y, place.name, 5.5) for place in places if place.kind in ("point", "shape")]
    return names
