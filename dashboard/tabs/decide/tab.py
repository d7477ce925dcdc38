"""Decide: does it comply, and what must be cleaned up?"""

from typing import Any

from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.area.limit_controls import limit_box
from dashboard.tabs.area.weighted import with_weights
from dashboard.tabs.data.controls import value_selects
from dashboard.tabs.decide import compliance
from dashboard.tabs.decide.cleanup import CleanupPart
from dashboard.tabs.decide.cleanup_controls import cleanup_sidebar
from dashboard.tabs.decide.management import ManagementZones
from dashboard.tabs.model.controls import survey_select
from dashboard.ui.controls import Controls
from dashboard.ui.part import Part
from dashboard.ui.tab import Fold, Tab, folds


def build(session: Session, viewport: Viewport) -> Tab:
    """The Decide tab."""
    details: dict[str, type[Part[Any]]] = {
        "The usual confidence limits": compliance.UsualLimits,
        "Every result beyond the limit": compliance.ExceedingSamples,
        "Every analyte": compliance.EveryVerdict,
        "Zones to manage": ManagementZones,
    }
    cleanup = Fold("What must be cleaned up?", lambda: CleanupPart(session, viewport))
    return Tab(
        _sidebar(session),
        with_weights(session, viewport),
        compliance.Verdicts(session, viewport),
        cleanup.opening_if(session, lambda: session.study.cleanup is not None),
        *folds(session, viewport, details),
    )


def _sidebar(session: Session) -> list[Any]:
    controls = Controls(session)
    return [
        *value_selects(controls),
        survey_select(controls),
        limit_box(controls, hint="The same as on the Area tab."),
        *compliance.sidebar(controls),
        *cleanup_sidebar(session),
    ]
