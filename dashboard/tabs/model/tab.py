"""Model: the fit, its maps, and whether it deserves trust."""

from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.model.coefficients import CoefficientsAndIntervals
from dashboard.tabs.model.comparison import ModelComparison
from dashboard.tabs.model.controls import sidebar
from dashboard.tabs.model.cross_validation import CrossValidation
from dashboard.tabs.model.dependence import DependenceTest, PowerOfTest
from dashboard.tabs.model.layers import ModelLayers
from dashboard.tabs.model.overview import ModelOverview
from dashboard.tabs.model.transform_choice import TransformChoice
from dashboard.ui.tab import Tab, folds


def build(session: Session, viewport: Viewport) -> Tab:
    """The Model tab."""
    overview = ModelOverview(session, viewport)
    details = folds(
        session,
        viewport,
        {
            "What do the layers add?": ModelLayers,
            "Why this kind of value, and this scale?": TransformChoice,
            "Cross-validation": CrossValidation,
            "Compare models": ModelComparison,
            "Coefficients and intervals": CoefficientsAndIntervals,
            "Is there spatial dependence?": DependenceTest,
            "Could the test have found it?": PowerOfTest,
        },
    )
    return Tab(sidebar(session, overview.cycle_switch), overview, *details)
