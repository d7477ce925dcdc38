"""The one statement of trust: which answers are firm, which are not, and what would firm them up."""

from collections.abc import Mapping

from core.study.model.by_hand import set_by_hand
from core.study.results.grade import Grade
from core.study.schema import plain
from core.study.weighted.sample import offer_notes
from dashboard.findings.doubts import CAUSES, MORE_SAMPLES
from dashboard.findings.numbers import joined
from dashboard.report import weighted
from dashboard.report.briefing import Briefing

_LABELS = {"firm": "Firm:", "approximate": "Only approximate:", "not supported": "Not supported by the data:"}
_MOST_REASONS = 3


def statement(briefing: Briefing) -> list[tuple[str, str]]:
    """Give the label and the words of each line: one for each level of grade, and a last on what would help."""
    grades = _named_grades(briefing)
    lines = []
    remedies: list[str] = []
    for level, label in _LABELS.items():
        at_level = {name: grade for name, grade in grades.items() if grade.level == level}
        causes = list(dict.fromkeys(cause for grade in at_level.values() for cause in grade.causes))[:_MOST_REASONS]
        if at_level:
            reasons = [_reason(cause, at_level) for cause in causes]
            lines.append((label, " ".join([f"{joined(list(at_level))}.", *reasons])))
        elif level == "firm":
            lines.append((label, "what the samples themselves show."))
        remedies = [CAUSES[cause].remedy for cause in causes] + remedies  # those of the worst grade first
    if by_hand := _set_by_hand(briefing):
        lines.append(("Set by hand:", by_hand))
    if offer_notes(briefing.run):
        lines.append(("Not used:", "a column that may hold design weights. If it does, these figures can be far off."))
    if remedies:
        return [*lines, ("What would help:", _remedy_words(remedies))]
    if briefing.grades:
        return [*lines, ("Why:", "the model predicted samples that were hidden from it as well as it claims to.")]
    return [*lines, ("Not estimated:", "anything between the samples.")]


def _set_by_hand(briefing: Briefing) -> str:
    """Say what was chosen and not fitted, in the model of the maps and in that of the change; empty for nothing."""
    held = {"the model": set_by_hand(briefing.run) if briefing.grades else ()}
    if briefing.change:
        held["the model of change"] = tuple(plain(briefing.run.change.fixed))
    parts = [f"the {joined(names).replace('_', ' ')} of {model}" for model, names in held.items() if names]
    return f"{'; '.join(parts)}. The answers rest on that choice as well as on the samples." if parts else ""


def _named_grades(briefing: Briefing) -> dict[str, Grade]:
    """The grades of the answers in the author's sections, by what a reader calls each answer."""
    if briefing.weighted:
        of_the_map = {"the map's detail": briefing.grades["map"]} if "map" in briefing.grades else {}
        return weighted.named_grades(briefing, briefing.weighted) | of_the_map
    area = briefing.area
    names = {"cleanup": "the plan of the clean-up"} if briefing.includes("cleanup") else {}
    if area and briefing.includes("area"):
        extent = "the number of points that are" if area.ground == "points" else f"the {area.ground} that is"
        names["area"] = f"{extent} {briefing.state}"
    if briefing.includes("found"):
        names["mean"] = "the mean (with the total)" if area and area.total and not area.total_grade else "the mean"
        names["total"] = "the total"
    names["map"] = "the map's detail"
    if briefing.includes("change"):
        names["change"] = "the change"
    if briefing.includes("time"):
        names["time"] = "the course through time"
    grades = briefing.grades
    return {name: grades[key] for key, name in names.items() if key in grades}


def _reason(cause: str, grades: Mapping[str, Grade]) -> str:
    """Word a cause, and name the answers that it touches unless it touches all."""
    touched = [name for name, grade in grades.items() if cause in grade.causes]
    reason = CAUSES[cause].reason
    return f"{reason.capitalize()}." if len(touched) == len(grades) else f"For {joined(touched)}, {reason}."


def _remedy_words(remedies: list[str]) -> str:
    """The plain call for more samples is left out beside one that says where or how many."""
    specific = [remedy for remedy in remedies if remedy != MORE_SAMPLES]
    if any("samples" in remedy for remedy in specific):
        remedies = specific
    return "; ".join(dict.fromkeys(remedies)) + "."
