"""Data: what did I load, and can I trust it?"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import counted, listing
from core.ingest.samples import Samples, SetAside, depth_span
from core.ingest.values.kinds import Kind
from core.spatial.frame import Frame, parse_crs
from core.spatial.transect import Transect
from core.study.data import depths, excluding, rounds, survey
from core.study.data.rounds import Rounds
from core.study.model import stage as model
from core.study.run import Run
from core.study.weighted.sample import offer_notes
from dashboard.findings import markup
from dashboard.findings.answer_block import KeyNumber, answer_block
from dashboard.findings.numbers import joined, span
from dashboard.findings.subject import Subject
from dashboard.findings.tables import set_aside_table
from dashboard.plots import style
from dashboard.plots.canvas import drawn_rows
from dashboard.plots.colours import colours_for
from dashboard.plots.deferred_charts import charts
from dashboard.plots.linked import SAMPLE_TOOLTIPS, sample_columns
from dashboard.plots.maps import MapPlot
from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.data import calculating
from dashboard.tabs.data.controls import sidebar
from dashboard.tabs.data.deliveries import Deliveries
from dashboard.tabs.data.file_list import FileList
from dashboard.tabs.data.places import BaseMap, CrsSearch, position
from dashboard.tabs.data.preview import Preview
from dashboard.tabs.model.transform_choice import TransformChoice
from dashboard.ui.layout import column, stage
from dashboard.ui.part import Part
from dashboard.ui.sketch import Sketch
from dashboard.ui.tab import Tab, folds
from dashboard.ui.widgets import Chart, Notes, Text, button
from dashboard.views.backdrop import Backdrop, backdrop


@dataclass(frozen=True)
class Loaded:
    """The samples as they were read, with all that the overview shows of them."""

    samples: Samples
    frame: Frame
    backdrop: Backdrop
    set_aside: tuple[SetAside, ...]
    notes: tuple[str, ...]
    rounds: Rounds | None
    credit: str
    outline: Floats | None
    transect: Transect | None


def _profile(samples: Samples, line: Transect) -> Any:
    """The latest surveys as lines, over all samples as dots."""
    distance = line.distance(samples.xy)
    series = {}
    for label in samples.surveys[-4:] or (None,):
        rows = np.flatnonzero(samples.survey == label)
        rows = rows[np.argsort(distance[rows])]
        series[label or samples.name] = distance[rows], samples.value[rows]
    axes = "Distance along the line (m)", style.labelled(samples.name, samples.unit)
    return charts.points_and_lines((distance, samples.value), series, "Profile", *axes)


def _headline(loaded: Loaded) -> str:
    """Such as "155 samples of zinc in 2 surveys; 1 row set aside."."""
    samples = loaded.samples
    name = Subject.named(samples.name, samples.unit, Kind()).name
    of_what = f" of {name}" if name else ""
    in_surveys = f" in {len(samples.surveys)} surveys" if len(samples.surveys) > 1 else ""
    unusable = sum(not row.by_choice for row in loaded.set_aside)
    counts = {"set aside": unusable, "filtered out": len(loaded.set_aside) - unusable}
    unused = [f"{counted(count, 'row')} {how}" for how, count in counts.items() if count]
    return f"{counted(len(samples), 'sample')}{of_what}{in_surveys}; {joined(unused) or 'no row set aside'}."


def _as_it_was_read(samples: Samples, frame: Frame, sampled_in: Rounds | None) -> list[tuple[str, str]]:
    """The rows of the table beside the map."""
    table = samples.table
    sheet = f", sheet or layer {table.sheet}" if len(table.sheets) > 1 else ""
    extremes = span((samples.value.min(), samples.value.max()), 6)
    source_crs = parse_crs(frame.source, "data.crs").name if frame.source else "a local grid; find its CRS below"
    working_crs = parse_crs(frame.crs, "area.crs").name if frame.crs else "a local grid"
    middle = frame.to_degrees(np.median(samples.xy, axis=0)[None])
    counts = Counter(samples.survey)
    rows = [
        ("File", listing([table.name + sheet, *table.later_names], 6)),
        ("Value", f"{samples.name} ({samples.unit or 'no unit given'}), from {extremes}"),
        ("Coordinates", f"{listing(samples.axes)}: {source_crs}"),
    ]
    if middle is not None:
        rows.append(("Around", position(*middle[0])))
    rows.append(("Mapped in", "a local equal-area projection" if working_crs == "unknown" else working_crs))
    rows.append(("Surveys", listing(f"{label} ({counts[label]:,})" for label in samples.surveys) or "one"))
    if samples.top is not None and samples.bottom is not None:
        rows.append(("Depths", depth_span(samples.top.min(), samples.bottom.max(), samples.depth_unit)))
    if samples.classes:
        rows.append(("Classes", listing(samples.classes, 20)))
    if sampled_in:
        rows.append(("Looks like", sampled_in.looks_like))
    rows.append(("Non-detects", f"{samples.non_detect.sum():,}"))
    if samples.account.limits:
        rows.append(("Their limits", listing((f"{use.source} ({use.rows:,})" for use in samples.account.limits), 4)))
    return rows


class DataOverview(Part[Loaded]):
    """How many samples were read, where they lie, and which rows were set aside."""

    def __init__(self, session: Session, viewport: Viewport, file_notes: Notes) -> None:
        self._file_notes = file_notes
        super().__init__(session, viewport)

    def build(self) -> list[Any]:
        self.leading = [self._file_notes.view]
        self.answer = Text(name="answer")
        self.roles = Text(name="roles")
        self.aside = Text(name="set-aside")
        self.credit = Text(name="credit")
        self.profile = Chart()
        self.map = MapPlot(self.viewport, "data map")
        self.map.hover.tooltips = [*SAMPLE_TOOLTIPS, ("survey", "@survey")]
        self.sketch = Sketch(self.map, "the boundary", True, self._outline_drawn)
        onward = button(
            "These are right: show the area over a limit", lambda: self.session.param.update(tab="Area"), primary=True
        )
        return [
            self.answer,
            self.notes.view,
            self.profile,
            stage(column(self.map.figure, self.sketch.view), self.aside, self.credit, first=[self.roles, onward]),
        ]

    def compute(self, run: Run) -> Iterator[Loaded]:
        samples = survey.samples(run)
        frame = survey.frame(run)
        outline = frame.to_metres(np.array(run.area.outline)) if run.area.outline else None
        boundary = survey.boundary(run)
        zones = survey.zones(run)
        loaded = Loaded(
            samples=samples,
            frame=frame,
            backdrop=backdrop(run),
            set_aside=samples.set_aside,
            notes=(
                *excluding.notes(run),
                *depths.notes(run),
                *offer_notes(run),
                *rounds.notes(run),
                *samples.notes,
                *boundary.notes,
                *(zones.notes if zones else ()),
            ),
            rounds=rounds.rounds_of(run),
            credit=run.study.credit,
            outline=outline,
            transect=boundary.transect,
        )
        yield loaded
        inputs = model.model_inputs(run)
        set_aside = tuple(sorted(samples.set_aside + inputs.set_aside))
        yield replace(loaded, notes=loaded.notes + inputs.notes, set_aside=set_aside)

    def show(self, result: Loaded) -> None:
        self.answer.set(answer_block(_headline(result), KeyNumber(f"{len(result.samples):,}", "samples were read")))
        self.credit.set(markup.hint(result.credit))
        self.notes.set(result.notes)
        facts = _as_it_was_read(result.samples, result.frame, result.rounds)
        self.roles.set(markup.heading("As it was read"), markup.table(("", ""), facts, left=2))
        if result.set_aside:
            files = result.samples.table.name, *result.samples.table.later_names
            self.aside.set(markup.heading("Rows set aside"), set_aside_table(result.set_aside, files))
        else:
            self.aside.set()
        self._draw(result)

    def _draw(self, result: Loaded) -> None:
        samples = result.samples
        drawn = drawn_rows(len(samples))
        title = "All samples" if len(drawn) == len(samples) else f"{len(drawn):,} of the samples"
        self.map.frame(title, result.backdrop)
        self.map.colour(colours_for(style.labelled(samples.name, samples.unit), style.AMOUNT, samples.value, log=True))
        described = sample_columns(samples, drawn) | {"survey": [label or "" for label in samples.survey[drawn]]}
        self.map.sites(samples.take(drawn), samples.value[drawn], described)
        self.sketch.show(result.outline)
        self.profile.set(result.transect and _profile(samples, result.transect))

    def _outline_drawn(self, corners: Floats | None) -> None:
        if self.result is not None:
            outline = None if corners is None else self.result.frame.to_source(corners).tolist()
            self.session.edit({"area.outline": outline, "area.boundary": None})


def build(session: Session, viewport: Viewport) -> Tab:
    """Put the Data tab together."""
    places: dict[str, type[Part[Any]]] = {
        "Why this kind of value, and this scale?": TransformChoice,
        calculating.TITLE: calculating.Calculating,
        "Find the CRS by its name or code": CrsSearch,
        "Check the place on a base map": BaseMap,
    }
    file_list = FileList(session, viewport)
    overview = DataOverview(session, viewport, file_list.notes)
    parts = overview, Deliveries(session, viewport), file_list, Preview(session, viewport)
    return Tab(sidebar(session), *parts, *folds(session, viewport, places))
