"""What stands over the map's figures in a probability survey: the weighted ones, or the offer of the weights."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from core.errors import InputError
from core.study.data import survey
from core.study.run import Run
from core.study.weighted.answer import WeightedAnswer, weighted_answer
from core.study.weighted.sample import offer_notes
from dashboard.findings import markup, weighted
from dashboard.findings.answer_block import answer_block
from dashboard.findings.badges import badges, with_reasons
from dashboard.findings.doubts import CAUSES
from dashboard.findings.key_numbers import difference_number, weighted_number
from dashboard.findings.numbers import scaled
from dashboard.findings.subject import during, from_to
from dashboard.plots import style
from dashboard.plots.viewport import Viewport
from dashboard.plots.weighted import DistributionChart
from dashboard.state.session import Session
from dashboard.tabs.area.limit_controls import limit_box
from dashboard.ui.layout import column, stage
from dashboard.ui.part import Part
from dashboard.ui.tab import OnlyIf
from dashboard.ui.widgets import Text


@dataclass(frozen=True)
class WeightedView:
    """The weighted answer, or else any offer of a column of weights."""

    answer: WeightedAnswer | None = None
    offer: tuple[str, ...] = ()


class WeightsNotice(Part[WeightedView]):
    """Offers the weights, or warns that the figures under it do not use them. Subclasses put their own before that."""

    def build(self) -> list[Any]:
        self.land = Text(name="land")
        return [self.notes.view, self.land]

    def compute(self, run: Run) -> Iterator[WeightedView]:
        try:
            survey.samples(run)
        except InputError:  # the part under this one shows it
            yield WeightedView()
            return
        yield WeightedView(weighted_answer(run), offer_notes(run))

    def show(self, result: WeightedView) -> None:
        self.notes.set(result.offer)
        self.land.set(markup.warnings([weighted.land_sentence(result.answer)] if result.answer else []))


class WeightedShare(WeightsNotice):
    """The weighted share and mean, the distribution, and the figures of each zone and survey."""

    def build(self) -> list[Any]:
        self.answer = Text(name="weighted")
        self.tables = Text(name="weighted-tables")
        self.chart = DistributionChart("weighted distribution", 320)
        self.limit_box = limit_box(self.controls, width=130, sizing_mode=None)
        self.chart.figure.styles = style.growing(320)
        self.curve = column(self.chart.figure)
        self.meaning = Text(name="weighted-meaning")
        self.land_heading = Text(markup.heading(weighted.LAND_HEADING))
        notes, land = super().build()
        self.figures = column(self.answer, stage(self.curve, self.tables, first=[self.meaning, self.limit_box]))
        return [self.figures, notes, self.land_heading, land]

    def show(self, result: WeightedView) -> None:
        super().show(result)
        answer = result.answer
        self.figures.visible = self.land_heading.visible = answer is not None
        if answer is None:
            return
        self.notes.set(answer.notes)
        self.answer.set(answer_block(weighted.share_sentence(answer), weighted_number(answer)))
        self.meaning.set(*_meaning(answer))
        self.curve.visible = self.limit_box.visible = weighted.has_mean(answer)
        self.chart.show(answer)
        heading = "By zone" if answer.zones else "In figures"
        self.tables.set(
            markup.heading(f"{heading}{during(answer.survey)}"),
            weighted.zone_table(answer),
            _by_survey(answer),
            markup.text(weighted.change_sentence(answer)),
        )


class WeightedSurveys(WeightsNotice):
    """The weighted change, and the figures of every survey."""

    def build(self) -> list[Any]:
        self.answer = Text(name="weighted-change")
        return [self.answer, *super().build()]

    def show(self, result: WeightedView) -> None:
        answer = result.answer
        if answer is None or answer.compared is None:
            super().show(WeightedView(offer=result.offer))
            self.answer.set()
            return
        super().show(result)
        parts = [_by_survey(answer)]
        if answer.whole.change:
            caption = markup.heading("The change") + markup.hint(weighted.change_caption(answer))
            parts = [_change_block(answer), *parts, caption, weighted.change_table(answer)]
        self.answer.set(*parts, markup.heading(weighted.LAND_HEADING))


def _by_survey(answer: WeightedAnswer) -> Markup:
    table = weighted.survey_table(answer)
    return markup.heading("By survey") + table if table else table


def _change_block(answer: WeightedAnswer) -> Markup:
    """The change of the mean, or of the share where there is no mean."""
    change = answer.whole.change
    assert change is not None and answer.compared is not None
    if weighted.has_mean(answer):
        what = "mean"
        difference = change.mean
        size = scaled(difference, 1)
        unit = weighted.subject_of(answer).unit_of_change
    else:
        what = "share"
        difference = change.shares[0]
        size = scaled(difference, 100)
        unit = "percentage points"
    label = f"weighted {what}, {from_to(answer.compared)}"
    key = difference_number(size, difference.tendency, unit=unit, label=label)
    return answer_block(weighted.change_sentence(answer), key if math.isfinite(sum(size.interval)) else None)


def _meaning(answer: WeightedAnswer) -> list[Markup]:
    grades = {"Weighted share": answer.grade()}
    if weighted.has_mean(answer):
        grades["Weighted mean"] = answer.mean_grade
    causes = dict.fromkeys(cause for grade in grades.values() for cause in grade.causes)
    reasons = " ".join(f"{CAUSES[cause].reason.capitalize()}." for cause in causes)
    hint = "The ranges in brackets are 90% intervals, from the design alone."
    if answer.is_example:
        hint = f"No limit is set, so this one is only an example. {hint}"
    return [
        with_reasons(badges(grades), reasons),
        markup.text(weighted.meaning_sentence(answer)),
        markup.text(weighted.mean_sentence(answer)),
        markup.hint(hint),
    ]


def with_weights(session: Session, viewport: Viewport, kind: type[WeightsNotice] = WeightsNotice) -> OnlyIf:
    """A tab's first section, which is there only for a study that has design weights, or may have."""

    def applies() -> object:
        weight = session.study.data.weight
        return session.catalogue.weights if weight is None else weight

    return OnlyIf(session, applies, lambda: kind(session, viewport))
