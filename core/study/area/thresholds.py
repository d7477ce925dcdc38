"""The thresholds at which the area is measured: the study's own, or stand-ins, and those of a slider."""

import numpy as np

from core.arrays import Floats
from core.ingest.values.transforms import largest_result
from core.numerals import numeral
from core.predict.measure.cutoffs import round_levels
from core.study.data import survey
from core.study.model import inputs
from core.study.model import stage as model
from core.study.run import Run


def thresholds_of(run: Run) -> tuple[float, ...]:
    """The study's; or a natural one; or, to have something to show, a round value near the upper quartile."""
    if run.exceedance.thresholds:
        return run.exceedance.thresholds
    natural = _natural_threshold(run)
    if natural is not None:
        return (natural,)
    samples = survey.samples(run)
    rows = samples.survey == model.mapped_survey(run) if samples.surveys else np.ones(len(samples), dtype=bool)
    values = np.minimum(samples.value[rows], largest_result(samples))
    quartile = np.quantile(values, 0.75 if run.exceedance.side == "over" else 0.25)
    return (float(inputs.kind(run).recorded(np.array(float(f"{quartile:.2g}")))),)


def _natural_threshold(run: Run) -> float | None:
    """The threshold that asks "is it there at all?" where some values are zero, or "is it in the last class?"."""
    if classes := survey.samples(run).classes:
        return len(classes) - 1.0 if run.exceedance.side == "over" else 2.0
    values = survey.samples(run).value
    if inputs.kind(run).name == "amount" or values.min() != 0:
        return None
    return 0.0 if run.exceedance.side == "over" else float(values[values > 0].min())


def is_example_limit(run: Run) -> bool:
    """Whether the threshold is only there to have something to show."""
    return not run.exceedance.thresholds and _natural_threshold(run) is None


def example_note(run: Run) -> tuple[str, ...]:
    if not is_example_limit(run):
        return ()
    return (f"exceedance.thresholds is not set, so {numeral(thresholds_of(run)[0])} was used as an example.",)


def round_thresholds(run: Run, count: int = 160) -> Floats:
    """Round thresholds that span the samples, each of which makes another cut. No typed limit changes them."""
    samples = model.model_inputs(run).samples
    values = np.minimum(samples.value, largest_result(samples))
    kind = inputs.kind(run)
    spanned = values[values > 0] if not kind.is_continuous and values.min() == 0 else values
    low, middle, high = np.quantile(spanned, [0.02, 0.5, 0.99])
    if not high > low:
        low = values.min()
        high = values.max()
    levels = np.array(kind.classes, dtype=float) if kind.classes else round_levels(low, middle, high, count)
    if kind.is_continuous:
        return levels
    levels = np.union1d(kind.recorded(levels), values.min())
    return levels[np.isfinite(kind.edge(levels, run.exceedance.side))]


def slider_levels(run: Run, count: int = 160) -> Floats:
    """The study's own thresholds, and the round ones that make other cuts."""
    levels = round_thresholds(run, count)
    kind = inputs.kind(run)
    side = run.exceedance.side
    if not kind.is_continuous:
        levels = levels[~np.isin(kind.edge(levels, side), kind.edge(np.array(thresholds_of(run)), side))]
    return np.union1d(levels, thresholds_of(run))
