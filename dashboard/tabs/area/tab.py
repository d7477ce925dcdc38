"""Area: how much is over the limit, and how sure are we?"""

from functools import partial

from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.area.class_shares import EveryClass
from dashboard.tabs.area.controls import sidebar
from dashboard.tabs.area.methods import MethodComparison
from dashboard.tabs.area.overview import AreaOverview
from dashboard.tabs.area.section import SectionAndHoles
from dashboard.tabs.area.simulated_maps import SimulatedMaps
from dashboard.tabs.area.weighted import WeightedShare, with_weights
from dashboard.tabs.data.depths import models_all_depths
from dashboard.ui.tab import Fold, OnlyIf, Tab, folds


def build(session: Session, viewport: Viewport) -> Tab:
    """The Area tab."""
    overview = AreaOverview(session, viewport)
    details = folds(
        session,
        viewport,
        {
            "What does uncertain mean? Simulated maps": SimulatedMaps,
            "How much does the method matter?": MethodComparison,
        },
    )
    weighted = with_weights(session, viewport, WeightedShare)
    classes = OnlyIf(session, lambda: session.catalogue.classes, lambda: EveryClass(session, viewport))
    section = OnlyIf(session, partial(_has_volume, session), partial(_section_fold, session, viewport))
    return Tab(sidebar(session, overview.total_controls), weighted, classes, overview, section, *details)


def _section_fold(session: Session, viewport: Viewport) -> Fold:
    return Fold("A section through the ground, and each hole's log", partial(SectionAndHoles, session, viewport))


def _has_volume(session: Session) -> bool:
    return models_all_depths(session.run) and not session.run.area.targets
