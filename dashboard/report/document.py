"""The report's one content: the first page, the author's sections, and the numbers of the figures and tables."""

import datetime
import io
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from PIL import Image, ImageOps

from core.errors import InputError
from core.study.run import Run
from dashboard.findings.covariates import LayerNames, used_sentence
from dashboard.report import appendix, detail_sheets, headlines, trust, weighted
from dashboard.report.briefing import Briefing
from dashboard.report.cleanup import shown_plan
from dashboard.report.content import (
    FINDINGS,
    NEXT,
    PAPERS,
    TRUST,
    Block,
    Document,
    Figure,
    ItemList,
    ListItem,
    Prose,
    Section,
    TextTable,
)
from dashboard.report.first_page import paper_card
from dashboard.report.news import news_opening
from dashboard.report.next_steps import next_steps
from dashboard.report.sections import SECTIONS, Material

_SHORT_NOTES = 320
"""Characters. Longer notes would crowd the first page, and get a section."""
_MOST_LOGO_PIXELS = 50_000_000
_MONTHS = "January February March April May June July August September October November December"


def document(briefing: Briefing, figures: Mapping[str, Figure], summary: Mapping[str, Any]) -> Document:
    """Put the report together. `summary` is the content of results.json, which the appendix quotes."""
    settings = briefing.study.report
    material = Material(briefing, headlines.all_findings(briefing), figures)
    cards = tuple(paper_card(finding, figures) for finding in headlines.findings(briefing))
    heading = (Prose(FINDINGS, "heading"),) if cards else ()
    return Document(
        title=" ".join(briefing.title.split()),
        byline=" ".join(_byline(briefing).split()),
        author=settings.author,
        logo=logo(briefing.run),
        opening=(*_opening(briefing), *heading),
        cards=cards,
        closing=_closing(briefing),
        small_print=Prose(_small_print(briefing), "small"),
        sections=_labelled(_sections(material, summary)),
        paper=PAPERS[settings.paper],
    )


def logo(run: Run) -> bytes | None:
    """Read the study's logo as a small PNG, whatever it came as."""
    if not run.study.report.logo:
        return None
    source = run.source(run.study.report.logo, "report.logo")
    try:
        with Image.open(io.BytesIO(source.read()), formats=["PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF"]) as image:
            if image.width * image.height > _MOST_LOGO_PIXELS:
                raise ValueError
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(
            f"{source.name} (report.logo) is not a picture that can be used. Save it as a PNG or JPEG of under 50 "
            "million pixels."
        ) from None
    upright.thumbnail((900, 450))
    buffer = io.BytesIO()
    upright.save(buffer, "png")
    return buffer.getvalue()


def _byline(briefing: Briefing) -> str:
    settings = briefing.study.report
    today = datetime.date.today()
    date = settings.date or f"{today.day} {_MONTHS.split()[today.month - 1]} {today.year}"
    return f"{settings.author} · {date}" if settings.author else date


def _main_map(briefing: Briefing) -> str:
    """Name the map for any detail sheets: a plan, the chance at a limit that is set, the values, or the samples."""
    if briefing.weighted or not briefing.supports("map"):
        return "samples"
    plan = shown_plan(briefing)
    if plan and plan.plan.amount:
        return "cleanup"
    shows_limit = briefing.has_limit and briefing.supports("area") and briefing.includes("area")
    return "probability" if shows_limit and not briefing.subject.is_presence else "prediction"


def _are_long(notes: str) -> bool:
    return len(notes) > _SHORT_NOTES or notes.count("\n") > 2


def _opening(briefing: Briefing) -> tuple[Prose | ItemList, ...]:
    """What stands over the cards: what is new, short notes, and how the rounds were taken."""
    notes = briefing.study.notes
    blocks = news_opening(briefing)
    if notes and not _are_long(notes):
        blocks.append(Prose(notes))
    if briefing.on_rounds:
        blocks.append(Prose(briefing.on_rounds))
    return tuple(blocks)


def _small_print(briefing: Briefing) -> str:
    sentences = []
    if briefing.weighted or any(briefing.supports(key) for key in ("area", "cleanup", "change", "time")):
        sentences.append(headlines.INTERVALS)
    if briefing.model and briefing.map:
        sentences.append(used_sentence(briefing.model.covariates, LayerNames.of(briefing.run)))
    has_boundary = briefing.run.area.boundary or briefing.run.area.outline
    if briefing.map and briefing.map.targets.is_area and not (has_boundary or briefing.weighted):
        sentences.append("No boundary was given, so the area is the outline of the samples.")
    return " ".join(filter(None, [*sentences, briefing.study.credit])).strip()


def _closing(briefing: Briefing) -> tuple[tuple[Prose | ItemList, ...], ...]:
    """The two columns under the cards."""
    statement = tuple(ListItem(words, label) for label, words in trust.statement(briefing))
    steps = tuple(map(ListItem, next_steps(briefing)))
    return (Prose(TRUST, "heading"), ItemList(statement, "plain")), (Prose(NEXT, "heading"), ItemList(steps))


def _sections(material: Material, summary: Mapping[str, Any]) -> list[Section]:
    """The numbered sections that have anything to say, and then the appendix."""
    briefing = material.briefing
    study = briefing.study
    sections = []
    if _are_long(study.notes):
        sections.append(Section("Background", (Prose(study.notes),)))
    blocks = tuple(weighted.blocks(briefing, briefing.weighted)) if briefing.weighted else ()
    if blocks:
        sections.append(Section(weighted.TITLE, blocks))
    for key, write in SECTIONS.items():
        blocks = _with_comment(write(material), getattr(study.report.comments, key)) if briefing.includes(key) else ()
        if blocks and briefing.weighted and key not in ("news", "design"):
            blocks = (weighted.land_warning(briefing, briefing.weighted, key), *blocks)
        if blocks:
            for_field_crew = key == "design" and study.design is not None
            sections.append(Section(headlines.question(key, briefing), blocks, on_new_page=for_field_crew))
    named = [site for finding in material.findings.values() for site in finding.sites]
    sheets = tuple(detail_sheets.detail_sheets(material.figures[_main_map(briefing)], named))
    if sheets:
        sections.append(Section(detail_sheets.TITLE, sheets))
    sections = [replace(section, title=f"{number}. {section.title}") for number, section in enumerate(sections, 1)]
    if briefing.includes("appendix"):
        blocks = _with_comment(appendix.blocks(material, summary), study.report.comments.appendix)
        sections.append(Section("Appendix", blocks, on_new_page=True))
    return sections


def _with_comment(written: Iterable[Block], comment: str) -> tuple[Block, ...]:
    """Put the author's comment after a section's finding, even if there is none, and drop empty paragraphs."""
    blocks = list(written)
    if not blocks and comment.strip():
        blocks = [Prose("The study has no result for this question.", "lead")]
    is_lead = [isinstance(block, Prose) and block.look == "lead" for block in blocks]
    after_leads = [*is_lead, False].index(False)
    blocks.insert(after_leads, Prose(comment, "comment"))
    return tuple(block for block in blocks if not isinstance(block, Prose) or block.words.strip())


def _labelled(sections: Iterable[Section]) -> tuple[Section, ...]:
    """Number the figures and the tables."""
    counts: Counter[str] = Counter()

    def with_label(block: Block) -> Block:
        if not isinstance(block, Figure | TextTable):
            return block
        kind = "Figure" if isinstance(block, Figure) else "Table"
        counts[kind] += 1
        return replace(block, label=f"{kind} {counts[kind]}")

    return tuple(replace(section, blocks=tuple(map(with_label, section.blocks))) for section in sections)
