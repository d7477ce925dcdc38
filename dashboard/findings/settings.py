"""Messages name settings as the study file does. On the page they name the control instead."""

import dataclasses
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

from core.study.schema import keys_of
from core.study.study import Study
from dashboard.findings.labels import WHEREABOUTS, WORDINGS

_EDITED_THROUGH = {"data.species": "data.species.first"}
"""For a table of settings, the key whose control brings it into being."""
_IN_WORDS = {
    "area.outline": "the drawn boundary",
    "data.qualifier_column": "the column of flags",
    "data.unit_column": "the column of units",
    "data.limit_column": "the column of detection limits",
    "data.calculated": "under “Calculate a value” on the Data tab",
    "data.more_files": "in its list of later deliveries",
    "data.flags": "your answer",
    "data.site_names": "your answer",
    "data.analyte_names": "your answer",
    "exceedance.total": "the total",
    "design.no_go": "the no-go area",
    "roving.candidates": "the list of candidate places",
    "design.reachable": "the list of reachable places",
}
"""For what has no control of one name. Any other setting is spelt out from its key."""
_SECTIONS = "|".join(keys_of(Study))
_VALUE = r"""(?:"[^"]{0,500}"|\[[^\]]{0,500}\]|\{[^}]{0,500}\}|[\w.,+-]*\w)"""
"""Its length is bounded, or each unclosed bracket in a user's text would be followed to the end of the message."""
_SETTING = re.compile(rf"(?<![\w/.'-])(?P<key>(?:{_SECTIONS})(?:\.\w+)+)(?: = (?P<value>{_VALUE}))?")
"""A dotted key that is no part of a path or a quoted name, and the value that the message gives it, if any."""
_CONTEXT = 40
"""The characters before a setting that decide its wording."""
_SECTION_HEADER = re.compile(rf"(?<!\w)\[({_SECTIONS})\]")


def for_page(message: str) -> str:
    """The message with each setting replaced by its control, and without the study file's syntax."""
    places_told: set[str] = set()

    def replaced(match: re.Match[str]) -> str:
        key = match["key"]
        if not _is_setting(key):
            return match[0]
        before = message[max(match.start() - _CONTEXT, 0) : match.start()]
        words, place = _name_and_place(key)
        if place and place not in places_told:
            places_told.add(place)
            words += f", {place}" if before.endswith("(") else f" ({place})"
        if match["value"]:
            preposition = "to" if before.lower().endswith("set ") else "at"
            words += f" {preposition} {_without_syntax(match['value'])}"
        starts_sentence = before.rstrip()[-1:] in ("", ".")
        return words[0].upper() + words[1:] if starts_sentence else words

    text = _SETTING.sub(replaced, message)
    return _SECTION_HEADER.sub(r"\1", text).replace("`", "")


@cache
def setting_names() -> frozenset[str]:
    """Every dotted name of the study."""
    return frozenset(name for name in _keys_within(Study, "") if "." in name)


def _keys_within(kind: Any, path: str) -> Iterator[str]:
    """The dotted keys of every table within a type, whose own key is `path`."""
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        for name, inner_kind in keys_of(kind).items():
            key = f"{path}.{name}" if path else name
            yield key
            yield from _keys_within(inner_kind, key)
    for argument in get_args(kind):
        yield from _keys_within(argument, path)


def _is_setting(key: str) -> bool:
    """A user's own name may be part of a key, as in covariates.canal.raster; but data.csv is only a file."""
    section, name, *_ = key.split(".")
    if section == "covariates" and name not in ("csv", "xlsx", "txt"):
        return True
    return f"{section}.{name}" in setting_names()


def _name_and_place(key: str) -> tuple[str, str]:
    """What to call a setting, and where its control is. One without a control has no place."""
    key = _EDITED_THROUGH.get(key, key)
    if key in WORDINGS:
        where = WHEREABOUTS[key]
        place = f"{where.tab} tab, {where.fold}" if where.fold else f"{where.tab} tab"
        return f"“{WORDINGS[key].label}”", place
    if key in _IN_WORDS:
        return _IN_WORDS[key], ""
    section, *names = key.replace("_", " ").split(".")
    return f"the {section} setting “{' '.join(names)}”", ""


def _without_syntax(value: str) -> str:
    """A value from the study file, without its brackets and quotes."""
    return re.sub(r'[\[\]{}"]', "", value).replace(" = ", ": ").strip() or "none"
