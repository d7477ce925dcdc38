"""Calculated values. Each part is read as a study of it alone would read it, and then the formula is applied."""

from collections.abc import Callable
from dataclasses import replace

from core.ingest.calculated.combining import calculate
from core.ingest.calculated.recipes import Ingredient, Recipe
from core.ingest.columns import Columns
from core.ingest.samples import Samples
from core.io.notation.names import find
from core.io.notation.units import conversion, split_unit
from core.settings.analytes import Own
from core.settings.data import Exclusion
from core.study.run import Run

_COMPANIONS = ("unit_column", "qualifier_column", "limit_column")


def calculated_samples(run: Run, recipe: Recipe, columns: Columns, read: Callable[[Run], Samples]) -> Samples:
    """The samples of the open calculated value. `read` is the stage that reads each part."""
    data = run.study.data
    parts = {
        name: part_samples(run, part, read, beside_analytes=recipe.joins_rows) for name, part in recipe.parts.items()
    }
    return run.cache(calculate, recipe, parts, columns, rule=data.non_detect_parts, unit=data.unit, label=data.label)


def part_samples(run: Run, part: Ingredient, read: Callable[[Run], Samples], *, beside_analytes: bool) -> Samples:
    """Read one part in the unit of its file, so that no later choice of unit changes what a formula gives."""
    data = run.study.data
    kept = _own_choices(run, part.name)
    companions: dict[str, str | None] = {}
    for key in _COMPANIONS:
        shared = getattr(data, key)
        if beside_analytes and not part.is_analyte:  # the flags and units of a long table describe its results
            companions[key] = ""
        elif getattr(kept, key) is not None:
            companions[key] = getattr(kept, key)
        else:
            companions[key] = shared if part.is_analyte or not shared else None
    alone = replace(
        data,
        value=part.value,
        where=part.where,
        label=None,
        unit=None,
        classes=kept.classes,
        detection_limit=kept.detection_limit or data.detection_limit,
        **companions,  # type: ignore[arg-type]
    )
    samples = read(Run(replace(run.study, data=alone), run.cache))
    if kept.unit and conversion(samples.unit, kept.unit) is None:  # the user named a unit that the file does not give
        return read(Run(replace(run.study, data=replace(alone, unit=kept.unit)), run.cache))
    return samples


def exclusions_in_force(run: Run, open_name: str | None) -> tuple[Exclusion, ...]:
    """The exclusions to apply to the open value. One of a calculated value leaves its parts alone.

    A calculated value needs no others, since they were applied to its parts.
    """
    data = run.study.data
    if not data.calculated:
        return data.exclude
    return tuple(exclusion for exclusion in data.exclude if find(exclusion.column or "", data.calculated) == open_name)


def _own_choices(run: Run, name: str) -> Own:
    """What the study keeps for a part from when it was the open analyte."""
    kept = run.analytes.own
    return kept.get(find(name, kept) or find(split_unit(name)[0], kept) or "", Own())
