import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from bokeh.document import Document
from panel.io import document as panel_document

from dashboard.ui.panel_internals import mend_message_queue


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
