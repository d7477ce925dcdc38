"""The model of one survey, fitted as the study says."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError, Offer, counted, listing
from core.explore.variogram import Lags, choose_lags
from core.io.names import fold, levels, tidy
from core.model.censored import Censoring, fit_censored
from core.model.covariance import Covariance
from core.model.dependence import Dependence, dependence_test
from core.model.families import FAMILIES
from core.model.fit import Fit, explain_limits
from core.model.least_squares import fit_variogram
from core.model.maximise import fit_likelihood
from core.model.observations import Observations
from core.model.parameters import Form
from core.model.stability import stabilised
from core.model.trend import Values, class_numbers
from core.predict.kriging import Kriging
from core.settings import Model
from core.study.schema import plain
from core.study.stages import survey, variables
from core.study.stages.inputs import Inputs, inputs
from core.study.stages.run import Run
from core.survey.sites import Sites, spacing

BY_VARIOGRAM = ("wls", "iterative-gls")


@dataclass(frozen=True)
class Method:
    """All that a fit reads beside the observations and the form."""

    name: str = "reml"
    lags: Lags | None = None
    subsets: tuple[Ints, Ints] | None = None
    scale_by_region: bool = False
    censoring: Censoring | None = None
    seed: int = 0


@dataclass(frozen=True)
class Classes:
    """The classes of a covariate, each with its own scale."""

    name: str
    labels: tuple[str, ...]

    def numbers(self, covariates: Values) -> Floats:
        return class_numbers(covariates[self.name], self.labels)


@dataclass(frozen=True)
class Fitted:
    inputs: Inputs
    fit: Fit
    kriging: Kriging
    scaled_by: Classes | None
    notes: tuple[str, ...]

    def locate(self, xy: Floats, covariates: Values, which: int = 0) -> tuple[Sites, Floats]:
        """Places as sites of survey number `which`, and their trend rows, NaN where there can be no prediction."""
        trend = self.inputs.trend_at(covariates, len(xy), which)
        region = np.zeros(len(xy)) if self.scaled_by is None else self.scaled_by.numbers(covariates)
        trend[np.isnan(region)] = np.nan
        return Sites.at(xy, which, np.nan_to_num(region).astype(np.intp)), trend


def model_inputs(run: Run) -> Inputs:
    settings = run.model
    label = survey.samples(run).survey_named(settings.survey, "model.survey")
    also = (variables.named(run, settings.scale_by, "model.scale_by"),) if settings.scale_by else ()
    return inputs(run, (label,), settings.trend, "model.trend", also)


def fitted(run: Run) -> Fitted:
    """The model that the maps use: the one asked for, unless the study's test leaves the pure nugget standing."""
    settings = run.model
    tested = run.study.dependence is not None and not run.dependence.keep_spatial
    if tested and settings.family != "nugget" and not plain(settings.fixed) and not (test := dependence(run)).significant:
        flat = as_asked(run.edit({"model.family": "nugget", "model.second": None, "model.anisotropy": None}))
        note = (
            f"The test finds no spatial dependence (p = {test.p_value:.2f}), so kriging adds nothing here. The map "
            f"shows the trend alone{'' if settings.trend else ', and with no trend terms it is flat'}."
        )
        return replace(flat, notes=(note, *flat.notes))
    return as_asked(run)


def as_asked(run: Run) -> Fitted:
    settings, given = run.model, model_inputs(run)
    data, classes, notes = given.data, None, list(given.notes)
    if settings.method not in BY_VARIOGRAM and (settings.scale_by or settings.subsets):
        key = "model.scale_by" if settings.scale_by else "model.subsets"
        raise InputError(f'{key} needs model.method = "iterative-gls" or "wls".', [Offer(f"Remove {key}", {key: None})])
    if settings.scale_by:
        classes = _classes(variables.named(run, settings.scale_by, "model.scale_by"), given)
        data = replace(data, sites=Sites.at(data.sites.xy, 0, classes.numbers(given.covariates).astype(np.intp)))
    lags = choose_lags(run.explore, data.sites.xy) if settings.method in BY_VARIOGRAM else None
    censoring = censoring_of(given, settings.non_detects, notes)
    seed = run.seed if censoring or lags else 0
    method = Method(settings.method, lags, _subsets(run, given), classes is not None, censoring, seed)
    return finish(run, given, run.cache(fit_model, data, form_of(settings), method), classes, notes)


def finish(run: Run, given: Inputs, fit: Fit, scaled_by: Classes | None, notes: list[str]) -> Fitted:
    notes = [*notes, *fit.notes, *explain_limits(fit, run.cache(spacing, fit.data.sites.xy).largest)]
    if not fit.converged:
        notes.append("The fit did not settle. Try another family or method.")
    return Fitted(given, fit, run.cache(Kriging, fit.covariance, fit.data, fit.trend_rows), scaled_by, tuple(notes))


def censoring_of(given: Inputs, choice: str, notes: list[str]) -> Censoring | None:
    if given.censoring is None:
        return None
    count = counted(len(given.censoring.rows), "non-detect")
    how = "imputed below the limit from the model itself" if choice == "impute" else "replaced by half the limit"
    notes.append(f"{count} {how}.")
    return given.censoring if choice == "impute" else None


def fit_model(data: Observations, form: Form, method: Method) -> Fit:
    def fitter(data: Observations, near: tuple[Covariance, ...]) -> Fit:
        if method.lags is None:
            return fit_likelihood(data, form, method.name != "ml", near=near)
        iterate = method.name == "iterative-gls"
        return fit_variogram(data, form, method.lags, iterate, method.subsets, method.scale_by_region, method.seed, near)

    if method.censoring is not None:
        return fit_censored(fitter, data, method.censoring, method.seed)
    return stabilised(fitter(data, ()))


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
    return Form(families, settings.anisotropy and bool(families), fixed={(name, 0): value for name, value in fixed.items()})


def dependence(run: Run) -> Dependence:
    """Non-detects are imputed under the null model, since imputing with a spatial one would plant dependence."""
    given = model_inputs(run)
    data = given.data
    if given.censoring is not None and run.model.non_detects == "impute":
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
        halves = [np.flatnonzero(np.isin(cells, [fold(label) for label in side])) for side in (wanted.trend, wanted.variogram)]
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
