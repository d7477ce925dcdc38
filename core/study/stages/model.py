"""The model of one survey, fitted as the study says."""

from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.errors import InputError, Offer, counted, listing
from core.io.names import fold, levels, tidy
from core.model.dependence import Dependence, dependence_test
from core.model.families import FAMILIES
from core.model.fit import Fit
from core.model.likelihood import Likelihood
from core.model.observations import MOST_EXACT, Observations
from core.model.parameters import Form
from core.model.posterior import Posterior, posterior
from core.model.regions import Regions
from core.model.variogram import choose_lags
from core.model.vecchia import CONDITIONING
from core.predict.neighbours import NEIGHBOURS
from core.settings.analysis import Model
from core.study.schema import plain
from core.study.stages import survey, variables
from core.study.stages.fitting import Classes, Fitted, Method, censoring_of, finish, fit_model, fit_regions
from core.study.stages.inputs import Inputs, inputs
from core.study.stages.run import Run
from core.survey.samples import require_at_most
from core.survey.sites import Sites, place_numbers

_MOST_BAYES = 1000
BY_VARIOGRAM = ("wls", "iterative-gls")


def model_inputs(run: Run) -> Inputs:
    settings = run.model
    label = survey.samples(run).survey_named(settings.survey, "model.survey")
    wanted = {"model.scale_by": settings.scale_by, "model.regions.by": settings.regions and settings.regions.by}
    also = tuple(variables.named(run, name, setting) for setting, name in wanted.items() if name)
    return inputs(run, (label,), settings.trend, "model.trend", also)


def fitted(run: Run) -> Fitted:
    """The model that the maps use: the one asked for, unless the study's test leaves the pure nugget standing."""
    settings = run.model
    tested = run.study.dependence is not None and not run.dependence.keep_spatial
    if (
        tested
        and settings.family != "nugget"
        and not plain(settings.fixed)
        and not (test := dependence(run)).significant
    ):
        flat = as_asked(
            run.edit(
                {"model.family": "nugget", "model.second": None, "model.anisotropy": None}
                | ({"model.method": "reml"} if settings.method == "bayes" else {})
            )
        )
        note = (
            f"The test finds no spatial dependence (p = {test.p_value:.2f}), so kriging adds nothing here. The map "
            f"shows the trend alone{'' if settings.trend else ', and with no trend terms it is flat'}."
        )
        return replace(flat, notes=(note, *flat.notes))
    return as_asked(run)


def as_asked(run: Run) -> Fitted:
    settings, given = run.model, model_inputs(run)
    form, notes = form_of(settings), list(given.notes)
    data = replace(
        given.data, approximate=len(given.data) > MOST_EXACT if settings.approximate is None else settings.approximate
    )
    censoring = censoring_of(given, settings.non_detects, notes)
    _check_combination(settings, data, censoring is not None)
    if data.approximate:
        notes.append(
            f"With {len(data):,} samples the fit uses Vecchia's approximation ({CONDITIONING} neighbours), and each "
            f"prediction its {NEIGHBOURS} nearest samples."
        )
    scaled_by: Classes | Regions | None = None
    if settings.scale_by:
        scaled_by = _classes(variables.named(run, settings.scale_by, "model.scale_by"), given)
        data = replace(data, sites=Sites.at(data.sites.xy, 0, scaled_by.numbers(given.covariates).astype(np.intp)))
    lags = choose_lags(run.explore, data.sites.xy) if settings.method in BY_VARIOGRAM else None
    name = "reml" if settings.method == "bayes" else settings.method
    method = Method(
        name, lags, _subsets(run, given), scaled_by is not None, censoring, run.seed if censoring or lags else 0
    )
    if settings.regions:
        regional = fit_regions(run, given, data, form, method, settings.regions, "model.regions")
        fit, scaled_by = regional.fit, regional.regions
    else:
        fit = run.cache(fit_model, data, form, method)
    if settings.method != "bayes":
        return finish(run, given, fit, scaled_by, notes)
    found = run.cache(posterior, fit, settings.prior)
    if not found.converged:
        notes.append(f"The posterior's grid has not converged (error {found.grid_error:.2f} standard deviations).")
    if settings.anisotropy or settings.regions:
        notes.append("The anisotropy and the regions are held at their REML estimates in the Bayesian model.")
    return replace(finish(run, given, run.cache(_at_mode, fit, found), scaled_by, notes), posterior=found)


def _at_mode(fit: Fit, found: Posterior) -> Fit:
    covariance = found.covariance(found.mode)
    return replace(
        fit, covariance=covariance, log_likelihood=Likelihood(fit.data)(covariance).log_likelihood, at_limit=()
    )


def _check_combination(settings: Model, data: Observations, censored: bool) -> None:
    def refuse(key: str, why: str) -> InputError:
        return InputError(f"{key} {why}", [Offer(f"Remove {key}", {key: None})])

    by_variogram = settings.method in BY_VARIOGRAM
    if not by_variogram and (settings.scale_by or settings.subsets):
        raise refuse(
            "model.scale_by" if settings.scale_by else "model.subsets", 'needs model.method = "iterative-gls" or "wls".'
        )
    if by_variogram and settings.regions:
        raise refuse("model.regions", 'needs a likelihood: set model.method to "reml", "ml" or "bayes".')
    if not data.approximate:
        require_at_most(
            len(data), 2 * MOST_EXACT, "The exact method", offers=(Offer("Approximate", {"model.approximate": None}),)
        )
    elif settings.subsets or settings.method == "bayes" or (settings.regions and settings.regions.threshold is None):
        require_at_most(len(data), _MOST_BAYES if settings.method == "bayes" else MOST_EXACT, "This method")
        raise refuse("model.approximate", "does not go with subsets, a fitted region threshold or Bayesian kriging.")
    elif censored:
        half = Offer("Use half the limit", {"model.non_detects": "half"})
        require_at_most(len(data), MOST_EXACT, "Imputing non-detects", offers=(half,))
        raise refuse("model.approximate", "does not go with imputed non-detects.")
    if settings.method == "bayes":
        require_at_most(len(data), _MOST_BAYES, "Bayesian kriging", offers=(Offer("Use REML", {"model.method": None}),))
        fixed = settings.fixed
        if settings.family == "nugget" or settings.second:
            raise refuse(
                "model.second" if settings.second else "model.family",
                "does not go with Bayesian kriging, which needs one spatial structure.",
            )
        if fixed.nugget or fixed.partial_sill is not None or fixed.range:
            raise refuse("model.fixed", "can hold only the shape, the anisotropy or a nugget of 0 in Bayesian kriging.")
        if (settings.prior == "qian" or fixed.nugget == 0) and place_numbers(data.sites.xy).max() + 1 < len(data):
            raise refuse(
                "model.prior" if settings.prior == "qian" else "model.fixed",
                "allows no nugget, and replicates need one.",
            )


def form_of(settings: Model) -> Form:
    families = () if settings.family == "nugget" else (settings.family, *([settings.second] if settings.second else []))
    known = {"nugget"}
    if families:
        shape = FAMILIES[families[0]].shape
        known |= {"partial_sill", "range", *([shape.name] if shape else [])}
        known |= {"second_partial_sill", "second_range"} if settings.second else set()
        known |= {"angle", "ratio"} if settings.anisotropy else set()
    fixed = plain(settings.fixed)
    if extra := [f"model.fixed.{name}" for name in fixed if name not in known]:
        raise InputError(
            f"{listing(extra)}: this model has no such parameter. Remove it, or change the family or its options.",
            [Offer("Remove it", dict.fromkeys(extra))],
        )
    variances = [name for name in known if name.endswith(("nugget", "partial_sill"))]
    if all(fixed.get(name) == 0 for name in variances):
        raise InputError("model.fixed leaves the model no variance at all. Make the nugget or a partial sill positive.")
    return Form(
        families, settings.anisotropy and bool(families), fixed={(name, 0): value for name, value in fixed.items()}
    )


def dependence(run: Run) -> Dependence:
    """Non-detects are imputed under the null model, since imputing with a spatial one would plant dependence."""
    given = model_inputs(run)
    data = given.data
    if given.censoring is not None and run.model.non_detects == "impute" and len(data) <= MOST_EXACT:
        data = run.cache(fit_model, data, Form(()), Method(censoring=given.censoring, seed=run.seed)).data
    return run.cache(dependence_test, data, run.dependence.simulations, run.seed)


def _classes(name: str, given: Inputs) -> Classes:
    column = given.covariates[name]
    if column.dtype != object:
        raise InputError(f"model.scale_by: '{name}' holds numbers. List it in data.categories if they are classes.")
    classes = Classes(name, levels(column))
    if (counts := np.bincount(classes.numbers(given.covariates).astype(np.intp))).min() < 5:
        raise InputError(
            f"model.scale_by: class '{classes.labels[counts.argmin()]}' of '{name}' has "
            f"{counted(int(counts.min()), 'sample')}, and a variance needs 5. Merge classes, or remove the setting."
        )
    return classes


def _subsets(run: Run, given: Inputs) -> tuple[Ints, Ints] | None:
    wanted, data = run.model.subsets, given.data
    if wanted is None:
        return None
    if wanted.by:
        table = given.samples.table
        cells = [fold(tidy(cell)) for cell in table.columns[table.header(wanted.by, "model.subsets.by")]]
        halves = [
            np.flatnonzero(np.isin(cells, [fold(label) for label in side])) for side in (wanted.trend, wanted.variogram)
        ]
    else:
        order = np.random.default_rng(run.seed).permutation(data.order())
        size = int(np.ceil(len(order) * (1 + wanted.overlap) / 2))
        halves = [np.sort(order[:size]), np.sort(order[round(len(order) * (1 - wanted.overlap) / 2 + 0.25) :])]
    columns = data.trend / np.linalg.norm(data.trend, axis=0)
    if min(map(len, halves)) < columns.shape[1] + 4 or np.linalg.matrix_rank(columns[halves[0]]) < columns.shape[1]:
        raise InputError(
            f"model.subsets leaves {len(halves[0])} samples for the trend and {len(halves[1])} for the variogram, "
            "which cannot support this trend. Widen the subsets."
        )
    return halves[0], halves[1]
