"""Pinning the model, and the comparison of the next one with it."""

from core.study.model.pinned import PinnedComparison, pinning
from dashboard.findings import markup
from dashboard.findings.variograms import pinned_sentence, pinned_table
from dashboard.state.session import Session
from dashboard.ui.layout import column, row
from dashboard.ui.widgets import Text, button


class Pinning:
    """The buttons that pin and unpin, under the two models' errors."""

    def __init__(self, session: Session) -> None:
        self._words = Text(name="pinned")
        self._pin = button("Pin this model", lambda: session.edit(pinning(session.study)))
        self._unpin = button("Unpin", lambda: session.edit({"pinned": None}), visible=False)
        self.view = column(self._words, row(self._pin, self._unpin, css={"gap": "0"}))

    def show(self, comparison: PinnedComparison | None, refusal: str) -> None:
        """Show the comparison; or why the pinned model has none; or, with neither, only the way to pin."""
        self._unpin.visible = comparison is not None or bool(refusal)
        self._pin.disabled = comparison is not None and comparison.is_same_model
        if comparison is None:
            self._words.set(markup.warnings([refusal] if refusal else []))
        elif comparison.is_same_model:
            self._words.set(markup.hint(pinned_sentence(comparison)))
        else:
            self._words.set(markup.text(pinned_sentence(comparison)), markup.table(*pinned_table(comparison)))
