"""Which ways of turning a mean into a total suit the values."""

from contextlib import suppress

import numpy as np

from core.errors import InputError
from core.ingest.values import totals
from core.io.notation.units import conversion, parse_unit
from core.settings.analysis import Total
from core.study.data import survey
from core.study.model import inputs
from core.study.run import Run


def total_settings(run: Run) -> tuple[str, ...]:
    """The keys of exceedance.total that suit these values, and any that are set."""
    samples = survey.samples(run)
    kind = inputs.kind(run)
    if survey.targets(run).is_volume:
        return _of_volume(run.exceedance.total, samples.unit)
    is_whole = bool(np.all((samples.value % 1 == 0) & (samples.value >= 0)))
    is_mass = conversion(samples.unit, "kg") is not None
    groups: list[tuple[str, ...]] = []
    if kind.name in ("count", "zeros") or is_mass or (is_whole and not samples.unit):
        groups.append(("plot_area",))
    if not kind.classes and "cover" not in samples.name.lower():
        of_soil = ("depth",) if totals.is_stock_by_volume(samples.unit) else ("depth", "bulk_density")
        groups += [of_soil, ("thickness", "porosity")]
    keys = [key for key, value in vars(run.exceedance.total).items() if value is not None]
    for group in groups:
        with suppress(InputError):
            totals.basis_of(Total(**dict.fromkeys(group, 1.0)), kind, samples.unit, survey.targets(run).is_area)
            keys += group
    return tuple(dict.fromkeys(keys))


def _of_volume(settings: Total, unit: str) -> tuple[str, ...]:
    is_of_water = parse_unit(unit).dimension == "g/l" and not totals.is_stock_by_volume(unit)
    suited = "porosity" if is_of_water else "bulk_density"
    return tuple(key for key, value in vars(settings).items() if value is not None or key == suited)
