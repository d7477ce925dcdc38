"""Messages name settings as the study file does. On the page they name the control instead."""

import dataclasses
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

from core.study.schema import keys_of
from core.study.study import Study

CONTROLS = {
    "Data": {
        "data.file": "Load samples",
        "data.value": "Value",
        "data.label": "Name",
        "data.unit": "Unit",
        "data.transform": "Transform",
        "data.x": "x or longitude",
        "data.y": "y or latitude",
        "data.crs": "CRS of the coordinates",
        "data.survey": "Survey",
        "data.survey_by": "Group dates by",
        "data.site": "Site name",
        "data.coordinates": "Site coordinates",
        "data.where": "Rows and values › Filter rows by",
        "data.shift": "Rows and values › Shift",
        "data.detection_limit": "Rows and values › Detection limit",
        "data.missing": "Rows and values › Codes for no result",
        "data.non_detects_are": "Rows and values › Non-detects are written as",
        "data.categories": "Rows and values › Numbers that are classes",
        "data.thin": "Rows and values › Most samples of a survey",
        "data.survey_columns": "Rows and values › One column for each survey",
        "data.species": "Rows and values › First species column",
        "data.species.first": "Rows and values › First species column",
        "data.species.last": "Rows and values › Last species column",
        "data.sheet": "File and grid › Sheet or layer",
        "data.header_line": "File and grid › Header line",
        "data.separator": "File and grid › Separator",
        "data.samples_across": "File and grid › Each sample is",
        "data.fill_down": "File and grid › Repeat sites downwards",
        "data.date_order": "File and grid › Order of dates",
        "data.decimal": "File and grid › Decimal mark",
        "data.encoding": "File and grid › Encoding",
        "area.crs": "File and grid › CRS of the maps",
        "area.cell": "File and grid › Cell size (m)",
        "area.boundary": "Boundary",
        "area.backdrops": "Backdrop",
        "area.targets": "More files › Target points",
        "area.zones.file": "More files › Zones",
        "area.zones.name": "More files › Attribute that names the zones",
    },
    "Analytes": {
        "analytes.limits": "Load limits",
        "analytes.guideline": "Guideline",
        "analytes.only": "Only these analytes",
    },
    "Explore": {
        "data.exclude": "Left out",
        "explore.variable": "Variable",
        "explore.survey": "Survey",
        "explore.directions": "Directions",
        "explore.min_pairs": "Least pairs",
        "explore.candidates": "Candidate covariates",
    },
    "Model": {
        "model.trend": "Trend terms",
        "model.method": "Method",
        "model.family": "Family",
        "model.survey": "Survey",
        "data.kind": "More › Kind of value",
        "model.history": "Use all surveys",
        "model.cycle": "Yearly cycle",
        "model.anisotropy": "Anisotropy",
        "model.second": "Second structure",
        "model.scale_by": "Scale residuals by",
        "model.non_detects": "More › Non-detects",
        "data.power": "Box–Cox power",
    },
    "Area": {
        "exceedance.thresholds": "Limit",
        "exceedance.anchored": "Anchor to the samples",
        "exceedance.total.plot_area": "Plot area (m²)",
        "exceedance.total.depth": "Depth (m)",
        "exceedance.total.bulk_density": "Bulk density (g/cm³)",
        "exceedance.total.thickness": "Thickness (m)",
        "exceedance.total.porosity": "Porosity",
        "exceedance.confidence": "Confidence",
        "exceedance.threshold_sd": "Uncertainty of the limit",
        "exceedance.simulations": "More › Simulated maps",
    },
    "Change": {
        "change.history": "One model of all surveys",
        "change.simulations": "More › Simulations for the test",
        "change.level": "More › Level of the tests",
    },
    "Design": {
        "design.goal": "Goal",
        "design.sites": "Number of sites",
        "design.close_pairs": "Close pairs",
        "design.target_error": "Target error",
        "design.least_spacing": "Constraints › Least spacing (m)",
        "roving.count": "Rovers",
        "roving.movable": "Plots that may move",
    },
}
_IN_WORDS = {
    "area.outline": "the drawn boundary",
    "data.qualifier_column": "the column of flags",
    "data.unit_column": "the column of units",
    "data.limit_column": "the column of detection limits",
    "exceedance.total": "the total",
    "design.no_go": "the area to avoid",
    "design.reachable": "the list of reachable places",
}
"""For what has no control of one name. Any other setting is spelt out from its key."""
_VALUE = r"""(?:"[^"]*"|\[[^\]]*\]|\{[^}]*\}|[\w.,+-]*\w)"""


def _keys(kind: Any, path: str) -> Iterator[str]:
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        for key, inner in keys_of(kind).items():
            yield f"{path}.{key}".lstrip(".")
            yield from _keys(inner, f"{path}.{key}".lstrip("."))
    for inner in get_args(kind):
        yield from _keys(inner, path)


@cache
def setting_names() -> frozenset[str]:
    """Every dotted name of the study."""
    return frozenset(name for name in _keys(Study, "") if "." in name)


def _is_setting(key: str) -> bool:
    """A user's own name may be part of a key, as in covariates.canal.raster; but data.csv is only a file."""
    section, second, *_ = key.split(".")
    return f"{section}.{second}" in setting_names() or (
        section == "covariates" and second not in ("csv", "xlsx", "txt")
    )


def _control(key: str) -> tuple[str, str]:
    """What to call a setting, and where it is."""
    for tab, labels in CONTROLS.items():
        if key in labels:
            *group, label = labels[key].split(" › ")
            return f"“{label}”", ", ".join([f"{tab} tab", *group])
    section, *rest = key.replace("_", " ").split(".")
    return _IN_WORDS.get(key) or f"the {section} setting “{' '.join(rest)}”", ""


def for_page(message: str) -> str:
    """The message with each setting replaced by its control, and without the study file's syntax."""
    sections, told = "|".join(keys_of(Study)), {""}

    def replaced(match: re.Match[str]) -> str:
        if not _is_setting(match["key"]):
            return match[0]
        (words, place), before = _control(match["key"]), message[: match.start()]
        if place not in told:
            words += f", {place}" if before.endswith("(") else f" ({place})"
            told.add(place)
        if match["value"]:
            value = re.sub(r'[\[\]{}"]', "", match["value"]).replace(" = ", ": ").strip()
            words += f" {'to' if before.lower().endswith('set ') else 'at'} {value or 'none'}"
        return words[0].upper() + words[1:] if before.rstrip()[-1:] in ("", ".") else words

    text = re.sub(rf"(?<![\w/.'-])(?P<key>(?:{sections})(?:\.\w+)+)(?: = (?P<value>{_VALUE}))?", replaced, message)
    return re.sub(rf"(?<!\w)\[({sections})\]", r"\1", text).replace("`", "")
