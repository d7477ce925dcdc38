"""Present: the Summary's cards one at a time, by the arrow keys or two buttons."""

from collections.abc import Sequence
from functools import partial

from bokeh import models

from dashboard.findings import markup
from dashboard.state.session import Session
from dashboard.tabs.summary.cards import SLIDE_ONLY, Card
from dashboard.ui.layout import row
from dashboard.ui.widgets import Text, button

_LEAVE = -1
_BAR = {"align-items": "center"}
_KEYS_HINT = """
@media (hover: hover) and (min-width: 700px) {
  :host::after {content: "The arrow keys step, and Escape leaves."; flex: none; font-size: 0.82rem; opacity: 0.77}
}
"""
_KEYS = """
// The browser counts the slides, so that no quick press is lost on the way to the server.
if (slide.hearsKeys) return
slide.hearsKeys = true
const steps = {ArrowRight: 1, ArrowDown: 1, PageDown: 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -99, End: 99}
window.addEventListener("keydown", (event) => {
  const [count] = slide.tags
  if (!count || event.altKey || event.ctrlKey || event.metaKey) return
  if (event.key == "Escape") slide.value = leave
  if (!(event.key in steps)) return
  event.preventDefault()
  event.stopPropagation()
  slide.value = Math.max(0, Math.min(slide.value + steps[event.key], count - 1))
}, true)
// A browser keeps for itself the Escape that ends a full screen.
document.addEventListener("fullscreenchange", () => {
  if (slide.tags[0] && !document.fullscreenElement) slide.value = leave
})
"""


class Slides:
    """Shows one card while the session is presenting, and all of them otherwise. `view` holds the two buttons."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._cards: list[Card] = []
        # Its value is the number of the slide. Its one tag is the number of slides, or 0 when not presenting.
        self._slide = models.NumericInput(name="slide", value=0, tags=[0])
        listen = models.CustomJS(args={"slide": self._slide, "leave": _LEAVE}, code=_KEYS)
        self._slide.js_on_change("tags", listen)
        self._slide.on_change("value", lambda attr, old, new: self._moved(new))
        self._place = Text(name="slide", align="center")
        self._back = button("Back", partial(self._step, -1))
        self._next = button("Next", partial(self._step, 1))
        # The counter is never shown, and reaches the browser only as an argument of this callback.
        carrier = models.Pane(js_property_callbacks={"change:name": [listen]})
        self.view = row(self._back, self._next, self._place, carrier, css=_BAR, sheet=_KEYS_HINT, visible=False)
        session.param.watch(lambda _: self._started(), "presenting")

    def set(self, cards: Sequence[Card]) -> None:
        """Take these cards as the slides."""
        self._cards = list(cards)
        self._show()

    def _started(self) -> None:
        self._slide.value = 0
        self._show()

    def _step(self, step: int) -> None:
        self._slide.value = max(0, min(self._slide.value + step, len(self._cards) - 1))

    def _moved(self, slide: int) -> None:
        if slide == _LEAVE:
            self.session.presenting = False
        else:
            self._show()

    def _show(self) -> None:
        presenting = self.session.presenting
        count = len(self._cards)
        current = min(self._slide.value, count - 1)
        for number, card in enumerate(self._cards):
            card.present(large=presenting)
            card.view.visible = number == current if presenting else card.key != SLIDE_ONLY
        self._slide.tags = [count if presenting else 0]
        self.view.visible = presenting
        self._back.disabled = current <= 0
        self._next.disabled = current == count - 1
        self._place.set(markup.hint(f"{current + 1} of {count}"))
