"""What holds for every control of every tab. The tests find the controls themselves."""

import random

import panel_material_ui as pmui
import pytest

from core.study.guess import new_study
from core.study.schema import plain
from dashboard.findings.labels import WHEREABOUTS, WORDINGS, Whereabouts
from dashboard.findings.settings import setting_names
from dashboard.state.examples import example
from dashboard.state.storage import Store
from dashboard.tabs.listing import TABS
from dashboard.ui.controls import Controls
from tests.dashboard.tabs.headless import load_page, widgets_of_tab
from tests.support import DATA

BY_HAND = {"nugget": 0.05, "partial_sill": 0.2, "range": 900}
STUDIES = {
    "just uploaded": lambda: new_study(DATA / "meuse/samples.csv"),
    "long table": lambda: example("groundwater"),
    "much set by hand": lambda: example("wetland").edit(
        {
            "data.shift": 1,
            "data.exclude": [{"line": 5, "reason": "spilt"}],
            "explore.variable": "canal",
            "explore.transform": "sqrt",
            "model.method": "reml",
            "model.second": "spherical",
            "model.trend": ["sqrt(inflow)", "canal"],
            "model.fixed": BY_HAND,
            "model.survey": 2012,
            "exceedance.thresholds": [500, 700],
            "change.ladder": True,
            "change.fixed": {"nugget": [[0.1, 0], [0, 0.1]]},
            "design.placed": [[540_000, 2_900_000], [541_000, 2_901_000]],
            "report.comments": {"area": "As last year."},
        }
    ),
    "by variogram": lambda: example("meuse").edit(
        {
            "data.transform": "box-cox",
            "data.power": 0.2,
            "model.method": "iterative-gls",
            "model.family": "stable",
            "model.fixed": {"exponent": 1.5},
            "model.subsets": {"by": "lime", "trend": ["0"], "variogram": ["1"], "overlap": 0},
            "model.scale_by": "ffreq",
            "dependence": {"keep_spatial": False, "simulations": 99},
        }
    ),
}
TABS_TRIED = {"long table": ("Data", "Analytes", "Change"), "by variogram": ("Explore", "Model", "Area")}
"""These two studies differ from the others only on some tabs. The others go through all."""
TYPED = ("0.3", "7", "199", "g/kg")
MOST_NESTED = 25
"""Controls that are moved before any is moved back. The steps there and back must fit in the history."""


def controls_of(session, tab):
    kinds = pmui.Switch | pmui.Select | pmui.MultiChoice | pmui.TextInput | pmui.TextAreaInput
    return [placed.widget for placed in widgets_of_tab(session, tab) if isinstance(placed.widget, kinds)]


def in_order_of(earlier, controls):
    """A fold that the study opens by itself brings its controls forward, so they are matched by label."""
    labels = [widget.label for widget in earlier]
    if sorted(labels) != sorted(widget.label for widget in controls):
        return controls
    left = list(controls)
    return [left.pop([widget.label for widget in left].index(label)) for label in labels]


def other_values(widget, chance):
    """A few values that a user could give the control, in random order."""
    if isinstance(widget, pmui.Switch):
        values = [not widget.value]
    elif isinstance(widget, pmui.MultiChoice):
        unchosen = [option for option in widget.values if option not in widget.value]
        values = [widget.value[1:], *([*widget.value, option] for option in unchosen[:1])]
    elif isinstance(widget, pmui.Select):
        values = chance.sample(widget.values, min(3, len(widget.values)))
    else:
        values = ["", *TYPED]
    chance.shuffle(values)
    return [value for value in values if value != widget.value]


def is_offered(widget, value):
    if isinstance(widget, pmui.MultiChoice):
        return set(value) <= set(widget.values)
    return not isinstance(widget, pmui.Select) or value in widget.values


def move(session, widget, value):
    """Set the control, and check that this is one step of Undo if it changed the study, and none if it did not."""
    before = session.study
    work = session._work
    widget.value = value
    if session.study == before:
        assert session._work is work, widget.label
    else:
        assert session._work.history[-2] is work.present, widget.label


@pytest.fixture
def stored_at_reload(monkeypatch):
    """Stores only the last work before a load, since writing every step would take most of the time."""
    waiting = []
    save = Store.save
    load = Store.load

    def load_latest(store):
        if waiting:
            save(*waiting[-1])
        return load(store)

    monkeypatch.setattr(Store, "save", lambda store, work: waiting.append((store, work)))
    monkeypatch.setattr(Store, "load", load_latest)


@pytest.mark.slow
@pytest.mark.usefixtures("stored_at_reload")
@pytest.mark.parametrize(("start", "tab"), [(start, tab) for start in STUDIES for tab in TABS_TRIED.get(start, TABS)])
def test_a_control_that_is_moved_and_moved_back_leaves_the_study_as_it_was(tmp_path, start, tab):
    """Each goes through several values. The next ones move before it returns, and so does a reload."""
    study = STUDIES[start]()
    chance = random.Random(f"{start} {tab}")
    session = load_page(tmp_path, study)
    controls = controls_of(session, tab)
    order = chance.sample(range(len(controls)), len(controls))
    moved_any = False
    while order:
        ways_back = []
        steps = 0
        while order and steps < MOST_NESTED:
            number = order.pop()
            widget = controls[number]
            before, shown = session.study, widget.value
            for value in other_values(widget, chance):
                if is_offered(widget, value) and (session.study == before or chance.random() < 0.4):
                    move(session, widget, value)
                    steps += 1
            if session.study != before:
                ways_back.append((number, shown, before))
            else:  # it chooses only what is shown, which another control may follow
                widget.value = shown
        session = load_page(tmp_path, study)
        controls = in_order_of(controls, controls_of(session, tab))
        for number, shown, before in reversed(ways_back):
            widget = controls[number]
            if is_offered(widget, shown):
                move(session, widget, shown)
            else:  # such as a file that was removed from those in use
                session.open(before)
            assert plain(session.study) == plain(before), widget.label
            moved_any = True
    assert moved_any


def test_every_declared_control_stands_where_it_is_said_to(tmp_path, monkeypatch):
    labels_by_key = {}
    bind = Controls.bind

    def noting_bind(controls, widget, key, **options):
        labels_by_key.setdefault(key, set()).add(widget.label)
        return bind(controls, widget, key, **options)

    monkeypatch.setattr(Controls, "bind", noting_bind)
    session = load_page(tmp_path, example("groundwater"))
    on_page = {
        (Whereabouts(tab, placed.fold), placed.widget.label) for tab in TABS for placed in widgets_of_tab(session, tab)
    }
    declared = {key: (WHEREABOUTS[key], wording.label) for key, wording in WORDINGS.items()}
    assert {key: place for key, place in declared.items() if place not in on_page} == {}
    assert {key for key in WORDINGS if "." in key} <= setting_names()
    # A message would name these settings by a label that none of their controls has.
    undeclared = {key for key in labels_by_key if key in setting_names() and key not in WORDINGS}
    with_a_control_for_each_item = ("change.surveys", "report.sections", "report.comments")
    assert {key for key in undeclared if not key.startswith(with_a_control_for_each_item)} == set()
    misnamed = {key for key, labels in labels_by_key.items() if key in WORDINGS and WORDINGS[key].label not in labels}
    assert misnamed <= {"data.where"}, "its label is on the picker of a column, which edits nothing"
