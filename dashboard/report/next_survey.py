"""The report's pages for the field crew: the maps and the lists of the next survey's sites and of the roving plots."""

from collections.abc import Iterable, Iterator

import numpy as np

from core.study.data import survey
from core.study.design.balanced import BalancedSample
from core.study.design.ground import HULL_REMEDY
from core.study.design.roving import RovingPlan
from core.study.design.site_list import SiteList
from core.study.design.stage import SurveyPlan
from core.study.run import Run
from dashboard.findings import balanced
from dashboard.findings.design import site_columns, word_columns
from dashboard.findings.settings import for_page
from dashboard.plots import style
from dashboard.plots.colours import colours_for
from dashboard.plots.design import ROLE_COLOURS, standard_error, with_no_go
from dashboard.report.content import ROWS_ON_A_PAGE, Block, Figure, Prose, TextTable
from dashboard.report.page_tables import tables_of
from dashboard.report.paper.drawing import Drawing
from dashboard.report.paper.maps import MapContent, PaperMap
from dashboard.report.paper.marks import Dots
from dashboard.views.backdrop import Backdrop

_MOST_NUMBERED = 150
_MOST_COLUMNS = 9
_ROWS_TO_A_BLOCK = 12
"""Fewer sites than this are not worth a further block of columns."""


def design_figure(plan: SurveyPlan, backdrop: Backdrop) -> Figure:
    """The planned sites, over the uncertainty that they leave."""
    error = standard_error(plan.assessment.variance)
    layer = MapContent(plan.problem.targets, error, _dots(plan.sites, "site"))
    title = "Uncertainty left (standard error on the model's scale)"
    draw = PaperMap(title, [layer], colours_for("", style.SPREAD, error), with_no_go(backdrop, plan.no_go))
    caption = _caption(f"The next survey's {len(plan.sites):,} sites", plan.sites, hatched=plan.no_go is not None)
    return Figure(f"{caption} Darker ground stays less certain.", Drawing(draw, 7.6))


def design_blocks(run: Run, plan: SurveyPlan) -> Iterator[Block]:
    """The warnings about where the sites lie, and their list."""
    yield from map(_for_a_manager, plan.field_notes)
    yield _site_table("The sites to sample", _columns(run, plan.sites))


def balanced_figure(sample: BalancedSample, backdrop: Backdrop) -> Figure:
    """The map of a probability sample's sites and spares."""
    layer = MapContent(dots=_dots(sample.sites, "site"))
    draw = PaperMap("The probability sample", [layer], None, with_no_go(backdrop, sample.no_go))
    subject = f"The next survey's {sample.count:,} sites and {sample.spares:,} spares"
    return Figure(_caption(subject, sample.sites, hatched=sample.no_go is not None), Drawing(draw, 6.5))


def balanced_blocks(run: Run, sample: BalancedSample, figure: Iterable[Block]) -> Iterator[Block]:
    """A probability sample: what it is, its map, its zones, and its list."""
    yield Prose(balanced.sample_sentence(sample), "lead")
    yield Prose(balanced.sample_facts(sample))
    yield from map(_for_a_manager, sample.notes)
    yield from figure
    yield from tables_of(balanced.strata_table(sample), "The zones of the sample.")
    columns = balanced.sample_columns(sample, survey.frame(run), survey.samples(run).axes)
    yield _site_table("The spares come last, in the order of their use. The sites to sample come first", columns)


def roving_blocks(run: Run, plan: RovingPlan, backdrop: Backdrop) -> Iterator[Block]:
    """Next year's plots: the warnings about where they lie, their map, the moves, and the whole list."""
    yield from map(_for_a_manager, plan.field_notes)
    visit = plan.rounds[0]
    layer = MapContent(dots=_dots(visit.sites, "plot"))
    draw = PaperMap("Next year's plots", [layer], None, with_no_go(backdrop, plan.no_go))
    caption = _caption(f"Next year's {len(visit.sites):,} plots", visit.sites, hatched=plan.no_go is not None)
    yield Figure(caption, Drawing(draw, 5.5))
    columns = _columns(run, visit.sites)
    moves = zip(visit.moved_from, visit.sites.names, columns["Stop"], strict=True)
    rows = tuple(move for move in moves if move[0])
    if rows:
        yield TextTable("The plots to move next year.", ("From", "To", "Stop"), rows, frozenset({0, 1}))
    yield _site_table("Next year's plots", columns)


def _for_a_manager(note: str) -> Prose:
    """The advice on a setting is for the analyst, and stays in the appendix."""
    return Prose(for_page(note.removesuffix(HULL_REMEDY).strip()))


def _columns(run: Run, sites: SiteList) -> dict[str, list[str]]:
    return site_columns(sites, survey.frame(run), survey.samples(run).axes)


def _dots(sites: SiteList, noun: str) -> list[Dots]:
    """One kind of mark for each role, and a larger triangle for each caution."""
    kinds = np.array([caution or role for role, caution in zip(sites.roles, sites.cautions, strict=True)])
    dots = []
    for kind in dict.fromkeys(kinds.tolist()):
        xy = sites.xy[kinds == kind]
        stops = sites.stops[kinds == kind].astype(str).tolist() if len(sites) <= _MOST_NUMBERED else []
        if kind in ROLE_COLOURS:
            dots.append(Dots(f"{kind} {noun}", xy, ROLE_COLOURS[kind], shape="o", names=stops, size=1.2))
        else:
            dots.append(Dots(f"{noun} {kind}", xy, style.RED, shape="^", names=stops, size=1.6))
    return dots


def _caption(subject: str, sites: SiteList, hatched: bool) -> str:
    caption = f"{subject}, by their stops along the route." if len(sites) <= _MOST_NUMBERED else f"{subject}."
    return f"{caption} The no-go area is hatched." if hatched else caption


def _site_table(subject: str, columns: dict[str, list[str]]) -> TextTable:
    """The list in blocks side by side, to save pages."""
    rows = list(zip(*columns.values(), strict=True))
    blocks = min(max(_MOST_COLUMNS // len(columns), 1), -(-len(rows) // _ROWS_TO_A_BLOCK))
    length = -(-len(rows) // blocks)
    blank_row = ("",) * len(columns)
    rows += [blank_row] * (blocks * length - len(rows))
    if length <= ROWS_ON_A_PAGE:  # down the columns while they fit on a page, and across them beyond that
        side_by_side = [rows[line::length] for line in range(length)]
    else:
        side_by_side = [rows[line * blocks : (line + 1) * blocks] for line in range(length)]
    lines = tuple(tuple(cell for row in group for cell in row) for group in side_by_side)
    words = word_columns(columns)
    left = frozenset(column for column in range(blocks * len(columns)) if column % len(columns) < words)
    caption = f"{subject}, in the order of a short route."
    if "Latitude" in columns:
        caption += " Latitude and longitude are in degrees (WGS 84)."
    return TextTable(caption, tuple(columns) * blocks, lines, left)
