"""What to do next: the same on a report's first page, on the Summary tab and in a presentation."""

from core.errors import counted, listing
from core.study.area.evidence import Evidence
from core.study.design.answer import DesignAnswer, RovingAnswer
from dashboard.findings.answers import design_sentence
from dashboard.findings.balanced import sample_sentence
from dashboard.findings.numbers import money, percent
from dashboard.findings.surprises import place_of
from dashboard.findings.time import site_noun
from dashboard.report import decisions
from dashboard.report.briefing import Briefing
from dashboard.report.cleanup import cleanup_steps


def next_steps(briefing: Briefing) -> list[str]:
    """Word each step that the answers call for. There is always one."""
    steps = []
    if briefing.surprises:
        noun = site_noun(briefing.study.data.site)
        places = listing((place_of(surprise, noun) for surprise in briefing.surprises), 4)
        steps.append(f"Check what was recorded at {places}, and sample there again.")
    steps += decisions.steps(briefing)
    steps += cleanup_steps(briefing)
    if briefing.example_limit:
        steps.append("Settle the limit that applies before any decision is based on an area.")
    if briefing.area and briefing.area.siting_is_open:
        steps.append("Find out whether the sites were aimed at suspected trouble: the answer narrows the ranges.")
    if step := _about_rising_sites(briefing):
        steps.append(step)
    if briefing.roving and briefing.includes("design"):
        steps.append(roving_words(briefing.roving))
    if briefing.area and briefing.includes("area"):
        steps += _about_weak_evidence(briefing, briefing.area.evidence)
    if step := _about_more_samples(briefing):
        steps.append(step)
    if briefing.area and briefing.includes("area") and any(volume.notes for volume in briefing.area.volumes[:1]):
        steps.append("Find out how deep it goes: the volume is open at depth.")
    if len(briefing.samples.surveys) < 2 and briefing.samples.top is None:
        steps.append("Repeat the survey to learn whether anything is changing: one survey cannot show that.")
    if not steps and briefing.samples.top is not None:
        return ["Confirm the map with a few more holes before any ground is dug or signed off."]
    return steps or ["Sample the same sites again in the next survey, so that a change can be followed."]


def _about_weak_evidence(briefing: Briefing, evidence: Evidence) -> list[str]:
    steps = []
    if evidence.left_out_high_sites and not briefing.weighted:  # whose sites must be left to chance
        steps.append(f"Sample again the sites that were {briefing.state} when they were last sampled.")
    if evidence.high_limits.are_material and briefing.has_limit:
        steps.append("Ask the laboratory for detection limits below the limit.")
    return steps


def _about_rising_sites(briefing: Briefing) -> str:
    rows = briefing.overview.rows if briefing.overview and briefing.includes("analytes") else ()
    rising_analytes = [row for row in rows if row.readings and row.readings.trends.count("rising")]
    if len(rising_analytes) > 1:
        return "Keep sampling wherever an analyte is rising, and look for the cause."
    view = briefing.time
    if view is None or not briefing.includes("time"):
        return ""
    rising = [site.site for site in view.trends.sites if site.trend == "rising"]
    if not rising:
        return ""
    which = f"the rising {view.noun}" if len(rising) == 1 else f"the {len(rising):,} rising {view.noun}s"
    return f"Keep sampling {which} ({listing(rising, 4)}), and look for the cause."


def _about_more_samples(briefing: Briefing) -> str:
    if briefing.design and briefing.includes("design"):
        return "Carry out the next survey. " + design_words(briefing, briefing.design).replace("These ", "Its ", 1)
    if briefing.balanced and briefing.includes("design"):
        return f"Carry out the next survey. {sample_sentence(briefing.balanced)}"
    if briefing.weighted:
        return "Before acting on any one place, sample it: the survey describes the population as a whole."
    if briefing.map and not briefing.supports("map"):
        return "Take more samples, spread over the whole area, before acting on any one place."
    area = briefing.area
    if area and briefing.has_limit and briefing.includes("area") and area.at_limit.classes["uncertain"]:
        unclear = area.measure.roughly(area.at_limit.classes["uncertain"])
        return f"Before acting on any one place, sample it: {unclear} may or may not be {briefing.state}."
    return ""


def design_words(briefing: Briefing, design: DesignAnswer) -> str:
    """Word the next survey's worth and its cost."""
    words = design_sentence(design.plan, design.worth, design.goal)
    if design.cost:
        each, total = (money(cost, briefing.study.report.currency, 12) for cost in (design.cost_per_site, design.cost))
        words += f" At {each} a site, the survey costs {total}."
    if design.goal == "threshold" and briefing.example_limit:
        words += " They aim at the example limit."
    return words


def roving_words(roving: RovingAnswer) -> str:
    """Word next year's moves of the plots."""
    year = roving.plan.years[0]
    plots = counted(len(roving.plan.plots.names), "plot")
    if not len(year.left):
        return f"Keep all {plots} where they are next year."
    return f"Move {len(year.left)} of the {plots} next year: that cuts the map's variance by {percent(year.gain)}."
