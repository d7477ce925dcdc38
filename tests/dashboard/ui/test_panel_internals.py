import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version

import panel_material_ui as pmui
import pytest
from bokeh.document import Document
from panel.io import document as panel_document

from core.errors import InputError
from dashboard.ui.panel_internals import ignoring_late_choices, mend_message_queue
from tests.support import ROOT


class Connection:
    """Stands in for a visitor's connection, its socket and its protocol."""

    def __init__(self):
        self._socket = self.protocol = self
        self.sent = []

    def create(self, kind, events):
        return events[0]

    def write(self, msg):
        self.sent.append(msg)
        return [asyncio.ensure_future(asyncio.sleep(0))]


async def turns(count):
    for _ in range(count):
        await asyncio.sleep(0)


@pytest.mark.parametrize("delay", range(8))
def test_an_update_is_sent_whichever_turn_of_the_loop_it_is_queued_in(monkeypatch, delay):
    monkeypatch.setitem(panel_document.extra_socket_handlers, Connection, Connection.write)
    mend_message_queue()
    document, connection = Document(), Connection()

    async def update_twice():
        panel_document.schedule_write_events(document, [connection], ["busy"])
        await turns(delay)
        panel_document.schedule_write_events(document, [connection], ["done"])
        await turns(20)

    # In a thread, since the browser tests leave an event loop running in this one.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, update_twice()).result()
    assert connection.sent == ["busy", "done"]


@pytest.mark.parametrize("name", ["_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK"])
def test_a_private_name_that_is_gone_is_refused_by_name(monkeypatch, name):
    monkeypatch.delattr(panel_document, name)
    with pytest.raises(InputError, match=f"cannot run with Panel .*{name} is missing"):
        mend_message_queue()


@pytest.mark.parametrize("library", ["bokeh", "holoviews", "panel", "panel-material-ui"])
def test_no_other_minor_version_than_the_tested_one_can_be_installed(library):
    major, minor = map(int, version(library).split(".")[:2])
    bounds = rf"^{library}>={major}\.{minor}(\.\d+)?,<{major}\.{minor + 1}$"
    assert re.search(bounds, (ROOT / "requirements.txt").read_text(), re.MULTILINE)


def test_private_names_of_the_libraries_are_used_in_one_file_only():
    ours = {
        name for path in (ROOT / "core").rglob("*.py") for name in re.findall(r"\b_[a-z]\w*", path.read_text("utf-8"))
    }
    for_panel, for_docx = ROOT / "dashboard/ui/panel_internals.py", ROOT / "dashboard/report/word.py"
    for path in set((ROOT / "dashboard").rglob("*.py")) - {for_panel, for_docx}:
        used = set(re.findall(r"(?<!\bself)\.(_[A-Za-z]\w*)", path.read_text("utf-8")))
        assert used <= ours, path


def test_a_choice_whose_option_has_gone_is_taken_back():
    select = ignoring_late_choices(pmui.Select(options={"Zinc": "zinc", "Lead": "lead"}, value="lead"))
    model = select.get_root(Document())
    model.data.value = "lime"
    assert (select.value, model.data.value) == ("lead", "Lead")
    model.data.value = "Zinc"
    assert select.value == "zinc"
