"""Time: is it getting better, and which sites are rising?"""

from typing import Any

from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.area.limit_controls import limit_box, side_select
from dashboard.tabs.area.weighted import WeightedSurveys, with_weights
from dashboard.tabs.data.controls import value_selects
from dashboard.tabs.time.overview import TimeOverview
from dashboard.ui.controls import Controls
from dashboard.ui.tab import Tab, group


def build(session: Session, viewport: Viewport) -> Tab:
    """The Time tab."""
    weighted = with_weights(session, viewport, WeightedSurveys)
    return Tab(_sidebar(session), weighted, TimeOverview(session, viewport))


def _sidebar(session: Session) -> list[Any]:
    controls = Controls(session)
    simulations_box = controls.number("exceedance.simulations", whole=True, hint="Fewer are quicker, and rougher.")
    return [
        *value_selects(controls),
        limit_box(controls, hint="The same as on the Area tab."),
        controls.switch("time", changes=lambda on: {"time": {} if on else None}),
        group("More", side_select(controls), simulations_box, folded=True),
    ]
