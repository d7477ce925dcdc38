"""A section of the report for each question that the study answers. Each opens with its finding."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from core.errors import counted
from core.explore.site_trends import FALSE_DISCOVERIES
from core.ingest.times.periods import spoken
from core.study.time import site_trends
from dashboard.findings import answers, tables, time
from dashboard.findings.class_shares import class_table
from dashboard.findings.design import detection_sentence
from dashboard.findings.numbers import censored_sign, number, p_value
from dashboard.findings.subject import during, from_to
from dashboard.findings.volume import layer_table, layers_sentence
from dashboard.report import analytes, next_steps, next_survey, siting
from dashboard.report.briefing import Briefing
from dashboard.report.cleanup import cleanup_blocks
from dashboard.report.compliance import compliance_blocks, management_blocks
from dashboard.report.content import Block, Figure, Prose, Sliders, TextTable
from dashboard.report.finding import Finding
from dashboard.report.news import news_blocks
from dashboard.report.page_tables import tables_of
from dashboard.report.wording.course import time_agrees
from dashboard.views.area import AreaView
from dashboard.views.time import TimeView

_MOST_ROWS = 40
_WITHHELD = "The model's own figures are in the result files, and should not be quoted."


@dataclass(frozen=True)
class Material:
    """What the sections are written from."""

    briefing: Briefing
    findings: Mapping[str, Finding]
    figures: Mapping[str, Figure]

    def lead(self, key: str) -> Iterator[Block]:
        """Yield the finding with that key, if there is one."""
        if key in self.findings:
            yield Prose(self.findings[key].words, "lead")

    def figure(self, name: str) -> Iterator[Block]:
        """Yield the figure of that name, if there is one."""
        if name in self.figures:
            yield self.figures[name]


def _compliance(material: Material) -> Iterator[Block]:
    briefing = material.briefing
    if briefing.compliance and briefing.verdict_map:
        yield from material.lead("compliance")
        yield from compliance_blocks(briefing.compliance, briefing.verdict_map)


def _cleanup(material: Material) -> Iterator[Block]:
    answer = material.briefing.cleanup
    if answer is None:
        return
    yield from material.lead("cleanup")
    yield from cleanup_blocks(answer, material.figures) if answer.grade.is_supported else [Prose(_WITHHELD)]


def _management(material: Material) -> Iterator[Block]:
    briefing = material.briefing
    if briefing.management and briefing.management_map:
        yield from material.lead("management")
        yield from management_blocks(briefing.management, briefing.management_map)


def _found(material: Material) -> Iterator[Block]:
    briefing = material.briefing
    yield from material.lead("found")
    if not briefing.has_limit:
        yield from material.lead("where")
    if briefing.class_shares and briefing.supports("area"):
        yield from tables_of(class_table(briefing.class_shares), "The share of each class, with 90% intervals.")
    surveys = briefing.samples.surveys
    if len(surveys) > 1:
        span = f"{len(surveys)} surveys, from {spoken(surveys[0])} to {spoken(surveys[-1])}"
        words = f"The study has {counted(len(briefing.samples), 'sample')} in {span}."
        if briefing.fitted and briefing.fitted.uses_history and briefing.map:
            words += " The map draws on all of them."
        yield Prose(words)
    has_map = briefing.supports("map") and "prediction" in material.figures
    yield from material.figure("prediction" if has_map else "samples")


def _area(material: Material) -> Iterator[Block]:
    briefing = material.briefing
    area = briefing.area
    if area is None:
        return
    yield from material.lead("area")
    if "where" in material.findings and not area.is_example:
        yield Prose(material.findings["where"].headline, "lead")
    if not briefing.supports("area"):
        yield Prose(_WITHHELD)
        return
    at_limit = area.at_limit
    subject = area.subject
    is_set = bool(briefing.run.exceedance.thresholds)
    state = subject.state(area.threshold, area.side, brief=is_set)
    yield Prose(answers.samples_sentence(at_limit.sampled, at_limit.cause, at_limit.extent.share, state=state))
    if briefing.supports("map"):
        facts = " ".join(tables.area_facts(at_limit, area.ground, subject, side=area.side, confidence=area.confidence))
        yield Prose(facts if is_set else facts.replace(f"{area.side} the limit", state))
        yield from material.figure("probability")
        yield from material.figure("classes")
    if len(area.curve.levels) > 1:
        yield Sliders("area")
    zone_table = tables.zone_table(area.exceeded, area.ground, subject, side=area.side)
    yield from tables_of(zone_table, _zone_caption(briefing, area))
    if area.volumes:
        by_layer = layer_table(area.volumes[0], at_limit, area.ground, subject=subject, side=area.side)
        yield Prose(layers_sentence(area.volumes[0]))
        yield from tables_of(by_layer, f"By layer: {subject.quantity}{during(area.fitted.survey)}.")
    if briefing.supports("map"):
        for name in ("slices", "section", "clean"):
            yield from material.figure(name)
    yield from siting.blocks(briefing)


def _zone_caption(briefing: Briefing, area: AreaView) -> str:
    if area.is_example:
        heading = "At the example limit"
    elif not briefing.run.exceedance.thresholds:
        heading = "In figures"
    else:
        heading = "At the study's own limits" if len(area.exceeded) > 1 else "At the study's own limit"
    caption = f"{heading}: {area.subject.quantity}{during(area.fitted.survey)}"
    if not area.at_limit.zones:
        return f"{caption}."
    if briefing.supports("map"):
        return f"{caption}, by zone."
    return f"{caption}, by zone. The data do not support comparing the zones."


def _change(material: Material) -> Iterator[Block]:
    briefing = material.briefing
    answer = briefing.change
    if answer is None:
        return
    yield from material.lead("change")
    if not briefing.supports("change"):
        yield Prose(_WITHHELD)
        return
    changed = answer.changed
    if changed.dropped:
        yield Prose(changed.dropped)
    if briefing.shows_places:
        words = answers.places_changed_sentence(changed, answer.smallest, answer.confidence)
        if answer.smallest:
            words += f" Changes under {number(answer.smallest)} {answers.change_unit(changed)} are not counted."
        yield Prose(words)
        yield from material.figure("change")
    caption = f"The change from {from_to(changed.surveys)}, with 90% intervals."
    if briefing.fitted and changed.fitted.covariance is not briefing.fitted.covariance:
        caption += " The change has a model of its own, so its means can differ from the map's."
    yield from tables_of(tables.change_table(changed), caption)


def _time(material: Material) -> Iterator[Block]:
    view = material.briefing.time
    if view is None:
        return
    yield from material.lead("time")
    if material.briefing.supports("time"):
        yield from _area_through_time(material, view)
    if view.trends.sites:
        yield from _sites_through_time(material, view)


def _area_through_time(material: Material, view: TimeView) -> Iterator[Block]:
    course = view.course
    sentences = []
    has_own_figures = not time_agrees(material.briefing, view)  # which the finding then leaves out
    if has_own_figures:
        sentences.append("These figures come from the model of all surveys, and can differ from the map's.")
    if has_own_figures and not view.limit_is_example:
        sentences.append(time.course_sentence(course, course.number_of(view.threshold)))
    if has_own_figures or not view.limit_is_example:  # else the finding gives the means already
        sentences.append(time.mean_sentences(course))
    if course.centre and course.centre.is_clear:
        sentences.append(time.centre_sentence(course))
    if view.dropped:
        sentences.append(view.dropped)
    yield Prose(" ".join(sentences))
    yield from material.figure("course")
    if material.briefing.shows_places:
        yield from material.figure("surveys")
    yield Sliders("time")
    caption = "The slope of a straight line through all surveys, with its 90% interval."
    if view.limit_is_example:
        caption += " The limit is only an example."
    yield from tables_of(time.slope_table(course, view.threshold), caption)


def _sites_through_time(material: Material, view: TimeView) -> Iterator[Block]:
    noun = view.noun
    yield Prose(f"Each {noun}'s own trend", "heading")
    yield Prose(f"About {FALSE_DISCOVERIES:.0%} of the {noun}s that are called rising or falling may be so by chance.")
    yield from material.figure("trends")
    rows = _rising_rows(material.briefing)
    if not rows:
        return
    unit = material.briefing.samples.unit
    in_unit = f" ({unit})" if unit else ""
    header = noun.capitalize(), "Visits", f"Latest{in_unit}", f"Rise per {view.trends.per}{in_unit}", "p-value"
    caption = f"The rising {noun}s."
    if len(rows) > _MOST_ROWS:
        caption += f" These are the clearest {_MOST_ROWS} of {len(rows):,}."
    yield TextTable(caption, header, tuple(rows[:_MOST_ROWS]))
    yield from material.figure("rising")


def _rising_rows(briefing: Briefing) -> list[tuple[str, ...]]:
    samples = briefing.samples
    rows: list[tuple[str, ...]] = []
    for site in site_trends.sites(briefing.run):
        trend = site.trend
        if trend is None or trend.trend != "rising":
            continue
        last = site.rows[-1]
        sign = censored_sign(samples.non_detect[last], samples.above[last])
        latest = f"{sign}{number(samples.value[last], 5)}{during(samples.survey[last])}"
        slope = number(trend.slope, 2) if math.isfinite(trend.slope) else "hidden by non-detects"
        rows.append((site.name, f"{trend.samples:,}", latest, slope, p_value(trend.p_value)))
    return rows


def _analytes(material: Material) -> Iterator[Block]:
    briefing = material.briefing
    if briefing.analytes:
        yield from material.lead("analytes")
        yield from analytes.blocks(briefing.analytes, briefing.backdrop)


def _design(material: Material) -> Iterator[Block]:
    briefing = material.briefing
    if design := briefing.design:
        yield Prose(next_steps.design_words(briefing, design), "lead")
        words = detection_sentence(design.plan, design.worth, design.goal)
        if briefing.map and not briefing.supports("map"):
            words += " The plan rests on a pattern that is poorly known."
        if not design.cost_per_site:
            words += " No cost per site has been given."
        yield Prose(words.strip())
        yield from material.figure("design")
        yield from next_survey.design_blocks(briefing.run, design.plan)
    if briefing.balanced:
        yield from next_survey.balanced_blocks(briefing.run, briefing.balanced, material.figure("design"))
    if roving := briefing.roving:
        yield Prose(next_steps.roving_words(roving), "lead")
        yield from next_survey.roving_blocks(briefing.run, roving.plan, briefing.backdrop)


SECTIONS: Mapping[str, Callable[[Material], Iterator[Block]]] = {
    "news": lambda material: news_blocks(material.briefing),
    "compliance": _compliance,
    "cleanup": _cleanup,
    "management": _management,
    "found": _found,
    "area": _area,
    "change": _change,
    "time": _time,
    "analytes": _analytes,
    "design": _design,
}
