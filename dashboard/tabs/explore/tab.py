"""Explore: is there a pattern?"""

from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.data.depths import models_all_depths
from dashboard.tabs.explore.controls import sidebar
from dashboard.tabs.explore.down_holes import WithDepth
from dashboard.tabs.explore.screening import CovariateScreening
from dashboard.tabs.explore.time_variogram import VariogramInTime
from dashboard.tabs.explore.trend_signs import TrendSigns
from dashboard.tabs.explore.variography import Variography
from dashboard.ui.tab import Fold, OnlyIf, Tab, folds


def build(session: Session, viewport: Viewport) -> Tab:
    """The Explore tab."""
    variography = Variography(session, viewport)
    details = folds(
        session,
        viewport,
        {
            "What explains the pattern?": CovariateScreening,
            "The three signs of a trend": TrendSigns,
            "How long does a value last? The variogram in time": VariogramInTime,
        },
    )

    def depth_fold() -> Fold:
        return Fold("How does it change with depth?", lambda: WithDepth(session, viewport))

    with_depth = OnlyIf(session, lambda: models_all_depths(session.run), depth_fold)
    return Tab(sidebar(session, variography.lag_sliders), variography, with_depth, *details)
