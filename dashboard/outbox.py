"""Mends a race in Panel 1.9 that can leave a page's last update unsent, and the page busy for good.

While a socket is being written to, Panel queues further messages and raises a flag. A write that ends lowers the flag,
even if a message has been queued meanwhile; the task that should send that message then sees no flag, and gives up.
"""

from typing import Any

from panel.io import document as panel_document

_dispatch: Any = getattr(panel_document, "_dispatch_msgs", None)


async def _dispatch_all(document: Any) -> None:
    if panel_document._WRITE_MSGS.get(document):
        panel_document._WRITE_BLOCK[document] = True
    await _dispatch(document)


def mend_outbox() -> None:
    """Leaves alone a Panel that queues its messages in another way."""
    if all(hasattr(panel_document, name) for name in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")):
        panel_document._dispatch_msgs = _dispatch_all
