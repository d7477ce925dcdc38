"""The change at places that the user picks on a map: at one point, or along a transect."""

from typing import Any

import numpy as np

from core.arrays import Floats, Ints
from core.ingest.times.periods import spoken
from core.predict.averages import Z90
from core.predict.change import transect
from core.study.change.stage import Changed
from dashboard.findings.answers import change_unit
from dashboard.findings.numbers import ends, joined, number, percent, with_unit, within
from dashboard.findings.subject import Subject
from dashboard.plots import style
from dashboard.plots.deferred_charts import charts
from dashboard.plots.layers import main_choice, value_layer
from dashboard.ui.layout import row
from dashboard.ui.widgets import Chart


def place_sentence(changed: Changed, x: float, y: float) -> str:
    """Both surveys' values and the change, at the target nearest to a point in metres."""
    change_map = changed.map
    targets = changed.after.targets
    distances = np.hypot(*(targets.xy - [x, y]).T)
    nearest = int(distances.argmin())
    is_off_grid = targets.grid and distances[nearest] > 2 * targets.grid.cell
    if np.isnan(change_map.change[nearest]) or is_off_grid:
        return "There is no prediction at that place."

    subject = Subject.of(changed.fitted)
    title, layer = main_choice(subject)
    survey_values = []
    for predicted, label in zip((changed.before, changed.after), changed.surveys, strict=True):
        values, _ = value_layer(layer, changed.fitted, predicted)
        survey_values.append(f"{with_unit(values[nearest], subject.unit)} in {spoken(label)}")
    low, high = change_map.interval()[:, nearest]
    change = within(change_map.shown(change_map.linear)[nearest], (low, high), change_unit(changed))
    chance = percent(change_map.chance_of_rise()[nearest])
    return (
        f"{title} here: {joined(survey_values)}. Change {change} ({ends((low, high))}); chance of an increase {chance}."
    )


class TransectCharts:
    """Two charts along a line: both surveys' values, and the change between them."""

    def __init__(self) -> None:
        self._values = Chart()
        self._change = Chart()
        self.view = row(self._values, self._change, visible=False)

    def show(self, changed: Changed, line: Floats) -> bool:
        """Draw the charts for a line's corners in metres. If it does not cross the map, hide them and return false."""
        metres_along, rows = transect(changed.after.targets, line)
        crosses_map = len(rows) > 1
        self.view.visible = crosses_map
        if crosses_map:
            unit, divisor = style.distance_unit(metres_along.max())
            along = metres_along / divisor
            axis = f"Distance along the transect ({unit})"
            self._values.set(_values_chart(changed, rows, along=along, axis=axis))
            self._change.set(_change_chart(changed, rows, along=along, axis=axis))
        return crosses_map


def _values_chart(changed: Changed, rows: Ints, *, along: Floats, axis: str) -> Any:
    subject = Subject.of(changed.fitted)
    _, layer = main_choice(subject)
    series = {}
    for label, predicted in zip(changed.surveys, (changed.before, changed.after), strict=True):
        values, _ = value_layer(layer, changed.fitted, predicted)
        series[label] = along, values[rows], predicted.quantile(-Z90)[rows], predicted.quantile(Z90)[rows]
    title = "Along the transect, with 90% intervals"
    return charts.bands(series, title, x=axis, y=style.labelled(subject.title, subject.unit))


def _change_chart(changed: Changed, rows: Ints, *, along: Floats, axis: str) -> Any:
    change_map = changed.map
    unit = change_unit(changed)
    estimates = change_map.shown(change_map.linear[rows])
    low, high = change_map.interval()[:, rows]
    least = number(float(np.nanmin(estimates)), 2)
    most = with_unit(float(np.nanmax(estimates)), unit, 2)
    return charts.bands(
        {"": (along, estimates, low, high)},
        f"Change: from {least} to {most}",
        x=axis,
        y=style.labelled("Change", unit),
        show_legend=False,
    )
