"""The Data tab's uploads, and its controls for the roles of columns."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import panel_material_ui as pmui

from core.errors import InputError
from core.io.source import Source
from core.study.bundle import SUFFIX
from core.study.guess import first_study
from core.study.schema import plain
from core.study.stages import survey
from core.study.stages.run import Run
from core.study.study import Study
from dashboard.controls import Controls
from dashboard.files import Upload
from dashboard.findings.pattern import TRANSFORMS
from dashboard.part import group
from dashboard.session import Session


def inverted(titles: Mapping[Any, str]) -> dict[str, Any]:
    return {title: key for key, title in titles.items()}


def transform_select(controls: Controls, **more: Any) -> Any:
    return controls.select(
        "data.transform", "Transform", "A logarithm suits most concentrations.", inverted(TRANSFORMS), **more
    )


def value_selects(controls: Controls) -> list[Any]:
    """Another value has another name, unit and limit."""
    session, anew = controls.session, dict.fromkeys(("data.label", "data.unit"))

    def changed(changes: Mapping[str, object]) -> Mapping[str, object]:
        return anew | ({"exceedance.thresholds": None} if session.study.exceedance else {}) | dict(changes)

    def analyte(name: str | None) -> Mapping[str, object]:
        where = {**session.study.data.where, session.catalogue.analytes: name and [name]}
        return changed({"data.where": {column: kept for column, kept in where.items() if kept} or None})

    analytes = controls.select(
        "data.where", "Analyte", "", lambda found: found.filters.get(found.analytes, ()), "Choose one", analyte,
        lambda run: ", ".join(run.study.data.where.get(session.catalogue.analytes, ())) or None,
    )  # fmt: skip
    values = controls.select(
        "data.value", "Value", "What was measured.", lambda found: found.numeric,
        changes=lambda name: changed({"data.value": name}),
    )  # fmt: skip
    return [values, controls.only_if(lambda _: session.catalogue.analytes, analytes)]


def _load_samples(session: Session, run: Run, path: Path) -> Study:
    """A new study. Layers that were uploaded before the samples are kept for it."""
    if path.suffix.lower() == SUFFIX:
        return session.store.open_saved_study(Source.at(path, "saved study"))
    study = first_study(path, run.cache)
    try:
        survey.samples(Run(study, run.cache))
    except InputError:
        session.half_guessed = study.data.file
    if session.store.holds(run.study.data.file):
        return study
    uploaded = {
        "area.boundary": run.area.boundary,
        "area.zones.file": run.area.zones and run.area.zones.file,
        "data.coordinates": run.study.data.coordinates,
    }
    return study.edit({key: file for key, file in uploaded.items() if file and session.store.holds(file)})


def _layer(changes: Callable[[str], Mapping[str, object]]) -> Callable[[Run, Path], Study]:
    def use(run: Run, path: Path) -> Study:
        survey.layer(run, str(path), "upload")
        return run.study.edit(changes(str(path)))

    return use


def _name_of(file: str) -> str:
    return re.sub(r"\W+", "_", Path(file).stem)


def _covariate(kind: str) -> Callable[[str], Mapping[str, object]]:
    return lambda file: {f"covariates.{_name_of(file)}": {kind: file}}


def _with_coordinates(run: Run, path: Path) -> Study:
    return run.study.edit({"data.coordinates": str(path), "data.x": None, "data.y": None})


def _filter(controls: Controls) -> list[Any]:
    """One column's filter at a time; those on other columns stay."""
    session = controls.session
    picker = pmui.Select(
        label="Filter rows by",
        helper_text="Such as the analyte of a laboratory table.",
        size="small",
        sizing_mode="stretch_width",
        margin=(9, 4, 3, 4),
    )

    def fill() -> None:
        known = list(session.catalogue.filters)
        picker.param.update(
            options=known,
            value=picker.value
            if picker.value in known
            else next((c for c in known if c in session.study.data.where), next(iter(known), None)),
        )

    def changes(values: list[str]) -> Mapping[str, object]:
        where = {**session.study.data.where, picker.value: values}
        return {"data.where": {name: kept for name, kept in where.items() if name and kept} or None}

    session.follow(fill, "catalogue")
    keep = controls.several(
        "data.where",
        "Keep",
        "Empty keeps every row.",
        lambda found: found.filters.get(picker.value, ()),
        changes,
        lambda run: run.study.data.where.get(picker.value, ()),
    )
    picker.param.watch(lambda _: session.param.trigger("catalogue"), "value")
    return [picker, keep]


def _layers_in_use(controls: Controls) -> Any:
    def files(run: Run) -> dict[str, str]:
        area, data = run.area, run.study.data
        named = {
            "area.boundary": area.boundary,
            "area.zones": area.zones and area.zones.file,
            "area.targets": area.targets,
            "data.coordinates": data.coordinates,
        }
        found = {f"{key.split('.')[1]}: {Path(file).name}": key for key, file in named.items() if file}
        return found | {f"covariate: {name}": f"covariates.{name}" for name in run.study.covariates}

    def changes(kept: list[str]) -> Mapping[str, object]:
        return {key: None for title, key in files(controls.session.run).items() if title not in kept}

    return controls.several("covariates", "In use", "Remove a layer with its ×.", {}, changes, files)


def sidebar(session: Session) -> list[Any]:
    controls = Controls(session)

    def kriged(columns: list[str]) -> Mapping[str, object]:
        others = {
            name: plain(recipe)
            for name, recipe in session.study.covariates.items()
            if not recipe.kriged or recipe.kriged in columns
        }
        have = {recipe.get("kriged") for recipe in others.values()}
        return {"covariates": others | {name: {"kriged": name} for name in columns if name not in have} or None}

    def wide(columns: list[str]) -> Mapping[str, object]:
        return {
            "data.survey_columns": columns or None,
            "data.survey": None,
            "data.value": "value" if columns else next(iter(session.study.data.survey_columns), ""),
        }

    def species(changes: Mapping[str, object]) -> Mapping[str, object]:
        merged = {key: value for key, value in (plain(session.study.data.species or {}) | changes).items() if value}
        return (
            {"data.species": merged, "data.value": merged.get("measure", "richness")}
            if "first" in merged
            else {"data.species": None}
        )

    def columns(found: Any) -> Any:
        return found.columns

    periods = {"Year": "year", "Quarter": "quarter", "Month": "month", "Day": "day"}
    return [
        Upload(
            session,
            "Load samples",
            "CSV, text, xlsx, xls, ods, GSLIB, a layer of points, or a saved study.",
            lambda run, path: _load_samples(session, run, path),
            primary=True,
        ).view,
        Upload(
            session,
            "Boundary",
            "GeoJSON, GeoPackage, KML or a zipped shapefile.",
            _layer(lambda file: {"area.boundary": file, "area.outline": None}),
        ).view,
        Upload(
            session,
            "Site coordinates",
            "A table of sites with x and y, for results that have none.",
            _with_coordinates,
        ).view,
        group(
            "Columns",
            *value_selects(controls),
            controls.text("data.label", "Name", "For sentences and titles. Empty: as in the file."),
            controls.text("data.unit", "Unit", "Values in other units are converted to it."),
            transform_select(controls),
            controls.select("data.x", "x or longitude", "", lambda found: found.place_columns, none="Guess"),
            controls.select("data.y", "y or latitude", "", lambda found: found.place_columns, none="Guess"),
            controls.text("data.crs", "CRS of the coordinates", "Such as EPSG:4326 for degrees. Empty: guess."),
            controls.select(
                "data.survey",
                "Survey",
                "A year, date or label.",
                columns,
                none="One survey",
                changes=lambda name: {
                    "data.survey": name,
                    "model.survey": None,
                    "explore.survey": None,
                    "change.surveys": None,
                },
            ),
            controls.only_if(
                lambda run: run.study.data.survey,
                controls.select(
                    "data.survey_by",
                    "Group dates by",
                    "",
                    periods,
                    changes=lambda by: {
                        "data.survey_by": by,
                        "model.survey": None,
                        "explore.survey": None,
                        "change.surveys": None,
                    },
                ),
            ),
            controls.select("data.site", "Site name", "Links visits, and a file of coordinates.", columns, none="None"),
        ),
        group(
            "More files",
            Upload(
                session, "Zones", "Named polygons to report on.", _layer(lambda file: {"area.zones": {"file": file}})
            ).view,
            Upload(
                session,
                "Canals or other features",
                "The distance to them becomes a covariate.",
                _layer(_covariate("distance_to")),
            ).view,
            Upload(
                session,
                "Raster covariate",
                "A GeoTIFF.",
                lambda run, path: run.study.edit(_covariate("raster")(str(path))),
            ).view,
            Upload(
                session,
                "Target points",
                "Places to predict at, in place of a grid.",
                lambda run, path: run.study.edit({"area.targets": str(path), "area.cell": None}),
            ).view,
            controls.only_if(
                lambda run: run.area.zones,
                controls.text("area.zones.name", "Attribute that names the zones", "Empty: guess."),
            ),
            controls.several(
                "covariates",
                "Kriged covariates",
                "Sampled columns to map.",
                lambda found: found.numeric,
                kriged,
                lambda run: [item.kriged for item in run.study.covariates.values() if item.kriged],
            ),
            _layers_in_use(controls),
            folded=True,
        ),
        group(
            "Rows and values",
            *_filter(controls),
            controls.number("data.thin", "Most samples of a survey", "Keeps a random part. Empty: all.", whole=True),
            controls.number("data.shift", "Shift", "Added before the transform."),
            controls.number("data.detection_limit", "Detection limit", "For non-detects that give none."),
            controls.several(
                "data.categories", "Numbers that are classes", "Such as a soil code.", lambda found: found.numeric
            ),
            controls.several(
                "data.survey_columns",
                "One column for each survey",
                "For a wide table.",
                lambda found: found.numeric,
                wide,
            ),
            controls.select(
                "data.species.first",
                "First species column",
                "For a table of species.",
                columns,
                none="No species",
                changes=lambda name: species({"first": name}),
            ),
            controls.only_if(
                lambda run: run.study.data.species,
                controls.select(
                    "data.species.last",
                    "Last species column",
                    "",
                    columns,
                    none="The last column",
                    changes=lambda name: species({"last": name}),
                ),
            ),
            controls.only_if(
                lambda run: run.study.data.species,
                controls.select(
                    "data.species.measure",
                    "Measure",
                    "",
                    {"Richness": "richness", "Total cover": "cover"},
                    changes=lambda name: species({"measure": name}),
                ),
            ),
            folded=True,
        ),
        group(
            "File and grid",
            controls.select("data.sheet", "Sheet or layer", "", lambda found: found.sheets, none="Guess"),
            controls.number("data.header_line", "Header line", "Empty: find it. 0: no header.", whole=True),
            controls.select("data.decimal", "Decimal mark", "", {"Point": ".", "Comma": ","}, none="Find it"),
            controls.text("data.encoding", "Encoding", "Such as cp1250. Empty: find it."),
            controls.text("area.crs", "CRS of the maps", "A projected one. Empty: choose for me."),
            controls.number("area.cell", "Cell size (m)", "Empty: about 20,000 cells."),
            folded=True,
        ),
    ]
