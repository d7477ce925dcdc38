"""What each tab needs that the study does not have."""

from core.errors import InputError
from core.study.area.thresholds import is_example_limit
from core.study.data import survey
from core.study.run import Run
from dashboard.tabs.listing import TABS

_WITHOUT_SAMPLES = ("Data", "Analytes")
"""The tabs on which a table that gives no samples yet is put right."""


def unmet_needs(run: Run) -> dict[str, str]:
    """The few words that follow "needs", for each tab that cannot give its answer. Nothing is fitted."""
    try:
        samples = survey.samples(run)
        has_limit = not is_example_limit(run)
    except InputError:
        return {name: "samples" for name in TABS if name not in _WITHOUT_SAMPLES}
    needs = {}
    if len(samples.surveys) < 2:
        needs["Change"] = "2 surveys"
        needs["Time"] = "2 surveys"
    if not has_limit:
        needs["Decide"] = "a limit"
    return needs
