"""A line of progress with a stop button."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from dashboard.findings import markup
from dashboard.ui.layout import column, row
from dashboard.ui.widgets import Text, button


class Status:
    """Its widgets are made when they are first needed: most results arrive before there is progress to show."""

    def __init__(self, stop: Callable[[], None], resume: Callable[[], None]) -> None:
        self._actions, self._line = (stop, resume), row(css={"align-items": "center"})
        self.view = column(self._line, css={"min-height": "30px"})

    def running(self, words: str, fraction: float | None) -> None:
        self._show(words, running=True).value = -1 if fraction is None else round(100 * fraction)

    def stopped(self, words: str) -> None:
        self._show(words, running=False)

    def clear(self) -> None:
        self._line.visible = False

    def _show(self, words: str, running: bool) -> Any:
        if not self._line.objects:
            bar = pmui.LinearProgress(value=-1, width=140, height=6, align="center", margin=0)
            buttons = (
                button(label, action, variant="text", margin=0)
                for label, action in zip(("Stop", "Continue"), self._actions, strict=True)
            )
            self._line.objects = [bar, Text(name="status", margin=(0, 8), align="center"), *buttons]
        bar, text, stop, resume = self._line.objects
        text.set(markup.hint(words))
        bar.visible = stop.visible = running
        resume.visible, self._line.visible = not running, True
        return bar
