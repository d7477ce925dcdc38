"""The tabs, in the order of the menu."""

from dashboard.tabs.analytes import tab as analytes
from dashboard.tabs.area import tab as area
from dashboard.tabs.change import tab as change
from dashboard.tabs.data import tab as data
from dashboard.tabs.decide import tab as decide
from dashboard.tabs.design import tab as design
from dashboard.tabs.explore import tab as explore
from dashboard.tabs.model import tab as model
from dashboard.tabs.summary import tab as summary
from dashboard.tabs.time import tab as time

TABS = {
    "Data": data.build,
    "Analytes": analytes.build,
    "Explore": explore.build,
    "Model": model.build,
    "Area": area.build,
    "Change": change.build,
    "Time": time.build,
    "Decide": decide.build,
    "Design": design.build,
    "Summary": summary.build,
}
STEPS = {
    "Load": ("Data", "Analytes"),
    "Understand": ("Explore", "Model"),
    "Measure": ("Area", "Change", "Time"),
    "Act": ("Decide", "Design"),
    "Share": ("Summary",),
}
"""The way through the tabs, in the same order."""
