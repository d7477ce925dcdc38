"""A first study for a file that has just been loaded, and what its columns could be used for."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.explore.distribution import suggest_transform
from core.io import roles
from core.io.cells import read_cell
from core.io.names import labels, levels
from core.io.numbers import is_numeric
from core.io.table import Table
from core.study.cache import Cache
from core.study.formats import FORMAT
from core.study.stages import survey, variables
from core.study.stages.inputs import half_limits
from core.study.stages.run import Run
from core.study.study import Study, study_from
from core.survey.samples import LEAST_SAMPLES

_NOT_MEASURED = (
    r"row|column 1|f?id|.*[ _]id|no\.?|nr\.?|number|index|days?|month|(sample )?depth.*|elev.*|alt.*|z|n[ _].*"
)


@dataclass(frozen=True)
class Catalogue:
    """Whatever could be read of a study, however far that is."""

    columns: tuple[str, ...] = ()
    place_columns: tuple[str, ...] = ()
    numeric: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    surveys: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    numeric_covariates: tuple[str, ...] = ()
    class_covariates: tuple[str, ...] = ()
    mappable: tuple[str, ...] = ()
    filters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    analytes: str = ""
    """In a long table, the column that says what each row measures."""

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.numeric_covariates + self.class_covariates


def _numeric(table: Table) -> tuple[str, ...]:
    return tuple(header for header, cells in table.columns.items() if is_numeric(cells[:5000]))


def _levels(table: Table) -> dict[str, tuple[str, ...]]:
    """The labels of each column that has few enough to choose among."""
    few = {header: cells for header, cells in table.columns.items() if len(set(cells[:5000])) <= 300}
    found = {header: levels(labels(cells)) for header, cells in list(few.items())[:100]}
    analyte = roles.columns_for("analyte", list(found))
    return {header: found[header] for header in (*analyte, *found) if 2 <= len(found[header]) <= 300}


def catalogue(run: Run) -> Catalogue:
    found: dict[str, Any] = {}
    with suppress(InputError):
        table = survey.table(run)
        found |= {"columns": tuple(table.columns), "numeric": run.cache(_numeric, table), "sheets": table.sheets}
        found["filters"] = run.cache(_levels, table)
        found["analytes"] = next(iter(roles.columns_for("analyte", list(found["filters"]))), "")
        found["place_columns"] = tuple((survey.coordinates_table(run) or table).columns)
        samples, data = survey.samples(run), run.study.data
        found |= {"surveys": samples.surveys, "sites": levels(samples.site[:3000])}
        roles_taken = {samples.table.find(name or "") for name in (data.value, data.site, data.survey, *samples.axes)}
        numeric, classes = (
            run.cache(_numeric, samples.table),
            [name for name, known in run.cache(_levels, samples.table).items() if len(known) <= 25],
        )
        declared, computed = {variables.lookup(run, name) for name in data.categories}, variables.computed(run)
        usable = [name for name in variables.names(run) if name in computed or name not in roles_taken]
        numbers = [
            name for name in usable if (name in numeric or name in computed) and name not in {*declared, variables.ZONE}
        ]
        found["numeric_covariates"] = tuple(numbers)
        found["class_covariates"] = tuple(
            name for name in usable if name not in numbers and (name in classes or name in computed)
        )
        found["mappable"] = tuple(name for name in usable if variables.is_mappable(run, name))
    return Catalogue(**found)


def first_study(path: Path, cache: Cache) -> Study:
    """Never fails on the file's content: what cannot be guessed is asked when the study is run."""
    sections: dict[str, Any] = {"model": {}, "dependence": {}, "exceedance": {}}
    study = study_from(
        {"format": FORMAT, "title": path.stem, "data": {"file": str(path), "value": ""}, **sections}, path.parent
    )
    run = Run(study, cache)
    with suppress(InputError):
        table = survey.table(run)
        headers, numeric = list(table.columns), run.cache(_numeric, table)
        site, times = (
            roles.columns_for("site", headers),
            roles.columns_for("survey", headers) + roles.columns_for("date", headers),
        )
        axes = {
            *(table.geometry or ()),
            *(roles.coordinate_columns(headers) or ()),
            *(roles.coordinate_columns(headers, False) or ()),
        }
        others = [name for name in numeric if name not in {*axes, *site, *times, *roles.columns_for("limit", headers)}]

        def likeness(name: str) -> tuple[bool, bool, bool]:
            censored = any(read_cell(cell).kind == "below" for cell in table.columns[name][:300])
            return not re.fullmatch(_NOT_MEASURED, name.lower()), censored, "/" in table.units[name]

        value = next(iter(roles.columns_for("result", headers) + sorted(others, key=likeness, reverse=True) + headers))
        guesses = {"value": value, "site": next(iter(site), None), "survey": next(iter(times), None)}
        run = run.edit({f"data.{key}": name for key, name in guesses.items()})
        run = run.edit(guesses_from_values(run))
    return run.study


def guesses_from_values(run: Run) -> dict[str, object]:
    """The rest of a first study. It raises while the samples cannot be read, as before an analyte is chosen."""
    samples = survey.samples(run)
    too_few = samples.surveys and sum(samples.survey == samples.surveys[-1]) < LEAST_SAMPLES
    enough = [label for label in samples.surveys if sum(samples.survey == label) >= LEAST_SAMPLES] if too_few else []
    changes: dict[str, object] = {"data.transform": suggest_transform(half_limits(samples)).transform}
    if enough:
        return changes | {"model.survey": enough[-1], "change.surveys": enough[-2:] if len(enough) > 1 else None}
    return changes | ({"data.survey": None} if too_few else {})
