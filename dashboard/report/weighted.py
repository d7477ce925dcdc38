"""A probability survey in the report and on the Summary tab: the findings that lead, and their section."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from core.study.results.grade import Grade
from core.study.weighted.answer import WeightedAnswer
from dashboard.findings import weighted
from dashboard.findings.answer_block import KeyNumber
from dashboard.findings.key_numbers import difference_number, weighted_number
from dashboard.findings.subject import during, from_to
from dashboard.report.briefing import Briefing
from dashboard.report.content import Block, Figure, Prose
from dashboard.report.finding import FindingWords
from dashboard.report.page_tables import tables_of
from dashboard.report.paper import charts
from dashboard.report.paper.drawing import Drawing
from dashboard.report.wording.found import mean_number

TITLE = "What does the probability survey show?"
OF_THE_LAND = ("found", "area", "where", "change", "time")
"""The findings and sections that come from the map, and give way to the weighted ones."""


def wordings(briefing: Briefing, answer: WeightedAnswer) -> dict[str, tuple[str, FindingWords]]:
    """Give the question and the words of each weighted finding in the author's sections, by key."""
    meaning = weighted.meaning_sentence(answer)
    by_key = {}
    if briefing.includes("area"):
        caveat = f"{briefing.example_limit} {meaning}".strip()
        question = (
            f"How much is {answer.side} an example limit?" if answer.is_example else f"How much is {briefing.state}?"
        )
        by_key["weighted-share"] = (
            question,
            FindingWords(weighted.share_sentence(answer), caveat, number=weighted_number(answer)),
        )
    if briefing.includes("found"):
        by_key["weighted-mean"] = (
            "What was found?",
            FindingWords(weighted.mean_sentence(answer), number=_mean_number(answer)),
        )
    if answer.is_example:  # a share does not lead where nobody has set its limit
        by_key = dict(reversed(by_key.items()))
    elif briefing.includes("area"):
        by_key["weighted-zones"] = "Where is it?", FindingWords(weighted.zones_sentence(answer))
    if briefing.includes("change"):
        by_key["weighted-change"] = (
            "What changed?",
            FindingWords(weighted.change_sentence(answer), number=_change_number(answer)),
        )
    return {key: (asked, wording) for key, (asked, wording) in by_key.items() if wording.sentence}


def _mean_number(answer: WeightedAnswer) -> KeyNumber | None:
    return mean_number(answer.figures.mean, weighted.subject_of(answer).unit) if weighted.has_mean(answer) else None


def _change_number(answer: WeightedAnswer) -> KeyNumber | None:
    change = answer.whole.change
    if change is None or not weighted.has_mean(answer) or not np.isfinite(change.mean.interval).all():
        return None
    unit = weighted.subject_of(answer).unit_of_change
    label = f"mean, {from_to(answer.compared or ())}"
    return difference_number(change.mean, change.mean.tendency, unit=unit, label=label)


def named_grades(briefing: Briefing, answer: WeightedAnswer) -> dict[str, Grade]:
    """The grades of the weighted findings, by what a reader calls each."""
    grades = {}
    if briefing.includes("area"):
        grades["the weighted share"] = answer.grade()
    if briefing.includes("found") and weighted.has_mean(answer):
        grades["the weighted mean"] = answer.mean_grade
    if briefing.includes("change") and answer.change_grade:
        grades["the weighted change"] = answer.change_grade
    return grades


def distribution_figure(answer: WeightedAnswer) -> Figure:
    """Prepare the curve of the weighted distribution."""
    caption = (
        f"The weighted distribution of {weighted.population(answer)}{during(answer.survey)}. The band is the 90% "
        "interval at each value, and the dashed line counts every site alike."
    )
    return Figure(caption, Drawing(partial(charts.distribution, answer), 2.8))


def blocks(briefing: Briefing, answer: WeightedAnswer) -> Iterator[Block]:
    """Yield the section of the weighted figures."""
    findings = wordings(briefing, answer)
    for _, wording in findings.values():
        yield Prose(wording.words, "lead")
    if findings.keys() - {"weighted-change"}:
        of_what = f"of {weighted.population(answer)}{during(answer.survey)}"
        yield from tables_of(weighted.zone_table(answer), f"The weighted figures {of_what}, with 90% intervals.")
        if weighted.has_mean(answer):
            yield distribution_figure(answer)
    if briefing.includes("change") or briefing.includes("time"):
        yield from tables_of(weighted.survey_table(answer), "The weighted figures of each survey.")
    if "weighted-change" in findings:
        yield from tables_of(weighted.change_table(answer), weighted.change_caption(answer))
    if findings:
        yield from (Prose(note, "small") for note in answer.notes)


def land_warning(briefing: Briefing, answer: WeightedAnswer, section: str) -> Prose:
    """What opens a section whose figures come from the map. The first page does not grade those, so it does."""
    grade = briefing.grades.get("mean" if section == "found" else section)
    graded = f" Those from the map are {grade.level}." if grade and grade.level != "firm" else ""
    return Prose(weighted.land_sentence(answer) + graded)
