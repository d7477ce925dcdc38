"""Widgets that show one setting of the study, and edit it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import panel_material_ui as pmui

from core import numerals
from core.io.notation.names import find
from core.io.notation.units import split_unit
from core.study.guess import Catalogue
from core.study.run import Run
from dashboard.findings.labels import WORDINGS, Wording
from dashboard.state.session import Session
from dashboard.ui.help import help_sheets
from dashboard.ui.panel_internals import ignoring_late_choices
from dashboard.ui.typed import typed_number

Options = Mapping[str, Any] | Callable[[Catalogue], Iterable[str] | Mapping[str, Any]]
Changes = Callable[[Any], Mapping[str, object]]
_NONE = "\u2205"
"""Stands for None, which a Material select would show as an empty box."""
_LOOK = {"size": "small", "sizing_mode": "stretch_width", "margin": (9, 4, 3, 4)}


def setting(run: Run, key: str) -> Any:
    """The value of a dotted setting, with its default where the study lacks the section."""
    section, *names = key.split(".")
    value = getattr(run, section, None) or getattr(run.study, section)
    for name in names:
        value = getattr(value, name, None)
    return value


def inverted(titles: Mapping[Any, str]) -> dict[str, Any]:
    """The options of a select, from a title for each value."""
    return {title: key for key, title in titles.items()}


def _value(run: Run, key: str, read: Callable[[Run], Any] | None) -> Any:
    return read(run) if read else setting(run, key)


def _wording(key: str, label: str | None, hint: str | None) -> Wording:
    """The declared wording of a setting's control, unless it brings a label or a hint of its own."""
    declared = WORDINGS[key] if label is None else Wording(label)
    return declared if hint is None else Wording(declared.label, hint)


class Controls:
    """Makes widgets that follow a session's study, each for one dotted setting, its `key`.

    The label and the hint are those that `findings/labels.py` declares for the key. `changes` turns a widget's value
    into edits where that is more than setting the key, and `read` is its inverse. `read` must look only at the run that
    it is given: it is asked of earlier studies too, to find what a control that is moved back had displaced.
    """

    def __init__(self, session: Session) -> None:
        self.session = session

    def bind(
        self,
        widget: Any,
        key: str,
        *,
        shown: Callable[[Run], Mapping[str, Any]],
        changes: Changes,
        attribute: str = "value",
    ) -> Any:
        """Keep the widget's parameters at `shown(run)`, and edit the study when the user changes its `attribute`."""
        syncing = False

        def sync() -> None:
            nonlocal syncing
            syncing = True
            try:
                widget.param.update(**shown(self.session.run))
            finally:
                syncing = False

        def position(run: Run) -> object:
            value = shown(run)[attribute]
            # An option that is taken out of several and put back comes last.
            return set(value) if isinstance(value, list) else value

        def edited(event: Any) -> None:
            if not syncing:
                with self.session.reporting():
                    self.session.move(key, changes(event.new), position)
                sync()

        self.session.follow(sync, "study", "catalogue")
        widget.param.watch(edited, attribute)
        return widget

    def select(
        self,
        key: str,
        options: Options,
        *,
        none: str | None = None,
        changes: Changes | None = None,
        read: Callable[[Run], Any] | None = None,
        label: str | None = None,
        hint: str | None = None,
        **look: Any,
    ) -> Any:
        """A choice of one option. `none` is the title of a first option, which removes the setting."""

        def shown(run: Run) -> dict[str, Any]:
            offered = {} if none is None else {none: _NONE}
            offered |= self._options(options)
            value = _value(run, key, read)
            if value is None:
                offered = offered or {"None": _NONE}  # a select with no option would go on showing its last value
                value = next(iter(offered.values()))
            elif value not in offered.values():
                value = find(str(value), map(str, offered.values())) or value
                if value not in offered.values():
                    offered[str(value) or " "] = value
            return {"options": offered, "value": value}

        def chosen(option: Any) -> Mapping[str, object]:
            value = None if option == _NONE else option
            return changes(value) if changes else {key: value}

        wording = _wording(key, label, hint)
        widget = pmui.Select(label=wording.label, helper_text=wording.hint, **_LOOK | look)
        return self.bind(ignoring_late_choices(widget), key, shown=shown, changes=chosen)

    def several(
        self,
        key: str,
        options: Options,
        *,
        changes: Changes | None = None,
        read: Callable[[Run], Iterable[str]] | None = None,
        label: str | None = None,
        hint: str | None = None,
    ) -> Any:
        """A choice of any number of options. Choosing none removes the setting."""

        def shown(run: Run) -> dict[str, Any]:
            values = list(_value(run, key, read) or ())
            offered = dict.fromkeys([*self._options(options), *values])
            return {"options": list(offered), "value": values}

        wording = _wording(key, label, hint)
        widget = pmui.MultiChoice(
            label=wording.label, helper_text=wording.hint, searchable=True, **_LOOK | {"size": None}
        )
        return self.bind(widget, key, shown=shown, changes=changes or (lambda values: {key: values or None}))

    def number(
        self,
        key: str,
        *,
        whole: bool = False,
        changes: Changes | None = None,
        read: Callable[[Run], float | str | None] | None = None,
        unit: Callable[[Run], str] | None = None,
        label: str | None = None,
        hint: str | None = None,
        **look: Any,
    ) -> Any:
        """A box for a number. An empty box removes the setting.

        It is a text box, so that decimal commas work and typing is not an edit. The setting's unit is the one in
        brackets in the label, unless `unit` finds it in the study.
        """
        wording = _wording(key, label, hint)

        def shown(run: Run) -> dict[str, Any]:
            value = _value(run, key, read)
            return {"value": numerals.typed(value) if isinstance(value, int | float) else value or ""}

        def wanted_unit() -> str:
            return unit(self.session.run) if unit else split_unit(wording.label)[1]

        def typed(text: str) -> Mapping[str, object]:
            value = typed_number(text, self.session.run, whole=whole, unit=wanted_unit)
            return changes(value) if changes else {key: value}

        widget = pmui.TextInput(label=wording.label, helper_text=wording.hint, **_LOOK | look)
        return self.bind(widget, key, shown=shown, changes=typed)

    def text(
        self,
        key: str,
        *,
        lines: int = 1,
        changes: Changes | None = None,
        read: Callable[[Run], str] | None = None,
        label: str | None = None,
        hint: str | None = None,
    ) -> Any:
        """A box for text. An empty box removes the setting."""

        def shown(run: Run) -> dict[str, Any]:
            return {"value": _value(run, key, read) or ""}

        wording = _wording(key, label, hint)
        options = {"label": wording.label, "helper_text": wording.hint, **_LOOK}
        widget = pmui.TextInput(**options) if lines == 1 else pmui.TextAreaInput(rows=lines, **options)
        return self.bind(widget, key, shown=shown, changes=changes or (lambda text: {key: text.strip() or None}))

    def switch(
        self,
        key: str,
        *,
        changes: Changes | None = None,
        read: Callable[[Run], bool] | None = None,
        label: str | None = None,
        hint: str | None = None,
    ) -> Any:
        """A switch for a setting that is true or false."""

        def shown(run: Run) -> dict[str, Any]:
            return {"value": bool(_value(run, key, read))}

        wording = _wording(key, label, hint)
        widget = pmui.Switch(
            label=wording.label,
            stylesheets=help_sheets(wording.hint),
            size="small",
            margin=(6, 4, 2, 10),
            sx={".MuiFormControlLabel-label": {"fontSize": "0.9rem"}},
        )
        return self.bind(widget, key, shown=shown, changes=changes or (lambda on: {key: on or None}))

    def only_if(self, condition: Callable[[Run], object], view: Any) -> Any:
        """The view, made visible only while the condition holds."""

        def follow() -> None:
            view.visible = bool(condition(self.session.run))

        self.session.follow(follow, "study", "catalogue")
        return view

    def _options(self, options: Options) -> dict[str, Any]:
        """The value of each title."""
        offered = options(self.session.catalogue) if callable(options) else options
        return dict(offered) if isinstance(offered, Mapping) else {name: name for name in offered}
