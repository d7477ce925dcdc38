"""The model of two surveys, and the change between them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Flags
from core.errors import InputError, Offer, listing
from core.model import ladder as rungs
from core.model.observations import MOST_EXACT
from core.model.parameters import Form, Values, matrix_values
from core.model.regions import Regions, ThresholdSearch
from core.predict.averages import Estimate
from core.predict.change import ChangeMap, map_change, mean_changes
from core.predict.kriging import Places
from core.predict.parameter_allowance import Allowance, Division, allowance
from core.predict.validation import Validation
from core.predict.verdict import Verdict
from core.settings.analysis import Change
from core.study.stages import checks, fitting, maps, survey, variables
from core.study.stages.fitting import Fitted, Method, RegionalFit
from core.study.stages.inputs import Inputs, inputs
from core.study.stages.run import Run
from core.survey.samples import require_at_most
from core.survey.sites import place_numbers


class OneSurvey(InputError):
    """Change needs two surveys."""


@dataclass(frozen=True)
class Changed:
    fitted: Fitted
    before: maps.Map
    after: maps.Map
    map: ChangeMap
    mean: Estimate
    zones: Mapping[str, Estimate]
    verdict: Verdict

    @property
    def unsupported(self) -> tuple[Flags, Flags]:
        """Where each survey has no samples nearby."""
        return self.before.extrapolation.in_space, self.after.extrapolation.in_space

    @property
    def notes(self) -> tuple[str, ...]:
        weights = self.after.weights / self.after.weights.sum()
        gaps = [
            f"On {share:.0%} of the map survey {label} has no samples nearby, so the change there is mostly a guess."
            for label, far in zip(self.fitted.inputs.surveys, self.unsupported, strict=True)
            if (share := weights @ far) >= 0.01
        ]
        return tuple(dict.fromkeys([*self.fitted.notes, *self.before.notes, *self.after.notes, *gaps]))


def pair(run: Run) -> tuple[str, str]:
    """Earlier first, whichever way round the study names them; by default the last two."""
    samples = survey.samples(run)
    if len(samples.surveys) < 2:
        raise OneSurvey(
            f"Change needs two surveys, and {samples.table.name} has one. If a column holds the year or date, "
            "name it as data.survey."
        )
    named = [
        samples.survey_named(label, "change.surveys") or "" for label in run.change.surveys or samples.surveys[-2:]
    ]
    if named[0] == named[1]:
        raise InputError(f"change.surveys names {named[0]} twice. Choose two of {listing(samples.surveys)}.")
    # Only dates and years have a certain order; other labels are taken as written.
    first, second = sorted(named, key=samples.surveys.index) if all(label[:4].isdecimal() for label in named) else named
    return first, second


def _prepared(run: Run) -> tuple[Inputs, Form, Method, list[str]]:
    settings = run.change
    wanted = {"change.regions.by": settings.regions, "change.other_regions.by": settings.other_regions}
    also = tuple(variables.named(run, regions.by, setting) for setting, regions in wanted.items() if regions)
    given = inputs(run, pair(run), settings.trend, "change.trend", also)
    require_at_most(len(given.data), MOST_EXACT, "The model of change", surveys=2)
    notes, form = list(given.notes), _form(settings)
    if settings.surveys and settings.surveys[0] > settings.surveys[1] and given.surveys[0] != settings.surveys[0]:
        notes.append(f"Change is later minus earlier: {given.surveys[1]} minus {given.surveys[0]}.")
    place, which = place_numbers(given.data.sites.xy), given.data.sites.survey
    if settings.fixed.nugget is None and not np.isin(place[which == 0], place[which == 1]).any():
        notes.append(
            "No place was sampled in both surveys, so the cross-nugget cannot be estimated and is held at 0. "
            "That makes the change at a single place look less certain than it may be."
        )
    censoring = fitting.censoring_of(given, settings.non_detects, notes)
    return given, form, Method(censoring=censoring, seed=run.seed if censoring else 0), notes


def _form(settings: Change) -> Form:
    if settings.family == "nugget":
        raise InputError("change.family must be a spatial one, such as exponential.")
    fixed: Values = {}
    for name in ("nugget", "partial_sill"):
        if (rows := getattr(settings.fixed, name)) is not None:
            matrix = np.array(rows)
            if (
                matrix[0, 1] != matrix[1, 0]
                or matrix.diagonal().min() < 0
                or matrix[0, 1] ** 2 > matrix.diagonal().prod() * (1 + 1e-9)
            ):
                raise InputError(
                    f"change.fixed.{name} is not a valid covariance matrix. It must be symmetric, with c₁₁ and c₂₂ "
                    "at least 0 and |c₁₂| ≤ √(c₁₁ c₂₂)."
                )
            fixed |= matrix_values(name, matrix)
    if any(fixed.get(("nugget", i)) == fixed.get(("partial_sill", i)) == 0 for i in (0, 1)):
        raise InputError("change.fixed leaves a survey no variance at all. Make its nugget or partial sill positive.")
    if settings.fixed.range is not None:
        fixed["range", 0] = settings.fixed.range
    if settings.fixed.interior_scale is not None:
        if settings.regions is None:
            raise InputError("change.fixed.interior_scale needs change.regions.")
        fixed |= {("interior_scale", i): scale for i, scale in enumerate(settings.fixed.interior_scale)}
    return Form((settings.family,), fixed=fixed)


def regional(run: Run, other: bool = False) -> RegionalFit:
    """M2, with the study's regions or with its second way of drawing them."""
    key = "other_regions" if other else "regions"
    wanted = getattr(run.change, key)
    if wanted is None:
        raise InputError("The ladder needs change.regions.", [Offer("Do without the ladder", {"change.ladder": None})])
    given, form, method, _ = _prepared(run)
    return fitting.fit_regions(run, given, given.data, form, method, wanted, f"change.{key}")


def threshold_profile(run: Run) -> ThresholdSearch:
    found, method = regional(run), _prepared(run)[2]
    return fitting.threshold_search(
        run, found.stationary, found.fit.form, method, found.values, found.regions.edge, found.thresholds
    )


def rung(run: Run, name: str) -> Fitted:
    """M1, M2, M4 or M5 as a model to map with."""
    given, form, method, notes = _prepared(run)
    if name == "M5":
        return fitting.finish(
            run, given, run.cache(fitting.fit_model, given.data, fitting.stationary_form(form), method), None, notes
        )
    found = regional(run)
    if name == "M2":
        return fitting.finish(run, given, found.fit, found.regions, notes)
    regions, base = fitting.with_interior(run, found), found.fit if name == "M1" else found.stationary
    data = rungs.with_ramp(base.data.with_values(given.data.values), regions.ramp(given.samples.xy, given.covariates))
    fit = run.cache(fitting.fit_model, data, base.form, method, (base.covariance,))
    return replace(fitting.finish(run, given, fit, regions if name == "M1" else None, notes), ramp=regions)


def ladder(run: Run) -> rungs.Ladder:
    settings, found, (given, _, method, _) = run.change, regional(run), _prepared(run)
    if (settings.simulations + 1) * settings.level < 1:
        enough = int(np.ceil(1 / settings.level)) - 1
        raise InputError(
            f"With change.simulations = {settings.simulations} no p-value can reach change.level = {settings.level:g}. "
            f"Use at least {enough} simulations, or a level of {1 / (settings.simulations + 1):.2g}.",
            [Offer(f"Use {enough} simulations", {"change.simulations": enough})],
        )
    m5 = run.cache(fitting.one_imputation, found.stationary.data, found.stationary.form, method, found.stationary)
    m2 = found.fit
    ramp = fitting.with_interior(run, found).ramp(given.samples.xy, given.covariates)
    search = (found.values, found.regions.edge, found.thresholds) if found.fitted_threshold else None
    null = run.cache(rungs.null_statistics, m5, m2.data.sites, m2.form, search, settings.simulations, run.seed)
    return rungs.climb_ladder(
        run.cache(rungs.rungs, m5, m2.data.sites, m2.form, m2.covariance, ramp), null, settings.level
    )


def first_choice(run: Run) -> str:
    """The model to map before, or without, the ladder's tests."""
    return "M2" if run.change.regions else "M5"


def chosen(run: Run) -> str:
    return ladder(run).chosen if run.change.ladder else first_choice(run)


def validations(run: Run, names: tuple[str, ...]) -> dict[str, Validation]:
    return {name: checks.validation(run, rung(run, name)) for name in names}


def _allowance(run: Run, fitted: Fitted, places: tuple[Places, Places]) -> Allowance:
    division = None
    if isinstance(regions := fitted.scaled_by, Regions):
        found, at_targets = regional(run), variables.at_targets(run, regions.name).values
        searched = found.thresholds if found.fitted_threshold else None
        division = Division(regions.edge, regions.threshold, found.values, at_targets, searched)
    return run.cache(allowance, fitted.fit, survey.targets(run), places, division, run.seed)


def changed(run: Run, name: str | None = None) -> Changed:
    """By default under the chosen model."""
    fitted = rung(run, name or chosen(run))
    before, after = (maps.predicted(run, fitted, which) for which in (0, 1))
    places, means = (before.places, after.places), (before.prediction.mean, after.prediction.mean)
    added = _allowance(run, fitted, places)
    found = run.cache(map_change, fitted.kriging, places, means, added.at_places, fitted.inputs.transform)
    zones = survey.zone_weights(run, after.targets)
    weights = np.array([after.targets.weights, *zones.values()])
    whole, *parts = run.cache(mean_changes, fitted.kriging, after.targets, places, found, weights, added.of_means)
    verdict = checks.verdict_on(run, fitted, [before, after])
    return Changed(fitted, before, after, found, whole, dict(zip(zones, parts, strict=True)), verdict)
