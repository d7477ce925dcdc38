"""Which covariates the model shrinks: all that are known at both the samples and the targets, or those listed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from core.errors import InputError, Offer, listing
from core.ingest.samples import LEAST_SAMPLES, Samples
from core.io.notation import roles
from core.io.notation.vocabulary import fits, header_words
from core.model.covariate_basis import LEAST_PLACES_IN_CLASS, coding_of
from core.model.trend import columns_of
from core.spatial.covariates import Column
from core.study.data import survey, variables
from core.study.memo import once_per_run
from core.study.run import Run

SETTING = "model.covariates"
IN_THE_TREND = "it is in the trend"
_ABOUT_THE_SAMPLE = {
    "place": "it is a coordinate",
    "survey": "it tells the surveys apart",
    "date": "it is a date",
    "qualifier": "it holds the laboratory's flags",
    "limit": "it is a detection limit",
    "guideline": "it is a limit to compare with",
    "replicate": "it numbers the replicates",
}
_IDENTIFIER = "it seems to identify the samples"
# Each is a form of the vocabulary for a whole header, so that "water depth" and "shoot weight" stay covariates.
_HEADERS = {
    "it seems to be the depth of the sample": (
        "sample_depth|layer_end_hint* depth|layer_end_hint|horizon layer_end_hint|sample_depth|depth_unit*",
    ),
    "it seems to be a design weight": ("design|design_hint|adjusted* weight number?", "wgt ...", "inclusion"),
    "it seems to be the time of sampling": ("sampling? clock|time_of_sampling",),
}


@dataclass(frozen=True)
class CovariateChoice:
    """What becomes of each covariate that is known at the samples and the targets."""

    used: tuple[str, ...]
    left_out: tuple[str, ...]
    """Those that "auto" would use, and that the study's list lacks."""
    unused: Mapping[str, str]
    """The others, each with the end of the sentence "… is not used, since"."""
    notes: tuple[str, ...]

    @property
    def candidates(self) -> tuple[str, ...]:
        """All that can be switched on or off."""
        return self.used + self.left_out


@once_per_run
def used(run: Run) -> tuple[str, ...]:
    """The covariates to shrink. A model that wants none reads none, so a layer's faults cannot stop it."""
    return choice(run).used if run.specification.covariates else ()


def notes(run: Run) -> tuple[str, ...]:
    """Warnings of layers that the study loads or lists, and that its model cannot use."""
    return choice(run).notes if run.specification.covariates else ()


@once_per_run
def choice(run: Run) -> CovariateChoice:
    """Sort the covariates. Nothing is fitted. Refuses a listed one that can never serve."""
    specification = run.specification
    listed = _listed(run)
    in_trend = columns_of(variables.terms(run, specification.trend, specification.trend_setting))
    usable = []
    unused = {}
    for name in _at_samples_and_targets(run):
        if _declared_role(run, name):
            continue
        reason = IN_THE_TREND if name in in_trend else _obstacle(run, name, is_listed=name in listed)
        if reason:
            unused[name] = reason
        else:
            usable.append(name)
    wanted = [name for name in usable if specification.covariates == "auto" or name in listed]
    left_out = tuple(name for name in usable if name not in wanted)
    asked_for = run.study.covariates if specification.covariates == "auto" else listed
    warnings = [
        f"'{name}' is not used in the map, since {reason}."
        for name, reason in unused.items()
        if name in asked_for and name not in in_trend
    ]
    if wanted and not specification.estimator.shrinks_covariates:
        reason = "this method takes covariates only as trend terms"
        unused |= dict.fromkeys(wanted, reason)
        warnings.append(f"The map does not use {listing(wanted, 6)}, since {reason}.")
        wanted = []
    return CovariateChoice(tuple(wanted), left_out, unused=unused, notes=tuple(warnings))


def switching(run: Run, name: str, *, use: bool) -> dict[str, object]:
    """The edit that leaves a covariate out, or puts it back. With all of them in use, the setting is "auto" again."""
    automatic = choice(run.under(run.specification.with_covariates("auto"))).used
    before = automatic if run.specification.covariates == "auto" else _listed(run)
    after = [other for other in before if other != name]
    if use:
        after.append(name)
    return {SETTING: None if set(after) == set(automatic) else after}


def _listed(run: Run) -> tuple[str, ...]:
    """The names in the study's list, as the study spells them; none under "auto"."""
    texts = run.specification.covariates
    if texts == "auto":
        return ()
    names = []
    for text in texts:
        remove = [Offer(f"Remove {text}", {SETTING: [other for other in texts if other != text]})]
        try:
            name = variables.named(run, text, SETTING)
        except InputError as error:
            raise InputError(str(error), remove) from None
        role = _declared_role(run, name)
        if role:
            raise InputError(f"{SETTING}: '{name}' is {role}, and cannot be a covariate. Remove it.", remove)
        if not variables.is_mappable(run, name):
            raise InputError(
                f"{SETTING}: '{name}' is known only at the samples, so no map can use it. Supply it as a layer or as "
                "a column of area.targets, or remove it.",
                remove,
            )
        names.append(name)
    return tuple(dict.fromkeys(names))


def _at_samples_and_targets(run: Run) -> list[str]:
    return [name for name in variables.names(run) if variables.is_mappable(run, name)]


def _declared_role(run: Run, name: str) -> str | None:
    """What else the study uses this column as, which rules it out for certain."""
    samples = survey.samples(run)
    data = run.study.data
    recipe = run.study.covariates.get(name)
    if recipe is not None:
        return "the value itself" if samples.table.find(recipe.kriged or "") in samples.value_columns else None
    headers_by_role: dict[str, list[str | None]] = {
        "the value itself": [data.value, *samples.value_columns],
        "a coordinate": list(samples.axes),
        "the name of the site": [data.site],
        "the survey": [data.survey],
        "a depth": [data.top, data.bottom],
        "the design weight": [data.weight],
    }
    for role, headers in headers_by_role.items():
        if name in [samples.table.find(header) for header in headers if header]:
            return role
    return "a coordinate" if name in ("x", "y") else None


def _obstacle(run: Run, name: str, *, is_listed: bool) -> str | None:
    """Why this covariate is not used, if it is not. Listing it overrules what is only guessed of a column."""
    samples = survey.samples(run)
    if name in variables.computed(run):
        return run.cache(_lack_of_contrast, variables.at_samples(run, name), samples)
    try:
        column = variables.at_samples(run, name)
        variables.at_targets(run, name)
    except variables.Unmappable:
        return "no target has a value of it"
    except InputError as error:
        if is_listed:
            raise
        return f"it cannot be read: {str(error).rstrip('.')}"
    guess = None if is_listed else run.cache(_guessed_role, name, survey.columns(run).kinds.get(name), column, samples)
    return guess or run.cache(_lack_of_contrast, column, samples)


def _lack_of_contrast(column: Column, samples: Samples) -> str | None:
    known = int(column.known.sum())
    if known < LEAST_SAMPLES:
        return f"it is known at only {known} of the samples" if known else "it is known at none of the samples"
    if coding_of(column.values, samples.xy) is not None:
        return None
    if len(set(column.values[column.known])) < 2:
        return "it is the same at every sample"
    return f"none of its classes was sampled at {LEAST_PLACES_IN_CLASS} places"


def _guessed_role(header: str, kind: str | None, column: Column, samples: Samples) -> str | None:
    """What a column of both tables seems to be, if that is something about the sample and not about the land."""
    if kind in _ABOUT_THE_SAMPLE:
        return _ABOUT_THE_SAMPLE[kind]
    phrase = header_words(header)
    for reason, forms in _HEADERS.items():
        if fits(phrase, *forms):
            return reason
    if roles.is_usual_name("site", header) or roles.is_usual_name("sample", header):
        return _IDENTIFIER
    if column.is_class:
        return None
    numbers = column.values[column.known]
    # Whole numbers that many places share are the codes of classes, whatever their header.
    is_own_to_each_place = len(np.unique(numbers)) > len(np.unique(samples.xy[column.known], axis=0)) / 2
    names_a_site = kind == "site" and fits(phrase, "... naming|reference")
    if is_own_to_each_place and (kind == "identifier" or names_a_site):
        return _IDENTIFIER
    return "it repeats the value" if _repeats_the_value(column, samples) else None


def _repeats_the_value(column: Column, samples: Samples) -> bool:
    """Whether the column puts the measured samples in the very order of their values, as a logarithm of them would."""
    rows = column.known & ~samples.non_detect & ~samples.above
    if rows.sum() < LEAST_SAMPLES or np.ptp(samples.value[rows]) == 0:
        return False
    ranks = scipy.stats.rankdata(samples.value[rows])
    return any(np.array_equal(ranks, scipy.stats.rankdata(sign * column.values[rows])) for sign in (1, -1))
