"""Analytes: which of them are a problem, and at which sites?"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.study.analytes import choices
from core.study.analytes.answer import scope
from core.study.analytes.overview import Overview, overview
from core.study.files.roles import with_file
from core.study.guess import Catalogue
from core.study.run import Run
from core.study.study import Study
from dashboard.findings import analytes as findings
from dashboard.findings import markup
from dashboard.findings.answer_block import answer_block
from dashboard.findings.labels import label_of
from dashboard.plots.viewport import Viewport
from dashboard.report import files
from dashboard.state.session import Session
from dashboard.tabs.area.weighted import with_weights
from dashboard.ui.controls import Controls
from dashboard.ui.live_table import LiveTable
from dashboard.ui.part import Part
from dashboard.ui.tab import Tab, group
from dashboard.ui.transfers import Download, Upload
from dashboard.ui.typed import typed_number
from dashboard.ui.widgets import Text, button, choice

_HOW_TO = "Click an analyte to open it in every tab. Type its limit in its box, with ≥ or > before a minimum."


class EveryAnalyte(Part[Overview]):
    """The table of analytes with their limits, and under it the matrix of sites."""

    def build(self) -> list[Any]:
        styles = [markup.STYLE, findings.STYLE]
        self.answer = Text(name="answer")
        self.guideline = choice({}, self._guideline_chosen, label_of("analytes.guideline"), visible=False)
        self.table = LiveTable(self._clicked_or_typed, stylesheets=styles)
        self.about = Text(name="about")
        self.onward = button("Show its map", lambda: self.session.param.update(tab="Area"))
        self.key = Text(name="key")
        self.key.stylesheets = styles
        self.matrix = LiveTable(self._clicked_or_typed, stylesheets=styles)
        self._in_matrix: object = None
        return [
            self.answer,
            self.notes.view,
            self.guideline,
            self.table,
            self.about,
            self.onward,
            Text(markup.heading("Sites by analytes")),
            self.key,
            self.matrix,
        ]

    def compute(self, run: Run) -> Iterator[Overview]:
        yield from overview(run)

    def show(self, result: Overview) -> None:
        self.answer.set(answer_block(findings.sentence(result), findings.count_number(result)))
        self.notes.set([*findings.caveats(result), *result.notes])
        guidelines = list(result.guidelines)
        self.guideline.param.update(options=guidelines, value=result.guideline, visible=len(guidelines) > 1)
        self.table.set(findings.overview_table(result, live=True))
        how_to_read = markup.folded("How to read this", markup.hint(findings.overview_note(result)))
        self.about.set(markup.hint(_HOW_TO), how_to_read)
        opened = next((row.name for row in result.rows if row.analyte.chosen and not row.reason), None)
        self.onward.param.update(label=f"Show the map of {opened}", visible=opened is not None)
        # The matrix is large, and no fit changes it.
        in_matrix = [(row.analyte, row.readings) for row in result.rows]
        if in_matrix != self._in_matrix:
            self._in_matrix = in_matrix
            self.key.set(findings.matrix_key(result))
            self.matrix.set(findings.matrix(result, live=True))

    def _clicked_or_typed(self, name: str, typed: str | None) -> None:
        """A click on an analyte opens it, and text in its box is its limit."""
        if typed is None:
            self.session.edit_with(lambda run: _opening(run, name))
            return
        rows = self.result.rows if self.result else ()
        unit = next((row.readings.unit for row in rows if row.name == name and row.readings), "")
        self.session.edit_with(lambda run: _setting_limit(run, name, typed, unit))

    def _guideline_chosen(self) -> None:
        name = self.guideline.value
        if self.result and name not in (None, self.result.guideline):
            self.session.edit_with(lambda run: choices.with_guideline(run, {"analytes.guideline": name}))


def _opening(run: Run, name: str) -> Mapping[str, object]:
    """The edits that open an analyte; none if the file no longer has it."""
    for analyte in choices.listed(run):
        if analyte.name == name:
            return choices.opening(run, analyte.changes)
    return {}


def _setting_limit(run: Run, name: str, text: str, unit: str) -> Mapping[str, object]:
    """The edits for a limit as it was typed, with ≥ or > before a minimum."""
    text = text.strip()
    value = typed_number(text.lstrip("<>≤≥="), run, unit=lambda: unit)
    if isinstance(value, str):
        raise InputError(f"The limit of {name} must be one number, such as 0.5 or 1500, and not '{text:.40}'.")
    side = "under" if text.startswith((">", "≥")) else "over"
    return choices.with_limit(run, name, value, side=side)


def _with_limits(run: Run, path: Path) -> Study:
    return with_file(run, str(path), "limits").edit({"analytes.overview": True})


def build(session: Session, viewport: Viewport) -> Tab:
    """Put the Analytes tab together."""
    controls = Controls(session)

    def names(catalogue: Catalogue) -> list[str]:
        with suppress(InputError):
            return [analyte.name for analyte in choices.listed(session.run)] if catalogue.columns else []
        return []

    def remove_table() -> None:
        session.edit_with(
            lambda run: choices.with_guideline(run, dict.fromkeys(("analytes.limits", "analytes.guideline")))
        )

    def report(run: Run) -> tuple[str, bytes]:
        return files.report_file(scope(run.edit({"analytes.overview": True})).run)

    remove = button("Remove the table of limits", remove_table, sizing_mode="stretch_width", margin=4)
    sidebar = [
        Upload(
            session,
            label_of("analytes.limits"),
            "A table with a row for each analyte: its name, limit and unit. Units are converted.",
            _with_limits,
            primary=True,
        ).view,
        controls.only_if(lambda run: run.analytes.limits, remove),
        controls.several("analytes.only", names),
        group(
            "Take away",
            Download(session, "Report on every analyte", "One HTML file, with a map for each limit.", report).view,
            controls.switch("analytes.overview"),
        ),
    ]
    return Tab(sidebar, with_weights(session, viewport), EveryAnalyte(session, viewport))
