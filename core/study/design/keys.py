"""The `design` and `roving` results."""

from dataclasses import asdict
from typing import Any

import numpy as np

from core.design.roving import Year
from core.numerals import numeral
from core.study.area.thresholds import example_note
from core.study.design import roving
from core.study.design.answer import DesignAnswer, RovingAnswer
from core.study.design.appraisal import as_percent, losses
from core.study.design.balanced import BalancedSample
from core.study.design.roving import RovingPlan
from core.study.design.site_list import SiteList
from core.study.design.stage import SurveyPlan
from core.study.results.outputs import Outputs, Table
from core.study.run import Run


def add_design(run: Run, answer: DesignAnswer, outputs: Outputs) -> None:
    """Add the next survey's sites, what they are worth, and the ranking of today's sites."""
    settings = run.design
    plan = answer.plan
    worth = answer.worth
    fitted = plan.problem.fitted
    outputs.summary["design"] = {
        "goal": settings.goal,
        "sites": len(plan.sites),
        "averages": settings.criterion,
        "criterion": plan.assessment.criterion,
        "error": plan.assessment.mean_variance**0.5,
        "margin": plan.margin,
        "margin_today": plan.margin_today,
        "baselines": worth.baselines,
        "equivalent_random_sites": worth.equivalent_random_sites,
        "curve": asdict(worth.curve),
        "sites_needed": worth.sites_needed,
        "cost": answer.cost,
        "detectable_change": worth.detectable_change,
        "detectable_percent": as_percent(fitted.inputs.transform, worth.detectable_change),
    }
    if plan.problem.hole:
        outputs.summary["design"]["hole"] = plan.problem.hole
    outputs.tables["design"] = outputs.field_sites["design"] = site_table(plan, outputs)
    grid = plan.problem.targets.grid
    if grid is not None:
        outputs.rasters["design"] = grid, {"variance": plan.assessment.variance}
    outputs.warn([*fitted.notes, *plan.notes])
    if settings.goal == "threshold":
        outputs.warn(example_note(run))
    if settings.target_error and worth.sites_needed is None:
        curve = worth.curve
        note = (
            f"Even {curve.sites[-1]} sites leave an error of {numeral(curve.error[-1], 3)}, above design.target_error."
        )
        outputs.warn([note])
    _add_site_ranking(run, outputs)


def add_balanced(sample: BalancedSample, outputs: Outputs) -> None:
    """Add a probability sample's sites and strata."""
    outputs.summary["design"] = {
        "goal": "balanced",
        "sites": sample.count,
        "spares": sample.spares,
        "total_weight": sample.size,
        "weight_unit": sample.size_unit or None,
        "share_margin": sample.share_margin,
        "cost": sample.cost,
        "strata": {
            stratum.name: {"sites": stratum.sites, "spares": stratum.spares, "weight": stratum.weight}
            for stratum in sample.strata
            if stratum.name
        },
    }
    outputs.tables["design"] = outputs.field_sites["design"] = balanced_table(sample, outputs)
    outputs.warn(sample.notes)


def add_roving(run: Run, answer: RovingAnswer, outputs: Outputs) -> None:
    """Add the plots' dynamics and their moves, and the experiment if the study asks for it."""
    plan = answer.plan
    years = [_year_keys(year, plan.names) for year in plan.years]
    keys = {
        "plots": len(plan.plots.names),
        "candidates": len(plan.xy) - len(plan.plots.names),
        "rovers": plan.rovers,
        **asdict(plan.dynamics),
        "intervals": plan.intervals,
        "moment_phi": plan.moment_phi,
        "moments": plan.moments,
        **years[0],
        "years": years,
    }
    if run.roving.comparisons:
        gains = roving.gains(run, run.roving.comparisons)
        keys["experiment"] = {
            "designs": len(gains),
            "mean_gain": gains.mean(),
            "gain_interval": np.quantile(gains, [0.05, 0.95]),
        }
    outputs.summary["roving"] = keys
    outputs.tables["roving"] = outputs.field_sites["roving"] = roving_table(plan, outputs)
    outputs.warn(plan.notes)


def site_table(plan: SurveyPlan, outputs: Outputs) -> Table:
    """The columns of design.csv."""
    hole = asdict(plan.problem.hole) if plan.problem.hole else {}
    depths = {name: np.full(len(plan.sites), value) for name, value in hole.items()}
    return _site_columns(plan.sites, outputs, after_role=depths)


def balanced_table(sample: BalancedSample, outputs: Outputs) -> Table:
    """The columns of design.csv for a probability sample. A new study of that file finds the weights by them."""
    strata = [sample.strata[number] for number in sample.stratum_of_site]
    population = f"{sample.population} ({sample.size_unit})" if sample.size_unit else sample.population
    of_the_design = {
        "stratum": np.array([stratum.name for stratum in strata], dtype=object),
        "design_weight": np.array([stratum.weight for stratum in strata]),
        "population": np.full(len(strata), population, dtype=object),
    }
    return _site_columns(sample.sites, outputs, after_role=of_the_design)


def roving_table(plan: RovingPlan, outputs: Outputs) -> Table:
    """The columns of roving.csv: the plots of each planned year, along that year's route."""
    tables = []
    for ahead, visit in enumerate(plan.rounds, 1):
        moves = {
            "years_ahead": np.full(len(visit.sites), ahead),
            "moved_from": np.array(visit.moved_from, dtype=object),
        }
        tables.append(_site_columns(visit.sites, outputs, after_role=moves))
    return {column: np.concatenate([table[column] for table in tables]) for column in tables[0]}


def _site_columns(sites: SiteList, outputs: Outputs, after_role: Table) -> Table:
    data_x, data_y = outputs.frame.to_source(sites.xy).T
    return {
        **outputs.coordinates(sites.xy, with_degrees=True),
        "name": np.array(sites.names, dtype=object),
        "role": np.array(sites.roles, dtype=object),
        **after_role,
        "stop": sites.stops,
        "waypoint": np.array(sites.waypoints, dtype=object),
        "data_x": data_x,
        "data_y": data_y,
        "caution": np.array(sites.cautions, dtype=object),
    }


def _add_site_ranking(run: Run, outputs: Outputs) -> None:
    ranked = losses(run)
    if ranked is None:
        return
    samples, loss = ranked
    order = np.argsort(loss)
    columns = {**samples.table.line_columns(samples.lines[order]), "site": samples.site[order], "loss": loss[order]}
    outputs.tables["site_ranking"] = outputs.coordinates(samples.xy[order]) | columns


def _year_keys(year: Year, names: tuple[str, ...]) -> dict[str, Any]:
    moves = [{"from": names[left], "to": names[reached]} for left, reached in zip(year.left, year.reached, strict=True)]
    return {"criterion": year.criterion, "static_criterion": year.static_criterion, "gain": year.gain, "moves": moves}
