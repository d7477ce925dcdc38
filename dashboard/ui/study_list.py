"""The Study list: a visitor's own studies, which can be renamed and deleted, and the examples."""

from collections.abc import Mapping
from typing import Any

import panel_material_ui as pmui

from dashboard.findings import markup
from dashboard.state.examples import EXAMPLES
from dashboard.state.session import Session
from dashboard.state.storage import title_of
from dashboard.ui.layout import column, row
from dashboard.ui.panel_internals import ignoring_late_choices
from dashboard.ui.widgets import Text, button

_LOOK = {"size": "small", "sizing_mode": "stretch_width"}
_LONGEST = 80


def entries(titles: Mapping[str, str]) -> dict[str, str]:
    """The key for each line of the list: own studies in order of title, numbered where two share one."""
    examples, own = {f"Example: {title}": name for name, title in EXAMPLES.items()}, dict[str, str]()
    for key, title in sorted(titles.items(), key=lambda item: item[1].casefold()):
        line, count = title[:_LONGEST], 1
        while line in own or line in examples:
            line = f"{title[:_LONGEST]} ({(count := count + 1)})"
        own[line] = key
    return own | examples


class StudyList:
    def __init__(self, session: Session) -> None:
        self._session, self._keys = session, dict[str, str]()
        self._select = ignoring_late_choices(pmui.Select(label="Study", margin=(12, 4, 4, 4), **_LOOK))
        self._actions, self._question = row(css={"gap": "0"}), column(css_classes=["study-question"])
        self.view = column(self._select, self._actions, self._question)
        session.follow(self._show, "study")
        self._select.param.watch(self._picked, "value")

    def _show(self) -> None:
        session = self._session
        own = session.key not in EXAMPLES
        self._keys = entries(session.store.titles() | ({session.key: title_of(session.study)} if own else {}))
        # The lines are their own values, since a select shows a new title only if its value is new too.
        current = next(line for line, key in self._keys.items() if key == session.key)
        self._select.param.update(options=list(self._keys), value=current)
        if own and not self._actions.objects:
            self._actions.objects = [
                button(label, action, variant="text", margin=(0, 4))
                for label, action in (("Rename", self._ask_name), ("Delete", self._ask_to_delete))
            ]
        self._actions.visible, self._question.visible = own, False

    def _picked(self, event: Any) -> None:
        if (key := self._keys.get(event.new)) not in (None, self._session.key):
            self._session.choose(str(key))
            self._show()

    def _ask(self, content: Any, label: str, action: Any) -> None:
        def agreed() -> None:
            action()
            self._show()

        answers = row(
            button(label, agreed, primary=True, margin=4),
            button("Cancel", self._show, variant="text", margin=4),
            css={"gap": "0"},
        )
        self._question.param.update(objects=[content, answers], visible=True)
        self._actions.visible = False

    def _ask_name(self) -> None:
        title = title_of(self._session.study)
        box = pmui.TextInput(label="New name", value=title, margin=(9, 4, 3, 4), **_LOOK)
        self._ask(box, "Keep this name", lambda: self._session.edit({"title": box.value.strip() or None}))

    def _ask_to_delete(self) -> None:
        title = title_of(self._session.study)
        words = (
            f"Delete your changes to “{title}”? The study returns to how this server offers it."
            if self._session.store.is_served(self._session.key)
            else f"Delete “{title}”, with the files that you loaded for it?"
        )
        question = Text(markup.text(f"{words} Undo cannot bring anything back."), margin=(0, 8))
        self._ask(question, "Delete for good", self._session.delete)
