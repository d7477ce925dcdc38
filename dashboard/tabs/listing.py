"""The tabs, in the order of the menu."""

from dashboard.tabs import analytes, area, change, data, design, explore, model, summary, time

TABS = {
    "Data": data.build,
    "Analytes": analytes.build,
    "Explore": explore.build,
    "Model": model.build,
    "Area": area.build,
    "Change": change.build,
    "Time": time.build,
    "Design": design.build,
    "Summary": summary.build,
}
