"""The top of the Change tab: the mean change, the maps before and after, and where it rose or fell."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from bokeh import events
from markupsafe import Markup

from core.arrays import Floats
from core.errors import InputError
from core.model.diagnostics.ladder import Ladder
from core.predict.averages import Estimate
from core.study import preflight
from core.study.area.thresholds import is_example_limit, thresholds_of
from core.study.change import pair
from core.study.change import stage as change
from core.study.change.answer import ChangeAnswer, change_answer
from core.study.change.pair import OneSurvey
from core.study.change.stage import Changed
from core.study.measure.refining import refined
from core.study.run import Run
from dashboard.findings import markup
from dashboard.findings.answer_block import answer_block
from dashboard.findings.answers import mean_change_sentence
from dashboard.findings.badges import answer_trust
from dashboard.findings.key_numbers import change_number
from dashboard.findings.numbers import AmountFormat, ground_of
from dashboard.findings.pattern import change_model_sentence, ladder_sentence
from dashboard.findings.subject import Subject
from dashboard.findings.tables import change_table
from dashboard.plots import style
from dashboard.plots.canvas import Canvas
from dashboard.plots.change import ChangeClasses, show_change, show_errors
from dashboard.plots.colours import Colours
from dashboard.plots.layers import main_choice, value_layer
from dashboard.plots.maps import MapPlot
from dashboard.state.examples import example
from dashboard.tabs.change.places import TransectCharts, place_sentence
from dashboard.ui.layout import column, row, stage
from dashboard.ui.part import Part
from dashboard.ui.sketch import Sketch
from dashboard.ui.tab import details
from dashboard.ui.widgets import Text, button
from dashboard.views.backdrop import Backdrop, backdrop

_MAP_HEIGHT = 350


@dataclass(frozen=True)
class MappedChange:
    """The answer, and what is computed after it."""

    answer: ChangeAnswer
    backdrop: Backdrop
    crossings: tuple[tuple[str, dict[str, Estimate]], ...] = ()
    """For each limit, its words such as "over 500 mg/kg", and how much has "crossed" it and "recovered"."""
    ladder: Ladder | None = None


class ChangeOverview(Part[MappedChange]):
    """The map of change, and five more in folds. A click on any gives a place's figures, and a line a transect."""

    def build(self) -> list[Any]:
        self._drawn: object = None
        self._transect_line: Floats | None = None
        self.before_map = self._map("before")
        self.after_map = self._map("after")
        self.change_map = self._map("map")
        self.chance_map = self._map("chance")
        self.error_map = self._map("error")
        self._unsupported = self.error_map.figure.scatter([], [], marker="x", size=5, color=style.SKY).data_source

        self.classes = ChangeClasses(self.viewport, height=_MAP_HEIGHT)
        self.classes.map.figure.on_event(events.Tap, self._clicked)
        self.classes.smallest.on_change("value_throttled", self._smallest_released)
        self.classes.confidence.on_change("value_throttled", self._confidence_released)

        self.answer = Text(name="answer")
        self.method = Text(name="change-method")
        self.dropped_sites = Text(name="dropped-sites")
        self.note = Text(name="change-note")
        self.table = Text(name="mean-change")
        self.zones = Text(name="zones")
        self.crossings = Text(name="crossings")
        self.place = Text(name="place")
        self.transect = TransectCharts()
        self.sketch = Sketch(self.change_map, "a transect on the change map", closed=False, done=self._draw_transect)
        self.example_button = button(
            "Open the wetland example, which has two", lambda: self.session.open(example("wetland")), visible=False
        )
        self.leading = [self.example_button]
        large_map = stage(
            column(self.change_map.figure, self.sketch.view),
            self.classes.sentence,
            self.zones,
            self.crossings,
            self.place,
            self.method,
            first=[self.note],
        )
        return [
            self.answer,
            self.dropped_sites,
            large_map,
            self.transect.view,
            self.notes.view,
            details("The means, and their change", self.table),
            details("Before and after", row(self.before_map.figure, self.after_map.figure)),
            details(
                "Where did it surely rise or fall?",
                row(self.classes.smallest, self.classes.confidence),
                row(self.classes.map.figure, self.chance_map.figure, self.error_map.figure),
            ),
        ]

    def compute(self, run: Run) -> Iterator[MappedChange]:
        preflight.check_change(run)
        for answer in refined(run, lambda run: change_answer(run, change.first_choice(run))):
            result = MappedChange(answer, backdrop(run))
            yield result
        if run.change.ladder:
            ladder = pair.ladder(run)
            result = replace(result, answer=change_answer(run), ladder=ladder)
            yield result
        subject = Subject.of(result.answer.changed.fitted)
        limits = () if is_example_limit(run) else thresholds_of(run)
        crossings = {subject.state(limit, run.exceedance.side): change.crossings(run, limit) for limit in limits}
        yield replace(result, crossings=tuple((state, amounts) for state, amounts in crossings.items() if amounts))

    def finish(self, error: InputError | None) -> None:
        """Offer an example where the study has only one survey."""
        super().finish(error)
        self.example_button.visible = isinstance(error, OneSurvey)

    def show(self, result: MappedChange) -> None:
        answer = result.answer
        changed = answer.changed
        drawn = changed.map, result.backdrop
        if drawn != self._drawn:
            self._drawn = drawn
            self._draw_maps(changed, result.backdrop)
            self._draw_transect(self._transect_line)
            self.place.set(markup.hint("Click a place on any map for its figures."))
        subject = Subject.of(changed.fitted)
        sentence = mean_change_sentence(subject, changed.whole, changed.surveys)
        self.answer.set(answer_block(sentence, change_number(subject, changed.whole, changed.surveys)))
        self.classes.show(changed, result.backdrop, smallest=answer.smallest, confidence=answer.confidence)
        self.dropped_sites.set(markup.warnings([changed.dropped] if changed.dropped else []))
        trust = answer_trust("Change", answer.grade, changed.verdict, said=[changed.dropped])
        self.note.set(trust)
        self.method.set(markup.folded("How to read this", markup.hint(_note(result))))
        self.notes.set(changed.notes)
        self.zones.set(_by_zone(changed))
        self.crossings.set(*_crossings(result))
        self.table.set(change_table(changed))

    def _map(self, name: str) -> MapPlot:
        plot = MapPlot(self.viewport, f"change {name}", height=_MAP_HEIGHT)
        plot.figure.on_event(events.Tap, self._clicked)
        return plot

    def _draw_maps(self, changed: Changed, backdrop: Backdrop) -> None:
        fitted = changed.fitted
        canvas = Canvas(changed.after.targets)
        title, layer = main_choice(Subject.of(fitted))
        # Each survey's map is given the other too, so that they share their colours.
        sides = (self.before_map, changed.before, changed.after), (self.after_map, changed.after, changed.before)
        for (plot, predicted, other), label, survey in zip(sides, changed.surveys, changed.survey_indices, strict=True):
            plot.frame(f"{label}: {title.lower()}", backdrop, fitted.samples_of(survey))
            plot.field(canvas, *value_layer(layer, fitted, predicted, other))
        show_change(self.change_map, changed, backdrop)

        unsupported_xy = canvas.targets.xy[canvas.sparse(changed.unsupported[0] | changed.unsupported[1])]
        error_title = "Standard error (×: a survey is far)" if len(unsupported_xy) else "Standard error"
        show_errors({error_title: (self.error_map, changed)}, backdrop)
        self._unsupported.data = {"x": unsupported_xy[:, 0], "y": unsupported_xy[:, 1]}

        colours = Colours("Probability", style.DIVERGING, low=0, high=1)
        self.chance_map.frame("Chance of an increase", backdrop)
        self.chance_map.field(canvas, changed.map.chance_of_rise(), colours)

    def _smallest_released(self, attr: str, old: float, new: float) -> None:
        self.session.move("change.smallest", {"change.smallest": float(f"{new:.6g}")}, lambda run: run.change.smallest)

    def _confidence_released(self, attr: str, old: float, new: float) -> None:
        confidence = round(new) / 100
        self.session.move("change.confidence", {"change.confidence": confidence}, lambda run: run.change.confidence)

    def _clicked(self, event: Any) -> None:
        if self.result is not None and not self.sketch.drawing:
            self.place.set(markup.text(place_sentence(self.result.answer.changed, event.x, event.y)))

    def _draw_transect(self, line: Floats | None) -> None:
        self._transect_line = line
        if line is None or self.result is None:
            self.transect.view.visible = False
        elif not self.transect.show(self.result.answer.changed, line):
            self.place.set(markup.text("That transect does not cross the map."))


def _by_zone(changed: Changed) -> Markup:
    """Each zone's change, as the answer gives that of the whole; nothing without zones."""
    subject = Subject.of(changed.fitted)
    keys = {name: change_number(subject, change, changed.surveys) for name, change in changed.parts.items()}
    rows = [(name, key.words, " to ".join(key.bar.ends) if key.bar else "–") for name, key in keys.items()]
    return markup.heading("By zone") + markup.table(("", "Change", "90% interval"), rows) if rows else Markup()


def _note(result: MappedChange) -> str:
    """How to read the figures, and which model gave them."""
    fitted = result.answer.changed.fitted
    sentences = []
    if not Subject.of(fitted).is_presence:
        sentences.append("The mean is the arithmetic one, over the whole map.")
    sentences.append(
        "Ranges are 90% intervals. Where it rose or fell is judged for each place, not for all of them at once."
    )
    if result.ladder:
        sentences.append(ladder_sentence(result.ladder))
    else:
        sentences.append(change_model_sentence(fitted, result.answer.model_name))
    return " ".join(sentences)


def _crossings(result: MappedChange) -> list[Markup]:
    """How much has crossed each limit, in each direction."""
    if not result.crossings:
        return []
    after = result.answer.changed.after
    written = AmountFormat.of(after.weights.sum(), ground_of(after.targets))
    lines = []
    for state, amounts in result.crossings:
        crossed = written(amounts["crossed"].value, amounts["crossed"].interval)
        recovered = written(amounts["recovered"].value, amounts["recovered"].interval)
        lines.append(f"Newly {state}: {crossed}. No longer: {recovered}.")
    meaning = "Counted on the underlying level, without the noise between neighbouring samples."
    return [*map(markup.text, lines), markup.hint(meaning)]
