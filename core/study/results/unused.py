"""Warnings for settings that the study gives, and that its other settings leave without a use.

They are never errors: a setting that waits for another may stay in the study. The model's own notes tell of
`model.history` and `model.cycle`, so that the page shows them beside the map.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import get_args

from core.errors import InputError, listing
from core.io.notation.names import find
from core.settings.report import Section
from core.study.analytes import choices, limits
from core.study.change import stage as change
from core.study.data import survey, variables
from core.study.model import stage as model
from core.study.news.watched import has_past
from core.study.run import Run
from core.study.schema import at_path, plain


@dataclass(frozen=True)
class Case:
    """A circumstance in which some settings have no use."""

    keys: str
    """Dotted names, separated by spaces."""
    applies: Callable[[Run], object]
    """Asked only if one of the keys differs from its default."""
    why: str
    """What follows "… is not used"."""


def _sites_are_given(run: Run) -> bool:
    return run.design.goal != "balanced" and bool(run.design.placed or run.design.evaluate)


def _reads_other_analytes(run: Run) -> bool:
    """Whether the run reads every analyte: for the overview, what is new, the visits in [time], or a clean-up."""
    return run.analytes.overview or run.study.time is not None or run.cleanup.all_analytes or has_past(run)


def _takes_no_guideline(run: Run) -> bool:
    """Whether no result of the run is held against a guideline's limit."""
    if _reads_other_analytes(run):
        return False
    with suppress(InputError):  # a run that does not need the table of limits does not read it
        limit = limits.in_force(run)[0] if run.study.exceedance or run.study.cleanup or run.study.compliance else None
        return limit is None or limit.source == limits.TYPED
    return True


def _is_left_out(section: str, run: Run) -> bool:
    return section not in run.study.report.sections


CASES = (
    Case(
        "data.power",
        lambda run: run.study.data.transform not in ("box-cox", "auto"),
        ", since data.transform is not Box–Cox",
    ),
    Case(
        "data.categories",
        lambda run: any(variables.lookup(run, name) is None for name in run.study.data.categories),
        " in full, since one of its names is no column",
    ),
    Case(
        "data.siting_column",
        lambda run: run.study.data.weight,
        ", since a survey with design weights is not aimed",
    ),
    Case(
        "data.siting",
        lambda run: run.study.data.weight and run.study.data.siting != "spread",
        ", since a survey with design weights is not aimed",
    ),
    Case(
        "area.cell",
        lambda run: not run.area.targets and survey.boundary(run).transect,
        ", since the samples lie on a line",
    ),
    Case(
        "area.top area.depth area.layer model.profile",
        lambda run: survey.samples(run).top is None,
        ", since the study is of one layer",
    ),
    Case(
        "area.top area.depth area.layer",
        lambda run: run.area.targets and survey.samples(run).top is not None,
        ", since the target points have depths of their own",
    ),
    Case(
        "exceedance.least_patch",
        lambda run: run.exceedance.simulations and survey.targets(run).is_volume,
        ", since patches are counted only on a flat map",
    ),
    Case("explore.variable", lambda run: run.explore.residuals, ", since explore.residuals is on"),
    Case(
        "explore.transform",
        lambda run: run.explore.residuals or run.explore.variable is None,
        ", since it is for another column. The measured value and its residuals follow data.transform",
    ),
    Case(
        "model.prior",
        lambda run: run.model.method != "bayes" and not run.exceedance.compare,
        ", since model.method is not Bayesian",
    ),
    Case(
        "model.second model.anisotropy",
        lambda run: run.model.family == "nugget",
        " in the map, since model.family is a pure nugget",
    ),
    Case(
        "model.intervals",
        lambda run: run.model.family == "nugget" and not (run.model.trend or run.model.cycle),
        ", since a pure nugget with no trend has nothing to profile or test",
    ),
    Case(
        "model.subsets.overlap",
        lambda run: run.model.subsets and run.model.subsets.by,
        ", since model.subsets.by divides the samples",
    ),
    Case(
        "model.subsets.trend model.subsets.variogram",
        lambda run: run.model.subsets and not run.model.subsets.by,
        " without model.subsets.by: the samples are divided at random",
    ),
    Case(
        "model.approximate",
        lambda run: run.study.change and not change.uses_history(run),
        " for the change, since the model of a pair of surveys goes by their size alone",
    ),
    Case(
        "dependence.keep_spatial",
        lambda run: run.model.family != "nugget" and plain(run.model.fixed) and not model.dependence(run).significant,
        ", since model.fixed holds a parameter: the map keeps a pattern that the test does not find",
    ),
    Case(
        "exceedance.total exceedance.threshold_sd exceedance.least_patch",
        lambda run: not run.exceedance.simulations,
        " for the mapped survey's area, since exceedance.simulations is 0",
    ),
    Case(
        "exceedance.least_patch",
        lambda run: run.exceedance.simulations and not survey.targets(run).is_area,
        ", since the targets are points, which form no patches",
    ),
    Case(
        "exceedance.simulations",
        lambda run: not run.exceedance.simulations and (run.study.change or run.study.time),
        " for means of the change or through time, which need simulated maps and take the default number",
    ),
    Case("cleanup.confidence", lambda run: run.cleanup.budget is not None, ", since cleanup.budget chooses the plan"),
    Case("cleanup.each_zone", lambda run: run.cleanup.goal == "limit", ", since a limit holds in every place"),
    Case("cleanup.depth", lambda run: survey.targets(run).depths, ", since the samples' own depths give each part's"),
    Case("cleanup.depth cleanup.least_area", lambda run: not survey.targets(run).is_area, " for target points"),
    Case("change.simulations change.level", lambda run: not run.change.ladder, " without change.ladder"),
    Case("data.weight", lambda run: run.study.data.weight and not run.study.exceedance, " without [exceedance]"),
    Case("data.population data.subpopulation", lambda run: not run.study.data.weight, " without data.weight"),
    Case(
        "design.by_zone design.spares",
        lambda run: run.design.goal != "balanced",
        ", since design.goal is not a probability sample",
    ),
    Case("design.names design.roles", lambda run: not run.design.placed, " without design.placed"),
    Case("design.evaluate", lambda run: run.design.placed, ", since design.placed gives the sites"),
    Case(
        "design.sites design.keep design.reachable design.least_spacing design.close_pairs",
        _sites_are_given,
        " to choose sites, since the design is given and only assessed",
    ),
    Case(
        "design.close_pairs",
        lambda run: not _sites_are_given(run) and not round(run.design.close_pairs * run.design.sites),
        ", since that share of design.sites rounds to no site",
    ),
    Case("roving.drawn", lambda run: run.roving.candidates, ", since roving.candidates gives the places"),
    Case(
        "roving.count",
        lambda run: run.roving.movable and (run.roving.count or 0) > len(set(run.roving.movable)),
        ", since roving.movable names fewer plots",
    ),
    Case(
        "roving.estimate",
        lambda run: None not in vars(run.roving.fixed).values(),
        ", since roving.fixed leaves nothing to estimate",
    ),
    Case("analytes.only", lambda run: not _reads_other_analytes(run), " without analytes.overview"),
    Case(
        "analytes.limits analytes.guideline",
        _takes_no_guideline,
        ", since analytes.overview is off and no area is measured against the guideline's limit",
    ),
    Case(
        "analytes.own",
        lambda run: find(choices.open_name(run) or "", run.analytes.own),
        " for the open analyte, which follows the study's own sections",
    ),
    *(
        Case(f"report.comments.{section}", partial(_is_left_out, section), ", since report.sections leaves it out")
        for section in get_args(Section)
    ),
)


def notes(run: Run) -> list[str]:
    """A warning for each case that applies to the study."""
    study = plain(run.study)
    warnings = []
    for case in CASES:
        keys_set = [key for key in case.keys.split() if at_path(study, key) is not None]
        if keys_set and case.applies(run):
            verb = "is" if len(keys_set) == 1 else "are"
            warnings.append(f"{listing(keys_set)} {verb} not used{case.why}.")
    return warnings
