"""Colours and the look that all figures share. The palettes are safe for colour-blind readers."""

from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from bokeh import models, palettes
from bokeh.plotting import figure

from dashboard.findings.subject import spelt

BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
GREY = "#888888"
NAVY = "#08306b"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY)
AMOUNT = palettes.Viridis256
SPREAD = palettes.interp_palette(("#fff7ec", "#fdbb84", "#b8508f", "#3b0f70"), 256)
CHANCE = palettes.interp_palette(("#f4f8f6", "#fed976", "#fd8d3c", "#bd0026"), 256)
DIVERGING = palettes.interp_palette(("#2166ac", "#92c5de", "#f5f5f5", "#f4a582", "#b2182b"), 255)
THREE_CLASSES = ("#4393c3", "#d9d9d9", "#d6604d")
TABLE = """
.slick-header-columns, .slick-header-column, .slick-row, .slick-row.odd, .slick-cell {
  background: transparent !important; color: inherit
}
.slick-cell, .slick-header-column {font-size: 13px; cursor: pointer}
.slick-cell.selected {background: #e69f0055 !important}
.slick-header-column {font-weight: 600}
"""
SELECT = "select.bk-input {background-color: #8882; color: inherit} option {background: white; color: black}"
"""Bokeh's own list is white in either theme, while its text follows the page."""
_FIGURE = """
:host(.enlarged) {
  position: fixed !important; z-index: 1250; margin: 0 !important; background: var(--paper);
  width: auto !important; height: auto !important; max-width: none !important; inset: 12px 16px;
  box-shadow: 0 0 0 16px var(--paper)
}
.coordinates, .site-tip {
  position: absolute; z-index: 1; padding: 1px 5px; border-radius: 3px; pointer-events: none; white-space: pre;
  font: 11.5px/15px Roboto, Helvetica, Arial, sans-serif; color: white; background: #222c
}
.depth-bar:not([hidden]), .depth-bar label {display: flex; align-items: center; gap: 3px; cursor: pointer}
.depth-bar {position: absolute; z-index: 1; font: 11.5px Roboto, Helvetica, Arial, sans-serif; color: #888}
.depth-bar > input {flex: 1; min-width: 20px; cursor: pointer}
.depth-bar input {accent-color: #0072b2; margin: 0 2px}
"""
_TOOLBAR = """
:host(.bk-above) {
  --button-width: 24px; --button-height: 24px; position: absolute; top: 2px; right: 0; width: 400px !important;
  pointer-events: none
}
:host(.bk-above) > * {pointer-events: auto; background: #8882; backdrop-filter: blur(12px)}
"""
"""The toolbar shares the title's line, where it covers no data; in a narrow figure it lies over the title's end."""
_AROUND_A_MAP = 102
"""The height in pixels of a map's title, colour bar and key."""
_WHEEL = ("#e6550d", "#c9a400", "#5aa02c", "#00a08a", "#1f8fe0", "#5a5fe0", "#b04fd0", "#e0407f", "#e6550d")


def direction_colour(angle: float) -> str:
    """Colour a direction in degrees. The colours are cyclic, since 180° is 0°."""
    return palettes.interp_palette(_WHEEL, 181)[round(angle) % 180]


def plain(label: str) -> str:
    """Break up TeX delimiters with a zero-width space, since Bokeh would typeset the text between them."""
    return label.replace("$", "$\u200b").replace("\\", "\\\u200b")


def labelled(name: str, unit: str) -> str:
    """Label an axis with a name and its unit, unless the name has the unit already."""
    name = spelt(name)
    return plain(f"{name} ({unit})" if unit and unit not in name else name)


def distance_unit(reach: float) -> tuple[str, float]:
    """Choose the unit for distances of up to `reach` metres: its name, and its length in metres."""
    return ("km", 1000.0) if reach >= 5000 else ("m", 1.0)


def growing(height: int) -> dict[str, str]:
    """Write the CSS for a figure that is taller on a large screen. On a tab's stage it is as tall as that allows."""
    return {"height": f"var(--figure-height, {_usual_height(height)})"}


def _usual_height(height: int) -> str:
    return f"max({height}px, {height / 8.4:.0f}vh)"


def fitting(height: int) -> dict[str, str]:
    """Write the CSS that gives a map's frame the area's shape: narrower and taller if tall, and lower if wide.

    js/viewport.js sets `--aspect`, the area's width over its height, and `--across`, the frame's width. js/depth.js
    sets `--depth-bar`, the height that its slider adds. A tab's stage sets `--figure-height` and `--figure-width`.
    """
    tallest = f"var(--figure-height, {_usual_height(height)} * clamp(1, 0.8 / var(--aspect, 1), 1.15))"
    fitted = f"min({tallest}, max(250px, var(--across, 100vw) / var(--aspect, 1) + {_AROUND_A_MAP}px))"
    return {
        "height": f"calc({fitted} + var(--depth-bar, 0px))",
        "max-width": f"var(--figure-width, max(260px, ({tallest} - {_AROUND_A_MAP}px) * var(--aspect, 1.5) + 50px))",
    }


def finish(plot: Any) -> Any:
    """Give a figure the shared look, a title that fits its width, and a button to fill the window. Return it."""
    plot.toolbar.update(logo=None, autohide=True, stylesheets=[_TOOLBAR])
    plot.update(stylesheets=[_FIGURE], toolbar_location="above")
    _attach_figure_script(plot)
    _restyle(plot)
    # The theme restyles these in the browser, and zooming moves the ranges; the server need not hear of either.
    for model in (plot, plot.title, plot.toolbar, plot.x_range, plot.y_range, *plot.axis, *plot.grid):
        if model is not None:
            model.syncable = False
    return plot


def _attach_figure_script(plot: Any) -> None:
    callback = models.CustomJS(args={"plot": plot}, code=script("figure"))
    plot.add_tools(
        models.CustomAction(description="Fill the window", icon="fullscreen", callback=callback, syncable=False)
    )
    plot.js_on_change("inner_width", callback)
    if plot.title is not None:
        plot.title.text_font_size = "13px"
        for attribute in ("text", "text_font_size"):  # the theme sets a size of its own
            plot.title.js_on_change(attribute, callback)


def _restyle(plot: Any) -> None:
    for axis in plot.xaxis:
        axis.major_label_policy = models.NoOverlap(min_distance=8)
    for formatter in plot.select(models.BasicTickFormatter):
        formatter.update(use_scientific=False)
    plot.update(background_fill_alpha=0, border_fill_alpha=0, outline_line_color=GREY, outline_line_alpha=0.3)
    plot.grid.grid_line_color = GREY
    plot.grid.grid_line_alpha = 0.15
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.minor_tick_line_color = None


def chart(
    title: str, x: str = "", y: str = "", *, height: int = 300, tools: str = "box_zoom,reset,save", **options: Any
) -> Any:
    """Make an empty figure in the shared look, with axes labelled `x` and `y`. `options` go to Bokeh's `figure`."""
    options = {"sizing_mode": "stretch_width", "min_width": 200} | options
    plot = figure(title=title, x_axis_label=x or " ", y_axis_label=y or " ", height=height, tools=tools, **options)
    return finish(plot)


def number_hover(missing: str = "–") -> Any:
    """Make the formatter of a tooltip's numbers. Bokeh's own would write 1840.5 as 1.840e+3."""
    code = script("numbers") + "\nreturn isNaN(value) ? missing : writtenNumber(value)"
    return models.CustomJSHover(args={"missing": missing}, code=code)


def diagonal() -> Any:
    """Make the dashed line y = x."""
    return models.Slope(gradient=1, y_intercept=0, line_color=GREY, line_dash="dashed")


def single(values: Any) -> np.ndarray:
    """Convert to single precision, which halves the bytes for the browser."""
    return np.clip(values, -3e38, 3e38).astype(np.float32)


@cache
def script(*names: str) -> str:
    """Read the named files of dashboard/js, joined in that order."""
    folder = resources.files("dashboard") / "js"
    return "\n".join((folder / f"{name}.js").read_text("utf-8") for name in names)
