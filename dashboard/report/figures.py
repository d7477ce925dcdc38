"""The main figures as PNG files. They are drawn with Matplotlib, since Bokeh needs a browser to draw."""

import io
import warnings
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.figure import Figure
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from core.arrays import Floats
from core.model.covariance import Covariance
from core.model.variogram import Variograms
from core.study.stages import checks, explore
from core.study.stages.run import Run
from core.survey.sites import round_step
from core.survey.targets import Targets
from dashboard.findings.numbers import metres, number
from dashboard.findings.pattern import direction
from dashboard.plots import scenery, style
from dashboard.plots.change import change_colours
from dashboard.plots.colours import Colours, colours_for, round_ticks
from dashboard.plots.layers import error_layer, value_choices, value_layer
from dashboard.plots.maps import Backdrop
from dashboard.report.briefing import Briefing

_TEXT: dict[str, Any] = {"parse_math": False}
"""A user's text between dollar signs must not be typeset."""


def figures(run: Run, found: Briefing) -> dict[str, bytes]:
    drawn = {}
    if run.study.explore:
        drawn["variograms"] = _variograms(explore.curves(run), explore.variable(run).title, None)
    if view := found.area:
        samples, mapped = view.fitted.samples, view.map
        drawn["model"] = _variograms(
            checks.residual_variograms(run, view.fitted), "the residuals", view.fitted.covariance
        )
        shown, key = next(iter(value_choices(view.subject).items()))
        values, colours = value_layer(key, view.fitted, mapped)
        title = f"{view.subject.heading}: {shown.lower()}"
        drawn["prediction"] = map_figure(title, mapped.targets, values, colours, found.backdrop, samples.xy)
        error, colours = error_layer("error", view.fitted, mapped)
        drawn["uncertainty"] = map_figure("Standard error", mapped.targets, error, colours, found.backdrop, samples.xy)
        if run.study.exceedance:
            title, chance = (
                f"Chance of being {view.subject.state(view.threshold, view.side)}"
                + " (an example limit)" * bool(found.example_limit),
                mapped.probability(view.threshold, view.side),
            )
            drawn["probability"] = map_figure(
                title, mapped.targets, chance, Colours("Probability", style.CHANCE, 0, 1), found.backdrop, samples.xy
            )
    if changed := found.changed:
        title = "Change from {} to {}".format(*changed.surveys)
        drawn["change"] = map_figure(
            title,
            changed.after.targets,
            changed.map.shown(changed.map.linear),
            change_colours(changed),
            found.backdrop,
            changed.fitted.all_samples.xy,
        )
    if made := found.design:
        error = np.sqrt(np.maximum(made.assessment.variance, 0))
        colours = colours_for("Standard error left", style.SPREAD, error)
        drawn["design"] = map_figure(
            f"The next {len(made.xy)} sites", made.setting.targets, error, colours, found.backdrop, made.xy, size=30
        )
    return {f"{name}.png": as_png(figure) for name, figure in drawn.items()}


def as_png(figure: Figure) -> bytes:
    with warnings.catch_warnings(action="ignore"):  # that the font lacks a letter of the user's script
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=150, bbox_inches="tight")
    return buffer.getvalue()


def map_figure(
    title: str, targets: Targets, values: Floats, colours: Colours, backdrop: Backdrop, sites: Floats, size: int = 6
) -> Figure:
    figure = Figure(figsize=(7, 6))
    axes, grid = figure.subplots(), targets.grid
    paint: dict[str, Any] = {
        "cmap": colors.ListedColormap(colours.palette),
        "norm": (colors.LogNorm if colours.log else colors.Normalize)(colours.low, colours.high),
    }
    if grid is None:
        drawn: Any = axes.scatter(
            targets.xy[:, 0], targets.xy[:, 1], c=values, s=30, edgecolors="#555555", linewidths=0.3, **paint
        )
    else:
        extent = grid.west, grid.west + grid.shape[1] * grid.cell, grid.south, grid.south + grid.shape[0] * grid.cell
        drawn = axes.imshow(grid.image(values), origin="lower", extent=extent, interpolation="nearest", **paint)
    drawn.set_alpha(backdrop.opacity)
    for picture in backdrop.pictures:
        left, bottom, right, top = picture.bounds
        axes.imshow(picture.pixels, extent=(left, right, bottom, top), zorder=-1)
    for x, y, colour, width in zip(*scenery.lines(backdrop).values(), strict=True):
        axes.plot(x, y, color=colour, linewidth=0.6 * width)
    if len(sites) <= 1500:
        axes.scatter(sites[:, 0], sites[:, 1], s=size, color="#222222", edgecolors="white", linewidths=0.4, zorder=3)
    west, south, east, north = backdrop.bounds
    margin, length = 0.04 * max(east - west, north - south), round_step((east - west) / 5)
    axes.set(
        xlim=(west - margin, east + margin),
        ylim=(south - 2 * margin, north + margin),
        aspect="equal",
        xticks=[],
        yticks=[],
    )
    axes.add_artist(AnchoredSizeBar(axes.transData, length, metres(length), "lower left", frameon=False))
    axes.set_title(title, **_TEXT)
    bar, ticks = figure.colorbar(drawn, shrink=0.7), round_ticks(colours)
    bar.set_ticks(ticks, labels=[number(tick, 6) for tick in ticks])
    bar.minorticks_off()
    bar.set_label(colours.label, **_TEXT)
    return figure


def _variograms(found: Variograms, of: str, model: Covariance | None) -> Figure:
    figure = Figure(figsize=(7, 4.5))
    axes, (unit, divisor) = figure.subplots(), style.distance_unit(found.lags.max_lag)
    for curve in (found.omni, *(() if model else found.directions)):
        kept = curve.pairs >= found.lags.min_pairs
        colour, label = (
            ("#444444", "all") if curve.angle is None else (style.direction_colour(curve.angle), direction(curve.angle))
        )
        axes.plot(
            curve.distance[kept] / divisor,
            curve.semivariance[kept],
            "o" if model else "o-",
            color=colour,
            label=label,
            markersize=4,
        )
    if model is None:
        axes.legend(fontsize=8, ncols=3, frameon=False)
    else:
        lags = np.linspace(1e-4, 1, 120) * found.lags.max_lag
        axes.plot(lags / divisor, model.semivariance(lags), color=style.RED)
    axes.axhline(found.variance, color=style.GREY, linestyle="--")
    axes.set(xlim=(0, None), ylim=(0, None), xlabel=f"Distance ({unit})")
    axes.set_ylabel(f"Semivariance of {of}", **_TEXT)
    return figure
