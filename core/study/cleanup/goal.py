"""What a study asks of a clean-up: its targets, zones and costs, and the refusal of those that cannot work."""

from dataclasses import dataclass

import shapely

from core.decide.cleanup.plans import CleanupPlan
from core.errors import InputError, Offer
from core.numerals import numeral
from core.study import threshold_unit
from core.study.analytes import limits
from core.study.data import survey
from core.study.measure import ground
from core.study.run import Run


@dataclass(frozen=True)
class CleanupAim:
    """What one analyte must meet, in its own unit."""

    target: float
    limit: float
    fill: float


@dataclass(frozen=True)
class Prices:
    """What turns a plan into a volume and a cost."""

    has_layers: bool
    """Whether a plan's amount is itself a volume."""
    depth: float | None
    """Of flat ground, in metres."""
    area_cost: float | None
    volume_cost: float | None
    sample_cost: float | None
    currency: str

    @property
    def are_given(self) -> bool:
        return bool(self.area_cost or self.volume_cost)

    def volume(self, plan: CleanupPlan) -> float | None:
        """In m³, where it is known."""
        if self.has_layers:
            return plan.amount
        return None if self.depth is None else plan.footprint * self.depth

    def cost(self, plan: CleanupPlan) -> float | None:
        if not self.are_given:
            return None
        return (self.area_cost or 0) * plan.footprint + (self.volume_cost or 0) * (self.volume(plan) or 0)


def why_no_goal(run: Run) -> str:
    """Why the open analyte has nothing to be cleaned up to; empty if it has."""
    if run.cleanup.target is not None:
        return ""
    limit, _ = limits.in_force(run)
    if limit is None:
        return "A clean-up needs a value to reach. Set cleanup.target, or exceedance.thresholds."
    if limit.side == "under":
        return "A clean-up removes high values, and the concern here is with low ones. To plan one, set cleanup.target."
    return ""


def aim(run: Run) -> CleanupAim:
    """The open analyte's target, which is by default its limit."""
    settings = run.cleanup
    threshold_unit.require_convertible(run)
    if reason := why_no_goal(run):
        raise InputError(reason)
    in_force, _ = limits.in_force(run)
    limit = in_force.value if in_force and in_force.side == "over" else None
    target = limit if settings.target is None else settings.target
    assert target is not None
    if settings.fill > target or (settings.fill == target and settings.goal == "mean"):
        raise InputError(
            f"What is put back (cleanup.fill = {numeral(settings.fill)}) is not under the target of "
            f"{numeral(target)}, so no digging can meet it. Lower cleanup.fill, or raise cleanup.target."
        )
    return CleanupAim(target, target if limit is None or settings.goal == "limit" else limit, settings.fill)


def zones_to_meet(run: Run) -> dict[str, shapely.Geometry]:
    """The zones and named polygons whose means must each meet the target; none where the whole ground's must."""
    if not run.cleanup.each_zone or run.cleanup.goal != "mean":
        return {}
    zones = {name: shape for name, shape in ground.shapes(run).items() if name != ground.POLYGON}
    if not zones:
        raise InputError(
            "cleanup.each_zone is on, and the study has no zones. Give it area.zones.file.",
            [Offer("Plan for the whole area", {"cleanup.each_zone": None})],
        )
    return zones


def prices(run: Run) -> Prices:
    """The study's costs, if they can be worked out and any budget has one to go by."""
    settings = run.cleanup
    targets = survey.targets(run)
    stated = Prices(
        has_layers=targets.is_volume,
        depth=settings.depth if targets.is_area and not targets.is_volume else None,
        area_cost=settings.area_cost,
        volume_cost=settings.volume_cost,
        sample_cost=settings.sample_cost,
        currency=run.study.report.currency,
    )
    if stated.volume_cost and not stated.has_layers and stated.depth is None:
        remedy = "Set cleanup.depth." if targets.is_area else "For points, cleanup.area_cost is the cost of one."
        raise InputError(
            f"cleanup.volume_cost needs a volume. {remedy}",
            [Offer("Leave out the cost by volume", {"cleanup.volume_cost": None})],
        )
    if settings.budget is not None and not stated.are_given:
        raise InputError(
            "cleanup.budget needs a cost. Set cleanup.area_cost or cleanup.volume_cost.",
            [Offer("Plan by confidence", {"cleanup.budget": None})],
        )
    return stated
