"""The clean-up in a report: its finding, its figures, its section and its methods."""

from collections.abc import Iterator, Mapping
from functools import partial

from core.errors import counted
from core.study.cleanup.answer import CleanupAnswer
from dashboard.findings.cleanup import CONFIRM, TRACK_RECORD, UNSUPPORTED, PlanWords
from dashboard.findings.key_numbers import cleanup_number
from dashboard.findings.numbers import number
from dashboard.findings.settings import for_page
from dashboard.findings.subject import capital
from dashboard.plots import style
from dashboard.plots.cleanup import cleanup_layer, part_labels
from dashboard.report.briefing import Briefing
from dashboard.report.content import Block, Figure, ItemList, ListItem, Prose
from dashboard.report.finding import FindingWords
from dashboard.report.page_tables import tables_of
from dashboard.report.paper import charts
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.report.paper.marks import Dots, sample_dots
from dashboard.views.cleanup import cleanup_curve, marked_by_limit


def shown_plan(briefing: Briefing) -> CleanupAnswer | None:
    """The clean-up, if the study has one that the data support and the author wants it."""
    return briefing.cleanup if briefing.supports("cleanup") and briefing.includes("cleanup") else None


def cleanup_wording(briefing: Briefing) -> FindingWords | None:
    """Word the plan, with its caveat."""
    answer = briefing.cleanup
    if answer is None:
        return None
    if not answer.grade.is_supported:
        return FindingWords(UNSUPPORTED)
    words = PlanWords(answer)
    return FindingWords(
        words.sentence(answer.plan),
        for_page(words.caveat()),
        brief=words.sentence(answer.plan, brief=True),
        number=cleanup_number(words, answer.plan),
    )


def cleanup_steps(briefing: Briefing) -> list[str]:
    """What to do next about the plan."""
    answer = shown_plan(briefing)
    if answer is None or not answer.plan.amount:
        return []
    if answer.further and answer.step_outs_pay:
        return [f"Before digging, take the {counted(len(answer.further.xy), 'step-out')} on the plan's map.", CONFIRM]
    return [CONFIRM]


def cleanup_methods(briefing: Briefing) -> Iterator[str]:
    """The sentence of the methods."""
    answer = briefing.cleanup
    if answer is None:
        return
    by = "expected value" if answer.problem.goal == "mean" else "probability of exceedance"
    chosen = "was given by the author" if answer.own else f"was ranked by its {by}"
    if not answer.own and answer.problem.least_patch:
        chosen += f" and tidied to parts of at least {number(answer.problem.least_patch)} m²"
    maps = len(answer.problem.contaminants[0].values)
    yield f"The ground to remove {chosen}, and its outcome was computed on {maps:,} conditional simulations."


def cleanup_figures(briefing: Briefing, answer: CleanupAnswer) -> Iterator[tuple[str, Figure]]:
    """The plan's map, and the curve of the mean afterwards."""
    parcels = answer.problem.parcels
    plan = answer.plan
    backdrop = marked_by_limit(answer, briefing.backdrop)
    dots = list(sample_dots(answer.fitted.samples, backdrop.limit))
    if not plan.parts and plan.amount:
        dots.append(Dots("to remove", parcels.targets.xy[plan.dug > 0], style.NAVY, shape="X", size=0.8))
    if answer.further and len(answer.further.xy):
        dots.append(Dots("step-out", answer.further.xy, style.SKY, shape="P", size=1.5))
    values, colours = cleanup_layer(answer)
    content = MapContent(
        parcels.targets,
        values,
        dots,
        hatched=[part.shape for part in plan.parts],
        labels=part_labels(plan, with_depth=parcels.has_depth),
    )
    caption = "The ground to remove" if plan.amount else "No ground is removed"
    if plan.parts:
        caption += " is hatched, with each part's number" + (" and depth" if parcels.has_depth else "")
    caption += ". Each place is coloured by its worst layer." if parcels.has_depth else "."
    yield "cleanup", Figure(caption, Drawing(PaperMap(colours.label, [content], colours, backdrop)))

    words = PlanWords(answer)
    curve = cleanup_curve(answer)
    mean = answer.problem.means[answer.governing]
    labels = f"Ground removed ({words.amount.unit})", style.labelled("Mean afterwards", mean.contaminant.unit)
    marked = plan.amount * words.amount.factor, plan.means[answer.governing].value
    caption = f"{capital(words.mean_name(mean))} afterwards, with its 90% band. The dot is the plan"
    caption += "." if curve.target is None else ", and the dashed line the target."
    yield "cleanup curve", Figure(caption, Drawing(partial(charts.mean_after_removal, curve, marked, labels), 2.4))


def cleanup_blocks(answer: CleanupAnswer, figures: Mapping[str, Figure]) -> Iterator[Block]:
    """What follows the finding."""
    words = PlanWords(answer)
    yield Prose(f"{TRACK_RECORD[answer.problem.goal]} {CONFIRM}")
    yield ItemList(tuple(map(ListItem, words.facts())))
    yield from (figures[name] for name in ("cleanup", "cleanup curve") if name in figures)
    yield from tables_of(words.parts_table(), "The parts of the outline. Volumes are in place, with upright walls.")
    yield from tables_of(words.means_table(), "Each mean now and afterwards, with 90% intervals.")
    if further := words.further_samples():
        yield Prose(further)
    yield from (Prose(for_page(note), "small") for note in answer.notes if note not in answer.cautions)
