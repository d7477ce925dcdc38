"""The badges of trust. Each shows a grade, so a tab and the report cannot disagree."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from core.predict.verdict import Verdict
from core.study.results.grade import Grade, grade_intervals, grade_map
from dashboard.findings import markup
from dashboard.findings.doubts import CAUSES
from dashboard.findings.settings import for_page

GRADE_COLOURS = {"firm": "#00775a", "approximate": "#946200", "not supported": "#b3430a"}
_OF_INTERVALS = {
    "firm": "The intervals passed their checks against samples that were left out.",
    "approximate": "The intervals can be used, with the cautions below.",
}


def badges(grades: Mapping[str, Grade]) -> Markup:
    """A badge for each grade, after the name of what it grades: "Map: approximate"."""
    layout = Markup('<span class="sg-badge" style="background: {}">{}: {}</span>')
    return Markup(" ").join(
        layout.format(GRADE_COLOURS[grade.level], name, grade.level) for name, grade in grades.items()
    )


def model_badges(verdict: Verdict) -> Markup:
    """Whether a model's intervals can be trusted, and whether its map shows anything."""
    return badges({"Intervals": grade_intervals(verdict), "Map": grade_map(verdict)})


def trust_sentence(verdict: Verdict) -> str:
    """Say in words what `model_badges` show."""
    intervals = grade_intervals(verdict)
    if not intervals.is_supported:
        return "The data do not support these maps. Do not base a decision on them."
    detail = grade_map(verdict)
    if not detail.is_supported:
        of_map = "The map shows next to nothing: use its averages, not its places."
    elif "patchy" in detail.causes:
        of_map = "The map shows the broad pattern only."
    else:
        of_map = "The map shows most of the pattern."
    return f"{_OF_INTERVALS[intervals.level]} {of_map}"


def answer_trust(name: str, grade: Grade, verdict: Verdict, *, said: Sequence[str | None] = ()) -> Markup:
    """The badges of an answer with its interval, and of its map, and then every reason that is not `said` elsewhere."""
    detail = grade_map(verdict)
    reasons: list[str] = [concern for concern in verdict.concerns if concern not in said]
    causes_in_verdict = {concern.cause for concern in verdict.concerns}
    for cause in dict.fromkeys((*grade.causes, *detail.causes)):
        if cause not in causes_in_verdict:
            reasons.append(f"{CAUSES[cause].reason.capitalize()}.")
    shown = badges({f"{name} and its interval": grade, "Map": detail})
    return with_reasons(shown, " ".join(reasons))


def with_reasons(shown: Markup, reasons: str) -> Markup:
    """Badges, and on a line of their own the reasons for them."""
    layout = Markup('<p class="sg-text">{} <span class="sg-further">{}</span></p>')
    return layout.format(shown, markup.explained(for_page(reasons)))
