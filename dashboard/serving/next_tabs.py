"""What each tab waits for longest, and the order in which a visitor is likely to want it."""

from collections.abc import Callable
from functools import cache

from core.study import preflight
from core.study.analytes.answer import scope
from core.study.analytes.overview import overview
from core.study.area.answer import early_area_answer
from core.study.change import stage as change
from core.study.change.answer import change_answer
from core.study.cleanup.answer import cleanup_answer
from core.study.cleanup.goal import why_no_goal
from core.study.compliance.answer import open_compliance_answer
from core.study.design.appraisal import worth_of
from core.study.design.balanced import is_balanced
from core.study.design.stage import design
from core.study.measure.refining import refined
from core.study.model import stage as model
from core.study.model.answer import model_answer
from core.study.results.answers import gather_all
from core.study.run import Run
from core.study.study import Study
from core.study.time.answer import time_answer
from dashboard.report.files import as_shown
from dashboard.serving.welcome import QUESTIONS
from dashboard.state.ahead import Errand
from dashboard.state.examples import example
from dashboard.tabs.area.overview import measurements
from dashboard.tabs.explore.explored import explorations
from dashboard.tabs.listing import TABS

Work = Callable[[Run], object]


def _analytes(run: Run) -> None:
    list(overview(run))


def _explore(run: Run) -> None:
    list(explorations(run, wants_map=lambda: False))


def _model(run: Run) -> None:
    preflight.check_model(run)
    model_answer(run)
    model.dependence(run)


def _first_of_area(run: Run) -> None:
    preflight.check_area(run)
    early_area_answer(run)


def _area(run: Run) -> None:
    list(measurements(run))


def _change(run: Run) -> None:
    preflight.check_change(run)
    change_answer(run, change.first_choice(run))


def _first_of_time(run: Run) -> None:
    preflight.check_time(run)
    next(refined(run, time_answer))


def _time(run: Run) -> None:
    preflight.check_time(run)
    time_answer(run)


def _decide(run: Run) -> None:
    open_compliance_answer(run)
    if not why_no_goal(run):
        preflight.check_plan(run)
        cleanup_answer(run)


def _design(run: Run) -> None:
    if not is_balanced(run):
        preflight.check_design(run)
        worth_of(run, design(run))


def _summary(run: Run) -> None:
    gather_all(scope(as_shown(run)))


_WORK: tuple[dict[str, Work], ...] = (
    {"Explore": _explore, "Model": _model, "Area": _area, "Change": _change, "Time": _first_of_time, "Decide": _decide},
    {"Time": _time, "Summary": _summary},
    {"Design": _design, "Analytes": _analytes},
)
"""In rounds: what takes a second or two for every tab, before what takes much longer for one."""
_OPENING: dict[str, Work] = {"Explore": _explore, "Area": _first_of_area, "Change": _change, "Time": _first_of_time}
"""Up to the first map of each tab that an example opens on."""


def errands(study: Study, tab: str) -> list[Errand]:
    """The work of the other tabs, from the next in the menu onward; on the first screen, that of the examples."""
    if not tab:
        return _openings()
    names = list(TABS)
    place = names.index(tab)
    in_turn = names[place + 1 :] + names[:place][::-1]
    first, *later = ([Errand(name, study, works[name]) for name in in_turn if name in works] for works in _WORK)
    of_next_tab = [errand for errands in later for errand in errands if errand.tab == in_turn[0]]
    if in_turn[0] != "Analytes":  # whose fits are of other values, which no other tab needs
        first = [errand for errand in first if errand.tab == in_turn[0]] + of_next_tab + first
    return first + [errand for errands in later for errand in errands]


@cache
def _openings() -> list[Errand]:
    """Time's comes first, as it takes longest."""
    openings = [Errand(tab, example(name), _OPENING[tab]) for name, (_, tab) in QUESTIONS.items() if tab in _OPENING]
    return sorted(openings, key=lambda errand: errand.tab != "Time")
