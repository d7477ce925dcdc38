"""On the page, no message names a setting or shows the study file's syntax."""

import ast
import re

import pytest

from dashboard.findings.settings import for_page, setting_names
from tests.support import ROOT

NAMED = re.compile(rf"\b({'|'.join(map(re.escape, setting_names()))})\b")


def test_no_setting_s_name_is_left():
    assert len(setting_names()) > 100
    for name in setting_names():
        shown = for_page(f'{name} is odd ({name}). Set {name} = ["a", "b"], or remove {name}.')
        assert not re.search(r"[a-z]\.[a-z]|[=_\[\]\"]", shown), shown


def test_no_message_of_core_keeps_a_setting_or_its_syntax():
    texts = []
    for path in (ROOT / "core").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("InputError", "Advice") and call.args:
                parts = getattr(call.args[0], "values", call.args[:1])
                texts.append("".join(part.value if isinstance(part, ast.Constant) else "7" for part in parts))
    assert sum(bool(NAMED.search(text)) for text in texts) > 30
    assert [shown for shown in map(for_page, texts) if NAMED.search(shown) or "`" in shown] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Set data.x and data.y.", "Set “x or longitude” (Data tab, Columns) and “y or latitude”."),
        (
            "Set data.thin = 500 to go on.",
            "Set “Most samples of a survey” (Data tab, Rows and values) to 500 to go on.",
        ),
        ("data.csv has no column 'data.x' (data.value).", "data.csv has no column 'data.x' (“Value”, Data tab)."),
    ],
)
def test_a_message_names_the_control(message, shown):
    assert for_page(message) == shown
