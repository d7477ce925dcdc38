"""The samples on a map, in a histogram, a Q–Q plot, the variogram cloud and a table, with one selection."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models

from core.arrays import Ints
from core.explore.cloud import Cloud
from core.explore.distribution import Distribution, Outliers
from core.ingest.samples import Samples
from core.ingest.times.periods import spoken
from core.io.lines import own_line
from core.study.explore.variable import Variable
from dashboard.findings.numbers import censored_sign, fixed, number
from dashboard.findings.subject import spelt
from dashboard.plots import style
from dashboard.plots.canvas import drawn_rows
from dashboard.plots.colours import Colours, colours_for
from dashboard.plots.maps import MapPlot
from dashboard.plots.sources import clear, empty_source
from dashboard.plots.viewport import Viewport
from dashboard.views.backdrop import Backdrop

SAMPLE_TOOLTIPS = [("value", "@written"), ("site", "@site"), ("line", "@line")]
_MOST_FLAGGED = 500
_MOST_JOINED = 600


def sample_columns(samples: Samples, rows: Ints) -> dict[str, Any]:
    """Make the columns that `SAMPLE_TOOLTIPS` show, for these rows of the samples."""
    written = [
        censored_sign(samples.non_detect[row], samples.above[row], " ") + number(samples.value[row], 6) for row in rows
    ]
    table = samples.table
    lines: Any = samples.lines[rows]
    if table.later_names:
        lines = [f"{own_line(line)} of {table.file_of(line)}" for line in lines.tolist()]
    return {"line": lines, "site": [name or "" for name in samples.site[rows]], "written": written}


@dataclass(frozen=True, eq=False)
class _Linked:
    """What a selection refers to."""

    samples: Samples
    cloud: Cloud
    bins: Ints
    """The histogram's bin of each sample."""


class LinkedSamples:
    """Five views of the samples with one selection.

    The map, the Q–Q plot and the table share one source; the histogram and the cloud are tied to it here.
    """

    def __init__(self, viewport: Viewport, on_select: Callable[[], None]) -> None:
        self._on_select = on_select
        self._linked: _Linked | None = None
        self._rows: Ints = np.arange(0)  # the sample in each row of the shared source
        self._busy = False
        self._joined_from_cloud = False

        self.map = MapPlot(viewport, "sample map", height=350, tools="tap,box_select,lasso_select,", ringed=True)
        self.map.hover.tooltips = SAMPLE_TOOLTIPS
        self.source = self.map.points
        self.source.data = {
            name: [] for name in ("x", "y", "value", "line", "site", "written", "score", "z", "normal", "flag")
        }
        self._add_map_overlays()
        self.bars = empty_source(("left", "right", "count", "chosen"), "histogram bars")
        self.cloud_source = empty_source(("distance", "gamma"), "cloud points")
        self.histogram = _histogram(self.bars)
        self.qq = _qq_plot(self.source)
        self.cloud = _cloud_plot(self.cloud_source)
        self.table = _table(self.source)
        for chart in (self.histogram, self.qq, self.cloud):
            chart.toolbar.active_drag = chart.select_one(models.BoxSelectTool)

        self.source.selected.on_change("indices", self._guarded(self._follow_samples))
        self.bars.selected.on_change("indices", self._guarded(self._follow_bars))
        self.cloud_source.selected.on_change("indices", self._guarded(self._follow_cloud))

    def _add_map_overlays(self) -> None:
        """Add a direction's sector, the lines of pairs, the rings of outliers and the gradient's arrow."""
        plot = self.map.figure
        self.sector = empty_source(("x", "y", "radius", "start", "end", "colour"), "sector")
        plot.wedge(
            x="x",
            y="y",
            radius="radius",
            start_angle="start",
            end_angle="end",
            source=self.sector,
            color="colour",
            alpha=0.2,
        )

        self.pairs = empty_source(("x0", "y0", "x1", "y1"), "pairs on the map")
        self._joins = plot.segment(x0="x0", y0="y0", x1="x1", y1="y1", source=self.pairs, color=style.RED, alpha=0.6)

        self._flagged = empty_source(("x", "y"))
        plot.scatter(
            source=self._flagged, size=18, fill_alpha=0, line_color=style.RED, line_width=1.5, line_dash="dotted"
        )

        self._gradient = empty_source(("x_start", "y_start", "x_end", "y_end"), "gradient")
        head = models.VeeHead(size=14, fill_color=style.RED, line_color=style.RED)
        plot.add_layout(models.Arrow(source=self._gradient, end=head, line_color=style.RED, line_width=2.5))

    @property
    def selected(self) -> Ints:
        """The selected rows of the variable's samples."""
        return self._rows[[index for index in self.source.selected.indices if index < len(self._rows)]]

    def select(self, rows: Ints) -> None:
        """Select these rows of the variable's samples."""
        self.source.selected.indices = np.flatnonzero(np.isin(self._rows, rows)).tolist()

    def show(self, shown: Variable, shape: Distribution, outliers: Outliers, cloud: Cloud, backdrop: Backdrop) -> None:
        """Draw a variable in every view. Samples of the same table stay selected."""
        samples = shown.samples
        selected_lines: Any = []
        if self._linked is not None and self._linked.samples.table.name == samples.table.name:
            selected_lines = self._linked.samples.lines[self.selected]
        rows = np.union1d(drawn_rows(len(samples)), outliers.rows[:_MOST_FLAGGED])
        self._rows = rows[np.argsort(-np.abs(outliers.scores[rows]), kind="stable")]
        self.map.frame(_map_title(shown, drawn_count=len(rows)), backdrop)
        self.map.colour(_map_colours(shown))

        self._busy = True
        for source in (self.source, self.bars, self.cloud_source):
            source.selected.indices = []
        self._show_samples(shown, shape, outliers)
        bins = self._show_histogram(shown, shape)
        self._show_cloud(cloud)
        self._linked = _Linked(samples, cloud, bins)
        self.select(np.flatnonzero(np.isin(samples.lines, selected_lines)))
        self._follow_samples(self._linked)
        self._busy = False
        self._on_select()

    def _show_samples(self, variable: Variable, shape: Distribution, outliers: Outliers) -> None:
        """Fill the source of the map, the Q–Q plot and the table, and ring the outliers."""
        samples = variable.samples
        rows = self._rows
        columns = sample_columns(samples, rows) | {
            "score": outliers.scores[rows],
            "z": variable.values[rows],
            "normal": shape.normal_scores[rows],
            "flag": np.where(np.isin(rows, outliers.rows), "outlier?", "").tolist(),
        }
        is_measured = variable.name == samples.name
        if is_measured:
            self.map.sites(samples.take(rows), variable.raw[rows], columns)
        else:
            columns["written"] = [number(value, 6) for value in variable.raw[rows]]
            self.map.sites(samples.xy[rows], variable.raw[rows], columns)
        flagged = samples.xy[outliers.rows[:_MOST_FLAGGED]]
        self._flagged.data = {"x": flagged[:, 0], "y": flagged[:, 1]}

    def _show_histogram(self, variable: Variable, shape: Distribution) -> Ints:
        """Draw the bars, and return the bin of each sample."""
        bin_count = len(shape.edges) - 1
        bins = np.clip(np.searchsorted(shape.edges, variable.values, side="right") - 1, 0, bin_count - 1)
        counts = np.bincount(bins, minlength=bin_count)
        self.bars.data = {"left": shape.edges[:-1], "right": shape.edges[1:], "count": counts, "chosen": 0 * counts}
        self.histogram.title.text = f"Histogram (skewness {fixed(shape.skewness)})"
        label = style.plain(spelt(variable.label))
        self.histogram.xaxis.axis_label = label
        self.qq.yaxis.axis_label = label
        return bins

    def _show_cloud(self, cloud: Cloud) -> None:
        unit, divisor = style.distance_unit(cloud.distance.max(initial=0))
        self.cloud.xaxis.axis_label = f"Distance ({unit})"
        kept = f"{len(cloud.distance):,} of " if cloud.total > len(cloud.distance) else ""
        self.cloud.title.text = f"Cloud: {kept}{cloud.total:,} pairs"
        self.cloud_source.data = {
            "distance": style.single(cloud.distance / divisor),
            "gamma": style.single(cloud.semivariance),
        }

    def join(self, first: Ints, second: Ints, colour: str = style.RED) -> None:
        """Draw a line between the two samples of each pair."""
        assert self._linked is not None
        x0, y0 = self._linked.samples.xy[first].T
        x1, y1 = self._linked.samples.xy[second].T
        self._joins.glyph.update(line_color=colour, line_alpha=0.85 if len(first) < 150 else 0.5)
        self.pairs.data = {"x0": x0, "y0": y0, "x1": x1, "y1": y1}
        self._joined_from_cloud = False

    def direction(self, angle: float | None, tolerance: float, reach: float) -> None:
        """Shade the sector of a direction about the middle of the samples; with None, no sector."""
        if angle is None or self._linked is None:
            clear(self.sector)
            return
        x, y = self._linked.samples.xy.mean(axis=0)
        both_ways = np.radians([angle, angle + 180])
        colour = style.direction_colour(angle)
        self.sector.data = {
            "x": [x, x],
            "y": [y, y],
            "radius": [reach, reach],
            "colour": [colour, colour],
            "start": both_ways - np.radians(tolerance),
            "end": both_ways + np.radians(tolerance),
        }

    def gradient(self, uphill: float | None, reach: float) -> None:
        """Draw an arrow through the middle of the samples, towards `uphill` degrees; with None, no arrow."""
        if uphill is None or self._linked is None:
            clear(self._gradient)
            return
        middle = self._linked.samples.xy.mean(axis=0)
        half = reach / 3 * np.array([np.cos(np.radians(uphill)), np.sin(np.radians(uphill))])
        x_start, y_start = middle - half
        x_end, y_end = middle + half
        self._gradient.data = {"x_start": [x_start], "y_start": [y_start], "x_end": [x_end], "y_end": [y_end]}

    def _guarded(self, follow: Callable[[_Linked], None]) -> Callable[[str, Any, Any], None]:
        """Wrap a follower of one view's selection, so that what it selects in the others calls nothing back."""

        def callback(attr: str, old: Any, new: Any) -> None:
            if self._busy or self._linked is None:
                return
            self._busy = True
            try:
                follow(self._linked)
            finally:
                self._busy = False
            self._on_select()

        return callback

    def _follow_samples(self, linked: _Linked) -> None:
        rows = self.selected
        touches_selection = np.isin(linked.cloud.first, rows) | np.isin(linked.cloud.second, rows)
        self._highlight(linked, np.flatnonzero(touches_selection))
        if self._joined_from_cloud:
            self.join(linked.cloud.first[:0], linked.cloud.second[:0])

    def _follow_bars(self, linked: _Linked) -> None:
        self.select(np.flatnonzero(np.isin(linked.bins, self.bars.selected.indices)))
        self._follow_samples(linked)

    def _follow_cloud(self, linked: _Linked) -> None:
        pairs = np.array(self.cloud_source.selected.indices, dtype=np.intp)
        first = linked.cloud.first[pairs]
        second = linked.cloud.second[pairs]
        self.select(np.union1d(first, second))
        self._highlight(linked, pairs)
        self.join(first[:_MOST_JOINED], second[:_MOST_JOINED])
        self._joined_from_cloud = True

    def _highlight(self, linked: _Linked, pairs: Ints) -> None:
        """Highlight the selected samples in the histogram, and these pairs in the cloud."""
        chosen = np.bincount(linked.bins[self.selected], minlength=len(self.bars.data["count"]))
        self.bars.patch({"chosen": [(slice(None), chosen.tolist())]})
        self.cloud_source.selected.indices = pairs.tolist()


def _map_title(variable: Variable, drawn_count: int) -> str:
    count = len(variable.samples)
    title = f"{count:,} samples"
    if variable.survey:
        title += f" of {spoken(variable.survey)}"
    if drawn_count < count:
        title += f" ({drawn_count:,} of {count:,} drawn)"
    return title


def _map_colours(variable: Variable) -> Colours:
    is_residual = variable.raw is variable.values
    palette = style.DIVERGING if is_residual else style.AMOUNT
    is_log = variable.transform.power <= 0.25 if variable.transform else variable.title.startswith("log")
    return colours_for(style.labelled(variable.name, variable.unit), palette, variable.raw, log=is_log)


def _histogram(bars: Any) -> Any:
    plot = style.chart("Histogram", y="Samples", tools="tap,xbox_select,save", name="histogram", height=270)
    shared = {"left": "left", "right": "right", "bottom": 0, "source": bars, "line_alpha": 0}
    all_samples = plot.quad(top="count", color=style.BLUE, alpha=0.6, **shared)
    chosen_samples = plot.quad(top="chosen", color=style.ORANGE, **shared)
    all_samples.nonselection_glyph = None
    chosen_samples.nonselection_glyph = None
    plot.y_range.start = 0
    return plot


def _qq_plot(source: Any) -> Any:
    plot = style.chart("Normal Q–Q plot", x="Expected if normal", tools="tap,box_select,save", height=270)
    plot.add_layout(style.diagonal())
    plot.scatter("normal", "z", source=source, size=5, color=style.BLUE, alpha=0.7, selection_color=style.ORANGE)
    return plot


def _cloud_plot(source: Any) -> Any:
    tools = "box_select,tap,box_zoom,reset,save"
    plot = style.chart("Variogram cloud", y="Half the squared difference", tools=tools, name="cloud", height=270)
    plot.scatter(
        "distance",
        "gamma",
        source=source,
        size=3,
        color=style.BLUE,
        alpha=0.55,
        line_alpha=0,
        selection_color=style.ORANGE,
        selection_alpha=0.9,
        nonselection_alpha=0.1,
        nonselection_line_alpha=0,
    )
    return plot


def _table(source: Any) -> Any:
    columns = [
        models.TableColumn(field="line", title="Line"),
        models.TableColumn(field="site", title="Site"),
        models.TableColumn(field="written", title="Value"),
        models.TableColumn(field="score", title="Off (sd)", formatter=models.NumberFormatter(format="0.0")),
        models.TableColumn(field="flag", title=""),
    ]
    return models.DataTable(
        source=source,
        columns=columns,
        index_position=None,
        reorderable=False,
        height=270,
        sizing_mode="stretch_width",
        stylesheets=[style.TABLE],
        name="sample table",
    )
