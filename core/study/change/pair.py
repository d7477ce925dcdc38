"""Marchant's model of two surveys, with its regions and its ladder of tests."""

from dataclasses import replace

import numpy as np

from core.errors import InputError, Offer, listing
from core.ingest.samples import require_at_most
from core.model.diagnostics import ladder as rungs
from core.model.fitting.regions import ThresholdSearch
from core.model.kernels import recipes
from core.model.kernels.model import CovarianceModel
from core.model.kernels.parameters import Values, matrix_values
from core.model.solvers.solver import MOST_EXACT
from core.numerals import typed
from core.predict.validation import Validation
from core.settings.analysis import Change
from core.settings.scale import Scale
from core.spatial.sites import place_numbers
from core.study.data import survey, variables
from core.study.measure.simulating import check_memory
from core.study.model import checks, covariate_choice, transforms
from core.study.model.fitted import Fitted
from core.study.model.fitting import Method, assemble, fit_model
from core.study.model.inputs import Inputs, Selection, inputs
from core.study.model.regional import (
    Division,
    RegionalFit,
    division,
    fit_regions,
    threshold_search,
    with_exact_values,
    with_interior,
)
from core.study.run import Run


class OneSurvey(InputError):
    """Change needs two surveys."""


def surveys(run: Run) -> tuple[str, str]:
    """The two surveys, the earlier first whichever way round the study names them; by default the last two."""
    samples = survey.samples(run)
    if len(samples.surveys) < 2:
        raise OneSurvey(
            f"Change needs two surveys, and {samples.table.name} has one. If a column holds the year or date, "
            "name it as data.survey."
        )
    asked = run.change.surveys or samples.surveys[-2:]
    labels = [samples.survey_named(label, "change.surveys") or "" for label in asked]
    if labels[0] == labels[1]:
        raise InputError(f"change.surveys names {labels[0]} twice. Choose two of {listing(samples.surveys)}.")
    # Only dates and years have a certain order; other labels are taken as written.
    if all(label[:4].isdecimal() for label in labels):
        labels.sort(key=samples.surveys.index)
    return labels[0], labels[1]


def check(run: Run) -> None:
    """Raises the `InputError` of any setting of the pair that does not suit the samples. Nothing is fitted."""
    settings = run.change
    pair_inputs = _inputs(run, transforms.candidates(run)[0])
    _covariance_model(settings)
    check_memory(run, pair_inputs, surveys=2)
    if settings.regions or settings.ladder:
        _division(run, pair_inputs, "regions")
    if settings.other_regions:
        _division(run, pair_inputs, "other_regions")
    if settings.ladder:
        _check_ladder(settings, pair_inputs)


def _inputs(run: Run, transform: Scale) -> Inputs:
    settings = run.change
    divisions = {"change.regions.by": settings.regions, "change.other_regions.by": settings.other_regions}
    selection = Selection(
        surveys=surveys(run),
        trend=settings.trend or (),
        setting="change.trend",
        also=tuple(variables.named(run, regions.by, key) for key, regions in divisions.items() if regions),
        trend_by_survey=True,
        non_detects=settings.non_detects or "impute",
    )
    return inputs(run, selection, transform)


def _notes(settings: Change, pair_inputs: Inputs) -> list[str]:
    sites = pair_inputs.data.sites
    place = place_numbers(sites.xy)
    if settings.fixed.nugget is not None or np.isin(place[sites.survey == 0], place[sites.survey == 1]).any():
        return []
    return [
        "No place was sampled in both surveys, so the cross-nugget cannot be estimated and is held at 0. "
        "That makes the change at a single place look less certain than it may be."
    ]


def _covariance_model(settings: Change) -> CovarianceModel:
    if settings.family == "nugget":
        raise InputError("change.family must be a spatial one, such as exponential.")
    fixed: Values = {}
    for name, rows in (("nugget", settings.fixed.nugget), ("partial_sill", settings.fixed.partial_sill)):
        if rows is not None:
            fixed |= matrix_values(name, _valid_matrix(name, rows))
    if any(fixed.get(("nugget", index)) == fixed.get(("partial_sill", index)) == 0 for index in (0, 1)):
        raise InputError("change.fixed leaves a survey no variance at all. Make its nugget or partial sill positive.")
    if settings.fixed.range is not None:
        fixed["range", 0] = settings.fixed.range
    if settings.fixed.interior_scale is not None:
        if settings.regions is None:
            raise InputError("change.fixed.interior_scale needs change.regions.")
        fixed |= {("interior_scale", index): scale for index, scale in enumerate(settings.fixed.interior_scale)}
    return recipes.survey_pair(settings.family or "exponential", fixed=fixed)


def _valid_matrix(name: str, rows: object) -> np.ndarray:
    matrix = np.array(rows)
    variances = matrix.diagonal()
    if matrix[0, 1] != matrix[1, 0] or variances.min() < 0 or matrix[0, 1] ** 2 > variances.prod() * (1 + 1e-9):
        raise InputError(
            f"change.fixed.{name} is not a valid covariance matrix. It must be symmetric, with c₁₁ and c₂₂ "
            "at least 0 and |c₁₂| ≤ √(c₁₁ c₂₂)."
        )
    return matrix


def _division(run: Run, pair_inputs: Inputs, key: str) -> Division:
    wanted = getattr(run.change, key)
    if wanted is None:
        raise InputError("The ladder needs change.regions.", [Offer("Do without the ladder", {"change.ladder": None})])
    return division(run, pair_inputs, wanted, f"change.{key}")


def _check_ladder(settings: Change, pair_inputs: Inputs) -> None:
    require_at_most(len(pair_inputs.data), MOST_EXACT, "The ladder of tests", surveys=2)
    if (settings.simulations + 1) * settings.level >= 1:
        return
    enough = int(np.ceil(1 / settings.level)) - 1
    raise InputError(
        f"With change.simulations = {settings.simulations} no p-value can reach change.level = "
        f"{typed(settings.level)}. Use at least {enough} simulations, or a level of "
        f"{typed(1 / (settings.simulations + 1), 2)}.",
        [Offer(f"Use {enough} simulations", {"change.simulations": enough})],
    )


def regional(run: Run, other: bool = False) -> RegionalFit:
    """M2, with the study's regions or with its second way of drawing them."""
    pair_inputs = _inputs(run, transforms.best(run))
    divided = _division(run, pair_inputs, "other_regions" if other else "regions")
    return fit_regions(run, pair_inputs.data, divided, model=_covariance_model(run.change), method=Method())


def threshold_profile(run: Run) -> ThresholdSearch:
    """The likelihood of M2 at each threshold between the regions."""
    m2 = regional(run)
    return threshold_search(run, m2.stationary, m2.fit.model, m2.division)


def rung(run: Run, name: str) -> Fitted:
    """A model to map with: M5 is stationary, M2 has regions, M4 has the ramp, and M1 has both."""
    pair_inputs = _inputs(run, transforms.best(run))
    notes = _notes(run.change, pair_inputs)
    if layers := covariate_choice.used(run):
        notes.append(f"The model of a pair does not use {listing(layers, 6)}, but for any that change.trend names.")
    if name == "M5":
        fit = run.cache(fit_model, pair_inputs.data, _covariance_model(run.change).without_regions(), Method())
        return assemble(run, pair_inputs, fit, notes=notes)
    m2 = regional(run)
    if name == "M2":
        return replace(assemble(run, pair_inputs, m2.fit, notes=notes), scaled_by=m2.regions)
    regions = with_interior(run, m2)
    base = m2.fit if name == "M1" else m2.stationary
    ramp = regions.ramp(pair_inputs.samples.xy, pair_inputs.covariates)
    data = rungs.with_ramp(replace(pair_inputs.data, sites=base.data.sites), ramp)
    fit = run.cache(fit_model, data, base.model, Method(), near=(base.covariance,))
    fitted = assemble(run, pair_inputs, fit, notes=notes)
    return replace(fitted, scaled_by=regions if name == "M1" else None, ramp=regions)


def ladder(run: Run) -> rungs.Ladder:
    """The tests among M1 to M6, and the model that they choose."""
    settings = run.change
    pair_inputs = _inputs(run, transforms.best(run))
    _check_ladder(settings, pair_inputs)
    divided = regional(run)
    m2 = divided.fit
    m5 = run.cache(with_exact_values, divided.stationary, run.seed)
    ramp = with_interior(run, divided).ramp(pair_inputs.samples.xy, pair_inputs.covariates)
    search = None
    if divided.division.threshold is None:
        search = divided.division.values, divided.division.edge, divided.division.thresholds
    null = run.cache(
        rungs.null_statistics, m5, m2.data.sites, m2.model, search=search, draws=settings.simulations, seed=run.seed
    )
    fits = run.cache(rungs.rungs, m5, m2.data.sites, m2.model, near=m2.covariance, ramp=ramp)
    return rungs.choose_model(fits, null, settings.level)


def first_choice(run: Run) -> str:
    """The model to map before, or without, the ladder's tests."""
    return "M2" if run.change.regions else "M5"


def chosen(run: Run) -> str:
    return ladder(run).chosen if run.change.ladder else first_choice(run)


def validations(run: Run, names: tuple[str, ...]) -> dict[str, Validation]:
    return {name: checks.validation(run, rung(run, name)) for name in names}
