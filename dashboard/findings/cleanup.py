"""A clean-up in words and tables, for its tab, Summary and the report."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from markupsafe import Markup

from core.decide.cleanup.plans import SURE, CleanupPlan
from core.decide.cleanup.problem import MeanToLower
from core.errors import counted, listing
from core.study.cleanup.answer import CleanupAnswer
from core.study.cleanup.keys import part_rows
from dashboard.findings import markup
from dashboard.findings.numbers import (
    WHOLE_GROUND,
    AmountFormat,
    GroundKind,
    estimate,
    ground_of,
    joined,
    money,
    number,
    percent,
    span,
    with_unit,
    within,
)
from dashboard.findings.subject import Subject, capital, spelt

TRACK_RECORD = {
    "mean": "In trials, plans that were 90% sure met their goal in 88% to 100% of surveys, by the kind of ground.",
    "limit": "The confidence holds for each place, and not for all at once, so some ground over the limit may stay.",
}
CONFIRM = "Confirm the clean-up by sampling after the digging."
UNSUPPORTED = "The data do not support a plan of what to dig."
_MOST_NAMED_ANALYTES = 4


def sure(chance: float) -> str:
    """Write a chance rounded down, so that 89.6% does not pass for 90%, and never as a certainty."""
    if chance >= SURE:
        return "over 99%"
    return f"{math.floor(100 * chance + 1e-6)}%" if chance >= 0.01 else "under 1%"


@dataclass(frozen=True)
class PlanWords:
    """Words for the plans of one answer."""

    answer: CleanupAnswer

    @cached_property
    def ground(self) -> GroundKind:
        return ground_of(self.answer.problem.parcels.targets)

    @cached_property
    def amount(self) -> AmountFormat:
        """Writes what is dug. Its unit suits the proposal, which can be a small part of the ground."""
        answer = self.answer
        return AmountFormat.of(max(answer.proposal.amount, answer.total / 20), self.ground)

    def cost(self, amount: float | None, digits: int = 3) -> str:
        return money(amount, self.answer.prices.currency, digits)

    def sentence(self, plan: CleanupPlan, *, brief: bool = False) -> str:
        """Say what a plan digs and what that achieves. In brief, without its parts or a mean that is not its goal."""
        if self.answer.problem.goal == "mean":
            outcome = self._of_means(plan)
        else:
            outcome = self._of_limit(plan) if brief else f"{self._of_limit(plan)} {self._fall(plan, 0)}"
        sentence = f"{self._size(plan, brief=brief)} {outcome}"
        if self.answer.unmapped:
            sentence += f" This gives no assurance for {listing(self.answer.unmapped, _MOST_NAMED_ANALYTES)}."
        return sentence

    def _size(self, plan: CleanupPlan, *, brief: bool) -> str:
        answer = self.answer
        is_own = plan is answer.own
        if not plan.amount:
            if is_own:
                return "Your outline removes nothing."
            return "No digging is needed." if plan.confidence >= answer.confidence else "Nothing is dug."
        share = percent(plan.amount / answer.total)
        if self.ground == "points":
            words = f"{'Your outline removes' if is_own else 'Remove'} {self.amount(plan.amount)} ({share} of them)"
        else:
            whole = "the area" if self.ground == "area" else "the ground"
            words = f"{'Your outline digs' if is_own else 'Dig'} {self.amount(plan.amount)} ({share} of {whole})"
            words += "" if brief else self._extent(plan)
        cost = answer.prices.cost(plan)
        return f"{words}." if cost is None else f"{words}, for about {self.cost(cost)}."

    def _extent(self, plan: CleanupPlan) -> str:
        prices = self.answer.prices
        words = f" in {counted(len(plan.parts), 'part')}"
        if prices.has_layers:
            depths = [part.depth for part in plan.parts]
            deep = span((min(depths), max(depths))) if min(depths) < max(depths) else number(depths[0])
            area = AmountFormat.of(plan.footprint, "area")(plan.footprint)
            return f"{words}, {deep} m deep, on {area}"
        if prices.depth:
            return f"{words}: {number(prices.volume(plan))} m³ at a depth of {number(prices.depth)} m"
        return words

    def _of_means(self, plan: CleanupPlan) -> str:
        problem = self.answer.problem
        if len(problem.means) == 1:
            first = problem.contaminants[0]
            target = with_unit(first.target, first.unit, 8)
            return f"{self._fall(plan, 0)} Its chance of being under the target of {target} is {sure(plan.confidence)}."
        names = self._names()
        which = f"the mean of {names} meets" if len(problem.contaminants) == 1 else f"the means of {names} all meet"
        where = " in every zone" if problem.zones else ""
        target = "their targets" if len(problem.contaminants) > 1 else f"the target of {self._limit('target')}"
        chance = f"The chance that {which} {target}{where} is {sure(plan.confidence)}."
        return f"{chance} {self._fall(plan, self.answer.governing)}"

    def _of_limit(self, plan: CleanupPlan) -> str:
        problem = self.answer.problem
        limit = self._limit("limit") if len(problem.contaminants) == 1 else f"the limits of {self._names()}"
        left = int(plan.measured_left.sum())
        if left:
            stay = "stays" if left == 1 else "stay"
            words = f"Of {counted(len(problem.measured), 'sample')} over {limit}, {left:,} {stay} in the ground."
        elif plan.confidence < 0.5:
            words = f"Ground that is likely over {limit} is left."
        elif (plan.dug >= 0.5).all():
            words = "No mapped ground is left."
        else:
            words = f"Each place that is left is {_at_least(plan.confidence)} sure not to be over {limit}"
            words += ", and every sample over that is removed." if len(problem.measured) else "."
        return words

    def _limit(self, which: str) -> str:
        first = self.answer.problem.contaminants[0]
        return with_unit(first.target if which == "target" else first.limit, first.unit, 8)

    def _names(self) -> str:
        contaminants = self.answer.problem.contaminants
        if len(contaminants) == 1:
            return Subject.of(self.answer.fitted).quantity
        if len(contaminants) > _MOST_NAMED_ANALYTES:
            return f"{len(contaminants)} analytes"
        return joined([spelt(contaminant.name) for contaminant in contaminants])

    def mean_name(self, mean: MeanToLower) -> str:
        """Such as "the mean of lead in Yard"."""
        name = Subject.named(mean.contaminant.name, mean.contaminant.unit, self.answer.fitted.transform.kind).name
        return "the mean" + (f" of {name}" if name else "") + (f" in {mean.zone}" if mean.zone else "")

    def _fall(self, plan: CleanupPlan, number_of_mean: int) -> str:
        mean = self.answer.problem.means[number_of_mean]
        before = self.answer.plans[0].means[number_of_mean]
        after = plan.means[number_of_mean]
        name = capital(self.mean_name(mean))
        if within(before.value, after.interval) == within(after.value, after.interval):
            return f"{name} is about {estimate(after, mean.contaminant.unit)}."
        verb = "falls" if after.value < before.value else "rises"
        unit = mean.contaminant.unit
        return f"{name} {verb} from about {within(before.value, before.interval, unit)} to {estimate(after, unit)}."

    def caveat(self) -> str:
        """What must be read with the chosen plan."""
        answer = self.answer
        words = list(answer.cautions)
        if answer.own and answer.own.confidence < answer.confidence:
            words.append(f"Your outline falls short of being {percent(answer.confidence)} sure to meet the goal.")
        elif answer.plan.confidence < 0.5:
            words.append("What the budget pays for is unlikely to meet the goal.")
        parcels = answer.problem.parcels
        floor = parcels.bottom.max()
        if parcels.has_depth and any(part.depth >= floor for part in answer.plan.parts):
            words.append(f"The digging reaches the bottom of the map, at {number(floor)} m, and may have to go deeper.")
        return " ".join(words)

    def facts(self) -> list[str]:
        """What the chosen plan leaves behind and digs needlessly, and how it compares."""
        answer = self.answer
        problem = answer.problem
        plan = answer.plan
        is_single = len(problem.contaminants) == 1
        over = f"over {self._limit('limit')}" if is_single else "over a limit"
        left = answer.leftovers.left_over
        facts = [f"Likely to be left behind {over}: {self.amount(left.value, left.interval)}."]
        if plan.amount:
            clean = answer.leftovers.clean_dug
            share = percent(clean.value / plan.amount)
            facts.append(f"Not {over}, and dug with the rest: {self.amount(clean.value, clean.interval)}, or {share}.")
        if plan.measured_left.any():
            labels = np.array(problem.measured.labels)[plan.measured_left]
            of_all = f"{len(labels):,} of {len(problem.measured):,}"
            facts.append(f"Samples {over} that stay in the ground: {of_all} ({'; '.join(labels[:3])}")
            facts[-1] += "; and others)." if len(labels) > 3 else ")."
        if answer.own:
            proposal = answer.proposal
            cost = answer.prices.cost(proposal)
            price = "" if cost is None else f" for about {self.cost(cost)}"
            digs = f"{self.amount(proposal.amount)}{price}"
            facts.append(f"The proposed outline digs {digs}, and is {sure(proposal.confidence)} sure.")
        elif plan.parts and problem.least_patch:
            least = AmountFormat.of(problem.least_patch, "area")(problem.least_patch)
            facts.append(f"The outline is tidied to parts of at least {least}, and the figures are its own.")
        return facts

    def further_samples(self) -> str:
        """What step-outs would save of the proposed plan; empty where none were judged."""
        answer = self.answer
        further = answer.further
        if further is None:
            return ""
        dug = answer.proposal.amount
        known = f"If every value were known, about {self.amount(further.if_all_known)} would do"
        known += f" in place of the proposed {self.amount(dug)}."
        if further.if_all_known > 0.99 * dug:
            return "Even if every value were known, no less would do."
        if not len(further.xy):
            return known
        noun = "hole" if answer.problem.parcels.has_depth else "sample"
        sites = f"{counted(len(further.xy), f'more {noun}')} along its edge"
        if further.saving < 0.01 * dug and not answer.step_outs_pay:
            return f"{known} But {sites} would save next to none of that digging."
        saved = f"{self.amount(float(f'{further.saving:.2g}'))} ({percent(further.saving / dug)})"
        words = f"{known} On average, {sites} would save roughly {saved}"
        if answer.saved_cost is None:
            return f"{words}."
        words += f", which costs {self.cost(answer.saved_cost, 2)} to dig."
        if answer.step_out_cost:
            verdict = "should pay for themselves" if answer.step_outs_pay else "would not pay for themselves"
            words += f" At {self.cost(answer.step_out_cost, 6)} they {verdict}."
        return words

    def means_table(self) -> Markup:
        """Each mean before and after; nothing where there is only one."""
        answer = self.answer
        means = answer.problem.means
        if len(means) == 1:
            return Markup()
        is_for_means = answer.problem.goal == "mean"
        rows = []
        for index, mean in enumerate(means):
            contaminant = mean.contaminant
            row = [
                spelt(contaminant.name),
                mean.zone or WHOLE_GROUND[self.ground],
                with_unit(contaminant.target, contaminant.unit, 8),
                estimate(answer.plans[0].means[index]),
                estimate(answer.plan.means[index]),
            ]
            rows.append([*row, sure(answer.plan.chances[index])] if is_for_means else row)
        header = ["Analyte", "Ground", "Target" if is_for_means else "Limit", "Mean now", "Mean afterwards"]
        return markup.table([*header, "Chance under it"] if is_for_means else header, rows, left=2)

    def parts_table(self) -> Markup:
        """Each part's size, depth and cost, and their sums; nothing where there are none."""
        rows = part_rows(self.answer)
        if not rows:
            return Markup()
        currency = self.answer.prices.currency
        titles = {
            "area_m2": "Area (m²)",
            "depth_m": "Depth (m)",
            "volume_m3": "Volume (m³)",
            "cost": f"Cost ({currency})" if currency else "Cost",
        }
        keys = [key for key in titles if rows[0][key] is not None]
        lines = [[str(row["part"]), *(_whole(row[key]) for key in keys)] for row in rows]
        if len(rows) > 1:
            lines.append(["All", *("" if key == "depth_m" else _whole(sum(row[key] for row in rows)) for key in keys)])
        return markup.table(["Part", *(titles[key] for key in keys)], lines)


def _at_least(chance: float) -> str:
    return sure(chance) if chance >= SURE else f"at least {sure(chance)}"


def _whole(amount: float) -> str:
    """A size to the unit, as a contractor will find it in the file, or to three digits if it is small."""
    return f"{amount:,.0f}" if amount >= 100 else number(amount)
