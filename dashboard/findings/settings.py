"""Messages name settings as the study file does. This says which control on the page is meant."""

import re
from collections.abc import Iterable

CONTROLS = {
    "Data": {
        "data.value": "Value",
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
        "data.categories": "Rows and values › Numbers that are classes",
        "data.thin": "Rows and values › Most samples of a survey",
        "data.sheet": "File and grid › Sheet or layer",
        "data.header_line": "File and grid › Header line",
        "data.decimal": "File and grid › Decimal mark",
        "data.encoding": "File and grid › Encoding",
        "area.crs": "File and grid › CRS of the maps",
        "area.cell": "File and grid › Cell size (m)",
        "area.boundary": "Boundary",
        "area.targets": "More files › Target points",
        "area.zones.name": "More files › Attribute that names the zones",
    },
    "Model": {"model.trend": "Trend terms", "model.method": "Method", "model.non_detects": "More › Non-detects"},
    "Area": {"exceedance.thresholds": "Limit", "exceedance.simulations": "More › Simulated maps"},
    "Change": {"change.simulations": "More › Simulations for the test", "change.level": "More › Level of the tests"},
    "Design": {"design.sites": "Number of sites", "design.least_spacing": "Constraints › Least spacing (m)"},
}


def where_on_page(messages: Iterable[str]) -> str:
    """Empty if the messages name no setting that has a control."""
    named = set(re.findall(r"[a-z]+(?:\.[a-z_]+)+", " ".join(messages)))
    sentences = []
    for tab, labels in CONTROLS.items():
        if found := [f"{key} is “{label}”" for key, label in labels.items() if key in named]:
            sentences.append(f"On the {tab} tab, {'; '.join(found)}.")
    return " ".join(sentences)
