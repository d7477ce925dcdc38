"""The Data tab's controls for the roles of columns."""

from collections.abc import Mapping
from typing import Any

import panel_material_ui as pmui

from core.study.schema import plain
from dashboard.findings.pattern import TRANSFORMS
from dashboard.state.session import Session
from dashboard.tabs.data_files import main_files, more_files
from dashboard.ui.controls import Controls
from dashboard.ui.tab import group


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


def sidebar(session: Session) -> list[Any]:
    controls = Controls(session)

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
        *main_files(session),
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
        more_files(controls),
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
