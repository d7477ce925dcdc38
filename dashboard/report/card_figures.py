"""Which figure and which badge each finding's card gets."""

from core.study.analytes.overview import Row
from core.study.results.grade import Grade
from dashboard.findings.badges import GRADE_COLOURS
from dashboard.findings.weighted import has_mean
from dashboard.report.briefing import Briefing
from dashboard.report.finding import Badge, CardFigure, FindingWords
from dashboard.report.layers import is_mappable

_MEASURED = Badge("From the samples", "#44546a")
_TO_CHECK = Badge("Check first", GRADE_COLOURS["not supported"])
_GRADED_AS = {"found": "mean", "where": "map", "compliance": "mean", "management": "map"}


def badge(key: str, wording: FindingWords, briefing: Briefing) -> Badge:
    """Give a finding the grade that results.json has for its answer."""
    if key == "surprise":
        return _TO_CHECK
    grade = None if wording.is_measured else _grade(key, briefing)
    return _MEASURED if grade is None else Badge(grade.level.capitalize(), GRADE_COLOURS[grade.level])


def _grade(key: str, briefing: Briefing) -> Grade | None:
    answer = briefing.weighted
    if answer and key == "weighted-share":
        return answer.grade()
    if answer and key == "weighted-zones":  # a zone has only a part of the sites on which the whole is graded
        return Grade("approximate", ("wide",)) if answer.grade().is_supported else answer.grade()
    if answer and key == "weighted-mean":
        return answer.mean_grade if has_mean(answer) else answer.grade()
    if answer and key == "weighted-change":
        return answer.change_grade
    if key == "found" and briefing.class_shares:
        return briefing.grades.get("area")
    return briefing.grades.get(_GRADED_AS.get(key, key))


def figure(key: str, briefing: Briefing) -> CardFigure | None:
    """Choose a card's figure, which shows no more than the data support; None for a card of words alone."""
    if key == "compliance" and briefing.verdict_map:
        return "compliance"
    if key == "management" and briefing.management_map:
        return "management"
    if key == "cleanup":
        return "cleanup" if briefing.supports("cleanup") else None
    if key == "weighted-mean" and briefing.weighted and has_mean(briefing.weighted):
        return "distribution"
    if key.startswith("weighted-"):
        return "samples" if key == "weighted-share" else None
    if key == "surprise":
        return "samples"
    if key == "time" and briefing.supports("time"):
        return "surveys" if briefing.shows_places else "course"
    if key == "change":
        return "change" if briefing.supports("change") and briefing.shows_places else None
    if key == "analytes" and worst_analyte(briefing):
        return "analyte"
    if briefing.supports("map"):
        return _of_the_model(key, briefing)
    # Where the data support no map, one card shows the samples, and the others nothing.
    card_of_samples = "where" if briefing.map and not briefing.shown_samples.non_detect.all() else "found"
    return "samples" if key == card_of_samples and not briefing.surprises else None


def _of_the_model(key: str, briefing: Briefing) -> CardFigure:
    if key == "area" and briefing.supports("area"):
        return "probability"
    if key == "where" and briefing.has_limit and briefing.supports("area"):
        return "classes"
    return "prediction"


def worst_analyte(briefing: Briefing) -> Row | None:
    """Find the analyte whose map the card of analytes shows."""
    analytes = briefing.overview.rows if briefing.overview else ()
    return next((analyte for analyte in analytes if analyte.mapped and is_mappable(analyte.mapped)), None)
