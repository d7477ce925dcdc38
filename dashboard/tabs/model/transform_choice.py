"""The kind of value and the transform in use, why they are, and a button for each alternative."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from core.errors import InputError, Offer
from core.io.notation.units import is_concentration
from core.numerals import typed
from core.study.data import survey
from core.study.model import inputs, transforms
from core.study.model import stage as model
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.numbers import fixed, percent
from dashboard.findings.pattern import KINDS, kind_title
from dashboard.ui.controls import Controls, inverted
from dashboard.ui.layout import column, row
from dashboard.ui.part import Part
from dashboard.ui.widgets import Offers, Text

WITHOUT_HELD_VARIANCES: dict[str, object] = {
    "model.fixed.nugget": None,
    "model.fixed.partial_sill": None,
    "model.fixed.second_partial_sill": None,
    "change.fixed.nugget": None,
    "change.fixed.partial_sill": None,
}
"""Variances that were set by hand belong to one transform, so every change of transform drops them."""
AUTOMATIC_TRANSFORM: dict[str, object] = {
    "data.transform": None,
    "data.power": None,
    "data.shift": None,
    **WITHOUT_HELD_VARIANCES,
}
_ABOUT_SCORES = (
    "The score is the log probability of the left-out samples, less the best. The map uses the best "
    "scale, and intervals draw on the others by their weights."
)


def kind_select(controls: Controls) -> Any:
    """The select for the kind of value, such as amounts or counts."""
    return controls.select("data.kind", inverted(KINDS), changes=_to_kind)


def _to_kind(name: str | None) -> dict[str, object]:
    return {"data.kind": name, **WITHOUT_HELD_VARIANCES}


@dataclass(frozen=True)
class ChosenTransform:
    """Why the kind and the transform are what they are, and the offers to change each."""

    reasons: transforms.Reasons
    other_kinds: tuple[Offer, ...]
    other_transforms: tuple[Offer, ...]


class TransformChoice(Part[ChosenTransform]):
    """The kind of value and the transform, side by side. It is a fold of Data and of Model."""

    def build(self) -> list[Any]:
        self.kind = Text(name="kind")
        self.transform = Text(name="scale")
        self.other_kinds = Offers(self.session.edit)
        self.other_transforms = Offers(self.session.edit)
        return [row(column(self.kind, self.other_kinds.view), column(self.transform, self.other_transforms.view))]

    def compute(self, run: Run) -> Iterator[ChosenTransform]:
        reasons = transforms.reasons(run, model.model_inputs(run).transform)
        yield ChosenTransform(reasons, tuple(_other_kinds(run)), tuple(_other_transforms(run, reasons)))

    def show(self, result: ChosenTransform) -> None:
        reasons = result.reasons
        kind = kind_title(reasons.transform.kind)
        self.kind.set(markup.heading("Kind of value"), markup.text(f"{kind}. {reasons.kind_reason}"))
        self.transform.set(*_about_transform(reasons))
        self.other_kinds.set(result.other_kinds)
        self.other_transforms.set(result.other_transforms)


def _other_kinds(run: Run) -> Iterator[Offer]:
    """An offer for each other kind that these values allow."""
    kind_in_use = inputs.kind(run)
    samples = survey.samples(run)
    if run.study.data.kind != "auto":
        yield Offer("Guess the kind again", _to_kind(None))
    ruled_out = {"auto": True, "zeros": 0 not in samples.value, "count": is_concentration(samples.unit)}
    for name, title in KINDS.items():
        with suppress(InputError):
            if not ruled_out.get(name) and inputs.kind(run.edit({"data.kind": name})) != kind_in_use:
                words = "exact amounts" if name == "amount" else title.lower()
                yield Offer(f"Take them as {words}", _to_kind(name))


def _other_transforms(run: Run, reasons: transforms.Reasons) -> Iterator[Offer]:
    """An offer for each transform that was tried, or for the automatic choice where the user has chosen."""
    for transform, _, _ in reasons.tried:
        yield Offer(f"Use the {transform.title} scale", transform.settings | WITHOUT_HELD_VARIANCES)
    if run.study.data.transform != "auto":
        yield Offer("Choose the scale for me", AUTOMATIC_TRANSFORM)


def _about_transform(reasons: transforms.Reasons) -> Iterator[Markup]:
    transform = reasons.transform
    shift = f", after adding {typed(transform.shift)}" if transform.shift else ""
    yield markup.heading("Scale")
    yield markup.text(f"The {transform.title} scale{shift}. {reasons.scale_reason}")
    if reasons.tried:
        rows = [(tried.title, fixed(score, 1), percent(weight)) for tried, score, weight in reasons.tried]
        table = markup.table(("Scales tried", "Score", "Weight"), rows, marked=0)
        yield markup.folded("Scores and weights", table, markup.hint(_ABOUT_SCORES))
