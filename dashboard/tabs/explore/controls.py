"""The Explore tab's sidebar."""

from typing import Any

import panel_material_ui as pmui

from core.model.variogram import Lags
from core.spatial.sites import round_step
from core.study.guess import Catalogue
from dashboard.findings import pattern
from dashboard.state.session import Session
from dashboard.tabs.data.controls import transform_select
from dashboard.tabs.data.depths import models_all_depths
from dashboard.tabs.explore.leaving_out import left_out_list
from dashboard.tabs.model.controls import survey_select
from dashboard.ui.controls import Controls, inverted
from dashboard.ui.layout import column
from dashboard.ui.tab import group

_RESIDUALS = "\u2205 residuals"
"""The option for the model's residuals, under a name that no column has."""
_DIRECTIONS = {str(count): count for count in (1, 2, 4, 6, 8, 12, 18)}
_ESTIMATORS = {"Classical": "classical", "Cressie–Hawkins": "cressie-hawkins"}


class LagSliders:
    """The sliders for the lag and the largest lag. They follow a result, since the samples set their range."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._is_following = False
        self.lag = self._slider("Lag (m)")
        self.max_lag = self._slider("Largest lag (m)")
        self.view = column()

    def show(self, lags: Lags, largest_distance: float) -> None:
        """Move the sliders to the lags in use, which is no edit."""
        step = round_step(largest_distance / 400)
        self._is_following = True
        self.lag.param.update(start=min(step, lags.lag), end=max(50 * step, lags.lag), step=step, value=lags.lag)
        self.max_lag.param.update(
            start=min(40 * step, lags.max_lag),
            end=max(round_step(largest_distance), lags.max_lag),
            step=5 * step,
            value=lags.max_lag,
        )
        self._is_following = False
        # A slider can miss a value that arrives while it is first drawn.
        if not self.view.objects:
            self.view.objects = [self.lag, self.max_lag]

    def _slider(self, label: str) -> Any:
        slider = pmui.FloatSlider(
            label=label, start=1, end=2, value=1, sizing_mode="stretch_width", size="small", margin=(6, 16, 0, 12)
        )
        slider.param.watch(lambda _: self._released(), "value_throttled")
        return slider

    def _released(self) -> None:
        if not self._is_following:
            lag = float(f"{self.lag.value:.6g}")
            max_lag = float(f"{self.max_lag.value:.6g}")
            self._session.edit({"explore.lag": lag, "explore.max_lag": max_lag})


def sidebar(session: Session, lag_sliders: LagSliders) -> list[Any]:
    """The controls for what is explored, and for the lag classes."""
    controls = Controls(session)
    variable_select = controls.select(
        "explore.variable",
        _variables,
        none="The measured value",
        changes=_to_variable,
        read=lambda run: _RESIDUALS if run.explore.residuals else run.explore.variable,
    )
    covariate_transform_select = controls.select("explore.transform", inverted(pattern.TRANSFORMS))
    return [
        variable_select,
        controls.only_if(lambda run: not run.explore.variable, transform_select(controls)),
        controls.only_if(lambda run: run.explore.variable, covariate_transform_select),
        survey_select(controls, "explore.survey", default="As on the Model tab"),
        controls.only_if(models_all_depths, controls.number("explore.depth")),
        lag_sliders.view,
        left_out_list(controls),
        group(
            "More",
            controls.select("explore.directions", _DIRECTIONS, none="Automatic"),
            controls.select("explore.estimator", _ESTIMATORS),
            controls.number("explore.tolerance"),
            controls.number("explore.bandwidth"),
            controls.number("explore.min_pairs", whole=True),
            folded=True,
        ),
    ]


def _variables(catalogue: Catalogue) -> dict[str, str]:
    return {"Residuals of the model": _RESIDUALS} | {name: name for name in catalogue.numeric_covariates}


def _to_variable(name: str | None) -> dict[str, object]:
    """The edits that explore another variable, which starts with no transform."""
    if name == _RESIDUALS:
        return {"explore.residuals": True, "explore.variable": None, "explore.transform": None}
    return {"explore.residuals": None, "explore.variable": name, "explore.transform": None}
