"""What a study in depth adds to the answer: how deep, how many tonnes, the layers, and where clean ground begins."""

import numpy as np
from markupsafe import Markup

from core.predict.averages import Estimate
from core.predict.exceedance import Extent
from core.predict.measure.columns import ColumnMaps
from core.spatial.depth_layers import DepthLayers
from core.study.area.stage import Exceeded
from core.study.depth.volume import Volume
from dashboard.findings import markup
from dashboard.findings.answers import looks_like_none, total_unit, upper_bound
from dashboard.findings.numbers import AmountFormat, GroundKind, estimate, ground_of, number, percent, scaled
from dashboard.findings.subject import Subject

_MOST_OF_IT = 0.8


def depth_words(layers: DepthLayers) -> str:
    """Such as "down to 6 m", or "from 10 to 25 m deep"."""
    top, bottom = layers.edges[[0, -1]]
    return f"from {top:g} to {bottom:g} m deep" if top else f"down to {bottom:g} m"


def _tonnes(extent: Extent, density: float) -> str:
    """Write the weight of a volume: "15,000 t (12,000 to 19,000)"."""
    if extent.interval is None:
        return f"{number(extent.amount * density, 2)} t"
    return estimate(scaled(Estimate(extent.amount, extent.interval), density), "t")


def extent_sentence(volume: Volume, extent: Extent) -> str:
    """Say how deep a volume was counted, and what it weighs where there is a density."""
    counted_to = f"counted {depth_words(volume.layers)}"
    if volume.density is None or looks_like_none(extent, AmountFormat.of(extent.total, "volume")):
        return f"That is {counted_to}."
    return f"That is about {_tonnes(extent, volume.density)}, {counted_to}."


def stock_sentence(volume: Volume, exceeded: Exceeded) -> str:
    """Say how much of the substance lies under each unit of area; empty with no total by mass."""
    stock = volume.stock
    if stock is None or exceeded.basis is None or exceeded.basis.unit != "kg":
        return ""
    if stock.value >= 0.1:
        return f"The stock is {estimate(scaled(stock, 10), 't/ha')}."
    return f"The stock is {estimate(scaled(stock, 1000), 'g/m²')}."


def layers_sentence(volume: Volume) -> str:
    """Name the thinnest run of layers with most of the amount beyond the limit; empty if that takes them all."""
    amounts = np.array([zone.extent().amount for zone in volume.by_layer])
    if not amounts.sum() > 0:
        return ""
    edges = volume.layers.edges
    share_above = np.append(0, np.cumsum(amounts)) / amounts.sum()
    runs = [
        (edges[last] - edges[first], share_above[first] - share_above[last], first, last)
        for first in range(len(edges))
        for last in range(first + 1, len(edges))
        if share_above[last] - share_above[first] >= _MOST_OF_IT
    ]
    _, _, first, last = min(runs)
    if last - first == len(amounts):
        return ""
    share = percent(share_above[last] - share_above[first])
    return f"By depth, {share} of the whole amount lies between {edges[first]:g} and {edges[last]:g} m deep."


def layer_table(volume: Volume, exceeded: Exceeded, ground: GroundKind, *, subject: Subject, side: str) -> Markup:
    """Tabulate each layer's amount beyond the limit, with any tonnes, its mean and any total."""
    measure = AmountFormat.of(volume.whole.size, ground)
    unit, factor = total_unit(exceeded)
    amount_heading = f"{subject.state(volume.threshold, side, brief=True).capitalize()} ({measure.unit})"
    rows = []
    for label, zone in zip(volume.layers.labels, volume.by_layer, strict=True):
        if not zone.size:
            continue
        extent = zone.extent()
        row = {"Depth": label, amount_heading: measure.bare(extent.amount, extent.interval)}
        row["90% interval"] = measure.ends(extent.interval)
        if extent.interval and extent.interval[1] and looks_like_none(extent, measure):
            row["90% interval"] = f"up to {upper_bound(extent, measure)}"
        row["Share"] = percent(extent.share)
        if volume.density is not None:
            row["Its weight (t)"] = number(round(extent.amount * volume.density), 2)
        if not subject.is_presence:
            mean_heading = f"Mean ({subject.unit})" if subject.unit else "Mean"
            row[mean_heading] = estimate(zone.mean.at()) if zone.mean.is_simulated else "–"
        if zone.total:
            row[f"Total ({unit})" if unit else "Total"] = estimate(scaled(zone.total.at(), factor))
        rows.append(row)
    return markup.table(list(rows[0]), [list(row.values()) for row in rows])


def clean_ground_sentence(columns: ColumnMaps, confidence: float, state: str) -> str:
    """Say under how much of the plan all is clean, and how deep the rest goes. `state` is as "over the limit"."""
    weights = columns.plan.weights
    measure = AmountFormat.of(weights.sum(), ground_of(columns.plan))
    depth = columns.depth_to_clean(confidence)
    is_open = columns.is_open(confidence)
    is_closed = (depth > 0) & ~is_open
    sure = f"{percent(confidence)} sure"

    def amount(flags: np.ndarray) -> str:
        return f"{measure.preposition} {measure(float(weights @ flags))}"

    clean = amount(depth == 0) if (depth == 0).any() else "at no place"
    sentences = [f"It is {sure} that no layer is {state} {clean}."]
    if is_closed.any():
        sentences.append(f"Clean ground begins lower down {amount(is_closed)}, at up to {depth[is_closed].max():g} m.")
    if is_open.any():
        sentences.append(f"It is not surely reached by {columns.layers.edges[-1]:g} m {amount(is_open)} (crosses).")
    return " ".join(sentences)
