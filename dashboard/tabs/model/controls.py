"""The controls for a model's trend, covariance, method and regions. Other tabs use some of them too."""

import itertools
from collections.abc import Mapping
from functools import partial
from typing import Any

from core.model.kernels.families import FAMILIES, family_title
from core.study.guess import Catalogue
from core.study.model.specification import BY_VARIOGRAM, OF_ONE_SURVEY
from core.study.run import Run
from core.study.schema import plain
from dashboard.findings.pattern import METHODS
from dashboard.state.session import Session
from dashboard.tabs.data.depths import models_all_depths
from dashboard.tabs.model.transform_choice import WITHOUT_HELD_VARIANCES, kind_select
from dashboard.ui.controls import Controls, inverted, setting
from dashboard.ui.layout import column
from dashboard.ui.tab import group

FAMILY_TITLES = {family_title(name): name for name in FAMILIES}
NON_DETECTS = {"Anywhere under the limit": "impute", "Half the limit": "half"}
_SECOND_FAMILIES = {title: name for title, name in FAMILY_TITLES.items() if FAMILIES[name].shape is None}
_PRIORS = {"Scaled to the area": "scaled", "Qian's: metres, no nugget": "qian"}
_ANISOTROPIES = {"Automatic": "auto", "Fitted freely": True, "None": False}
_OVERLAPS = {"Random, half shared": 0.5, "Random, none shared": 0.0}
_EDGES = {"Low values, as near a canal": "below", "High values, as of cattail": "above"}
_MOST_COVARIATES = 80
"""That are offered as trend terms."""


def survey_select(controls: Controls, key: str = "model.survey", default: str = "The latest") -> Any:
    """A select of the surveys, shown only where there is more than one."""
    select = controls.select(key, lambda catalogue: catalogue.surveys, none=default)
    return controls.only_if(lambda _: len(controls.session.catalogue.surveys) > 1, select)


def trend_select(controls: Controls, key: str) -> Any:
    """A choice of trend terms: covariates, products of the terms already chosen, roots, logarithms and squares."""

    def terms(catalogue: Catalogue) -> list[str]:
        mappable_first = sorted(catalogue.covariates, key=lambda name: name not in catalogue.mappable)
        names = mappable_first[:_MOST_COVARIATES]
        numeric = [name for name in names if name in catalogue.numeric_covariates]
        chosen = [term for term in setting(controls.session.run, key) or () if ":" not in term]
        products = [f"{first}:{second}" for first, second in itertools.combinations(chosen, 2)]
        functions = [
            f"{function}({name})" for name in numeric if name not in ("x", "y") for function in ("sqrt", "log")
        ]
        squares = [f"{name}^2" for name in numeric]
        return [*names, *products, *functions, *squares]

    return controls.several(key, terms)


def region_controls(controls: Controls, key: str, dependent_keys: tuple[str, ...] = ()) -> Any:
    """The controls for a table of regions. `dependent_keys` are the settings that go when the regions do."""

    def to_covariate(name: str | None) -> Mapping[str, object]:
        if not name:
            return dict.fromkeys((key, *dependent_keys))
        covariate = controls.session.study.covariates.get(name)
        edge = "above" if covariate and covariate.kriged else "below"
        return {key: {"by": name, "edge": edge}}

    covariate_select = controls.select(
        f"{key}.by", lambda catalogue: catalogue.numeric_covariates, none="No regions", changes=to_covariate
    )
    details = column(controls.select(f"{key}.edge", _EDGES), controls.number(f"{key}.threshold"))
    return column(covariate_select, controls.only_if(lambda run: setting(run, key), details))


def method_changes(method: str) -> dict[str, object]:
    """The edits that choose a method, and drop the settings that only another method has."""
    dropped = ["model.regions"] if method in BY_VARIOGRAM else ["model.subsets", "model.scale_by"]
    if method == "bayes":
        dropped += ["model.second", "model.fixed"]
    return {"model.method": method} | dict.fromkeys(dropped)


def sidebar(session: Session, cycle_switch: Any) -> list[Any]:
    """The Model tab's sidebar. The switch for a yearly cycle comes from the tab, whose result says if it applies."""
    controls = Controls(session)

    def can_use_history(run: Run) -> bool:
        return len(session.catalogue.surveys) > 1 and run.model.method not in OF_ONE_SURVEY

    families = FAMILY_TITLES | {"Pure nugget": "nugget"}
    return [
        survey_select(controls),
        trend_select(controls, "model.trend"),
        controls.select("model.family", families, changes=partial(_structure_changes, "model.family")),
        controls.only_if(lambda run: run.model.family == "matern", controls.number("model.fixed.smoothness")),
        controls.only_if(lambda run: run.model.family == "stable", controls.number("model.fixed.exponent")),
        controls.only_if(can_use_history, controls.switch("model.history", changes=lambda on: {"model.history": on})),
        cycle_switch,
        controls.only_if(models_all_depths, controls.switch("model.profile", changes=_profile_changes)),
        _method_group(controls),
        _more(controls),
    ]


def _method_group(controls: Controls) -> Any:
    return group(
        "Method, direction and regions",
        controls.select("model.method", inverted(METHODS), changes=method_changes),
        controls.only_if(lambda run: run.model.method == "bayes", controls.select("model.prior", _PRIORS)),
        controls.select("model.anisotropy", _ANISOTROPIES, changes=partial(_structure_changes, "model.anisotropy")),
        controls.only_if(lambda run: run.model.method not in BY_VARIOGRAM, region_controls(controls, "model.regions")),
        controls.only_if(lambda run: run.model.method in BY_VARIOGRAM, _variogram_fit_controls(controls)),
        folded=True,
    )


def _structure_changes(key: str, value: object) -> dict[str, object]:
    """Parameters that were set by hand belong to one structure of the covariance, so another drops them."""
    return {key: value, "model.fixed": None}


def _profile_changes(on: bool) -> dict[str, object]:
    return {"model.profile": None if on else False, "model.fixed": None}


def _variogram_fit_controls(controls: Controls) -> Any:
    def to_overlap(overlap: float | None) -> Mapping[str, object]:
        return {"model.subsets": None if overlap is None else {"overlap": overlap}}

    return column(
        controls.select("model.subsets.overlap", _OVERLAPS, none="All for both", changes=to_overlap),
        controls.select("model.scale_by", lambda catalogue: catalogue.class_covariates, none="Nothing"),
    )


def _more(controls: Controls) -> Any:
    second_select = controls.select(
        "model.second", _SECOND_FAMILIES, none="None", changes=partial(_structure_changes, "model.second")
    )
    power_box = controls.number("data.power", changes=lambda power: {"data.power": power, **WITHOUT_HELD_VARIANCES})
    fallback_switch = controls.switch(
        "dependence",
        changes=lambda on: {"dependence": plain(controls.session.run.dependence) | {"keep_spatial": not on}},
        read=lambda run: run.study.dependence is not None and not run.dependence.keep_spatial,
        label="Fall back to the trend",
        hint="Drop kriging where the test finds no spatial dependence.",
    )
    return group(
        "More",
        kind_select(controls),
        second_select,
        controls.select("model.non_detects", NON_DETECTS),
        controls.only_if(lambda run: run.study.data.transform == "box-cox", power_box),
        fallback_switch,
        controls.number("seed", whole=True),
        folded=True,
    )
