"""The controls that say what is left out of a sample: one value, or its whole row."""

from collections.abc import Iterable, Mapping
from typing import Any

from core.ingest.identities import described
from core.io.notation.units import split_unit
from core.settings.data import Exclusion
from core.study.data.excluding import of_rows, of_values, present_lines
from core.study.explore.variable import Variable
from core.study.run import Run
from dashboard.ui.controls import Controls
from dashboard.ui.widgets import choice

_ROW = "The whole row"


class ExclusionScope:
    """The choice between leaving out the value that is shown and leaving out its row."""

    def __init__(self) -> None:
        self.view = choice(_options("this value"), lambda: None, "What to leave out", width=190, margin=(8, 8, 4, 0))
        self._column: str | None = None
        """That of the variable on show, where it is another than the measured value."""

    def show(self, run: Run, shown: Variable) -> None:
        """Name the value. A residual or a computed covariate has no cell, and stands for the measured value."""
        is_in_file = run.explore.variable and not run.explore.residuals and shown.name not in run.study.covariates
        header = shown.samples.table.find(shown.name) if is_in_file else None
        self._column = None if header in shown.samples.axes else header
        name = split_unit(self._column)[0] if self._column else shown.samples.name
        options = _options(name)
        chosen = _ROW if self.view.value == _ROW else next(iter(options))
        self.view.param.update(options=options, value=chosen)

    def exclusions(self, run: Run, shown: Variable, rows: Iterable[int], reason: str) -> list[Exclusion]:
        """The entries of data.exclude for these of the shown samples."""
        reason = reason or Exclusion.reason
        if self.view.value == _ROW:
            return of_rows(run, shown.samples, rows, reason)
        if self._column:
            return of_rows(run, shown.samples, rows, reason, column=self._column)
        return of_values(run, shown.samples, rows, reason)


def _options(name: str) -> dict[str, str]:
    """The titles are their own values, since a select shows a new title only if its value is new too."""
    return {title: title for title in (f"Only {name}", _ROW)}


def left_out_list(controls: Controls) -> Any:
    """The sidebar's list of what is left out, from which each entry can be put back."""

    def by_title(run: Run) -> dict[str, Exclusion]:
        placed = zip(run.study.data.exclude, present_lines(run), strict=True)
        return {_title(exclusion, line): exclusion for exclusion, line in placed}

    def changes(titles: list[str]) -> Mapping[str, object]:
        remaining = [exclusion for title, exclusion in by_title(controls.session.run).items() if title in titles]
        return {"data.exclude": remaining or None}

    return controls.only_if(by_title, controls.several("data.exclude", {}, changes=changes, read=by_title))


def _title(exclusion: Exclusion, line: str) -> str:
    what = f"{split_unit(exclusion.column)[0]} only" if exclusion.column else "whole row"
    return f"{', '.join(filter(None, (described(exclusion), line, what)))}: {exclusion.reason}"
