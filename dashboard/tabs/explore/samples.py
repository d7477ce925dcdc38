"""The Explore tab's samples: their linked figures, their transform, and leaving some out."""

import panel_material_ui as pmui

from core.errors import counted
from dashboard.findings import markup
from dashboard.findings.exploring import scale_sentence
from dashboard.findings.numbers import number
from dashboard.plots.linked import LinkedSamples
from dashboard.plots.viewport import Viewport
from dashboard.state.session import Session
from dashboard.tabs.explore.explored import Explored
from dashboard.tabs.explore.leaving_out import ExclusionScope
from dashboard.tabs.model.transform_choice import AUTOMATIC_TRANSFORM
from dashboard.ui.layout import column, row, wrapping
from dashboard.ui.widgets import Text, button


class SampleViews:
    """The figures that share a selection of samples (`linked`), and the buttons that act on it (`actions`)."""

    def __init__(self, session: Session, viewport: Viewport) -> None:
        self._session = session
        self._explored: Explored | None = None
        self._drawn: object = None
        self._suggested_transform = ""
        self.linked = LinkedSamples(viewport, self._describe_selection)

        self._about_transform = Text(name="shape")
        self._use_suggested = button("Use it", self._take_suggestion, visible=False)
        self._use_automatic = button(
            "Choose the scale for me", lambda: session.edit(AUTOMATIC_TRANSFORM), visible=False
        )
        transform_actions = column(self._about_transform, self._use_suggested, self._use_automatic)

        self._about_selection = Text(name="selection")
        self._outliers_button = button("Select the outliers", self._select_outliers)
        self._scope = ExclusionScope()
        self._reason = pmui.TextInput(label="Reason", size="small", width=170, margin=(8, 8, 4, 0))
        self._leave_out_button = button("Leave out the selected", self._leave_out, disabled=True)
        leaving_out = row(
            self._outliers_button, self._scope.view, self._reason, self._leave_out_button, css={"flex-wrap": "wrap"}
        )
        self.actions = wrapping((300, transform_actions), (440, column(self._about_selection, leaving_out)))

    def show(self, explored: Explored) -> None:
        """Draw the samples, unless they are those on show, whose selection then stays."""
        self._explored = explored
        run = self._session.run
        variable = explored.variable
        self._scope.show(run, variable)
        drawn = explored.outliers, explored.cloud, explored.backdrop, variable.title
        if drawn != self._drawn:
            self._drawn = drawn
            self.linked.show(
                variable,
                explored.distribution,
                outliers=explored.outliers,
                cloud=explored.cloud,
                backdrop=explored.backdrop,
            )
        suggestion = explored.suggested_transform
        self._about_transform.set(markup.text(scale_sentence(variable, suggestion)))
        self._suggested_transform = suggestion.transform if suggestion else ""
        transform_in_use = run.explore.transform.replace("log10", "log")
        self._use_suggested.visible = self._suggested_transform not in ("", transform_in_use)
        self._use_automatic.visible = variable.transform is not None and run.study.data.transform != "auto"
        self._outliers_button.disabled = len(explored.outliers.rows) == 0

    def _take_suggestion(self) -> None:
        self._session.edit({"explore.transform": self._suggested_transform})

    def _describe_selection(self) -> None:
        if self._explored is None:
            return
        rows = self.linked.selected
        variable = self._explored.variable
        if len(rows) == 0:
            sentence = _outliers_sentence(len(self._explored.outliers.rows))
        elif len(rows) == 1:
            line = variable.samples.table.cite([variable.samples.lines[rows[0]]])
            sentence = f"1 sample selected: {line}, value {number(variable.raw[rows[0]], 6)}."
        else:
            sentence = f"{len(rows):,} samples selected."
        self._about_selection.set(markup.text(sentence))
        self._leave_out_button.disabled = len(rows) == 0

    def _select_outliers(self) -> None:
        if self._explored is not None:
            self.linked.select(self._explored.outliers.rows)

    def _leave_out(self) -> None:
        if self._explored is not None:
            reason = self._reason.value_input or self._reason.value
            exclusions = self._scope.exclusions(
                self._session.run, self._explored.variable, self.linked.selected, reason
            )
            self._session.edit({"data.exclude": [*self._session.study.data.exclude, *exclusions]})


def _outliers_sentence(count: int) -> str:
    if count == 0:
        return "No sample is at odds with its neighbours."
    whose = "its" if count == 1 else "their"
    return f"{counted(count, 'sample')} at odds with {whose} neighbours (ringed on the map)."
