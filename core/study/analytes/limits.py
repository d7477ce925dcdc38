"""The limit of the open analyte: typed, from the study's table of limits, or from a guideline row of its file."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from core.errors import InputError, Offer, listing, suggestion
from core.ingest.analytes import Analyte
from core.ingest.limit_tables import LimitTable, TableLimit, read_limits
from core.io.notation.names import fold
from core.io.notation.units import conversion
from core.numerals import numeral
from core.study import threshold_unit
from core.study.data import survey
from core.study.run import Run

TYPED = "typed"


@dataclass(frozen=True)
class Limit:
    """An analyte's limit, and where it comes from."""

    value: float
    """In the unit of the samples."""
    side: str
    source: str
    """The name of a guideline, or TYPED."""


def table(run: Run) -> LimitTable:
    """The study's table of limits, matched with its analytes. It is empty where the study names none."""
    if not run.analytes.limits:
        return LimitTable({}, ())
    names = tuple(analyte.name for analyte in survey.analytes(run))
    try:
        return run.cache(read_limits, survey.other_table(run, run.analytes.limits, "analytes.limits"), names)
    except InputError as error:
        raise InputError(str(error), [Offer("Go on without the table of limits", {"analytes.limits": None})]) from None


def guidelines(run: Run) -> dict[str, str]:
    """The sets of limits to choose among, each with the name of its file: the table's, and then the samples' own."""
    table_name = PurePosixPath((run.analytes.limits or "").replace("\\", "/")).name
    files = {limit.guideline: table_name for limits in table(run).limits.values() for limit in limits}
    for analyte in survey.analytes(run):
        for limit in analyte.limits:
            files.setdefault(limit.name, survey.table(run).name)
    return files


def guideline(run: Run) -> str | None:
    """The name of the guideline in use. Limits of two guidelines are never mixed."""
    known = guidelines(run)
    wanted = run.analytes.guideline
    if wanted is None:
        return next(iter(known), None)
    for name in known:
        if fold(name) == fold(wanted):
            return name
    raise InputError(
        f"There is no guideline '{wanted}' (analytes.guideline). {suggestion(wanted, known)}",
        [Offer("Use the first guideline", {"analytes.guideline": None})],
    )


def of_guideline(run: Run) -> tuple[Limit | None, tuple[str, ...]]:
    """What the guideline says of the open analyte, whatever has been typed; and notes."""
    analyte = next((analyte for analyte in survey.analytes(run) if analyte.chosen), None)
    source = guideline(run)
    if analyte is None or source is None:
        return None, ()
    stated = _stated_limits(run, analyte, source)
    if not stated:
        return None, ()

    unit = survey.samples(run).unit
    filed_unit = survey.samples(run.edit({"data.unit": None})).unit or unit
    converted = []
    for limit in stated:
        if factor := _factor(limit.unit, filed_unit, unit):
            side = "under" if limit.is_minimum else "over"
            converted.append(Limit(float(f"{limit.value * factor:.12g}"), side, source))
    if not converted:
        units = listing(dict.fromkeys(limit.unit for limit in stated))
        return None, (f"The limit of {analyte.name} is in {units}, which cannot be converted to {unit}. Type it.",)

    notes = []
    if not unit and stated[0].unit:
        notes.append("Values with no unit were taken to be in that of their limit.")
    if len(set(converted)) > 1:
        values = listing(numeral(limit.value) for limit in dict.fromkeys(converted))
        notes.append(f"{analyte.name} has several limits ({values}), and the first is used.")
    return converted[0], tuple(notes)


def _stated_limits(run: Run, analyte: Analyte, source: str) -> list[TableLimit]:
    """One guideline's limits for an analyte: from the table of limits, or else from the samples' own file."""
    in_table = [limit for limit in table(run).limits.get(analyte.name, ()) if limit.guideline == source]
    return in_table or [
        TableLimit(limit.name, limit.value, limit.unit, is_minimum=False)
        for limit in analyte.limits
        if limit.name == source
    ]


def _factor(limit_unit: str, filed_unit: str, data_unit: str) -> float | None:
    """A limit with no unit is in that of the samples' file, whatever the study converts the values to."""
    if not data_unit:
        return 1.0
    if not limit_unit:
        return conversion(filed_unit, data_unit) or 1.0
    return conversion(limit_unit, data_unit)


def in_force(run: Run) -> tuple[Limit | None, tuple[str, ...]]:
    """The study's first threshold, or else the guideline's limit; and notes."""
    limit, notes = of_guideline(run)
    settings = run.exceedance
    if settings.threshold_unit:
        return None, (f"{survey.samples(run).name}: {threshold_unit.mismatch(run)} Type it again.",)
    if not settings.thresholds:
        return limit, notes
    if limit and limit.value == settings.thresholds[0]:
        return replace(limit, side=settings.side), notes
    return Limit(settings.thresholds[0], settings.side, TYPED), ()


def applying(run: Run) -> dict[str, object]:
    """The edits that make the guideline's limit the study's threshold, where it has none."""
    if run.exceedance.thresholds or run.exceedance.threshold_unit:
        return {}
    limit, _ = of_guideline(run)
    if limit is None:
        return {}
    edits = threshold_unit.with_first(run, limit.value)
    if limit.side == "under":
        edits["exceedance.side"] = "under"
    return edits
