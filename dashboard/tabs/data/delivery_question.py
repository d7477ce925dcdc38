"""The question that a dropped file raises when it looks like the open study's next delivery."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from markupsafe import Markup

from core.errors import listing
from core.study.deliveries.adding import Proposal
from core.study.deliveries.keys import keys_of_delivery
from dashboard.findings import markup
from dashboard.findings.deliveries import delivery_sentence
from dashboard.state.session import Session
from dashboard.ui.layout import column
from dashboard.ui.widgets import Text, button


class DeliveryQuestion:
    """Says what the files would bring, with a button for each answer. It goes when another study is opened."""

    def __init__(
        self,
        session: Session,
        *,
        add: Callable[[Proposal, list[Path]], None],
        start_anew: Callable[[list[Path]], None],
    ) -> None:
        self._session = session
        self._add = add
        self._start_anew = start_anew
        self._asked: tuple[Proposal, list[Path]] | None = None
        self._study_key = session.key
        self.view = column(visible=False, css_classes=["delivery-question"])
        session.param.watch(lambda _: self._follow(), "study")

    def ask(self, proposal: Proposal, paths: list[Path]) -> None:
        """`paths` are all the files that were dropped, of which the proposal has those that are deliveries."""
        self._asked = proposal, paths
        self._study_key = self._session.key
        if not self.view.objects:
            self._words = Text(margin=(0, 4))
            look: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 4}
            self.view.objects = [
                self._words,
                button("Add to this study", lambda: self._answer(adds=True), primary=True, **look),
                button("Start a new study", lambda: self._answer(adds=False), **look),
            ]
        names = listing((path.name for path in proposal.files), 4)
        brought = [delivery_sentence(keys_of_delivery(account)) for account in proposal.accounts[-4:]]
        words = Markup().join(map(markup.text, ["More results for this study?", *(brought or [names])]))
        self._words.set(Markup('<div class="sg-box" role="status">{}</div>').format(words))
        self.view.visible = True

    def withdraw(self) -> None:
        self._asked = None
        self.view.visible = False

    def _follow(self) -> None:
        if self._session.key != self._study_key:
            self.withdraw()

    def _answer(self, *, adds: bool) -> None:
        if self._asked is None:
            return
        proposal, paths = self._asked
        self.withdraw()
        if adds:
            self._add(proposal, paths)
        else:
            self._start_anew(paths)
