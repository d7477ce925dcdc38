"""The Data tab's sidebar: its files, the roles of the columns, and how the file is read."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import panel_material_ui as pmui

from core.ingest.filter_offers import BLANK
from core.ingest.times.periods import ORDERS
from core.io.formats.delimited import SEPARATORS
from core.study.analytes.choices import opening
from core.study.guess import Catalogue
from core.study.run import Run
from core.study.schema import plain
from core.study.unit_change import keeping_meaning
from dashboard.findings.labels import WORDINGS
from dashboard.findings.pattern import TRANSFORMS
from dashboard.state.session import Session
from dashboard.tabs.data.depths import depth_controls, layer_select
from dashboard.tabs.data.files import main_files, more_files
from dashboard.tabs.model.transform_choice import AUTOMATIC_TRANSFORM, WITHOUT_HELD_VARIANCES
from dashboard.ui.controls import Controls, inverted
from dashboard.ui.tab import group

_OF_THE_SURVEYS: dict[str, object] = dict.fromkeys(("model.survey", "explore.survey", "change.surveys"))
"""Settings that name a survey, and so are dropped when the surveys get other names."""
_PERIODS = {"Year": "year", "Quarter": "quarter", "Month": "month", "Day": "day"}
_ABSENCES = {"Zero": "zero", "Not looked for": "unknown"}
_SPECIES_MEASURES = {"Richness": "richness", "Total cover": "cover"}


def transform_select(controls: Controls) -> Any:
    """The menu of transforms. A change lets go of variances that were held on the former one."""

    def changes(name: str) -> Mapping[str, object]:
        if name == "auto":
            return AUTOMATIC_TRANSFORM
        return {"data.transform": name, "data.power": None} | WITHOUT_HELD_VARIANCES

    return controls.select("data.transform", inverted(TRANSFORMS), changes=changes)


def value_selects(controls: Controls) -> list[Any]:
    """The menus of the value and, in a long table, of the analyte. Each keeps its own name, unit and limit."""
    session = controls.session

    def opening_analyte(name: str | None) -> Mapping[str, object]:
        for analyte in session.catalogue.analytes:
            if analyte.name == name:
                return opening(session.run, analyte.changes)
        return {}

    def open_analyte(run: Run) -> str | None:
        """Name it by the run's own filter if that is an analyte's, since the catalogue knows only the present study."""
        where = plain(run.study.data.where)
        analytes = session.catalogue.analytes
        names = [analyte.name for analyte in analytes if plain(analyte.changes["data.where"]) == where]
        names += [analyte.name for analyte in analytes if analyte.chosen]
        return next(iter(names), None)

    analyte_menu = controls.select(
        "data.where",
        lambda catalogue: [analyte.name for analyte in catalogue.analytes],
        none="Choose one",
        changes=opening_analyte,
        read=open_analyte,
        label="Analyte",
    )
    value_menu = controls.select(
        "data.value",
        lambda catalogue: catalogue.values,
        changes=lambda name: opening(session.run, {"data.value": name}),
    )
    return [value_menu, controls.only_if(lambda _: session.catalogue.analytes, analyte_menu)]


def sidebar(session: Session) -> list[Any]:
    """The uploads, and the groups of controls under them."""
    controls = Controls(session)
    return [
        *main_files(session),
        *value_selects(controls),
        layer_select(controls),
        controls.text("data.unit", changes=partial(_in_unit, session)),
        controls.text("data.crs"),
        _columns_group(controls),
        more_files(controls),
        _rows_and_values_group(controls),
        _file_and_grid_group(controls),
    ]


def _all_columns(catalogue: Catalogue) -> tuple[str, ...]:
    return catalogue.columns


def _numeric_columns(catalogue: Catalogue) -> tuple[str, ...]:
    return catalogue.numeric


def _in_unit(session: Session, unit: str) -> Mapping[str, object]:
    return keeping_meaning(session.run, {"data.unit": unit.strip() or None})


def _columns_group(controls: Controls) -> Any:
    def surveys_from(column: str | None) -> Mapping[str, object]:
        changes = {"data.survey": column} | _OF_THE_SURVEYS
        if not column:
            changes["data.survey_by"] = None
        return changes

    def surveys_by(period: str) -> Mapping[str, object]:
        return {"data.survey_by": period} | _OF_THE_SURVEYS

    return group(
        "Columns",
        controls.text("data.label"),
        transform_select(controls),
        controls.select("data.x", lambda catalogue: catalogue.place_columns, none="Guess"),
        controls.select("data.y", lambda catalogue: catalogue.place_columns, none="Guess"),
        controls.select("data.survey", _all_columns, none="One survey", changes=surveys_from),
        controls.only_if(
            lambda run: run.study.data.survey, controls.select("data.survey_by", _PERIODS, changes=surveys_by)
        ),
        controls.select("data.site", _all_columns, none="None"),
        controls.select(
            "data.weight",
            lambda catalogue: dict.fromkeys((*catalogue.weights, *catalogue.numeric)).keys(),
            none="None",
            read=lambda run: run.study.data.weight or None,
        ),
        folded=True,
    )


def _rows_and_values_group(controls: Controls) -> Any:
    def missing_codes(text: str) -> Mapping[str, object]:
        codes = [code.strip() for code in text.split(";") if code.strip()]
        return {"data.missing": codes or None}

    def class_order(text: str) -> Mapping[str, object]:
        names = [name.strip() for name in text.split(";" if ";" in text else ",") if name.strip()]
        return {"data.classes": names or None}

    def surveys_in(columns: list[str]) -> Mapping[str, object]:
        first_before = next(iter(controls.session.study.data.survey_columns), "")
        value = "value" if columns else first_before
        return {"data.survey_columns": columns or None, "data.survey": None, "data.value": value}

    return group(
        "Rows and values",
        *_filter_controls(controls),
        *depth_controls(controls),
        controls.number("data.thin", whole=True),
        controls.number("data.shift", changes=lambda shift: {"data.shift": shift} | WITHOUT_HELD_VARIANCES),
        controls.number("data.detection_limit"),
        controls.text("data.missing", changes=missing_codes, read=lambda run: "; ".join(run.study.data.missing or ())),
        controls.several("data.non_detects_are", lambda _: ["negative", "zero"]),
        controls.only_if(lambda run: run.study.data.absences, controls.select("data.absences", _ABSENCES, none="Ask")),
        controls.several("data.categories", _numeric_columns),
        controls.text("data.classes", changes=class_order, read=lambda run: "; ".join(run.study.data.classes)),
        controls.several("data.survey_columns", _numeric_columns, changes=surveys_in),
        *_species_controls(controls),
        folded=True,
    )


def _filter_controls(controls: Controls) -> list[Any]:
    """Controls for one column's filter at a time; those on other columns stay."""
    session = controls.session
    picker = pmui.Select(
        label=WORDINGS["data.where"].label,
        helper_text=WORDINGS["data.where"].hint,
        size="small",
        sizing_mode="stretch_width",
        margin=(9, 4, 3, 4),
    )

    def offer_columns() -> None:
        columns = list(session.catalogue.filters)
        if picker.value in columns:
            shown = picker.value
        else:
            filtered = [column for column in columns if column in session.study.data.where]
            shown = next(iter(filtered + columns), None)
        picker.param.update(options=columns, value=shown)

    def changes(values: list[str]) -> Mapping[str, object]:
        where = {**session.study.data.where, picker.value: ["" if value == BLANK else value for value in values]}
        return {"data.where": {name: kept for name, kept in where.items() if name and kept} or None}

    session.follow(offer_columns, "catalogue")
    keep = controls.several(
        "data.where",
        lambda catalogue: [label or BLANK for label in catalogue.filters.get(picker.value, ())],
        changes=changes,
        read=lambda run: [label or BLANK for label in run.study.data.where.get(picker.value, ())],
        label="Keep",
        hint="Empty keeps every row.",
    )
    picker.param.watch(lambda _: session.param.trigger("catalogue"), "value")
    return [picker, keep]


def _species_controls(controls: Controls) -> list[Any]:
    """Controls that make one value of a run of species columns. Without a first column there is no such value."""

    def with_species(**changed: str | None) -> Mapping[str, object]:
        settings = plain(controls.session.study.data.species or {}) | changed
        species = {key: value for key, value in settings.items() if value}
        if "first" not in species:
            return {"data.species": None}
        return {"data.species": species, "data.value": species.get("measure", "richness")}

    first = controls.select(
        "data.species.first", _all_columns, none="No species", changes=lambda name: with_species(first=name)
    )
    last = controls.select(
        "data.species.last", _all_columns, none="The last column", changes=lambda name: with_species(last=name)
    )
    measure = controls.select(
        "data.species.measure", _SPECIES_MEASURES, changes=lambda name: with_species(measure=name)
    )
    return [first, *(controls.only_if(lambda run: run.study.data.species, menu) for menu in (last, measure))]


def _file_and_grid_group(controls: Controls) -> Any:
    return group(
        "File and grid",
        controls.select("data.sheet", lambda catalogue: catalogue.sheets, none="Guess"),
        controls.number("data.header_line", whole=True),
        controls.select("data.separator", {name.capitalize(): name for name in SEPARATORS}, none="Find it"),
        controls.select("data.samples_across", {"A row": False, "A column": True}, none="Find it"),
        controls.switch("data.fill_down"),
        controls.select("data.date_order", inverted(ORDERS), none="Find it"),
        controls.select("data.decimal", {"Point": ".", "Comma": ","}, none="Find it"),
        controls.text("data.encoding"),
        controls.text("area.crs"),
        controls.number("area.cell"),
        folded=True,
    )
