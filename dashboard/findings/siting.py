"""How the sites were chosen, and what difference it makes, in words and tables for the page and the report."""

from markupsafe import Markup

from core.errors import counted
from core.settings.data import Siting
from core.study.siting.answer import AreaFigures, SampleFigures, SitingAnswer
from core.study.siting.question import ANSWERS
from dashboard.findings import markup
from dashboard.findings.answers import share_interval
from dashboard.findings.numbers import estimate, joined, number, percent, share, with_unit
from dashboard.findings.subject import Subject, capital

QUESTION = "How were the sites chosen?"
TITLES: dict[Siting, str] = {"unknown": "Not known", **ANSWERS}
_MEANINGS: dict[Siting, str] = {
    "spread": "On a grid, at random, or where it was convenient",
    "aimed": "At hot spots suspected from history, stains or a site walk",
    "followed": "Step-outs around results that are in this file",
    "unknown": "Spans their estimates",
}
_AIMED_AT_LOW = "At low values suspected from history or a site walk"
_HOW: dict[Siting, str] = {
    "spread": "spread out",
    "aimed": "aimed at suspected trouble",
    "followed": "placed around earlier results",
}


def why_wide(suspected: str) -> str:
    """Say why the question is asked. `suspected` is "high" or "low"."""
    other_way = "lower" if suspected == "high" else "higher"
    return (
        f"The sites are bunched. If they were put where {suspected} values were suspected, the ground that nobody "
        f"sampled is probably {other_way}; the samples cannot tell. Until you say, the interval is wide because it "
        "spans every answer's estimate."
    )


def answers_table(answer: SitingAnswer | None, subject: Subject, *, state: str, suspected: str) -> Markup:
    """Tabulate what each answer means and would give. With no `answer` yet, its figures are left open."""
    header = ["The sites were", "Meaning", *_headings(subject, state)]
    rows = []
    for name, title in (*ANSWERS.items(), ("unknown", TITLES["unknown"])):
        meaning = _AIMED_AT_LOW if (name, suspected) == ("aimed", "low") else _MEANINGS[name]
        cells = _mapped_cells(answer.by_answer[name]) if answer else ["…", "…"]
        rows.append([title, meaning, *cells][: len(header)])
    return markup.table(header, rows, marked=len(rows) - 1, left=2)


def effect_table(answer: SitingAnswer, subject: Subject, *, state: str) -> Markup:
    """Tabulate the map's figures beside those of the samples alone, and those under other answers."""
    rows = [
        ["The samples, each counting alike (plain)", *_sample_cells(answer.plain)],
        ["The samples, weighed by the ground nearest to each (declustered)", *_sample_cells(answer.declustered)],
    ]
    if answer.allowance == "made":
        rows.append(["The map, with no allowance for aimed sites", *_mapped_cells(answer.without_allowance)])
    if answer.matters and answer.stated != "aimed":
        which = "the sites without a record" if answer.recorded else "the sites"
        rows.append([f"The map, if {which} were aimed", *_mapped_cells(answer.by_answer["aimed"])])
    rows.append(["The map, as reported", *_mapped_cells(answer.mapped)])
    header = ["From", *_headings(subject, state)]
    return markup.table(header, [row[: len(header)] for row in rows], marked=len(rows) - 1)


def statement(answer: SitingAnswer, subject: Subject, *, state: str) -> str:
    """Say how the sites are taken to have been chosen, and what that does to the figures."""
    return f"{_how_chosen(answer)} {_effect(answer, subject, state)}"


def _how_chosen(answer: SitingAnswer) -> str:
    if not answer.recorded:
        if answer.stated == "unknown":
            return "It is not known how the sites were chosen."
        return f"The sites are taken to have been {_HOW[answer.stated]}."
    kinds = joined([f"{count:,} {_HOW[name]}" for name, count in answer.recorded.items()])
    words = f"The column '{answer.column}' says how the {counted(answer.samples, 'sample')} were sited: {kinds}."
    others = answer.samples - sum(answer.recorded.values())
    if not others:
        return words
    if answer.stated == "unknown":
        return f"{words} Of the other {others:,} it is not known."
    return f"{words} For the other {others:,} the study says: {_HOW[answer.stated]}."


def _effect(answer: SitingAnswer, subject: Subject, state: str) -> str:
    if answer.allowance == "not needed":
        return "That needs no allowance."
    if answer.allowance == "few points":
        return (
            "No allowance for aimed sites was made, since the target points are too few to show where else a site "
            "could have been put. A map of the whole area would have one."
        )
    if answer.allowance == "not clustered":
        words = "They are no more bunched than chance would leave them, so no allowance for aimed sites was made."
        if answer.stated == "aimed":
            words += f" If each was put on the worst spot of its surroundings, the values are too {answer.suspected}."
        return words
    before = answer.without_allowance
    after = answer.mapped
    moves = [_move(f"the share that is {state}", percent(before.extent.share), percent(after.extent.share))]
    if before.mean and after.mean and not subject.is_presence:
        moves.append(
            _move(f"the {_mean_name(subject)}", number(before.mean.value), with_unit(after.mean.value, subject.unit))
        )
    is_certain = answer.stated == "aimed" or "aimed" in answer.recorded
    words = f"Allowing for {'aimed sites' if is_certain else 'the chance that they were aimed'} {joined(moves)}."
    if answer.is_open:
        return f"{words} The intervals are wide because they span every answer's estimate."
    if answer.stated == "aimed":
        return f"{words} If hardly any ordinary ground was sampled, the values may still be too {answer.suspected}."
    return words


def _move(what: str, before: str, after: str) -> str:
    if after == before or after.startswith(f"{before} "):
        return f"leaves {what} at {after}"
    return f"takes {what} from {before} to {after}"


def _headings(subject: Subject, state: str) -> list[str]:
    """The mean of presences is their share, and has no column."""
    if subject.is_presence:
        return [capital(state)]
    mean = capital(_mean_name(subject))
    return [capital(state), f"{mean} ({subject.unit})" if subject.unit else mean]


def _mean_name(subject: Subject) -> str:
    return "mean rank" if subject.kind.names else "mean"


def _mapped_cells(figures: AreaFigures) -> list[str]:
    extent = figures.extent
    return [share(extent.share, share_interval(extent)), estimate(figures.mean) if figures.mean else "–"]


def _sample_cells(figures: SampleFigures) -> list[str]:
    return [percent(figures.share), number(figures.mean)]
