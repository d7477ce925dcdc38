"""The change between two surveys: under the model of all surveys, or under Marchant's pair."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.ingest.places.targets import Targets
from core.model.trend import Values
from core.predict import exceedance
from core.predict.averages import Estimate
from core.predict.change import ChangeMap, MeanChange, map_change, mean_of_changes
from core.predict.dropped_sites import dropped_high_sites
from core.predict.ensemble.ensemble import Ensemble
from core.predict.map import Map
from core.predict.measure.cutoffs import Cutoffs
from core.predict.measure.span import spanning
from core.predict.parameter_allowance import allowance, bands_of
from core.predict.verdict import Verdict
from core.settings.analysis import Fixed, FixedPair
from core.study.change import pair
from core.study.measure.ground import POLYGON, empty_part_notes, ground
from core.study.measure.simulating import Simulated, always_simulated, check_memory, plausible_models, spanned_maps
from core.study.measure.stage import cutoffs, measured
from core.study.model import checks, maps
from core.study.model import stage as model
from core.study.model.fitted import Fitted
from core.study.model.specification import Specification
from core.study.model.surprises import surprise_notes
from core.study.run import Run
from core.study.siting.changes import SitingDoubt, doubt_of_change

ALL_SURVEYS = "history"
"""The name of that model, beside the ladder's M1 to M5."""


@dataclass(frozen=True)
class Changed:
    fitted: Fitted
    survey_indices: tuple[int, int]
    """The numbers of the two among the model's surveys."""
    before: Map
    after: Map
    map: ChangeMap
    whole: MeanChange
    parts: Mapping[str, MeanChange]
    """The change of the arithmetic mean of each zone, as `whole` is that of the area."""
    mean: Estimate
    zones: Mapping[str, Estimate]
    """As the map shows it: for a ratio, the percentage between geometric means; otherwise the difference of means."""
    verdict: Verdict
    remarks: tuple[str, ...] = ()
    dropped: str | None = None
    """A warning that the later survey left out the sites that were high. It is among the verdict's concerns too."""
    siting_doubt: SitingDoubt | None = None

    @property
    def surveys(self) -> tuple[str, str]:
        first, second = (str(self.fitted.surveys[index]) for index in self.survey_indices)
        return first, second

    @property
    def unsupported(self) -> tuple[Flags, Flags]:
        """Where each survey has no samples nearby."""
        return self.before.extrapolation.in_space, self.after.extrapolation.in_space

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*self.remarks, *self.fitted.notes, *self.before.notes, *self.after.notes]
        if self.siting_doubt:
            notes.insert(0, self.siting_doubt.note)
        weights = self.after.weights / self.after.weights.sum()
        for label, far in zip(self.surveys, self.unsupported, strict=True):
            subject = "no survey has" if self.fitted.uses_history else f"survey {label} has no"
            share = weights @ far
            if share >= 0.01:
                notes.append(
                    f"On {share:.0%} of the map {subject} samples nearby, so the change there is mostly a guess."
                )
        return tuple(dict.fromkeys(notes))


def uses_history(run: Run) -> bool:
    """Whether the change is that of the model of all surveys. Regions, the ladder and held values need the pair."""
    settings = run.change
    needs_pair = settings.regions or settings.other_regions or settings.ladder or settings.fixed != FixedPair()
    return settings.history and not needs_pair


def first_choice(run: Run) -> str:
    """The model to map before, or without, the ladder's tests."""
    return ALL_SURVEYS if uses_history(run) else pair.first_choice(run)


def chosen(run: Run) -> str:
    return ALL_SURVEYS if uses_history(run) else pair.chosen(run)


def with_own_settings(run: Run, specification: Specification) -> Specification:
    """The specification with whichever of the trend, the family and the treatment of non-detects `[change]` names."""
    settings = run.change
    if settings.trend is not None and settings.trend != specification.trend:
        specification = replace(specification, trend=settings.trend, trend_setting="change.trend")
    if settings.family not in (None, specification.covariance.family):
        covariance = replace(specification.covariance, family=settings.family, fixed=Fixed())
        specification = replace(specification, covariance=covariance)
    return replace(specification, non_detects=settings.non_detects or specification.non_detects)


def specification(run: Run) -> Specification:
    """The model of all surveys from which the change is taken."""
    return with_own_settings(run, run.specification.of_all_surveys())


def check(run: Run) -> None:
    """Raises the `InputError` of any setting of the change that does not suit the samples. Nothing is fitted."""
    labels = pair.surveys(run)
    if not uses_history(run):
        pair.check(run)
        return
    for label in labels:
        model.check(run.under(specification(run).mapping(label)))
    check_memory(run, model.model_inputs(run.under(specification(run))), surveys=2)


def fitted(run: Run, name: str | None = None) -> tuple[Fitted, tuple[int, int]]:
    """A model, by default the chosen one, that maps the later survey; and the numbers of the two among its surveys."""
    labels = pair.surveys(run)
    name = name or chosen(run)
    if name != ALL_SURVEYS:
        return replace(pair.rung(run, name), survey_index=1), (0, 1)
    earlier, later = (model.fitted(run.under(specification(run).mapping(label))) for label in labels)
    return later, (earlier.survey_index, later.survey_index)


def changed(run: Run, name: str | None = None) -> Changed:
    """The change under the model with that name; by default under the chosen one."""
    both, indices = fitted(run, name)
    before, after = (maps.predicted(run, both, index) for index in indices)
    change_map = _change_map(run, both, indices, (before, after))

    measure = measured(run, both, [], surveys=indices)
    measure = replace(measure, zones={name: zone for name, zone in measure.zones.items() if name != POLYGON})
    means = [MeanChange.of(zone.mean) for zone in (measure.whole, *measure.zones.values())]
    shown = [mean.difference for mean in means]
    is_untransformed = both.transform.name == "none" and both.transform.kind.is_continuous
    is_linear = is_untransformed and not both.mixes_transforms and not run.exceedance.anchored
    if change_map.is_ratio or is_linear:
        drawn = always_simulated(run, both, indices)
        drawn_weights = ground(run, drawn.targets).weights[: len(means)]
        cases = (drawn, *spanned_maps(run, both, indices).cases)
        draws = np.stack([run.cache(_mean_differences, case, drawn_weights) for case in cases], axis=1)
        weights = ground(run, after.targets).weights[: len(means)]
        shown = [mean_of_changes(change_map, *part) for part in zip(weights, draws, strict=True)]

    dropped = dropped_high_sites(both.samples_of(indices[0]), both.samples_of(indices[1]), pair.surveys(run))
    return Changed(
        fitted=both,
        survey_indices=indices,
        before=before,
        after=after,
        map=change_map,
        whole=means[0],
        parts=dict(zip(measure.zones, means[1:], strict=True)),
        mean=shown[0],
        zones=dict(zip(measure.zones, shown[1:], strict=True)),
        verdict=checks.verdict_on(run, both, [before, after], surveys=indices, dropped=dropped),
        remarks=(
            *surprise_notes(run, both, indices),
            *_remarks(run, both),
            *empty_part_notes(run, measure),
        ),
        dropped=dropped,
        siting_doubt=doubt_of_change(run, both, indices),
    )


def _change_map(run: Run, both: Fitted, indices: tuple[int, int], predicted: tuple[Map, Map]) -> ChangeMap:
    before, after = predicted
    covariates, _ = maps.covariates_at_targets(run, both)
    plausible = plausible_models(run, both)
    added = run.cache(_allowance, both, plausible, indices, targets=after.targets, covariates=covariates)
    return run.cache(_differenced, both, before, after, added)


def _differenced(both: Fitted, before: Map, after: Map, added: Floats) -> ChangeMap:
    return map_change(both.ensemble.best, before, after, estimation_variance=added)


def _allowance(
    both: Fitted, plausible: Ensemble, indices: tuple[int, int], *, targets: Targets, covariates: Values
) -> Floats:
    """What the uncertainty of the fit adds to the variance of the change at each target."""
    band: Ints = np.zeros(len(targets), dtype=np.intp)
    if both.regions is not None:
        band = bands_of(covariates[both.regions.name], both.regions.threshold)
    before, after = (both.locate(targets.xy, covariates, index) for index in indices)
    members = [member for member in plausible.members if member.origin == 0]
    return allowance(both.ensemble.best, members, (before, after), covariates=covariates, band=band)


def _remarks(run: Run, both: Fitted) -> tuple[str, ...]:
    asked = run.change.surveys
    earlier, later = pair.surveys(run)
    remarks = []
    if asked and asked[0] > asked[1] and earlier != asked[0]:
        remarks.append(f"Change is later minus earlier: {later} minus {earlier}.")
    has_own_model = specification(run) != run.specification if both.uses_history else run.specification.history
    if run.study.exceedance and has_own_model:
        remarks.append("The change has a model of its own, so its means can differ from those of the area.")
    return tuple(remarks)


def _mean_differences(drawn: Simulated, weights: Floats) -> Floats:
    """(parts, maps): the mean change under the best transform, from the maps that were drawn under it."""
    before, after = drawn.fields.values[:, drawn.fields.origins == 0]
    sizes = weights @ np.isfinite(after[0] - before[0])
    return weights @ np.nan_to_num(after - before).T / np.where(sizes > 0, sizes, np.nan)[:, None]


def crossings(run: Run, threshold: float, name: str | None = None) -> dict[str, Estimate] | None:
    """The amounts that newly crossed the threshold, and that recovered, from joint maps of the two surveys.

    They are counted without the nugget: two independent noises would make places near the limit cross both ways.
    """
    if not run.exceedance.simulations:
        return None
    both, indices = fitted(run, name)
    cases = (always_simulated(run, both, indices), *spanned_maps(run, both, indices).cases)
    crossed, recovered = np.stack([_crossed_amounts(drawn, cutoffs(run, [threshold])) for drawn in cases], axis=1)
    return {"crossed": spanning(crossed[0], crossed[1:]), "recovered": spanning(recovered[0], recovered[1:])}


def _crossed_amounts(drawn: Simulated, cutoff: Cutoffs) -> Floats:
    """(2, maps): the amounts that newly crossed the limit, and that recovered."""
    smooth = drawn.smooth
    weights = np.where(smooth[0].known & smooth[1].known, drawn.targets.weights, 0)
    before, after = (exceedance.beyond(maps.latent, maps.cuts(cutoff), cutoff.side) for maps in smooth)
    crossed = np.where(after & ~before, weights, 0).sum(axis=1)
    recovered = np.where(before & ~after, weights, 0).sum(axis=1)
    return np.array([crossed, recovered])
