"""The edits that add, change and remove a calculated value, and a trial of one before it is added."""

from dataclasses import dataclass

from core.errors import InputError
from core.ingest.samples import Samples
from core.io.notation.names import find, tidy
from core.study.analytes import choices
from core.study.data import survey
from core.study.run import Run
from core.study.schema import plain


@dataclass(frozen=True)
class NamedFormula:
    """One of the study's formulas, with the edits that open it and those that remove it."""

    name: str
    text: str
    opening: dict[str, object] | None
    """None for the one that is open."""
    removing: dict[str, object]


def usable_names(run: Run) -> tuple[str, ...]:
    """What a formula can be made from: a long table's analytes, the columns of numbers, and other calculated values."""
    columns = survey.columns(run).of("value", "number", "depth")
    return (*survey.recipes(run).analyte_names, *columns, *run.study.data.calculated)


def defining(run: Run, name: str, text: str, unit: str = "") -> dict[str, object]:
    """The edits that add a formula, or change the one of that name, and open it. A faulty one is refused."""
    name = find(tidy(name), run.study.data.calculated) or tidy(name)
    if not name:
        raise InputError("The calculated value needs a name. Type one.")
    edits: dict[str, object] = {"data.calculated": {**run.study.data.calculated, name: text.strip()}}
    recipes = survey.recipes(run.edit(edits))
    try:
        recipes.recipe(name)
    except InputError as error:
        raise InputError(str(error)) from None  # there is nothing to remove yet
    return choices.opening(run, edits | recipes.selecting(name)) | {"data.unit": unit.strip() or None}


def trial(run: Run, name: str, text: str, unit: str = "") -> Samples:
    """The samples that a formula would give."""
    return survey.at_all_depths(run.edit(defining(run, name, text, unit)))


def stated_unit(run: Run, name: str) -> str:
    """The unit that the study gives a calculated value, open or not; or ''."""
    if name == survey.recipes(run).open_name:
        return run.study.data.unit or ""
    kept = run.analytes.own.get(name)
    return (kept.unit or "") if kept else ""


def formulas(run: Run) -> tuple[NamedFormula, ...]:
    """The study's formulas, in its own order."""
    recipes = survey.recipes(run)
    return tuple(
        NamedFormula(
            name,
            text,
            opening=None if name == recipes.open_name else choices.opening(run, recipes.selecting(name)),
            removing=_removing(run, name),
        )
        for name, text in run.study.data.calculated.items()
    )


def _removing(run: Run, name: str) -> dict[str, object]:
    """The limit and the other choices that were kept for it go too."""
    edits = choices.opening(run, survey.recipes(run).removing(name))
    kept = plain(run.edit(edits).analytes.own)
    kept.pop(find(name, kept) or "", None)
    return edits | {"analytes.own": kept or None}
