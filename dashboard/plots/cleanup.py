"""The sliders of a clean-up with all that follows them in the browser: the sentence, the outline and the curve."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from bokeh import models

from core.arrays import Floats
from core.decide.cleanup.plans import SURE, CleanupPlan, least_for, most_within
from core.study.cleanup.answer import CleanupAnswer
from dashboard.findings.answer_block import answer_block
from dashboard.findings.cleanup import PlanWords
from dashboard.findings.key_numbers import cleanup_number
from dashboard.findings.numbers import number
from dashboard.findings.subject import capital, spelt
from dashboard.plots import style
from dashboard.plots.canvas import Canvas, drawn_rows
from dashboard.plots.colours import Colours, colours_for
from dashboard.plots.maps import MapPlot
from dashboard.plots.sources import empty_source
from dashboard.plots.threshold import sentence_box, step_slider
from dashboard.plots.viewport import Viewport
from dashboard.views.backdrop import Backdrop
from dashboard.views.cleanup import cleanup_curve, marked_by_limit

_CONFIDENCES = np.arange(50, 100) / 100
_SHAPE_COLUMNS = ("xs", "ys", "label_x", "label_y", "label")
_MOST_LABELS = 30


def cleanup_layer(answer: CleanupAnswer) -> tuple[Floats, Colours]:
    """Give the map that explains the outline: the expected values for one analyte's mean, and otherwise the chance."""
    problem = answer.problem
    blank = np.where(problem.parcels.weights > 0, 0, np.nan)
    first = problem.contaminants[0]
    if len(problem.contaminants) > 1:
        return problem.worst_chance + blank, Colours("Highest chance of being over a limit", style.CHANCE, 0, 1)
    if problem.goal == "limit":
        return problem.worst_chance + blank, Colours("Chance of being over the limit", style.CHANCE, 0, 1)
    label = style.labelled(f"Expected {spelt(first.name)}", first.unit)
    return first.expected + blank, colours_for(label, style.CHANCE, first.expected + blank, log=True)


def part_labels(plan: CleanupPlan, *, with_depth: bool) -> list[tuple[float, float, str]]:
    """Give the place and the words of each part's label: its number, and any depth. Of many, only the largest."""
    labels = []
    for index, part in enumerate(plan.parts[:_MOST_LABELS], 1):
        inside = part.shape.representative_point()
        labels.append((inside.x, inside.y, f"{index}: {number(part.depth)} m" if with_depth else str(index)))
    return labels


class PlanSlider:
    """A slider whose steps each choose a plan. `values` are the settings that they stand for."""

    def __init__(self, name: str) -> None:
        self.values: Sequence[float] = ()
        self.steps = empty_source(("plan", "title"))
        self.slider = step_slider(name, self.steps, "levels.data.title?.[Math.round(tick)]")

    def show(self, values: Sequence[float], *, plans: list[int], titles: list[str], step: int) -> None:
        """Offer these steps, and rest at one. With none, the slider is hidden."""
        self.values = values
        self.steps.data = {"plan": plans, "title": [style.plain(title) for title in titles]}
        self.slider.update(end=max(len(values) - 1, 1), value=step, visible=len(values) > 1)


class CleanupPlots:
    """The sentence, the two sliders, the map with its outline, and the curve of the mean afterwards."""

    def __init__(self, viewport: Viewport, name: str, height: int = 420) -> None:
        self._plans: object = None
        self.sentence = sentence_box(f"{name} sentence")
        self.confidence = PlanSlider(f"{name} confidence")
        self.budget = PlanSlider(f"{name} budget")
        self.map = MapPlot(viewport, f"{name} map", height)
        self._words = empty_source(("sentence", "amount", "mean"))
        self._shapes = empty_source(_SHAPE_COLUMNS)
        self._points = empty_source(("x", "y", "first_plan"))
        self._step_outs = empty_source(("x", "y"), f"{name} step-outs")
        sliders = {"confidence": self.confidence, "budget": self.budget}
        arguments = {
            "words": self._words,
            "shapes": self._shapes,
            "points": self._points,
            "sentence": self.sentence,
            "sliders": {key: {"slider": one.slider, "steps": one.steps} for key, one in sliders.items()},
            **self._add_outline(name),
            "marker": self._add_curve(name, height),
        }
        redraw = models.CustomJS(args=arguments, code=style.script("column", "fields", "cleanup"))
        for one in sliders.values():
            one.slider.js_on_change("value", redraw)
        for changing in ("data", "tags"):
            self._words.js_on_change(changing, redraw)
        self._shapes.js_on_change("data", redraw)
        self.map.figure.js_on_change("inner_width", redraw)

    def _add_outline(self, name: str) -> dict[str, Any]:
        """Add the glyphs that the script fills, and return their sources."""
        figure = self.map.figure
        outline = empty_source(("xs", "ys"), f"{name} outline")
        labels = empty_source(("x", "y", "text"))
        dug = empty_source(("x", "y"), f"{name} dug points")
        hatching = {"hatch_pattern": "/", "hatch_color": style.NAVY, "hatch_alpha": 0.45, "hatch_scale": 9}
        figure.add_glyph(outline, models.MultiPolygons(fill_alpha=0, line_color=style.NAVY, line_width=2, **hatching))
        figure.add_glyph(dug, models.Scatter(marker="x", size=6, line_color=style.NAVY))
        step_out = models.Scatter(marker="plus", size=13, fill_color=style.SKY, line_color="#222222")
        figure.add_glyph(self._step_outs, step_out)
        lettering = models.Text(
            anchor="center",
            text_font_size="11px",
            text_color="white",
            background_fill_color=style.NAVY,
            background_fill_alpha=0.85,
            padding=(3, 1),
            border_radius=3,
        )
        figure.add_glyph(labels, lettering)
        return {"outline": outline, "labels": labels, "dug": dug}

    def _add_curve(self, name: str, height: int) -> Any:
        """Make the chart of the mean afterwards, and return the source of the dot that marks the plan."""
        self.curve = style.chart(
            " ", height=height - 100, tools="save", name=f"{name} curve", x_range=(0, 1), y_range=(0, 1)
        )
        self._curve = empty_source(("amount", "mean", "low", "high"))
        self.curve.varea("amount", "low", "high", source=self._curve, color=style.BLUE, alpha=0.2)
        self.curve.line("amount", "mean", source=self._curve, color=style.BLUE, line_width=2)
        self._target = models.Span(dimension="width", location=0, line_color=style.GREY, line_dash="dashed")
        self.curve.add_layout(self._target)
        marker = empty_source(("amount", "mean"), f"{name} marker")
        self.curve.scatter("amount", "mean", source=marker, color=style.RED, size=10)
        return marker

    def show(self, answer: CleanupAnswer, backdrop: Backdrop, *, brief: bool = False) -> None:
        """Show the chosen plan, and send the browser all the others. A card has their sentences in brief."""
        words = PlanWords(answer)
        plans = (*answer.plans, answer.own) if answer.own else answer.plans
        chosen = len(answer.plans) if answer.own else answer.proposed
        title = "What to dig (hatched)" if answer.problem.parcels.targets.is_area else "What to remove (×)"
        if answer.further and len(answer.further.xy):
            title += ", and step-outs (+)"
        self.map.frame(title, marked_by_limit(answer, backdrop), answer.fitted.samples)
        if plans != self._plans:
            self._plans = plans
            self.map.field(Canvas(answer.problem.parcels.targets), *cleanup_layer(answer))
            self._send_shapes(answer, plans)
        self._show_curve(answer, words)
        sites = np.empty((0, 2)) if answer.further is None else answer.further.xy
        self._step_outs.data = {"x": sites[:, 0], "y": sites[:, 1]}
        resting = {"plan": chosen, "proposals": len(answer.plans)}
        resting |= {"confidence": self._show_confidences(answer), "budget": self._show_budgets(answer, words)}
        sentences = [
            str(answer_block(words.sentence(plan, brief=brief), cleanup_number(words, plan))) for plan in plans
        ]
        self.sentence.text = sentences[chosen]
        self._words.tags = [resting]
        self._words.data = {
            "sentence": sentences,
            "amount": [plan.amount * words.amount.factor for plan in plans],
            "mean": [plan.means[answer.governing].value for plan in plans],
        }

    def _send_shapes(self, answer: CleanupAnswer, plans: Sequence[CleanupPlan]) -> None:
        parcels = answer.problem.parcels
        columns: dict[str, list[Any]] = {column: [] for column in _SHAPE_COLUMNS}
        for plan in plans:
            rings = [[np.round(ring.coords, 2) for ring in shapely.get_rings(part.shape)] for part in plan.parts]
            labels = part_labels(plan, with_depth=parcels.has_depth)
            for axis, letter in enumerate("xy"):
                columns[f"{letter}s"].append([[ring[:, axis].tolist() for ring in part] for part in rings])
                columns[f"label_{letter}"].append([label[axis] for label in labels])
            columns["label"].append([label[2] for label in labels])
        rows = np.arange(0) if parcels.targets.is_area else drawn_rows(len(parcels))
        x, y = parcels.targets.xy[rows].T
        first_plan = np.sum([plan.dug[rows] == 0 for plan in answer.plans], axis=0)  # plans of points are nested
        self._points.data = {"x": x, "y": y, "first_plan": first_plan}
        self._shapes.data = columns

    def _show_curve(self, answer: CleanupAnswer, words: PlanWords) -> None:
        curve = cleanup_curve(answer)
        mean = answer.problem.means[answer.governing]
        self._curve.data = {"amount": curve.amount, "mean": curve.mean, "low": curve.low, "high": curve.high}
        self._target.update(location=curve.target or 0, visible=curve.target is not None)
        dashes = "" if curve.target is None else " (dashed: the target)"
        self.curve.title.text = style.plain(f"{capital(words.mean_name(mean))} afterwards{dashes}")
        self.curve.xaxis.axis_label = f"Ground removed ({words.amount.unit})"
        self.curve.yaxis.axis_label = style.labelled("Mean, with its 90% band", mean.contaminant.unit)
        self.curve.x_range.update(start=-0.02 * curve.reach, end=1.02 * curve.reach)
        highest = max(curve.high.max(), curve.target or 0)
        self.curve.y_range.update(start=min(curve.low.min(), 0), end=highest + 0.05 * abs(highest) or 1)

    def _show_confidences(self, answer: CleanupAnswer) -> int:
        """Set the slider of confidence, and return its step. Under a budget it rests at what that buys."""
        values = [] if answer.own else np.union1d(_CONFIDENCES, answer.confidence).tolist()
        wanted = answer.confidence if answer.budget is None else answer.proposal.confidence
        step = max(int(np.searchsorted(values, wanted + 1e-9)) - 1, 0)
        titles = [f"Confidence: {number(100 * value)}%" for value in values]
        if values and wanted < values[0]:
            titles[0] = "Confidence: under 50%"
        plans = [least_for(answer.plans, value) for value in values]
        self.confidence.show(values, plans=plans, titles=titles, step=step)
        return step

    def _show_budgets(self, answer: CleanupAnswer, words: PlanWords) -> int:
        """Set the slider of the budget, and return its step. Under a confidence it rests at what that costs."""
        if answer.own or not answer.prices.are_given:
            self.budget.show([], plans=[], titles=[], step=0)
            return 0
        costs = np.array([answer.prices.cost(plan) for plan in answer.plans])
        present = _rounded_up(costs[answer.proposed]) if answer.budget is None else answer.budget
        values = sorted({present, *map(_rounded_up, costs[: least_for(answer.plans, SURE) + 1])})
        plans = [most_within(answer.plans, costs, value) for value in values]
        titles = [f"Budget: {words.cost(value, 12)}" for value in values]
        self.budget.show(values, plans=plans, titles=titles, step=values.index(present))
        return values.index(present)


def _rounded_up(cost: float) -> float:
    """The least number of three digits that pays a cost."""
    if not cost:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(cost)) - 2)
    return float(f"{math.ceil(cost / step - 1e-9) * step:.3g}")
