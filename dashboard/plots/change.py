"""The maps of change, and the sliders that class them in the browser."""

import numpy as np
from bokeh import models

from core.arrays import Floats
from core.spatial.sites import round_step
from core.study.change.stage import Changed
from dashboard.findings import markup
from dashboard.findings.answers import change_unit, places_changed_sentence
from dashboard.findings.numbers import AmountFormat, ground_of
from dashboard.findings.subject import Subject, from_to
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.colours import Colours, class_colours, colours_for
from dashboard.plots.maps import MapPlot
from dashboard.plots.sources import empty_source
from dashboard.plots.threshold import sentence_box
from dashboard.plots.viewport import Viewport
from dashboard.views.backdrop import Backdrop

_LARGE_CHANGE = 100
"""In per cent. Larger changes are drawn as factors."""


def change_colours(*changes: Changed) -> Colours:
    """Choose one diverging colour scale for several maps of change."""
    is_presence = Subject.of(changes[0].fitted).is_presence
    quantity = "Change in the chance of presence" if is_presence else "Change"
    label = style.labelled(quantity, change_unit(changes[0]))
    layers = [changed.map.shown(changed.map.linear) for changed in changes]
    return colours_for(label, style.DIVERGING, *layers)


def change_layer(changed: Changed) -> tuple[Floats, Colours]:
    """Return the values and colours of a map of change.

    Large ratios are factors on a logarithmic scale, so that a halving is as strong a colour as a doubling.
    """
    values = changed.map.shown(changed.map.linear)
    colours = change_colours(changed)
    if not changed.map.is_ratio or colours.high <= _LARGE_CHANGE:
        return values, colours
    factors = np.maximum(1 + values / 100, 1e-12)
    largest = float(np.exp(np.nanquantile(np.abs(np.log(factors)), 0.995)))
    label = "Later over earlier (1: no change)"
    return factors, Colours(label, style.DIVERGING, low=1 / largest, high=largest, log=True)


def show_change(plot: MapPlot, changed: Changed, backdrop: Backdrop) -> None:
    """Draw the change between two surveys."""
    values, colours = change_layer(changed)
    plot.frame(f"Change from {from_to(changed.surveys)}", backdrop)
    plot.field(Canvas(changed.after.targets), values, colours)


def show_errors(plots: dict[str, tuple[MapPlot, Changed]], backdrop: Backdrop) -> None:
    """Draw the standard errors of several changes on one colour scale. `plots` are keyed by their titles."""
    errors = {}
    for title, (_, changed) in plots.items():
        factor = 100 if changed.map.is_ratio else 1
        errors[title] = factor * changed.map.standard_error
    for title, (plot, changed) in plots.items():
        unit = "100 × log ratio, about %" if changed.map.is_ratio else change_unit(changed)
        colours = colours_for(style.labelled("Standard error", unit), style.SPREAD, *errors.values())
        plot.frame(title, backdrop, changed.fitted.all_samples)
        plot.field(Canvas(changed.after.targets), errors[title], colours)


class ChangeClasses:
    """The map of where values rose, fell or cannot be told, with its two sliders and its sentence."""

    def __init__(self, viewport: Viewport, height: int) -> None:
        self.sentence = sentence_box("change sentence")
        self.map = MapPlot(viewport, "change classes", height)
        self.map.figure.title.text_font_size = "11.5px"
        look = {"sizing_mode": "stretch_width", "bar_color": style.GREY}
        self.smallest = models.Slider(name="smallest change", start=0, end=1, value=0, format="0[.][0000]", **look)
        self.confidence = models.Slider(
            name="change confidence", title="Confidence wanted (%)", start=50, end=99, value=90, step=1, **look
        )
        self._cells = empty_source(("change", "error", "weight"))

        arguments = {
            "cells": self._cells,
            "smallest": self.smallest,
            "confidence": self.confidence,
            "sentence": self.sentence,
            "classes": self.map.sources,
            "title": self.map.figure.title,
        }
        redraw = models.CustomJS(args=arguments, code=style.script("column", "fields", "change"))
        self.smallest.js_on_change("value", redraw)
        self.confidence.js_on_change("value", redraw)
        self._cells.js_on_change("data", redraw)
        self.map.figure.js_on_change("inner_width", redraw)

    def show(self, changed: Changed, backdrop: Backdrop, smallest: float, confidence: float) -> None:
        """Class each place by whether it changed by at least `smallest`, with a probability of `confidence`."""
        canvas = Canvas(changed.after.targets)
        classes = changed.map.classes(smallest, confidence)
        self.map.frame(" ", backdrop)
        self.map.field(canvas, classes, class_colours("fell", "cannot tell", "rose"))
        self._place_sliders(changed, smallest, confidence)
        self.sentence.text = str(markup.text(places_changed_sentence(changed, smallest, confidence)))
        self._send_cells(changed, canvas)

    def _place_sliders(self, changed: Changed, smallest: float, confidence: float) -> None:
        end = round_step(change_colours(changed).high)
        self.smallest.update(
            title=style.labelled("Smallest change that matters", change_unit(changed)),
            end=max(end, smallest),
            step=10 ** np.floor(np.log10(end / 20)),
            value=smallest,
        )
        self.confidence.value = min(100 * confidence, 99)

    def _send_cells(self, changed: Changed, canvas: Canvas) -> None:
        """Send what js/change.js needs to class the cells and word the sentence at other positions of the sliders."""
        targets = changed.after.targets
        amount_format = AmountFormat.of(targets.weights.sum(), ground_of(targets))
        settings = {
            "ratio": bool(changed.map.is_ratio),
            "unit": amount_format.unit,
            "factor": amount_format.factor,
            "decimals": amount_format.decimals,
        }
        self._cells.tags = [settings]
        self._cells.data = {
            "change": canvas.lay_out(changed.map.linear).ravel(),
            "error": canvas.lay_out(changed.map.standard_error).ravel(),
            "weight": canvas.weights(),
        }
