"""Thresholds that keep their own unit, `exceedance.threshold_unit`, while the unit of the data changes."""

from collections.abc import Sequence
from dataclasses import replace

from core import numerals
from core.errors import InputError, Offer
from core.io.notation.units import conversion
from core.settings.analysis import Exceedance
from core.study.data import survey
from core.study.run import Run

KEY = "exceedance.threshold_unit"
_MOST_NAMED = 12


def data_unit(run: Run) -> str | None:
    """The unit of the values: '' where nothing states one, and None where the samples cannot be read."""
    if run.study.data.unit:
        return run.study.data.unit
    try:
        return survey.as_read(run).unit
    except InputError:
        return None


def scaled(number: float, factor: float) -> float:
    """The product without the noise of binary fractions: 120 × 0.001 is 0.12."""
    return number if factor == 1 else float(f"{number * factor:.12g}")


def in_data_unit(run: Run, settings: Exceedance) -> Exceedance:
    """The settings with their thresholds, and the uncertainty of those, in the unit of the values.

    Numbers that cannot be converted are left out, so that nothing computes with them. `threshold_unit` then stays set.
    """
    factor = conversion(settings.threshold_unit or "", data_unit(run) or "")
    if factor is None and (settings.thresholds or settings.threshold_sd):
        return replace(settings, thresholds=(), threshold_sd=0.0)
    return replace(
        settings,
        thresholds=tuple(scaled(threshold, factor or 1) for threshold in settings.thresholds),
        threshold_sd=scaled(settings.threshold_sd, factor or 1),
        threshold_unit=None,
    )


def editable(run: Run) -> Exceedance:
    """The settings to show for editing: in the data's unit, or as typed where they cannot be converted."""
    if run.exceedance.threshold_unit and run.study.exceedance:
        return run.study.exceedance
    return run.exceedance


def require_convertible(run: Run) -> None:
    """Refuse thresholds whose unit is of another kind than that of the values."""
    settings = editable(run)
    if not settings.threshold_unit:
        return
    unit = survey.as_read(run).unit
    numbers = _numbers(settings)
    offers = [
        Offer(f"The values are in {settings.threshold_unit}", {"data.unit": settings.threshold_unit}),
        Offer(f"The limit is {numbers} {unit}".strip(), {KEY: None}),
        Offer("Remove the limit", dict.fromkeys(("exceedance.thresholds", "exceedance.threshold_sd", KEY))),
    ]
    raise InputError(f"{mismatch(run)} Check data.unit, or give exceedance.thresholds again.", offers)


def mismatch(run: Run) -> str:
    """A sentence on thresholds that cannot be converted."""
    settings = editable(run)
    unit = data_unit(run)
    subject = "The limit" if settings.thresholds else "The uncertainty of the limit"
    numbers = _numbers(settings)
    obstacle = f"which cannot be converted to the values' {unit}" if unit else "and the values have no stated unit"
    return f"{subject} is {numbers} {settings.threshold_unit}, {obstacle}."


def _numbers(settings: Exceedance) -> str:
    """For a message. Commas between them could pass for marks within one number."""
    return "; ".join(numerals.typed(number) for number in settings.thresholds[:_MOST_NAMED] or (settings.threshold_sd,))


def with_first(run: Run, threshold: object) -> dict[str, object]:
    """The edits that set the first threshold, in the data's unit, and leave the further ones. None removes it."""
    settings = editable(run)
    typed = [] if threshold is None else [threshold]
    further = settings.thresholds[1:]
    return _edits(run, [*typed, *further], settings.threshold_sd, typed=typed, kept=[*further, settings.threshold_sd])


def with_further(run: Run, thresholds: Sequence[object]) -> dict[str, object]:
    """The edits that set all thresholds but the first, in the data's unit."""
    settings = editable(run)
    first = settings.thresholds[:1]
    kept = [*first, settings.threshold_sd]
    return _edits(run, [*first, *thresholds], settings.threshold_sd, typed=thresholds, kept=kept)


def with_uncertainty(run: Run, deviation: object) -> dict[str, object]:
    """The edits that set the standard deviation of the thresholds, in the data's unit."""
    thresholds = editable(run).thresholds
    typed = [] if deviation is None else [deviation]
    return _edits(run, thresholds, deviation, typed=typed, kept=thresholds)


def _edits(
    run: Run, thresholds: Sequence[object], deviation: object, *, typed: Sequence[object], kept: Sequence[float]
) -> dict[str, object]:
    """The numbers share one unit, so none can be `typed` beside `kept` ones that cannot be converted."""
    other_unit = run.exceedance.threshold_unit if any(kept) else None
    if other_unit and typed:
        raise InputError(f"{mismatch(run)} Empty the other boxes that are in {other_unit} first, or check data.unit.")
    edits: dict[str, object] = {"exceedance.thresholds": list(thresholds), KEY: other_unit}
    return edits | {"exceedance.threshold_sd": deviation or None}
