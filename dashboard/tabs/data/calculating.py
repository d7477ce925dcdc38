"""A value from a formula: a sum of analytes, a ratio, or a stock."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import panel_material_ui as pmui

from core.errors import InputError, Offer, counted
from core.ingest.calculated.combining import RULES
from core.ingest.calculated.formula import written
from core.ingest.samples import Samples
from core.io.notation.names import find
from core.study.analytes import formulas
from core.study.analytes.formulas import NamedFormula
from core.study.data import survey
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.numbers import span
from dashboard.ui.layout import row
from dashboard.ui.panel_internals import ignoring_late_choices
from dashboard.ui.part import Part
from dashboard.ui.widgets import Offers, Text, button

TITLE = "Calculate a value: a sum, a ratio or a stock"
_CHOOSE = "Choose…"
_UNNAMED = "The new value"
_EXAMPLES = 3
_LOOK: dict[str, Any] = {"size": "small", "margin": (10, 0, 4, 0)}


@dataclass(frozen=True)
class Draft:
    """The study's formulas, and what the one in the boxes would give."""

    names: tuple[str, ...]
    formulas: tuple[NamedFormula, ...]
    samples: Samples | None = None
    notes: tuple[str, ...] = ()
    """Those that the study does not have already."""
    fault: str = ""


class Calculating(Part[Draft]):
    """Boxes for a formula, with a picker of its parts. It is tried on the samples before it joins the study."""

    def build(self) -> list[Any]:
        self._name = pmui.TextInput(label="Name of the new value", width=190, **_LOOK)
        self._formula = pmui.TextInput(
            label="Formula",
            helper_text="Names, numbers, + - * / ^ and brackets, such as [organic matter] / 2 * density.",
            sizing_mode="stretch_width",
            min_width=260,
            **_LOOK,
        )
        self._unit = pmui.TextInput(label="Its unit", helper_text="Empty: from its parts.", width=150, **_LOOK)
        self._picker = pmui.Select(label="Insert a column or analyte", options=[_CHOOSE], width=220, **_LOOK)
        self._picker.param.watch(self._insert, "value")
        self._name.param.watch(self._fetch_formula, "value")
        for box in (self._name, self._formula, self._unit):
            box.param.watch(lambda _: self.refresh(), "value")
        rule = self.controls.select(
            "data.non_detect_parts",
            {words.capitalize(): rule for rule, words in RULES.items()},
            width=300,
            sizing_mode=None,
            margin=_LOOK["margin"],
        )
        self.leading = [row(self._name, ignoring_late_choices(self._picker), self._formula, self._unit)]
        self._trial = Text(name="formula-trial")
        self._list = Text(name="formulas")
        self._actions = Offers(self.session.edit)
        self._add = button("Use this value", self._use, primary=True)
        return [self._trial, self._add, self._list, self._actions.view, rule]

    def compute(self, run: Run) -> Iterator[Draft]:
        draft = Draft(formulas.usable_names(run), formulas.formulas(run))
        if not self._formula.value.strip():
            yield draft
            return
        try:
            samples = formulas.trial(run, self._name.value.strip() or _UNNAMED, self._formula.value, self._unit.value)
        except InputError as error:
            yield replace(draft, fault=str(error))
            return
        of_the_file = survey.table(run).notes
        yield replace(draft, samples=samples, notes=tuple(note for note in samples.notes if note not in of_the_file))

    def show(self, result: Draft) -> None:
        self._picker.options = [_CHOOSE, *result.names]
        self._add.disabled = result.samples is None
        if result.samples is None:
            self._trial.set(markup.error(result.fault))
        else:
            self._trial.set(markup.text(_gives(result.samples)), markup.bullets(result.notes))
        rows = [(formula.name, formula.text) for formula in result.formulas]
        if rows:
            hint = markup.hint("To change one, type its name above.")
            self._list.set(markup.table(("Calculated value", "Formula"), rows, left=2), hint)
        else:
            self._list.set()
        self._actions.set(offer for formula in result.formulas for offer in _actions(formula))

    def _insert(self, event: Any) -> None:
        """Add the chosen name to the formula: after a plus, unless the formula ends with a sign."""
        if event.new in (_CHOOSE, None):
            return
        so_far = self._formula.value.strip()
        if so_far and so_far[-1] not in "+-*/(×÷":
            so_far += " +"
        self._formula.value = f"{so_far} {written(event.new)}".strip()
        self._picker.value = _CHOOSE

    def _fetch_formula(self, event: Any) -> None:
        """Fill the empty boxes when the name is that of a formula which the study has."""
        run = self.session.run
        name = find(event.new.strip(), run.study.data.calculated)
        if name is not None and not self._formula.value.strip():
            self._formula.value = run.study.data.calculated[name]
            self._unit.value = formulas.stated_unit(run, name)

    def _use(self) -> None:
        with self.session.reporting():
            edits = formulas.defining(self.session.run, self._name.value, self._formula.value, self._unit.value)
            self._formula.value = self._name.value = self._unit.value = ""
            self.session.edit(edits)


def _gives(samples: Samples) -> str:
    """Such as "It gives 155 values, from 1.2 to 9.4 mg/kg. The first are …"."""
    extremes = f"{span((samples.value.min(), samples.value.max()), 4)} {samples.unit}".strip()
    examples = "; ".join(samples.identify(number) for number in range(min(_EXAMPLES, len(samples))))
    return f"It gives {counted(len(samples), 'value')}, from {extremes}. The first: {examples}."


def _actions(formula: NamedFormula) -> Iterator[Offer]:
    if formula.opening is not None:
        yield Offer(f"Map {formula.name}", formula.opening)
    yield Offer(f"Remove {formula.name}", formula.removing)
