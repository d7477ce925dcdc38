import asyncio
import re
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from itertools import permutations

import panel as pn
import panel_material_ui as pmui
import pytest
from bokeh import models
from bokeh.document import Document
from bokeh.protocol import Protocol
from bokeh.protocol.messages.patch_doc import patch_doc
from bokeh.server.connection import ServerConnection
from bokeh.server.contexts import BokehSessionContext
from bokeh.server.session import ServerSession
from panel.io import document as panel_document
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop

from core.errors import InputError, Offer
from dashboard.findings import markup
from dashboard.ui.layout import column
from dashboard.ui.panel_internals import OuterBox, ignoring_late_choices, keep_messages_in_order, serve_own_stylesheets
from dashboard.ui.widgets import Offers, Text, button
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


def run(coroutine):
    """Runs it in a thread, since the browser tests leave an event loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


async def turns(count):
    for _ in range(count):
        await asyncio.sleep(0)


@pytest.mark.parametrize("delay", range(8))
def test_an_update_is_sent_whichever_turn_of_the_loop_it_is_queued_in(monkeypatch, delay):
    monkeypatch.setitem(panel_document.extra_socket_handlers, Connection, Connection.write)
    keep_messages_in_order()
    document, connection = Document(), Connection()

    async def update_twice():
        panel_document.schedule_write_events(document, [connection], ["busy"])
        await turns(delay)
        panel_document.schedule_write_events(document, [connection], ["done"])
        await turns(20)

    run(update_twice())
    assert connection.sent == ["busy", "done"]


class Browser:
    """Stands in for the browser of a real Bokeh session that shows `view`. Make it in the event loop."""

    def __init__(self, view):
        self.received = []
        document = Document()
        context = BokehSessionContext("session", None, document)
        context._request = panel_document.Request(headers={}, cookies={}, arguments={})
        document._session_context = lambda: context
        with set_curdoc(document):
            root = pn.Column(OuterBox(view, padding="0")).get_root(document)
        document.add_root(root)
        document.to_json()
        self._session = ServerSession("session", document, IOLoop.current())
        context._set_session(self._session)
        self._connection = ServerConnection(Protocol(), self, None, self._session)
        pn.state._on_load(document)

    async def send_message(self, message):
        self.received.append(message.content_json)

    def write(self, events=None, msg=None):
        """Panel's way of sending, where `self` is the connection."""
        message = msg or self.protocol.create("PATCH-DOC", events)
        self._socket.received.append(message.content_json)
        return []

    async def _send(self, event):
        message = patch_doc(patch_doc.create_header(), {}, {"events": [event]})
        await ServerSession.patch(message, self._connection)

    async def set(self, model, name, value):
        await self._send({"kind": "ModelChanged", "model": model.ref, "attr": name, "new": value})

    async def click(self, widget):
        values = {"type": "map", "entries": [["model", model_of(widget).ref], ["node", "click"], ["data", None]]}
        event = {"type": "event", "name": "dom_event", "values": values}
        await self._send({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event})

    async def wait_for(self, words):
        """Gives up after far longer than Panel ever puts a change off."""
        for _ in range(100):
            if any(words in message for message in self.received):
                return
            await asyncio.sleep(0.01)


def model_of(widget):
    ((model, _),) = widget._models.values()
    return model


@pytest.fixture
def ordered(monkeypatch):
    monkeypatch.setitem(panel_document.extra_socket_handlers, Browser, Browser.write)
    keep_messages_in_order()


@pytest.mark.parametrize("order", list(permutations(["type", "click", "slide"])), ids="-".join)
def test_messages_with_no_pause_between_them_are_handled_in_order_and_may_change_any_model(ordered, order):
    handled = []
    shown = column()

    def handle(name):
        shown.css_classes = [f"after-{name}"]
        handled.append(name)

    box = pmui.TextInput()
    box.param.watch(lambda _: handle("type"), "value")
    pressed = button("Plan", lambda: handle("click"))
    slider = models.Slider(start=0, end=1, value=0)
    slider.on_change("value", lambda attr, old, new: handle("slide"))

    async def act():
        browser = Browser(column(box, pressed, slider, shown))
        acts = {
            "type": lambda: browser.set(model_of(box).data, "value", "12"),
            "click": lambda: browser.click(pressed),
            "slide": lambda: browser.set(slider, "value", 1),
        }
        for name in order:
            await acts[name]()
        await browser.wait_for(f"after-{order[-1]}")
        return re.findall(r"after-(\w+)", "".join(browser.received))

    assert run(act()) == list(order)
    assert handled == list(order)


def test_a_widgets_update_does_not_overtake_the_message_that_introduces_it(ordered):
    holder = column()

    def add_and_update():
        text = Text(markup.text("word-first"))
        holder.objects = [text]
        text.set(markup.text("word-second"))
        holder.css_classes = ["word-third"]

    pressed = button("Add", add_and_update)

    async def act():
        browser = Browser(column(pressed, holder))
        await browser.click(pressed)
        await browser.wait_for("word-third")
        return re.findall(r"word-(first|second|third)", "".join(browser.received))

    assert run(act()) == ["first", "second", "third"]


def test_a_click_on_its_way_finds_an_offer_that_was_made_again_and_takes_the_new_one(ordered):
    edits = []
    offers = Offers(edits.append)
    offers.set([Offer("Widen it", {"area.cell": 10})])

    async def act():
        browser = Browser(offers.view)
        (pressed,) = offers.view.objects
        again = [Offer("Leave it out", {"area": None}), Offer("Widen it", {"area.cell": 20})]
        await browser._session.with_document_locked(offers.set, again)
        await browser.click(pressed)

    run(act())
    assert edits == [{"area.cell": 20}]


@pytest.mark.parametrize("name", ["_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK"])
def test_a_private_name_that_is_gone_is_refused_by_name(monkeypatch, name):
    monkeypatch.delattr(panel_document, name)
    with pytest.raises(InputError, match=f"cannot run with Panel .*{name} is missing"):
        keep_messages_in_order()


@pytest.mark.parametrize("library", ["bokeh", "holoviews", "panel", "panel-material-ui"])
def test_no_other_minor_version_than_the_tested_one_can_be_installed(library):
    major, minor = map(int, version(library).split(".")[:2])
    bounds = rf"^{library}>={major}\.{minor}(\.\d+)?,<{major}\.{minor + 1}$"
    assert re.search(bounds, (ROOT / "requirements.txt").read_text(), re.MULTILINE)


def test_private_names_of_the_libraries_are_used_in_one_file_only():
    ours = {
        name for path in (ROOT / "core").rglob("*.py") for name in re.findall(r"\b_[a-z]\w*", path.read_text("utf-8"))
    }
    for_panel = ROOT / "dashboard/ui/panel_internals.py"
    for_docx = (ROOT / "dashboard/report/formats").glob("word*.py")
    for path in set((ROOT / "dashboard").rglob("*.py")) - {for_panel, *for_docx}:
        used = set(re.findall(r"(?<!\bself)(?<!\bcls)\.(_[A-Za-z]\w*)", path.read_text("utf-8")))
        assert used <= ours, path


def test_a_choice_whose_option_has_gone_is_taken_back():
    select = ignoring_late_choices(pmui.Select(options={"Zinc": "zinc", "Lead": "lead"}, value="lead"))
    model = select.get_root(Document())
    model.data.value = "lime"
    assert (select.value, model.data.value) == ("lead", "Lead")
    model.data.value = "Zinc"
    assert select.value == "zinc"


def test_a_session_that_no_page_was_written_for_asks_no_other_host_for_its_styles():
    document = Document()
    serve_own_stylesheets(document)
    sheets = pn.pane.HTML("text").get_root(document).select({"type": models.ImportedStyleSheet})
    urls = [sheet.url for sheet in sheets]
    assert urls and not any(url.startswith("http") for url in urls)
