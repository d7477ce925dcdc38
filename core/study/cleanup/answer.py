"""The answer to: what must be cleaned up?"""

from dataclasses import dataclass, replace

import numpy as np

from core.decide.cleanup.leftovers import Leftovers, leftovers
from core.decide.cleanup.plans import SURE, CleanupPlan, judge_outline, least_for, most_within, plans_for
from core.decide.cleanup.problem import CleanupProblem
from core.decide.cleanup.step_outs import StepOuts, step_outs
from core.errors import listing
from core.study.area.evidence import evidence
from core.study.cleanup.goal import Prices, aim, prices, zones_to_meet
from core.study.cleanup.own_outline import own_parts
from core.study.cleanup.stage import Posed, posed
from core.study.model import stage as model
from core.study.model.fitted import Fitted
from core.study.results.grade import Grade, grade_intervals, grade_map, shows_pattern, with_gaps, with_open_siting
from core.study.run import Run
from core.study.siting import question


@dataclass(frozen=True)
class CleanupAnswer:
    """The plan, among all that a slider can choose."""

    fitted: Fitted
    """The model of the open analyte."""
    problem: CleanupProblem
    plans: tuple[CleanupPlan, ...]
    """From nothing to all."""
    proposed: int
    """The number of the one that the confidence or the budget chooses."""
    own: CleanupPlan | None
    """The user's own outline, which then is the plan."""
    confidence: float
    budget: float | None
    prices: Prices
    leftovers: Leftovers
    unmapped: tuple[str, ...]
    """The analytes that should have been planned for, and cannot be mapped."""
    grade: Grade
    cautions: tuple[str, ...]
    """What must be read with the plan. They are among the notes too."""
    notes: tuple[str, ...]
    further: StepOuts | None = None
    """Of the proposed plan. An early answer has none, nor has a budget that is unlikely to meet the goal."""

    @property
    def proposal(self) -> CleanupPlan:
        return self.plans[self.proposed]

    @property
    def plan(self) -> CleanupPlan:
        return self.own or self.proposal

    @property
    def total(self) -> float:
        """The amount of the plan that digs all."""
        return self.plans[-1].amount

    @property
    def governing(self) -> int:
        """The number of the problem's mean that is least sure to meet its target; under the goal "limit", the first."""
        if self.problem.goal == "limit":
            return 0
        ratios = [
            (after.interval[1] - mean.contaminant.fill) / (mean.contaminant.target - mean.contaminant.fill)
            for after, mean in zip(self.plan.means, self.problem.means, strict=True)
        ]
        return int(np.lexsort((np.negative(ratios), np.array(self.plan.chances)))[0])

    @property
    def saved_cost(self) -> float | None:
        """What the step-outs are expected to save in digging, at the proposal's cost for a unit."""
        cost = self.prices.cost(self.proposal)
        if self.further is None or not cost:
            return None
        return cost * self.further.saving / self.proposal.amount

    @property
    def step_out_cost(self) -> float | None:
        if self.further is None or not self.prices.sample_cost:
            return None
        return self.prices.sample_cost * len(self.further.xy)

    @property
    def step_outs_pay(self) -> bool:
        """Whether they are expected to save more than they cost."""
        return bool(self.saved_cost and self.step_out_cost and self.saved_cost > self.step_out_cost)


def check_cleanup(run: Run) -> None:
    """Refuse the settings of a clean-up that need no fit to be found wrong."""
    aim(run)
    zones_to_meet(run)
    prices(run)
    own_parts(run)


def early_cleanup_answer(run: Run) -> CleanupAnswer:
    """Make the plans and choose one, without judging further samples."""
    settings = run.cleanup
    costs = prices(run)
    parts, outline_notes = own_parts(run)
    stated = posed(run)
    problem = stated.problem
    plans = run.cache(plans_for, problem)
    if settings.budget is None:
        proposed = least_for(plans, settings.confidence)
    else:
        proposed = most_within(plans, np.array([costs.cost(plan) for plan in plans]), settings.budget)
    own = None if parts is None else run.cache(judge_outline, problem, parts)
    grade, cautions = _trust(run, stated)
    return CleanupAnswer(
        fitted=model.fitted(run),
        problem=problem,
        plans=plans,
        proposed=proposed,
        own=own,
        confidence=settings.confidence,
        budget=settings.budget,
        prices=costs,
        leftovers=run.cache(leftovers, problem, own or plans[proposed]),
        unmapped=stated.analytes.unmapped,
        grade=grade,
        cautions=cautions,
        notes=(*cautions, *stated.notes, *outline_notes),
    )


def cleanup_answer(run: Run) -> CleanupAnswer:
    """Make the plan, and judge what further samples would save of it."""
    answer = early_cleanup_answer(run)
    proposal = answer.proposal
    if not proposal.amount or not run.cleanup.step_outs or proposal.confidence < 0.5:
        return answer
    confidence = answer.confidence if answer.budget is None else min(proposal.confidence, SURE)
    further = run.cache(step_outs, answer.problem, confidence=confidence, count=run.cleanup.step_outs, seed=run.seed)
    within_the_plan = replace(
        further, saving=min(further.saving, proposal.amount), if_all_known=min(further.if_all_known, proposal.amount)
    )
    return replace(answer, further=within_the_plan)


def _trust(run: Run, stated: Posed) -> tuple[Grade, tuple[str, ...]]:
    """The grade of the plan, and cautions."""
    verdicts = stated.analytes.verdicts
    unsupported = [name for name, verdict in verdicts.items() if not grade_intervals(verdict).is_supported]
    if unsupported:
        caution = f"The data do not support the map of {listing(unsupported)}, so do not dig by this plan."
        return grade_intervals(verdicts[unsupported[0]]), (caution,)
    weak = evidence(run, aim(run).limit)
    cautions = list(weak.warnings())
    if flat := [name for name, verdict in verdicts.items() if not shows_pattern(verdict)]:
        cautions.append(
            f"The map of {listing(flat)} shows next to no pattern, so the plan says how much to dig and hardly where. "
            "Take more samples first."
        )
    causes = dict.fromkeys(cause for verdict in verdicts.values() for cause in grade_map(verdict).causes)
    grade = Grade("approximate" if causes else "firm", tuple(causes))
    if question.is_open(run, model.fitted(run)):
        grade = with_open_siting(grade)
        cautions.append(
            question.asking(
                "The sites are bunched, and it is not known why. If they were not aimed at suspected trouble, the plan "
                "is less sure than it says. Say how the sites were chosen (data.siting)."
            )
        )
    return with_gaps(grade, borrowed=weak.is_borrowed, high_limits=weak.high_limits.are_material), tuple(cautions)
